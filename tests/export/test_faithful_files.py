"""Files that other tools once ran wrongly, or not at all."""

import libsbml
import numpy as np
import pytest

import sbmlmarkov
from tests import peers
from tests.conversion.peer import unit_warnings
from tests.helpers import MODELS, converted, sbml
from tests.statistics import LIMIT, gap_in_means, gap_to

pytestmark = pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")

GENE = "species M = 0, $R = 1; -> M; 4 / (1 + R); M -> ; M"


def ours_at(model, t_end, names, runs=8000):
    start = peers.starting_as_written(model)
    result = start.simulate("ssa", t_end=t_end, points=2, runs=runs, seed=1)
    return np.column_stack([result.counts(name)[:, -1] for name in names])


def test_copasi_does_not_correct_a_pair_twice():
    """With gain 1 and pairing at P (P - 1), the master equation gives the mean of P."""
    model = converted(f"{GENE}; species P = 0, D = 0; => P; 1; 2 P => D; P^2", system_size=1)
    counts = np.arange(30)
    rates = np.diag(np.ones(29), 1) + np.diag((counts * (counts - 1))[2:], -2)
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T, np.ones(30)])
    mean = np.linalg.lstsq(balance, np.eye(31)[-1])[0] @ counts
    theirs = peers.copasi_ssa(model)(20.0, 3000, ["P"])
    assert gap_to(theirs, mean) < LIMIT < gap_to(theirs, 1.15 * mean)


@pytest.mark.parametrize(
    "law", ["8 * X^2 / (4 + X^2)", "8 * X^3 / (8 + X^3)", "piecewise(X^2, M >= 0, 0)"]
)
def test_bngsim_does_not_take_a_power_for_a_falling_factorial(law):
    """Two molecules of X make Y at the rate 4. With X (X - 1) for X^2, it is at most 8/3."""
    text = f"{GENE}; species X = 2, Y = 0; X => ; 0; transcription: => Y; {law}"
    model = converted(text, system_size=1, scheme="concerted", switching_rate=1000)
    theirs = peers.bngsim_ssa(model)(1.0, 500, ["Y"])
    assert gap_to(theirs, 4) < LIMIT < gap_to(theirs, 8 / 3)


def test_copasi_reads_an_amount_that_is_a_volume_times_a_constant():
    text = f"compartment cell = 0.5; species X in cell = level; level = 14; X => ; 0; {GENE}"
    assert peers.copasi_ssa(converted(text, system_size=1))(1.0, 1, ["X"]) == 7


def test_an_event_at_an_instant_fires_in_libroadrunner():
    model = converted(f"{GENE}; species X = 0; X -> ; 0; at (time == 0.37): X = X + 5")
    assert (peers.roadrunner_ssa(model)(30.0, 20, ["X"]) == 5 * model.system_size).all()


def test_what_a_plain_ssa_would_hold_still_is_reported():
    notes = converted(f"{GENE}; dose: => M; 1 + sin(time)", system_size=1).assumptions
    assert any("change between jumps: dose." in note for note in notes)


@pytest.mark.parametrize(
    ("trigger", "is_reported"),
    [("wave > 0.9", True), ("time * (2 - time) > 0.9", True), ("2 * time > M + 1 && M > 3", False)],
)
def test_a_trigger_that_other_samplers_can_miss_is_reported(trigger, is_reported):
    text = f"{GENE}; wave := sin(time); dose: at ({trigger}): M = M + 5"
    notes = converted(text, system_size=1).assumptions
    assert any("not linear in time: dose." in note for note in notes) == is_reported


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trigger", "is_missed"),
    [("x == 0.5", True), ("twice == 1", True), ("x >= 0.5", False), ("flag == 1", False)],
)
def test_an_equality_that_bngsim_steps_over_is_reported(trigger, is_missed):
    text = f"""{GENE}; species X = 0; X -> ; 0; x = 0; x' = 0.7; twice := 2 * x; flag = 0
        at (time == 1): flag = 1; dose: at ({trigger}): X = 7"""
    model = converted(text, system_size=1)
    assert (ours_at(model, 2.0, ["X"], runs=3) == 7).all()
    assert (peers.bngsim_ssa(model)(2.0, 3, ["X"]) == (0 if is_missed else 7)).all()
    notes = [note for note in model.assumptions if "test for equality" in note]
    assert [note.split(": ")[1][:5] for note in notes] == ["dose."] * is_missed


@pytest.mark.parametrize(("size", "is_reported"), [(2.5, True), (3, False), (200.5, False)])
@pytest.mark.parametrize("text", [GENE, GENE.replace("$R", "R")], ids=["boundary", "unchanged"])
def test_an_input_that_bngsim_would_round_is_reported(text, size, is_reported):
    notes = converted(text, system_size=size).assumptions
    assert any("no whole numbers of molecules: R." in note for note in notes) == is_reported


def test_events_keep_counts_whole_in_another_simulator():
    text = f"""{GENE}; species Z = 1, N = 9; Z + N -> ; 0; tick = 1
        at (time >= tick): M = M / 2, Z = Z / 2, N = 0.9 * N, tick = tick + 1"""
    model = converted(text, system_size=1)
    theirs = peers.roadrunner_ssa(model)(60.5, 200, ["M", "Z", "N"])
    assert (theirs % 1 == 0).all() and theirs.min() == 0 and not theirs[:, 1:].any()
    assert any("carries the remainder" in note for note in model.assumptions)


@pytest.mark.parametrize(
    "peer", [peers.roadrunner_ssa, peers.bngsim_ssa_from_net, peers.copasi_ssa]
)
def test_laws_that_are_zero_over_zero_and_fractional_bursts_run_elsewhere(peer):
    text = f"""{GENE}; species m = 0, A = 2, B = 1, C = 0, N = 0
        => m; 0.5; m => ; 0.3 * m + 2 * m / (1 + m)
        A => ; A; B => ; B; => C; 3 * A / (A + B)
        => 2.5 N; 1; N => ; 0.5 * N"""
    model, names = converted(text, system_size=1, skip=["C"]), ["m", "C", "N"]
    ours, theirs = ours_at(model, 5.0, names), peer(model)(5.0, 1500, names)
    assert (theirs % 1 == 0).all()
    assert gap_in_means(ours, theirs).max() < LIMIT < gap_in_means(1.6 * ours, theirs).min()


def test_a_step_whose_divisor_cannot_vanish_gets_no_guard():
    text = """
        species X = 5, Z = 1; K := 0.5 + 2 * Z / (1 + Z)
        => X; 5 / (1 + (X / K)^2) + 0.1; X => ; X; => Z; 1; Z => ; Z
    """
    model = converted(text, system_size=10, only=["X"])
    assert not model.promoter("X").elementary and "piecewise" not in model.to_sbml()
    theirs = peers.roadrunner_ssa(model)(3.0, 400, ["X"])
    assert gap_in_means(ours_at(model, 3.0, ["X"]), theirs).max() < LIMIT


def test_a_threshold_from_a_rule_loads_in_libroadrunner():
    text = """
        species X = 5, Z = 1; K := 2 / (1 + Z^4)
        => X; 5 * X^2 / (K + X^2) + 0.1; X => ; X; => Z; 1; Z => ; Z
    """
    model = converted(text, system_size=5)
    assert set(model.promoter("X").regulators) == {"X", "Z"}
    assert peers.roadrunner_ssa(model)(1.0, 20, ["X"]).min() >= 0


@pytest.mark.parametrize("options", [{}, {"system_size": 7, "scheme": "concerted"}])
@pytest.mark.parametrize("name", ["toggle", "i1_ffl", "repressilator", "nfkb", "p53_mdm2"])
def test_clean_units_stay_clean(name, options):
    assert not unit_warnings((MODELS / f"{name}.xml").read_text())
    written = sbmlmarkov.convert(name, **options).to_sbml()
    assert not unit_warnings(written)
    assert unit_warnings(written.replace('sbml:units="per_item"', 'sbml:units="item"', 1))


def test_new_parameters_have_the_units_of_their_use():
    document = libsbml.readSBMLFromString(sbmlmarkov.convert("toggle").to_sbml())
    model = document.getModel()
    assert model.getParameter("U_switching_rate").getUnits() == "per_minute"
    assert all(parameter.isSetUnits() for parameter in model.getListOfParameters())


def test_the_file_is_derived_from_its_source_and_discrete():
    text = f"""model cell()
        {GENE}
        end
        cell model_entity_is "http://identifiers.org/biomodels.db/BIOMD0000000012"
        cell hasProperty "http://identifiers.org/mamo/MAMO_0000046"
        cell taxon "http://identifiers.org/taxonomy/562"
        cell.sboTerm = 62"""
    source = sbml(text)
    assert "<bqmodel:is>" in source and "MAMO" in source
    document = libsbml.readSBMLFromString(sbmlmarkov.convert(source).to_sbml())
    model = document.getModel()
    terms = {term.getResourceURI(0).split("/")[-1]: term for term in model.getCVTerms()}
    assert terms.keys() == {"BIOMD0000000012", "562"} and model.getSBOTerm() == 63
    assert terms["BIOMD0000000012"].getModelQualifierType() == libsbml.BQM_IS_DERIVED_FROM


def test_the_law_in_an_annotation_of_bioscrape_is_not_passed_on():
    annotation = (
        "<annotation><BioscrapeAnnotation><PropensityType> type=massaction k=1</PropensityType>"
        '</BioscrapeAnnotation><mine xmlns="urn:mine">kept</mine></annotation>'
    )
    source = sbml(GENE).replace("<listOfReactants>", f"{annotation}<listOfReactants>")
    written = sbmlmarkov.convert(source).to_sbml()
    assert "kept" in written and "PropensityType" not in written
