"""Telling whether a final state is of the model that is to go on from it."""

import math
import zlib
from collections.abc import KeysView

from ..._network.expressions import evaluator, nodes
from ..._network.network import Network, once_per_network
from ..._network.values import initial_values
from ..._support.display import option
from ..._support.errors import SbmlMarkovError
from ..problem import Problem
from ..results.final_state import FinalState
from .levels import level_ids


@once_per_network
def fingerprint_of(source: Network) -> dict[str, float]:
    """A number for each initial value, law, rule and event, by words that name it.

    Formulas are evaluated at one arbitrary point. Unlike a digest of their form, that gives the
    same in every release, and tells which element differs.
    """
    initial = initial_values(source)
    evaluate = evaluator({n: _weight(n) * (value or 1.0) for n, value in initial.items()})
    numbers = {f"'{name}'": initial[name] for name in (*source.species_by_id, *source.quantities)}
    for reaction in source.reactions:
        changes = reaction.net_stoichiometry().items()
        numbers[f"the rate of '{reaction.id}'"] = evaluate(reaction.rate)
        numbers[f"the stoichiometry of '{reaction.id}'"] = sum(
            _weight(name) * evaluate(change) for name, change in changes
        )
    for rule in (*source.assignment_rules, *source.rate_rules):
        numbers[f"the rule for '{rule.variable}'"] = evaluate(rule.expression)
    # A pending event is known by its place.
    for place, event in enumerate(source.events):
        # The trigger is only true or false, so its constants count too.
        terms = [node for node in nodes(event.trigger) if not node.args]
        terms += filter(None, (event.delay, event.priority))
        assigned = (
            _weight(rule.variable) * evaluate(rule.expression) for rule in event.assignments
        )
        numbers[f"event '{event.id}'"] = place + sum(assigned) + sum(map(evaluate, terms))
    return {
        title: float(value) if math.isfinite(value) else 0.0 for title, value in numbers.items()
    }


def _weight(name: str) -> float:
    return 0.5 + zlib.crc32(name.encode()) / 2**32


def require_same_model(problem: Problem, state: FinalState) -> None:
    ours, theirs = fingerprint_of(problem.source), state._ending.fingerprint
    remedy = f"Go on with the model that made it, and change values with {option('parameters')}"
    _require_same_keys(ours.keys(), theirs.keys(), remedy)
    for title, value in ours.items() if ours is not theirs else ():
        if not math.isclose(value, theirs[title], rel_tol=1e-7):
            raise _another_model(f"in which {title} is different", remedy)

    recording = state._recording
    if problem.counted is None or not recording.is_counted:
        return
    remedy = "Go on with the same options of conversion"
    species = problem.network.species_by_id
    titles = (dict.fromkeys(f"'{name}'" for name in ids) for ids in (species, recording.units))
    _require_same_keys(next(titles).keys(), next(titles).keys(), remedy)
    for name in filter(species.__contains__, level_ids(problem.network)):
        before, now = recording.sizes.of(name), problem.sizes.of(name)
        if not math.isclose(before, now):
            remedy += "" if recording.sizes.own else f", such as {option('system_size', before)}"
            cause = f"in which a unit of '{name}' is {before:g} molecules and not {now:g}"
            raise _another_model(cause, remedy)


def _require_same_keys(ours: KeysView[str], theirs: KeysView[str], remedy: str) -> None:
    if ours != theirs:
        lacking = [f"which lacks {title}" for title in ours if title not in theirs]
        added = [f"which has {title}" for title in theirs if title not in ours]
        raise _another_model([*lacking, *added][0], remedy)


def _another_model(clause: str, remedy: str) -> SbmlMarkovError:
    return SbmlMarkovError(
        f"The state in {option('start')} is from another model, {clause}. {remedy}.",
        element="start",
    )
