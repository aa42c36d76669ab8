"""Filling the gaps in the tables, with a sentence for each kind of gap."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from .._support.display import option
from .._support.errors import SbmlMarkovError, warn
from .records import DIRECTED, Defaults, Edge, Gene, Sign, StatedEdge
from .wording import counted, edge_examples, examples, share

UNKNOWN_SIGNS = ("activation", "repression", "omit")
_SHARED_RANGE = 10.0
_QUANTITIES = {
    "mrna": ("mRNA level", "molecules"),
    "protein": ("protein level", "molecules"),
    "mrna_half_life": ("mRNA half-life", "minutes"),
    "protein_half_life": ("protein half-life", "minutes"),
}


def complete_edges(stated: Sequence[StatedEdge], unknown_sign: str, notes: list[str]) -> list[Edge]:
    _note_signs(stated, unknown_sign, notes)
    kept = [edge for edge in stated if edge.sign in DIRECTED or unknown_sign != "omit"]
    regulators = Counter(edge.target for edge in kept)
    edges = []
    for edge in kept:
        sign = edge.sign if edge.sign in DIRECTED else Sign(unknown_sign)
        strength = edge.strength or _SHARED_RANGE ** (1 / regulators[edge.target])
        fold = strength if sign is Sign.ACTIVATION else 1 / strength
        if math.isinf(fold):
            raise SbmlMarkovError(
                f"The strength of {edge_examples([edge])} is infinite, which only a repressor's "
                "can be. Give the fold change, or mark it as a repression.",
                element=edge.target,
            )
        edges.append(Edge(edge.regulator, edge.target, fold, edge.sites or 1.0))
    if count := sum(edge.strength is None for edge in kept):
        notes.append(
            f"The strength is missing for {share(count, len(kept), 'regulation')}, so a gene's "
            f"regulators share a {_SHARED_RANGE:g}-fold range: each of m changes transcription "
            f"{_SHARED_RANGE:g}^(1/m)-fold."
        )
    if count := sum(edge.sites is None for edge in kept):
        notes.append(
            f"The number of sites is missing for {share(count, len(kept), 'regulation')}, so it "
            "is taken to be 1."
        )
    if max(regulators.values(), default=0) > 1:
        notes.append("The regulators of a gene bind independently, and their effects multiply.")
    return edges


def _note_signs(stated: Sequence[StatedEdge], unknown_sign: str, notes: list[str]) -> None:
    outcome = "left out" if unknown_sign == "omit" else f"taken as {unknown_sign}"
    for sign in (Sign.UNKNOWN, Sign.DUAL):
        if found := [edge for edge in stated if edge.sign is sign]:
            some = f" ({edge_examples(found)})" if len(found) < len(stated) else ""
            notes.append(
                f"The sign is {sign.value} for {share(len(found), len(stated), 'regulation')}"
                f"{some}, so each is {outcome} ({option('unknown_sign')})."
            )


def complete_genes(
    names: Sequence[str],
    stated: Mapping[str, Mapping[str, float]],
    edges: Sequence[Edge],
    defaults: Defaults,
    notes: list[str],
) -> list[Gene]:
    """Each gene with the values that are `stated` for it, by role, and defaults for the rest."""
    given = _with_consistent_zeros({name: stated.get(name, {}) for name in names}, notes)
    for role, (words, unit) in _QUANTITIES.items():
        if count := sum(role not in values for values in given.values()):
            notes.append(
                f"The {words} is missing for {share(count, len(names), 'gene')}, so it is taken "
                f"to be {getattr(defaults, role):,.10g} {unit} ({option(role)})."
            )
    genes = [_gene(name, values, defaults) for name, values in given.items()]
    regulators = {edge.regulator for edge in edges}
    if unset := [g for g in genes if g.name in regulators and "threshold" not in given[g.name]]:
        absent = ", or the default level where that is 0" * any(not g.protein for g in unset)
        notes.append(
            f"The threshold is missing for {share(len(unset), len(regulators), 'regulator')}, so "
            f"it is taken to be the regulator's protein level{absent}."
        )
    targets = {edge.target for edge in edges}
    if free := [name for name in names if name not in targets]:
        notes.append(
            f"Transcription is constant for the {counted(len(free), 'gene')} with no regulator "
            f"({examples(free)})."
        )
    return genes


def _with_consistent_zeros(
    stated: Mapping[str, Mapping[str, float]], notes: list[str]
) -> dict[str, dict[str, float]]:
    """The values, mended so that no protein is without mRNA, which is no steady state."""
    given = {name: dict(values) for name, values in stated.items()}
    without_mrna = [name for name, values in given.items() if values.get("mrna") == 0]
    if undetected := [name for name in without_mrna if given[name].get("protein")]:
        warn(
            f"There is protein but no mRNA for {counted(len(undetected), 'gene')} "
            f"({examples(undetected)}), so that 0 is taken for a missing value."
        )
    if off := [name for name in without_mrna if not given[name].get("protein")]:
        notes.append(
            f"The mRNA level is 0 for {counted(len(off), 'gene')} ({examples(off)}), so each is "
            "off: it has no protein, and a transcription rate of 0."
        )
    for name in undetected:
        del given[name]["mrna"]
    for name in off:
        given[name]["protein"] = 0.0
    return given


def _gene(name: str, given: Mapping[str, float], defaults: Defaults) -> Gene:
    values = {role: given.get(role, getattr(defaults, role)) for role in _QUANTITIES}
    mrna, protein = values["mrna"], values["protein"]
    return Gene(
        name,
        **values,
        threshold=given.get("threshold", protein or defaults.protein),
        proteins_per_mrna=protein / mrna if mrna else defaults.protein / defaults.mrna,
    )
