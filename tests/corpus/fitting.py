"""The figures of docs/fitting.md: `python -m tests.corpus.fitting [STUDY ...] [--repeats N]`."""

import argparse
import time
import warnings
from collections import Counter

import numpy as np
from scipy.optimize import brentq

from sbmlmarkov import fit_counts, fit_dose_response, fit_dwell_times
from sbmlmarkov._support.errors import SbmlMarkovWarning
from tests.corpus import data
from tests.fitting import simulated

# On, off, synthesis and cells.
GENES = [
    (0.5, 1, 40, 1000),
    (0.1, 0.2, 30, 500),
    (1, 10, 100, 1000),
    (3, 3, 30, 2000),
    (0.5, 1, 40, 100),
]
# Sites, K, cooperativity, expression without and with the regulator, and replicates of ten levels.
PROMOTERS = [
    (1, 10, 1, 2, 50, 3),
    (2, 30, 10, 2, 50, 3),
    (4, 60, 30, 50, 2, 3),
    (2, 30, 10, 2, 50, 1),
]
LEVELS = np.array([0, 1, 2, 4, 7, 12, 20, 40, 100, 300.0])


def counts(repeats):
    for seed, (on, off, synthesis, cells) in enumerate(GENES):
        rng = np.random.default_rng(seed)
        truth = {"on": on, "off": off, "synthesis": synthesis, "burst_size": synthesis / off}
        samples = (
            simulated.telegraph_counts(rng, on, off, synthesis, cells) for _ in range(repeats)
        )
        _report(f"{truth}, {cells} cells", truth, [fit_counts(sample) for sample in samples])
    rng = np.random.default_rng(len(GENES))
    flagged = [fit_counts(rng.poisson(8, 500)).looks_poisson for _ in range(repeats)]
    print(f"Poisson counts called Poisson: {np.mean(flagged):.1%}")


def dose_response(repeats):
    for seed, (*promoter, replicates) in enumerate(PROMOTERS):
        rng, levels = np.random.default_rng(seed), np.repeat(LEVELS, replicates)
        sites, constant, q = promoter[:3]
        truth = {"K": constant, "cooperativity": q, "half_point": _half_point(sites, constant, q)}
        tables = (simulated.dose_table(rng, levels, *promoter) for _ in range(repeats))
        fits = [fit_dose_response(table) for table in tables]
        _report(f"{sites} sites, {truth}, {len(levels)} points", truth, fits)
        allowed = [fit.comparison[sites - 1] for fit in fits if sites in fit.plausible_sites]
        _report("  given the number of sites", truth, allowed)
        print(f"  true number of sites plausible: {len(allowed) / repeats:.1%}")
        print(f"  chosen: {sorted(Counter(fit.sites for fit in fits).items())}")
        misfits = np.mean([any("depart" in text for text in fit.cautions) for fit in fits])
        print(f"  false warnings of a bad fit: {misfits:.1%}")


def dwell_times(repeats):
    signals, truths = simulated.assembly_genes(np.random.default_rng(0), 5 * repeats)
    fit = fit_dwell_times(signals)
    fitted = np.array([list(gene.fitted.values()) for gene in fit])
    with_truth = np.corrcoef(fitted.ravel(), truths.ravel())[0, 1]
    print(f"{len(fit)} genes: r = {fit.correlation:.6f} with input, {with_truth:.6f} with truth")


def chec_seq(_):
    for polymerase in (True, False):
        start = time.process_time()
        fit = fit_dwell_times(data.data_folder() / "chec-seq.csv", polymerase=polymerase)
        print(f"polymerase={polymerase}: {fit!r}, {time.process_time() - start:.1f} s")


def _half_point(*promoter):
    return brentq(lambda level: simulated.site_response(level, *promoter) - 0.5, 1e-3, 1e4)


def _report(title, truth, fits):
    print(title)
    for name, value in truth.items():
        estimates = [getattr(fit, name) for fit in fits]
        covered = np.mean([value in estimate for estimate in estimates])
        bounded = np.mean([estimate.low > 0 and estimate.high < np.inf for estimate in estimates])
        median = np.median([estimate.value for estimate in estimates])
        print(f"    {name}: covered {covered:.1%}, bounded {bounded:.0%}, median {median:.3g}")


def main():
    studies = {study.__name__: study for study in (dwell_times, chec_seq, counts, dose_response)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(studies))
    parser.add_argument("--repeats", type=int, default=200)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", SbmlMarkovWarning)
    for name in arguments.studies or studies:
        print(f"== {name}")
        studies[name](arguments.repeats)


if __name__ == "__main__":
    main()
