"""Runs of `slow-scale`, against exact simulation of the fast pairs."""

from functools import cache

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import main
from tests.helpers import converted, sbml
from tests.runtime import reference
from tests.runtime.forms import force
from tests.statistics import LIMIT, gap_between, gap_to

# With so few molecules, the deterministic root of the binding is far from its mean.
BINDING = """
    species A = 2, B = 1, C = 0, P = 0
    bind: A + B -> C; on * A * B - off * C
    => A; 1; A => ; A; make: => P; 2 * C; P => ; P
    on = 100; off = 100
"""
LINKED = """
    species A = 5, B = 0, D = 0, E = 1, F = 0, P = 0
    2 A -> D; 300 * A^2 - 150 * D; A -> B; 400 * A - 400 * B; E -> F; 300 * E - 300 * F
    => A; 1; D => ; 0.3 * D; B + F => P + F; 0.5 * B * F; P => ; P
"""
SHORT = {"t_end": 2, "points": 5, "runs": 40, "seed": 3}


@cache
def binding():
    return converted(BINDING, system_size=1)


def simulated(**options):
    return binding().simulate("slow-scale", **options)


def gap_to_exact(model, **options):
    exact = reference.direct_method(model.to_arrays(), 2.0, 4000, 1)
    result = model.simulate("slow-scale", t_end=2, points=2, runs=20_000, seed=2, **options)
    assert any("held at equilibrium" in note for note in result.assumptions)
    return max(gap_between(result[name][:, -1], exact[name]) for name in model.species)


def same_counts(one, other, runs=slice(None), points=slice(None)):
    return all((one[name][runs, points] == other[name]).all() for name in "ABCP")


def test_a_binding_of_few_molecules_agrees_with_the_reference():
    assert gap_to_exact(binding()) < LIMIT < gap_to_exact(binding(), parameters={"on": 140})


def test_the_samples_have_the_stationary_distribution():
    result = simulated(times=[12], runs=20_000, seed=1, parameters={"B": 6, "on": 200})
    # A is Poisson with mean 1, and each B is bound with the odds of on / off.
    assert gap_to(result["A"], 1, 1) < LIMIT
    assert gap_to(result["C"], 4, 4 / 3) < LIMIT
    assert (result["B"] + result["C"] == 6).all()
    assert gap_to(result["make"], 8, 16 / 3) < LIMIT
    assert gap_to(result["bind"], 0) < LIMIT
    assert result._recording.mean_jumps < 300


def test_a_draw_depends_only_on_the_seed_the_run_and_the_time():
    many = simulated(**SHORT | {"points": 21, "runs": 3000, "threads": 2})
    few = simulated(**SHORT, threads=1)
    assert same_counts(many, few, slice(40), slice(None, None, 5))
    assert (few["A"][:, 0] == 2).all()
    assert not same_counts(few, simulated(**SHORT | {"seed": 4}))
    # Samples in which nothing slow has happened are still drawn afresh.
    close = simulated(times=[2, 2 + 1e-6], runs=3000, seed=1, parameters={"A": 9})["C"]
    assert 0.1 < np.mean(close[:, 0] != close[:, 1]) < 0.5


def test_statistics_are_those_of_the_runs():
    options = SHORT | {"runs": 3000}
    kept, merged = simulated(**options), simulated(**options, statistics_only=True)
    assert merged.mean("C") == pytest.approx(kept.mean("C"))
    assert merged.std("A") == pytest.approx(kept.std("A"))


def test_runs_go_on_as_if_they_were_never_cut(tmp_path):
    simulated(times=[2], runs=40, seed=3).save(tmp_path / "half.npz")
    later = simulated(t_end=4, points=3, start=tmp_path / "half.npz")
    assert any("held at equilibrium" in note for note in later.assumptions)
    assert same_counts(simulated(**SHORT | {"t_end": 4}), later, points=slice(2, None))
    changed = simulated(t_end=8, points=3, start=later, parameters={"off": 300})
    assert all((changed[name][:, 0] == later[name][:, -1]).all() for name in "ABCP")


def test_first_counts_are_rounded_with_their_total_whole():
    result = simulated(**SHORT, parameters={"B": 0.5, "C": 0.5, "A": 2})
    assert (result["B"] + result["C"] == 1).all()


def test_the_log_says_what_it_leaves_out():
    result = simulated(**SHORT, log_jumps=True)
    assert len(set(result.jumps.reaction)) == 4
    assert not any(name.startswith("bind") for name in result.jumps.reaction)
    assert any("The log has no jump" in note for note in result.assumptions)


def test_the_command_takes_the_method_for_an_original_model(tmp_path):
    (path := tmp_path / "binding.xml").write_text(sbml(BINDING))
    options = "--original --system-size 1 --method slow-scale --t-end 2 --runs 40"
    assert main(["simulate", str(path), *options.split(), "-o", str(tmp_path / "runs.npz")]) == 0
    result = sbmlmarkov.load_result(tmp_path / "runs.npz")
    assert result.method == "slow-scale"
    assert any("approximation" in note and "A + B <-> C" in note for note in result.assumptions)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["straight", "tabled"])
def test_linked_pairs_agree_with_the_reference(form, monkeypatch):
    force(form, monkeypatch)
    assert gap_to_exact(converted(LINKED, system_size=1)) < LIMIT


@pytest.mark.slow
def test_each_run_has_the_equilibrium_of_its_own_values():
    on = np.tile([100.0, 300.0], 5000)
    bound = simulated(times=[12], seed=1, parameters={"B": 6, "on": on})["C"]
    assert gap_to(bound[::2], 3, 1.5) < LIMIT
    assert gap_to(bound[1::2], 4.5, 1.125) < LIMIT
    values = list(range(100, 900, 100))
    scan = binding().scan("slow-scale", "on", values, **SHORT | {"runs": 8})
    alone = simulated(**SHORT | {"runs": 8}, parameters={"on": values[3]})
    assert same_counts(scan.results[3], alone)


@pytest.mark.slow
def test_an_abundant_partner_flows_beside_its_held_binding():
    text = """
        species L = 1e6, R = 4, C = 0, P = 0
        => L; 1e6; L => ; L; L + R -> C; 3e-3 * L * R - 1000 * C; => P; 2 * C; P => ; P
    """
    result = converted(text, system_size=1).simulate("slow-scale", times=[12], runs=8000, seed=1)
    assert any("L + R <-> C" in n and n.endswith("own: L.") for n in result.assumptions)
    assert gap_to(result["C"], 3, 0.75) < LIMIT
    assert gap_to(result["P"], 6, 6) < LIMIT
    assert result["L"] == pytest.approx(1e6, abs=5)


@pytest.mark.slow
def test_a_constant_may_follow_time_and_events():
    text = """
        species A = 40, B = 0, P = 0
        A -> B; (1000 + light + 100 * time) * A - 1000 * B; => P; B; P => ; P
        light = 0; at time > 5: light = 1000
    """
    model = converted(text, system_size=1)
    result = model.simulate("slow-scale", times=[4, 10], runs=8000, seed=1)
    shares = np.array([1400 / 2400, 3000 / 4000])
    assert gap_to(result["B"], 40 * shares, 40 * shares * (1 - shares)) < LIMIT
    assert gap_to(result["P"], model.simulate("ode", times=[4, 10])["P"][0]) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({"use": 900}, "as fast as"), ({"feed": 2000}, "drive .* of its flux")],
)
def test_a_warning_tells_of_runs_in_which_the_pair_is_not_fast(parameters, cause):
    # Only noise takes X above 25, so the pilot run sees neither.
    text = """
        species A = 0, B = 20, X = 20
        A -> B; 1e4 * A - 10 * B; => A; 1 + feed * (X > 25); B => ; B * (0.1 + use * (X > 25))
        => X; 20; X => ; X
        use = 0; feed = 0
    """
    model, options = converted(text, system_size=1), {"t_end": 5, "runs": 64, "seed": 1}
    assert not any("wrong" in note for note in model.simulate("slow-scale", **options).assumptions)
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match=f"A <-> B .*{cause}.* may be wrong"):
        model.simulate("slow-scale", parameters=parameters, **options)
