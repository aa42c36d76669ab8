"""Runs the labelled gene models with no options, and compares the cells with the source's ODE.

python -m tests.corpus.behaviour [MODEL ...] [--jobs 1] [--all-headlines] [--plots FOLDER]

A model is a file or a number in BioModels. By default the labelled gene models are run.

Each model gets 64 runs of `auto` on one thread, over the horizon of its pilot run. The time
includes compiling, unless the cache has the kernel.
"""

import argparse
import json
import multiprocessing
import os
import signal
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import sbmlmarkov
from sbmlmarkov._validation.quick import quick_check
from tests.corpus import data

RUNS, POINTS, SEED = 64, 1001, 20
LEVEL_LIMIT, PERIOD_LIMIT, SECONDS = 1.5, 0.15, 60
PATIENCE = {"runs": 90, "hybrid": 60, "headline": 300}  # seconds, after which a stage is given up


def spectral_period(runs, t_end):
    """The period at the peak of the power spectrum, and the share of the power near that peak.

    The check `under noise` reads the autocorrelation, so this is a second opinion.
    """
    late = np.atleast_2d(runs)[:, POINTS // 4 :]
    late = (late - late.mean(axis=1, keepdims=True)) * np.hanning(late.shape[1])
    power = (np.abs(np.fft.rfft(late, 16 * POINTS)) ** 2).mean(axis=0)
    frequencies = np.fft.rfftfreq(16 * POINTS, t_end / (POINTS - 1))
    # Under two cycles in the window is a drift.
    peak = np.argmax(power * (frequencies > 2 / (0.75 * t_end)))
    near = np.abs(frequencies - frequencies[peak]) < 2 / (0.75 * t_end)
    return 1 / frequencies[peak], power[near].sum() / (power.sum() or 1.0)


def oscillating(ode, t_end):
    """The period of each product that keeps swinging by a fifth of its mean, at one main pace."""
    periods = {}
    for name, course in ode.items():
        middle, last = (np.ptp(part) for part in np.array_split(course, 3)[1:])
        period, share = spectral_period(course, t_end)
        is_sustained = last > max(0.7 * middle, 0.2 * abs(course[POINTS // 2 :].mean()))
        if is_sustained and share > 0.25 and period < t_end / 3:
            periods[name] = period
    return periods


def variation(runs):
    level = abs(runs.mean())
    return np.sqrt(runs.var(axis=0, ddof=1).mean()) / level if level else np.nan


def compared(ode, runs, t_end):
    ratios = {
        n: runs[n].mean() / own.mean() if own.mean() else 1.0 + 9 * runs[n].any()
        for n, own in ode.items()
    }
    worst = max(ratios, key=lambda name: abs(np.log(max(ratios[name], 1e-30))))
    periods = [spectral_period(runs[n], t_end)[0] / p for n, p in oscillating(ode, t_end).items()]
    return {
        "worst": worst,
        "ratio": ratios[worst],
        "period": float(np.median(periods)) if periods else np.nan,
        "cv": float(np.nanmedian([variation(own) for own in runs.values()])),
    }


def keeps_levels(found):
    return found.get("seconds", np.inf) <= SECONDS and (
        1 / LEVEL_LIMIT <= found["ratio"] <= LEVEL_LIMIT
    )


def keeps_period(found):
    return not found["oscillates"] or abs(found.get("period", np.inf) - 1) <= PERIOD_LIMIT


def examine(path, stage, plot, pipe):
    """Sends what it finds as it goes, since a stage that takes too long ends the process."""
    warnings.simplefilter("ignore")
    signal.alarm(PATIENCE[stage])
    try:
        model = sbmlmarkov.convert(path)
        t_end = model._conversion.pilot.horizon
        products = list(dict.fromkeys(name for p in model.promoters for name in p.products))
        solved = model.simulate("ode", t_end=t_end, points=POINTS)
    except sbmlmarkov.SbmlMarkovError:
        return pipe.send({"left out": "no ODE"})
    if not products:
        return pipe.send({"left out": "no promoter"})
    if stage == "headline":
        report = quick_check(model._converted)
        return pipe.send({"headline": report._under_noise, "summary": report.summary})
    ode = {name: solved[name][0] for name in products}
    pipe.send({"oscillates": bool(oscillating(ode, t_end))})
    signal.alarm(PATIENCE[stage])
    method, count = ("auto", RUNS) if stage == "runs" else ("hybrid", RUNS // 4)
    started = time.monotonic()
    try:
        result = model.simulate(
            method, t_end=t_end, points=POINTS, runs=count, seed=SEED, threads=1
        )
    except sbmlmarkov.SbmlMarkovError as error:
        return pipe.send({"error": str(error)} if stage == "runs" else {})
    seconds, runs = time.monotonic() - started, {name: result[name] for name in products}
    found = compared(ode, runs, t_end)
    if stage == "hybrid":
        return pipe.send({"promoter cv": found["cv"]})
    if plot:
        draw(plot, result.time, ode[found["worst"]], runs[found["worst"]], found["worst"])
    jumps = result._recording.mean_jumps
    return pipe.send(found | {"seconds": seconds, "method": result.method, "jumps": jumps})


def draw(path, times, ode, runs, name):
    from matplotlib.figure import Figure

    ax = Figure(figsize=(6, 3), layout="tight").subplots()
    ax.plot(times, runs[:3].T, linewidth=0.7)
    ax.plot(times, ode, "k--")
    ax.set(title=f"{path.stem}: {name}", xlabel="time")
    ax.figure.savefig(path)


def in_a_process(path, stage, plot=None):
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=examine, args=(path, stage, plot, theirs))
    process.start()
    process.join()
    found = {}
    while ours.poll():
        found |= ours.recv()
    return found


def outcome(name, path, arguments):
    plot = arguments.plots and arguments.plots / f"{Path(name).stem}.png"
    found = in_a_process(path, "runs", plot)
    if "left out" in found:
        return found
    found.setdefault("oscillates", False)
    if "cv" in found and not arguments.no_share:
        found |= in_a_process(path, "hybrid")
    if arguments.all_headlines or not (keeps_levels(found) and keeps_period(found)):
        found |= in_a_process(path, "headline")
    return found


def line(found):
    if "left out" in found:
        return found["left out"]
    text = found.get("error", f"no answer in {PATIENCE['runs']} s")
    if "ratio" in found:
        text = (
            f"{found['method']} {found['seconds']:.0f} s, {found['jumps']:.1e} jumps, mean "
            f"{found['ratio']:.2f} ({found['worst']}), period {found['period']:.2f}, CV "
            f"{found['cv']:.2f}, by promoters {found.get('promoter cv', np.nan):.2f}"
        )
    misses = " LEVELS" * (not keeps_levels(found)) + " PERIOD" * (not keeps_period(found))
    return text + misses + (f"\n    {found['summary']}" if "summary" in found else "")


def summarise(models):
    ran = [found for found in models if "ratio" in found]
    cycles = [found for found in models if found["oscillates"]]
    missed = [found for found in models if not (keeps_levels(found) and keeps_period(found))]
    shares = [(f["promoter cv"] / f["cv"]) ** 2 for f in ran if "promoter cv" in f and f["cv"]]
    others = [found for found in models if found not in missed and "headline" in found]
    told, doubted = (
        [f for f in some if f.get("headline", "kept") != "kept"] for some in (missed, others)
    )
    for count, total, what in (
        (sum(map(keeps_levels, models)), len(models), f"keep their levels within {SECONDS} s"),
        (sum(map(keeps_period, cycles)), len(cycles), "that oscillate keep their period"),
        (sum("error" in found for found in models), len(models), "stop with an error"),
        (len(told), len(missed), "misses are in the headline"),
        (len(doubted), len(others), "others that were checked have a doubt there"),
        (sum(found["cv"] < 0.03 for found in ran), len(ran), "have a CV under 0.03"),
        (sum(found["method"] == "ssa" for found in ran), len(ran), "ran by ssa"),
    ):  # fmt: skip
        print(f"{count:3} of {total:3} {what}")
    print(f"median CV of the gene products: {np.nanmedian([f['cv'] for f in ran]):.2f}")
    if shares:
        print(f"median share of its square that promoters alone give: {np.median(shares):.0%}")
    print(f"median jumps in a run: {np.median([found['jumps'] for found in ran]):.1e}")


def chosen(words):
    """The file of each model, by name."""
    if words:
        return {word: data.biomodel(int(word)) if word.isdigit() else Path(word) for word in words}
    labels = json.loads((data.data_folder() / "promoter-labels.json").read_text())
    return {name: data.biomodels()[name] for name, terms in labels.items() if terms["promoter"]}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*")
    parser.add_argument("--jobs", type=int, default=1, help="models at once")
    parser.add_argument("--all-headlines", action="store_true", help="not only of the misses")
    parser.add_argument("--no-share", action="store_true", help="skip the runs of hybrid")
    parser.add_argument("--plots", type=Path, help="a folder for three cells of each model")
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if arguments.plots:
        arguments.plots.mkdir(parents=True, exist_ok=True)
    paths, models = chosen(arguments.models), []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        outcomes = pool.map(partial(outcome, arguments=arguments), paths, paths.values())
        for name, found in zip(paths, outcomes, strict=True):
            print(f"{name}  {line(found)}", flush=True)
            models += [] if "left out" in found else [found]
    summarise(models)


if __name__ == "__main__":
    main()
