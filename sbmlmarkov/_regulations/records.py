"""What the tables state, and the same once every gap is filled."""

from dataclasses import dataclass
from enum import Enum

SMALLEST, LARGEST = 1e-9, 1e12  # levels and half-lives: beyond any cell, and safe in powers


class Sign(Enum):
    ACTIVATION = "activation"
    REPRESSION = "repression"
    DUAL = "dual"
    UNKNOWN = "unknown"


DIRECTED = (Sign.ACTIVATION, Sign.REPRESSION)


@dataclass(frozen=True, slots=True)
class StatedEdge:
    """One row of the table of regulations."""

    regulator: str
    target: str
    sign: Sign = Sign.UNKNOWN
    strength: float | None = None  # from 1 up, whatever the sign; infinite if repression is total
    sites: float | None = None


@dataclass(frozen=True, slots=True)
class Edge:
    regulator: str
    target: str
    fold: float  # transcription with the regulator bound, over that without it
    sites: float


@dataclass(frozen=True, slots=True)
class Gene:
    """A gene's levels in molecules, and its half-lives in minutes."""

    name: str
    mrna: float
    protein: float
    mrna_half_life: float
    protein_half_life: float
    threshold: float  # the level at which its protein has half of its effect
    proteins_per_mrna: float  # at steady state; a gene that is off has no levels to give it


@dataclass(frozen=True, slots=True)
class Defaults:
    """What stands in for a value that the tables do not give."""

    unknown_sign: str
    mrna: float
    protein: float
    mrna_half_life: float
    protein_half_life: float
