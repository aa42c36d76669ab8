"""Deciding each promoter's states and transitions, from its regulation and its settings."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace

from sympy import Expr

from ..._counting.sizes import Sizes
from ..._counting.sizing.copies import GeneCount, gene_counts
from ..._counting.sizing.not_molecules import NEGATIVE
from ..._counting.sizing.stated_size import stated_size
from ..._detection.regulation import (
    MOST_JOINT_REACTIONS,
    MOST_STATES,
    Regulation,
    Regulator,
    Skipped,
    joint_reaction_count,
)
from ..._detection.thresholds import Range, thresholds_of
from ..._network.expressions import evaluator
from ..._network.firings import jumping_species
from ..._network.network import Parameter
from ..options.records import PromoterSettings, settings_error
from ..selection import Selection
from .architectures import ArchitectureBuilder, PromoterConstants
from .calibration import calibrated_subchains, without_empty_states
from .lattice import Thresholds
from .subchain import (
    ActivityTable,
    JointState,
    Subchain,
    UnconvertibleError,
    activities_of,
    check_state_count,
    tables_of,
)
from .switching_rate import SwitchingRate, switching_rates


@dataclass(frozen=True, slots=True)
class Design:
    """A promoter's states and transitions before they have ids.

    An output's `groups` index `subchains`, and a state of the promoter is one state of each.
    A compact design keeps the subchains apart, and has `tables` in place of `activities`.
    """

    original: Regulation  # as detection found it
    regulation: Regulation  # with the user's architecture, if there is one
    settings: PromoterSettings
    scheme: str
    subchains: tuple[Subchain, ...]
    parameters: tuple[Parameter, ...]
    switching: SwitchingRate
    ranges: dict[Regulator, Range]  # where each regulator matters
    copies: int
    gene_count: GeneCount | None  # the factor of its law from which the copies were read
    activities: tuple[dict[JointState, Expr], ...]  # of each output, by joint state
    tables: tuple[tuple[ActivityTable, ...], ...]  # of each output

    @property
    def is_compact(self) -> bool:
        return bool(self.tables)

    @property
    def valid_ranges(self) -> dict[Regulator, Range]:
        """For each regulator that has one, the range outside which the curve may be off."""
        ranges: dict[Regulator, Range] = {}
        for subchain in self.subchains:
            for regulator, (low, high) in subchain.valid_ranges.items():
                other = ranges.get(regulator, (low, high))
                ranges[regulator] = max(low, other[0]), min(high, other[1])
        return ranges


def design_promoters(selection: Selection, sizes: Sizes) -> tuple[list[Design], list[Skipped]]:
    """Design each gene's chain. One that cannot be built is skipped, unless it has settings."""
    designer, refused = _Designer(selection, sizes), dict[str, Skipped]()

    def each(genes: Iterable[Regulation], build: Callable[[Regulation], Design]) -> list[Design]:
        built = []
        for gene in genes:
            try:
                built.append(build(gene))
            except UnconvertibleError as error:
                if selection.settings[gene.id] != PromoterSettings():
                    raise settings_error(gene.id, str(error)) from None
                refused[gene.id] = Skipped(gene.producers, str(error), can_force=False)
        return built

    # How many states a ladder takes is known only once it is built.
    drafts = {d.original.id: d for d in each(selection.model.regulations, designer.draft)}
    compact = _compact_ids(drafts.values(), selection.options.wants_compact)
    originals = (draft.original for draft in drafts.values())
    designs = each(originals, lambda gene: designer.finish(drafts[gene.id], gene.id in compact))
    return designs, [refused[gene.id] for gene in selection.model.regulations if gene.id in refused]


def _compact_ids(drafts: Collection[Design], wanted: bool | None) -> set[str]:
    """The promoters whose subchains stay apart: those with too many states, or all that can."""
    sizes = {d.original.id: [len(subchain.states) for subchain in d.subchains] for d in drafts}
    if wanted is None:
        wanted = sum(map(joint_reaction_count, sizes.values())) > MOST_JOINT_REACTIONS
    # Counts by state would not tell which states of several chains are on the same gene copy.
    able = (d for d in drafts if len(d.subchains) > 1 and d.copies == 1 and not d.settings.chain)
    ids = (draft.original.id for draft in able)
    return {name for name in ids if wanted or math.prod(sizes[name]) > MOST_STATES}


class _Designer:
    """Designs promoters one at a time, and keeps the ids of their parameters distinct."""

    def __init__(self, selection: Selection, sizes: Sizes) -> None:
        model, network = selection.model, selection.model.network
        self._selection, self._sizes = selection, sizes
        self._constants = PromoterConstants(sizes.added_to(network), model.valuation.initial)
        self._evaluate, self._in_pilot = self._constants.evaluate, evaluator(model.pilot.values)
        self._rates, self._counts = switching_rates(selection), gene_counts(model)
        self._stated = (
            stated_size(network, jumping_species(network), model.pilot) if self._counts else None
        )

    def finish(self, draft: Design, is_compact: bool) -> Design:
        """The draft with its activities."""
        if is_compact and (draft.original.gated or draft.settings.sets_gate):
            self._constants.release(draft.parameters)
            draft = self.draft(draft.original.gated or draft.original, compact=True)
        outputs, subchains, evaluate = draft.regulation.outputs, draft.subchains, self._evaluate
        if is_compact:
            return replace(draft, tables=tuple(tables_of(o, subchains, evaluate) for o in outputs))
        states = math.prod(len(subchain.states) for subchain in subchains)
        if states > MOST_STATES and len(subchains) > 1 and draft.copies > 1:
            raise UnconvertibleError(
                f"Its {draft.copies} gene copies would need one chain of {states:,} states, and "
                f"the limit is {MOST_STATES}. Give it copies = 1 in a config."
            )
        check_state_count(states)
        return replace(
            draft, activities=tuple(activities_of(o, subchains, evaluate) for o in outputs)
        )

    def draft(self, original: Regulation, *, compact: bool = False) -> Design:
        """A design without activities."""
        settings, options = self._selection.settings[original.id], self._selection.options
        count = None if settings.copies or settings.chain else self._counts.get(original.id)
        copies = count.copies(self._stated) if count else settings.copies or 1
        # No ladder can bind a negative level, but one binding at an even power of it is exact.
        is_signed = NEGATIVE in map(self._sizes.continuous.get, original.effects)
        default = "concerted" if is_signed and not settings.chain else options.scheme
        scheme, network = settings.scheme or default, self._selection.model.network
        builder = ArchitectureBuilder(original.id, settings, network, self._constants)
        switching = self._rates[original.id]
        regulation = without_empty_states(original, self._evaluate)
        unchanged = thresholds = self._thresholds(regulation)
        subchains: list[Subchain] = []
        if settings.chain:
            regulation, subchain = builder.with_explicit_chain(
                regulation, settings.chain, copies, self._sizes
            )
            subchains.append(subchain)
        elif settings.sets_gate:
            merged = {regulator: level for group in unchanged for regulator, level in group.items()}
            regulation = builder.with_gate(regulation, merged, compact)
            thresholds = self._thresholds(regulation)

        if regulation.groups:
            rate = builder.add_parameter("switching_rate", switching.rate, "switching rate")
            switching = replace(switching, parameter=rate.name)
            subchains += calibrated_subchains(
                regulation, thresholds, rate, self._evaluate, scheme, options.tolerance
            )
        if settings.chromatin:
            regulation, subchain = builder.with_chromatin(regulation, subchains, settings.chromatin)
            subchains.append(subchain)
        if all(len(subchain.states) == 1 for subchain in subchains):
            raise UnconvertibleError(
                "Its regulators have no effect at the model's parameter values. Change those first."
            )

        ranges: dict[Regulator, Range] = {}
        for group in (*unchanged, *thresholds):
            for regulator, threshold in group.items():
                (low, high), other = threshold.range, ranges.get(regulator, threshold.range)
                ranges[regulator] = min(low, other[0]), max(high, other[1])
        return Design(
            original=original,
            regulation=regulation,
            settings=settings,
            scheme=scheme,
            subchains=tuple(subchains),
            parameters=tuple(builder.parameters),
            switching=switching,
            gene_count=count,
            ranges=ranges,
            copies=copies,
            activities=(),
            tables=(),
        )

    def _thresholds(self, regulation: Regulation) -> list[Thresholds]:
        return [thresholds_of(group, self._evaluate, self._in_pilot) for group in regulation.groups]
