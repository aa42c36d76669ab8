"""Saying why a stochastic run stopped."""

import numpy as np

from ..._equations.fast_pairs.holding import with_pairs_held
from ..._equations.system import id_of
from ..._kernels.program import Program
from ..._network.chains import transition_ids
from ..._network.expressions import evaluator, identifiers
from ..._network.network import Network
from ..._network.operators import TIME
from ..._network.values import of_runs
from ..._runtime.failures import BAD_HAZARD_CAUSE, ENDLESS_EVENTS, STALL_CAUSE, RunError
from ..._support.display import option
from ..._support.errors import SimulationError
from .plan import Plan


def explain_failure(error: RunError, plan: Plan, program: Program) -> SimulationError:
    """The user's error for a failed run. A kernel gives no id, so one is sought here."""
    if error.cause in (BAD_HAZARD_CAUSE, STALL_CAUSE) and error.state is not None:
        state = dict(zip(program.system.states, error.state, strict=True))
        values = {
            **of_runs(plan.values, error.run - plan.first_run),
            **state,
            TIME.name: error.time,
        }
        network = with_pairs_held(plan.network, plan.setup.partition.held)
        error.element, error.cause = _diagnosis(network, program, values, error.cause)
    return SimulationError(error.message(plan.settings.seed), element=error.element)


def _diagnosis(
    network: Network, program: Program, values: dict[str, float], cause: str
) -> tuple[str, str]:
    """The id at fault, and a clause that says what is wrong with it."""
    system, evaluate = program.system, evaluator(values)
    for state in system.states:
        if not np.isfinite(values[state]):
            return id_of(state), f"'{id_of(state)}' is {values[state]}. Check what sets it"
    laws = {reaction.id: system.in_states(reaction.jump_rate) for reaction in network.reactions}
    laws |= {rule.variable: system.in_states(rule.expression) for rule in network.rate_rules}
    rates = {name: float(evaluate(law)) for name, law in laws.items()}
    repaired = {name for title in program.layout.repaired_laws for name in title.split(", ")}
    rates |= {name: 0.0 for name in repaired & rates.keys() if not rates[name] >= 0}

    def levels(name: str) -> str:
        read = [s for s in identifiers(laws[name]) if s in network.quantities and s in system.index]
        return " with " + ", ".join(f"{s} = {values[s]:.6g}" for s in read[:4]) if read else ""

    for name, rate in rates.items():
        if not np.isfinite(rate):
            return name, (
                f"the rate of '{name}' is {rate}{levels(name)}. Check it for a division by zero, "
                f"and raise {option('system_size')} if the divisor is a count"
            )
    if cause == BAD_HAZARD_CAUSE and rates:
        name = min(rates, key=lambda name: rates[name])
        remedy = "Write its two directions as two reactions, or keep its law from going negative"
        if name in transition_ids(network):
            remedy = (
                f"Keep its regulator from going negative, or name the promoter in {option('skip')}"
            )
        return name, f"the propensity of '{name}' falls below zero{levels(name)}. {remedy}"
    if not rates or not system.states:
        return "", ENDLESS_EVENTS
    name = max(rates, key=lambda name: abs(rates[name]))
    largest = max(system.states, key=lambda state: abs(values[state]))
    return name, (
        f"time no longer advances. '{id_of(largest)}' has reached {values[largest]:.6g}, and the "
        f"rate of '{name}' is {rates[name]:.3g}. Check for growth without bound or a switch that "
        f"flips endlessly, lower {option('system_size')}, or choose a method in which that "
        "reaction flows"
    )
