"""What a column of numbers is, where its heading leaves a doubt or it has none.

Such a column may hold signs, fold changes, confidences or ids of papers. Whatever is made of it is
reported.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from ..._support.errors import warn
from ..._tables.numbers import evident_mark, is_missing, number_in
from ..._tables.table import Column, Table
from ..records import Sign
from ..wording import column_option
from .choices import Roles, choosing, title
from .headings import meaning_of
from .signs import sign_of

MOST_SITES = 20
_LARGEST_TYPICAL_FOLD = 100  # ids and scores out of 1,000 are larger


def numbers_of(column: Column) -> list[float] | None:
    """The numbers in a column, or None if it has none, or has words too."""
    mark = evident_mark(column.cells) or "."
    values = [number_in(cell, mark) for cell in column.cells if not is_missing(cell)]
    numbers = [value for value in values if value is not None]
    return numbers if numbers and len(numbers) == len(values) else None


def assign_numbers(table: Table, roles: Roles, columns: Sequence[Column], notes: list[str]) -> None:
    """Give roles to those of the doubtful columns whose numbers bear one out."""
    previous = roles.get("sign") or roles["target"]
    for column in columns:
        is_next = table.columns[table.columns.index(column) - 1] is previous
        # Without a header the order is sign, strength and sites, and a strength may be left empty.
        follows_strength = previous is roles.get("strength") and is_next
        is_sites = meaning_of(column.name) == ("sites?", 0) or (
            not column.is_named and (follows_strength or _follows_empty(table, column, roles))
        )
        if (values := numbers_of(column)) is None or not (column.is_named or is_next or is_sites):
            continue
        if is_sites:
            _assign_sites(table, roles, column, values)
        else:
            _assign_sign_or_strength(table, roles, column, values, notes)
        if column in roles.values():
            previous = column


def _follows_empty(table: Table, column: Column, roles: Roles) -> bool:
    """Whether it is the fifth column, after one of strengths with no value in it."""
    is_fifth = table.columns.index(column) == 4 and roles["target"] in table.columns[1:3]
    return is_fifth and all(map(is_missing, table.columns[3].cells))


def _assign_sites(table: Table, roles: Roles, column: Column, values: list[float]) -> None:
    if "sites" not in roles and all(1 <= value <= MOST_SITES for value in values):
        roles["sites"] = column
        _warn_taken(table, column, "numbers of sites", "sites")


def _assign_sign_or_strength(
    table: Table, roles: Roles, column: Column, values: list[float], notes: list[str]
) -> None:
    where, distinct = f"{table.name}: {title(column)}", set(values)
    needs_sign = "sign" not in roles
    is_typed = column.is_named and (meaning_of(column.name) or ("",))[0] == "sign?"
    if distinct <= {-1, 0, 1} or (is_typed and distinct <= {1, 2}):
        if needs_sign and 0 in distinct and -1 not in distinct and not is_typed:
            raise column.error(
                f"{where} holds only 0 and 1, and 0 may mean no regulation, repression or an "
                "unknown sign. Remove the rows that are no regulation, and write -1 for "
                f"repression; or leave the column out with {column_option('sign', None)}."
            )
        # A graph without weights has a weight of 1 on each edge, which says nothing of signs.
        if needs_sign and (distinct != {1} or is_typed or not column.is_named):
            roles["sign"] = column
            notes.append(f"{where} holds only codes such as 1 and -1, so it is taken for signs.")
        elif not column.is_named and distinct == {1} and "strength" not in roles:
            _warn_unused(table, column, "holds only 1")
    elif "strength" in roles:
        if needs_sign and min(values) < 0:
            roles["sign"] = column
    elif median(map(abs, values)) > _LARGEST_TYPICAL_FOLD:
        notes.append(
            f"{where} has numbers as large as ids or scores are, so it is not used. If they are "
            f"fold changes, use {choosing(table, 'strength', column)}."
        )
    elif _are_folds(column, values, roles.get("sign")):
        roles["strength"] = column
        _warn_taken(table, column, "fold changes", "strength")
    elif needs_sign and min(values) < 0:
        roles["sign"] = column
    else:
        _warn_unused(table, column, "has numbers below 1, as confidences and weights do")


def _are_folds(column: Column, values: list[float], signs: Column | None) -> bool:
    """Whether all are 1 or more in size, apart from those of repressors in a column with more."""
    sizes = abs(column.values)
    if signs is None:
        return min(map(abs, values)) >= 1
    small = (sign_of(sign) for sign, size in zip(signs.cells, sizes, strict=True) if size < 1)
    return max(map(abs, values)) > 1 and set(small) <= {Sign.REPRESSION}


def _warn_taken(table: Table, column: Column, meaning: str, role: str) -> None:
    warn(
        f"{table.name}: {title(column)} is taken for {meaning}, although no heading says so. "
        f"Confirm that with {choosing(table, role, column)}, or leave it out with "
        f"{column_option(role, None)}."
    )


def _warn_unused(table: Table, column: Column, reason: str) -> None:
    warn(
        f"{table.name}: {title(column)} {reason}, so it is not used. If they are fold changes, "
        f"use {choosing(table, 'strength', column)}."
    )


def coded_signs(table: Table, column: Column) -> Column:
    """The column of signs, with a warning where its numbers are other than 1, -1 and 0."""
    distinct, where = set(numbers_of(column) or ()), f"{table.name}: {title(column)}"
    if 2 in distinct and distinct <= {1, 2}:
        warn(f"{where} holds only 1 and 2, which are taken for activation and repression.")
        return replace(column, cells=[{1: "+", 2: "-"}.get(code, "") for code in column.values])
    if 0 in distinct and distinct <= {0, 1}:
        warn(f"{where} has 0 and no -1. A 0 is taken for an unknown sign, and not for repression.")
    elif not distinct <= {-1, 0, 1}:
        warn(
            f"{where} gives only signs, and the size of its numbers is not used. If they are fold "
            f"changes, use {choosing(table, 'strength', column)}."
        )
    return column
