"""From bytes to text, whatever the encoding."""

import codecs
import re
from contextlib import suppress

from ..._support.errors import InvalidSbmlError, warn
from ..formats import refuse_binary

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_AS_LATIN_1 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")


def decode(data: bytes) -> str:
    wide = _wide_encoding(data)
    if wide:
        try:
            return data.decode(wide)
        except UnicodeDecodeError:
            raise InvalidSbmlError(
                f"This is a damaged or cut-off {wide.upper()} file; download or save it again."
            ) from None
    refuse_binary(data)
    data = data.removeprefix(codecs.BOM_UTF8)
    # Editors change the encoding and leave the declaration, and other text is hardly ever valid
    # UTF-8 by chance, so the bytes are believed before the declaration.
    declared = _DECLARED.match(data)
    with suppress(UnicodeError):
        # A last character that is incomplete is dropped, and the XML shows as cut off.
        return codecs.getincrementaldecoder("utf-8")().decode(data)
    if declared:
        with suppress(UnicodeError, LookupError):
            text = data.decode(declared[1].decode())
            if text.lstrip().startswith("<?xml"):
                return text
    warn(
        "The model has bytes that are not UTF-8 and does not declare its real encoding, so they "
        "were read as Latin-1 (Windows-1252). Only names and notes can be affected. If they look "
        "wrong, save the file as UTF-8."
    )
    # Byte by byte, so that one stray byte does not spoil a file that is otherwise UTF-8.
    return data.decode(errors="surrogateescape").translate(_AS_LATIN_1)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for encoding in _WIDE_ENCODINGS:
        if data.startswith(tuple(first.encode(encoding) for first in "< \t\r\n")):
            return encoding
    return None
