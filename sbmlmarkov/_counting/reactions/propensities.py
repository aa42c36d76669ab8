"""Rate laws for whole molecules: mass action made explicit, and guards on the other laws."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from sympy import Expr, Float, Integer, Mul

from ..._network.bounds import bounder
from ..._network.chains import chain_of_states
from ..._network.expressions import dependence_on, evaluator, nodes, vanishing
from ..._network.firings import is_whole, jumping_species
from ..._network.kinetics import (
    completes_falling_factorial,
    falling_factors,
    mass_action_reader,
    ramp,
)
from ..._network.network import Label, Network, Parameter, Participant, Reaction, claim_id
from ..._network.operators import ONE, TIME, ZERO, call, is_call, symbol
from ..._network.products import product
from ..._network.values import rule_inliner, varying_ids, volume_of
from ..notes import notes_on

_HIGHEST_ORDER = 10
_LARGE = Float(1e15)  # no count is larger


def with_propensities(
    network: Network, values: Mapping[str, float], power_laws: Collection[str]
) -> Network:
    """Give each reaction a law for whole molecules: mass action if it can be, or else guarded.

    Only the signs of `values` matter. In the reactions of `power_laws`, X^2 is not X (X - 1).
    """
    writer = _PropensityWriter(network, values)
    reactions = tuple(
        (reaction.id not in power_laws and writer.as_mass_action(reaction))
        or writer.with_guards(reaction)
        for reaction in network.reactions
    )
    parameters = (*network.parameters, *writer.constants)
    return replace(network, reactions=reactions, parameters=parameters)


def propensity_notes(network: Network) -> list[str]:
    """Notes on the laws that `with_propensities` made differ from the source's at low counts."""
    read, states = mass_action_reader(network), chain_of_states(network)
    changed = [
        reaction
        for reaction in network.reactions
        if reaction.propensity is not None
        and not any(part.species in states for part in reaction.reactants)
    ]
    sentences = {
        "Molecules that react with their own kind do so at X (X - 1), not X^2, which matters where "
        "they are few: {}.": [reaction.id for reaction in changed if read(reaction)],
        "These reactions stop when a reactant runs out, whatever their laws give: {}.": [
            reaction.id for reaction in changed if not read(reaction)
        ],
    }
    return notes_on(sentences)


class _PropensityWriter:
    """Rewrites laws one at a time, and collects in `constants` the rate constants that it adds."""

    def __init__(self, network: Network, values: Mapping[str, float]) -> None:
        self.constants: list[Parameter] = []
        self._network = network
        self._chains = chain_of_states(network)
        self._names: dict[object, Expr] = {}
        self._taken = network.taken_ids()
        varying = varying_ids(network)
        self._varies = dependence_on(varying)
        self._evaluate = evaluator(values)
        self._inline_all = rule_inliner(network, varying)
        ranges = dict.fromkeys(varying, (-_LARGE, _LARGE))
        ranges |= dict.fromkeys((TIME.name, *jumping_species(network)), (ZERO, _LARGE))
        ranges |= {c.id: (1 / _LARGE**2, _LARGE) for c in network.compartments if c.id in varying}
        self._bounds = bounder(ranges)
        self._amounts = {species.id for species in network.species if species.is_amount}
        changes = [change for r in network.reactions for change in network.changes(r).items()]
        self._jumping = {name for name, _ in changes}
        self._fractional = {name for name, change in changes if not is_whole(change)}
        self._inline = rule_inliner(network, varying.difference(network.species_by_id))

    def as_mass_action(self, reaction: Reaction) -> Reaction | None:
        """The reaction with exactly the species of its law as reactants, if it has such a form."""
        monomial = self._monomial(self._inline(reaction.rate))
        if monomial is None:
            return None
        constants, orders, is_paired = monomial
        changes = self._network.changes(reaction)
        for name, change in changes.items():
            is_covered = change.is_Integer and orders.get(name, 0) + change >= 0
            if self._may_consume(change) and not is_covered:
                return None

        constant = self._constant_parameter(product(*constants), reaction)
        pairs = (factor for name, n in orders.items() for factor in falling_factors(name, n))
        rate, propensity = product(constant, *pairs), None
        if not is_paired and max(orders.values(), default=0) > 1:
            powers = (symbol(name) ** order for name, order in orders.items())
            rate, propensity = product(constant, *powers), rate
        relisted = _with_law_as_reactants(reaction, orders, changes)
        return replace(relisted, rate=rate, propensity=propensity)

    def with_guards(self, reaction: Reaction) -> Reaction:
        """The reaction with a propensity that is zero when a firing would overdraw a species.

        Between whole counts it falls to zero along a ramp. A step would stall an ODE solver that is
        given the written file.
        """
        changes = self._network.changes(reaction)
        used = {name: -change for name, change in changes.items() if self._may_consume(change)}
        if not used or reaction.rate == 0:
            return reaction
        law = self._inline(reaction.rate)
        is_finite, conditions, factors = self._stays_finite(law), [], []
        for name, needed in used.items():
            if needed == 1 and is_finite and self._vanishes_without(law, name):
                continue
            count = symbol(name) * volume_of(self._network, name)
            if name in self._amounts and name not in self._fractional:
                conditions.append(call("lt", needed - 1, count))
                factors.append(ramp(count, needed))
            else:
                conditions.append(call("leq", needed, count))
                factors.append(call("piecewise", ONE, conditions[-1], ZERO))
        if not conditions:
            return reaction
        propensity = Mul(reaction.jump_rate, *factors)
        # Only where need be, as libRoadRunner fails to compile some laws inside a piecewise.
        if not is_finite:
            condition = conditions[0] if len(conditions) == 1 else call("and", *conditions)
            propensity = call("piecewise", propensity, condition, ZERO)
        return replace(reaction, propensity=propensity)

    def _constant_parameter(self, constant: Expr, reaction: Reaction) -> Expr:
        """A rate constant as one number or symbol. The reactions of a promoter share equal ones."""
        if constant.is_Number or (constant.is_Symbol and constant.name not in self._amounts):
            return constant
        first = reaction.reactants[0].species if reaction.reactants else ""
        key = (self._chains.get(first), constant, first in self._chains or reaction.id)
        if key not in self._names:
            name = claim_id(f"k_{reaction.id}", self._taken)
            label = Label(f"rate constant of {reaction.id}")
            self.constants.append(Parameter(name, constant, label=label))
            self._names[key] = symbol(name)
        return self._names[key]

    def _may_consume(self, change: Expr) -> bool:
        is_gain = change.is_Number and change >= 0
        return not is_gain and (self._varies(change) or not self._evaluate(change) >= 0)

    def _monomial(self, law: Expr) -> tuple[list[Expr], dict[str, int], bool] | None:
        """Read a law as its constant factors, each species' order, and whether it says X (X - 1).

        The result is None for a law that is not mass action.
        """
        factors = Mul.make_args(law)
        constants: list[Expr] = []
        fixed_species: list[Expr] = []
        orders: dict[str, int] = {}
        is_paired = has_power = False
        for factor in factors:
            if not self._varies(factor):
                is_species = factor.is_Symbol and factor.name in self._amounts
                (fixed_species if is_species else constants).append(factor)
                continue
            base, order = factor.as_base_exp()
            if (paired := completes_falling_factorial(factor, factors)) is not None:
                base, is_paired = paired, True
            if not (base.is_Symbol and base.name in self._amounts and order.is_Integer):
                return None
            has_power |= order != 1
            orders[base.name] = orders.get(base.name, 0) + int(order)
        if (is_paired and has_power) or not all(
            order == 1 or (1 < order <= _HIGHEST_ORDER and name in self._jumping)
            for name, order in orders.items()
        ):
            return None
        # A species that never changes is listed while the reaction stays elementary.
        for factor in fixed_species:
            if sum(orders.values()) < 2:
                orders[factor.name] = 1
            else:
                constants.append(factor)
        return constants, orders, is_paired

    def _vanishes_without(self, law: Expr, name: str) -> bool:
        """Whether the law is 0 when the species is, whatever values parameters are given later."""

        # A constant that is 0 now may be given another value later, unless it is a number.
        def value(node: Expr) -> float:
            return self._evaluate(node) or (0.0 if node.is_Number else -1.0)

        return vanishing({name}, self._varies, value)(law)

    def _stays_finite(self, law: Expr) -> bool:
        """Whether no denominator, and no argument of a logarithm, can vanish with a species."""
        return all(
            self._has_floor(node.base if node.is_Pow else node.operands[0])
            for node in nodes(law)
            if (node.is_Pow and not self._is_positive(node.exp)) or is_call(node, "ln", "log10")
        )

    def _has_floor(self, node: Expr) -> bool:
        """Whether a formula is above zero at all counts. A sum is trusted to if one term does."""
        if (node.is_Add and any(map(self._has_floor, node.args))) or self._is_positive(node):
            return True
        if node.is_Mul and all(map(self._has_floor, node.args)):
            return True
        return bool(self._evaluate(self._bounds(self._inline_all(node))[0]) > 0)

    def _is_positive(self, expression: Expr) -> bool:
        return not self._varies(expression) and self._evaluate(expression) > 0


def _with_law_as_reactants(
    reaction: Reaction, orders: dict[str, int], changes: dict[str, Expr]
) -> Reaction:
    """List the law's species as reactants, and as products whatever keeps the net change."""
    listed = dict.fromkeys(p.species for p in (*reaction.reactants, *reaction.products))
    before = {name: Integer(orders[name]) for name in (*listed, *orders) if name in orders}
    after = {p.species: p.stoichiometry for p in reaction.products}
    for name in (*listed, *orders):
        if name in changes or name in orders:
            after[name] = before.get(name, ZERO) + changes.get(name, ZERO)
        elif any(p.species == name for p in reaction.reactants):
            after.pop(name, None)
    products = {name: count for name, count in after.items() if count != 0}
    mentioned = dict.fromkeys((*reaction.modifiers, *listed))
    return replace(
        reaction,
        reactants=tuple(Participant(*item) for item in before.items()),
        products=tuple(Participant(*item) for item in products.items()),
        modifiers=tuple(name for name in mentioned if name not in before and name not in products),
    )
