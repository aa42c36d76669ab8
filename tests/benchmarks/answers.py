"""How long answers without sampling take: `python -m tests.benchmarks.answers`."""

import time
import warnings

import numpy as np

import sbmlmarkov
from tests.analysis import models
from tests.benchmarks.networks import gene_network
from tests.helpers import converted

VARIATION = 1e-3


def timed(title, work):
    started = time.perf_counter()
    found = work()
    print(f"| {title} | {(seconds := time.perf_counter() - started):.3g} s | {found} |", flush=True)
    return found, seconds


def ssa_seconds(model, exact, seed):
    """The time until the runs' histogram is within `VARIATION`: for P, and for M and P together.

    SSA is used at its best: long runs side by side, each sampled once in an mRNA's lifetime, with
    neither the compile, the settling nor the counting timed.
    """
    options = {"runs": 256, "threads": 1, "points": 2001}
    last, seconds, reached = model.simulate("ssa", t_end=100, seed=seed, **options), 0.0, {}
    counts = np.zeros(exact.shape)
    while len(reached) < 2:
        started = time.perf_counter()
        last = model.simulate("ssa", t_end=last.time[-1] + 2000, start=last, **options)
        seconds += time.perf_counter() - started
        samples = tuple(last.counts(name)[:, 1:].astype(int).ravel() for name in "MP")
        counts += np.bincount(
            np.ravel_multi_index(samples, exact.shape), minlength=exact.size
        ).reshape(exact.shape)
        gaps = counts / counts.sum() - exact
        for title, own in (("P", gaps.sum(axis=0)), ("joint", gaps)):
            if np.abs(own).sum() / 2 <= VARIATION:
                reached.setdefault(title, seconds)
    return reached["P"], reached["joint"]


def main():
    warnings.simplefilter("ignore", sbmlmarkov.SbmlMarkovWarning)
    models.self_repressor().distribution()  # the imports
    gene = converted(models.WITH_MRNA, switching_rate=1, system_size=1)
    exact, fine = timed("self-repressing gene", gene.distribution)
    _, coarse = timed("the same to 0.001", lambda: gene.distribution(tolerance=VARIATION))
    medians = np.median([ssa_seconds(gene, exact.joint("M", "P"), seed) for seed in (1, 2, 3)], 0)
    for title, seconds in zip(("the protein", "mRNA and protein"), medians, strict=True):
        print(
            f"| ssa of {title} | {seconds:.3g} s | "
            f"{seconds / fine:.0f} and {seconds / coarse:.0f} times as long |"
        )
    timed("switch", lambda: models.switch().first_passage("V > 2*U"))
    timed("toggle", sbmlmarkov.convert("toggle").distribution)
    fast = sbmlmarkov.convert("toggle", switching_rate=30, system_size=8)
    timed("fast toggle", lambda: fast.first_passage("V > 2*U", tolerance=0.2, seed=1, threads=1))
    network = sbmlmarkov.convert(gene_network(1000))
    timed("1,000 genes", network.moments)
    timed("1,000 genes at two times", lambda: network.moments([10, 30]))


if __name__ == "__main__":
    main()
