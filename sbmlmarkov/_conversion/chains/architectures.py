"""Promoters that the user describes, in place of the source's curve or on an unregulated gene."""

import itertools
import math
import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Add, Expr, Mul, Rational

from ..._counting.sizes import Sizes
from ..._detection.regulation import (
    MOST_STATES,
    Output,
    Regulation,
    Regulator,
    RegulatorKind,
    SiteGroup,
    Weight,
    gate_input,
    regulator_name,
)
from ..._detection.thresholds import Threshold
from ..._network.expressions import evaluator
from ..._network.network import Label, Network, Parameter, claim_id
from ..._network.operators import ONE, ZERO, number, symbol
from ..._network.products import constant_power
from ..._network.values import volume_of
from ..._support.errors import SbmlMarkovError, listing, suggestion
from ..options.records import Binding, Chromatin, ExplicitChain, PromoterSettings, settings_error
from .lattice import Thresholds
from .subchain import JointState, Subchain, SubchainTransition, check_state_count, plain_states

_Activities = dict[JointState, Expr]
_Cap = tuple[Regulator, Expr]  # a co-repressor and its dissociation constant


@dataclass(frozen=True, slots=True)
class _GateInput:
    """One input of a gate: a group of sites, and how far each of its states counts as bound."""

    name: str
    group: SiteGroup
    occupancy: Sequence[Expr]
    activates: bool


class PromoterConstants:
    """The constants that designs add, with unique ids. `evaluate` knows these and the source's."""

    def __init__(self, network: Network, initial: Mapping[str, float]) -> None:
        self._taken, self._values = network.taken_ids(), dict(initial)
        self.evaluate = evaluator(self._values)

    def add(self, wanted_id: str, value: float, meaning: str) -> Parameter:
        self._values[name := claim_id(wanted_id, self._taken)] = value
        return Parameter(name, number(value), label=Label(meaning))

    def release(self, parameters: Sequence[Parameter]) -> None:
        """Free their ids, for a promoter that is designed again."""
        self._taken.difference_update(parameter.id for parameter in parameters)


class ArchitectureBuilder:
    """Changes one promoter as its settings say, and collects the parameters that this takes."""

    def __init__(
        self, name: str, settings: PromoterSettings, network: Network, constants: PromoterConstants
    ) -> None:
        self.parameters: list[Parameter] = []
        self._name, self._settings, self._network = name, settings, network
        self._constants, self._evaluate = constants, constants.evaluate

    def add_parameter(self, suffix: str, value: float, meaning: str) -> Expr:
        """Add a parameter whose id starts with the promoter's, and return its symbol."""
        label = f"{meaning} of the promoter of {self._name}"
        self.parameters.append(self._constants.add(f"{self._name}_{suffix}", value, label))
        return symbol(self.parameters[-1].id)

    def with_gate(
        self, regulation: Regulation, thresholds: Thresholds, compact: bool
    ) -> Regulation:
        """The regulation with the user's sites and logic, spanning the source's range of rates."""
        settings, inputs = self._settings, self._gate_inputs(regulation, thresholds)
        effects = {e.name: "activates" if e.activates else "represses" for e in inputs}
        if settings.logic == "AND-NOT" and len(set(effects.values())) < 2:
            raise self._fault(
                "AND-NOT needs an activator and a repressor. Set the effect of "
                f"{listing(effects, 20)}."
            )
        states = math.prod(len(entry.occupancy) for entry in inputs)
        outputs, ranges = [], []
        for output in regulation.outputs:
            outputs.append(replace(output, groups=tuple(range(len(inputs))), gate=ZERO, inputs=()))
            ranges.append(output.activity_range(regulation.groups, self._evaluate))
        if (compact or states > MOST_STATES) and len(inputs) > 1 and not settings.truth_table:
            share, tables = _gate_of(inputs, is_or=settings.logic == "OR")
            for place, (low, high) in enumerate(ranges):
                gate = low + Mul(high - low, share)
                outputs[place] = replace(outputs[place], activities={}, gate=gate, inputs=tables)
        else:
            check_state_count(states)
            table = self._truth_table(inputs)
            joints = itertools.product(*(range(len(entry.occupancy)) for entry in inputs))
            occupancies = itertools.product(*(entry.occupancy for entry in inputs))
            shares = {
                s: _gate_output(table, own) for s, own in zip(joints, occupancies, strict=True)
            }
            for place, (low, high) in enumerate(ranges):
                activities = {s: low * (1 - share) + high * share for s, share in shares.items()}
                outputs[place] = replace(outputs[place], activities=activities)
            if settings.truth_table:
                effects = {e.name: _effect_in_table(table, place) for place, e in enumerate(inputs)}
        effects |= {name: "represses" for name, b in settings.regulators.items() if b.binds_to}
        groups, logic = tuple(entry.group for entry in inputs), _logic_name(inputs, settings)
        return replace(
            regulation, groups=groups, outputs=tuple(outputs), logic=logic, effects=effects
        )

    def with_explicit_chain(
        self, regulation: Regulation, chain: ExplicitChain, copies: int, sizes: Sizes
    ) -> tuple[Regulation, Subchain]:
        """Build the chain that the user gave state by state, and the regulation that reads it."""
        labels = list(map(_as_id, chain.states))
        place = {state: index for index, state in enumerate(chain.states)}
        transitions = []
        for given in chain.transitions:
            origin, target = place[given.source], place[given.target]
            suffix = f"{labels[origin]}_to_{labels[target]}"
            rate = self.add_parameter(suffix, given.rate, "a transition rate")
            transitions.append(
                SubchainTransition(origin, target, rate, "switching", transcribes=given.transcribes)
            )
        outputs = []
        for output in regulation.outputs:
            highest = output.activity_range(regulation.groups, self._evaluate)[1] / copies
            activities: _Activities = {(place[state],): highest for state in chain.active}
            outputs.append(
                replace(output, groups=(0,), activities=activities, gate=ZERO, inputs=())
            )
        stated: _Activities = {
            (place[state],): self.add_parameter(
                f"transcription_{labels[place[state]]}", rate, "a transcription rate"
            )
            for state, rate in chain.transcription.items()
        }
        outputs += [
            Output(producer, (0,), 1 / self._firings_per_unit(producer, sizes), stated, ZERO)
            for producer in regulation.producers
        ]
        built = replace(regulation, groups=(), outputs=tuple(outputs), logic="chain", effects={})
        return built, Subchain(plain_states(labels), tuple(transitions))

    def with_chromatin(
        self, regulation: Regulation, subchains: Sequence[Subchain], rates: Chromatin
    ) -> tuple[Regulation, Subchain]:
        """The regulation silenced in closed chromatin, and the open/closed subchain to append."""
        if any(t.transcribes for subchain in subchains for t in subchain.transitions):
            raise self._fault(
                "Chromatin cannot close a transition that transcribes. Add a closed state to "
                "the chain instead."
            )
        closing = self.add_parameter("closing_rate", rates.closing_rate, "chromatin closing rate")
        opening = self.add_parameter("opening_rate", rates.opening_rate, "chromatin opening rate")
        close = SubchainTransition(0, 1, closing, "closing")
        reopen = SubchainTransition(1, 0, opening, "opening")
        states = plain_states(["open", "closed"])
        is_open = Output("", (len(subchains),), ONE, {(0,): ONE}, ZERO)
        outputs = tuple(
            replace(
                output,
                groups=(*output.groups, len(subchains)),
                activities={(*joint, 0): value for joint, value in output.activities.items()},
                gate=output.gate * gate_input(len(output.inputs)),
                inputs=output.inputs and (*output.inputs, is_open),
            )
            for output in regulation.outputs
        )
        return replace(regulation, outputs=outputs), Subchain(states, (close, reopen))

    def _firings_per_unit(self, producer: str, sizes: Sizes) -> Expr:
        """The factor that takes a producer's law from the source's units to firings per time."""
        reaction = self._network.reactions_by_id.get(producer)
        if reaction is None:
            return sizes.symbol_of(producer) * volume_of(self._network, producer)
        return sizes.symbol_of(next(iter(self._network.changes(reaction)), ""))

    def _gate_inputs(self, regulation: Regulation, thresholds: Thresholds) -> list[_GateInput]:
        """A site group for each regulator. A co-repressor joins that of the activator it caps."""
        known = {regulator_name(regulator): regulator for regulator in thresholds}
        bindings = dict(self._settings.regulators)
        bindings |= {name: Binding() for name in known if name not in bindings}
        regulators = {name: known.get(name) or self._regulator(name, known) for name in bindings}
        constants = {
            name: self._dissociation_constant(name, binding, thresholds.get(regulators[name]))
            for name, binding in bindings.items()
        }
        caps: dict[str, str] = {}
        for name, binding in bindings.items():
            if binding.binds_to is not None:
                target = bindings.get(binding.binds_to)
                if target is None or target.sites is None or binding.binds_to in caps:
                    hint = "" if target else suggestion(binding.binds_to, bindings)
                    raise self._fault(
                        f"{name} binds to {binding.binds_to!r}, which must be a regulator with "
                        f"sites and no other co-repressor.{hint}"
                    )
                caps[binding.binds_to] = name

        inputs = []
        for name, binding in bindings.items():
            if binding.binds_to is not None:
                continue
            regulator = regulators[name]
            if binding.sites is None:
                exponent = thresholds[regulator].exponent if regulator in thresholds else 1.0
                coefficient = constant_power(constants[name], -exponent, self._evaluate)
                bound = Weight(coefficient, ((regulator, exponent),))
                group, occupancy = SiteGroup((Weight(ONE, ()), bound)), [ZERO, ONE]
            else:
                q = self.add_parameter(f"q_{_as_id(name)}", binding.cooperativity, "cooperativity")
                cap = (regulators[caps[name]], constants[caps[name]]) if name in caps else None
                group, occupancy = _identical_sites(regulator, constants[name], q, binding, cap)
            effects = {regulation.effects.get(member) for member in regulator.ids}
            effect = binding.effect or (effects.pop() if len(effects) == 1 else None)
            if effect not in ("activates", "represses") and not self._settings.truth_table:
                remedy = f'Say what {name} does: effect = "activates" or "represses".'
                raise self._fault(f"The effect of {name} is not known. {remedy}")
            inputs.append(_GateInput(name, group, occupancy, effect == "activates"))
        if not inputs:
            raise self._fault("A logic needs regulators. List them under regulators.")
        return inputs

    def _regulator(self, name: str, known: Mapping[str, Regulator]) -> Regulator:
        """A regulator for an id that the settings name and the source's law does not."""
        if name not in self._network.quantities:
            hint = suggestion(name, [*known, *self._network.species_by_id])
            raise self._fault(f"The model has no species {name!r} to regulate it.{hint}")
        is_species = name in self._network.species_by_id
        kind = RegulatorKind.SPECIES if is_species else RegulatorKind.SIGNAL
        return Regulator(symbol(name), kind, (name,))

    def _dissociation_constant(self, name: str, binding: Binding, found: Threshold | None) -> Expr:
        if binding.dissociation_constant is not None:
            return self.add_parameter(
                f"K_{_as_id(name)}", binding.dissociation_constant, "a dissociation constant"
            )
        if found is None:
            raise self._fault(
                f"The source has no threshold for {name}. Give its dissociation_constant."
            )
        return found.expression

    def _truth_table(self, inputs: Sequence[_GateInput]) -> _Activities:
        """The share of the highest rate by row. A row has a 1 for each input that is bound."""
        settings, rows = self._settings, list(itertools.product((0, 1), repeat=len(inputs)))
        names = listing((entry.name for entry in inputs), 20)
        if settings.truth_table:
            keys = {"".join(map(str, row)): row for row in rows}
            unlisted = [entry.name for entry in inputs if entry.name not in settings.regulators]
            if unlisted and len(inputs) > 1:
                raise self._fault(
                    f"A truth table follows the order of regulators. "
                    f"List {listing(unlisted)} there too."
                )
            for key in settings.truth_table:
                if key not in keys:
                    raise self._fault(
                        f"The truth table has a row {key!r}. Write a 0 or a 1 for each of {names}."
                    )
            return {row: number(settings.truth_table.get(key, 0)) for key, row in keys.items()}
        signs = [entry.activates for entry in inputs]
        combine = any if settings.logic == "OR" else all
        # An input favours transcription as a bound activator or as an absent repressor.
        return {row: number(combine(map(operator.eq, row, signs))) for row in rows}

    def _fault(self, message: str) -> SbmlMarkovError:
        return settings_error(self._name, message)


def _identical_sites(
    regulator: Regulator, constant: Expr, q: Expr, binding: Binding, cap: _Cap | None
) -> tuple[SiteGroup, list[Expr]]:
    """The site group of a regulator with n like sites, and how far each state counts as bound.

    State (k, m) has k sites bound, and m of those capped by the co-repressor. `constant` is the
    dissociation constant, and `q` the cooperativity.
    """
    n = binding.sites or 1
    check_state_count((n + 1) * (n + 2) // 2 if cap else n + 1)
    weights, occupancy = [], []
    for k in range(n + 1):
        for m in range(k + 1 if cap else 1):
            coefficient = math.comb(n, k) * math.comb(k, m) * q ** max(k - 1, 0) / constant**k
            powers = [(regulator, float(k))] if k else []
            if cap and m:
                coefficient /= cap[1] ** m
                powers.append((cap[0], float(m)))
            weights.append(Weight(coefficient, tuple(powers)))
            if binding.activity == "proportional":
                occupancy.append(Rational(k - m, n))
            else:
                occupancy.append(number(k - m >= binding.threshold))
    return SiteGroup(tuple(weights)), occupancy


def _gate_of(inputs: Sequence[_GateInput], *, is_or: bool) -> tuple[Expr, tuple[Output, ...]]:
    """The share of the highest rate as a gate, and how far each input's states favour it."""
    tables = []
    for place, entry in enumerate(inputs):
        favours = (share if entry.activates else 1 - share for share in entry.occupancy)
        tables.append(Output("", (place,), ONE, {(s,): x for s, x in enumerate(favours)}, ZERO))
    shares = [gate_input(place) for place in range(len(inputs))]
    return 1 - Mul(*(1 - share for share in shares)) if is_or else Mul(*shares), tuple(tables)


def _gate_output(table: Mapping[tuple[int, ...], Expr], shares: Sequence[Expr]) -> Expr:
    """The truth table's value, interpolated linearly in each input that is partly bound."""
    terms = (
        Mul(value, *(x if bound else 1 - x for bound, x in zip(row, shares, strict=True)))
        for row, value in table.items()
        if value != 0
    )
    return Add(*terms)


def _effect_in_table(table: Mapping[tuple[int, ...], Expr], place: int) -> str:
    """Whether binding the input at `place` raises the table's value, lowers it, or does both."""
    gains = [table[(*row[:place], 1, *row[place + 1 :])] - table[row] for row in table]
    return "activates" if min(gains) >= 0 else "represses" if max(gains) <= 0 else "mixed"


def _logic_name(inputs: Sequence[_GateInput], settings: PromoterSettings) -> str:
    if settings.truth_table:
        return "truth table"
    if len(inputs) > 1:
        is_mixed = len({entry.activates for entry in inputs}) > 1
        return "OR" if settings.logic == "OR" else "AND-NOT" if is_mixed else "AND"
    if any(binding.binds_to for binding in settings.regulators.values()):
        return "activator with co-repressor"
    return "activator" if inputs[0].activates else "repressor"


def _as_id(name: str) -> str:
    return re.sub(r"\W", "_", name, flags=re.ASCII)
