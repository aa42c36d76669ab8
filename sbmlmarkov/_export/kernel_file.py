"""`kernel.py`: the generated `hybrid` and `ssa` kernels with the algorithms that they use."""

import ast
import math
import platform
import textwrap
from collections.abc import Iterable, Iterator
from functools import cache
from graphlib import TopologicalSorter

from sympy import Expr

from .._equations.codegen.printing import (
    PADDING,
    Constants,
    class_code,
    function,
    function_code,
    print_formulas,
    state_names,
)
from .._kernels.numba_support import installed_version
from .._kernels.program import Program
from .._kernels.straight import comment
from .._network.expressions import constant_value
from .._network.operators import TIME, symbol
from .._network.values import initial_definitions
from .._runtime import runtime_files
from .._simulation.methods.partitions import exact_partition
from .._simulation.problem import Problem
from .._simulation.scenarios import Scenario, peaks_in
from .._support.errors import UnsupportedSbmlError
from .._support.numbers import significant
from .._version import VERSION

_HEAD = '''"""Simulation kernels written by sbmlmarkov {sbmlmarkov}. They need numpy and numba only.

    python kernel.py --method ssa --t-end {horizon:g} --runs 100 --seed 1 > runs.csv

    import kernel
    result = kernel.simulate("hybrid", t_end={horizon:g}, runs=100, seed=1, parameters={{}})
    result["time"], result["counts"][species], result["seed"]

Species are in molecules. The model comes first, and the algorithms follow it. In a model's
functions `x` holds the states named in `layout`, `y` those that flow as they are inside a step,
and `p` the constants. A promoter with one copy is the index of its state, which `lookup` takes
to a rate constant.
"""

MADE_WITH = {versions!a}
NUMBA_REMEDY = "This file was made with numba {numba}: pip install numba=={numba}"

try:
{imports}
except ImportError as error:
    raise ImportError(f"{{error}}. {{NUMBA_REMEDY}}") from None'''

_SIMULATE = '''def simulate(
    method="hybrid", t_end={horizon!r}, points=201, runs=1, seed=None, parameters=None
):
    """Returns the times, the seed, and each id's values as an array of (runs, points)."""
    if method not in ("hybrid", "ssa") or not 0 < t_end < np.inf or points < 2 or runs < 1:
        raise ValueError("Give hybrid or ssa, t_end above 0, two or more points, and a run.")
    given = {{name: np.float64(value) for name, value in (parameters or {{}}).items()}}
    with np.errstate(all="ignore"):
        known, values = initial_values({{}}), initial_values(given)
    for name in given:
        if name not in known or name in FIXED:
            raise ValueError(f"{{name!r}} is not a value that can be set here.")
    settings = RunSettings(t_end=t_end, points=points, runs=runs, seed=seed)
    return run_method(Ssa if method == "ssa" else Hybrid, values, settings, NUMBA_REMEDY)'''


def kernel_file(problem: Problem) -> str:
    """The text of `kernel.py`. For a model that cannot be simulated, it only says why."""
    assert problem.conversion is not None
    try:
        programs = {m: problem.program(exact_partition(problem, m)) for m in ("hybrid", "ssa")}
    except UnsupportedSbmlError as error:
        return f'"""This model has no kernels."""\n\nraise SystemExit({str(error)!a})\n'
    horizon, (imports, algorithms) = problem.conversion.pilot.horizon, _runtime_code()
    versions = {"sbmlmarkov": VERSION, "python": platform.python_version()}
    versions |= {name: installed_version(name) for name in ("numpy", "numba", "llvmlite")}
    sections = [
        _HEAD.format(horizon=horizon, versions=versions, imports=imports, **versions),
        _values_code(problem),
        *(_method_class(problem, method.title(), program) for method, program in programs.items()),
        _SIMULATE.format(horizon=horizon),
        algorithms,
        f'if __name__ == "__main__":\n    command_line(simulate, {horizon!r})\n',
    ]
    return "\n\n\n".join(sections)


def _literal(number: Expr) -> str:
    value = constant_value(number)
    return repr(value) if math.isfinite(value) else f'float("{value}")'


def _value_names(problem: Problem) -> dict[str, str]:
    """The code that stands for each id in formulas that read the dict `values`."""
    names = {name: f"values[{name!a}]" for name in problem.network.quantities}
    return names | {TIME.name: "t"}


def _with_constants_line(body: list[str], numbers: Constants) -> list[str]:
    """Start a body with `t` and `p`, which holds numbers that have no literal, such as inf."""
    listed = ", ".join(f'float("{value}")' for value in numbers.values({})[:-PADDING])
    return [f"t, p = np.float64(0.0), np.array([{listed}])", *body]


def _values_code(problem: Problem) -> str:
    """The code of `PARAMETERS`, `FIXED` and the function `initial_values`."""
    assert problem.conversion is not None and problem.counted is not None
    network, names, numbers = problem.network, _value_names(problem), Constants()
    definitions = initial_definitions(network)
    stated, body = [], ["values = {name: np.float64(v) for name, v in PARAMETERS.items()} | given"]
    for name, quantity in network.quantities.items():
        if definitions[name].is_Number:
            label = comment(quantity.label.name) if quantity.label.name not in ("", name) else ""
            stated.append(f"    {name!a}: {_literal(definitions[name])},{label}")
    for name, formula in definitions.items():
        if not formula.is_Number:
            statements, (result,) = print_formulas([formula], names, numbers)
            body += [*statements, f"values.setdefault({name!a}, {result})"]
    fixed = {name for found in problem.conversion.regulations for name in found.exponent_ids}
    fixed |= {rule.variable for rule in network.assignment_rules}
    fixed |= set(problem.counted.sizes.values)
    fixed |= {state for chain in network.chains for state in chain.states}
    lines = [
        "PARAMETERS = {",
        *stated,
        "}",
        "# Changing these would take another conversion, or have no effect.",
        *_assignment_lines("FIXED", sorted(fixed)),
        "",
        *function("initial_values(given)", _with_constants_line([*body, "return values"], numbers)),
    ]
    return "\n".join(lines)


def _method_class(problem: Problem, title: str, program: Program) -> str:
    """The code of the class that holds one method's layout, model and outputs."""
    system, constants, numbers = program.system, program.constants.copy(), Constants()
    shown = (system.in_samples(symbol(name)) for name in problem.ids)
    outputs = function_code("outputs", shown, state_names(system.states), constants)
    statements, results = print_formulas(constants.formulas, _value_names(problem), numbers)
    listed = [f"    {result},  # p[{index}]" for index, result in enumerate(results)]
    padding = f"] + [0.0] * {PADDING}  # `lookup` reads past a table"
    body = _with_constants_line([*statements, "return [", *listed, padding], numbers)
    peaks = peaks_in(problem, system, Scenario(math.inf))
    fields = (
        f"    {line}"
        for name, value in program.layout._asdict().items()
        for line in _assignment_lines(name, value, "=", ",")
    )
    members = [
        *_assignment_lines("ids", list(problem.ids)),
        *_assignment_lines("peaks", [significant(min(peak, 1.0), 2) for peak in peaks]),
        *function("layout()", ["return Layout(", *fields, ")"]),
        "",
        *class_code("Model", program.model_code),
        *function("constants(values)", body),
        *outputs,
    ]
    return "\n".join(class_code(title, members))


def _assignment_lines(name: str, value: object, sign: str = " = ", end: str = "") -> Iterable[str]:
    """The code `name = value`, broken into lines only between the items of a list."""
    line = f"{name}{sign}"
    for piece in _unbreakable_pieces(value):
        if len(line) + len(piece) > 88 and line.endswith(", "):
            yield line.rstrip()
            line = "    "
        line += piece
    yield line + end


def _unbreakable_pieces(value: object) -> Iterator[str]:
    """Split a value's literal at the places where a line may break."""
    if not isinstance(value, list) or not value:
        yield ascii(value)
        return
    for index, item in enumerate(value):
        opening, closing = "[" * (index == 0), "]" if index == len(value) - 1 else ", "
        if isinstance(item, list) and len(item) > 12:
            first, *middle, last = _unbreakable_pieces(item)
            yield from (opening + first, *middle, last + closing)
        else:
            yield opening + ascii(item) + closing


@cache
def _runtime_code() -> tuple[str, str]:
    """The code of `_runtime` as one text: its outside imports, and its modules in order."""
    plain, named = set[str](), dict[str, set[str]]()
    bodies, needs, stems = {}, dict[str, list[str]](), {path.stem for path in runtime_files()}
    for path in runtime_files():
        text = path.read_text(encoding="utf-8")
        tree, needs[path.stem], last = ast.parse(text), [], 0
        for node in tree.body:
            if isinstance(node, ast.Import):
                plain.add(ast.unparse(node))
            elif isinstance(node, ast.ImportFrom) and node.level:
                # It imports either a module, or names from one.
                words = [*(node.module or "").split("."), *(alias.name for alias in node.names)]
                needs[path.stem].append(next(word for word in words if word in stems))
            elif isinstance(node, ast.ImportFrom):
                named.setdefault(node.module or "", set()).update(a.name for a in node.names)
            else:
                continue
            last = node.end_lineno or last
        about = textwrap.indent(ast.get_docstring(tree) or "", "# ", lambda line: True)
        code = "\n".join(text.splitlines()[last:]).strip()
        bodies[path.stem] = f"# {'-' * 98}\n{about}\n\n{code}".replace("# \n", "#\n")
    imports = sorted(plain)
    imports += [f"from {m} import {', '.join(sorted(named[m]))}" for m in sorted(named)]
    order = TopologicalSorter(needs).static_order()
    indented = textwrap.indent("\n".join(imports), "    ")
    return indented, "\n\n\n".join(bodies[name] for name in order)
