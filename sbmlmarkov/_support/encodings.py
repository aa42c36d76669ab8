"""Decoding text files as people's editors and spreadsheets save them."""

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark says so or the text starts with ASCII in that form."""
    for encoding in _WIDE_ENCODINGS:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding[:-3]  # this decoder reads the mark and drops it
    for encoding in _WIDE_ENCODINGS:
        start = data[:400].decode(encoding, errors="replace")
        if "\0" not in start and 2 * sum(character <= "\xff" for character in start) > len(start):
            return encoding
    return None


def as_utf8_or_windows(data: bytes) -> str:
    """Decode as UTF-8, and read each byte that is not valid there as Windows-1252."""
    return data.decode(errors="surrogateescape").translate(_AS_WINDOWS)
