"""The response of n equal sites whose binding is q times faster once any of them is bound.

With u = x / K, the state with i > 0 sites bound has weight C(n, i) u^i q^(i - 1). In terms of
v = q u these add up, with the empty state, to (q - 1 + (1 + v)^n) / q. All arguments broadcast.
"""

import numpy as np

# Each rule for the promoter's activity, with the words that complete "the response is ...".
ACTIVITIES = {
    "all": "to all of them being bound",
    "any": "to any of them being bound",
    "proportional": "proportional to the number that are bound",
}
MOST_SITES = 12

_SATURATED = 1e22  # v^n stays finite up to here
_TINY = 1e-30

Floats = np.ndarray | float


def response(relative_level: Floats, sites: Floats, q: Floats, activity: str) -> np.ndarray:
    """The response, from 0 to 1, at regulator levels given as multiples of the half-point."""
    v = np.minimum(relative_level * _v_at_half_point(sites, q, activity), _SATURATED)
    return _response_at(v, sites, q, activity)


def site_constant(half_point: Floats, sites: Floats, q: Floats, activity: str) -> np.ndarray:
    """K, the dissociation constant of a site on the empty promoter."""
    return half_point * q / _v_at_half_point(sites, q, activity)


def hill_coefficient(sites: int, q: float, activity: str) -> float:
    """The exponent of the Hill curve that is as steep at the half-point."""
    if np.isinf(q):
        return sites
    v = _v_at_half_point(sites, q, activity)
    return 4 * float(_response_and_slope(v, sites, q, activity)[1])


def emptying_time(sites: int, q: float, activity: str) -> float:
    """The mean time from full to empty at the half-point, if one site unbinds at a rate of 1."""
    v, time, passage = float(_v_at_half_point(sites, q, activity)), 0.0, 0.0
    for bound in range(sites, 0, -1):
        passage = (1 + (sites - bound) * v * passage) / bound
        time += passage
    return time


def _response_at(v: np.ndarray, sites: Floats, q: Floats, activity: str) -> np.ndarray:
    every = (1 + v) ** sites
    if activity == "all":
        responding = v**sites
    elif activity == "any":
        responding = every - 1
    else:
        responding = every * v / (1 + v)
    return responding / (q - 1 + every)


def _response_and_slope(v: np.ndarray, sites: Floats, q: Floats, activity: str) -> list[np.ndarray]:
    """The response and its derivative by ln v, by a complex step (Squire and Trapp, 1998)."""
    stepped = _response_at(v * (1 + _TINY * 1j), sites, q, activity)
    return [stepped.real, stepped.imag / _TINY]


def _v_at_half_point(sites: Floats, q: Floats, activity: str) -> np.ndarray:
    """The v at which the response is one half, by Newton's method."""
    v = np.asarray((q + 1) ** (1 / sites) - 1)  # exact for "any", which no other rule exceeds
    for _ in range(50):
        value, slope = _response_and_slope(v, sites, q, activity)
        step = np.log((1 - value) / value) * value * (1 - value) / slope  # Newton, on the logit
        v = v * np.exp(step)
        if np.abs(step).max() < 1e-8:
            break
    return v
