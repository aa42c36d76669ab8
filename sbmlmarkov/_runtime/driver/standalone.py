"""The driver of `kernel.py`."""

import argparse
import csv
import os
import secrets
import sys
import warnings
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from ..events.event_queue import RunError
from ..methods.assembly import assemble
from ..workspace import BAD_HAZARD, Layout
from .ensemble import DEFAULT_ATOL, DEFAULT_RTOL, Chunk, Request, repair_note, run_chunks, width_for

_RUNS_IN_A_CHUNK = 256


@cache
def _kernel(generated: Any, width: int, entries: int) -> Any:
    return assemble(generated, f"{generated.__name__}_{width}_{entries}", width, entries)


def run_method(
    method: Any, values: Mapping[str, Any], times: np.ndarray, runs: int, seed: int | None
) -> dict[str, Any]:
    layout, p = Layout(**method.layout), np.array(method.constants(values), float)
    seed = secrets.randbits(48) if seed is None else seed
    kernels = partial(_kernel, method.Model)
    tolerances = DEFAULT_RTOL, DEFAULT_ATOL, np.array(method.peaks, float)
    request = Request(layout, method.Events, kernels, p, times, seed, *tolerances)
    samples, width = np.empty((runs, len(times), len(layout.names))), width_for(runs, layout)
    chunks = (
        Chunk(request, first, samples[first : first + _RUNS_IN_A_CHUNK], width)
        for first in range(0, runs, _RUNS_IN_A_CHUNK)
    )
    try:
        finished = list(run_chunks(chunks, os.cpu_count() or 1, lambda under_way: None))
    except RunError as error:
        run, time, cause, chunk = error.args
        if not isinstance(cause, str):
            cause = "a hazard is negative or not finite" if cause == BAD_HAZARD else "it stalls"
        where = f"Run {chunk.first + run} (seed {seed}) stops at time {time:g}"
        raise ArithmeticError(f"{where}: {cause}.") from None
    if len(repairs := np.concatenate([chunk.repairs for chunk in finished])):
        warnings.warn(repair_note(layout, repairs, runs), stacklevel=3)
    with np.errstate(all="ignore"):
        outputs = method.outputs(times, np.moveaxis(samples, 2, 0), p)
    columns = (np.broadcast_to(output, samples.shape[:2]) for output in outputs)
    return {"time": times, "seed": seed, "counts": dict(zip(method.ids, columns, strict=True))}


def command_line(simulate: Callable[..., dict[str, Any]], t_end: float) -> None:
    parser = argparse.ArgumentParser(description="Simulate, and print molecule counts as CSV.")
    parser.add_argument("--method", choices=("hybrid", "ssa"), default="hybrid")
    parser.add_argument("--t-end", type=float, default=t_end)
    parser.add_argument("--points", type=int, default=201)
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--seed", type=int)
    try:
        result = simulate(**vars(parser.parse_args()))
    except (ArithmeticError, ValueError) as error:
        sys.exit(f"error: {error}")
    times, counts = result["time"], result["counts"]
    print("seed", result["seed"], file=sys.stderr)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["time", "run", *counts])
    for run, columns in enumerate(zip(*counts.values(), strict=True)):
        rows = np.transpose(columns).tolist()
        writer.writerows([time, run, *row] for time, row in zip(times.tolist(), rows, strict=True))
