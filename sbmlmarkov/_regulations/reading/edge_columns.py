"""Which column of the table of regulations holds what: by choice, heading, content or place."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from ..._support.errors import warn
from ..._tables.numbers import Cell, as_text, holds_number
from ..._tables.table import Column, Table
from ..records import Sign
from ..wording import column_option
from .choices import (
    EDGE_ROLES,
    Choices,
    Roles,
    check_headings_differ,
    chosen_columns,
    free_columns,
    title,
)
from .headings import meaning_of
from .numeric_columns import assign_numbers, coded_signs, numbers_of
from .signs import points_backwards, sign_of, written_sign

_TRUE = ("true", "1", "yes")


def edge_columns(table: Table, choices: Choices, notes: list[str]) -> Roles:
    """The column of each role that has one."""
    roles = chosen_columns(table, choices, EDGE_ROLES)
    for role in EDGE_ROLES:
        if role not in roles and (found := _headed(table, roles, role)):
            roles[role] = found[0]
    check_headings_differ(table, roles, choices)
    _assign_names_by_place(table, roles)
    _check_names(table, roles, choices)
    if "sign" not in roles and (column := _sign_column(table, roles, notes)):
        roles["sign"] = column
    doubtful = [c for role in ("strength?", "sign?", "sites?") for c in _headed(table, roles, role)]
    unnamed = [c for c in _after_names(table, roles) if not c.is_named and _has_no_header(table)]
    assign_numbers(table, roles, [*doubtful, *unnamed], notes)
    if column := roles.get("sign"):
        roles["sign"] = coded_signs(table, column)
    return {role: roles.get(role) for role in EDGE_ROLES}


def is_sif(table: Table) -> bool:
    """Whether it is a file of Cytoscape's, whose rows have one gene, or a relation and targets."""
    has_suffix = table.path is not None and has_sif_suffix(table.path)
    return has_suffix and len(table.columns) > 2 and _has_no_header(table)


def has_sif_suffix(path: Path) -> bool:
    return path.suffix.lower() == ".sif"


def _has_no_header(table: Table) -> bool:
    return not any(column.is_named for column in table.columns)


def _headed(table: Table, roles: Roles, role: str) -> list[Column]:
    """The free columns whose headings stand for the role, the likeliest first."""
    meanings = {c: meaning_of(c.name) for c in free_columns(table, roles) if c.is_named}
    ranks = {c: meaning[1] for c, meaning in meanings.items() if meaning and meaning[0] == role}
    return sorted(ranks, key=ranks.__getitem__)


def _mostly(test: Callable[[Cell], object], column: Column) -> bool:
    filled = [cell for cell in column.cells if cell != ""]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def _after_names(table: Table, roles: Roles) -> list[Column]:
    last = max(table.columns.index(c) for c in (roles["regulator"], roles["target"]) if c)
    return [c for c in free_columns(table, roles) if table.columns.index(c) > last]


def _assign_names_by_place(table: Table, roles: Roles) -> None:
    """Take the first free columns for the regulator and the target, where no heading has told."""
    if not (missing := [role for role in ("regulator", "target") if role not in roles]):
        return
    free = free_columns(table, roles)
    if len(free) > len(missing) and _counts_the_rows(*free[:3]):
        free = free[1:]
    if len(missing) == 2 and len(free) > 2 and (is_sif(table) or _is_relation(*free[:3])):
        roles.setdefault("sign", free.pop(1))
    if len(free) < len(missing):
        raise table.error(
            f"{table.name} has no {missing[-1]} in any column. It needs a column of regulators "
            "and one of their targets."
        )
    roles.update(zip(missing, free, strict=False))
    if named := [(role, c) for role, c in zip(missing, free, strict=False) if c.is_named]:
        taken = " and ".join(f"{title(column)} for the {role}" for role, column in named)
        warn(
            f"{table.name} has no known heading for the {' or the '.join(missing)}, so it takes "
            f"{taken}. If that is wrong, choose a column, as in {column_option(missing[0], 2)}."
        )


def _counts_the_rows(first: Column, *others: Column) -> bool:
    """Whether the column numbers the rows. Genes may be numbered too, but then all of them are."""
    if first.is_named and first.name.casefold() not in ("id", "index", "no", "no.", "row"):
        return False
    if not first.is_numeric:
        return False
    is_blank_heading = not first.is_named and others[0].is_named
    are_names = not any(c.is_numeric or _mostly(written_sign, c) for c in others)
    return first.is_named or is_blank_heading or (first.is_row_numbers and are_names)


def _is_relation(first: Column, middle: Column, last: Column) -> bool:
    """Whether the columns read as "A activates B" or "A -1 B"."""
    if _mostly(written_sign, last) or (last.is_numeric and not first.is_numeric):
        return False
    is_coded = not first.is_numeric and set(numbers_of(middle) or [2]) <= {-1, 0, 1}
    return is_coded or _mostly(written_sign, middle)


def _check_names(table: Table, roles: Roles, choices: Choices) -> None:
    """Refuse a column of regulators or targets that evidently holds something else."""
    regulator, target = roles["regulator"], roles["target"]
    assert regulator and target
    for column in (target, *filter(None, [roles.get("sign")])):
        if _mostly(points_backwards, column):
            raise column.error(
                f"{table.name}: {title(column)} has relations that put the target first, such as "
                f"{next(filter(points_backwards, column.cells))!r}. Write each row as in "
                "'A activates B'."
            )
    for role, column, other in (("regulator", regulator, target), ("target", target, regulator)):
        values = numbers_of(column) or []
        are_values = any(value < 0 or not value.is_integer() for value in values) or (
            bool(values) and max(values) <= 1 and not _mostly(holds_number, other)
        )
        if role not in choices and (are_values or _are_signs(column)):
            raise column.error(
                f"{table.name}: {title(column)} holds {'numbers' if values else 'signs'} and not "
                f"genes, so it cannot be the {role}. Give a row for each regulation and not a "
                f"matrix, or choose the column, as in {column_option(role, 3)}."
            )


def _are_signs(column: Column) -> bool:
    """Whether the cells are signs. In a small model a gene may be called Activator or Rep."""
    return _mostly(lambda cell: written_sign(cell) and not any(map(str.isalpha, str(cell))), column)


def _sign_column(table: Table, roles: Roles, notes: list[str]) -> Column | None:
    """A column whose cells are signs, whatever its heading, or one made from two of flags."""
    flags = [_headed(table, roles, role)[:1] for role in ("activates?", "represses?")]
    if all(flags):
        (activates,), (represses,) = flags
        notes.append(f"{table.name}: the signs are from {activates.name!r} and {represses.name!r}.")
        cells = [
            "+" * (as_text(up).casefold() in _TRUE) + "-" * (as_text(down).casefold() in _TRUE)
            for up, down in zip(activates.cells, represses.cells, strict=True)
        ]
        return replace(activates, cells=cells)
    for column in _headed(table, roles, "sign?"):
        filled = [cell for cell in column.cells if cell != ""]
        known = [cell for cell in filled if sign_of(cell) and not holds_number(cell)]
        if 2 * len(known) >= len(filled) and _give_directions(known):
            return column
    for column in free_columns(table, roles):
        # Dashes alone may just as well fill a column that is empty, unless it is the third.
        is_third = not column.is_named and [column] == _after_names(table, roles)[:1]
        words = {cell for cell in column.cells if written_sign(cell) and cell != "-"}
        if _mostly(written_sign, column) and (is_third or _give_directions(words)):
            return column
    return None


def _give_directions(cells: Iterable[Cell]) -> bool:
    return any(sign_of(cell) is not Sign.UNKNOWN for cell in cells)
