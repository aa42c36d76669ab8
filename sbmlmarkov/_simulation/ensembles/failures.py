"""Saying why a stochastic run stopped."""

from collections.abc import Mapping

import numpy as np

from ..._equations.system import System, id_of
from ..._kernels.program import Program
from ..._network.chains import transition_ids
from ..._network.expressions import evaluator, identifiers
from ..._network.network import Network
from ..._network.operators import TIME
from ..._runtime.events.event_queue import RunError
from ..._runtime.workspace import BAD_HAZARD
from ..._support.display import option
from ..._support.errors import SimulationError


def explained(
    error: RunError, network: Network, program: Program, values: Mapping[str, float], seed: int
) -> SimulationError:
    run, time, cause, batch = error.args
    if not isinstance(cause, str):
        system = program.system
        state = dict(zip(system.states, batch.states[run], strict=True))
        repaired = {name for title in program.layout.repaired_laws for name in title.split(", ")}
        known = {**values, **state, TIME.name: time}
        cause = _cause(network, system, known, repaired, cause == BAD_HAZARD)
    return SimulationError(
        f"Run {batch.first + run} (seed {seed}) stops at time {time:.6g}: {cause}."
    )


def _cause(
    network: Network, system: System, values: dict[str, float], repaired: set[str], is_hazard: bool
) -> str:
    evaluate = evaluator(values)
    for state in system.states:
        if not np.isfinite(values[state]):
            return f"'{id_of(state)}' is {values[state]}. Check what sets it"
    laws = {reaction.id: system.in_states(reaction.jump_rate) for reaction in network.reactions}
    laws |= {rule.variable: system.in_states(rule.expression) for rule in network.rate_rules}
    rates = {name: float(evaluate(law)) for name, law in laws.items()}
    rates |= {name: 0.0 for name in repaired & rates.keys() if not rates[name] >= 0}

    def levels(name: str) -> str:
        read = [s for s in identifiers(laws[name]) if s in network.quantities and s in system.index]
        return " with " + ", ".join(f"{s} = {values[s]:.6g}" for s in read[:4]) if read else ""

    for name, rate in rates.items():
        if not np.isfinite(rate):
            return (
                f"the rate of '{name}' is {rate}{levels(name)}. Check it for a division by zero, "
                f"and raise {option('system_size')} if the divisor is a count"
            )
    if is_hazard and rates:
        name = min(rates, key=lambda name: rates[name])
        remedy = "Write its two directions as two reactions, or keep its law from going negative"
        if name in transition_ids(network):
            remedy = (
                f"Keep its regulator from going negative, or name the promoter in {option('skip')}"
            )
        return f"the propensity of '{name}' falls below zero{levels(name)}. {remedy}"
    if not rates or not system.states:
        return "events or switches come so fast that time does not advance. Check the triggers"
    name = max(rates, key=lambda name: abs(rates[name]))
    largest = max(system.states, key=lambda state: abs(values[state]))
    return (
        f"time no longer advances. '{id_of(largest)}' has reached {values[largest]:.6g}, and the "
        f"rate of '{name}' is {rates[name]:.3g}. Check for growth without bound or a switch that "
        "flips endlessly, lower the system size, or choose a method in which that reaction flows"
    )
