"""Where runs have ended, as users see it."""

import io
from typing import Any

import numpy as np

from ..._support.errors import SbmlMarkovError, UnknownIdError, listing, suggestion
from . import storage
from .recording import Recording


class FinalState:
    """The whole state of each run at its end: for `start` in `simulate`.

    It holds the promoters, the pending events, the past that delays read, the random streams and
    the values that were changed. `state[id]` has a value for each run, in the source's units.
    """

    def __init__(self, recording: Recording) -> None:
        if recording.ending is None:
            raise SbmlMarkovError(
                f"This result has no final state, since {recording.why_no_ending}.",
                element="final_state",
            )
        self._recording, self._ending = recording.at_end(recording.ending), recording.ending

    @property
    def time(self) -> float:
        return float(self._recording.time[-1])

    @property
    def runs(self) -> int:
        return self._recording.runs

    def __getitem__(self, name: str) -> np.ndarray:
        recording = self._recording
        if (name := recording.names.id_of(name)) not in recording.columns:
            hint = suggestion(name, recording.ids) or f" It has {listing(recording.ids)}."
            raise UnknownIdError(f"The state has no id {name!r}.{hint}", element=name)
        return recording.in_source_units(name)[:, 0]

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_state, (storage.archive_bytes(self._recording),)

    def __repr__(self) -> str:
        runs = f"{self.runs:,} run{'s' * (self.runs > 1)}"
        return f"<FinalState of {runs} of {self._recording.method} at time {self.time:g}>"


def _unpickle_state(archive: bytes) -> FinalState:
    return FinalState(storage.read_archive(io.BytesIO(archive)))
