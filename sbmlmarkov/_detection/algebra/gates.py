"""Reading a law factor by factor, so that the work grows with its regulators and not their states.

In `V * x / (K + x) * J / (J + y)` each factor is read alone, as one input. The sums and products
around the inputs are the gate, here `V * input0 * input1`. No two inputs share a regulator, so they
are independent, and the gate of their mean activities is the mean of the gate.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from sympy import Add, Expr, Mul

from ..._network.expressions import identifiers
from ..._network.operators import ONE, TIME, ZERO
from ..._network.products import product
from ..regulation import Output, Reading, SiteGroup, gate_input, regulator_ids, through_gate
from ..scope import NoMatchError, Scope
from .polynomials import ROUNDING


class _Part(NamedTuple):
    """A part of a gate, and the least and the most that it can be."""

    formula: Expr
    low: float
    high: float


class _NoGateError(Exception):
    """The law does not fall into independent inputs."""


def read_gates(
    law: Expr, products: frozenset[Expr], scope: Scope, read: Callable[[Expr], Reading | None]
) -> Reading | None:
    """The reading of a law that multiplies independent inputs, or else None.

    `read` gives the reading of one input.
    """
    try:
        return _GateReader(scope, read).reading(law, products)
    except (_NoGateError, NoMatchError):
        return None


class _GateReader:
    def __init__(self, scope: Scope, read: Callable[[Expr], Reading | None]) -> None:
        self._scope, self._read = scope, read
        self._groups: list[SiteGroup] = []
        self._inputs: list[Output] = []  # of the output that is being read
        self._exponent_ids: set[str] = set()

    def reading(self, law: Expr, products: frozenset[Expr]) -> Reading | None:
        scope, terms = self._scope, list(self._terms(law))
        if not any(map(self._multiplies_inputs, terms)):
            return None
        rest: list[Expr] = []
        by_prefactor: dict[Expr, list[Expr]] = {}
        for term in terms:
            if self._is_loss(term, products):
                rest.append(term)
            else:
                prefactor, others = self._split_prefactor(term)
                by_prefactor.setdefault(prefactor, []).append(others)
        outputs = []
        for prefactor, parts in by_prefactor.items():
            # The halves of `V - V * a * b` make one output, and terms that only add make one each.
            is_whole = any(scope.saturates(part) and self._is_negative(part) for part in parts)
            for part in [Add(*parts)] if is_whole else parts:
                if scope.saturates(part):
                    outputs.append(self._output(prefactor, part))
                else:
                    rest.append(product(prefactor, part))
        if not any(output.inputs for output in outputs):
            return None
        order = sorted(range(len(self._groups)), key=lambda g: regulator_ids([self._groups[g]]))
        places = {group: place for place, group in enumerate(order)}
        return Reading(
            groups=tuple(self._groups[group] for group in order),
            outputs=tuple(output.renumbered(places.__getitem__) for output in outputs),
            remainder=Add(*rest),
            regulated_terms=tuple(output.term for output in outputs),
            exponent_ids=frozenset(self._exponent_ids),
            signs=(),
        )

    def _terms(self, node: Expr) -> Iterator[Expr]:
        """Yield the summands, with a bracket that alone saturates multiplied out."""
        factors = Mul.make_args(node)
        saturating = list(filter(self._scope.saturates, factors))
        if len(saturating) != 1 or not saturating[0].is_Add:
            yield node
            return
        others = [factor for factor in factors if factor != saturating[0]]
        for summand in saturating[0].args:
            yield from self._terms(product(*others, summand))

    def _multiplies_inputs(self, term: Expr) -> bool:
        factors = Mul.make_args(term)
        return sum(map(self._scope.saturates, factors)) > 1 and len(self._clusters(factors)) > 1

    def _is_negative(self, term: Expr) -> bool:
        constants = (f for f in Mul.make_args(term) if not self._scope.is_variable(f))
        return sum(self._scope.initial(constant) < 0 for constant in constants) % 2 == 1

    def _is_loss(self, term: Expr, products: frozenset[Expr]) -> bool:
        """Whether the term is negative and proportional to a power of a product, as decay is."""
        bases = (factor.base if factor.is_Pow else factor for factor in Mul.make_args(term))
        return self._is_negative(term) and not products.isdisjoint(bases)

    def _split_prefactor(self, term: Expr) -> tuple[Expr, Expr]:
        """A term's variable factors that belong to no input, and the product of all the others."""
        scope, factors = self._scope, Mul.make_args(term)
        inside = {factor for cluster in self._clusters(factors) for factor in cluster}
        outside = [f for f in factors if scope.is_variable(f) and f not in inside]
        if not outside:
            return ONE, term
        return product(*outside), product(*(f for f in factors if f not in outside))

    def _clusters(self, parts: Iterable[Expr]) -> list[list[Expr]]:
        """The parts, grouped by the regulators that they share. Only groups that saturate count."""
        scope, clusters = self._scope, list[tuple[set[str], list[Expr]]]()
        for part in filter(scope.can_regulate, parts):
            names, members = set(scope.variables_in(part)) - scope.volumes - {TIME.name}, [part]
            for cluster in [cluster for cluster in clusters if not names.isdisjoint(cluster[0])]:
                clusters.remove(cluster)
                names, members = names | cluster[0], cluster[1] + members
            clusters.append((names, members))
        return [members for _, members in clusters if any(map(scope.saturates, members))]

    def _output(self, prefactor: Expr, node: Expr) -> Output:
        first, self._inputs = len(self._groups), []
        gate = self._part(node, rises=True)
        if not (gate.low >= -ROUNDING * gate.high and self._scope.initial(prefactor) >= 0):
            raise _NoGateError
        groups, term = tuple(range(first, len(self._groups))), product(prefactor, node)
        if len(self._inputs) > 1:
            return Output("", groups, prefactor, {}, term, False, gate.formula, tuple(self._inputs))
        [table] = self._inputs
        levels = self._all_activities(table).items()
        activities = {states: through_gate(gate.formula, [level]) for states, level in levels}
        return Output("", groups, prefactor, {s: a for s, a in activities.items() if a != 0}, term)

    def _part(self, node: Expr, *, rises: bool) -> _Part:
        """The gate for a sum or a product. `rises` tells whether the whole law rises with it."""
        scope, parts = self._scope, node.args if node.is_Add else Mul.make_args(node)
        constants = [part for part in parts if not scope.is_variable(part)]
        clusters = self._clusters(parts)
        if len(constants) + sum(map(len, clusters)) < len(parts):
            raise _NoGateError
        if node.is_Add:
            terms = [self._of_cluster(Add(*cluster), cluster, rises) for cluster in clusters]
            offset = scope.initial(Add(*constants))
            formulas, lows, highs = zip(*terms, strict=True)
            return _Part(Add(*constants, *formulas), offset + sum(lows), offset + sum(highs))
        # The K of `K / (K + x)` goes with its denominator, so that the input runs from 0 to 1.
        for cluster in clusters:
            names = set(identifiers(*cluster))
            own = [c for c in constants if not c.is_Number and names.issuperset(identifiers(c))]
            cluster += own if len(cluster) == 1 and cluster[0].is_Pow else ()
            constants = [constant for constant in constants if constant not in cluster]
        scale = scope.initial(product(*constants))
        factors = [self._of_cluster(product(*c), c, rises != (scale < 0)) for c in clusters]
        if any(factor.low < -ROUNDING * factor.high for factor in factors):
            raise _NoGateError
        formulas, lows, highs = zip(*factors, strict=True)
        ends = scale * math.prod(lows), scale * math.prod(highs)
        return _Part(product(*constants, *formulas), min(ends), max(ends))

    def _of_cluster(self, node: Expr, cluster: list[Expr], rises: bool) -> _Part:
        """The gate for parts that share regulators: one input, unless they are a single bracket."""
        if len(cluster) == 1 and (node.is_Mul or node.is_Add):
            return self._part(node, rises=rises)
        reading = self._read(node)
        if reading is None or len(reading.outputs) > 1 or reading.outputs[0].prefactor != 1:
            raise _NoGateError
        regulators = set(regulator_ids(reading.groups)) - self._scope.volumes
        is_shared = not regulators.isdisjoint(regulator_ids(self._groups))
        if is_shared or self._scope.is_variable(reading.remainder):
            raise _NoGateError
        first = len(self._groups)
        self._groups += reading.groups
        self._exponent_ids |= reading.exponent_ids
        table = reading.outputs[0].renumbered(lambda group: first + group)
        activities, formula = self._all_activities(table), gate_input(len(self._inputs))
        values = [self._scope.initial(activity) for activity in activities.values()]
        if not rises:
            # A gate rises with each input, so that the lower end of a ladder is the same for both.
            top = max(activities.values(), key=self._scope.initial)
            flipped = {states: top - a for states, a in activities.items() if a != top}
            table, formula = (
                replace(table, activities=flipped, term=top - table.term),
                top - formula,
            )
        self._inputs.append(table)
        offset = self._scope.initial(reading.remainder)
        return _Part(reading.remainder + formula, offset + min(values), offset + max(values))

    def _all_activities(self, table: Output) -> dict[tuple[int, ...], Expr]:
        """The activity of each joint state of the table's groups, with those that are 0."""
        states = (range(len(self._groups[group].weights)) for group in table.groups)
        return {joint: table.activities.get(joint, ZERO) for joint in itertools.product(*states)}
