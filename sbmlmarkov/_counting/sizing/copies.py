"""Reading the number of gene copies from a law that is proportional to it."""

import re
from dataclasses import dataclass

import numpy as np
import sympy

from ..._detection.judging import vocabulary
from ..._detection.regulated_model import RegulatedModel
from ..._network.expressions import evaluator
from ..._network.network import Parameter, Species
from ..._network.values import volume_of
from ..sizes import Sizes

MOST_COPIES = 1000

# The usual short names of a gene or a promoter: G, g_lacI, pTet, P_lac. Not GR, nor pERK.
_GENE_ID = re.compile(r"[gG](?:$|[_\d])|p[A-Z](?:$|[a-z])|P_")
_OTHER_THINGS = (
    *(vocabulary.RNA, vocabulary.PROTEIN, vocabulary.CHEMICAL),
    *(vocabulary.DUMMY, vocabulary.CELL, vocabulary.MODIFIED_FORM),
)


@dataclass(frozen=True, slots=True)
class GeneCount:
    """The species or parameter that holds a gene's copy number in the source."""

    id: str
    amount: float  # in the source's unit of substance; the mean, if it changes
    is_species: bool
    varies: bool

    def copies(self, stated: Sizes | None) -> int:
        """The number of promoters: by the `stated` size, or else the amount if it is a count."""
        if stated and self.is_species:
            count = self.amount * stated.system_size
        else:
            count = self.amount if self.varies or _is_near_integer(self.amount) else 1
        return min(max(round(count), 1), MOST_COPIES)


def gene_counts(model: RegulatedModel) -> dict[str, GeneCount]:
    """The copy number of each promoter whose every term has one as a factor, by promoter id."""
    network, pilot, reactions = model.network, model.pilot, model.network.reactions_by_id
    in_pilot, counts = evaluator(pilot.values), {}
    for regulation in model.regulations:
        factors = [
            {*sympy.Mul.make_args(output.prefactor), *sympy.Mul.make_args(activity)}
            for output in regulation.outputs
            for activity in ([output.gate] if output.inputs else output.activities.values())
        ]
        shared = (f.name for f in set.intersection(*factors or [set()]) if f.is_Symbol)
        names = sorted(filter(network.quantities.__contains__, shared))
        sides = [(r.reactants, r.products) for r in map(reactions.get, regulation.producers) if r]
        catalysts = {p.species for before, after in sides for p in set(before) & set(after)}
        for name in names:
            quantity, varies = network.quantities[name], np.ptp(pilot.values[name]) > 0
            if isinstance(quantity, Species | Parameter) and _counts_genes(
                quantity, is_fixed=not varies, is_catalyst=name in catalysts
            ):
                amount = float(np.mean(pilot.values[name] * in_pilot(volume_of(network, name))))
                if np.isfinite(amount):
                    is_species = isinstance(quantity, Species)
                    counts[regulation.id] = GeneCount(name, amount, is_species, bool(varies))
                    break
    return counts


def _counts_genes(quantity: Species | Parameter, *, is_fixed: bool, is_catalyst: bool) -> bool:
    """Whether a factor of a law is a number of genes, judged by its name and its role."""
    description = vocabulary.describe(quantity.id, quantity.label)
    if isinstance(quantity, Parameter):
        return bool(vocabulary.COPY_NUMBER.in_name(description))
    if any(topic.declared(description) for topic in (vocabulary.COPY_NUMBER, vocabulary.GENE_COPY)):
        return not vocabulary.RNA.declared(description)
    is_hinted = is_catalyst or bool(_GENE_ID.match(quantity.id))
    return is_fixed and is_hinted and not any(t.declared(description) for t in _OTHER_THINGS)


def _is_near_integer(value: float) -> bool:
    return abs(value - round(value)) < 1e-9 * max(value, 1)
