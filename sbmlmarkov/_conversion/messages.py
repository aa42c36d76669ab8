"""What a conversion tells the user of its promoters: its assumptions and its warnings."""

from collections.abc import Sequence

import numpy as np

from .._counting.notes import notes_on
from .._detection.regulation import RegulatorKind, Skipped, regulator_name
from .._equations.courses import goes_negative
from .._equations.pilot import Pilot
from .._network.expressions import evaluator
from .._support.display import option
from .._support.errors import listing
from .chains.design import Design
from .promoter import Promoter
from .selection import Selection


def promoter_assumptions(promoters: Sequence[Promoter], designs: Sequence[Design]) -> list[str]:
    """A sentence for each assumption that the promoters rest on, naming those it concerns."""
    genes = {d.original.id: (d.gene_count, d.copies) for d in designs if d.gene_count}
    sentences = {
        "Binding does not use up the regulator, as a Hill term assumes: {}.": list(
            dict.fromkeys(name for p in promoters if not p.sequestration for name in p.regulators)
        ),
        "Bound regulator is taken from the free pool and does not decay. What is bound at the "
        "start is in addition to the initial amount: {}.": [
            f"{name} at {p.id}" for p in promoters if p.sequestration for name in p.regulators
        ],
        "The copies of a gene share the source's rate, so they change the noise and not the mean: "
        "{}.": [
            p.id for p in promoters if p.copies > 1 and p.logic != "chain" and p.id not in genes
        ],
        "A law that is proportional to a number of genes has that many promoters, each switching "
        "alone: {}. `copies` in a config sets another number.": [
            f"{name} ({copies}, from {'the mean of ' * count.varies}{count.id})"
            for name, (count, copies) in genes.items()
        ],
        "These curves are calibrated over a range of their regulators, and may leave the "
        "tolerance outside it: {}.": [p.id for p in promoters if p.fitted_range],
        "These promoters follow their settings and not the source's curve: {}.": [
            f"{p.id} (up to {p.curve_distance:.0%} of the highest rate away)"
            for p in promoters
            if not p.calibrated
        ],
    }
    return [*notes_on(sentences), *compact_notes(promoters)]


def compact_notes(promoters: Sequence[Promoter]) -> list[str]:
    sentence = (
        "These promoters are compact: {}. Each independent group of sites is a chain of its own, "
        "and synthesis reads them all, by a law that need not be mass action."
    )
    return notes_on({sentence: [p.id for p in promoters if len(p.chains) > 1]})


def promoter_warnings(
    promoters: Sequence[Promoter],
    designs: Sequence[Design],
    refused: Sequence[Skipped],
    selection: Selection,
) -> list[str]:
    """Warn of refused promoters, missed targets, a failed pilot run and negative regulators."""
    options, pilot = selection.options, selection.model.pilot
    wants_bursts = {design.original.id for design in designs if design.switching.burst_size}
    inexact = [p for p in promoters if p.calibrated and p.curve_error > options.tolerance]
    missed = [f"{p.id} ({p.curve_error:.1%})" for p in inexact]
    idle = [p.id for p in promoters if p.id in wants_bursts and not p.burst_size > 0]
    sentences = {
        f"The curves of {{}} miss the tolerance of {options.tolerance:.2%}. "
        f"{option('scheme', 'concerted')} is exact.": missed,
        "The burst size could not be set for {}, which never switch in the source's solution. "
        "Give them a switching_rate.": idle,
    }
    warnings = [f"{listing(entry.sources)} is left as it is. {entry.reason}" for entry in refused]
    warnings += notes_on(sentences)
    if pilot.failure and promoters:
        warnings.append(
            f"The pilot run of the source model stopped early ({pilot.failure.rstrip('.')}), so "
            "the default switching rates, system size and fitted ranges rest on little. Check them."
        )
    if negative := _negative_regulators(designs, pilot):
        warnings.append(
            f"The source's solution takes these regulators below zero: {listing(negative)}. "
            "Nothing binds at a negative level, so there a promoter does not stand for the "
            f"source's term. {option('skip')} leaves a term as it is."
        )
    return warnings


def _negative_regulators(designs: Sequence[Design], pilot: Pilot) -> list[str]:
    """The regulators that go below zero in the pilot run, where nothing can bind them."""
    in_pilot, found = evaluator(pilot.values), []
    for design in designs:
        weights = (weight for group in design.regulation.groups for weight in group.weights)
        for regulator, exponent in (power for weight in weights for power in weight.powers):
            is_stepwise = regulator.kind is RegulatorKind.SPECIES and design.scheme == "elementary"
            level = in_pilot(regulator.expression)
            if (exponent % 2 or is_stepwise) and goes_negative(level):
                name = regulator_name(regulator)
                found.append(f"{name} in {design.original.id} (to {np.nanmin(level):.2g})")
    return list(dict.fromkeys(found))
