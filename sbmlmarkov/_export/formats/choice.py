"""The table of export formats. A new format is a file with its writer, and an entry here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..._conversion.conversion import Conversion
from ..._conversion.convert import convert_network
from ..._support.errors import SbmlMarkovError, listing, suggestion, warn
from ..._version import VERSION
from ..portable import written_network
from .antimony import antimony_library, antimony_text
from .bionetgen import bionetgen_text
from .request import ExportRequest
from .stochkit import stochkit_text


@dataclass(frozen=True)
class ExportFormat:
    title: str
    file_name: str
    aliases: tuple[str, ...]
    # Returns the text, and a sentence for each way in which it differs from the network.
    write: Callable[[ExportRequest], tuple[str, list[str]]]
    holds_rate_rules: bool = False
    require_library: Callable[[], object] = lambda: None  # raises if one is not installed


FORMATS = {
    "antimony": ExportFormat(
        "Antimony",
        "markov.ant",
        ("ant",),
        antimony_text,
        holds_rate_rules=True,
        require_library=antimony_library,
    ),
    "bionetgen": ExportFormat("BioNetGen", "markov.net", ("net", "bng"), bionetgen_text),
    "stochkit": ExportFormat("StochKit", "stochkit.xml", (), stochkit_text),
}
FILE_NAMES = {name: entry.file_name for name, entry in FORMATS.items()}

_BY_ALIAS = {alias: name for name, entry in FORMATS.items() for alias in (name, *entry.aliases)}


@dataclass(frozen=True, slots=True)
class ExportOptions:
    """The formats that a user asked for, as keys of `FORMATS`."""

    formats: tuple[str, ...] = ()
    omit_readouts: bool = False


def chosen_exports(names: str | Iterable[str] | None, omit_readouts: bool = False) -> ExportOptions:
    """Resolve names of formats. One that is unknown or lacks its library is refused at once."""
    words = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    formats = set()
    for word in () if names is None else words:
        name = str(word).lower().removeprefix(".")
        if name not in _BY_ALIAS:
            raise SbmlMarkovError(
                f"There is no export format {word!r}.{suggestion(name, FORMATS)} The formats "
                f"are {listing(FORMATS)}; SBML is always written.",
                element=word,
            )
        formats.add(_BY_ALIAS[name])
    for name in formats:
        FORMATS[name].require_library()
    return ExportOptions(tuple(sorted(formats)), bool(omit_readouts))


def exported_files(conversion: Conversion, exports: ExportOptions) -> dict[str, str]:
    """The text of each file, by its name."""
    return {
        FILE_NAMES[name]: exported_text(conversion, name, exports.omit_readouts)
        for name in exports.formats
    }


def exported_text(conversion: Conversion, name: str, omit_readouts: bool) -> str:
    """The model in one format, with a warning for each way in which the file differs from it."""
    entry = FORMATS[name]
    if not entry.holds_rate_rules and conversion.sizes.continuous:
        warn(
            f"{entry.file_name} can hold no rate rules, so unlike markov.xml it counts "
            f"{listing(conversion.sizes.continuous)} as molecules, and its sizes may differ."
        )
        source, options, pilot = conversion.source, conversion.options, conversion.pilot
        conversion = convert_network(source, options, pilot, counts_all=True)
    network = written_network(conversion)
    remarks = (
        f"Written by sbmlmarkov {VERSION}. Species are in molecules, at "
        f"{conversion.system_size:.6g} to the source's unit of substance.",
        *conversion.sizes.notes(),
        "Each promoter starts in its most probable state.",
    )
    text, changes = entry.write(ExportRequest(network, entry.title, remarks, omit_readouts))
    for sentence in changes:
        warn(sentence)
    return text
