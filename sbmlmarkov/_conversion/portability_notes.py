"""Notes on the parts of a written model that other simulators get wrong, often in silence."""

from collections.abc import Iterable, Mapping

from sympy import Expr

from .._counting.notes import notes_on
from .._equations.equalities import with_lasting_triggers
from .._network.expressions import dependence_on, has_delay, identifiers, nodes
from .._network.firings import jumping_species
from .._network.network import Network
from .._network.operators import TIME, is_call, is_condition
from .._network.values import initial_values, rule_inliner
from .._support.display import option

_VISIBLE_SHARE = 0.01


def portability_notes(network: Network) -> list[str]:
    """A note for each feature of the network that another tool's SSA would mishandle."""
    inline, reads_time = rule_inliner(network), dependence_on([TIME.name])
    laws = {reaction.id: inline(reaction.jump_rate) for reaction in network.reactions}
    drifting = [rule.variable for rule in network.rate_rules]
    drifting += [name for name, law in laws.items() if reads_time(law)]
    curved = [e.id for e in network.events if not _is_linear_in_time(inline(e.trigger))]
    values = initial_values(network)
    fractions = _fractional_inputs(network, values, laws.values())
    delayed = list(dict.fromkeys(name for name, f in network.owned_formulas() if has_delay(f)))
    sentences = {
        "These change between jumps: {}. A plain SSA, such as COPASI's direct method, holds them "
        "still, so run a written model with a method that integrates them, such as bngsim's "
        "SSA.": drifting,
        "These events have triggers that are not linear in time: {}. In a written model, the SSA "
        "of COPASI or libRoadRunner can miss or repeat them.": curved,
        "These events have triggers that test for equality: {}. They fire here where the sides "
        "pass each other, but other simulators can step over that in a written model, so use >= "
        "or <= in the source.": _passing_events(network, values),
        "These inputs are no whole numbers of molecules: {}. In a written model bngsim's SSA "
        f"rounds them, so raise {option('system_size')} for that tool.": fractions,
        "These read the past: {}. libRoadRunner and bngsim refuse such a written model, and the "
        "SSA of COPASI runs it wrongly, so use kernel.py.": delayed,
    }
    return notes_on(sentences)


def _is_linear_in_time(trigger: Expr) -> bool:
    """Whether the trigger reads time only through sums, constant multiples and conditions."""
    reads_time = dependence_on([TIME.name])
    return all(
        node == TIME
        or node.is_Add
        or is_condition(node)
        or (node.is_Mul and sum(map(reads_time, node.args)) == 1)
        for node in filter(reads_time, nodes(trigger))
    )


def _passing_events(network: Network, values: Mapping[str, float]) -> list[str]:
    """The events whose written trigger has an equality on something that changes between events."""
    ruled = [rule.variable for rule in network.rate_rules]
    moves = dependence_on([TIME.name, *ruled, *jumping_species(network)])
    inline = rule_inliner(network)
    return [
        event.id
        for event in with_lasting_triggers(network, values).events
        if any(is_call(node, "eq", "neq") and moves(node) for node in nodes(inline(event.trigger)))
    ]


def _fractional_inputs(
    network: Network, values: Mapping[str, float], laws: Iterable[Expr]
) -> list[str]:
    """The species that laws read but nothing fires on, and that rounding would move by over 1%."""
    read = set(identifiers(*laws))
    read -= {*jumping_species(network), *(rule.variable for rule in network.rate_rules)}
    counts = {s.id: values[s.id] for s in network.species if s.id in read}
    return [name for name, n in counts.items() if min(n % 1, -n % 1) > _VISIBLE_SHARE * abs(n)]
