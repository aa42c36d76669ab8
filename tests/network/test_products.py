"""The quick products are the expressions that sympy builds."""

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from sbmlmarkov._network.operators import call, power
from sbmlmarkov._network.products import product, quick_power

a, b, c, n = sympy.symbols("a b c n")
BASES = st.sampled_from([a, b, c, a + b, 1 + c**2, a * b, call("exp", a)])
EXPONENTS = st.sampled_from([*map(sympy.S, (1, 1, 1, -1, 2, -2, 0.5, "1/2")), n])
NUMBERS = st.sampled_from([*map(sympy.S, (1, -1, 2, 0.25, "2/3"))])
FACTORS = NUMBERS | st.builds(power, BASES, EXPONENTS)


@settings(derandomize=True, deadline=None, max_examples=500)
@given(
    st.lists(FACTORS, max_size=4), st.just(sympy.S.One) | FACTORS.filter(lambda f: not f.is_Float)
)
def test_a_product_is_sympys(factors, over):
    """A float is left out below the line, as a true division rounds differently."""
    assert product(*factors, over=over) == sympy.Mul(*factors, power(over, -sympy.S.One))


@settings(derandomize=True, deadline=None)
@given(BASES, EXPONENTS)
def test_a_power_is_sympys(base, exponent):
    assert quick_power(base, exponent) == power(base, exponent)
