"""Generating what a pause needs of a system: its events, its timed roots and its lags."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from sympy import Expr

from ..._network.expressions import dependence_on, substituter
from ..._network.operators import TIME, ZERO
from ..._runtime.workspace import NO_ROW, STATE, DelayLayout, EventLayout
from ..equalities import passing_flag, with_passing_flags
from ..roots import LATEST, Roots, may_change, next_change_guess
from ..system import System, value_symbol
from .printing import Constants, filling_function, function, state_names
from .templates import Template, group_by_shape, template_branches


@dataclass(frozen=True)
class EventCode:
    lines: list[str]  # of the body of a class that implements `GeneratedEvents`
    columns: int  # in a run's row
    events: EventLayout
    delays: list[DelayLayout]


def event_code(system: System, roots: Roots, constants: Constants) -> EventCode:
    triggers, sides = with_passing_flags([lowered.trigger for lowered in system.events])
    equalities, first_value = len(sides) // 2, len(system.states) + len(roots.pausing)
    most_values = max((len(lowered.values) for lowered in system.events), default=0)
    first_result = first_value + max(most_values, equalities)
    names = state_names(system.states) | {LATEST.name: "latest"}
    names |= {passing_flag(k).name: f"x[{first_value + k}]" for k in range(equalities)}

    def code(signature: str, formulas: Iterable[Expr], as_written: bool = False) -> list[str]:
        return filling_function(signature, formulas, names, constants, as_written=as_written)

    at_latest = map(substituter({TIME.name: LATEST}), roots.timed)
    lags = [formula for delay in system.delays for formula in (delay.lag, delay.when, delay.bound)]
    shapes, tables = _tabulate(system, constants, first_value, most_values)
    sizes = {
        "events": len(system.events),
        "equalities": equalities,
        "timed_roots": len(roots.timed),
        "events_move_times": any(map(dependence_on(system.states), roots.timed)),
        "delays": len(system.delays),
        "first_value": first_value,
        "first_result": first_result,
    }
    lines = [f"{name} = {value}" for name, value in sizes.items()]
    if system.events:
        branches = template_branches(shapes, constants, "work.events.operands", "out[0] = {}")
        lines += code("triggers(work, t, x, out)", triggers)
        lines += code("sides(work, t, x, out)", sides, as_written=True)
        lines += function("formula(work, shape, constant, first, t, x, out)", branches)
    if roots.timed:
        lines += code("timed(work, t, latest, x, out)", [*at_latest, *may_change(roots.timed, ())])
        lines += code("timed_guess(work, t, x, out)", [next_change_guess(roots.timed)])
    if system.delays:
        lines += code("lags(work, t, x, out)", lags, as_written=True)

    updates = (len(event.updates) + 2 * len(event.portions) for event in system.events)
    uses = (len(sides), len(triggers), 5 * len(roots.timed), len(lags), len(roots.of_state))
    declared = [lowered.event for lowered in system.events]
    initially_true = [event.initially_true for event in declared]
    held = (len(e.values) for e in system.events if e.event.values_from_trigger_time)
    events = EventLayout(
        [event.id for event in declared], initially_true, equalities, max(held, default=0), tables
    )
    columns = STATE + first_result + 1 + max(*uses, *updates)
    return EventCode(lines, columns, events, _delay_layouts(system))


def _tabulate(
    system: System, constants: Constants, first_value: int, most_values: int
) -> tuple[list[Template], list[list]]:
    """The shapes of the events' formulas, and the fields of `EventTables`.

    Events that assign thousands of states then compile as fast as those that assign a few.
    """
    events, formulas, targets = [], list[Expr](), list[str]()
    for lowered in system.events:
        parts = [
            [("", lowered.delay), ("", ZERO if lowered.priority is None else lowered.priority)],
            [("", value) for value in lowered.values],
            list(lowered.updates),
            [pair for p in lowered.portions for pair in ((p.origin, p.count), (p.target, p.share))],
        ]
        event = lowered.event
        row = [event.persistent, event.values_from_trigger_time, lowered.priority is not None]
        events.append(list(map(int, row)))
        for part in parts:
            targets += [target for target, _ in part]
            formulas += [formula for _, formula in part]
            events[-1].append(len(formulas))

    unnamed = (f"<root {k}>" for k in range(first_value - len(system.states)))
    values = (value_symbol(k).name for k in range(most_values))
    shapes = group_by_shape(formulas, replace(system, states=(*system.states, *unnamed, *values)))
    rows = [[system.index.get(name, NO_ROW), int(name in system.counted)] for name in targets]
    operands: list[int] = []
    for number, shape in enumerate(shapes, start=1):
        for member, states, fixed in zip(shape.members, shape.states, shape.constants, strict=True):
            rows[member][:0] = number, constants.place_apart(*fixed), len(operands)
            operands += states
    return shapes, [events, rows, operands]


def _delay_layouts(system: System) -> list[DelayLayout]:
    layouts = []
    for delay in system.delays:
        names = delay.recalled, delay.value, delay.trace, next(iter(delay.breaks), "")
        layouts.append(DelayLayout(delay.owner, *(system.index.get(n, NO_ROW) for n in names)))
    return layouts
