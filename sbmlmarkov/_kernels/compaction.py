"""Holding a single-copy promoter as the index of its state, not as a count for each state.

Reactions that differ only in the state they start from then become one process with a table of
rate constants, which shortens every step of a kernel.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from .._equations.codegen.printing import table
from .._equations.system import Changes, Process, System
from .._network.expressions import identifiers, substituter
from .._network.network import Chain
from .._network.operators import ONE, ZERO, call, number, symbol

_STATE = "<state>"


@dataclass(frozen=True, slots=True)
class Channel:
    """The reactions that one jump stands for."""

    selector: str | None  # the state whose value tells them apart
    reactions: Mapping[int, str]


def index_state(chain: Chain) -> str:
    """The name of the state that holds which of its states a promoter is in."""
    return chain.id + _STATE


def compact(system: System, chains: tuple[Chain, ...]) -> tuple[System, list[Channel]]:
    """The system with each single-copy promoter as an index, and the channel of each jump."""
    assigned = {state for event in system.events for state, _ in event.updates}
    suitable = [
        chain
        for chain in chains
        if chain.copies == 1
        and all(state in system.counted and state not in assigned for state in chain.states)
    ]
    compactor = _Compactor(system, suitable)
    jumps = compactor.merged(system.jumps)
    kept = [i for i, state in enumerate(system.states) if state not in compactor.places]
    indices = [index_state(chain) for chain in suitable]
    starts = [sympy.Add(*(i * symbol(s) for i, s in enumerate(c.states))) for c in suitable]
    compacted = replace(
        system.with_events_rewritten(compactor.rewrite),
        states=(*(system.states[i] for i in kept), *indices),
        starts=(*(system.starts[i] for i in kept), *starts),
        counted=system.counted.difference(compactor.places).union(indices),
        flows=tuple(flow for flow, _ in compactor.merged(system.flows)),
        jumps=tuple(jump for jump, _ in jumps),
    )
    return compacted, [channel for _, channel in jumps]


class _Compactor:
    def __init__(self, system: System, chains: list[Chain]) -> None:
        self._varies = system.varies
        self.places = {s: (chain, i) for chain in chains for i, s in enumerate(chain.states)}
        self.rewrite = substituter(
            {
                state: call("eq", symbol(index_state(chain)), number(index))
                for state, (chain, index) in self.places.items()
            }
        )

    def merged(self, processes: tuple[Process, ...]) -> list[tuple[Process, Channel]]:
        """The processes, with those that differ only in a promoter's state joined into one."""
        merged = []
        tables: dict[tuple[Chain, Expr, Changes], list[dict[int, tuple[str, Expr]]]] = {}
        for process in processes:
            changed = [state for state, _ in process.changes]
            read = [name for name in (*changed, *identifiers(process.rate)) if name in self.places]
            changes = self._changes(process)
            if not read:
                merged.append((replace(process, changes=changes), Channel(None, {0: process.id})))
                continue
            chain = self.places[read[0]][0]
            for index, constant, factor in self._by_state(process.rate, chain):
                # Two reactions from one state stay apart, so that a log can name each.
                alike = tables.setdefault((chain, factor, changes), [])
                if all(index in entries for entries in alike):
                    alike.append({})
                next(e for e in alike if index not in e)[index] = process.id, constant
        for (chain, factor, changes), alike in tables.items():
            for entries in alike:
                constants = (entries.get(i, ("", ZERO))[1] for i in range(len(chain.states)))
                rate = table(symbol(index_state(chain)), constants) * factor
                ids = {index: name for index, (name, _) in entries.items()}
                title = ", ".join(dict.fromkeys(ids.values()))
                merged.append((Process(title, rate, changes), Channel(index_state(chain), ids)))
        return merged

    def _by_state(self, rate: Expr, chain: Chain) -> Iterator[tuple[int, Expr, Expr]]:
        """For each state in which the rate is not 0: its index, the constant and the rest."""
        factors = sympy.Mul.make_args(rate)
        needed = [index for index, state in enumerate(chain.states) if symbol(state) in factors]
        for index in needed or range(len(chain.states)):
            occupied = dict.fromkeys(chain.states, ZERO) | {chain.states[index]: ONE}
            there = substituter(occupied)(rate)
            if not there.is_zero:
                parts = sympy.Mul.make_args(there)
                constant = sympy.Mul(*(part for part in parts if not self._varies(part)))
                yield index, constant, self.rewrite(sympy.Mul(*filter(self._varies, parts)))

    def _changes(self, process: Process) -> Changes:
        """A process's changes, with a move between a promoter's states as a step of its index."""
        changes: dict[str, Expr] = {}
        for state, change in process.changes:
            if state in self.places:
                chain, index = self.places[state]
                name = index_state(chain)
                changes[name] = changes.get(name, ZERO) + index * change
            else:
                changes[state] = self.rewrite(change)
        return tuple(changes.items())
