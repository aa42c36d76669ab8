"""Events and rates that depend on time, against closed forms. One model holds all the cases."""

from functools import cache

import numpy as np
import pytest
from scipy import integrate

import sbmlmarkov
from tests.helpers import converted, sbml
from tests.statistics import LIMIT, gap_to

CASES = """
    species M = 0, wave = 0, flash = 0, counter = 0, dosed = 0, late = 0
    light := 2 * (1 + sin(3 * time))
    -> M; 20 * light / (1 + light)
    M -> ; M
    -> wave; 5 * light
    -> flash; piecewise(4000, time > 1 && time < 1.001, 0)
    -> counter; 4
    dosed -> ; dosed
    late -> ; 0 * late
    crossing = 0; filled = 0; level = 0
    level' = 1 - level
    at (time >= 1.5): dosed = 100
    at (counter >= 3): crossing = time
    at (level >= 0.5): filled = time
    at 0.75 after (time >= 1), fromTrigger = true: late = 8 * time
"""


@cache
def result_of(method):
    model = converted(CASES, system_size=1, switching_rate=1)
    return model.simulate(method, t_end=5, points=21, runs=4000, seed=1)


def waves_by(time):
    return 10 * (time + (1 - np.cos(3 * time)) / 3)


def test_ssa_integrates_a_hazard_that_follows_time():
    result = result_of("ssa")
    counts, exact = result["wave"][:, 1:], waves_by(result.time[1:])
    assert gap_to(counts, exact, exact) < LIMIT < gap_to(counts, 10 * result.time[1:])


def test_ssa_does_not_step_over_a_short_window():
    counts = result_of("ssa")["flash"]
    assert not counts[:, :5].any()
    assert gap_to(counts[:, 5], 4, 4) < LIMIT < gap_to(counts[:, 5], 4.4)


def test_ssa_fires_an_event_on_time():
    counts, survival = result_of("ssa")["dosed"], np.exp(-0.5)
    assert (counts[:, 5] == 0).all() and (counts[:, 6] == 100).all()
    assert gap_to(counts[:, 8], 100 * survival, 100 * survival * (1 - survival)) < LIMIT
    assert gap_to(counts[:, 8], 100 * np.exp(-0.49)) > LIMIT


def test_ssa_checks_triggers_after_each_jump():
    times = result_of("ssa")["crossing"][:, -1]
    assert gap_to(times, 3 / 4, 3 / 16) < LIMIT < gap_to(times, 4 / 4)


@pytest.mark.slow
def test_hybrid_flows_through_the_same_cases():
    result = result_of("hybrid")
    assert result["wave"] == pytest.approx(np.tile(waves_by(result.time), (4000, 1)), rel=1e-3)
    assert result["flash"][:, -1] == pytest.approx(4)
    assert result["dosed"][:, 8] == pytest.approx(100 * np.exp(-0.5), rel=1e-3)
    assert result["crossing"][:, -1] == pytest.approx(3 / 4)


@pytest.mark.parametrize("method", [pytest.param("hybrid", marks=pytest.mark.slow), "ssa"])
def test_delays_and_triggers_on_a_rate_rule(method):
    result = result_of(method)
    assert result["filled"][:, -1] == pytest.approx(np.log(2), rel=1e-3)
    assert (result["late"][:, 6] == 0).all()
    assert result["late"][:, 7] == pytest.approx(8)


@pytest.mark.parametrize("method", ["hybrid", "ssa"])
def test_a_promoter_follows_a_signal(method):
    """The model is linear, so its means solve two equations exactly."""

    def means(frequency):
        def slopes(time, state):
            bound, level = state
            return [2 * (1 + np.sin(frequency * time)) * (1 - bound) - bound, 20 * bound - level]

        return integrate.solve_ivp(slopes, (0, 5), [2 / 3, 0], t_eval=times, rtol=1e-9).y[1]

    times, levels = result_of(method).time[1:], result_of(method)["M"][:, 1:]
    assert gap_to(levels, means(3)) < LIMIT < gap_to(levels, means(0))


@pytest.mark.slow
def test_a_gene_under_a_light_dark_cycle_follows_its_source():
    text = """
        species M = 0, P = 0
        light := piecewise(1, time - 24 * floor(time / 24) < 12, 0.1)
        -> M; 200 * light * 500^2 / (500^2 + P^2); M -> ; 0.5 * M
        -> P; M; P -> ; 0.2 * P
    """
    model = converted(text, system_size=10, separation=1000)
    source = model.simulate("ode", t_end=72, points=73)["P"][0]
    assert np.ptp(source[24:]) > 0.4 * source.max()
    for method in ("mean-field", "hybrid", "ssa"):
        runs = 1 if method == "mean-field" else 32
        found = model.simulate(method, t_end=72, points=73, runs=runs, seed=1).mean("P")
        assert np.abs(found - source).max() < 0.03 * source.max()


def test_the_ode_solver_does_not_step_over_a_short_window():
    text = "flash = 0; flash' = piecewise(4000, time > 1 && time < 1.001, 0)"
    result = sbmlmarkov.load(sbml(text)).simulate("ode", t_end=5000, points=2)
    assert result["flash"][0, -1] == pytest.approx(4)


def test_an_endless_cascade_is_named():
    text = "x = 0; up: at (x < 1), t0 = false: x = 2; down: at (x > 1): x = 0"
    with pytest.raises(sbmlmarkov.SimulationError, match=r"event '(up|down)'.*cascade"):
        sbmlmarkov.load(sbml(text)).simulate("ode", t_end=1)


def test_a_wave_stops_the_solver_only_while_it_is_chosen():
    text = "x = 0; x' = piecewise(1 + sin(1e5 * time), time > 900 && time < 900.01, 0)"
    result = sbmlmarkov.load(sbml(text)).simulate("ode", t_end=1000, points=2)
    assert result["x"][0, -1] == pytest.approx(0.01, rel=3e-3)


def test_solver_noise_below_zero_sets_off_no_event():
    text = """
        V = 1; I = 1; resets = 0
        V' = 500 * I - 900 * V; I' = V - 40 * I
        at V < 0: V = 0, resets = resets + 1
    """
    result = sbmlmarkov.load(sbml(text)).simulate("ode", t_end=100, points=2, atol=1e-9)
    assert result["resets"][0, -1] < 20


@pytest.mark.slow
def test_an_event_that_fires_without_end_stops_the_solver():
    model = sbmlmarkov.load(sbml("x = 1; x' = -1; floor_at_0: at x < 0: x = 0"))
    with pytest.raises(sbmlmarkov.SimulationError, match=r"time 1: .*'floor_at_0'.*ever faster"):
        model.simulate("ode", t_end=100)


def test_bdf_takes_over_where_lsoda_misses_stiffness(monkeypatch):
    class NeverStiff(integrate.RK23):
        def step(self):
            assert self.nfev < 10_000
            return super().step()

    monkeypatch.setattr(integrate, "LSODA", NeverStiff)
    monkeypatch.setattr("sbmlmarkov._equations.ode.integrator._MOST_STEPS", 5e5)
    model = sbmlmarkov.load(sbml("x = 1; y = 1; x' = 1e5 * (y - x); y' = -y / 10"))
    result = model.simulate("ode", t_end=10, points=2)
    assert result["x"][0, -1] == pytest.approx(np.exp(-1), rel=1e-4)


def test_bdf_keeps_the_run_after_events(monkeypatch):
    starts = []

    class NeverStiff(integrate.RK23):
        def __init__(self, slopes, start, *arguments, **options):
            starts.append(start)
            super().__init__(slopes, start, *arguments, **options)

    monkeypatch.setattr(integrate, "LSODA", NeverStiff)
    monkeypatch.setattr("sbmlmarkov._equations.ode.integrator._MOST_STEPS", 5e5)
    text = "x = 1; y = 1; x' = 1e5 * (y - x); y' = -y / 10; n = 1; at (time >= n): n = n + 1"
    result = sbmlmarkov.load(sbml(text)).simulate("ode", t_end=10, points=2)
    assert result["x"][0, -1] == pytest.approx(np.exp(-1), rel=1e-4)
    assert starts == [0]
