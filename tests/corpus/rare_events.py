"""How often the sampler's 95% interval covers the solver's answer.

python -m tests.corpus.rare_events [--seeds 20] [--jobs 1]
"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import sbmlmarkov
from tests.analysis import models
from tests.helpers import converted

CASES = {
    "switch, size 1": (lambda: models.switch(1), "V > 2*U"),
    "switch, size 2": (lambda: models.switch(2), "V > 2*U"),
    "Poisson tail": (lambda: converted("=> X; 5; X => ; X; X = 5", system_size=1), "X >= 25"),
    "gene with feedback": (
        lambda: converted(models.WITH_MRNA, switching_rate=1, system_size=1),
        "P >= 150",
    ),
}


def passage(case, **options):
    make, condition = CASES[case]
    with warnings.catch_warnings(action="ignore", category=sbmlmarkov.SbmlMarkovWarning):
        model, started = make(), time.perf_counter()
        found = model.first_passage(condition, threads=1, **options)
    return found.mean, *found.interval, time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for case in CASES:
            exact = passage(case, method="solver")[0]
            seeds = range(1, arguments.seeds + 1)
            jobs = [pool.submit(passage, case, method="sampler", seed=seed) for seed in seeds]
            means, lower, upper, seconds = np.array([job.result() for job in jobs]).T
            errors, covered = means / exact - 1, np.sum((lower <= exact) & (exact <= upper))
            print(
                f"| {case} | {exact:.4g} | {covered} of {len(jobs)} "
                f"| {errors.mean():+.1%} ± {errors.std(ddof=1) / np.sqrt(len(jobs)):.1%} "
                f"| {np.median(seconds):.1f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main()
