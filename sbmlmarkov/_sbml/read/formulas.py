"""The formulas of a model as expressions, with its functions inlined and its names resolved."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import libsbml
from sympy import Expr

from ..._network.operators import number, symbol
from ..._support.errors import InvalidSbmlError, UnsupportedSbmlError, suggestion
from ..error_locations import add_location, errors_at
from ..limits import MAX_MODEL_NODES
from .annotations import is_random, is_rate_of
from .formula_size import FunctionSize, term_size
from .operations import OPERATIONS
from .terms import Apply, FunctionCall, Term, called_functions, to_term

_NO_LOCALS: Mapping[str, Expr] = {}


@dataclass(frozen=True)
class _FunctionDefinition:
    arguments: tuple[str, ...]
    body: Term


class FormulaReader:
    """Turns a model's formulas into sympy expressions, which may read the `defined` ids.

    All formulas are measured first, so that an oversized model is refused before any is expanded.
    """

    def __init__(self, model: libsbml.Model, defined: Collection[str]) -> None:
        self._defined = defined
        self.random_functions: list[str] = []
        self.symbols: dict[str, Expr] = {}  # the global ids in the formulas read so far
        self._functions: dict[str, _FunctionDefinition] = {}
        self._sizes: dict[str, FunctionSize] = {}
        self._terms: dict[int, Term] = {}  # by the address of the element
        elements = [element for element in _elements_with_formulas(model) if element is not None]
        for element in elements:
            self._parse(element)
        self._define_functions(model)
        self._check_limits(elements)

    def read(self, element: libsbml.SBase, local: Mapping[str, Expr] = _NO_LOCALS) -> Expr | None:
        """The formula of an element, or None if the element or its formula is absent."""
        term = None if element is None else self._terms.get(int(element.this))
        with errors_at(element):
            return None if term is None else self._build(term, local)

    def _parse(self, element: libsbml.SBase) -> None:
        with errors_at(element):
            math = element.getMath()
            if math is not None:
                self._terms[int(element.this)] = to_term(math)
            elif element.getLevel() == 1 and element.getFormula():
                raise InvalidSbmlError(f"{element.getFormula()!r} is not a formula. Correct it.")

    def _define_functions(self, model: libsbml.Model) -> None:
        """Read and measure only the functions that are called, so a flaw in another is harmless."""
        elements: dict[str, libsbml.SBase] = {}
        for element in model.getListOfFunctionDefinitions():
            if element.getBody() is not None:
                if element.getId() in elements:
                    fault = "The id is a duplicate. Rename one."
                    raise add_location(InvalidSbmlError(fault), element)
                elements[element.getId()] = element
        if not elements:
            return
        calls: dict[str, list[str]] = {}
        wanted = [name for term in self._terms.values() for name in called_functions(term)]
        while wanted:
            name = wanted.pop()
            if name in elements and name not in calls:
                self._functions[name] = _read_function(elements[name])
                if is_random(elements[name]):
                    self.random_functions.append(name)
                called = called_functions(self._functions[name].body)
                calls[name] = [other for other in called if other in elements]
                wanted += calls[name]
        for name in _callees_first(calls):
            function = self._functions[name]
            with errors_at(elements[name]):
                self._sizes[name] = term_size(function.body, function.arguments, self._sizes)

    def _check_limits(self, elements: list[libsbml.SBase]) -> None:
        total = 0
        for element in elements:
            with errors_at(element):
                term = self._terms.get(int(element.this), 0.0)
                total += term_size(term, (), self._sizes).body.nodes
        if total > MAX_MODEL_NODES:
            raise UnsupportedSbmlError(
                f"With their functions written out, the formulas have {total:,} numbers, ids and "
                f"operations, and the limit is {MAX_MODEL_NODES:,}. Split the model."
            )

    def _build(self, term: Term, local: Mapping[str, Expr]) -> Expr:
        """The expression for a term, with functions inlined. `local` names hide global ones."""
        if isinstance(term, str):
            return local[term] if term in local else self._global_symbol(term)
        if not isinstance(term, tuple):
            return number(term)
        operands = [self._build(operand, local) for operand in term.operands]
        if isinstance(term, FunctionCall):
            function = self._functions[term.name]
            return self._build(function.body, dict(zip(function.arguments, operands, strict=True)))
        return OPERATIONS[term.name].build(*operands)

    def _global_symbol(self, name: str) -> Expr:
        if name not in self.symbols:
            if name not in self._defined:
                raise InvalidSbmlError(f"'{name}' is not defined.{self._remedy(name)}")
            self.symbols[name] = symbol(name)
        return self.symbols[name]

    def _remedy(self, name: str) -> str:
        if name.lower() in ("t", "time"):
            return " For the time, use SBML's <csymbol> for it, not a <ci>."
        return suggestion(name, self._defined) or " Add a parameter or species with that id."


def _elements_with_formulas(model: libsbml.Model) -> Iterator[libsbml.SBase]:
    yield from model.getListOfInitialAssignments()
    yield from model.getListOfRules()
    has_stoichiometry_math = model.getLevel() == 2
    for reaction in model.getListOfReactions():
        yield reaction.getKineticLaw()
        if has_stoichiometry_math:
            for reference in (*reaction.getListOfReactants(), *reaction.getListOfProducts()):
                yield reference.getStoichiometryMath()
    for event in model.getListOfEvents():
        yield from (event.getTrigger(), event.getDelay(), event.getPriority())
        yield from event.getListOfEventAssignments()


def _read_function(element: libsbml.FunctionDefinition) -> _FunctionDefinition:
    nodes = [element.getArgument(index) for index in range(element.getNumArguments())]
    arguments = tuple(node.getName() for node in nodes)
    with errors_at(element):
        if len(set(arguments)) < len(arguments):
            raise InvalidSbmlError("Two arguments have the same name. Rename one.")
        if any(node.getType() != libsbml.AST_NAME for node in nodes):
            raise InvalidSbmlError("An argument is not a plain name. Put a <ci> in each <bvar>.")
        if is_rate_of(element) and len(arguments) == 1:
            return _FunctionDefinition(arguments, Apply("rateOf", arguments))
        return _FunctionDefinition(arguments, to_term(element.getBody()))


def _callees_first(calls: Mapping[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(calls).static_order())
    except CycleError as error:
        raise InvalidSbmlError(
            f"These functions call each other in a cycle: {' -> '.join(reversed(error.args[1]))}. "
            "SBML has no recursion, so write them without it.",
            element=error.args[1][0],
        ) from None
