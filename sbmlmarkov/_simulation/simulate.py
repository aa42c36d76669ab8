"""From a problem and settings to a result."""

from dataclasses import replace

from .._equations.codegen.printing import Constants
from .._equations.system import lower
from .._kernels.program import drawn_chains
from .._network.chains import chain_transitions
from .._runtime.stationary import chain_distributions
from .._support.progress import task
from .ensembles.stochastic import simulate_runs
from .methods.automatic import MethodCosts
from .methods.partitions import MethodSetup
from .premises import premise_warnings
from .problem import Problem
from .results.recording import Columns, Recording, require_memory
from .results.result import Result
from .settings import Settings


def simulate(problem: Problem, settings: Settings, setup: MethodSetup | None = None) -> Result:
    require_memory(1, settings.points, len(problem.ids))
    if settings.method == "auto":
        choice = MethodCosts(problem, settings).choose()
        settings, setup = replace(settings, method=choice.method), choice.setup
    header = Recording(
        method=settings.method,
        runs=settings.runs,
        seed=None if settings.is_deterministic else settings.seed,
        time=settings.times,
        sizes=problem.sizes,
        parameters=settings.parameters,
        notes=problem.assumptions,
        ids=problem.ids,
        units=problem.units,
        promoters=problem.promoters,
        names=problem.source.names,
    )
    if settings.is_deterministic:
        solved = replace(header, columns=_solve(problem, settings))
        return Result(solved.with_warnings(premise_warnings(problem, settings, solved)))
    return Result(simulate_runs(problem, settings, header, setup))


def _solve(problem: Problem, settings: Settings) -> Columns:
    """Solve the ODE, with stationary promoters starting at their stationary distribution."""
    from .._equations.ode.solve import DEFAULT_RTOL, solve_system

    network, values = problem.network, problem.values(settings.parameters)
    system, constants = lower(network), Constants()
    start, times = system.start(values), settings.times
    chains = drawn_chains(network, system, constants, chain_transitions(network))
    distributions = chain_distributions(chains, constants.values(values))
    for chain, weights in zip(chains, distributions, strict=True):
        start[chain.rows] = chain.copies * weights
    with task(f"Solving ({settings.method})") as shown:
        rtol, atol = settings.rtol or DEFAULT_RTOL, settings.atol
        progress = settings.progress(shown.update)
        states, _ = solve_system(
            system, values, start, times, rtol=rtol, atol=atol, progress=progress
        )
    rates = {} if problem.counted else {r.id: r.rate for r in network.reactions}
    return Columns(system, values, times, states[None], network.quantities, rates)
