"""The parts of an archive that hold the runs' final state, and values that differ by run.

A function that stores something adds its arrays to `arrays`, and returns what goes into the JSON.
"""

from typing import Any

import numpy as np

from ..._network.values import Values
from ..._runtime.delays.history import LONGEST_LAG, PIECE_COLUMNS, History
from ..._runtime.driver.starts import Continuation
from ..._runtime.events.agenda import HELD_VALUES, QUEUED, WAS_TRUE, Agenda
from .recording import Ending

_PLAIN_FIELDS = ("time", "fingerprint", "added_values", "is_unbroken", "kernel", "recalled")


def values_as_arrays(values: Values, stem: str, arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    """The values, with the name of its array in place of each that differs by run."""
    stored = dict(values)
    for index, (name, value) in enumerate(values.items()):
        if np.ndim(value):
            stored[name], arrays[f"{stem}_{index}"] = f"{stem}_{index}", value
    return stored


def values_from_arrays(stored: Values, arrays: Any) -> dict[str, Any]:
    return {name: arrays[v] if isinstance(v, str) else v for name, v in stored.items()}


def ending_as_arrays(ending: Ending, arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    runs, history = ending.continuation, ending.continuation.history
    parts = {
        "agenda": runs.agenda.table,
        "pending": runs.agenda.pending,
        "trace_lengths": history.lengths,
        "longest_lags": history.traces[:, LONGEST_LAG],
        "pieces": history.pieces,
        "streams": runs.streams,
        "rows": runs.rows,
        "is_stiff": runs.is_stiff,
    }
    arrays |= {f"end_{name}": part for name, part in parts.items() if part is not None}
    in_force = values_as_arrays(ending.in_force, "end_parameter", arrays)
    return {name: getattr(ending, name) for name in _PLAIN_FIELDS} | {"in_force": in_force}


def ending_from_arrays(about: dict[str, Any], arrays: Any, runs: int) -> Ending:
    """Raises `ValueError` unless the arrays fit together, since a kernel checks no index."""
    agenda = Agenda(arrays["end_agenda"], arrays["end_pending"])
    lengths, pieces = arrays["end_trace_lengths"], arrays["end_pieces"]
    continuation = Continuation(
        agenda=agenda,
        history=History.packed(lengths, pieces, arrays["end_longest_lags"]),
        has_promoters=True,
        **{name: arrays.get(f"end_{name}") for name in ("streams", "rows", "is_stiff")},
    )
    (_, width), (_, places, held) = agenda.table.shape, agenda.pending.shape
    by_run = agenda.table, agenda.pending, continuation.streams, continuation.rows
    if (
        any(part is not None and len(part) != runs for part in by_run)
        or min(width - WAS_TRUE, held - HELD_VALUES) < 0
        or not np.isin(agenda.table[:, QUEUED], np.arange(places + 1)).all()
        or lengths.shape != (runs * len(about["recalled"]),)
        or (lengths < 1).any()
        or pieces.shape != (lengths.sum(), PIECE_COLUMNS)
    ):
        raise ValueError("The final state is damaged")
    return Ending(
        **{name: about[name] for name in _PLAIN_FIELDS},
        in_force=values_from_arrays(about["in_force"], arrays),
        continuation=continuation,
    )
