"""Means and deviations of runs that are not kept."""

from dataclasses import replace

import numpy as np

from ..._support.display import option
from .recording import Recording, require_memory


class RunningMoments:
    """Merges the moments of one part of the runs after another (Chan, Golub and LeVeque, 1979)."""

    def __init__(self, header: Recording) -> None:
        require_memory(4, len(header.time), len(header.ids))
        self._header, self._runs = header, 0
        self._means, self._squares = np.zeros((2, len(header.ids), len(header.time)))

    def add(self, part: Recording) -> None:
        count = 0
        for index, name in enumerate(part.ids):
            values = part.in_source_units(name)
            shift, count = values.mean(axis=0) - self._means[index], len(values)
            total = self._runs + count
            self._squares[index] += count * (values.var(axis=0) + shift**2 * self._runs / total)
            self._means[index] += shift * count / total
        self._runs += count

    def recording(self) -> Recording:
        deviations = np.sqrt(self._squares / max(self._runs - 1, 1))
        moments = np.stack([self._means, deviations], axis=1)
        return replace(
            self._header,
            moments=dict(zip(self._header.ids, moments, strict=True)),
            rates={},
            why_no_ending=f"it keeps no runs. Simulate without {option('statistics_only')}",
        )
