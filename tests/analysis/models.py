"""Small models with known answers, and a plain solver that shares no code with the package."""

from functools import cache

import mpmath
import numpy as np
from scipy import linalg

import sbmlmarkov
from tests.helpers import converted, sbml

SWITCH = "=> U; 300/(1+V^3); => V; 30/(1+U); U => ; U; V => ; V; U = 300; V = 0"
WITH_MRNA = "=> M; 10/(1+(P/40)^2); M => ; M; => P; 2*M; P => ; 0.2*P; M = 0; P = 0"
ONE = {"system_size": 1}


@cache
def original(text):
    return sbmlmarkov.load(sbml(text))


@cache
def switch(size=1):
    return converted(SWITCH, scheme="concerted", switching_rate=10, system_size=size)


@cache
def self_repressor():
    text = "=> P; g/(1+P/K); P => ; P; P = 0; g = 30; K = 10"
    return converted(text, switching_rate=1.0, system_size=1)


def self_repressor_values(g, threshold, unbinding):
    rate = self_repressor().promoters[0].switching_rate_id
    return {"g": g, "K": threshold, rate: unbinding}


def kummer_distribution(a, b, step, at_zero, count):
    """The probabilities whose generating function is proportional to M(a, b, at_zero + step z)."""
    with mpmath.workdps(40):
        total = mpmath.hyp1f1(a, b, at_zero + step)
        terms = (
            mpmath.mpf(step) ** n
            / mpmath.factorial(n)
            * mpmath.rf(a, n)
            / mpmath.rf(b, n)
            * mpmath.hyp1f1(a + n, b + n, at_zero)
            for n in range(count)
        )
        return np.array([float(term / total) for term in terms])


def telegraph_distribution(synthesis, on, off, count):
    """Peccoud and Ycart (1995), with decay at 1."""
    return kummer_distribution(on, on + off, synthesis, -synthesis, count)


def self_repressor_distribution(g, threshold, unbinding, count):
    """Hornos and others (2005), for a gene that is silent while it is bound, with decay at 1."""
    scale = 1 + unbinding / threshold
    b = (unbinding + g * (scale - 1) / scale) / scale
    return kummer_distribution(unbinding, b, g / scale, -g / scale**2, count)


def self_repressor_in_time(g, threshold, unbinding, time, count):
    """The protein's distribution by a dense exponential, from none and a free promoter."""
    rates = np.zeros((2 * count, 2 * count))  # (target, origin); the free states come first
    for n in range(count):
        rates[count + n, n], rates[n, count + n] = unbinding * n / threshold, unbinding
        if n:
            rates[n, n - 1] = g
            rates[n - 1, n] = rates[count + n - 1, count + n] = n
    found = linalg.expm((rates - np.diag(rates.sum(axis=0))) * time)[:, 0]
    return found[:count] + found[count:]


def birth_death_weights(births, deaths):
    """Stationary probabilities by detailed balance. Both rates are given for each count from 0."""
    logs = np.append(0.0, np.cumsum(np.log(births[:-1]) - np.log(deaths[1:])))
    return np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()


def birth_death_passage(births, deaths, start):
    """The mean time from `start` to one more than the last count for which rates are given."""
    weights = birth_death_weights(births, deaths)
    return (np.cumsum(weights) / (births * weights))[start:].sum()


def distance(found, exact):
    """The sum of the errors, where `exact` may be the longer or the shorter."""
    shape = np.maximum(found.shape, exact.shape)
    padded = [np.pad(own, [(0, n) for n in shape - own.shape]) for own in (found, exact)]
    return np.abs(padded[0] - padded[1]).sum()
