"""`distribution` and `moments` on real models, beside runs of `ssa`.

python -m tests.corpus.answers [NUMBER ...] [--jobs 1]

Each labelled gene model of BioModels is converted with no options, and asked about at a fifth of
its pilot run's horizon. What is called exact must agree with the runs.
"""

import argparse
import json
import multiprocessing
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

import numpy as np

import sbmlmarkov
from sbmlmarkov._simulation.settings import Watcher
from sbmlmarkov._simulation.simulate import simulate
from tests.corpus import data

RUNS, BUDGET, LIMIT, NEAR = 1024, 10.0, 5.0, 0.2


def runs_of(model, t_end):
    """None if they take longer than the budget, besides their compile."""
    started = []

    def watch(share):
        started.append(time.monotonic())
        if started[-1] - started[0] > min(BUDGET, 1 + 2 * BUDGET * share):
            raise sbmlmarkov.SbmlMarkovError("Too slow.")

    options = {"times": [t_end], "runs": RUNS, "seed": 1, "threads": 1, "watcher": Watcher(watch)}
    with suppress(sbmlmarkov.SbmlMarkovError):
        return simulate(model._converted, model._settings("ssa", **options))


def verdict(found, runs, is_exact):
    """Whether each mean and deviation is within chance, or for an approximation, near."""
    for name in found.ids:
        values, molecule = runs[name][:, 0], 1 / runs._recording.sizes.of(name)
        mean, deviation = found.mean(name)[0], found.std(name)[0]
        molecule /= (
            1 if runs._recording.units[name].shown_as_amount else runs._recording.volume(name)[0, 0]
        )
        slack = 1e-4 if is_exact else NEAR
        for sample, value in ((values, mean), ((values - values.mean()) ** 2, deviation**2)):
            power = 1 if sample is values else 2
            chance = LIMIT * (sample.std() / np.sqrt(RUNS) + molecule**power / RUNS)
            if not abs(sample.mean() - value) <= chance + ((1 + slack) ** power - 1) * abs(value):
                return f"off in {name}: {value:.3g} against {sample.mean():.3g}"
    return "near" if not is_exact else "agrees"


def check(path):
    """For each question: a title, the outcome and its detail, and the seconds taken."""
    with warnings.catch_warnings(action="ignore", category=sbmlmarkov.SbmlMarkovWarning):
        model = sbmlmarkov.convert(path)
        t_end, rows, runs = model._converted.pilot.horizon / 5, [], False
        for solve in (model.distribution, model.moments):
            for times in ([t_end], None):
                title, started = (
                    f"{solve.__name__}, {'in time' if times else 'stationary'}",
                    time.monotonic(),
                )
                try:
                    found = solve(times, budget=BUDGET)
                except sbmlmarkov.SbmlMarkovError as error:
                    rows.append(
                        (
                            title,
                            f"{type(error).__name__}: {error.cause}",
                            time.monotonic() - started,
                        )
                    )
                    continue
                seconds, kind = time.monotonic() - started, getattr(found, "method", "exact")
                kind += " with a warning" * bool(found._warnings)
                if times and (runs := runs_of(model, t_end) if runs is False else runs):
                    kind += ", " + verdict(found, runs, kind.startswith("exact"))
                rows.append((title, kind, seconds))
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("numbers", nargs="*", type=int)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    labels = json.loads((data.data_folder() / "promoter-labels.json").read_text())
    models = [f"BIOMD{number:010d}" for number in arguments.numbers]
    models = models or [name for name, terms in labels.items() if terms["promoter"]]
    tally, context = Counter(), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(arguments.jobs, context, max_tasks_per_child=1) as pool:
        outcomes = [pool.submit(check, data.biomodels()[model]) for model in models]
        for model, outcome in zip(models, outcomes, strict=True):
            error = outcome.exception()
            for title, text, seconds in (
                [("all", f"crashed: {error!r}", 0)] if error else outcome.result()
            ):
                print(f"{model}  {seconds:5.1f} s  {title}: {text}", flush=True)
                tally[f"{title}: {text.partition(':')[0].partition(' in ')[0]}"] += 1
    for what, count in sorted(tally.items()):
        print(f"{count:5}  {what}")


if __name__ == "__main__":
    main()
