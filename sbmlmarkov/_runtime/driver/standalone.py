"""The function and the command of `kernel.py`."""

import argparse
import csv
import os
import sys
import warnings
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from ..assembly import assemble
from ..failures import RunError
from ..settings import RunSettings
from .ensemble import chunk_size, repair_notes, run_chunks
from .simulator import Kernel, Simulator


@cache
def _kernel(generated: Any, remedy: str, width: int, entries: int) -> Kernel:
    try:
        return assemble(generated, f"{generated.__name__}_{width}_{entries}", width, entries)
    except Exception as error:
        raise RuntimeError(f"This numba cannot compile the kernel. {remedy}") from error


def run_method(
    method: Any, values: Mapping[str, Any], settings: RunSettings, numba_remedy: str
) -> dict[str, Any]:
    """The result of `simulate` in `kernel.py`, whose class `Ssa` or `Hybrid` is the `method`."""
    layout, p, runs = method.layout(), np.array(method.constants(values), float), settings.runs
    kernels, peaks = partial(_kernel, method.Model, numba_remedy), np.array(method.peaks, float)
    simulator = Simulator(settings=settings, layout=layout, kernels=kernels, p=p, peaks=peaks)
    samples, threads = np.empty((runs, settings.points, len(layout.names))), os.cpu_count() or 1
    chunks = run_chunks(
        simulator, range(runs), chunk_size(layout, settings, threads), threads, samples
    )
    try:
        repairs = np.concatenate([chunk.repairs for chunk in chunks])
    except RunError as error:
        raise ArithmeticError(error.message(settings.seed)) from None
    for note in repair_notes(layout, repairs, runs):
        warnings.warn(note, stacklevel=3)
    with np.errstate(all="ignore"):
        outputs = method.outputs(settings.times, np.moveaxis(samples, 2, 0), p)
    counts = {
        n: np.broadcast_to(v, samples.shape[:2]) for n, v in zip(method.ids, outputs, strict=True)
    }
    return {"time": settings.times, "seed": settings.seed, "counts": counts}


def command_line(simulate: Callable[..., dict[str, Any]], t_end: float) -> None:
    parser = argparse.ArgumentParser(description="Simulate, and print molecule counts as CSV.")
    parser.add_argument("--method", choices=("hybrid", "ssa"), default="hybrid")
    parser.add_argument("--t-end", type=float, default=t_end)
    parser.add_argument("--points", type=int, default=201)
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--seed", type=int)
    try:
        result = simulate(**vars(parser.parse_args()))
    except (ArithmeticError, RuntimeError, ValueError) as error:
        sys.exit(f"error: {error}")
    times, counts = result["time"], result["counts"]
    print("seed", result["seed"], file=sys.stderr)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["time", "run", *counts])
    for run, columns in enumerate(zip(*counts.values(), strict=True)):
        rows = np.transpose(columns).tolist()
        writer.writerows([time, run, *row] for time, row in zip(times.tolist(), rows, strict=True))
