"""Everything that is generated for one partition of a network into jumps and flow."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr

from .._equations.codegen.event_code import event_code
from .._equations.codegen.printing import Constants
from .._equations.fast_pairs.holding import with_pairs_held
from .._equations.roots import changes_smoothly_with_time, find_roots
from .._equations.system import Process, System, lower
from .._network.chains import Transition, chain_transitions
from .._network.expressions import dependence_on, identifiers, rewriter, undelayed
from .._network.firings import pools
from .._network.network import Network
from .._network.operators import TIME, ZERO, call, is_call
from .._runtime.workspace import COURSE_COLUMNS, DrawnChain, Layout, Tables
from .._support.errors import UnsupportedSbmlError
from . import straight, tables
from .blocks import in_blocks, tabulate_blocks
from .compaction import Channel, compact, index_state
from .repairs import LawAtRisk, repair_function, with_safe_rates, without_clamps_on_inputs

# Beyond this many processes, straight-line code is slow both to compile and to run.
MOST_STRAIGHT_PROCESSES = 200


@dataclass(frozen=True)
class Partition:
    """Which reactions jump. All others flow. Each method of simulation is one of these."""

    jumping: frozenset[str]  # reactions
    is_stepped: bool = False  # the jumps are drawn every dt
    adapts: bool = False  # and dt follows the norm of Q
    noisy: frozenset[str] = frozenset()  # the flows that get Langevin noise
    held: frozenset[str] = frozenset()  # the jumps that are left out, as fast pairs at equilibrium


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

    def code_for(self, width: int, constants_differ: bool) -> list[str]:
        """`model_code`, or its variant in which each lane has constants of its own."""
        if width == 1 or not constants_differ:
            return self.model_code
        return [*self.model_code, f"lane_constants = {self.layout.start}"]


def build_program(network: Network, partition: Partition) -> Program:
    """Lower the network, repair its risky laws, and generate its code. Nothing is compiled yet."""
    system, channels, group_starts = _system_for_kernel(network, partition)
    constants, roots = Constants(), find_roots(system)
    ruled = {rule.variable for rule in network.rate_rules}
    molecules = [state for state in system.states[: system.flowing] if state not in ruled]
    system, at_risk = with_safe_rates(network, system, system.counted.union(molecules))
    clamp = _clamper(molecules)
    noisy = [flow for flow in system.flows if flow.id in partition.noisy]
    transitions = chain_transitions(network)
    drivers = [*(jump.rate for jump in system.jumps), *roots.pausing]
    has_flow = bool(system.flowing or partition.is_stepped)
    has_flow = has_flow or changes_smoothly_with_time(drivers, system)

    blocks, why_no_blocks = None, ""
    if group_starts and has_flow and not partition.is_stepped:
        found = _why_repairs_forbid_blocks(system, at_risk) or in_blocks(system, set(molecules))
        blocks, why_no_blocks = (None, found) if isinstance(found, str) else (found, "")

    fields: list[list[Any]] = [[] for _ in Tables._fields]
    if group_starts:
        if blocks:
            system, roots = blocks.system, blocks.roots
            tabled = tabulate_blocks(blocks, constants, clamp)
        else:
            tabled = tables.tabulate(system, constants, clamp, group_starts)
        functions, fields, signed = tabled.code, tabled.fields, tabled.rate_constants
    else:
        functions = straight.straight_functions(system, constants, clamp, partition.is_stepped)
        signed = [(constants.place(c), name) for c, name in straight.rate_constants(system, clamp)]
    functions += straight.root_functions(system, constants, roots)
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
        "is_tabled": bool(group_starts),
        "largest_block": max(blocks.sizes) if blocks else 0,
        "watched": blocks.watched if blocks else 0,
        "first_course": pauses.columns,
    }
    size = len(system.jumps) + len(system.flows)
    is_sparse = bool(blocks or (group_starts and not has_flow))
    layout = Layout(
        names=list(system.states),
        columns=pauses.columns + (COURSE_COLUMNS * system.flowing if blocks else 0),
        counted=sorted(system.index[state] for state in system.counted),
        pools=_pools(system),
        molecules=[system.index[state] for state in molecules],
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
    return Program(system, channels, constants, layout, model, has_flow, why_no_blocks)


def _why_repairs_forbid_blocks(system: System, at_risk: list[LawAtRisk]) -> str:
    """Repairs are counted at each step, and a block's levels are not known at each."""
    drifts = dependence_on([TIME.name, *system.states[: system.flowing]])
    laws = [law.process.id for law in at_risk if drifts(law.process.rate)]
    return f"the law of '{laws[0]}' may be negative or 0/0" if laws else ""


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


def _system_for_kernel(
    network: Network, partition: Partition
) -> tuple[System, list[Channel], list[int]]:
    """The lowered system and its channels, and where its groups start if it is to go in tables.

    A small system is compacted for straight-line code instead, and has no groups.
    """
    slow = with_pairs_held(without_clamps_on_inputs(network), partition.held)
    system = lower(slow, partition.jumping)
    if not system.jumps:
        system = replace(system, jumps=(Process("no reaction", ZERO, ()),))
    if len(system.jumps) + len(system.flows) <= 8 * MOST_STRAIGHT_PROCESSES:
        compacted, channels = compact(system, network.chains)
        if len(compacted.jumps) + len(compacted.flows) <= MOST_STRAIGHT_PROCESSES:
            return *straight.in_firing_order(compacted, channels), []
    if partition.adapts or partition.noisy:
        option = "An adaptive dt" if partition.adapts else "Langevin noise"
        raise UnsupportedSbmlError(
            f"{option} is not available for a model of more than {MOST_STRAIGHT_PROCESSES} "
            "reactions. Leave that option out."
        )
    system, group_starts = tables.arranged_for_tables(system, partition.is_stepped)
    return system, [Channel(None, {0: jump.id}) for jump in system.jumps], group_starts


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
