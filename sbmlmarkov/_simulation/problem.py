"""A network as it is simulated, with what ties it to the model that the user knows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr

from .._conversion.conversion import Conversion
from .._counting.counts import CountedNetwork, source_in_counts
from .._counting.placeholders import hold_placeholders
from .._counting.sizes import Sizes
from .._detection.regulated_model import RegulatedModel
from .._equations.courses import peak_of
from .._equations.pilot import Pilot, run_pilot
from .._equations.system import System, id_of
from .._kernels.program import Partition, Program, build_program
from .._network.chains import chain_transitions
from .._network.expressions import evaluator
from .._network.network import Network, Species
from .._network.operators import ONE, TIME
from .._network.values import initial_values, varying_ids
from .._runtime.stationary import stationary_distribution
from .._support.display import option
from .._support.errors import SbmlMarkovError, listing, suggestion
from .._support.progress import task
from .results.recording import PromoterStates, Representation

_MOST_RATES = 1_000_000  # of one chain, held at once


@dataclass(frozen=True, eq=False)
class Problem:
    """A network ready to simulate, and its source. `parameters` are in the source's units."""

    source: Network
    sizes: Sizes
    counted: CountedNetwork | None = None  # None to simulate the source in its own units
    pilot: Pilot | None = None
    conversion: Conversion | None = None
    programs: dict[Partition, Program] = field(default_factory=dict)
    _last_courses: dict[Any, dict[str, Any]] = field(default_factory=dict, init=False)

    @classmethod
    def converted(cls, conversion: Conversion) -> "Problem":
        return cls(
            conversion.source, conversion.sizes, conversion.counted, conversion.pilot, conversion
        )

    @classmethod
    def in_counts(
        cls, source: Network, sizes: Sizes, pilot: Pilot, *, notes: tuple[str, ...] = ()
    ) -> "Problem":
        """The problem of the source in molecule counts, with its own rate laws as propensities."""
        held = hold_placeholders(RegulatedModel(source, (), pilot))
        counted = source_in_counts(held.network, sizes, held.pilot)
        counted = replace(counted, notes=(*notes, *counted.notes))
        return cls(held.network, sizes, counted, held.pilot)

    @property
    def assumptions(self) -> tuple[str, ...]:
        if self.conversion:
            return self.conversion.model_notes
        return (*self.source.assumptions, *(self.counted.notes if self.counted else ()))

    @property
    def network(self) -> Network:
        return self.counted.network if self.counted else self.source

    @property
    def scales(self) -> Mapping[str, Expr]:
        return self.counted.scales if self.counted else {}

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The ids that a result lists: every species, and each other quantity that varies."""
        varying, network = varying_ids(self.network), self.network
        others = (name for name in network.quantities if name not in network.species_by_id)
        return (*network.species_by_id, *filter(varying.__contains__, others))

    @cached_property
    def units(self) -> dict[str, Representation]:
        """For each species, how its numbers are held in runs and shown in results."""
        states = {state for chain in self.network.chains for state in chain.states}
        units = {}
        for species in self.network.species:
            original = self.source.quantities.get(species.id)
            units[species.id] = Representation(
                compartment=species.compartment,
                shown_as_amount=not isinstance(original, Species) or original.is_amount,
                held_as_amount=species.is_amount,
                held_in_molecules=self.counted is not None,
                is_promoter_state=species.id in states,
            )
        return units

    @cached_property
    def promoters(self) -> dict[str, PromoterStates]:
        transitions = chain_transitions(self.network)
        return {
            promoter.id: PromoterStates(
                states=promoter.states,
                activities=promoter.activities,
                copies=promoter.copies,
                transitions={t.reaction: (t.origin, t.target) for t in transitions[promoter.id]},
            )
            for promoter in (self.conversion.promoters if self.conversion else ())
        }

    def courses_until(self, t_end: float, parameters: Mapping[str, float]) -> dict[str, Any]:
        """The source's courses up to `t_end` with these parameters, as far as a pilot run gets."""
        assert self.pilot is not None
        overrides = self._source_overrides(parameters)
        if not overrides and 0.1 * self.pilot.horizon <= t_end <= self.pilot.horizon:
            early = self.pilot.times <= t_end
            return {n: v[early] if np.ndim(v) else v for n, v in self.pilot.values.items()}
        key = (t_end, *overrides.items())
        if (courses := self._last_courses.get(key)) is None:
            self._last_courses.clear()
            courses = run_pilot(self.source, overrides, horizon=t_end).values
            self._last_courses[key] = courses
        return courses

    def peaks(self, system: System, t_end: float, parameters: Mapping[str, float]) -> np.ndarray:
        """The largest magnitude of each flowing state in a pilot run; infinite if unknown or 0."""
        assert self.pilot is not None
        if not system.flowing:
            return np.zeros(0)
        is_usual = not self._source_overrides(parameters)
        courses = self.pilot.values if is_usual else self.courses_until(t_end, parameters)
        evaluate = evaluator(self._in_counts(courses, parameters))
        peaks = [
            peak_of(np.abs(evaluate(start))) if id_of(state) in self.source.quantities else 0.0
            for state, start in zip(system.states[: system.flowing], system.starts, strict=False)
        ]
        return np.array([peak or np.inf for peak in peaks])

    def _source_overrides(self, parameters: Mapping[str, float]) -> dict[str, float]:
        overrides = self.overrides(parameters)
        return {name: value for name, value in overrides.items() if name in self.source.quantities}

    def _in_counts(
        self, courses: Mapping[str, Any], parameters: Mapping[str, float]
    ) -> dict[str, Any]:
        """The source's courses in molecules, with initial values for all other quantities."""
        levels: dict[str, Any] = {**self._initial_values(self.overrides(parameters)), **courses}
        evaluate = evaluator(levels)
        return levels | {name: levels[name] * evaluate(s) for name, s in self.scales.items()}

    def counts_until(self, t_end: float, parameters: Mapping[str, float]) -> dict[str, Any]:
        """`courses_until` in molecules, with the promoters at equilibrium."""
        levels = self._in_counts(self.courses_until(t_end, parameters), parameters)
        evaluate, points = evaluator(dict(levels)), len(levels[TIME.name])
        transitions = chain_transitions(self.network)
        for chain in self.network.chains:
            # A large chain is solved at fewer times.
            stride = 1 + len(chain.states) ** 2 * points // _MOST_RATES
            rates = np.zeros((len(chain.states), len(chain.states), -(-points // stride)))
            for step in transitions[chain.id]:
                rate = np.broadcast_to(evaluate(step.rate), points)[::stride]
                rates[step.origin, step.target] += np.where(rate > 0, rate, 0.0)
            shares = stationary_distribution(rates).repeat(stride, axis=1)[:, :points]
            levels.update(zip(chain.states, chain.copies * shares, strict=True))
        return levels

    @cached_property
    def _default_values(self) -> dict[str, float]:
        return initial_values(self.network)

    def program(self, partition: Partition) -> Program:
        if partition not in self.programs:
            with task("Generating code"):
                self.programs[partition] = build_program(self.network, partition)
        return self.programs[partition]

    def values(self, parameters: Mapping[str, float]) -> dict[str, float]:
        """Every quantity at time 0, with `parameters` given in the source's units."""
        overrides = self.overrides(parameters)
        if self.conversion:
            self.conversion.check_overrides(overrides)
        elif self.counted and (sizes := overrides.keys() & self.counted.sizes.values):
            raise SbmlMarkovError(
                f"The system size is not a parameter. Use {option('system_size')}.",
                element=min(sizes),
            )
        return self._initial_values(overrides)

    def overrides(self, parameters: Mapping[str, float]) -> dict[str, float]:
        """The parameters keyed by the ids that they set. One that cannot be set is refused."""
        return {self._settable_id(name): value for name, value in parameters.items()}

    def _initial_values(self, overrides: Mapping[str, float]) -> dict[str, float]:
        if not overrides:
            return self._default_values
        evaluate = evaluator(self._default_values | initial_values(self.source, overrides))
        scaled = {n: value * evaluate(self.scales.get(n, ONE)) for n, value in overrides.items()}
        return initial_values(self.network, scaled)

    def _settable_id(self, name: str) -> str:
        network = self.network
        known = {p.local_name: p.id for p in network.parameters if p.local_name}
        known |= {identifier: identifier for identifier in network.quantities}
        if name not in known:
            scoped = [other for other in known if other.endswith(f".{name}")]
            hint = f" It is local to a reaction: use {listing(scoped)}." if scoped else ""
            raise SbmlMarkovError(
                f"The model has no parameter, species or compartment {name!r}."
                + (hint or suggestion(name, known)),
                element=name,
            )
        if any(rule.variable == known[name] for rule in network.assignment_rules):
            raise SbmlMarkovError(
                f"{name!r} is set by an assignment rule, so a value for it would have no effect. "
                "Set what the rule reads.",
                element=name,
            )
        if any(name in chain.states for chain in network.chains):
            raise SbmlMarkovError(
                f"{name!r} is the state of a promoter. Set the promoter's initial_state in the "
                "config.",
                element=name,
            )
        return known[name]
