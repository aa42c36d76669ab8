"""Looking for a second stable state."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from sympy import Expr

from ..._detection.regulation import Regulation
from ..._network.network import Network, Parameter, claim_id
from ..._network.operators import ONE, TIME, ZERO, call, number, symbol
from ..._simulation.problem import Problem
from ..._simulation.results.result import Result
from ..running.budget import NotRunError
from ..running.observables import free_variables
from ..running.runner import Runner
from .behaviour import Behaviour, behaviour_in_pilot

_MOST_GENES = 4
_PUSHES = (0.0, 30.0)  # factors on a gene's expression
_HORIZONS = 5  # the first under the push, and the rest to settle


def behaviour_of(runner: Runner, seconds: float) -> Behaviour:
    """The pilot run's behaviour, or bistability if a search of `seconds` finds a second state."""
    behaviour = behaviour_in_pilot(runner.conversion, runner.observables)
    if behaviour.kind in ("pulse", "settling"):
        with suppress(NotRunError):
            return _find_bistability(runner, seconds) or behaviour
    return behaviour


def _find_bistability(runner: Runner, seconds: float) -> Behaviour | None:
    """Look for a second stable state by silencing or boosting each gene for a while.

    Other initial values would do too, but they change conserved totals.
    """
    conversion, observables = runner.conversion, runner.observables
    horizon, genes = conversion.pilot.horizon, conversion.regulations[:_MOST_GENES]
    if not observables.regulators:
        return None
    network, factors = _with_expression_factors(conversion.source, genes, horizon)
    problem, each = Problem(network, runner.problem.sizes), seconds / (1 + 2 * len(genes))

    def final_levels(parameters: dict[str, float]) -> dict[str, float]:
        title, t_end = "the search for stable states", _HORIZONS * horizon
        solution = runner.solve(title, problem, t_end, 2 * each, parameters=parameters, points=51)
        if not _is_at_rest(solution, observables.regulators):
            return {}
        return {name: float(solution[name][0, -1]) for name in free_variables(conversion.source)}

    usual = final_levels({})
    for push in _PUSHES:
        for factor in factors:
            other = final_levels({factor: push})
            apart = {
                name: abs(level - other[name]) / observables.one_molecule.get(name, 1.0)
                for name, level in usual.items()
                if name in other
                and name in observables.regulators
                and abs(level - other[name]) > 0.5 * max(abs(level), abs(other[name]))
            }
            if apart and apart[name := max(apart, key=apart.__getitem__)] > 1:
                low, high = (usual, other) if usual[name] < other[name] else (other, usual)
                return Behaviour("bistability", name, horizon, (low[name], high[name]), (low, high))
    return None


def _is_at_rest(solution: Result, names: tuple[str, ...]) -> bool:
    late = {name: solution[name][0, len(solution.time) // 2 :] for name in names}
    return all(
        np.ptp(course) <= 0.02 * abs(course[-1]) + 0.01 / solution._recording.sizes.of(name)
        for name, course in late.items()
    )


def _with_expression_factors(
    source: Network, genes: tuple[Regulation, ...], until: float
) -> tuple[Network, list[str]]:
    """Add parameters that scale each gene's expression before `until`; also return their ids."""
    taken, extra = source.taken_ids(), dict[str, Expr]()
    factors = [claim_id("push", taken) for _ in genes]
    is_early = call("lt", TIME, number(until))
    for gene, factor in zip(genes, factors, strict=True):
        for output in gene.outputs:
            signed = -output.term if output.backward else output.term
            term = is_early * (symbol(factor) - 1) * signed
            extra[output.producer] = extra.get(output.producer, ZERO) + term
    network = replace(
        source,
        parameters=(*source.parameters, *(Parameter(factor, ONE) for factor in factors)),
        reactions=tuple(replace(r, rate=r.rate + extra.get(r.id, ZERO)) for r in source.reactions),
        rate_rules=tuple(
            replace(rule, expression=rule.expression + extra.get(rule.variable, ZERO))
            for rule in source.rate_rules
        ),
    )
    return network, factors
