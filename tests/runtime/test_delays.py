"""`delay()` by every method, against closed forms and a plain simulator."""

import math
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sbmlmarkov
from sbmlmarkov._runtime.driver.chunk import Chunk
from tests.corpus import data
from tests.helpers import converted, sbml
from tests.statistics import LIMIT, gap_between, gap_to

slow = pytest.mark.slow


@cache
def original(text):
    return sbmlmarkov.load(sbml(text))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.floats(0.05, 3), st.floats(-2, 2))
def test_a_linear_delay_equation_has_its_series(lag, rate):
    model = original("x = 1; x' = k * delay(x, lag); k = 1; lag = 1")
    times = np.linspace(0.1, 4, 7)
    found = model.simulate("ode", times=times, parameters={"k": rate, "lag": lag})["x"][0]
    terms = (
        (rate * np.maximum(times - (n - 1) * lag, 0)) ** n / float(math.factorial(n))
        for n in range(90)
    )
    assert found == pytest.approx(sum(terms), rel=2e-6, abs=2e-7)


GENE = "species G = 0; -> G; 1 / (1 + G); G -> ; G"
# `by_time` solves the pantograph equation, and `by_state` has a lag that reads its own value.
VARYING = """
    by_time = 1; by_time' = delay(by_time, time / 2)
    clock = 0; clock' = 1; by_state = 0; by_state' = delay(clock, by_state)
    twice := delay(delay(clock, 0.5), 0.25); early = sin(time); before := delay(early, 1)
    seen = 0; at delay(clock, 1) > 0.5: seen = time
"""


@pytest.mark.parametrize(
    "method", ["ode", *(pytest.param(m, marks=slow) for m in ("mean-field", "hybrid"))]
)
def test_delays_that_vary_nest_and_trigger(method):
    times = np.array([0.5, 1.2, 3])
    model = original(VARYING) if method == "ode" else converted(GENE + VARYING, system_size=1)
    result = model.simulate(method, times=times)
    series = sum(times**n / math.factorial(n) / 2 ** (n * (n - 1) / 2) for n in range(20))
    wanted = {
        "by_time": series,
        "by_state": times - 1 + np.exp(-times),
        "twice": np.maximum(times - 0.75, 0),
        "before": np.sin(np.minimum(times - 1, 0)),
        "seen": [0, 0, 1.5],
    }
    for name, course in wanted.items():
        assert result[name][0] == pytest.approx(course, rel=1e-4, abs=1e-6), name
    assert any("time before 0" in sentence for sentence in result.assumptions)


# X is a birth and death process in its stationary state, and Y one whose births read X's past.
BIRTH_AND_DEATH = """
    species X = 0, Y = 0
    -> X; 10; X -> ; X; -> Y; 4 * delay(X, lag); Y -> ; 2 * Y
    lag = 1.5; past := delay(X, lag)
"""


def test_a_delayed_birth_and_death_process_has_its_closed_form():
    times = np.array([1, 1.5, 2, 3, 12.5, 14])
    result = original(BIRTH_AND_DEATH).simulate(
        "ssa", times=times, runs=20_000, seed=1, system_size=1
    )
    x, y, age = result["X"], result["Y"], np.maximum(times - 1.5, 0)
    assert np.array_equal(result["past"][:, [3, 5]], x[:, [1, 4]])
    assert gap_to(y, 20 * (1 - np.exp(-age)) ** 2) < LIMIT
    assert gap_to(y[:, -1], 20, 20 * (1 + 4 / 3)) < LIMIT
    # Y follows the X of a delay ago, so its covariance with the present X has decayed.
    with_past, with_now = ((x[:, at] - 10) * (y[:, -1] - 20) for at in (-2, -1))
    assert gap_to(with_past, 40 / 3) < LIMIT < gap_to(with_now, 40 / 3)
    assert gap_to(with_now, 40 / 3 * np.exp(-1.5)) < LIMIT


@slow
def test_births_that_read_their_own_past_are_a_branching_process():
    """Until one delay has passed they are Poisson, since the past is the initial count."""
    model = original("species X = 5; -> X; 2 * delay(X, 1 + 0.5 * sin(time)); X -> ; X")
    result = model.simulate("ssa", times=[0.9, 4], runs=20_000, seed=1, system_size=1)
    kept, solved = np.exp(-0.9), model.simulate("ode", times=[0.9, 4])["X"][0]
    assert gap_to(result["X"][:, 0], 10 - 5 * kept, (1 - kept) * (10 + 5 * kept)) < LIMIT
    assert gap_to(result["X"], solved) < LIMIT < gap_to(result["X"], 1.02 * solved)


def plain_repressed_gene(lag, runs, times, rng, step=0.004):
    """Small steps of a gene that its product of `lag` ago turns off, at M / 10 and on at 1."""
    counts, is_on = np.zeros((round(times[-1] / step) + 1, runs), np.int32), np.ones(runs, bool)
    for at in range(len(counts) - 1):
        past = counts[max(at - round(lag / step), 0)]
        is_on ^= rng.random(runs) < step * np.where(is_on, past / 10, 1)
        born, lost = rng.poisson(60 * step * is_on), rng.binomial(counts[at], step)
        counts[at + 1] = counts[at] + born - lost
    return counts[np.round(times / step).astype(int)].T


@pytest.mark.parametrize("method", ["ssa", pytest.param("multiscale", marks=slow)])
def test_a_promoter_reads_its_regulators_past(method):
    text = "species M = 0; -> M; 60 / (1 + delay(M, 2) / 10); M -> ; M"
    model, times = converted(text, system_size=1, switching_rate=1), np.array([2.0, 3, 4, 6])
    result = model.simulate(method, times=times, runs=4000, seed=1)
    assert result.state_path("M")[:, 0].std() == 0
    right, wrong = (
        plain_repressed_gene(lag, 1500, times, np.random.default_rng(1)) for lag in (2, 1.7)
    )
    assert gap_between(result["M"], right) < LIMIT < gap_between(result["M"], wrong)


def test_the_history_does_not_grow_with_the_time(monkeypatch):
    sizes, advance = [], Chunk.advance

    def noting_size(chunk):
        sizes.append(len(chunk.states.history.pieces))
        return advance(chunk)

    monkeypatch.setattr(Chunk, "advance", noting_size)
    model, options = original(BIRTH_AND_DEATH), {"runs": 16, "seed": 1, "threads": 1}
    result = model.simulate("ssa", t_end=10_000, points=2, system_size=1, **options)
    changes_of_x = 16 * 20 * 10_000
    assert max(sizes) < changes_of_x / 40
    assert len(result.final_state._ending.continuation.history.pieces) < 16 * 60


@pytest.mark.parametrize("method", ["ode", "ssa"])
def test_a_negative_delay_is_refused_by_name(method):
    options = {"runs": 16} if method == "ssa" else {}
    with pytest.raises(sbmlmarkov.SimulationError, match=r"is -0.5, .* the future") as caught:
        original(BIRTH_AND_DEATH).simulate(
            method, t_end=1, parameters={"lag": -0.5}, system_size=1, **options
        )
    assert caught.value.element == "past"


def test_a_delay_that_turns_negative_stops_the_run_there():
    with pytest.raises(sbmlmarkov.SimulationError, match=r"time 2: the delay .* of 'x'"):
        original("x = 1; x' = -delay(x, 2 - time)").simulate("ode", t_end=3)


@slow
def test_kernel_py_has_the_delays_and_the_events(tmp_path):
    text = "species M = 0; -> M; 60 / (1 + delay(M, 2) / 10); M -> ; M; at time > 3: M = M / 2"
    model = converted(text, system_size=1)
    model.write(tmp_path)
    words = ["--method", "ssa", "--t-end", "6", "--points", "7", "--runs", "8", "--seed", "3"]
    done = subprocess.run(
        [sys.executable, tmp_path / "kernel.py", *words], capture_output=True, text=True, check=True
    )
    theirs = np.genfromtxt(done.stdout.splitlines(), delimiter=",", names=True)["M"]
    assert np.array_equal(
        theirs, model.simulate("ssa", t_end=6, points=7, runs=8, seed=3)["M"].ravel()
    )


@slow
@pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")
def test_a_published_clock_keeps_its_period_in_single_cells():
    """Scheper and others (1999) give 24.6 hours. Without its delay, the model settles."""
    model = sbmlmarkov.convert(data.biomodel(24), system_size=1e19, switching_rate=500)
    for method, options in (("ode", {}), ("ssa", {"runs": 4, "seed": 1})):
        result = model.simulate(method, times=np.arange(100, 400, 0.05), **options)
        above = result["P"][0] > result["P"][0].mean()
        rises = result.time[1:][above[1:] & ~above[:-1]]
        periods = np.diff(rises)
        assert periods[periods > 5].mean() == pytest.approx(24.6, abs=0.3)
