"""From bytes to text, whatever the encoding."""

import codecs
import re
from contextlib import suppress

from ..._support.encodings import as_utf8_or_windows, wide_encoding
from ..._support.errors import InvalidSbmlError, warn
from ..formats import refuse_binary

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")


def decode(data: bytes) -> str:
    wide = wide_encoding(data)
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
    return as_utf8_or_windows(data)
