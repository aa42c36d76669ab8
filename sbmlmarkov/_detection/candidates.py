"""Every law that makes something and has a saturating term, read as a partition function."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from sympy import Expr, Mul

from .._network.expressions import evaluator, identifiers, nodes
from .._network.network import Label, Network
from .._network.operators import symbol
from .algebra.polynomials import ROUNDING
from .algebra.reading import read_law
from .algebra.shapes import ShapeReader
from .algebra.summands import summands
from .algebra.verification import sample_levels
from .near_misses import MAKES_NOTHING, why_unread
from .regulation import MOST_JOINT_REACTIONS, Reading, joint_reaction_count
from .scope import NoMatchError, Scope

# By variable and by the variable factors of a loss of it: the constants of each such loss.
_Losses = dict[tuple[str, frozenset[Expr]], list[set[str]]]


@dataclass(frozen=True, slots=True)
class Producer:
    """A reaction or a rate rule, seen as something that may make a gene product."""

    id: str
    law: Expr
    label: Label
    products: tuple[str, ...]
    consumed: tuple[str, ...] = ()
    supplied: tuple[str, ...] = ()  # boundary reactants
    backward: bool = False  # it only takes its products away, so a negative term makes them


@dataclass(frozen=True, slots=True)
class Candidate:
    """A producer whose law reads as a partition function, so that it could be converted."""

    producer: Producer
    law: Expr  # with rules written out, and signed so that a positive term makes the products
    reading: Reading
    rules: frozenset[str]  # the variables of the saturating rules that it reads
    objection: str = ""  # a clause: why the equations show that no regulated term is a synthesis


@dataclass(frozen=True, slots=True)
class UnreadLaw:
    """A producer whose law saturates, or nearly does, but has no reading."""

    producer: Producer
    law: Expr
    obstacle: str = ""  # why a saturating term that makes the products has no reading


def producers_of(network: Network, scope: Scope) -> list[Producer]:
    """Every reaction and rate rule of the network, with what it makes and uses up."""
    producers = []
    for reaction in network.reactions:
        net = {name: scope.initial(change) for name, change in reaction.net_stoichiometry().items()}
        fixed = [name for name in net if network.species_by_id[name].boundary]
        made = tuple(name for name in net if net[name] >= 0 and name not in fixed)
        lost = tuple(name for name in net if net[name] < 0 and name not in fixed)
        supplied = tuple(name for name in fixed if net[name] < 0)
        start = reaction.id, reaction.rate, reaction.label
        if lost and not made:
            producers.append(Producer(*start, products=lost, backward=True))
        else:
            producers.append(Producer(*start, products=made, consumed=lost, supplied=supplied))
    producers.extend(
        Producer(rule.variable, rule.expression, rule.label, products=(rule.variable,))
        for rule in network.rate_rules
    )
    return producers


def read_candidates(
    producers: list[Producer], scope: Scope, named: Collection[str], compact: bool | None
) -> dict[str, Candidate | UnreadLaw]:
    """Read the producers' laws. The result is by id, and has the candidates and the near misses.

    A law that is Michaelis-Menten in a reactant is passed over unless its producer is `named`.
    Gates are used if `compact`, or by default if the joint states of all laws would be too many.
    """
    reader = ShapeReader(scope, prefers_gates=True)
    laws = [law for p in producers if (law := _candidate(p, reader, scope, p.id in named))]
    readings = [law.reading for law in laws if isinstance(law, Candidate)]
    joint = sum(joint_reaction_count([len(g.weights) for g in r.groups]) for r in readings)
    if not (joint > MOST_JOINT_REACTIONS if compact is None else compact):
        reader = ShapeReader(scope, prefers_gates=False)
        for place, law in enumerate(laws):
            if isinstance(law, Candidate) and any(output.inputs for output in law.reading.outputs):
                laws[place] = (
                    _candidate(law.producer, reader, scope, law.producer.id in named) or law
                )
    losses: _Losses = {}
    for law in laws:
        for loss in _saturating_losses(law, scope):
            variable, constants = _signature(loss, scope)
            for name in law.producer.products:
                losses.setdefault((name, variable), []).append(constants)
    return {
        law.producer.id: _only_synthesis(law, losses, scope) if isinstance(law, Candidate) else law
        for law in laws
        if isinstance(law, Candidate) or law.obstacle
    }


def _candidate(
    producer: Producer, reader: ShapeReader, scope: Scope, named: bool
) -> Candidate | UnreadLaw | None:
    """Read one law with the rules for its thresholds written out or, failing that, kept as ids."""
    opened = _read_producer(producer, reader, scope, named, thresholds=True)
    if isinstance(opened, UnreadLaw) and scope.rules:
        closed = _read_producer(producer, reader, scope, named, thresholds=False)
        return closed if isinstance(closed, Candidate) else opened
    return opened


def _read_producer(
    producer: Producer, reader: ShapeReader, scope: Scope, named: bool, *, thresholds: bool
) -> Candidate | UnreadLaw | None:
    """One attempt at reading a producer's law. None if it looks nothing like a promoter's."""
    law = producer.law
    try:
        law, rules = scope.inline_rules(law, thresholds=thresholds)
        if not scope.saturates(law):
            is_drawn_on = any(name in producer.consumed for name in identifiers(law))
            is_synthesis = producer.products and not (is_drawn_on or producer.backward)
            obstacle = why_unread(law, producer.products, scope) if is_synthesis else ""
            return UnreadLaw(producer, law, obstacle) if obstacle else None
        substrates = producer.consumed if producer.products else producer.supplied
        if not named and is_michaelis_menten(law, substrates, scope):
            return None
        if not producer.products:
            return UnreadLaw(producer, law, MAKES_NOTHING)
        if producer.backward:
            if scope.is_nonnegative(law):
                return UnreadLaw(producer, -law)
            law = -law
        reading = reader.read(law, frozenset(map(symbol, producer.products)))
        return Candidate(producer, law, reading, rules) if reading else UnreadLaw(producer, law)
    except NoMatchError as error:
        return UnreadLaw(producer, law, str(error))
    except RecursionError:
        return UnreadLaw(producer, law, "its formula is nested too deeply to read")


def is_michaelis_menten(law: Expr, substrates: Collection[str], scope: Scope) -> bool:
    """Whether a law saturates in a substrate that has no Hill exponent, not even an n of 1."""
    parts = list(nodes(*scope.inputs(law))) if substrates else []
    raised = {f for p in parts if p.is_Pow and p.exp != -1 for f in Mul.make_args(p.base)}
    saturating = set(map(symbol, substrates)).intersection(parts)
    return bool(saturating) and saturating.isdisjoint(raised)


def _saturating_losses(law: Candidate | UnreadLaw, scope: Scope) -> Iterator[Expr]:
    """The negative saturating summands that are no part of a promoter's output."""
    rest = law.reading.remainder if isinstance(law, Candidate) else law.law
    with suppress(NoMatchError, RecursionError):
        for part in summands(rest, scope) if scope.saturates(rest) else ():
            if part.as_coeff_Mul()[0] < 0 and scope.saturates(part):
                yield part


def _signature(term: Expr, scope: Scope) -> tuple[frozenset[Expr], set[str]]:
    """A term's variable factors and its constants' ids, by which to match it in another law."""
    factors = Mul.make_args(term)
    variable = frozenset(filter(scope.can_regulate, factors))
    return variable, set(identifiers(*(f for f in factors if f not in variable))) - scope.volumes


def _conversion_terms(candidate: Candidate, losses: _Losses, scope: Scope) -> dict[Expr, str]:
    """The regulated terms that another variable loses in its own law, each with an objection."""
    objections: dict[Expr, str] = {}
    for term in candidate.reading.regulated_terms if losses else ():
        variable, constants = _signature(term, scope)
        for name in scope.variables_in(term):
            others = [] if name in candidate.producer.products else losses.get((name, variable), [])
            if any(other == constants or other & constants for other in others):
                objections[term] = f"{name} loses what this term makes, so it is a conversion"
    return objections


def _slowed_losses(candidate: Candidate, scope: Scope) -> dict[Expr, str]:
    """The terms that only slow a loss, as in `-d P (1 - Hill)`, each with an objection."""
    return {
        term: f"it only slows the loss of {name}"
        for term in candidate.reading.regulated_terms
        for name in candidate.producer.products
        if symbol(name) in Mul.make_args(term)
        if candidate.producer.backward
        or (name not in identifiers(*scope.inputs(term)) and _never_grows(name, candidate, scope))
    }


def _never_grows(name: str, candidate: Candidate, scope: Scope) -> bool:
    """Whether the terms that are proportional to a product add up to a loss at every level."""
    levels = sample_levels(scope.variables_in(candidate.law), candidate.reading.groups, scope)
    value_of = evaluator(scope.values | levels)
    parts = summands(candidate.law, scope)
    rates = [value_of(part) for part in parts if symbol(name) in Mul.make_args(part)]
    net, size = sum(rates), sum(map(np.abs, rates))
    return bool(np.any(net < 0) and not np.any(net > ROUNDING * size))


def _only_synthesis(candidate: Candidate, losses: _Losses, scope: Scope) -> Candidate:
    """Move conversions and slowed losses to the remainder, or object if no output is left."""
    objections = _slowed_losses(candidate, scope) | _conversion_terms(candidate, losses, scope)
    if not objections:
        return candidate
    products = frozenset(map(symbol, candidate.producer.products))
    with suppress(NoMatchError):
        if rest := read_law(candidate.law, products, scope, excluded=frozenset(objections)):
            return replace(candidate, reading=rest)
    return replace(candidate, objection=next(iter(objections.values())))
