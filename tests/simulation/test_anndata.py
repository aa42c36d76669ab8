"""Results as cells by genes."""

import sys
from dataclasses import replace

import anndata
import numpy as np
import pytest

import sbmlmarkov
from tests.helpers import sbml, telegraph

GENES = ["NF-kB", "7157", "mRNA_x"]
IDS = ["NF_kB", "_7157", "mRNA_x"]


@pytest.fixture(scope="module")
def hill():
    return sbmlmarkov.from_regulations([(*GENES[:2], "+"), (*GENES[1:], "-")])


@pytest.fixture(scope="module")
def result(hill):
    return hill.simulate("ode", t_end=0.9, points=4, parameters={"mRNA_NF_kB": [10, 20]})


def holding(result, *ids):
    return type(result)(replace(result._recording, ids=ids))


def test_runs_are_cells_and_pairs_of_species_are_genes(result):
    cells = result.to_anndata()
    assert list(cells.var_names) == GENES and list(cells.var["sbml_id"]) == IDS
    assert cells.obs.to_dict("list") == {"run": [0, 1], "time": [0.9, 0.9]}
    assert cells.X[:, 0] == pytest.approx(3 + np.array([7, 17]) * 2 ** (-0.9 / 20), rel=1e-5)
    for column, gene in enumerate(IDS):
        assert (cells.X[:, column] == result[f"mRNA_{gene}"][:, -1]).all()
        assert (cells.layers["protein"][:, column] == result[gene][:, -1]).all()


def test_chosen_times(result):
    cells = result.to_anndata(times=[0, 0.1 + 0.2])
    assert cells.obs.to_dict("list") == {"run": [0, 1, 0, 1], "time": [0, 0, 0.3, 0.3]}
    assert list(cells.X[:2, 0]) == [10, 20] and cells.obs_names.is_unique
    assert result.to_anndata(times=result.time).shape == (8, 3)
    for times, message in ((0.5, "not recorded. The nearest is 0.6"), ("all", "times is 'all'")):
        with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
            result.to_anndata(times=times)


def test_a_result_with_only_some_species(result):
    cells = holding(result, "mRNA__7157").to_anndata()
    assert list(cells.var_names) == ["7157"] and "protein" not in cells.layers
    cells = holding(result, "NF_kB").to_anndata()
    assert cells.uns["sbmlmarkov"]["X"] == "protein" and (cells.X > 3000).all()
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="mRNA of 1 of the 2 genes"):
        cells = holding(result, "NF_kB", "mRNA__7157").to_anndata()
    assert np.isnan(cells.X[0]).tolist() == [True, False]
    assert np.isnan(cells.layers["protein"][0]).tolist() == [False, True]


def test_the_file_reads_back_also_from_a_saved_result(result, tmp_path):
    result.save(tmp_path / "runs.npz")
    sbmlmarkov.load_result(tmp_path / "runs.npz").save(tmp_path / "cells.h5ad")
    cells = anndata.read_h5ad(tmp_path / "cells.h5ad")
    assert list(cells.var_names) == GENES and (cells.X == result.to_anndata().X).all()
    assert cells.uns["sbmlmarkov"]["method"] == "ode"


def test_species_outside_the_pairs_are_kept_and_all_are_in_molecules(tmp_path):
    text = sbml("species mRNA_G = 1, G = 2, S = 3, mRNA_k = 4; k = 1; G -> ; 0 * G")
    sbmlmarkov.load(text).simulate("ode", t_end=1, system_size=10).save(tmp_path / "cells.h5ad")
    cells = anndata.read_h5ad(tmp_path / "cells.h5ad")
    assert list(cells.var_names) == ["G"] and cells.X.tolist() == [[10]]
    assert cells.obsm["other_species"].to_dict("list") == {"S": [30], "mRNA_k": [40]}


def test_any_other_model_gives_its_species_without_promoter_states():
    result = telegraph(20).simulate("ssa", t_end=3, runs=5, seed=1)
    cells = result.to_anndata()
    assert list(cells.var_names) == ["M", "A"] and not cells.layers
    assert (cells.X[:, 0] == result.counts("M")[:, -1]).all()
    statistics = telegraph(20).simulate("ssa", t_end=3, runs=5, statistics_only=True)
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="no single cells"):
        statistics.to_anndata()


def test_without_the_extra_no_file_is_left(result, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "anndata", None)
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=r"sbmlmarkov\[anndata\]"):
        result.save(tmp_path / "cells.h5ad")
    assert not list(tmp_path.iterdir())
