"""Matching the user's choices to the promoters that detection finds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from .._counting.placeholders import hold_placeholders
from .._counting.reactions.signs import Signs
from .._detection.find import find_regulation
from .._detection.regulated_model import RegulatedModel
from .._detection.regulation import Detection, Output, Regulation, Skipped
from .._equations.pilot import Pilot, run_pilot
from .._network.network import Network, claim_id
from .._network.operators import ONE
from .._support.errors import SbmlMarkovError, listing, suggestion
from .options.records import Options, PromoterSettings, settings_error


@dataclass(frozen=True, eq=False)
class Selection:
    """The genes to convert, with what the user chose for them."""

    model: RegulatedModel
    options: Options  # with ids in place of names
    settings: Mapping[str, PromoterSettings]  # by the id of each gene
    skipped: tuple[Skipped, ...]

    @cached_property
    def abundance(self) -> dict[str, float]:
        """The mean counts that the user set, by id. A model-wide one wins over a promoter's."""
        abundance = dict(self.options.abundance)
        for gene in self.model.regulations:
            if count := self.settings[gene.id].abundance:
                abundance.setdefault(gene.main_product, count)
        for gene in self.model.regulations:
            chain = self.settings[gene.id].chain
            for name in filter(abundance.get, gene.products if chain and not chain.active else ()):
                raise SbmlMarkovError(
                    f"The abundance of {name!r} cannot be set: the chain of {gene.id} states its "
                    "rates in molecules. Change those.",
                    element=name,
                )
        return abundance

    @property
    def needs_counts(self) -> bool:
        """Whether the user wants mass action, or promoters that take or make single molecules."""
        moves_molecules = any(own.sequestration or own.chain for own in self.settings.values())
        return self.options.require_mass_action or self.options.expand_enzymes or moves_molecules


def select_genes(network: Network, given: Options, pilot: Pilot | None = None) -> Selection:
    """Detect the genes, apply `only` and `skip`, and match each promoter's settings to its gene."""
    options = given.with_ids(network.names)
    chosen, pilot = options.promoters, pilot or run_pilot(network)
    only, skip = list(options.only), list(options.skip)
    skip += [name for name, settings in chosen.items() if settings.convert is False]
    enabled = {name: settings for name, settings in chosen.items() if settings.convert is not False}
    unregulated: dict[str, Regulation] = {}
    if any(settings.has_architecture for settings in enabled.values()):
        unregulated = _unregulated_genes(network, enabled, pilot)
        for gene in unregulated.values():
            only = [name for name in only if name not in _ids_of(gene)]
    force = [
        name for name, settings in enabled.items() if settings.convert and name not in unregulated
    ]
    if options.only and not only and not force:
        findings = Detection((), ())
    else:
        wanted = only or (force if options.only else [])
        findings = find_regulation(
            network, only=wanted, skip=skip, force=force, compact=options.wants_compact
        )

    used = {regulation.id for regulation in findings.promoters}
    settings_by_id: dict[str, PromoterSettings] = {}
    added = []
    for name, gene in unregulated.items():
        names = _ids_of(gene)
        if names.isdisjoint(skip) and not (options.only and names.isdisjoint(options.only)):
            added.append(replace(gene, id=claim_id(gene.id, used)))
            settings_by_id[added[-1].id] = enabled[name]
    by_name: dict[str, list[Regulation]] = {}
    for regulation in findings.promoters:
        for name in _ids_of(regulation):
            by_name.setdefault(name, []).append(regulation)
    for name, settings in enabled.items():
        if name not in unregulated:
            for regulation in _promoter_named(name, by_name, findings, network, options):
                if settings_by_id.setdefault(regulation.id, settings) is not settings:
                    raise SbmlMarkovError(
                        f"There are two sets of settings for the promoter {regulation.id}, one of "
                        f"them under {name!r}. Put them under one id.",
                        element=regulation.id,
                    )
    replaced = {producer for gene in added for producer in gene.producers}
    skipped = tuple(entry for entry in findings.skipped if replaced.isdisjoint(entry.sources))
    model = hold_placeholders(RegulatedModel(network, (*findings.promoters, *added), pilot))
    unset = dict.fromkeys((gene.id for gene in model.regulations), PromoterSettings())
    return Selection(model, options, unset | settings_by_id, skipped)


def _ids_of(regulation: Regulation) -> set[str]:
    """The ids by which a user may refer to this gene's promoter."""
    return {regulation.id, *regulation.producers, *regulation.products}


def _promoter_named(
    name: str,
    by_name: Mapping[str, list[Regulation]],
    findings: Detection,
    network: Network,
    options: Options,
) -> list[Regulation]:
    """The promoter that a config's key means, as a list that is empty if it was left out."""
    found = by_name.get(name, [])
    if exact := [regulation for regulation in found if regulation.id == name]:
        return exact
    if len(found) > 1:
        ids = listing(regulation.id for regulation in found)
        raise settings_error(name, f"{name} is made by several promoters. Name one of {ids}.")
    if found:
        return found
    if (options.only or options.skip) and any(
        name in _ids_of(regulation) for regulation in find_regulation(network).promoters
    ):
        return []
    for entry in findings.skipped:
        if name in entry.sources:
            raise settings_error(name, f"it is not converted. {entry.reason}")
    if name in network.taken_ids():
        raise settings_error(
            name,
            "no promoter was found there. Add convert = true to force one, or "
            "describe one with regulators, chromatin or chain.",
        )
    hint = suggestion(name, sorted(by_name)) or suggestion(name, sorted(network.taken_ids()))
    raise settings_error(
        name, f"there is no such promoter.{hint} `sbml2markov inspect` lists the ids."
    )


def _unregulated_genes(
    network: Network, chosen: Mapping[str, PromoterSettings], pilot: Pilot
) -> dict[str, Regulation]:
    """A constitutive gene for each architecture that is set where no promoter was detected."""
    findings = find_regulation(network)
    regulated = {name for regulation in findings.promoters for name in _ids_of(regulation)}
    forcible = {name for entry in findings.skipped if entry.can_force for name in entry.sources}
    signs = Signs(network, pilot.values)
    laws = {rule.variable: rule.expression for rule in network.rate_rules}
    products = {name: [name] for name in laws}
    makers: dict[str, list[str]] = {}
    for reaction in network.reactions:
        laws[reaction.id] = reaction.rate
        changes = network.changes(reaction)
        products[reaction.id] = [n for n, change in changes.items() if not change.is_negative]
        for name in products[reaction.id]:
            makers.setdefault(name, []).append(reaction.id)

    genes: dict[str, Regulation] = {}
    for name, settings in chosen.items():
        producers = [name] if name in laws else makers.get(name, [])
        if not settings.has_architecture or name in regulated or not producers:
            continue
        if settings.convert and not forcible.isdisjoint(producers):
            continue
        if len(producers) > 1:
            remedy = f"Name the one that is its transcription: {listing(producers)}."
            raise settings_error(name, f"several reactions make {name}. {remedy}")
        gene = producers[0]
        law = laws[gene]
        parts = signs.split(law) or signs.split_relaxation(law)
        if parts is None or parts[0] == 0 or not products[gene] or gene in regulated:
            raise settings_error(
                name,
                f"{gene} has no term that only makes a product, so it cannot "
                "carry a promoter. Name the reaction that is the gene's transcription.",
            )
        regulated.add(gene)
        genes[name] = Regulation(
            id=products[gene][0],
            producers=(gene,),
            products=tuple(products[gene]),
            groups=(),
            outputs=(Output(gene, (), parts[0], {(): ONE}, parts[0]),),
            remainders={gene: -parts[1]},
            logic="constitutive",
            effects={},
            exponent_ids=frozenset(),
            evidence=(f"{gene} is given a promoter on request.",),
        )
    return genes
