"""The rates of reactions in results, against the source's laws and against counts of firings."""

import json

import numpy as np
import pytest
from hypothesis import given, seed, settings

import sbmlmarkov
from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._network.formula_data import formulas_as_data, formulas_from_data
from tests.equations.test_formulas import FORMULAS
from tests.helpers import converted, sbml, telegraph
from tests.statistics import LIMIT, gap_to

# Each reaction becomes something else: a gene's states, two directions, firings, an enzyme, a rule.
REWRITTEN = """
    compartment cell = 2
    species M in cell = 1, P in cell = 2, D in cell = 1, S in cell = 9, voltage in cell = -1
    transcribe: -> M; cell * (0.3 + 5 / (1 + (P / 4)^2)); decay: M -> ; cell * M
    translate: -> 2.5 P; cell * delay(M, 0.5); lose: P -> ; cell * P
    pair: 2 P -> D; cell * (0.1 * P^2 - D); half: 0.5 D -> 0.5 S; 0.2 * cell * D
    digest: S -> ; cell * 3 * S / (4 + S); backwards: -> S; -0.1 * cell * S
    charge: -> voltage; cell * (P - 4 - voltage); leak: D -> ; 0.01 * cell * D * exp(voltage)
"""


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"system_size": 1e4, "expand_enzymes": True},
        {"abundance": {"M": 20, "P": 3000}},
        {"system_size": 30, "promoters": {"M": {"copies": 3}}},
    ],
)
def test_the_parts_of_a_reaction_add_up_to_its_rate_in_the_source(options):
    model = converted(REWRITTEN, switching_rate=1e5, scheme="concerted", **options)
    source, found = (
        model.simulate(m, times=[0.5, 2, 5], rates=True) for m in ("ode", "mean-field")
    )
    assert source["pair"] == pytest.approx(2 * (0.1 * source["P"] ** 2 - source["D"]))
    for name in model._source.reactions_by_id:
        assert found[name] == pytest.approx(source[name], rel=5e-3, abs=1e-3), name
        assert name in found.to_pandas()


@pytest.mark.parametrize("method", ["ssa", "hybrid"])
def test_a_genes_rate_follows_its_promoter(method):
    result = telegraph(100).simulate(method, t_end=5, runs=16, seed=1)
    assert np.array_equal(result["transcription"], 100 * result.state_path("M"))
    assert np.array_equal(result["decay"], result["M"])
    assert "decay" in result and "decay" not in result.ids


def test_the_integral_of_a_rate_is_the_mean_number_of_firings():
    model = sbmlmarkov.load(sbml("species X = 2; make: -> X; 2; pair: 2 X -> ; X^2"))
    options = {"t_end": 4, "points": 401, "runs": 2000, "seed": 1, "system_size": 2}
    result = model.simulate("ssa", log_jumps=True, **options)
    firings = np.bincount(result.jumps.run[result.jumps.reaction == "pair"], minlength=2000)

    def gap(rate):
        return gap_to(firings - 2 * np.trapezoid(rate, result.time), 0)

    assert gap(result["pair"]) < LIMIT < gap(result["X"] ** 2)
    brief = model.simulate("ssa", rates=True, statistics_only=True, **options)
    assert brief.mean("pair") == pytest.approx(result.mean("pair"))


def test_a_rate_is_the_one_that_the_runs_used_where_a_law_is_repaired():
    text = "species X = 0, Y = 0; -> X; 1; X -> ; X; -> Y; 1; Y -> ; Y; share: -> Z; X / (X + Y)"
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="0/0"):
        result = sbmlmarkov.load(sbml(text)).simulate("ssa", t_end=9, seed=1, system_size=1)
    assert result["share"] == pytest.approx(result["X"] / np.maximum(result["X"] + result["Y"], 1))


@pytest.mark.parametrize("method", ["ode", "mean-field"])
def test_rates_are_saved_with_the_result(method, tmp_path):
    model = converted(REWRITTEN, system_size=10)
    result = model.simulate(method, t_end=2, points=5)
    result.save(tmp_path / "first.npz")
    sbmlmarkov.load_result(tmp_path / "first.npz").save(tmp_path / "second.npz")
    loaded = sbmlmarkov.load_result(tmp_path / "second.npz")
    for name in result._recording.rates:
        assert loaded[name] == pytest.approx(result[name], rel=1e-12)
    assert loaded["translate"][0, 2:] == pytest.approx(2 * loaded["M"][0, 1:-1], rel=1e-6)


@seed(1)
@settings(max_examples=60, deadline=None, database=None)
@given(FORMULAS)
def test_a_formula_survives_as_data(text):
    law = (
        sbmlmarkov.load(sbml(f"x = 0.7; y = 1.3; k = 2; r: -> z; {text}"))._source.reactions[0].rate
    )
    values = {"x": 0.7, "y": 1.3, "k": 2.0, "<time>": 0.4}
    twin = formulas_from_data(json.loads(json.dumps(formulas_as_data({"r": law}))))["r"]
    assert evaluate(twin, values) == pytest.approx(evaluate(law, values), rel=1e-12, nan_ok=True)
