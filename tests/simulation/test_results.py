"""What a result offers, and what is refused."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import sbmlmarkov
from tests.helpers import telegraph


def result_of(method="ssa", **options):
    options = {"t_end": 4, "points": 5, "runs": 16, "seed": 1} | options
    return telegraph(100).simulate(method, **options)


def test_statistics_tables_and_plot():
    result = result_of()
    runs = result["M"]
    assert result.time.tolist() == [0, 1, 2, 3, 4]
    assert np.array_equal(result.quantile("M", 0.5), np.median(runs, axis=0))
    assert result.std("M") == pytest.approx(runs.std(axis=0, ddof=1))
    assert result.to_pandas().groupby("time")["M"].mean().to_numpy() == pytest.approx(runs.mean(0))
    assert result.to_xarray()["M"].sel(run=3, time=2) == runs[3, 2]
    (line,) = result.plot(ax=Figure().add_subplot()).lines
    assert np.array_equal(line.get_ydata(), result.mean("M"))
    assert "<img" in result._repr_html_()


@pytest.mark.parametrize(
    "options",
    [
        {"log_jumps": True},
        {"statistics_only": True},
        {"method": "hybrid"},
        {"method": "ode", "runs": 1},
    ],
)
def test_a_saved_result_loads_back(options, tmp_path):
    result = result_of(parameters={"Vmax": 80}, **options)
    result.save(tmp_path / "result.npz")
    for twin in (
        sbmlmarkov.load_result(tmp_path / "result.npz"),
        pickle.loads(pickle.dumps(result)),
    ):
        pd.testing.assert_frame_equal(twin.to_pandas(), result.to_pandas())
        for name in ("method", "runs", "seed", "ids", "parameters", "assumptions", "system_size"):
            assert getattr(twin, name) == getattr(result, name)
        if "log_jumps" in options:
            assert twin.jumps.tolist() == result.jumps.tolist()
    result.save(tmp_path / "result.csv")
    table = pd.read_csv(tmp_path / "result.csv")
    pd.testing.assert_frame_equal(table, result.to_pandas())


def test_files_that_are_not_results(tmp_path):
    path = tmp_path / "result.npz"
    result_of().save(path)
    arrays, whole = dict(np.load(path)), path.read_bytes()
    about = json.loads(arrays["about"].tobytes()) | {"format_version": 99}
    np.savez(path, **arrays | {"about": np.frombuffer(json.dumps(about).encode(), np.uint8)})
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="format version 99"):
        sbmlmarkov.load_result(path)
    for content in (b"", b"time,M\n", whole[: len(whole) // 2]):
        path.write_bytes(content)
        with pytest.raises(sbmlmarkov.SbmlMarkovError, match="not a whole result"):
            sbmlmarkov.load_result(path)


def test_a_scan_changes_values_without_compiling(monkeypatch):
    result_of("hybrid")
    monkeypatch.delattr("sbmlmarkov._runtime.assembly.assemble")
    doses = np.array([5, 50, 500])
    scan = telegraph(100, 1000).scan("hybrid", "A", doses, t_end=10, points=2, runs=16, seed=1)
    assert scan.mean("M")[:, -1] == pytest.approx(100 * doses / (50 + doses), rel=0.05)
    assert scan.to_pandas().loc[50.0, "A"].unique().tolist() == [50]
    assert result_of("hybrid", parameters={"M": 7})["M"][0, 0] == 7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "hybird"}, "Did you mean 'hybrid'"),
        ({"t_end": float("nan")}, "t_end is nan"),
        ({"points": 1}, "points is 1"),
        ({"seed": -1}, "seed is -1"),
        ({"method": "ode"}, "runs=16 has no meaning"),
        ({"dt": 0.1}, "dt=0.1 has no meaning for the method 'ssa'"),
        ({"parameters": {"Vmx": 1}}, "Did you mean 'Vmax'"),
        ({"parameters": {"d": "fast"}}, "The value for 'd'"),
        ({"parameters": {"d": -1}}, "rate constant of 'decay' is -1"),
        ({"system_size": 2}, "Convert it again"),
        ({"method": "multiscale", "discrete": ["A"]}, "no reaction changes it"),
        ({"runs": 10**9, "points": 10**4}, "GB of memory.*statistics_only"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
        result_of(**options)


def test_an_exponent_cannot_be_changed():
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="convert again"):
        sbmlmarkov.convert("repressilator").simulate("mean-field", t_end=1, parameters={"n": 3})


def test_an_unknown_id_is_a_key_error_with_a_suggestion():
    with pytest.raises(KeyError, match="Did you mean 'M'"):
        result_of()["m"]
