"""The arrays that a kernel works on. A run is one row of a table, so it can stop at any step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

# The columns of a run.
OWNER = 0  # the row's own index
STATUS = 1
TIME = 2
STOP = 3  # the next timed root, delayed event or break in the past that a delay reads
POINT = 4  # the next point of the output grid
POINT_TIME = 5
STEP = 6  # the length of the next step of the flow
STIFFNESS = 7  # a count of the steps that looked unstable
NEXT_DRAW = 8  # the next draw of the promoters or of the Langevin noise
IN_REPAIR = 9  # 1 while some law is negative or 0/0
REPAIRS = 10  # how often that began
REPAIRED_LAW = 11  # the number, from 1, of the law for which it last did
# A draw changes the columns from here up to STATE, which are saved as one block.
HAZARD_LEFT = 12  # what is left of the unit exponential that the summed hazard has to use up
JUMPS = 13
STREAM = 14  # four words of random state
STATE = 18  # the model's states, then the values of its pausing root functions
# Lanes hold the columns up to there. Room for the arithmetic of a pause follows, and last come the
# constants in which the run differs from others.

# A run's status.
RUNNING = 0.0
PAUSED = 1.0  # until `resume` has done what is due at this time
DONE = 2.0
STIFF = 3.0
BAD_HAZARD = 4.0
STALLED = 5.0
WAITING = 6.0  # an empty lane, or a run that is the other kernel's
CROWDED = 7.0  # paused until there is more room for its pending events or its history
BAD_EVENT_DELAY = 8.0  # from here on, the ways in which a pause fails
ENDLESS_CASCADE = 9.0
BAD_COUNT = 10.0
NEGATIVE_LAG = 11.0
FORGOTTEN_PAST = 12.0
LENGTHENED_LAG = 13.0  # it reads further back than in the run that this one goes on from

NO_ROW = -1
NO_SELECTOR = -1
NOT_LOGGED = -2

# The columns of `Tables.blocks`. A range ends where the next one, or the next row's, begins.
BLOCK_START, BLOCK_END = 0, 1  # the states of its block
FIRST_TERM, FIRST_VARYING_TERM = 2, 3  # the processes that add up to its right-hand side
FIRST_READER = 4  # in `dependents`: the hazards that read it
LOWEST_ROW = 5  # the state that holds the lower end of its bracket, or `NO_ROW`
COURSE_COLUMNS = 10  # that a run's row has for each state of a block; `courses` names them


class Tables(NamedTuple):
    """A large model's reactions as arrays. Processes are numbered jumps first, then flows."""

    records: np.ndarray  # for each process: shape, first constant, two operands
    operands: np.ndarray  # the states of processes that are not of the bilinear shape 0
    changes: np.ndarray  # state, constant
    change_starts: np.ndarray
    dependents: np.ndarray  # for each jump, those whose hazard it changes, in rising order
    dependent_starts: np.ndarray
    group_starts: np.ndarray  # jumps in different groups are independent within a fixed step
    blocks: (
        np.ndarray
    )  # if the flow is stepped by block: a row for each flowing state, and one more


class Pattern(NamedTuple):
    """The Jacobian's sparsity. Entry i is on the diagonal for each flowing state i."""

    colours: np.ndarray  # states of one colour share no row, so are perturbed together
    entries: np.ndarray  # entry, row, column; by colour
    entry_starts: np.ndarray
    factorise: np.ndarray  # instructions for `eliminate`
    solve: np.ndarray


class EventTables(NamedTuple):
    """A model's events as arrays. `event_rules` names the columns."""

    events: np.ndarray
    formulas: np.ndarray  # of each event: delay, priority, values, updates, then its portions
    operands: np.ndarray  # the states that the formulas read


class DrawnChain(NamedTuple):
    """A promoter whose first state is drawn from its stationary distribution."""

    rows: list[int]  # for each of its states, the model's state that holds it
    amounts: list[int]  # and what one gene copy in that state adds there
    copies: int
    origins: list[int]  # of its transitions
    targets: list[int]
    first_rate: int  # where their rates are in `p`


class EventLayout(NamedTuple):
    """What the Python side needs to know of a model's events."""

    ids: list[str]
    initially_true: list[bool]  # each trigger, just before time 0
    equalities: int  # in the triggers
    most_values: int  # that one event holds while it is pending
    tables: list[list[Any]]  # the fields of `EventTables`


class DelayLayout(NamedTuple):
    """One state as it was some time ago. The rows are states, or `NO_ROW` if they are not used."""

    owner: str  # the reaction, rule or event whose formula has the delay
    recalled: int
    value: int  # holds the past value. If the state flows, it is up to date only in samples.
    trace: int  # for a state that flows: holds the index of the run's trace, for `recall`
    breaks: int  # for a lag that moves between pauses: holds the last break, and the next follows


class Layout(NamedTuple):
    """What the Python side needs to know of a generated model."""

    names: list[str]  # of the states
    columns: int  # in a run's row, without constants of its own
    counted: list[int]  # the states that are whole numbers
    pools: list[list[int]]  # the same, grouped with those that jumps turn them into
    molecules: list[int]  # the flowing states that are numbers of molecules
    start: int  # where the first states are in `p`; a kernel reads only what comes before
    chains: list[DrawnChain]
    rate_constants: list[tuple[int, str]]  # the entries of `p` that may not be negative
    repaired_laws: list[str]  # the reactions and rules that may be negative or 0/0
    reads: list[list[int]]  # for each flowing state, those that its right-hand side reads
    step_cost: int  # the cost of a step, in processes
    size: int  # processes
    is_tabled: bool
    scratch: int  # not 0 only for the kernels that keep a tree of sums
    tables: list[list[Any]]  # the fields of `Tables`
    events: EventLayout
    delays: list[DelayLayout]


class Log(NamedTuple):
    """Where a kernel writes each jump, if that is asked for."""

    rows: np.ndarray  # run, time, channel, selector; no rows for no log
    filled: np.ndarray  # one number, which goes on past the last row
    selectors: np.ndarray  # for each channel, the state that tells which reaction it was


class Output(NamedTuple):
    """Where a kernel writes each run's states at each point."""

    samples: np.ndarray  # (run, point, sampled state)
    sampled: np.ndarray  # the states that the samples hold
    times: np.ndarray  # of the points, then infinity


class Workspace(NamedTuple):
    """The one argument of a kernel: the runs, the constants and room for the output."""

    table: np.ndarray  # (run, column)
    output: Output
    t_end: float
    p: np.ndarray  # the constants of the run that was last looked at
    own_constants: np.ndarray  # the entries of `p` that differ between runs
    rtol: float
    atol: np.ndarray  # of each flowing state, then of the summed hazard
    dt: float  # the fixed step; 0 to adapt it
    budget: int  # of steps in this call
    log: Log
    scratch: np.ndarray
    tables: Tables
    pattern: Pattern
    events: EventTables
    agenda: np.ndarray  # this and the next: see `Agenda`
    pending: np.ndarray
    traces: np.ndarray  # this and the next: see `History`
    pieces: np.ndarray


def index_table(rows: Sequence[object], *shape: int) -> np.ndarray:
    return np.array(rows, np.int32).reshape(-1, *shape)


NO_PATTERN = Pattern(*(index_table([], *shape) for shape in ((), (3,), (), (3,), (3,))))


def as_tables(fields: list[list[Any]]) -> Tables:
    shapes = (4,), (), (2,), (), (), (), (), (6,)
    return Tables(*(index_table(rows, *shape) for rows, shape in zip(fields, shapes, strict=True)))


def as_event_tables(fields: list[list[Any]]) -> EventTables:
    events, formulas, operands = fields
    return EventTables(index_table(events, 7), index_table(formulas, 5), index_table(operands))


def example_workspace() -> Workspace:
    """An empty workspace, whose type is the one that kernels are compiled for."""
    line, grid, block = np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0, 0))
    return Workspace(
        table=grid,
        output=Output(block, index_table([]), line),
        t_end=0.0,
        p=line,
        own_constants=index_table([]),
        rtol=0.0,
        atol=line,
        dt=0.0,
        budget=0,
        log=Log(grid, np.zeros(0, np.int64), index_table([])),
        scratch=line,
        tables=as_tables([[]] * len(Tables._fields)),
        pattern=NO_PATTERN,
        events=as_event_tables([[]] * len(EventTables._fields)),
        agenda=grid,
        pending=block,
        traces=grid,
        pieces=grid,
    )
