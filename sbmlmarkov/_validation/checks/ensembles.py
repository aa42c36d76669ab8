"""The checks that compare ensembles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._support.errors import listing
from ..measuring.agreement import Agreement, compare_ensembles
from ..measuring.behaviour import Behaviour
from ..measuring.measures import measure, standard_errors
from ..report import Check, CheckStatus, as_text
from ..running.budget import NotRunError
from ..running.observables import Observables
from ..running.runner import Ensemble

FEWEST_REFERENCE_RUNS = 32


def check_method(
    method: str, ensemble: Ensemble, ssa: Ensemble, observables: Observables, *, is_timed: bool
) -> Check:
    """Without timing, the check is the same on every machine."""
    agreement = _agreement(ensemble, ssa, observables)
    speed_up = ssa.seconds_per_run / max(ensemble.seconds_per_run, 1e-9)
    pace = f", at {speed_up:.3g} times its speed" if is_timed else ""
    status, summary = _describe_agreement(agreement, observables, method, f"SSA{pace}")
    values = _headline_values(agreement, ssa) | ({"speed_up": speed_up} if is_timed else {})
    return Check(
        name=method,
        question="methods",
        status=status,
        summary=summary,
        values=values,
        table=agreement.variables,
    )


def check_without_ssa(
    method: str, ensemble: Ensemble, multiscale: Ensemble, observables: Observables, reason: str
) -> Check:
    """The next best comparison, which cannot show that a method stands in for SSA."""
    agreement = _agreement(ensemble, multiscale, observables)
    _, summary = _describe_agreement(agreement, observables, method, "multiscale")
    return Check(
        name=method,
        question="methods",
        status="not run",
        summary=f"{reason} Meanwhile, {summary}",
        values=_headline_values(agreement, multiscale) | {"reference": "multiscale"},
        table=agreement.variables,
    )


def check_promoter_noise(
    ssa: Ensemble, with_hill_terms: Ensemble, observables: Observables
) -> Check:
    agreement = _agreement(ssa, with_hill_terms, observables)
    status, summary = _describe_agreement(
        agreement, observables, "SSA with promoters", "SSA with the source's rate laws"
    )
    return Check(
        name="promoter noise",
        question="switching",
        status=status,
        summary=summary,
        values=_headline_values(agreement, with_hill_terms),
        table=agreement.variables,
    )


def check_behaviour(
    behaviour: Behaviour, courses: Mapping[str, tuple[np.ndarray, np.ndarray]]
) -> Check:
    """`courses` are times and runs, by the title of the method."""
    table: list[dict[str, Any]] = []
    measured = {}
    for title, (times, runs) in courses.items():
        own = measure(behaviour, times, runs)
        errors = standard_errors(behaviour, times, runs) if len(runs) > 1 else {}
        table.append({"method": title, "runs": len(runs), **own})
        measured[title] = {n: {"value": v, "standard_error": errors.get(n)} for n, v in own.items()}
    last = next((row for row in table if row["method"] == "ssa"), table[0])
    figures = [
        f"{name} {as_text(value)}" for name, value in list(last.items())[2:] if np.isfinite(value)
    ]
    return Check(
        name="behaviour",
        question="switching",
        status="finding",
        summary=f"{behaviour.variable} shows {behaviour.kind}. By {last['method']}: "
        f"{'; '.join(figures) or 'too short a run to measure it'}.",
        values={"kind": behaviour.kind, "variable": behaviour.variable, "measures": measured},
        table=table,
    )


def _agreement(ensemble: Ensemble, reference: Ensemble, observables: Observables) -> Agreement:
    if reference.runs < FEWEST_REFERENCE_RUNS:
        raise NotRunError(
            f"Only {reference.runs} runs of the reference fitted in the time, and two ensembles "
            f"take {FEWEST_REFERENCE_RUNS}."
        )
    if not ensemble.values:
        raise NotRunError("No variable of the model changes.")
    if bad := [
        n for e in (ensemble, reference) for n, v in e.values.items() if not np.isfinite(v).all()
    ]:
        raise NotRunError(f"{listing(dict.fromkeys(bad))} is not a finite number in some runs.")
    return compare_ensembles(ensemble, reference, observables)


def _describe_agreement(
    agreement: Agreement, observables: Observables, one: str, other: str
) -> tuple[CheckStatus, str]:
    compared = len(agreement.variables)
    scope = (
        f", {compared} of {compared + observables.left_out} variables"
        if observables.left_out
        else ""
    )
    basis = f"({agreement.runs} runs each{scope})"
    if agreement.broken:
        faults = (f"{name} ({', '.join(own[:2])})" for name, own in agreement.broken.items())
        return "finding", f"{one} differs from {other} {basis}: {listing(faults, 3)}."
    if agreement.unsure:
        return "finding", (
            f"{one} shows no clear difference from {other} {basis}, but the runs are too few to "
            f"tell for {listing(agreement.unsure, 3)}."
        )
    return "passed", f"{one} agrees with {other} {basis}."


def _headline_values(agreement: Agreement, reference: Ensemble) -> dict[str, object]:
    rows = agreement.variables
    farthest = max(rows, key=lambda row: row["distance"])
    correlations = [row["correlation"] for row in rows if np.isfinite(row["correlation"])]
    return {
        "verdict": "differs"
        if agreement.broken
        else "too few runs"
        if agreement.unsure
        else "agrees",
        "runs": agreement.runs,
        "t_end": reference.times[-1],
        "correlation": min(correlations, default=None),
        "cv_ratio": max((row["cv_ratio"] for row in rows), key=lambda ratio: abs(ratio - 1)),
        "distance": farthest["distance"],
        "baseline_distance": farthest["baseline_distance"],
        "state_agreement": min(agreement.promoters.values(), default=None),
    }
