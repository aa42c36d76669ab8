"""The reactions of a regulatory network: each gene is transcribed, translated and decays."""

import math
from collections.abc import Iterator, Mapping, Sequence

import sympy
from sympy import Expr

from .._network.network import (
    Compartment,
    Label,
    Network,
    Parameter,
    Participant,
    Reaction,
    Species,
    UnitDefinition,
    UnitFactor,
    Units,
    claim_id,
)
from .._network.operators import ONE, number, symbol
from .._network.products import product, quick_power
from .._sbml.write.notes import notes_of
from .._support.errors import SbmlMarkovError, listing
from .ids import GeneIds, gene_ids, nearest_id
from .records import Edge, Gene
from .wording import counted

# Terms of the Systems Biology Ontology. By the first two, detection knows a gene of any name.
_TRANSCRIPTION, _RNA, _TRANSLATION, _DEGRADATION, _PROTEIN = 183, 250, 184, 179, 252

_PER_MINUTE = UnitFactor("second", -1.0, multiplier=60.0)
_UNITS = Units(
    substance="item",
    extent="item",
    time="minute",
    volume="dimensionless",
    definitions=(
        UnitDefinition("minute", (UnitFactor("second", multiplier=60.0),)),
        UnitDefinition("per_minute", (_PER_MINUTE,)),
        UnitDefinition("item_per_minute", (UnitFactor("item"), _PER_MINUTE)),
    ),
)
_SUMMARY = (
    "Made by sbmlmarkov from a table of regulations. Amounts are molecules, and time is in "
    "minutes. Each regulator R multiplies transcription by (K^n + fold R^n) / (K^n + R^n). The "
    "initial amounts are a steady state."
)
_MOST_DECADES = 300  # of a float
_HEADROOM = 3  # decades by which a regulator may rise in a run


def hill_network(
    title: str, genes: Sequence[Gene], edges: Sequence[Edge], assumptions: Sequence[str]
) -> Network:
    """The model whose steady state is the genes' levels, and which starts there."""
    taken: set[str] = set()
    by_name = {gene.name: gene for gene in genes}
    ids = gene_ids(by_name, taken)
    if renamed := [
        f"{name!r} is {ids[name].protein}" for name in by_name if name != ids[name].protein
    ]:
        assumptions = [
            *assumptions,
            f"The SBML id differs from the name for {counted(len(renamed), 'gene')}: "
            f"{listing(renamed, 3)}.",
        ]
    cell = claim_id("cell", taken)
    inputs: dict[str, dict[str, Edge]] = {name: {} for name in by_name}  # by the fold's id
    for edge in sorted(edges, key=lambda edge: (edge.target, edge.regulator)):
        fold = f"fold_{ids[edge.regulator].protein}_{ids[edge.target].protein}"
        inputs[edge.target][claim_id(fold, taken)] = edge
    regulators = {edge.regulator for edge in edges}

    species: list[Species] = []
    parameters: list[Parameter] = []
    reactions: list[Reaction] = []
    for gene in genes:
        own, folds = ids[gene.name], inputs[gene.name]
        species += _species(gene, own, cell)
        parameters += _rate_constants(gene, own, _regulation_at_start(folds, by_name))
        if gene.name in regulators:
            parameters.append(Parameter(own.threshold, number(gene.threshold), "item"))
        parameters += (Parameter(i, number(e.fold), "dimensionless") for i, e in folds.items())
        law = product(symbol(own.transcription_rate), *_hill_factors(folds, by_name, ids))
        modifiers = tuple(ids[edge.regulator].protein for edge in folds.values())
        reactions += _reactions(gene.name, own, law, modifiers)
    return Network(
        claim_id(nearest_id(title), taken),
        (Compartment(cell, ONE),),
        tuple(species),
        tuple(parameters),
        tuple(reactions),
        units=_UNITS,
        label=Label(title, notes_of([_SUMMARY, *assumptions])),
        assumptions=tuple(assumptions),
    )


def size_in_words(network: Network) -> str:
    """How many genes and regulations a network from `hill_network` has."""
    genes = [reaction for reaction in network.reactions if reaction.label.sbo == _TRANSCRIPTION]
    regulations = sum(len(reaction.modifiers) for reaction in genes)
    return f"{counted(len(genes), 'gene')}, {counted(regulations, 'regulation')}"


def _species(gene: Gene, ids: GeneIds, cell: str) -> Iterator[Species]:
    for identifier, level, label in (
        (ids.mrna, gene.mrna, Label(f"{gene.name} mRNA", sbo=_RNA)),
        (ids.protein, gene.protein, Label(gene.name, sbo=_PROTEIN)),
    ):
        yield Species(identifier, cell, number(level), is_amount=True, label=label)


def _rate_constants(gene: Gene, ids: GeneIds, regulation: float) -> Iterator[Parameter]:
    mrna_decay, decay = math.log(2) / gene.mrna_half_life, math.log(2) / gene.protein_half_life
    if not 10.0**-_MOST_DECADES < regulation < 10.0**_MOST_DECADES:
        raise SbmlMarkovError(
            f"The regulators of {gene.name!r} together change its transcription by more than a "
            "number can hold. Check their strengths and thresholds.",
            element=gene.name,
        )
    transcription = mrna_decay * gene.mrna / regulation
    yield Parameter(ids.transcription_rate, number(transcription), "item_per_minute")
    yield Parameter(ids.mrna_decay_rate, number(mrna_decay), "per_minute")
    yield Parameter(ids.translation_rate, number(decay * gene.proteins_per_mrna), "per_minute")
    yield Parameter(ids.decay_rate, number(decay), "per_minute")


def _regulation_at_start(folds: Mapping[str, Edge], genes: Mapping[str, Gene]) -> float:
    """The product of a gene's Hill factors, with each regulator at its level."""
    total = 1.0
    for edge in folds.values():
        regulator = genes[edge.regulator]
        scale = max(regulator.protein, regulator.threshold)
        free = (regulator.threshold / scale) ** edge.sites
        bound = (regulator.protein / scale) ** edge.sites
        total *= (free + edge.fold * bound) / (free + bound)
    return total


def _hill_factors(
    folds: Mapping[str, Edge], genes: Mapping[str, Gene], ids: Mapping[str, GeneIds]
) -> Iterator[Expr]:
    """The numerator of each regulator's factor, and the inverse of its denominator."""
    # Simulators multiply all numerators before they divide, which overflows for a gene with very
    # many sites. Such a gene gets the same factors in terms of R / K.
    decades = sum(edge.sites * _decades(genes[edge.regulator]) for edge in folds.values())
    for fold, edge in folds.items():
        regulator, sites = ids[edge.regulator], number(edge.sites)
        free = quick_power(symbol(regulator.threshold), sites)
        bound = quick_power(symbol(regulator.protein), sites)
        if decades > _MOST_DECADES:
            free, bound = ONE, product(bound, over=free)
        yield sympy.Add(free, product(symbol(fold), bound))
        yield quick_power(sympy.Add(free, bound), -ONE)


def _decades(regulator: Gene) -> float:
    """How far from 1 the regulator's level or threshold may be, in powers of ten."""
    highest = max(regulator.protein, regulator.threshold)
    return max(math.log10(highest) + _HEADROOM, -math.log10(regulator.threshold))


def _reactions(name: str, ids: GeneIds, law: Expr, regulators: tuple[str, ...]) -> list[Reaction]:
    mrna, protein = (Participant(ids.mrna, ONE),), (Participant(ids.protein, ONE),)

    def first_order(constant: str, species: str) -> Expr:
        return product(symbol(constant), symbol(species))

    return [
        Reaction(
            ids.transcription,
            (),
            mrna,
            law,
            modifiers=regulators,
            label=Label(f"transcription of {name}", sbo=_TRANSCRIPTION),
        ),
        Reaction(
            ids.mrna_decay,
            mrna,
            (),
            first_order(ids.mrna_decay_rate, ids.mrna),
            label=Label(f"decay of {name} mRNA", sbo=_DEGRADATION),
        ),
        Reaction(
            ids.translation,
            (),
            protein,
            first_order(ids.translation_rate, ids.mrna),
            modifiers=(ids.mrna,),
            label=Label(f"translation of {name}", sbo=_TRANSLATION),
        ),
        Reaction(
            ids.decay,
            protein,
            (),
            first_order(ids.decay_rate, ids.protein),
            label=Label(f"decay of {name}", sbo=_DEGRADATION),
        ),
    ]
