"""A large model's flow as independent blocks, and bounds on its hazards, for `_runtime/blocks`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from scipy.cluster.hierarchy import DisjointSet
from sympy import Add, Expr

from .._equations.codegen.printing import Constants
from .._equations.roots import Roots, changes_smoothly_with_time, find_roots
from .._equations.system import Process, System
from .._network.bounds import bounder
from .._network.expressions import dependence_on, identifiers, substituter
from .._network.operators import ONE, TIME, ZERO, call, number, symbol
from .._network.products import product
from .._runtime.workspace import NO_ROW
from .._support.errors import listing
from .tables import TabledModel, as_product, tabulate

_CLOCK, _LOWEST = "<clock>", "<lowest>"
_LARGEST_BLOCK = 400  # states; an implicit step factorises a dense matrix of that size
_LARGEST_SHARE = 1 / 3  # of the flowing states; beyond that, steps of the whole flow cost no more
_NO_BOUND = number(1e100)  # proposes a jump at once, whose rejection narrows the brackets


@dataclass(frozen=True)
class Blocks:
    """A system in which each block's states are side by side, with the watched blocks first."""

    system: System
    sizes: tuple[int, ...]
    watched: int  # states
    molecules: set[str]  # the flowing states that are never negative
    checked: list[int]  # the flowing states that the laws at risk read
    roots: Roots  # without those of the hazards that are bounded, which need none

    @property
    def is_linear(self) -> bool:
        """Whether each flow is steady, or a product with one flowing state."""
        system = self.system
        drifts = dependence_on([TIME.name, *system.states[: system.flowing]])
        products = (as_product(flow.rate, system) for flow in system.flows if drifts(flow.rate))
        return all(found and max(found[1]) >= system.flowing for found in products)

    @cached_property
    def starts(self) -> list[int]:
        """For each flowing state, the first state of its block."""
        firsts = accumulate(self.sizes, initial=0)
        return [first for first, size in zip(firsts, self.sizes, strict=False) for _ in range(size)]


def in_blocks(system: System, molecules: set[str], checked: list[Expr]) -> Blocks | str:
    """The system's blocks or, if it cannot gain by them, a clause that says why not.

    The laws in `checked` are looked at after every step, to count their repairs.
    """
    if system.delays:
        return f"the formula of '{system.delays[0].owner}' has a delay"
    system = _with_clock(system)
    flowing = system.states[: system.flowing]
    reads_flow = dependence_on(flowing)
    exact = tuple(jump for jump in system.jumps if not reads_flow(jump.rate))
    laws = tuple(process.rate for process in (*system.flows, *exact))
    roots = find_roots(replace(system, laws=laws, jumps=(*exact, *_idle(system.jumps))))
    if roots.drift:
        return "a trigger or a branch of a flow's law reads a flowing state, or a state and time"

    linked = DisjointSet(flowing)
    for flow in system.flows:
        names = [state for state, _ in flow.changes]
        for name in (*names[1:], *filter(linked.__contains__, identifiers(flow.rate))):
            linked.merge(names[0], name)
    members: dict[str, list[str]] = {}
    for state in flowing:
        members.setdefault(linked[state], []).append(state)
    largest = max(members.values(), key=len)
    if len(largest) > min(_LARGEST_BLOCK, max(_LARGEST_SHARE * len(flowing), 1)):
        return f"reactions that flow link {listing(largest)} with each other"

    bounded = [jump for jump in system.jumps if reads_flow(jump.rate)]
    read = {linked[n] for n in identifiers(*checked, *(j.rate for j in bounded)) if n in linked}
    blocks = sorted(members.values(), key=lambda block: linked[block[0]] not in read)
    general = (j.rate for j in bounded if not _is_own_bound(j.rate, system, molecules))
    lows = [name + _LOWEST for name in identifiers(*general) if name in linked]
    states = (*(state for block in blocks for state in block), *system.states[system.flowing :])
    starts = (*(system.starts[system.index[state]] for state in states), *[ZERO] * len(lows))
    arranged = replace(system, states=(*states, *lows), starts=starts)
    watched = sum(len(members[block]) for block in read)
    rows = [arranged.index[name] for name in identifiers(*checked) if name in linked]
    return Blocks(arranged, tuple(map(len, blocks)), watched, molecules, rows, roots)


def _idle(jumps: tuple[Process, ...]) -> Iterator[Process]:
    """The jumps without their rates. They still tell which states move."""
    return (Process(jump.id, ZERO, jump.changes) for jump in jumps)


def _with_clock(system: System) -> System:
    """The system with a flowing state in place of time in each hazard that drifts with time."""
    reads_time, clocked = dependence_on([TIME.name]), substituter({TIME.name: symbol(_CLOCK)})
    reads_flow = dependence_on(system.states[: system.flowing])

    def drifts(rate: Expr) -> bool:
        return reads_time(rate) and (reads_flow(rate) or changes_smoothly_with_time([rate], system))

    jumps = tuple(replace(j, rate=clocked(j.rate)) if drifts(j.rate) else j for j in system.jumps)
    if jumps == system.jumps and system.flowing:
        return system
    return replace(
        system,
        states=(_CLOCK, *system.states),
        starts=(TIME, *system.starts),
        flowing=system.flowing + 1,
        flows=(Process(_CLOCK, ONE, ((_CLOCK, ONE),)), *system.flows),
        jumps=jumps,
    )


def _is_own_bound(hazard: Expr, system: System, molecules: set[str]) -> bool:
    """Whether a hazard is a product that is highest where each of its flowing states is."""
    found = as_product(hazard, system)
    flowing = (state for state in (found[1] if found else ()) if state < system.flowing)
    return found is not None and all(system.states[state] in molecules for state in flowing)


def tabulate_blocks(
    blocks: Blocks, constants: Constants, clamp: Callable[[Expr], Expr]
) -> TabledModel:
    """Tables whose jumps have bounds for rates, and whose flows are terms of single states.

    The hazards that are not their own bounds come last. The last field of a bound's record is a
    place in `operands`, with the hazard's record, the number of its flowing states, and those.
    `operands` ends with the states that are checked.
    """
    system = blocks.system
    flowing = system.states[: system.flowing]
    ranges = {s: (symbol(s + _LOWEST), symbol(s)) for s in flowing if s + _LOWEST in system.index}
    bounds, has_range = bounder(ranges), dependence_on(ranges.keys())
    jumps, hazards = list(system.jumps), dict[int, Process]()
    for j, jump in enumerate(jumps):
        if has_range(jump.rate) and not _is_own_bound(jump.rate, system, blocks.molecules):
            hazards[j] = Process(jump.id, clamp(jump.rate), ())
            high = bounds(hazards[j].rate)[1]
            # A kernel's minimum drops a NaN that comes second, so the order matters.
            jumps[j] = replace(jump, rate=call("min", _NO_BOUND, high))
    terms = _terms_by_state(system)
    flows = (*(term for own in terms for term in own), *hazards.values())
    tabled = tabulate(replace(system, jumps=tuple(jumps), flows=flows), constants, clamp, [0, 0])

    for record, (j, hazard) in enumerate(hazards.items(), len(tabled.records) - len(hazards)):
        read = [system.index[name] for name in identifiers(hazard.rate) if name in ranges]
        tabled.records[j][3] = len(tabled.operands)
        tabled.operands.extend((record, len(read), *read))
    tabled.operands.extend(blocks.checked)
    readers = tabled.readers[: system.flowing]
    dependents = [
        [*(~block for block in restarted), *own]
        for restarted, own in zip(_restarted_blocks(blocks), tabled.dependents, strict=True)
    ]
    term_starts = list(accumulate(map(len, terms), initial=len(jumps)))
    reader_starts = list(accumulate(map(len, readers), initial=sum(map(len, dependents))))
    ends = dict(zip(blocks.starts, range(1, system.flowing + 1), strict=True))
    rows = [
        [
            *(block, ends[block], *term_starts[2 * i : 2 * i + 2], reader_starts[i]),
            system.index.get(state + _LOWEST, NO_ROW),
        ]
        for i, (state, block) in enumerate(zip(flowing, blocks.starts, strict=True))
    ]
    rows.append([0, 0, term_starts[-1], 0, reader_starts[-1], NO_ROW])
    return replace(tabled, dependents=[*dependents, *readers], blocks=rows)


def _terms_by_state(system: System) -> list[list[Process]]:
    """Two lists for each flowing state: its terms that only a jump changes, and the others."""
    varies = dependence_on([TIME.name, *system.states[: system.flowing]])
    terms: list[list[Process]] = [[] for _ in range(2 * system.flowing)]
    for flow in system.flows:
        for state, change in flow.changes:
            rate = flow.rate if change == 1 else product(change, flow.rate)
            terms[2 * system.index[state] + varies(rate)].append(Process(flow.id, rate, ()))
    return terms


def _restarted_blocks(blocks: Blocks) -> Iterator[list[int]]:
    """Yield for each jump the blocks whose states or rates it changes.

    A move between two promoter states that transcribe alike changes none.
    """
    system, starts = blocks.system, blocks.starts
    # By the state that flows read: the block, what else tells the flow apart, and its constant.
    readers: dict[int, list[tuple[int, object, Expr | None]]] = {}
    for flow in system.flows:
        block, found = starts[system.index[flow.changes[0][0]]], as_product(flow.rate, system)
        read = [system.index[name] for name in identifiers(flow.rate) if name in system.index]
        discrete = [state for state in read if state >= system.flowing]
        for state in discrete:
            kind: object = flow.changes, frozenset(read) - {state}
            constant = found[0] if found and len(discrete) == 1 else None
            readers.setdefault(state, []).append((block, kind, constant))
    for jump in system.jumps:
        restarted, effects = set(), dict[tuple[int, object], list[tuple[Expr, Expr]]]()
        for name, change in jump.changes:
            if (state := system.index[name]) < system.flowing:
                restarted.add(starts[state])
            for block, kind, constant in readers.get(state, ()):
                if constant is None:
                    restarted.add(block)
                else:
                    effects.setdefault((block, kind), []).append((change, constant))
        for (block, _), own in effects.items():
            if len(own) == 1 or Add(*(product(*pair) for pair in own)) != 0:
                restarted.add(block)
        yield sorted(restarted)
