"""Products of numbers and powers of symbols, built several times faster than sympy does.

sympy asks of each new factor whether it could be zero or infinite, which was most of the time
that a large model took to convert. The results are the expressions that sympy would give.
"""

import sympy
from sympy import Expr

from .expressions import Evaluate
from .operators import ONE, number, power


def product(*factors: Expr, over: Expr = ONE) -> Expr:
    coefficient = ONE
    powers: dict[str, Expr] = {}  # by the name of the base
    for is_above, group in ((True, factors), (False, (over,))):
        for whole in group:
            for factor in whole.args if whole.is_Mul else () if whole is ONE else (whole,):
                base, exponent = factor.args if factor.is_Pow else (factor, ONE)
                if base.is_Symbol and exponent.is_Rational:
                    known = powers.pop(base.name, None)
                    if known is None and is_above:
                        powers[base.name] = factor
                        continue
                    exponent = exponent if is_above else -exponent
                    if known is not None:
                        exponent += known.exp if known.is_Pow else ONE
                    if exponent:
                        powers[base.name] = symbol_to(base, exponent)
                elif not ((factor.is_Rational or factor.is_Float) and factor):
                    return sympy.Mul(*factors, power(over, -ONE))
                elif is_above:
                    coefficient = factor if coefficient is ONE else coefficient * factor
                else:
                    coefficient /= factor
    # sympy's order: the number, then symbols, then powers, each by name.
    ordered = [powers[name] for name in sorted(powers, key=lambda n: (powers[n].is_Pow, n))]
    return sympy.Mul._from_args(ordered if coefficient is ONE else [coefficient, *ordered], True)


def symbol_to(base: Expr, exponent: Expr) -> Expr:
    """`power`, with the same short cut."""
    if not (base.is_Symbol and exponent.is_Rational and exponent):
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
        *(symbol_to(base, number(round(float(own) * exponent, 13))) for base, own in factors)
    )
