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
from ..running.runner import Runner, window_means, window_starts
from .curves import percent
from .equations import satisfies_source

LARGEST_GAP = 0.05

_STRETCHES = np.linspace(0.99, 1.01, 21)
_SPEED_UP = 1e3
_SWITCHES = 1e5  # in a run at the least, however slow the rate that the user chose


@dataclass(frozen=True)
class SolutionGap:
    """How far a converted model's solution is from the source's, in the worst variable."""

    size: float  # the mean over the worst window of time, as a share of the variable's peak
    variable: str
    diverges_at: float  # the start of the first window that is over `LARGEST_GAP`


def gap_between(source: Result, converted: Result, names: list[str]) -> SolutionGap:
    """Measure how far apart two solutions are in the named variables.

    Time may stretch by 1%, so that a period within 1% does not add up to a gap in phase.
    """
    times = source.time[source.time <= source.time[-1] / _STRETCHES[-1]]
    starts = window_starts(len(times))
    names = [name for name in names if np.isfinite(source[name]).all()]
    gaps = np.zeros((len(_STRETCHES), max(len(names), 1), len(starts)))
    for index, name in enumerate(names):
        wanted, found = source[name][0, : len(times)], converted[name][0]
        stretched = np.interp(np.outer(_STRETCHES, times), converted.time, found)
        # A variable that stays at the solver's noise has no peak to compare with.
        peak = max(np.abs(wanted).max(), 1e-6 / converted._recording.sizes.of(name))
        gaps[:, index] = window_means(np.abs(stretched - wanted)) / peak
    gaps = np.nan_to_num(gaps, nan=np.inf)
    best = gaps[gaps.max(axis=(1, 2)).argmin()]
    first = (best.max(axis=0) > LARGEST_GAP).argmax()
    variable = names[best.max(axis=1).argmax()] if names else ""
    return SolutionGap(float(best.max()), variable, float(times[starts[first]]))


def check_fast_limit(
    runner: Runner, source: Result, equations: Check, seconds: float, *, by_design: CheckStatus
) -> Check:
    """Check that the mean-field solution meets the source's when switching is made very fast."""
    problem, conversion, t_end = runner.problem, runner.conversion, float(source.time[-1])
    names = free_variables(conversion.source)
    limit = max(LARGEST_GAP, 5 * conversion.options.tolerance)

    def solve(title: str, factor: float, **tolerances: float) -> Result:
        rates = {
            p.switching_rate_id: factor * max(_SPEED_UP * p.switching_rate, _SWITCHES / t_end)
            for p in conversion.promoters
            if p.switching_rate
        }
        return runner.solve(title, problem, t_end, seconds / 2, parameters=rates, **tolerances)

    fast = solve("the fast limit", 1.0, atol=1e-8)
    gap = gap_between(source, fast, names)
    chosen = [p.id for p in conversion.promoters if p.sequestration or not p.calibrated]
    if gap.size > limit and equations.passed and not chosen:
        fast = solve("a faster limit", 100.0, rtol=1e-8)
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
    """Report how far the mean-field solution is from the source's at the chosen rates."""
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
    described = listing(f"{name} {change:+z.1%}" for name, change in changes.items())
    detail = f" ({behaviour.variable}: {described})" if described else ""
    is_close, share = gap.size <= LARGEST_GAP, percent(gap.size)
    if is_close:
        how = f"stays within {share} of the source's"
    else:
        how = f"differs from the source's by up to {share} of the peak of {gap.variable}"
    return Check(
        name="mean-field",
        question="switching",
        status="passed" if is_close else "finding",
        summary=f"At the chosen switching rates the mean-field solution {how}{detail}.",
        values={"gap": gap.size, "variable": gap.variable, "changes": changes},
    )
