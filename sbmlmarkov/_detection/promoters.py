"""Grouping candidates into genes, and making each gene's `Regulation`."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from math import isclose

from scipy.cluster.hierarchy import DisjointSet

from .._network.expressions import children, identifiers, nodes
from .._network.operators import is_call, is_condition, symbol
from .._support.errors import listing
from .candidates import Candidate
from .judging.evidence import Evidence
from .judging.vocabulary import GENE, REPORTER
from .logic import MIXED, Logic
from .regulation import Regulation, RegulatorKind, SiteGroup, regulators_of
from .scope import Scope


@dataclass(frozen=True, slots=True)
class Gene:
    """The candidates that share one promoter, with sentences that say why they do."""

    terms: list[Candidate]
    notes: list[str]


def genes_of(terms: list[Candidate], evidence: Evidence, scope: Scope) -> list[Gene]:
    """Group the candidates into genes. Equal curves are not enough, as genes are independent."""
    linked = DisjointSet(range(len(terms)))
    notes: list[tuple[int, str]] = []
    for first, second, why in _sharing_pairs(terms, evidence, scope):
        if linked.merge(first, second):
            names = f"{terms[first].producer.id} and {terms[second].producer.id}"
            notes.append((first, f"{names} share one promoter, because {why}."))

    genes: dict[int, Gene] = {}
    for index, term in enumerate(terms):
        genes.setdefault(linked[index], Gene([], [])).terms.append(term)
    for index, note in notes:
        genes[linked[index]].notes.append(note)
    return list(genes.values())


def naming_product(gene: Gene, evidence: Evidence) -> str:
    """The product after which a gene is named: the first that is not a reporter, if any."""
    products = [name for term in gene.terms for name in term.producer.products]
    if len(products) == 1:
        return products[0]
    return min(products, key=lambda name: bool(REPORTER.declared(evidence.description(name))))


def regulation_of(gene: Gene, name: str, reasons: Mapping[str, str], scope: Scope) -> Regulation:
    """Merge a gene's readings into one record. `reasons` says why each producer is converted."""
    producers = [term.producer for term in gene.terms]
    keys = {term.producer.id: _group_keys(term.reading.groups) for term in gene.terms}
    distinct = dict.fromkeys(key for own in keys.values() for key in own)
    merged = {key: place for place, key in enumerate(distinct)}
    groups = tuple(group for group, _ in merged)
    outputs = tuple(
        replace(
            output.renumbered([merged[key] for key in keys[term.producer.id]].__getitem__),
            producer=term.producer.id,
            backward=term.producer.backward,
        )
        for term in gene.terms
        for output in term.reading.outputs
    )
    logic = Logic(groups, outputs, scope)
    effects = logic.effects()
    notes = [*gene.notes, *dict.fromkeys(n for t in gene.terms for n in _assumptions(t, scope))]
    if MIXED in effects.values() and len(outputs) > 1:
        factors = listing(scope.variables_in(*(output.prefactor for output in outputs)))
        for regulator, effect in logic.effects_at_start().items():
            if effects[regulator] != effect != MIXED:
                effects[regulator] = effect
                notes.append(
                    f"{regulator} {effect} at the initial {factors}, but not at all levels."
                )
    gated = None
    if any(term.reading.gated for term in gene.terms):
        terms = [replace(term, reading=term.reading.gated or term.reading) for term in gene.terms]
        gated = regulation_of(Gene(terms, gene.notes), name, reasons, scope)
    return Regulation(
        id=name,
        producers=tuple(producer.id for producer in producers),
        products=tuple(dict.fromkeys(product for s in producers for product in s.products)),
        groups=groups,
        outputs=outputs,
        remainders={
            term.producer.id: -rest if term.producer.backward else rest
            for term in gene.terms
            for rest in [term.reading.remainder]
        },
        logic=logic.name(effects),
        effects=effects,
        exponent_ids=scope.with_definers([n for t in gene.terms for n in t.reading.exponent_ids]),
        evidence=tuple(reasons[producer.id] for producer in producers),
        notes=tuple(notes),
        gated=gated,
    )


def _group_keys(groups: tuple[SiteGroup, ...]) -> list[tuple[SiteGroup, int]]:
    """Number a term's equal groups, so that they stay apart but merge with another term's."""
    seen = {group: count() for group in groups}
    return [(group, next(seen[group])) for group in groups]


def _sharing_pairs(
    terms: list[Candidate], evidence: Evidence, scope: Scope
) -> Iterator[tuple[int, int, str]]:
    """The pairs of terms that share a promoter, as two indices and a clause that says why."""
    first_with: dict[Hashable, int] = {}
    same_sites: dict[Hashable, list[int]] = {}
    for index, term in enumerate(terms):
        sites = frozenset(term.reading.groups)
        same_sites.setdefault(sites, []).append(index)
        keys: list[tuple[Hashable, str]] = [
            (group, f"both make {product} from the same sites")
            for product in term.producer.products
            for group in term.reading.groups
        ]
        keys += [(sites, f"both read the rule for {name}") for name in sorted(term.rules)]
        genes = _gene_species(term, evidence, scope)
        keys += [(sites, f"both read the gene {name}") for name in genes]
        for key in keys:
            if first_with.setdefault(key, index) != index:
                yield first_with[key], index, key[1]

    for alike in same_sites.values():
        reporters = [i for i in alike if len(alike) > 1 and _is_reporter(terms[i], evidence)]
        # Two reporters are there to measure independent noise, so they stay apart.
        if len(reporters) == 1:
            reporter = terms[reporters[0]]
            others = (index for index in alike if index != reporters[0])
            twins = [index for index in others if _same_curve(terms[index], reporter, scope)]
            if len(twins) == 1:
                why = f"{listing(reporter.producer.products)} is a reporter with the same function"
                yield twins[0], reporters[0], why


def _gene_species(term: Candidate, evidence: Evidence, scope: Scope) -> list[str]:
    """The reactants and prefactor species of a term that the model calls genes."""
    read = identifiers(*(output.prefactor for output in term.reading.outputs))
    return [
        name
        for name in (*term.producer.consumed, *term.producer.supplied, *read)
        if name in scope.network.species_by_id and GENE.declared(evidence.description(name))
    ]


def _is_reporter(term: Candidate, evidence: Evidence) -> bool:
    return all(REPORTER.declared(evidence.description(name)) for name in term.producer.products)


def _same_curve(first: Candidate, second: Candidate, scope: Scope) -> bool:
    """Whether two terms with the same site groups have the same activities, up to a factor."""

    def profile(term: Candidate) -> dict[Hashable, float]:
        levels: dict[Hashable, float] = {
            (index, states): scope.initial(activity)
            for index, table in enumerate(t for o in term.reading.outputs for t in o.tables)
            for states, activity in table.activities.items()
        }
        highest = max(levels.values()) or 1.0
        return {key: level / highest for key, level in levels.items()}

    ours, theirs = profile(first), profile(second)
    return ours.keys() == theirs.keys() and all(isclose(ours[key], theirs[key]) for key in ours)


def _assumptions(term: Candidate, scope: Scope) -> Iterator[str]:
    """Sentences for the user on what reading the term as a promoter takes for granted."""
    for regulator in regulators_of(term.reading.groups):
        names = listing(regulator.ids)
        if regulator.kind is RegulatorKind.EXPONENTIAL:
            yield f"The sigmoid of {names} is a switch between two states, not a binding step."
        elif is_call(regulator.expression, "delay"):
            yield f"The promoter reads {names} with a delay."
        if regulator.is_signed:
            what = names if regulator.expression.is_Symbol else f"made of {names}"
            yield f"The regulator {what} is assumed never to be negative."
        if used_up := [name for name in regulator.ids if name in term.producer.consumed]:
            yield (
                f"{term.producer.id} uses up {listing(used_up)} with each product, as the source "
                "does. To keep a regulator, list it as a modifier."
            )
    if zeros := scope.zeros_in(*map(symbol, sorted(term.reading.exponent_ids))):
        yield f"With {listing(zeros)} at 0, part of the denominator gives no state."
    for output in term.reading.outputs:
        conditions = filter(is_condition, nodes(output.prefactor))
        compared = [part for condition in conditions for part in children(condition)]
        if any(scope.saturates(scope.rules.get(getattr(p, "name", ""), p)) for p in compared):
            yield f"The condition in {term.producer.id} reads the source's curve, not the promoter."
        if scope.can_regulate(output.prefactor) and not scope.is_nonnegative(output.prefactor):
            yield f"The prefactor in {term.producer.id} is assumed never to be negative."
