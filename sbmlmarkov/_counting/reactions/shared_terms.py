"""Finding the reactions behind rate rules: a term that leaves one rule and enters another is one.

Fired apart, the two halves would make and destroy molecules that the source conserves.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr

from ..._network.expressions import dependence_on, identifiers
from ..._network.network import Network
from ..._network.operators import ONE
from ..._network.values import varying_ids

WholeChanges = tuple[tuple[str, int], ...]  # what one firing adds to each variable
_Coefficients = dict[str, Expr]  # the number before one term, by the variable whose rule has it

_LARGEST_STOICHIOMETRY = 4
_MOST_TERMS = 200  # of one rule


@dataclass(frozen=True, slots=True)
class SharedTerms:
    reactions: Mapping[WholeChanges, Expr]  # the net rate of each, which may be negative
    rest: Mapping[str, Expr]  # what is left of each rule that shares a term


def shared_terms(network: Network, rates: Mapping[str, Expr]) -> SharedTerms:
    """Find the reactions that rate rules share, and what is left of each rule without them.

    `rates` has the right-hand side of each variable's rule, in substance per time.
    """
    varies = dependence_on(varying_ids(network))
    split = _term_splitter(network, varies)
    table: dict[Expr, _Coefficients] = {}
    for variable, rate in rates.items():
        terms = list(split(rate))
        for term in terms if len(terms) <= _MOST_TERMS else [rate]:
            coefficient, formula = _coefficient_and_formula(term)
            own = table.setdefault(formula, {})
            own[variable] = own.get(variable, 0) + coefficient

    reactions: dict[WholeChanges, Expr] = {}

    def move_to_reaction(formula: Expr, changes: WholeChanges, coefficient: Expr) -> None:
        changes = tuple(sorted(changes))
        opposite = _opposite(changes)
        key, sign = (opposite, -1) if opposite in reactions else (changes, 1)
        reactions[key] = reactions.get(key, 0) + sign * coefficient * formula
        for variable, change in changes:
            left = table[formula][variable] - change * coefficient
            table[formula][variable] = 0 if abs(left) < 1e-12 * abs(coefficient) else left

    shared = [formula for formula, own in table.items() if len(own) > 1 and formula != ONE]
    for formula in shared:
        for changes, coefficient in _whole_matches(formula, table[formula], varies):
            move_to_reaction(formula, changes, coefficient)
    # Plain numbers are added up when a file is read, so that `-2 A - 0.1 A` hides its `2 A`. Such a
    # part is taken only for the way back of a reaction, since it may as well be catalysis.
    known = [*reactions, *_two_way_pairs([table[formula] for formula in shared])]
    for formula in shared:
        for changes in (way for own in known for way in (own, _opposite(own))):
            coefficient = min(table[formula].get(name, 0) / change for name, change in changes)
            if coefficient > 0:
                move_to_reaction(formula, changes, coefficient)

    sharing = {variable for changes in reactions for variable, _ in changes}
    rest: dict[str, list[Expr]] = {variable: [] for variable in rates if variable in sharing}
    for formula, own in table.items():
        for variable in sharing.intersection(own):
            rest[variable].append(own[variable] * formula)
    return SharedTerms(reactions, {name: sympy.Add(*terms) for name, terms in rest.items()})


def _term_splitter(
    network: Network, varies: Callable[[Expr], bool]
) -> Callable[[Expr], Iterator[Expr]]:
    """A function that yields the terms of a rate, multiplied out where each is a flux by itself."""
    fluxes = {
        rule.variable: rule.expression
        for rule in network.assignment_rules
        if rule.variable not in network.species_by_id
    }

    def is_sum_of_fluxes(factor: Expr) -> bool:
        """Whether to multiply a sum out. `total - X` and `1 - Hill` are one quantity each."""
        is_difference = len({term.could_extract_minus_sign() for term in factor.args}) > 1
        return not is_difference or all(map(varies, factor.args))

    def split(rate: Expr, depth: int = 0) -> Iterator[Expr]:
        factors = sympy.Mul.make_args(rate)
        varying = [factor for factor in factors if varies(factor)]
        for index, factor in enumerate(factors if depth < 8 else ()):
            is_alone = varying == [factor]
            if is_alone and factor.is_Symbol and factor.name in fluxes:
                parts = [fluxes[factor.name]]
            elif factor.is_Add and (is_alone or is_sum_of_fluxes(factor)):
                parts = list(factor.args)
            else:
                continue
            for part in parts:
                term = sympy.Mul(*factors[:index], part, *factors[index + 1 :])
                yield from split(term, depth + 1)
            return
        yield rate

    return split


def _coefficient_and_formula(term: Expr) -> tuple[Expr, Expr]:
    """Split a term into its number and the rest, with `X - 5` turned into `-(5 - X)`."""
    coefficient, formula = term.as_coeff_Mul()
    factors = list(sympy.Mul.make_args(formula))
    for index, factor in enumerate(factors):
        if factor.is_Add and factor.args[0].is_Number and factor.args[0] < 0:
            coefficient, factors[index] = -coefficient, -factor
    return coefficient, sympy.Mul(*factors)


def _whole_matches(
    formula: Expr, coefficients: _Coefficients, varies: Callable[[Expr], bool]
) -> list[tuple[WholeChanges, Expr]]:
    """The reactions, with their coefficients, that account for all of a term in every rule."""
    read = set(identifiers(formula))
    losses = {name: -c for name, c in coefficients.items() if c < 0}
    gains = {name: c for name, c in coefficients.items() if c > 0}
    # Two gains are two syntheses, and two losses are one reaction only if the term reads both.
    if not losses or not (gains or (len(losses) > 1 and read.issuperset(losses))):
        return []
    if len(losses) == 1 and len(gains) > 1:
        ((origin, loss),) = losses.items()
        if math.isclose(loss, sum(gains.values())):
            return [(((origin, -1), (name, 1)), gain) for name, gain in gains.items()]
    unit = min(*losses.values(), *gains.values(), sympy.oo)
    ratios = {name: float(c / unit) for name, c in coefficients.items() if c}
    # With a named constant a ratio of 2 is a stoichiometry. Plain numbers may have it by chance.
    has_constant = not all(map(varies, sympy.Mul.make_args(formula)))
    powers = formula.as_powers_dict()
    for name, ratio in ratios.items():
        is_whole = math.isclose(ratio, round(ratio)) and abs(ratio) < _LARGEST_STOICHIOMETRY + 0.5
        order = powers.get(sympy.Symbol(name), 0)
        if not (is_whole and (abs(round(ratio)) == 1 or has_constant or order == -round(ratio))):
            return []
    return [(tuple((name, round(ratio)) for name, ratio in ratios.items()), unit)]


def _two_way_pairs(terms: list[_Coefficients]) -> list[WholeChanges]:
    """The conversions from one variable to another for which some other term leads back."""
    ways = dict.fromkeys(
        (origin, target)
        for own in terms
        for origin in own
        for target in own
        if own[origin] < 0 < own[target]
    )
    return [((origin, -1), (target, 1)) for origin, target in ways if (target, origin) in ways]


def _opposite(changes: WholeChanges) -> WholeChanges:
    return tuple((name, -change) for name, change in changes)
