"""The products and powers that sympy would build, built several times faster.

sympy asks of each new factor whether it could be zero or infinite, which took most of the time to
read and to convert a large model. Products of numbers and of powers of symbols and sums need no
such check. Anything else is left to sympy.
"""

from collections.abc import Callable, Mapping
from functools import cmp_to_key

import sympy
from sympy import Expr, Mul

from .expressions import Evaluate, rewriter
from .operators import ONE, ZERO, number, power

_SYMPY_ORDER = cmp_to_key(sympy.Basic.compare)


def product(*factors: Expr, over: Expr = ONE) -> Expr:
    """The same expression as `sympy.Mul(*factors) / over`, built faster."""
    coefficient, has_sum = ONE, False
    powers: dict[Expr, Expr] = {}  # by base
    for is_above, wholes in ((True, factors), (False, (over,))):
        for factor in [f for w in wholes if w is not ONE for f in (w.args if w.is_Mul else (w,))]:
            base, exponent = factor.args if factor.is_Pow else (factor, ONE)
            if is_above and base not in powers and (base.is_Symbol or base.is_Add):
                powers[base], has_sum = factor, has_sum or base.is_Add
            elif (
                base.is_Symbol
                and exponent.is_Rational
                and _has_plain_exponent(powers.get(base, ONE))
            ):
                known = powers.pop(base).as_base_exp()[1] if base in powers else ZERO
                if total := known + (exponent if is_above else -exponent):
                    powers[base] = quick_power(base, total)
            elif not ((factor.is_Rational or factor.is_Float) and factor):
                return Mul(*factors, power(over, -ONE))
            elif is_above:
                coefficient = factor if coefficient is ONE else coefficient * factor
            else:
                coefficient /= factor
    if has_sum and len(powers) == 1:  # sympy multiplies a number into a sum
        return Mul(coefficient, *powers.values())
    ordered = sorted(powers.values(), key=_SYMPY_ORDER if has_sum else _by_name)
    return Mul._from_args([*([] if coefficient is ONE else [coefficient]), *ordered], True)


def with_factors(replacements: Mapping[Expr, Expr]) -> Callable[[Expr], Expr]:
    """A function that replaces these symbols, and rebuilds each product by `product`."""

    def restate(node: Expr) -> Expr | None:
        if node.is_Mul:
            factors = tuple(map(rewrite, node.args))
            return node if factors == node.args else product(*factors)
        return replacements.get(node)

    rewrite = rewriter(restate)
    return rewrite


def _by_name(factor: Expr) -> tuple[bool, str]:
    """A sort key that gives sympy's order of symbols and their powers, faster than its own."""
    return factor.is_Pow, (factor.base if factor.is_Pow else factor).name


def _has_plain_exponent(factor: Expr) -> bool:
    return not factor.is_Pow or bool(factor.exp.is_Rational)


def quick_power(base: Expr, exponent: Expr) -> Expr:
    """The same expression as `power` gives, built faster where the base is a symbol or a sum."""
    is_plain = (base.is_Symbol and exponent.is_Rational) or (base.is_Add and exponent.is_Integer)
    if not (is_plain and exponent):
        return power(base, exponent)
    return base if exponent is ONE else sympy.Pow(base, exponent, evaluate=False)


def constant_power(constant: Expr, exponent: float, evaluate: Evaluate) -> Expr:
    """A power of a positive constant, factor by factor, so that the root of K^2 is K."""
    if exponent == 1:
        return constant
    factors = [(f, ONE) if f.is_Number else f.as_base_exp() for f in sympy.Mul.make_args(constant)]
    if not all(own.is_Number and evaluate(base) > 0 for base, own in factors):
        return power(constant, number(exponent))
    return product(
        *(quick_power(base, number(round(float(own) * exponent, 13))) for base, own in factors)
    )
