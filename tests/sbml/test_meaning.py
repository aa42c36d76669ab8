"""What reading resolves, against values worked out by hand."""

import libsbml
import pytest

from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._network.network import UnitFactor
from sbmlmarkov._network.operators import TIME, symbol
from sbmlmarkov._network.values import initial_values
from sbmlmarkov._sbml.read.network import read_network
from tests.helpers import sbml
from tests.sbml.documents import decay, document, math, with_rules

L2 = (2, 4)


def start(text):
    """Each quantity and each reaction's rate at time 0."""
    network = read_network(text)
    values = initial_values(network)
    return values | {reaction.id: evaluate(reaction.rate, values) for reaction in network.reactions}


def change_of_x(text):
    network = read_network(text)
    return network.changes(network.reactions[0]).get("x", 0)


@pytest.mark.parametrize(
    ("stated", "only_substance", "expected"),
    [
        ("initialAmount", "false", 3),
        ("initialAmount", "true", 6),
        ("initialConcentration", "false", 6),
        ("initialConcentration", "true", 12),
    ],
)
def test_amounts_and_concentrations_in_a_volume_of_two(stated, only_substance, expected):
    values = start(decay(species=f'{stated}="6" hasOnlySubstanceUnits="{only_substance}"'))
    assert (values["x"], values["r"]) == (expected, 5 * expected)


@pytest.mark.parametrize(("level", "expected"), [(L2, 6), ((3, 2), 3)])
def test_only_level_3_has_concentrations_in_a_point(level, expected):
    assert start(decay(level=level, compartment='size="2" spatialDimensions="0"'))["x"] == expected


@pytest.mark.parametrize("level", [(1, 2), (2, 1), (2, 5), (3, 1)])
def test_every_level_gives_the_same_dynamics(level):
    parsed = libsbml.readSBMLFromString(decay(level=L2, reference='stoichiometry="3"'))
    assert parsed.setLevelAndVersion(*level, False)
    text = libsbml.writeSBMLToString(parsed)
    assert (start(text)["r"], change_of_x(text)) == (15, -3)


def test_level_1_formulas_rules_and_fractions():
    text = document(
        '<listOfCompartments><compartment name="c"/></listOfCompartments><listOfSpecies>'
        '<species name="x" compartment="c" initialAmount="100"/></listOfSpecies>'
        '<listOfParameters><parameter name="k" value="1"/></listOfParameters>'
        '<listOfRules><parameterRule name="k" type="rate" formula="sqr(x)"/></listOfRules>'
        '<listOfReactions><reaction name="r"><listOfReactants>'
        '<speciesReference species="x" stoichiometry="3" denominator="2"/></listOfReactants>'
        '<kineticLaw formula="log(x) / log10(x)"/></reaction></listOfReactions>',
        level=(1, 2),
        model='name="m"',
    )
    assert start(text)["r"] == pytest.approx(2.302585092994046)
    assert float(change_of_x(text)) == -1.5
    assert [rule.expression for rule in read_network(text).rate_rules] == [symbol("x") ** 2]


def test_a_local_parameter_shadows_and_gets_an_id_that_is_free():
    local = '<listOfLocalParameters><localParameter id="k" value="7"/></listOfLocalParameters>'
    text = decay().replace("</kineticLaw>", f"{local}</kineticLaw>")
    text = text.replace("<listOfParameters>", '<listOfParameters><parameter id="r_k" value="1"/>')
    values = start(text)
    assert [values[name] for name in ("k", "r_k", "r_k_2", "r")] == [5, 1, 7, 21]
    assert read_network(text).quantities["r_k_2"].local_name == "r.k"


def test_rules_come_in_dependency_order():
    network = read_network(with_rules({"a": "b + c", "b": "2 * c", "c": "x"}))
    assert [rule.variable for rule in network.assignment_rules] == ["c", "b", "a"]


def test_reaction_ids_and_rates_of_change_in_a_growing_compartment():
    model = """compartment c = 2; c' = 3; species x in c = 4; r: 2 x -> ; 5 * x
               flux := r; slope := rateOf(x)"""
    values = start(sbml(model))
    assert (values["flux"], values["slope"]) == (20, (-2 * 20 - 4 * 3) / 2)


def test_the_conversion_factor_of_a_species_overrules_that_of_the_model():
    text = decay(model='conversionFactor="k"', reference='stoichiometry="2"')
    assert change_of_x(text) == -2 * symbol("k")
    text = text.replace("<listOfParameters>", '<listOfParameters><parameter id="f" value="1"/>')
    assert change_of_x(text.replace('id="x"', 'id="x" conversionFactor="f"')) == -2 * symbol("f")


def test_assigned_stoichiometry():
    rules = f'<assignmentRule variable="n">{math("k + time")}</assignmentRule>'
    text = decay(reference='id="n"', rules=rules)
    assert (change_of_x(text), start(text)["n"]) == (-symbol("n"), 5)
    formula = f"><stoichiometryMath>{math('k + time')}</stoichiometryMath></speciesReference>"
    assert (
        change_of_x(decay(level=L2, reference="@").replace("@/>", formula)) == -symbol("k") - TIME
    )


@pytest.mark.parametrize("flag", [True, False])
def test_events(flag):
    options = f"priority = 3, t0 = {flag}, persistent = {not flag}, fromTrigger = {flag}"
    options = options.replace("True", "true").replace("False", "false")
    (event,) = read_network(sbml(f"k = 1; e: at 2 after time > k, {options}: k = 4")).events
    flags = (event.initially_true, event.persistent, event.values_from_trigger_time)
    assert (event.delay, event.priority, flags) == (2, 3, (flag, not flag, flag))
    assert [(rule.variable, rule.expression) for rule in event.assignments] == [("k", 4)]
    assert [evaluate(event.trigger, {"k": 1, TIME.name: time}) for time in (1, 2)] == [0, 1]


@pytest.mark.parametrize(
    ("options", "rate", "change", "sentence"),
    [
        ({"compartment": ""}, 30, -1, "No size is given for compartment c"),
        ({"compartment": 'size="NaN"'}, 30, -1, "No size is given for compartment c"),
        ({"reference": ""}, 15, -1, "stoichiometry is missing in reaction r"),
        ({"reference": 'stoichiometry="NaN"'}, 15, -1, "stoichiometry is missing in reaction r"),
        ({"species": "", "level": L2}, 0, -1, "No initial amount is given for species x"),
        ({"species": 'initialAmount="6" boundaryCondition="0"'}, 15, -1, "hasOnlySubstanceUnits"),
        ({"species": 'initialAmount="6" hasOnlySubstanceUnits="0"'}, 15, -1, "boundaryCondition"),
        ({"species": 'initialAmount="6" constant="true"', "level": L2}, 15, 0, "declared constant"),
        ({"parameter": "", "law": "x"}, 3, -1, "No value is given for parameter k"),
        ({"rules": '<assignmentRule variable="k"/>'}, 15, -1, "k has no formula"),
        ({"rules": f'<assignmentRule variable="k">{math("")}</assignmentRule>'}, 15, -1, "formula"),
        ({"law": None, "rules": f'<rateRule variable="k">{math("1")}</rateRule>'}, 0, -1, "law"),
        ({"after": "<listOfConstraints><constraint/></listOfConstraints>"}, 15, -1, "constraints"),
    ],
)
def test_each_gap_is_filled_and_reported(options, rate, change, sentence):
    text = decay(**options)
    (assumption,) = read_network(text).assumptions
    assert sentence in assumption
    assert (start(text)["r"], change_of_x(text)) == (rate, change)


def test_a_complete_model_needs_no_assumption():
    assert read_network(decay()).assumptions == ()


def test_only_older_levels_have_default_units():
    assert read_network(decay()).units.substance == ""
    units = read_network(decay(level=L2)).units
    assert (units.substance, units.volume, units.time) == ("mole", "litre", "second")
    nanomole = (
        '<listOfUnitDefinitions><unitDefinition id="substance"><listOfUnits>'
        '<unit kind="mole" scale="-9"/></listOfUnits></unitDefinition></listOfUnitDefinitions>'
    )
    units = read_network(decay(level=L2, before=nanomole)).units
    assert units.factors(units.extent) == (UnitFactor("mole", scale=-9),)


@pytest.mark.parametrize(
    "name", ["lambda", "E", "I", "N", "S", "beta", "numba", "t", "time", "pi", "nan", "exp", "_"]
)
def test_an_id_is_only_a_label(name):
    text = with_rules({"y": "x * x + time"}, x=3).replace(" x ", name).replace('"x"', f'"{name}"')
    assert start(text) == {TIME.name: 0, name: 3, "y": 9}
