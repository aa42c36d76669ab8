"""What a promoter does, in a biologist's words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np
from sympy import Expr

from .._network.expressions import evaluator, identifiers
from .._network.operators import ZERO, number
from .algebra.quotients import MOST_JOINT_STATES
from .algebra.verification import mean_activity, sample_levels, state_probabilities
from .regulation import Output, Regulator, RegulatorKind, SiteGroup, regulators_of
from .scope import Scope

ACTIVATES, REPRESSES, MIXED = "activates", "represses", "mixed"
_ROUNDING = 1e-9
_PLAIN = (RegulatorKind.SPECIES, RegulatorKind.POOL)


def effects_of(
    groups: Sequence[SiteGroup], outputs: Sequence[Output], scope: Scope
) -> dict[str, str]:
    """How each id moves the mean activity. Prefactors are left out."""
    regulators = regulators_of(groups)
    names = list(dict.fromkeys(name for regulator in regulators for name in regulator.ids))
    if all(r.kind in _PLAIN for r in regulators):
        effects = {name: _evident_effect(name, groups, outputs, scope) for name in names}
        if MIXED not in effects.values():
            return effects

    constants = [weight.coefficient for group in groups for weight in group.weights]
    constants += [activity for output in outputs for activity in output.activities.values()]
    formulas = [regulator.expression for regulator in regulators]
    values: dict[str, object] = {n: scope.values[n] for n in identifiers(*constants, *formulas)}
    levels = sample_levels(scope.variables_in(*formulas), groups, scope)

    def activities(changed: Mapping[str, object]) -> np.ndarray:
        value_of = evaluator({**values, **levels, **changed})
        chances = [state_probabilities(group, value_of) for group in groups]
        is_possible = np.all([value_of(formula) >= 0 for formula in formulas], axis=0)
        means = [mean_activity(output, chances, value_of) for output in outputs]
        return np.array([np.where(is_possible, mean, np.nan) for mean in means])

    effects = {}
    with np.errstate(all="ignore"):
        before = activities({})
        for name in names:
            signs = set()
            for step in (0.01, 3.0):
                change = activities({name: levels[name] + step * np.abs(levels[name])}) - before
                signs |= set(np.sign(change[np.abs(change) > _ROUNDING * np.abs(before)]))
            effects[name] = _effect_of_signs(signs)
    return effects


def effects_at_start(
    groups: Sequence[SiteGroup], outputs: Sequence[Output], scope: Scope
) -> dict[str, str]:
    """The effects on the sum of one law's terms, with their prefactors at the initial values.

    In `(b + a x + c y) / (1 + j y)`, y can raise the first term and lower the one in x.
    """
    scales = [scope.initial(output.prefactor) for output in outputs]
    if len({(o.producer, o.groups) for o in outputs}) > 1 or not all(s > 0 for s in scales):
        return {}
    activities: dict[tuple[int, ...], Expr] = {}
    for output, scale in zip(outputs, scales, strict=True):
        for states, activity in output.activities.items():
            activities[states] = activities.get(states, ZERO) + number(scale) * activity
    return effects_of(groups, [replace(outputs[0], activities=activities)], scope)


def logic_of(
    groups: Sequence[SiteGroup], outputs: Sequence[Output], effects: Mapping[str, str], scope: Scope
) -> str:
    regulators = regulators_of(groups)
    directions = set(effects.values())
    bound = [frozenset(r for r, _ in weight.powers) for weight in groups[0].weights]
    if len(groups) == 1 and _has_corepressor(bound, groups, outputs, effects, scope):
        return "activator with co-repressor"
    if MIXED in directions:
        return "general"
    if (
        len(effects) == 1
        or len(regulators) == 1
        or (len(groups) == 1 and len(set(filter(None, bound))) == 1)
    ):
        if len(directions) == 1:
            return "activator" if ACTIVATES in directions else "repressor"
        levels = _joint_activities(groups, outputs, scope)
        return "activator" if levels[(len(bound) - 1,)] > levels[(0,)] else "repressor"
    if len(groups) == 1 and (all(len(state) <= 1 for state in bound) or all(bound)):
        return "competitive"
    if prod(len(group.weights) for group in groups) > MOST_JOINT_STATES:
        return "general"
    return _gate_name(_truth_table(groups, outputs, scope))


def _has_corepressor(
    bound: list[frozenset[Regulator]],
    groups: Sequence[SiteGroup],
    outputs: Sequence[Output],
    effects: Mapping[str, str],
    scope: Scope,
) -> bool:
    """Whether one regulator activates by itself, and a repressor binds only where that one is.

    The activator's own effect can be mixed, since it also brings a cooperative repressor in.
    """
    kinds = sorted(set(bound), key=len)
    if list(map(len, kinds)) != [0, 1, 2] or not kinds[1] < kinds[2]:
        return False
    [corepressor] = kinds[2] - kinds[1]
    levels = _joint_activities(groups, outputs, scope)
    activates = any(levels[(i,)] > levels[(0,)] for i, s in enumerate(bound) if s == kinds[1])
    return activates and all(effects[name] == REPRESSES for name in corepressor.ids)


def _effect_of_signs(signs: set[float]) -> str:
    return ACTIVATES if signs == {1} else REPRESSES if signs == {-1} else MIXED


def _evident_effect(
    name: str, groups: Sequence[SiteGroup], outputs: Sequence[Output], scope: Scope
) -> str:
    """The effect if binding more always moves the activity one way, and MIXED if that is open."""
    orders = [
        [sum(n for r, n in weight.powers if name in r.ids) for weight in group.weights]
        for group in groups
    ]
    signs: set[float] = set()
    for output in outputs:
        levels = {states: scope.initial(a) for states, a in output.activities.items()}
        for states, level in levels.items():
            for place, group in enumerate(output.groups):
                for other, order in enumerate(orders[group]):
                    gain = level - levels.get((*states[:place], other, *states[place + 1 :]), 0.0)
                    more = orders[group][states[place]] - order
                    if more and abs(gain) > _ROUNDING * level:
                        signs.add(1 if gain * more > 0 else -1)
    return _effect_of_signs(signs)


def _joint_activities(
    groups: Sequence[SiteGroup], outputs: Sequence[Output], scope: Scope
) -> dict[tuple[int, ...], float]:
    return {
        states: sum(
            scope.initial(output.activities[key])
            for output in outputs
            if (key := tuple(states[group] for group in output.groups)) in output.activities
        )
        for states in product(*(range(len(group.weights)) for group in groups))
    }


def _truth_table(
    groups: Sequence[SiteGroup], outputs: Sequence[Output], scope: Scope
) -> dict[tuple[bool, ...], float]:
    """The activity by which inputs are present. An input is a two-state group or a regulator."""
    presence = []
    for group in groups:
        regulators = regulators_of([group])
        if len(group.weights) > 2:
            bound = [{r for r, _ in weight.powers} for weight in group.weights]
            presence.append([tuple(r in state for r in regulators) for state in bound])
        elif regulators[0].kind is RegulatorKind.EXPONENTIAL and _decreases(regulators[0], scope):
            presence.append([(True,), (False,)])
        else:
            presence.append([(False,), (True,)])
    # States come in order of occupancy, so the fullest one with those inputs is the last to write.
    return {
        tuple(
            bit for bits, state in zip(presence, states, strict=True) for bit in bits[state]
        ): level
        for states, level in _joint_activities(groups, outputs, scope).items()
    }


def _decreases(exponential: Regulator, scope: Scope) -> bool:
    argument = exponential.expression.operands[0]
    values = {name: scope.values[name] for name in identifiers(argument)}
    raised = {name: values[name] + abs(values[name]) + 1 for name in exponential.ids[:1]}
    return bool(evaluator(values | raised)(argument) < scope.initial(argument))


def _gate_name(table: dict[tuple[bool, ...], float]) -> str:
    inputs = len(next(iter(table)))
    if len(table) < 2**inputs:
        return "general"
    low, high = min(table.values()), max(table.values())
    margin = _ROUNDING * high

    def neighbours(corner: tuple[bool, ...]) -> list[float]:
        return [table[(*corner[:i], not corner[i], *corner[i + 1 :])] for i in range(inputs)]

    worst, best = min(table, key=table.__getitem__), max(table, key=table.__getitem__)
    gains = [level - low for level in neighbours(worst)]
    opposite = table[tuple(not bit for bit in worst)]
    if min(gains) > margin and sum(gains) >= high - low - margin and opposite >= high - margin:
        return "NAND" if all(worst) else "OR-NOT" if any(worst) else "OR"
    if max(neighbours(best)) < (low + high) / 2:
        return "AND" if all(best) else "AND-NOT" if any(best) else "NOR"
    return "general"
