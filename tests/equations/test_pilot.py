"""The horizon that the pilot run gives a model."""

import math

import pytest
from scipy.integrate import solve_ivp

import sbmlmarkov
from sbmlmarkov._equations.pilot import run_pilot
from tests.helpers import sbml


def pilot_of(text):
    return run_pilot(sbmlmarkov.load(sbml(text))._source)


@pytest.mark.parametrize("rate", [1e-4, 1, 50])
def test_a_decay_is_followed_until_it_is_over(rate):
    settled_at = math.log(50) / rate
    assert settled_at < pilot_of(f"species x = 1; x => ; {rate} * x").horizon < 3 * settled_at


def test_a_slow_second_phase_is_no_tail():
    """A tenth of x is lost a thousand times as slowly as the rest."""
    pilot = pilot_of("species x = 1; x => ; 0.9 * exp(-time) + 1e-4 * exp(-time / 1000)")
    assert pilot.values["x"][-1] < 0.02


def test_a_tail_like_a_power_law_does_not_hide_the_response():
    """The signal is (1 + 3 t)^(-1/3), which takes until 40,000 to fall to 2%."""
    pilot = pilot_of("species signal = 1, M = 0; signal => ; signal^4; => M; signal; M => ; M")
    assert 20 < pilot.horizon < 500
    wanted = solve_ivp(lambda t, m: (1 + 3 * t) ** (-1 / 3) - m, (0, 10), [0], max_step=0.05)
    assert pilot.values["M"].max() == pytest.approx(wanted.y.max(), rel=0.01)
