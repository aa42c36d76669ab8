"""What it costs to change values: for each run, for a whole call, and along a scan.

    python -m tests.benchmarks.by_run

It runs on one thread. A time is the best of some calls, which take turns with those that they are
compared with.
"""

import itertools
import time
import warnings

import numpy as np

import sbmlmarkov
from tests.corpus import data
from tests.helpers import telegraph

RUNS = 10_000
# The model, its end time, and the ids that get a value for each run.
CASES = {
    "repressilator": (
        lambda: sbmlmarkov.convert(data.biomodel(12), separation=10, system_size=1),
        200.0,
        ("KM", "ps_a", "eff", "tau_prot", "Y"),
    ),
    "one gene": (lambda: telegraph(100), 10.0, ("Vmax", "K", "d", "M")),
}


def best_times(*calls, turns=3):
    times = np.full(len(calls), np.inf)
    for _, (index, call) in itertools.product(range(turns + 1), enumerate(calls)):
        started = time.perf_counter()
        call()
        times[index] = min(times[index], time.perf_counter() - started)
    return times


def measure(model, method, t_end, names):
    options = {"t_end": t_end, "points": 2, "seed": 1, "threads": 1}
    usual = {name: model.simulate("ode", t_end=1e-9)[name][0, 0] for name in names}
    # The factors have a mean of 1 and lie close to it, so that both calls have as many jumps.
    spreads = np.random.default_rng(1).uniform(0.8, 1.2, (len(names), RUNS))
    each = {name: usual[name] * spread for name, spread in zip(names, spreads, strict=True)}
    shared, own = best_times(
        lambda: model.simulate(method, runs=RUNS, **options),
        lambda: model.simulate(method, parameters=each, **options),
    )
    first, values, brief = names[0], iter(each[names[0]]), options | {"t_end": 1e-6, "runs": 16}
    plain, changed = best_times(
        lambda: model.simulate(method, **brief),
        lambda: model.simulate(method, parameters={first: next(values)}, **brief),
        turns=100,
    )
    levels, long = each[first][:64], options | {"t_end": 30 * t_end}
    one_by_one, scanned = best_times(
        lambda: [model.simulate(method, parameters={first: level}, **long) for level in levels],
        lambda: model.scan(method, first, levels, **long),
        turns=1,
    )
    cells = (
        f"{1e3 * shared:.0f}",
        f"{1e3 * own:.0f}",
        f"{own / shared:.2f}",
        f"{1e3 * (changed - plain):.2f}",
        f"{one_by_one / scanned:.1f}",
    )
    return " | ".join(cells)


def main():
    warnings.simplefilter("ignore")
    titles = "one value, ms | a value each, ms | ratio | an override, ms | scan, times as fast"
    print(f"| model | method | {titles} |\n{'|---' * 7}|")
    for title, method in itertools.product(CASES, ("ssa", "hybrid")):
        source, t_end, names = CASES[title]
        print(f"| {title} | `{method}` | {measure(source(), method, t_end, names)} |", flush=True)


if __name__ == "__main__":
    main()
