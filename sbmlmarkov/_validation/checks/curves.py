"""The check `curves`: each promoter's stationary rate against the term that it replaces."""

from ..._conversion.conversion import Conversion, measure_curve_errors
from ..._support.errors import listing
from ..report import Check, CheckStatus

TOLERANCE_SLACK = 1.001  # rounding can put a curve that just meets the tolerance over it


def check_curves(conversion: Conversion, *, by_design: CheckStatus) -> Check:
    """Check that each promoter's stationary rate is within the tolerance of its source term.

    `by_design` is the status to give if only promoters that the user designed miss it.
    """
    errors, tolerance = measure_curve_errors(conversion), conversion.options.tolerance
    off = [p for p in conversion.promoters if not errors[p.id] <= tolerance * TOLERANCE_SLACK]
    largest = max(errors.values(), default=0.0)
    named = listing(f"{p.id} ({percent(errors[p.id])})" for p in off)
    status: CheckStatus
    if not errors:
        status, summary = "not run", "No promoter was converted."
    elif not off:
        status = "passed"
        summary = (
            f"Every promoter's curve is within {percent(largest)} of its source term "
            f"(tolerance {percent(tolerance)})."
        )
    elif any(p.calibrated for p in off):
        status = "failed"
        summary = f"These curves miss their source terms by over {percent(tolerance)}: {named}."
    else:
        status = by_design
        summary = (
            f"These promoters follow their settings, and miss their source terms: {named}. "
            "Leave out `sites` to have a curve calibrated."
        )
    return Check(
        name="curves",
        question="conversion",
        status=status,
        summary=summary,
        values={"largest_error": largest, "tolerance": tolerance},
        table=[{"promoter": name, "relative_error": error} for name, error in errors.items()],
    )


def percent(share: float) -> str:
    """A fraction as a percentage, never shown as less than 0.001%."""
    if not share < 100:
        return "over 10,000%"
    return f"{100 * max(share, 1e-5):.2g}%" if share < 0.995 else f"{100 * share:.0f}%"
