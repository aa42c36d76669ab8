"""Converts the labelled gene models and solves source and result with libRoadRunner.

    python -m tests.corpus.conversion [NUMBER ...] [--size-factor 1] [--expand-enzymes]

A converted model follows its source if, for every variable, the mean gap between the two
solutions is within 5% of the variable's peak, with time stretched by at most 1%.
"""

import argparse
import json
import multiprocessing
import signal
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from sbmlmarkov._conversion.convert import convert_network
from sbmlmarkov._conversion.options.records import Options
from sbmlmarkov._export.portable import portable_network
from sbmlmarkov._export.reaction_list import reaction_list
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._sbml.write.document import to_sbml
from sbmlmarkov._support.errors import SbmlMarkovError
from tests.conversion.peer import consistency_errors, solve, solve_in_source_units
from tests.corpus import data

POINTS, SECONDS = 1001, 60
LARGEST_GAP = 0.05


def largest_gap(source, converted):
    """The gap of the worst variable, and its id."""
    grid = np.linspace(0, 1, POINTS)

    def gap(name, stretch):
        wanted = source[name][:-10]
        found = np.interp(grid[:-10] * stretch, grid, converted[name])
        # A variable that stays at an integrator's noise has no peak to compare with.
        peak = max(np.abs(wanted).max(), 1e-9)
        return np.nan_to_num(np.abs(found - wanted).mean() / peak, nan=np.inf)

    names = [name for name in source if np.all(np.isfinite(source[name]))]
    stretches = np.linspace(0.99, 1.01, 21)
    return min(max((gap(name, stretch), name) for name in names) for stretch in stretches)


def check(path, options, factor, tally):
    """The verdict on one model, and a detail."""
    network = read_network(path)
    conversion = convert_network(network, options)
    if factor != 1:
        size = factor * conversion.system_size
        conversion = convert_network(network, replace(options, system_size=size))
    tally["promoters"] += len(conversion.promoters)
    for promoter in conversion.promoters:
        tally["promoters within the tolerance"] += promoter.curve_error <= options.tolerance
        tally["promoters that are elementary"] += promoter.elementary
        if promoter.curve_error > options.tolerance:
            print(f"  {promoter}")
    if not conversion.promoters:
        return "no promoter", ""
    exported = portable_network(conversion)
    is_elementary = all(reaction.elementary for reaction in reaction_list(conversion))
    tally["models that are wholly elementary"] += is_elementary and not exported.rate_rules
    if errors := consistency_errors(to_sbml(exported)):
        return "invalid", errors[0]
    held = {species.id for species in conversion.source.species if species.boundary}
    names = [s.id for s in network.species if s.boundary or s.id not in held]  # no placeholders
    names += [rule.variable for rule in network.rate_rules if rule.variable not in names]
    horizon = conversion.pilot.horizon
    try:
        source = solve(str(path), network, horizon, POINTS, names=names)
    except RuntimeError as error:
        return "libRoadRunner cannot solve the source", str(error)
    try:
        converted = solve_in_source_units(exported, conversion.counted, horizon, POINTS)
    except RuntimeError as error:
        return "libRoadRunner cannot solve the result", str(error)
    gap, name = largest_gap(source, converted)
    return "follows" if gap <= LARGEST_GAP else "differs", f"{gap:.1%} in {name}"


def within_time(path, options, factor):
    """A stalled solver holds Python up, so the alarm ends the process."""
    signal.alarm(SECONDS)
    tally = Counter()
    try:
        return *check(path, options, factor, tally), tally
    except SbmlMarkovError as error:
        return "refused", str(error), tally


def outcome(model, options, factor):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        future = pool.submit(within_time, data.biomodels()[model], options, factor)
        return (
            ("no result", repr(future.exception()), Counter())
            if future.exception()
            else future.result()
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("numbers", nargs="*", type=int)
    parser.add_argument("--separation", type=float, default=1000)
    parser.add_argument("--size-factor", type=float, default=1, help="times the default size")
    parser.add_argument("--tolerance", type=float, default=0.01)
    parser.add_argument("--expand-enzymes", action="store_true")
    given = vars(parser.parse_args())
    labels = json.loads((data.data_folder() / "promoter-labels.json").read_text())
    models = [f"BIOMD{number:010d}" for number in given.pop("numbers")]
    tally, factor = Counter(), given.pop("size_factor")
    for model in models or [name for name, terms in labels.items() if terms["promoter"]]:
        verdict, detail, counts = outcome(model, Options(**given), factor)
        tally += counts
        tally[f"models: {verdict}"] += 1
        print(f"{model}  {verdict}  {' '.join(detail.split())[:120]}", flush=True)
    for what, count in sorted(tally.items()):
        print(f"{count:5}  {what}")


if __name__ == "__main__":
    main()
