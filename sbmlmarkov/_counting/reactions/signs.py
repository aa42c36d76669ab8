"""Writing a rate law as a forward term less a reverse term, neither of them ever negative."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from sympy import Add, Expr, Mul

from ..._equations.courses import goes_negative
from ..._network.expressions import (
    children,
    dependence_on,
    evaluator,
    identifiers,
    rewriter,
    vanishing,
)
from ..._network.kinetics import completes_falling_factorial
from ..._network.network import Network
from ..._network.operators import TIME, ZERO, Call, call, is_call, is_condition, symbol
from ..._network.values import initial_values, varying_ids
from ..._support.graphs import reachable

ForwardReverse = tuple[Expr, Expr]

_NEVER_NEGATIVE = ("exp", "abs", "cosh", "arccos", "arccosh", "factorial")
_KEEP_SIGN = ("delay", "floor", "ceil", "tanh", "sinh", "arctan", "arcsinh", "rem")
_WITHIN_ONE = ("sin", "cos", "tanh")
_SAMPLES = 512


def split_by_sign(law: Expr) -> ForwardReverse:
    """A law's positive and negative parts, for one that has no separate opposed terms."""
    return call("max", law, ZERO), call("max", -law, ZERO)


class Signs:
    """Splits laws into forward and reverse terms, by their form and their constants' values."""

    def __init__(
        self, network: Network, courses: Mapping[str, Any], whole_numbers: Collection[str] = ()
    ) -> None:
        """`courses` are the pilot run's. For `whole_numbers`, X (X - 1) is never negative."""
        self._values = initial_values(network)
        self._evaluate = evaluator(self._values)
        self.varies = dependence_on(varying_ids(network))
        self._species = network.species_by_id
        self._reads_species = dependence_on(self._species)
        self._whole_numbers = whole_numbers
        self._rules = {rule.variable: rule.expression for rule in network.assignment_rules}
        self._known: dict[Expr, ForwardReverse | None] = {}
        self._needs_clamp: set[Expr] = set()
        self._in_pilot = evaluator({**self._values, **courses})
        molecules = {name for name in self._species if self.varies(symbol(name))} - set(self._rules)
        for rule in network.assignment_rules:  # each comes after those that it reads
            if not molecules.isdisjoint(identifiers(rule.expression)):
                molecules.add(rule.variable)
        self._reads_molecules = dependence_on(molecules)
        self._signed = self._signed_ids(network, courses)
        for rule in network.assignment_rules:  # in order, which keeps the recursion shallow
            self.split(symbol(rule.variable))

    def split(self, law: Expr) -> ForwardReverse | None:
        """A law's forward and reverse terms, or None if only its value can tell its direction."""
        if law not in self._known:
            self._known[law] = self._split_uncached(law)
        return self._known[law]

    def split_relaxation(self, law: Expr) -> ForwardReverse | None:
        """Split a law `k (target - X)`, which `split` takes for what is left of a total."""
        varying = [factor for factor in Mul.make_args(law) if self.varies(factor)]
        if len(varying) != 1 or not self._is_remainder(varying[0]):
            return None
        parts, constant = self._split_sum(varying[0]), law / varying[0]
        if parts is None or self._evaluate(constant) < 0:
            return None
        return constant * parts[0], constant * parts[1]

    def is_never_negative(self, law: Expr) -> bool:
        parts = self.split(law)
        return parts is not None and parts[1] == 0

    def vanishes_without(self, law: Expr, name: str) -> bool:
        return vanishing({name}, self.varies, self._evaluate)(law)

    def may_round_below_zero(self, law: Expr) -> bool:
        """Whether rounding could make the law negative, through a difference like `1 - Hill`."""

        def signed_operands(node: Expr) -> Sequence[Expr]:
            return () if is_condition(node) or is_call(node, *_NEVER_NEGATIVE) else children(node)

        clamped = self._needs_clamp
        return bool(clamped) and not clamped.isdisjoint(reachable([law], signed_operands))

    def _signed_ids(self, network: Network, courses: Mapping[str, Any]) -> set[str]:
        """The ids that may be negative: at the start, by a rate rule, or after an event."""
        signed = {name for name, value in self._values.items() if value < 0}
        for name in (rule.variable for rule in network.rate_rules):
            if goes_negative(courses[name]) if name in courses else name not in self._species:
                signed.add(name)
        signed.difference_update(compartment.id for compartment in network.compartments)
        # What events assign may read what they assign, so go on until nothing is added.
        assigned = [
            r for e in network.events for r in e.assignments if r.variable not in self._species
        ]
        while True:
            self._signed = signed
            fresh = {r.variable for r in assigned if not self.is_never_negative(r.expression)}
            self._known.clear()
            if fresh <= signed:
                return signed
            signed = signed | fresh

    def _split_uncached(self, law: Expr) -> ForwardReverse | None:
        if not self.varies(law):
            return (ZERO, -law) if self._evaluate(law) < 0 else (law, ZERO)
        if law.is_Symbol:
            if law.name not in self._rules:
                return None if law.name in self._signed else (law, ZERO)
            parts = self.split(self._rules[law.name])
            if parts is not None and parts[1] == 0:
                if self.may_round_below_zero(self._rules[law.name]):
                    self._needs_clamp.add(law)
                return law, ZERO
            return (law, ZERO) if law.name in self._species else parts
        if law.is_Add and not self._reads_molecules(law):
            return self._split_input(law)
        if law.is_Add:
            return None if self._is_remainder(law) else self._split_sum(law)
        if law.is_Mul:
            return self._split_product(law)
        if is_call(law, "piecewise"):
            return self._split_piecewise(law)
        return (law, ZERO) if self._is_non_negative_function(law) else None

    def _is_non_negative_function(self, law: Expr) -> bool:
        """Whether a power, a condition or a function call can never be negative."""
        if law.is_Pow:
            # A fractional power of a negative number is not a number, so it is not negative.
            is_odd = self.varies(law.exp) or self._evaluate(law.exp) % 2 == 1
            return not is_odd or self.is_never_negative(law.base)
        if is_condition(law) or is_call(law, *_NEVER_NEGATIVE):
            return True
        if is_call(law, *_KEEP_SIGN):
            return self.is_never_negative(law.operands[0])
        if is_call(law, "min", "quotient"):
            return all(map(self.is_never_negative, law.operands))
        return is_call(law, "max") and any(map(self.is_never_negative, law.operands))

    def _is_remainder(self, law: Expr) -> bool:
        """Whether a sum is like `total - X - 2 Y`: an unlisted species, not two opposed rates."""
        if not law.is_Add:
            return False
        varying = [term.as_coeff_Mul() for term in law.args if self.varies(term)]
        fixed = [term for term in law.args if not self.varies(term)]
        return (
            bool(fixed)
            and not any(map(self._reads_species, fixed))
            and all(count < 0 and rest.is_Symbol for count, rest in varying)
            and all(rest.name not in self._rules for _, rest in varying)
        )

    def _split_product(self, law: Expr) -> ForwardReverse | None:
        """Split a product, which is possible if at most one factor has terms of both signs."""
        plain, differences = [], []
        for factor in law.args:
            count = completes_falling_factorial(factor, law.args)
            is_pairing = count is not None and count.name in self._whole_numbers
            if is_pairing or self.is_never_negative(factor):
                plain.append(factor)
            elif (parts := self.split(factor)) is None:
                return None
            else:
                differences.append(parts)
        if not differences:
            return law, ZERO
        if sum(1 for gain, _ in differences if gain != 0) > 1:
            return None
        forward, reverse = Mul(*plain), ZERO
        for gain, loss in differences:
            forward, reverse = forward * gain + reverse * loss, forward * loss + reverse * gain
        return forward, reverse

    def _split_input(self, law: Expr) -> ForwardReverse | None:
        """Split a sum that reads no molecules, such as a window of light, if it has one sign."""
        parts = None if self._is_remainder(law) else self._split_sum(law, law.args)
        if parts is not None and 0 in parts:
            return parts
        course = self._in_pilot(law)
        for sign in (1, -1) if np.ndim(course) and np.any(course) else ():
            if not goes_negative(sign * course):
                self._needs_clamp.add(sign * law)
                return (law, ZERO) if sign > 0 else (ZERO, -law)
        return None

    def _with_inputs_joined(self, law: Expr) -> list[Expr]:
        """The terms of a sum, with `X on(t) - X off(t)` as `X (on(t) - off(t))`."""
        alike: dict[Expr, list[tuple[Expr, Expr]]] = {}
        for term in law.args:
            factors = Mul.make_args(term)
            molecules = Mul(*filter(self._reads_molecules, factors))
            rest = Mul(*(factor for factor in factors if not self._reads_molecules(factor)))
            alike.setdefault(molecules, []).append((term, rest))
        terms = []
        for molecules, pairs in alike.items():
            inputs = Add(*(rest for _, rest in pairs))
            signs = {rest.could_extract_minus_sign() for _, rest in pairs}
            if len(signs) > 1 and self.varies(inputs):
                terms.append(molecules * inputs)
            else:
                terms += [term for term, _ in pairs]
        return terms

    def _split_sum(self, law: Expr, terms: Sequence[Expr] = ()) -> ForwardReverse | None:
        """Split a sum. A loss that the gains always cover stays in the forward term."""
        terms = terms or self._with_inputs_joined(law)
        known = [parts for term in terms if (parts := self.split(term)) is not None]
        unknown = [term for term in terms if self.split(term) is None]
        losses = [loss for _, loss in known if loss != 0]
        if not unknown and not losses:
            return (law if len(terms) == len(law.args) else Add(*terms)), ZERO
        forward = Add(*(gain for gain, _ in known), *unknown)
        is_safe = not unknown or self._samples_non_negative(forward)
        reverse = []
        for loss in losses:
            if is_safe and self._samples_non_negative(forward - loss):
                forward -= loss
            elif is_safe or self._reads_species(loss):
                reverse.append(loss)
            else:
                forward -= loss
        if is_safe:
            return forward, Add(*reverse)
        if not reverse:
            return None
        gain, loss = split_by_sign(forward)
        return gain, Add(loss, *reverse)

    def _split_piecewise(self, law: Expr) -> ForwardReverse | None:
        forward, reverse = list(law.operands), list(law.operands)
        places = [*range(0, len(forward) - 1, 2), len(forward) - 1]
        for place in places:
            parts = self.split(law.operands[place])
            forward[place], reverse[place] = parts or split_by_sign(law.operands[place])
        if all(reverse[place] == 0 for place in places):
            return law, ZERO
        return call("piecewise", *forward), call("piecewise", *reverse)

    def _samples_non_negative(self, difference: Expr) -> bool:
        """Whether a difference such as `1 - Hill` is non-negative over sixty decades.

        Each function call is a free variable here, so no short pulse can hide between samples.
        """
        random = np.random.default_rng(0)
        samples: dict[str, Any] = {}

        def sample(node: Expr) -> Expr | None:
            if not self.varies(node):
                value = self._evaluate(node)
            elif node.is_Symbol and node.name in self._rules:
                return with_samples(self._rules[node.name])
            elif is_call(node, *_WITHIN_ONE):
                value = np.clip(random.uniform(-1.5, 1.5, _SAMPLES), -1, 1)
            elif is_condition(node):
                value = random.integers(0, 2, _SAMPLES) * 1.0
            elif node.is_Symbol or isinstance(node, Call):
                decades = random.uniform(-1, 1, _SAMPLES) * random.choice([3, 10, 30], _SAMPLES)
                value = 10.0**decades
                if node != TIME and not self.is_never_negative(node):
                    value *= random.choice([-1, 1], _SAMPLES)
            else:
                return None
            samples[f"<{len(samples)}>"] = value
            return symbol(f"<{len(samples) - 1}>")

        with_samples = rewriter(sample)
        terms = [with_samples(term) for term in Add.make_args(difference)]
        values = np.array(np.broadcast_arrays(*map(evaluator(samples), terms)))
        with np.errstate(all="ignore"):
            total, size = values.sum(axis=0), np.abs(values).sum(axis=0)
            holds = np.any(total > 0) and not np.any(total < -1e-12 * size)
        if holds:
            self._needs_clamp.add(difference)
        return bool(holds)
