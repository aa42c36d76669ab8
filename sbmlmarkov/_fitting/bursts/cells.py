"""The depth and the group of each cell of a matrix."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ..._support.display import option
from ..._support.errors import SbmlMarkovError, listing
from ..._tables.matrices.by_cell import values_by_cell
from ..._tables.matrices.matrix import CountMatrix
from ..._tables.numbers import as_text, evident_mark, is_missing, number_in

TOTAL, OFF = "total", "off"
_FEWEST_GENES = 3  # for totals to say anything of depth
_LARGEST_SHARE = 0.2  # of the total that one gene may have without a caution
_UNEVEN = 0.1  # a CV of the totals, beyond chance, that is worth a caution if depths are off
_FEWEST_IN_GROUP = 2
_NO_GROUP = ("NA", "NaN", "nan", "<NA>", "#N/A")  # "none" and "-" may well name a control


@dataclass(frozen=True)
class Depths:
    values: np.ndarray  # by cell, with a mean of 1; 0 for a cell that is left out
    noise: float  # the squared CV that errors in the depths give every gene
    assumptions: tuple[str, ...]
    cautions: tuple[str, ...] = ()


def depth_mode(given: Any) -> str | None:
    """`TOTAL` or `OFF`, or None if the option gives the depths."""
    if given is None or isinstance(given, bool):
        return OFF if given is False else TOTAL
    word = given.strip().casefold() if isinstance(given, str) else None
    return {TOTAL: TOTAL, "totals": TOTAL, OFF: OFF, "none": OFF}.get(word or "")


def depths_of(matrix: CountMatrix, given: Any) -> Depths:
    mode, (genes, cells) = depth_mode(given), matrix.counts.shape
    if mode is None:
        return _given_depths(matrix, given)
    counts, missing = _counts_and_missing(matrix)
    if not counts.nnz:
        raise SbmlMarkovError(f"{matrix.name} has no molecule in any cell. Check the file.")
    totals = _totals(counts, missing)
    alike = Depths(np.ones(cells), 0.0, ("All cells have the same depth.",))
    if mode == OFF:
        noise = _count_variances(counts, missing, totals).sum() / counts.sum() ** 2 * cells
        if (spread := max(totals.var() - noise, 0.0) ** 0.5) < _UNEVEN or genes < 10:
            return alike
        caution = (
            f"The cells' totals differ by a CV of {spread:.2g}. With depths off, that is taken for "
            "bursts, and Poisson genes are called bursty."
        )
        return replace(alike, cautions=(caution,))
    shares = counts.sum(axis=1) / counts.sum()
    remedy = f"Give the whole matrix, or {option('depths')}."
    if np.count_nonzero(shares) < _FEWEST_GENES:
        caution = (
            "So few genes cannot tell a cell's depth from their own bursts, so all cells were "
            f"given the same. Any differences in depth are taken for bursts. {remedy}"
        )
        return replace(alike, cautions=(caution,))
    cautions = [
        f"{matrix.genes.names[shares.argmax()]!r} has {shares.max():.0%} of all molecules, so the "
        f"totals follow single genes' bursts, which distorts all sizes. {remedy}"
    ] * bool(shares.max() > _LARGEST_SHARE)
    # A gene is part of the total, which takes twice the Poisson part of the total's noise off it.
    fano = _count_variances(counts, missing, totals).sum() / counts.sum()
    noise = max(fano - 2, 0.0) * np.count_nonzero(totals) / counts.sum()
    return Depths(
        totals,
        float(noise),
        (
            f"A cell's depth is its total count, over the mean total; {option('depths')} changes "
            "that. So a difference that all genes share, as of cell size, is taken for depth.",
            *_left_out(totals, "no molecules"),
        ),
        tuple(cautions),
    )


def _counts_and_missing(matrix: CountMatrix) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The counts with 0 for a missing value, and a matrix that is 1 there."""
    counts, missing = matrix.counts.copy(), matrix.counts.copy()
    counts.data, missing.data = np.nan_to_num(counts.data), np.isnan(counts.data) * 1.0
    for own in (counts, missing):
        own.eliminate_zeros()
    return counts, missing


def _totals(counts: sparse.csr_array, missing: sparse.csr_array) -> np.ndarray:
    """Each cell's total, over what the genes that it has values for make in an average cell."""
    sums = depths = counts.sum(axis=0)
    for _ in range(10 if missing.nnz else 0):
        means = _means(counts, missing, depths)
        depths = sums / np.maximum(means.sum() - means @ missing, 1e-300)
    return depths / depths[depths > 0].mean()


def _means(counts: sparse.csr_array, missing: sparse.csr_array, depths: np.ndarray) -> np.ndarray:
    return counts.sum(axis=1) / np.maximum(depths.sum() - missing @ depths, 1e-300)


def _count_variances(
    counts: sparse.csr_array, missing: sparse.csr_array, depths: np.ndarray
) -> np.ndarray:
    """For each gene, the sum of its squared deviations from its mean times the depths."""
    means, squares = _means(counts, missing, depths), depths @ depths - missing @ depths**2
    return counts.power(2).sum(axis=1) - 2 * means * (counts @ depths) + means**2 * squares


def _given_depths(matrix: CountMatrix, given: Any) -> Depths:
    cells = values_by_cell(matrix, given, "depths")
    mark = evident_mark(cells) or "."
    values = np.array([0.0 if is_missing(c) else number_in(c, mark) for c in cells], float)
    for at in np.flatnonzero(~((values >= 0) & (values < np.inf))).tolist():
        raise SbmlMarkovError(
            f"The depth of the cell {matrix.cells.names[at]!r} is {as_text(cells[at])!r}. Give a "
            "positive number that is proportional to the share of its molecules that were counted.",
            element="depths",
        )
    if not values.any():
        raise SbmlMarkovError("No cell has a depth above 0. Check the depths.", element="depths")
    return Depths(
        values / values[values > 0].mean(),
        0.0,
        ("The depths are those given, over their mean.",),
        tuple(_left_out(values, "no depth")),
    )


def _left_out(depths: np.ndarray, cause: str) -> list[str]:
    count = int((depths == 0).sum())
    return [f"Cells that were left out for having {cause}: {count:,}."] * bool(count)


def groups_of(
    matrix: CountMatrix, given: Any, compare: tuple[str, ...] | None, is_used: np.ndarray
) -> dict[str, np.ndarray]:
    """The places of the cells of each of two groups, or of all cells under an empty name."""
    if given is None:
        if compare is not None:
            raise SbmlMarkovError(
                f"{option('compare')} has no effect without {option('groups')}.", element="compare"
            )
        return {"": np.flatnonzero(is_used)}
    cells = values_by_cell(matrix, given, "groups")
    labels = np.array(["" if cell in _NO_GROUP else as_text(cell) for cell in cells])
    sizes = Counter(filter(None, labels[is_used].tolist()))
    names, known = compare or tuple(sizes), listing(map(repr, sizes)) or "none"
    if len(set(names)) != 2 or len(names) != 2:
        raise SbmlMarkovError(
            f"Two groups can be compared, and the cells are in {len(sizes)}: {known}. Name two "
            f"with {option('compare')}.",
            element="groups" if compare is None else "compare",
        )
    for name in names:
        if sizes[name] < _FEWEST_IN_GROUP:
            raise SbmlMarkovError(
                f"The group {name!r} has {sizes[name] or 'no'} usable cell. There are {known}.",
                element=name,
            )
    return {name: np.flatnonzero(is_used & (labels == name)) for name in names}
