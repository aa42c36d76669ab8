"""What the user can decide, as records that check themselves."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..._network.names import Names
from ..._support import checks
from ..._support.display import option
from ..._support.errors import SbmlMarkovError, listing, suggestion
from ..._support.graphs import reachable
from ..._support.numbers import non_negative, positive, whole, wrong

SCHEMES = ("elementary", "concerted")
GATES = ("AND", "OR", "AND-NOT")
STATIONARY = "stationary"
DEFAULT_SEPARATION = 10.0


@dataclass(frozen=True, kw_only=True)
class Binding:
    """How one regulator binds. Without `sites` it follows a calibrated Hill curve."""

    sites: int | None = None
    cooperativity: float = 1.0  # q: binding is this much faster once any site is bound
    dissociation_constant: float | None = None  # by default, the source's threshold
    effect: str | None = None  # "activates" or "represses"; by default, as in the source
    activity: str = "threshold"  # or "proportional" to the occupancy
    threshold: int = 1  # how many bound sites have the effect
    binds_to: str | None = None  # the activator that this co-repressor caps

    def __post_init__(self) -> None:
        checks.apply(self, whole, "sites", "threshold")
        checks.apply(self, positive, "cooperativity", "dissociation_constant")
        checks.apply(self, checks.one_of("activates", "represses"), "effect")
        checks.apply(self, checks.one_of("threshold", "proportional"), "activity")
        checks.apply(self, checks.name, "binds_to")
        shape = (self.cooperativity, self.activity, self.threshold)
        if self.binds_to and (self.sites or self.effect == "activates" or shape != _DEFAULT_SHAPE):
            raise SbmlMarkovError(
                "A co-repressor has one site on each bound activator and always represses. "
                "Beside binds_to, give only dissociation_constant.",
                element="binds_to",
            )
        if self.sites is None and shape != _DEFAULT_SHAPE:
            raise SbmlMarkovError(
                "cooperativity, activity and threshold need sites. Add it.", element="sites"
            )
        if self.activity == "proportional" and self.threshold != 1:
            raise SbmlMarkovError(
                "A proportional activity has no threshold. Remove one of them.", element="threshold"
            )
        if self.threshold > (self.sites or 1):
            raise SbmlMarkovError(
                f"threshold is {self.threshold}, but there are only {self.sites} sites. Lower it.",
                element="threshold",
            )


_DEFAULT_SHAPE = (1.0, "threshold", 1)


def settings_error(promoter: str, message: str) -> SbmlMarkovError:
    """An error in the settings of one promoter, headed by their key in a config."""
    return SbmlMarkovError(f"promoters.{promoter}: {message}", element=promoter)


def _burst_size_conflict(other: str) -> SbmlMarkovError:
    both = f"{option('burst_size')} and {option(other)}"
    return SbmlMarkovError(
        f"Both {both} set how fast a promoter switches. Keep one.", element=other
    )


@dataclass(frozen=True, kw_only=True)
class Chromatin:
    """An open and a closed state on top of the promoter. Nothing is transcribed while closed."""

    opening_rate: float
    closing_rate: float

    def __post_init__(self) -> None:
        checks.apply(self, positive, "opening_rate", "closing_rate")


@dataclass(frozen=True, kw_only=True)
class TransitionSettings:
    """One transition of an `ExplicitChain`, between two states given by name."""

    source: str
    target: str
    rate: float
    transcribes: bool = False  # each firing makes the gene's products once

    def __post_init__(self) -> None:
        checks.apply(self, checks.name, "source", "target")
        checks.apply(self, positive, "rate")
        checks.apply(self, checks.boolean, "transcribes")
        if self.source == self.target:
            raise SbmlMarkovError(f"A transition leads from {self.source!r} to itself. Remove it.")


@dataclass(frozen=True, kw_only=True)
class ExplicitChain:
    """A promoter given state by state, with constant rates."""

    states: tuple[str, ...]
    transitions: tuple[TransitionSettings, ...]
    active: tuple[str, ...] = ()  # states that transcribe at the source's highest rate
    transcription: Mapping[str, float] = field(default_factory=dict)  # molecules per time, by state

    def __post_init__(self) -> None:
        checks.apply(self, checks.names, "states", "active")
        checks.apply(self, checks.list_of(checks.record(TransitionSettings)), "transitions")
        checks.apply(self, checks.table_of(non_negative), "transcription")
        if not 2 <= len(set(self.states)) == len(self.states):
            raise SbmlMarkovError(
                "states must list two or more names, each of them once.", element="states"
            )
        forward = [(transition.source, transition.target) for transition in self.transitions]
        for name in itertools.chain(*forward, self.active, self.transcription):
            if name not in self.states:
                hint = suggestion(name, self.states) or " Add it to states."
                raise SbmlMarkovError(f"The chain has no state {name!r}.{hint}", element=name)
        if both := [name for name in self.active if name in self.transcription]:
            raise SbmlMarkovError(f"{listing(both)} is in both active and transcription. Keep one.")
        if not (self.active or self.transcription or any(t.transcribes for t in self.transitions)):
            raise SbmlMarkovError(
                "Nothing in the chain transcribes. Give active, transcription, or a transition "
                "with transcribes = true."
            )
        for links in (forward, [(target, origin) for origin, target in forward]):
            if cut_off := _unreached(self.states, links):
                raise SbmlMarkovError(
                    f"The chain cannot go both ways between {self.states[0]} and "
                    f"{listing(cut_off)}. Add the missing transitions."
                )


@dataclass(frozen=True, kw_only=True)
class PromoterSettings:
    """Choices for one promoter. None leaves a choice to the model-wide options."""

    convert: bool | None = None
    scheme: str | None = None
    switching_rate: float | None = None
    burst_size: float | None = None
    abundance: float | None = None  # the mean number of molecules of its product
    copies: int | None = None  # by default as the law says, or else one
    sequestration: bool = False
    initial_state: str = STATIONARY
    regulators: Mapping[str, Binding] = field(default_factory=dict)
    logic: str | None = None
    truth_table: Mapping[str, float] = field(default_factory=dict)
    chromatin: Chromatin | None = None
    chain: ExplicitChain | None = None

    def __post_init__(self) -> None:
        checks.apply(self, checks.boolean, "convert", "sequestration")
        checks.apply(self, checks.one_of(*SCHEMES), "scheme")
        checks.apply(self, positive, "switching_rate", "burst_size", "abundance")
        checks.apply(self, whole, "copies")
        checks.apply(self, checks.name, "initial_state")
        checks.apply(self, checks.table_of(checks.record(Binding)), "regulators")
        checks.apply(self, checks.one_of(*GATES), "logic")
        checks.apply(self, checks.table_of(non_negative), "truth_table")
        checks.apply(self, checks.record(Chromatin), "chromatin")
        checks.apply(self, checks.record(ExplicitChain), "chain")
        if self.logic and self.truth_table:
            raise SbmlMarkovError("There is both a logic and a truth_table. Keep one.")
        if self.burst_size and self.switching_rate:
            raise _burst_size_conflict("switching_rate")
        if self.burst_size and self.chromatin:
            raise SbmlMarkovError(
                "The rates of chromatin set the bursts, so burst_size cannot. Keep one of them.",
                element="burst_size",
            )
        binding = self.sets_gate or self.sequestration or self.scheme or self.switching_rate
        if self.chain and (binding or self.burst_size):
            raise SbmlMarkovError(
                "A chain states all of its own rates. Beside it, give only copies, abundance, "
                "initial_state and chromatin."
            )

    @property
    def sets_gate(self) -> bool:
        """Whether the user chose the regulators' sites, or the logic that combines them."""
        return bool(self.regulators or self.logic or self.truth_table)

    @property
    def has_architecture(self) -> bool:
        """Whether the promoter follows the user's description and not the source's curve."""
        return bool(self.sets_gate or self.chromatin or self.chain)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The choices for a whole conversion. Nested settings may be given as plain mappings."""

    separation: float | None = None
    switching_rate: float | None = None
    burst_size: float | None = None
    system_size: float | None = None
    abundance: Mapping[str, float] = field(default_factory=dict)  # mean molecules, by id
    scheme: str = "elementary"
    tolerance: float = 0.01
    expand_enzymes: bool = False
    require_mass_action: bool = False
    compact: bool | None = None  # by default only where joint states would be too many
    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    promoters: Mapping[str, PromoterSettings] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks.apply(self, positive, "separation", "switching_rate", "system_size", "tolerance")
        checks.apply(self, positive, "burst_size")
        checks.apply(self, checks.table_of(positive), "abundance")
        if self.burst_size and (self.separation or self.switching_rate):
            raise _burst_size_conflict("separation" if self.separation else "switching_rate")
        checks.apply(self, checks.one_of(*SCHEMES), "scheme")
        checks.apply(self, checks.boolean, "expand_enzymes", "require_mass_action", "compact")
        checks.apply(self, checks.names, "only", "skip")
        checks.apply(self, checks.table_of(checks.record(PromoterSettings)), "promoters")
        if not 1e-6 <= self.tolerance < 1:
            expected = "a fraction from 1e-6 to below 1, such as 0.01"
            raise wrong("tolerance", self.tolerance, expected)

    @property
    def wants_compact(self) -> bool | None:
        """`compact`, which by default gives way to mass action."""
        return False if self.compact is None and self.require_mass_action else self.compact

    def with_ids(self, names: Names) -> "Options":
        """These options, with the id put in wherever the user gave an element's name."""
        return replace(
            self,
            only=tuple(map(names.id_of, self.only)),
            skip=tuple(map(names.id_of, self.skip)),
            abundance=names.by_id(self.abundance),
            promoters=names.by_id(self.promoters),
        )


def _unreached(states: tuple[str, ...], links: list[tuple[str, str]]) -> list[str]:
    """The states to which no path of (origin, target) links leads from the first."""
    reached = reachable(states[:1], lambda state: (end for start, end in links if start == state))
    return [state for state in states if state not in reached]
