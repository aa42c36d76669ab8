"""The body of the class that gives the runtime a system's events and switches."""

from collections.abc import Iterable, Sequence

from sympy import Expr

from ..._network.operators import ZERO
from ..equalities import passing_symbol, with_passings
from ..roots import LATEST, Switches, doubts, highest
from ..system import System, value_symbol
from .printing import Constants, function_source, state_names


def event_source(system: System, switches: Switches, constants: Constants) -> list[str]:
    actions, flowing = system.actions, system.states[: system.flowing]
    events = [action.event for action in actions]
    most_values = max((len(action.values) for action in actions), default=0)
    values = [value_symbol(k) for k in range(most_values)]
    triggers, sides = with_passings([action.trigger for action in actions])
    equalities = len(sides) // 2

    def function(
        title: str,
        formulas: Iterable[Expr],
        further: Iterable[Expr] = (),
        states: Sequence[str] = system.states,
        exact: bool = False,
    ) -> list[str]:
        """In its `x`, the `further` symbols follow the states."""
        names = state_names([*states, *(symbol.name for symbol in further)])
        return ["", *function_source(title, formulas, names, constants, exact=exact)]

    targets = [[system.index[state] for state, _ in action.updates] for action in actions]
    counted = [
        [system.index[state] for state, _ in action.updates if state in system.counted]
        for action in actions
    ]
    portions = [
        [(system.index[part.origin], system.index[part.target]) for part in action.portions]
        for action in actions
    ]
    body = [
        '"""Events and switches. The functions take numpy values and no instance."""',
        "",
        f"ids = {[event.id for event in events]!a}",
        f"initially_true = {[event.initially_true for event in events]}",
        f"persistent = {[event.persistent for event in events]}",
        f"values_from_trigger_time = {[event.values_from_trigger_time for event in events]}",
        f"has_priority = {[action.priority is not None for action in actions]}",
        f"targets = {targets}",
        f"counted_targets = {counted}",
        f"portions = {portions}",
        f"most_values = {most_values}",
        f"equalities = {equalities}",
        f"watches = {len(switches.watched)}",
        *function("timed", switches.timed),
        *function("timed_doubts", doubts(switches.timed, ()), [LATEST], states=()),
        *function("watched", switches.of_state),
        *function(
            "watched_doubts", doubts(switches.of_state, flowing), [*map(highest, flowing), LATEST]
        ),
        *function("sides", sides, exact=True),
        *function("triggers", triggers, map(passing_symbol, range(equalities))),
        *function("delays", (action.delay for action in actions)),
        *function("priorities", (ZERO if a.priority is None else a.priority for a in actions)),
    ]
    for index, action in enumerate(actions):
        updates = [update for _, update in action.updates]
        updates += [formula for part in action.portions for formula in (part.count, part.share)]
        body += function(f"values_{index}", action.values)
        body += function(f"updates_{index}", updates, values)
    body.append("")
    for kind in ("values", "updates"):
        body.append(f"{kind} = [{', '.join(f'{kind}_{index}' for index in range(len(actions)))}]")
    return body
