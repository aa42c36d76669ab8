"""A seed fixes each run, whatever else is asked for."""

import numpy as np
import pytest

from tests.helpers import telegraph

METHODS = pytest.mark.parametrize("method", ["hybrid", "ssa", "stepped"])


def runs_of(method, **options):
    options = {"t_end": 10, "points": 11, "runs": 100, "seed": 5, "threads": 1} | options
    return telegraph(100).simulate(method, **options)


@METHODS
def test_threads_runs_and_grid_do_not_matter(method):
    first = runs_of(method)["M"]
    assert np.array_equal(runs_of(method, threads=3)["M"], first)
    assert np.array_equal(runs_of(method, runs=3000, threads=2)["M"][:100], first)
    assert np.array_equal(runs_of(method, points=71)["M"][:, ::7], first)
    assert np.array_equal(runs_of(method, t_end=20, points=21)["M"][:, :11], first)
    assert not np.array_equal(runs_of(method, seed=6)["M"], first)
    assert len(np.unique(first, axis=0)) > 95


@pytest.mark.parametrize("method", ["hybrid", "ssa"])
def test_a_single_run_is_the_first_of_an_ensemble(method):
    assert np.array_equal(runs_of(method, runs=1)["M"], runs_of(method)["M"][:1])


def test_a_drawn_seed_is_stored():
    drawn = runs_of("ssa", seed=None)
    assert np.array_equal(runs_of("ssa", seed=drawn.seed)["M"], drawn["M"])
    assert runs_of("ssa", seed=None).seed != drawn.seed


def test_running_statistics_are_those_of_the_runs():
    whole, lean = runs_of("ssa", runs=5000), runs_of("ssa", runs=5000, statistics_only=True)
    assert lean.mean("M") == pytest.approx(whole.mean("M"), rel=1e-12)
    assert lean.std("M") == pytest.approx(whole.std("M"), rel=1e-9)
