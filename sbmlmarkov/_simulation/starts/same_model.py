"""Telling whether a final state is of the model that is to go on from it."""

import math
import zlib
from collections.abc import KeysView, Mapping

from sympy import Expr

from ..._network.expressions import evaluator, nodes
from ..._network.network import Network, once_per_network
from ..._network.operators import Call
from ..._network.values import initial_values
from ..._support.display import option
from ..._support.errors import SbmlMarkovError
from ..problem import Problem
from ..results.final_state import FinalState
from ..settings import Settings
from .levels import level_ids


@once_per_network
def fingerprint_of(source: Network) -> dict[str, float]:
    """A number for each initial value, law, rule and event, by words that name it.

    Formulas are evaluated at one arbitrary point. Unlike a digest of their form, that gives the
    same in every release, and tells which element differs.
    """
    initial = initial_values(source)
    evaluate = evaluator({n: _weight(n) * (value or 1.0) for n, value in initial.items()})

    def mark(formulas: Mapping[str, Expr | None]) -> float:
        """The operands of functions count too, since a branch or a lag may not show otherwise."""
        terms = []
        for role, formula in formulas.items():
            if formula is None:
                continue
            calls = [node for node in nodes(formula) if isinstance(node, Call)]
            terms.append((role, formula))
            terms += [(f"{role} {c.name} {i}", o) for c in calls for i, o in enumerate(c.operands)]
        return sum(_weight(role) * _magnitude(evaluate(term)) for role, term in terms)

    numbers = {
        f"'{n}'": _magnitude(initial[n]) for n in (*source.species_by_id, *source.quantities)
    }
    for reaction in source.reactions:
        numbers[f"the rate of '{reaction.id}'"] = mark({"": reaction.rate})
        numbers[f"the stoichiometry of '{reaction.id}'"] = mark(reaction.net_stoichiometry())
    for kind, rules in (("", source.assignment_rules), ("rate ", source.rate_rules)):
        numbers |= {f"the {kind}rule for '{r.variable}'": mark({"": r.expression}) for r in rules}
    for place, event in enumerate(source.events):
        parts = {"<trigger>": event.trigger, "<delay>": event.delay, "<priority>": event.priority}
        parts |= {rule.variable: rule.expression for rule in event.assignments}
        flags = event.initially_true + 2 * event.persistent + 4 * event.values_from_trigger_time
        # A pending event is known by its place.
        numbers[f"event '{event.id}'"] = mark(parts) + flags + 8 * place
    return numbers


def _weight(name: str) -> float:
    return 0.5 + zlib.crc32(name.encode()) / 2**32


def _magnitude(value: float) -> float:
    """A logarithm with the value's sign, so that a small term of a sum shows like a large one."""
    is_usual = value != 0 and math.isfinite(value)
    return math.copysign(1000 + math.log(abs(value)), value) if is_usual else 0.0


def added_values(problem: Problem) -> dict[str, float]:
    """The usual values of the parameters that the conversion added, such as switching rates."""
    values, source = initial_values(problem.network), problem.source.quantities
    return {p.id: values[p.id] for p in problem.network.parameters if p.id not in source}


def other_conversion_warnings(problem: Problem, settings: Settings) -> list[str]:
    """A warning if the state's promoters switched at other rates than those of this model."""
    if settings.start is None:
        return []
    before = settings.start._ending.added_values
    for name, value in added_values(problem).items():
        differs = abs(before.get(name, value) - value) > 1e-6 * abs(value)
        if differs and name not in settings.parameters:
            return [
                f"The state is from another conversion, in which {name} is {before[name]:.4g}. The "
                f"runs go on with {value:.4g}. To keep it, give the same options of conversion."
            ]
    return []


def require_same_model(problem: Problem, state: FinalState) -> None:
    ours, theirs = fingerprint_of(problem.source), state._ending.fingerprint
    remedy = f"Go on with the model that made it, and change values with {option('parameters')}"
    _require_same_keys(ours.keys(), theirs.keys(), remedy)
    for title, value in ours.items() if ours is not theirs else ():
        if abs(value - theirs[title]) > 1e-7:
            raise _another_model(f"in which {title} is different", remedy)

    recording = state._recording
    if problem.counted is None or not recording.is_counted:
        return
    remedy = "Go on with the same options of conversion"
    species = problem.network.species_by_id
    titles = (dict.fromkeys(f"'{name}'" for name in ids) for ids in (species, recording.units))
    _require_same_keys(next(titles).keys(), next(titles).keys(), remedy)
    for name, own in problem.promoters.items():
        if (
            name in recording.promoters
            and (copies := recording.promoters[name].copies) != own.copies
        ):
            raise _another_model(f"in which the promoter {name} has {copies} copies", remedy)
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
