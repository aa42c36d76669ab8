"""Following links. Importing networkx would take longer than a small conversion."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def layers(
    starts: Iterable[Node], following: Callable[[Node], Iterable[Node]]
) -> Iterator[list[Node]]:
    """Yield the starts, then the new nodes that `following` leads to from them, and so on."""
    layer, seen = list(dict.fromkeys(starts)), set[Node]()
    while layer:
        yield layer
        seen.update(layer)
        found = dict.fromkeys(other for node in layer for other in following(node))
        layer = [node for node in found if node not in seen]


def reachable(starts: Iterable[Node], following: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and all nodes that `following` leads to from them, in breadth-first order."""
    return [node for layer in layers(starts, following) for node in layer]
