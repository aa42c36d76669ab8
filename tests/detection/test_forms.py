"""Each way of writing a promoter, with libRoadRunner's value of the source law as the reference."""

from dataclasses import replace

import numpy as np
import pytest
import roadrunner
from sympy import Symbol, symbols

from sbmlmarkov._detection.find import find_regulation
from sbmlmarkov._detection.regulation import RegulatorKind
from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._network.network import Parameter, Rule
from sbmlmarkov._network.operators import TIME
from sbmlmarkov._network.values import initial_values
from sbmlmarkov._sbml.read.network import read_network
from tests.detection.helpers import find, model_text, network_of, stationary_rate

V, b, d, K, P, x = symbols("V b d K P x")
UP, DOWN = "x^n/(K^n + x^n)", "J^m/(J^m + y^m)"
ALSO_UP = "y^m/(J^m + y^m)"

# name: law and any other statements, states of each group, logic
FORMS = {
    "activator": (f"V*{UP}", [2], "activator"),
    "repressor": ("V/(1 + (x/K)^n)", [2], "repressor"),
    "leak": (f"b + V*{UP}", [2], "activator"),
    "product": (f"V*{UP}*{ALSO_UP}", [2, 2], "AND"),
    "product with a repressor": (f"V*{UP}*{DOWN}", [2, 2], "AND-NOT"),
    "two repressors": (f"V/(1 + x/K)*{DOWN}", [2, 2], "NOR"),
    "sum": (f"V*{UP} + W*{ALSO_UP}", [2, 2], "OR"),
    "sum with a repressor": (f"V*{UP} + W*{DOWN}", [2, 2], "OR-NOT"),
    "probabilistic or": (f"V*(1 - (1 - {UP})*(1 - {ALSO_UP}))", [2, 2], "OR"),
    "not both": (f"V*(1 - {UP}*{ALSO_UP})", [2, 2], "NAND"),
    "one minus": (f"V*(1 - {UP})", [2], "repressor"),
    "one minus, on itself": ("V - V*P^n/(K^n + P^n)", [2], "repressor"),
    "partial repression of itself": ("V*(1 - b*P/(K + P))", [2], "repressor"),
    "two partial repressors": (f"V*(1 - b*{UP} - d*{ALSO_UP})", [2, 2], "NAND"),
    "square of a complement": ("V*(1 - x/(K + x))^n", [3], "repressor"),
    "shared denominator": ("V*(x/K)^n/(1 + (x/K)^n + (y/J)^m)", [3], "competitive"),
    "thermodynamic": (
        "(b + b*y/J + W*x/K + V*q*x*y/(K*J))/(1 + x/K + y/J + q*x*y/(K*J))",
        [4],
        "AND",
    ),
    "expanded product": ("V*x*y/(K*J + J*x + K*y + x*y)", [2, 2], "AND"),
    "co-repressor": ("V*x^4/(1 + x^4 + x^4*y^4)", [3], "activator with co-repressor"),
    "identical sites": ("V*x^3/(K + x)^3", [4], "activator"),
    "allosteric": ("V*(1 + x/K)^2/((1 + x/K)^2 + q*(1 + b*x/K)^2)", [3], "activator"),
    "band pass": (f"V*{UP}*J^n/(J^n + x^n)", [2, 2], "general"),
    "of a sum": ("V/(1 + ((x + q*y)/K)^n)", [2], "repressor"),
    "of a plain sum": ("V*(x + y)/(K + x + y)", [3], "competitive"),
    "of a product": ("V*(x*y)^n/(K^n + (x*y)^n)", [2], "activator"),
    "of a root": ("V/(1 + ((x + y - sqrt((x + y)^2 - 4*b*x*y))/K)^n)", [2], "repressor"),
    "of a difference": ("V*(T - x)/(K + T - x)", [2], "repressor"),
    "of a squared difference": ("V/(1 + (x - y)^2)", [2], "general"),
    "nested": ("V*(q*x/(J + x))^n/(K^n + (q*x/(J + x))^n)", [2], "activator"),
    "nested by a rule": ("V*a^n/(K^n + a^n); a := q*x/(J + x)", [2], "activator"),
    "induced": ("V/(1 + (x/(1 + y/J)^1.7)^n)", [2], "repressor"),
    "inhibited binding": ("V*x/(K*(1 + y/J) + x)", [3], "competitive"),
    "light": (
        f"(1 + sin(time))*V*{UP} + b*z*light; light := piecewise(1, time < 3, 0)",
        [2],
        "activator",
    ),
    "time switch": (f"V*{UP}*time^2/(1 + time^2)*(1 + tanh(time - 2))", [2], "activator"),
    "piecewise": (f"piecewise(V*{UP}, z > 1, W*{UP})", [2], "activator"),
    "variant by a flag": (f"piecewise(V*{UP}, L == 0.5, 0) + b", [2], "activator"),
    "variable threshold": ("V*x^n/((K*y)^n + x^n)", [2], "competitive"),
    "threshold by a rule": ("V*x^2/(h + x^2) + b; h := K/(1 + y^4)", [3], "general"),
    "two speeds of approach": (
        f"piecewise(q*gap, gap > 0, d*gap); gap := b + V*{UP} - P",
        [2],
        "activator",
    ),
    "a binding constant of zero": (
        "(b + V*z + W*x)/(1 + i*z + q*x); i = 0",
        [2],
        "repressor",
    ),
    "variable maximum": (f"(V + W*z)*{UP}", [2], "activator"),
    "varying parameter": ("V*s/(K + s); s = 1; s' = -d*s", [2], "activator"),
    "chain of rules": ("V*c; c := W*h; h := u/Z; Z := 1 + u; u := (x/K)^n", [2], "activator"),
    "with decay": (f"V*{UP} - d*P - W*P/(J + P)", [2], "activator"),
    "decay over the denominator": ("(V - d*P*(1 + P/K))/(1 + P/K)", [2], "repressor"),
    "K not raised": ("V*x^n/(K + x^n)", [2], "activator"),
    "fractional": ("V*x^1.37/(K^1.37 + x^1.37)", [2], "activator"),
    "large": ("V/(1 + (x/K)^80)", [2], "repressor"),
    "negative": ("V/(1 + (x/K)^h); h = -2.5", [2], "activator"),
    "inverted": ("V/(1 + (K/x)^n)", [2], "activator"),
    "fractional power of a site": ("V*(x/(K + x))^2.5", [2], "activator"),
    "fractional power of an empty site": ("V/(1 + x/K)^0.6", [2], "repressor"),
    "logistic": ("V/(1 + exp(-q*(x - K)))", [2], "activator"),
    "falling logistic": ("V/(1 + exp(q*(x - K)))", [2], "repressor"),
    "two logistics": ("V/(1 + exp(K - x))/(1 + exp(J - y))", [2, 2], "AND"),
    "tanh": ("V*(1 + tanh((x - K)/J))/2", [2], "activator"),
    "falling tanh": ("V*0.5*(1 - tanh(x - K))", [2], "repressor"),
    "negative activity": (f"V*{UP}*(1 - q*y/(T*T + y))", [2], "activator"),
}


def only_promoter(body):
    [promoter] = find(body).promoters
    return promoter


@pytest.mark.parametrize("law", ["V*(1 - tanh(x - K))", "V*(1 - (1 - x/(K + x))*(1 - y/(K + y)))"])
def test_constants_that_cancel_make_no_gain_and_loss(law):
    """Those would add noise that the source does not have."""
    [promoter] = find_regulation(read_network(model_text(f"R: -> P; {law}"))).promoters
    [output] = promoter.outputs
    assert promoter.remainders == {"R": 0} and len(set(output.activities.values())) == 1


@pytest.mark.parametrize("name", FORMS)
def test_a_form_has_its_states_and_the_rate_of_the_source(name):
    law, states, logic = FORMS[name]
    text = model_text(f"R: -> P; {law}")
    network = read_network(text)
    [promoter] = find_regulation(network).promoters
    assert [len(group.weights) for group in promoter.groups] == states
    assert promoter.logic == logic

    runner = roadrunner.RoadRunner(text)
    random = np.random.default_rng(5)
    for time in (0.0, 1.0, 4.0, 9.0):
        changed = {name: 10 ** random.uniform(-1, 1) for name in ("x", "y", "z", "P", "K", "V")}
        runner.model.setTime(time)
        for identifier, value in changed.items():
            runner[identifier] = value
        values = {name: runner[name] for name in network.quantities} | {TIME.name: time}
        expected = pytest.approx(runner["R"], rel=1e-9, abs=1e-13)
        assert stationary_rate(promoter, "R", values) == expected
        activities = [a for output in promoter.outputs for a in output.activities.values()]
        assert min(evaluate(a, initial_values(network)) for a in activities) >= 0


def test_constants_stay_symbolic_and_the_leak_is_in_both_states():
    promoter = only_promoter(f"R: -> P; b + V*{UP}")
    empty, bound = promoter.groups[0].weights
    assert (empty.coefficient, empty.powers) == (1, ())
    assert bound.coefficient == K**-2
    assert [(regulator.expression, exponent) for regulator, exponent in bound.powers] == [(x, 2)]
    assert promoter.outputs[0].activities == {(0,): b, (1,): V + b}
    assert promoter.remainders == {"R": 0}


def test_two_thresholds_that_happen_to_be_equal_stay_two_sites():
    promoter = only_promoter("R: -> P; V*x/(K + x) + W*x/(J + x); J = 2")
    assert len(promoter.groups) == 2


def test_two_sites_for_one_regulator_get_the_authors_activities():
    promoter = only_promoter(f"R: -> P; V*{UP}*J^n/(J^n + x^n)")
    assert list(promoter.outputs[0].activities.values()) == [V]


def test_equal_groups_of_one_law_stay_independent():
    promoter = only_promoter("R: -> P; V/((1 + x)^2*(1 + 2*x + x^2))")
    assert promoter.outputs[0].groups == (0, 1)


def test_a_rate_rule_keeps_its_decay():
    promoter = only_promoter(f"P' = V*{UP} - d*P")
    assert promoter.producers == promoter.products == ("P",)
    assert promoter.remainders == {"P": -d * P}


def test_synthesis_written_as_a_negative_loss_is_backward():
    promoter = only_promoter(f"R: P -> ; d*P - V*{UP}")
    assert promoter.outputs[0].backward
    assert promoter.remainders == {"R": d * P}
    values = initial_values(network_of(""))
    assert stationary_rate(promoter, "R", values) == pytest.approx(0.4 * 1.2 - 7 * 2.25 / 6.25)


@pytest.mark.parametrize(
    ("reaction", "prefactor"),
    [("$S -> P; S*", "S"), ("S -> S + P; S*", "S"), ("S -> P; ", "1"), ("$S -> P; ", "1")],
)
def test_a_gene_or_a_source_can_be_a_reactant(reaction, prefactor):
    promoter = only_promoter(f"R: {reaction}V*{UP}; S = 1")
    assert str(promoter.outputs[0].prefactor) == prefactor


@pytest.mark.parametrize(
    ("regulator", "kind", "ids"),
    [
        ("x", RegulatorKind.SPECIES, ("x",)),
        ("total", RegulatorKind.POOL, ("x", "y")),
        ("free", RegulatorKind.SIGNAL, ("free",)),
        ("pulse", RegulatorKind.SIGNAL, ("pulse",)),
        ("delay(x, q)", RegulatorKind.SIGNAL, ("x",)),
        ("(x/(J + y))", RegulatorKind.OPAQUE, ("x", "y")),
        ("exp(x)", RegulatorKind.EXPONENTIAL, ("x",)),
    ],
)
def test_kinds_of_regulator(regulator, kind, ids):
    rules = "total := x + 2*y; free := T - x; pulse := exp(-time)"
    promoter = only_promoter(f"R: -> P; V/(1 + ({regulator}/K)^n); {rules}")
    [(found, exponent)] = promoter.groups[0].weights[1].powers
    assert (found.kind, tuple(sorted(found.ids)), exponent) == (kind, ids, 2)


@pytest.mark.parametrize(
    ("law", "effects"),
    [
        ("5*x^2/(h + x^2) + 0.1; h := 2/(1 + z^4)", {"x": "activates", "z": "activates"}),
        ("V/(1 + (x/h)^n); h := b + z/(K + z)", {"x": "represses", "z": "activates"}),
        ("V/(1 + (h/x)^n); h := max(z, b)", {"x": "activates", "z": "represses"}),
    ],
)
def test_a_threshold_is_no_regulator_but_what_moves_it_is(law, effects):
    assert only_promoter(f"R: -> P; {law}").effects == effects


def test_genes_with_one_threshold_keep_their_own_promoters():
    findings = find("A: -> P; V*x/(h + x); B: -> y; W*x/(h + x); h := 2/(1 + z^4)")
    assert [promoter.producers for promoter in findings.promoters] == [("A",), ("B",)]


def test_exponent_ids_include_what_defines_them_and_nothing_of_the_decay():
    promoter = only_promoter("R: -> P; V/(1 + x^h) - d*P^m; h := g + 1; g = n/2")
    assert promoter.exponent_ids == {"h", "g", "n"}


def test_a_regulator_that_could_go_negative_is_reported():
    promoter = only_promoter("R: -> P; V/(1 + (T - x)/K)")
    assert any("never to be negative" in note for note in promoter.notes)
    assert only_promoter("R: -> P; V/(1 + (T + x)/K)").notes == ()


@pytest.mark.parametrize(
    "law", ["V*x", "V - d*P/(K + P)", "V - W*P*x/(K + x)", "V*time/(K + time)", "V/(K + J)"]
)
def test_a_law_with_no_saturating_synthesis_is_not_even_a_near_miss(law):
    findings = find(f"R: -> P; {law}")
    assert findings.promoters == findings.skipped == ()


@pytest.mark.parametrize(
    ("law", "reason"),
    [
        ("V/(T - x)", "negative term"),
        ("V*(1 - q*x/(K + x))", "negative activity"),
        ("V*z/(x + y)", "in none of its states"),
        ("piecewise(V/(1 + (x - 1)^2.5), x > 1, V)", "no value at some levels"),
        ("V*x/(K + x); K = 0", "is zero"),
        ("V/(T + x); x = -1", "negative at the start"),
        ("V/(1 + (x/K)^5000)", "is zero"),
        ("*".join(f"(1 + x/({k} + x))" for k in range(1, 11)), "more than 256 terms"),
        ("/".join(["V", *(f"({k} + x)" for k in range(1, 15))]), "more than 4096 states"),
    ],
)
def test_a_saturating_term_that_is_no_partition_function_says_why(law, reason):
    findings = find(f"R: -> P; {law}")
    [skipped] = findings.skipped
    assert findings.promoters == ()
    assert reason in skipped.reason
    assert not skipped.can_force


@pytest.mark.parametrize("step", [lambda r: r / (K + x) + r / (V + x), lambda r: r / (K + x) + b])
def test_rules_that_grow_without_bound_are_not_written_out(step):
    names = [f"r{k}" for k in range(500)]
    rules = map(Rule, names, [x, *(step(Symbol(name)) for name in names)])
    network = network_of("")
    network = replace(
        network,
        parameters=(*network.parameters, *(Parameter(name, None) for name in names)),
        assignment_rules=tuple(rules),
        rate_rules=(Rule("P", Symbol(names[-1])),),
    )
    [skipped] = find_regulation(network).skipped
    assert "too large" in skipped.reason


def test_a_wrong_reading_is_caught_by_the_numerical_check(monkeypatch):
    monkeypatch.setattr(
        "sbmlmarkov._detection.algebra.quotients.divide", lambda a, b: 1.0001 * a / b
    )
    [skipped] = find(f"R: -> P; V*{UP}").skipped
    assert "does not reproduce" in skipped.reason


def test_laws_of_one_shape_are_each_read_with_their_own_values():
    laws = "".join(
        f"R{k}: -> P{k}; V{k}*(1 - b{k}*x^n{k}/(K{k} + x^n{k}))\n"
        f"P{k} = 0; V{k} = {k + 1}; b{k} = {share}; n{k} = {exponent}; K{k} = {k + 2}\n"
        for k, (share, exponent) in enumerate([(0.5, 2), (0.7, 2), (1.5, 2), (0.5, 3)])
    )
    network = network_of(laws)
    findings = find_regulation(network)
    assert [skipped.sources for skipped in findings.skipped] == [("R2",)]
    assert [promoter.exponent_ids for promoter in findings.promoters] == [{"n0"}, {"n1"}, {"n3"}]
    values = initial_values(network)
    rates = [stationary_rate(p, p.producers[0], values) for p in findings.promoters]
    expected = [1 - 0.5 * 2.25 / 4.25, 2 * (1 - 0.7 * 2.25 / 5.25), 4 * (1 - 0.5 * 3.375 / 8.375)]
    assert rates == pytest.approx(expected)
