"""The value of every quantity at the time of a final state, for a network that goes on from it."""

from typing import Any

import numpy as np

from ..._network.expressions import evaluator
from ..._network.network import Network
from ..._network.operators import ONE, TIME
from ..._network.values import Values, varying_ids
from ..problem import Problem
from ..results.recording import Recording


def level_ids(network: Network) -> list[str]:
    """The quantities that vary, and that no assignment rule works out from others."""
    varying = varying_ids(network).difference(rule.variable for rule in network.assignment_rules)
    return [name for name in network.quantities if name in varying]


def levels_in_source(source: Network, state: Recording) -> dict[str, np.ndarray]:
    return {name: state.in_source_units(name)[:, 0] for name in level_ids(source)}


def values_at(network: Network, initial: Values, time: float, levels: Values) -> dict[str, Any]:
    """The `initial` values with these levels in their place, and the rules worked out again."""
    values, varying = {**initial, **levels, TIME.name: time}, varying_ids(network)
    evaluate = evaluator(values)
    for rule in network.assignment_rules:
        if rule.variable in varying:
            values[rule.variable] = evaluate(rule.expression)
    return values


def values_after(
    problem: Problem, state: Recording, runs: int, initial: Values, set_now: Values
) -> dict[str, Any]:
    """The values with which runs go on. Each level is an array, with a value for each run.

    As in an event, a volume that changes leaves the amounts in it as they are.
    """
    network, time = problem.network, float(state.time[-1])

    def scaled(given: Values, at: Values) -> dict[str, Any]:
        evaluate = evaluator(at)
        return {n: v * evaluate(problem.scales.get(n, ONE)) for n, v in given.items()}

    def for_each_run(levels: Values) -> dict[str, Any]:
        return {name: np.broadcast_to(level, runs) for name, level in levels.items()}

    known = [name for name in level_ids(network) if name in state.columns]
    volumes = {c.id: state.columns[c.id][:, 0] for c in problem.source.compartments}
    if state.is_counted == (problem.counted is not None):
        levels = {name: state.columns[name][:, 0] for name in known}
    else:
        in_source = {name: state.in_source_units(name)[:, 0] for name in known}
        levels = scaled(in_source, {**initial, **volumes})
    levels = for_each_run(levels)
    values = values_at(network, initial, time, levels | scaled(set_now, {**initial, **volumes}))
    for species in network.species:
        if species.id in levels and not species.is_amount:
            before, after = volumes[species.compartment], values[species.compartment]
            with np.errstate(all="ignore"):
                dilution = np.where(before == after, 1, before / after)
            levels[species.id] = levels[species.id] * dilution
    return values_at(network, initial, time, levels | for_each_run(scaled(set_now, values)))
