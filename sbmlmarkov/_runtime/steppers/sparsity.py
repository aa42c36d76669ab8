"""Planning an implicit step's linear algebra, from which states each right-hand side reads."""

import heapq
from collections.abc import Sequence

import numpy as np

from ..workspace import NO_PATTERN, Pattern, index_table

SCALE = -1  # in place of an instruction's last operand
INVERT = -2
_MOST_INSTRUCTIONS = 2_000_000


def plan_jacobian(reads: Sequence[Sequence[int]]) -> tuple[Pattern, int]:
    """The Jacobian's pattern and its count of entries, which is 0 if its factors are too dense."""
    entries = {(i, i): i for i in range(len(reads))}
    for row, columns in enumerate(reads):
        for column in columns:
            entries.setdefault((row, column), len(entries))
    colours = _colours(reads)
    by_colour = sorted((colours[c], entries[r, c], r, c) for r, cs in enumerate(reads) for c in cs)
    starts = np.searchsorted([entry[0] for entry in by_colour], range(max(colours, default=0) + 2))
    factorise, solve = _elimination(len(reads), entries)
    if len(factorise) > _MOST_INSTRUCTIONS:
        return NO_PATTERN, 0
    pattern = Pattern(
        colours=index_table(colours),
        entries=index_table([entry[1:] for entry in by_colour], 3),
        entry_starts=index_table(list(starts)),
        factorise=index_table(factorise, 3),
        solve=index_table(solve, 3),
    )
    return pattern, len(entries)


def _colours(reads: Sequence[Sequence[int]]) -> list[int]:
    """Colour the states so that no row reads two of one colour (Curtis, Powell and Reid, 1974)."""
    readers: list[list[int]] = [[] for _ in reads]
    for row, columns in enumerate(reads):
        for column in columns:
            readers[column].append(row)
    used: list[set[int]] = [set() for _ in reads]
    colours = [0] * len(reads)
    for column in sorted(range(len(reads)), key=lambda column: -len(readers[column])):
        taken = set().union(*(used[row] for row in readers[column]))
        colours[column] = next(colour for colour in range(len(taken) + 1) if colour not in taken)
        for row in readers[column]:
            used[row].add(colours[column])
    return colours


def _elimination(size: int, entries: dict[tuple[int, int], int]) -> tuple[list, list]:
    """The instructions that factorise the matrix, and those that solve with its factors.

    Pivots are on the diagonal, in Markowitz's order (1957). The entries that fill in are added to
    `entries`.
    """
    below: list[set[int]] = [set() for _ in range(size)]
    right: list[set[int]] = [set() for _ in range(size)]
    for row, column in entries:
        if row != column:
            below[column].add(row)
            right[row].add(column)
    queue = [(len(below[k]) * len(right[k]), k) for k in range(size)]
    heapq.heapify(queue)
    factorise: list[tuple[int, int, int]] = []
    forward, backward = [], []
    while queue and len(factorise) <= _MOST_INSTRUCTIONS:
        cost, k = heapq.heappop(queue)
        if cost < len(below[k]) * len(right[k]):
            heapq.heappush(queue, (len(below[k]) * len(right[k]), k))
            continue
        factorise.append((k, k, INVERT))
        backward += [(k, k, SCALE), *((k, entries[k, j], j) for j in sorted(right[k]))]
        for i in sorted(below[k]):
            factorise.append((entries[i, k], k, SCALE))
            forward.append((i, entries[i, k], k))
            for j in sorted(right[k]):
                target = entries.setdefault((i, j), len(entries))
                factorise.append((target, entries[i, k], entries[k, j]))
            right[i] |= right[k]
            right[i] -= {i, k}
        for j in right[k]:
            below[j] |= below[k]
            below[j] -= {j, k}
    return factorise, forward + backward[::-1]
