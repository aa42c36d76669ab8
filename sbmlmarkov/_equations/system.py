"""Lowering a network to states, flows, jumps and events. Every method starts here."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import sympy
from sympy import Expr

from .._network.expressions import (
    coefficient,
    dependence_on,
    evaluator,
    has_delay,
    identifiers,
    rewriter,
    substituter,
)
from .._network.firings import is_whole, whole_firings
from .._network.network import Event, Network, Reaction
from .._network.operators import ONE, TIME, ZERO, call, divide, is_call, symbol
from .._network.values import dependency_order, varying_ids
from .delays import Delay, Past
from .equalities import with_tolerant_equalities

_AMOUNT = "<amount>"

Changes = tuple[tuple[str, Expr], ...]


@dataclass(frozen=True, slots=True)
class Process:
    """A lowered reaction or rule. A jump adds `changes` at each firing, a flow times its rate."""

    id: str
    rate: Expr
    changes: Changes  # constant for a flow


@dataclass(frozen=True, slots=True)
class Portion:
    """A share of the molecules of one state, which an event puts into another or leaves there."""

    origin: str
    target: str
    count: Expr  # of the origin; this and `share` read the same symbols as `updates`
    share: Expr


@dataclass(frozen=True, slots=True)
class LoweredEvent:
    """An event in terms of states. `updates` read the old state, and `values[k]` by its symbol."""

    event: Event
    trigger: Expr
    delay: Expr
    priority: Expr | None
    values: tuple[Expr, ...]
    updates: Changes  # before rounding
    portions: tuple[Portion, ...]


@dataclass(frozen=True)
class System:
    """A network as states, flows, jumps and events. Its rates read time, states and constants."""

    states: tuple[str, ...]  # those that flow come first
    flowing: int  # how many states flow
    counted: frozenset[str]  # the states that are whole numbers of molecules
    flows: tuple[Process, ...]
    jumps: tuple[Process, ...]
    laws: tuple[Expr, ...]  # the rates as the model states them, without guards on reactants
    events: tuple[LoweredEvent, ...]
    starts: tuple[Expr, ...]  # the initial value of each state, in the network's ids
    in_states: Callable[[Expr], Expr]  # rewrites a formula of the network in terms of the states
    delays: tuple[Delay, ...] = ()
    # The states that hold the past, and what stands for each in the present; 0 for bookkeeping.
    past_states: Mapping[str, Expr] = field(default_factory=dict)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.states)}

    @cached_property
    def varies(self) -> Callable[[Expr], bool]:
        return dependence_on((TIME.name, *self.states))

    @cached_property
    def moving(self) -> frozenset[str]:
        """The states that can change other than by an event: by flows, jumps or delays."""
        jumping = (state for jump in self.jumps for state, _ in jump.changes)
        return frozenset((*self.states[: self.flowing], *jumping, *self.past_states))

    def start(self, values: Mapping[str, float]) -> np.ndarray:
        return np.array(list(map(evaluator(values), self.starts)), dtype=float)

    def in_samples(self, formula: Expr) -> Expr:
        """A formula of the network in terms of what a sample holds, which needs no history."""
        values = {symbol(delay.trace): symbol(delay.value) for delay in self.delays if delay.trace}
        sampled = rewriter(lambda n: values[n.operands[1]] if is_call(n, "recall") else None)
        return sampled(self.in_states(formula)) if values else self.in_states(formula)

    def with_events_rewritten(self, rewrite: Callable[[Expr], Expr]) -> "System":
        """The system with `rewrite` applied to its events' formulas, and after `in_states`."""
        events = tuple(
            replace(
                event,
                trigger=rewrite(event.trigger),
                delay=rewrite(event.delay),
                priority=None if event.priority is None else rewrite(event.priority),
                values=tuple(map(rewrite, event.values)),
                updates=tuple((state, rewrite(update)) for state, update in event.updates),
                portions=tuple(replace(p, share=rewrite(p.share)) for p in event.portions),
            )
            for event in self.events
        )
        return replace(self, events=events, in_states=lambda f: rewrite(self.in_states(f)))


def value_symbol(index: int) -> Expr:
    """The symbol by which an event's updates read the entry `index` of its `values`."""
    return symbol(f"<value {index}>")


def id_of(state: str) -> str:
    """The network's id for a state. A concentration that is held as an amount has a suffix."""
    return state.removesuffix(_AMOUNT)


def lower(network: Network, jumping: Collection[str] = ()) -> System:
    """The equations in which the reactions named in `jumping` jump and all else flows."""
    lowering = _Lowering(network)
    flowing_reactions = [reaction for reaction in network.reactions if reaction.id not in jumping]
    flows = [flow for reaction in flowing_reactions for flow in lowering.flows(reaction)]
    flows += [
        Process(rule.variable, lowering.in_states(rule.expression), ((rule.variable, ONE),))
        for rule in network.rate_rules
    ]
    flowing = {state for flow in flows for state, _ in flow.changes}
    reads_flow = dependence_on(flowing)
    jumping_reactions = [reaction for reaction in network.reactions if reaction.id in jumping]
    firings = (firing for r in jumping_reactions for firing in whole_firings(network, r))
    jumps = [lowering.jump(firing, reads_flow) for firing in firings]
    steps = [change for jump in jumps for change in jump.changes]
    concentrations = {state for state, step in steps if not is_whole(step)}
    counted = frozenset({state for state, _ in steps} - concentrations - flowing)
    drifts = dependence_on([TIME.name, *flowing])
    states = sorted(lowering.starts, key=lambda state: state not in flowing)
    system = System(
        states=tuple(states),
        flowing=len(flowing),
        counted=counted,
        flows=tuple(flows),
        jumps=tuple(jump for jump in jumps if jump.changes),
        laws=(*(f.rate for f in flows), *(lowering.in_states(r.rate) for r in jumping_reactions)),
        events=tuple(lowering.event(event, counted, drifts) for event in network.events),
        starts=tuple(lowering.starts[state] for state in states),
        in_states=lowering.in_states,
    )
    return _with_past(system, network) if has_delay(*network.formulas()) else system


def _with_past(system: System, network: Network) -> System:
    """The system with states and lookups in place of each `delay()`."""
    flowing = system.states[: system.flowing]
    changed = {state for jump in system.jumps for state, _ in jump.changes}.union(flowing)
    starts = dict(zip(system.states, system.starts, strict=True))
    past = Past(network, system.in_states, starts, flowing, changed)

    def rewritten(process: Process) -> Process:
        changes = [(s, past.rewrite(by) if system.varies(by) else by) for s, by in process.changes]
        return Process(process.id, past.rewrite(process.rate), tuple(changes))

    lowered = replace(
        system.with_events_rewritten(past.rewrite),
        flows=tuple(map(rewritten, system.flows)),
        jumps=tuple(map(rewritten, system.jumps)),
        laws=tuple(map(past.rewrite, system.laws)),
    )
    added = past.held | dict.fromkeys(past.states, ZERO)
    return replace(
        lowered,
        states=(*system.states, *added),
        starts=(*system.starts, *added.values()),
        delays=tuple(past.delays.values()),
        past_states=past.held | past.states,
    )


class _Lowering:
    """Chooses a network's states, and rewrites its reactions and events in terms of them.

    A concentration in a varying compartment is held as an amount, unless it has a rate rule.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        varying = varying_ids(network)
        self._varies = dependence_on(varying)
        by_assignment = {rule.variable: rule.expression for rule in network.assignment_rules}
        by_rate_rule = {rule.variable for rule in network.rate_rules}
        self.starts: dict[str, Expr] = {}
        self._volumes: dict[str, Expr] = {}  # of each concentration that is held as an amount
        self._rate_rule_volumes: dict[str, Expr] = {}  # of each that has a rate rule
        for name in network.quantities:
            if name not in varying or name in by_assignment:
                continue
            species = network.species_by_id.get(name)
            if species and not species.is_amount and species.compartment in varying:
                held = self._rate_rule_volumes if name in by_rate_rule else self._volumes
                held[name] = symbol(species.compartment)
            self.starts[self._state(name)] = symbol(name) * self._volumes.get(name, ONE)

        # A compartment's rule may read a concentration, and the other way round.
        definitions = {name: formula for name, formula in by_assignment.items() if name in varying}
        for name, volume in self._volumes.items():
            definitions[name] = divide(symbol(self._state(name)), volume)
        inlined: dict[str, Expr] = {}
        self.in_states = substituter(inlined) if definitions else lambda formula: formula
        for name in dependency_order(definitions):
            inlined[name] = self.in_states(definitions[name])

    def _state(self, name: str) -> str:
        return name + _AMOUNT if name in self._volumes else name

    def _changes(self, reaction: Reaction) -> list[tuple[str, Expr]]:
        changes = []
        for name, change in self._network.changes(reaction).items():
            species = self._network.species_by_id[name]
            if not species.is_amount and name not in self._volumes:
                change = divide(change, symbol(species.compartment))
            changes.append((name, change))
        return changes

    def flows(self, reaction: Reaction) -> list[Process]:
        """One flow for the reaction's constant changes, and one for each change that varies."""
        rate, fixed, flows = self.in_states(reaction.rate), [], []
        for name, change in self._changes(reaction):
            if self._varies(change):
                scaled = rate * self.in_states(change)
                flows.append(Process(reaction.id, scaled, ((self._state(name), ONE),)))
            else:
                fixed.append((self._state(name), change))
        return [Process(reaction.id, rate, tuple(fixed)), *flows] if fixed else flows

    def jump(self, reaction: Reaction, reads_flow: Callable[[Expr], bool]) -> Process:
        rate = self.in_states(reaction.jump_rate)
        changes = [(self._state(name), self.in_states(by)) for name, by in self._changes(reaction)]
        # A reactant that flows can be a fraction of what a firing needs.
        for reactant in reaction.reactants:
            state, count = self._state(reactant.species), reactant.stoichiometry
            is_used_up = any(state == name and by.is_negative for name, by in changes)
            if reads_flow(symbol(state)) and count.is_Number and (is_used_up or count > 1):
                least = count if is_used_up else count - 1
                rate = call("piecewise", rate, call("leq", least, symbol(state)), ZERO)
        return Process(reaction.id, rate, tuple(changes))

    def event(
        self, event: Event, counted: frozenset[str], drifts: Callable[[Expr], bool]
    ) -> LoweredEvent:
        """An event in terms of the states, with the shares of counts that it moves or leaves in
        place.
        """
        values = [self.in_states(rule.expression) for rule in event.assignments]
        targets = [self._state(rule.variable) for rule in event.assignments]
        volumes = [self.in_states(self._volumes.get(r.variable, ONE)) for r in event.assignments]
        updates = {state: value_symbol(k) * volumes[k] for k, state in enumerate(targets)}
        # A pending event holds the same values under every method, so that a run can change it.
        assigned = counted.intersection(targets) if event.delay is None else frozenset(targets)
        portions = []
        for target, value, volume in zip(targets, tuple(values), volumes, strict=True):
            for origin in filter(assigned.__contains__, identifiers(value)):
                if target in assigned and (factor := coefficient(value, origin)) != 0:
                    count, share = value_symbol(len(values)), value_symbol(len(values) + 1) * volume
                    values += [symbol(origin), factor]
                    if counted.issuperset((origin, target)):
                        portions.append(Portion(origin, target, count, share))
        # What stays in place has the first claim on the molecules.
        portions.sort(key=lambda portion: (portion.origin, portion.origin != portion.target))
        afterwards = substituter(dict(updates))
        for name, compartment in self._rate_rule_volumes.items():
            volume = self.in_states(compartment)
            if afterwards(volume) != volume:
                amount = sympy.Mul(updates.get(name, symbol(name)), volume)
                updates[name] = divide(amount, afterwards(volume))
        return LoweredEvent(
            event=event,
            trigger=with_tolerant_equalities(self.in_states(event.trigger), drifts),
            delay=ZERO if event.delay is None else self.in_states(event.delay),
            priority=None if event.priority is None else self.in_states(event.priority),
            values=tuple(values),
            updates=tuple(updates.items()),
            portions=tuple(portions),
        )
