import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares

from sbmlmarkov import fit_dwell_times
from sbmlmarkov._fitting.dwell_times import assembly
from sbmlmarkov._support.errors import SbmlMarkovError, SbmlMarkovWarning
from tests.fitting import simulated

TABLE = {
    "gene": ["A", "B"],
    "TF": [50, 90],
    "cofactor": [40, 30],
    "TFIID": [10, 25],
    "RNAPII": [30, 5],
}


def moves_of(gene):
    rates = gene.k_on.values(), gene.k_off.values(), gene.initiation_rate, gene.elongation_rate
    return simulated.assembly_moves(*rates)


def fractions(moves, polymerase=True):
    present = simulated.occupancies(simulated.stationary(moves), polymerase)
    return present / present.sum()


def test_simulated_genes_are_recovered():
    signals, truths = simulated.assembly_genes(np.random.default_rng(1), 30)
    fit = fit_dwell_times(signals)
    assert fit.correlation > 0.99
    recovered = np.array([fractions(moves_of(gene)) for gene in fit])
    assert np.corrcoef(recovered.ravel(), truths.ravel())[0, 1] > 0.99
    with pytest.warns(SbmlMarkovWarning, match="cannot come from this chain"):
        assert fit_dwell_times(signals[:, ::-1]).correlation < 0.99


@pytest.mark.parametrize("polymerase", [True, False])
@pytest.mark.parametrize("count", [2, 3, 7])
def test_the_rates_give_what_is_reported(count, polymerase):
    signals = np.linspace(10, 2, count)
    (gene,) = fit_dwell_times([signals], polymerase=polymerase, elongation_rate=0.2)
    moves = moves_of(gene)
    assert fractions(moves, polymerase) == pytest.approx(list(gene.fitted.values()))
    assert fractions(moves, polymerase) == pytest.approx(signals / signals.sum(), abs=1e-3)
    assert gene.transcription_rate == pytest.approx(simulated.stationary(moves)[-1] * 0.2)


@given(st.lists(st.floats(-3, 3), min_size=7, max_size=7))
@settings(derandomize=True, deadline=None, max_examples=30)
def test_passage_times_solve_the_backward_equation(logs):
    rates = np.exp(logs)
    moves = simulated.assembly_moves(rates[:3], rates[3:6], rates[6], 1.0)
    leaving = np.diag(moves.sum(axis=1)) - moves
    for state, time in enumerate(assembly.passage_times(rates)[:-1]):
        below = slice(state + 1)
        expected = np.linalg.solve(leaving[below, below], np.ones(state + 1))[state]
        assert time == pytest.approx(expected, rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*cannot come from this chain")
@pytest.mark.parametrize("signals", [[5, 4, 1, 3], [9, 1, 0.99, 0], [1, 4, 2, 2]])
def test_scipy_cannot_lower_the_objective(signals):
    def residuals(logs):
        on, off = logs[:4], logs[4:8]
        moves = simulated.assembly_moves(np.exp(on), np.exp(off), np.exp(logs[8]), 1.0)
        penalties = np.maximum([*(off - on - np.log(100)), *np.diff(on)], 0)
        misfit = fractions(moves) - np.divide(signals, sum(signals))
        return np.concatenate([misfit, 1e-3**0.5 * penalties, 1e-3 * logs])

    (gene,) = fit_dwell_times([signals])
    ours = np.log([*gene.k_on.values(), *gene.k_off.values(), gene.initiation_rate])
    theirs = least_squares(residuals, np.zeros(9), max_nfev=150)
    assert np.sum(residuals(ours) ** 2) <= 2 * theirs.cost + 1e-9


def test_other_rates_fit_as_well_and_the_result_says_so():
    held, free = (fit_dwell_times(TABLE, penalty=weight)["B"] for weight in (1e-3, 0))
    assert held.fitted == pytest.approx(free.fitted, abs=1e-3)
    assert held.k_on != pytest.approx(free.k_on, rel=0.2)
    assert held.weakest_recruitment == free.weakest_recruitment == "cofactor"
    assert held.fixed_by == {
        "fractions": "data",
        "weakest_recruitment": "data",
        "rates": "penalty",
        "slowest_step": "penalty",
    }


def test_the_elongation_rate_scales_every_rate():
    slow, fast = (fit_dwell_times(TABLE, elongation_rate=rate)["a"] for rate in (None, 3))
    assert moves_of(fast) == pytest.approx(3 * moves_of(slow))


def test_only_a_polymerase_may_exceed_the_factor_before_it():
    assert fit_dwell_times(TABLE)["A"].status == "fitted"
    with pytest.warns(SbmlMarkovWarning, match="1 of 2 genes"):
        gene = fit_dwell_times(TABLE, polymerase=False)["A"]
    assert gene.status == "incompatible"
    assert "RNAPII has more signal than TFIID" in gene.note
    # The nearest ordered fractions pool the two that are out of order.
    assert list(gene.fitted.values()) == pytest.approx(np.array([5, 4, 2, 2]) / 13, abs=5e-3)


def test_a_bad_row_costs_only_its_gene():
    extra = {
        "gene": ["C", "D"],
        "TF": [0, 1],
        "cofactor": [0, -2],
        "TFIID": [0, 1],
        "RNAPII": [0, 1],
    }
    with pytest.warns(SbmlMarkovWarning) as caught:
        fit = fit_dwell_times({name: extra[name] + TABLE[name] for name in TABLE})
    assert "row 2, column 'cofactor': -2 is negative (gene D)" in str(caught[0].message)
    assert [gene.status for gene in fit] == ["no signal", "bad value", "fitted", "fitted"]
    assert fit["A"].k_on == pytest.approx(fit_dwell_times(TABLE)["A"].k_on, rel=1e-3)


def test_scales_apply_before_the_background():
    table = {"X": [7], "Y": [40], "Z": [1], "mock": [8]}
    (gene,) = fit_dwell_times(table, scales={"x": 2, "Y": 0.2, "mock": 0.25}, background="Mock")
    assert gene.observed == pytest.approx({"X": 2 / 3, "Y": 1 / 3, "Z": 0})


def test_the_order_is_the_table_s_unless_the_names_tell_it():
    assert fit_dwell_times(dict(reversed(TABLE.items()))).factors == tuple(TABLE)[1:]
    assert fit_dwell_times({"b": [2], "a": [1]}).factors == ("b", "a")
    assert fit_dwell_times(TABLE, factors=["tfiid", "tf"]).factors == ("TFIID", "TF")


def test_a_column_without_numbers_is_not_dropped_quietly():
    with pytest.warns(SbmlMarkovWarning, match="lack of numbers: 'cofactor'"):
        fit_dwell_times(TABLE | {"cofactor": ["NA", "NA"]})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"factors": ["TF"]}, "takes 2 to"),
        ({"factors": ["TF", "tf"]}, "used 2 times"),
        ({"factors": ["TF", "TFID"]}, "Did you mean 'TFIID'"),
        ({"factors": "TF"}, "list of column names"),
        ({"factors": ["TF", "TFIID"], "background": "TF"}, "used 2 times"),
        ({"scales": {"TF": 0}}, "a positive number"),
        ({"scales": {"gene": 2}}, "Cannot scale"),
        ({"background": "TF"}, "no gene has any signal"),
        ({"elongation_rate": float("nan")}, "elongation_rate"),
        ({"penalty": -1}, "penalty"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(SbmlMarkovError, match=message):
        fit_dwell_times(TABLE, **options)
