"""Each gene's signal for each factor, from the columns of a table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.display import option
from ..._support.errors import SbmlMarkovError, listing, warn
from ..._support.numbers import positive
from ..._tables.layout import heading_key
from ..._tables.numbers import as_text
from ..._tables.table import Column, Table

MOST_FACTORS = 30

_GENE = (
    *("gene", "genes", "genename", "genesymbol", "symbol", "geneid"),
    *("orf", "promoter", "locus", "name", "id"),
)
_BACKGROUND = ("background", "bg", "control", "freemnase")
_POSITIONS = ("index", "rank", "chr", "chrom", "chromosome", "start", "end", "strand", "length")
_FEWEST_NUMBERED = 4  # fewer signals may look like row numbers by chance
_STAGES = {  # well-known factors, by their place in the order of binding
    **dict.fromkeys(("tf", "transcriptionfactor"), 0),
    **dict.fromkeys(("cofactor", "mediator"), 1),
    **dict.fromkeys(("tfiid", "gtf"), 2),
    **dict.fromkeys(("rnapii", "rnap2", "rnap", "polii", "pol2", "rnapolii"), 3),
}
EXPECTED_NAMES = (*_GENE, *_STAGES)


@dataclass(frozen=True)
class Signals:
    genes: tuple[str, ...]
    factors: tuple[str, ...]
    values: np.ndarray  # (genes, factors), scaled and less the background
    faults: dict[int, str]  # what is wrong with each unusable gene, by its index
    assumptions: tuple[str, ...]


def read_signals(
    table: Table,
    *,
    gene: str | None,
    factors: Sequence[str] | None,
    scales: Mapping[str, float] | None,
    background: str | None,
) -> Signals:
    """Choose the columns that were not named, scale them and subtract the background."""
    if isinstance(factors, str):
        raise SbmlMarkovError(
            f"{option('factors')} must be a list of column names, not the text {factors!r}.",
            element="factors",
        )
    chosen = [table.column(name) for name in (() if factors is None else factors)]
    free = [column for column in table.columns if column not in chosen]
    names = _gene_column(free) if gene is None else table.column(gene)
    if background is None:
        baseline = next((c for c in free if c.is_called(_BACKGROUND) and c.is_numeric), None)
    else:
        baseline = table.column(background)
    if factors is None:
        chosen = _factor_columns(table, [c for c in free if c not in (names, baseline)])
    used = [*chosen, baseline] if baseline else chosen
    _check_columns(table, chosen, [*used, names] if names else used)

    factor_of = _scale_factors(table, scales, used)
    numbers = table.numbers(used)
    values = numbers.values * [factor_of.get(column, 1.0) for column in used]
    if factor_of:
        scaled = (f"{column.name} by {factor:g}" for column, factor in factor_of.items())
        assumptions = [f"The columns share one scale after multiplying {', '.join(scaled)}."]
    else:
        assumptions = [
            "The columns share one scale. Those from separate libraries usually do not: give each "
            f"a factor with {option('scales')}."
        ]
    if baseline:
        values = values[:, :-1] - values[:, -1:]
        assumptions.append(
            f"{baseline.name!r} is the background of every factor. It was subtracted, and the "
            f"{np.sum(values < 0)} signals that were below it count as 0."
        )
    return Signals(
        _gene_names(table, names),
        tuple(column.name for column in chosen),
        np.maximum(values, 0),
        numbers.faults,
        tuple(assumptions),
    )


def _gene_column(columns: list[Column]) -> Column | None:
    """The column headed as genes, or else the first that is not numeric."""
    called = (column for name in _GENE for column in columns if column.is_called([name]))
    textual = (column for column in columns if not column.is_numeric)
    return next(called, None) or next(textual, None)


def _factor_columns(table: Table, columns: list[Column]) -> list[Column]:
    """Guess the columns of factors. If all have well-known names, sort them by binding order."""
    has_header = any(column.is_named for column in table.columns)
    candidates = [c for c in columns if (c.is_named or not has_header) and not c.is_called(_GENE)]
    factors = [column for column in candidates if column.is_numeric]
    if labels := [column for column in factors if _is_row_label(column, factors)]:
        warn(
            f"{table.name}: not taken as factors, as they seem to number or locate the genes: "
            f"{listing(repr(column.name) for column in labels)}. Choose with {option('factors')}."
        )
        factors = [column for column in factors if column not in labels]
    if others := [repr(column.name) for column in candidates if not column.is_numeric]:
        warn(f"{table.name}: not taken as factors, for lack of numbers: {listing(others)}.")
    if unnamed := [c.name for c in columns if c.is_numeric and has_header and not c.is_named]:
        warn(f"{table.name}: not taken as factors, for lack of a name: {listing(unnamed)}.")
    if all(column.is_called(_STAGES) for column in factors):
        factors.sort(key=lambda column: _STAGES[heading_key(column.name)])
    return factors


def _is_row_label(column: Column, numeric: list[Column]) -> bool:
    """Whether a numeric column numbers or locates the genes, and so is not a signal."""
    if column.is_called(_POSITIONS):
        return True
    if column.is_called(_STAGES) or len(column.cells) < _FEWEST_NUMBERED:
        return False
    whole = [other for other in numeric if not (other.values % 1 > 0).any()]
    is_numeric_id = not column.is_named and column.is_distinct and whole == [column] == numeric[:1]
    return column.is_row_numbers or is_numeric_id


def _check_columns(table: Table, factors: list[Column], used: list[Column]) -> None:
    if not 2 <= len(factors) <= MOST_FACTORS:
        found = f" ({listing(column.name for column in factors)})" if factors else ""
        raise table.error(
            f"{table.name} gives {len(factors)} factor(s){found}, and the chain takes 2 to "
            f"{MOST_FACTORS}. Give a row for each gene and a column of numbers for each factor, or "
            f"choose columns with {option('factors')}."
        )
    for name, times in Counter(column.name.casefold() for column in used).items():
        if times > 1:
            raise SbmlMarkovError(
                f"{table.name}: the column name {name!r} is used {times} times. The genes, each "
                "factor and the background need a column and a name of their own.",
                element=name,
            )


def _scale_factors(
    table: Table, scales: Mapping[str, float] | None, used: list[Column]
) -> dict[Column, float]:
    if not isinstance(scales, Mapping | None):
        raise SbmlMarkovError(
            f"{option('scales')} must map column names to numbers, as in {{'Msn2': 2.5}}.",
            element="scales",
        )
    factor_of = {}
    for name, factor in (scales or {}).items():
        column = table.column(name)
        if column not in used or column in factor_of:
            raise SbmlMarkovError(
                f"Cannot scale {name!r}: each factor and the background can have one scale factor, "
                "and other columns none.",
                element=name,
            )
        try:
            factor_of[column] = positive(f"The scale factor of {name!r}", factor, most=1e100)
        except SbmlMarkovError as error:
            raise SbmlMarkovError(str(error), element=name) from None
    return factor_of


def _gene_names(table: Table, column: Column | None) -> tuple[str, ...]:
    cells = column.cells if column else [""] * len(table.row_numbers)
    numbered = zip(cells, table.row_numbers, strict=True)
    names = tuple(as_text(cell) or f"row {number}" for cell, number in numbered)
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        warn(f"{table.name} has several rows for {listing(repeated)}. Each is fitted by itself.")
    return names
