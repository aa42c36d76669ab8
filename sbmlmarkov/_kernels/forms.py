"""Choosing the form of a model's code: straight lines, tables, or tables stepped by block."""

from dataclasses import dataclass, replace

from .._equations.fast_pairs.holding import with_pairs_held
from .._equations.roots import Roots, changes_smoothly_with_time, find_roots
from .._equations.system import Process, System, lower
from .._network.network import Network
from .._network.operators import ZERO
from .._support.errors import UnsupportedSbmlError
from .blocks import Blocks, in_blocks
from .compaction import Channel, compact
from .repairs import LawAtRisk, with_safe_rates, without_clamps_on_inputs
from .straight import in_firing_order
from .tables import arranged_for_tables

# Beyond this many processes, straight-line code is slow both to compile and to run. Up to there,
# steps of the whole flow in lanes cost an ensemble less than steps of single blocks.
MOST_STRAIGHT_PROCESSES = 200


@dataclass(frozen=True)
class Partition:
    """Which reactions jump. All others flow. Each method of simulation is one of these."""

    jumping: frozenset[str]  # reactions
    is_stepped: bool = False  # the jumps are drawn every dt
    adapts: bool = False  # and dt follows the norm of Q
    noisy: frozenset[str] = frozenset()  # the flows that get Langevin noise
    held: frozenset[str] = frozenset()  # the jumps that are left out, as fast pairs at equilibrium


@dataclass(frozen=True, kw_only=True)
class Form:
    """A lowered system with safe rates, arranged for one form of code."""

    system: System
    channels: list[Channel]
    molecules: list[str]  # the flowing states that are numbers of molecules
    at_risk: list[LawAtRisk]
    roots: Roots
    has_flow: bool  # whether anything has to be integrated between jumps
    group_starts: list[int]  # empty for straight-line code
    blocks: Blocks | None = None
    why_no_blocks: str = ""  # a clause, if each jump of a large model steps the whole flow


def form_of(network: Network, partition: Partition) -> Form:
    slow = with_pairs_held(without_clamps_on_inputs(network), partition.held)
    system = lower(slow, partition.jumping)
    if not system.jumps:
        system = replace(system, jumps=(Process("no reaction", ZERO, ()),))
    if _size(system) <= 8 * MOST_STRAIGHT_PROCESSES:
        compacted, channels = compact(system, network.chains)
        if _size(compacted) <= MOST_STRAIGHT_PROCESSES:
            return _with_repairs(network, partition, *in_firing_order(compacted, channels), [])
    if partition.adapts or partition.noisy:
        option = "An adaptive dt" if partition.adapts else "Langevin noise"
        raise UnsupportedSbmlError(
            f"{option} is not available for a model of more than {MOST_STRAIGHT_PROCESSES} "
            "reactions. Leave that option out."
        )
    system, group_starts = arranged_for_tables(system, partition.is_stepped)
    channels = [Channel(None, {0: jump.id}) for jump in system.jumps]
    large = _with_repairs(network, partition, system, channels, group_starts)
    if partition.is_stepped or not large.has_flow:
        return large
    checked = [law.process.rate for law in large.at_risk]
    blocks = in_blocks(large.system, set(large.molecules), checked)
    if isinstance(blocks, str):
        return replace(large, why_no_blocks=blocks)
    return replace(large, system=blocks.system, roots=blocks.roots, blocks=blocks)


def _size(system: System) -> int:
    return len(system.jumps) + len(system.flows)


def _with_repairs(
    network: Network,
    partition: Partition,
    system: System,
    channels: list[Channel],
    group_starts: list[int],
) -> Form:
    roots, ruled = find_roots(system), {rule.variable for rule in network.rate_rules}
    molecules = [state for state in system.states[: system.flowing] if state not in ruled]
    system, at_risk = with_safe_rates(network, system, system.counted.union(molecules))
    drivers = [*(jump.rate for jump in system.jumps), *roots.pausing]
    has_flow = bool(system.flowing or partition.is_stepped)
    return Form(
        system=system,
        channels=channels,
        molecules=molecules,
        at_risk=at_risk,
        roots=roots,
        has_flow=has_flow or changes_smoothly_with_time(drivers, system),
        group_starts=group_starts,
    )
