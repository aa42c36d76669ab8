"""A model from a table of regulations."""

from collections.abc import Mapping
from typing import Any

from .._regulations.build import Reading, build_network
from .._regulations.defaults import UNKNOWN_SIGNS
from .._regulations.reading.choices import checked_choices
from .._regulations.records import LARGEST, SMALLEST, Defaults
from .._support.checks import boolean, one_of
from .._support.numbers import is_number, wrong
from .._support.progress import task
from .model import Model


def from_regulations(
    regulations: Any,
    genes: Any = None,
    *,
    unknown_sign: str = "activation",
    mrna: float = 3,
    protein: float = 3000,
    mrna_half_life: float = 20,
    protein_half_life: float = 90,
    columns: Mapping[str, str | int | None] | None = None,
    header: bool | None = None,
    ignore_case: bool | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Model:
    """Build a model with Hill functions from a table of who regulates whom.

    Each gene G gets the species `mRNA_G` and `G`, in molecules, and time is in minutes. The model
    starts at the given levels, which are a steady state. Its `assumptions` list every default that
    was used, and how the tables were read.

    Args:
        regulations: The regulator, the target and, if known, the sign, the strength (a fold
            change) and the number of sites: a path, a DataFrame, rows, or a networkx DiGraph.
        genes: A table with a row for each gene, and any of the columns mrna, protein,
            mrna_half_life, protein_half_life and threshold. By default a graph's node attributes.
        unknown_sign: What an unknown or dual sign is: "activation", "repression" or "omit".
        mrna, protein: The molecules of a gene for which `genes` gives none.
        mrna_half_life, protein_half_life: Likewise, in minutes.
        columns: The heading or the number (from 1) of a column of either table, by its role, as
            in `{"sign": 3}`. None leaves a role without a column.
        header: Whether a file or a list of regulations starts with a header.
        ignore_case: Whether names that differ in case are one gene. By default they are only in a
            table that writes regulators as proteins (AraC) and targets as genes (araC).
        sheet: The sheet of a workbook of regulations.
        decimal, encoding: The decimal mark and the code page, of both tables.
    """
    defaults = Defaults(
        one_of(*UNKNOWN_SIGNS)("unknown_sign", unknown_sign),
        _in_range("mrna", mrna),
        _in_range("protein", protein),
        _in_range("mrna_half_life", mrna_half_life),
        _in_range("protein_half_life", protein_half_life),
    )
    reading = Reading(
        checked_choices(columns),
        None if header is None else boolean("header", header),
        None if ignore_case is None else boolean("ignore_case", ignore_case),
        sheet,
        decimal,
        encoding,
    )
    with task("Building the model"):
        return Model(build_network(regulations, genes, defaults, reading))


def _in_range(name: str, value: Any) -> float:
    if not (is_number(value) and SMALLEST <= value <= LARGEST):
        raise wrong(name, value, f"a positive number, from {SMALLEST:g} to {LARGEST:g}")
    return float(value)
