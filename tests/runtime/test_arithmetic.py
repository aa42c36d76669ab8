"""The random streams, and `exp`, `log`, `tanh` and powers on lanes, each against a reference."""

import numpy as np
import pytest
from numba import njit

from sbmlmarkov._runtime.functions import power
from sbmlmarkov._runtime.rounding import next_words
from sbmlmarkov._runtime.simd.lanes import reinterpreted
from sbmlmarkov._runtime.simd.rows import new_rows
from sbmlmarkov._runtime.simd.streams import draw_bits, draw_exponential, draw_uniform

WIDTH = 4
# What the generators' authors' C code gives from the state 1, 2, 3, 4, and from the seed 1234567.
XOSHIRO256_PLUS = [
    *(5, 211106232532999, 211106635186183, 9223759065350669058, 9250833439874351877),
    *(13862484359527728515, 2346507365006083650, 1168864526675804870, 34095955243042024),
    3466914240207415127,
]
SPLITMIX64 = [6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431]


@njit
def drawn(states, count):
    """Bits, uniforms and exponentials as (draw, kind, lane), each from a copy of the state."""
    streams, out = new_rows(15, WIDTH), np.empty((count, 3, WIDTH))
    for row in range(12):
        for lane in range(WIDTH):
            streams[row, lane] = states[row % 4, lane]
    for index in range(count):
        streams[12] = reinterpreted(draw_bits(streams))
        streams[13] = draw_uniform(streams[4:])
        streams[14] = draw_exponential(streams[8:])
        for kind in range(3):
            for lane in range(WIDTH):
                out[index, kind, lane] = streams[12 + kind, lane]
    return out


@njit
def on_lanes(values):
    """exp, log, tanh and the power 2.5 of each value."""
    rows, out = new_rows(5, WIDTH), np.empty((4, len(values)))
    for first in range(0, len(values), WIDTH):
        for lane in range(WIDTH):
            rows[4, lane] = values[first + lane]
        rows[0], rows[1], rows[2] = np.exp(rows[4]), np.log(rows[4]), np.tanh(rows[4])
        rows[3] = power(rows[4], 2.5)
        for kind in range(4):
            for lane in range(WIDTH):
                out[kind, first + lane] = rows[kind, lane]
    return out


def test_each_lane_has_the_reference_stream():
    states = np.tile(np.array([[1], [2], [3], [4]], np.uint64), WIDTH)
    states[0, 1] = 9  # one lane with another state
    draws = drawn(states.view(float), len(XOSHIRO256_PLUS))
    bits = np.ascontiguousarray(draws[:, 0]).view(np.uint64)
    assert [lane.tolist() == XOSHIRO256_PLUS for lane in bits.T] == [True, False, True, True]
    uniforms = [((word >> 12) + 0.5) / 2**52 for word in XOSHIRO256_PLUS]
    assert draws[:, 1, 0].tolist() == uniforms
    assert draws[:, 2, 0] == pytest.approx(-np.log(uniforms), rel=1e-14)


def test_the_words_for_events_and_rounding_are_those_of_splitmix64():
    states = np.array([(1234567 + n * 0x9E3779B97F4A7C15) % 2**64 for n in range(4)], np.uint64)
    assert next_words(states).tolist() == SPLITMIX64


@pytest.mark.parametrize(
    ("kind", "reference", "span", "error"),
    [
        (0, np.exp, (1e-12, 708), 1e-15),
        (1, np.log, (1e-320, 1e308), 2e-15),
        (2, np.tanh, (1e-300, 50), 1e-12),
        (3, lambda x: np.maximum(x, 0) ** 2.5, (1e-20, 1e20), 1e-13),
    ],
    ids=["exp", "log", "tanh", "power"],
)
def test_functions_agree_with_numpy(kind, reference, span, error):
    random = np.random.default_rng(1)
    sizes = np.exp(random.uniform(*np.log(span), 20_000))
    near_one = 1 + random.uniform(-1, 1, 2000) * np.geomspace(1e-15, 0.5, 2000)
    values = np.concatenate([sizes, -sizes, near_one])
    with np.errstate(invalid="ignore"):
        np.testing.assert_allclose(on_lanes(values)[kind], reference(values), rtol=error, atol=0)


def test_functions_have_the_special_values_of_ieee():
    values = np.array([0.0, -0.0, 1.0, np.inf, -np.inf, np.nan, 710.0, -746.0])
    with np.errstate(all="ignore"):
        wanted = [np.exp(values), np.log(values), np.tanh(values)]
    np.testing.assert_allclose(on_lanes(values)[:3], wanted, rtol=1e-15, atol=0)
