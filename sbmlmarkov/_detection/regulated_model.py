"""A model together with the genes that were found in it."""

from dataclasses import dataclass
from functools import cached_property

from .._equations.noise.linear_noise import LinearNoise
from .._equations.pilot import Pilot
from .._network.network import Network
from .._network.valuation import Valuation, valuation_of
from .regulation import Regulation


@dataclass(frozen=True, eq=False)
class RegulatedModel:
    """What sizing and promoter design read: the source model, its genes and its pilot run."""

    network: Network
    regulations: tuple[Regulation, ...]
    pilot: Pilot

    @cached_property
    def products(self) -> list[str]:
        return list(dict.fromkeys(name for gene in self.regulations for name in gene.products))

    @cached_property
    def valuation(self) -> Valuation:
        return valuation_of(self.network)

    @cached_property
    def linear_noise(self) -> LinearNoise:
        return LinearNoise(self.network, self.pilot, self.products)
