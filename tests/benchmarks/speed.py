"""Our kernels beside other simulators, on the same written network and on one thread.

    python -m tests.benchmarks.speed [MODEL ...] [--chart FILE]

Each simulator has a process to itself. A time is the best of three ensembles, divided by its runs.
"""

import argparse
import multiprocessing
import os
import statistics
import tempfile
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import psutil
from scipy import stats

import sbmlmarkov
from sbmlmarkov._network.values import varying_ids
from tests import peers
from tests.benchmarks.networks import dividing_gene, gene_network, regulatory_model
from tests.corpus import data

# The source and the end time, in the model's own unit.
PUBLISHED = {
    "repressilator": (lambda: data.biomodel(12), 1000.0),
    "toggle": (lambda: data.biomodel(507), 100.0),
    "gal": (lambda: "gal", 10.5),
    "clock-73": (lambda: data.biomodel(73), 240.0),
    "clock-89": (lambda: data.biomodel(89), 240.0),
}
# Stated, like the separation, so that a change of the defaults does not move the figures.
SIZES = {"toggle": 100, "clock-73": 140, "clock-89": 380}
GENERATED = {f"genes-{n}": (lambda n=n: gene_network(n), 100.0) for n in (100, 1000, 10_000)}
FROM_TABLES = {
    name: (lambda name=name: regulatory_model(name), 20.0) for name in ("ecoli", "yeast")
}
BY_CLOCK = "born = 0; at time >= born + 1: born = born + 1,"
BY_SIZE = "mass = 1; mass' = ln(2) * mass; at mass >= 2: mass = 1,"
# A thousand divisions, with few or many jumps between them.
DIVIDING = {
    "dividing": (lambda: dividing_gene(5, BY_CLOCK), 1000.5),
    "dividing-busy": (lambda: dividing_gene(100, BY_CLOCK), 1000.5),
    "dividing-by-size": (lambda: dividing_gene(5, BY_SIZE), 1000.5),
}
MODELS = PUBLISHED | GENERATED | FROM_TABLES | DIVIDING
SSA_PEERS = {
    "bngsim": peers.bngsim_ssa,
    "bngsim (.net)": peers.bngsim_ssa_from_net,
    "COPASI direct": peers.copasi_ssa,
    "COPASI next reaction": peers.copasi_next_reaction,
    "COPASI integrating": peers.copasi_integrating_ssa,
    "libRoadRunner": peers.roadrunner_ssa,
    "rebop": peers.rebop_ssa,
    "GillesPy2": peers.gillespy2_ssa,
}
HYBRID_PEERS = {"COPASI RK-45": peers.copasi_hybrid, "GillesPy2 TauHybrid": peers.gillespy2_hybrid}
SECONDS_IN_AN_ENSEMBLE = 0.5
MOST_SPECIES = 8
# The networks from tables start at a steady state, so cost goes with time. A peer would take many
# minutes for one run of them, and gets this share of the time.
PEERS_SHARE = 1 / 200


def ours(method, *, together, threads=1):
    def prepare(model):
        def simulate(t_end, runs, seed):
            return model.simulate(
                method, t_end=t_end, points=2, runs=runs, seed=seed, threads=threads
            )

        def run(t_end, runs, names):
            results = (
                [simulate(t_end, runs, 1)]
                if together
                else [simulate(t_end, 1, s) for s in range(runs)]
            )
            run.jumps = results[0]._recording.mean_jumps
            return np.vstack(
                [np.column_stack([r.counts(n)[:, -1] for n in names]) for r in results]
            )

        run.fewest = 32 * threads if together else 1
        return run

    return prepare


OURS = {
    "ssa": ours("ssa", together=True),
    "ssa, single run": ours("ssa", together=False),
    "ssa, two threads": ours("ssa", together=True, threads=2),
    "hybrid": ours("hybrid", together=True),
    "multiscale": ours("multiscale", together=True),
    "stepped": ours("stepped", together=True),
}
SIMULATORS = OURS | SSA_PEERS | HYBRID_PEERS


@dataclass
class Timing:
    seconds: float  # a run
    preparing: float  # loading and compiling
    finals: np.ndarray
    jumps: float


def measure(simulator, model, t_end, share, sender):
    try:
        names = [name for p in model.promoters for name in (*p.products, *p.regulators)]
        varying = varying_ids(model._source).intersection(model.species)
        names = [name for name in dict.fromkeys([*names, *model.species]) if name in varying]
        names = names[:MOST_SPECIES]
        started = time.perf_counter()
        run = SIMULATORS[simulator](model)
        runs = getattr(run, "fewest", 1)
        run(share * t_end / 1000, runs, names)
        if simulator == "multiscale":  # It chooses what jumps once for each end time.
            run(t_end, 1, names)
        preparing = time.perf_counter() - started
        fixed = fixed_cost(run, t_end, names) if share < 1 else 0.0
        times = []
        while len(times) < 3 and sum(times) * runs < 10:
            started = time.perf_counter()
            finals = run(share * t_end, runs, names)
            elapsed = time.perf_counter() - started
            if elapsed < SECONDS_IN_AN_ENSEMBLE and not times:
                runs *= max(int(SECONDS_IN_AN_ENSEMBLE / elapsed), 2)
            else:
                times.append(elapsed / runs)
        seconds = (min(times) - fixed) / share
        sender.send(Timing(seconds, preparing, finals, getattr(run, "jumps", 0.0)))
    except Exception as error:
        sender.send(f"cannot run it ({' '.join(str(error).split())[:90]})")


def fixed_cost(run, t_end, names):
    """The seconds of a run in which next to nothing happens."""
    started = time.perf_counter()
    run(1e-9 * t_end, 1, names)
    return time.perf_counter() - started


def timed(simulator, model, t_end, share, patience):
    """A `Timing`, or why there is none."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=measure, args=(simulator, model, t_end, share, sender))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(patience) else f"no result in {patience:g} s"
    except EOFError:
        return "crashed"
    finally:
        with suppress(psutil.Error):
            for child in psutil.Process(process.pid).children(recursive=True):
                child.kill()
        process.kill()
        process.join()


def gap(theirs, own):
    """The largest gap between the mean final counts, in standard errors of our spread.

    That spread may come from few runs, so the gap is carried from Student's scale to the normal.
    """
    error = (
        own.std(axis=0, ddof=1) * np.sqrt(1 / len(own) + 1 / len(theirs))
        + 1e-3 * own.mean(axis=0)
        + 1e-9
    )
    largest = np.max(np.abs(theirs.mean(axis=0) - own.mean(axis=0)) / error)
    return stats.norm.isf(stats.t.sf(largest, len(own) - 1))


def benchmark(name, simulators, patience):
    source, t_end = MODELS[name]
    model = peers.starting_as_written(
        sbmlmarkov.convert(source(), separation=10, system_size=SIZES.get(name, 1))
    )
    print(f"\n{name}: {len(model.reactions):,} reactions, to time {t_end:g}")
    found = {}
    for simulator in simulators:
        share = PEERS_SHARE if name in FROM_TABLES and simulator not in OURS else 1
        timing = timed(simulator, model, t_end, share, patience * (2 if simulator in OURS else 1))
        if isinstance(timing, str):
            print(f"  {simulator:22}{timing}", flush=True)
            continue
        own = found.get("hybrid" if simulator in HYBRID_PEERS else "ssa")
        if simulator in OURS:
            remark = f"{timing.jumps:,.0f} jumps of {1e9 * timing.seconds / timing.jumps:.3g} ns"
        elif share < 1:
            remark = f"projected from {share:.1%} of the time, and not compared"
        elif own is None:
            remark = "not compared"
        else:
            errors = gap(timing.finals, own.finals)
            remark = f"{'agrees' if errors < 4.5 else 'DIFFERS'} ({errors:.1f} standard errors)"
        if "DIFFERS" not in remark:
            found[simulator] = timing
        print(
            f"  {simulator:22}{1e3 * timing.seconds:10.3f} ms a run, {timing.preparing:5.1f} s to "
            f"prepare, {len(timing.finals):5} runs, {remark}",
            flush=True,
        )
    return {simulator: timing.seconds for simulator, timing in found.items()}


def ratios(seconds):
    def fastest(names):
        return min((seconds[name] for name in names if name in seconds), default=np.nan)

    ssa, hybrid = fastest(["ssa"]), fastest(["hybrid"])
    return {
        "SSA ensemble / peer SSA": fastest(SSA_PEERS) / ssa,
        "SSA single / peer SSA": fastest(SSA_PEERS) / fastest(["ssa, single run"]),
        "hybrid / peer SSA": fastest(SSA_PEERS) / hybrid,
        "hybrid / own SSA": ssa / hybrid,
        "hybrid / peer hybrid": fastest(HYBRID_PEERS) / hybrid,
        "two threads / one": ssa / fastest(["ssa, two threads"]),
    }


def print_ratios(results):
    rows = {name: ratios(seconds) for name, seconds in results.items()}
    titles = list(next(iter(rows.values())))
    if published := [rows[name] for name in PUBLISHED if name in rows]:
        known = ([row[title] for row in published if row[title] > 0] for title in titles)
        means = (statistics.geometric_mean(values) if values else np.nan for values in known)
        rows["published, geometric mean"] = dict(zip(titles, means, strict=True))
    print(f"\n| times as fast | {' | '.join(titles)} |\n{'|---' * (len(titles) + 1)}|")
    for name, row in rows.items():
        print(f"| {name} | {' | '.join(f'{v:.3g}' if v > 0 else '-' for v in row.values())} |")


def print_growth(results):
    """How much longer the same simulated time takes with ten times the genes."""
    for small, large in pairwise(name for name in GENERATED if name in results):
        shared = [name for name in results[small] if name in results[large]]
        factors = (f"{name} {results[large][name] / results[small][name]:.3g}" for name in shared)
        print(f"{large} / {small}: {', '.join(factors)}")


def draw(results, path):
    from matplotlib.figure import Figure

    groups = {"fastest peer's SSA": SSA_PEERS, "fastest peer's hybrid": HYBRID_PEERS}
    groups |= {f"sbmlmarkov {name}": [name] for name in ("ssa, single run", "ssa", "hybrid")}
    colours = ("#66707d", "#b5bcc6", "#56b4e9", "#0072b2", "#e69f00")
    ax = Figure(figsize=(9, 3.8), layout="constrained").add_subplot()
    for place, ((label, names), colour) in enumerate(zip(groups.items(), colours, strict=True)):
        times = [min((s[n] for n in names if n in s), default=np.nan) for s in results.values()]
        positions = np.arange(len(results)) + (place - 2) / 6
        ax.bar(positions, 1e3 * np.array(times), 1 / 6, label=label, color=colour, log=True)
    ax.set(ylabel="ms a run, on one thread", xticks=range(len(results)), xticklabels=list(results))
    ax.spines[["top", "right"]].set_visible(False)
    ax.figure.legend(loc="outside upper center", ncols=3, frameon=False)
    ax.figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", metavar="MODEL", help=", ".join(MODELS))
    parser.add_argument("--only", nargs="+", choices=SIMULATORS, default=list(SIMULATORS))
    parser.add_argument("--patience", type=float, default=40.0, help="seconds for a peer")
    parser.add_argument("--warm", action="store_true", help="use kernels that are cached")
    parser.add_argument("--chart", metavar="FILE")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as cache:
        if not arguments.warm:
            os.environ["SBMLMARKOV_CACHE"] = cache
        results = {
            name: benchmark(name, arguments.only, arguments.patience)
            for name in arguments.models or MODELS
        }
    print_ratios(results)
    print_growth(results)
    if arguments.chart:
        draw(results, arguments.chart)


if __name__ == "__main__":
    main()
