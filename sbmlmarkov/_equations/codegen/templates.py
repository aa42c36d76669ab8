"""One template for all formulas that differ only in which states and constants they read."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cache, partial

from sympy import Expr

from ..._network.operators import STEPWISE, TIME, Call, call, power, symbol
from ..._network.shapes import Shape, shape_of
from ..system import System
from .printing import Constants, print_formulas, unevaluated

_STATE, _CONSTANT = "state", "constant"


@dataclass
class Template:
    """A formula with slots for states and constants, and what each member puts in the slots."""

    formula: Expr  # in time and in the symbols of `slots`
    members: list[int] = field(default_factory=list)  # positions among the formulas
    states: list[list[int]] = field(default_factory=list)  # for each member, by slot
    constants: list[list[Expr]] = field(default_factory=list)

    @property
    def slots(self) -> list[str]:
        """The names of the symbols that stand for a member's states, and then for its constants."""
        counts = {_STATE: len(self.states[0]), _CONSTANT: len(self.constants[0])}
        return [_slot(kind, k).name for kind, count in counts.items() for k in range(count)]


def group_by_shape(formulas: Iterable[Expr], system: System) -> list[Template]:
    """A template for each shape among the formulas, with what each formula puts in its slots."""
    templates: dict[Shape, Template] = {}
    for position, formula in enumerate(formulas):
        states, constants = dict[int, int](), list[Expr]()
        shape, _ = shape_of((formula, False), partial(_split_node, system, states, constants))
        if shape not in templates:
            templates[shape] = Template(_formula_of(shape))
        templates[shape].members.append(position)
        templates[shape].states.append(list(states))
        templates[shape].constants.append(constants)
    return list(templates.values())


def template_branches(
    shapes: list[Template], constants: Constants, operands: str, ending: str
) -> list[str]:
    """The body of a function that works out a member of the template numbered `shape`, from 1.

    The member's states are listed in `operands` from `first` on, and its constants are in `p` from
    `constant` on. `ending` is the last statement of a branch, with a place for the value.
    """
    body = [f"p, operands = work.p, {operands}"]
    for number, shape in enumerate(shapes, start=1):
        states = [f"x[operands[first + {k}]]" for k in range(len(shape.states[0]))]
        fixed = [f"spread(p[constant + {k}], t)" for k in range(len(shape.constants[0]))]
        names = {TIME.name: "t"} | dict(zip(shape.slots, states + fixed, strict=True))
        statements, (value,) = print_formulas([shape.formula], names, constants)
        body.append(f"if shape == {number}:")
        body += [f"    {line}" for line in (*statements, ending.format(value))]
    return body


def _split_node(
    system: System, states: dict[int, int], constants: list[Expr], part: tuple[Expr, bool]
) -> tuple[Hashable, list[tuple[Expr, bool]]]:
    """Split a node into its head and its operands, for `shape_of`.

    A state or a constant becomes a slot, and is recorded in `states` or `constants`. The constants
    of a sum or a product share one slot, except in a step function (`as_written`), where rounding
    matters. There a fraction stays in the shape, so that it is printed as a division.
    """
    node, as_written = part
    if node == TIME or (as_written and node.is_Rational and not node.is_Integer):
        return node, []
    if not system.varies(node) and not (as_written and node.args):
        constants.append(node)
        return _slot(_CONSTANT, len(constants) - 1), []
    if node.is_Symbol:
        return _slot(_STATE, states.setdefault(system.index[node.name], len(states))), []
    if node.is_Pow and node.exp.is_Integer:
        return _raised_to(node.exp), [(node.base, as_written)]
    if node.is_Pow:
        return power, [(node.base, as_written), (node.exp, as_written)]
    if isinstance(node, Call):
        return node.name, [
            (operand, as_written or node.name in STEPWISE) for operand in node.operands
        ]
    fixed = [] if as_written else [operand for operand in node.args if not system.varies(operand)]
    operands = [unevaluated(node.func, fixed)] if fixed else []
    operands += [operand for operand in node.args if as_written or system.varies(operand)]
    return node.func, [(operand, as_written) for operand in operands]


@cache
def _raised_to(exponent: Expr) -> Callable[[Expr], Expr]:
    """The head of a whole power. It is cached, since shapes compare functions by identity."""
    return lambda base: power(base, exponent)


@cache
def _slot(kind: str, index: int) -> Expr:
    return symbol(f"<{kind} {index}>")


def _formula_of(shape: Shape) -> Expr:
    built: list[Expr] = []
    for head, places in shape:
        build = partial(call, head) if isinstance(head, str) else head
        built.append(build(*(built[place] for place in places)) if places else head)
    return built[-1]
