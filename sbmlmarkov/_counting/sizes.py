"""How many molecules one unit of the source's substance is, for each species."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from sympy import Expr

from .._network.network import Label, Network, Parameter, claim_id
from .._network.operators import ONE, number, symbol
from .._support.display import option
from .._support.errors import listing


@dataclass(frozen=True)
class Sizes:
    """Species that no reaction turns into one another can differ in size with the same ODE."""

    system_size: float  # of every species that is not in `own`
    origin: str = ""  # a sentence on where the system size came from
    own: Mapping[str, float] = field(default_factory=dict)
    own_origin: str = ""  # a sentence on why those species differ
    continuous: Mapping[str, str] = field(default_factory=dict)  # why each is not counted

    def of(self, name: str) -> float:
        return self.own.get(name, self.system_size)

    @cached_property
    def by_size(self) -> dict[float, list[str]]:
        """The species that have a size of their own."""
        species: dict[float, list[str]] = {}
        for name, size in self.own.items():
            species.setdefault(size, []).append(name)
        return species

    def notes(self) -> list[str]:
        groups = [f"{size:.3g} for {listing(names, 3)}" for size, names in self.by_size.items()]
        rest = f"; and {len(groups) - 8} more" * (len(groups) > 8)
        notes = [f"{self.own_origin} Their sizes are {'; '.join(groups[:8])}{rest}."] * bool(groups)
        if self.continuous:
            names = listing(f"{name} ({reason})" for name, reason in self.continuous.items())
            notes.append(
                f"These are not taken for molecules, and stay continuous: {names}. "
                f"{option('abundance')} counts one."
            )
        return notes


@dataclass(frozen=True)
class SizeParameters:
    """The parameters of a network that hold its sizes. A system size of 1 has none."""

    values: Mapping[str, float]  # by the parameter's id
    common: Expr
    own: Mapping[str, Expr]  # by species

    def of(self, name: str) -> Expr:
        return self.own.get(name, self.common)


def with_sizes(network: Network, sizes: Sizes) -> tuple[Network, SizeParameters]:
    taken, added = network.taken_ids(), list[Parameter]()

    def parameter(wanted: str, size: float, whose: str) -> Expr:
        if size == 1:
            return ONE
        label = Label(f"molecules per unit of substance in the source model{whose}")
        added.append(Parameter(claim_id(wanted, taken), number(size), label=label))
        return symbol(added[-1].id)

    common, own = parameter("system_size", sizes.system_size, ""), dict[str, Expr]()
    for size, names in sizes.by_size.items():
        own |= dict.fromkeys(
            names, parameter(f"size_of_{names[0]}", size, f", for {listing(names)}")
        )
    parameters = SizeParameters({p.id: float(p.initial or 0) for p in added}, common, own)
    return replace(
        network, parameters=(*network.parameters, *added)
    ) if added else network, parameters
