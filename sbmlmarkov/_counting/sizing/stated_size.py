"""The system size that a model states itself: by its units, or by counting in whole numbers."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from ..._detection.regulated_model import RegulatedModel
from ..._equations.courses import peak_of
from ..._equations.pilot import Pilot
from ..._network.expressions import evaluator
from ..._network.network import Network, UnitFactor
from ..._network.values import initial_values, volume_of
from ..sizes import Sizes
from .copies import gene_counts

AVOGADRO = 6.02214076e23
_MOLECULES_IN = {("item", 1): 1.0, ("mole", 1): AVOGADRO, ("avogadro", 1): AVOGADRO}
_LARGEST_CELL = 1e-9  # litres
_PLAUSIBLE_COUNTS = (1.0, 1e8)
_NORMALISED_PEAK = 5.0
# So many species that all start at 1, with a typical peak under this, are fold changes.
_FEWEST_AT_BASELINE, _LARGEST_FOLD_CHANGE = 3, 20.0
_FEWEST_COUNTED = 5  # at the typical peak, for whole amounts without units to be counts


def stated_size(network: Network, names: Sequence[str], pilot: Pilot) -> Sizes | None:
    """The size that the units of these variables give, if it is believable, and why."""
    starts, peaks = _starts_and_peaks(network, names, pilot)
    units = {_substance_unit(network, name) for name in names}
    unit = units.pop() if len(units) == 1 else ()
    stated = _magnitude(unit, _MOLECULES_IN)
    if stated is None:
        return None
    if unit[0].kind == "item":
        if not _is_normalised([a * stated for a in starts], [a * stated for a in peaks]):
            return Sizes(stated, "The model counts its species in items.")
    elif peaks and _has_cell_scale(network, names, initial_values(network)):
        low, high = _PLAUSIBLE_COUNTS
        if low <= statistics.median(peaks) * stated <= high:
            origin = "The model's own units give this many molecules per unit of substance."
            return Sizes(stated, origin)
    return None


def whole_number_size(model: RegulatedModel, names: Sequence[str]) -> Sizes | None:
    """A size of 1 for a model that counts molecules without saying so, as those of iBioSim do."""
    starts, peaks = _starts_and_peaks(model.network, names, model.pilot)
    genes, species = gene_counts(model), [model.network.species_by_id.get(name) for name in names]
    are_amounts = all(own is not None and own.is_amount for own in species)
    counts_genes = any(gene.is_species and gene.copies(None) > 1 for gene in genes.values())
    is_ample = bool(peaks) and statistics.median(peaks) >= _FEWEST_COUNTED
    is_whole = np.array_equal(starts, np.round(starts)) and not _is_normalised(starts, peaks)
    if (are_amounts or counts_genes) and is_ample and is_whole:
        return Sizes(1.0, "The model's amounts are whole numbers, so they are taken for molecules.")
    return None


def _starts_and_peaks(
    network: Network, names: Sequence[str], pilot: Pilot
) -> tuple[list[float], list[float]]:
    """The variables' amounts at time 0, and the peak amounts of those that are ever present."""
    values = initial_values(network)
    evaluate = evaluator(values)
    volumes = {name: float(evaluate(volume_of(network, name))) for name in names}
    peaks = (peak_of(pilot.values[name]) * volumes[name] for name in names)
    return [values[name] * volumes[name] for name in names], [peak for peak in peaks if peak > 0]


def _substance_unit(network: Network, name: str) -> tuple[UnitFactor, ...]:
    default = network.units.substance if name in network.species_by_id else ""
    return network.units.factors(network.quantities[name].units or default)


def _magnitude(unit: tuple[UnitFactor, ...], bases: dict[tuple[str, int], float]) -> float | None:
    """A unit's value, given that of each (kind, exponent) in `bases`; None for any other."""
    if len(unit) != 1:
        return None
    factor = unit[0]
    for (kind, exponent), base in bases.items():
        if (factor.kind, factor.exponent) == (kind, exponent) and abs(factor.scale) < 100:
            magnitude = base * (factor.multiplier * 10.0**factor.scale) ** exponent
            return magnitude if 0 < magnitude < math.inf else None
    return None


def _is_normalised(starts: list[float], peaks: list[float]) -> bool:
    """Whether levels that an editor wrote as items are fractions, or multiples of a baseline."""
    if len(starts) >= _FEWEST_AT_BASELINE and set(starts) == {1}:
        return statistics.median(peaks) < _LARGEST_FOLD_CHANGE
    is_whole = np.allclose(starts, np.round(starts))
    return bool(peaks) and not is_whole and statistics.median(peaks) < _NORMALISED_PEAK


def _has_cell_scale(network: Network, names: Sequence[str], values: dict[str, float]) -> bool:
    """Whether some species is stated as an amount, or lives in a volume that a cell could have."""
    for species in filter(None, map(network.species_by_id.get, names)):
        unit = network.quantities[species.compartment].units or network.units.volume
        litres = _magnitude(network.units.factors(unit), {("litre", 1): 1.0, ("metre", 3): 1e3})
        if species.is_amount or (litres and values[species.compartment] * litres <= _LARGEST_CELL):
            return True
    return False
