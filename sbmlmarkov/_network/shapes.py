"""The shape of a formula: what is left when its ids and constants are taken out.

A genome-scale model writes a handful of shapes for thousands of genes, so detection, code and
derivatives are each worked out once for a shape.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

# Each distinct node, operands first, as its description and the places of its operands.
Shape = tuple[tuple[Any, tuple[int, ...]], ...]
Node = TypeVar("Node", bound=Hashable)


def shape_of(
    root: Node, describe: Callable[[Node], tuple[Hashable, Iterable[Node]]]
) -> tuple[Shape, list[Node]]:
    """The shape of the formula `root`, and the node at each of the shape's places.

    `describe` gives what matters of a node, and those of its operands that are to be looked into.
    """
    places: dict[Node, int] = {}
    shape = []

    def place(node: Node) -> int:
        if node not in places:
            description, operands = describe(node)
            shape.append((description, tuple(map(place, operands))))
            places[node] = len(places)
        return places[node]

    place(root)
    return tuple(shape), list(places)
