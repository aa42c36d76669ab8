"""Each kind of kernel against a plain simulator."""

import os
import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._runtime.driver.chunk import Chunk
from tests.benchmarks.networks import gene_network
from tests.helpers import MODELS, converted
from tests.runtime import reference
from tests.runtime.forms import force
from tests.statistics import LIMIT, gap_between

RUNS, T_END = 4000, 3.0
NAMES = ("M", "P", "D", "Q")
TWO_GENES = """
    species M = 2, P = 30, D = 5, Q = 0
    -> M; V * K / (K + D); M -> ; M
    -> P; 12 * M; P -> ; P
    2 P -> D; fast * 0.01 * P^2 - fast * D
    -> Q; 30 * P / (30 + P); Q -> ; Q
    V = 8; K = 8; fast = 1
"""


def two_genes():
    starts = {"M": {"initial_state": "D0"}, "Q": {"initial_state": "P0"}}
    return converted(TWO_GENES, system_size=1, switching_rate=1, promoters=starts)


@cache
def expected(method):
    model = two_genes()
    arrays, states = model.to_arrays(), [state for p in model.promoters for state in p.states]
    if method == "ssa":
        found = reference.direct_method(arrays, T_END, RUNS, 1)
    else:
        discrete = states + ["M"] * (method == "multiscale")
        found = reference.jumps_and_flow(arrays, discrete, T_END, RUNS, 1, bound=150)
    return np.column_stack([found[name] for name in NAMES])


def simulated(model, method, **options):
    options |= {"stepped": {"dt": 0.02}, "multiscale": {"discrete": ["M"]}}.get(method, {})
    result = model.simulate(method, t_end=T_END, points=2, runs=RUNS, seed=2, **options)
    return np.column_stack([result[name][:, -1] for name in NAMES])


@pytest.mark.parametrize(
    ("method", "form"),
    [
        ("ssa", "straight"),
        ("ssa", "tabled"),
        ("hybrid", "straight"),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                *((m, f) for m in ("hybrid", "multiscale") for f in ("tabled", "blocks")),
                *((m, "straight") for m in ("stepped", "multiscale")),
                ("stepped", "tabled"),
            ]
        ),
    ],
)
def test_agrees_with_the_reference(method, form, monkeypatch):
    force(form, monkeypatch)
    model, wanted = two_genes(), expected("hybrid" if method == "stepped" else method)
    assert gap_between(simulated(model, method), wanted) < LIMIT
    assert gap_between(simulated(model, method, parameters={"V": 9}), wanted) > LIMIT
    (generated,) = model._converted.programs.values()
    assert generated.layout.is_tabled == (form != "straight")
    assert generated.has_blocks == (form == "blocks")


@pytest.mark.slow
@pytest.mark.filterwarnings("error:This simulation will take")
@pytest.mark.parametrize("form", ["straight", "tabled"])
def test_a_stiff_flow_goes_over_to_the_implicit_method(form, monkeypatch):
    """Dimers that are 100 times as fast as the rest are as good as at equilibrium."""
    force(form, monkeypatch)
    kinds, call = set(), Chunk._call
    monkeypatch.setattr(Chunk, "_call", lambda *given: (kinds.add(given[1]), call(*given)))
    model = two_genes()
    explicit = simulated(model, "hybrid", parameters={"fast": 100})
    assert kinds == {False}
    implicit = simulated(model, "hybrid", parameters={"fast": 1e7})
    assert kinds == {False, True}
    # With one seed the runs are nearly the same, which is a far sharper test than their moments.
    assert np.median(np.abs(implicit[:, :3] / explicit[:, :3] - 1)) < 0.005
    assert gap_between(implicit, explicit) < LIMIT < gap_between(implicit, expected("hybrid"))


@pytest.mark.slow
def test_a_stiff_block_takes_implicit_steps(monkeypatch):
    """Explicit steps would number 1e7 a run."""
    force("blocks", monkeypatch)
    model = two_genes()
    mild, stiff = (simulated(model, "hybrid", parameters={"fast": fast}) for fast in (100, 1e7))
    assert gap_between(stiff, mild) < LIMIT < gap_between(stiff, expected("hybrid"))


@pytest.mark.slow
def test_a_large_network_agrees_with_the_reference():
    promoters = sbmlmarkov.convert(gene_network(30)).promoters
    starts = {promoter.id: {"initial_state": promoter.states[0]} for promoter in promoters}
    model = sbmlmarkov.convert(gene_network(30), promoters=starts)
    wanted = reference.direct_method(model.to_arrays(), 2.0, 1000, 1)
    result = model.simulate("ssa", t_end=2, points=2, runs=1000, seed=1)
    totals = [
        np.column_stack([sum(get(f"{kind}{gene}") for gene in range(30)) for kind in "mp"])
        for get in (wanted.get, lambda name: result[name][:, -1])
    ]
    assert gap_between(*totals) < LIMIT < gap_between(totals[0], 1.03 * totals[1])


@pytest.mark.slow
def test_the_same_without_avx512():
    """numba reads the processor's name once, so this takes another process."""
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    wanted = "agrees_with_the_reference and not large and (ssa or hybrid-straight)"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", __file__, "-q", "-k", wanted, "-p", "no:cacheprovider"],
        env=os.environ | plain,
        cwd=MODELS.parent,
        capture_output=True,
        text=True,
        check=False,
    )
    assert "3 passed" in done.stdout, done.stdout


@pytest.mark.slow
def test_multiscale_has_the_mean_and_noise_of_ssa_on_the_repressilator():
    model, found = sbmlmarkov.convert("repressilator"), {}
    for method in ("ssa", "multiscale"):
        result = model.simulate(method, t_end=1000, points=101, runs=4096, seed=1)
        protein = np.array([result[name][:, 20:] for name in ("LacI", "TetR", "CI")])
        found[method] = protein.mean(), protein.std() / protein.mean()
    assert found["multiscale"][0] == pytest.approx(found["ssa"][0], rel=0.03)
    assert found["multiscale"][1] == pytest.approx(found["ssa"][1], rel=0.1)
