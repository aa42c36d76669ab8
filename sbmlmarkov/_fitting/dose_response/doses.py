"""Pairs of regulator level and expression, from the columns of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.display import option
from ..._support.errors import SbmlMarkovError, listing, warn
from ..._support.numbers import significant
from ..._tables.layout import heading_key
from ..._tables.table import Column, Table

_FEWEST_LEVELS, _FEWEST_POINTS, _MOST_LEVELS = 4, 6, 5000
_REGULATOR = (
    *("regulator", "regulatorlevel", "inducer", "input", "x"),
    *("dose", "concentration", "conc"),
)
_EXPRESSION = ("expression", "response", "output", "mean", "fluorescence", "activity", "y")
_OTHER = ("replicate", "rep", "sample", "id", "index", "sd", "std", "stdev", "se", "sem", "error")
_REPLICATE = re.compile(r"(r|rep|replicate|trial|run|expression|response|y)?\d+")
EXPECTED_NAMES = (*_REGULATOR, *_EXPRESSION)


@dataclass(frozen=True)
class Doses:
    names: tuple[str, str]  # of the regulator and the expression
    levels: np.ndarray
    expression: np.ndarray
    errors: np.ndarray | None
    skipped: tuple[str, ...]
    assumption: str


def read_doses(
    table: Table,
    *,
    regulator: str | None,
    expression: str | Sequence[str] | None,
    error: str | None,
) -> Doses:
    """Choose the columns that were not named, and return the usable points, sorted by level."""
    names = [expression] if isinstance(expression, str) else expression
    outputs = [table.column(name) for name in (() if names is None else names)]
    errors = [] if error is None else [table.column(error)]
    free = [c for c in _candidate_columns(table) if c not in (*outputs, *errors)]
    level = _regulator_column(table, free) if regulator is None else table.column(regulator)
    is_certain = regulator is not None or level.is_called(_REGULATOR)
    outputs = outputs or _expression_columns(table, [c for c in free if c is not level], is_certain)
    used = [level, *outputs, *errors]
    if repeated := [column.name for column in used if used.count(column) > 1]:
        raise SbmlMarkovError(
            "The regulator, the expression and the error need a column each.", element=repeated[0]
        )
    if not is_certain and names is None and not _is_headed_as_expression(outputs[0], level):
        _check_column_order(table, level, outputs[0])
    table.warn_of_groups()

    parts = [table.numbers([level, output, *errors], above_zero=errors) for output in outputs]
    for part in parts:
        table.report_faults(part.faults.values(), "point")
    values = np.vstack([part.values for part in parts])
    values = values[np.isfinite(values[:, 0])]
    values = values[np.lexsort(values.T[::-1])]
    _check_points(table, values[:, 0], values[:, 1])
    return Doses(
        (level.name, outputs[0].name if len(outputs) == 1 else "expression"),
        values[:, 0],
        values[:, 1],
        values[:, 2] if errors else None,
        tuple(dict.fromkeys(fault for part in parts for fault in part.faults.values())),
        f"{level.name!r} is the level of the free regulator, without error. The expression, in "
        f"{listing(repr(output.name) for output in outputs)}, is in a steady state.",
    )


def _candidate_columns(table: Table) -> list[Column]:
    """The numeric columns that are not ids, replicate numbers, errors or row numbers."""
    has_header = any(column.is_named for column in table.columns)
    return [
        column
        for column in table.columns
        if column.is_numeric and not column.is_called(_OTHER)
        if column.is_named or not (has_header and column.is_row_numbers)
    ]


def _regulator_column(table: Table, columns: list[Column]) -> Column:
    named = [column for column in columns if column.is_called(_REGULATOR)]
    others = [column for column in columns if not column.is_called(_EXPRESSION)]
    if len(named) > 1 or not others:
        raise _unclear_column_error(table, "regulator")
    return (named or others)[0]


def _expression_columns(table: Table, columns: list[Column], knows_regulator: bool) -> list[Column]:
    """Guess the column of expression, or its several columns of replicates."""
    named = [column for column in columns if column.is_called(_EXPRESSION)]
    if len(named) == 1 and knows_regulator:
        return named
    if len(columns) == 1 or (columns and all(map(_is_replicate, columns))):
        return columns
    raise _unclear_column_error(table, "expression")


def _is_headed_as_expression(output: Column, level: Column) -> bool:
    return output.is_called(_EXPRESSION) or (_is_replicate(output) and not _is_replicate(level))


def _is_replicate(column: Column) -> bool:
    return column.is_named and bool(_REPLICATE.fullmatch(heading_key(column.name)))


def _check_column_order(table: Table, level: Column, output: Column) -> None:
    """Warn or refuse unless the values confirm that the first column is the regulator.

    Swapped columns would fit just as well, so the fit itself cannot show the mistake.
    """
    if _looks_preset(output) and not _looks_preset(level):
        raise _unclear_column_error(table, "regulator")
    if _looks_preset(output) or not _looks_preset(level):
        warn(
            f"{table.name}: {level.name!r} was taken for the regulator, as it comes first. "
            f"Confirm or change that with {option('regulator')}."
        )


def _looks_preset(column: Column) -> bool:
    """Whether the values look set by an experimenter: repeated, evenly spaced or round."""
    levels, times = np.unique(column.values[column.values > 0], return_counts=True)
    if len(levels) < _FEWEST_LEVELS - 1:
        return False
    is_even = any(
        np.allclose(steps, steps.mean(), rtol=0.1, atol=0)
        for steps in (np.diff(levels), np.diff(np.log(levels)))
    )
    is_round = all(significant(level, 1) == level for level in levels)
    return bool(times.min() > 1 or is_even or is_round)


def _unclear_column_error(table: Table, role: str) -> SbmlMarkovError:
    names = listing(repr(column.name) for column in table.columns if column.is_numeric) or "none"
    return SbmlMarkovError(
        f"{table.name}: cannot tell which column is the {role}. Its columns of numbers are: "
        f"{names}. Choose with {option('regulator')} and {option('expression')}.",
        element=role,
    )


def _check_points(table: Table, levels: np.ndarray, expression: np.ndarray) -> None:
    distinct = len(np.unique(levels))
    if distinct < _FEWEST_LEVELS or len(levels) < _FEWEST_POINTS:
        raise table.error(
            f"{table.name} has {len(levels)} usable points at {distinct} regulator levels. A fit "
            f"needs at least {_FEWEST_POINTS} points at {_FEWEST_LEVELS} levels."
        )
    if distinct > _MOST_LEVELS:
        raise table.error(
            f"{table.name} has {distinct} regulator levels, and at most {_MOST_LEVELS} can be "
            "fitted. Round them to three digits."
        )
    if np.ptp(expression) == 0:
        raise table.error(
            f"{table.name}: the expression is {expression[0]:g} at every level, so there is no "
            "response to fit. Check the columns."
        )
