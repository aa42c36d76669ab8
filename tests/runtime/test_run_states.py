"""The record of a run's state holds all that the run needs to go on."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from sbmlmarkov._runtime.driver.chunk import Chunk
from sbmlmarkov._runtime.driver.states import starting_states
from sbmlmarkov._runtime.events.event_queue import PendingEvents
from sbmlmarkov._simulation.ensembles.plan import Plan
from sbmlmarkov._simulation.methods.partitions import setup_for
from sbmlmarkov._simulation.settings import Settings
from tests.helpers import converted

# At time 1.5 the division is pending, and it will draw which molecules stay.
DIVIDING_GENE = """
    species M = 20, $A = 50
    -> M; 40 * A / (50 + A); M -> ; M
    dose: at time > 1.5: A = 100
    division: at 1 after time > 1, fromTrigger = false: M = M / 2
"""


def simulator_for(method):
    problem = converted(DIVIDING_GENE, system_size=1)._converted
    settings, values = Settings(method=method, t_end=3, points=7, seed=1), problem.values({})
    setup = setup_for(problem, settings)
    program = problem.program(setup.partition)
    peaks = problem.peaks(program.system, 3, {})
    plan = Plan(
        network=problem.network,
        settings=settings,
        setup=setup,
        values=values,
        peaks=peaks,
        logged=None,
    )
    return plan.simulator(program, None)


def finished(simulator, states):
    chunk = Chunk(simulator, states, np.zeros((3, 7, len(simulator.layout.names))), 1)
    while chunk.advance():
        pass
    return chunk.samples[:, 4:]


@pytest.mark.parametrize("method", ["ssa", pytest.param("hybrid", marks=pytest.mark.slow)])
def test_a_pickled_state_goes_on_as_the_same_runs(method):
    simulator, runs = simulator_for(method), range(5, 8)
    wanted, states = (
        finished(simulator, starting_states(simulator, runs)),
        starting_states(simulator, runs),
    )
    first_part = Chunk(simulator, states, np.zeros((3, 7, len(simulator.layout.names))), 1)
    while not np.isfinite(states.events.due).any():
        first_part.advance()
    stored = pickle.dumps(states)
    assert (finished(simulator, pickle.loads(stored)) == wanted).all()

    forgetful = replace(pickle.loads(stored), events=PendingEvents(simulator.events, np.arange(3)))
    assert (finished(simulator, forgetful) != wanted).any()
