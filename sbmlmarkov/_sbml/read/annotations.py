"""Dynamics that a tool keeps in annotations of its own, which other simulators do not see."""

import math
import re
from collections.abc import Iterator, Mapping
from html import unescape
from typing import Any

from sympy import Expr

from ..._network.expressions import evaluator, identifiers
from ..._network.network import Network, Reaction
from ..._network.values import initial_values
from ..._support.errors import listing

_HILL_TYPE = re.compile(r"(proportional)?hill(positive|negative)")
_GRID = re.compile(r"\b(ibiosim:grid|array:rowsLowerLimit)=")


def bioscrape_settings(annotation: str, tag: str) -> dict[str, str]:
    """The key=value pairs in an annotation such as `<DelayType>type=fixed delay=2</DelayType>`."""
    element = re.search(rf"<{tag}\b[^<>]*>([^<]*)", annotation)
    return dict(re.findall(r"(\w+)=(\S*)", unescape(element[1]))) if element else {}


def is_rate_of(function: Any) -> bool:
    """Whether a function stands for `rateOf`, as COPASI and Antimony write it in older SBML."""
    annotation = function.getAnnotationString()
    return "sbml.org/annotations/symbols" in annotation and "/Derivative" in annotation


def is_random(function: Any) -> bool:
    """Whether a function is marked as a random draw, as by iBioSim, Cello and COPASI."""
    return "sbml.org/annotations/distribution" in function.getAnnotationString()


def is_from_genenetweaver(reaction: Any) -> bool:
    law = reaction.getKineticLaw()
    return law is not None and law.getParameter("numActivators_1") is not None


def annotation_warnings(network: Network) -> Iterator[str]:
    """A warning for each kind of dynamics that is in annotations only, and so is not simulated."""
    delayed = {r.id: part for r in network.reactions if (part := _delayed_part(r))}
    if delayed:
        yield (
            "bioscrape's annotations give a delayed step to reaction "
            f"{listing(f'{name} ({part})' for name, part in delayed.items())}. That is not in the "
            "SBML reactions, so it never happens here. Add those species to the reaction, with a "
            "chain of steps for the delay."
        )
    if differing := _laws_unlike_annotation(network):
        yield (
            f"The rate law of reaction {listing(differing)} is not the Hill function in its "
            "bioscrape annotation, which has (s1/K)^n. The law is used here and the annotation in "
            "bioscrape, so their results differ. Check the law."
        )
    rules = (*network.assignment_rules, *network.rate_rules)
    timed = [
        rule.variable
        for rule in rules
        if bioscrape_settings(rule.label.annotation, "BioscrapeRule").get("rule_frequency", "")
        not in ("", "repeat", "repeated", "dt")
    ]
    if timed:
        yield (
            f"bioscrape applies the rule for {listing(timed)} only once, by its annotation, but "
            "here it holds at all times. Write it as an initial assignment or an event."
        )
    elements = (*network.quantities.values(), *network.reactions)
    if gridded := [element.id for element in elements if _GRID.search(element.label.annotation)]:
        yield (
            f"iBioSim's annotations spread {listing(gridded)} over a grid. The grid is not read, "
            "so each is one well-mixed element here. Write out its cells to keep them apart."
        )


def _delayed_part(reaction: Reaction) -> str:
    """Words for what a reaction uses and makes after bioscrape's delay, or "" if nothing."""
    delay = bioscrape_settings(reaction.label.annotation, "DelayType")
    sides = (("uses", delay.get("reactants")), ("makes", delay.get("products")))
    return " and ".join(f"{verb} {names}" for verb, names in sides if names)


def _laws_unlike_annotation(network: Network) -> list[str]:
    """The ids of reactions whose law is not the Hill function in their bioscrape annotation."""
    hills = {
        reaction: settings
        for reaction in network.reactions
        if (settings := bioscrape_settings(reaction.label.annotation, "PropensityType"))
        and _HILL_TYPE.fullmatch(settings.get("type", ""))
    }
    values = initial_values(network) if hills else {}
    return [r.id for r, settings in hills.items() if _is_unlike_hill(r.rate, settings, values)]


def _is_unlike_hill(rate: Expr, settings: Mapping[str, str], values: Mapping[str, float]) -> bool:
    """Whether a law differs from its annotated Hill function at twice the threshold."""
    try:
        k, threshold, n = (
            values[text] if text in values else float(text)
            for text in (settings["k"], settings["K"], settings["n"])
        )
        active = 2**n if settings["type"].endswith("positive") else 1
        annotated = k * active / (1 + 2**n)
        probe = {settings.get("d", ""): 1.0, settings["s1"]: 2 * threshold}
    except (KeyError, ValueError, OverflowError):
        return False
    if settings.get("d") == settings["s1"]:
        annotated *= 2 * threshold
    known = {name: values[name] for name in identifiers(rate)} | probe
    return not math.isclose(evaluator(known)(rate), annotated, rel_tol=1e-9)
