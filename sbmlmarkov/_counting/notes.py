"""Sentences for the user that list the ids to which they apply."""

from collections.abc import Collection, Mapping

from .._support.errors import listing


def notes_on(sentences: Mapping[str, Collection[str]]) -> list[str]:
    """Each sentence with its ids listed in place of `{}`. One that has no ids is left out."""
    return [text.format(listing(ids)) for text, ids in sentences.items() if ids]
