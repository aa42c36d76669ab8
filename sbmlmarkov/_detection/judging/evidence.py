"""Whether the model takes a term for gene regulation or says that it is something else.

The tests run from the most specific statement to the vaguest, and the first that applies decides.
Each returns its reason as a clause for the user, or an empty string if it does not apply. A sign is
the end of such a clause, as in "has 'rna' in its name". A factor is a transcription factor.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

from sympy import Expr, Mul

from ..._network.expressions import identifiers
from ..._network.network import Compartment
from ..._network.operators import symbol
from ..candidates import Candidate, Producer, is_michaelis_menten
from ..regulation import Reading, regulator_ids, regulators_of
from ..scope import Scope
from . import vocabulary as topics
from .vocabulary import Description, Topic, describe, spell_term

_IS, _IS_NOT = ", which stands for gene expression", ", which is not gene expression"
_MAKES_RNA = "its product {name} is an RNA: it {sign}"
_TRANSLATION = "it is translation of {name}, which {sign}"
_MODIFIED = "its product {name} is a complex or a modified form: it {sign}"
_REST_OF_POOL = "it slows as {name} nears a total, so it converts one form into another"
_SIGNALLING = "its product {name} is switched on by phosphorylation, not made: it {sign}"
_SHORT_NOTES = 120  # characters; longer notes also talk about other things than their element


@dataclass(frozen=True, slots=True)
class Verdict:
    is_promoter: bool
    reason: str  # a clause


class Evidence:
    """Judges the candidates of one model by its names, annotations and structure."""

    def __init__(self, producers: list[Producer], scope: Scope) -> None:
        self._producers = producers
        self._scope = scope
        self._model = describe(scope.network.id, scope.network.label)
        self.description = cache(lambda name: describe(name, scope.network.quantities[name].label))

    def may_use_up_its_regulator(self, producer: Producer) -> bool:
        """Whether a reaction is worth reading although it saturates as an enzyme does."""
        names = self._possible_factors(producer) if producer.consumed else []
        return bool(names) and (
            any(map(self._is_factor, names)) or self._is_called_transcription(producer)
        )

    def judge(self, candidate: Candidate) -> Verdict:
        """Whether a term is gene regulation, and why. It is, unless something in the model says
        otherwise.
        """
        producer, reading = candidate.producer, candidate.reading
        reaction = _describe(producer)
        transcribed = self._transcription(producer)
        regulators = regulator_ids(reading.groups)
        factors = self._used_up_factors(candidate, regulators)
        called = topics.TRANSCRIPTION.in_name(reaction)
        called = called or _in_summary(topics.TRANSCRIPTION, reaction)
        synthesis = topics.SYNTHESIS.in_name(reaction)
        loss = topics.LOSS.declared(reaction) if producer.backward and not synthesis else ""
        other, products = topics.OTHER_PROCESS, producer.products
        for is_promoter, test in (
            (False, lambda: self._conversion(candidate, factors, bool(transcribed))),
            (True, lambda: transcribed),
            (False, lambda: self._other_mechanism(producer, reading)),
            (True, lambda: _about_reaction(called or topics.PROTEIN_SYNTHESIS.declared(reaction))),
            (False, lambda: _about_reaction(other.in_terms(reaction), _IS_NOT)),
            (False, lambda: "" if synthesis else _about_reaction(other.in_name(reaction))),
            (False, lambda: _about_reaction(loss)),
            (False, lambda: self._other_product(producer)),
            (False, lambda: self._population_model),
            (True, lambda: _about_reaction(synthesis)),
            (False, lambda: self._reason(products, topics.MODIFIED_FORM.declared, _MODIFIED)),
            (True, lambda: _about_reaction(topics.SYNTHESIS.in_terms(reaction))),
            (False, lambda: self._reason(products, topics.SIGNALLING.in_name, _SIGNALLING)),
            (False, lambda: self._catalysis(candidate, regulators)),
            (False, lambda: _other_annotation(reaction)),
            (False, lambda: self._activation(producer, reaction)),
            (False, lambda: self._per_capita(producer, reading)),
            (False, lambda: self._other_field),
            (True, lambda: factors and f"the model takes {factors[0]} for a transcription factor"),
        ):
            if reason := test():
                return Verdict(is_promoter, reason)
        return Verdict(True, "it is a synthesis term, and the model does not call it anything else")

    def _reason(self, names: Iterable[str], shows: Callable[[Description], str], form: str) -> str:
        """`form`, filled in for the first of the ids in which `shows` finds a sign."""
        for name in names:
            if sign := shows(self.description(name)):
                return form.format(name=name, sign=sign)
        return ""

    def _transcription(self, producer: Producer) -> str:
        """The reason if the reaction is annotated as transcription or makes an RNA."""
        annotated = _about_reaction(topics.TRANSCRIPTION.in_terms(_describe(producer)), _IS)
        return annotated or self._reason(producer.products, topics.RNA.declared, _MAKES_RNA)

    def _is_called_transcription(self, producer: Producer) -> bool:
        reason = self._transcription(producer) or topics.TRANSCRIPTION.in_name(_describe(producer))
        return bool(reason)

    def _possible_factors(self, producer: Producer) -> list[str]:
        """The reactants that are not what the products are made of."""
        products = list(map(self.description, producer.products))
        return [
            name
            for name in (*producer.consumed, *producer.supplied)
            if not topics.is_material(self.description(name), products)
        ]

    def _is_factor(self, name: str) -> bool:
        return bool(topics.TRANSCRIPTION_FACTOR.declared(self.description(name)))

    def _used_up_factors(self, candidate: Candidate, regulators: list[str]) -> list[str]:
        """The transcription factors that a gene's reaction lists as its reactants.

        The Hill laws of SimBiology and COPASI take their input from the reactants, and an arrow
        drawn from a factor to its target makes it one.
        """
        producer = candidate.producer
        names = self._possible_factors(producer)
        if names and self._is_called_transcription(producer):
            return [name for name in names if name in regulators or self._is_factor(name)]
        return [
            name
            for name in names
            if self._is_factor(name) or (name in regulators and self._are_nuclear(name, producer))
            if self._is_about_genes and not is_michaelis_menten(candidate.law, [name], self._scope)
        ]

    def _are_nuclear(self, reactant: str, producer: Producer) -> bool:
        species = self._scope.network.species_by_id
        homes = {species[name].compartment for name in (reactant, *producer.products)}
        return all(topics.NUCLEUS.declared(self.description(home)) for home in homes)

    def _catalysis(self, candidate: Candidate, regulators: list[str]) -> str:
        """The reason if it is `E -> E + P` at `V E / (K + E)`, a lumped step of a cascade."""
        producer = candidate.producer
        reaction = self._scope.network.reactions_by_id.get(producer.id)
        if not (reaction and len(regulators) == 1) or self._is_about_genes:
            return ""
        [name] = regulators
        is_enzyme = (
            [part.species for part in reaction.reactants] == [name]
            and name not in producer.products
            and not self._is_factor(name)
            and is_michaelis_menten(candidate.law, [name], self._scope)
            and all(output.activities.keys() == {(1,)} for output in candidate.reading.outputs)
        )
        products = map(self.description, producer.products)
        if is_enzyme and not any(
            topics.PROTEIN.in_name(p) or topics.REPORTER.in_name(p) for p in products
        ):
            return f"it is Michaelis-Menten in its catalyst {name}, and nothing mentions genes"
        return ""

    def _conversion(self, candidate: Candidate, factors: list[str], is_transcription: bool) -> str:
        """The reason if the producer turns one thing into another, and so is no synthesis."""
        producer, reading = candidate.producer, candidate.reading
        if candidate.objection:
            return candidate.objection
        regulators = regulator_ids(reading.groups)
        for name in (*producer.consumed, *producer.supplied):
            if name in regulators and name not in factors:
                return f"it saturates in its own reactant {name}, as an enzyme or a carrier does"
        inputs = [regulator.expression for regulator in regulators_of(reading.groups)]
        for name in producer.products:
            if any(self._is_rest_of_pool(part, name) for part in inputs):
                return _REST_OF_POOL.format(name=name)
        for name in producer.consumed:
            reactant = self.description(name)
            is_idle = name not in self._read_ids or (
                topics.GENE.declared(reactant) and name not in identifiers(candidate.law)
            )
            is_supply = is_transcription or topics.DUMMY.declared(reactant)
            if topics.RNA.declared(reactant) or not (is_idle or is_supply or name in factors):
                return f"it consumes {name}, so it is a conversion and not a synthesis"
        return ""

    def _other_product(self, producer: Producer) -> str:
        """The reason if none of the products can be a gene's."""
        reasons = [self._not_a_gene_product(name) for name in producer.products]
        return reasons[0] if all(reasons) else ""

    def _not_a_gene_product(self, name: str) -> str:
        if isinstance(self._scope.network.quantities[name], Compartment):
            return f"its product {name} is a compartment"
        product = self.description(name)
        is_protein = topics.PROTEIN.declared(product) or _in_summary(topics.PROTEIN, product)
        secreted = topics.SECRETED.declared(product) or _in_summary(topics.SECRETED, product)
        for sign, kind in (
            (_cell_sign(product), "a population of cells or organisms"),
            (not is_protein and topics.CHEMICAL.declared(product), "a small molecule"),
            (not is_protein and _in_summary(topics.CHEMICAL, product), "a small molecule"),
            (not is_protein and topics.NOT_A_SUBSTANCE.declared(product), "not a substance"),
            (not is_protein and topics.DNA.declared(product), "DNA"),
            (not topics.PROTEIN.in_name(product) and secreted, "secreted"),
        ):
            if sign:
                return f"its product {name} is {kind}: it {sign}"
        return ""

    def _other_mechanism(self, producer: Producer, reading: Reading) -> str:
        """The reason if the law's inputs show another mechanism, such as translation."""
        regulators = regulator_ids(reading.groups)
        for name in regulators:
            if self._scope.values[name] < 0 and name not in self._scope.rules:
                return f"its input {name} is negative, so it is not an amount of a regulator"
        scales = [Mul.make_args(output.prefactor) for output in reading.outputs]
        for name in producer.products:
            if all(any(self._is_rest_of_pool(part, name) for part in parts) for parts in scales):
                return _REST_OF_POOL.format(name=name)
        shared = [f.name for f in scales[0] if f.is_Symbol and all(f in other for other in scales)]
        factors = [name for name in shared if name in self._scope.network.quantities]
        is_needed = len(regulators) == 1 and all((0,) not in o.activities for o in reading.outputs)
        drivers = [*regulators, *factors]
        templates = drivers if is_needed else factors
        return (
            self._reason(templates, topics.RNA.declared, _TRANSLATION)
            or self._reason(drivers, _cell_sign, "it follows the population {name}, which {sign}")
            or self._reason(regulators, topics.CLOCK.in_name, "its input {name} {sign}")
        )

    def _is_rest_of_pool(self, expression: Expr, product: str) -> bool:
        """Whether the expression, or the rule that it names, has the form `total - product`."""
        while expression.is_Symbol and expression.name in self._scope.rules:
            expression = self._scope.rules[expression.name]
        return expression.is_Add and any(
            part.as_coeff_Mul()[0] < 0 and symbol(product) in Mul.make_args(part)
            for part in expression.args
        )

    def _activation(self, producer: Producer, reaction: Description) -> str:
        """The reason if it is called an activation. Without annotations that may mean a gene's."""
        is_annotated = all(self.description(name).terms for name in producer.products)
        return _about_reaction(topics.ACTIVATION.in_name(reaction)) if is_annotated else ""

    def _per_capita(self, producer: Producer, reading: Reading) -> str:
        """The reason if the rate is proportional to its product, in a model not about genes."""
        for name in producer.products:
            if all(symbol(name) in Mul.make_args(o.prefactor) for o in reading.outputs):
                return "" if self._is_about_genes else f"it is proportional to {name}, as growth is"
        return ""

    @cached_property
    def _read_ids(self) -> set[str]:
        laws = (producer.law for producer in self._producers)
        return set(identifiers(*laws, *self._scope.rules.values()))

    @cached_property
    def _is_about_genes(self) -> bool:
        genes = topics.GENE_NETWORK
        return bool(genes.declared(self._model) or genes.in_notes(self._model))

    @cached_property
    def _population_model(self) -> str:
        """The reason if a quarter or more of the products are cells, and no genes are named."""
        made = dict.fromkeys(name for producer in self._producers for name in producer.products)
        cells = [name for name in made if _cell_sign(self.description(name))]
        if 4 * len(cells) < len(made) or self._is_about_genes:
            return ""
        return f"the model is about populations, such as {cells[0]}, and does not mention genes"

    @cached_property
    def _other_field(self) -> str:
        """The reason if the model says that it is about another field, such as immunology."""
        other = topics.OTHER_FIELD
        if self._is_about_genes:
            return ""
        sign = other.declared(self._model) or other.in_notes(self._model)
        return sign and f"the model {sign} and does not mention genes"


def _describe(producer: Producer) -> Description:
    # A rate rule's id is its variable, which is looked at as the product.
    return describe("" if producer.id in producer.products else producer.id, producer.label)


def _about_reaction(sign: str, meaning: str = "") -> str:
    """The clause "the reaction ..." for a sign, or an empty string if there is no sign."""
    return sign and f"the reaction {sign}{meaning}"


def _other_annotation(reaction: Description) -> str:
    """The reason if the reaction has any Gene Ontology term. Those of genes are tested first."""
    other = next((term for term in reaction.terms if term.startswith("GO:")), "")
    return other and _about_reaction(f"is annotated {spell_term(other)}", _IS_NOT)


def _in_summary(topic: Topic, description: Description) -> str:
    """The sign of a topic in an element's notes, if they are short enough to be about it alone."""
    return topic.in_notes(description) if len(description.notes) <= _SHORT_NOTES else ""


def _cell_sign(description: Description) -> str:
    """The sign that an element is a population of cells or organisms, and not a protein or RNA."""
    if topics.PROTEIN.declared(description) or topics.RNA.declared(description):
        return ""
    return topics.CELL.declared(description)
