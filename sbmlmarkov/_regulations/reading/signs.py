"""The words, symbols and numbers by which tables say which way a regulator acts."""

import re
import unicodedata
from functools import lru_cache

from ..._tables.names.kind import SPREADSHEET_ERROR
from ..._tables.numbers import MARKS, Cell, is_missing, number_in
from ..records import Sign

# Word processors turn a hyphen into one of these dashes, and "-->" into an arrow of Wingdings.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\u2796", "-")
    | dict.fromkeys("\u2192\u21d2\u27f6\uf0e0", "->")
    | {"\u22a3": "-|", "\u2795": "+", "\u00b1": "+-", "\u2213": "+-"}
    | {"\u2191": "up", "\u2193": "down"}
)
# What keeps a spreadsheet from taking + for a formula, and other wrappings.
_WRAPPING = "'\"\u2018\u2019\u201c\u201d=()[] "
_SYMBOLS = {
    Sign.ACTIVATION: re.compile(r"\++|-*>"),
    Sign.REPRESSION: re.compile(r"-+\|?|\|"),
    Sign.DUAL: re.compile(r"\+[ /,;|]*-|-[ /,;|]*\+"),
    Sign.UNKNOWN: re.compile(r"[-+]?\?+"),
}
_WORDS = {
    Sign.ACTIVATION: re.compile(
        r"(trans|co)?activat\w+|activ(?:e|ator)?|act|induc\w+|stimulat\w+|enhanc\w+|increas\w+"
        r"|promot(es?|ing|ion)|pos(itive(ly)?)?|plus|up(regulat\w+)?"
    ),
    Sign.REPRESSION: re.compile(
        r"(trans|co)?repress\w*|repr?|inhib\w*|inh|suppress\w*|(in|de)activat\w+|decreas\w+"
        r"|silenc\w+|blocks?|neg(ative(ly)?)?|minus|down(regulat\w+)?"
    ),
    Sign.DUAL: re.compile(r"dual|both|mixed|ambiguous|ambivalent"),
    # pd and pp are the relations of SIF files: protein to DNA, and to protein.
    Sign.UNKNOWN: re.compile(
        r"unknown|unk|unclear|unspecified|undefined|undetermined|unsigned|regulat(es?|ion)"
        r"|bind(s|ing)?|controls?|targets|interacts?|affects?|pd|pp"
    ),
}
_INITIALS = {"a": Sign.ACTIVATION, "r": Sign.REPRESSION, "i": Sign.REPRESSION, "d": Sign.DUAL}
# These turn a phrase round: "not activated", "activated by".
_REVERSING = frozenset({"no", "not", "non", "de", "anti", "by"})


@lru_cache(maxsize=1024)
def sign_of(cell: Cell) -> Sign | None:
    """The sign that a cell of a column of signs gives, or None if it is not understood."""
    for mark in MARKS:
        if (value := number_in(cell, mark)) is not None:
            return Sign.UNKNOWN if value == 0 else Sign.ACTIVATION if value > 0 else Sign.REPRESSION
    text = str(cell).casefold()
    if found := written_sign(cell) or _INITIALS.get(text):
        return found
    is_unknown = is_missing(cell) or SPREADSHEET_ERROR.fullmatch(str(cell)) or text == "u"
    return Sign.UNKNOWN if is_unknown else None


@lru_cache(maxsize=1024)
def written_sign(cell: Cell) -> Sign | None:
    """The sign if the cell is a word or a symbol for one, and so could be nothing else."""
    if not isinstance(cell, str):
        return None
    text = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).strip(_WRAPPING).casefold()
    for sign, symbol in _SYMBOLS.items():
        if symbol.fullmatch(text):
            return sign
    if text in ("+1", "-1", "1") and cell != text:  # as in '+1, which is then no number
        return Sign.REPRESSION if text == "-1" else Sign.ACTIVATION
    words = re.findall(r"[^\W_]+", text)
    found = {sign for sign, known in _WORDS.items() if any(map(known.fullmatch, words))}
    if not found or not _REVERSING.isdisjoint(words):
        return None
    if Sign.DUAL in found or {Sign.ACTIVATION, Sign.REPRESSION} <= found:
        return Sign.DUAL
    return next(sign for sign in Sign if sign in found)


def points_backwards(cell: Cell) -> bool:
    """Whether the cell is a relation such as "activated by", which puts the target first."""
    return re.fullmatch(r".*ed[ _-]?by|<-+|\|-+|\u2190", str(cell), re.IGNORECASE) is not None
