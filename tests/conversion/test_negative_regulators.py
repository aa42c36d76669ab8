"""Regulators whose level may fall below zero."""

import warnings

import numpy as np
import pytest

import sbmlmarkov
from tests.helpers import sbml
from tests.statistics import LIMIT, gap_to


def gene(law, *, limit=0, rules=""):
    """The model, in which x falls from 30 to `limit`, and its warnings of negative levels."""
    text = f"""
        species M = 0, x = 30
        -> x; {limit}; x -> ; x
        making: -> M; {law}
        M -> ; M
        V = 100; K = 50; floor_level = 10; {rules}
    """
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = sbmlmarkov.convert(sbml(text), system_size=1, only=["making"])
    return model, [str(w.message) for w in caught if "below zero" in str(w.message)]


@pytest.mark.parametrize("exponent", [1, 3])
def test_nothing_binds_at_a_negative_level(exponent):
    model, (warning,) = gene(f"V / (1 + ((x - floor_level) / K)^{exponent})")
    promoter = model.promoters[0]
    generator = promoter.rate_matrix({"x": 4})
    assert np.all(generator[~np.eye(2, dtype=bool)] >= 0)
    response = promoter.dose_response("x", [4, 35]).converted
    assert response == pytest.approx([100, 100 / (1 + 0.5**exponent)])
    assert "x in M (to -10)" in warning and "`skip`" in warning


@pytest.mark.parametrize("method", ["ssa", "hybrid"])
def test_a_run_goes_on_below_zero(method):
    model, _ = gene("V * (x - floor_level) / (K + (x - floor_level))")
    result = model.simulate(method, t_end=30, runs=20, seed=1)
    assert result["M"].max() > 0 and result["M"][:, -1].max() < 0.5


def test_no_warning_where_the_promoter_is_the_source_term():
    _, while_positive = gene("V / (1 + (x - floor_level) / K)", limit=20)
    even, when_squared = gene("V / (1 + ((x - floor_level) / K)^2)")
    assert while_positive == when_squared == []
    assert even.promoters[0].dose_response("x", [0]).converted == pytest.approx([100 / 1.04])


def test_nothing_binds_to_a_negative_species():
    model, (warning,) = gene("V / (1 + free / K)", rules="species free := x - floor_level")
    assert "free in M" in warning
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match=r"negative or 0/0.*P_M_free0"):
        result = model.simulate("ssa", t_end=30, runs=200, seed=1)
    assert gap_to(result["M"][:, -1], 100, 100) < LIMIT < gap_to(result["M"][:, -1], 125)
