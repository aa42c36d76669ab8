"""What a user asks of one simulation."""

import secrets
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._support.errors import SbmlMarkovError, suggestion
from .._support.numbers import is_number, plain_number, positive, whole

DETERMINISTIC = ("ode", "mean-field")
METHODS = (*DETERMINISTIC, "hybrid", "stepped", "multiscale", "ssa", "auto")
ADAPTIVE = "adaptive"
DEFAULT_POINTS = 201


@dataclass(frozen=True)
class Watcher:
    """For a caller with a limit on time. Either function raises to stop the work."""

    progress: Callable[[float], None]  # is told the share that is done
    before_compiling: Callable[[], None] = lambda: None


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: str
    t_end: float
    points: int = DEFAULT_POINTS
    runs: int = 1
    seed: int | None = None
    threads: int | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    rtol: float | None = None
    atol: float | None = None
    dt: float | str | None = None
    discrete: Collection[str] | None = None
    langevin: bool = False
    log_jumps: bool = False
    statistics_only: bool = False
    scheduler: Any = None
    watcher: Watcher | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            hint = suggestion(self.method, METHODS)
            raise SbmlMarkovError(
                f"There is no method {self.method!r}.{hint} The methods are {', '.join(METHODS)}."
            )
        checked = {
            "t_end": positive("t_end", self.t_end),
            "points": whole("points", self.points, 2),
            "runs": whole("runs", self.runs, 1),
            "seed": secrets.randbits(48) if self.seed is None else whole("seed", self.seed, 0),
            "threads": None if self.threads is None else whole("threads", self.threads, 1),
            "rtol": None if self.rtol is None else positive("rtol", self.rtol, most=0.1),
            "atol": None if self.atol is None else positive("atol", self.atol),
            "dt": self.dt if self.dt in (None, ADAPTIVE) else positive("dt", self.dt),
            "parameters": _numbers(self.parameters),
            "discrete": [self.discrete] if isinstance(self.discrete, str) else self.discrete,
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        self._refuse_what_would_be_ignored()

    @property
    def is_deterministic(self) -> bool:
        return self.method in DETERMINISTIC

    @property
    def times(self) -> np.ndarray:
        # Unlike multiples of a step, these hit times such as 0.3 exactly.
        times = np.arange(self.points) * self.t_end / (self.points - 1)
        times[-1] = self.t_end
        return times

    def progress(self, show: Callable[[float], None]) -> Callable[[float], None]:
        def update(share: float) -> None:
            show(share)
            if self.watcher:
                self.watcher.progress(share)

        return update

    def _refuse_what_would_be_ignored(self) -> None:
        is_multiscale, is_stepped = self.method == "multiscale", self.method == "stepped"
        misplaced = {
            "More than one run": self.runs > 1 and self.is_deterministic,
            "A log of jumps": self.log_jumps and self.is_deterministic,
            "A cluster, other than for a scan,": self.scheduler is not None
            and self.is_deterministic,
            "A list of discrete species": self.discrete is not None and not is_multiscale,
            "Langevin noise": self.langevin and not is_multiscale,
            "An adaptive dt": self.dt == ADAPTIVE and not is_stepped,
            "dt": self.dt is not None and not (is_stepped or self.langevin),
        }
        for option, is_misplaced in misplaced.items():
            if is_misplaced:
                raise SbmlMarkovError(
                    f"{option} has no meaning for the method {self.method!r}. Leave it out or "
                    "choose another method."
                )
        if self.log_jumps and self.statistics_only:
            raise SbmlMarkovError("A log of jumps does not fit in constant memory. Ask for one.")


def _numbers(parameters: Any) -> dict[str, float]:
    if not hasattr(parameters, "items"):
        raise SbmlMarkovError(f"parameters is {parameters!r}. Give a mapping of ids to numbers.")
    for name, value in parameters.items():
        if not (is_number(value) or isinstance(plain_number(value), bool)):
            raise SbmlMarkovError(f"The value for {name!r} is {value!r}. Give a finite number.")
    return {str(name): float(value) for name, value in parameters.items()}
