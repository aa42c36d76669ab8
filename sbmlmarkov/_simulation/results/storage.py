"""Results on disk: CSV for other programs, and a compressed NumPy archive that loads back."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import IO, Any

import numpy as np

from ..._counting.sizes import Sizes
from ..._network.expressions import has_delay
from ..._network.formula_data import formulas_as_data, formulas_from_data
from ..._network.names import Names
from ..._support.errors import SbmlMarkovError
from ..._support.files import csv_text
from .recording import JumpLog, PromoterStates, Recording, Representation
from .stored_ending import (
    ending_as_arrays,
    ending_from_arrays,
    values_as_arrays,
    values_from_arrays,
)

# Version 1 has no `own_sizes`, 2 no rates, ending or values by run, and 3 no `chain_sizes`.
FORMAT_VERSION = 4
_JSON_FIELDS = ("method", "runs", "seed", "notes", "ids", "mean_jumps")
_ROWS_AT_ONCE = 20_000


def long_table(recording: Recording) -> dict[str, np.ndarray]:
    """The columns of a long table, each as (runs, points). An id such as `time` gains a `_`."""
    shape = (1 if recording.moments else recording.runs, len(recording.time))
    columns = {"time": np.broadcast_to(recording.time, shape)}
    if recording.moments:
        for name, (mean, deviation) in recording.moments.items():
            columns |= {f"{name} mean": mean[None], f"{name} sd": deviation[None]}
        return columns
    if numbers_runs(recording):
        columns["run"] = np.broadcast_to(np.arange(recording.runs)[:, None], shape)
    for name in recording.ids:
        title = name
        while title in columns or (title != name and title in recording.ids):
            title += "_"
        columns[title] = recording.in_source_units(name)
    return columns


def numbers_runs(recording: Recording) -> bool:
    """Whether the recording's table has a column `run`."""
    return not recording.moments and (recording.seed is not None or recording.runs > 1)


def csv_parts(columns: Mapping[str, np.ndarray]) -> Iterator[str]:
    """Yield the CSV text of a `long_table` in pieces, so that it is never all in memory."""
    yield csv_text(columns, [])
    runs, points = next(iter(columns.values())).shape
    step = max(_ROWS_AT_ONCE // points, 1)
    for first in range(0, runs, step):
        cells = (map(repr, c[first : first + step].ravel().tolist()) for c in columns.values())
        yield "".join(",".join(row) + "\n" for row in zip(*cells, strict=True))


def write_archive(recording: Recording, file: IO[bytes]) -> None:
    columns, rates = recording.columns, {} if recording.moments else dict(recording.rates)
    # A rate that reads the past cannot be worked out from the columns.
    delayed = [n for n, rate in rates.items() if n not in recording.ids and has_delay(rate)]
    unlisted = sorted(columns.keys() - {*recording.ids, *rates})
    constants = {name: _by_run_if_needed(columns[name][:, 0]) for name in unlisted}
    arrays = {"time": recording.time}
    about = {name: getattr(recording, name) for name in _JSON_FIELDS} | {
        "format_version": FORMAT_VERSION,
        "system_size": recording.sizes.system_size,
        "own_sizes": dict(recording.sizes.own),
        "units": {name: asdict(unit) for name, unit in recording.units.items()},
        "promoters": {name: asdict(states) for name, states in recording.promoters.items()},
        "names": asdict(recording.names),
        "parameters": values_as_arrays(recording.parameters, "parameter", arrays),
        "constants": values_as_arrays(constants, "constant", arrays),
        "logged": recording.log and recording.log.ids,
        "rates": formulas_as_data(rates),
        "delayed_rates": delayed,
        "ending": recording.ending and ending_as_arrays(recording.ending, arrays),
        "why_no_ending": "" if recording.ending else recording.why_no_ending,
    }
    arrays["about"] = np.frombuffer(json.dumps(about).encode(), np.uint8)
    for index, name in enumerate((*recording.ids, *delayed)):
        if recording.moments:
            arrays[f"moments_{index}"] = recording.moments[name]
        else:
            held = columns[name] if name in columns else recording.in_source_units(name)
            arrays[f"column_{index}"] = _in_smallest_dtype(held)
    if log := recording.log:
        arrays |= {"log_runs": log.runs, "log_times": log.times, "log_reactions": log.reactions}
    np.savez_compressed(file, **arrays)  # type: ignore[arg-type]


def archive_bytes(recording: Recording) -> bytes:
    file = io.BytesIO()
    write_archive(recording, file)
    return file.getvalue()


def read_archive(file: str | os.PathLike[str] | IO[bytes]) -> Recording:
    try:
        with np.load(file, allow_pickle=False) as arrays:
            about = json.loads(arrays["about"].tobytes())
            if about["format_version"] > FORMAT_VERSION:
                raise SbmlMarkovError(
                    f"{file} has format version {about['format_version']}, and this release reads "
                    f"up to {FORMAT_VERSION}. Upgrade sbmlmarkov.",
                    element=file,
                )
            return _recording_from(about, arrays)
    except OSError as error:
        raise SbmlMarkovError(
            f"Cannot read {file}: {error.strerror}. Check the path.", element=file
        ) from None
    except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise SbmlMarkovError(
            f"{file} is not a whole result of sbmlmarkov. Only one saved as .npz loads back.",
            element=file,
        ) from None


def _recording_from(about: dict[str, Any], arrays: Any) -> Recording:
    plain = {name: about[name] for name in _JSON_FIELDS}
    plain |= {"notes": tuple(about["notes"]), "ids": tuple(about["ids"])}
    sizes = Sizes(about["system_size"], own=about.get("own_sizes", {}))
    recording = Recording(
        **plain,
        time=arrays["time"],
        parameters=values_from_arrays(about["parameters"], arrays),
        why_no_ending=about.get("why_no_ending", Recording.why_no_ending),
        sizes=sizes,
        names=Names(**about.get("names", {})),
        units={name: Representation(**unit) for name, unit in about["units"].items()},
        promoters={
            name: PromoterStates(**own | {"states": tuple(own["states"])})
            for name, own in about["promoters"].items()
        },
    )
    if "moments_0" in arrays:
        moments = {name: arrays[f"moments_{i}"] for i, name in enumerate(recording.ids)}
        return replace(recording, moments=moments)
    shape = (recording.runs, len(recording.time))
    constants = values_from_arrays(about["constants"], arrays)
    columns = {n: np.broadcast_to(np.reshape(v, (-1, 1)), shape) for n, v in constants.items()}
    stored = (*recording.ids, *about.get("delayed_rates", ()))
    columns |= {name: arrays[f"column_{i}"].astype(float) for i, name in enumerate(stored)}
    rates = formulas_from_data(about["rates"]) if "rates" in about else {}
    ending = about.get("ending") and ending_from_arrays(about["ending"], arrays, recording.runs)
    log = None
    if about["logged"]:
        parts = {part: arrays[f"log_{part}"] for part in ("runs", "times", "reactions")}
        log = JumpLog(**parts, ids=tuple(about["logged"]))
    return replace(recording, columns=columns, log=log, rates=rates, ending=ending)


def _by_run_if_needed(values: np.ndarray) -> Any:
    return float(values[0]) if np.isnan(values).all() or (values == values[0]).all() else values


def _in_smallest_dtype(values: np.ndarray) -> np.ndarray:
    if ((values >= 0) & (values < 2**32) & (values == np.floor(values))).all():
        return values.astype(np.min_scalar_type(int(values.max())))
    return np.ascontiguousarray(values)
