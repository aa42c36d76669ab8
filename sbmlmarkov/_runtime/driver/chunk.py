"""Taking one chunk of runs to the end, in short calls of a kernel."""

import numpy as np

from ..events.resuming import pause_failure
from ..failures import BAD_HAZARD_CAUSE, STALL_CAUSE, RunError, StallDetector
from ..workspace import (
    BAD_HAZARD,
    CROWDED,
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
    TIME,
    WAITING,
    Log,
    Output,
    Workspace,
    index_table,
)
from .simulator import Simulator
from .states import RunStates

_COST_OF_A_CALL = 4e8  # in lanes times processes; about a twentieth of a second
_LEAST_COST_WITH_PAUSES = 200  # of a step
_MOST_STEPS = 1e11
_MOST_STEPS_WITH_PAUSES = 1e10
_MOST_BYTES_OF_HISTORY = 2**31


def _aligned_zeros(size: int) -> np.ndarray:
    """Zeros that start a line of the cache, so that the eight children of a node share one."""
    zeros = np.zeros(size + 7)
    return zeros[-zeros.ctypes.data % 64 // 8 :][:size]


class Chunk:
    """Advances `states` in place. `samples` is (run, point, state), and is filled as they go."""

    def __init__(
        self, simulator: Simulator, states: RunStates, samples: np.ndarray, width: int
    ) -> None:
        self._simulator, self.states, self.samples, self._width = simulator, states, samples, width
        layout, self._table = simulator.layout, states.table
        self.values = states.table[:, STATE : STATE + len(layout.names)]
        self.log = [np.empty((0, 4))]  # see `Log.rows`
        self._log_buffer = np.empty((0 if simulator.selectors is None else 4096, 4))
        self._scratch, self._p = _aligned_zeros(layout.scratch), simulator.p.copy()
        pauses = bool(layout.events.ids or layout.delays)
        cost = max(layout.step_cost, _LEAST_COST_WITH_PAUSES * pauses)
        self._budget = max(int(_COST_OF_A_CALL / (cost * max(width, 8))), 1)
        most_steps = _MOST_STEPS_WITH_PAUSES if pauses else _MOST_STEPS
        self._pace = StallDetector(states.table[:, TIME], simulator.settings.t_end, most_steps)

    def runs_done(self) -> float:
        """For showing progress. A run that is under way counts by its share of the time."""
        settings = self._simulator.settings
        shares = np.clip((self._table[:, TIME] - settings.start_time) / settings.duration, 0.0, 1.0)
        return float(np.where(self._table[:, STATUS] == DONE, 1.0, shares).sum())

    def advance(self) -> bool:
        """Do a little work. Returns whether any is left."""
        status = self._table[:, STATUS]
        for is_stiff in (False, True):
            is_going = (status == RUNNING) | (status == PAUSED)
            other = is_going & (self.states.is_stiff != is_stiff)
            before, status[other] = status[other], WAITING
            if len(served := np.flatnonzero(is_going & ~other)):
                steps = max(self._budget // 10, 1) if is_stiff else self._budget
                work = self._call(is_stiff, steps)
                self._raise_for_failure(work)
                self._check_pace(served, steps)
            status[other] = before
        self._hand_over(status)
        if (status == CROWDED).any():
            self._make_room(status)
        is_over = (status == DONE).all()
        if is_over and self._simulator.layout.delays:
            self.states.history.trim(self._table[:, TIME])
        return not is_over

    def _call(self, is_stiff: bool, steps: int) -> Workspace:
        """One call of the kernel. If its log overflows, it is made again with a larger one."""
        simulator, states, logged = self._simulator, self.states, np.zeros(1, np.int64)
        selectors = index_table([]) if simulator.selectors is None else simulator.selectors
        times = np.append(simulator.settings.times, np.inf)
        work = Workspace(
            table=self._table,
            output=Output(self.samples, simulator.sampled, times),
            t_end=float(times[-2]),
            p=self._p,
            own_constants=simulator.own_constants,
            rtol=simulator.rtol,
            atol=simulator.atols,
            dt=simulator.dt,
            budget=steps,
            log=Log(self._log_buffer, logged, selectors),
            scratch=self._scratch,
            tables=simulator.tables,
            pattern=simulator.jacobian[0] if is_stiff else NO_PATTERN,
            events=simulator.event_tables,
            agenda=states.agenda.table,
            pending=states.agenda.pending,
            traces=states.history.traces,
            pieces=states.history.pieces,
        )
        changing = work.table, work.agenda, work.pending, work.traces, work.pieces
        before = [(array, array.copy()) for array in changing if len(self._log_buffer)]
        simulator.kernel(self._width, is_stiff)(work)
        if logged[0] > len(self._log_buffer):
            self._log_buffer = np.empty((2 * logged[0], 4))
            for array, saved in before:
                array[:] = saved
            return self._call(is_stiff, steps)
        if logged[0]:
            self.log.append(self._log_buffer[: logged[0]] + np.array([states.first, 0, 0, 0]))
        return work

    def _raise_for_failure(self, work: Workspace) -> None:
        layout = self._simulator.layout
        for run in np.flatnonzero(self._table[:, STATUS] > CROWDED).tolist():
            raise pause_failure(work, run, layout.names, layout.events.ids, layout.delays)

    def _check_pace(self, served: np.ndarray, steps: int) -> None:
        # Only a run that had a lane from the start of the call to its end took all of its steps.
        first, pace = served[: self._width], self._pace
        pace.steps[first[np.isin(self._table[first, STATUS], (RUNNING, PAUSED))]] += steps
        for run in served[pace.steps[served] > pace.steps_between_checks]:
            pace.check(run, self._table[run, TIME])

    def _hand_over(self, status: np.ndarray) -> None:
        """Give stiff runs to the implicit kernel, and raise for a run that has failed."""
        # A run may also stall because it is very stiff.
        stiff = (status == STIFF) | ((status == STALLED) & ~self.states.is_stiff)
        if stiff.any():
            if self._simulator.jacobian[1]:
                self.states.is_stiff[stiff] = True
                status[stiff] = PAUSED
                self._table[stiff, STEP] = np.maximum(self._table[stiff, STEP], 1e-6)
            status[status == STIFF] = PAUSED
            self._table[stiff, STIFFNESS] = 0.0
        for run in np.flatnonzero((status == BAD_HAZARD) | (status == STALLED)):
            cause = BAD_HAZARD_CAUSE if status[run] == BAD_HAZARD else STALL_CAUSE
            raise RunError(int(run), self._table[run, TIME], cause)

    def _make_room(self, status: np.ndarray) -> None:
        """Give all runs more room. Each then pauses, and so learns what past is no longer kept."""
        history, delays = self.states.history, self._simulator.layout.delays
        self.states.agenda.make_room()
        if delays:
            history.make_room(self._table[:, TIME])
        if history.pieces.nbytes > _MOST_BYTES_OF_HISTORY:
            run, index = divmod(int(history.lengths.argmax()), len(delays))
            cause = (
                f"the delay in the formula of '{delays[index].owner}' spans "
                f"{history.lengths.max():,} changes, too many to keep. Lower the system size, or "
                "choose a method in which what it reads flows"
            )
            raise RunError(run, self._table[run, TIME], cause, delays[index].owner)
        status[(status == CROWDED) | (status == RUNNING)] = PAUSED
