"""What the studies have in common."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._equations.courses import kind_of
from ..._network.values import varying_ids
from ..._simulation.methods.partitions import MethodSetup
from ..._simulation.problem import Problem
from ..._simulation.settings import Settings
from ..._support.errors import SbmlMarkovError, UnknownIdError, listing, suggestion
from ..._support.progress import task
from ..measuring.behaviour import Behaviour
from ..measuring.bistability import behaviour_of
from ..report import Check
from ..running.budget import NotRunError
from ..running.effort import ValidationOptions
from ..running.runner import POINTS, Ensemble, Runner


@dataclass(frozen=True)
class Study:
    """The setting of one study: the variable that it follows, for how long, in how many runs."""

    name: str
    runner: Runner
    behaviour: Behaviour
    t_end: float
    runs: int

    @property
    def variable(self) -> str:
        return self.behaviour.variable

    def ensemble(
        self, title: str, share: float, setup: MethodSetup | None = None, **options: Any
    ) -> Ensemble:
        """Simulate the studied variable within `share` of the time that is left."""
        settings = Settings(t_end=self.t_end, points=POINTS, runs=self.runs, **options)
        seconds = share * self.runner.budget.left
        return self.runner.ensemble(title, settings, seconds, setup=setup, only=(self.variable,))

    def finding(self, summary: str, table: list[dict[str, Any]], **values: Any) -> Check:
        values = {"variable": self.variable, "t_end": self.t_end, "seed": self.runner.seed} | values
        check = Check(name=self.name, question="study", status="finding", summary=summary)
        return replace(check, values=values, table=table)


def run_study(
    name: str,
    problem: Problem,
    species: str | None,
    effort: ValidationOptions,
    most_runs: int,
    investigate: Callable[[Study], Check],
) -> Check:
    """Set up a study of `species`, or of the most telling variable, and `investigate` it."""
    runner = effort.runner(problem)
    if not runner.conversion.promoters:
        raise SbmlMarkovError(f"The model has no promoter, so there is no {name} to study.")
    moving = sorted(varying_ids(problem.source) & problem.source.quantities.keys() & {*problem.ids})
    species = problem.source.names.id_of(species)
    if species is not None and species not in moving:
        hint = suggestion(species, moving) or f" Choose among {listing(moving)}."
        raise UnknownIdError(
            f"The model has nothing that varies with the id {species!r}.{hint}", element=species
        )
    with task(f"Studying the {name}"):
        behaviour = behaviour_of(runner, 0.1 * runner.budget.left)
        t_end = effort.t_end or behaviour.stochastic_t_end
        if species and species != behaviour.variable:
            course = np.atleast_1d(runner.conversion.pilot.values[species])
            behaviour = replace(behaviour, kind=kind_of(course), variable=species)
        try:
            if not behaviour.variable:
                raise NotRunError("No variable of the model changes.")
            return investigate(Study(name, runner, behaviour, t_end, effort.runs or most_runs))
        except NotRunError as error:
            return Check(name=name, question="study", status="not run", summary=str(error))
