"""From the table of genes to the levels and half-lives of the network's genes."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..._support.errors import warn
from ..._tables.layout import heading_key
from ..._tables.names.kind import TableKind
from ..._tables.names.read import read_name_table
from ..._tables.numbers import Cell, as_text, holds_number
from ..._tables.table import Column, Table
from ..records import LARGEST, SMALLEST
from ..spelling import gene_finder
from ..wording import counted, examples, share
from .cells import cell_error, name_in, number_at
from .choices import GENE_ROLES, Choices, chosen_headings, report_columns, title
from .gene_columns import HALF_LIVES, gene_columns, gene_role, minutes_in

_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)\.?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?([a-zµμ]+( ?(/|per) ?cell)?|-)[)\]]?|", re.IGNORECASE)


def read_genes(
    data: Any, names: Sequence[str], choices: Choices, notes: list[str], **reading: Any
) -> dict[str, dict[str, float]]:
    """The values that the table states for each of the named genes, by role."""
    table = _with_units_in_headings(
        read_name_table(_as_table(data), _kind(choices), notes, **reading)
    )
    roles = gene_columns(table, choices)
    report_columns(table, roles, notes)
    genes = roles.pop("gene")
    assert genes
    rows = _rows_by_gene(table, genes, names, notes)
    stated: dict[str, dict[str, float]] = {name: {} for name in rows}
    for role, column in roles.items():
        if column is None:
            continue
        value_at = _reader(table, column, role, notes)
        for name, places in rows.items():
            values = {value: at for at in places if (value := value_at(at)) is not None}
            if len(values) > 1:
                first, second, *_ = sorted(values.values())
                raise cell_error(
                    table,
                    column,
                    second,
                    f"{name!r} has another value in row {table.row_numbers[first]}. Keep one.",
                )
            if values:
                stated[name][role] = next(iter(values))
    return stated


def node_table(graph: Any) -> dict[Any, dict[str, Any]]:
    """The levels and half-lives among the attributes of a graph's nodes; empty if none has any."""
    known = {
        node: {key: v for key, v in data.items() if gene_role(str(key)) not in (None, "gene")}
        for node, data in graph.nodes(data=True)
    }
    return known if any(known.values()) else {}


def _kind(choices: Choices) -> TableKind:
    chosen = chosen_headings(choices, GENE_ROLES)
    return TableKind(
        title="The table of genes",
        name_columns=1,
        is_heading=lambda text: bool(gene_role(text)) or heading_key(text) in chosen,
        is_value=holds_number,
        other_sheet="To read another, save it as a file of its own.",
        header_remedy=lambda _: "head the columns with words such as gene, mrna and protein",
    )


def _as_table(data: Any) -> Any:
    """The data, with a mapping from each gene to its values made into rows."""
    if isinstance(data, Mapping) and data and all(isinstance(v, Mapping) for v in data.values()):
        if all(gene_role(str(key)) for key in data):  # by column, as DataFrame.to_dict() gives
            genes = dict.fromkeys(gene for column in data.values() for gene in column)
            data = {gene: {key: column.get(gene) for key, column in data.items()} for gene in genes}
        return [{"gene": gene, **values} for gene, values in data.items()]
    return data


def _with_units_in_headings(table: Table) -> Table:
    """The table, with a row of units under its header joined to the headings."""
    first = [as_text(column.cells[0]) for column in table.columns]
    has_unit = any(
        minutes_in(text) or re.search("molec|copies|pm", text, re.I) for text in first[1:]
    )
    if len(table.row_numbers) < 2 or not has_unit or not all(map(_UNIT.fullmatch, first)):
        return table
    columns = tuple(
        Column(f"{c.name} ({unit.strip('()[]')})" if unit else c.name, c.cells[1:], c.is_named)
        for c, unit in zip(table.columns, first, strict=True)
    )
    overlong = frozenset(at - 1 for at in table.overlong if at)
    return replace(table, columns=columns, row_numbers=table.row_numbers[1:], overlong=overlong)


def _rows_by_gene(
    table: Table, column: Column, names: Sequence[str], notes: list[str]
) -> dict[str, list[int]]:
    """The rows of each gene of the network. What is in only one of the two tables is reported."""
    listed = [name_in(cell) for cell in column.cells]
    find = gene_finder(names, listed)
    rows: dict[str, list[int]] = {}
    for at, name in enumerate(listed):
        if not name:
            raise cell_error(table, column, at, "the gene is missing. Name it, or remove the row.")
        if gene := find(name):
            rows.setdefault(gene, []).append(at)
    if not rows:
        raise column.error(
            f"{table.name} has none of the network's genes: it lists {examples(listed)}, and the "
            f"network {examples(names)}. Use the same names in both."
        )
    if respelt := [name for name in listed if find(name) not in (None, name)]:
        notes.append(
            f"{table.name} spells {counted(len(respelt), 'gene')} otherwise than the network does: "
            f"{respelt[0]!r} is taken for {find(respelt[0])!r}."
        )
    strangers = [name for name in dict.fromkeys(listed) if not find(name)]
    absent = [name for name in names if name not in rows]
    # A name in each list may be one gene, misspelt.
    report = warn if strangers and absent else notes.append
    if strangers:
        report(
            f"{table.name} has {counted(len(strangers), 'gene')} that the network does not have "
            f"({examples(strangers)}), which the model leaves out."
        )
    if absent:
        notes.append(
            f"{table.name} has no row for {share(len(absent), len(names), 'gene')} "
            f"({examples(absent)})."
        )
    return rows


def _reader(
    table: Table, column: Column, role: str, notes: list[str]
) -> Callable[[int], float | None]:
    """A function that gives the column's value in a row, in molecules or minutes."""
    units: Sequence[float | None] = [1.0] * len(column.cells)
    if role in HALF_LIVES:
        cells, units = zip(*map(_split_unit, column.cells), strict=True)
        units = [unit or minutes_in(column.name) for unit in units]
        column = replace(column, cells=cells)
        if any(unit is None and holds_number(c) for unit, c in zip(units, cells, strict=True)):
            notes.append(f"{table.name}: {title(column)} states no unit, so it is in minutes.")
    mark, may_be_zero = table.decimal_mark(column), role in ("mrna", "protein")

    def value_at(at: int) -> float | None:
        value = number_at(table, column, at, mark)
        if value is None or (value == 0 and may_be_zero):
            return value
        if not SMALLEST <= value <= LARGEST:
            fault = "is not above 0" if value <= 0 else "is too " + ("small", "large")[value > 1]
            remedy = "Correct it, or leave the cell empty for the default."
            raise cell_error(table, column, at, f"{value:g} {fault}. {remedy}")
        return value * (units[at] or 1.0)

    return value_at


def _split_unit(cell: Cell) -> tuple[Cell, float | None]:
    """A cell such as "2 h" as its number and the minutes in its unit."""
    found = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    minutes = found and minutes_in(found[2])
    return (found[1], minutes) if found and minutes else (cell, None)
