"""Why a synthesis that a reader would call saturating has no term to read as a promoter."""

from collections.abc import Collection

from sympy import Expr, Mul

from .._network.expressions import identifiers, nodes, rewriter
from .._network.operators import ONE, ZERO, Call, is_call
from .._support.errors import listing
from .scope import Scope, without_conditions

MAKES_NOTHING = (
    "it makes nothing. If it is a gene, give the reaction a product that is neither constant nor "
    "a boundary species"
)
_AS_HILL = "If it is a gene, write it as a Hill term"


def why_unread(law: Expr, products: Collection[str], scope: Scope) -> str:
    """A clause that says why a law that looks regulated has no saturating term, or else nothing."""
    parts = _parts(_without_losses(law, products), scope)
    for node in parts:
        is_function = isinstance(node, Call) and not is_call(node, "piecewise")
        if is_function and any(map(scope.saturates, _parts(node, scope))):
            return f"its saturating term is inside {node.name}(). Write the term outside it"
    for node in parts:
        if _levels_off(node, scope):
            names = listing(scope.variables_in(node))
            return f"it levels off in {names} by a function that no binding gives. {_AS_HILL}"
    for node in parts:
        if sums := _constant_denominators(node, scope):
            return (
                f"it saturates only in parameters that never change ({listing(identifiers(*sums))})"
                ". If one is the level of a regulator, make it a boundary species"
            )
    return ""


def _without_losses(law: Expr, products: Collection[str]) -> Expr:
    """The law with 0 for each negative term that reads one of the products."""

    def without(node: Expr) -> Expr | None:
        is_negative = node.is_Mul and node.as_coeff_Mul()[0] < 0
        if is_negative and any(name in products for name in identifiers(node)):
            return ZERO
        return None if node.is_Add or node.is_Mul else node

    return rewriter(without)(law)


def _parts(law: Expr, scope: Scope) -> list[Expr]:
    """The nodes of the law, and of the rules for parameters that it reads."""
    formulas, seen = [law], dict[Expr, None]()
    while formulas:
        for node in nodes(without_conditions(formulas.pop())):
            is_ruled = node.is_Symbol and node.name in scope.rules
            if is_ruled and node not in seen and node.name not in scope.network.species_by_id:
                formulas.append(scope.rules[node.name])
            seen[node] = None
    return list(seen)


def _levels_off(node: Expr, scope: Scope) -> bool:
    """Whether the node has the form `min(x, K)`, `arctan(x)` or `1 - exp(-x)`."""
    if node.is_Add and ONE in node.args:
        return any(is_call(-part, "exp") and scope.follows_state(part) for part in node.args)
    return is_call(node, "min", "arctan") and scope.follows_state(node)


def _constant_denominators(node: Expr, scope: Scope) -> list[Expr]:
    """A product's denominators like `1 + I/K`, or `K + I` below an `I`, that never vary."""
    factors = Mul.make_args(node)
    return [
        factor.base
        for factor in factors
        if scope.divides(factor) and factor.base.is_Add and not scope.is_variable(factor)
        for parts in [factor.base.args]
        if ONE in parts or (len(parts) == 2 and not set(parts).isdisjoint(factors))
    ]
