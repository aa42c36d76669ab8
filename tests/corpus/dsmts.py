"""The stochastic cases of the SBML Test Suite: `python -m tests.corpus.dsmts`.

A correct simulator leaves the suite's range at the odd point by chance, and neighbouring points
leave it together. So a case that misses with one seed is run with a second, independent one, and
fails if it misses again. A real bias misses with both.

The suite's range for the variance takes the counts to be normal. A case with far heavier tails
leaves it with most seeds under any exact sampler. Such a case is reported as a miss, and judged
again with the range widened by the standard error that its fourth moment gives.
"""

import sys

import numpy as np
from scipy import stats

import sbmlmarkov
from tests.corpus import data
from tests.corpus.suite import Case

RUNS = 10_000
SEEDS = (1, 2)
LARGEST_EXACT_GAP = 1.5  # the suite rounds some figures, and then doubles them


def misses(case, seed, parameters=None, *, by_tails=False):
    """How many points have a mean or a deviation outside the suite's range."""
    model = sbmlmarkov.load(case.models[-1])
    grid, _ = case.grid
    result = model.simulate(
        "ssa", runs=RUNS, seed=seed, system_size=1, parameters=parameters, **grid
    )
    count = 0
    for name in case.listed("variables"):
        values = case.observed(model, result, name)
        mean, deviation = case.expected[f"{name}-mean"], case.expected[f"{name}-sd"]
        varies = deviation > 0
        count += np.sum(~np.isclose(values[:, ~varies], mean[~varies]).all(axis=0))
        values, mean, deviation = values[:, varies], mean[varies], deviation[varies]
        scores = {
            "meanRange": np.sqrt(RUNS) * (values.mean(axis=0) - mean) / deviation,
            "sdRange": np.sqrt(RUNS / 2) * (values.var(axis=0, ddof=1) / deviation**2 - 1),
        }
        if by_tails:
            scores["sdRange"] /= np.sqrt(np.fmax(stats.kurtosis(values, fisher=False) - 1, 2) / 2)
        for key, score in scores.items():
            low, high = map(float, case.listed(key))
            count += np.sum((score < low) | (score > high))
    return int(count)


def attempts(case, parameters=None):
    """The misses with each seed, up to the first with none."""
    counts = []
    for seed in SEEDS:
        counts.append(misses(case, seed, parameters))
        if not counts[-1]:
            break
    return counts


def exact_gap(case, parameters=None):
    """The largest gap of `distribution` from the suite's means and deviations, in last digits.

    The suite has seven significant digits, or five decimals if that is fewer. Any further digits
    come of padding, or of a root that was taken after rounding.
    """
    model, (grid, _) = sbmlmarkov.load(case.models[-1]), case.grid
    times = np.linspace(0, grid["t_end"], grid["points"])
    found, gaps = model.distribution(times, parameters=parameters, system_size=1), []
    for name in case.listed("variables"):
        marginals = found.marginal(name)
        counts = np.arange(marginals.shape[1])
        means = marginals @ counts
        deviations = np.sqrt((marginals * (counts - means[:, None]) ** 2).sum(axis=1))
        for values, title in ((means, f"{name}-mean"), (deviations, f"{name}-sd")):
            expected = case.expected[title]
            digit = 10.0 ** np.floor(np.log10(np.maximum(expected, 10)) - 6)
            gaps.append((np.abs(values - expected) / digit).max())
    return max(gaps)


def main():
    missed = failed = 0
    cases = [Case(folder) for folder in data.suite_cases("stochastic").values()]
    for case in cases:
        counts = attempts(case)
        print(case.name, "misses by seed:", counts, flush=True)
        if counts[-1]:
            again = [misses(case, seed, by_tails=True) for seed in SEEDS]
            missed, failed = missed + 1, failed + all(again)
            print("  with the range widened for its tails:", again)
    plain = [case for case in cases if not any(tag.startswith("Event") for tag in case.tags)]
    gaps = np.array([exact_gap(case) for case in plain])
    print(
        f"distribution: {sum(gaps <= LARGEST_EXACT_GAP)} of {len(plain)} cases without events match"
    )
    print(f"  the largest gap is {gaps.max():.2f} of a last digit, in {plain[gaps.argmax()].name}")
    failed += sum(gaps > LARGEST_EXACT_GAP)
    print(f"{len(cases) - missed} of {len(cases)} within the suite's ranges; {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
