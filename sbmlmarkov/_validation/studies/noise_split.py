"""Where a species' noise comes from."""

from typing import Any

import numpy as np

from ..._kernels.forms import Partition
from ..._simulation.methods.partitions import MethodSetup
from ..._simulation.problem import Problem
from ..._simulation.reaction_groups import reaction_groups
from ..._support.errors import listing
from ..measuring.measures import jackknife, late_moments
from ..report import Check
from ..running.budget import NotRunError
from ..running.effort import ValidationOptions
from .study import Study, run_study

_MOST_RUNS = 2048


def split_noise(problem: Problem, species: str | None, effort: ValidationOptions) -> Check:
    return run_study("noise split", problem, species, effort, _MOST_RUNS, _split)


def _split(study: Study) -> Check:
    """Let one more group of reactions jump in each ensemble, and measure the noise it adds."""
    groups = reaction_groups(study.runner.problem)
    # In the last ensemble every reaction jumps, so the parts add up to the noise of SSA.
    rows: list[dict[str, Any]] = []
    jumping, missing, before, doubt = frozenset[str](), "", 0.0, 0.0
    for index, (title, reactions) in enumerate(groups.items()):
        jumping |= reactions
        share, setup = 0.7 / (len(groups) - index), MethodSetup(Partition(jumping))
        try:
            ensemble = study.ensemble(f"the noise of {title}", share, setup, method="multiscale")
        except NotRunError as error:
            if not rows:
                raise
            missing = f" This leaves out {listing(list(groups)[index:])}. {error}"
            break
        runs = ensemble.values[study.variable]
        total, error_of_total = _squared_cv(runs)["CV2"], jackknife(_squared_cv, runs)["CV2"]
        rows.append(
            {
                "source": title,
                "reactions": len(reactions),
                "runs": ensemble.runs,
                "mean": late_moments(runs)[0],
                "CV so far": np.sqrt(total),
                "CV2 added": total - before,
                "standard error": np.hypot(error_of_total, doubt),
            }
        )
        before, doubt = total, error_of_total
    if not before > 0:
        raise NotRunError(f"{study.variable} has no noise to split. Choose another species.")
    table = [row | {"share": row["CV2 added"] / before} for row in rows]
    shares = {row["source"]: row["share"] for row in table}
    parts = ", ".join(f"{title} {share:.0%}" for title, share in shares.items())
    summary = f"The CV of {study.variable} is {np.sqrt(before):.3g}. Shares of its square: {parts}."
    return study.finding(summary + missing, table, cv=np.sqrt(before), shares=shares)


def _squared_cv(runs: np.ndarray) -> dict[str, float]:
    mean, variance = late_moments(runs)
    return {"CV2": variance / mean**2 if mean else 0.0}
