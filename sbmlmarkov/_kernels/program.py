"""Everything that is generated for one partition of a network into jumps and flow."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from .._equations.codegen.event_code import event_code
from .._equations.codegen.printing import Constants
from .._equations.system import System
from .._network.chains import Transition, chain_transitions
from .._network.expressions import dependence_on, identifiers, rewriter, undelayed
from .._network.firings import pools
from .._network.network import Network
from .._network.operators import TIME, ZERO, call, is_call
from .._runtime.workspace import COURSE_COLUMNS, DrawnChain, Layout, Tables
from .._support.computer import rare_garbage_collection
from . import straight, tables
from .blocks import tabulate_blocks
from .compaction import Channel, index_state
from .forms import Partition, form_of
from .repairs import repair_function

_MOST_CHANNELS_IN_CACHE = 6000


@dataclass(frozen=True)
class Program:
    """The generated code of one partition, with what the driver needs to know of it."""

    system: System
    channels: list[Channel]  # one for each of the system's jumps
    constants: Constants
    layout: Layout
    model_code: list[str]  # the body of the class that the kernels are compiled for
    has_flow: bool  # whether anything has to be integrated between jumps
    why_no_blocks: str = ""  # a clause, if each jump of a large model takes a step of all the flow

    @property
    def has_blocks(self) -> bool:
        return bool(self.layout.tables[Tables._fields.index("blocks")])

    def code_for(self, width: int, constants_differ: bool) -> list[str]:
        """`model_code`, or its variant in which each lane has constants of its own."""
        if width == 1 or not constants_differ:
            return self.model_code
        return [*self.model_code, f"lane_constants = {self.layout.start}"]


@rare_garbage_collection()
def build_program(network: Network, partition: Partition) -> Program:
    """Lower the network, repair its risky laws, and generate its code. Nothing is compiled yet."""
    form, constants = form_of(network, partition), Constants()
    system, roots, at_risk, blocks = form.system, form.roots, form.at_risk, form.blocks
    group_starts, has_flow, clamp = form.group_starts, form.has_flow, _clamper(form.molecules)
    noisy = [flow for flow in system.flows if flow.id in partition.noisy]
    transitions = chain_transitions(network)

    fields: list[list[Any]] = [[] for _ in Tables._fields]
    if group_starts:
        if blocks:
            tabled = tabulate_blocks(blocks, constants, clamp)
        else:
            tabled = tables.tabulate(system, constants, clamp, group_starts)
        functions, fields, signed = tabled.code, tabled.fields, tabled.rate_constants
    else:
        functions = straight.straight_functions(system, constants, clamp, partition.is_stepped)
        signed = [(constants.place(c), name) for c, name in straight.rate_constants(system, clamp)]
    is_plain = not (group_starts or partition.is_stepped or noisy or roots.drift or system.delays)
    linear = straight.linear_flow(system, constants) if is_plain and system.flowing else []
    functions += linear + straight.root_functions(system, constants, roots)
    if at_risk:
        functions += repair_function(system, at_risk, constants)
    if noisy:
        functions += straight.noise_functions(system, constants, noisy)
    if partition.is_stepped:
        exits = transitions.values() if partition.adapts else []
        functions += straight.fastest_exit(system, constants, exits)

    pauses = event_code(system, roots, constants)
    sizes = {
        "states": len(system.states),
        "flowing": system.flowing,
        "channels": len(system.jumps),
        "sum_length": len(system.jumps) + 1
        if group_starts
        else straight.sum_length(len(system.jumps)),
        "groups": max(len(group_starts) - 1, 1),
        "pausing_roots": len(roots.pausing),
        "roots": len(roots.of_state),
        "roots_drift": roots.drift,
        "lane_constants": 0,
        "repairs": len(at_risk),
        "noises": len(noisy),
        "has_flow": has_flow,
        "reads_time": any(map(dependence_on([TIME.name]), (flow.rate for flow in system.flows))),
        "is_stepped": partition.is_stepped,
        "is_linear": bool(linear or (blocks and blocks.is_linear)),
        "is_tabled": bool(group_starts),
        "largest_block": max(blocks.sizes) if blocks else 0,
        "watched": blocks.watched if blocks else 0,
        "checked": len(blocks.checked) if blocks else 0,
        "first_course": pauses.columns,
        "has_foresight": bool(blocks) and len(system.jumps) > _MOST_CHANNELS_IN_CACHE,
    }
    size = len(system.jumps) + len(system.flows)
    is_sparse = bool(blocks or (group_starts and not has_flow))
    layout = Layout(
        names=list(system.states),
        columns=pauses.columns + (COURSE_COLUMNS * system.flowing if blocks else 0),
        counted=sorted(system.index[state] for state in system.counted),
        pools=_pools(system),
        molecules=[system.index[state] for state in form.molecules],
        start=constants.place_apart(*system.starts),
        chains=drawn_chains(network, system, constants, transitions),
        rate_constants=signed,
        repaired_laws=[law.process.id for law in at_risk],
        reads=[] if blocks else _reads(system),
        step_cost=(200 if blocks else 100) if is_sparse else (size + 10) * (10 if has_flow else 1),
        size=size,
        is_tabled=bool(group_starts),
        scratch=16 * (len(system.jumps) + system.flowing + 2) if is_sparse else 0,
        tables=fields,
        events=pauses.events,
        delays=pauses.delays,
    )
    model = [*(f"{name} = {value}" for name, value in sizes.items()), *pauses.lines, *functions]
    return Program(system, form.channels, constants, layout, model, has_flow, form.why_no_blocks)


def _clamper(molecules: list[str]) -> Callable[[Expr], Expr]:
    """A function that keeps a hazard from following a flow that ends a step just below zero."""
    flowing = set(molecules)

    def clamped(node: Expr) -> Expr | None:
        state = node.operands[0] if is_call(node, "recall") else node
        return call("max", node, ZERO) if state.is_Symbol and state.name in flowing else None

    return rewriter(clamped)


def drawn_chains(
    network: Network,
    system: System,
    constants: Constants,
    transitions: dict[str, list[Transition]],
) -> list[DrawnChain]:
    """The promoters that start from their stationary distribution."""
    chains = []
    for chain in network.chains:
        count, steps = len(chain.states), transitions[chain.id]
        if not chain.starts_stationary or not steps:
            continue
        if index_state(chain) in system.index:
            rows, amounts = [system.index[index_state(chain)]] * count, list(range(count))
        else:
            rows, amounts = [system.index[state] for state in chain.states], [1] * count
        origins, targets = [step.origin for step in steps], [step.target for step in steps]
        first = constants.place_apart(*(undelayed(step.rate) for step in steps))
        chains.append(DrawnChain(rows, amounts, chain.copies, origins, targets, first))
    return chains


def _pools(system: System) -> list[list[int]]:
    """`Layout.pools`: the counted states, grouped with those that jumps turn them into."""
    firings = ({s: by for s, by in jump.changes if s in system.counted} for jump in system.jumps)
    return [[system.index[state] for state in pool] for pool in pools(firings)]


def _reads(system: System) -> list[list[int]]:
    """`Layout.reads`: for each flowing state, those that its right-hand side reads."""
    reads: list[set[int]] = [set() for _ in range(system.flowing)]
    for flow in system.flows:
        read = (system.index.get(name, system.flowing) for name in identifiers(flow.rate))
        flowing = [index for index in read if index < system.flowing]
        for state, _ in flow.changes:
            reads[system.index[state]].update(flowing)
    return [sorted(row) for row in reads]
