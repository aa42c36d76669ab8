"""The columns that the user chose, and the report of those that were read."""

from collections.abc import Collection, Mapping
from typing import Any

from ..._support.errors import SbmlMarkovError, listing, suggestion, warn
from ..._support.numbers import wrong
from ..._tables.layout import heading_key
from ..._tables.table import Column, Table
from ..wording import column_option

EDGE_ROLES = ("regulator", "target", "sign", "strength", "sites")
GENE_ROLES = ("gene", "mrna", "protein", "mrna_half_life", "protein_half_life", "threshold")
_NEEDED = ("regulator", "target", "gene")

Choices = Mapping[str, str | None]  # a heading or a number from 1, by role; None for no column
Roles = dict[str, Column | None]


def checked_choices(columns: Any) -> dict[str, str | None]:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise wrong("columns", columns, "a mapping such as {'sign': 3}")
    choices = {}
    for given, column in columns.items():
        role, known = str(given).casefold().replace("-", "_"), (*EDGE_ROLES, *GENE_ROLES)
        if role not in known:
            hint = suggestion(role, known) or f" The roles are {', '.join(known)}."
            raise SbmlMarkovError(f"No column has the role {given!r}.{hint}", element="columns")
        if column is None and role in _NEEDED:
            raise SbmlMarkovError(
                f"The {role} needs a column. Give its heading or its number.", element="columns"
            )
        choices[role] = None if column is None else str(column)
    return choices


def chosen_headings(choices: Choices, roles: Collection[str]) -> set[str]:
    """The `heading_key` of each column that was chosen by its heading."""
    names = filter(None, map(choices.get, roles))
    return {heading_key(name) for name in names if not name.isdecimal()}


def chosen_columns(table: Table, choices: Choices, roles: Collection[str]) -> Roles:
    found: Roles = {}
    for role in filter(choices.__contains__, roles):
        name = choices[role]
        column = None if name is None else _column(table, name)
        if column and (rival := next((r for r in found if found[r] is column), None)):
            raise column.error(
                f"{table.name}: {title(column)} is given as both the {rival} and the {role}. "
                "Give each its own column."
            )
        found[role] = column
    return found


def _column(table: Table, name: str) -> Column:
    is_heading = any(column.name == name for column in table.columns)
    if name.isdecimal() and not is_heading and 0 < int(name) <= len(table.columns):
        return table.columns[int(name) - 1]
    return table.column(name)


def free_columns(table: Table, roles: Roles) -> list[Column]:
    """The columns that hold something and have no role yet."""
    taken = {column.name for column in roles.values() if column}
    return [c for c in table.columns if c.name not in taken and any(x != "" for x in c.cells)]


def title(column: Column) -> str:
    return f"the column {column.name!r}" if column.is_named else column.name


def choosing(table: Table, role: str, column: Column) -> str:
    """The option that gives the column this role."""
    place = [other.name for other in table.columns].index(column.name) + 1
    return column_option(role, column.name if column.is_named else place)


def check_headings_differ(table: Table, roles: Roles, chosen: Collection[str]) -> None:
    for role, column in roles.items():
        if column and role not in chosen and sum(c.name == column.name for c in table.columns) > 1:
            raise column.error(
                f"{table.name} has several columns called {column.name!r}. Rename all but one, "
                f"or choose one by its number, as in {column_option(role, 3)}."
            )


def report_columns(table: Table, roles: Roles, notes: list[str]) -> None:
    """Say which column has which role, and check that no stray separator has moved the cells."""
    unused = free_columns(table, roles)
    if table.overlong:
        where = f"{table.name}, row {table.row_numbers[min(table.overlong)]}"
        if table.columns[-1] not in unused:
            raise table.error(
                f"{where} has more cells than the header has names. Add a heading, or put quotes "
                "round a cell that holds the separator."
            )
        warn(f"{where} has more cells than the header has names. Those at its end were left out.")

    def short(column: Column) -> str:
        return repr(column.name) if column.is_named else column.name

    read = ", ".join(f"{role} from {short(column)}" for role, column in roles.items() if column)
    rest = f" Not used: {listing(map(short, unused))}." if unused else ""
    notes.append(f"{table.name} was read as: {read}.{rest}")
