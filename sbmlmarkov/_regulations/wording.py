"""Pieces of the sentences that say how the tables were read."""

from collections.abc import Iterable

from .._support.display import in_terminal, option
from .._support.errors import listing
from .records import StatedEdge

_EXAMPLES = 3


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def share(count: int, total: int, noun: str) -> str:
    """Such as "3 of 20 genes", or "all 20 genes"."""
    if count < total:
        return f"{count:,} of {counted(total, noun)}"
    return f"the only {noun}" if total == 1 else f"all {counted(total, noun)}"


def examples(names: Iterable[str]) -> str:
    return listing(map(repr, names), _EXAMPLES)


def edge_examples(edges: Iterable[StatedEdge]) -> str:
    return listing((f"{edge.regulator!r} on {edge.target!r}" for edge in edges), _EXAMPLES)


def column_option(role: str, column: int | str | None) -> str:
    """The option that gives a role to a column, or to none, as the reader would type it."""
    if in_terminal.get():
        return option("columns", f"{role}={'none' if column is None else column}")
    return option("columns", {role: column})
