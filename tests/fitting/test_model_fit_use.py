"""Fits of whole models as they are used: tables, refusals, the command, and sharing the work."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

from sbmlmarkov import SbmlMarkovError, SbmlMarkovWarning, fit_bursts, load
from sbmlmarkov._cli.main import main
from sbmlmarkov._support import workers
from tests.fitting import matrices, snapshots
from tests.fitting.snapshots import dose_model, repressor_model
from tests.helpers import converted, sbml

CELLS = snapshots.dose_cells(np.random.default_rng(1), 30)
KNOWN = {"parameters": {"K": 6, "switching_rate": 1.5}, "starts": 1}


@pytest.mark.parametrize(
    ("table", "free", "options", "element", "words"),
    [
        (CELLS, ["vv"], {}, "vv", "Did you mean 'v'"),
        (CELLS, [], {}, "free", "at least one id"),
        (CELLS, ["v", "v"], {}, "v", "twice"),
        (CELLS, ["A"], {}, "A", "column of the table"),
        (CELLS, ["M"], {}, "M", "value to start from"),
        (CELLS, ["k_P_M_A0_to_A1"], {}, "k_P_M_A0_to_A1", "follows from other constants"),
        (CELLS, ["v"], {"bounds": {"K": (1, 2)}}, "K", "not free"),
        (CELLS, ["v"], {"bounds": {"v": (-1, 2)}}, "v", "keeps its sign"),
        (CELLS, ["v"], {"before": {"A": 0}}, "before", "column `time`"),
        (CELLS, ["v"], {"capture": 2}, "capture", "up to 1"),
        (CELLS, ["v"], {"priors": {"v": "uniform(1, 2)"}}, "priors", "posterior=True"),
        (CELLS, ["v"], {"priors": {"v": "gauss"}, "posterior": True}, "priors.v", "lognormal"),
        ({"dose": CELLS["A"], "M": CELLS["M"]}, ["v"], {}, "dose", "no id of the model"),
        (CELLS | {"T": CELLS["A"]}, ["v"], {}, "T", "no id of the model"),
        (CELLS | {"M": 0 * CELLS["M"]}, ["v"], {}, "table", "no molecule"),
        ({"A": CELLS["A"]}, ["v"], {}, "table", "no column of counts"),
        (CELLS | {"M": CELLS["M"] / 7}, ["v"], {}, "table", "not whole numbers"),
        (CELLS | {"A": np.arange(180) + 1}, ["v"], {"method": "moments"}, "", "Round the times"),
    ],
)
def test_refusals_name_their_element(table, free, options, element, words):
    with pytest.raises(SbmlMarkovError, match=words) as caught:
        dose_model().fit(table, free, **options)
    assert caught.value.element == element


@pytest.mark.parametrize(
    ("text", "free", "words"),
    [
        ("=> M; k; M => ; delay(M, 1)", "k", "delay"),
        ("=> M; k; M => ; M; at M > 9: M = 0", "k", "sets M"),
        ("=> b M; k; M => ; M; b = c; c = 2", "c", "stoichiometry depends on b"),
    ],
)
def test_models_that_cannot_be_fitted(text, free, words):
    with pytest.raises(SbmlMarkovError, match=words), warnings.catch_warnings(action="ignore"):
        model = load(sbml(f"{text}; M = 0; k = 3"))
        model.fit({"time": [1] * 30, "M": [2, 4, 6] * 10}, [free], system_size=1)


@pytest.mark.filterwarnings("ignore:The column 'm' was taken")
def test_a_table_as_people_keep_it(tmp_path):
    frame = pd.DataFrame(CELLS).rename(columns={"A": "A (nM)", "M": "m"}).assign(area=5.5)
    frame.loc[3, "m"] = np.nan
    frame.to_csv(path := tmp_path / "cells.csv", sep=";", decimal=",", index_label="cell")
    with pytest.warns(SbmlMarkovWarning, match="row 5, column 'm': the value is missing"):
        fit = dose_model().fit(path, ["v"], ignore=["area"], **KNOWN)
    plain = dose_model().fit(
        {name: np.delete(own, 3) for name, own in CELLS.items()}, ["v"], **KNOWN
    )
    assert fit.values == plain.values and fit.cells == 179


def test_cells_that_are_followed_in_time_get_a_warning():
    rng = np.random.default_rng(0)
    first, model = rng.poisson(9, 300), converted("=> M; k; M => ; M; M = 0; k = 9", system_size=1)
    table = {"cell": [*range(300)] * 2, "time": [20] * 300 + [20.2] * 300}
    later = rng.binomial(first, 0.8) + rng.poisson(1.8, 300)
    with pytest.warns(SbmlMarkovWarning, match="follow one cell in time"):
        model.fit(table | {"M": [*first, *later]}, ["k"], starts=1)
    with warnings.catch_warnings(action="error"):
        model.fit(table | {"M": [*first, *rng.permutation(later)]}, ["k"], starts=1)


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gene.xml").write_text(load(dose_model()).to_sbml())
    pd.DataFrame(CELLS).to_csv("cells.csv", index=False)
    line = "fit model gene.xml cells.csv --system-size 1 --free v,K --switching-rate 1.5 --starts 1"
    outputs = "--bounds K=1,100 -o fit.json --plot fit.png --write-model fitted --sbml fitted.xml"
    assert main(f"{line} {outputs}".split()) == 0
    assert "by the master equation" in " ".join(capsys.readouterr().out.split())
    saved = json.loads((tmp_path / "fit.json").read_text())
    assert (saved["format_version"], saved["fit"], len(saved["snapshots"])) == (1, "model", 6)
    for path in ("fitted.xml", "fitted/markov.xml"):
        assert load(path).parameters["v"] == pytest.approx(saved["estimates"]["v"]["value"])
    for wrong in ("-o cells.csv", "--sbml gene.xml", "--capture 0.5 --capture M=1"):
        assert main(f"{line} {wrong}".split()) == 2


def fits_with(**options):
    rng = np.random.default_rng(0)
    cells, free = snapshots.repressor_cells(rng, 300), ["g", "K", "switching_rate"]
    fit = repressor_model().fit(cells, free, posterior=True, effective_draws=50, **options)
    counts = matrices.bursty_counts(rng, np.ones(60), [1] * 210, 3)
    options.pop("seed", None)
    return fit.to_json(), fit_bursts(counts, genes_in="rows", depths="off", **options).to_json()


@pytest.mark.slow
def test_a_seed_gives_the_same_fit_in_processes_and_on_a_cluster(monkeypatch):
    from distributed import Client, LocalCluster

    alone = fits_with(threads=1)
    assert fits_with(threads=1, seed=2)[0] != alone[0]
    monkeypatch.setattr(workers, "_SECONDS_TO_START", 0.0)
    monkeypatch.setattr(workers, "usable_cores", lambda: 2)
    assert fits_with() == alone
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1"}
    with LocalCluster(**options, dashboard_address=None) as local, Client(local) as client:
        assert fits_with(scheduler=client) == alone
