"""Files that a release wrote. They must open in every later one, so they are never regenerated."""

import shutil
from pathlib import Path

import pytest

import sbmlmarkov

STORED = Path(__file__).parent


def test_a_result_of_version_1():
    result = sbmlmarkov.load_result(STORED / "result-1.npz")
    assert (result.method, result.seed, result.system_size) == ("ssa", 1, 2)
    assert result.time.tolist() == [0, 1, 2] and result.parameters == {"U": 5}
    assert result["U"][:, 0].tolist() == [5] * 4
    assert result.counts("U")[:, 0].tolist() == [10] * 4
    assert result.occupancy("V").sum(axis=1) == pytest.approx(1)
    assert set(result.dwell_times("V", by="activity")) == {"active", "inactive"}


def test_a_result_of_version_2():
    """U has a size of its own."""
    result = sbmlmarkov.load_result(STORED / "result-2.npz")
    assert (result.method, result.system_size) == ("ssa", 2)
    assert result["U"][:, 0].tolist() == result["V"][:, 0].tolist() == [5] * 4
    assert result.counts("V")[0, 0] == 10 and result.counts("U")[0, 0] == 50


def test_a_config_of_version_1():
    model = sbmlmarkov.convert("toggle", config=STORED / "config-1.toml")
    assert model.system_size == 2
    assert [(p.copies, len(p.states)) for p in model.promoters] == [(2, 6), (1, 2)]


def test_a_batch_folder_of_version_1(tmp_path):
    """Its subfolder is known for ours by the `report.json` in it, and keeps its name."""
    folder = shutil.copytree(STORED / "batch-1", tmp_path / "out")
    (row,) = sbmlmarkov.batch("toggle", folder, check=False, jobs=1)
    assert (row.model, row.status) == ("toggle", "converted")
    assert (folder / "toggle" / "markov.xml").is_file()
