"""Promoters whose independent groups of sites stay separate chains."""

import itertools
import math

import numpy as np
import pytest
import roadrunner
from hypothesis import given, settings
from hypothesis import strategies as st

import sbmlmarkov
from sbmlmarkov._conversion.chains import design
from sbmlmarkov._detection import candidates
from tests.helpers import converted
from tests.runtime import reference
from tests.runtime.forms import force
from tests.statistics import LIMIT, gap_between, gap_to

FORMS = {
    "AND": lambda h: "V * " + " * ".join(h),
    "NOR": lambda h: "V * " + " * ".join(f"(1 - {one})" for one in h),
    "OR": lambda h: "V * (1 - " + " * ".join(f"(1 - {one})" for one in h) + ")",
    "leaky": lambda h: "1 + V * " + " * ".join(f"(0.5 + {one})" for one in h),
    "sum": lambda h: "V * (" + " + ".join(h) + ")",
    "sum, repressed": lambda h: "V * (" + " + ".join(h[1:]) + f") * (1 - {h[0]})",
    "shared factor": lambda h: " + ".join(f"V * {one} * K0 / (K0 + R0)" for one in h[1:]),
}


def gene(form, count, n=1):
    """A gene with `count` constant regulators, at 0.5 to about 2 times their thresholds."""
    hills = [f"R{i}^{n} / (K{i}^{n} + R{i}^{n})" for i in range(count)]
    inputs = "\n".join(f"species $R{i} = {10 + 3 * i}; K{i} = 20" for i in range(count))
    law = FORMS[form](hills)
    return f"species M = 0; transcription: -> M; {law}; M -> ; M; V = 30\n{inputs}"


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("form", FORMS)
def test_twelve_regulators_keep_the_curve(form, n):
    model = converted(gene(form, 12, n), system_size=1)
    (promoter,) = model.promoters
    assert len(promoter.chains) == 12 and len(promoter.states) <= 12 * (n + 1)
    assert promoter.curve_error < (1e-9 if n == 1 else 0.01)
    assert promoter.elementary == (form in ("sum", "shared factor"))
    assert promoter.logic == form or not form.isupper()
    assert any("are compact" in sentence for sentence in model.assumptions)
    source, written = roadrunner.RoadRunner(sbmlmarkov.load(model).to_sbml()), model.to_sbml()
    assert "compact" in written
    wanted = source.simulate(0, 20, 2, ["M"])[-1, 0]
    found = roadrunner.RoadRunner(written).simulate(0, 20, 2, ["M"])[-1, 0]
    assert found == pytest.approx(wanted, rel=0.01)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.sampled_from(list(FORMS)), st.sampled_from([1, 2, 1.5]), st.booleans())
def test_separate_chains_have_the_noise_of_the_joint_one(form, n, has_chromatin):
    """The joint chain's figures come from a linear solve, and the others from their modes."""
    chromatin = (
        {"M": {"chromatin": {"opening_rate": 2, "closing_rate": 1}}} if has_chromatin else {}
    )
    options = {"system_size": 1, "switching_rate": 3, "promoters": chromatin}
    scheme = "concerted" if n == 1.5 else "elementary"
    joint, apart = (
        converted(gene(form, 3, n), compact=compact, scheme=scheme, **options).promoters[0]
        for compact in (False, True)
    )
    assert (len(joint.chains), len(apart.chains)) == (1, 3 + has_chromatin)
    assert (joint.regulators, joint.sites) == (apart.regulators, apart.sites)
    # A ladder's rare states may take their activities from other ends, and a leak is no burst.
    assert apart.added_cv == pytest.approx(joint.added_cv, rel=0.02 if n == 2 else 1e-4)
    if form != "leaky":
        assert apart.burst_size == pytest.approx(joint.burst_size, rel=0.02 if n == 2 else 1e-4)


def and_moments(count, rate, synthesis=30.0):
    """The mean and variance of M behind an AND gate, from the sum over all subsets of sites."""
    u = (10 + 3 * np.arange(count)) / 20
    mean, variance = synthesis * np.prod(u / (1 + u)), 0.0
    for chosen in itertools.product((False, True), repeat=count):
        if any(chosen):
            own = u[list(chosen)]
            variance += mean**2 * np.prod(1 / own) / (1 + rate * (1 + own).sum())
    return mean, mean + variance


@pytest.mark.slow
def test_an_and_gate_of_ten_has_its_exact_moments(monkeypatch):
    force("tabled", monkeypatch)
    model = converted(gene("AND", 10) + "\nV = 3000", system_size=1, switching_rate=2)
    result = model.simulate("ssa", t_end=10, points=2, runs=20_000, seed=1)
    counts, (mean, variance) = result["M"][:, -1], and_moments(10, 2, 3000)
    assert gap_to(counts, mean, variance) < LIMIT < gap_to(counts, *and_moments(10, 4, 3000))
    assert model.promoters[0].added_cv == pytest.approx(math.sqrt(variance - mean) / mean, rel=0.05)
    assert result.occupancy("M")[-1].reshape(10, 2).sum(axis=1) == pytest.approx(1)
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="is compact, so it is in 10 states"):
        result.state_path("M")
    stays = model.simulate("ssa", t_end=2000, points=2, seed=1).dwell_times("M")
    assert gap_to(stays["P_M_R3_1"], 0.5, 0.25) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize(("method", "form"), [("ssa", "straight"), ("hybrid", "blocks")])
def test_an_or_gate_agrees_with_the_reference_on_its_joint_chain(method, form, monkeypatch):
    force(form, monkeypatch)
    text = gene("OR", 3) + "\nspecies P = 0; -> P; 3 * M; P -> ; P\n"
    text = text.replace("R2^1", "P").replace("species $R2 = 16;", "")
    joint, apart = (
        converted(text, system_size=1, switching_rate=1, compact=compact, promoters={"M": start})
        for compact, start in [
            (False, {"initial_state": "P0_R0_0_R1_0"}),
            (True, {"initial_state": "P0"}),
        ]
    )
    arrays, states = joint.to_arrays(), joint.promoters[0].states
    if method == "ssa":
        wanted = reference.direct_method(arrays, 3.0, 4000, 1)
    else:
        wanted = reference.jumps_and_flow(arrays, states, 3.0, 4000, 1, bound=200)
    wanted = np.column_stack([wanted["M"], wanted["P"]])
    for rate, agrees in ((1, True), (2, False)):
        parameters = {apart.promoters[0].switching_rate_id: rate}
        result = apart.simulate(method, t_end=3, points=2, runs=4000, seed=2, parameters=parameters)
        found = np.column_stack([result["M"][:, -1], result["P"][:, -1]])
        assert (gap_between(found, wanted) < LIMIT) == agrees


def test_small_products_stay_mass_action_until_the_model_has_too_many(monkeypatch):
    (promoter,) = converted(gene("AND", 4), system_size=1).promoters
    assert promoter.elementary and promoter.chains == (promoter.states,)
    for module in (design, candidates):
        monkeypatch.setattr(module, "MOST_JOINT_REACTIONS", 50)
    assert len(converted(gene("AND", 4), system_size=1).promoters[0].chains) == 4
    assert (
        converted(gene("AND", 4), system_size=1, require_mass_action=True).promoters[0].elementary
    )
    copies = {"M": {"copies": 2}}
    (promoter,) = converted(gene("AND", 4), system_size=1, promoters=copies).promoters
    assert len(promoter.states) == 16 and promoter.curve_error < 1e-9


def test_ladders_can_make_a_promoter_compact():
    (promoter,) = converted(gene("leaky", 4, 2.5), system_size=1).promoters
    assert len(promoter.chains) == 4 and promoter.curve_error < 0.01


@pytest.mark.parametrize("logic", ["AND", "OR"])
def test_a_logic_from_the_config_can_have_many_inputs(logic):
    sites = {f"R{i}": {"sites": 1} for i in range(10)}
    promoters = {"M": {"logic": logic, "regulators": sites}}
    (promoter,) = converted(gene(logic, 10), system_size=1, promoters=promoters).promoters
    assert len(promoter.chains) == 10 and promoter.curve_error < 1e-9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"require_mass_action": True}, "not mass action of order 2 or less: transcription"),
        ({"promoters": {"M": {"copies": 3}}}, "3 gene copies would need one chain of 1,024 states"),
    ],
)
def test_what_needs_the_joint_states_is_refused(options, message):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
        converted(gene("AND", 10), system_size=1, **options)
