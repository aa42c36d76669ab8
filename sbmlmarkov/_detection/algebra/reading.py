"""Reading one law as a partition function: which summands are synthesis, and what stays behind."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import prod

from sympy import Add, Expr, Mul

from ..._network.expressions import identifiers, nodes
from ..._network.operators import ZERO, divide
from ..._support.errors import listing
from ..regulation import Output, Reading
from ..scope import NoMatchError, Scope
from .polynomials import Algebra, Monomial, exponent_ids
from .quotients import MOST_JOINT_STATES, Quotient, StateTerm, Weights, read_quotients
from .sites import Sites
from .summands import summands, without_opposites
from .verification import verify

_MOST_RETRIES = 8

ActivityTable = dict[tuple[Monomial, ...], Expr]


@dataclass(slots=True)
class _OutputDraft:
    """State terms with one prefactor, by the summand that they are from. They become one output."""

    prefactor: Monomial
    groups: tuple[int, ...]
    members: dict[Quotient, list[StateTerm]]


class _NegativeActivityError(NoMatchError):
    def __init__(self, culprits: list[Quotient]) -> None:
        super().__init__("a state of its promoter would have a negative activity")
        self.culprits = culprits


def read_law(
    law: Expr, products: frozenset[Expr], scope: Scope, *, excluded: frozenset[Expr] = frozenset()
) -> Reading | None:
    """Read a law as the outputs of a promoter plus a remainder.

    Returns None if no saturating term adds to the products, and raises `NoMatchError` if one does
    but is no partition function. Summands in `excluded` go to the remainder.
    """

    def read(drops_zeros: bool, *unopened: Expr) -> Reading | None:
        sites = Sites(Algebra(law, scope), drops_zeros=drops_zeros)
        return _read_once(sites, products, excluded, frozenset(unopened))

    def read_trying_brackets(*, drops_zeros: bool) -> Reading | None:
        try:
            return read(drops_zeros)
        except _NegativeActivityError as error:
            # A bracket such as (1 - 2 Hill) can still be the prefactor of the other denominators.
            for bracket in _signed_brackets(law, error.culprits, scope)[:_MOST_RETRIES]:
                with suppress(NoMatchError):
                    if reading := read(drops_zeros, bracket):
                        return reading
            raise

    try:
        return read_trying_brackets(drops_zeros=False)
    except NoMatchError:
        # A fit that sets i to 0 in (b + a x)/(1 + i x + j y) makes x a factor, and y still binds.
        if set(scope.zeros_in(*scope.inputs(law))) - scope.variables:
            with suppress(NoMatchError):
                if reading := read_trying_brackets(drops_zeros=True):
                    return reading
        raise


def _signed_brackets(law: Expr, culprits: list[Quotient], scope: Scope) -> list[Expr]:
    """The inner sums that may be negative and hold a denominator of one of the culprits."""
    parts = nodes(*(culprit.expression for culprit in culprits))
    divisors = {node for node in parts if scope.divides(node) and scope.saturates(node)}
    return [
        node
        for node in reversed(list(nodes(law)))
        if node.is_Add and node != law and not scope.is_nonnegative(node)
        if divisors.intersection(nodes(node))
    ]


def _read_once(
    sites: Sites, products: frozenset[Expr], excluded: frozenset[Expr], unopened: frozenset[Expr]
) -> Reading | None:
    """One attempt at `read_law`, in which the brackets in `unopened` are not multiplied out."""
    algebra, scope = sites.algebra, sites.algebra.scope
    parts = summands(algebra.law, scope, unopened=unopened)
    included = without_opposites([part for part in parts if part not in excluded], scope)
    quotients, weights = read_quotients(included, sites, products)
    drafts = _output_drafts(quotients, weights, algebra)
    tables = [_without_idle_groups(draft, weights, algebra) for draft in drafts]
    if not any(groups for groups, _ in tables):
        positive = (quotient.expression for quotient in quotients if not quotient.is_negative)
        gains = list(filter(scope.saturates, positive))
        if gains and (obstacle := next(iter(sites.obstacles), "") or _why_flat(gains, algebra)):
            raise NoMatchError(obstacle)
        return None

    used = [q for q in quotients if any(q in draft.members for draft in drafts)]
    rest = [part for part in parts if part in excluded]
    rest += [q.decay if q in used else q.expression for q in quotients]
    order = sorted({group for groups, _ in tables for group in groups}, key=sites.sort_key)
    outputs = []
    for draft, (groups, table) in zip(drafts, tables, strict=True):
        prefactor = algebra.formula(draft.prefactor)
        if not groups:
            rest.append(prefactor * table.get((), ZERO))
            continue
        if scope.initial(prefactor) < 0:
            raise NoMatchError(
                f"the factor of {listing(identifiers(prefactor))} in front of its saturating term "
                "is negative at the start"
            )
        # The rate stays as the author wrote it, if it is made of whole summands.
        if all(len(terms) == len(q.terms) and q.decay == 0 for q, terms in draft.members.items()):
            term = Add(*(quotient.expression for quotient in draft.members))
        else:
            term = prefactor * _mean_activity(groups, table, weights, algebra)
        places = [list(weights[group]) for group in groups]
        outputs.append(
            Output(
                producer="",
                groups=tuple(map(order.index, groups)),
                prefactor=prefactor,
                activities={tuple(map(list.index, places, s)): a for s, a in table.items()},
                term=term,
            )
        )
    if infinite := [a for o in outputs for a in o.activities.values() if algebra.sign(a) == 2]:
        remedy = algebra.remedy(infinite)
        raise NoMatchError(f"the activity of one of its states is not a finite number{remedy}")

    fixed = algebra.fixed_ids.intersection(identifiers(*(q.expression for q in used)))
    # A power that was multiplied out is in no summand any more.
    fixed |= algebra.fixed_ids - exponent_ids(Add(*parts, evaluate=False), scope)
    reading = Reading(
        groups=tuple(sites.site_group(weights[group]) for group in order),
        outputs=tuple(outputs),
        remainder=Add(*rest),
        regulated_terms=tuple(q.expression for q in used if q.groups and not q.is_negative),
        exponent_ids=frozenset(fixed),
        signs=tuple(algebra.signs.items()),
    )
    verify(reading, parts, algebra)
    return reading


def _why_flat(gains: list[Expr], algebra: Algebra) -> str:
    """A clause: why terms that look saturating have no states. Empty for a switch in time."""
    scope = algebra.scope
    sums = [node for node in scope.inputs(Add(*gains, evaluate=False)) if scope.follows_state(node)]
    regulators = listing(name for name in scope.variables_in(*sums) if name not in scope.volumes)
    if any(node.is_Pow and scope.initial(node.exp) == 0 for node in nodes(*sums)):
        remedy = algebra.remedy(node for node in nodes(*gains) if not scope.is_variable(node))
        return f"an exponent is 0, so it does not saturate in {regulators}{remedy}"
    return f"no denominator in {regulators} is left to give it states" if sums else ""


def _output_drafts(
    quotients: list[Quotient], weights: Weights, algebra: Algebra
) -> list[_OutputDraft]:
    """Gather the summands into outputs in the first way that leaves no activity negative.

    The negative half of `V - V Hill` joins its positive half if it can, and additive terms stay in
    separate outputs if they can. Other negative summands are left for the remainder.
    """
    gains = [q for q in quotients if not q.is_negative]
    losses = [q for q in quotients if q.is_negative and q.groups]
    complements = [q for q in losses if _is_complement(q, gains, algebra)]

    for chosen in ([*gains, *complements], gains):
        for is_joint in (False, True):
            drafts = _group_by_prefactor(chosen, is_joint=is_joint)
            tables = [_activity_table(draft, weights, algebra) for draft in drafts]
            if all(algebra.sign(a) >= 0 for table in tables for a in table.values()):
                return drafts
        if culprits := [q for q in complements if not q.vanishes_with_product]:
            raise _NegativeActivityError(culprits)
    raise _NegativeActivityError(gains)


def _is_complement(loss: Quotient, gains: list[Quotient], algebra: Algebra) -> bool:
    """Whether a negative summand is the second half of `1 - Hill`, and not a loss of product."""
    prefactors = {term.prefactor for term in loss.terms}
    partners = [term for gain in gains for term in gain.terms if term.prefactor in prefactors]
    if not loss.vanishes_with_product:
        return prefactors == {term.prefactor for term in partners}

    def constants(term: StateTerm) -> set[str]:
        return set(identifiers(term.activity)) - algebra.scope.volumes

    def pairs(term: StateTerm, partner: StateTerm) -> bool:
        if term.prefactor != partner.prefactor:
            return False
        scaled = bool(constants(partner)) and constants(partner) <= constants(term)
        return algebra.equal(-term.activity, partner.activity) or (scaled and not term.prefactor)

    return all(any(pairs(term, partner) for partner in partners) for term in loss.terms)


def _group_by_prefactor(quotients: list[Quotient], *, is_joint: bool) -> list[_OutputDraft]:
    """Put state terms with equal prefactors into one draft, if it has their groups already.

    With `is_joint` a draft takes on new groups too, which multiplies its number of states.
    """
    drafts: list[_OutputDraft] = []
    for quotient in sorted(quotients, key=lambda q: -len(q.groups)):
        for term in quotient.terms:
            for draft in drafts:
                covers = is_joint or set(quotient.groups) <= set(draft.groups)
                if draft.prefactor == term.prefactor and covers:
                    draft.groups = tuple(sorted({*draft.groups, *quotient.groups}))
                    draft.members.setdefault(quotient, []).append(term)
                    break
            else:
                if quotient.groups:
                    drafts.append(_OutputDraft(term.prefactor, quotient.groups, {quotient: [term]}))
    return drafts


def _activity_table(draft: _OutputDraft, weights: Weights, algebra: Algebra) -> ActivityTable:
    """The activity of each joint state of the draft's groups, unless it is 0."""
    if prod(len(weights[group]) for group in draft.groups) > MOST_JOINT_STATES:
        raise NoMatchError(f"it has more than {MOST_JOINT_STATES} states")
    parts: dict[tuple[Monomial, ...], list[Expr]] = {}
    for quotient, terms in draft.members.items():
        for term in terms:
            given = dict(zip(quotient.groups, term.states, strict=True))
            options = [[given[g]] if g in given else list(weights[g]) for g in draft.groups]
            for states in product(*options):
                parts.setdefault(states, []).append(term.activity)
    totals = {states: algebra.total(activities) for states, activities in parts.items()}
    return {states: total for states, total in totals.items() if total is not None}


def _without_idle_groups(
    draft: _OutputDraft, weights: Weights, algebra: Algebra
) -> tuple[tuple[int, ...], ActivityTable]:
    """A draft's groups and activities, less each group whose state makes no difference."""
    groups, table = draft.groups, _activity_table(draft, weights, algebra)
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


def _mean_activity(
    groups: tuple[int, ...], table: ActivityTable, weights: Weights, algebra: Algebra
) -> Expr:
    """The formula for the activity averaged over the joint states by their weights."""

    def weight(group: int, state: Monomial) -> Expr:
        return weights[group][state] * algebra.formula(state)

    numerator = Add(*(a * Mul(*map(weight, groups, states)) for states, a in table.items()))
    return divide(numerator, Mul(*(Add(*(weight(g, s) for s in weights[g])) for g in groups)))
