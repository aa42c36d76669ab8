"""Events, starts and stoichiometries that are not whole, against closed forms."""

import math
import warnings
from functools import cache

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from scipy import stats

import sbmlmarkov
from sbmlmarkov._network.expressions import evaluator
from sbmlmarkov._network.firings import whole_firings
from sbmlmarkov._network.network import Network, Participant, Reaction, Species
from sbmlmarkov._network.operators import ONE, number, symbol
from tests.helpers import converted, sbml
from tests.statistics import LIMIT, gap_to

EVENTS = """
    compartment cell = 1
    species M = 100, Z = 1, A = 40, B = 0, C = 0, fed = 10, dosed = 0, late = 20, grown = 3
    species conc in cell = 30
    M + Z + A + B + C + fed + dosed + late + grown + conc -> ; 0
    tick = 1; f = 0.5
    at (time >= tick): Z = Z / 2, tick = tick + 1
    at (time >= 1): M = M * f, fed = 0.2 * fed + 5, dosed = 2.25, grown = 1.5 * grown
    at (time >= 1): A = A / 2, B = B + A / 4, C = C + A / 4
    at (time >= 1): conc = 0.1 * conc, cell = 0.5
    at 0.5 after (time >= 0.5), fromTrigger = true: late = late - 0.25 * late
"""


@cache
def after_events(runs=4000, **options):
    model = sbmlmarkov.load(sbml(EVENTS))
    return model.simulate("ssa", t_end=20, points=21, runs=runs, seed=1, system_size=1, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "count", "share", "added"),
    [("M", 100, 0.5, 0), ("fed", 10, 0.2, 5), ("B", 40, 0.25, 0), ("late", 20, 0.75, 0)],
)
def test_scaling_a_count_down_is_binomial(name, count, share, added):
    found, mean = after_events().counts(name)[:, 1], count * share + added
    assert gap_to(found, mean, count * share * (1 - share)) < LIMIT < gap_to(found, mean, 0.25)


def test_a_last_molecule_is_lost_as_fast_as_in_the_ode():
    found, mean = after_events().counts("Z"), 0.5 ** np.arange(1, 5)
    assert gap_to(found[:, 1:5], mean) < LIMIT and not found[:, -1].any()


def test_the_molecules_that_an_event_moves_are_conserved():
    assert (sum(after_events().counts(name) for name in "ABC") == 40).all()


def test_a_concentration_is_thinned_as_the_amount_that_the_ode_gives():
    mean = sbmlmarkov.load(sbml(EVENTS)).simulate("ode", t_end=2).amount("conc")[0, -1]
    assert gap_to(after_events().counts("conc")[:, 1], mean, mean * (1 - mean / 30)) < LIMIT


@pytest.mark.parametrize(("name", "mean"), [("dosed", 2.25), ("grown", 4.5)])
def test_any_other_fraction_is_rounded_without_bias(name, mean):
    found = after_events().counts(name)[:, 1]
    assert set(found) == {np.floor(mean), np.ceil(mean)} and gap_to(found, mean) < LIMIT


def test_the_draws_of_a_run_do_not_depend_on_the_others():
    few = after_events(runs=5, threads=1)
    assert all((few[name] == after_events()[name][:5]).all() for name in few.ids)


BURSTS = "species M = 0, N = 0; -> 2.5 M; 1; M -> ; 0.5 * M; -> n N; 1; N -> ; 0.5 * N"


def test_a_fractional_stoichiometry_moves_whole_molecules():
    text = sbml(f"{BURSTS}; size = 2; n = size")
    result = sbmlmarkov.load(text).simulate(
        "ssa", t_end=30, points=2, runs=4000, seed=1, system_size=1, parameters={"size": 2.5}
    )
    # Bursts of 2 or 3: the variance is the mean times (1 + E[b^2] / E[b]) / 2.
    for name in "MN":
        found = result.counts(name)[:, -1]
        assert (found % 1 == 0).all() and found.min() >= 0
        assert gap_to(found, 5, 5 * (1 + 6.5 / 2.5) / 2) < LIMIT < gap_to(found, 4)


@seed(1)
@settings(max_examples=60, deadline=None, database=None)
@given(st.lists(st.integers(-30, 30).filter(bool), min_size=1, max_size=5), st.booleans())
def test_whole_firings_keep_the_mean_of_every_change(tenths, is_symbolic):
    changes = {f"S{i}": tenth / 10 for i, tenth in enumerate(tenths)}
    values = {f"n{name}": abs(change) for name, change in changes.items()}

    def side(sign):
        names = (name for name, change in changes.items() if sign * change > 0)
        return tuple(
            Participant(n, symbol(f"n{n}") if is_symbolic else number(values[f"n{n}"]))
            for n in names
        )

    reaction = Reaction("r", side(-1), side(1), ONE)
    network = Network("n", species=tuple(Species(name, "c", ONE, True) for name in changes))
    evaluate, means = evaluator(values), dict.fromkeys(changes, 0.0)
    for firing in whole_firings(network, reaction):
        assert evaluate(firing.rate) >= 0
        for name, change in network.changes(firing).items():
            assert evaluate(change) % 1 == 0
            means[name] += evaluate(firing.rate) * evaluate(change)
    assert means == pytest.approx(changes)


def test_initial_counts_are_rounded_by_one_rule_that_is_told_once():
    text = """
        species X = 0.5, on = 0.3, off = 0.7, M = 0
        -> M; 10 / (1 + X); M -> ; M; X -> ; 0 * X; on => off; on; off => on; off
    """
    model = converted(text, system_size=1)
    with warnings.catch_warnings(action="ignore"):
        result = model.simulate("ssa", t_end=1, points=2, runs=4000, seed=1)
    assert gap_to(result["X"][:, 0], 0.5) < LIMIT and gap_to(result["on"][:, 0], 0.3) < LIMIT
    assert (result["on"] + result["off"] == 1).all()
    for notes in (model.assumptions, result.assumptions):
        assert sum("X (0.5)" in note for note in notes) == 1
    arrays = model.to_arrays()
    written = dict(zip(arrays.species, arrays.initial_counts, strict=True))
    assert (written["on"], written["off"]) == (0, 1)
    assert any("written model" in note for note in model.assumptions)


@pytest.mark.parametrize(("count", "share"), [(7, 0.5), (40, 0.1), (60, 0.5), (10**5, 0.93)])
def test_a_division_draws_from_the_binomial_distribution(count, share):
    model = sbmlmarkov.load(sbml("species X = 1; X -> ; 0 * X; s = 0.5; at time > 0.5: X = s * X"))
    options = {"runs": 100_000, "seed": 1, "system_size": 1}
    kept = model.simulate("ssa", times=[1], parameters={"X": count, "s": share}, **options)["X"]

    def p_value(exact):
        edges = np.unique(exact.ppf(np.linspace(0.001, 0.999, 40)))
        found = np.bincount(np.searchsorted(edges, kept[:, 0]), minlength=len(edges) + 1)
        expected = len(kept) * np.diff([0, *exact.cdf(edges), 1])
        return stats.chisquare(found[expected > 0], expected[expected > 0]).pvalue

    shifted = share + 0.05 * math.sqrt(share * (1 - share) / count)
    assert p_value(stats.binom(count, shifted)) < 1e-4 < p_value(stats.binom(count, share))
