"""The switching rate before pacing: the user's, or a multiple of the product's turnover rate."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sympy import Expr

from .._detection.regulation import Regulation
from .._equations.pilot import Pilot
from .._network.expressions import evaluator
from .._network.network import Network
from .._network.operators import ONE, symbol
from .._numbers import significant
from .options import DEFAULT_SEPARATION, Options, PromoterSettings
from .rate_rules import volume_of
from .thresholds import peak_of
from .valuation import Valuation, valuation_of

_RELAXATIONS_PER_HORIZON = 10
_OFF = 1e-5  # of the most that a gene can make
_FAST_EXCHANGE = 100  # times a product's rate of renewal


@dataclass(frozen=True, slots=True, kw_only=True)
class Switching:
    rate: float
    origin: str  # a sentence
    is_default: bool  # whether the user left the rate open
    burst_size: float | None  # that the user wants, if that is how the rate is set
    turnover: float  # the fastest of its products'
    product: str  # the main one
    product_turnover: float


def main_product(regulation: Regulation) -> str:
    return regulation.id if regulation.id in regulation.products else regulation.products[0]


def switching_rates(
    network: Network,
    regulations: Sequence[Regulation],
    settings: Mapping[str, PromoterSettings],
    options: Options,
    pilot: Pilot,
    valuation: Valuation,
) -> dict[str, Switching]:
    """By promoter."""
    turnovers = _turnovers(network, regulations, pilot, valuation)
    if not (options.separation or options.switching_rate):
        # What a product loses to fast binding comes back, so that loss does not average any noise.
        renewals = _renewal_rates(network, regulations, pilot)
        turnovers |= {
            n: own for n, own in renewals.items() if own < turnovers.get(n, 0) / _FAST_EXCHANGE
        }
    fastest = {r.id: max((turnovers[name], name) for name in r.products) for r in regulations}
    if known := [turnover for turnover, _ in fastest.values() if turnover > 0]:
        typical, whose = statistics.median(known), "the median turnover rate of the other products"
    else:
        typical = _RELAXATIONS_PER_HORIZON / pilot.horizon
        whose = "a rate taken from how long the model runs before it settles"
    separation, rates = options.separation or DEFAULT_SEPARATION, {}
    for regulation in regulations:
        own, (turnover, product) = settings[regulation.id], fastest[regulation.id]
        if turnover > 0:
            basis = f"the turnover rate of {product} ({turnover:.3g})"
        else:
            turnover, basis = typical, f"{whose} ({typical:.3g}), as nothing removes its product"
        states_rates = own.switching_rate or own.chain or own.chromatin
        burst_size = own.burst_size or (None if states_rates else options.burst_size)
        if own.switching_rate:
            rate, origin = own.switching_rate, "Set for this promoter."
        elif options.switching_rate and not burst_size:
            rate, origin = options.switching_rate, "Set by --switching-rate."
        else:
            rate = significant(separation * turnover, 3)
            origin = f"That is {separation:g} (--separation) times {basis}."
        is_set = own.switching_rate or options.switching_rate or options.separation or burst_size
        rates[regulation.id] = Switching(
            rate=rate,
            origin=origin,
            is_default=not is_set,
            burst_size=burst_size,
            turnover=turnover,
            product=main_product(regulation),
            product_turnover=turnovers[main_product(regulation)] or turnover,
        )
    return rates


def capacities(
    network: Network, regulations: Sequence[Regulation], pilot: Pilot
) -> dict[str, float]:
    """The amount that each product could reach, if its gene is off in the pilot run.

    A gene counts as off if it makes nothing, or next to nothing because of constants alone: those
    are the inputs that a user will change.
    """
    idle = [
        regulation
        for regulation in regulations
        if not all(peak_of(pilot.values[name]) for name in regulation.products)
        or not any(
            np.ptp(pilot.values[name]) for name in regulation.effects if name in pilot.values
        )
    ]
    if not idle:
        return {}
    turnovers = _turnovers(network, idle, pilot, valuation_of(network))
    visited, amounts = evaluator(pilot.values), {}
    for regulation in idle:
        highest = sum(
            peak_of(visited(output.prefactor * activity * volume_of(network, output.source)))
            for output in regulation.outputs
            for activity in [max(output.activities.values(), key=visited, default=ONE)]
        )
        for name in regulation.products:
            amount = highest / (turnovers[name] or 1 / pilot.horizon)
            if peak_of(pilot.values[name] * visited(volume_of(network, name))) < _OFF * amount:
                amounts[name] = amount
    return amounts


def _turnovers(
    network: Network, regulations: Sequence[Regulation], pilot: Pilot, valuation: Valuation
) -> dict[str, float]:
    """By product; 0 if nothing removes it."""
    laws = _unregulated_laws(network, regulations)
    products = dict.fromkeys(name for regulation in regulations for name in regulation.products)
    found = {name: _turnover(name, laws.get(name, []), pilot, valuation) for name in products}
    return {name: turnover if turnover > 0 else 0.0 for name, turnover in found.items()}


def _renewal_rates(
    network: Network, regulations: Sequence[Regulation], pilot: Pilot
) -> dict[str, float]:
    """Synthesis over level, for each product that is renewed at least once in the pilot run."""
    visited, made = evaluator(pilot.values), dict[str, float]()
    for output in (output for regulation in regulations for output in regulation.outputs):
        reaction = network.reactions_by_id.get(output.source)
        changes = network.changes(reaction) if reaction else {output.source: ONE}
        for name, change in changes.items():
            rate = visited(output.term) * visited(change)
            rate = rate / visited(volume_of(network, name)) if reaction else rate
            made[name] = made.get(name, 0.0) + float(np.mean(np.abs(rate)))
    levels = {name: float(np.mean(pilot.values[name])) for name in made}
    return {
        n: made[n] / level for n, level in levels.items() if 0 < level < made[n] * pilot.horizon
    }


def _unregulated_laws(
    network: Network, regulations: Sequence[Regulation]
) -> dict[str, list[tuple[Expr, Expr]]]:
    """By variable: each rate that changes it, and the factor that takes it to its own units."""
    remainders = {name: law for r in regulations for name, law in r.remainders.items()}
    laws: dict[str, list[tuple[Expr, Expr]]] = {}
    for rule in network.rate_rules:
        laws[rule.variable] = [(remainders.get(rule.variable, rule.expression), ONE)]
    for reaction in network.reactions:
        for name, change in network.changes(reaction).items():
            species = network.species_by_id[name]
            factor = change if species.is_amount else change / symbol(species.compartment)
            laws.setdefault(name, []).append((remainders.get(reaction.id, reaction.rate), factor))
    return laws


def _turnover(
    name: str, laws: list[tuple[Expr, Expr]], pilot: Pilot, valuation: Valuation
) -> float:
    """The flux that the product's presence drives out, over its level, averaged over the pilot."""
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
