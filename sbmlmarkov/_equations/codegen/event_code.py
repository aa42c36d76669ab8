"""Generating the class that gives the runtime a system's events and root functions."""

from collections.abc import Iterable, Sequence

from sympy import Expr

from ..._network.operators import ZERO
from ..equalities import passing_flag, with_passing_flags
from ..roots import LATEST, Roots, highest, may_change
from ..system import System, value_symbol
from .printing import Constants, function_code, state_names


def event_code(system: System, roots: Roots, constants: Constants) -> list[str]:
    """The lines of the body of a class that implements `EventModel` for this system."""
    events, flowing = system.events, system.states[: system.flowing]
    declared = [lowered.event for lowered in events]
    most_values = max((len(lowered.values) for lowered in events), default=0)
    values = [value_symbol(k) for k in range(most_values)]
    triggers, sides = with_passing_flags([lowered.trigger for lowered in events])
    equalities = len(sides) // 2

    def function(
        title: str,
        formulas: Iterable[Expr],
        further: Iterable[Expr] = (),
        states: Sequence[str] = system.states,
        as_written: bool = False,
    ) -> list[str]:
        """The lines of one function, in whose `x` the `further` symbols follow the states."""
        names = state_names([*states, *(symbol.name for symbol in further)])
        return function_code(title, formulas, names, constants, as_written=as_written)

    targets = [[system.index[state] for state, _ in lowered.updates] for lowered in events]
    counted = [[row for row in rows if system.states[row] in system.counted] for rows in targets]
    portions = [
        [(system.index[part.origin], system.index[part.target]) for part in lowered.portions]
        for lowered in events
    ]
    body = [
        '"""Events and root functions. The functions take numpy values and no instance."""',
        "",
        f"ids = {[event.id for event in declared]!a}",
        f"initially_true = {[event.initially_true for event in declared]}",
        f"persistent = {[event.persistent for event in declared]}",
        f"values_from_trigger_time = {[event.values_from_trigger_time for event in declared]}",
        f"has_priority = {[lowered.priority is not None for lowered in events]}",
        f"targets = {targets}",
        f"counted_targets = {counted}",
        f"portions = {portions}",
        f"most_values = {most_values}",
        f"equalities = {equalities}",
        f"pausing_roots = {len(roots.pausing)}",
        *function("timed", roots.timed),
        *function("timed_may_change", may_change(roots.timed, ()), [LATEST], states=()),
        *function("root_values", roots.of_state),
        *function(
            "roots_may_change",
            may_change(roots.of_state, flowing),
            [*map(highest, flowing), LATEST],
        ),
        *function("sides", sides, as_written=True),
        *function("triggers", triggers, map(passing_flag, range(equalities))),
        *function("delays", (lowered.delay for lowered in events)),
        *function("priorities", (ZERO if a.priority is None else a.priority for a in events)),
    ]
    for index, lowered in enumerate(events):
        updates = [update for _, update in lowered.updates]
        updates += [formula for part in lowered.portions for formula in (part.count, part.share)]
        body += function(f"values_{index}", lowered.values)
        body += function(f"updates_{index}", updates, values)
    body.append("")
    for kind in ("values", "updates"):
        body.append(f"{kind} = [{', '.join(f'{kind}_{index}' for index in range(len(events)))}]")
    return body
