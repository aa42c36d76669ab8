"""Following links. Importing networkx would take longer than a small conversion."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], following: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and all nodes that `following` leads to from them, in breadth-first order."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        fresh = [other for other in dict.fromkeys(following(node)) if other not in seen]
        seen.update(fresh)
        found += fresh
    return found
