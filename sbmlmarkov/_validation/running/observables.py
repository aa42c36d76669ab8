"""Which variables and promoters are compared."""

from dataclasses import dataclass

import numpy as np

from ..._conversion.conversion import Conversion
from ..._network.expressions import evaluator
from ..._network.firings import jumping_species
from ..._network.network import Network
from ..._network.operators import ONE
from ..._network.values import varying_ids

_MOST_OBSERVABLES = 24


@dataclass(frozen=True)
class Observables:
    """The variables and promoters that ensembles keep, as keeping all would take much memory."""

    variables: tuple[str, ...]
    left_out: int  # the number of variables for which there was no room
    products: tuple[str, ...]
    regulators: tuple[str, ...]  # without inputs that only time or events set
    promoters: tuple[str, ...]
    one_molecule: dict[str, float]  # one molecule in the source's units, for each counted variable


def free_variables(network: Network) -> list[str]:
    """The ids that vary over time and are not set by an assignment rule."""
    varying, ruled = varying_ids(network), {rule.variable for rule in network.assignment_rules}
    return [name for name in network.quantities if name in varying and name not in ruled]


def choose_observables(conversion: Conversion) -> Observables:
    """Pick what to compare: gene products first, then regulators, then any other variables."""
    source, counted = conversion.source, conversion.counted
    moving = dict.fromkeys([*jumping_species(source), *(r.variable for r in source.rate_rules)])
    promoters = conversion.promoters[: _MOST_OBSERVABLES // 2]
    products = [name for p in promoters for name in p.products if name in moving]
    regulators = [name for p in promoters for name in p.regulators if name in moving]
    variables = tuple(dict.fromkeys([*products, *regulators, *moving]))[:_MOST_OBSERVABLES]
    # The pilot run lacks the compartment that a conversion adds to a model that has none.
    volumes = {compartment.id: 1.0 for compartment in counted.network.compartments}
    evaluate = evaluator({**counted.sizes.values, **volumes, **conversion.pilot.values})
    is_counted = set(jumping_species(counted.network))
    return Observables(
        variables=variables,
        left_out=len(moving) - len(variables),
        products=tuple(name for name in variables if name in products),
        regulators=tuple(name for name in variables if name in regulators),
        promoters=tuple(p.id for p in promoters),
        one_molecule={
            name: float(1 / np.mean(evaluate(counted.scales.get(name, ONE))))
            for name in variables
            if name in is_counted
        },
    )
