"""The converted model's deterministic solution against the source's."""

from dataclasses import dataclass

import numpy as np

from ..._conversion.conversion import Conversion
from ..._simulation.results.result import Result
from ..._support.display import option
from ..._support.errors import listing
from ..measuring.behaviour import Behaviour
from ..measuring.measures import MAIN_MEASURES, measure
from ..report import Check, CheckStatus
from ..running.observables import free_variables
from ..running.runner import Runner, window_starts
from .curves import percent
from .equations import satisfies_source

LARGEST_GAP = 0.05

_STRETCHES = np.linspace(0.99, 1.01, 21)
_SPEED_UP = 1e3
_SWITCHES_IN_A_RUN = 1e5  # at the least, however slow the rate that the user chose


@dataclass(frozen=True)
class SolutionGap:
    size: float  # the mean over the worst window of time, as a share of the variable's peak
    variable: str
    diverges_at: float  # the start of the first window that is over `LARGEST_GAP`


def gap_between(source: Result, converted: Result, names: list[str]) -> SolutionGap:
    """Time may stretch by 1%, so that a period within 1% does not add up to a gap in phase."""
    times = source.time[source.time <= source.time[-1] / _STRETCHES[-1]]
    starts = window_starts(len(times))
    lengths = np.diff([*starts, len(times)])
    names = [name for name in names if np.isfinite(source[name]).all()]
    gaps = np.zeros((len(_STRETCHES), max(len(names), 1), len(starts)))
    for index, name in enumerate(names):
        wanted, found = source[name][0, : len(times)], converted[name][0]
        stretched = np.interp(np.outer(_STRETCHES, times), converted.time, found)
        # A variable that stays at the solver's noise has no peak to compare with.
        peak = max(np.abs(wanted).max(), 1e-6 / converted._recording.sizes.of(name))
        gaps[:, index] = np.add.reduceat(np.abs(stretched - wanted), starts, 1) / lengths / peak
    gaps = np.nan_to_num(gaps, nan=np.inf)
    best = gaps[gaps.max(axis=(1, 2)).argmin()]
    first = (best.max(axis=0) > LARGEST_GAP).argmax()
    variable = names[best.max(axis=1).argmax()] if names else ""
    return SolutionGap(float(best.max()), variable, float(times[starts[first]]))


def check_fast_limit(
    runner: Runner, source: Result, equations: Check, seconds: float, *, by_design: CheckStatus
) -> Check:
    conversion, t_end = runner.conversion, float(source.time[-1])
    names, limit = (
        free_variables(conversion.source),
        max(LARGEST_GAP, 5 * conversion.options.tolerance),
    )
    rates = _fast_rates(conversion, t_end, 1.0)
    fast = runner.solve(
        "the fast limit", runner.problem, t_end, seconds / 2, parameters=rates, atol=1e-8
    )
    gap = gap_between(source, fast, names)
    chosen = [p.id for p in conversion.promoters if p.sequestration or not p.calibrated]
    if gap.size > limit and equations.passed and not chosen:
        rates = _fast_rates(conversion, t_end, 100.0)
        options = {"parameters": rates, "rtol": 1e-8}
        fast = runner.solve("a faster limit", runner.problem, t_end, seconds / 2, **options)
        gap = gap_between(source, fast, names)

    apart = (
        f"With fast switching the solution leaves the source's from time {gap.diverges_at:.3g} on, "
        f"by up to {percent(gap.size)} of the peak of {gap.variable}"
    )
    status: CheckStatus
    if gap.size <= limit:
        status = "passed"
        summary = (
            f"With fast switching the solution stays within {percent(gap.size)} of the source's "
            f"up to time {t_end:g}."
        )
    elif chosen and equations.status != "failed":
        status = "finding" if equations.passed else by_design
        summary = f"{apart}. The settings of {listing(chosen)} change the model."
    elif equations.passed and satisfies_source(conversion, fast):
        status = "finding"
        summary = (
            f"{apart}, though it solves the source's equations within the tolerance. The source "
            f"magnifies small changes: lower {option('tolerance')}, or use "
            f"{option('scheme', 'concerted')}."
        )
    else:
        status, summary = "failed", f"{apart}."
    values = {"gap": gap.size, "variable": gap.variable, "limit": limit, "t_end": t_end}
    return Check(
        name="fast limit", question="conversion", status=status, summary=summary, values=values
    )


def check_mean_field(
    conversion: Conversion, source: Result, mean_field: Result, behaviour: Behaviour
) -> Check:
    gap = gap_between(source, mean_field, free_variables(conversion.source))
    before, after = (
        measure(behaviour, result.time, result[behaviour.variable]) if behaviour.variable else {}
        for result in (source, mean_field)
    )
    changes = {
        name: after[name] / before[name] - 1
        for name in MAIN_MEASURES[behaviour.kind]
        if before.get(name) and np.isfinite(after[name] / before[name])
    }
    described = listing(f"{name} {change:+.1%}" for name, change in changes.items())
    detail = f" ({behaviour.variable}: {described})" if described else ""
    is_close = gap.size <= LARGEST_GAP
    summary = (
        f"At the chosen switching rates the mean-field solution stays within {percent(gap.size)} "
        f"of the source's{detail}."
        if is_close
        else f"At the chosen switching rates the mean-field solution differs from the source's by "
        f"up to {percent(gap.size)} of the peak of {gap.variable}{detail}."
    )
    return Check(
        name="mean-field",
        question="switching",
        status="passed" if is_close else "finding",
        summary=summary,
        values={"gap": gap.size, "variable": gap.variable, "changes": changes},
    )


def _fast_rates(conversion: Conversion, t_end: float, factor: float) -> dict[str, float]:
    return {
        p.switching_rate_id: factor * max(_SPEED_UP * p.switching_rate, _SWITCHES_IN_A_RUN / t_end)
        for p in conversion.promoters
        if p.switching_rate
    }
