"""The formulas of a model as expressions, with its functions inlined and its names resolved."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

import libsbml
from sympy import Expr

from ..._network.operators import number, symbol
from ..._support.errors import InvalidSbmlError, SbmlMarkovError, UnsupportedSbmlError, suggestion
from ..error_locations import add_location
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
    """All formulas are measured first, so that an oversized model is refused before any work."""

    def __init__(self, model: Any, defined: Collection[str]) -> None:
        self._defined = defined
        self.random_functions: list[str] = []
        self._symbols: dict[str, Expr] = {}
        self._functions: dict[str, _FunctionDefinition] = {}
        self._function_sizes: dict[str, FunctionSize] = {}
        self._terms: dict[int, Term] = {}  # by the address of the element
        elements = [element for element in _elements_with_formulas(model) if element is not None]
        for element in elements:
            self._parse(element)
        self._define_functions(model)
        self._check_limits(elements)

    @property
    def ids_read(self) -> Collection[str]:
        """The global ids in the formulas translated so far."""
        return self._symbols.keys()

    def read(self, element: Any, local: Mapping[str, Expr] = _NO_LOCALS) -> Expr | None:
        """The formula of an element, or None if the element or its formula is absent."""
        term = None if element is None else self._terms.get(int(element.this))
        try:
            return None if term is None else self._build(term, local)
        except SbmlMarkovError as error:
            raise add_location(error, element) from None

    def _parse(self, element: Any) -> None:
        try:
            math = element.getMath()
            if math is not None:
                self._terms[int(element.this)] = to_term(math)
            elif element.getLevel() == 1 and element.getFormula():
                raise InvalidSbmlError(f"{element.getFormula()!r} is not a formula. Correct it.")
        except SbmlMarkovError as error:
            raise add_location(error, element) from None

    def _define_functions(self, model: Any) -> None:
        """Only the functions that are used, so that a flaw in another does not stop the model."""
        elements: dict[str, Any] = {}
        for element in model.getListOfFunctionDefinitions():
            if element.getBody() is not None:
                if element.getId() in elements:
                    raise add_location(
                        InvalidSbmlError("The id is a duplicate. Rename one."), element
                    )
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
            try:
                measured = term_size(function.body, function.arguments, self._function_sizes)
            except SbmlMarkovError as error:
                raise add_location(error, elements[name]) from None
            self._function_sizes[name] = measured

    def _check_limits(self, elements: list[Any]) -> None:
        total = 0
        for element in elements:
            try:
                term = self._terms.get(int(element.this), 0.0)
                total += term_size(term, (), self._function_sizes).body.nodes
            except SbmlMarkovError as error:
                raise add_location(error, element) from None
        if total > MAX_MODEL_NODES:
            raise UnsupportedSbmlError(
                f"With their functions written out, the formulas have {total:,} numbers, ids and "
                f"operations, and the limit is {MAX_MODEL_NODES:,}. Split the model."
            )

    def _build(self, term: Term, local: Mapping[str, Expr]) -> Expr:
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
        if name not in self._symbols:
            if name not in self._defined:
                raise InvalidSbmlError(f"'{name}' is not defined.{self._remedy(name)}")
            self._symbols[name] = symbol(name)
        return self._symbols[name]

    def _remedy(self, name: str) -> str:
        if name.lower() in ("t", "time"):
            return " For the time, use SBML's <csymbol> for it, not a <ci>."
        return suggestion(name, self._defined) or " Add a parameter or species with that id."


def _elements_with_formulas(model: Any) -> Iterator[Any]:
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


def _read_function(element: Any) -> _FunctionDefinition:
    nodes = [element.getArgument(index) for index in range(element.getNumArguments())]
    arguments = tuple(node.getName() for node in nodes)
    try:
        if len(set(arguments)) < len(arguments):
            raise InvalidSbmlError("Two arguments have the same name. Rename one.")
        if any(node.getType() != libsbml.AST_NAME for node in nodes):
            raise InvalidSbmlError("An argument is not a plain name. Put a <ci> in each <bvar>.")
        if is_rate_of(element) and len(arguments) == 1:
            return _FunctionDefinition(arguments, Apply("rateOf", arguments))
        return _FunctionDefinition(arguments, to_term(element.getBody()))
    except SbmlMarkovError as error:
        raise add_location(error, element) from None


def _callees_first(calls: Mapping[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(calls).static_order())
    except CycleError as error:
        raise InvalidSbmlError(
            f"These functions call each other in a cycle: {' -> '.join(reversed(error.args[1]))}. "
            "SBML has no recursion, so write them without it."
        ) from None
