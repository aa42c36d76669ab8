"""Takes every export of the labelled gene models to its real reader.

    python -m tests.corpus.exports [MODEL ...] [--jobs 1] [--load-only]

Each file must load. Under SSA, the mean of each counted species must then agree with ours at a
time that is the pilot's horizon, or less if a run would take over 30,000 jumps. A tool that
cannot make 30 runs in three seconds is compared at a tenth or a hundredth of that time.
"""

import argparse
import multiprocessing
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import sbmlmarkov
from sbmlmarkov._network.expressions import identifiers, nodes
from sbmlmarkov._network.firings import jumping_species
from sbmlmarkov._network.operators import TIME, is_call
from sbmlmarkov._network.values import rule_inliner
from sbmlmarkov._simulation.methods.averages import TimeAverages
from sbmlmarkov._simulation.scenarios import Scenario, counts_in
from tests import peers
from tests.conversion.peer import consistency_errors, unit_warnings
from tests.corpus.behaviour import chosen
from tests.corpus.isolation import FailedError, isolated
from tests.statistics import gap_in_means

READERS = {
    "markov.xml in libRoadRunner": peers.roadrunner_ssa,
    "markov.xml in COPASI": peers.copasi_ssa,
    "markov.xml in bngsim": peers.bngsim_ssa,
    "markov.ant in libRoadRunner": peers.roadrunner_ssa_from_antimony,
    "markov.net in bngsim": peers.bngsim_ssa_from_net,
    "stochkit.xml in GillesPy2": peers.gillespy2_plain_ssa,
}
MOST_JUMPS, OUR_RUNS, MOST_RUNS, FEWEST_RUNS, SECONDS = 30_000, 1024, 400, 30, 3
UNDECLARED = {80701, 99505}  # a parameter has no units, so a formula cannot be checked
LIMIT = 4.5  # standard errors; there are some 5,000 comparisons


def jumps_until(model, t_end, parameters):
    problem = model._converted
    averages = TimeAverages(problem.network, counts_in(problem, Scenario(t_end, parameters)), ())
    return t_end * sum(averages.flux.values())


def affordable_time(model):
    t_end = model._conversion.pilot.horizon
    while (jumps := jumps_until(model, t_end, {})) > MOST_JUMPS:
        t_end *= max(min(MOST_JUMPS / jumps, 0.5), 1e-3)
    return t_end


def beyond_plain_ssa(network):
    """What the model has that a direct method with constant hazards does not follow."""
    laws = list(map(rule_inliner(network), (r.jump_rate for r in network.reactions)))
    features = {
        "delay()": any(is_call(node, "delay") for node in nodes(*network.formulas())),
        "rate rules": bool(network.rate_rules),
        "hazards that follow time": TIME.name in identifiers(*laws),
        "events": bool(network.events),
    }
    return ", ".join(name for name, is_there in features.items() if is_there)


def their_runs(reader, model, times, names):
    """Runs to the latest of the times that the tool can afford, or why there are none.

    A failure to load is raised.
    """
    try:
        run = reader(model)
    except sbmlmarkov.UnsupportedSbmlError as error:
        return "is refused by name", str(error)
    if not names:
        return "loads", ""

    def timed(t_end):
        run(t_end / 1000, 1, names)
        started = time.process_time()
        run(t_end, 2, names)
        return (time.process_time() - started) / 2

    for t_end in times:
        try:
            seconds = isolated(partial(timed, t_end), 2 * SECONDS)
            if (runs := int(SECONDS / (seconds + 1e-9))) >= FEWEST_RUNS:
                return "ran", (
                    t_end,
                    isolated(partial(run, t_end, min(runs, MOST_RUNS), names), 60),
                )
        except FailedError as error:
            if not str(error).startswith("no answer"):
                return "loads, but does not run", str(error)
    return "loads, but is too slow to compare", ""


def our_runs(model, times, names):
    start, finals = peers.starting_as_written(model), {}
    for t_end in times:
        result = start.simulate("ssa", t_end=t_end, points=2, runs=OUR_RUNS, seed=1, threads=1)
        finals[t_end] = np.column_stack([result.counts(name)[:, -1] for name in names])
    return finals


def examine(path, *, load_only):
    """A verdict and a detail for each check."""
    warnings.simplefilter("ignore")
    try:
        model = sbmlmarkov.convert(path)
    except sbmlmarkov.SbmlMarkovError as error:
        return {"conversion": ("is refused", str(error))}
    text, network = model.to_sbml(), model._conversion.counted.network
    errors = consistency_errors(text)
    fresh = unit_warnings(text) - unit_warnings(path.read_text(errors="replace"))
    # libSBML passes over a local parameter without units, and over all in a file with errors.
    if not all(parameter.units for parameter in model._source.parameters):
        fresh -= UNDECLARED
    found = {
        "validity": ("has errors", errors[0]) if errors else ("is clean", ""),
        "units": ("has new warnings", str(fresh)) if fresh else ("has no new warning", ""),
    }
    times, features = affordable_time(model) * np.array([1, 0.1, 0.01]), beyond_plain_ssa(network)
    names = [] if load_only else jumping_species(network)
    try:
        ours = isolated(partial(our_runs, model, times, names), 120) if names else None
    except FailedError as error:
        found["our ssa"], names = ("does not run", str(error)), []
    for title, reader in READERS.items():
        if reader is peers.copasi_ssa and ("rules" in features or "time" in features):
            reader = peers.copasi_integrating_ssa
        # The plain formats may count other species, at other sizes.
        is_recounted = not title.startswith(("markov.xml", "markov.ant"))
        own = [] if is_recounted and model._conversion.sizes.continuous else names
        try:
            verdict, detail = isolated(partial(their_runs, reader, model, times, own), 200)
        except FailedError as error:
            has_delay = "delay()" in features and "delay" in str(error)
            verdict, detail = "has no delay()" if has_delay else "DOES NOT LOAD", str(error)
        if verdict == "ran":
            t_end, theirs = detail
            gaps = gap_in_means(ours[t_end], theirs)
            worst = gaps.argmax()
            verdict = "agrees" if gaps[worst] < LIMIT else "differs"
            detail = (
                f"{names[worst]} is {theirs[:, worst].mean():.4g} for our "
                f"{ours[t_end][:, worst].mean():.4g} at time {t_end:.3g}, "
                f"by {gaps[worst]:.1f} errors"
            )
        if verdict in ("differs", "loads, but does not run"):
            verdict += ", with more than plain SSA" if features else ", UNEXPLAINED"
            detail = f"({features}) {detail}" if features else detail
        found[title] = verdict, detail
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*")
    parser.add_argument("--jobs", type=int, default=1, help="models at once")
    parser.add_argument("--load-only", action="store_true", help="simulate nothing")
    arguments = parser.parse_args()
    paths, tally = chosen(arguments.models), Counter()
    usual = ("agrees", "loads", "is clean", "has no new warning", "is refused by name")
    with ProcessPoolExecutor(
        arguments.jobs, multiprocessing.get_context("spawn"), peers.import_all
    ) as pool:
        outcomes = pool.map(partial(examine, load_only=arguments.load_only), paths.values())
        for name, found in zip(paths, outcomes, strict=True):
            for title, (verdict, detail) in found.items():
                tally[title, verdict] += 1
                if verdict not in usual:
                    print(f"{name}  {title} {verdict}: {detail[:240]}", flush=True)
    for (title, verdict), count in sorted(tally.items()):
        print(f"{count:4}  {title} {verdict}")


if __name__ == "__main__":
    main()
