"""A Dask cluster on loopback, whose workers are processes."""

import os
import signal
from dataclasses import replace

import numpy as np
import pytest
from distributed import Client, LocalCluster
from distributed.diagnostics.plugin import SchedulerPlugin

import sbmlmarkov
from tests.helpers import converted, telegraph, telegraph_sbml
from tests.simulation.test_changed_runs import FRACTIONAL
from tests.simulation.test_going_on import everything

pytestmark = pytest.mark.slow


class Assassin(SchedulerPlugin):
    """Kills the worker that finishes the second task, with its results."""

    def __init__(self, pids):
        self.pids, self.finished = pids, 0

    def transition(self, key, start, finish, *_, worker=None, **__):
        if (start, finish) == ("processing", "memory"):
            self.finished += 1
            if self.finished == 2:
                os.kill(self.pids[worker], signal.SIGKILL)


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as local, Client(local) as client:
        yield local, client


@pytest.fixture
def losing_a_worker(cluster):
    local, client = cluster
    client.wait_for_workers(2)
    assassin = Assassin(client.run(os.getpid))
    local.scheduler.add_plugin(assassin, name="assassin")
    yield client
    local.scheduler.remove_plugin("assassin")
    assert assassin.finished > 2


def test_an_ensemble_is_the_same_though_a_worker_dies(losing_a_worker):
    model, options = telegraph(100), {"t_end": 20, "points": 5, "runs": 20_000, "seed": 1}
    here = model.simulate("ssa", **options)
    there = model.simulate("ssa", scheduler=losing_a_worker, **options)
    assert np.array_equal(here["M"], there["M"])


@pytest.mark.parametrize("method", ["ssa", "mean-field"])
def test_a_protocol_with_values_by_run_delays_and_events(cluster, method):
    values = {"K": np.linspace(20, 80, 40), "M": np.arange(40)}

    def protocol(**where):
        first = everything().simulate(method, times=[1.5], parameters=values, seed=1, **where)
        same = everything().simulate(method, times=[1.7, 1.9], start=first, **where)
        changed = {"k": np.linspace(1, 3, 40)}
        return everything().simulate(method, t_end=3, start=same, parameters=changed, **where)

    here, there = protocol(), protocol(scheduler=cluster[1])
    assert all(np.array_equal(here[name], there[name]) for name in (*here.ids, "make"))


def test_a_scan_side_by_side(cluster):
    here, there = (
        telegraph(100).scan("ssa", "A", range(1, 200), t_end=5, points=2, seed=1, **where)
        for where in ({}, {"scheduler": cluster[1]})
    )
    assert np.array_equal(here.mean("M"), there.mean("M"))


@pytest.mark.parametrize(("method", "runs"), [("hybrid", 100), ("mean-field", 1)])
def test_a_scan_by_address(cluster, method, runs):
    options = {"t_end": 5, "points": 5, "runs": runs, "seed": 1}
    here, there = (
        telegraph(100).scan(method, "A", [10, 100], scheduler=scheduler, **options)
        for scheduler in (None, cluster[0].scheduler_address)
    )
    assert np.array_equal(here.mean("M"), there.mean("M"))


def test_a_warning_on_a_worker_reaches_the_user(cluster):
    model = converted(FRACTIONAL, system_size=100)
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="left the range"):
        model.scan("mean-field", "s", [1000], t_end=20, scheduler=cluster[1])


def test_a_batch_is_the_same_though_a_worker_dies(losing_a_worker, tmp_path):
    for number in range(1, 13):
        (tmp_path / f"g{number}.xml").write_text(telegraph_sbml(number))
    found = []
    for name, scheduler in (("here", None), ("there", losing_a_worker)):
        rows = sbmlmarkov.batch(
            tmp_path / "*.xml", tmp_path / name, check=False, scheduler=scheduler
        )
        files = [path.read_bytes() for path in sorted(tmp_path.glob(f"{name}/g*/*"))]
        found.append(([replace(row, seconds=0) for row in rows], files))
    assert found[0] == found[1]
    assert {row.status for row in rows} == {"converted"}
