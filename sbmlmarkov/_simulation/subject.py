"""A network as it is simulated, with what ties it to the model that the user knows."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr

from .._conversion.conversion import Conversion
from .._conversion.counts import Counted, to_counts
from .._conversion.placeholders import hold_placeholders
from .._conversion.sizes import Sizes
from .._equations.pilot import Pilot, run_pilot
from .._errors import SbmlMarkovError, SbmlMarkovWarning, listing, suggestion
from .._kernels.program import Partition, Program, build_program
from .._network.chains import chain_transitions
from .._network.expressions import evaluator
from .._network.network import Network, Species
from .._network.operators import ONE, TIME
from .._network.values import initial_values, varying_ids
from .._progress import task
from .._runtime.stationary import stationary_distribution
from .recording import PromoterStates, Unit

_MOST_RATES = 1_000_000  # of one chain, held at once


@dataclass(frozen=True, eq=False)
class Subject:
    source: Network
    sizes: Callable[[], Sizes]  # choosing them may take a pilot run, which `ode` does not need
    counted: Counted | None = None  # None to simulate the source in its own units
    pilot: Pilot | None = None
    conversion: Conversion | None = None
    programs: dict[Partition, Program] = field(default_factory=dict)

    @classmethod
    def converted(cls, conversion: Conversion) -> "Subject":
        sizes, counted, pilot = conversion.sizes, conversion.counted, conversion.pilot
        return cls(conversion.source, lambda: sizes, counted, pilot, conversion)

    @classmethod
    def in_counts(
        cls, source: Network, sizes: Sizes, pilot: Pilot, *, notes: tuple[str, ...] = ()
    ) -> "Subject":
        """The source with its own rate laws as propensities."""
        source, pilot = hold_placeholders(source, pilot)
        counted = to_counts(source, sizes, pilot)
        counted = replace(counted, notes=(*notes, *counted.notes))
        return cls(source, lambda: sizes, counted, pilot)

    @property
    def assumptions(self) -> tuple[str, ...]:
        if self.conversion:
            return self.conversion.assumptions
        return (*self.source.assumptions, *(self.counted.notes if self.counted else ()))

    @property
    def network(self) -> Network:
        return self.counted.network if self.counted else self.source

    @property
    def scales(self) -> Mapping[str, Expr]:
        return self.counted.scales if self.counted else {}

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """What a result shows unless it is asked for something else."""
        varying, network = varying_ids(self.network), self.network
        others = (name for name in network.quantities if name not in network.species_by_id)
        return (*network.species_by_id, *filter(varying.__contains__, others))

    @cached_property
    def units(self) -> dict[str, Unit]:
        states = {state for chain in self.network.chains for state in chain.states}
        units = {}
        for species in self.network.species:
            original = self.source.quantities.get(species.id)
            units[species.id] = Unit(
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

    @cached_property
    def pilot_counts(self) -> dict[str, Any]:
        """Every quantity of the network along the source's pilot run."""
        assert self.pilot is not None
        return self._in_counts(self.pilot.values, self._default_values)

    def counts_until(self, t_end: float, parameters: Mapping[str, float]) -> dict[str, Any]:
        """The same for the run that is really made, as far as a bounded solution follows it."""
        assert self.pilot is not None
        overrides = {self._settable(name): value for name, value in parameters.items()}
        of_source = {name: v for name, v in overrides.items() if name in self.source.quantities}
        if of_source or not 0.1 * self.pilot.horizon <= t_end <= self.pilot.horizon:
            courses = run_pilot(self.source, of_source, horizon=t_end).values
        else:
            early = self.pilot.times <= t_end
            courses = {n: v[early] if np.ndim(v) else v for n, v in self.pilot.values.items()}
        with warnings.catch_warnings(action="ignore", category=SbmlMarkovWarning):
            return self._in_counts(courses, self.values(parameters))  # the run itself will warn

    def _in_counts(self, courses: Mapping[str, Any], values: Mapping[str, float]) -> dict[str, Any]:
        """The source's courses in molecules, with the promoters at equilibrium."""
        levels: dict[str, Any] = {**values, **courses}
        evaluate = evaluator(dict(levels))
        levels |= {name: levels[name] * evaluate(scale) for name, scale in self.scales.items()}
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
        if not parameters:
            return self._default_values
        overrides = {self._settable(name): value for name, value in parameters.items()}
        if self.conversion:
            self.conversion.check_overrides(overrides)
        elif self.counted and not overrides.keys().isdisjoint(self.counted.size_parameters.values):
            raise SbmlMarkovError("The system size is not a parameter. Use the option system_size.")
        evaluate = evaluator(self._default_values | initial_values(self.source, overrides))
        scaled = {n: value * evaluate(self.scales.get(n, ONE)) for n, value in overrides.items()}
        return initial_values(self.network, scaled)

    def _settable(self, name: str) -> str:
        network = self.network
        known = {p.local_name: p.id for p in network.parameters if p.local_name}
        known |= {identifier: identifier for identifier in network.quantities}
        if name not in known:
            scoped = [other for other in known if other.endswith(f".{name}")]
            hint = f" It is local to a reaction: use {listing(scoped)}." if scoped else ""
            raise SbmlMarkovError(
                f"The model has no parameter, species or compartment {name!r}."
                + (hint or suggestion(name, known))
            )
        if any(rule.variable == known[name] for rule in network.assignment_rules):
            raise SbmlMarkovError(
                f"{name!r} is set by an assignment rule, so a value for it would have no effect. "
                "Set what the rule reads."
            )
        if any(name in chain.states for chain in network.chains):
            raise SbmlMarkovError(
                f"{name!r} is the state of a promoter. Set the promoter's initial_state in the "
                "config."
            )
        return known[name]
