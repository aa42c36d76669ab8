"""Straight-line code for all of a small model's functions, and for a few of a large one's."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import sympy
from sympy import Expr

from .._equations.codegen.printing import (
    Constants,
    filling_function,
    function,
    print_formulas,
    state_names,
    table,
    unevaluated,
)
from .._equations.roots import LATEST, Roots, changes_smoothly_with_time, highest, may_change
from .._equations.system import Process, System
from .._network.chains import Transition
from .._network.expressions import dependence_on
from .._network.operators import ONE, ZERO, call, is_call, is_condition, symbol
from .compaction import Channel

_SHORTEST_SUM = 8  # channels
_LONGEST_CHANGE = 50  # characters of generated code


def comment(text: str) -> str:
    """Text from a model, made safe to end a line of code with."""
    printable = ascii(text)[1:-1]
    return "  # " + (printable if len(printable) <= 60 else printable[:57] + "...")


def _stage_names(system: System) -> dict[str, str]:
    """The code for each state inside a step, where the flowing ones are in `y`."""
    flowing = system.states[: system.flowing]
    return state_names(system.states) | {state: f"y[{i}]" for i, state in enumerate(flowing)}


def in_firing_order(system: System, channels: list[Channel]) -> tuple[System, list[Channel]]:
    """The system with jumps that change the same states side by side, which shortens `fire`."""

    def changed(j: int) -> list[int]:
        return sorted(system.index[state] for state, _ in system.jumps[j].changes)

    order = sorted(range(len(channels)), key=changed)
    jumps = tuple(system.jumps[j] for j in order)
    return replace(system, jumps=jumps), [channels[j] for j in order]


def straight_functions(
    system: System, constants: Constants, clamp: Callable[[Expr], Expr], is_stepped: bool
) -> list[str]:
    """The code of `flow`, `hazards`, `fire` and `first_channel`. See `GeneratedModel`."""
    hazards = [clamp(jump.rate) for jump in system.jumps]
    return [
        *_flow("flow(model, work, t, y, x, out)", system, constants, [] if is_stepped else hazards),
        *_hazards(system, constants, hazards),
        *_fire(system, constants),
        *function("first_channel(work, group)", [f"return group * {len(hazards)}"]),
    ]


def rate_constants(system: System, clamp: Callable[[Expr], Expr]) -> list[tuple[Expr, str]]:
    """The constants that alone decide their hazard's sign, each with its reaction.

    They are checked once before a run, in place of the hazards at every jump.
    """
    found = []
    for jump in system.jumps:
        if _has_fixed_sign(rate := clamp(jump.rate), system):
            constant, lookup, _ = _split_product(rate, system)
            entries = lookup.operands[1:] if lookup is not None else [ONE]
            found += [(constant * entry, jump.id) for entry in entries if not entry.is_zero]
    return found


def noise_functions(system: System, constants: Constants, noisy: Sequence[Process]) -> list[str]:
    """The code of `noisy_rates` and `add_noise`. Noise never takes a state below zero."""
    names = state_names(system.states)
    statements, rates = print_formulas((flow.rate for flow in noisy), names, constants)
    statements += [f"out[{j}] = {rate}{comment(noisy[j].id)}" for j, rate in enumerate(rates)]
    names |= {f"<increment {j}>": f"increments[{j}]" for j in range(len(noisy))}
    sums: dict[str, Expr] = {}
    for j, flow in enumerate(noisy):
        for state, change in flow.changes:
            sums[state] = sums.get(state, symbol(state)) + change * symbol(f"<increment {j}>")
    clamped = (call("max", total, ZERO) for total in sums.values())
    increments, results = print_formulas(clamped, names, constants)
    for state, result in zip(sums, results, strict=True):
        increments.append(f"{names[state]} = np.where(is_due, {result}, {names[state]})")
    return [
        *function("noisy_rates(work, t, x, out)", ["p = work.p", *statements]),
        *function("add_noise(work, is_due, x, increments)", ["p = work.p", *increments]),
    ]


def root_functions(system: System, constants: Constants, roots: Roots) -> list[str]:
    """The code of `root_values` and, if they can change between jumps, of `roots_may_change`."""
    flowing, names = system.states[: system.flowing], _stage_names(system)
    names |= {LATEST.name: "latest"} | {highest(s).name: f"z[{i}]" for i, s in enumerate(flowing)}
    functions = filling_function(
        "root_values(work, t, y, x, out)", roots.of_state, names, constants
    )
    if roots.drift:
        signature = "roots_may_change(work, t, latest, y, z, x, out)"
        functions += filling_function(
            signature, may_change(roots.of_state, flowing), names, constants
        )
    return functions


def fastest_exit(
    system: System, constants: Constants, chains: Collection[list[Transition]]
) -> list[str]:
    """Code for the highest rate out of any promoter's state, by which an adaptive `dt` is set."""
    exits = [
        system.in_states(sympy.Add(*(step.rate for step in steps if step.origin == origin)))
        for steps in chains
        for origin in sorted({step.origin for step in steps})
    ]
    fastest = call("max", ZERO, ZERO, *exits)
    statements, (result,) = print_formulas([fastest], state_names(system.states), constants)
    body = ["p = work.p", *statements, f"return spread({result}, t)"]
    return function("fastest_exit(work, t, x)", body)


def _split_product(term: Expr, system: System) -> tuple[Expr, Expr | None, list[Expr]]:
    """A product's constant, its table if it has one, and its other factors."""
    factors = sympy.Mul.make_args(term)
    lookup = next((factor for factor in factors if is_call(factor, "table")), None)
    varying = [factor for factor in factors if system.varies(factor) and factor != lookup]
    return sympy.Mul(*(f for f in factors if not system.varies(f))), lookup, varying


def _sum_with_merged_tables(terms: Iterable[Expr], system: System) -> Expr:
    """The sum, with the tables that multiply the same factor added up in advance."""
    plain, tables = [], dict[tuple[Expr, Expr], list[Expr]]()
    for term in terms:
        constant, lookup, varying = _split_product(term, system)
        if lookup is None:
            plain.append(term)
            continue
        state, *entries = lookup.operands
        sums = tables.setdefault((state, sympy.Mul(*varying)), [ZERO] * len(entries))
        sums[:] = [old + constant * entry for old, entry in zip(sums, entries, strict=True)]
    return sympy.Add(*plain, *(table(s, sums) * factor for (s, factor), sums in tables.items()))


def _has_fixed_sign(rate: Expr, system: System) -> bool:
    """Whether no factor of a rate that varies can be negative."""
    varying = _split_product(rate, system)[2]

    def is_never_negative(factor: Expr) -> bool:
        if factor.is_Symbol:
            return factor.name in system.counted
        if factor.is_Pow:
            return is_never_negative(factor.base)
        if factor.is_Add:  # X - k, in the falling factorial X (X - 1) ... (X - k)
            offset, rest = factor.as_coeff_Add()
            is_falling = offset.is_Integer and offset < 0 and factor + 1 in varying
            return bool(is_falling and is_never_negative(rest))
        return is_condition(factor) or (is_call(factor, "max") and ZERO in factor.operands)

    return all(map(is_never_negative, varying))


def linear_flow(system: System, constants: Constants) -> list[str]:
    """The code of `linear_flow`, or none unless all rates are linear in the flowing states."""
    reads_flow = dependence_on(system.states[: system.flowing])

    def linear_part(node: Expr) -> Expr:
        if node.is_Symbol or not reads_flow(node):
            return node if reads_flow(node) else ZERO
        if node.is_Add:
            return sympy.Add(*map(linear_part, node.args))
        if node.is_Mul and sum(map(reads_flow, node.args)) == 1:
            return sympy.Mul(*(linear_part(f) if reads_flow(f) else f for f in node.args))
        raise _NotLinearError

    if changes_smoothly_with_time((p.rate for p in (*system.flows, *system.jumps)), system):
        return []
    try:
        flows = tuple(replace(flow, rate=linear_part(flow.rate)) for flow in system.flows)
        hazards = [linear_part(jump.rate) for jump in system.jumps]
    except _NotLinearError:
        return []
    signature = "linear_flow(work, t, y, x, out)"
    return _flow(signature, replace(system, flows=flows), constants, hazards)


class _NotLinearError(Exception):
    pass


def _flow(signature: str, system: System, constants: Constants, hazards: list[Expr]) -> list[str]:
    if not system.flowing and not hazards:
        return function(signature, ["out[0] = 0.0"])
    terms: dict[str, list[Expr]] = {state: [] for state in system.states[: system.flowing]}
    for flow in system.flows:
        for state, change in flow.changes:
            terms[state].append(change * flow.rate)
    terms["the summed hazard"] = hazards
    rhs = [_sum_with_merged_tables(parts, system) for parts in terms.values()]
    statements, results = print_formulas(rhs, _stage_names(system), constants, fuses=True)
    lines = [f"out[{i}] = {results[i]}{comment(state)}" for i, state in enumerate(terms)]
    return function(signature, ["p = work.p", *statements, *lines])


def sum_length(channels: int) -> int:
    """After so many channels the running sum of the hazards starts afresh.

    Each term waits for the one before, and a single run has nothing else to do in that time. Short
    sums are worked out side by side, but each costs two more operations.
    """
    return max(math.isqrt(4 * channels), _SHORTEST_SUM)


def _hazards(system: System, constants: Constants, hazards: list[Expr]) -> list[str]:
    doubtful = [hazard for hazard in hazards if not _has_fixed_sign(hazard, system)]
    lowest = call("min", ZERO, *doubtful) if doubtful else ZERO
    names = state_names(system.states) | {f"<sum {j}>": f"sums[{j}]" for j in range(len(hazards))}
    firsts = range(0, len(hazards), sum_length(len(hazards)))
    # A constant is added in the code, since only alone does it get an entry of `p` to itself.
    is_summed = [j not in firsts and system.varies(hazard) for j, hazard in enumerate(hazards)]
    sums = (
        unevaluated(sympy.Add, [symbol(f"<sum {j - 1}>"), hazard]) if is_summed[j] else hazard
        for j, hazard in enumerate(hazards)
    )
    statements, results = print_formulas([*sums, lowest], names, constants, fuses=True)
    for j, jump in enumerate(system.jumps):
        earlier = f"sums[{j - 1}] + " if j not in firsts and not is_summed[j] else ""
        statements.append(f"sums[{j}] = {earlier}{results[j]}{comment(jump.id)}")
    body = ["p = work.p", *statements, f"return spread({results[-1]}, t)"]
    return function("hazards(model, work, group, t, x, sums)", body)


def _fire(system: System, constants: Constants) -> list[str]:
    """The code of `fire`, without branches.

    In it `by3` holds if channel 3 or an earlier one fires, so each state's change is a chain of
    choices on such tests.
    """
    names, count = state_names(system.states), len(system.jumps)
    amounts = list(dict.fromkeys(change for jump in system.jumps for _, change in jump.changes))
    lines, results = print_formulas(amounts, names, constants)
    code = dict(zip(amounts, results, strict=True))
    for index, amount in enumerate(filter(system.varies, amounts)):
        lines.append(f"amount{index} = {code[amount]}")
        code[amount] = f"amount{index}"
    length = sum_length(count)
    targets = ["target", *(f"target{j}" for j in range(length, count, length))]
    for k, (earlier, rest) in enumerate(pairwise(targets), start=1):
        lines.append(f"{rest} = {earlier} - sums[{k * length - 1}]")
    compared: set[int] = set()
    changes: dict[str, list[str]] = {}
    for j, jump in enumerate(system.jumps):
        for state, change in jump.changes:
            changes.setdefault(state, ["0.0"] * (count + 1))[j] = code[change]
    for state, steps in changes.items():
        change = "0.0"
        for j in reversed(range(count)):
            if steps[j] != steps[j + 1]:
                if j not in compared:
                    compared.add(j)
                    left = targets[j // length]
                    lines.append(f"by{j} = {left} < sums[{j}]{comment(system.jumps[j].id)}")
                if len(change) > _LONGEST_CHANGE:
                    lines.append(f"later = {change}")
                    change = "later"
                change = f"np.where(by{j}, {steps[j]}, {change})"
        lines.append(f"{names[state]} = {names[state]} + {change}{comment(state)}")
    return function("fire(model, work, group, t, x, sums, target)", ["p = work.p", *lines])
