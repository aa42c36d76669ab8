"""Recording only chosen quantities."""

import numpy as np
import pytest

import sbmlmarkov
from tests.helpers import command, converted, telegraph


@pytest.mark.parametrize("method", ["ssa", "hybrid", "mean-field", "ode"])
def test_the_chosen_columns_are_those_of_the_whole_result(method, tmp_path):
    model, runs = telegraph(20), 1 if method in ("ode", "mean-field") else 16
    whole = model.simulate(method, t_end=5, runs=runs, seed=1)
    part = model.simulate(method, t_end=5, runs=runs, seed=1, record=["transcription", "M"])
    part.save(tmp_path / "part.npz")
    for result in (part, sbmlmarkov.load_result(tmp_path / "part.npz")):
        assert result.ids == ("transcription", "M")
        assert np.array_equal(result["transcription"], whole["transcription"])
        assert np.array_equal(result.counts("M"), whole.counts("M"))
        with pytest.raises(sbmlmarkov.SbmlMarkovError, match="no id 'P_M_A1'"):
            result["P_M_A1"]
        with pytest.raises(sbmlmarkov.SbmlMarkovError, match="Simulate without `record`"):
            _ = result.final_state


def test_patterns_statistics_and_scans():
    model = telegraph(20)
    whole = model.simulate("ssa", t_end=5, runs=16, seed=1)
    part = model.simulate("ssa", t_end=5, runs=16, seed=1, record="P_*", statistics_only=True)
    assert part.ids == model.promoters[0].states
    assert part.occupancy("M") == pytest.approx(whole.occupancy("M"))
    scan = model.scan("ssa", "Vmax", [20] * 8, t_end=5, runs=4, seed=1, record=["M"])
    assert np.array_equal(scan.results[3]["M"], whole["M"][:4])


def test_a_volume_that_varies_is_recorded_too():
    model = converted("compartment c = 1; c' = 1; species M in c = 4; M -> ; c * M", system_size=1)
    part = model.simulate("mean-field", times=[0, 1], record=["M"])
    assert part.ids == ("M", "c") and part["M"][0] == pytest.approx([4, 2 / np.e], rel=1e-5)


@pytest.mark.parametrize(
    ("record", "message"),
    [(["MM"], "nothing called 'MM' to record"), (["x*"], "Its ids are M,"), ([], "at least one")],
)
def test_what_is_not_there_is_refused(record, message):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
        telegraph(20).simulate("ssa", t_end=1, record=record)


@pytest.mark.slow
def test_from_a_table_to_cells_by_genes_by_the_commands(tmp_path):
    anndata = pytest.importorskip("anndata")
    (tmp_path / "edges.tsv").write_text("A\tB\t+\nB\tC\t-\nA\tC\t+\n")
    assert command("network", "edges.tsv", "-o", "model.xml", cwd=tmp_path).returncode == 0
    words = ["--t-end=200", "--runs=64", "--seed=1", "--record", "mRNA_*", "-o", "cells.h5ad"]
    assert command("simulate", "model.xml", *words, cwd=tmp_path).returncode == 0
    cells = anndata.read_h5ad(tmp_path / "cells.h5ad")
    assert cells.shape == (64, 3) and sorted(cells.var_names) == ["A", "B", "C"]
    assert abs(cells.X.mean() - 3) < 0.6
