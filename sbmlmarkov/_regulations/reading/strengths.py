"""What a strength says, alone and beside a sign.

A strength is a fold change. People write a fivefold repression as 5 beside a minus, as 0.2 or as
-5, and all three are read alike.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from ..._support.errors import warn
from ..._tables.numbers import Cell, as_text
from ..._tables.table import Column, Table
from ..records import DIRECTED, Sign
from ..wording import column_option, counted
from .cells import cell_error, number_at
from .choices import title

_TIMES = re.compile(r"(?<=\d)[ -]?(x|\u00d7|fold)$", re.IGNORECASE)
_COMPLETE = ("complete", "full", "total")
_LARGEST_FOLD = 1e12

Effect = tuple[Sign, float | None]  # the strength is from 1 up


def effects(table: Table, column: Column, signs: Sequence[Sign], notes: list[str]) -> list[Effect]:
    """Each row's sign and strength, from a column of strengths and the signs that are stated."""
    column = replace(column, cells=list(map(_as_number, column.cells)))
    mark, where = table.decimal_mark(column), f"{table.name}: {title(column)}"
    values = [number_at(table, column, at, mark) for at in range(len(signs))]
    stated = [(sign, value) for sign, value in zip(signs, values, strict=True) if value is not None]
    if _are_weights(stated):
        has_signs = any(value < 0 for _, value in stated)
        warn(
            f"{where} seems to hold weights or logarithms and not fold changes, so "
            f"{'only their signs are' if has_signs else 'it is not'} used. Give fold changes, "
            "such as 5 for fivefold."
        )
        return [
            (_sign_of_weight(sign, value) if has_signs else sign, None)
            for sign, value in zip(signs, values, strict=True)
        ]
    # Where strengths below 1 stand for repression, those above 1 stand for activation.
    gives_signs = any(sign not in DIRECTED and value < 1 for sign, value in stated)
    found: list[Effect] = []
    for at, (sign, value) in enumerate(zip(signs, values, strict=True)):
        if value is None:
            found.append((sign, None))
        elif fault := _fault(sign, value):
            remedy = f"Correct it, or leave the column out with {column_option('strength', None)}."
            raise cell_error(table, column, at, f"{fault}. {remedy}")
        elif value < 1:
            found.append((Sign.REPRESSION, _size(value)))
        else:
            found.append((Sign.ACTIVATION if gives_signs and sign not in DIRECTED else sign, value))
    _report(where, [value for _, value in stated], gives_signs, notes)
    return found


def _as_number(cell: Cell) -> Cell:
    if as_text(cell).casefold() in _COMPLETE:
        return math.inf
    return _TIMES.sub("", cell) if isinstance(cell, str) else cell


def _size(value: float) -> float:
    """The strength, from 1 up, of a repression that is written as a number below 1."""
    return -value if value < 0 else 1 / value if value else math.inf


def _are_weights(stated: Sequence[tuple[Sign, float]]) -> bool:
    """Whether the column as a whole is on another scale, and does not just have a slip in it."""
    values = [value for _, value in stated]
    if {abs(value) for value in values} == {1}:
        return True  # as fold changes they would leave no regulation at all
    weak = sum(-1 < v < 0 or (sign is Sign.ACTIVATION and 0 < v < 1) for sign, v in stated)
    return weak > 0 and (max(map(abs, values)) <= 1 or any(-1 < value < 0 for value in values))


def _sign_of_weight(sign: Sign, value: float | None) -> Sign:
    if sign in DIRECTED or not value:
        return sign
    return Sign.ACTIVATION if value > 0 else Sign.REPRESSION


def _fault(sign: Sign, value: float) -> str:
    if sign is Sign.ACTIVATION and value < 1:
        return f"a strength is a fold change, so {value:g} represses, but the sign is activation"
    if sign is Sign.ACTIVATION and math.isinf(value):
        return "only a repressor can be infinitely strong"
    if _LARGEST_FOLD < (value if value >= 1 else _size(value)) < math.inf:
        return f"{value:g} is a change of more than {_LARGEST_FOLD:g}-fold"
    return ""


def _report(where: str, values: Sequence[float], gives_signs: bool, notes: list[str]) -> None:
    if count := sum(value < 1 and value != 0 for value in values):
        others = " Where no sign is given, one above 1 activates." * gives_signs
        # Numbers that never pass 1 may also be weights, of which the largest is the strongest.
        could_be_weights = min(values) >= 0 and max(values) <= 1
        (warn if could_be_weights else notes.append)(
            f"{where} has {counted(count, 'value')} below 1, each taken for the fold change of a "
            f"repression: 0.2 and -5 both mean fivefold.{others}"
        )
    if count := values.count(0):
        warn(
            f"{where} is 0 in {counted(count, 'row')}, which is taken for complete repression. If "
            "it means no regulation, remove those rows."
        )
    if count := sum(abs(value) == 1 for value in values):
        warn(
            f"{where} is 1 in {counted(count, 'row')}. A strength is a fold change, so those "
            "regulators have no effect. Leave a cell empty for the default."
        )
