"""The comparisons of Wu's paper, measured on the seven bundled models and printed as Markdown.

python examples/paper_comparison.py [MODEL ...] [--budget SECONDS]
"""

import argparse
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

import sbmlmarkov

MODELS = ("gal", "repressilator", "goodwin", "toggle", "i1_ffl", "p53_mdm2", "nfkb")
OSCILLATORS = ("repressilator", "goodwin", "p53_mdm2")
DOSES = (0.0, 0.1, 1.0, 10.0)  # mM of galactose
GAL_PROTEINS = ("Gal1", "Gal2", "Gal3", "Gal80_dimer_n", "Reporter")


def show(title: str, rows: Iterable[Mapping[str, Any]]) -> None:
    rows = list(rows)
    print(f"\n{title}\n")
    if rows:
        print(f"| {' | '.join(rows[0])} |\n{'|---' * len(rows[0])}|")
    for row in rows:
        cells = (
            f"{v:.4g}" if isinstance(v, float) else "-" if v is None else str(v)
            for v in row.values()
        )
        print(f"| {' | '.join(cells)} |", flush=True)


def gal_dose_response(model: sbmlmarkov.MarkovModel) -> None:
    """Over the last 50 of 300 minutes. SSA would take hours, so slow-scale takes its place."""
    responses, noise = {}, {}
    for method, runs in (("ode", 1), ("slow-scale", 96), ("hybrid", 96), ("multiscale", 96)):
        scan = model.scan(method, "galactose_step", DOSES, t_end=300, points=31, runs=runs, seed=1)
        means = np.array([scan.mean(name)[:, -6:].mean(axis=1) for name in GAL_PROTEINS])
        deviations = np.array([scan.std(name)[-1, -6:].mean() for name in GAL_PROTEINS])
        responses[method], noise[method] = means, deviations / means[:, -1]
    show(
        "Gal1 by dose, and the correlation of all proteins' dose responses with two references",
        (
            {"method": method}
            | {f"{dose:g} mM": level for dose, level in zip(DOSES, means[0], strict=True)}
            | {
                f"with {other}": np.corrcoef(means.ravel(), responses[other].ravel())[0, 1]
                for other in ("ode", "slow-scale")
            }
            for method, means in responses.items()
        ),
    )
    show(
        "CV at the highest dose",
        ({"method": m} | dict(zip(GAL_PROTEINS, cv, strict=True)) for m, cv in noise.items()),
    )


def compare(name: str, budget: float) -> None:
    print(f"\n## {name}")
    model = sbmlmarkov.convert(name)
    report = model.validate(budget=budget)
    assert report.passed, report.summary
    show(report["behaviour"].summary, report["behaviour"].table)
    columns = ("verdict", "runs", "correlation", "cv_ratio", "state_agreement", "speed_up")
    methods = (c for c in report.checks if c.question == "methods" and c.name != "reference")
    show(
        f"Against {report.reference_method}. {report.summary}",
        (
            {"method": m.name, "status": m.status} | {c: m.values.get(c) for c in columns}
            for m in methods
        ),
    )
    if name == "gal":
        gal_dose_response(model)
    if name in OSCILLATORS:
        study = model.study_step_size(budget=budget)
        show(study.summary, study.table)
    if name == "repressilator":
        study = model.split_noise(budget=budget)
        show(study.summary, study.table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", default=MODELS, metavar="MODEL")
    parser.add_argument("--budget", type=float, default=60.0, help="for each study, in seconds")
    arguments = parser.parse_args()
    for model_name in arguments.models:
        compare(model_name, arguments.budget)
