"""The sources of noise in a converted model, as groups of its reactions."""

from .._network.expressions import identifiers
from .methods.partitions import promoter_reactions
from .problem import Problem


def reaction_groups(problem: Problem) -> dict[str, frozenset[str]]:
    """Sort the reactions into promoter, transcription, translation, decay and any others."""
    assert problem.conversion is not None
    network, kinds = problem.network, problem.conversion.reaction_kinds
    changed = {r.id: set(network.changes(r)) for r in network.reactions}
    moving = set().union(*changed.values())
    reads = {r.id: moving.intersection(identifiers(r.rate)) for r in network.reactions}
    switching = promoter_reactions(problem)

    def of_kind(*wanted: str) -> set[str]:
        return {name for name, kind in kinds.items() if kind in wanted}

    def made_by(reactions: set[str]) -> set[str]:
        return {species for name in reactions for species in changed[name]}

    makers = of_kind("production")
    # A leak and a constitutive gene read nothing that changes.
    transcription = of_kind("synthesis") | {name for name in makers if not reads[name]}
    transcripts = made_by(transcription)
    transcription |= {name for name in makers if changed[name] <= transcripts}
    translation = {name for name in makers if reads[name] & transcripts} - transcription
    expressed = transcripts | made_by(translation)
    losses = of_kind("degradation", "removal")
    decay = {name for name in losses if changed[name] and changed[name] <= expressed}
    groups = {
        "promoter": switching,
        "transcription": transcription - switching,
        "translation": translation,
        "decay": decay,
        "other reactions": kinds.keys() - switching - transcription - translation - decay,
    }
    return {title: frozenset(reactions) for title, reactions in groups.items() if reactions}
