"""Reading each shape of law once. Large models write a few shapes for thousands of genes."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sympy import Expr

from ..._network.expressions import children, evaluator, identifiers, nodes, rewriter
from ..._network.operators import TIME, Call, symbol
from ..._network.shapes import shape_of
from ..regulation import MOST_STATES, Reading, SiteGroup, Weight, joint_state_count
from ..scope import NoMatchError, Scope
from .gates import read_gates
from .polynomials import sign_of
from .reading import read_law


class ShapeReader:
    """`read_law` with a cache: laws that differ only in ids and rates share one renamed reading."""

    def __init__(self, scope: Scope, *, prefers_gates: bool) -> None:
        self._scope, self._prefers_gates = scope, prefers_gates
        self._known: dict[Hashable, tuple[list[Expr], Reading]] = {}

    def read(self, law: Expr, products: frozenset[Expr]) -> Reading | None:
        """Read a law by its joint states, or with gates if it has many or those are preferred."""
        gated = read_gates(law, products, self._scope, partial(self._read, products=frozenset()))
        if gated is None:
            return self._read(law, products)
        if not self._prefers_gates and joint_state_count(gated.groups) <= MOST_STATES:
            with suppress(NoMatchError):
                if reading := self._read(law, products):
                    return replace(reading, gated=gated)
        return gated

    def _read(self, law: Expr, products: frozenset[Expr]) -> Reading | None:
        """Reuse the reading of a law with this shape if its constants have the same signs."""
        shape, parts = self._shape(law, products)
        if shape in self._known:
            template, reading = self._known[shape]
            renaming = dict(zip(template, parts, strict=True))
            values = {
                o.name: self._scope.values[n.name] for o, n in renaming.items() if o.is_Symbol
            }
            value_of = evaluator(values)
            if all(sign_of(value_of(constant)) == sign for constant, sign in reading.signs):
                return _rename_reading(reading, rewriter(renaming.get))
        if found := read_law(law, products, self._scope):
            self._known[shape] = parts, found
        return found

    def _shape(self, law: Expr, products: frozenset[Expr]) -> tuple[Hashable, list[Expr]]:
        """A key for all that a reading depends on but its constants' signs, and the law's nodes."""
        scope = self._scope
        exponents = set(identifiers(*(part.exp for part in nodes(law) if part.is_Pow)))

        def of_symbol(name: str) -> Hashable:
            if name == TIME.name or (name in scope.rules and name in scope.variables):
                return name
            kind, value = type(scope.network.quantities[name]).__name__, scope.values[name]
            level = value if name in exponents else sign_of(value)
            return kind, name in scope.variables, symbol(name) in products, level

        def describe(part: Expr) -> tuple[Hashable, Iterable[Expr]]:
            if part.is_Atom:
                return of_symbol(part.name) if part.is_Symbol else part, ()
            sign = 0 if part.is_Mul or part.is_Pow else sign_of(scope.initial(part))
            return (part.name if isinstance(part, Call) else part.func, sign), children(part)

        shape, parts = shape_of(law, describe)
        variables = [part.name for part in parts if part.is_Symbol and part.name in scope.variables]
        return (shape, tuple(sorted(range(len(variables)), key=variables.__getitem__))), parts


def _rename_reading(reading: Reading, rename: Callable[[Expr], Expr]) -> Reading:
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
        regulated_terms=tuple(map(rename, reading.regulated_terms)),
        exponent_ids=frozenset(map(name, reading.exponent_ids)),
        signs=(),
    )
