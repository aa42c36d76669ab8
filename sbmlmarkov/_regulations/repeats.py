"""Making one regulation of the rows that have the same regulator and target."""

import math
from collections.abc import Iterable, Sequence

from .._support.errors import warn
from .records import DIRECTED, Sign, StatedEdge
from .wording import counted, edge_examples


def without_repeats(rows: Sequence[StatedEdge], notes: list[str]) -> list[StatedEdge]:
    """One edge for each pair, with all that its rows state. Databases have a row for each paper."""
    by_pair: dict[tuple[str, str], list[StatedEdge]] = {}
    for row in rows:
        by_pair.setdefault((row.regulator, row.target), []).append(row)
    edges, repeated, opposed, unequal = [], [], [], []
    for pair, group in by_pair.items():
        signs = {row.sign for row in group} - {Sign.UNKNOWN}
        sign = Sign.DUAL if len(signs) > 1 else next(iter(signs), Sign.UNKNOWN)
        is_opposed = signs >= set(DIRECTED)
        strengths = [] if is_opposed else _distinct(row.strength for row in group)
        sites = _distinct(row.sites for row in group)
        edges.append(StatedEdge(*pair, sign, next(iter(strengths), None), next(iter(sites), None)))
        if len(group) > 1:
            repeated.append(edges[-1])
        if is_opposed:
            opposed.append(edges[-1])
        if len(strengths) > 1 or len(sites) > 1:
            unequal.append(edges[-1])
    if repeated:
        notes.append(
            f"There are duplicate rows for {counted(len(repeated), 'regulation')} "
            f"({edge_examples(repeated)}), and each regulation counts once."
        )
    if opposed:
        warn(
            f"The rows of {counted(len(opposed), 'regulation')} conflict in their signs "
            f"({edge_examples(opposed)}), so each is taken as dual, with no strength. To choose, "
            "keep one row."
        )
    if unequal:
        warn(
            f"The rows of {counted(len(unequal), 'regulation')} conflict in strength or sites "
            f"({edge_examples(unequal)}), so the first value is taken. To choose, keep one row."
        )
    return edges


def _distinct(values: Iterable[float | None]) -> list[float]:
    """The stated values, less those that equal the first but for rounding, as 1 / 0.1 and 10 do."""
    stated = [value for value in values if value is not None]
    return stated[:1] + [value for value in stated[1:] if not math.isclose(value, stated[0])]
