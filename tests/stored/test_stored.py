"""Files that a release wrote. They must open in every later one, so they are never regenerated."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import sbmlmarkov
from tests.helpers import converted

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


DELAYED_AND_PENDING = """
    species M = 0, P = 0, $A = 50
    make: -> M; v * A / (50 + A); M -> ; M; late: -> P; delay(M, 1)
    v = 1; flag = 0; at 1 after time > 1.5: flag = v
"""


def test_a_result_of_version_3():
    """It has a value for each run, rates, and a final state with a past and a pending event."""
    result = sbmlmarkov.load_result(STORED / "result-3.npz")
    assert result.time.tolist() == [1, 1.5, 2] and result.parameters["v"].tolist() == [20, 30, 40]
    assert np.array_equal(result["make"], result["v"] * result.state_path("M"))
    assert np.array_equal(result["late"][:, 2], result["M"][:, 0]) and result["M"][:, 1].any()
    model = converted(DELAYED_AND_PENDING, system_size=1, switching_rate=3)
    later = model.simulate("mean-field", times=[2, 2.5, 3], start=result)
    assert later["M"][:, 0].tolist() == result["M"][:, 2].tolist()
    assert later["late"][:, 1].tolist() == result["M"][:, 1].tolist()
    assert later["flag"][:, [0, 2]].tolist() == [[0, 20], [0, 30], [0, 40]]


def test_a_result_of_version_4():
    """Z has a compact promoter, of two chains, and the runs can go on."""
    result = sbmlmarkov.load_result(STORED / "result-4.npz")
    assert result.occupancy("Z").sum(axis=1) == pytest.approx(2)
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="compact"):
        result.state_path("Z")
    model = sbmlmarkov.convert("i1_ffl", compact=True, system_size=1, switching_rate=1)
    later = model.simulate("mean-field", times=[20, 21], start=result)
    assert later["Z"][:, 0].tolist() == result["Z"][:, -1].tolist() and result["Z"][:, -1].any()


def test_an_earlier_result_says_that_it_has_no_final_state():
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="saved by a release that kept none"):
        sbmlmarkov.convert("toggle").simulate("ssa", t_end=9, start=STORED / "result-2.npz")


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
