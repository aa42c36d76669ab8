"""The rate of each reaction, as a formula of what a result holds."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property

from sympy import Add, Expr

from .._equations.system import System
from .._kernels.repairs import rate_repairer
from .._network.network import Reaction
from .problem import Problem


class Rates(Mapping[str, Expr]):
    """The formulas by id, each made when it is asked for.

    A reaction of the source is the sum of the parts that it became, in the source's units. So a
    gene's rate follows its promoter. One that the conversion added is in firings per time.
    """

    def __init__(self, problem: Problem, system: System, jumping: Collection[str] = ()) -> None:
        self._problem, self._system, self._jumping = problem, system, jumping

    def __getitem__(self, name: str) -> Expr:
        problem = self._problem
        if problem.counted is None:
            return problem.source.reactions_by_id[name].rate
        if name in problem.source.reactions_by_id:
            return Add(*(weight * self._law(part) for part, weight in self._parts.get(name, ())))
        return self._law(problem.network.reactions_by_id[name])

    def _law(self, reaction: Reaction) -> Expr:
        is_jump = reaction is self._problem.network.reactions_by_id.get(reaction.id)
        is_jump = is_jump and reaction.id in self._jumping
        return self._repaired(reaction.jump_rate if is_jump else reaction.rate, is_jump)

    @cached_property
    def _repaired(self) -> Callable[[Expr, bool], Expr]:
        return rate_repairer(self._problem.network, self._system)

    @cached_property
    def _parts(self) -> dict[str, list[tuple[Reaction, Expr]]]:
        assert self._problem.counted is not None
        parts: dict[str, list[tuple[Reaction, Expr]]] = {}
        for reaction in (*self._problem.network.reactions, *self._problem.counted.absorbed):
            for name, weight in reaction.part_of:
                parts.setdefault(name, []).append((reaction, weight))
        return parts

    @cached_property
    def _ids(self) -> Collection[str]:
        return self._problem.source.reactions_by_id | self._problem.network.reactions_by_id

    def __contains__(self, name: object) -> bool:
        return name in self._ids

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)
