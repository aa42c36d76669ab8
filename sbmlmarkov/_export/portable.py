"""Formulas rewritten, with the same values, so that other simulators can run them."""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Expr, Mul

from .._conversion.conversion import Conversion
from .._counting.whole_counts import with_whole_counts
from .._equations.equalities import with_lasting_triggers
from .._kernels.repairs import with_finite_laws
from .._network.expressions import dependence_on, evaluator, identifiers, nodes, rewriter
from .._network.kinetics import is_monomial
from .._network.network import Network, Reaction
from .._network.operators import ZERO, call, is_call, power
from .._network.values import initial_values, rule_inliner, varying_ids, with_initial_values


def portable_network(conversion: Conversion) -> Network:
    """The converted network with whole counts, and each promoter in its most probable state."""
    network = conversion.counted.network
    values = initial_values(network)
    counts: dict[str, float] = {}
    for chain in network.chains:
        likeliest = max(chain.states, key=values.__getitem__)
        counts |= {state: chain.copies * (state == likeliest) for state in chain.states}
    network = _with_real_powers(with_whole_counts(with_initial_values(network, counts)), values)
    return _without_nested_piecewise(with_lasting_triggers(network, values))


def written_network(conversion: Conversion) -> Network:
    """The network that every export holds. Its laws avoid 0/0, which others do not repair."""
    return with_finite_laws(portable_network(conversion))


def with_literal_powers(network: Network) -> Network:
    """Write a law `k X^2` as `k abs(X)^2`, or bngsim's SSA would take it for `k X (X - 1)`."""
    species = {each.id for each in network.species}
    species -= {rule.variable for rule in (*network.assignment_rules, *network.rate_rules)}

    def literal_factor(factor: Expr) -> Expr:
        if is_call(factor, "piecewise"):
            parts = enumerate(factor.operands)  # values and conditions take turns
            return call("piecewise", *(part if i % 2 else literal(part) for i, part in parts))
        base, order = factor.as_base_exp()
        if not (base.is_Symbol and base.name in species and order > 1):
            return factor
        return base ** (order % 2) * power(call("abs", base), order - order % 2)

    def literal(law: Expr) -> Expr:
        factors = Mul.make_args(law)
        plain = Mul(*(factor for factor in factors if not is_call(factor, "piecewise")))
        if not all(is_monomial(plain, name) for name in species.intersection(identifiers(plain))):
            return law
        rewritten = tuple(map(literal_factor, factors))
        return law if rewritten == factors else Mul(*rewritten)

    def with_literal_law(reaction: Reaction) -> Reaction:
        law = literal(reaction.jump_rate)
        return reaction if law == reaction.jump_rate else replace(reaction, propensity=law)

    return replace(network, reactions=tuple(map(with_literal_law, network.reactions)))


def _with_real_powers(network: Network, values: Mapping[str, float]) -> Network:
    """Clip the base of each fractional power at 0, as other solvers get NaN just below it."""
    varies, evaluate = dependence_on(varying_ids(network)), evaluator(values)

    def clipped(node: Expr) -> Expr | None:
        if not node.is_Pow or not varies(node.base) or varies(node.exp):
            return None
        if evaluate(node.exp) % 1 == 0 or is_call(node.base, "max", "abs", "exp"):
            return None
        return power(call("max", ZERO, rewrite(node.base)), node.exp)

    rewrite = rewriter(clipped)
    return network.rewritten(rewrite)


def _without_nested_piecewise(network: Network) -> Network:
    """Inside each `piecewise`, inline the rules that depend on another `piecewise`.

    libRoadRunner cannot compile two `piecewise` that read such a rule.
    """
    piecewise_rules: set[str] = set()
    for rule in network.assignment_rules:
        has_piecewise = any(is_call(node, "piecewise") for node in nodes(rule.expression))
        if has_piecewise or piecewise_rules.intersection(identifiers(rule.expression)):
            piecewise_rules.add(rule.variable)
    if not piecewise_rules:
        return network
    inline = rule_inliner(network, piecewise_rules)
    return network.rewritten(
        rewriter(lambda node: inline(node) if is_call(node, "piecewise") else None)
    )
