"""What a user can decide about a validation or a study."""

from dataclasses import dataclass

from ..._simulation.problem import Problem
from ..._support.computer import usable_cores
from ..._support.numbers import positive, whole
from .budget import Budget
from .runner import Runner

FEWEST_RUNS = 16


@dataclass(frozen=True)
class Effort:
    budget: float = 60.0  # seconds, compiling included
    t_end: float | None = None
    runs: int | None = None  # in each ensemble; fewer if the budget does not allow them
    seed: int = 1
    threads: int | None = None

    def __post_init__(self) -> None:
        checked = {
            "budget": positive("budget", self.budget),
            "t_end": None if self.t_end is None else positive("t_end", self.t_end),
            "runs": None if self.runs is None else whole("runs", self.runs, FEWEST_RUNS),
            "seed": whole("seed", self.seed, 0),
            "threads": None if self.threads is None else whole("threads", self.threads, 1),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def runner(self, problem: Problem) -> Runner:
        """Starts the clock, keeping a little of the budget for the last statistics."""
        seconds = self.budget - min(0.15 * self.budget, 4.0)
        clock = Budget(seconds, "Raise --budget, or lower --t-end.")
        return Runner(problem, clock, self.seed, self.threads or usable_cores())
