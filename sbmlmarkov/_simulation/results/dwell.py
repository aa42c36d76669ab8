"""How long a promoter stays in a state, from a log of its jumps."""

from collections.abc import Sequence

import numpy as np

from .recording import JumpLog, PromoterStates


def dwell_times(
    log: JumpLog, promoter: PromoterStates, labels: Sequence[str]
) -> dict[str, np.ndarray]:
    """The complete stays under each label, where `labels` has one for each state."""
    names = list(dict.fromkeys(labels))
    entered = np.full(len(log.ids), -1)
    for index, reaction in enumerate(log.ids):
        origin, target = promoter.transitions.get(reaction, (0, 0))
        if labels[origin] != labels[target]:
            entered[index] = names.index(labels[target])
    own = entered[log.reactions] >= 0
    runs, times, kinds = log.runs[own], log.times[own], entered[log.reactions[own]]
    is_complete, lengths = runs[1:] == runs[:-1], np.diff(times)
    return {name: lengths[is_complete & (kinds[:-1] == i)] for i, name in enumerate(names)}
