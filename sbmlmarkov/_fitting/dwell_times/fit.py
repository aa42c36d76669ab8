"""Assembly rates from ChEC-seq dwell times."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._support.display import option
from ..._support.errors import warn
from ..._support.numbers import positive
from ..._tables.table import read_table
from . import assembly
from .result import DwellTimeFit, GeneFit
from .signals import EXPECTED_NAMES, Signals, read_signals

# Where the chain could match a gene, a larger miss in any fraction is the work of a penalty.
_CLOSE = 0.01


def fit_dwell_times(
    table: Any,
    *,
    factors: Sequence[str] | None = None,
    gene_column: str | None = None,
    scales: Mapping[str, float] | None = None,
    background: str | None = None,
    elongation_rate: float | None = None,
    polymerase: bool = True,
    penalty: float = assembly.DEFAULT_PENALTY,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> DwellTimeFit:
    """Fit the sequential assembly chain to each gene's signals.

    Args:
        table: A path, DataFrame, mapping or array, with a row per gene and a column per factor.
        factors: The factors' columns in the order of binding. By default, all columns of numbers.
        gene_column: The column of gene names.
        scales: What to multiply columns by to bring them to one scale.
        background: A column to subtract from every factor, after scaling.
        elongation_rate: One over the mean duration of elongation. It sets the unit of time.
        polymerase: Whether the last factor stays on the gene during elongation.
        penalty: The weight of the two penalties in the objective.
        sheet, decimal, encoding: How to read the file, where it leaves that in doubt.
    """
    stated_rate = None if elongation_rate is None else positive("elongation_rate", elongation_rate)
    penalty = 0.0 if penalty == 0 else positive("penalty", penalty, most=1e3)
    expected = (*EXPECTED_NAMES, gene_column, *(() if factors is None else factors))
    data = read_table(table, expected=expected, sheet=sheet, decimal=decimal, encoding=encoding)
    signals = read_signals(
        data, gene=gene_column, factors=factors, scales=scales, background=background
    )
    skipped = tuple(f"{fault} (gene {signals.genes[at]})" for at, fault in signals.faults.items())
    data.report_faults(skipped, "gene")
    totals = signals.values.sum(axis=1)
    usable = np.flatnonzero(totals > 0)
    if not usable.size:
        raise data.error(
            f"{data.name}: no gene has any signal. Check the columns and the background."
        )

    fractions = signals.values[usable] / totals[usable, None]
    rates = assembly.fit_rates(fractions, polymerase=polymerase, penalty=penalty)
    fitted = {
        at: _gene_fit(signals.genes[at], signals.factors, observed, own, stated_rate, polymerase)
        for at, observed, own in zip(usable.tolist(), fractions, rates, strict=True)
    }
    genes = tuple(fitted.get(at) or _unfitted_gene(signals, at) for at in range(len(totals)))
    cautions = _cautions(genes)
    for caution in cautions:
        warn(caution)
    return DwellTimeFit(
        factors=signals.factors,
        genes=genes,
        elongation_rate=stated_rate or 1.0,
        polymerase=bool(polymerase),
        penalty=penalty,
        source=data.path,
        assumptions=_assumptions(signals, stated_rate, polymerase),
        skipped=skipped,
        cautions=cautions,
    )


def _gene_fit(
    name: str,
    factors: tuple[str, ...],
    observed: np.ndarray,
    rates: np.ndarray,
    stated_rate: float | None,
    polymerase: bool,
) -> GeneFit:
    """One gene's result, from its observed fractions and its rates relative to elongation."""
    elongation_rate = stated_rate or 1.0
    times = assembly.residence_times(rates)
    fitted = assembly.fractions_of(times, polymerase=polymerase)
    status, note = "fitted", ""
    if (conflict := assembly.first_conflict(observed, polymerase=polymerase)) is not None:
        status = "incompatible"
        note = (
            f"Cannot come from this chain: {factors[conflict]} has more signal than "
            f"{factors[conflict - 1]}, which must be bound first. This is the nearest chain."
        )
    elif np.abs(fitted - observed).max() > _CLOSE:
        status = "penalised"
        note = "The chain could match these signals, but a penalty prevents it."
    on, off, initiation = assembly.split_rates(rates * elongation_rate)
    steps = (*(f"{factor} binding" for factor in factors), "initiation", "elongation")
    # Rounded, so that steps that tie are not told apart by the optimiser's last digits.
    slowest = np.log(assembly.passage_times(rates)).round(2).argmax()

    def by_factor(values: np.ndarray) -> dict[str, float]:
        return dict(zip(factors, values.tolist(), strict=True))

    return GeneFit(
        name=name,
        status=status,
        note=note,
        observed=by_factor(observed),
        fitted=by_factor(fitted),
        k_on=by_factor(on),
        k_off=by_factor(off),
        initiation_rate=float(initiation),
        elongation_rate=elongation_rate,
        transcription_rate=float(elongation_rate / times.sum()),
        has_time_unit=stated_rate is not None,
        slowest_step=steps[slowest],
        weakest_recruitment="" if conflict else _weakest_recruitment(factors, observed, polymerase),
    )


def _weakest_recruitment(factors: tuple[str, ...], observed: np.ndarray, polymerase: bool) -> str:
    """The factor with the least signal relative to the one before it.

    It is empty unless at least two factors can be compared. A polymerase is left out, because its
    signal does not tell waiting at the promoter from elongating.
    """
    held = observed[:-1] if polymerase else observed
    shares = {
        factor: own / before
        for factor, before, own in zip(factors[1:], held, held[1:], strict=False)
        if before > 0
    }
    return min(shares, key=shares.__getitem__) if len(shares) > 1 else ""


def _unfitted_gene(signals: Signals, at: int) -> GeneFit:
    if at in signals.faults:
        return GeneFit(name=signals.genes[at], status="bad value", note=signals.faults[at])
    return GeneFit(name=signals.genes[at], status="no signal", note="Every signal is 0.")


def _cautions(genes: tuple[GeneFit, ...]) -> tuple[str, ...]:
    meanings = {
        "incompatible": (
            "have signals that cannot come from this chain, because a factor has more signal than "
            "one that must bind before it. Check the order of the columns and their scales"
        ),
        "no signal": "have no signal and were not fitted",
    }
    cautions = []
    for status, meaning in meanings.items():
        if names := [gene.name for gene in genes if gene.status == status]:
            cautions.append(f"{len(names)} of {len(genes)} genes, such as {names[0]}, {meaning}.")
    return tuple(cautions)


def _assumptions(signals: Signals, rate: float | None, polymerase: bool) -> tuple[str, ...]:
    last = signals.factors[-1]
    return (
        f"The factors bind in the order {', '.join(signals.factors)}; {option('factors')} sets it.",
        f"{last} is the polymerase, so its signal includes elongation. If it is not, use "
        f"{option('polymerase', False)}."
        if polymerase
        else f"No factor, not even {last}, gives a signal during elongation.",
        *signals.assumptions,
        "Fractions carry no time scale, so all rates are in units of the elongation rate. Give "
        f"that with {option('elongation_rate')}."
        if rate is None
        else f"The elongation rate is {rate:g}. Every other rate is proportional to it.",
    )
