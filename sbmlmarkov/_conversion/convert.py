"""From a network with Hill terms to one with promoter chains."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Expr

from .._detection.regulation import Findings, RegulatorKind, Skipped
from .._equations.pilot import Pilot, run_pilot
from .._errors import SbmlMarkovError, UnsupportedSbmlError, listing
from .._network.expressions import evaluator, identifiers
from .._network.kinetics import mass_action_reader
from .._network.network import Compartment, Network, claim_id
from .._network.operators import ONE, symbol
from .conversion import Conversion
from .counts import count_promoted, starting_at, with_size, with_whole_counts
from .curves import Curve, read_curves, sides_of
from .design import Design, Designer
from .emission import emit
from .machine import UnconvertibleError, name_of
from .options import Options, PromoterSettings
from .placeholders import hold_placeholders
from .promoter import Promoter
from .rate_rules import promote_rate_rules
from .samples import sample_levels
from .scaling import chain_of_states
from .selection import select
from .signs import goes_negative
from .size import choose_system_size, scarcity_warnings
from .switching import switching_rates
from .valuation import valuation_of

_MOST_LISTED = 200


def convert_network(network: Network, options: Options) -> Conversion:
    pilot, source = run_pilot(network), valuation_of(network)
    findings, settings = select(network, options, pilot, source)
    made = [name for regulation in findings.promoters for name in regulation.sources]
    held, pilot = hold_placeholders(network, pilot, set(made))
    if held is not network:
        network, source = held, valuation_of(held)
    if options.system_size is None:
        system_size, size_origin = choose_system_size(network, findings, pilot)
    else:
        system_size, size_origin = options.system_size, "Set by --system-size."
    sized, size_id = with_size(network, system_size)
    taken = sized.taken_ids()
    if findings.promoters and not sized.compartments:
        sized = replace(sized, compartments=(Compartment(claim_id("cell", taken), ONE),))

    rates = switching_rates(network, findings.promoters, settings, options, pilot, source)
    designer = Designer(network, options, pilot, source, symbol(size_id) if size_id else ONE, taken)
    designs, refused = _designs(designer, findings, settings, rates)
    regulations = tuple(design.found for design in designs)

    made = [name for regulation in regulations for name in regulation.sources]
    promoted = promote_rate_rules(sized, pilot.values, made=made)
    taken.update(promoted.balances.values())
    emitted = emit(promoted, designs, designer.evaluate, source.varying, taken)
    counted = count_promoted(
        emitted.promoted,
        system_size,
        size_id,
        pilot.values,
        power_laws=emitted.power_laws,
        enzymes=(pilot, options.tolerance) if options.expand_enzymes else None,
    )
    general_laws = _general_laws(counted.network)
    if options.require_mass_action:
        _require_mass_action(general_laws, options)

    curves = read_curves(network, counted, regulations, sides_of(source, counted))
    counted = replace(counted, network=starting_at(counted.network, _stationary_counts(curves)))
    samples = {
        d.found.id: sample_levels(d.found, d.ranges, d.valid_ranges, pilot, source) for d in designs
    }
    owners = chain_of_states(counted.network)
    general = {owners[name] for name in identifiers(*general_laws.values()) if name in owners}
    promoters = tuple(
        _promoter(d, curves[d.found.id], samples[d.found.id], rates[d.found.id], general)
        for d in designs
    )
    return Conversion(
        source=network,
        counted=counted,
        promoters=promoters,
        skipped=(*findings.skipped, *refused),
        options=options,
        pilot=pilot,
        system_size_origin=size_origin,
        assumptions=(
            *network.assumptions,
            *_promoter_assumptions(promoters),
            *counted.notes,
            *with_whole_counts(counted.network)[1],
        ),
        warnings=(
            *_warnings(promoters, refused, options, pilot),
            *_negative_regulator_warnings(designs, pilot),
            *scarcity_warnings(counted, pilot),
            *counted.expansion.warnings(options.tolerance, system_size),
        ),
        promoter_reactions=emitted.kinds,
        regulations=regulations,
        samples=samples,
    )


def _designs(
    designer: Designer,
    findings: Findings,
    settings: Mapping[str, PromoterSettings],
    rates: Mapping[str, tuple[float, str]],
) -> tuple[list[Design], list[Skipped]]:
    """A promoter that cannot be built is skipped, unless the user described it."""
    designs, refused = [], []
    for found in findings.promoters:
        try:
            designs.append(designer.design(found, settings[found.id], rates[found.id][0]))
        except UnconvertibleError as error:
            if settings[found.id] != PromoterSettings():
                raise SbmlMarkovError(f"promoters.{found.id}: {error}") from None
            refused.append(Skipped(found.sources, str(error), can_force=False))
    return designs, refused


def _stationary_counts(curves: Mapping[str, Curve]) -> dict[str, float]:
    counts: dict[str, float] = {}
    for curve in curves.values():
        if curve.chain.starts_stationary:
            probabilities = curve.stationary({})
            if np.all(np.isfinite(probabilities)):
                counts.update(
                    zip(curve.chain.states, curve.chain.copies * probabilities, strict=True)
                )
    return counts


def _general_laws(network: Network) -> dict[str, Expr]:
    """By reaction, and by the variable of each rate rule."""
    read = mass_action_reader(network)
    laws = {r.id: r.rate for r in network.reactions if not ((f := read(r)) and f.is_elementary)}
    return laws | {rule.variable: rule.expression for rule in network.rate_rules}


def _require_mass_action(laws: Mapping[str, Expr], options: Options) -> None:
    if not laws:
        return
    remedies = ["leave out --require-mass-action"]
    if options.scheme == "concerted":
        remedies.insert(0, "use --scheme elementary")
    if not options.expand_enzymes:
        remedies.insert(0, "add --expand-enzymes for Michaelis-Menten laws")
    raise UnsupportedSbmlError(
        f"These reactions or rate rules are not mass action of order 2 or less: "
        f"{listing(laws, _MOST_LISTED)}. Rewrite their laws, or {', or '.join(remedies)}."
    )


def _promoter(
    design: Design,
    curve: Curve,
    samples: Mapping[str, Any],
    rate: tuple[float, str],
    general: set[str],
) -> Promoter:
    regulation, settings = design.regulation, design.settings
    sites: dict[str, float] = {}
    for machine in design.machines:
        for regulator, count in machine.sites.items():
            total = sites.get(name_of(regulator), 0) + count
            sites[name_of(regulator)] = total if total % 1 else int(total)
    error, distance = curve.errors(samples)
    has_rate = bool(design.switching_rate_id)
    return Promoter(
        id=regulation.id,
        sources=regulation.sources,
        products=regulation.products,
        regulators=dict(regulation.effects),
        logic=regulation.logic,
        sites=sites,
        states=curve.chain.states,
        activities=curve.activities(samples),
        scheme=design.scheme,
        elementary=regulation.id not in general,
        switching_rate=rate[0] if has_rate else None,
        switching_rate_origin=rate[1] if has_rate else "Its settings state every rate.",
        switching_rate_id=design.switching_rate_id,
        copies=settings.copies,
        sequestration=settings.sequestration,
        calibrated=not settings.has_architecture,
        curve_error=error,
        curve_distance=distance,
        fitted_range={name_of(regulator): span for regulator, span in design.valid_ranges.items()},
        evidence=regulation.evidence,
        notes=regulation.notes,
        _curve=curve,
        _sweeps=samples,
    )


def _promoter_assumptions(promoters: Sequence[Promoter]) -> list[str]:
    sentences = {
        "Binding does not use up the regulator, as a Hill term assumes: {}.": [
            p.id for p in promoters if p.regulators and not p.sequestration
        ],
        "Bound regulator is taken from the free pool and does not decay. What is bound at the "
        "start is in addition to the initial amount: {}.": [
            p.id for p in promoters if p.sequestration
        ],
        "The copies of a gene share the source's rate, so they change the noise and not the mean: "
        "{}.": [p.id for p in promoters if p.copies > 1 and p.logic != "chain"],
        "These curves are calibrated over a range of their regulators, and may leave the "
        "tolerance outside it: {}.": [p.id for p in promoters if p.fitted_range],
        "These promoters follow their settings and not the source's curve: {}.": [
            f"{p.id} (up to {p.curve_distance:.0%} of the highest rate away)"
            for p in promoters
            if not p.calibrated
        ],
    }
    return [text.format(listing(names)) for text, names in sentences.items() if names]


def _warnings(
    promoters: Sequence[Promoter], refused: Sequence[Skipped], options: Options, pilot: Pilot
) -> list[str]:
    warnings = [f"{listing(entry.sources)} is left as it is. {entry.reason}" for entry in refused]
    if missed := [
        f"{p.id} ({p.curve_error:.1%})"
        for p in promoters
        if p.calibrated and p.curve_error > options.tolerance
    ]:
        warnings.append(
            f"The curves of {listing(missed)} miss the tolerance of {options.tolerance:.2%}. "
            "--scheme concerted is exact."
        )
    if pilot.problem and promoters:
        warnings.append(
            f"The trial run of the source model stopped early ({pilot.problem.rstrip('.')}), so "
            "the default switching rates, system size and fitted ranges rest on little. Check them."
        )
    return warnings


def _negative_regulator_warnings(designs: Sequence[Design], pilot: Pilot) -> list[str]:
    visited = evaluator(pilot.values)
    negative = {
        f"{name_of(regulator)} in {design.found.id} (to {np.nanmin(level):.2g})": None
        for design in designs
        for group in design.regulation.groups
        for weight in group.weights
        for regulator, exponent in weight.powers
        if (exponent % 2 or regulator.kind is RegulatorKind.SPECIES)
        and goes_negative(level := visited(regulator.expression))
    }
    if not negative:
        return []
    return [
        f"The source's solution takes these regulators below zero: {listing(negative)}. Nothing "
        "binds at a negative level, so there a promoter does not stand for the source's term. "
        "--skip leaves a term as it is."
    ]
