"""How fast each gene product is removed, and how much of it a gene could make."""

from dataclasses import replace

import numpy as np
from sympy import Expr

from ..._detection.regulated_model import RegulatedModel
from ..._equations.courses import peak_of
from ..._network.expressions import evaluator
from ..._network.operators import ONE
from ..._network.values import volume_of

_OFF = 1e-5  # a gene is off if its product stays under this share of what it could reach


def turnover_rates(model: RegulatedModel) -> dict[str, float]:
    """The rate at which each gene product is removed, per unit of it; 0 if nothing removes it."""
    laws = _unregulated_laws(model)
    found = {name: _turnover(name, laws.get(name, []), model) for name in model.products}
    return {name: turnover if turnover > 0 else 0.0 for name, turnover in found.items()}


def renewal_rates(model: RegulatedModel) -> dict[str, float]:
    """Synthesis over level, for each product that is renewed at least once in the pilot run."""
    network, pilot = model.network, model.pilot
    in_pilot, made = evaluator(pilot.values), dict[str, float]()
    for output in (output for regulation in model.regulations for output in regulation.outputs):
        reaction = network.reactions_by_id.get(output.producer)
        changes = network.changes(reaction) if reaction else {output.producer: ONE}
        for name, change in changes.items():
            rate = in_pilot(output.term) * in_pilot(change)
            rate = rate / in_pilot(volume_of(network, name)) if reaction else rate
            made[name] = made.get(name, 0.0) + float(np.mean(np.abs(rate)))
    levels = {name: float(np.mean(pilot.values[name])) for name in made}
    return {
        n: made[n] / level for n, level in levels.items() if 0 < level < made[n] * pilot.horizon
    }


def idle_capacities(model: RegulatedModel) -> dict[str, float]:
    """The amount that each product could reach, if its gene is off in the pilot run.

    A gene counts as off if it makes nothing, or next to nothing because of constants alone: those
    are the inputs that a user will change.
    """
    network, pilot = model.network, model.pilot
    idle = [
        regulation
        for regulation in model.regulations
        if not all(peak_of(pilot.values[name]) for name in regulation.products)
        or not any(np.ptp(pilot.values.get(name, 0.0)) for name in regulation.effects)
    ]
    if not idle:
        return {}
    turnovers = turnover_rates(replace(model, regulations=tuple(idle)))
    in_pilot, amounts = evaluator(pilot.values), {}
    for regulation in idle:
        highest = sum(
            peak_of(in_pilot(output.prefactor * activity * volume_of(network, output.producer)))
            for output in regulation.outputs
            for activity in output.activity_range(regulation.groups, in_pilot)[1:]
        )
        for name in regulation.products:
            amount = highest / (turnovers[name] or 1 / pilot.horizon)
            if peak_of(pilot.values[name] * in_pilot(volume_of(network, name))) < _OFF * amount:
                amounts[name] = amount
    return amounts


def _unregulated_laws(model: RegulatedModel) -> dict[str, list[tuple[Expr, Expr]]]:
    """For each variable, the rates that change it, each with its factor to the variable's units.

    A producer counts only by what is left of its law without the regulated terms.
    """
    network = model.network
    remainders = {name: law for r in model.regulations for name, law in r.remainders.items()}
    laws: dict[str, list[tuple[Expr, Expr]]] = {}
    for rule in network.rate_rules:
        laws[rule.variable] = [(remainders.get(rule.variable, rule.expression), ONE)]
    for reaction in network.reactions:
        for name, change in network.changes(reaction).items():
            factor = change / volume_of(network, name)
            laws.setdefault(name, []).append((remainders.get(reaction.id, reaction.rate), factor))
    return laws


def _turnover(name: str, laws: list[tuple[Expr, Expr]], model: RegulatedModel) -> float:
    """A product's mean loss over its mean level, where loss is what its presence does to rates."""
    pilot, valuation = model.pilot, model.valuation
    leaves = valuation.leaves(expression for pair in laws for expression in pair)
    levels = {leaf: pilot.values[leaf] for leaf in leaves}
    level = np.maximum(pilot.values[name], 0) if peak_of(pilot.values[name]) else np.float64(1e-6)
    present, absent = (valuation.at(levels | {name: value}) for value in (level, 1e-12 * level))
    total = 0.0
    for rate, factor in laws:
        with np.errstate(all="ignore"):
            loss = (absent.evaluate(rate) - present.evaluate(rate)) * present.evaluate(factor)
        total += np.mean(np.where(np.isfinite(loss) & (loss > 0), loss, 0.0))
    return float(total / np.mean(level, where=np.isfinite(level)))
