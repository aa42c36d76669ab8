"""Solutions and ensembles, each within its share of the time."""

import math
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..._conversion.conversion import Conversion
from ..._equations.fast_pairs.holding import held_groups
from ..._kernels.cache import is_compiled, is_compiling, kernel_for
from ..._kernels.forms import MOST_STRAIGHT_PROCESSES
from ..._kernels.numba_support import require_numba
from ..._runtime.driver.simulator import width_for
from ..._runtime.steppers.sparsity import plan_jacobian
from ..._simulation.methods.partitions import MethodSetup, setup_for
from ..._simulation.premises import method_warnings
from ..._simulation.problem import Problem
from ..._simulation.results.result import Result
from ..._simulation.settings import SLOW_SCALE, Settings, Watcher
from ..._simulation.simulate import simulate
from ..._support.errors import SbmlMarkovError, SbmlMarkovWarning, listing
from ..._support.progress import task
from .budget import Budget, NotRunError, OutOfTimeError, Stopwatch, nominal_clock
from .observables import Observables, choose_observables

POINTS = 401
LANES = 16  # runs are made in multiples of this, which fill the widest SIMD vector
WINDOWS = 8  # stretches of time, within which samples are pooled

_MOST_BYTES_IN_A_ROUND = 2**27
_GROWTH = 3  # a round has at most this many times the runs of all before it
_SECONDS_TO_PREPARE_A_REACTION = 0.002  # work that cannot be stopped


@dataclass(frozen=True)
class Ensemble:
    times: np.ndarray
    values: Mapping[str, np.ndarray]  # (run, point), in the source's units
    occupancies: Mapping[str, np.ndarray]  # by promoter: (point, state)
    window_occupancies: Mapping[str, np.ndarray]  # (run, window, state)
    runs: int
    seconds_per_run: float  # of one processor
    doubts: tuple[str, ...] = ()  # sentences on premises of `slow-scale` that the runs broke


@dataclass(frozen=True)
class Timing:
    work: str
    runs: int
    compiling: float
    running: float


@dataclass(frozen=True)
class Runner:
    """Runs simulations within a budget. One that fails or is too slow raises `NotRunError`."""

    problem: Problem
    budget: Budget
    seed: int
    threads: int | None = None
    is_reproducible: bool = False  # then the wall clock decides nothing
    timings: list[Timing] = field(default_factory=list)

    @property
    def conversion(self) -> Conversion:
        assert self.problem.conversion is not None
        return self.problem.conversion

    @cached_property
    def observables(self) -> Observables:
        return choose_observables(self.conversion)

    def solve_source(self, t_end: float, seconds: float, points: int = POINTS) -> Result:
        source = Problem(self.conversion.source, self.problem.sizes)
        return self.solve("the source ODE", source, t_end, seconds, points=points, rtol=1e-6)

    def solve_mean_field(self, t_end: float, seconds: float) -> Result:
        return self.solve("mean-field", self.problem, t_end, seconds, atol=1e-8)

    def solve(
        self, title: str, problem: Problem, t_end: float, seconds: float, **options: Any
    ) -> Result:
        """Solve a problem's ODE within `seconds`. The `options` are fields of `Settings`."""
        self.require_preparation(problem, seconds, title)
        clock, method = Stopwatch(), "mean-field" if problem.conversion else "ode"
        options = {"points": POINTS, "rtol": 1e-5} | options
        terms = len(problem.network.reactions) + len(problem.network.rate_rules)
        read = nominal_clock(terms) if self.is_reproducible else clock.read
        watcher = Watcher(self._time_guard(read, seconds, title, gives_up_early=False))
        settings = Settings(method=method, t_end=t_end, watcher=watcher, **options)
        try:
            return _simulate_quietly(title, problem, settings)
        finally:
            self.timings.append(Timing(title, 1, 0.0, clock.read()))

    def ensemble(
        self,
        title: str,
        settings: Settings,
        seconds: float,
        *,
        problem: Problem | None = None,
        setup: MethodSetup | None = None,
        only: tuple[str, ...] = (),
    ) -> Ensemble:
        """Simulate as many of the runs as fit in `seconds`; if reproducible, all or none.

        The runs are made in rounds. `only` names the variables to keep in place of the observables.
        """
        problem, kept = problem or self.problem, self.observables
        kept = replace(kept, variables=only, promoters=()) if only else kept
        self.require_preparation(problem, seconds, title)
        setup, processes, compiling = self._compile(title, problem, settings, setup)
        clock, parts, done = Stopwatch(is_compiling), list[Ensemble](), 0
        largest = max(_MOST_BYTES_IN_A_ROUND // (8 * settings.points * len(problem.ids)), LANES)
        read = clock.read_processor if self.is_reproducible else clock.read
        settings = replace(settings, threads=self.threads)
        # A run that turns out to be stiff takes a second kernel.
        gate = partial(self.budget.require_compile, processes, f"{title} for stiff runs")
        try:
            while done < settings.runs:
                count = min(largest, self._runs_that_fit(done, clock, seconds)) // LANES * LANES
                if count <= 0:
                    break
                runs = min(int(count), LANES * math.ceil((settings.runs - done) / LANES))
                # Each method has its own streams, as the statistics take ensembles to be unrelated.
                streams = np.random.SeedSequence([self.seed, len(parts), *title.encode()])
                seed = int(streams.generate_state(1)[0])
                watcher = Watcher(self._time_guard(read, seconds, title), gate)
                this_round = replace(settings, runs=runs, seed=seed, watcher=watcher)
                before = clock.processor_seconds
                result = _simulate_quietly(title, problem, this_round, setup)
                clock.read()
                part = _as_ensemble(result, problem, kept, clock.processor_seconds - before)
                if settings.method == SLOW_SCALE and not parts:
                    part = replace(part, doubts=_doubts(problem, this_round, setup, result))
                parts.append(part)
                done += runs
        except OutOfTimeError:
            if not parts or self.is_reproducible:
                raise
        finally:
            clock.read()
            self.budget.longest_compile = max(self.budget.longest_compile, clock.compiling)
            self.timings.append(Timing(title, done, compiling + clock.compiling, clock.seconds))
        return _concatenate(parts)

    def compile_ahead(self, title: str, settings: Settings, setup: MethodSetup) -> None:
        """Compile an ensemble's kernel now, so that the time that is left is all for runs."""
        self.timings.append(
            Timing(title, 0, self._compile(title, self.problem, settings, setup)[2], 0)
        )

    def _runs_that_fit(self, done: int, clock: Stopwatch, seconds: float) -> float:
        """The most runs for the next round. Rounds grow, so few are lost when time is up."""
        if self.is_reproducible:
            return math.inf
        if not done:
            return LANES
        room = min(seconds - clock.read(), self.budget.left)
        return min(_GROWTH * done, 0.9 * room * done / clock.seconds)

    def require_preparation(self, problem: Problem, seconds: float, title: str) -> None:
        """Raise if merely preparing the problem, which cannot be stopped, takes too long."""
        reactions = len(problem.network.reactions)
        if _SECONDS_TO_PREPARE_A_REACTION * reactions > min(seconds, self.budget.left):
            raise self.budget.exceeded(f"{title} of {reactions:,} reactions")

    def _compile(
        self, title: str, problem: Problem, settings: Settings, setup: MethodSetup | None
    ) -> tuple[MethodSetup, int, float]:
        """Compile the kernel. Returns its setup, its number of processes and the time taken."""
        started = time.monotonic()
        with _as_not_run(title):
            require_numba()
            setup = setup or setup_for(problem, settings)
            program = problem.program(setup.partition)
        entries = plan_jacobian(program.layout.reads)[1] if setup.is_stiff else 0
        kernel = program.model_code, width_for(LANES, program.layout), entries
        processes = min(program.layout.size, MOST_STRAIGHT_PROCESSES)
        is_fresh = not is_compiled(*kernel)
        if is_fresh:
            self.budget.require_compile(processes, title)
        with task(f"Compiling {title}"), _as_not_run(title):
            kernel_for(*kernel)
        seconds = time.monotonic() - started
        if is_fresh:
            self.budget.longest_compile = max(self.budget.longest_compile, seconds)
        return setup, processes, seconds

    def _time_guard(
        self, read: Callable[[], float], seconds: float, title: str, *, gives_up_early: bool = True
    ) -> Callable[[float], None]:
        """A progress callback that raises once the clock `read` passes `seconds`.

        With `gives_up_early`, it also raises once the progress shows that the work will not fit.
        """
        start = read()

        def watch(share: float) -> None:
            spent = read()
            is_hopeless = spent - start > 0.25 * seconds and spent - start > 3 * share * seconds
            is_over = spent > seconds or self.budget.left < 0
            if share < 1 and (is_over or (gives_up_early and is_hopeless)):
                raise self.budget.exceeded(title)

        return watch


def window_starts(points: int) -> np.ndarray:
    return np.arange(WINDOWS) * points // WINDOWS


def window_means(values: np.ndarray) -> np.ndarray:
    """Average (run, point) values within each window of time, to give (run, window)."""
    starts = window_starts(values.shape[1])
    return np.add.reduceat(values, starts, axis=1) / np.diff([*starts, values.shape[1]])


def require_finite(*ensembles: Ensemble) -> None:
    bad = [n for e in ensembles for n, runs in e.values.items() if not np.isfinite(runs).all()]
    if bad:
        raise NotRunError(f"{listing(dict.fromkeys(bad))} is not a finite number in some runs.")


def _simulate_quietly(
    title: str, problem: Problem, settings: Settings, setup: MethodSetup | None = None
) -> Result:
    # The conversion has given the same warnings already.
    with _as_not_run(title), warnings.catch_warnings(action="ignore", category=SbmlMarkovWarning):
        return simulate(problem, settings, setup)


@contextmanager
def _as_not_run(title: str) -> Iterator[None]:
    """Turn an error into `NotRunError`, so that it costs only the checks that need this work."""
    try:
        yield
    except NotRunError:
        raise
    except SbmlMarkovError as error:
        raise NotRunError(f"Cannot run {title}. {error}", element=error.element) from None


def _doubts(
    problem: Problem, settings: Settings, setup: MethodSetup, result: Result
) -> tuple[str, ...]:
    held = held_groups(problem.network, setup.partition.held)
    return tuple(method_warnings(problem, settings, result._recording, setup.abundant, held))


def _as_ensemble(result: Result, problem: Problem, kept: Observables, seconds: float) -> Ensemble:
    """Reduce a result, which took `seconds` of processor time, to the `kept` observables."""
    promoters = {n: problem.promoters[n] for n in kept.promoters if problem.promoters}
    return Ensemble(
        times=result.time,
        values={name: result[name] for name in kept.variables},
        occupancies={name: result.occupancy(name) for name in promoters},
        window_occupancies={
            name: np.stack([window_means(result[state]) for state in own.states], -1) / own.copies
            for name, own in promoters.items()
        },
        runs=result.runs,
        seconds_per_run=seconds / result.runs,
    )


def _concatenate(parts: list[Ensemble]) -> Ensemble:
    first, runs = parts[0], sum(part.runs for part in parts)
    return Ensemble(
        times=first.times,
        values={n: np.concatenate([part.values[n] for part in parts]) for n in first.values},
        occupancies={
            n: np.sum([part.occupancies[n] * part.runs for part in parts], axis=0) / runs
            for n in first.occupancies
        },
        window_occupancies={
            n: np.concatenate([part.window_occupancies[n] for part in parts])
            for n in first.occupancies
        },
        runs=runs,
        # In a small round the time is mostly that of setting it up.
        seconds_per_run=max(parts, key=lambda part: part.runs).seconds_per_run,
        doubts=first.doubts,
    )
