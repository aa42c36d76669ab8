"""What some processes change, as a matrix."""

from collections.abc import Mapping, Sequence

from scipy import sparse

from .._network.expressions import Evaluate
from .system import Process


def stoichiometry_matrix(
    processes: Sequence[Process], index: Mapping[str, int], states: int, evaluate: Evaluate
) -> sparse.csr_array:
    """The changes as (state, process). `index` gives each state's row, of `states` in all."""
    entries = [
        (evaluate(change), index[state], column)
        for column, process in enumerate(processes)
        for state, change in process.changes
    ]
    amounts, rows, columns = zip(*entries, strict=True) if entries else ((), (), ())
    return sparse.csr_array((amounts, (rows, columns)), (states, len(processes)), dtype=float)
