"""The graph of genes and their regulators."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._conversion.conversion import Conversion
from .._conversion.promoter import Promoter
from .._network.expressions import identifiers
from .._support.graphs import layers

if TYPE_CHECKING:
    import networkx


def regulatory_graph(conversion: Conversion) -> "networkx.DiGraph":
    """A graph with edges from regulators to genes, and from genes to the regulators they make."""
    import networkx

    graph = networkx.DiGraph(name=conversion.source.id)
    for gene, made in regulators_made(conversion, conversion.promoters).items():
        graph.add_edges_from(((gene, name) for name in made if name != gene), effect="makes")
    for promoter in conversion.promoters:
        for name, effect in promoter.regulators.items():
            graph.add_edge(name, promoter.id, effect=effect)
    networkx.set_node_attributes(graph, "regulator", "kind")
    for promoter in conversion.promoters:
        graph.add_node(promoter.id, kind="gene", logic=promoter.logic)
    return graph


def regulators_made(conversion: Conversion, promoters: Sequence[Promoter]) -> dict[str, list[str]]:
    """For each promoter, the regulators that its products lead to in the fewest steps."""
    regulators = {name for promoter in promoters for name in promoter.regulators}
    links = _production_links(conversion)

    def nearest(products: Sequence[str]) -> list[str]:
        for layer in layers(products, lambda name: links.get(name, ())):
            if found := [name for name in layer if name in regulators]:
                return found
        return []

    return {promoter.id: nearest(promoter.products) for promoter in promoters}


def _production_links(conversion: Conversion) -> dict[str, list[str]]:
    """Map each id to the variables that it helps to make, other than through a promoter."""
    source, links = conversion.source, dict[str, list[str]]()
    regulated = {name for promoter in conversion.promoters for name in promoter.sources}
    rules = (*source.assignment_rules, *source.rate_rules)
    laws = [(rule.expression, [rule.variable]) for rule in rules if rule.variable not in regulated]
    for reaction in source.reactions:
        if reaction.id not in regulated:
            changes = source.changes(reaction).items()
            made = [name for name, by in changes if reaction.reversible or not by.is_negative]
            laws.append((reaction.rate, made))
    for law, made in laws:
        for name in identifiers(law) if made else ():
            links.setdefault(name, []).extend(made)
    return links
