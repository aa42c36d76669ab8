"""Runs that go wrong, Ctrl-C, and the cache of kernels."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._kernels import cache as kernel_cache
from tests.helpers import converted, sbml, telegraph, telegraph_sbml


@pytest.mark.parametrize("method", ["ode", pytest.param("hybrid", marks=pytest.mark.slow)])
def test_an_explosion_is_named(method):
    text = "species M = 0, x = 1; -> M; 9 / (1 + M); M -> ; M; growth: -> x; x^2"
    runs = {} if method == "ode" else {"runs": 4, "seed": 7}
    place = "The solution" if method == "ode" else r"Run 0 \(seed 7\)"
    with pytest.raises(
        sbmlmarkov.SimulationError, match=rf"{place} stops at time (1|0\.99).*'(x|growth)'"
    ):
        converted(text, system_size=1).simulate(method, t_end=2, **runs)


def test_a_propensity_that_is_not_finite_is_named():
    model = sbmlmarkov.load(sbml("species x = 3, y = 0; x => ; x; odd: => y; 1 / x"))
    with pytest.raises(sbmlmarkov.SimulationError, match=r"\(seed 3\).*'odd' is inf with x = 0"):
        model.simulate("ssa", t_end=100, runs=4, seed=3, system_size=1)


def script(tmp_path, last_line):
    (tmp_path / "gene.xml").write_text(telegraph_sbml(100))
    code = f"""if True:
        import signal, sbmlmarkov
        # A shell's background jobs, and so their children, start with Ctrl-C ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        model = sbmlmarkov.convert({str(tmp_path / "gene.xml")!r}, system_size=1, switching_rate=1)
        print(model.simulate("ssa", t_end=1, runs=4, seed=1)["M"].sum(), flush=True)
        {last_line}
    """
    return [sys.executable, "-c", code]


def test_ctrl_c_stops_a_kernel(tmp_path):
    """The simulation would take hours."""
    words = script(tmp_path, 'model.simulate("ssa", t_end=1e9, runs=64)')
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_a_short_ode_job_does_not_import_numba():
    code = (
        "import sys, sbmlmarkov; model = sbmlmarkov.convert('repressilator');"
        "[model.simulate(method, t_end=10) for method in ('ode', 'mean-field')];"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.slow
def test_the_cache_survives_a_race_damage_and_a_folder_that_cannot_be_written(
    tmp_path, monkeypatch
):
    def total():
        monkeypatch.setattr(kernel_cache, "_loaded", {})
        return telegraph(100).simulate("ssa", t_end=1, runs=4, seed=1)["M"].sum()

    wanted = total()
    monkeypatch.setenv("SBMLMARKOV_CACHE", str(tmp_path))
    words = script(tmp_path, "")
    racers = [subprocess.Popen(words, stdout=subprocess.PIPE, env=os.environ) for _ in range(2)]
    assert [float(racer.communicate()[0]) for racer in racers] == [wanted] * 2

    (entry,) = (tmp_path / "kernels").iterdir()
    damaged = np.frombuffer(entry.read_bytes(), np.uint8).copy()
    damaged[len(damaged) // 2] ^= 1
    entry.write_bytes(damaged.tobytes())
    assert total() == wanted
    assert entry.read_bytes() != damaged.tobytes()

    monkeypatch.setenv("SBMLMARKOV_CACHE", str(tmp_path / "gene.xml" / "below a file"))
    assert total() == wanted
