"""Compares our methods with each other and with other tools on small random models.

    python -m tests.corpus.generated [SEED ...] [--first 0] [--count 2000] [--jobs 1] [--show SEED]

- `ode` must agree with libRoadRunner or COPASI.
- With fast promoters and many molecules, `mean-field` must follow `ode`.
- `ssa` must keep counts whole, and so must other tools on `markov.xml`. Their means must agree.
- In a linear model, `ssa` and one more method must have the means of `mean-field`. In any other,
  the runs of `hybrid` with fast promoters must lie around `ode`.

With `--form tabled` or `--form blocks`, the models run on the kernels of large ones.
"""

import argparse
import multiprocessing
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._conversion.convert import convert_network
from sbmlmarkov._conversion.options.records import Options
from sbmlmarkov._validation.checks.equations import check_equations
from tests import peers
from tests.conversion.peer import consistency_errors, unit_warnings
from tests.corpus.exports import jumps_until
from tests.corpus.isolation import FailedError, isolated
from tests.corpus.random_models import FAMILY, T_END, random_model
from tests.helpers import sbml
from tests.runtime.forms import force
from tests.statistics import gap_in_means

POINTS, RUNS, THEIR_RUNS = 41, 2000, 300
SEEDS_FOR_A_WORKER = 15  # one with new formulas can leave 300 MB of kernels
MOST_JUMPS = 50_000  # in a run
LIMIT = 5.0  # standard errors; a long run makes some 100,000 comparisons
SOLVERS = {"libRoadRunner": peers.roadrunner_ode, "COPASI": peers.copasi_ode}
DRIFTING = {"rate rules", "time"}
# Each with what it does not follow. At an event or a switch, COPASI's hybrid can fire a reaction
# whose propensity is 0.
SAMPLERS = {
    "libRoadRunner": (peers.roadrunner_ssa, DRIFTING | {"events"}),
    "COPASI": (peers.copasi_ssa, DRIFTING | {"not linear in time"}),
    "COPASI's hybrid": (peers.copasi_integrating_ssa, {"events", "switches"}),
    "bngsim": (peers.bngsim_ssa, {"changing volume", "no whole numbers"}),
}
REPORTED = ("not linear in time", "no whole numbers")  # features that a model's notes must name


def amounts(result, names):
    """As (run, point, species)."""
    return np.stack([result.amount(name) for name in names], axis=-1)


def distance(ours, theirs):
    """As a share of each species' peak. An event may fall either side of one point."""
    gaps = np.abs(ours - theirs) / np.maximum(np.abs(theirs).max(axis=0), 1e-3)
    return np.sort(np.nan_to_num(gaps, nan=np.inf).max(axis=1))[-2]


def ode_checks(case, text):
    result = sbmlmarkov.load(text).simulate("ode", t_end=T_END, points=POINTS)
    ours, gaps = amounts(result, case.species)[0], {}
    for tool, solve in SOLVERS.items():
        try:
            theirs = isolated(partial(solve, text, T_END, POINTS, case.species), 30)
            gaps[tool] = distance(ours, theirs)
        except FailedError:
            gaps[tool] = np.inf
        yield f"ode is that of {tool}", gaps[tool] < 1e-3 or None, ""
    yield "ode is that of either", min(gaps.values()) < 1e-3, str(gaps)


def limit_checks(case, convert):
    model = convert(system_size=1e5, switching_rate=1e4, scheme="concerted")
    options = {"t_end": T_END, "points": POINTS, "parameters": case.parameters}
    ode = amounts(model.simulate("ode", **options), case.species)[0]
    gap = distance(amounts(model.simulate("mean-field", **options), case.species)[0], ode)
    yield "mean-field follows ode", gap < 0.01, f"{gap:.2g}"
    if case.is_linear:
        return
    # Near a threshold even a little noise decides, so a gap counts only if less noise keeps it.
    for rate in (1e4, 1e6):
        rates = {promoter.switching_rate_id: rate for promoter in model.promoters}
        options["parameters"] = case.parameters | rates
        result = model.simulate("hybrid", runs=16, seed=1, threads=1, **options)
        runs = amounts(result, case.species)
        if (gap := distance(np.clip(ode, runs.min(axis=0), runs.max(axis=0)), ode)) < 0.01:
            break
    yield "hybrid follows ode", gap < 0.01, f"{gap:.2g}"


def is_whole(counts):
    return bool((np.abs(counts - np.round(counts)) < 1e-6).all() and counts.min() > -1e-6)


def linear_checks(case, model, method):
    options = {"t_end": T_END, "points": 5, "parameters": case.parameters}
    exact = amounts(model.simulate("mean-field", **options), case.species)[0]
    for name in ("ssa", method):
        result = model.simulate(name, runs=RUNS, seed=1, threads=1, **options)
        runs, counts = amounts(result, case.species), result.counts(case.species[0])
        # A sample can miss what is rare, so no error is below that of a few molecules.
        unit = runs[..., 0].max() / counts.max() if counts.any() else 1.0
        errors = runs.std(axis=0) / np.sqrt(RUNS) + 1e-3 * np.abs(exact) + 2 * unit / RUNS
        gap = np.max(np.abs(runs.mean(axis=0) - exact) / errors)
        yield f"{name} has the exact means", gap < LIMIT, f"{gap:.1f} errors"


def peer_checks(case, model, text):
    written = model.to_sbml()
    errors, fresh = consistency_errors(written), unit_warnings(written) - unit_warnings(text)
    yield "markov.xml is valid, with no new warning", not (errors or fresh), f"{errors} {fresh}"
    names = [name for name in case.species if name not in model._conversion.sizes.continuous]
    if not names:
        return
    start = peers.starting_as_written(model)
    result = start.simulate("ssa", t_end=T_END, points=2, runs=RUNS, seed=1, threads=1)
    ours = np.column_stack([result.counts(name)[:, -1] for name in names])
    yield "ssa keeps counts whole", is_whole(ours), ""
    features = case.features | {f for f in REPORTED if f in " ".join(model.assumptions)}
    for tool, (sampler, beyond) in SAMPLERS.items():
        is_spare = sampler is peers.copasi_integrating_ssa and not DRIFTING & case.features
        if beyond & features or is_spare:
            continue
        try:
            theirs = isolated(lambda s=sampler: s(model)(T_END, THEIR_RUNS, names), 15)
        except FailedError as error:
            is_slow = str(error).startswith("no answer")
            yield f"{tool} gives an answer", None if is_slow else False, str(error)
            continue
        yield f"{tool} keeps counts whole", is_whole(theirs), ""
        if "_remainder" not in written:  # there an event cannot thin, as the report says
            gap = gap_in_means(ours, theirs).max()
            yield f"{tool} has the means of ssa", gap < LIMIT, f"{gap:.1f} errors"


def outcomes(seed):
    """For each check: its title, whether it passed (None if it only informs), and a detail."""
    case = random_model(seed)
    text, found = sbml(case.text), []

    source = sbmlmarkov.load(text)

    def convert(**options):
        """With one pilot run for all."""
        conversion = convert_network(source._source, Options(**options), source._pilot)
        return sbmlmarkov.MarkovModel(conversion)

    def stochastic_checks():
        model = convert(**case.options)
        check = check_equations(model._conversion, by_design="failed")
        yield "the check of the equations passes", check.passed, check.summary
        is_affordable = (
            max(jumps_until(model, T_END, p) for p in ({}, case.parameters)) < MOST_JUMPS
        )
        yield "an ensemble is affordable", is_affordable or None, ""
        if not is_affordable:
            return
        yield from peer_checks(case, model, text)
        if case.is_linear:
            yield from linear_checks(
                case, model, ("hybrid", "stepped", "multiscale")[seed // FAMILY % 3]
            )

    with warnings.catch_warnings(action="ignore"):
        for checks in (ode_checks(case, text), limit_checks(case, convert), stochastic_checks()):
            try:
                found.extend(checks)
            except Exception as error:
                found.append(("nothing stops", False, f"{type(error).__name__}: {error}"))
    return found


def start_worker(form):
    peers.import_all()
    force(form, pytest.MonkeyPatch())


def all_outcomes(seeds, jobs, form):
    """Compiled kernels stay in memory, so the workers are renewed now and then."""
    context, count = multiprocessing.get_context("spawn"), SEEDS_FOR_A_WORKER * jobs
    for first in range(0, len(seeds), count):
        with ProcessPoolExecutor(jobs, context, start_worker, (form,)) as pool:
            yield from pool.map(outcomes, seeds[first : first + count], chunksize=FAMILY)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seeds", nargs="*", type=int, help="in place of a range")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=1, help="models at once")
    parser.add_argument("--form", choices=("straight", "tabled", "blocks"), default="straight")
    parser.add_argument("--show", type=int, help="print the model of this seed")
    arguments = parser.parse_args()
    if arguments.show is not None:
        case = random_model(arguments.show)
        return print(case.text, case.options, case.parameters, sep="\n")
    seeds = arguments.seeds or range(arguments.first, arguments.first + arguments.count)
    made, passed = Counter(), Counter()
    for seed, found in zip(seeds, all_outcomes(seeds, arguments.jobs, arguments.form), strict=True):
        for title, has_passed, detail in found:
            made[title] += 1
            passed[title] += bool(has_passed)
            if has_passed is not None and not has_passed:
                print(f"{seed}  fails: {title}  {detail[:300]}", flush=True)
        if seed % 100 == 99:
            print(f"{seed}  done", flush=True)
    for title in sorted(made):
        print(f"{passed[title]:5} of {made[title]:5}  {title}")
    return None


if __name__ == "__main__":
    main()
