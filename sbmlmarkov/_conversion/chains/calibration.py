"""Building, for each group of sites, a chain whose stationary curve is the source's."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from sympy import Add, Expr, Mul

from ..._detection.regulation import (
    Output,
    Regulation,
    Regulator,
    RegulatorKind,
    SiteGroup,
    regulator_name,
)
from ..._network.expressions import Evaluate, identifiers
from ..._network.operators import ONE, power, symbol
from .approximants import fit_powers
from .ladders import Axes, LadderBuilder, level_power, state_label
from .lattice import Approximant, Thresholds, bound_counts, edges_of, lattice_of
from .subchain import (
    Subchain,
    SubchainTransition,
    UnconvertibleError,
    check_state_count,
    plain_states,
)

_POINTS_PER_DECADE = 12
_CASES = 24  # sets of levels of the other regulators at which a fit is judged


def without_empty_states(regulation: Regulation, evaluate: Evaluate) -> Regulation:
    """Drop the states of zero weight, such as those of a factor that is switched off."""
    values = [[evaluate(w.coefficient) for w in group.weights] for group in regulation.groups]
    if all(0 < value < math.inf for row in values for value in row):
        return regulation
    if not all(any(row) and all(0 <= value < math.inf for value in row) for row in values):
        raise UnconvertibleError(
            "A threshold is zero or not a number, so the regulation has no rate of binding. "
            "Give it a positive value."
        )
    kept = [[state for state, value in enumerate(row) if value > 0] for row in values]
    groups, dropped = [], []
    for group, own in zip(regulation.groups, kept, strict=True):
        groups.append(SiteGroup(tuple(group.weights[s] for s in own)))
        dropped += [w.coefficient for s, w in enumerate(group.weights) if s not in own]

    def without_empty(output: Output) -> Output:
        activities = {}
        for states, activity in output.activities.items():
            pairs = list(zip(output.groups, states, strict=True))
            if all(s in kept[g] for g, s in pairs):
                activities[tuple(kept[g].index(s) for g, s in pairs)] = activity
        return replace(output, activities=activities)

    names = identifiers(*dropped)
    zero_ids = [name for name in names if not 0 < abs(evaluate(symbol(name))) < math.inf] or names
    return replace(
        regulation,
        groups=tuple(groups),
        outputs=tuple(output.with_tables(without_empty) for output in regulation.outputs),
        exponent_ids=regulation.exponent_ids.union(zero_ids),
        notes=(*regulation.notes, f"States of zero weight are left out ({', '.join(zero_ids)})."),
    )


def calibrated_subchains(
    regulation: Regulation,
    thresholds: Sequence[Thresholds],
    rate: Expr,
    evaluate: Evaluate,
    scheme: str,
    tolerance: float,
) -> list[Subchain]:
    """Build a subchain for each site group. The inexact ones share half of the tolerance."""
    # Only molecules bind stepwise. No ladder could make another regulator's binding mass action.
    kinds = (RegulatorKind.SPECIES, RegulatorKind.POOL) if scheme == "elementary" else ()
    stepwise = [[r for r in group.regulators if r.kind in kinds] for group in regulation.groups]
    inexact = sum(map(_needs_calibration, regulation.groups, stepwise))
    budget = tolerance / 2 / max(inexact, 1)
    subchains = []
    for index, group in enumerate(regulation.groups):
        if _is_heat_bath(group):
            subchains.append(_heat_bath_subchain(group, rate))
            continue
        exponents = dict(zip(group.regulators, zip(*bound_counts(group), strict=True), strict=True))
        fitted = [r for r in stepwise[index] if any(n % 1 for n in exponents[r])]
        approximants = {
            r: _approximant(regulation, index, r, thresholds, budget / len(fitted), evaluate)
            for r in fitted
        }
        axes = Axes(group.regulators, thresholds[index], stepwise[index], fitted)
        builder = LadderBuilder(lattice_of(group, approximants, evaluate), axes, evaluate)
        subchains.append(builder.subchain(rate, budget / (2 if fitted else 1)))
    return subchains


def _needs_calibration(group: SiteGroup, stepwise: list[Regulator]) -> bool:
    """Whether some link of the group is not a single binding, so that a ladder is inexact."""
    if not stepwise or _is_heat_bath(group):
        return False
    return any(abs(sum(upper) - sum(lower)) != 1 for lower, upper in edges_of(bound_counts(group)))


def _is_heat_bath(group: SiteGroup) -> bool:
    """Whether the group has no binding to model: it is a sigmoid, or has no empty state."""
    is_sigmoid = any(axis.kind is RegulatorKind.EXPONENTIAL for axis in group.regulators)
    return is_sigmoid or bool(group.weights[0].powers)


def _heat_bath_subchain(group: SiteGroup, rate: Expr) -> Subchain:
    """A subchain that enters each state at twice the switching rate times its probability.

    These are heat-bath rates (Glauber, 1963), which stay bounded however large a weight gets.
    """
    check_state_count(len(group.weights))
    axes = group.regulators
    weights = [Mul(w.coefficient, *itertools.starmap(level_power, w.powers)) for w in group.weights]
    if any(axis.kind is RegulatorKind.EXPONENTIAL for axis in axes):
        # In this form an exponential that overflows gives 0 or 1, and never NaN.
        shares = [power(Add(*(other / own for other in weights)), -ONE) for own in weights]
    else:
        shares = [own / Add(*weights) for own in weights]
    states = plain_states(state_label(point, axes) for point in bound_counts(group))
    transitions = tuple(
        SubchainTransition(origin, target, 2 * rate * shares[target], "switching")
        for origin, target in itertools.permutations(range(len(weights)), 2)
    )
    return Subchain(states, transitions, dict.fromkeys(axes, 1.0))


def _approximant(
    regulation: Regulation,
    index: int,
    regulator: Regulator,
    thresholds: Sequence[Thresholds],
    budget: float,
    evaluate: Evaluate,
) -> Approximant:
    """Fit polynomials to one regulator's fractional powers in the site group at `index`.

    The error is judged on the promoter's outputs, at a sample of the other regulators' levels.
    """
    group, threshold = regulation.groups[index], thresholds[index][regulator]
    own = np.array(bound_counts(group))[:, group.regulators.index(regulator)]
    exponents = tuple(sorted(set(own.tolist())))
    check_state_count(exponents[-1])
    # Whole quarters of a decade, so that promoters of one shape share a fit.
    low, high = (4 * math.log10(end / threshold.value) for end in threshold.range)
    low, high = math.floor(round(low, 6)), math.ceil(round(high, 6))
    grid = np.logspace(low / 4, high / 4, min((high - low) * _POINTS_PER_DECADE // 4 + 1, 400))

    others = {r: t for found in thresholds for r, t in found.items() if r != regulator}
    levels = _background_levels(others)
    levels[regulator] = threshold.value * grid[:, None]
    probabilities = [_probabilities(g, levels, evaluate) for g in regulation.groups]
    shape = (len(grid), _CASES if others else 1)
    belongs = own[None, :] == np.array(exponents)[:, None]
    cases = []
    for output in (table for whole in regulation.outputs for table in whole.tables):
        if index in output.groups:
            made = np.zeros((len(own), *shape))
            for states, activity in output.activities.items():
                chances = (probabilities[g][s] for g, s in zip(output.groups, states, strict=True))
                state = states[output.groups.index(index)]
                made[state] += abs(evaluate(activity)) * math.prod(chances)
            held = np.broadcast_to(probabilities[index], made.shape)
            made += 1e-200 * held
            cases.append(np.einsum("es,kspc->kepc", belongs, [held, made / made.sum(axis=0)]))
    if not cases:
        raise UnconvertibleError(f"{regulator_name(regulator)} has no effect on its rate. Skip it.")
    coefficients = fit_powers(exponents, grid, np.concatenate(cases, axis=3), budget)
    return Approximant(threshold, dict(zip(exponents, coefficients, strict=True)))


def _background_levels(thresholds: Thresholds) -> dict[Regulator, np.ndarray]:
    """A row of random levels across each regulator's range, a third of them at its ends."""
    random, levels = np.random.default_rng(0), {}
    for regulator, threshold in thresholds.items():
        low, high = threshold.range
        places = random.uniform(-0.25, 1.25, (1, _CASES)).clip(0, 1)
        levels[regulator] = low * (high / low) ** places
    return levels


def _probabilities(
    group: SiteGroup, levels: Mapping[Regulator, np.ndarray], evaluate: Evaluate
) -> np.ndarray:
    """The probability of each state of the group, as `[state, point, case]`."""
    terms = (
        np.log([[evaluate(w.coefficient)]]) + sum(n * np.log(levels[r]) for r, n in w.powers)
        for w in group.weights
    )
    logs = np.array(np.broadcast_arrays(*terms))
    weights = np.exp(logs - logs.max(axis=0))
    return weights / weights.sum(axis=0)
