"""Each stochastic method as a split of the reactions into jumps and flow."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._equations.courses import mean_of
from ..._kernels.forms import Partition
from ..._network.expressions import evaluator
from ..._network.network import Network
from ..._support.errors import SbmlMarkovError, listing, suggestion
from ..._support.graphs import reachable
from ..problem import Problem
from ..scenarios import Scenario, counts_in, scenarios_of
from ..settings import ADAPTIVE, SLOW_SCALE, Settings
from .averages import LOW_COPY, TimeAverages, by_stretch
from .slow_scale import reduction_for

_AFFORDABLE_JUMPS = 3e6  # in one run
_STILL = 1e-12  # the variance of an activity that does not change
_SWITCHES_IN_A_STEP = 0.03
_MEMORY_IN_A_STEP = 0.3
_TURNOVER_IN_A_NOISE_STEP = 0.02


@dataclass(frozen=True)
class MethodSetup:
    """What a method comes to for one problem: its partition, fixed step and notes for the user."""

    partition: Partition
    dt: float = np.inf  # the fixed step; 0 to adapt it
    notes: tuple[str, ...] = ()
    is_stiff: bool = False  # whether the flow is known to be stiff before any run
    abundant: tuple[str, ...] = ()  # the species that flow because they are expected to be numerous


def setup_for(problem: Problem, settings: Settings) -> MethodSetup:
    """The partition and the fixed step of the settings' stochastic method."""
    by_method = {
        "ssa": _exact,
        SLOW_SCALE: _slow_scale,
        "multiscale": _multiscale,
        "hybrid": _exact,
        "stepped": _stepped,
    }
    if by_method[settings.method] is _exact:
        return _exact(problem, settings)
    # A large model takes seconds, and is mostly simulated again with the same values.
    given = settings.method, settings.dt, settings.discrete, settings.langevin
    key = repr((given, scenarios_of(problem, settings)))
    if (setup := problem.last_setup.get(key)) is None:
        setup = by_method[settings.method](problem, settings)
        problem.last_setup.clear()
        problem.last_setup[key] = setup
    return setup


def _exact(problem: Problem, settings: Settings) -> MethodSetup:
    return MethodSetup(exact_partition(problem, settings.method))


def _slow_scale(problem: Problem, settings: Settings) -> MethodSetup:
    reduction = reduction_for(problem, settings, promoter_reactions(problem))
    jumping = exact_partition(problem, "ssa").jumping - reduction.flowing
    partition, notes = Partition(jumping, held=reduction.held), reduction.notes
    return MethodSetup(partition, notes=notes, abundant=reduction.abundant)


def _stepped(problem: Problem, settings: Settings) -> MethodSetup:
    switching = promoter_reactions(problem)
    if settings.dt == ADAPTIVE:
        return MethodSetup(Partition(switching, is_stepped=True, adapts=True), 0.0)
    dt = float(
        settings.dt or min(_dt_in(problem, each) for each in scenarios_of(problem, settings))
    )
    note = f"Promoters are drawn every {dt:.3g} time units (dt)."
    return MethodSetup(Partition(switching, is_stepped=True), dt, (note,))


def exact_partition(problem: Problem, method: str) -> Partition:
    """The partition of `ssa`, where all jumps, or of `hybrid`, where only promoters do."""
    every = frozenset(reaction.id for reaction in problem.network.reactions)
    return Partition(every if method == "ssa" else promoter_reactions(problem))


def promoter_reactions(problem: Problem) -> frozenset[str]:
    return frozenset(name for states in problem.promoters.values() for name in states.transitions)


def default_dt(problem: Problem, values: Mapping[str, float]) -> float:
    """The default fixed step of `stepped`: a small share of the fastest promoter's time scale."""
    promoters = problem.conversion.promoters if problem.conversion else ()
    rates = [
        values[p.switching_rate_id] if p.switching_rate_id else -p.rate_matrix().min()
        for p in promoters
    ]
    # A paced ladder may end a burst far faster than its switching rate says.
    shares = [min(_SWITCHES_IN_A_STEP, _MEMORY_IN_A_STEP * p._memory) for p in promoters]
    return min((share / r for share, r in zip(shares, rates, strict=True) if r), default=np.inf)


def _dt_in(problem: Problem, scenario: Scenario) -> float:
    """`default_dt`, shortened in proportion if changed values make promoters relax faster."""
    dt = default_dt(problem, problem.values({}) | dict(scenario.overrides))
    if not scenario.overrides and not scenario.levels:
        return dt
    usual, now = (
        _fastest_relaxation(problem, counts_in(problem, each))
        for each in (Scenario(scenario.t_end), scenario)
    )
    return min(dt, default_dt(problem, problem.values({})) * usual / now) if usual and now else dt


def _fastest_relaxation(problem: Problem, levels: Mapping[str, Any]) -> float:
    """The highest initial decay rate of the autocorrelation of any promoter's activity."""
    rates = [0.0]
    for stretch in by_stretch(levels):
        evaluate, reactions = evaluator(stretch), problem.network.reactions_by_id
        for own in (chain for p in problem.promoters.values() for chain in p.by_chain()):
            activities = np.array(own.activities)
            counts = np.array([stretch[state] for state in own.states])
            deviations = activities[:, None] - activities @ counts / own.copies
            steps = sum(
                np.mean(evaluate(reactions[name].rate)) * (activities[to] - activities[origin]) ** 2
                for name, (origin, to) in own.transitions.items()
            )
            if (variance := np.mean((counts * deviations**2).sum(axis=0))) > _STILL:
                rates.append(steps / (2 * variance))
    return float(np.nanmax(rates))


def _multiscale(problem: Problem, settings: Settings) -> MethodSetup:
    """Set up `multiscale`: promoters and scarce or chosen species jump, and the rest flows."""
    assert problem.pilot is not None
    switching = promoter_reactions(problem)
    scenarios = scenarios_of(problem, settings)
    courses, duration = [counts_in(problem, each) for each in scenarios], scenarios[0].duration
    averages = TimeAverages(problem.network, courses[0], switching)
    stretches = [stretch for levels in courses for stretch in by_stretch(levels)]
    horizon = min(problem.pilot.horizon, duration)
    fast, abundant = averages.fast_pairs(horizon), tuple[str, ...]()
    forced: list[str] = []
    if settings.discrete is None:
        scarce = _scarce_species(averages, stretches, duration)
        abundant = tuple(name for name in averages.count if name not in scarce)
        forced = _forced_to_flow(scarce, averages, fast)
        discrete = scarce.difference(forced)
    else:
        discrete = _checked_discrete(settings.discrete, averages, problem.network)
    jumping = averages.jumping(discrete)
    notes = [
        f"Discrete species: {listing(n for n in averages.count if n in discrete) or 'none'}. "
        f"Continuous species: {listing(n for n in averages.count if n not in discrete) or 'none'}."
    ]
    if forced:
        notes.append(
            f"{listing(sorted(forced))} flow though they are scarce, because fast reversible "
            "reactions change them."
        )
    noisy = averages.changes.keys() - jumping - fast if settings.langevin else set()
    if not noisy:
        return MethodSetup(Partition(switching | jumping), notes=tuple(notes), abundant=abundant)
    parts = (TimeAverages(problem.network, stretch, switching) for stretch in stretches)
    turnover = max(*(part.fastest_turnover(noisy) for part in parts), 10 / horizon)
    dt = float(settings.dt or _TURNOVER_IN_A_NOISE_STEP / turnover)
    notes.append(f"Langevin noise is added every {dt:.3g} time units (dt), except to fast pairs.")
    partition = Partition(switching | jumping, noisy=frozenset(noisy))
    return MethodSetup(partition, dt, tuple(notes), abundant=abundant)


def _scarce_species(
    averages: TimeAverages, stretches: list[dict[str, Any]], duration: float
) -> set[str]:
    """The species that are few on average, or in some stretch if their jumps are affordable."""
    jumps = dict.fromkeys(averages.count, 0.0)
    for reaction, changes in averages.changes.items():
        for name in changes:
            jumps[name] += duration * averages.flux[reaction]
    return {
        name
        for name, count in averages.count.items()
        if count < LOW_COPY
        or (
            jumps[name] < _AFFORDABLE_JUMPS
            and any(mean_of(stretch[name]) < LOW_COPY for stretch in stretches)
        )
    }


def _forced_to_flow(scarce: set[str], averages: TimeAverages, fast: set[str]) -> list[str]:
    """The scarce species that cannot jump, because they depend on the `fast` reactions' flow."""
    starts = scarce & {species for name in fast for species in averages.changes[name]}
    # A jump cannot take a whole molecule from a flow that holds a fraction of one.
    return reachable(starts, lambda name: scarce.intersection(averages.changed_with(name)))


def _checked_discrete(names: Collection[str], averages: TimeAverages, network: Network) -> set[str]:
    for name in names:
        if name not in averages.count:
            is_known = name in network.quantities
            cause = "no reaction changes it" if is_known else "there is no such id"
            raise SbmlMarkovError(
                f"{name!r} cannot be discrete: {cause}."
                + (suggestion(name, averages.count) or f" Choose among {listing(averages.count)}."),
                element=name,
            )
    return set(names)
