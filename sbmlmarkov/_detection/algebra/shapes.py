"""Reading each shape of law once. Large models write a few shapes for thousands of genes."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from sympy import Expr

from ..._network.expressions import children, evaluator, identifiers, nodes, rewriter
from ..._network.operators import TIME, Call, symbol
from ..regulation import SiteGroup, Weight
from ..scope import Scope
from .polynomials import sign_of
from .reading import Reading, read_law


class ShapeReader:
    """`read_law`, with an earlier result renamed if a law differs only in its ids and rates."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._known: dict[Hashable, tuple[list[Expr], Reading]] = {}

    def read(self, law: Expr, products: frozenset[Expr]) -> Reading | None:
        parts = list(nodes(law))
        shape = self._shape(parts, products)
        if shape in self._known:
            template, reading = self._known[shape]
            renaming = dict(zip(template, parts, strict=True))
            values = {
                o.name: self._scope.values[n.name] for o, n in renaming.items() if o.is_Symbol
            }
            value_of = evaluator(values)
            if all(sign_of(value_of(constant)) == sign for constant, sign in reading.signs):
                return _renamed(reading, rewriter(renaming.get))
        found = read_law(law, products, self._scope)
        if found:
            self._known[shape] = parts, found
        return found

    def _shape(self, parts: list[Expr], products: frozenset[Expr]) -> Hashable:
        """All that a reading depends on, but for the signs of the constants that it builds."""
        scope = self._scope
        places = {part: place for place, part in enumerate(parts)}
        exponents = set(identifiers(*(part.exp for part in parts if part.is_Pow)))
        variables = [part.name for part in parts if part.is_Symbol and part.name in scope.variables]

        def describe(part: Expr) -> Hashable:
            if part.is_Symbol:
                name, value = part.name, scope.values[part.name]
                if name == TIME.name or (name in scope.rules and name in scope.variables):
                    return name
                kind = type(scope.network.quantities[name]).__name__, name in scope.variables
                return kind, part in products, value if name in exponents else sign_of(value)
            if part.is_Atom:
                return part
            operands = tuple(places[child] for child in children(part))
            sign = 0 if part.is_Mul or part.is_Pow else sign_of(scope.initial(part))
            return part.name if isinstance(part, Call) else part.func, operands, sign

        alphabetical = sorted(range(len(variables)), key=variables.__getitem__)
        return tuple(map(describe, parts)), tuple(alphabetical)


def _renamed(reading: Reading, rename: Callable[[Expr], Expr]) -> Reading:
    def name(old: str) -> str:
        return rename(symbol(old)).name

    def weight(old: Weight) -> Weight:
        powers = tuple(
            (replace(r, expression=rename(r.expression), ids=tuple(map(name, r.ids))), exponent)
            for r, exponent in old.powers
        )
        return Weight(rename(old.coefficient), powers)

    return Reading(
        groups=tuple(SiteGroup(tuple(map(weight, group.weights))) for group in reading.groups),
        outputs=tuple(
            replace(
                output,
                prefactor=rename(output.prefactor),
                activities={states: rename(a) for states, a in output.activities.items()},
                term=rename(output.term),
            )
            for output in reading.outputs
        ),
        remainder=rename(reading.remainder),
        regulated=tuple(map(rename, reading.regulated)),
        exponent_ids=frozenset(map(name, reading.exponent_ids)),
        signs=(),
    )
