"""What detection knows about a network's ids: their values, which vary, and their rules."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from sympy import Expr, Mul

from .._network.expressions import children, dependence_on, evaluator, identifiers, nodes, rewriter
from .._network.network import Network
from .._network.operators import TIME, is_call, is_condition, symbol
from .._network.values import initial_values, varying_ids
from .._support.graphs import reachable

_MOST_NODES_IN_A_LAW = 100_000
_MOST_NODES_IN_A_POLYNOMIAL = 4000
_DEEPEST = 80


class NoMatchError(Exception):
    """A law has a saturating term that is not a partition function. The message says why."""


def without_conditions(law: Expr) -> Expr:
    """The law with a placeholder for every condition, so that a walk sees only its values."""
    return rewriter(lambda node: TIME if is_condition(node) else None)(law)


def _substitute_in_values(law: Expr, name: str, body: Expr) -> Expr:
    """Replace an id by `body` except in conditions, which only choose between terms."""
    old = symbol(name)
    return rewriter(lambda node: node if is_condition(node) else body if node == old else None)(law)


class Scope:
    """Answers questions about the formulas of one network.

    Three tests narrow down what a formula reads. `is_variable`: any species, or anything that
    varies. `can_regulate`: one of those besides time and volumes. `follows_state`: one that is not
    a rule of time and volumes alone, either.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.values = initial_values(network)
        self._evaluate = evaluator(self.values)
        self.rules = {rule.variable: rule.expression for rule in network.assignment_rules}
        self.volumes = frozenset(compartment.id for compartment in network.compartments)

        # A constant species counts, since it is the dose that a user turns.
        variables = set(varying_ids(network)) | set(network.species_by_id)
        clocks = {TIME.name} | self.volumes
        for name, body in self.rules.items():
            read = variables.intersection(identifiers(body))
            if read:
                variables.add(name)
                if read <= clocks:
                    clocks.add(name)
        self.variables = frozenset(variables)
        self.is_variable = dependence_on(variables)
        self.can_regulate = dependence_on(variables - self.volumes - {TIME.name})
        self.follows_state = dependence_on(variables - clocks)

        self._rank = {name: rank for rank, name in enumerate(self.rules)}
        self._saturating: dict[Expr, bool] = {}
        self._size_and_depth = cache(self._measure)
        self.is_nonnegative = cache(self._is_nonnegative)
        self._polynomials: dict[str, Expr] = {}
        self._inline_polynomials = rewriter(
            lambda node: self._polynomials.get(node.name) if node.is_Symbol else None
        )
        for name, body in self.rules.items():
            if self.can_regulate(body) and self._is_polynomial(body):
                inlined = self._inline_polynomials(body)
                if not self._exceeds(inlined, _MOST_NODES_IN_A_POLYNOMIAL):
                    self._polynomials[name] = inlined

    def initial(self, node: Expr) -> float:
        """The value of a formula at time 0."""
        return np.float64(self.values[node.name]) if node.is_Symbol else self._evaluate(node)

    def inline_rules(self, law: Expr, *, thresholds: bool = True) -> tuple[Expr, frozenset[str]]:
        """The law with rules written out, and the variables of those rules that saturate.

        A rule that is a polynomial is always written out. Any other stays an id where it is the
        input of a sigmoid, so that the regulator keeps the name that the author gave it. A
        threshold that follows other species is no regulator, and is written out if `thresholds`.
        """
        if not self.rules:
            return law, frozenset()
        law, saturating = self._inline_polynomials(law), set[str]()
        while True:
            values = without_conditions(law)
            read = self.rules.keys() & identifiers(values)
            ruled = {name for name in read if self.can_regulate(self.rules[name])}
            sums = self.inputs(values) if ruled else []
            inputs = set(identifiers(*sums))
            opened = {name for name in ruled - inputs if self._is_worth_inlining(self.rules[name])}
            opened |= ruled & self._threshold_ids(sums) if thresholds else set()
            name = max(opened, key=self._rank.__getitem__, default=None)
            if name is None:
                return law, frozenset(saturating)
            body = self._inline_polynomials(self.rules[name])
            if self.saturates(body) and name not in inputs:
                saturating.add(name)
            law = _substitute_in_values(law, name, body)
            if self._exceeds(law, _MOST_NODES_IN_A_LAW):
                raise NoMatchError("with its rules written out, it is too large to read")

    def saturates(self, node: Expr) -> bool:
        """Whether a regulator is in a sum that divides the expression, or in a tanh."""
        if node.is_Atom:
            return False
        if node not in self._saturating:
            itself = self.is_sigmoid(node) or (self.divides(node) and self._holds_sum(node.base))
            self._saturating[node] = itself or any(map(self.saturates, self._linear_parts(node)))
        return self._saturating[node]

    def divides(self, node: Expr) -> bool:
        """Whether the node is a power with a constant negative exponent."""
        return node.is_Pow and not self.is_variable(node.exp) and self.initial(node.exp) < 0

    def is_sigmoid(self, node: Expr) -> bool:
        """Whether it is a tanh of the state. Logistic sigmoids are found as denominators."""
        return is_call(node, "tanh") and self.follows_state(node)

    def is_exponential_in_time(self, node: Expr) -> bool:
        """Whether it is an exp() of time alone. That makes a smooth dawn, and no binding site."""
        return is_call(node, "exp") and not self.follows_state(node)

    def inputs(self, law: Expr) -> list[Expr]:
        """Where a law's regulators can be: sums in denominators, and arguments of functions."""
        found: list[Expr] = []
        for node in nodes(law):
            if self.divides(node):
                found.extend(part for part in nodes(node.base) if part.is_Add)
            elif not (node.is_Add or node.is_Mul or node.is_Pow or is_call(node, "piecewise")):
                found.extend(children(node))
        return found

    def variables_in(self, *expressions: Expr) -> list[str]:
        return [name for name in identifiers(*expressions) if name in self.variables]

    def with_definers(self, names: Iterable[str]) -> frozenset[str]:
        """The ids, and all that give them their values through rules and initial assignments."""

        def definers(name: str) -> set[str]:
            definition = self.rules.get(name, self.network.quantities[name].initial)
            return set() if definition is None else set(identifiers(definition)) - {TIME.name}

        return frozenset(reachable(names, definers))

    def zeros_in(self, *constants: Expr) -> list[str]:
        return [name for name in identifiers(*constants) if self.values[name] == 0]

    def _threshold_ids(self, inputs: list[Expr]) -> set[str]:
        """The parameters that stand where a constant would, as K in `K + x` or in `1 + x/K`."""
        found: list[Expr] = []
        for total in (node for node in inputs if node.is_Add):
            has_constant = not all(map(self.can_regulate, total.args))
            found += filter(self._is_ratio, total.args) if has_constant else total.args
        return set(identifiers(*found)) - self.network.species_by_id.keys()

    def _is_ratio(self, term: Expr) -> bool:
        """Whether the term holds one variable divided by another."""
        for node in nodes(term):
            factors = [f for f in Mul.make_args(node) if self.can_regulate(f)]
            if len(factors) > 1 and any(self.divides(f) and f.base.is_Symbol for f in factors):
                return True
        return False

    def _is_nonnegative(self, node: Expr) -> bool:
        """Whether a formula's form shows it to be >= 0, if ids that start >= 0 stay so."""
        if not self.is_variable(node):
            return bool(self.initial(node) >= 0)
        if node.is_Symbol:
            body = self.rules.get(node.name)
            return self.values[node.name] >= 0 if body is None else self.is_nonnegative(body)
        parts = children(node)
        if node.is_Pow:
            even = not self.is_variable(node.exp) and self.initial(node.exp) % 2 == 0
            return bool(even) or self.is_nonnegative(node.base)
        if is_condition(node) or is_call(node, "exp", "abs", "cosh"):
            return True
        if is_call(node, "max"):
            return any(map(self.is_nonnegative, parts))
        if is_call(node, "piecewise"):
            return all(map(self.is_nonnegative, parts[::2]))
        if is_call(node, "delay", "floor", "ceil", "tanh"):
            return self.is_nonnegative(parts[0])
        keeps_sign = node.is_Add or node.is_Mul or is_call(node, "min")
        return keeps_sign and all(map(self.is_nonnegative, parts))

    def _linear_parts(self, node: Expr) -> tuple[Expr, ...]:
        """The operands through which saturation reaches a node: terms, factors, base, branches."""
        if node.is_Pow:
            return () if self.is_variable(node.exp) else (node.base,)
        if is_call(node, "piecewise"):
            return children(node)[::2]
        return node.args if node.is_Add or node.is_Mul else ()

    def _holds_sum(self, node: Expr) -> bool:
        """Whether the node is a sum with a regulator in it, or a product or a power of one."""
        if node.is_Add:
            return self.can_regulate(node)
        return (node.is_Mul or node.is_Pow) and any(map(self._holds_sum, self._linear_parts(node)))

    def _is_polynomial(self, node: Expr) -> bool:
        """Whether a formula has no negative constant and no regulated sum as a divisor.

        Only sums, products and powers of ids, exp() and delay() count.
        """
        if node.is_Symbol or is_call(node, "exp", "delay"):
            return True
        if not self.is_variable(node):
            return bool(self.initial(node) >= 0)
        if node.is_Pow:
            divisor = self.divides(node) and self._holds_sum(self._inline_polynomials(node.base))
            return not divisor and self._is_polynomial(node.base)
        return (node.is_Add or node.is_Mul) and all(map(self._is_polynomial, node.args))

    def _is_worth_inlining(self, body: Expr) -> bool:
        arithmetic = body.is_Add or body.is_Mul or body.is_Pow or is_call(body, "piecewise")
        return arithmetic or self.is_sigmoid(body)

    def _exceeds(self, expression: Expr, most_nodes: int) -> bool:
        size, depth = self._size_and_depth(expression)
        return size > most_nodes or depth > _DEEPEST

    def _measure(self, node: Expr) -> tuple[int, int]:
        """A formula's size and depth. Shared parts count at each use, as in sympy's own walks."""
        sizes, depths = zip((0, 0), *map(self._size_and_depth, children(node)), strict=True)
        return 1 + sum(sizes), 1 + max(depths)
