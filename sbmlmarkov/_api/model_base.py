"""What an original and a converted model have in common."""

import pickle
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

from .._network.network import Network
from .._network.values import initial_values
from .._simulation.problem import Problem
from .._simulation.results.result import Result
from .._simulation.results.scan import Scan
from .._simulation.settings import DEFAULT_POINTS, Settings
from .._simulation.simulate import simulate
from .._support.cluster import connected
from .._support.display import renaming
from .._support.errors import SbmlMarkovError
from .._support.progress import task

NOTEBOOK_ROWS = 30
Method = TypeVar("Method", bound=Callable[..., Any])


def showing_names(method: Method) -> Method:
    """Decorate a method so that its warnings and displays use the model's names for opaque ids."""

    @wraps(method)
    def wrapped(self: "ModelBase", /, *arguments: Any, **options: Any) -> Any:
        with renaming(self._source.names.in_text):
            return method(self, *arguments, **options)

    return cast(Method, wrapped)


class ModelBase(ABC):
    _source: Network

    @abstractmethod
    def _problem(self, method: str, system_size: float | None) -> Problem: ...

    @property
    def id(self) -> str:
        return self._source.id

    @property
    def name(self) -> str:
        return self._source.label.name or self.id

    @property
    def species(self) -> tuple[str, ...]:
        """The ids of the source model's species."""
        return tuple(self._source.species_by_id)

    @property
    def parameters(self) -> dict[str, float]:
        """The source model's parameters at time 0, less those that a rule sets at all times.

        One that was local to a reaction is named `<reaction>_<id>`.
        """
        values = initial_values(self._source)
        return {p.id: values[p.id] for p in self._source.parameters if p.initial is not None}

    @showing_names
    def simulate(
        self,
        method: str,
        *,
        t_end: float,
        points: int = DEFAULT_POINTS,
        runs: int = 1,
        seed: int | None = None,
        threads: int | None = None,
        parameters: Mapping[str, float] | None = None,
        system_size: float | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        dt: float | str | None = None,
        discrete: Collection[str] | None = None,
        langevin: bool = False,
        log_jumps: bool = False,
        statistics_only: bool = False,
        scheduler: Any = None,
    ) -> Result:
        """Simulate from time 0 to `t_end`.

        Args:
            method: "ode", "ssa" or "auto"; on a converted model also "mean-field", "hybrid",
                "stepped" and "multiscale". "ode" always solves the source's equations. "auto" is
                "ssa" where that is affordable, and `Result.method` says what it was.
            points: How many evenly spaced times to record. They do not affect the paths.
            seed: Gives the same runs whatever `threads`, `runs` and `points`. If it is left out,
                one is drawn and stored in the result.
            threads: By default one for each core.
            parameters: New values of parameters and compartments, and initial values of species,
                in the source's units. Nothing is compiled again.
            system_size: Molecules per unit of substance, for an original model.
            rtol, atol: The tolerances of the flow. For a stochastic method `atol` is in molecules.
            dt: The step of "stepped" (or "adaptive"), or of Langevin noise.
            discrete: For "multiscale", the species that jump, in place of its own choice.
            langevin: For "multiscale", add Langevin noise to the species that flow.
            log_jumps: Keep every jump, in `Result.jumps`.
            statistics_only: Keep only the mean and deviation, in constant memory.
            scheduler: The address of a Dask scheduler, or a client, to run the ensemble on.
        """
        settings = Settings(
            method=method,
            t_end=t_end,
            points=points,
            runs=runs,
            seed=seed,
            threads=threads,
            parameters={} if parameters is None else parameters,
            rtol=rtol,
            atol=atol,
            dt=dt,
            discrete=discrete,
            langevin=langevin,
            log_jumps=log_jumps,
            statistics_only=statistics_only,
            scheduler=scheduler,
        )
        names = self._source.names
        settings = replace(
            settings,
            parameters=names.by_id(settings.parameters),
            discrete=settings.discrete and tuple(map(names.id_of, settings.discrete)),
        )
        return simulate(self._problem(settings.method, system_size), settings)

    @showing_names
    def scan(self, method: str, parameter: str, values: Iterable[float], **options: Any) -> Scan:
        """`simulate` at each value of one parameter or initial value, with the same options."""
        try:
            levels = np.array(list(values), float)
        except (TypeError, ValueError):
            levels = np.empty(0)
        if levels.ndim != 1 or not len(levels):
            raise SbmlMarkovError(
                f"The values for {parameter!r} must be a list of numbers.", element="values"
            )
        names = self._source.names
        parameter = names.id_of(parameter)
        others = names.by_id(options.pop("parameters", None) or {})
        if options.get("seed") is None:
            options["seed"] = secrets.randbits(48)
        each = [options | {"parameters": {**others, parameter: level}} for level in levels]
        results = []
        with task(f"Scanning {parameter}") as shown:
            for result in self._simulate_each(method, each):
                results.append(result)
                shown.update(len(results) / len(levels))
        return Scan(parameter, levels, tuple(results))

    def _simulate_each(self, method: str, each: list[dict[str, Any]]) -> Iterator[Result]:
        """Yield a result for each set of options. On a cluster, single runs go in parallel."""
        if each[0].get("scheduler") is None:
            yield from (self.simulate(method, **options) for options in each)
            return
        with connected(each[0]["scheduler"]) as cluster:
            if each[0].get("runs", 1) == 1:
                pickled = pickle.dumps(self)
                jobs = ((pickled, method, options | {"scheduler": None}) for options in each)
                yield from cluster.map(_simulate_pickled, jobs)
            else:
                shared = {"scheduler": cluster.client}
                yield from (self.simulate(method, **options | shared) for options in each)


_unpickle_model = lru_cache(maxsize=1)(pickle.loads)


def _simulate_pickled(model: bytes, method: str, options: dict[str, Any]) -> Result:
    return _unpickle_model(model).simulate(method, **options)
