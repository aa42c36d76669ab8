"""Giving a converted model units that a validator finds consistent.

Conversion works on numbers. Afterwards each new parameter takes the unit that its use asks for, and
each number in a formula the one that balances it. Where no number stands to do that, a 1 is put in:
a rate of synthesis times the count of a promoter's state needs `1 per item`. No value changes.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from enum import Enum
from functools import cache, reduce
from itertools import starmap
from operator import mul
from typing import Any

import sympy
from sympy import Expr

from .._conversion.conversion import Conversion
from .._network.dimensions import NO_DIMENSION, Dimension, NumberWithUnit
from .._network.expressions import children, constant_value, with_children
from .._network.network import (
    Compartment,
    Network,
    Participant,
    Quantity,
    Rule,
    Species,
    UnitDefinition,
    UnitFactor,
    claim_id,
)
from .._network.operators import ONE, RELATIONS, TIME, ZERO, call, is_call, is_condition
from .._sbml.write.vetting import is_base_unit, valid_unit_definitions

_ITEM = Dimension((UnitFactor("item"),))
_SAME_AS_OPERANDS = ("abs", "floor", "ceil", "min", "max", "rem")
_SIZE_UNITS: dict[float | None, str] = {3: "volume", 2: "area", 1: "length"}


class _NoUnit(Enum):
    """Why a formula has no definite unit."""

    FREE = "made of numbers, which can take any unit"
    UNKNOWN = "it reads something whose unit the source leaves out"


def with_units(network: Network, conversion: Conversion) -> Network:
    """Give units to the new parameters and the numbers of `network`, a conversion's export."""
    units = _UnitInference(network, conversion)
    fit, of, time = units.with_unit, units.unit_of, units.time

    def rules(old: tuple[Rule, ...], per: Dimension = NO_DIMENSION) -> tuple[Rule, ...]:
        return tuple(replace(r, expression=fit(r.expression, of(r.variable, per))) for r in old)

    def stated(formula: Expr | None, unit: Dimension | None) -> Expr | None:
        """A plain number goes into an attribute, which takes no unit."""
        return formula if formula is None or formula.is_Number else fit(formula, unit)

    def quantity(old: Any) -> Any:
        unit = units.unit_name(units.new[old.id]) if old.id in units.new else old.units
        return replace(old, initial=stated(old.initial, of(old.id)), units=unit)

    def side(old: tuple[Participant, ...]) -> tuple[Participant, ...]:
        return tuple(Participant(p.species, stated(p.stoichiometry, NO_DIMENSION)) for p in old)

    reactions = (
        replace(
            reaction,
            reactants=side(reaction.reactants),
            products=side(reaction.products),
            propensity=fit(reaction.jump_rate, _ITEM / time),
        )
        for reaction in network.reactions
    )
    events = (
        replace(
            event,
            trigger=units.condition(event.trigger),
            assignments=rules(event.assignments),
            delay=None if event.delay is None else fit(event.delay, time),
            priority=None if event.priority is None else fit(event.priority, NO_DIMENSION),
        )
        for event in network.events
    )
    measured = replace(
        network,
        reactions=tuple(reactions),
        assignment_rules=rules(network.assignment_rules),
        rate_rules=rules(network.rate_rules, time),
        events=tuple(events),
        compartments=tuple(map(quantity, network.compartments)),
        species=tuple(map(quantity, network.species)),
        parameters=tuple(map(quantity, network.parameters)),
    )
    return replace(measured, units=replace(network.units, definitions=tuple(units.definitions)))


class _UnitInference:
    """Infers the units of the parameters that conversion adds (`new`), and balances formulas."""

    def __init__(self, network: Network, conversion: Conversion) -> None:
        self._network, self.definitions = network, valid_unit_definitions(network.units)
        self._by_name = {unit.id: Dimension.of(unit.factors) for unit in self.definitions}
        self._names = {NO_DIMENSION: "dimensionless", _ITEM: "item"}
        for name, unit in self._by_name.items():
            self._names.setdefault(unit, name)
        self._time = self._unit_named(network.units.time)
        self.time = self._time or NO_DIMENSION  # laws must agree with each other all the same
        # Formulas share their parts, so each part is worked out once.
        self._natural_unit, self.with_unit = cache(self._find_natural_unit), cache(self._with_unit)

        fresh = {
            name
            for name, quantity in network.quantities.items()
            if name not in conversion.source.quantities
            and not (isinstance(quantity, Species) or self._declared_unit(quantity))
        }
        substance = self._unit_named(conversion.source.units.extent) or _ITEM
        self.new = dict.fromkeys(conversion.counted.sizes.values, _ITEM / substance)
        unsolved = fresh - self.new.keys()
        while solved := dict(self._inferred_units(unsolved)):
            self.new |= solved
            unsolved -= solved.keys()
            self._natural_unit.cache_clear()
        self.new |= dict.fromkeys(sorted(unsolved), NO_DIMENSION)
        self._natural_unit.cache_clear()

    def unit_of(self, name: str, per: Dimension = NO_DIMENSION) -> Dimension | None:
        """The unit of a quantity divided by `per`, or None if it has none."""
        unit = self.new.get(name) or self._declared_unit(self._network.quantities[name])
        return unit and unit / per

    def unit_name(self, unit: Dimension) -> str:
        """The id of a unit. One that has none is defined, with an id like `item_per_second`."""
        if unit not in self._names:
            above, below = (
                "_".join(self._word(f) for f in unit.factors if f.exponent * sign > 0)
                for sign in (1, -1)
            )
            wanted = "_".join(filter(None, (above, below and "per", below)))
            if is_base_unit(wanted) and unit == self._unit_named(wanted):
                return wanted
            taken = {*self._by_name, *[wanted] * is_base_unit(wanted)}
            self._names[unit] = name = claim_id(wanted, taken)
            self._by_name[name] = unit
            self.definitions.append(UnitDefinition(name, unit.factors))
        return self._names[unit]

    def _word(self, factor: UnitFactor) -> str:
        """One factor's part of a unit's id, such as `second2`."""
        base = self._names.get(Dimension((replace(factor, exponent=1.0),)), factor.kind)
        return base + f"{abs(factor.exponent):g}".replace(".", "p") * (abs(factor.exponent) != 1)

    def _unit_named(self, name: str) -> Dimension | None:
        is_base = bool(name) and is_base_unit(name)
        return Dimension.of([UnitFactor(name)]) if is_base else self._by_name.get(name)

    def _declared_unit(self, quantity: Quantity) -> Dimension | None:
        if isinstance(quantity, Species):
            size = NO_DIMENSION if quantity.is_amount else self.unit_of(quantity.compartment)
            return size and _ITEM / size
        if isinstance(quantity, Compartment) and not quantity.units:
            kind = _SIZE_UNITS.get(quantity.dimensions)
            return self._unit_named(getattr(self._network.units, kind)) if kind else None
        return self._unit_named(quantity.units)

    def _inferred_units(self, unsolved: set[str]) -> Iterator[tuple[str, Dimension]]:
        """Solve for each unsolved parameter that is the only unknown factor of a formula."""
        network = self._network
        uses = [(r.jump_rate, _ITEM / self.time) for r in network.reactions]
        uses += [(p.initial, self.new[p.id]) for p in network.parameters if p.id in self.new]
        # The shortest formulas say most about a parameter, and the last solution wins.
        for formula, unit in sorted(uses, key=lambda use: -len(use[0].args)):
            factors = [factor.as_base_exp() for factor in sympy.Mul.make_args(formula)]
            unknown = [(b, n) for b, n in factors if self._natural_unit(b**n) is _NoUnit.UNKNOWN]
            if len(unknown) == 1 and getattr(unknown[0][0], "name", "") in unsolved:
                (base, exponent), known = unknown[0], (b**n for b, n in factors)
                if exponent in (1, -1):
                    yield base.name, (unit / self._product_unit(known)) ** int(exponent)

    def _product_unit(self, factors: Iterable[Expr]) -> Dimension:
        """The product of the factors' units, leaving out those that have no definite one."""
        units = map(self._natural_unit, factors)
        return reduce(mul, (unit for unit in units if isinstance(unit, Dimension)), NO_DIMENSION)

    def _find_natural_unit(self, node: Expr) -> Dimension | _NoUnit:
        """The unit that a formula has before any of its numbers is given one."""
        if node.is_Symbol:
            return (self._time if node == TIME else self.unit_of(node.name)) or _NoUnit.UNKNOWN
        if not node.args:
            return _NoUnit.FREE
        if alike := _same_unit_operands(node):
            return self._common_unit(alike)
        if node.is_Pow:
            base, exponent = self._natural_unit(node.base), self._whole_exponent(node.exp)
            if base is _NoUnit.UNKNOWN:
                return base
            return base**exponent if isinstance(base, Dimension) and exponent else NO_DIMENSION
        if not node.is_Mul:
            return NO_DIMENSION
        is_unknown = _NoUnit.UNKNOWN in map(self._natural_unit, node.args)
        return _NoUnit.UNKNOWN if is_unknown else self._product_unit(node.args)

    def _common_unit(self, parts: tuple[Expr, ...]) -> Dimension | _NoUnit:
        """The unit that terms must share. A bare symbol decides, having no number to adjust."""
        symbols_first = sorted(parts, key=lambda part: not part.is_Symbol)
        units = [self._natural_unit(part) for part in symbols_first]
        known = (unit for unit in units if isinstance(unit, Dimension))
        return next(known, _NoUnit.UNKNOWN if _NoUnit.UNKNOWN in units else _NoUnit.FREE)

    def _whole_exponent(self, exponent: Expr) -> int | None:
        quantity = self._network.quantities.get(getattr(exponent, "name", ""))
        value = quantity.initial if quantity else exponent
        return int(value) if value is not None and value.is_Integer else None

    def condition(self, node: Expr) -> Expr:
        """A condition in which the two sides of each comparison have the same unit."""
        if node.is_Number:
            return node
        node = node if is_condition(node) else call("neq", node, ZERO)
        if node.name not in RELATIONS:
            return with_children(node, map(self.condition, node.operands))
        unit = _definite(self._common_unit(node.operands))
        return with_children(node, (self.with_unit(side, unit) for side in node.operands))

    def _with_unit(self, node: Expr, unit: Dimension | None) -> Expr:
        """Give units to a formula's numbers so that it has `unit`, or its own if None."""
        natural = self._natural_unit(node)
        if is_condition(node):
            return self.with_unit(call("piecewise", ONE, node, ZERO), unit)
        if alike := _same_unit_operands(node):
            if is_call(node, "piecewise") and _NoUnit.UNKNOWN in map(self._natural_unit, alike):
                unit = None  # libSBML takes a branch with a unit to differ from one without
            elif isinstance(natural, Dimension):
                unit = unit or natural
            return self._with_operand_units(node, unit)
        number, rest = node.as_coeff_Mul() if node.args or node.is_Symbol else (node, ONE)
        factors = [factor for factor in sympy.Mul.make_args(rest) if factor != 1]
        own = sympy.Mul(*map(self._with_own_unit, factors))
        if natural is _NoUnit.UNKNOWN or (unit is None and not factors):
            return number * own
        missing = unit / self._product_unit(factors) if unit else NO_DIMENSION
        has_numerator = any(not (f.is_Pow and f.exp.could_extract_minus_sign()) for f in factors)
        if abs(number) == 1 and missing == NO_DIMENSION and has_numerator:
            return number * own
        value = constant_value(number)
        if math.isnan(value):
            return node
        top, bottom = (number.p, number.q) if number.is_Rational else (value, 1)
        measured = NumberWithUnit(abs(float(top)), self.unit_name(missing))
        if bottom != 1:
            measured /= NumberWithUnit(float(bottom), "dimensionless")
        return (-1 if value < 0 else 1) * measured * own

    def _with_operand_units(self, node: Expr, unit: Dimension | None) -> Expr:
        """Give each operand `unit`, other than a piecewise's conditions and a delay's time."""

        def operand(place: int, part: Expr) -> Expr:
            if place % 2 and is_call(node, "piecewise"):
                return self.condition(part)
            return self.with_unit(part, self._time if place and is_call(node, "delay") else unit)

        return with_children(node, starmap(operand, enumerate(children(node))))

    def _with_own_unit(self, node: Expr) -> Expr:
        """Balance one factor of a product within itself, leaving its unit as it is."""
        if node.is_Symbol:
            return node
        if is_condition(node) or _same_unit_operands(node):
            return self.with_unit(node, _definite(self._natural_unit(node)))
        if not node.is_Pow:
            return self._with_operand_units(node, NO_DIMENSION)
        is_whole = self._whole_exponent(node.exp) is not None
        unit = _definite(self._natural_unit(node.base)) if is_whole else NO_DIMENSION
        base = self.with_unit(node.base, unit)
        exponent = node.exp if node.exp.is_Number else self.with_unit(node.exp, NO_DIMENSION)
        return sympy.Pow(base, exponent)


def _definite(unit: Dimension | _NoUnit) -> Dimension | None:
    """The unit to ask of a formula: dimensionless for mere numbers, and None if unknown."""
    if isinstance(unit, Dimension):
        return unit
    return NO_DIMENSION if unit is _NoUnit.FREE else None


def _same_unit_operands(node: Expr) -> tuple[Expr, ...]:
    """The operands that share the result's unit, as in a sum; none for other operations."""
    if node.is_Add or is_call(node, *_SAME_AS_OPERANDS):
        return children(node)
    return node.operands[::2] if is_call(node, "piecewise", "delay") else ()
