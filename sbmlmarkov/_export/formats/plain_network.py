"""A converted model as whole counts, numbers and reactions, for formats that hold little more."""

import keyword
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from ..._network.expressions import (
    dependence_on,
    evaluator,
    identifiers,
    nodes,
    rewriter,
    substituter,
)
from ..._network.infix import infix
from ..._network.kinetics import mass_action_reader, ramp
from ..._network.network import Network, Participant, Reaction, claim_id
from ..._network.operators import (
    ONE,
    RELATIONS,
    TIME,
    ZERO,
    Call,
    call,
    divide,
    is_call,
    is_condition,
    symbol,
)
from ..._network.values import initial_values, varying_ids
from ..._support.display import option
from ..._support.errors import UnsupportedSbmlError, listing
from ..._support.graphs import reachable
from .request import ExportRequest

# The functions that are spelt and mean the same in SBML and in BioNetGen.
_SHARED_FUNCTIONS = "exp ln log10 abs sin cos tan sinh cosh tanh min max"
# What the formats' readers take for something of their own, in any case of letters.
_OWN_WORDS = (
    "t time vol volume pi e epsilon inf nan if else and or not xor nand nor xnor true false null "
    "log log2 pow sqrt rint sign sum avg mul floor ceil round trunc frac root asin acos atan asinh "
    "acosh atanh erf sat mm hill mratio tfun var const switch case default repeat until like swap"
)
_RESERVED = frozenset(f"{_SHARED_FUNCTIONS} {_OWN_WORDS}".split())


@dataclass(frozen=True, slots=True)
class PlainReaction:
    """A reaction whose propensity is `rate` times the falling factorials of its reactants."""

    id: str
    reactants: Mapping[str, int]
    products: Mapping[str, int]
    rate: str  # the name of a constant or of a function


@dataclass(frozen=True, slots=True)
class PlainNetwork:
    counts: Mapping[str, int]
    constants: Mapping[str, float]
    functions: Mapping[str, str]  # in BioNetGen's notation, each after those that it reads
    reactions: tuple[PlainReaction, ...]
    changes: list[str]  # a sentence for each way in which it differs from the converted model


def plain_network(request: ExportRequest, *, has_functions: bool) -> PlainNetwork:
    """Reduce a network to counts, constants and reactions, or refuse what the format lacks.

    With `has_functions`, general laws and assignment rules become BioNetGen functions. A read-out
    is an assignment rule that no reaction depends on.
    """
    network, title = request.network, request.title
    builder = _PlainNetworkBuilder(network, has_functions)
    reactions = tuple(filter(None, map(builder.plain_reaction, network.reactions)))
    readouts = builder.unwritable_readouts()
    obstacles = {
        "events": [event.id for event in network.events],
        "rate rules": [rule.variable for rule in network.rate_rules],
        **builder.obstacles,
        _READOUTS: [] if request.omit_readouts else readouts,
    }
    if found := [f"{kind} ({listing(ids)})" for kind, ids in obstacles.items() if ids]:
        remedies = "".join(
            f" {option(keyword, True)} {effect}."
            for kind, (keyword, effect) in _REMEDIES.items()
            if obstacles.get(kind)
        )
        at_fault = [name for ids in obstacles.values() for name in ids]
        raise UnsupportedSbmlError(
            f"{title} cannot hold this model's {'; '.join(found)}.{remedies} SBML and Antimony "
            "hold the whole model.",
            element=at_fault[0] if len(at_fault) == 1 else "",
        )
    omitted = [f"The {title} file omits the read-outs {', '.join(readouts)}."] if readouts else []
    plain = builder.build(reactions)
    return replace(plain, changes=omitted + request.renaming_notes(builder.names))


_GENERAL = "general rate laws"
_READOUTS = "assignment rules that only report a value"
_REMEDIES = {
    _GENERAL: ("expand_enzymes", "rewrites Michaelis-Menten laws as mass action"),
    _READOUTS: ("omit_readouts", "leaves such rules out"),
}


class _PlainNetworkBuilder:
    """Translates reactions one by one, and lists by kind the `obstacles` that it meets."""

    def __init__(self, network: Network, has_functions: bool) -> None:
        self.obstacles: dict[str, list[str]] = {}
        self.names: dict[str, str] = {}
        self._network, self._has_functions = network, has_functions
        self._values, self._taken = initial_values(network), network.taken_ids()
        self._evaluate, self._read = evaluator(self._values), mass_action_reader(network)
        varying = varying_ids(network)
        self._varies = dependence_on(varying)
        self._rules = {
            r.variable: r.expression for r in network.assignment_rules if r.variable in varying
        }
        self._functions: dict[str, Expr] = {}
        self._unwritable = {TIME.name}
        for name, formula in self._rules.items():
            if self._can_write(formula):
                self._functions[name] = formula
            else:
                self._unwritable.add(name)
        self._constants: dict[str, float] = {}
        self._counts: dict[str, int] = {}
        moving = {name for reaction in network.reactions for name in network.changes(reaction)}
        # Any other species is a constant, or follows a rule or an event.
        for species in network.species:
            value = self._values[species.id]
            if species.id not in self._rules and species.is_amount and _is_whole(value):
                self._counts[species.id] = int(value)
            elif species.id in moving:
                self._refuse("species that are not whole numbers of molecules", species.id)

    def plain_reaction(self, reaction: Reaction) -> PlainReaction | None:
        """Translate a reaction, or record an obstacle and return None."""
        changes = self._network.changes(reaction)
        if any(self._varies(n) or not _is_whole(abs(self._evaluate(n))) for n in changes.values()):
            self._refuse("fractional or varying stoichiometries", reaction.id)
            return None
        net = {name: int(self._evaluate(change)) for name, change in changes.items()}
        form = self._read(reaction)
        if form is None or any(part.species in self._rules for part in reaction.reactants):
            reactants = {name: -change for name, change in net.items() if change < 0}
            rate = self._add_function(reaction, reactants)
        else:
            reactants, constant = self._mass_action(reaction.reactants, form.constant)
            rate = self._add_constant(reaction, constant)
        if rate is None:
            return None
        after = {n: reactants.get(n, 0) + net.get(n, 0) for n in (*reactants, *net)}
        products = {name: count for name, count in after.items() if count}
        return PlainReaction(reaction.id, reactants, products, rate)

    def unwritable_readouts(self) -> list[str]:
        reads = {name: identifiers(formula) for name, formula in self._rules.items()}
        in_laws = identifiers(*(reaction.jump_rate for reaction in self._network.reactions))
        needed = set(reachable(in_laws, lambda name: reads.get(name, ())))
        return [name for name in self._rules if name in self._unwritable and name not in needed]

    def build(self, reactions: tuple[PlainReaction, ...]) -> PlainNetwork:
        """Assemble the network, with names and formulas spelt as the formats need them."""
        read = identifiers(*self._functions.values())
        fixed = [n for n in read if n not in self._counts and n not in self._functions]
        constants = {name: self._values[name] for name in fixed} | self._constants
        spellings = {n: self._safe_name(n) + "()" * (n in self._functions) for n in read}
        spelt = substituter({name: symbol(spelling) for name, spelling in spellings.items()})

        def named(table: Mapping[str, object], convert: Callable = lambda value: value) -> dict:
            return {self._safe_name(name): convert(value) for name, value in table.items()}

        return PlainNetwork(
            counts=named(self._counts),
            constants=named(constants),
            functions=named(self._functions, lambda formula: _formula_text(spelt(formula))),
            reactions=tuple(
                replace(
                    reaction,
                    reactants=named(reaction.reactants),
                    products=named(reaction.products),
                    rate=self._safe_name(reaction.rate),
                )
                for reaction in reactions
            ),
            changes=[],
        )

    def _mass_action(
        self, listed: tuple[Participant, ...], constant: Expr
    ) -> tuple[dict[str, int], Expr]:
        """The reactants' orders and the constant, into which any uncounted species go."""
        reactants: dict[str, int] = {}
        for part in listed:
            if part.species in self._counts:
                reactants[part.species] = reactants.get(part.species, 0) + int(part.stoichiometry)
            else:
                constant *= symbol(part.species) ** part.stoichiometry
        return reactants, constant

    def _add_constant(self, reaction: Reaction, constant: Expr) -> str | None:
        """Record a rate constant and return its name, or None if its value cannot be used."""
        value = float(self._evaluate(constant))
        if not 0 <= value < math.inf:
            self._refuse("rate constants that are negative or not finite", reaction.id)
            return None
        has_name = constant.is_Symbol and constant.name not in self._counts
        name = constant.name if has_name else claim_id(f"k_{reaction.id}", self._taken)
        self._constants[name] = value
        return name

    def _add_function(self, reaction: Reaction, reactants: Mapping[str, int]) -> str | None:
        """Record a general law as a function and return its name, or None if that fails.

        The simulator multiplies a function by the reactants, so the law is divided by them.
        """
        law = reaction.jump_rate
        if _is_only_guarded(reaction, reactants):
            law = reaction.rate  # the simulator's factor for each reactant is guard enough
        if not self._can_write(law) or max(reactants.values(), default=1) > 1:
            self._refuse(_GENERAL, reaction.id)
            return None
        product = sympy.Mul(*map(symbol, reactants))
        formula = divide(law, product)
        # Without a reactant, a law that is not proportional to it would be zero times infinity.
        if not reactants.keys().isdisjoint(identifiers(formula)):
            formula = call("if", call("lt", ZERO, product), formula, ZERO)
        name = claim_id(f"f_{reaction.id}", self._taken)
        self._functions[name] = formula
        return name

    def _can_write(self, formula: Expr) -> bool:
        return self._has_functions and all(map(self._can_write_node, nodes(formula)))

    def _can_write_node(self, node: Expr) -> bool:
        if isinstance(node, Call):
            return node.name in (*_SHARED_FUNCTIONS.split(), *RELATIONS, "and", "or", "piecewise")
        if node.is_Symbol and node.name in self._unwritable:
            return False
        return bool(node.args) or node.is_Symbol or math.isfinite(self._evaluate(node))

    def _safe_name(self, identifier: str) -> str:
        """The id's name in the file, which differs if it is reserved or starts with "_"."""
        if identifier not in self.names:
            name = identifier
            if identifier.startswith("_"):
                name = claim_id(f"x{identifier}", self._taken)
            elif identifier.lower() in _RESERVED or keyword.iskeyword(identifier):
                name = claim_id(f"{identifier}_", self._taken)
            self.names[identifier] = name
        return self.names[identifier]

    def _refuse(self, kind: str, identifier: str) -> None:
        self.obstacles.setdefault(kind, []).append(identifier)


def _is_only_guarded(reaction: Reaction, reactants: Mapping[str, int]) -> bool:
    """Whether the propensity is just the rate, with a guard against a reactant running out."""
    law = reaction.jump_rate
    if is_call(law, "piecewise") and law.operands[2:] == (ZERO,):
        law = law.operands[0]
    ramps = {ramp(symbol(name), ONE) for name in reactants}
    factors = set(sympy.Mul.make_args(law))
    own = set(sympy.Mul.make_args(reaction.rate)) - {ONE}
    return bool(factors & ramps) and factors - ramps == own


def _formula_text(formula: Expr) -> str:
    """A formula in BioNetGen's notation, in which a `piecewise` is nested `if` calls."""

    def as_if(node: Expr) -> Expr | None:
        if not is_call(node, "piecewise"):
            return None
        value, test, *rest = node.operands
        test = test if is_condition(test) else call("neq", test, ZERO)
        otherwise = rest[0] if len(rest) == 1 else call("piecewise", *rest)
        return call("if", *map(rewrite, (test, value, otherwise)))

    rewrite = rewriter(as_if)
    return infix(rewrite(formula)).replace(" ", "")


def _is_whole(value: float) -> bool:
    return value >= 0 and float(value).is_integer()
