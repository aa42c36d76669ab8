"""Each format is loaded and run by a real tool."""

from functools import cache

import numpy as np
import pytest

import sbmlmarkov
from tests import peers
from tests.helpers import converted
from tests.statistics import LIMIT, gap_between

# Exports start each promoter in one state, and so must the runs that they are compared with.
DIMERS = """
    species M = 2, P = 12, D = 0, t = 3
    -> M; 8 * 3 / (3 + D); M -> ; M
    -> P; 3 * M; P -> ; P
    2 P => D; 0.05 * P^2; D => ; D
    t => ; 0.3 * t
"""
# A bursting mRNA has heavy tails: a few hundred runs understate the error of its variance.
CASES = {
    "dimers": (lambda **options: converted(DIMERS, system_size=1, **options), 4.0, 1000),
    "repressilator": (lambda **options: sbmlmarkov.convert("repressilator", **options), 30.0, 1500),
}


@cache
def case(name):
    build, t_end, runs = CASES[name]
    starts = {p.id: {"initial_state": p.states[0]} for p in build().promoters}
    model = build(promoters=starts)
    result = model.simulate("ssa", t_end=t_end, points=2, runs=4000, seed=1)
    names = [species for species in model.species if species != "t"]
    return model, t_end, runs, names, np.column_stack([result.counts(n)[:, -1] for n in names])


@pytest.mark.filterwarnings("ignore:Some ids are reserved")
@pytest.mark.parametrize("name", ["dimers", pytest.param("repressilator", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "peer",
    [
        peers.roadrunner_ssa,
        peers.roadrunner_ssa_from_antimony,
        peers.bngsim_ssa,
        peers.bngsim_ssa_from_net,
        pytest.param(peers.copasi_ssa, marks=pytest.mark.slow),
        pytest.param(peers.gillespy2_ssa, marks=pytest.mark.slow),
    ],
)
def test_ssa_agrees(name, peer):
    model, t_end, runs, names, ours = case(name)
    theirs = peer(model)(t_end, runs, names)
    assert gap_between(ours, theirs) < LIMIT < gap_between(1.3 * ours, theirs)


def test_a_general_law_goes_into_a_net_file_and_not_into_stochkit():
    model = converted(
        "species M = 20; -> M; 90 / (9 + M); loss: M -> ; 8 * M / (5 + M)",
        system_size=1,
        promoters={"M": {"initial_state": "M0"}},
    )
    ours = model.simulate("ssa", t_end=5, points=2, runs=4000, seed=1)["M"][:, -1:]
    assert gap_between(ours, peers.bngsim_ssa_from_net(model)(5.0, 1000, ["M"])) < LIMIT
    with pytest.raises(sbmlmarkov.UnsupportedSbmlError, match=r"\(loss\).*expand_enzymes=True"):
        model.export("stochkit")


@pytest.mark.parametrize("form", ["stochkit", "bionetgen"])
def test_events_are_refused_by_name(form):
    model = converted("species M = 0; -> M; 9 / (1 + M); M -> ; M; dose: at (time > 1): M = 5")
    with pytest.raises(sbmlmarkov.UnsupportedSbmlError, match=r"events \(dose\)"):
        model.export(form)
    assert "dose:" in model.export("antimony")


def test_arrays_and_graphs():
    model = case("dimers")[0]
    arrays = model.to_arrays()
    column = next(i for i, r in enumerate(model.reactions) if r.reactants == {"P": 2})
    changes = dict(zip(arrays.species, arrays.stoichiometry[:, column], strict=True))
    assert {name: change for name, change in changes.items() if change} == {"P": -2, "D": 1}
    assert arrays.rate_constants[column] == 0.05
    edges = {(a, b): effect for a, b, effect in model.regulatory_graph().edges(data="effect")}
    assert edges == {("M", "D"): "makes", ("D", "M"): "represses"}
    states = model.promoter("M").state_graph({"D": 6})
    assert states["P_M_D0"]["P_M_D1"]["rate"] == pytest.approx(
        2 * states["P_M_D1"]["P_M_D0"]["rate"]
    )


@pytest.mark.parametrize(
    ("events", "form", "element"),
    [
        ("", "matlab", "matlab"),
        ("dose: at (time > 1): M = 5", "stochkit", "dose"),
        ("dose: at (time > 1): M = 5; wash: at (time > 2): M = 0", "bionetgen", ""),
    ],
)
def test_a_refusal_carries_the_one_thing_at_fault(events, form, element):
    model = converted(f"species M = 0; -> M; 9 / (1 + M); M -> ; M; {events}")
    with pytest.raises(sbmlmarkov.SbmlMarkovError) as raised:
        model.export(form)
    assert raised.value.element == element
