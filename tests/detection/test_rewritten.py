"""A promoter is the same however its law is written."""

from dataclasses import dataclass
from itertools import product
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Add, Mul

from sbmlmarkov._detection.find import find_regulation
from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._network.network import (
    Compartment,
    Network,
    Parameter,
    Participant,
    Reaction,
    Rule,
    Species,
)
from sbmlmarkov._network.operators import ONE, number, symbol
from sbmlmarkov._network.values import initial_values
from tests.detection.helpers import stationary_rate

# Which of a group's two regulators each of its states holds.
ARCHITECTURES = {
    "one site": ["", "a"],
    "competition": ["", "a", "b"],
    "co-repressor": ["", "a", "ab"],
    "cooperative pair": ["", "a", "b", "ab"],
}


@dataclass
class Truth:
    groups: list  # of {state: coefficient}, where a state is a frozenset of (regulator, exponent)
    activities: dict  # by joint state
    law: object
    values: dict
    rules: list


@st.composite
def promoters(draw):
    values = {"decay": 0.3}
    rules = []

    def choose(*options):
        return draw(st.sampled_from(options))

    def constant(name, value):
        values[name] = value
        return symbol(name)

    def maybe_behind_a_rule(expression):
        if choose(False, False, True):
            rules.append(Rule(f"rule{len(rules)}", expression))
            return symbol(rules[-1].variable)
        return expression

    groups, written = [], []
    for index in range(draw(st.integers(1, 3))):
        truth, terms = {}, {}
        exponents = {letter: choose(1, 2, 4, 0.5, 2.5, 11) for letter in "ab"}
        thresholds = {letter: choose(0.3, 1.0, 2.0, 40.0) for letter in "ab"}
        factors = {}
        for letter in "ab":
            x, K = symbol(f"{letter}{index}"), constant(f"K{letter}{index}", thresholds[letter])
            n = choose(constant(f"n{letter}{index}", exponents[letter]), number(exponents[letter]))
            factors[letter] = choose((x / K) ** n, x**n / K**n, (K / x) ** -n)
        for held in ARCHITECTURES[choose(*list(ARCHITECTURES)[: 4 if index < 2 else 1])]:
            state = frozenset((f"{letter}{index}", exponents[letter]) for letter in held)
            q = constant(f"q{index}", 5.0) if held == "ab" else ONE
            truth[state] = prod(thresholds[r] ** -exponents[r] for r in held) * evaluate(q, values)
            terms[state] = maybe_behind_a_rule(q * Mul(*map(factors.get, held))) if held else ONE
        # Numerator and denominator both times a constant, or both over one of the weights.
        scale = choose(ONE, number(3), symbol(f"Ka{index}") ** 2, 1 / list(terms.values())[-1])
        groups.append(truth)
        written.append({state: scale * term for state, term in terms.items()})

    # Distinct levels in the states with one group bound make every group matter.
    joint = list(product(*groups))
    levels = {
        states: constant(f"V{place}", 1.0 + place)
        for place, states in enumerate(joint)
        if sum(map(bool, states)) == 1 or choose(False, True)
    }

    def weight(states):
        return Mul(*(terms[state] for terms, state in zip(written, states, strict=True)))

    sums = [maybe_behind_a_rule(Add(*terms.values())) for terms in written]
    denominator = choose(Mul(*sums), Add(*map(weight, joint)))
    top = constant("top", 100.0)
    numerator = Add(*(level * weight(states) for states, level in levels.items()))
    shortfall = Add(*((top - levels.get(states, 0)) * weight(states) for states in joint))
    law = choose(
        numerator / denominator,
        Add(*(level * weight(states) / denominator for states, level in levels.items())),
        top - shortfall / denominator,
        top * (1 - shortfall / (top * denominator)),
    )
    law = maybe_behind_a_rule(law) - choose(0, symbol("decay") * symbol("P"))
    activities = {states: values[level.name] for states, level in levels.items()}
    return Truth(groups, activities, law, values, rules)


def network_of(truth, *, as_rate_rule):
    names = ["P", *(f"{letter}{index}" for letter in "ab" for index in range(3))]
    reaction = Reaction("R", (), (Participant("P", ONE),), truth.law)
    return Network(
        "model",
        compartments=(Compartment("cell", ONE),),
        species=tuple(Species(name, "cell", number(1.3), True) for name in names),
        parameters=(
            *(Parameter(name, number(value)) for name, value in truth.values.items()),
            *(Parameter(rule.variable, None) for rule in truth.rules),
        ),
        assignment_rules=tuple(truth.rules),
        reactions=() if as_rate_rule else (reaction,),
        rate_rules=(Rule("P", truth.law),) if as_rate_rule else (),
    )


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(promoters(), st.booleans())
def test_states_and_activities_survive_rewriting(truth, as_rate_rule):
    network = network_of(truth, as_rate_rule=as_rate_rule)
    values = initial_values(network)
    findings = find_regulation(network)
    assert findings.skipped == ()
    [promoter] = findings.promoters

    def state_of(weight):
        return frozenset((regulator.expression.name, n) for regulator, n in weight.powers)

    found = [
        {state_of(weight): evaluate(weight.coefficient, values) for weight in group.weights}
        for group in promoter.groups
    ]
    assert found == [pytest.approx(group, rel=1e-9, abs=0) for group in truth.groups]

    assert {output.prefactor for output in promoter.outputs} == {1}
    for places in product(*(range(len(group)) for group in found)):
        states = tuple(list(group)[place] for group, place in zip(found, places, strict=True))
        activity = sum(
            evaluate(
                output.activities.get(tuple(places[g] for g in output.groups), 0 * ONE), values
            )
            for output in promoter.outputs
        )
        assert activity == pytest.approx(truth.activities.get(states, 0.0), abs=1e-9)
    rate = stationary_rate(promoter, promoter.producers[0], values)
    assert rate == pytest.approx(evaluate(truth.law, values), abs=1e-9)
