"""Faults that users of other simulators have met. Those of reading are in `tests/sbml`."""

from functools import cache

import numpy as np
import pytest

import sbmlmarkov
from tests.helpers import converted, sbml
from tests.sbml.documents import decay
from tests.statistics import LIMIT, gap_to

pytestmark = pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")

CASES = """
    compartment big = 4, plain = 1
    species lone in plain = 1, pair in plain = 0, drained in plain = 3, fraction in plain = 0.3
    species A in plain = 20, B in plain = 20, C in plain = 20, D in plain = 20
    species diluted in big = 0; substanceOnly species whole in big = 0
    2 lone => pair; 10 * lone^2
    drained => ; 5
    fraction => ; 5 * fraction
    A -> B; A - B
    C -> D; 100 * (C - D) / (10 + C + D)
    => diluted; 40; diluted => ; 4 * diluted
    => whole; 40; whole => ; whole
"""


@cache
def cases():
    model = sbmlmarkov.load(sbml(CASES))
    return model.simulate("ssa", t_end=10, points=11, runs=4000, seed=1, system_size=1)


def test_a_pair_needs_two_molecules():
    assert (cases()["lone"] == 1).all()


@pytest.mark.slow
def test_a_pair_of_nothing_waits_for_ever():
    """Its hazard 0 (0 - 1) is minus zero, and a wait divided by that lies in the past."""
    model = sbmlmarkov.load(sbml("species X = 2; 2 X => ; 10 * X^2"))
    for runs in (1, 16):
        result = model.simulate("ssa", t_end=10, points=3, runs=runs, seed=1, system_size=1)
        assert (result["X"] == [2, 0, 0]).all()


def test_a_constant_drain_stops_at_zero():
    assert cases()["drained"].min() == cases()["drained"][:, -1].max() == 0


def test_laws_that_change_for_whole_molecules_are_reported():
    text = "species X = 9, Y = 9; pairing: 2 X => ; X^2; drain: Y => ; 1; decay: Y => ; Y"
    notes = converted(text, system_size=1).assumptions
    assert any("X (X - 1)" in note and note.endswith(": pairing.") for note in notes)
    assert any("runs out" in note and note.endswith(": drain.") for note in notes)


def test_a_fraction_of_a_molecule_is_rounded_and_reported():
    assert set(cases()["fraction"].ravel()) == {0, 1}
    assert gap_to(cases()["fraction"][:, 0], 0.3) < LIMIT
    assert any("rounds" in note and "fraction" in note for note in cases().assumptions)
    with pytest.warns(
        sbmlmarkov.SbmlMarkovWarning, match=r"without a molecule of fraction \(0.3\)"
    ):
        sbmlmarkov.load(sbml(CASES)).simulate("ssa", t_end=1, runs=4, system_size=1)


@pytest.mark.parametrize("name", ["A", "C"])
def test_a_reversible_law_keeps_its_noise_at_equilibrium(name):
    counts = cases()[name][:, -1]
    assert gap_to(counts, 20, 10) < LIMIT < gap_to(counts, 20, 0)


@pytest.mark.parametrize(("name", "shown"), [("diluted", 10), ("whole", 40)])
def test_volumes_and_amounts(name, shown):
    result = cases()
    assert gap_to(result.counts(name)[:, -1], 40, 40) < LIMIT
    assert gap_to(result[name][:, -1], shown) < LIMIT
    assert np.array_equal(result.concentration(name), result.amount(name) / 4)


IN_MOLES = """
    unit substance = 1e-9 mole; unit volume = litre
    compartment cell = {volume}; species x in cell = 0
    => x; cell * 100; x => ; cell * x
"""


def test_moles_become_molecules_by_their_unit():
    model = sbmlmarkov.load(sbml(IN_MOLES.format(volume=1e-15)))
    result = model.simulate("ssa", t_end=10, points=2, runs=4000, seed=1)
    assert result.system_size == pytest.approx(6.02214076e14)
    assert gap_to(result.counts("x")[:, -1], 60.22, 60.22) < LIMIT
    assert gap_to(result["x"][:, -1], 100) < LIMIT
    assert "6.02214e+14 molecules" in " ".join(result.assumptions)


def test_too_many_molecules_name_the_species_and_the_option():
    model = sbmlmarkov.load(sbml(IN_MOLES.format(volume=1)))
    with pytest.raises(sbmlmarkov.SimulationError, match=r"'x'.*system size"):
        model.simulate("ssa", t_end=1, runs=4, system_size=6e23, parameters={"x": 1})
    with pytest.raises(sbmlmarkov.SimulationError, match=r"never end.*'x'.*system_size"):
        model.simulate("ssa", t_end=1, runs=4, system_size=6e14)


@pytest.mark.slow
def test_no_state_is_negative_or_nan_in_a_large_ensemble_with_a_fractional_power():
    text = """
        species u = 0, v = 0
        -> u; 30 / (1 + v^2.5); u -> ; 5 * u
        -> v; 20 / (1 + u^0.5); v -> ; 5 * v
    """
    model = converted(text, system_size=1, switching_rate=0.2, scheme="concerted")
    result = model.simulate("hybrid", t_end=20, points=41, runs=20_000, seed=1)
    for name in "uv":
        assert result[name].min() >= 0 and result[name][:, 1:].min() < 1e-6


def test_ids_are_labels():
    names = ["RR", "N", "beta", "lambda", "k", "np", "p", "x", "t", "numba", "E", "I", "job"]
    text = "".join(f"species s{i}_ = {i}; s{i}_ => ; s{i}_\n" for i in range(len(names)))
    document = sbml(text)
    for index, name in enumerate(names):
        document = document.replace(f'"s{index}_"', f'"{name}"').replace(
            f" s{index}_ ", f" {name} "
        )
    model = sbmlmarkov.load(document)
    solved = model.simulate("ode", t_end=1, points=2)
    drawn = model.simulate("ssa", t_end=1, points=2, runs=2000, seed=1, system_size=1)
    for index, name in enumerate(names):
        assert solved[name][0, -1] == pytest.approx(index / np.e)
        assert gap_to(drawn[name][:, -1], index / np.e) < LIMIT


def test_local_parameters_can_be_set_one_by_one():
    local = '<listOfLocalParameters><localParameter id="k" value="2"/></listOfLocalParameters>'
    model = sbmlmarkov.load(decay().replace("</kineticLaw>", f"{local}</kineticLaw>"))

    def rate(**parameters):
        return model.simulate("ode", t_end=1, parameters=parameters)["r"][0, 0]

    assert (rate(), rate(k=7), rate(r_k=7), rate(**{"r.k": 7})) == (6, 6, 21, 21)


def test_a_rule_is_resolved_inside_a_rate_rule():
    model = sbmlmarkov.load(sbml("x = 1; x' = -a; a := 2 * b; b := x"))
    assert model.simulate("ode", t_end=1)["x"][0, -1] == pytest.approx(np.exp(-2))


def test_a_model_of_rate_rules_has_gains_and_losses():
    model = sbmlmarkov.load(sbml("species x = 0; x' = 30 - x"))
    result = model.simulate("ssa", t_end=10, points=2, runs=4000, seed=1, system_size=1)
    assert gap_to(result["x"][:, -1], 30, 30) < LIMIT < gap_to(result["x"][:, -1], 30, 0)
