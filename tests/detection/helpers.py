"""Small models, and the stationary rate of a promoter worked out from its record alone."""

import re
from math import prod

from sbmlmarkov._detection.find import find_regulation
from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._sbml.read.network import read_network
from tests.helpers import CASES, sbml

CONSTANTS = {
    **{"V": 7.0, "W": 3.0, "b": 0.25, "d": 0.4, "q": 5.0, "T": 50.0},
    **{"K": 2.0, "J": 3.0, "L": 0.5, "n": 2.0, "m": 3.0},
}
SPECIES = {"x": 1.5, "y": 2.5, "z": 0.7, "P": 1.2}


def model_text(body, title=""):
    """SBML with the usual constants and the species x, y, z and P, unless the body sets them."""
    defaults = "".join(
        f"{name} = {value}\n"
        for name, value in (CONSTANTS | SPECIES).items()
        if not re.search(rf"\b{name} :?= ", body)
    )
    return sbml(f'model *M()\nspecies x, y, z, P\n{defaults}{body}\nend\nM is "{title}"')


def network_of(body):
    return read_network(model_text(body))


def find(body, title="", **options):
    return find_regulation(read_network(model_text(body, title)), **options)


def find_in_case(name):
    return find_regulation(read_network(CASES / f"{name}.xml"))


def converted(findings):
    return [source for promoter in findings.promoters for source in promoter.producers]


def state_chances(group, values):
    weights = [
        evaluate(weight.coefficient, values)
        * prod(evaluate(r.expression, values) ** exponent for r, exponent in weight.powers)
        for weight in group.weights
    ]
    return [weight / sum(weights) for weight in weights]


def stationary_rate(promoter, source, values):
    chances = [state_chances(group, values) for group in promoter.groups]
    rate = evaluate(promoter.remainders[source], values)
    for output in promoter.outputs:
        if output.producer == source:
            mean = sum(
                evaluate(activity, values)
                * prod(chances[g][state] for g, state in zip(output.groups, states, strict=True))
                for states, activity in output.activities.items()
            )
            rate += (-1 if output.backward else 1) * evaluate(output.prefactor, values) * mean
    return rate
