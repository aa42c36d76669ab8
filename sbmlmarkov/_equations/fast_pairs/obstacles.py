"""The species that no pair can hold, at any speed."""

from collections.abc import Iterator

from sympy import Expr

from ..._network.expressions import identifiers, nodes
from ..._network.network import Network
from ..._network.operators import is_call
from ..._network.values import rule_inliner, varying_ids


def find_obstacles(network: Network) -> Iterator[tuple[str, str]]:
    """Yield each id whose own count is needed during a run, with a clause that says by what."""
    inline = rule_inliner(network, varying_ids(network))

    def read_by(*formulas: Expr | None) -> list[str]:
        return identifiers(*(inline(f) for f in formulas if f is not None))

    for reaction in network.reactions:
        for name, by in network.changes(reaction).items():
            if not by.is_Integer:
                yield name, f"{reaction.id} changes {name} by other than a fixed whole number"
                for read in read_by(by):
                    yield read, f"the stoichiometry of {reaction.id} reads {read}"
    for delay in nodes(*(formula for _, formula in network.owned_formulas())):
        for name in read_by(delay) if is_call(delay, "delay") else ():
            yield name, f"a delay reads {name}"
    for event in network.events:
        values = (rule.expression for rule in event.assignments)
        for name in read_by(event.trigger, event.delay, event.priority, *values):
            yield name, f"the event {event.id} reads {name}"
        for rule in event.assignments:
            yield rule.variable, f"the event {event.id} sets {rule.variable}"
