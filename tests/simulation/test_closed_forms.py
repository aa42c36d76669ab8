"""Genes whose distributions are known."""

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from tests.helpers import converted, telegraph
from tests.statistics import LIMIT, gap_to

RUNS = 8000


def final(model, method, name="M", t_end=12, **options):
    result = model.simulate(method, t_end=t_end, points=2, runs=RUNS, seed=1, **options)
    return result[name][:, -1]


def test_telegraph_gene():
    by_hybrid, by_ssa = (final(telegraph(100), method) for method in ("hybrid", "ssa"))
    promoter_part = 2500 / 3
    assert gap_to(by_hybrid, 50, promoter_part) < LIMIT < gap_to(by_hybrid, 50, promoter_part + 50)
    assert gap_to(by_ssa, 50, promoter_part + 50) < LIMIT < gap_to(by_ssa, 50, promoter_part)


def self_repressor():
    """Shut off at 2 M / 10, and freed at 2."""
    text = "species M = 0; -> M; 40 * K / (K + M); M -> ; M; K = 10"
    return converted(text, system_size=1, switching_rate=2)


def master_equation_moments(threshold, most=120):
    generator = np.zeros((2, most, 2, most))  # to, from; promoter 0 is free
    for count in range(most):
        generator[1, count, 0, count] = 2 * count / threshold
        generator[0, count, 1, count] = 2
        if count:
            generator[0, count, 0, count - 1] = 40
            generator[[0, 1], count - 1, [0, 1], count] = count
    generator = generator.reshape(2 * most, -1)
    weights = linalg.null_space(generator - np.diag(generator.sum(axis=0)))[:, 0]
    chances = weights.reshape(2, most).sum(axis=0) / weights.sum()
    mean = chances @ np.arange(most)
    return mean, chances @ (np.arange(most) - mean) ** 2


def test_self_repressor_solves_its_master_equation():
    counts = final(self_repressor(), "ssa")
    assert gap_to(counts, *master_equation_moments(10)) < LIMIT
    assert gap_to(counts, *master_equation_moments(11)) > LIMIT


def stationary_distribution_function(threshold):
    """With no net flux of probability, J = (40 - x) p_free = x p_bound solves a first-order ODE."""
    x = np.linspace(0, 40, 20_001)[1:-1]
    flux = x**2 * (np.exp(x) * (40 - x) ** 40) ** (2 / threshold)
    cumulative = integrate.cumulative_trapezoid(flux / (40 - x) + flux / x, x, initial=0)
    return lambda levels: np.interp(levels, x, cumulative / cumulative[-1])


def test_self_repressor_has_its_stationary_density_under_hybrid():
    levels = final(self_repressor(), "hybrid")
    assert stats.kstest(levels, stationary_distribution_function(10)).pvalue > 1e-3
    assert stats.kstest(levels, stationary_distribution_function(11)).pvalue < 1e-6


def stepped_variance(dt):
    """Of the telegraph gene's M at a draw, where the promoter is held between draws."""
    kept, memory = np.exp(-dt), np.exp(-2 * dt)
    return 2500 * (1 - kept) / (1 + kept) * (1 + kept * memory) / (1 - kept * memory)


@pytest.mark.slow
def test_stepped_converges_to_hybrid_at_second_order():
    """Each ensemble has the variance of the scheme's closed form, whose error falls as dt^2."""
    errors = []
    for dt in (2.0, 1.0, 0.5, 0.25):
        levels = final(telegraph(100), "stepped", t_end=12 + dt / 2, dt=dt)
        assert gap_to(levels, 50, stepped_variance(dt)) < LIMIT
        assert dt < 0.5 or gap_to(levels, 50, 2500 / 3) > LIMIT
        errors.append(stepped_variance(dt) - 2500 / 3)
    assert np.log2(errors[-2] / errors[-1]) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("dt", [0.01, pytest.param("adaptive", marks=pytest.mark.slow)])
def test_stepped_keeps_the_noise_at_small_steps(dt):
    assert gap_to(final(telegraph(100), "stepped", dt=dt), 50, 2500 / 3) < LIMIT


def test_multiscale_gives_a_scarce_product_its_poisson_noise():
    result = telegraph(20).simulate("multiscale", t_end=12, points=2, runs=RUNS, seed=1)
    assert "Discrete species: M." in " ".join(result.assumptions)
    counts = result["M"][:, -1]
    assert gap_to(counts, 10, 100 / 3 + 10) < LIMIT < gap_to(counts, 10, 100 / 3)


@pytest.mark.slow
def test_langevin_noise_gives_an_abundant_product_its_poisson_noise():
    model, promoter_part = telegraph(400, switching_rate=100), 200**2 / 201
    levels = final(model, "multiscale", t_end=6, langevin=True)
    assert gap_to(levels, 200, promoter_part + 200) < LIMIT < gap_to(levels, 200, promoter_part)


def test_dwell_times_are_exponential_and_the_log_explains_the_path():
    model = telegraph(100, switching_rate=2)
    options = {"t_end": 500, "points": 51, "runs": 16, "seed": 1}
    result = model.simulate("hybrid", parameters={"A": 150}, log_jumps=True, **options)
    stays = result.dwell_times("M", by="activity")
    assert gap_to(stays["active"], 1 / 2, 1 / 4) < LIMIT < gap_to(stays["active"], 1 / 6)
    assert gap_to(stays["inactive"], 1 / 6, 1 / 36) < LIMIT
    assert result.occupancy("M").mean(axis=0) == pytest.approx([0.25, 0.75], abs=0.06)

    path, own = result.state_path("M")[3], result.jumps[result.jumps.run == 3]
    assert np.array_equal(path, (path[0] + np.searchsorted(own.time, result.time)) % 2)
    unlogged = model.simulate("hybrid", parameters={"A": 150}, **options)
    assert np.array_equal(unlogged.dwell_times("M", by="activity")["active"], stays["active"])


def test_a_promoter_starts_from_its_stationary_distribution():
    options = {"t_end": 1, "points": 2, "runs": RUNS, "seed": 1, "parameters": {"A": 150}}
    first = telegraph(100).simulate("ssa", **options).state_path("M")[:, 0]
    assert gap_to(first, 0.75) < LIMIT < gap_to(first, 0.5)
