"""One law as a partition function: which summands are synthesis, and what stays behind."""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from math import prod

from sympy import Add, Expr, Mul

from ..._network.expressions import identifiers, nodes
from ..._network.operators import ZERO, divide
from ..._support.errors import listing
from ..regulation import Output, SiteGroup
from ..scope import NoMatchError, Scope
from .polynomials import Algebra, Monomial, Polynomial, exponent_ids
from .quotients import MOST_JOINT_STATES, Piece, Quotient, read_quotients
from .sites import Sites
from .summands import summands
from .verification import verify

_MOST_RETRIES = 8

ActivityTable = dict[tuple[Monomial, ...], Expr]


@dataclass(frozen=True, slots=True)
class Reading:
    """law = remainder + outputs. The outputs do not know their source yet."""

    groups: tuple[SiteGroup, ...]
    outputs: tuple[Output, ...]
    remainder: Expr
    regulated: tuple[Expr, ...]  # the positive summands that have a denominator
    exponent_ids: frozenset[str]
    signs: tuple[tuple[Expr, int], ...]  # it holds for any constants that give these signs


@dataclass(slots=True)
class _Bundle:
    """Pieces with one prefactor, which become one output."""

    prefactor: Monomial
    groups: tuple[int, ...]
    members: list[tuple[Quotient, Piece]] = field(default_factory=list)


class _NegativeActivityError(NoMatchError):
    def __init__(self, culprits: list[Quotient]) -> None:
        super().__init__("a state of its promoter would have a negative activity")
        self.culprits = culprits


def read_law(
    law: Expr, products: frozenset[Expr], scope: Scope, *, leave: frozenset[Expr] = frozenset()
) -> Reading | None:
    """None if no saturating term adds to the products. Summands in `leave` stay as they are."""
    try:
        return _read_signed(law, products, scope, leave, drops_zeros=False)
    except NoMatchError:
        # A fit that sets i to 0 in (b + a x)/(1 + i x + j y) makes x a factor, and y still binds.
        if set(scope.zeros_in(*scope.inputs(law))) - scope.variables:
            with suppress(NoMatchError):
                if reading := _read_signed(law, products, scope, leave, drops_zeros=True):
                    return reading
        raise


def _read_signed(
    law: Expr, products: frozenset[Expr], scope: Scope, leave: frozenset[Expr], *, drops_zeros: bool
) -> Reading | None:
    def read(*closed: Expr) -> Reading | None:
        sites = Sites(Algebra(law, scope), drops_zeros=drops_zeros)
        return _read(law, products, sites, leave, frozenset(closed))

    try:
        return read()
    except _NegativeActivityError as error:
        # A bracket such as (1 - 2 Hill) can still be the prefactor of the other denominators.
        divisors = {
            node
            for culprit in error.culprits
            for node in nodes(culprit.expression)
            if scope.divides(node) and scope.saturates(node)
        }
        brackets = [
            node
            for node in reversed(list(nodes(law)))
            if node.is_Add and node != law and not scope.is_nonnegative(node)
            if divisors.intersection(nodes(node))
        ]
        for bracket in brackets[:_MOST_RETRIES]:
            try:
                reading = read(bracket)
            except NoMatchError:
                continue
            if reading:
                return reading
        raise


def _read(
    law: Expr,
    products: frozenset[Expr],
    sites: Sites,
    leave: frozenset[Expr],
    closed: frozenset[Expr],
) -> Reading | None:
    algebra, scope = sites.algebra, sites.algebra.scope
    parts = summands(law, scope, closed=closed)
    quotients, weights = read_quotients([p for p in parts if p not in leave], sites, products)
    bundles = _bundles(quotients, weights, algebra)
    tables = [_without_idle_groups(bundle, weights, algebra) for bundle in bundles]
    if not any(groups for groups, _ in tables):
        gains = [q.expression for q in quotients if _adds(q, scope)]
        if gains and (obstacle := next(iter(sites.obstacles), "") or _why_flat(gains, algebra)):
            raise NoMatchError(obstacle)
        return None

    used = [q for q in quotients if any(q is m for b in bundles for m, _ in b.members)]
    rest = [part for part in parts if part in leave]
    rest += [q.decay if any(q is u for u in used) else q.expression for q in quotients]
    order = sorted({group for groups, _ in tables for group in groups}, key=sites.rank)
    outputs = []
    for bundle, (groups, table) in zip(bundles, tables, strict=True):
        prefactor = algebra.formula(bundle.prefactor)
        if not groups:
            rest.append(prefactor * table.get((), ZERO))
            continue
        if scope.initial(prefactor) < 0:
            raise NoMatchError(
                f"the factor of {listing(identifiers(prefactor))} in front of its saturating term "
                "is negative at the start"
            )
        term = _written(bundle)
        places = [list(weights[group]) for group in groups]
        outputs.append(
            Output(
                producer="",
                groups=tuple(map(order.index, groups)),
                prefactor=prefactor,
                activities={tuple(map(list.index, places, s)): a for s, a in table.items()},
                term=prefactor * _mean(groups, table, weights, algebra) if term is None else term,
            )
        )
    if infinite := [a for o in outputs for a in o.activities.values() if algebra.sign(a) == 2]:
        remedy = algebra.remedy(infinite)
        raise NoMatchError(f"the activity of one of its states is not a finite number{remedy}")

    remainder = Add(*rest)
    fixed = algebra.fixed.intersection(identifiers(*(q.expression for q in used)))
    # A power that was multiplied out is in no summand any more.
    fixed |= algebra.fixed - exponent_ids(Add(*parts, evaluate=False), scope)
    records = tuple(sites.record(weights[group]) for group in order)
    verify(law, parts, remainder, records, outputs, scope, fixed=algebra.fixed)
    return Reading(
        groups=records,
        outputs=tuple(outputs),
        remainder=remainder,
        regulated=tuple(q.expression for q in used if q.groups and not q.is_negative),
        exponent_ids=frozenset(fixed),
        signs=tuple(algebra.signs.items()),
    )


def _adds(quotient: Quotient, scope: Scope) -> bool:
    return not quotient.is_negative and scope.saturates(quotient.expression)


def _why_flat(gains: list[Expr], algebra: Algebra) -> str:
    """Why terms that are written as saturating have no states; nothing for a switch in time."""
    scope = algebra.scope
    sums = [node for node in scope.inputs(Add(*gains, evaluate=False)) if scope.follows_state(node)]
    regulators = listing(name for name in scope.variables_in(*sums) if name not in scope.volumes)
    if any(node.is_Pow and scope.initial(node.exp) == 0 for node in nodes(*sums)):
        remedy = algebra.remedy(node for node in nodes(*gains) if not scope.is_variable(node))
        return f"an exponent is 0, so it does not saturate in {regulators}{remedy}"
    return f"no denominator in {regulators} is left to give it states" if sums else ""


def _bundles(
    quotients: list[Quotient], weights: dict[int, Polynomial], algebra: Algebra
) -> list[_Bundle]:
    gains = [q for q in quotients if not q.is_negative]
    losses = [q for q in quotients if q.is_negative and q.groups]
    complements = [q for q in losses if _is_complement(q, gains, algebra)]

    for chosen in ([*gains, *complements], gains):
        for is_joint in (False, True):
            bundles = _gathered(chosen, is_joint=is_joint)
            tables = [_table(bundle, weights, algebra) for bundle in bundles]
            if all(algebra.sign(a) >= 0 for table in tables for a in table.values()):
                return bundles
        culprits = [q for q in complements if not q.vanishes_with_product]
        if culprits:
            raise _NegativeActivityError(culprits)
    raise _NegativeActivityError(gains)


def _is_complement(loss: Quotient, gains: list[Quotient], algebra: Algebra) -> bool:
    """Whether a negative summand is the second half of `1 - Hill`, and not a loss of product."""
    prefactors = {piece.prefactor for piece in loss.pieces}
    partners = [piece for gain in gains for piece in gain.pieces if piece.prefactor in prefactors]
    if not loss.vanishes_with_product:
        return prefactors == {piece.prefactor for piece in partners}

    def constants(piece: Piece) -> set[str]:
        return set(identifiers(piece.activity)) - algebra.scope.volumes

    def pairs(piece: Piece, partner: Piece) -> bool:
        if piece.prefactor != partner.prefactor:
            return False
        scaled = bool(constants(partner)) and constants(partner) <= constants(piece)
        return algebra.equal(-piece.activity, partner.activity) or (scaled and not piece.prefactor)

    return all(any(pairs(piece, partner) for partner in partners) for piece in loss.pieces)


def _gathered(quotients: list[Quotient], *, is_joint: bool) -> list[_Bundle]:
    """Additive terms stay apart unless `is_joint`, since joint states multiply."""
    bundles: list[_Bundle] = []
    for quotient in sorted(quotients, key=lambda q: -len(q.groups)):
        for piece in quotient.pieces:
            for bundle in bundles:
                covers = is_joint or set(quotient.groups) <= set(bundle.groups)
                if bundle.prefactor == piece.prefactor and covers:
                    bundle.groups = tuple(sorted({*bundle.groups, *quotient.groups}))
                    bundle.members.append((quotient, piece))
                    break
            else:
                if quotient.groups:
                    bundles.append(_Bundle(piece.prefactor, quotient.groups, [(quotient, piece)]))
    return bundles


def _table(bundle: _Bundle, weights: dict[int, Polynomial], algebra: Algebra) -> ActivityTable:
    if prod(len(weights[group]) for group in bundle.groups) > MOST_JOINT_STATES:
        raise NoMatchError(f"it has more than {MOST_JOINT_STATES} states")
    parts: dict[tuple[Monomial, ...], list[Expr]] = {}
    for quotient, piece in bundle.members:
        given = dict(zip(quotient.groups, piece.states, strict=True))
        options = [[given[g]] if g in given else list(weights[g]) for g in bundle.groups]
        for states in product(*options):
            parts.setdefault(states, []).append(piece.activity)
    totals = {states: algebra.total(activities) for states, activities in parts.items()}
    return {states: total for states, total in totals.items() if total is not None}


def _without_idle_groups(
    bundle: _Bundle, weights: dict[int, Polynomial], algebra: Algebra
) -> tuple[tuple[int, ...], ActivityTable]:
    """Cancel each group whose state makes no difference."""
    groups, table = bundle.groups, _table(bundle, weights, algebra)
    for place in reversed(range(len(groups))):
        slices: dict[tuple[Monomial, ...], list[Expr]] = {}
        for states, activity in table.items():
            slices.setdefault(states[:place] + states[place + 1 :], []).append(activity)
        if all(
            len(same) == len(weights[groups[place]])
            and all(algebra.equal(a, same[0]) for a in same)
            for same in slices.values()
        ):
            groups = groups[:place] + groups[place + 1 :]
            table = {states: same[0] for states, same in slices.items()}
    return groups, table


def _written(bundle: _Bundle) -> Expr | None:
    """The bundle as the author wrote it, if it is made of whole summands."""
    quotients = list({id(quotient): quotient for quotient, _ in bundle.members}.values())
    whole = sum(len(quotient.pieces) for quotient in quotients) == len(bundle.members)
    if whole and all(quotient.decay == 0 for quotient in quotients):
        return Add(*(quotient.expression for quotient in quotients))
    return None


def _mean(
    groups: tuple[int, ...], table: ActivityTable, weights: dict[int, Polynomial], algebra: Algebra
) -> Expr:
    def weight(group: int, state: Monomial) -> Expr:
        return weights[group][state] * algebra.formula(state)

    numerator = Add(*(a * Mul(*map(weight, groups, states)) for states, a in table.items()))
    return divide(numerator, Mul(*(Add(*(weight(g, s) for s in weights[g])) for g in groups)))
