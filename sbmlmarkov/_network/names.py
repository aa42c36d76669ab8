"""What is shown for an id, and which id a user means by a name."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from .._support.errors import UnknownIdError, listing

T = TypeVar("T")

_LONGEST_NAME = 60
# Ids that a tool made up: SimBiology's and other GUIDs, and COPASI's numbered kinds.
GUID = re.compile(
    r"(?:mw)?[0-9a-f]{8}(?:_?[0-9a-f]{4}){3}_?[0-9a-f]{12}"
    r"|(?<![^_])mw(?=[a-f_]*\d)[0-9a-f]{4,}(?:_[0-9a-f]+)*$",
    re.IGNORECASE,
)
_GENERATED = re.compile(
    rf".*(?:{GUID.pattern}).*|(species|reaction|parameter|compartment|event|metabolite|modelvalue|id)?_*\d+",
    re.IGNORECASE,
)
# CellDesigner's and people's numbering. Other letters are left out for the sake of p53 and k2.
_NUMBERED = re.compile(r"(s|sp|re|r|rxn|v|j|_j|x|y|c)_?\d+", re.IGNORECASE)
_WORD = r"(?P<word>\w+)"
# What a user may copy stays as it is: the value of a flag, an assignment, a quoted word, a file's
# name and a key such as `promoters.s3`.
_TO_COPY = r"--[a-z-]+ \w+|\w+=|'\w+'|\"\w+\"|(?<!\S)\S*\w\.[A-Za-z_]\w*"


class NamedElement(NamedTuple):
    """What is needed of a model's element to choose its label."""

    id: str
    name: str
    place: str = ""  # the id of a species' compartment, or of a local parameter's reaction
    is_local: bool = False
    sides: tuple[Sequence[str], ...] = ()  # the reactants and the products of a reaction


@dataclass(frozen=True)
class Names:
    """Translates between a model's ids and the labels that people see.

    An id that says nothing, such as `s3` or a GUID, gets a label from its element's name. No two
    labels are alike, so each can be typed back.
    """

    labels: Mapping[str, str] = field(default_factory=dict)  # by id
    ids: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by name
    title: str = ""  # of the model

    def label(self, identifier: str) -> str:
        """What to show for an id, or for one that was made from it, such as a promoter state's."""
        if identifier in self.ids or "_" not in identifier:
            return self.labels.get(identifier, identifier)
        stem, _, number = identifier.rpartition("_")
        if stem in self.labels and number.isdecimal():
            return f"{self.labels[stem]}_{number}"
        # Only a GUID is known for sure inside another id: s41 may be s4 with one site bound.
        for guid in self._guids:
            identifier = identifier.replace(guid, self.labels[guid])
        return identifier

    def in_text(self, text: str) -> str:
        """The text with labels for ids. Doing it twice changes nothing more."""
        if not self.labels:
            return text
        return self._tokens.sub(lambda m: self.label(m[0]) if m["word"] else m[0], text)

    def in_formula(self, formula: str) -> str:
        """The formula with labels for ids. IL-10 is bracketed, or it would read as arithmetic."""

        def operand(match: re.Match[str]) -> str:
            label = self.label(match[0])
            return label if re.fullmatch(r"\w+", label) else f"[{label}]"

        return re.sub(_WORD, operand, formula)

    def id_of(self, word: Any) -> Any:
        """The id for a label or a name. Anything else is returned as it is."""
        if not isinstance(word, str):
            return word
        stem, _, number = word.rpartition("_")
        if word not in self.ids and number.isdecimal() and stem in self.labels.values():
            return f"{self.id_of(stem)}_{number}"  # a product's second promoter
        found = self.ids.get(word, [word])
        if len(found) > 1:
            raise UnknownIdError(
                f"{word!r} is the name of {listing(map(repr, found))}. Give one of these ids.",
                element=word,
            )
        return found[0]

    def by_id(self, values: Mapping[str, T]) -> dict[str, T]:
        """The mapping with ids for keys that are names or labels."""
        found: dict[str, T] = {}
        for word, value in values.items():
            if (identifier := self.id_of(word)) in found:
                raise UnknownIdError(
                    f"{identifier!r} is given twice, once by its name. Keep one.",
                    element=identifier,
                )
            found[identifier] = value
        return found

    @cached_property
    def _guids(self) -> list[str]:
        return sorted(filter(GUID.search, self.labels), key=len, reverse=True)

    @cached_property
    def _tokens(self) -> re.Pattern[str]:
        """A pattern for the words of a text, and for the stretches that `in_text` must keep."""
        holding_ids = [
            re.escape(text) + r"(?![^\W_])"
            for text in sorted({*self.labels.values(), self.title}, key=len, reverse=True)
            if any(self.label(word) != word for word in re.findall(_WORD, text))
        ]
        return re.compile("|".join([*holding_ids, _TO_COPY, _WORD]))


def names_of(elements: Iterable[NamedElement], title: str) -> Names:
    """Choose unique labels: the name, else `name[compartment]`, else `name (id)`."""
    named = {e.id: e._replace(name=_as_one_line(e.name)) for e in elements}

    def name_or_id(identifier: str) -> str:
        element = named.get(identifier)
        return element.name if element and _is_better_named(element) else identifier

    for element in list(named.values()):
        if element.sides and GUID.search(element.id) and not _is_better_named(element):
            equation = " -> ".join(
                " + ".join(map(name_or_id, side)) or "none" for side in element.sides
            )
            named[element.id] = element._replace(name=_as_one_line(equation))
    ids: dict[str, list[str]] = {}
    for element in named.values():
        # A local `k` with a name must not be taken for the only `k`.
        if element.name and (_is_better_named(element) or not element.is_local):
            ids.setdefault(element.name, []).append(element.id)
    ids |= {identifier: [identifier] for identifier in named}  # an id goes before a name

    def with_place(element: NamedElement) -> str:
        return f"{element.name}[{name_or_id(element.place)}]" if element.place else element.name

    times = Counter(map(with_place, named.values()))
    labels = {}
    for element in filter(_is_better_named, named.values()):
        if ids[element.name] == [element.id]:
            labels[element.id] = element.name
        elif with_place(element) not in ids and times[with_place(element)] == 1:
            labels[element.id] = with_place(element)
        else:
            labels[element.id] = f"{element.name} ({element.id})"
    return Names(labels, ids | {label: [own] for own, label in labels.items()}, title)


def _is_better_named(element: NamedElement) -> bool:
    """Whether the id is generated or a mere number, and the name says more."""
    name = element.name
    if _GENERATED.fullmatch(name) or not any(map(str.isalpha, name)):
        return False
    if _GENERATED.fullmatch(element.id):
        return True
    is_in_name = element.id.casefold() in re.findall(_WORD, name.casefold())
    return bool(_NUMBERED.fullmatch(element.id)) and not (is_in_name or _NUMBERED.fullmatch(name))


def _as_one_line(name: str) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    return line if len(line) <= _LONGEST_NAME else line[: _LONGEST_NAME - 1] + "…"
