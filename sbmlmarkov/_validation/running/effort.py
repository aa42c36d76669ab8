"""What a user can decide about a validation or a study."""

from dataclasses import dataclass
from functools import partial

from ..._simulation.problem import Problem
from ..._support import checks
from ..._support.computer import usable_cores
from ..._support.display import option
from ..._support.numbers import positive, whole
from .budget import Budget
from .runner import Runner

FEWEST_RUNS = 16


@dataclass(frozen=True)
class ValidationOptions:
    """The checked options of `validate` and of the studies."""

    budget: float = 60.0  # seconds, compiling included
    t_end: float | None = None
    runs: int | None = None  # in each ensemble; fewer if the budget does not allow them
    seed: int = 1
    threads: int | None = None

    def __post_init__(self) -> None:
        checks.apply(self, positive, "budget", "t_end")
        checks.apply(self, partial(whole, least=FEWEST_RUNS), "runs")
        checks.apply(self, partial(whole, least=0), "seed")
        checks.apply(self, whole, "threads")

    def runner(self, problem: Problem) -> Runner:
        """A runner whose budget starts now, less a little that is kept for the statistics."""
        seconds = self.budget - min(0.15 * self.budget, 4.0)
        clock = Budget(seconds, f"Raise {option('budget')}, or lower {option('t_end')}.")
        return Runner(problem, clock, self.seed, self.threads or usable_cores())
