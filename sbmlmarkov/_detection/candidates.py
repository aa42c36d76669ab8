"""Every law that makes something and has a saturating term, read as a partition function."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from sympy import Expr, Mul

from .._network.expressions import evaluator, identifiers, nodes
from .._network.network import Label, Network
from .._network.operators import symbol
from .algebra.reading import Reading, read_law
from .algebra.shapes import ShapeReader
from .algebra.summands import summands
from .algebra.verification import sample_levels
from .near_misses import MAKES_NOTHING, why_unread
from .scope import NoMatchError, Scope

_ROUNDING = 1e-12


@dataclass(frozen=True, slots=True)
class Producer:
    """A reaction or a rate rule."""

    id: str
    law: Expr
    label: Label
    products: tuple[str, ...]
    consumed: tuple[str, ...] = ()
    supplied: tuple[str, ...] = ()  # boundary reactants
    backward: bool = False  # it only takes its products away, so a negative term makes them


@dataclass(frozen=True, slots=True)
class Candidate:
    producer: Producer
    law: Expr  # with rules written out, and signed so that a positive term makes the products
    reading: Reading | None = None
    obstacle: str = ""  # why a saturating term that makes the products has no reading
    rules: frozenset[str] = frozenset()  # the variables of the saturating rules that it reads
    objection: str = ""  # a clause: why the equations show that no regulated term is a synthesis


def producers_of(network: Network, scope: Scope) -> list[Producer]:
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
    producers: list[Producer], scope: Scope, named: Collection[str]
) -> list[Candidate]:
    """Michaelis-Menten kinetics in a reactant are read only for the sources that are `named`."""
    reader = ShapeReader(scope)
    found = (_candidate(producer, reader, scope, producer.id in named) for producer in producers)
    candidates = [candidate for candidate in found if candidate]
    losses: dict[tuple[str, frozenset[Expr]], list[set[str]]] = {}
    for candidate in candidates:
        for name, loss in _saturating_losses(candidate, scope):
            variable, constants = _signature(loss, scope)
            losses.setdefault((name, variable), []).append(constants)
    candidates = [
        _exclude_terms(
            candidate,
            _slowed_losses(candidate, scope) | _conversion_terms(candidate, losses, scope),
            scope,
        )
        for candidate in candidates
    ]
    return [candidate for candidate in candidates if candidate.reading or candidate.obstacle]


def _candidate(
    producer: Producer, reader: ShapeReader, scope: Scope, named: bool
) -> Candidate | None:
    """Where a law cannot be read with its thresholds written out, they stand as regulators."""
    opened = _read_producer(producer, reader, scope, named, thresholds=True)
    if opened and not opened.reading and scope.rules:
        closed = _read_producer(producer, reader, scope, named, thresholds=False)
        return closed if closed and closed.reading else opened
    return opened


def _read_producer(
    producer: Producer, reader: ShapeReader, scope: Scope, named: bool, *, thresholds: bool
) -> Candidate | None:
    law = producer.law
    try:
        law, rules = scope.inline_rules(law, thresholds=thresholds)
        if not scope.saturates(law):
            is_drawn_on = any(name in producer.consumed for name in identifiers(law))
            is_synthesis = producer.products and not (is_drawn_on or producer.backward)
            obstacle = why_unread(law, producer.products, scope) if is_synthesis else ""
            return Candidate(producer, law, obstacle=obstacle) if obstacle else None
        substrates = producer.consumed if producer.products else producer.supplied
        if not named and is_michaelis_menten(law, substrates, scope):
            return None
        if not producer.products:
            return Candidate(producer, law, obstacle=MAKES_NOTHING)
        if producer.backward:
            if scope.is_nonnegative(law):
                return Candidate(producer, -law)
            law = -law
        return Candidate(producer, law, reader.read(law, _product_symbols(producer)), rules=rules)
    except NoMatchError as error:
        return Candidate(producer, law, obstacle=str(error))
    except RecursionError:
        return Candidate(producer, law, obstacle="its formula is nested too deeply to read")


def is_michaelis_menten(law: Expr, substrates: Collection[str], scope: Scope) -> bool:
    """Whether it saturates in a substrate with no Hill exponent, not even one whose value is 1."""
    parts = list(nodes(*scope.inputs(law))) if substrates else []
    raised = {f for p in parts if p.is_Pow and p.exp != -1 for f in Mul.make_args(p.base)}
    saturating = set(map(symbol, substrates)).intersection(parts)
    return bool(saturating) and saturating.isdisjoint(raised)


def _product_symbols(producer: Producer) -> frozenset[Expr]:
    return frozenset(map(symbol, producer.products))


def _saturating_losses(candidate: Candidate, scope: Scope) -> Iterator[tuple[str, Expr]]:
    rest = candidate.reading.remainder if candidate.reading else candidate.law
    with suppress(NoMatchError, RecursionError):
        for part in summands(rest, scope) if scope.saturates(rest) else ():
            if part.as_coeff_Mul()[0] < 0 and scope.saturates(part):
                yield from ((name, part) for name in candidate.producer.products)


def _signature(term: Expr, scope: Scope) -> tuple[frozenset[Expr], set[str]]:
    """The variable factors and the constants of a term, whatever volume it is scaled to."""
    factors = Mul.make_args(term)
    variable = frozenset(filter(scope.can_regulate, factors))
    return variable, set(identifiers(*(f for f in factors if f not in variable))) - scope.volumes


def _conversion_terms(
    candidate: Candidate, losses: dict[tuple[str, frozenset[Expr]], list[set[str]]], scope: Scope
) -> dict[Expr, str]:
    """Written as equations, a conversion is a gain of one variable and the same loss of another."""
    objections: dict[Expr, str] = {}
    for term in candidate.reading.regulated_terms if candidate.reading and losses else ():
        variable, constants = _signature(term, scope)
        for name in scope.variables_in(term):
            others = [] if name in candidate.producer.products else losses.get((name, variable), [])
            if any(other == constants or other & constants for other in others):
                objections[term] = f"{name} loses what this term makes, so it is a conversion"
    return objections


def _slowed_losses(candidate: Candidate, scope: Scope) -> dict[Expr, str]:
    """The gains that only undo part of a loss, as `d P Hill` does in `-d P (1 - Hill)`."""
    return {
        term: f"it only slows the loss of {name}"
        for term in (candidate.reading.regulated_terms if candidate.reading else ())
        for name in candidate.producer.products
        if symbol(name) in Mul.make_args(term)
        if candidate.producer.backward
        or (name not in identifiers(*scope.inputs(term)) and _never_grows(name, candidate, scope))
    }


def _never_grows(name: str, candidate: Candidate, scope: Scope) -> bool:
    """Whether the terms that are proportional to a product add up to a loss at every level."""
    groups = candidate.reading.groups if candidate.reading else ()
    value_of = evaluator(
        {**scope.values, **sample_levels(scope.variables_in(candidate.law), groups, scope)}
    )
    parts = summands(candidate.law, scope)
    rates = [value_of(part) for part in parts if symbol(name) in Mul.make_args(part)]
    net, size = sum(rates), sum(map(np.abs, rates))
    return bool(np.any(net < 0) and not np.any(net > _ROUNDING * size))


def _exclude_terms(candidate: Candidate, objections: dict[Expr, str], scope: Scope) -> Candidate:
    """The candidate with those terms in its remainder, or with an objection if it has no other."""
    if not objections:
        return candidate
    with suppress(NoMatchError):
        excluded = frozenset(objections)
        if rest := read_law(
            candidate.law, _product_symbols(candidate.producer), scope, excluded=excluded
        ):
            return replace(candidate, reading=rest)
    return replace(candidate, objection=next(iter(objections.values())))
