"""Plain text as the notes of an SBML element."""

import re
from collections.abc import Iterable, Sequence
from xml.sax.saxutils import escape

_XHTML = "http://www.w3.org/1999/xhtml"
_QUOTES = {"'": "&apos;", '"': "&quot;"}


def notes_of(paragraphs: Iterable[str]) -> str:
    """A <notes> element with these paragraphs, laid out as libSBML gives it back."""
    lines = (f"    <p>{escape(_printable(text), _QUOTES)}</p>\n" for text in paragraphs)
    body = f'  <body xmlns="{_XHTML}">\n{"".join(lines)}  </body>\n'
    return f"<notes>\n{body}</notes>"


def _printable(text: str) -> str:
    """The text without the characters that XML forbids, one of which would void all notes."""
    return "".join(character if character.isprintable() else "\ufffd" for character in text)


def with_paragraphs(notes: str, paragraphs: Sequence[str]) -> str:
    """A `<notes>` element, which may be empty, with plain text added at its end."""
    if not paragraphs:
        return notes
    end = re.search(r"</(\w+:)?(body|notes)\s*>", notes)
    if end is None:
        return notes_of(paragraphs)
    added = "".join(f'<p xmlns="{_XHTML}">{escape(_printable(text))}</p>' for text in paragraphs)
    return notes[: end.start()] + added + notes[end.start() :]
