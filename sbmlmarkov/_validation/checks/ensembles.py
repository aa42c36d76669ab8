"""The checks that compare ensembles."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._analysis.results.first_passage import FirstPassage
from ..._simulation.settings import SLOW_SCALE
from ..._support.errors import listing
from ..measuring.agreement import compare_ensembles
from ..measuring.behaviour import Behaviour
from ..measuring.measures import measure, standard_errors
from ..report import Check, as_text, reference_title
from ..running.budget import NotRunError
from ..running.observables import Observables
from ..running.runner import Ensemble, require_finite

FEWEST_REFERENCE_RUNS = 32
_FIRST_PASSAGE = "first passage"


def check_method(
    method: str,
    ensemble: Ensemble,
    reference: Ensemble,
    observables: Observables,
    *,
    is_timed: bool,
    reference_method: str = "ssa",
) -> Check:
    """Compare a cheap method with the reference. Only `is_timed` brings in the machine's speed."""
    speed_up = reference.seconds_per_run / max(ensemble.seconds_per_run, 1e-9)
    pace = f", at {speed_up:.3g} times its speed" if is_timed else ""
    other = reference_title(reference_method) + pace
    check = _check_agreement(method, ensemble, other, reference, observables)
    timed = {"speed_up": speed_up} if is_timed else {}
    return replace(check, values={**check.values, **timed, "reference": reference_method})


def check_reference(reason: str, notes: Sequence[str]) -> Check:
    """Say that `slow-scale` takes the place of SSA, which was not run for `reason`."""
    summary = " ".join([reason, f"The methods are compared with {SLOW_SCALE} instead.", *notes])
    return Check(name="reference", question="methods", status="finding", summary=summary)


def check_without_ssa(
    method: str, ensemble: Ensemble, multiscale: Ensemble, observables: Observables, reason: str
) -> Check:
    """Compare a method with multiscale. It counts as not run, as SSA was not, for `reason`."""
    check = _check_agreement(method, ensemble, "multiscale", multiscale, observables)
    values = {**check.values, "reference": "multiscale"}
    summary = f"{reason} Meanwhile, {check.summary}"
    return replace(check, status="not run", summary=summary, values=values)


def check_promoter_noise(ssa: Ensemble, source_ssa: Ensemble, observables: Observables) -> Check:
    """Compare SSA with promoters against SSA with the source's own rate laws."""
    title, other = "SSA with promoters", "SSA with the source's rate laws"
    check = _check_agreement(title, ssa, other, source_ssa, observables)
    return replace(check, name="promoter noise", question="switching")


def check_behaviour(
    behaviour: Behaviour,
    courses: Mapping[str, tuple[np.ndarray, np.ndarray]],
    stays: Mapping[str, FirstPassage],
) -> Check:
    """Tabulate the behaviour's measures for each simulation's times and (run, point) values.

    `stays` are the residence times of a switch that the runs did not see flip, by side.
    """
    table: list[dict[str, Any]] = []
    measured: dict[str, dict[str, Any]] = {}
    for title, (times, runs) in courses.items():
        own = measure(behaviour, times, runs)
        errors = standard_errors(behaviour, times, runs) if len(runs) > 1 else {}
        table.append({"method": title, "runs": len(runs), **own})
        measured[title] = {n: {"value": v, "standard_error": errors.get(n)} for n, v in own.items()}
    best = next(title for title in ("ssa", SLOW_SCALE, *courses) if title in courses)
    values = {name: own["value"] for name, own in measured[best].items()}
    figures = [f"{name} {as_text(value)}" for name, value in values.items() if np.isfinite(value)]
    summary = (
        f"{behaviour.variable} shows {behaviour.kind}. By {best}: "
        f"{'; '.join(figures) or 'too short a run to measure it'}."
    )
    if stays:
        named = {f"residence time, {side}": own for side, own in stays.items()}
        means = {name: own.mean for name, own in named.items()}
        table.append(dict.fromkeys(table[0]) | {"method": _FIRST_PASSAGE, **means})
        measured[_FIRST_PASSAGE] = {
            name: {"value": own.mean, "interval": own.interval, "method": own.method}
            for name, own in named.items()
        }
        found = (f"{name} {as_text(own.mean)} ({own.method})" for name, own in named.items())
        summary += f" The runs flip too rarely, so by first passage: {'; '.join(found)}."
    return Check(
        name="behaviour",
        question="switching",
        status="finding",
        summary=summary,
        values={"kind": behaviour.kind, "variable": behaviour.variable, "measures": measured},
        table=table,
    )


def _check_agreement(
    title: str, ensemble: Ensemble, other: str, reference: Ensemble, observables: Observables
) -> Check:
    """Compare an ensemble with a reference. The summary calls them `title` and `other`."""
    if reference.runs < FEWEST_REFERENCE_RUNS:
        raise NotRunError(
            f"Only {reference.runs} runs of the reference fitted in the time, and two ensembles "
            f"take {FEWEST_REFERENCE_RUNS}."
        )
    if not ensemble.values:
        raise NotRunError("No variable of the model changes.")
    require_finite(ensemble, reference)
    agreement = compare_ensembles(ensemble, reference, observables)
    rows, left_out = agreement.variables, observables.left_out
    scope = f", {len(rows)} of {len(rows) + left_out} variables" if left_out else ""
    against = f"{other} ({agreement.runs} runs each{scope})"
    if agreement.broken:
        faults = (f"{name} ({', '.join(own[:2])})" for name, own in agreement.broken.items())
        verdict, summary = "differs", f"{title} differs from {against}: {listing(faults, 3)}."
    elif agreement.unsure:
        verdict = "too few runs"
        summary = (
            f"{title} shows no clear difference from {against}, but the runs are too few to "
            f"tell for {listing(agreement.unsure, 3)}."
        )
    else:
        verdict, summary = "agrees", f"{title} agrees with {against}."
    farthest = max(rows, key=lambda row: row["distance"])
    correlations = [row["correlation"] for row in rows if np.isfinite(row["correlation"])]
    return Check(
        name=title,
        question="methods",
        status="passed" if verdict == "agrees" else "finding",
        summary=summary,
        values={
            "verdict": verdict,
            "runs": agreement.runs,
            "t_end": reference.times[-1],
            "correlation": min(correlations, default=None),
            "cv_ratio": max((row["cv_ratio"] for row in rows), key=lambda ratio: abs(ratio - 1)),
            "distance": farthest["distance"],
            "baseline_distance": farthest["baseline_distance"],
            "state_agreement": min(agreement.promoters.values(), default=None),
        },
        table=rows,
    )
