"""Units as products of powers, and numbers that carry one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import sympy

from .network import UnitFactor


@dataclass(frozen=True, eq=False)
class Dimension:
    """A unit as a product of powers. Two are equal if their base units and their scale are."""

    factors: tuple[UnitFactor, ...] = ()

    @classmethod
    def of(cls, factors: Iterable[UnitFactor]) -> "Dimension":
        """The product of the factors, with like ones merged."""
        exponents: dict[UnitFactor, float] = {}
        for factor in factors:
            base = replace(factor, exponent=1.0)
            exponents[base] = exponents.get(base, 0.0) + factor.exponent
        exponents.pop(UnitFactor("dimensionless"), None)
        return cls(tuple(replace(base, exponent=n) for base, n in exponents.items() if n))

    def __mul__(self, other: "Dimension") -> "Dimension":
        return _product_of((*self.factors, *other.factors), 1.0)

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, exponent: float) -> "Dimension":
        return _product_of(self.factors, exponent)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dimension) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> tuple[frozenset[tuple[str, float]], float]:
        """The exponent of each base unit, and the logarithm of the overall multiplier."""
        kinds, decades = dict[str, float](), 0.0
        for factor in self.factors:
            kinds[factor.kind] = kinds.get(factor.kind, 0.0) + factor.exponent
            decades += factor.exponent * (factor.scale + math.log10(abs(factor.multiplier) or 1.0))
        kinds.pop("dimensionless", None)
        return frozenset(pair for pair in kinds.items() if pair[1]), round(decades, 9)


NO_DIMENSION = Dimension()


@lru_cache(maxsize=4096)
def _product_of(factors: tuple[UnitFactor, ...], exponent: float) -> Dimension:
    """A power of a product. A large model asks for the same few over and over."""
    return Dimension.of(replace(f, exponent=f.exponent * exponent) for f in factors)


class NumberWithUnit(sympy.AtomicExpr):
    """A number that is not negative, with the id of its unit."""

    __slots__ = ("unit", "value")
    is_commutative = True
    is_number = False
    value: float
    unit: str

    def __new__(cls, value: float, unit: str) -> "NumberWithUnit":
        measured: NumberWithUnit = super().__new__(cls)
        measured.value, measured.unit = value, unit
        return measured

    def __float__(self) -> float:
        return self.value

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.value, self.unit
