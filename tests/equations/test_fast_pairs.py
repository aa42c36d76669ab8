"""The equilibrium of fast pairs, against the master equation of those pairs alone."""

import itertools

import numpy as np
import pytest
import sympy
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from scipy import special, stats

from sbmlmarkov._equations.fast_pairs import binding, draws
from sbmlmarkov._equations.fast_pairs.groups import IrreducibleError
from sbmlmarkov._equations.fast_pairs.holding import held_groups, with_pairs_held
from sbmlmarkov._network.expressions import evaluate, evaluator
from sbmlmarkov._network.kinetics import falling_factors
from sbmlmarkov._network.network import Compartment, Network, Participant, Reaction, Species
from sbmlmarkov._network.operators import ONE, ZERO, number
from sbmlmarkov._runtime.rounding import scrambled

A, B, C, D = sympy.symbols("A B C D")
SHAPES = {
    "move": ["A B"],
    "chain": ["A B", "B C", "B D"],
    "binding": ["AB C"],
    "dimer": ["AA B"],
    "binding of a form": ["AB C", "A D"],
    "complex with forms": ["AB C", "C D"],
    "two forms that bind": ["AB C", "A B"],
    "dimer with forms": ["AA C", "A B", "C D"],
}
LAWS = [A, B, A * B, A * (A - 1), B**2, (A + 2 * C) * B, C * (C - 1) * A, A * D + 3]
LEAST_P_VALUE = 1e-4


def reactions_of(shape, constants):
    """Each direction of each pair, as (what it takes, what it makes, its constant)."""
    sides = [pair.split()[::way] for pair in shape for way in (1, -1)]
    return [(*own, constant) for own, constant in zip(sides, constants, strict=False)]


def network_of(reactions, law=ONE):
    def side(names):
        return tuple(Participant(n, number(names.count(n))) for n in dict.fromkeys(names))

    def mass_action(taken, constant):
        factors = (f for n in set(taken) for f in falling_factors(n, taken.count(n)))
        return sympy.Mul(number(constant), *factors)

    fast = [
        Reaction(f"r{i}", side(taken), side(made), mass_action(taken, constant))
        for i, (taken, made, constant) in enumerate(reactions)
    ]
    species = tuple(Species(name, "cell", ZERO, is_amount=True) for name in "ABCDP")
    every = (*fast, Reaction("slow", (), side("P"), law))
    network = Network("pairs", (Compartment("cell", ONE),), species, reactions=every)
    return network, {reaction.id for reaction in fast}


def stationary(reactions, start):
    """The states that can be reached, as rows, and their probabilities in the long run."""
    states, steps = [tuple(start)], []
    for origin, state in enumerate(states):
        for taken, made, constant in reactions:
            counts = list(zip("ABCD", state, strict=True))
            if rate := constant * np.prod([special.perm(x, taken.count(n)) for n, x in counts]):
                after = tuple(x - taken.count(n) + made.count(n) for n, x in counts)
                states += [after] * (after not in states)
                steps.append((origin, states.index(after), rate))
    rates = np.zeros((len(states), len(states)))
    for origin, target, rate in steps:
        rates[target, origin] += rate
        rates[origin, origin] -= rate
    rates[0] = 1.0
    return np.array(states), np.linalg.solve(rates, np.eye(len(states))[0])


def words(count):
    return scrambled(np.arange(1, count + 1, dtype=np.uint64))


def p_value(found, expected):
    """Pearson's test, with the rare outcomes as one."""
    common = expected > 10
    found, expected = (np.append(x[common], x[~common].sum()) for x in (found, expected))
    return stats.chi2.sf(((found - expected) ** 2 / (expected + 1e-9)).sum(), common.sum())


def weights_of_complexes(most, excess, affinity):
    c = np.arange(most + 1)
    logs = c * np.log(affinity) - sum(special.gammaln(n + 1) for n in (c, most - c))
    return c, special.softmax(logs - special.gammaln(most + excess - c + 1))


@seed(1)
@settings(max_examples=40, deadline=None, database=None)
@given(
    shape=st.sampled_from(list(SHAPES)),
    constants=st.lists(st.floats(0.05, 20), min_size=6, max_size=6),
    start=st.lists(st.integers(0, 2), min_size=4, max_size=4),
    law=st.sampled_from(LAWS),
)
def test_a_slow_law_becomes_its_mean_over_the_fast_pairs(shape, constants, start, law):
    reactions = reactions_of(SHAPES[shape], constants)
    states, probabilities = stationary(reactions, start)
    counts = dict(zip("ABCD", states.T.astype(float), strict=True))
    slow = with_pairs_held(*network_of(reactions, law)).reactions_by_id["slow"]
    # It is the same in every state, since it reads only the totals.
    expected = probabilities @ evaluate(law, counts)
    assert evaluate(slow.rate, counts) == pytest.approx(expected, rel=1e-3, abs=1e-9)


def worst_error_of_means():
    sizes = [1, 2, 3, 5, 8, 13, 30, 100, 2000]
    totals, affinities = sympy.symbols("a b"), np.logspace(-6, 4, 16)
    of_two, of_one = (binding.binding_of(totals[:n], sympy.Symbol("K")).means() for n in (2, 1))
    errors = []
    for most, extra in itertools.product(sizes, [0, 1, 30]):
        for (free, bound), total, excess, factor in (
            (of_two, most, extra, 1),
            (of_one, 2 * most + extra % 2, extra % 2 - 0.5, 4),
        ):
            value = evaluator({"a": total, "b": most + extra, "K": affinities})
            each = (weights_of_complexes(most, excess, factor * K) for K in affinities)
            exact = np.array([(p @ c, p @ (total - c * (3 - len(free)))) for c, p in each])
            errors.append(np.abs(np.array([value(bound), value(free[0])]).T / exact - 1).max())
    return max(errors)


def test_the_means_of_a_binding_hold_at_every_count(monkeypatch):
    assert worst_error_of_means() < 1e-3
    monkeypatch.setattr(binding, "STEPS", 1)
    assert worst_error_of_means() > 1e-2


@pytest.mark.parametrize("shape", SHAPES)
def test_drawn_counts_have_the_distribution_of_the_fast_pairs(shape):
    start, samples = (5, 3, 1, 1), 20_000

    def fit(constants):
        (group,) = held_groups(*network_of(reactions_of(SHAPES[shape], constants)))
        value = evaluator(dict(zip("ABCD", start, strict=True)))
        drawn = draws.draw_counts(group, lambda f: np.full(samples, value(f)), words(samples))
        rows = np.array([drawn.get(n, np.full(samples, value(sympy.Symbol(n)))) for n in "ABCD"]).T
        found = (rows == states[:, None]).all(axis=2).sum(axis=1)
        assert found.sum() == samples
        return p_value(found, samples * probabilities)

    constants = [0.4, 1.0, 2.0, 3.0, 0.7, 0.5]
    states, probabilities = stationary(reactions_of(SHAPES[shape], constants), start)
    assert fit(constants) > LEAST_P_VALUE > fit([0.46, *constants[1:]])


@pytest.mark.parametrize(
    ("most", "excess", "affinity"),
    [
        (1, 0, 1),
        (40, 0, 3),
        (300, -0.5, 0.1),
        (5000, 20, 1e-3),
        (200, 1e8, 1e-9),
        (10**6, 5, 1e-12),
    ],
)
def test_draws_are_exact_for_many_molecules(most, excess, affinity):
    samples = 50_000
    every = [np.full(samples, float(value)) for value in (most, excess, affinity)]
    counts, probabilities = weights_of_complexes(most, excess, affinity)
    binomial = stats.binom.pmf(counts, most, affinity / (1 + affinity))
    for drawn, expected in (
        (draws.draw_complexes(*every, words(samples)), probabilities),
        (draws.draw_binomial(every[0], every[2], words(samples)), binomial),
    ):
        found = np.bincount(drawn.astype(int), minlength=most + 1)
        assert p_value(found, samples * expected) > LEAST_P_VALUE


def test_a_constant_of_zero_gives_the_limit():
    counts, never, always = np.array([7.0, 0.0]), np.zeros(2), np.full(2, np.inf)
    assert draws.draw_binomial(counts, never, words(2)).tolist() == [0, 0]
    assert draws.draw_binomial(counts, always, words(2)).tolist() == [7, 0]
    assert draws.draw_complexes(counts, never, never, words(2)).tolist() == [0, 0]
    assert draws.draw_complexes(counts, never, always, words(2)).tolist() == [7, 0]


@pytest.mark.parametrize(
    ("shape", "cause"),
    [(["AB C", "AC D"], "another fast binding"), (["AB C", "C A"], "one of its own parts")],
)
def test_pairs_without_a_known_equilibrium_form_no_group(shape, cause):
    with pytest.raises(IrreducibleError, match=cause):
        held_groups(*network_of(reactions_of(shape, [1, 2, 3, 4])))
