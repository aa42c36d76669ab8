"""Runs that go on from a final state, against runs that were never cut and against closed forms."""

import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import sbmlmarkov
from tests.helpers import converted, sbml, telegraph, telegraph_sbml
from tests.statistics import LIMIT, gap_between, gap_to

# At time 1.5 the division is pending, and it will draw which molecules stay.
EVERYTHING = """
    species M = 20, P = 30, $A = 50
    make: -> M; 40 * A / (K + A); M -> ; M
    -> P; k * delay(M, lag); P -> ; P
    K = 50; k = 2; lag = 0.7; light = 1
    dose: at time > 1.5: A = 100
    division: at 1 after time > 1, fromTrigger = false: M = M / 2
    dusk: at P > 45: light = light + 1
"""
TIMES = np.arange(1, 13) / 4
slow = pytest.mark.slow


@cache
def everything():
    return converted(EVERYTHING, system_size=1, switching_rate=2)


def cut_and_whole(method, cut, **options):
    """The samples after the time with the index `cut`: of continued runs, and of uncut ones."""
    seeded = {} if method in ("ode", "mean-field") else {"runs": 20, "seed": 4}
    whole = everything().simulate(method, times=TIMES, **seeded, **options)
    first = everything().simulate(method, t_end=TIMES[cut], points=2, **seeded, **options)
    state = pickle.loads(pickle.dumps(first.final_state))
    later = everything().simulate(method, times=TIMES[cut:], start=state, **options)
    return (np.array([r[name][:, cut - 12 :] for name in whole.ids]) for r in (later, whole))


@seed(1)
@settings(max_examples=11, deadline=None, database=None)
@given(st.integers(0, 10))
def test_ssa_cut_in_two_is_the_same_run(cut):
    later, whole = cut_and_whole("ssa", cut)
    assert np.array_equal(later, whole)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("ode", {}),
        ("mean-field", {}),
        ("auto", {}),
        pytest.param("hybrid", {}, marks=slow),
        pytest.param("stepped", {"dt": 0.03}, marks=slow),
        pytest.param("multiscale", {"discrete": ["M"], "langevin": True, "dt": 0.03}, marks=slow),
    ],
)
def test_a_flow_cut_in_two_is_the_same_run(method, options):
    for cut in (1, 3, 5, 7):
        later, whole = cut_and_whole(method, cut, **options)
        assert later == pytest.approx(whole, rel=1e-6, abs=1e-8)


def test_a_new_seed_gives_other_runs_of_the_same_process():
    model, options = everything(), {"times": [1.6, 2.1, 3], "runs": 4000}
    first = model.simulate("ssa", t_end=1.5, points=2, runs=4000, seed=1)
    same, other = (model.simulate("ssa", start=first, seed=s, **options) for s in (None, 2))
    whole = model.simulate("ssa", seed=3, **options)
    assert (same.seed, other.seed) == (1, 2) and (same["M"] != other["M"]).mean() > 0.5
    for name in ("M", "P", "light"):
        assert gap_between(other[name], whole[name]) < LIMIT
    # Without its pending event and its past, a run is another one.
    levels = {name: first.final_state[name] for name in ("M", "P")}
    afresh = model.simulate("ssa", times=[0.1, 0.6, 1.5], seed=2, parameters=levels | {"A": 100})
    assert gap_between(afresh["M"], whole["M"]) > LIMIT


@pytest.mark.parametrize("method", ["ssa", "hybrid"])
def test_settled_cells_answer_an_inducer_as_the_closed_form(method, tmp_path):
    """On at A / 50 and off at 1, so the gene's activity goes from 1/2 to 4/5 at the rate 5."""
    model, times = telegraph(100), np.array([0.1, 0.5, 1, 3])
    model.simulate(method, t_end=20, points=2, runs=8000, seed=1).save(tmp_path / "settled.npz")
    options = {"times": 20 + times, "start": tmp_path / "settled.npz"}
    induced = model.simulate(method, parameters={"A": 200}, **options)
    mean = 80 - 37.5 * np.exp(-times) + 7.5 * np.exp(-5 * times)
    assert gap_to(induced["M"], mean) < LIMIT < gap_to(model.simulate(method, **options)["M"], mean)
    later = model.simulate(method, times=[40], start=induced)
    assert later.parameters == {"A": 200} and gap_to(later["M"], 80) < LIMIT


def test_each_cell_keeps_its_promoter_and_its_own_values():
    model, rates = telegraph(100, 1e-9), np.linspace(10, 100, 16)
    first = model.simulate("ssa", t_end=1, seed=1, parameters={"Vmax": rates})
    later = model.simulate("ssa", t_end=2, start=first, seed=2, parameters={"M": 7})
    assert (later.state_path("M") == first.state_path("M")[:, :1]).all()
    assert len(np.unique(later.state_path("M"))) == 2
    assert np.array_equal(later["Vmax"][:, -1], rates) and (later["M"][:, 0] == 7).all()


@pytest.mark.parametrize("method", ["ode", "mean-field"])
def test_a_settled_solution_is_copied_to_all_cells(method):
    model = sbmlmarkov.convert(telegraph_sbml(41), system_size=1, switching_rate=1)
    settled = model.simulate(method, t_end=40, parameters={"A": 150})
    cells = model.simulate("ssa", times=[40, 41], start=settled, runs=8000, seed=1)
    assert gap_to(cells["M"], 41 * 0.75) < LIMIT < gap_to(cells["M"], 41 * 0.5)
    assert gap_to(cells.state_path("M"), 0.75, 0.75 * 0.25) < LIMIT


def test_each_cell_can_go_on_as_an_ode():
    model = telegraph(100)
    cells = model.simulate("ssa", t_end=5, runs=16, seed=1)
    solved = model.simulate("ode", times=[6], start=cells)
    assert solved["M"][:, 0] == pytest.approx(50 + (cells["M"][:, -1] - 50) / np.e)
    assert solved.to_pandas()["run"].tolist() == list(range(16))


@pytest.mark.parametrize(
    ("before", "after"), [("mean-field", "ssa"), pytest.param("ssa", "hybrid", marks=slow)]
)
def test_another_method_takes_over_the_past_and_the_pending_events(before, after):
    model, times = everything(), [1.8, 2.2, 3]
    options = {} if before == "mean-field" else {"runs": 4000, "seed": 1}
    first = model.simulate(before, t_end=1.5, points=2, **options)
    later = model.simulate(after, times=times, start=first, runs=4000, seed=2)
    mean = model.simulate("mean-field", times=times)
    for name in ("M", "P"):
        assert gap_to(later[name], mean[name]) < LIMIT < gap_to(later[name], 1.05 * mean[name])


@pytest.mark.parametrize("method", ["ode", "mean-field"])
def test_a_changed_value_acts_as_an_event_would(method):
    text = """
        compartment cell = 2; species X in cell = 3, Y in cell = 1, G in cell = 0
        -> G; cell / (1 + G); G -> ; cell * G
        -> X; cell * delay(k * Y, 1); X -> ; cell * X; Y -> ; 0.1 * cell * Y; k = 2
    """
    with_event = converted(f"{text}; at time >= 2: cell = 5, k = 6, X = 4 * 5 / 2", system_size=7)
    model, times = converted(text, system_size=7), [2, 2.5, 3.5, 5]
    changes = {"cell": 5, "k": 6, "X": 4}
    later = model.simulate(
        method, times=times, start=model.simulate(method, t_end=2), parameters=changes
    )
    for name in ("X", "Y"):
        assert later[name] == pytest.approx(
            with_event.simulate(method, times=times)[name], rel=1e-6
        )


@pytest.mark.parametrize("method", ["ode", "mean-field"])
def test_a_change_leaves_what_was_captured_at_time_0_and_the_amounts_of_inputs(method):
    text = """
        compartment cell = 2; species M in cell = k, $B in cell = 3; k = 10; basal = M
        make: -> M; cell * k * B / (3 + B); M -> ; cell * M; doubled := 2 * k * M; first = doubled
    """
    options = {"system_size": 7, "switching_rate": 2}
    model = converted(text, **options)
    with_event = converted(f"{text}; at time >= 2: cell = 4, k = 30", **options)
    first = model.simulate(method, t_end=2)
    changed = model.simulate(method, t_end=3, start=first, parameters={"cell": 4, "k": 30})
    later, wanted = (
        model.simulate(method, times=[4], start=changed),
        with_event.simulate(method, times=[4]),
    )
    for name in ("basal", "first", "B", "M", "make"):
        assert later[name] == pytest.approx(wanted[name], rel=1e-6), name


def test_values_that_are_given_again_change_nothing():
    model = sbmlmarkov.convert(telegraph_sbml(100), system_size=3, switching_rate=1)
    options = {"runs": 16, "seed": 1, "parameters": {"A": 70, "K": np.arange(1, 17)}}
    whole, first = (model.simulate("ssa", times=[time], **options) for time in (2, 1))
    assert np.array_equal(model.simulate("ssa", times=[2], start=first, **options)["M"], whole["M"])


@pytest.mark.slow
def test_a_state_keeps_the_past_for_a_lag_that_an_event_will_lengthen():
    model = sbmlmarkov.load(
        sbml("x = 0; x' = cos(20 * time); y := delay(x, lag); lag = 0.1; at time > 50: lag = 30")
    )
    later = model.simulate("ode", times=[51], start=model.simulate("ode", t_end=49))
    assert later["y"][0, 0] == pytest.approx(np.sin(20 * 21) / 20, abs=1e-5)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("E: at M < 0.5: P = 1", "E: at M > 0.5: P = 1"),
        ("-> P; delay(M, 1)", "-> P; delay(M, 0.5)"),
        ("-> P; piecewise(1, time > 5, 0)", "-> P; piecewise(2, time > 5, 0)"),
        ("E: at 2 after M < 0.5: P = 1", "E: at 2 after M < 0.5, persistent = false: P = 1"),
        ("P' = M", "P := M"),
    ],
)
def test_models_that_differ_a_little_are_told_apart(one, other):
    first, second = (
        sbmlmarkov.load(sbml(f"species M = 1, P = 0; M -> ; M; {t}")) for t in (one, other)
    )
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="from another model"):
        second.simulate("ode", t_end=4, start=first.simulate("ode", t_end=2))


def test_other_switching_rates_get_a_warning():
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match=r"another conversion.* is 1\. .* with 5"):
        telegraph(100, 5).simulate("ssa", t_end=2, start=settled())


def test_an_original_model_keeps_the_size_of_its_state():
    model = sbmlmarkov.load(telegraph_sbml(100))
    first = model.simulate("ssa", t_end=1, seed=1, system_size=3)
    later = model.simulate("ssa", t_end=2, start=first)
    assert later.system_size == 3 and later["M"][0, 0] == first["M"][0, -1]


def test_a_value_that_only_the_start_reads_gets_a_warning():
    model = sbmlmarkov.load(sbml("X0 = 2; species X = X0; X -> ; X"))
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="Nothing reads X0 after time 0"):
        model.simulate("ode", t_end=2, start=model.simulate("ode", t_end=1), parameters={"X0": 5})


def settled(model=None, method="ssa", **options):
    runs = {"runs": 16, "seed": 1} if method == "ssa" else {}
    return (model or telegraph(100)).simulate(method, t_end=1.5, **runs, **options)


def other_law():
    return sbmlmarkov.load(sbml("species M = 50, $A = 50; K = 50; Vmax = 100; d = 1\n" + LAWS))


LAWS = "transcription: -> M; Vmax * A / (K + A); decay: M -> ; d * M * M"
REFUSALS = {
    "another model, which lacks 'M'": lambda: {"start": settled(sbmlmarkov.load("toggle"), "ode")},
    "in which 'M' is different": lambda: {"start": settled(telegraph(80))},
    "the rate of 'decay' is different": lambda: {"start": settled(other_law(), "ode")},
    "a unit of 'M' is 2 molecules and not 1.*system_size=2": lambda: {
        "start": settled(sbmlmarkov.convert(telegraph_sbml(100), system_size=2), "mean-field")
    },
    "the promoter M has 2 copies": lambda: {
        "start": settled(
            sbmlmarkov.convert(telegraph_sbml(100), system_size=1, promoters={"M": {"copies": 2}}),
            "mean-field",
        )
    },
    "'default_compartment' leaves 'M' without": lambda: {"parameters": {"default_compartment": 0}},
    r"t_end=1 is not after .* 1\.5.* give 2\.5": lambda: {"start": settled(), "t_end": 1},
    "begins at 1, but the runs start at time 1.5": lambda: {"start": settled(), "times": [1, 3]},
    "has 16 runs, but runs=1 asks for 1": lambda: {"start": settled(), "runs": 1},
    "'K' has values for 2 runs, but the state": lambda: {
        "start": settled(),
        "parameters": {"K": [1, 2]},
    },
    "no final state.*statistics_only": lambda: {"start": settled(statistics_only=True)},
    "Initial values go in `parameters`": lambda: {"start": {"M": 3}},
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(message):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
        telegraph(100).simulate("ssa", **{"t_end": 3} | REFUSALS[message]())


def test_a_past_that_was_not_kept_is_refused():
    first = everything().simulate("ssa", t_end=3, runs=16, seed=1)
    with pytest.raises(sbmlmarkov.SimulationError, match=r"grown to 2,.*length from time 0"):
        everything().simulate("ssa", t_end=4, start=first, parameters={"lag": 2})
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=r"the past .* in other units"):
        everything().simulate("ode", t_end=4, start=first)
