"""Small models, and ways to spoil their conversions."""

import math
from dataclasses import replace

from sbmlmarkov._network.operators import number
from sbmlmarkov._simulation.problem import Problem
from sbmlmarkov._validation.collector import CheckCollector
from sbmlmarkov._validation.measuring.behaviour import behaviour_in_pilot
from sbmlmarkov._validation.running.budget import Budget
from sbmlmarkov._validation.running.runner import Runner

AMPLE = 3600.0  # seconds, so that no result depends on the machine's speed


def promoter_cv2(switching_rate):
    """The telegraph gene's stationary CV^2, less the Poisson part."""
    return 1 / (1 + 2 * switching_rate)


def runner_of(conversion):
    return Runner(Problem.converted(conversion), Budget(math.inf, ""), seed=1)


def deterministic_report(conversion, t_end=None):
    """All the checks that need no kernel."""
    collector = CheckCollector(runner_of(conversion))
    behaviour, t_end = (
        behaviour_in_pilot(conversion, collector.runner.observables),
        t_end or conversion.pilot.horizon,
    )
    collector.add_conversion_checks(t_end, AMPLE, by_design="failed")
    collector.add_mean_field_check(behaviour, t_end, AMPLE)
    return collector.report(behaviour, t_end)


def with_network(conversion, **changes):
    network = replace(conversion.counted.network, **changes)
    return replace(conversion, counted=replace(conversion.counted, network=network))


def with_value(conversion, name, value):
    """Changes a parameter or an initial count in the converted network alone."""
    network = conversion.counted.network

    def changed(records):
        return tuple(replace(r, initial=number(value)) if r.id == name else r for r in records)

    assert name in network.quantities
    return with_network(
        conversion, parameters=changed(network.parameters), species=changed(network.species)
    )
