"""networkx graphs as tables."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..._support.errors import SbmlMarkovError
from .headings import meaning_of


def is_graph(data: Any) -> bool:
    return all(hasattr(data, name) for name in ("is_directed", "edges", "nodes"))


def graph_rows(graph: Any) -> list[dict[Any, Any]]:
    if not graph.is_directed():
        raise SbmlMarkovError(
            "The graph is undirected, so it does not say which gene regulates which. Give a "
            "networkx DiGraph, or graph.to_directed() if each pair regulates both ways.",
            element="regulations",
        )
    if not graph.number_of_edges():
        raise SbmlMarkovError(
            "The graph has no edges. Add one from each regulator to its target.",
            element="regulations",
        )
    return edge_rows(graph.edges(data=True))


def are_edges_with_data(rows: Any) -> bool:
    """Whether these are rows as `graph.edges(data=True)` gives them."""
    return bool(rows) and all(
        isinstance(row, tuple | list) and len(row) == 3 and isinstance(row[2], Mapping)
        for row in rows
    )


def edge_rows(edges: Iterable[tuple[Any, Any, Mapping[Any, Any]]]) -> list[dict[Any, Any]]:
    """A row for each edge. Its ends are the regulator and the target, whatever its attributes."""
    return [
        {"regulator": regulator, "target": target}
        | {key: value for key, value in data.items() if not _names_an_end(key)}
        for regulator, target, data in edges
    ]


def _names_an_end(key: Any) -> bool:
    return (meaning_of(str(key)) or ("",))[0] in ("regulator", "target")
