"""What a user asks of one simulation."""

import copy
import reprlib
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .._network.values import Values
from .._runtime.settings import RunSettings
from .._support import checks
from .._support.display import option
from .._support.errors import SbmlMarkovError, suggestion
from .._support.numbers import is_number, plain_number, positive, whole, wrong
from .results.final_state import FinalState

DETERMINISTIC = ("ode", "mean-field")
SLOW_SCALE = "slow-scale"
WITHOUT_PROMOTERS = ("ode", SLOW_SCALE, "ssa", "auto")  # the methods that an original model takes
METHODS = (*DETERMINISTIC, "hybrid", "stepped", "multiscale", SLOW_SCALE, "ssa", "auto")
ADAPTIVE = "adaptive"


@dataclass(frozen=True)
class Watcher:
    """Callbacks by which a caller with a time limit follows a simulation, and raises to stop it."""

    progress: Callable[[float], None]  # is told the share that is done
    before_compiling: Callable[[], None] = lambda: None


@dataclass(frozen=True, kw_only=True)
class Settings(RunSettings):
    """The arguments of `simulate`, checked. This one record goes from the user to the driver."""

    method: str
    parameters: Values = field(default_factory=dict)
    start: FinalState | None = None
    rates: bool = False
    record: Sequence[str] | None = None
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
                f"There is no method {self.method!r}.{hint} The methods are {', '.join(METHODS)}.",
                element="method",
            )
        checks.apply(self, positive, "t_end", "atol")
        checks.apply(self, partial(positive, most=0.1), "rtol")
        checks.apply(self, whole, "runs", "threads")
        checks.apply(self, partial(whole, least=2 if self.given_times is None else 1), "points")
        checks.apply(self, partial(whole, least=0), "seed")
        checks.apply(self, lambda key, dt: dt if dt == ADAPTIVE else positive(key, dt), "dt")
        checks.apply(self, lambda key, ids: [ids] if isinstance(ids, str) else ids, "discrete")
        checks.apply(self, _checked_record, "record")
        checks.apply(self, checked_parameters, "parameters")
        super().__post_init__()
        self._refuse_what_would_be_ignored()

    @property
    def is_deterministic(self) -> bool:
        return self.method in DETERMINISTIC

    @property
    def _runs_differ_at_start(self) -> bool:
        return any(map(np.ndim, self.parameters.values())) or bool(
            self.start and self.start.runs > 1
        )

    def for_workers(self) -> "Settings":
        """The settings without what a plan has in another form, or cannot be pickled."""
        bare = copy.copy(self)  # which, unlike `replace`, does not check them again
        vars(bare).update(parameters={}, start=None, scheduler=None, watcher=None)
        return bare

    def progress(self, show: Callable[[float], None]) -> Callable[[float], None]:
        """A callback that passes the share that is done to `show`, and to the watcher if any."""

        def update(share: float) -> None:
            show(share)
            if self.watcher:
                self.watcher.progress(share)

        return update

    def _refuse_what_would_be_ignored(self) -> None:
        is_multiscale, is_stepped = self.method == "multiscale", self.method == "stepped"
        has_one_solution = self.is_deterministic and not self._runs_differ_at_start
        has_dt = is_stepped or (self.langevin and self.dt != ADAPTIVE)
        misplaced = {
            "runs": self.runs > 1 and has_one_solution,
            "log_jumps": self.log_jumps and self.is_deterministic,
            "scheduler": self.scheduler is not None and has_one_solution,
            "discrete": self.discrete is not None and not is_multiscale,
            "langevin": self.langevin and not is_multiscale,
            "dt": self.dt is not None and not has_dt,
        }
        for keyword in filter(misplaced.get, misplaced):
            named = option(keyword, getattr(self, keyword) if keyword in ("dt", "runs") else None)
            named += ", other than for a scan or a value for each run," * (keyword == "scheduler")
            raise SbmlMarkovError(
                f"{named} has no meaning for the method {self.method!r}. Leave "
                "it out or choose another method.",
                element=keyword,
            )
        if self.log_jumps and self.statistics_only:
            both = f"{option('log_jumps')} and {option('statistics_only')}"
            raise SbmlMarkovError(
                f"A log of jumps does not fit in constant memory. Give one of {both}.",
                element="log_jumps",
            )


def _checked_record(key: str, given: Any) -> tuple[str, ...]:
    names = checks.names(key, given)
    if not names:
        raise wrong(key, given, "at least one id")
    return names


def checked_parameters(key: str, parameters: Any) -> dict[str, Any]:
    if not hasattr(parameters, "items"):
        raise wrong(key, parameters, "a mapping of ids to numbers")
    checked: dict[str, Any] = {}
    for name, value in parameters.items():
        if str(name) in checked:  # as two columns of a data frame can be
            raise SbmlMarkovError(f"{name!r} is given twice. Keep one.", element=name)
        checked[str(name)] = _checked_value(name, value)
    return checked


def _checked_value(name: str, value: Any) -> float | np.ndarray:
    """A number, or a copy of an array of numbers."""
    if is_number(value) or isinstance(plain_number(value), bool):
        return float(value)
    if (numbers := number_array(value)) is None:
        raise SbmlMarkovError(
            f"The value for {name!r} is {reprlib.repr(value)}. Give a finite number, or a flat "
            "list with one for each run.",
            element=name,
        )
    for run in np.flatnonzero(~np.isfinite(numbers)):
        raise SbmlMarkovError(
            f"The value for {name!r} in run {run} is {numbers[run]}. Give a finite number.",
            element=name,
        )
    return numbers


def number_array(given: Any) -> np.ndarray | None:
    """A flat sequence of numbers as a new array. None for anything else, or if it is empty."""
    if np.ma.is_masked(given):
        given = np.ma.filled(given.astype(float), np.nan)
    try:
        array = np.array(list(given) if isinstance(given, Iterator) else given)
    except (TypeError, ValueError):
        return None
    is_numbers = array.dtype.kind in "biuf" or all(map(is_number, array.flat))
    return array.astype(float) if array.ndim == 1 and len(array) and is_numbers else None
