"""The outside test data, unpacked once into `.cache/`. Asking for absent data skips the test."""

import json
import os
import tarfile
import tempfile
from functools import cache
from pathlib import Path
from typing import Literal

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
CACHE = CHECKOUT / ".cache"
VARIABLE = "SBMLMARKOV_TEST_DATA"
ABSENT = "outside test data"
LABELS = {"promoter": True, "not_promoter": False}  # whether a term so labelled is to be converted


def data_folder() -> Path:
    folder = Path(os.environ.get(VARIABLE) or CHECKOUT.parent / "shared" / "data")
    if not folder.is_dir():
        _skip(f"there is no {folder}")
    return folder


def biomodels() -> dict[str, Path]:
    """The file of each BioModels entry, by id."""
    return dict(_first_files(_unpacked("biomodels")))


def biomodel(number: int) -> Path:
    identifier = f"BIOMD{number:010d}"
    entries = biomodels()
    if identifier not in entries:
        _skip(f"{identifier} is not in the BioModels sample")
    return entries[identifier]


def other_tools() -> dict[Path, dict]:
    """Each file that another tool wrote, with its origin and labels from `index.json`."""
    folder = _unpacked("other-tools")
    index = json.loads((folder / "index.json").read_text())
    return {folder / name: index[name] for name in sorted(index)}


def single_cell(name: str) -> Path:
    return _unpacked("single-cell") / name


def regulatory_network(name: Literal["yeast", "ecoli"]) -> Path:
    return _unpacked("regulatory-networks") / f"{name}.tsv"


def suite_cases(kind: Literal["semantic", "stochastic"]) -> dict[str, Path]:
    """The folder of each SBML Test Suite case, by its five-digit number."""
    return {case.name: case for case in _subfolders(_unpacked("sbml-test-suite") / kind)}


def cases(find, usual_count):
    """pytest's parameters for the values of the dict that `find` returns.

    Without the data there are as many skipped ones as the data usually give, so that a run says how
    much it left out.
    """
    try:
        return [pytest.param(value, id=name) for name, value in find().items()]
    except pytest.skip.Exception as absent:
        return [pytest.param(None, marks=pytest.mark.skip(absent.msg))] * usual_count


def _skip(reason: str) -> None:
    pytest.skip(f"{ABSENT}: {reason}")


def _subfolders(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_dir())


@cache
def _first_files(folder: Path) -> dict[str, Path]:
    return {entry.name: min(entry.iterdir()) for entry in _subfolders(folder)}


def _unpacked(name: str) -> Path:
    archive = data_folder() / f"{name}.tar.xz"
    if not archive.is_file():
        _skip(f"there is no {archive}")
    # The size in the name makes another sample unpack afresh.
    target = CACHE / f"{name}-{archive.stat().st_size}"
    if not target.is_dir():
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch, tarfile.open(archive) as tar:
            tar.extractall(scratch, filter="data")
            # A rename is atomic, so a parallel worker sees the whole folder or none of it.
            try:
                Path(scratch, name).rename(target)
            except OSError:
                if not target.is_dir():
                    raise
    return target
