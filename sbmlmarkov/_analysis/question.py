"""What every analysis settles first: the values, the times, and which ids are meant."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr

from .._counting.scaling import count_rewriter
from .._network.chains import chain_of_states
from .._network.expressions import has_delay, identifiers
from .._network.firings import jumping_species
from .._network.operators import TIME, symbol
from .._network.values import rule_inliner, varying_ids, volume_of
from .._simulation.beginning import begin
from .._simulation.problem import Problem
from .._simulation.results.recording import PromoterStates
from .._simulation.scenarios import counts_in, scenarios_of
from .._simulation.settings import Settings
from .._support import checks
from .._support.display import option
from .._support.errors import SbmlMarkovError, UnknownIdError, listing, suggestion
from .._support.numbers import positive, wrong
from .process.jump_process import delay_error


@dataclass(frozen=True, kw_only=True)
class Question:
    problem: Problem
    settings: Settings  # of the runs of `ssa` that would answer it
    times: np.ndarray | None  # None for the stationary state
    values: Mapping[str, float]  # of every quantity at time 0, in molecules
    notes: tuple[str, ...]
    budget: float  # seconds

    @classmethod
    def of(cls, problem: Problem, settings: Settings, budget: Any) -> "Question":
        for name in (name for name, value in settings.parameters.items() if np.ndim(value)):
            raise SbmlMarkovError(
                f"{name!r} has a value for each run, but there are no runs. Give one number.",
                element=name,
            )
        budget, beginning = positive("budget", budget), begin(problem, settings)
        return cls(
            problem=problem,
            settings=settings,
            times=settings.given_times,
            values=beginning.values,
            notes=beginning.header.notes,
            budget=budget,
        )

    def id_of(self, word: Any) -> str:
        """The id of the quantity that a user means. A local parameter may be `reaction.id`."""
        network = self.problem.network
        name = self.problem.source.names.id_of(word)
        if isinstance(name, str) and name in self.problem.ids_by_name:
            return self.problem.ids_by_name[name]
        hint = suggestion(name, network.quantities) or f" It has {listing(self.changing_species)}."
        raise UnknownIdError(
            f"The model has no species, parameter or compartment {name!r}.{hint}", element=name
        )

    def chosen_ids(self, species: Iterable[str] | str | None) -> tuple[str, ...]:
        """The ids for the option `species`. By default, all that reactions change."""
        if species is None:
            if not self.changing_species:
                raise SbmlMarkovError(
                    "No reaction changes a number of molecules, so the model has no noise. Use "
                    f"simulate with {option('method', 'ode')}."
                )
            return self.changing_species
        if not (words := checks.names("species", species)):
            raise wrong("species", species, "at least one id")
        return tuple(dict.fromkeys(map(self.id_of, words)))

    @cached_property
    def changing_species(self) -> tuple[str, ...]:
        """The species that reactions change, other than the states of promoters."""
        network = self.problem.network
        changed = set(jumping_species(network)).difference(chain_of_states(network))
        return tuple(filter(changed.__contains__, network.species_by_id))

    def promoter(self, word: str) -> PromoterStates:
        known, name = self.problem.promoters, self.problem.source.names.id_of(word)
        if not isinstance(name, str) or name not in known:
            hint = suggestion(name, known) or f" Its promoters are: {listing(known) or 'none'}."
            raise UnknownIdError(f"The model has no promoter {name!r}.{hint}", element=name)
        return known[name]

    @property
    def time_points(self) -> np.ndarray:
        """The times, with a single 0 for the stationary state."""
        return np.zeros(1) if self.times is None else self.times

    def by_time(self, rows: Any) -> Any:
        """A value for each of `time_points` as users get it: without that axis if stationary."""
        array = np.array(rows, float)
        return array if self.times is not None else array[0] if array.ndim > 1 else float(array[0])

    def value_of(self, name: str) -> Expr:
        """A quantity in the source's units, as a formula of the counts."""
        return self._readable(name, self.in_counts(symbol(name)))

    def count_of(self, name: str) -> Expr:
        return self._readable(name, symbol(name) * volume_of(self.problem.network, name))

    def _readable(self, name: str, formula: Expr) -> Expr:
        formula = self.without_rules(formula)
        if has_delay(formula):
            raise delay_error(name)
        if self.times is None and TIME.name in identifiers(formula):
            raise SbmlMarkovError(
                f"{name!r} reads the time, so it has no stationary value. Give {option('times')}.",
                element=name,
            )
        return formula

    @cached_property
    def without_rules(self) -> Callable[[Expr], Expr]:
        """A function that writes out the assignment rules that vary."""
        return rule_inliner(self.problem.network, varying_ids(self.problem.network))

    @cached_property
    def in_counts(self) -> Callable[[Expr], Expr]:
        """A function that restates a formula of the source in numbers of molecules."""
        return count_rewriter(self.problem.scales)

    def expected_counts(self) -> dict[str, Any]:
        """The source's solution in molecules, up to the last time or else the pilot's horizon."""
        scenario, pilot = scenarios_of(self.problem, self.settings)[0], self.problem.pilot
        if self.times is None and pilot:
            scenario = replace(scenario, t_end=pilot.horizon)
        return counts_in(self.problem, scenario)


def left_out_note(ids: Sequence[str], error: SbmlMarkovError) -> str:
    return f"{listing(ids)} {'is' if len(ids) == 1 else 'are'} left out. {error}"
