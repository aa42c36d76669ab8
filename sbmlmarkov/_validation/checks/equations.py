"""The two networks' equations side by side, at states that a solution goes through.

Nothing is integrated, so drift of phase, chaos and a start near a separatrix cannot blur this.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr

from ..._conversion.conversion import Conversion
from ..._conversion.response.curves import ResponseCurve, network_pair, read_curves
from ..._network.chains import chain_of_states, transition_ids
from ..._network.expressions import identifiers
from ..._network.network import Network
from ..._network.operators import ONE, TIME, ZERO, symbol
from ..._network.valuation import ValuesAt, valuation_of
from ..._simulation.results.result import Result
from ..._support.errors import listing
from ..report import Check, CheckStatus
from ..running.observables import free_variables
from .curves import TOLERANCE_SLACK, percent

_ARITHMETIC = 1e-7  # relative to the largest term
_MOST_MOMENTS = 334
_MOST_WORK = 2e7  # moments times the cubes of the numbers of states


def check_equations(conversion: Conversion, *, by_design: CheckStatus) -> Check:
    """Compare the converted equations with the source's at states along the pilot run."""
    pilot = conversion.pilot
    work = sum(len(promoter.states) ** 3 + 100 for promoter in conversion.promoters) + 1
    count = min(int(np.clip(_MOST_WORK / work, 12, _MOST_MOMENTS)), len(pilot.times))
    moments = np.linspace(0, len(pilot.times) - 1, count).astype(int)
    levels = {
        name: np.broadcast_to(pilot.values[name], pilot.times.shape)[moments]
        for name in (TIME.name, *free_variables(conversion.source))
    }
    # A moment can fall on the very edge of a discontinuity, where rounding decides.
    faults = dict(_EquationComparison(conversion, levels, None).faults(excused=min(count // 10, 1)))
    own_designs = {
        f"the rate of change of {name}"
        for promoter in conversion.promoters
        if not promoter.calibrated
        for name in promoter._curve.fluxes
    }
    if faults:
        status = by_design if faults.keys() <= own_designs else "failed"
        named = listing(f"{what} ({percent(gap)})" for what, gap in faults.items())
        summary = f"With the promoters at equilibrium, these differ from the source's: {named}."
    else:
        status = "passed"
        summary = (
            "With the promoters at equilibrium, initial values, rates, rules and events agree "
            f"with the source's at {count} states along its solution."
        )
    return Check(
        name="equations",
        question="conversion",
        status=status,
        summary=summary,
        values={"states": count, "differences": len(faults)},
        table=[{"difference": what, "relative_gap": gap} for what, gap in faults.items()],
    )


def satisfies_source(conversion: Conversion, solution: Result) -> bool:
    """Whether a solution of the converted model solves the source's equations, to the tolerance."""
    if _added_species(conversion):
        return False
    levels = {name: solution[name][0] for name in free_variables(conversion.source)}
    states = {name: solution[name][0] for name in chain_of_states(conversion.counted.network)}
    comparison = _EquationComparison(conversion, levels | {TIME.name: solution.time}, states)
    # Just after a step of an input, even a fast promoter lags.
    return not any(comparison.faults(excused=len(solution.time) // 20))


class _Pair(NamedTuple):
    """One quantity as the source and as the converted network give it."""

    what: str
    wanted: Any  # in the source: a number, or an array over the moments
    found: Any  # in the converted network, in the source's units
    size: Any  # of the terms, against which rounding is judged
    allowed: Any = 0.0  # the gap that the calibration may leave


class _EquationComparison:
    """Evaluates both networks at the same `levels`: the source's variables at some moments.

    `states` are the counts of the promoters' states at those moments, or None for equilibrium.
    """

    def __init__(
        self, conversion: Conversion, levels: Mapping[str, Any], states: Mapping[str, Any] | None
    ) -> None:
        counted = conversion.counted
        self._conversion, self._network = conversion, counted.network
        self._sides = sides = network_pair(valuation_of(conversion.source), counted)
        self._curves = read_curves(conversion.source, counted, conversion.regulations, sides)
        self._source, self._converted = sides.source.at(levels), sides.converted_at(levels)
        self._converted.update(states or _stationary_counts(self._curves, levels))
        self._zero = np.zeros(len(levels[TIME.name]))

    def faults(self, excused: int) -> Iterator[tuple[str, float]]:
        """Each thing that differs at more than `excused` moments, with its relative gap."""
        with np.errstate(all="ignore"):
            for what, wanted, found, size, allowed in (*self._values(), *self._rates_of_change()):
                known = np.isfinite(wanted + size + self._zero)
                gaps = np.nan_to_num(np.abs(found - wanted) + self._zero, nan=np.inf)
                floor = _ARITHMETIC * np.max((size + self._zero)[known], initial=0.0)
                beyond = known & (gaps > allowed + floor)
                if beyond.sum() > excused:
                    yield what, float(np.median((gaps / (size + floor))[beyond]))

    def _scale(self, name: str) -> Expr:
        return self._conversion.counted.scales.get(name, ONE)

    def _values(self) -> Iterator[_Pair]:
        """The initial values, and the values of rules and of the formulas in events."""
        start = self._sides.converted.at({})
        for name in free_variables(self._conversion.source):
            wanted = np.float64(self._sides.source.initial[name])
            found = start[name] / start.evaluate(self._scale(name))
            yield _Pair(f"the initial value of {name}", wanted, found, abs(wanted))
        for what, old, new, scale in self._formula_pairs():
            wanted = self._source.evaluate(old)
            found = self._converted.evaluate(new) / self._converted.evaluate(scale)
            terms = old.args if old.is_Add else (old,)
            yield _Pair(what, wanted, found, sum(abs(self._source.evaluate(t)) for t in terms))

    def _formula_pairs(self) -> Iterator[tuple[str, Expr, Expr, Expr]]:
        """Each rule or formula of an event as (description, source's, converted, scale)."""
        source, missing = self._conversion.source, ZERO * np.nan
        for rule in source.assignment_rules:
            name = rule.variable
            yield f"the value of {name}", rule.expression, symbol(name), self._scale(name)
        events = dict(enumerate(self._network.events))
        for index, event in enumerate(source.events):
            twin = events.get(index)
            trigger = twin.trigger if twin else missing
            yield f"the trigger of {event.id}", event.trigger, trigger, ONE
            if twin:
                yield f"the delay of {event.id}", event.delay or ZERO, twin.delay or ZERO, ONE
                assigned = {rule.variable: rule.expression for rule in twin.assignments}
                for rule in event.assignments:
                    new, scale = assigned.get(rule.variable, missing), self._scale(rule.variable)
                    yield f"{rule.variable} after {event.id}", rule.expression, new, scale

    def _rates_of_change(self) -> Iterator[_Pair]:
        """Each variable's derivative. Only its regulated part may be off, by the tolerance."""
        conversion, regulated = self._conversion, dict[str, Any]()
        evaluate = self._source.evaluate
        for curve in self._curves.values():
            for name, flux in curve.fluxes.items():
                sizes = (abs(evaluate(a) * evaluate(b)) for a, b in flux.source)
                regulated[name] = sum(sizes, regulated.get(name, self._zero))
        old = _rate_terms(conversion.source, self._source, set())
        new = _rate_terms(self._network, self._converted, transition_ids(self._network))
        ruled = {rule.variable for rule in conversion.source.rate_rules}
        coupled = _changed_by_readers_of(self._network, _added_species(conversion))
        for name in free_variables(conversion.source):
            if name in coupled:
                continue
            scale = self._scale(name) if name in ruled else conversion.counted.sizes.symbol_of(name)
            terms = [term / self._converted.evaluate(scale) for term in new.get(name, [])]
            own, wanted = regulated.get(name, self._zero), old.get(name, [])
            size = np.fmax(sum(map(abs, wanted), self._zero), sum(map(abs, terms), self._zero))
            # Far below its peak a term hardly matters, and may be outside the calibrated range.
            peak = np.max(own[np.isfinite(own)], initial=0.0)
            allowed = conversion.options.tolerance * TOLERANCE_SLACK * (own + 0.1 * peak)
            totals = sum(wanted, self._zero), sum(terms, self._zero)
            yield _Pair(f"the rate of change of {name}", *totals, np.fmax(size, own), allowed)


def _stationary_counts(
    curves: Mapping[str, ResponseCurve], levels: Mapping[str, Any]
) -> dict[str, Any]:
    """The mean count of each promoter state, at equilibrium with the regulators' levels."""
    counts: dict[str, Any] = {}
    for curve in curves.values():
        read = {name: levels[name] for name in (TIME.name, *curve.inputs()) if name in levels}
        counts |= curve.mean_counts(read)
    return counts


def _rate_terms(network: Network, point: ValuesAt, skipped: set[str]) -> dict[str, list[Any]]:
    """The terms of each variable's derivative at a point, without the `skipped` reactions."""
    terms = {rule.variable: [point.evaluate(rule.expression)] for rule in network.rate_rules}
    for reaction in network.reactions:
        if reaction.id not in skipped:
            rate = point.evaluate(reaction.rate)
            for name, change in network.changes(reaction).items():
                terms.setdefault(name, []).append(rate * point.evaluate(change))
    return terms


def _added_species(conversion: Conversion) -> set[str]:
    """The species that conversion adds, other than promoter states, such as enzyme complexes."""
    network = conversion.counted.network
    known = {*conversion.source.quantities, *chain_of_states(network)}
    return {species.id for species in network.species if species.id not in known}


def _changed_by_readers_of(network: Network, species: set[str]) -> set[str]:
    """The species that are changed by a reaction whose rate reads any of `species`."""
    reactions = network.reactions if species else ()
    reading = (r for r in reactions if not species.isdisjoint(identifiers(r.rate)))
    return {name for reaction in reading for name in network.changes(reaction)}
