"""Every operation has the value that Python's own `math` gives, as read and as written."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sbmlmarkov._network.values import initial_values
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._sbml.write.document import to_sbml
from tests.sbml.documents import X, with_rules

x = 0.6
CLOSED_FORMS = {
    **{f"{name}(x)": getattr(math, name)(x) for name in ("exp", "floor", "ceil", "sqrt", "log10")},
    "ln(x)": math.log(x),
    f"<apply><log/>{X}</apply>": math.log10(x),
    "log(2, x)": math.log2(x),
    "log(x, 8)": math.log(8, x),
    "root(3, -x)": -(x ** (1 / 3)),
    "root(x, 2)": 2 ** (1 / x),
    "exponentiale^x * pi": math.exp(x) * math.pi,
    "avogadro * x": 6.02214179e23 * x,
    "time + x": x,
    "abs(-x)": x,
    "factorial(ceil(5 * x))": 6,
    "quotient(-7, 5 * x)": -2,
    "rem(-7, 5 * x)": -1,
    "min(3, x, 2) + max(x) + max(x, 2)": 2 * x + 2,
    "1 - (x - 3) - -x": 4,
    "1 / (x / 3) / 2": 1.5 / x,
    "plus() + times() + plus(x)": 1 + x,
    "(-x)^3": -(x**3),
    "x^-x": x**-x,
    "sqrt((-x)^2)": x,
    "lt(0, x, 1) + 2 * gt(1, x, x) + 4 * geq(1, x, x) + 8 * eq(x, x, 1)": 5,
    "(x != 1) + 2 * (x <= 0.5)": 1,
    "and() + 2 * or() + 4 * xor(x > 0, true, x < 1) + 8 * not(x)": 5,
    "implies(x > 1, false) + 2 * implies(x < 1, false)": 1,
    "piecewise(1, x > 1, 2, x > 0, 3, true, 4)": 2,
    "piecewise(1, x > 1, piecewise(2, x, 3))": 2,
    "delay(x, 2)": x,
    "rateOf(x)": 0,
    '<cn type="rational">1<sep/>3</cn>': 1 / 3,
    '<cn type="e-notation">1.1<sep/>-23</cn>': 1.1e-23,
    f"<semantics>{X}<annotation>1,5</annotation></semantics>": x,
    # No complex numbers, and IEEE's values where there is no real one.
    "piecewise(1, x > 1)": math.nan,
    "ln(-x)": math.nan,
    "(-8)^0.5": math.nan,
    "x / 0": math.inf,
    "-INF": -math.inf,
    "10^(10^10)": math.inf,
}
for h in ("", "h"):
    for name, reciprocal in (("sin", "csc"), ("cos", "sec"), ("tan", "cot")):
        direct, inverse = getattr(math, name + h), getattr(math, f"a{name}{h}")
        inside, value = ("1 / x", 1 / x) if name + h == "cosh" else ("x", x)
        CLOSED_FORMS |= {
            f"{name}{h}(x)": direct(x),
            f"{reciprocal}{h}(x)": 1 / direct(x),
            f"arc{name}{h}({inside})": inverse(value),
            f"arc{reciprocal}{h}(1 / ({inside}))": inverse(value),
        }


def values_read_and_rewritten(text):
    network = read_network(text)
    return [initial_values(each)["y"] for each in (network, read_network(to_sbml(network)))]


@pytest.mark.parametrize(("formula", "expected"), CLOSED_FORMS.items())
def test_closed_form(formula, expected):
    values = values_read_and_rewritten(with_rules({"y": formula}, x=x))
    assert values == pytest.approx([expected] * 2, rel=1e-13, abs=0, nan_ok=True)


def test_arguments_are_substituted_all_at_once_and_shadow_ids():
    functions = {"f": "lambda(x, a, x / a)", "g": "lambda(a, x, f(a, x) + f(x, 1))"}
    assert (
        values_read_and_rewritten(with_rules({"y": "g(x, 8)"}, functions=functions)) == [8.25] * 2
    )


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False))
def test_numbers_keep_every_digit(value):
    for text in (with_rules({"y": "x"}, x=value), with_rules({"y": f"<cn>{value}</cn>"})):
        assert values_read_and_rewritten(text) == [value] * 2


# Each is defined everywhere, and means the same in Python as in SBML's infix notation.
SHAPES = ["({} + {})", "({} - {})", "({} * {})", "({} / (1 + abs({})))", "max(-{}, {})"]
SHAPES += ["pow(1 + abs({}), -sin({}))", "(pow({}, 2) / -3 - {})"]
FORMULAS = st.recursive(
    st.sampled_from(["x", "2", "0.3", "0"]),
    lambda inner: st.builds(str.format, st.sampled_from(SHAPES), inner, inner),
    max_leaves=10,
)


@settings(derandomize=True, max_examples=80, deadline=None)
@given(FORMULAS)
def test_random_formulas_agree_with_python(formula):
    expected = eval(formula, {"x": x, "sin": math.sin})
    values = values_read_and_rewritten(with_rules({"y": formula}, x=x))
    assert values == pytest.approx([expected] * 2, rel=1e-11, abs=1e-12)
