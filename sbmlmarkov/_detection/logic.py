"""What a promoter does, in a biologist's words."""

from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any

import numpy as np
from sympy import Expr

from .._network.expressions import evaluate, evaluator, identifiers
from .._network.operators import ZERO, number
from .algebra.quotients import MOST_JOINT_STATES
from .algebra.verification import mean_activity, sample_levels, state_probabilities
from .regulation import (
    Output,
    Regulator,
    RegulatorKind,
    SiteGroup,
    gate_input,
    regulator_ids,
    regulators_of,
)
from .scope import Scope

ACTIVATES, REPRESSES, MIXED = "activates", "represses", "mixed"
_ROUNDING = 1e-9
_PLAIN = (RegulatorKind.SPECIES, RegulatorKind.POOL)


@dataclass(frozen=True, slots=True)
class Logic:
    """Works out how a promoter's regulators act on it, and what that logic is called."""

    groups: Sequence[SiteGroup]
    outputs: Sequence[Output]
    scope: Scope

    @property
    def _tables(self) -> list[Output]:
        """A gate rises with each input, so a regulator acts on it as it does on its input."""
        return [table for output in self.outputs for table in output.tables]

    def effects(self) -> dict[str, str]:
        """Whether each regulator's id activates, represses or does both. Prefactors are ignored.

        Where the activities alone do not show it, each id is raised at many random levels.
        """
        regulators = regulators_of(self.groups)
        names = regulator_ids(self.groups)
        if all(r.kind in _PLAIN for r in regulators):
            readers: dict[str, list[Output]] = {name: [] for name in names}
            for table in self._tables:
                for name in regulator_ids([self.groups[group] for group in table.groups]):
                    readers[name].append(table)
            effects = {name: self._evident_effect(name, readers[name]) for name in names}
            if MIXED not in effects.values():
                return effects

        formulas = [regulator.expression for regulator in regulators]
        levels = sample_levels(self.scope.variables_in(*formulas), self.groups, self.scope)

        def activities(changed: dict[str, Any]) -> np.ndarray:
            value_of = evaluator(ChainMap[str, Any](changed, levels, self.scope.values))
            chances = [state_probabilities(group, value_of) for group in self.groups]
            is_possible = np.all([value_of(formula) >= 0 for formula in formulas], axis=0)
            means = [mean_activity(table, chances, value_of) for table in self._tables]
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

    def effects_at_start(self) -> dict[str, str]:
        """The effects on the sum of one law's terms, with their prefactors at the initial values.

        In `(b + a x + c y) / (1 + j y)`, y can raise the first term and lower the one in x.
        """
        scales = [self.scope.initial(output.prefactor) for output in self.outputs]
        is_one_law = len({(output.producer, output.groups) for output in self.outputs}) == 1
        is_one_law &= not any(output.inputs for output in self.outputs)
        if not (is_one_law and all(scale > 0 for scale in scales)):
            return {}
        activities: dict[tuple[int, ...], Expr] = {}
        for output, scale in zip(self.outputs, scales, strict=True):
            for states, activity in output.activities.items():
                activities[states] = activities.get(states, ZERO) + number(scale) * activity
        return replace(self, outputs=[replace(self.outputs[0], activities=activities)]).effects()

    def name(self, effects: dict[str, str]) -> str:
        """The name of the logic, such as "repressor", "competitive" or "AND", or else "general"."""
        regulators = regulators_of(self.groups)
        directions = set(effects.values())
        bound = [frozenset(r for r, _ in weight.powers) for weight in self.groups[0].weights]
        if len(self.groups) == 1 and self._has_corepressor(bound, effects):
            return "activator with co-repressor"
        if MIXED in directions:
            return "general"
        if any(output.inputs for output in self.outputs):
            return self._name_of_gate(directions) if len(self.outputs) == 1 else "general"
        if (
            len(effects) == 1
            or len(regulators) == 1
            or (len(self.groups) == 1 and len(set(filter(None, bound))) == 1)
        ):
            if len(directions) == 1:
                return "activator" if ACTIVATES in directions else "repressor"
            levels = self._joint_activities()
            return "activator" if levels[(len(bound) - 1,)] > levels[(0,)] else "repressor"
        if len(self.groups) == 1 and (all(len(state) <= 1 for state in bound) or all(bound)):
            return "competitive"
        if prod(len(group.weights) for group in self.groups) > MOST_JOINT_STATES:
            return "general"
        return _gate_name(self._truth_table())

    def _name_of_gate(self, directions: set[str]) -> str:
        """The name for one output with inputs, from the corners of its truth table that tell."""
        [output], initial = self.outputs, self.scope.initial
        ends = [table.activity_range(self.groups, initial) for table in output.inputs]
        alone = np.eye(len(ends) + 1, len(ends), dtype=bool)  # and last a row with none
        is_high = np.vstack([alone, ~alone]).T
        values = {name: self.scope.values.get(name) for name in identifiers(output.gate)}
        for index, (low, high) in enumerate(ends):
            values[gate_input(index).name] = np.where(is_high[index], initial(high), initial(low))
        (*above_worst, worst), (*below_best, best) = evaluate(output.gate, values).reshape(2, -1)
        place = 0 if directions == {ACTIVATES} else 1 if ACTIVATES in directions else 2
        if _is_like_or(worst, best, above_worst):
            return ("OR", "OR-NOT", "NAND")[place]
        return (
            ("AND", "AND-NOT", "NOR")[place] if _is_like_and(worst, best, below_best) else "general"
        )

    def _has_corepressor(self, bound: list[frozenset[Regulator]], effects: dict[str, str]) -> bool:
        """Whether one regulator activates by itself, and a repressor binds only where that one is.

        The activator's own effect can be mixed, since it also brings a cooperative repressor in.
        """
        kinds = sorted(set(bound), key=len)
        if list(map(len, kinds)) != [0, 1, 2] or not kinds[1] < kinds[2]:
            return False
        [corepressor] = kinds[2] - kinds[1]
        levels = self._joint_activities()
        activates = any(levels[(i,)] > levels[(0,)] for i, s in enumerate(bound) if s == kinds[1])
        return activates and all(effects[name] == REPRESSES for name in corepressor.ids)

    def _evident_effect(self, name: str, tables: list[Output]) -> str:
        """An id's effect if binding more of it always moves the activity one way, or MIXED."""
        signs: set[float] = set()
        for output in tables:
            orders = {
                group: [sum(n for r, n in w.powers if name in r.ids) for w in weights]
                for group in output.groups
                for weights in [self.groups[group].weights]
            }
            levels = {states: self.scope.initial(a) for states, a in output.activities.items()}
            for states, level in levels.items():
                for place, group in enumerate(output.groups):
                    for other, order in enumerate(orders[group]):
                        neighbour = (*states[:place], other, *states[place + 1 :])
                        gain = level - levels.get(neighbour, 0.0)
                        more = orders[group][states[place]] - order
                        if more and abs(gain) > _ROUNDING * level:
                            signs.add(1 if gain * more > 0 else -1)
        return _effect_of_signs(signs)

    def _joint_activities(self) -> dict[tuple[int, ...], float]:
        """The activity of each joint state of all the groups, summed over the outputs."""
        return {
            states: sum(
                self.scope.initial(output.activities[key])
                for output in self.outputs
                if (key := tuple(states[group] for group in output.groups)) in output.activities
            )
            for states in product(*(range(len(group.weights)) for group in self.groups))
        }

    def _truth_table(self) -> dict[tuple[bool, ...], float]:
        """The activity for each pattern of present and absent inputs.

        A two-state group is one input, and in a larger group each regulator is one.
        """
        presence: list[list[tuple[bool, ...]]] = []
        for group in self.groups:
            regulators = group.regulators
            if len(group.weights) > 2:
                bound = [{r for r, _ in weight.powers} for weight in group.weights]
                presence.append([tuple(r in state for r in regulators) for state in bound])
            elif _is_falling_exponential(regulators[0], self.scope):
                presence.append([(True,), (False,)])
            else:
                presence.append([(False,), (True,)])
        # States come in order of occupancy, so the fullest one with those inputs wins.
        levels = self._joint_activities().values()
        return dict(zip((sum(bits, ()) for bits in product(*presence)), levels, strict=True))


def _effect_of_signs(signs: set[float]) -> str:
    return ACTIVATES if signs == {1} else REPRESSES if signs == {-1} else MIXED


def _is_falling_exponential(regulator: Regulator, scope: Scope) -> bool:
    """Whether the regulator is like `exp(-x)`, so that its state is occupied when x is absent."""
    if regulator.kind is not RegulatorKind.EXPONENTIAL:
        return False
    argument, values = regulator.expression.operands[0], scope.values
    raised = {name: values[name] + abs(values[name]) + 1 for name in regulator.ids[:1]}
    return bool(evaluate(argument, ChainMap(raised, values)) < scope.initial(argument))


def _gate_name(table: dict[tuple[bool, ...], float]) -> str:
    """The logic gate that a truth table of activities resembles, or "general" if there is none."""
    inputs = len(next(iter(table)))
    if len(table) < 2**inputs:
        return "general"
    low, high = min(table.values()), max(table.values())

    def neighbours(corner: tuple[bool, ...]) -> list[float]:
        return [table[(*corner[:i], not corner[i], *corner[i + 1 :])] for i in range(inputs)]

    worst, best = min(table, key=table.__getitem__), max(table, key=table.__getitem__)
    opposite = table[tuple(not bit for bit in worst)]
    if _is_like_or(low, high, neighbours(worst)) and opposite >= high * (1 - _ROUNDING):
        return "NAND" if all(worst) else "OR-NOT" if any(worst) else "OR"
    if _is_like_and(low, high, neighbours(best)):
        return "AND" if all(best) else "AND-NOT" if any(best) else "NOR"
    return "general"


def _is_like_or(low: float, high: float, above_lowest: list[float]) -> bool:
    """Whether each input raises the lowest activity alone, and their gains span the range."""
    gains, margin = [level - low for level in above_lowest], _ROUNDING * high
    return min(gains) > margin and sum(gains) >= high - low - margin


def _is_like_and(low: float, high: float, below_highest: list[float]) -> bool:
    """Whether the loss of any one input takes the highest activity below the midpoint."""
    return max(below_highest) < (low + high) / 2
