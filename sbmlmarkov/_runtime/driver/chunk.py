"""Taking one chunk of runs to the end: short kernel calls, with the events in between."""

import numpy as np

from ..events.event_queue import EventQueue
from ..events.timetable import Timetable, as_rows
from ..failures import BAD_HAZARD_CAUSE, STALL_CAUSE, RunError, StallDetector
from ..workspace import (
    BAD_HAZARD,
    DONE,
    NO_PATTERN,
    PAUSED,
    RUNNING,
    STALLED,
    STATE,
    STATUS,
    STEP,
    STIFF,
    STIFFNESS,
    STOP,
    TIME,
    WAITING,
    Log,
    Workspace,
    index_table,
)
from .simulator import Simulator
from .states import RunStates

_COST_OF_A_CALL = 4e8  # in lanes times processes; about a twentieth of a second
_MOST_STEPS = 1e11
_STEPS_FOR_A_PAUSE = 1e4  # what a return to Python costs


class Chunk:
    """Advances `states` in place. `samples` is (run, point, state), and is filled as they go."""

    def __init__(
        self, simulator: Simulator, states: RunStates, samples: np.ndarray, width: int
    ) -> None:
        self._simulator, self.states, self.samples, self._width = simulator, states, samples, width
        layout, self._end = simulator.layout, simulator.settings.t_end
        self._table = states.table
        self.values = states.table[:, STATE : STATE + len(layout.names)]
        self.log = [np.empty((0, 4))]  # see `Log.rows`
        self._log_buffer = np.empty((0 if simulator.selectors is None else 4096, 4))
        self._scratch = np.zeros(layout.scratch)
        self._queue = EventQueue(simulator.events, simulator.p, states.events)
        self._timetable = Timetable(simulator.events, simulator.p, self._end)
        self._budget = max(int(_COST_OF_A_CALL / (layout.step_cost * max(width, 8))), 1)
        self._pace = StallDetector(states.table[:, TIME], self._end, _MOST_STEPS)

    def runs_done(self) -> float:
        """For showing progress. A run that is under way counts by its share of the time."""
        shares = np.minimum(self._table[:, TIME] / self._end, 1.0)
        return float(np.where(self._table[:, STATUS] == DONE, 1.0, shares).sum())

    def advance(self) -> bool:
        """Do a little work. Returns whether any is left."""
        status = self._table[:, STATUS]
        if (status == PAUSED).any():
            self._resume(np.flatnonzero(status == PAUSED))
        for is_stiff in (False, True):
            other = (status == RUNNING) & (self.states.is_stiff != is_stiff)
            status[other] = WAITING
            served = np.flatnonzero(status == RUNNING)
            if len(served):
                steps = max(self._budget // 10, 1) if is_stiff else self._budget
                self._call(is_stiff, steps)
                self._check_pace(served, steps)
            status[other] = RUNNING
        self._hand_over(status)
        return bool((status != DONE).any())

    def _resume(self, runs: np.ndarray) -> None:
        """Carry out the events of paused runs, check their counts, and set their next stops."""
        layout, p = self._simulator.layout, self._simulator.p
        t, x = self._table[runs, TIME], self.values[runs].T.copy()
        self._queue.settle(runs, t, x)
        self.values[runs] = x.T
        for slot, name in layout.rate_constants if t[0] == 0 else ():
            if not p[slot] >= 0:
                cause = f"the rate constant of '{name}' is {p[slot]:g}. Correct its parameters"
                raise RunError(runs[0], 0.0, cause, name)
        counts = x[layout.counted]
        for row, column in np.argwhere(~((counts >= 0) & (counts < 2.0**53))):
            name, count = layout.names[layout.counted[row]], counts[row, column]
            remedy = "Lower the system size" if count > 0 else "Check what sets it"
            cause = f"'{name}' would be {count:.6g} molecules, which cannot be counted. {remedy}"
            raise RunError(runs[column], t[column], cause, name)
        with np.errstate(all="ignore"):
            roots = as_rows(self._simulator.events.root_values(t, x, p), len(runs))
        self._table[runs, STATE + len(x) :] = roots[: layout.pausing_roots].T
        self._table[runs, STOP] = np.minimum(self._timetable.after(t), self._queue.next_due(runs))
        self._table[runs, STATUS] = RUNNING
        self._pace.steps[runs] += _STEPS_FOR_A_PAUSE

    def _call(self, is_stiff: bool, steps: int) -> None:
        """One call of the kernel. If its log overflows, it is made again with a larger one."""
        simulator, logged = self._simulator, np.zeros(1, np.int64)
        before = self._table.copy() if len(self._log_buffer) else self._table
        selectors = index_table([]) if simulator.selectors is None else simulator.selectors
        work = Workspace(
            table=self._table,
            samples=self.samples,
            times=np.append(simulator.settings.times, np.inf),
            p=simulator.p,
            rtol=simulator.rtol,
            atol=simulator.atols,
            dt=simulator.dt,
            budget=steps,
            log=Log(self._log_buffer, logged, selectors),
            scratch=self._scratch,
            tables=simulator.tables,
            pattern=simulator.jacobian[0] if is_stiff else NO_PATTERN,
        )
        simulator.kernel(self._width, is_stiff)(work)
        if logged[0] > len(self._log_buffer):
            self._log_buffer, self._table[:] = np.empty((2 * logged[0], 4)), before
            self._call(is_stiff, steps)
        elif logged[0]:
            self.log.append(self._log_buffer[: logged[0]] + np.array([self.states.first, 0, 0, 0]))

    def _check_pace(self, served: np.ndarray, steps: int) -> None:
        # Only a run that had a lane from the start of the call to its end took all of its steps.
        first, pace = served[: self._width], self._pace
        pace.steps[first[self._table[first, STATUS] == RUNNING]] += steps
        for run in served[pace.steps[served] > pace.steps_between_checks]:
            pace.check(run, self._table[run, TIME])

    def _hand_over(self, status: np.ndarray) -> None:
        """Give stiff runs to the implicit kernel, and raise for a run that has failed."""
        # A run may also stall because it is very stiff.
        stiff = (status == STIFF) | ((status == STALLED) & ~self.states.is_stiff)
        if stiff.any():
            if self._simulator.jacobian[1]:
                self.states.is_stiff[stiff] = True
                status[stiff] = RUNNING
                self._table[stiff, STEP] = np.maximum(self._table[stiff, STEP], 1e-6)
            status[status == STIFF] = RUNNING
            self._table[stiff, STIFFNESS] = 0.0
        for run in np.flatnonzero((status == BAD_HAZARD) | (status == STALLED)):
            cause = BAD_HAZARD_CAUSE if status[run] == BAD_HAZARD else STALL_CAUSE
            raise RunError(int(run), self._table[run, TIME], cause)
