"""The values of a network at chosen levels of some of its quantities."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from .._support.graphs import reachable
from .expressions import evaluator, identifiers
from .network import Network
from .operators import ONE
from .values import initial_values, varying_ids


@dataclass(frozen=True, slots=True)
class Valuation:
    """Evaluates a network with some ids at chosen levels, and the rest by rule or as at time 0."""

    initial: Mapping[str, float]
    formulas: Mapping[str, Expr]  # of the ids that follow the chosen levels
    varying: frozenset[str]

    def at(self, levels: Mapping[str, Any]) -> "ValuesAt":
        return ValuesAt(self, levels)

    def leaves(self, expressions: Iterable[Expr]) -> list[str]:
        """The ids without a rule that the expressions read, directly or through rules."""
        return [name for name in self.reads(expressions) if name not in self.formulas]

    def reads(self, expressions: Iterable[Expr]) -> list[str]:
        """All the ids that the expressions read, directly or through rules."""
        return reachable(
            identifiers(*expressions), lambda name: identifiers(self.formulas.get(name, ONE))
        )


class ValuesAt(dict[str, Any]):
    """The values of ids at chosen levels. Those that were not chosen are worked out on demand."""

    def __init__(self, valuation: Valuation, levels: Mapping[str, Any]) -> None:
        super().__init__(levels)
        self._valuation = valuation
        self.evaluate = evaluator(self)

    def __missing__(self, name: str) -> Any:
        formula = self._valuation.formulas.get(name)
        self[name] = self._valuation.initial[name] if formula is None else self.evaluate(formula)
        return self[name]


def valuation_of(
    network: Network, *, derived: Collection[str] = (), overrides: Mapping[str, float] | None = None
) -> Valuation:
    """A network's valuation, in which `derived` parameters follow their initial formulas."""
    formulas = {p.id: p.initial for p in network.parameters if p.id in derived}
    formulas |= {rule.variable: rule.expression for rule in network.assignment_rules}
    for name in overrides or ():
        formulas.pop(name, None)
    return Valuation(initial_values(network, overrides), formulas, varying_ids(network))
