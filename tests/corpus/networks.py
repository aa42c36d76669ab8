"""Compares `multiscale` with `ssa` on a whole regulatory network.

python -m tests.corpus.networks [yeast|ecoli] [--runs 32]

`hybrid` is the wrong variant: it leaves out the noise of single mRNAs, and must be found to differ.
"""

import argparse

import numpy as np

import sbmlmarkov
from tests.benchmarks.networks import regulatory_model
from tests.statistics import LIMIT

TIMES = np.arange(100, 301, 20)
ALLOWED = 0.01  # of a pooled mean or variance
MOST_SHARE_BEYOND = 0.005  # of the genes, at LIMIT standard errors; the spread has few runs


def moments(result, names):
    """Each run's share in the mean and in the variance, as (moment, run, species)."""
    counts = np.stack([result[name] for name in names], axis=-1)
    squares = (counts - counts.mean(axis=0)) ** 2 * len(counts) / (len(counts) - 1)
    return np.array([counts, squares]).mean(axis=2)


def gap_and_error(ours, exact):
    error = np.sqrt(sum(side.var(axis=0, ddof=1) / len(side) for side in (ours, exact)))
    return ours.mean(axis=0) - exact.mean(axis=0), error


def agrees(title, ours, exact):
    """Compare one moment, gene by gene and pooled. Genes are not independent, but runs are."""
    scale = (ours.mean(axis=0) + exact.mean(axis=0)) / 2
    gaps, errors = gap_and_error(ours, exact)
    beyond = np.mean(abs(gaps) > LIMIT * errors)
    gap, error = gap_and_error((ours / scale).mean(axis=1), (exact / scale).mean(axis=1))
    print(
        f"  {title:20}{gap:+7.2%} ± {error:.2%} pooled; by gene, the gaps' root mean square is "
        f"{np.sqrt(np.mean((gaps / errors) ** 2)):.2f} standard errors, and {beyond:.2%} are "
        f"beyond {LIMIT:g}"
    )
    return abs(gap) < ALLOWED + LIMIT * error and beyond < MOST_SHARE_BEYOND


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("network", nargs="?", choices=("yeast", "ecoli"), default="yeast")
    parser.add_argument("--runs", type=int, default=32)
    arguments = parser.parse_args()
    hill = regulatory_model(arguments.network)
    model = sbmlmarkov.convert(hill, separation=10, system_size=1)
    mrnas = [name for name in hill.species if name.startswith("mRNA_")]
    kinds = {"mRNA": mrnas, "protein": [name.removeprefix("mRNA_") for name in mrnas]}

    def simulated(method, seed):
        options = {"times": TIMES, "runs": arguments.runs, "seed": seed, "record": hill.species}
        result = model.simulate(method, **options)
        print(f"{method}: {result._recording.mean_jumps:.2g} jumps a run", flush=True)
        return {kind: moments(result, names) for kind, names in kinds.items()}

    exact, verdicts = simulated("ssa", 1), {}
    for seed, method in enumerate(("multiscale", "hybrid"), 2):
        ours = simulated(method, seed)
        verdicts[method] = [
            agrees(f"{kind} {moment}", ours[kind][i], exact[kind][i])
            for kind in kinds
            for i, moment in enumerate(("mean", "variance"))
        ]
    return not all(verdicts["multiscale"]) or all(verdicts["hybrid"])


if __name__ == "__main__":
    raise SystemExit(int(main()))
