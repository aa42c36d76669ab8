"""Writing promoters into a network: a species for each state, a reaction for each transition."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Add, Expr, Mul, Rational

from ..._counting.reactions.rate_rules import NetworkWithBalances, count_rules
from ..._counting.sizes import Sizes
from ..._detection.regulation import RegulatorKind, regulator_name
from ..._network.chains import BINDING_TERMS
from ..._network.expressions import dependence_on, evaluator
from ..._network.network import Chain, Label, Network, Participant, Reaction, Species, claim_id
from ..._network.operators import ONE, ZERO, number, symbol
from ..._network.products import product
from ..._network.valuation import Valuation
from ..._network.values import volume_of
from ..._support.errors import SbmlMarkovError, listing, suggestion
from ..options.records import STATIONARY
from ..selection import Selection
from .design import Design
from .subchain import JointState, SubchainTransition, joint_states

_GENE, _TRANSCRIPTION = 243, 183  # SBO terms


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
        states = self._add_states(design)
        for joint, state in states.items():
            for index, subchain in enumerate(design.subchains):
                for transition in subchain.transitions:
                    if transition.origin == joint[index]:
                        target = states[(*joint[:index], transition.target, *joint[index + 1 :])]
                        self._add_transition(design, transition, state, target)
        for producer in design.regulation.producers:
            self._replace_producer(design, producer, states)

    def _add_states(self, design: Design) -> dict[JointState, str]:
        """Add a species for each of a promoter's states, and return their ids."""
        name, settings = design.regulation.id, design.settings
        labels, states = {}, {}
        for joint in joint_states(design.subchains):
            parts = (sub.states[s].label for sub, s in zip(design.subchains, joint, strict=True))
            labels[joint] = "_".join(filter(None, parts))
            states[joint] = claim_id(f"P_{name}_{labels[joint]}", self._taken)
        start = next(iter(states))
        if settings.initial_state != STATIONARY:
            known = {text: joint for names in (labels, states) for joint, text in names.items()}
            if settings.initial_state not in known:
                raise SbmlMarkovError(
                    f"The promoter {name} has no state {settings.initial_state!r} to start in."
                    f"{suggestion(settings.initial_state, [*known, STATIONARY])} Its states are "
                    f"{listing(labels.values(), 12)}.",
                    element=name,
                )
            start = known[settings.initial_state]
        products = filter(None, map(self._base.species_by_id.get, design.regulation.products))
        home = next((species.compartment for species in products), self._base.compartments[0].id)
        for joint, state in states.items():
            count = number(design.copies if joint == start else 0)
            label = Label(f"promoter of {name}, state {labels[joint]}", sbo=_GENE)
            self._species.append(Species(state, home, count, is_amount=True, label=label))
        is_stationary = settings.initial_state == STATIONARY
        self._chains.append(Chain(name, tuple(states.values()), design.copies, is_stationary))
        return states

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

    def _replace_producer(
        self, design: Design, producer: str, states: Mapping[JointState, str]
    ) -> None:
        """Replace a producer's law by its unregulated remainder and a term per active state."""
        remainder = design.regulation.remainders.get(producer, ZERO)
        rates = list(self._synthesis_rates(design, producer, states))
        old = self._base.reactions_by_id.get(self._balances.get(producer, producer))
        if old is None:  # a rate rule that stays one
            terms = ((-rate if backward else rate) for _, rate, backward in rates)
            self._rules[producer] = Add(remainder, *terms)
            return
        is_rule, volume = producer in self._balances, volume_of(self._base, producer)
        new = [] if remainder == 0 else [replace(old, rate=volume * remainder)]
        for state, rate, backward in rates:
            sides = (old.products, old.reactants) if backward else (old.reactants, old.products)
            reactants, products = ((Participant(state, ONE), *side) for side in sides)
            # The source's id and label stay with what is left of it, or else with its first part.
            identifier, label = old.id, old.label
            if new or is_rule:
                suffix = state.removeprefix(f"P_{design.regulation.id}_")
                stem = f"{producer}_synthesis" if is_rule else old.id
                identifier = claim_id(f"{stem}_{suffix}", self._taken)
                label = Label(old.label.name, sbo=_TRANSCRIPTION)
            rate = product(volume, rate)
            part = Reaction(identifier, reactants, products, rate, label=label, part_of=old.part_of)
            new.append(part.weighted(-ONE) if backward else part)
            self.kinds[identifier] = "removal" if backward else "synthesis"
        self._replaced[old.id] = new

    def _synthesis_rates(
        self, design: Design, producer: str, states: Mapping[JointState, str]
    ) -> Iterator[tuple[str, Expr, bool]]:
        """Yield each state's id, its rate of synthesis, and whether that runs backward.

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
