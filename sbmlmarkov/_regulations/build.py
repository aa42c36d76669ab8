"""The stages from the tables to the network."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .._network.network import Network
from .._support.display import option
from .._support.errors import SbmlMarkovError, held_warnings, warn
from .._tables.table import check_reading, is_path
from .defaults import complete_edges, complete_genes
from .hill_model import hill_network
from .reading.choices import GENE_ROLES, Choices
from .reading.edges import read_edges
from .reading.genes import node_table, read_genes
from .reading.graphs import is_graph
from .records import Defaults, StatedEdge
from .repeats import without_repeats
from .spelling import synonyms, warn_of_odd_names


@dataclass(frozen=True, slots=True)
class Reading:
    """The user's answers to what the tables may leave in doubt."""

    columns: Choices
    header: bool | None
    ignore_case: bool | None
    sheet: str | None
    decimal: str | None
    encoding: str | None


def build_network(regulations: Any, genes: Any, defaults: Defaults, reading: Reading) -> Network:
    """The Hill model. Its assumptions are the doubts, which are also warned of, and the notes."""
    if genes is None and is_graph(regulations):
        genes = node_table(regulations) or None
    _check_options(regulations, genes, reading)
    notes: list[str] = []
    with held_warnings() as doubts:
        names, stated = _read_network(regulations, reading, notes)
        values = {}
        if genes is not None:
            text = {"decimal": reading.decimal, "encoding": reading.encoding}
            values = read_genes(genes, names, reading.columns, notes, **text)
        edges = complete_edges(stated, defaults.unknown_sign, notes)
        completed = complete_genes(names, values, edges, defaults, notes)
    network = hill_network(_title(regulations), completed, edges, [*doubts, *notes])
    for doubt in doubts:
        warn(doubt)
    return network


def _check_options(regulations: Any, genes: Any, reading: Reading) -> None:
    check_reading(is_path(regulations), reading.sheet, reading.decimal, None)
    check_reading(is_path(regulations) or is_path(genes), None, None, reading.encoding)
    if genes is None and (roles := [role for role in GENE_ROLES if role in reading.columns]):
        raise SbmlMarkovError(
            f"The column for the {roles[0]} is in a table of genes, and there is none. Give it "
            f"with {option('genes')}.",
            element="columns",
        )


def _read_network(
    regulations: Any, reading: Reading, notes: list[str]
) -> tuple[list[str], list[StatedEdge]]:
    """The genes in the order in which they come up, and one edge for each regulation."""
    rows, others = read_edges(
        regulations,
        reading.columns,
        notes,
        header=reading.header,
        sheet=reading.sheet,
        decimal=reading.decimal,
        encoding=reading.encoding,
    )
    spelt = [name for row in rows for name in (row.regulator, row.target)] + others
    if same := synonyms(rows, spelt, reading.ignore_case, notes):
        rows = [
            replace(
                row,
                regulator=same.get(row.regulator, row.regulator),
                target=same.get(row.target, row.target),
            )
            for row in rows
        ]
    names = list(dict.fromkeys(same.get(name, name) for name in spelt))
    warn_of_odd_names(names)
    return names, without_repeats(rows, notes)


def _title(regulations: Any) -> str:
    if is_path(regulations):
        return Path(regulations).stem
    return (is_graph(regulations) and str(regulations.name)) or "network"
