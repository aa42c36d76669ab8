"""Plain text as the notes of an SBML element."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

_QUOTES = {"'": "&apos;", '"': "&quot;"}


def notes_of(paragraphs: Iterable[str]) -> str:
    """A <notes> element with these paragraphs, laid out as libSBML gives it back."""
    lines = (f"    <p>{escape(_printable(text), _QUOTES)}</p>\n" for text in paragraphs)
    body = f'  <body xmlns="http://www.w3.org/1999/xhtml">\n{"".join(lines)}  </body>\n'
    return f"<notes>\n{body}</notes>"


def _printable(text: str) -> str:
    """The text without the characters that XML forbids, one of which would void all notes."""
    return "".join(character if character.isprintable() else "\ufffd" for character in text)
