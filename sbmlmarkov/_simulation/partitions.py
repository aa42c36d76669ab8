"""Each stochastic method as a split of the reactions into jumps and flow."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from .._errors import SbmlMarkovError, listing, suggestion
from .._kernels.program import Partition
from .._network.network import Network
from .settings import ADAPTIVE, Settings
from .subject import Subject
from .traffic import Traffic

LOW_COPY = 100  # molecules, on average
_SWITCHES_IN_A_STEP = 0.03
_MEMORY_IN_A_STEP = 0.3
_TURNOVER_IN_A_KICK = 0.02


@dataclass(frozen=True)
class Split:
    partition: Partition
    dt: float = np.inf  # between ticks; 0 to adapt
    notes: tuple[str, ...] = ()
    is_stiff: bool = False  # whether the flow is known to be, before any run finds out


def split_for(subject: Subject, settings: Settings, values: Mapping[str, float]) -> Split:
    if settings.method in ("ssa", "hybrid"):
        return Split(exact_partition(subject, settings.method))
    switching = promoter_reactions(subject)
    if settings.method == "multiscale":
        return _multiscale(subject, settings, switching)
    if settings.dt == ADAPTIVE:
        return Split(Partition(switching, is_stepped=True, adapts=True), 0.0)
    dt = float(settings.dt or default_dt(subject, values))
    note = f"Promoters are drawn every {dt:.3g} time units (dt)."
    return Split(Partition(switching, is_stepped=True), dt, (note,))


def exact_partition(subject: Subject, method: str) -> Partition:
    """That of `ssa` or of `hybrid`, which take no settings."""
    every = frozenset(reaction.id for reaction in subject.network.reactions)
    return Partition(every if method == "ssa" else promoter_reactions(subject))


def promoter_reactions(subject: Subject) -> frozenset[str]:
    return frozenset(name for states in subject.promoters.values() for name in states.transitions)


def default_dt(subject: Subject, values: Mapping[str, float]) -> float:
    promoters = subject.conversion.promoters if subject.conversion else ()
    rates = [
        values[p.switching_rate_id] if p.switching_rate_id else -p.rate_matrix().min()
        for p in promoters
    ]
    # A paced ladder may end a burst far faster than its switching rate says.
    shares = [min(_SWITCHES_IN_A_STEP, _MEMORY_IN_A_STEP * p._memory) for p in promoters]
    return min((share / r for share, r in zip(shares, rates, strict=True) if r), default=np.inf)


def _multiscale(subject: Subject, settings: Settings, switching: frozenset[str]) -> Split:
    assert subject.pilot is not None
    traffic = Traffic(subject.network, subject.pilot_counts, switching)
    horizon = subject.pilot.horizon
    fast = traffic.fast_pairs(horizon)
    if settings.discrete is None:
        discrete, notes = _low_copy(traffic, fast)
    else:
        discrete, notes = _chosen(settings.discrete, traffic, subject.network), []
    jumping = traffic.jumping(discrete)
    flowing = [name for name in traffic.count if name not in discrete]
    notes[:0] = [
        f"Discrete species: {listing(n for n in traffic.count if n in discrete) or 'none'}. "
        f"Continuous species: {listing(flowing) or 'none'}."
    ]
    noisy = traffic.changes.keys() - jumping - fast if settings.langevin else set()
    if not noisy:
        return Split(Partition(switching | jumping), notes=tuple(notes))
    turnover = max(traffic.fastest_turnover(noisy), 10 / horizon)
    dt = float(settings.dt or _TURNOVER_IN_A_KICK / turnover)
    notes.append(f"Langevin noise is added every {dt:.3g} time units (dt), except to fast pairs.")
    return Split(Partition(switching | jumping, noisy=frozenset(noisy)), dt, tuple(notes))


def _low_copy(traffic: Traffic, fast: set[str]) -> tuple[set[str], list[str]]:
    scarce = {name for name, count in traffic.count.items() if count < LOW_COPY}
    blurred = scarce & {species for name in fast for species in traffic.changes[name]}
    # A jump cannot take a whole molecule from a flow that holds a fraction of one.
    while fresh := {
        species
        for own in traffic.changes.values()
        if any(by < 0 and name in blurred for name, by in own.items())
        for species in own
        if species in scarce - blurred
    }:
        blurred |= fresh
    note = (
        f"{listing(sorted(blurred))} flow though they are scarce, because fast reversible "
        "reactions change them."
    )
    return scarce - blurred, [note] if blurred else []


def _chosen(names: Collection[str], traffic: Traffic, network: Network) -> set[str]:
    for name in names:
        if name not in traffic.count:
            cause = (
                "no reaction changes it" if name in network.quantities else "there is no such id"
            )
            raise SbmlMarkovError(
                f"{name!r} cannot be discrete: {cause}."
                + (suggestion(name, traffic.count) or f" Choose among {listing(traffic.count)}.")
            )
    return set(names)
