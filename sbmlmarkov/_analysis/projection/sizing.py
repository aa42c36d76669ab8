"""How large a projection is likely to get, so that a hopeless one is refused at once."""

import math

import numpy as np

from ..._support.display import option
from ..._support.errors import listing
from ..._support.numbers import significant
from ..allowance import Allowance, OverAllowanceError, TooLargeError
from ..moment_equations.linear_noise import stationary_covariance
from ..process.jump_process import JumpProcess
from ..process.starts import Start
from ..process.steady_states import is_stable

_MOST_STATES = 3e8
_LEAST_SECONDS_FOR_A_STATE = 2.5e-5
_MOST_FOR_ALGEBRA = 200  # variables


def likely_size(
    process: JumpProcess, levels: np.ndarray, tolerance: float, *, are_steady: bool = False
) -> float:
    """The logarithm, to base 10, of the states that span some (variable, level) and their noise.

    The noise is Poisson's, or at stable steady states that of the linear noise approximation if
    that is more. Long tails mostly make the true number larger.
    """
    rows, is_small = np.flatnonzero(~process.is_promoter_state), len(levels) <= _MOST_FOR_ALGEBRA
    counts, reach = np.nan_to_num(np.abs(levels[rows])), math.sqrt(-2 * math.log(tolerance))
    deviations = np.sqrt(counts)
    for place, state in enumerate(levels.T if are_steady and is_small else ()):
        if is_stable(process, state):
            deviations[:, place] = np.fmax(deviations[:, place], _own_deviations(process, state))
    lowest = np.maximum(counts - reach * deviations, 0).min(axis=1)
    widths = 1 + (counts + reach * deviations).max(axis=1) - lowest
    if is_small:  # conservation laws determine the widest from the others
        changes, free = process.propensities.stoichiometry.toarray()[rows], list[int]()
        for row in np.argsort(widths):
            free += [row] * int(np.linalg.matrix_rank(changes[[*free, row]]) > len(free))
        widths = widths[free]
    half = np.sum(widths > 3) / 2
    ball_over_cube = (half * math.log(math.pi / 4) - math.lgamma(half + 1)) / math.log(10)
    chains = (math.comb(len(c.states) + c.copies - 1, c.copies) for c in process.network.chains)
    lattice = max(np.log10(widths).sum() + ball_over_cube, math.log10(2) * 2 * half)
    return float(lattice + sum(map(math.log10, chains)))


def _own_deviations(process: JumpProcess, state: np.ndarray) -> np.ndarray:
    """The deviation of each number of molecules, given those before it."""
    covariance = stationary_covariance(process, process.rates, state, np.zeros((len(state), 0)))
    rows = np.flatnonzero(~process.is_promoter_state)
    try:
        return np.linalg.cholesky(covariance[rows][:, rows] + 1e-3 * np.eye(len(rows))).diagonal()
    except np.linalg.LinAlgError:
        return np.zeros(len(rows))


def require_room(start: Start, log_size: float, allowance: Allowance) -> None:
    """Refuse at once what is far beyond any budget."""
    if max(start.log_size, log_size - 1) > math.log10(_MOST_STATES):
        allowance.require(math.inf)
    states = 10**start.log_size
    allowance.require(
        _LEAST_SECONDS_FOR_A_STATE * max(states, 10**log_size), 100 * states * len(start.mean)
    )


def too_large(
    answer: str, process: JumpProcess, log_size: float, cause: OverAllowanceError, remedy: str
) -> TooLargeError:
    """The error for a projection that did not fit. `remedy` is the first clause of a sentence."""
    if cause.states > 10 ** min(log_size, 30):
        size = f"more than {significant(cause.states, 2):,.0f}"
    else:
        size = (
            f"about 1e{log_size:.0f}"
            if log_size > 7
            else f"about {significant(10**log_size, 1):,.0f}"
        )
    more = f", raise {option('budget')}" * (log_size < 8 and "budget" in cause.shortage)
    return TooLargeError(
        f"{answer} needs {size} states of {listing(process.molecule_ids or process.variables, 4)}, "
        f"which is beyond {cause.shortage}. {remedy}{more}, or lower {option('system_size')}.",
        element="budget",
    )
