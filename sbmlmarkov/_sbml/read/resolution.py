"""Replacing reaction ids and `rateOf` by what they stand for, and putting the rules in order."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Expr

from ..._network.expressions import has_delay, identifiers, substituter
from ..._network.network import Network
from ..._network.operators import TIME, ZERO, call, divide, symbol
from ..._network.values import dependency_order
from ..._support.errors import InvalidSbmlError, prefixed
from ..error_locations import errors_at
from .formula_size import TreeSize, expression_size
from .operations import rate_symbol, rate_target


def resolve(network: Network) -> Network:
    """The network with reaction ids and `rateOf` written out, and its rules in dependency order."""
    rules = {rule.variable: rule for rule in network.assignment_rules}
    formulas = [formula for formula in network.formulas() if not formula.is_Number]
    references = _reference_definitions(network, formulas)
    definitions = {name: rule.expression for name, rule in rules.items()} | references
    order = dependency_order(definitions)
    _check_limits(network, formulas, {name: definitions[name] for name in order})

    network = replace(network, assignment_rules=tuple(rules[n] for n in order if n in rules))
    if references:
        resolved: dict[str, Expr] = {}
        substitute = substituter(resolved)
        for name in order:
            if name in references:
                resolved[name] = substitute(references[name])
        network = network.rewritten(substitute)
    _refuse_initial_cycle(network)
    return network


def _refuse_initial_cycle(network: Network) -> None:
    starts = {q.id: q.initial for q in network.quantities.values() if q.initial is not None}
    computed = {name: start for name, start in starts.items() if not start.is_Number}
    dependency_order(computed | {r.variable: r.expression for r in network.assignment_rules})


def _reference_definitions(network: Network, formulas: list[Expr]) -> dict[str, Expr]:
    """The formula for each reaction id and each `rateOf` symbol that the formulas need."""
    derivatives = _Derivatives(network)
    found: dict[str, Expr] = {}
    wanted = identifiers(*formulas)
    while wanted:
        name = wanted.pop()
        if name in found:
            continue
        if name in network.reactions_by_id:
            found[name] = network.reactions_by_id[name].rate
        elif target := rate_target(name):
            found[name] = derivatives.rate_of(target)
            if has_delay(*formulas):  # which may read a time before 0, when nothing changed
                found[name] = call("piecewise", ZERO, call("lt", TIME, ZERO), found[name])
            wanted += identifiers(found[name])
    return found


class _Derivatives:
    """The time derivatives that `rateOf` stands for, in terms of reaction ids and rate rules."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._ruled = {rule.variable for rule in network.assignment_rules}
        self._rates = {rule.variable: rule.expression for rule in network.rate_rules}

    @cached_property
    def _fluxes(self) -> dict[str, list[Expr]]:
        fluxes: dict[str, list[Expr]] = {}
        for reaction in self._network.reactions:
            for name, change in self._network.changes(reaction).items():
                fluxes.setdefault(name, []).append(change * symbol(reaction.id))
        return fluxes

    def rate_of(self, name: str) -> Expr:
        if name in self._ruled or name not in self._network.quantities:
            raise InvalidSbmlError(
                f"A rateOf needs the rate of change of '{name}', which SBML does not define for "
                "a reaction or the variable of an assignment rule. Write out the derivative.",
                element=name,
            )
        if name in self._rates:
            return self._rates[name]
        species = self._network.species_by_id.get(name)
        if species is None:
            return ZERO
        change = sympy.Add(*self._fluxes.get(name, ()))
        if species.is_amount:
            return change
        dilution = symbol(name) * rate_symbol(species.compartment)
        return divide(change - dilution, symbol(species.compartment))


def _check_limits(network: Network, formulas: list[Expr], definitions: Mapping[str, Expr]) -> None:
    """Refuse a formula that is too large with the `definitions` (in dependency order) inlined."""
    sizes: dict[Expr, TreeSize] = {}
    for name, expression in definitions.items():
        with prefixed(f"In the formula for '{name}'", name):
            sizes[symbol(name)] = expression_size(expression, sizes)
    owned = [(reaction.id, reaction.rate) for reaction in network.reactions]
    owned += [(rule.variable, rule.expression) for rule in network.rate_rules]
    for name, expression in owned:
        with prefixed(f"In the rate of '{name}'", name):
            expression_size(expression, sizes)
    with errors_at("In an event, initial assignment or stoichiometry"):
        for expression in formulas:
            expression_size(expression, sizes)
