"""Michaelis-Menten laws as binding and catalysis by one molecule of enzyme.

One molecule is the least that can still be counted, so the result is fit for SSA too. Where even
that would hold too much of the substrate, the enzyme reads it without taking it, as promoters do.
"""

import math
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from sympy import Expr

from ..._equations.courses import peak_of
from ..._equations.pilot import Pilot
from ..._network.chains import chain_of_states, transition_ids
from ..._network.expressions import dependence_on, evaluator
from ..._network.network import Label, Network, Parameter, Participant, Reaction, Species, claim_id
from ..._network.operators import ONE, ZERO, number, symbol
from ..._network.products import product
from ..._network.values import initial_values, rule_inliner, varying_ids
from ..._support.display import option
from ..._support.errors import listing
from ..._support.numbers import significant
from ..notes import notes_on
from .saturation import SaturatingTerm, saturating_terms

# Bindings per catalysis. They change the variance of the number of firings by a tenth at most.
_BINDINGS = 20
_ENZYME, _COMPLEX = 252, 253  # SBO terms


@dataclass(frozen=True, slots=True)
class Enzyme:
    """One molecule of enzyme that was added to stand for a saturating term."""

    reaction: str  # the one-way reaction whose law, or a term of whose law, it stands for
    catalysis: str  # the reaction whose stationary rate is that term
    states: tuple[str, ...]  # species whose counts add up to 1; the free enzyme is the first
    kinds: Mapping[str, str]  # the kind of each of its reactions, by id
    substrate: str  # the species of which it holds a molecule in states[1]; empty if none
    held_share: float  # what it holds at the substrate's peak, as a share of that peak


@dataclass(frozen=True, slots=True)
class Expansion:
    """What `expand_enzymes` did to a network."""

    enzymes: tuple[Enzyme, ...] = ()
    # The ids of the reactions that stand for the terms of each expanded reaction.
    parts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def notes(self) -> list[str]:
        expanded = dict.fromkeys(enzyme.reaction for enzyme in self.enzymes)
        reading = [enzyme.states[0] for enzyme in self.enzymes if not enzyme.substrate]
        sums = [name for name, parts in self.parts.items() if len(parts) > 1]
        sentences = {
            "Saturating laws became binding and catalysis, each by one molecule of enzyme: "
            "{}.": expanded,
            "These enzymes bind without taking anything from the free pool: {}.": reading,
            "Laws that are a sum became one reaction for each term: {}.": sums,
        }
        return notes_on(sentences)

    def warnings(self, tolerance: float, system_size: float) -> list[str]:
        """Warn of enzymes that hold enough of their substrate to change the dynamics."""
        depleting = [enzyme for enzyme in self.enzymes if enzyme.held_share > 5 * tolerance]
        if not depleting:
            return []
        names = (f"{e.substrate} ({min(e.held_share, 1):.0%} in {e.reaction})" for e in depleting)
        enough = system_size * max(enzyme.held_share for enzyme in depleting) / tolerance
        return [
            f"One molecule of enzyme holds much of {listing(names)}, which changes the dynamics. "
            f"Raise {option('system_size')} to {enough:.2g}, or leave out "
            f"{option('expand_enzymes')}."
        ]


def expand_enzymes(
    network: Network, scales: Mapping[str, Expr], pilot: Pilot, tolerance: float
) -> tuple[Network, Expansion]:
    """Rewrite each saturating law as mass action, if all of its terms can then be elementary.

    The network must be in counts already.
    """
    expander = _Expander(network, scales, pilot, tolerance)
    transitions, reactions = transition_ids(network), []
    for old in network.reactions:
        reactions += [old] if old.id in transitions else expander.expand(old)
    expanded = replace(
        network,
        species=(*network.species, *expander.species),
        parameters=(*network.parameters, *expander.parameters),
        reactions=tuple(reactions),
    )
    return expanded, Expansion(tuple(expander.enzymes), expander.parts)


@dataclass(frozen=True, slots=True)
class _EnzymeCycle:
    """One way to fire a term: what the enzyme binds, and what it then reacts with."""

    term: SaturatingTerm
    partners: tuple[str, ...]  # the species in the law of the catalysis, beside the enzyme
    ligand: str = ""  # what the enzyme has bound during catalysis
    holds: bool = False  # whether that is a molecule taken from the free pool


class _Expander:
    """Rewrites reactions one at a time, and collects the species and parameters that they need."""

    def __init__(
        self, network: Network, scales: Mapping[str, Expr], pilot: Pilot, tolerance: float
    ) -> None:
        self.species: list[Species] = []
        self.parameters: list[Parameter] = []
        self.enzymes: list[Enzyme] = []
        self.parts: dict[str, tuple[str, ...]] = {}
        self._network, self._scales, self._pilot = network, scales, pilot
        self._tolerance = tolerance
        self._taken = network.taken_ids()
        self._promoter_states = chain_of_states(network)
        self._amounts = {species.id for species in network.species if species.is_amount}
        varying = varying_ids(network)
        self._varies = dependence_on(varying)
        self._inline = rule_inliner(network, varying.difference(network.species_by_id))
        values = initial_values(network)
        self._evaluate = evaluator(values)
        self._in_pilot = evaluator(ChainMap(pilot.values, values))

    def expand(self, reaction: Reaction) -> list[Reaction]:
        """The elementary reactions that stand for this one, or itself if there are none."""
        law = self._inline(reaction.rate)
        terms = saturating_terms(law, self._amounts, self._varies, self._evaluate)
        changes = self._network.changes(reaction)
        if not terms or (len(terms) == 1 and not terms[0].denominator):
            return [reaction]
        if not all(c.is_Number and (c > 0 or c.is_Integer) for c in changes.values()):
            return [reaction]
        used = {name: -int(change) for name, change in changes.items() if change < 0}
        cycles = [cycle for term in terms if (cycle := self._best_cycle(term, used))]
        if len(cycles) < len(terms):
            return [reaction]

        # The source's id and label stay with the first term.
        ids = (reaction.id, *(claim_id(reaction.id, self._taken) for _ in cycles[1:]))
        self.parts[reaction.id] = ids
        reactions = []
        for name, cycle in zip(ids, cycles, strict=True):
            label = reaction.label if name == reaction.id else Label(reaction.label.name)
            rate = product(cycle.term.constant, *map(symbol, cycle.partners))
            part = replace(reaction, id=name, label=label, rate=rate, propensity=None)
            saturates = cycle.term.denominator
            reactions += self._cycle_reactions(part, cycle, reaction.id) if saturates else [part]
        return reactions

    def _best_cycle(self, term: SaturatingTerm, used: Mapping[str, int]) -> _EnzymeCycle | None:
        """The best way to fire a term by reactions of order 2 or less, if there is any.

        `used` has the number of molecules of each species that one firing consumes.
        """

        def fits(cycle: _EnzymeCycle) -> bool:
            present = (*cycle.partners, cycle.ligand) if cycle.holds else cycle.partners
            return len(cycle.partners) + bool(term.denominator) <= 2 and all(
                present.count(name) >= count for name, count in used.items()
            )

        def cycle_with(ligand: str, *, holds: bool) -> _EnzymeCycle:
            partners = list(term.species)
            partners.remove(ligand)
            return _EnzymeCycle(term, tuple(partners), ligand, holds)

        if term.denominator and any(name in self._promoter_states for name in term.species):
            return None
        ligands = [n for n, a in term.denominator if n in term.species and self._evaluate(a) > 0]
        holding = [cycle_with(name, holds=True) for name in ligands if used.get(name) == 1]
        cycles = (
            *(cycle for cycle in holding if self._held_share(cycle) <= self._tolerance),
            *(cycle_with(name, holds=False) for name in ligands),
            _EnzymeCycle(term, term.species),
            *holding,
        )
        return next(filter(fits, cycles), None)

    def _cycle_reactions(
        self, reaction: Reaction, cycle: _EnzymeCycle, reaction_id: str
    ) -> list[Reaction]:
        """Add an enzyme for one term, and return its bindings, unbindings and catalysis.

        `reaction` has the rate of the catalysis, but for the enzyme and its coefficient.
        """
        coefficients = dict(cycle.term.denominator)
        ligands = sorted(filter(None, coefficients), key=lambda name: name != cycle.ligand)
        states = {"": self._add_state(f"E_{reaction.id}", reaction_id, "", ligands[0])}
        for name in ligands:
            states[name] = self._add_state(f"{states['']}_{name}", reaction_id, name, ligands[0])
        turnover = product(cycle.term.constant, over=coefficients[cycle.ligand])
        off = self._add_unbinding_rate(states[""], cycle, reaction_id)

        steps, kinds = [], {}
        for ligand in ligands:
            empty, full, leaving = _participants(states[""]), _participants(states[ligand]), off
            if cycle.holds and ligand == cycle.ligand:
                # Catalysis empties the complex too. A partner counts at the middle of its range.
                middle = math.prod(self._peak_count(name) / 2 for name in cycle.partners)
                empty, leaving = _participants(states[""], ligand), off + number(middle) * turnover
            on = product(leaving, coefficients[ligand], over=coefficients[""])
            for kind, before, after, rate in (
                ("binding", empty, full, product(on, symbol(states[""]), symbol(ligand))),
                ("unbinding", full, empty, product(off, symbol(states[ligand]))),
            ):
                name = claim_id(f"{states[ligand]}_{kind}", self._taken)
                steps.append(Reaction(name, before, after, rate))
                kinds[name] = f"enzyme {kind}"

        substrate, working = cycle.ligand if cycle.holds else "", states[cycle.ligand]
        reactants, products = (
            tuple(part for part in side if part.species != substrate)
            for side in (reaction.reactants, reaction.products)
        )
        catalysis = replace(
            reaction,
            reactants=(*_participants(working), *reactants),
            products=(*_participants(states[""] if substrate else working), *products),
            modifiers=(),
            rate=product(reaction.rate, symbol(working), over=coefficients[cycle.ligand]),
        )
        held = self._held_share(cycle) if substrate else 0.0
        enzyme = Enzyme(reaction_id, reaction.id, tuple(states.values()), kinds, substrate, held)
        self.enzymes.append(enzyme)
        return [*steps, catalysis]

    def _add_state(self, wanted: str, reaction_id: str, ligand: str, neighbour: str) -> str:
        """Add the free enzyme, or its complex with `ligand`, in the compartment of `neighbour`."""
        name = claim_id(wanted, self._taken)
        label = Label(f"enzyme of {reaction_id}", sbo=_ENZYME)
        if ligand:
            label = Label(f"{label.name}, bound to {ligand}", sbo=_COMPLEX)
        home = self._network.species_by_id[neighbour].compartment
        self.species.append(Species(name, home, ZERO if ligand else ONE, True, label=label))
        return name

    def _add_unbinding_rate(self, enzyme: str, cycle: _EnzymeCycle, reaction_id: str) -> Expr:
        """Add an unbinding rate that outpaces catalysis and changes in what the enzyme reads."""
        # By ligand, and under "" the denominator's constant term.
        coefficients = {name: self._evaluate(a) for name, a in cycle.term.denominator}
        saturating = cycle.ligand or next((n for n in cycle.partners if coefficients.get(n)), "")
        peak_turnover = self._evaluate(cycle.term.constant) / coefficients[saturating]
        others = list(cycle.term.species)
        if saturating:
            others.remove(saturating)
        peak_turnover *= math.prod(map(self._peak_count, others))
        # Many bindings for each catalysis, and an equilibrium that comes early in the run.
        rates = [_BINDINGS * peak_turnover, 1 / self._pilot.horizon / self._tolerance]
        if cycle.holds and cycle.partners:  # so that catalysis hardly shifts that equilibrium
            rates.append(peak_turnover / 2 / self._tolerance)
        read = [n for n in coefficients if n and not (cycle.holds and n == cycle.ligand)]
        occupied = sum(coefficients[name] * self._count_course(name) for name in read)
        if np.ndim(occupied):  # so that the occupancy follows its ligands closely
            change = np.diff(np.log(coefficients[""] + occupied)) / np.diff(self._pilot.times)
            rates.append(peak_of(np.abs(change)) / self._tolerance)
        name = claim_id(f"{enzyme}_unbinding_rate", self._taken)
        label = Label(f"unbinding rate of the enzyme of {reaction_id}")
        self.parameters.append(Parameter(name, number(significant(max(rates), 2)), label=label))
        return symbol(name)

    def _held_share(self, cycle: _EnzymeCycle) -> float:
        """The substrate that the enzyme holds at the substrate's peak, as a share of that peak."""
        coefficients = dict(cycle.term.denominator)
        constant = self._evaluate(coefficients[""]) / self._evaluate(coefficients[cycle.ligand])
        return float(1 / (constant + peak_of(self._count_course(cycle.ligand))))

    def _count_course(self, name: str) -> Any:
        """A species' course in the pilot run, in molecules."""
        return np.maximum(self._pilot.values[name] * self._in_pilot(self._scales.get(name, ONE)), 0)

    def _peak_count(self, name: str) -> float:
        return max(significant(peak_of(self._count_course(name)), 2), 1.0)


def _participants(*names: str) -> tuple[Participant, ...]:
    return tuple(Participant(name, ONE) for name in names)
