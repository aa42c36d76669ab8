"""From a network with Hill terms to one with promoter chains."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from sympy import Expr

from .._counting.counts import count_molecules
from .._counting.placeholders import hold_placeholders
from .._counting.reactions.rate_rules import countable_variables, rules_to_reactions
from .._counting.sizes import Sizes, with_sizes
from .._counting.sizing.choice import choose_sizes, disturbance_by_molecules, scarcity_warnings
from .._counting.sizing.copies import GeneCount, gene_counts
from .._counting.sizing.not_molecules import NEGATIVE
from .._counting.sizing.stated_size import stated_size
from .._counting.whole_counts import starting_at, whole_count_notes
from .._detection.regulation import Findings, Skipped, name_of
from .._equations.noise.linear_noise import LinearNoise
from .._equations.pilot import Pilot, run_pilot
from .._network.chains import chain_of_states
from .._network.expressions import identifiers
from .._network.firings import jumping_species
from .._network.kinetics import mass_action_reader
from .._network.network import Compartment, Network, claim_id
from .._network.operators import ONE
from .._network.valuation import valuation_of
from .._support.computer import one_blas_thread
from .._support.display import option
from .._support.errors import SbmlMarkovError, UnsupportedSbmlError, listing
from .chains.design import Design, Designer
from .chains.emission import emit
from .chains.subchain import UnconvertibleError
from .chains.switching_rate import SwitchingRate, main_product, switching_rates
from .conversion import Conversion
from .messages import negative_regulator_warnings, promoter_assumptions, promoter_warnings
from .options.records import Options, PromoterSettings
from .pacing.pace import Paced, pace
from .promoter import Promoter
from .response.curves import ResponseCurve, read_curves, sides_of
from .response.samples import sample_levels
from .selection import select

_MOST_LISTED = 200


@one_blas_thread()
def convert_network(
    network: Network, options: Options, pilot: Pilot | None = None, *, counts_all: bool = False
) -> Conversion:
    """`pilot` is the network's pilot run, if that is made. `choose_sizes` explains the rest."""
    options = options.with_ids(network.names)
    pilot, source = pilot or run_pilot(network), valuation_of(network)
    findings, settings = select(network, options, pilot, source)
    made = [name for regulation in findings.promoters for name in regulation.producers]
    held, pilot = hold_placeholders(network, pilot, set(made))
    if held is not network:
        network, source = held, valuation_of(held)
    products = list(dict.fromkeys(name for found in findings.promoters for name in found.products))
    linear_noise = LinearNoise(network, pilot, products)
    abundance = _abundance(findings, settings, options)
    sizes = choose_sizes(
        network,
        findings.promoters,
        pilot,
        linear_noise if products else None,
        system_size=options.system_size,
        abundance=abundance,
        counts_all=counts_all or _needs_counts(options, settings),
    )
    sized, size_parameters = with_sizes(network, sizes)
    taken = sized.taken_ids()
    if findings.promoters and not sized.compartments:
        sized = replace(sized, compartments=(Compartment(claim_id("cell", taken), ONE),))

    rates = switching_rates(network, findings.promoters, settings, options, pilot, source)
    genes = _gene_counts(network, findings, settings, pilot)
    designer = Designer(network, options, pilot, source, size_parameters, taken)
    designs, refused = _designs(designer, findings, settings, rates, genes, sizes)
    constants = designer.values | dict(size_parameters.values)
    by_molecules = partial(
        disturbance_by_molecules, network, findings.promoters, pilot, sizes, linear_noise
    )
    paced = pace(network, designs, rates, sizes, pilot, constants, linear_noise, by_molecules)
    designs = [gene.design for gene in paced]
    regulations = tuple(design.found for design in designs)

    made = [name for regulation in regulations for name in regulation.producers]
    ruled = countable_variables(sized, pilot.values, made=[*made, *abundance])
    model = rules_to_reactions(sized, ruled - sizes.continuous.keys())
    taken.update(model.balances.values())
    emitted = emit(model, designs, designer.evaluate, source.varying, taken)
    counted = count_molecules(
        emitted.model,
        sizes,
        size_parameters,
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
        _promoter(gene, curves[gene.design.found.id], samples[gene.design.found.id], general)
        for gene in paced
    )
    genes = {
        design.found.id: genes[design.found.id] for design in designs if design.found.id in genes
    }
    wants_bursts = {name for name, own in rates.items() if own.burst_size}
    return Conversion(
        source=network,
        counted=counted,
        promoters=promoters,
        skipped=(*findings.skipped, *refused),
        options=options,
        pilot=pilot,
        model_notes=(
            *network.assumptions,
            *promoter_assumptions(promoters, genes),
            *counted.notes,
        ),
        rounding_notes=whole_count_notes(counted.network),
        warnings=(
            *promoter_warnings(promoters, refused, options, pilot, wants_bursts),
            *negative_regulator_warnings(designs, pilot),
            *scarcity_warnings(counted, pilot),
            *counted.expansion.warnings(options.tolerance, sizes.system_size),
        ),
        promoter_reactions=emitted.kinds,
        regulations=regulations,
        samples=samples,
        gene_counts={name: count.id for name, (count, _) in genes.items()},
    )


def _abundance(
    findings: Findings, settings: Mapping[str, PromoterSettings], options: Options
) -> dict[str, float]:
    """What is set for the whole model wins, as the command line does over a config."""
    abundance = dict(options.abundance)
    for found in findings.promoters:
        if count := settings[found.id].abundance:
            abundance.setdefault(main_product(found), count)
    for found in findings.promoters:
        chain = settings[found.id].chain
        if chain and not chain.active and (named := [n for n in found.products if n in abundance]):
            raise SbmlMarkovError(
                f"The abundance of {named[0]!r} cannot be set: the chain of {found.id} states its "
                "rates in molecules. Change those."
            )
    return abundance


def _needs_counts(options: Options, settings: Mapping[str, PromoterSettings]) -> bool:
    """Whether the user wants mass action, or promoters that take or make single molecules."""
    moves_molecules = any(own.sequestration or own.chain for own in settings.values())
    return options.require_mass_action or options.expand_enzymes or moves_molecules


def _gene_counts(
    network: Network, findings: Findings, settings: Mapping[str, PromoterSettings], pilot: Pilot
) -> dict[str, tuple[GeneCount, int]]:
    """The count in its law and the copies, for each promoter whose settings leave them open."""
    open_ = [r for r in findings.promoters if not (settings[r.id].copies or settings[r.id].chain)]
    counts = gene_counts(network, open_, pilot)
    stated = stated_size(network, jumping_species(network), pilot) if counts else None
    return {name: (count, count.copies(stated and stated[0])) for name, count in counts.items()}


def _designs(
    designer: Designer,
    findings: Findings,
    settings: Mapping[str, PromoterSettings],
    rates: Mapping[str, SwitchingRate],
    genes: Mapping[str, tuple[GeneCount, int]],
    sizes: Sizes,
) -> tuple[list[Design], list[Skipped]]:
    """A promoter that cannot be built is skipped, unless the user described it."""
    designs, refused = [], []
    negative = {name for name, reason in sizes.continuous.items() if reason == NEGATIVE}
    for found in findings.promoters:
        own = settings[found.id]
        copies = genes[found.id][1] if found.id in genes else own.copies or 1
        # No ladder can bind a negative level, but one step at an even power of it is exact.
        if not (negative.isdisjoint(found.effects) or own.scheme or own.chain):
            own = replace(own, scheme="concerted")
        try:
            designs.append(designer.design(found, own, rates[found.id].rate, copies))
        except UnconvertibleError as error:
            if settings[found.id] != PromoterSettings():
                raise SbmlMarkovError(f"promoters.{found.id}: {error}") from None
            refused.append(Skipped(found.producers, str(error), can_force=False))
    return designs, refused


def _stationary_counts(curves: Mapping[str, ResponseCurve]) -> dict[str, float]:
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
    remedies = [f"leave out {option('require_mass_action')}"]
    if options.scheme == "concerted":
        remedies.insert(0, f"use {option('scheme', 'elementary')}")
    if not options.expand_enzymes:
        remedies.insert(0, f"add {option('expand_enzymes')} for Michaelis-Menten laws")
    raise UnsupportedSbmlError(
        f"These reactions or rate rules are not mass action of order 2 or less: "
        f"{listing(laws, _MOST_LISTED)}. Rewrite their laws, or {', or '.join(remedies)}."
    )


def _promoter(
    paced: Paced, curve: ResponseCurve, samples: Mapping[str, Any], general: set[str]
) -> Promoter:
    design, switching = paced.design, paced.switching
    regulation, settings = design.regulation, design.settings
    sites: dict[str, float] = {}
    for subchain in design.subchains:
        for regulator, count in subchain.sites.items():
            total = sites.get(name_of(regulator), 0) + count
            sites[name_of(regulator)] = total if total % 1 else int(total)
    error, distance = curve.errors(samples)
    has_rate = bool(design.switching_rate_id)
    return Promoter(
        id=regulation.id,
        sources=regulation.producers,
        products=regulation.products,
        regulators=dict(regulation.effects),
        logic=regulation.logic,
        sites=sites,
        states=curve.chain.states,
        activities=curve.activities(samples),
        scheme=design.scheme,
        elementary=regulation.id not in general,
        switching_rate=switching.rate if has_rate else None,
        switching_rate_origin=switching.origin if has_rate else "Its settings state every rate.",
        switching_rate_id=design.switching_rate_id,
        **asdict(paced.bursts),
        copies=design.copies,
        sequestration=settings.sequestration,
        calibrated=not settings.has_architecture,
        curve_error=error,
        curve_distance=distance,
        fitted_range={name_of(regulator): span for regulator, span in design.valid_ranges.items()},
        evidence=regulation.evidence,
        notes=regulation.notes,
        _separation=paced.separation,
        _memory=paced.memory,
        _curve=curve,
        _sweeps=samples,
    )
