"""The semantic cases of the SBML Test Suite.

python -m tests.corpus.semantic [--all-levels]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import sbmlmarkov
from tests.corpus import data
from tests.corpus.suite import Case

LEFT_OUT = {"AlgebraicRule", "FastReaction", "fbc"}

# The cases that are in scope and refused. Any other refusal is a failure.
REFUSED = set()


def is_left_out(case):
    return any(tag.split(":")[0] in LEFT_OUT for tag in case.tags)


def outcome(case, path):
    """ "passed", "refused" or "wrong", and the detail."""
    try:
        model = sbmlmarkov.load(path)
        if not case.settings["duration"]:
            return "wrong", "a case with no time course was read"
        grid, early = case.grid
        result = model.simulate("ode", rtol=1e-10, **grid)
    except sbmlmarkov.SbmlMarkovError as error:
        return "refused", str(error)
    absolute, relative = float(case.settings["absolute"]), float(case.settings["relative"])
    for name, expected in case.expected.items():
        got = case.observed(model, result, name)[0, early:]
        close = np.isclose(got, expected, rtol=relative, atol=absolute, equal_nan=True)
        if not close.all():
            point = close.argmin()
            return "wrong", f"{name} is {got[point]}, not {expected[point]}, at point {point}"
    return "passed", ""


def worst_outcome(case, all_levels):
    outcomes = [outcome(case, path) for path in case.models[0 if all_levels else -1 :]]
    return max(outcomes, key=lambda found: ("passed", "refused", "wrong").index(found[0]))


def main():
    cases = [Case(folder) for folder in data.suite_cases("semantic").values()]
    counts, failed = Counter(), False
    with ProcessPoolExecutor() as pool:
        run = partial(worst_outcome, all_levels="--all-levels" in sys.argv)
        for case, (status, detail) in zip(cases, pool.map(run, cases, chunksize=4), strict=True):
            scope = "left out" if is_left_out(case) else "in scope"
            counts[scope, status] += 1
            is_pinned = scope == "left out" or (status == "refused") == (case.name in REFUSED)
            if status == "wrong" or not is_pinned:
                failed = True
                print(case.name, scope, status, detail)
    for (scope, status), count in sorted(counts.items()):
        print(f"{scope}: {count} {status}")
    return failed


if __name__ == "__main__":
    sys.exit(main())
