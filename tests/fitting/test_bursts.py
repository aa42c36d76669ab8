import csv
import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import sbmlmarkov
from sbmlmarkov import SbmlMarkovError, SbmlMarkovWarning, fit_bursts, fit_counts
from sbmlmarkov._cli.main import main
from sbmlmarkov._fitting.bursts.fit import _adjusted
from sbmlmarkov._fitting.bursts.likelihood import GeneLikelihoods
from tests.fitting.matrices import bursty_counts, cell_depths, poisson_counts
from tests.helpers import sbml

pytestmark = pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")
ROWS = {"genes_in": "rows"}


def closed_form_deviance(counts, depths, on, off, synthesis):
    """Peccoud and Ycart (1995), for each cell at its own depth."""
    level = synthesis * depths
    logs = special.xlogy(counts, level) - special.gammaln(counts + 1)
    logs += special.betaln(on + counts, off) - special.betaln(on, off)
    return -2 * (logs + np.log(special.hyp1f1(on + counts, on + off + counts, -level))).sum()


@pytest.mark.parametrize(("on", "off", "synthesis"), [(1, 20, 100), (0.3, 0.5, 40), (0.6, 5, 20)])
def test_the_likelihood_is_the_closed_form_at_each_depth(on, off, synthesis):
    rng = np.random.default_rng(0)
    depths = cell_depths(rng, 300)
    counts = bursty_counts(rng, depths, on, synthesis / off, off).astype(float)
    counts[0, :20] = np.nan
    rates = np.reshape([synthesis * on / (on + off), on, off], (3, 1, 1)).astype(float)
    ours = GeneLikelihoods(counts, depths).deviance(np.zeros(1, int), *rates)[0, 0]
    seen = counts[0, 20:]
    assert ours == pytest.approx(
        closed_form_deviance(seen, depths[20:], on, off, synthesis), abs=0.1
    )
    assert abs(ours - closed_form_deviance(seen, 1.0, on, off, synthesis)) > 1


def test_an_interval_ends_where_a_plain_optimiser_says():
    rng = np.random.default_rng(1)
    depths = cell_depths(rng, 200)
    counts = bursty_counts(rng, depths, 0.7, 10, 2)
    (gene,) = fit_bursts(counts, depths=depths, **ROWS)

    def lowest(on):
        def cost(x):
            return closed_form_deviance(counts[0], depths, on, *np.exp(x))

        return optimize.minimize(cost, np.log([2, 20]), method="Nelder-Mead").fun

    own = gene.burst_frequency
    rises = [lowest(end) - lowest(own.value) for end in (own.low, own.high)]
    assert rises == pytest.approx([3.84, 3.84], abs=0.15)


def test_without_depths_a_gene_is_as_fit_counts_has_it():
    counts = bursty_counts(np.random.default_rng(2), np.ones(400), 0.5, 20, 1.5)
    (gene,), alone = fit_bursts(counts, depths="off", **ROWS), fit_counts({"mRNA": counts[0]})
    for ours, theirs in ((gene.burst_frequency, alone.on), (gene.burst_size, alone.burst_size)):
        assert list(vars(ours).values()) == pytest.approx(list(vars(theirs).values()), rel=0.01)


def test_depth_is_not_taken_for_bursts_and_intervals_cover():
    rng = np.random.default_rng(3)
    depths = cell_depths(rng, 94)
    counts = np.vstack(
        [poisson_counts(rng, depths, [20] * 100), bursty_counts(rng, depths, [1] * 100, 5)]
    )
    table = fit_bursts(counts, **ROWS).to_pandas()
    assert (
        table.bursty[:100].sum() <= stats.binom.isf(0.001, 100, 0.025) and table.bursty[100:].all()
    )
    for name, truth in (("burst_frequency", 1), ("burst_size", 5)):
        covers = (table[f"{name}_low"] < truth) & (truth < table[f"{name}_high"])
        assert covers[100:].sum() >= stats.binom.ppf(0.001, 100, 0.95)
    assert sum(gene.bursty for gene in fit_bursts(counts[:20], depths=None, **ROWS)) <= 2
    with pytest.warns(SbmlMarkovWarning, match="With depths off"):
        assert all(gene.bursty for gene in fit_bursts(counts[:20], depths="off", **ROWS))


def test_the_noisy_totals_of_a_small_panel_make_no_bursts():
    rng, called = np.random.default_rng(4), 0
    for _ in range(3):
        depths = cell_depths(rng, 300)
        counts = np.vstack(
            [poisson_counts(rng, depths, [20] * 8), bursty_counts(rng, depths, [2] * 8, 10)]
        )
        called += fit_bursts(counts, **ROWS).to_pandas().bursty[:8].sum()
    assert called <= stats.binom.isf(0.001, 24, 0.025)
    # The same totals, if they are taken for exact.
    assert fit_bursts(counts, depths=counts.sum(axis=0), **ROWS).to_pandas().bursty[:8].sum() > 4


def test_missing_values_lower_neither_a_mean_nor_a_depth():
    rng = np.random.default_rng(5)
    counts = poisson_counts(rng, np.ones(100), [30] * 20).astype(float)
    counts[:15, :50] = np.nan
    table = fit_bursts(counts, **ROWS).to_pandas()
    assert not table.bursty.any() and table.cells.tolist() == [50] * 15 + [100] * 5
    assert np.abs(table["mean"] - 30).max() < 4 * (30 / 50) ** 0.5
    assert fit_bursts(np.nan_to_num(counts), **ROWS).to_pandas().bursty.any()


def test_no_bound_of_the_search_is_an_estimate():
    steady, two_kinds = np.tile([4, 5, 6, 5], 50), np.tile([0, 0, 0, 0, 19, 20, 21, 20], 25)
    fit = fit_bursts(np.array([steady, two_kinds, 0 * steady]), depths="off", **ROWS)
    table = fit.to_pandas()
    assert table[["burst_size", "burst_frequency"]].isna().all(axis=None)
    assert table.bursty.tolist() == [False, True, False] and table.note.str.len().all()
    assert table.burst_size_high.tolist() == [np.inf] * 3 and table.burst_size_low.iloc[1] > 100
    alone = fit_counts({"mRNA": two_kinds})
    assert np.isnan([alone.on.value, alone.off.value, alone.burst_size.value]).all()
    assert alone.synthesis.value == pytest.approx(20, rel=0.01)


def test_brief_bursts_have_a_size_but_no_off_rate_and_still_give_a_model():
    fit = fit_counts(
        {"mRNA": np.random.default_rng(0).negative_binomial(1, 0.2, 500)}, decay_rate=1
    )
    assert np.isnan([fit.off.value, fit.synthesis.value]).all() and 4 in fit.burst_size
    model = sbmlmarkov.load(fit.to_sbml())
    assert model.moments().mean("mRNA") == pytest.approx(fit.mean, rel=0.01)
    assert "stands in" in fit.to_config()


def test_two_groups():
    rng = np.random.default_rng(6)
    depths, groups = cell_depths(rng, 900), np.repeat(["old", "new", "other"], 300)
    counts = bursty_counts(rng, depths, [1] * 30, 2)
    counts[:5, 300:600] = bursty_counts(rng, depths[300:600], [5] * 5, 2)
    counts[5:10, 300:600] = bursty_counts(rng, depths[300:600], [1] * 5, 16)
    with pytest.raises(SbmlMarkovError, match="the cells are in 3"):
        fit_bursts(counts, groups=groups, **ROWS)
    fit = fit_bursts(counts, depths=depths, groups=groups, compare=["old", "new"], **ROWS)
    table = fit.to_pandas()
    assert table.frequency_changed[:5].all() and table.frequency_changed[5:].sum() <= 2
    assert table.size_changed[5:10].all() and table.size_changed.sum() <= 7
    assert table.size_ratio[5:10].median() == pytest.approx(8, rel=0.4)
    assert fit["1"].by_group["new"].burst_frequency.value == table["burst_frequency:new"]["1"]
    assert "the size changed in" in " ".join(str(fit).split())


def test_q_values_are_scipys():
    p_values = np.random.default_rng(0).random(50) ** 3
    ours = _adjusted(np.append(p_values, np.nan))
    assert ours[:-1] == pytest.approx(stats.false_discovery_control(p_values)) and np.isnan(
        ours[-1]
    )


CIRCUIT = """
    species m_Sox2 = 40, mMyc = 1, Other = 1, $A = 1
    => m_Sox2; 5 * A / (19 + A); => mMyc; A / (1 + A); => Other; A / (1 + A)
    m_Sox2 => ; 0.1 * m_Sox2; mMyc => ; mMyc; Other => ; Other
"""


def test_a_config_says_when_the_regulation_cannot_give_the_noise():
    counts = bursty_counts(np.random.default_rng(8), np.ones(500), 0.2, 20)
    fit = fit_bursts(pd.DataFrame(counts, ["Myc"]), depths="off", capture=0.9, **ROWS)
    with pytest.warns(SbmlMarkovWarning, match="stationary cells miss the counts of mMyc"):
        fit.to_config(sbml(CIRCUIT))


def test_the_command_writes_a_config_that_gives_a_model_the_counts(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rng, names = np.random.default_rng(7), ["SOX2", "Myc", "=$bad$"]
    whole = np.vstack(
        [bursty_counts(rng, np.ones(3000), 1, 20), poisson_counts(rng, np.ones(3000), [8, 1])]
    )
    pd.DataFrame(rng.binomial(whole, 0.5), names).rename_axis("gene").to_csv("matrix.csv")
    (tmp_path / "circuit.xml").write_text(sbml(CIRCUIT))
    line = "fit bursts matrix.csv --depths off --capture 0.5 -o bursts.csv --plot bursts.svg"
    assert main([*line.split(), "--model", "circuit.xml", "--write-config", "c.toml"]) == 0
    said = capsys.readouterr()
    assert "3 genes in rows" in " ".join(said.out.split()) and "leaves out Other" in said.err
    rows = list(csv.DictReader((tmp_path / "bursts.csv").read_text().splitlines()))
    assert [(row["gene"], row["bursty"]) for row in rows][::2] == [
        ("SOX2", "True"),
        ("'=$bad$", "False"),
    ]
    assert list(tomllib.loads((tmp_path / "c.toml").read_text())["promoters"]["mMyc"]) == [
        "abundance"
    ]
    counts = sbmlmarkov.convert("circuit.xml", config="c.toml").distribution(species=["m_Sox2"])
    chances = counts.marginal("m_Sox2")
    mean, square = (chances @ np.arange(len(chances)) ** power for power in (1, 2))
    assert (mean, square - mean**2) == pytest.approx((whole[0].mean(), whole[0].var()), rel=0.08)

    assert main(["fit", "bursts", "matrix.csv", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["genes"][0]["gene"] == "SOX2"
    assert main(["fit", "bursts", "matrix.csv", "-o", "matrix.csv"]) == 2
