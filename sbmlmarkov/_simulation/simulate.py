"""From a subject and settings to a result."""

from dataclasses import replace

import numpy as np

from .._equations.codegen.printing import Constants
from .._equations.system import lower
from .._kernels.program import drawn_chains
from .._network.chains import chain_transitions
from .._runtime.driver.starts import chain_distributions
from .._support.progress import task
from .methods.automatic import Costs
from .methods.partitions import Split
from .premises import broken_premises
from .problem import Subject
from .results.memory import require_memory
from .results.recording import Columns, Recording
from .results.result import Result
from .settings import Settings


def simulate(subject: Subject, settings: Settings, split: Split | None = None) -> Result:
    require_memory((1, settings.points, len(subject.ids)))
    if settings.method == "auto":
        choice = Costs(subject, settings).choose()
        settings, split = replace(settings, method=choice.method), choice.split
    empty = Recording(
        method=settings.method,
        runs=settings.runs,
        seed=None if settings.is_deterministic else settings.seed,
        time=settings.times,
        sizes=subject.sizes,
        parameters=settings.parameters,
        notes=subject.assumptions,
        ids=subject.ids,
        units=subject.units,
        promoters=subject.promoters,
        names=subject.source.names,
    )
    if settings.is_deterministic:
        solved = replace(empty, columns=_solve(subject, settings, empty.time))
        return Result(solved.warned(broken_premises(subject, settings, solved)))
    from .ensembles.stochastic import simulate_runs  # only here is numba worth its import

    return Result(simulate_runs(subject, settings, empty, split))


def _solve(subject: Subject, settings: Settings, times: np.ndarray) -> Columns:
    from .._equations.ode.solve import DEFAULT_RTOL, solve_system

    network, values = subject.network, subject.values(settings.parameters)
    system, constants = lower(network), Constants()
    start = system.start(values)
    chains = drawn_chains(network, system, constants, chain_transitions(network))
    distributions = chain_distributions(chains, constants.values(values))
    for (rows, _, copies, *_), weights in zip(chains, distributions, strict=True):
        start[rows] = copies * weights
    with task(f"Solving ({settings.method})") as shown:
        rtol, atol = settings.rtol or DEFAULT_RTOL, settings.atol
        states = solve_system(
            system,
            values,
            start,
            times,
            rtol=rtol,
            atol=atol,
            progress=settings.progress(shown.update),
        )
    rates = {} if subject.counted else {r.id: r.rate for r in network.reactions}
    return Columns(system, values, times, states[None], network.quantities, rates)
