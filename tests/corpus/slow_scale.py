"""Compares `slow-scale` with exact `ssa`, wherever it holds a pair and `ssa` is affordable.

python -m tests.corpus.slow_scale gal [--runs 192]
python -m tests.corpus.slow_scale biomodels [NUMBER ...]
python -m tests.corpus.slow_scale random [SEED ...]

`gal` is the bundled model, slowed. `random` makes networks of a few molecules, with pairs of all
speeds. Each species' mean and variance are compared, over the second half of the time.
"""

import argparse
import warnings
from functools import partial

import numpy as np

import sbmlmarkov
from sbmlmarkov._simulation.methods.automatic import MethodCosts
from sbmlmarkov._simulation.settings import Settings
from tests.corpus import data
from tests.corpus.isolation import FailedError, isolated
from tests.helpers import sbml
from tests.statistics import LIMIT

POINTS = 41
NOMINAL_SECONDS = 60  # for the runs of ssa of one model
FEWEST_RUNS, MOST_RUNS = 64, 4096
# What a separation of 50 allows of a mean, and of a variance.
ALLOWED = np.array([0.02, 0.04])


def slowed_gal(model, fewer=40, slower=4):
    """Parameters for less galactose at the same concentration, and a slower activation of Gal3."""
    factors = {
        "mM_per_molecule": fewer,
        "k_activate": fewer / slower,
        "k_deactivate": 1 / slower,
    } | dict.fromkeys(("k_transport", "k_kinase", "K_kinase"), 1 / fewer)
    return {name: model.parameters[name] * factor for name, factor in factors.items()}


def gaps(ours, exact):
    """Relative gaps of the mean and the variance, and their standard errors. Runs come first."""
    moments = []
    for runs in (ours, exact):
        by_run = np.array([runs, (runs - runs.mean(axis=0)) ** 2]).mean(axis=2)
        moments.append((by_run.mean(axis=1), by_run.var(axis=1)))
    (found, own), (wanted, other) = moments
    # A constant has a variance from rounding alone.
    scale = np.maximum(np.maximum(found, wanted), [1e-300, (1e-6 * wanted[0]) ** 2 + 1e-300])
    # The smaller sample may miss rare values, so each side has the larger of the two variances.
    errors = np.sqrt(np.maximum(own, other) * (1 / len(ours) + 1 / len(exact)))
    return (found - wanted) / scale, errors / scale + 1e-6


def compare(model, t_end, runs, threads=1, **options):
    """The two results, and each species' gaps and errors."""
    options |= {"t_end": t_end, "points": POINTS, "threads": threads}
    ours = model.simulate("slow-scale", runs=4 * runs, seed=1, **options)
    exact = model.simulate("ssa", runs=runs, seed=2, **options)
    late = {name: [r[name][:, POINTS // 2 :] for r in (ours, exact)] for name in model.species}
    return ours, exact, {name: gaps(*both) for name, both in late.items()}


def beyond_limits(found):
    return [n for n, (gap, error) in found.items() if (abs(gap) > ALLOWED + LIMIT * error).any()]


def examine(source, t_end=None, system_size=None):
    """A verdict and a line for one model."""
    warnings.simplefilter("ignore")
    model = sbmlmarkov.load(source)
    for share in (1, 0.1, 0.01, 0.001):  # of the horizon
        settings = Settings(method="auto", t_end=share * (t_end or model._pilot.horizon))
        costs = MethodCosts(model._problem(settings, system_size), settings)
        if not costs.slow_scale().setup.partition.held:
            return "holds no pair" if share == 1 else "ssa is too slow", ""
        runs = min(int(NOMINAL_SECONDS / costs.as_it_will_run("ssa").seconds), MOST_RUNS)
        if runs >= FEWEST_RUNS:
            break
    else:
        return "ssa is too slow", ""
    ours, exact, found = compare(model, settings.t_end, runs, system_size=system_size)
    worst = max(found, key=lambda name: max(abs(found[name][0]) / found[name][1]))
    (mean, variance), errors = found[worst]
    saved = exact._recording.mean_jumps / max(ours._recording.mean_jumps, 1)
    verdict = "differs" if beyond_limits(found) else "agrees"
    verdict += ", with a warning" * any("not fast enough" in note for note in ours.assumptions)
    return verdict, (
        f"{runs} runs to {settings.t_end:.3g}, {saved:.3g} times fewer jumps; {worst}: "
        f"mean {mean:+.1%} ± {errors[0]:.1%}, variance {variance:+.1%} ± {errors[1]:.1%}"
    )


def random_network(seed):
    """Antimony for some pairs, and slow reactions that make, use and read their species."""
    random, names = np.random.default_rng(seed), list("ABCDEF")
    pairs = [
        "{0} -> {1}; {k} * {0} - {r} * {1}",
        "{0} + {1} -> {2}; {k} / 5 * {0} * {1} - {r} * {2}",
        "2 {0} -> {1}; {k} / 5 * {0}^2 - {r} * {1}",
        "{0} -> {1}; {k} / 5 * {0} * {2} - {r} * {1}",
    ]
    others = [
        "=> {0}; 5 * {k}",
        "{0} => ; {k} * {0}",
        "{0} => {1}; {k} * {0}",
        "{0} + {1} => {2}; {k} / 5 * {0} * {1}",
        "=> P; {k} * {0}",
        "=> P; {k} / 5 * {0} * {1}",
        "=> P; 9 * {k} * {0}^2 / (9 + {0}^2)",
    ]
    lines = [f"species {name} = {random.choice([0, 1, 2, 5, 30])}" for name in names]
    lines.append("species P = 0; P => ; P")
    for forms, count, decades in ((pairs, random.integers(1, 4), (1, 3.5)), (others, 5, (-1, 1))):
        for form in random.choice(forms, count):
            k, r = (f"{10 ** random.uniform(*decades):.2g}" for _ in range(2))
            lines.append(form.format(*random.permutation(names), k=k, r=r))
    return "\n".join(lines)


def survey(cases):
    tally = {}
    for name, work in cases.items():
        try:
            verdict, line = isolated(work, 300)
        except FailedError as error:
            verdict, line = "error", str(error)[:200]
        tally[verdict] = tally.get(verdict, 0) + 1
        if verdict != "holds no pair":
            print(f"{name}: {verdict}. {line}", flush=True)
    print(tally)
    return any(verdict.startswith("differs") for verdict in tally)


def gal(runs):
    model = sbmlmarkov.convert("gal")
    ours, exact, found = compare(model, 60, runs, None, parameters=slowed_gal(model))
    print(*(note for note in ours.assumptions if "slow-scale" in note))
    print(*(f"{r.method}: {r._recording.mean_jumps:.2g} jumps a run." for r in (ours, exact)))
    for name, ((mean, variance), errors) in found.items():
        print(f"{name:15} {mean:+.1%} ± {errors[0]:.1%}   {variance:+.1%} ± {errors[1]:.1%}")
    largest = max(max(abs(gap) / error) for gap, error in found.values())
    print(f"The largest gap is {largest:.1f} standard errors.")
    return largest > LIMIT


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", choices=("gal", "biomodels", "random"))
    parser.add_argument("numbers", nargs="*", type=int)
    parser.add_argument("--runs", type=int, default=192, help="of ssa, for gal")
    arguments = parser.parse_args()
    numbers = arguments.numbers
    if arguments.corpus == "gal":
        return gal(arguments.runs)
    if arguments.corpus == "random":
        sources = {seed: sbml(random_network(seed)) for seed in numbers or range(60)}
        return survey({seed: partial(examine, text, 5, 1) for seed, text in sources.items()})
    paths = {number: data.biomodel(number) for number in numbers} or data.biomodels()
    return survey({name: partial(examine, path) for name, path in paths.items()})


if __name__ == "__main__":
    raise SystemExit(int(main()))
