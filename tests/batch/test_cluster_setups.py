"""Clusters on loopback that start empty, lack the package or go away."""

import json
import subprocess
import sys
import threading
import time
import warnings
from contextlib import ExitStack

import numpy as np
import pytest
from distributed import Client, LocalCluster
from distributed.diagnostics.plugin import SchedulerPlugin

import sbmlmarkov
from sbmlmarkov._cli.main import main
from tests.helpers import telegraph, telegraph_sbml

pytestmark = pytest.mark.slow

THREADS = 8
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None}
ENSEMBLE = {"t_end": 20, "points": 5, "runs": 1000, "seed": 1}

# What a process does before it starts Dask.
HAS_PACKAGE = ""
LACKS_PACKAGE = "import sys; sys.modules['sbmlmarkov'] = None"
LACKS_SYMPY = "import sys; sys.modules['sympy'] = None"
OTHER_RELEASE = "import sbmlmarkov as s; s.__version__ = s._version.VERSION = '0.0.1'"


class Load(SchedulerPlugin):
    """The most tasks that workers had at one time."""

    def __init__(self, scheduler):
        self.scheduler, self.most = scheduler, 0
        scheduler.add_plugin(self)

    def transition(self, *_, **__):
        workers = self.scheduler.workers.values()
        self.most = max(self.most, sum(min(len(w.processing), w.nthreads) for w in workers))


def simulate_there(address, tmp_path, **options):
    here, there = (
        telegraph(100).simulate("ssa", scheduler=scheduler, **ENSEMBLE, **options)
        for scheduler in (None, address)
    )
    assert np.array_equal(here.mean("M"), there.mean("M"))
    assert np.array_equal(here.std("M"), there.std("M"))


def statistics_there(address, tmp_path):
    simulate_there(address, tmp_path, statistics_only=True)


def batch_there(address, tmp_path):
    for number in range(1, 2 * THREADS):
        (tmp_path / f"g{number}.xml").write_text(telegraph_sbml(number))
    rows = sbmlmarkov.batch(tmp_path / "*.xml", tmp_path / "out", check=False, scheduler=address)
    assert {row.status for row in rows} == {"converted"}


@pytest.mark.parametrize("work", [simulate_there, statistics_there, batch_there])
def test_a_cluster_that_starts_empty_is_waited_for_and_used_in_full(work, tmp_path):
    with (
        LocalCluster(n_workers=0, threads_per_worker=THREADS, **LOOPBACK) as cluster,
        warnings.catch_warnings(),
    ):
        load, told = Load(cluster.scheduler), threading.Event()

        def grow_when_told(message, *_):
            if "Waiting for workers" in str(message):
                told.set()
                cluster.scale(1)

        warnings.simplefilter("always")
        warnings.showwarning = grow_when_told
        rescue = threading.Timer(120, cluster.scale, [1])
        rescue.start()
        try:
            work(cluster.scheduler_address, tmp_path)
        finally:
            rescue.cancel()
    assert told.is_set()
    assert load.most == THREADS


@pytest.mark.filterwarnings("ignore:Waiting for workers")
@pytest.mark.parametrize("work", [simulate_there, batch_there])
def test_an_adaptive_cluster_grows_to_its_limit(work, tmp_path):
    with LocalCluster(n_workers=0, threads_per_worker=1, **LOOPBACK) as cluster:
        load = Load(cluster.scheduler)
        cluster.adapt(minimum=0, maximum=2, interval="100ms", wait_count=1000)
        work(cluster.scheduler_address, tmp_path)
    assert load.most == 2


@pytest.fixture
def start():
    """Starts Dask's command for a scheduler or a worker, after some code."""
    with ExitStack() as stack:

        def started(part, prelude, *words):
            code = f"{prelude}\nfrom distributed.cli.dask_{part} import main; main()"
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-c", code, *local, *map(str, words)]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        yield started


def start_scheduler(start, prelude, tmp_path):
    file = tmp_path / "scheduler.json"
    process = start("scheduler", prelude, "--port", 0, "--scheduler-file", file)
    while not (file.exists() and file.read_text().endswith("}")):
        assert process.poll() is None
        time.sleep(0.05)
    return process, json.loads(file.read_text())["address"]


def refusal(command, address, tmp_path, capsys):
    words = {
        "simulate": ["--t-end", "1", "--runs", "8", "-o", str(tmp_path / "out.csv")],
        "batch": ["--no-check", "-o", str(tmp_path / "out")],
    }[command]
    assert main([command, "toggle", *words, "--scheduler", address]) == 2
    assert not [*tmp_path.rglob("*.csv"), *tmp_path.rglob(".records/*.json")]
    return capsys.readouterr().err


def when_tasks_wait(address, action):
    def watch():
        with Client(address, set_as_default=False) as client:
            while not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)):
                time.sleep(0.05)
        action()

    threading.Thread(target=watch, daemon=True).start()


@pytest.mark.parametrize(
    ("prelude", "message"),
    [(LACKS_PACKAGE, "cannot import sbmlmarkov"), (OTHER_RELEASE, "has sbmlmarkov 0.0.1")],
)
def test_a_scheduler_without_this_release_is_named(prelude, message, start, tmp_path, capsys):
    _, address = start_scheduler(start, prelude, tmp_path)
    for command in ("simulate", "batch"):
        assert f"The Dask scheduler {message}" in refusal(command, address, tmp_path, capsys)


@pytest.mark.parametrize("commands", [("simulate", "batch"), ("batch", "simulate")])
@pytest.mark.parametrize(
    ("prelude", "message"),
    [
        (LACKS_PACKAGE, "cannot import sbmlmarkov"),
        (OTHER_RELEASE, "has sbmlmarkov 0.0.1"),
        (LACKS_SYMPY, "sympy"),
    ],
)
def test_a_worker_without_this_release_is_named(
    prelude, message, commands, start, tmp_path, capsys
):
    """The worker joins during the first command, and is still there for the second."""
    _, address = start_scheduler(start, HAS_PACKAGE, tmp_path)
    when_tasks_wait(address, lambda: start("worker", prelude, address, "--no-nanny"))
    for command in commands:
        error = refusal(command, address, tmp_path, capsys).partition("error:")[2]
        assert "worker" in error and message in error


@pytest.mark.parametrize("command", ["simulate", "batch"])
def test_a_lost_scheduler_is_named(command, start, tmp_path, capsys):
    scheduler, address = start_scheduler(start, HAS_PACKAGE, tmp_path)
    when_tasks_wait(address, scheduler.kill)
    assert "scheduler was lost" in refusal(command, address, tmp_path, capsys)
