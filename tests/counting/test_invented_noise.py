"""Noise must come from the biology, and never from how a law happens to be written."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import sbmlmarkov
from tests.helpers import CASES, converted, sbml
from tests.statistics import LIMIT, gap_to

EXCHANGE = "A = 20; B = 0; M = 0; A' = -A + B; B' = A - B; M' = 50 / (1 + (B / 10)^2) - M"
COPIES = "species G = 20, R = 10, M = 50; G => G + M; 5 * G / (1 + (R / 10)^2); M => ; M"


def changes(model):
    """What the reactions do, without those of promoters."""
    return {
        " ".join(
            f"{name}{change:+g}"
            for name in sorted({*r.reactants, *r.products})
            if (change := r.products.get(name, 0) - r.reactants.get(name, 0))
        )
        for r in model.reactions
        if "binding" not in r.kind
    }


@pytest.mark.parametrize("is_converted", [pytest.param(True, marks=pytest.mark.slow), False])
def test_a_term_of_two_rate_rules_is_one_reaction(is_converted):
    model = sbmlmarkov.load(sbml(EXCHANGE))
    model = sbmlmarkov.convert(model, system_size=1) if is_converted else model
    result = model.simulate("ssa", t_end=100, points=3, runs=1000, seed=1, system_size=1)
    assert (result["A"] + result["B"] == 20).all()
    assert gap_to(result["B"][:, -1], 10, 5) < LIMIT
    counts = np.arange(21)
    mean = binom.pmf(counts, 20, 0.5) @ (50 / (1 + (counts / 10) ** 2))
    assert gap_to(result["M"][:, -1], mean) < LIMIT < gap_to(result["M"][:, -1], 43.5)


def test_binding_to_what_is_left_of_a_total_is_one_reaction():
    model = sbmlmarkov.convert(CASES / "rate-rules-split.xml")
    assert changes(model) == {"P+1", "P-1", "R+1 Z-1", "R-1 Z+1"}
    assert model.validate(budget=1e-9)["equations"].passed


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("A' = -(k + j) * A; B' = k * A; C' = j * A", {"A-1 B+1", "A-1 C+1"}),
        ("A' = -3 * A; B' = A; C' = 2 * A", {"A-1 B+1", "A-1 C+1"}),
        ("A' = -v; B' = -v; C' = v; v := k * A * B - j * C", {"A-1 B-1 C+1", "A+1 B+1 C-1"}),
        ("A' = -4 * A^2 + 6 * B; B' = 2 * A^2 - 3.1 * B", {"A-2 B+1", "A+2 B-1", "B-1"}),
        ("A' = B - 1.1 * A; B' = A - 1.2 * B", {"A-1 B+1", "A+1 B-1", "A-1", "B-1"}),
        ("A' = -k * A * B; B' = -k * A * B", {"A-1 B-1"}),
        # Translation, and two syntheses at one rate, share nothing.
        ("A' = -0.5 * A; B' = 10 * A", {"A-1", "B+1"}),
        ("A' = k * C; B' = k * C", {"A+1", "B+1"}),
    ],
)
def test_the_reactions_behind_rate_rules(rules, expected):
    model = converted(f"species A = 9, B = 9, C = 9; k = 1; j = 2; {rules}", system_size=1)
    assert changes(model) == expected
    assert model.validate(budget=1e-9)["equations"].passed


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.permutations("ABCD"), st.booleans()), min_size=1, max_size=5))
def test_rate_rules_conserve_what_their_source_does(steps):
    rules = dict.fromkeys("ABCD", "0")
    for index, ((origin, target, helper, _), is_catalysed) in enumerate(steps):
        term = f"k{index} * {origin}" + f" * {helper} / (5 + {origin})" * is_catalysed
        rules[origin] += f" - {term}"
        rules[target] += f" + {term}"
    constants = "".join(f"k{index} = {index + 1};" for index in range(len(steps)))
    text = constants + "".join(f"species {n} = 9; {n}' = {rule};" for n, rule in rules.items())
    model = converted(text, system_size=1)
    assert all(sum(r.reactants.values()) == sum(r.products.values()) for r in model.reactions)
    assert model.reactions and model.validate(budget=1e-9)["equations"].passed


def test_the_partner_of_a_genes_product_is_counted_in_a_model_with_reactions():
    text = f"species X = 1; X => ; X; {EXCHANGE} + N; N = 0; N' = M - 2 * N"
    assert {"M+1 N-1", "M-1 N+1"} <= changes(converted(text, system_size=1))


@pytest.mark.parametrize(
    "law",
    [
        "X * (tanh(time) - tanh(time - 1))",
        "X * tanh(time) - X * tanh(time - 1)",
        "X * light; light := tanh(time) - tanh(time - 1)",
    ],
)
def test_a_window_of_light_is_one_loss(law):
    assert changes(converted(f"species X = 100; X -> ; {law}", system_size=1)) == {"X-1"}


@cache
def window(is_converted):
    model = sbmlmarkov.load(CASES / "light-window-split.xml")
    model = sbmlmarkov.convert(model, system_size=1) if is_converted else model
    return model.simulate("ssa", t_end=20, points=5, runs=2000, seed=1, system_size=1)


@pytest.mark.slow
@pytest.mark.parametrize("is_converted", [True, False])
def test_nothing_moves_after_the_window(is_converted):
    counts, survival = window(is_converted)["X"], np.exp(-(1 - 0.05 * np.log(2)))
    assert (counts[:, 1] == counts[:, -1]).all()
    assert gap_to(counts[:, -1], 100 * survival, 100 * survival * (1 - survival)) < LIMIT
    assert gap_to(counts[:, -1], None, 38.7**2) > LIMIT


@pytest.mark.slow
def test_each_copy_of_a_gene_switches_alone():
    options = {"system_size": 1, "scheme": "concerted", "switching_rate": 1}
    model = converted(COPIES, **options)
    counts = model.simulate("ssa", t_end=10, points=2, runs=4000, seed=1)["M"][:, -1]
    assert gap_to(counts, 50, 50 + 20 * 25 / 4 / 3) < LIMIT < gap_to(counts, 50, 879)
    assert model.promoters[0].added_cv == pytest.approx(np.sqrt(20 * 25 / 4 / 3) / 50, rel=1e-3)


@pytest.mark.parametrize(
    ("factor", "declaration", "copies"),
    [
        ("plasmid", "species plasmid = 15", 15),
        ("copy_number", "copy_number = 4", 4),
        ("pTet", "species $pTet = 2", 2),
        ("plasmid", "species plasmid = 0.37", 1),
        ("RNAP", "species RNAP = 30", 1),
        ("pSTAT3", "species $pSTAT3 = 100", 1),
        ("inducer", "species inducer = 10", 1),
        ("gain", "gain = 20", 1),
    ],
)
def test_which_factors_count_genes(factor, declaration, copies):
    text = f"species M = 1; {declaration}; tx: => M; 9 * {factor} / (1 + (M / 9)^2); M => ; M"
    assert converted(text, only=["tx"]).promoters[0].copies == copies


def test_copies_can_be_overruled_but_do_not_follow_an_override():
    assert converted(COPIES, promoters={"M": {"copies": 1}}).promoters[0].copies == 1
    model = converted(COPIES)
    assert any("M (20, from G)" in note for note in model.assumptions)
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="number of promoters of M was fixed"):
        result = model.simulate("mean-field", t_end=20, parameters={"G": 10})
    assert result["M"][0, -1] == pytest.approx(25, rel=0.01)
