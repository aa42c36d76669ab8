"""The hybrid method of large models, which steps block by block and thins its jumps."""

from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import sbmlmarkov
from sbmlmarkov._kernels.forms import Partition
from sbmlmarkov._simulation.methods.partitions import exact_partition
from tests.benchmarks.networks import gene_network
from tests.helpers import converted
from tests.runtime.forms import force
from tests.statistics import LIMIT, gap_to

GENES = 40


@cache
def network():
    promoters = sbmlmarkov.convert(gene_network(GENES), separation=10).promoters
    starts = {promoter.id: {"initial_state": promoter.states[0]} for promoter in promoters}
    return sbmlmarkov.convert(gene_network(GENES), separation=10, promoters=starts)


def program_of(model, method="hybrid"):
    return model._converted.program(exact_partition(model._converted, method))


@pytest.mark.slow
def test_the_flow_and_the_jump_times_are_those_of_the_equations():
    """SciPy follows the logged jumps. The hazard that it sums between two is exponential."""
    model, t_end = network(), 40.0
    result = model.simulate("hybrid", t_end=t_end, points=2, seed=1, log_jumps=True, rtol=1e-7)
    assert program_of(model).has_blocks
    arrays = model.to_arrays()
    is_state = np.char.startswith(arrays.species, "P_")
    jumps, size = arrays.stoichiometry[is_state].any(axis=0), len(arrays.species)
    changes = np.vstack([arrays.stoichiometry * ~jumps, np.eye(len(jumps))[jumps]])
    operands = np.array(
        [np.append(np.flatnonzero(own), [-1, -1])[:2] for own in arrays.reactants.T]
    )

    def slopes(t, y):
        return changes @ (arrays.rate_constants * np.append(y[:size], 1.0)[operands].prod(axis=1))

    ids, log = [reaction.id for reaction in model.reactions], result.jumps
    y, t, waits = np.append(arrays.initial_counts, np.zeros(jumps.sum())), 0.0, []
    for end, name in [*zip(log.time, log.reaction, strict=True), (t_end, None)]:
        y, t = (
            solve_ivp(slopes, (t, end), y, rtol=1e-9, atol=1e-9, first_step=end - t).y[:, -1],
            end,
        )
        waits.append(y[size:].sum())
        y[:size] += arrays.stoichiometry[:, ids.index(name)] if name else 0
    found = np.array([result[name][0, -1] for name in arrays.species])
    assert found == pytest.approx(y[:size], rel=1e-4, abs=2e-3)
    waits = np.diff(waits[:-1], prepend=0.0)
    assert len(waits) > 3000
    assert stats.kstest(waits, "expon").pvalue > 1e-3 > stats.kstest(1.15 * waits, "expon").pvalue


@pytest.mark.slow
def test_a_run_depends_on_its_seed_alone():
    model = network()
    whole = model.simulate("hybrid", t_end=60, points=7, runs=3, seed=4)
    finer = model.simulate("hybrid", t_end=60, points=61, runs=2, seed=4, threads=1)
    first = model.simulate("hybrid", times=[7, 30], runs=3, seed=4)
    later = model.simulate("hybrid", times=[40, 50, 60], start=first)
    for name in model.species:
        assert np.array_equal(finer[name][:, ::10], whole[name][:2])
        assert np.array_equal(later[name], whole[name][:, 4:])


@pytest.mark.slow
def test_foresight_changes_no_run(monkeypatch):
    options = {"t_end": 200, "points": 5, "runs": 3, "seed": 4}
    plain = network().simulate("hybrid", **options)
    monkeypatch.setattr("sbmlmarkov._kernels.program._MOST_CHANNELS_IN_CACHE", 0)
    model = network.__wrapped__()
    foreseen = model.simulate("hybrid", **options)
    assert "has_foresight = True" in program_of(model).model_code
    assert "has_foresight = False" in program_of(network()).model_code
    for name in model.species:
        assert np.array_equal(foreseen[name], plain[name])


# Each hazard of a scarce species is known in time, so its count is Poisson with a known mean.
FORCED = """
    species X = 0, Y = 40, Waved = 0, Steep = 0, Window = 0, Falling = 0, Late = 0, Made = 0, $A = 1
    -> X; 10; Y -> ; Y; -> Made; 3 * A / (1 + A)
    -> Waved; 4 * (1 + sin(5 * time))
    -> Steep; 6 * X^12 / (15^12 + X^12)
    -> Window; piecewise(200, X > 12 && X < 12.2, 0)
    -> Falling; 20 / (1 + Y)
    -> Late; k * Y; k = 0
    at time >= 2: k = 0.1, Y = Y + 30
"""


@pytest.mark.slow
def test_hazards_of_any_form_are_thinned_exactly(monkeypatch):
    force("blocks", monkeypatch)
    model = converted(FORCED, system_size=1, only=["Made"])
    names = ["Waved", "Steep", "Window", "Falling", "Late"]
    result = model.simulate("multiscale", t_end=3, points=2, runs=20_000, seed=1, discrete=names)
    (generated,) = model._converted.programs.values()
    assert generated.has_blocks
    t = np.linspace(0, 3, 300_001)
    x, y = 10 * t, 40 * np.exp(-t) + 30 * np.exp(2 - t) * (t >= 2)
    hazards = [4 + 4 * np.sin(5 * t), 6 * x**12 / (15**12 + x**12), 200 * (abs(x - 12.1) < 0.1)]
    means = np.trapezoid([*hazards, 20 / (1 + y), 0.1 * y * (t >= 2)], t)
    for name, mean in zip(names, means, strict=True):
        counts = result[name][:, -1]
        assert gap_to(counts, mean, mean) < LIMIT < gap_to(counts, 1.04 * mean)
    assert result["Y"][:, -1] == pytest.approx(y[-1], rel=1e-3)


@pytest.mark.parametrize(
    ("addition", "reason"),
    [
        ("", ""),
        ("at time > 3: P1 = 0", ""),
        ("at P1 > 30: P1 = 0", "a trigger or a branch"),
        ("late: -> P1; delay(P2, 1)", "the formula of 'late' has a delay"),
        ("P1 + P2 + P3 -> ; P1 * P2 * P3", "link P1, P2, P3 with each other"),
    ],
)
def test_what_keeps_a_flow_whole_is_named(addition, reason, monkeypatch):
    monkeypatch.setattr("sbmlmarkov._kernels.forms.MOST_STRAIGHT_PROCESSES", 0)
    genes = (
        f"species P{g} = 9; -> P{g}; 20 / (1 + P{(g + 1) % 4}); P{g} -> ; P{g}" for g in range(4)
    )
    generated = program_of(converted("\n".join([*genes, addition]), system_size=1))
    assert reason in generated.why_no_blocks and generated.has_blocks == (not reason)


# A, B and C are counts that all but never change, and X flows.
SUMS_OF_COUNTS = """
    species X = 0, A = 49, B = 49, C = 1, Gated = 0, Stepped = 0, Made = 0, $R = 1
    -> X; 2; -> Made; 3 * R / (1 + R)
    -> A + B + C; 1e-12
    -> Gated; 0.01 * X * (A + 2 * B) * (C + 1)
    -> Stepped; floor(C * (A / 49 + B / 49))
"""


@pytest.mark.slow
def test_sums_of_counts_may_stand_in_a_bound_or_in_a_step_function(monkeypatch):
    """49 times a 49th is just under 1, so a step function has to keep its division."""
    force("blocks", monkeypatch)
    model, names = converted(SUMS_OF_COUNTS, system_size=1, only=["Made"]), ["Gated", "Stepped"]
    result = model.simulate(
        "multiscale", t_end=2, points=2, runs=20_000, seed=1, discrete=[*names, "A", "B", "C"]
    )
    (generated,) = model._converted.programs.values()
    assert generated.has_blocks and "product_of_sums" in "".join(generated.model_code)
    for name, mean in zip(names, [0.01 * 4 * 147 * 2, 4.0], strict=True):
        counts = result[name][:, -1]
        assert gap_to(counts, mean, mean) < LIMIT < gap_to(counts, 1.04 * mean)


def test_laws_that_differ_in_whole_numbers_share_their_code(monkeypatch):
    force("blocks", monkeypatch)
    gene = "species Made = 0, $R = 1; -> Made; 3 * R / (1 + R)"

    def templates(genes):
        laws = (
            f"species M{g} = 1, P{g} = 9; -> P{g}; 5; P{g} -> ; P{g}\n"
            f"make{g}: -> M{g}; piecewise({g + 20}, P{g} < {g + 50}, 1) / ({g + 80} + P{g}^2)"
            for g in range(genes)
        )
        model = converted("\n".join([gene, *laws]), system_size=1, only=["Made"])
        generated = model._converted.program(Partition(frozenset(f"make{g}" for g in range(genes))))
        assert generated.has_blocks
        return "".join(generated.model_code).count("if shape ==")

    assert templates(2) == templates(6) > 0
