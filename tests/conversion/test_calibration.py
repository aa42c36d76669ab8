"""Converted promoters against the laws that they replace, worked out by Python."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sbmlmarkov
from tests.conversion.peer import consistency_errors
from tests.helpers import converted

LAWS = {
    "activator": "V * x^4 / (K^4 + x^4)",
    "repressor": "0.1 + V * (1 - x^3 / (K^3 + x^3))",
    "AND": "V * x^2 / (K^2 + x^2) * y / (J + y)",
    "AND-NOT": "V * x^2 / (K^2 + x^2) * J^2.5 / (J^2.5 + y^2.5)",
    "OR": "V * (1 - 1 / (1 + (x / K)^2) / (1 + (y / J)^2))",
    "competitive": "V * (x / K)^2 / (1 + (x / K)^2 + y / J)",
    "activator with co-repressor": "V * (x / K)^4 / (1 + (x / K)^4 + (x / K)^4 * (y / J)^4)",
}
CONSTANTS = {"V": 7.0, "K": 20.0, "J": 50.0}


def gene(law, **options):
    constants = "; ".join(f"{name} = {value}" for name, value in CONSTANTS.items())
    text = f"""
        species M = 1, x = 200, y = 1
        x => y; x; y => ; 0.2 * y
        making: -> M; {law}
        M -> ; 0.5 * M
        {constants}
    """
    return converted(text, **{"system_size": 1} | options)


def stationary_rate(model, **levels):
    """From the written reactions alone, which must be mass action."""
    arrays, promoter = model.to_arrays(), model.promoters[0]
    rows = [arrays.species.index(state) for state in promoter.states]
    generator, synthesis = np.zeros((len(rows), len(rows))), np.zeros(len(rows))
    for place, state in enumerate(promoter.states):
        counts = np.array([(levels | {state: 1}).get(name, 0) for name in arrays.species], float)
        rates = arrays.rate_constants * np.prod(counts[:, None] ** arrays.reactants, axis=0)
        generator[:, place] = arrays.stoichiometry[rows] @ rates
        synthesis[place] = arrays.stoichiometry[arrays.species.index("M")] @ rates
    generator /= np.abs(generator).max(axis=1, keepdims=True)
    generator[0] = 1
    return synthesis @ np.linalg.solve(generator, np.eye(len(rows))[0])


def exact(law, **levels):
    return eval(law.replace("^", "**"), vars(math) | CONSTANTS | levels)


@pytest.mark.parametrize(("logic", "law"), LAWS.items())
def test_each_logic_is_elementary_and_within_the_tolerance(logic, law):
    model = gene(law)
    assert model.promoters[0].logic == logic
    assert all(reaction.elementary for reaction in model.reactions)
    assert not consistency_errors(model.to_sbml())
    for x in (3, 20, 150):
        for y in (5, 50, 120):
            assert stationary_rate(model, x=x, y=y) == pytest.approx(exact(law, x=x, y=y), rel=0.01)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.5, 6).map(lambda n: round(n, 1)), st.booleans(), st.sampled_from([0.01, 0.001]))
def test_any_exponent(exponent, activates, tolerance):
    law = f"V * {'x' if activates else 'K'}^{exponent} / (K^{exponent} + x^{exponent})"
    model = gene(law, tolerance=tolerance)
    low, high = model.promoters[0].fitted_range.get("x", (2, 200))
    assert low <= 2 and high >= 200
    for x in np.geomspace(2, 200, 9):
        assert stationary_rate(model, x=x) == pytest.approx(exact(law, x=x), rel=tolerance)


def test_the_papers_ladder_is_far_off_and_says_so():
    law, ladder = LAWS["activator"], {"regulators": {"x": {"sites": 4, "cooperativity": 30}}}
    model = gene(law, promoters={"M": ladder})
    bound = sum(math.comb(4, k) * 30 ** (k - 1) * 0.25**k for k in range(1, 5))
    assert stationary_rate(model, x=5) == pytest.approx(7 * bound / (1 + bound))
    assert model.promoters[0].curve_distance > 0.9
    own, source = model.promoters[0].hill_coefficient("x")
    assert own < 2.5 and source == pytest.approx(4, rel=0.01)


def test_the_concerted_scheme_is_exact_and_not_elementary():
    promoter = gene(LAWS["activator"], scheme="concerted").promoters[0]
    response = promoter.dose_response("x", [1, 20, 300])
    wanted = [exact(LAWS["activator"], x=x) for x in response.levels]
    assert response.converted == pytest.approx(wanted, rel=1e-9)
    assert (len(promoter.states), promoter.elementary) == (2, False)


def test_a_sigmoid_becomes_two_states():
    law = "V / (1 + exp(-(x - K) / 5))"
    promoter = gene(law).promoters[0]
    assert (len(promoter.states), promoter.elementary) == (2, False)
    assert promoter.dose_response("x", [10]).converted == pytest.approx([exact(law, x=10)])


@pytest.mark.parametrize(
    ("options", "rate"), [({}, 5), ({"separation": 4}, 2), ({"switching_rate": 3}, 3)]
)
def test_the_switching_rate_is_that_of_emptying_at_the_threshold(options, rate):
    promoter = gene(LAWS["activator"], **options).promoters[0]
    assert promoter.switching_rate == pytest.approx(rate)
    waits = np.linalg.solve(-promoter.rate_matrix({"x": 20}).T[1:, 1:], np.ones(4))
    assert 1 / waits[-1] == pytest.approx(rate, rel=0.02)


def test_without_believable_units_the_threshold_is_100_molecules():
    model = gene(LAWS["activator"], system_size=None)
    assert model.system_size == 5
    assert stationary_rate(model, x=100) == pytest.approx(5 * 7 / 2, rel=0.01)


def test_a_threshold_can_be_changed_after_conversion():
    model = gene(LAWS["activator"], separation=1e4)
    source, ours = (
        model.simulate(method, t_end=6, parameters={"K": 60})["M"]
        for method in ("ode", "mean-field")
    )
    assert ours == pytest.approx(source, rel=0.015)
    assert model.simulate("ode", t_end=6)["M"].max() > 1.2 * source.max()


@pytest.mark.parametrize(
    ("settings", "rate"),
    [
        ({"logic": "OR"}, 7 * (1 - 0.5 * 0.25)),
        ({"logic": "AND-NOT", "regulators": {"y": {"effect": "represses"}}}, 7 * 0.5 * 0.25),
        ({"regulators": {"x": {}, "y": {}}, "truth_table": {"01": 1, "10": 0.5}}, 7 * 0.4375),
        ({"regulators": {"x": {"sites": 2, "threshold": 2}}}, 7 * 0.25 * 0.75),
        ({"regulators": {"x": {"sites": 3, "activity": "proportional"}}}, 7 * 0.5 * 0.75),
        ({"regulators": {"x": {"sites": 1}, "y": {"binds_to": "x"}}}, 7 / (1 + 1 + 3)),
        ({"chromatin": {"opening_rate": 0.1, "closing_rate": 0.3}}, 7 * 0.375 / 4),
        ({"copies": 3}, 7 * 0.375 / 3),
    ],
)
def test_architectures(settings, rate):
    """x is bound half of the time, and y three quarters of it."""
    model = gene("V * x / (K + x) * y / (J + y)", promoters={"M": settings})
    assert stationary_rate(model, x=20, y=150) == pytest.approx(rate)


def test_a_promoter_on_a_gene_with_a_constant_rate():
    binding = {"sites": 1, "dissociation_constant": 10, "effect": "represses"}
    model = gene("V", promoters={"making": {"regulators": {"x": binding}}})
    assert stationary_rate(model, x=30) == pytest.approx(7 / 4)


def test_sequestration_takes_the_regulator():
    model = gene("V * x / (K + x)", promoters={"M": {"sequestration": True}})
    (binding,) = (reaction for reaction in model.reactions if reaction.kind == "binding")
    assert "x" in binding.reactants and "x" not in binding.products


def test_too_many_states_are_refused_with_the_remedy():
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=r"512.*concerted"):
        gene(LAWS["AND"], promoters={"M": {"regulators": {"x": {"sites": 600}}}})


@pytest.mark.filterwarnings("ignore:At a system size of 1")
def test_the_gal_promoters_have_the_papers_states():
    states = sorted(len(promoter.states) for promoter in sbmlmarkov.convert("gal").promoters)
    assert states in ([3, 3, 15, 21], [3, 3, 15, 15, 21])
