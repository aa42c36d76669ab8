"""`exp`, `log`, `tanh` and powers on lanes, in plain arithmetic so that they stay vectorised."""

from typing import Any

import numpy as np
from numba.extending import overload

from ..functions import power
from .lanes import JIT_OPTIONS, Lanes, LanesType, any_lane, inlined, multiply_add, reinterpreted

_LN2_HIGH = 0.6931471803691238  # has 21 trailing zero bits, so small multiples are exact
_LN2_LOW = 1.9082149292705877e-10
_LN2 = 0.6931471805599453
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000
_FRACTION_BITS = 0x000FFFFFFFFFFFFF
_TWO_52_BITS = 0x4330000000000000
_TWO_52 = 4503599627370496.0
_RECIPROCAL_BITS = 0x7FDE6238DA3C2118
_INVERSE_CUBE_ROOT_BITS = 0x553EF0FF289DD796


@inlined
def log_of_normal(value: Lanes) -> Lanes:
    """The logarithm of a positive, finite, normal float, to a few units in the last place."""
    # value = 2^exponent * mantissa, with the mantissa between sqrt(1/2) and sqrt(2).
    shifted = reinterpreted(value) + (_ONE_BITS - _ROOT_HALF_BITS)
    exponent = reinterpreted((shifted >> 52) | _TWO_52_BITS) - (_TWO_52 + 1023.0)
    mantissa = reinterpreted((shifted & _FRACTION_BITS) + _ROOT_HALF_BITS)
    # ln(mantissa) = 2 artanh(s), by a Chebyshev fit in s^2. Its terms are summed in pairs, which
    # need not wait for each other.
    s = (mantissa - 1.0) / (mantissa + 1.0)
    s2 = s * s
    s4 = s2 * s2
    low = multiply_add(s2, 0.6666666666655292, 2.0000000000000004)
    middle = multiply_add(s2, 0.2857141602110767, 0.40000000061741614)
    high = multiply_add(s2, 0.18121934431215214, 0.22223434547517906)
    high = multiply_add(s4, 0.16837659970680488, high)
    series = multiply_add(s4 * s4, high, multiply_add(s4, middle, low))
    return multiply_add(s, series, exponent * _LN2)


@inlined
def rough_reciprocal(value: Lanes) -> Lanes:
    """1 / value within about 5%, in one integer subtraction."""
    return reinterpreted(_RECIPROCAL_BITS - reinterpreted(value))


@inlined
def rough_inverse_cube_root(value: Lanes) -> Lanes:
    """value^(-1/3) within about 5%, from a third of its bits. It is about 1e102 for 0."""
    third = reinterpreted(value) >> 2
    third += third >> 2
    third += third >> 4
    return reinterpreted(_INVERSE_CUBE_ROOT_BITS - (third + (third >> 8)))


@inlined
def _power_of_two(exponent: Lanes) -> Lanes:
    """2 to a whole power, by writing that into the exponent's bits."""
    return reinterpreted(reinterpreted(exponent + (_TWO_52 + 1023.0)) << 52)


def _lanes_log(value: Lanes) -> Lanes:
    tiny = value < 1e-300
    result = log_of_normal(np.where(tiny, value * _TWO_52, value)) - np.where(tiny, 52 * _LN2, 0.0)
    result = np.where(value < np.inf, result, value)
    return np.where(value > 0.0, result, np.where(value == 0.0, -np.inf, np.nan))


def _lanes_exp(value: Lanes) -> Lanes:
    value = np.maximum(np.minimum(value, 710.0), -746.0)
    twos = np.floor(value * (1 / _LN2) + 0.5)
    rest = (value - twos * _LN2_HIGH) - twos * _LN2_LOW
    series = multiply_add(rest, 1 / 479001600, 1 / 39916800)
    for factorial in (3628800.0, 362880.0, 40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0):
        series = multiply_add(series, rest, 1 / factorial)
    # Two factors, because 2^twos alone may be out of range where the result is not.
    half = np.floor(twos * 0.5)
    return series * _power_of_two(half) * _power_of_two(twos - half)


def _lanes_tanh(value: Lanes) -> Lanes:
    near_zero = value - value * value * value * (1 / 3)
    return np.where(np.abs(value) < 1e-3, near_zero, 1.0 - 2.0 / (np.exp(2.0 * value) + 1.0))


def _any_power(base: Lanes, exponent: Lanes) -> Lanes:
    """`functions.power` by exp and log, with the sign of a negative base to a whole power."""
    exponent = np.where(base == base, exponent, exponent)
    whole = exponent == np.floor(exponent)
    size = np.exp(exponent * np.log(np.where(whole, np.abs(base), np.maximum(base, 0.0))))
    odd = whole & (exponent != 2.0 * np.floor(0.5 * exponent))
    return np.where(exponent == 0.0, 1.0, np.where(odd & (base < 0.0), -size, size))


_general_power = inlined(_any_power)


def _power_of_varying_base(base: Lanes, exponent: Lanes) -> Lanes:
    # Hill exponents are mostly parameters with small whole values.
    if 1.0 <= exponent <= 16.0 and exponent == int(exponent):
        result = base
        for _ in range(int(exponent) - 1):
            result = result * base
        return result
    return _general_power(base, exponent)


def _power_of_varying_exponent(base: Lanes, exponent: Lanes) -> Lanes:
    """It gives each lane what `_power_of_varying_base` would for that lane's exponent."""
    base = np.where(exponent == exponent, base, base)  # it may be a constant
    result: Lanes = base
    is_small = (exponent >= 1.0) & (exponent <= 16.0) & (exponent == np.floor(exponent))
    factors = 2.0
    while any_lane(is_small & (exponent >= factors)):
        result, factors = np.where(exponent >= factors, result * base, result), factors + 1.0
    if any_lane(~is_small):
        return np.where(is_small, result, _general_power(base, exponent))
    return result


def _use_for_lanes(function: Any, implementation: Any) -> None:
    @overload(function, jit_options={"forceinline": True, **JIT_OPTIONS}, strict=False)
    def choose(value):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        return implementation if isinstance(value, LanesType) else None


_use_for_lanes(np.log, _lanes_log)
_use_for_lanes(np.exp, _lanes_exp)
_use_for_lanes(np.tanh, _lanes_tanh)


@overload(power, jit_options=JIT_OPTIONS, strict=False)
def _choose_power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, LanesType):
        return _power_of_varying_exponent
    return _power_of_varying_base
