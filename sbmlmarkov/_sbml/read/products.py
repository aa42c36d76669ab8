"""The products and powers that sympy would build, built without its inquiries.

Before it divides by a sum, sympy tries to prove that a term is infinite, which takes longer than
all the rest of reading a Hill term. Where no two factors can merge, there is nothing to work out.
"""

from functools import cmp_to_key

import sympy
from sympy import Expr

from ..._network.operators import ONE, power

_SYMPY_ORDER = cmp_to_key(sympy.Basic.compare)


def product(*operands: Expr) -> Expr:
    factors = [factor for operand in operands for factor in sympy.Mul.make_args(operand)]
    factors = [factor for factor in factors if factor is not ONE]
    numbers = [factor for factor in factors if factor.is_Number]
    others = [factor for factor in factors if not factor.is_Number]
    bases = {factor.base if factor.is_Pow else factor for factor in others}
    if (
        len(bases) == len(others) > 1
        and len(numbers) <= 1
        and all(0 < abs(float(each)) < float("inf") for each in numbers)
        and all(map(_is_plain, others))
    ):
        return sympy.Mul(*numbers, *sorted(others, key=_SYMPY_ORDER), evaluate=False)
    return sympy.Mul(*operands)


def raised(base: Expr, exponent: Expr) -> Expr:
    if base.is_Add and exponent.is_Integer and exponent.p not in (0, 1):
        return sympy.Pow(base, exponent, evaluate=False)
    return power(base, exponent)


def _is_plain(factor: Expr) -> bool:
    base = factor.base if factor.is_Pow else factor
    return bool(base.is_Symbol or base.is_Add)
