"""Writing promoters into a network: a species for each state, a reaction for each transition."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Add, Expr, Mul, Rational

from ..._counting.reactions.rate_rules import NetworkWithBalances, count_rules
from ..._counting.sizes import Sizes
from ..._detection.regulation import RegulatorKind, regulator_name, through_gate
from ..._network.chains import BINDING_TERMS
from ..._network.expressions import dependence_on, evaluator, nodes
from ..._network.network import Chain, Label, Network, Participant, Reaction, Species, claim_id
from ..._network.operators import ONE, ZERO, call, number, symbol
from ..._network.products import product
from ..._network.valuation import Valuation
from ..._network.values import volume_of
from ..._support.errors import SbmlMarkovError, listing, suggestion
from ..options.records import STATIONARY
from ..selection import Selection
from .design import Design
from .subchain import ActivityTable, JointState, Subchain, SubchainTransition, joint_states

_GENE, _TRANSCRIPTION = 243, 183  # SBO terms

_StateIds = dict[JointState, str]  # the species of one chain
_Rate = tuple[str, Expr, bool]  # the one state that it needs, if any; and whether it runs backward


@dataclass(frozen=True, slots=True)
class EmittedNetwork:
    """A network with its promoters written in, before it is changed to molecule counts."""

    model: NetworkWithBalances
    kinds: Mapping[str, str]  # the kind of each new reaction, by id
    power_laws: frozenset[str]  # concerted bindings, in which X^2 must not become X (X - 1)


def emit_promoters(selection: Selection, sizes: Sizes, designs: Sequence[Design]) -> EmittedNetwork:
    """The source network with each design in place of its Hill terms, still in the source's units.

    A rate rule that a gene feeds becomes reactions first, so that its molecules can be counted.
    """
    source = selection.model.network.with_a_compartment() if designs else selection.model.network
    producers = [name for design in designs for name in design.original.producers]
    model = count_rules(source, sizes, selection.model.pilot, [*producers, *selection.abundance])
    emitter = _Emitter(model, designs, selection.model.valuation, sizes)
    network, power_laws = emitter.network(), frozenset(emitter.power_laws)
    return EmittedNetwork(replace(model, network=network), emitter.kinds, power_laws)


class _Emitter:
    """Collects the species and reactions of the designs, which `network` adds to the source's."""

    def __init__(
        self, model: NetworkWithBalances, designs: Sequence[Design], source: Valuation, sizes: Sizes
    ) -> None:
        self.kinds: dict[str, str] = {}
        self.power_laws: set[str] = set()
        self._base, self._sizes = model.network, sizes
        self._balances = model.balances
        self._parameters = [parameter for design in designs for parameter in design.parameters]
        self._taken = self._base.taken_ids() | {parameter.id for parameter in self._parameters}
        self._evaluate, self._varies = evaluator(source.initial), dependence_on(source.varying)
        self._replaced: dict[str, list[Reaction]] = {}
        self._rules: dict[str, Expr] = {}
        self._species: list[Species] = []
        self._transitions: list[Reaction] = []
        self._chains: list[Chain] = []
        for design in designs:
            self._add_promoter(design)

    def network(self) -> Network:
        base = self._base
        kept = (new for old in base.reactions for new in self._replaced.get(old.id, [old]))
        return replace(
            base,
            species=(*base.species, *self._species),
            parameters=(*base.parameters, *self._parameters),
            reactions=(*kept, *self._transitions),
            rate_rules=tuple(
                replace(r, expression=self._rules.get(r.variable, r.expression))
                for r in base.rate_rules
            ),
            chains=tuple(self._chains),
        )

    def _add_promoter(self, design: Design) -> None:
        parts = [[own] for own in design.subchains] if design.is_compact else [design.subchains]
        chains = self._add_chains(design, parts)
        for subchains, states in zip(parts, chains, strict=True):
            for joint, state in states.items():
                for index, subchain in enumerate(subchains):
                    for transition in subchain.transitions:
                        if transition.origin == joint[index]:
                            target = (*joint[:index], transition.target, *joint[index + 1 :])
                            self._add_transition(design, transition, state, states[target])
        for producer in design.regulation.producers:
            self._replace_producer(design, producer, chains)

    def _add_chains(self, design: Design, parts: Sequence[Sequence[Subchain]]) -> list[_StateIds]:
        """Add a chain for each part of the promoter, with a species for each of its states."""
        name, wanted = design.regulation.id, design.settings.initial_state
        labels: dict[str, str] = {}
        chains: list[_StateIds] = [{} for _ in parts]
        for subchains, states in zip(parts, chains, strict=True):
            for joint in joint_states(subchains):
                words = (sub.states[s].label for sub, s in zip(subchains, joint, strict=True))
                label = "_".join(filter(None, words))
                states[joint] = claim_id(f"P_{name}_{label}", self._taken)
                labels[states[joint]] = label
        known = {label: state for state, label in labels.items()} | {s: s for s in labels}
        if wanted != STATIONARY and wanted not in known:
            raise SbmlMarkovError(
                f"The promoter {name} has no state {wanted!r} to start in."
                f"{suggestion(wanted, [*known, STATIONARY])} Its states are "
                f"{listing(labels.values(), 12)}.",
                element=name,
            )
        products = filter(None, map(self._base.species_by_id.get, design.regulation.products))
        home = next((species.compartment for species in products), self._base.compartments[0].id)
        for place, states in enumerate(chains, start=1):
            ids = tuple(states.values())
            start = known[wanted] if wanted != STATIONARY and known[wanted] in ids else ids[0]
            for state in ids:
                count = number(design.copies if state == start else 0)
                title = Label(f"promoter of {name}, state {labels[state]}", sbo=_GENE)
                self._species.append(Species(state, home, count, is_amount=True, label=title))
            chain = Chain(name, ids, design.copies, wanted == STATIONARY)
            part = replace(chain, id=f"{name}, chain {place}", part_of=name)
            self._chains.append(part if design.is_compact else chain)
        return chains

    def _add_transition(
        self, design: Design, transition: SubchainTransition, state: str, target: str
    ) -> None:
        reactants, products = [Participant(state, ONE)], [Participant(target, ONE)]
        if design.settings.sequestration:
            for participant in self._sequestered(design, transition):
                (reactants if transition.kind == "binding" else products).append(participant)
        part_of = []
        for producer in design.regulation.producers if transition.transcribes else ():
            products += (made := self._transcripts(design, producer))
            if producer not in self._balances:
                part_of.append((producer, 1 / self._sizes.symbol_of(made[0].species)))
        suffix = target.removeprefix(f"P_{design.regulation.id}_")
        identifier = claim_id(f"{state}_to_{suffix}", self._taken)
        label = Label(sbo=BINDING_TERMS.get(transition.kind))
        rate = product(transition.rate, symbol(state))
        reaction = Reaction(identifier, tuple(reactants), tuple(products), rate, label=label)
        self._transitions.append(replace(reaction, part_of=tuple(part_of)))
        self.kinds[identifier] = "synthesis" if transition.transcribes else transition.kind
        if transition.is_power_law:
            self.power_laws.add(identifier)

    def _sequestered(self, design: Design, transition: SubchainTransition) -> Iterator[Participant]:
        """The regulator molecules that a transition takes from the free pool or gives back."""
        fault = "its sites do not bind one by one" if transition.kind == "switching" else ""
        for regulator, count in transition.bound:
            species = self._base.species_by_id.get(getattr(regulator.expression, "name", ""))
            is_species = regulator.kind is RegulatorKind.SPECIES
            if not is_species or species is None or species.initial is None:
                fault = f"{regulator_name(regulator)} is not a single species free of rules"
            elif any(rule.variable == species.id for rule in self._base.rate_rules):
                fault = f"{species.id} follows a rate rule"
            elif count % 1:
                fault = f"a transition binds {abs(count):g} molecules of {species.id}"
            else:
                yield Participant(species.id, number(abs(count)))
        if fault:
            raise SbmlMarkovError(
                f"The promoter {design.regulation.id} cannot sequester its regulators, because "
                f"{fault}. Remove its sequestration setting.",
                element=design.regulation.id,
            )

    def _transcripts(self, design: Design, producer: str) -> list[Participant]:
        """The products that a transcribing transition makes in place of this producer."""
        reaction = self._base.reactions_by_id.get(self._balances.get(producer, producer))
        changes = {} if reaction is None else self._base.changes(reaction)
        if not changes or not all(self._evaluate(change) > 0 for change in changes.values()):
            raise SbmlMarkovError(
                f"A transition of {design.regulation.id} cannot transcribe, because {producer} "
                "does more than make countable molecules. Let a state transcribe instead.",
                element=design.regulation.id,
            )
        return [Participant(*item) for item in changes.items()]

    def _replace_producer(self, design: Design, producer: str, chains: list[_StateIds]) -> None:
        """Replace a producer's law by its unregulated remainder and a term per active state."""
        remainder = design.regulation.remainders.get(producer, ZERO)
        if design.is_compact:
            rates = list(_compact_rates(design, producer, chains))
        else:
            rates = list(self._synthesis_rates(design, producer, chains[0]))
        old = self._base.reactions_by_id.get(self._balances.get(producer, producer))
        if old is None:  # a rate rule that stays one
            terms = ((-rate if backward else rate) for _, rate, backward in rates)
            self._rules[producer] = Add(remainder, *terms)
            return
        is_rule, volume = producer in self._balances, volume_of(self._base, producer)
        new = [] if remainder == 0 else [replace(old, rate=volume * remainder)]
        for state, rate, backward in rates:
            sides = (old.products, old.reactants) if backward else (old.reactants, old.products)
            catalyst = (Participant(state, ONE),) if state else ()
            reactants, products = ((*catalyst, *side) for side in sides)
            # The source's id and label stay with what is left of it, or else with its first part.
            identifier, label = old.id, old.label
            if new or is_rule:
                suffix = state.removeprefix(f"P_{design.regulation.id}_") or "regulated"
                stem = f"{producer}_synthesis" if is_rule else old.id
                identifier = claim_id(f"{stem}_{suffix}", self._taken)
                label = Label(old.label.name, sbo=_TRANSCRIPTION)
            rate = product(volume, rate)
            part = Reaction(identifier, reactants, products, rate, label=label, part_of=old.part_of)
            new.append(part.weighted(-ONE) if backward else part)
            self.kinds[identifier] = "removal" if backward else "synthesis"
        self._replaced[old.id] = new

    def _synthesis_rates(self, design: Design, producer: str, states: _StateIds) -> Iterator[_Rate]:
        """Yield the rate of synthesis of each state.

        Outputs that differ only by a constant factor are added up, so as to be one reaction.
        """
        pairs = zip(design.regulation.outputs, design.activities, strict=True)
        outputs = [(output, own) for output, own in pairs if output.producer == producer]
        # The copies share the source's rate, but each has the rates that a chain states.
        share = ONE if design.settings.chain else Rational(1, design.copies)
        for joint, state in states.items():
            merged: dict[tuple[Expr, bool], list[Expr]] = {}
            for output, activities in outputs:
                if (activity := activities[joint]) != 0:
                    factors = Mul.make_args(output.prefactor)
                    varying = product(*filter(self._varies, factors))
                    constant = product(activity, *itertools.filterfalse(self._varies, factors))
                    merged.setdefault((varying, output.backward), []).append(constant)
            for (varying, backward), constants in merged.items():
                rate = product(share, Add(*constants), varying, symbol(state))
                yield state, rate, backward


def _compact_rates(design: Design, producer: str, chains: list[_StateIds]) -> Iterator[_Rate]:
    """Yield a rate for each state of an output that reads one chain, and one for any other."""

    def terms(table: ActivityTable) -> Iterator[tuple[list[str], Expr]]:
        for joint, activity in table.activities.items():
            states = [chains[chain][s,] for chain, s in zip(table.subchains, joint, strict=True)]
            if activity != 0:
                yield states, product(activity, *map(symbol, states))

    for output, tables in zip(design.regulation.outputs, design.tables, strict=True):
        if output.producer != producer:
            continue
        if len(output.groups) == 1:
            for (state,), term in terms(tables[0]):
                yield state, product(output.prefactor, term), output.backward
            continue
        levels = [Add(*(term for _, term in terms(table))) for table in tables]
        activity = through_gate(output.gate, levels) if output.inputs else levels[0]
        if any(node.is_Number and node < 0 for node in nodes(output.gate)):
            activity = call("max", ZERO, activity)  # so that it is not split into a gain and a loss
        yield "", product(output.prefactor, activity), output.backward
