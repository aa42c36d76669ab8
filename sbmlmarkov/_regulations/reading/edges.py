"""From the table of regulations to its rows as records."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..._support.display import option
from ..._support.errors import SbmlMarkovError, suggestion, warn
from ..._tables.cells import as_cell
from ..._tables.layout import heading_key
from ..._tables.names.kind import SPREADSHEET_ERROR, TableKind
from ..._tables.names.read import read_name_table
from ..._tables.numbers import as_text, holds_number
from ..._tables.table import Column, Table, is_path
from ..records import Sign, StatedEdge
from ..wording import column_option, counted
from .cells import cell_error, name_in, number_at
from .choices import (
    EDGE_ROLES,
    Choices,
    Roles,
    chosen_headings,
    free_columns,
    report_columns,
    title,
)
from .edge_columns import edge_columns, has_sif_suffix, is_sif
from .graphs import are_edges_with_data, edge_rows, graph_rows, is_graph
from .headings import allows_fractions, marks_a_header, meaning_of
from .numeric_columns import MOST_SITES
from .signs import sign_of, written_sign
from .strengths import effects

_SIGN_WORDS = ("activation", "activates", "repression", "represses", "inhibits", "unknown", "dual")


def read_edges(
    data: Any, choices: Choices, notes: list[str], **reading: Any
) -> tuple[list[StatedEdge], list[str]]:
    """The rows of a file, a graph or data in memory, and the genes that it lists by themselves.

    `reading` is for `read_name_table`.
    """
    nodes = [name_in(as_cell(node)) for node in data.nodes] if is_graph(data) else []
    table = read_name_table(_as_table(data, choices), _kind(data, choices), notes, **reading)
    roles = edge_columns(table, choices, notes)
    more_targets = free_columns(table, roles) if is_sif(table) else []
    report_columns(table, roles | {f"target {n}": c for n, c in enumerate(more_targets, 2)}, notes)
    regulators, targets = roles["regulator"], roles["target"]
    assert regulators and targets
    signs = _signs(table, roles["sign"])
    if column := roles["strength"]:
        stated = effects(table, column, signs, notes)
    else:
        stated = [(sign, None) for sign in signs]
    edges = []
    for at, (effect, sites) in enumerate(zip(stated, _sites(table, roles), strict=True)):
        regulator = _name(table, regulators, at, "regulator")
        if is_sif(table) and sum(column.cells[at] != "" for column in table.columns) == 1:
            nodes.append(regulator)
            continue
        for column in (targets, *(more for more in more_targets if more.cells[at] != "")):
            edges.append(StatedEdge(regulator, _name(table, column, at, "target"), *effect, sites))
    return edges, list(filter(None, nodes))


def _kind(data: Any, choices: Choices) -> TableKind:
    chosen = chosen_headings(choices, EDGE_ROLES)
    return TableKind(
        title="The table of regulations",
        name_columns=2,
        is_heading=lambda text: marks_a_header(text) or heading_key(text) in chosen,
        is_value=lambda cell: holds_number(cell) or bool(written_sign(cell)),
        other_sheet=f"Choose another with {option('sheet')}.",
        header_remedy=lambda has_header: f"use {option('header', has_header)}",
        has_titles=not (is_path(data) and has_sif_suffix(Path(data))),
    )


def _as_table(data: Any, choices: Choices) -> Any:
    """The data in a form that `read_name_table` takes."""
    if is_graph(data):
        return graph_rows(data)
    if isinstance(data, Mapping):
        if not (choices or any(meaning_of(str(key)) for key in data)):
            raise SbmlMarkovError(
                "The keys of this mapping are not the headings of a table. Give one with the keys "
                "'regulator' and 'target', or networkx.DiGraph(mapping) if it lists the targets "
                "of each regulator.",
                element="regulations",
            )
        return data
    is_array = hasattr(data, "shape") or hasattr(data, "columns") or hasattr(data, "read")
    if is_path(data) or is_array or not isinstance(data, Iterable):
        return data
    rows = list(data)
    return edge_rows(rows) if are_edges_with_data(rows) else rows


def _name(table: Table, column: Column, at: int, role: str) -> str:
    if name := name_in(column.cells[at]):
        return name
    cell = as_text(column.cells[at])
    fault = f"{cell!r} is no name for a {role}" if cell else f"the {role} is missing"
    hint = "" if table.path else " pandas reads a gene called NA as missing: give the file itself."
    raise cell_error(table, column, at, f"{fault}. Give the gene's name, or remove the row.{hint}")


def _signs(table: Table, column: Column | None) -> list[Sign]:
    if column is None:
        return [Sign.UNKNOWN] * len(table.row_numbers)
    signs = []
    for at, cell in enumerate(column.cells):
        if (sign := sign_of(cell)) is None:
            raise cell_error(
                table,
                column,
                at,
                f"{as_text(cell)[:40]!r} is not a sign.{suggestion(as_text(cell), _SIGN_WORDS)} "
                "Write +, - or ?, or a word such as activation or repression; or leave the column "
                f"out with {column_option('sign', None)}.",
            )
        signs.append(sign)
    if lost := [cell for cell in column.cells if SPREADSHEET_ERROR.fullmatch(as_text(cell))]:
        warn(
            f"{table.name}: {title(column)} has a spreadsheet's error, such as {lost[0]}, in "
            f"{counted(len(lost), 'row')}, where the sign is taken to be unknown. A spreadsheet "
            "takes + and - for formulas, so write activation and repression there."
        )
    return signs


def _sites(table: Table, roles: Roles) -> Iterator[float | None]:
    if (column := roles["sites"]) is None:
        yield from [None] * len(table.row_numbers)
        return
    mark, is_whole = table.decimal_mark(column), not allows_fractions(column.name)
    for at in range(len(column.cells)):
        sites = number_at(table, column, at, mark)
        if sites is not None and not (0 < sites <= MOST_SITES and (sites % 1 == 0 or not is_whole)):
            raise cell_error(
                table,
                column,
                at,
                f"{sites:g} is not a number of sites. Give a whole number from 1 to {MOST_SITES}, "
                "or head the column 'Hill coefficient' if it holds fractions.",
            )
        yield sites
