"""Convert and run the files that other tools wrote, and score detection on their labels.

python -m tests.corpus.other_tools [PART OF A NAME ...] [--no-runs]
"""

import argparse
import warnings
from collections import Counter

import numpy as np

import sbmlmarkov
from sbmlmarkov._validation.checks.equations import check_equations
from tests.corpus import data

SHORT = 0.01  # of the pilot run, for `ssa`


def convert(path):
    with warnings.catch_warnings(action="ignore", category=sbmlmarkov.SbmlMarkovWarning):
        return sbmlmarkov.convert(path)


def verdicts(model):
    """The evidence for each source that is converted, and the reason for each that is left."""
    converted = {
        s: why for p in model.promoters for s, why in zip(p.sources, p.evidence, strict=True)
    }
    return converted, {source: left.reason for left in model.skipped for source in left.sources}


def equations_fault(model):
    check = check_equations(model._conversion, by_design="failed")
    return "" if check.status == "passed" else check.summary


def run_fault(model, method, share):
    """Why a run over that share of the pilot's time fails, or nothing."""
    try:
        with warnings.catch_warnings(action="ignore", category=sbmlmarkov.SbmlMarkovWarning):
            t_end = share * model._conversion.pilot.horizon
            result = model.simulate(method, t_end=t_end, seed=1, threads=1)
    except sbmlmarkov.SbmlMarkovError as error:
        return str(error)
    products = [name for promoter in model.promoters for name in promoter.products]
    return "" if all(np.isfinite(result[n]).all() for n in products) else "a product is not finite"


def score(path, entry, *, with_runs):
    """Print what is amiss with a file, and return its part of the tally."""
    tally = Counter({"files": 1} | {label: len(entry[label]) for label in data.LABELS})
    try:
        model = convert(path)
    except sbmlmarkov.SbmlMarkovError as error:
        print(f"{path.name}  refused{str(error).removeprefix(str(path))}")
        return tally
    converted, left = verdicts(model)
    tally["files read"] += 1
    print(f"{path.name}  read; {len(converted)} converted, {len(left)} left", flush=True)
    for label, is_wanted in data.LABELS.items():
        for source in entry[label]:
            tally[f"{label} converted"] += source in converted
            if (source in converted) != is_wanted:
                print(f"  {label} {source}: {(converted | left).get(source, 'not listed')}")
                tally["misses that are not listed"] += is_wanted and source not in left
    if converted:
        tally["files with a promoter"] += 1
        faults = {"equations": equations_fault(model)}
        if with_runs:
            faults |= {"auto": run_fault(model, "auto", 1), "ssa": run_fault(model, "ssa", SHORT)}
        for step, fault in faults.items():
            tally[f"files that pass {step}"] += not fault
            if fault:
                print(f"  {step}: {fault}", flush=True)
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=[""])
    parser.add_argument("--no-runs", action="store_true", help="compile no kernel")
    arguments = parser.parse_args()
    tallies = {True: Counter(), False: Counter()}
    for path, entry in data.other_tools().items():
        if any(name in path.name for name in arguments.names):
            tally = score(path, entry, with_runs=not arguments.no_runs)
            tallies[entry["roadrunner_runs"]].update(tally)
    print("\nlibRoadRunner runs them\n  yes   no")
    for what in sorted(tallies[True].keys() | tallies[False].keys()):
        print(f"{tallies[True][what]:5}{tallies[False][what]:5}  {what}")


if __name__ == "__main__":
    main()
