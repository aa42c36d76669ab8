"""The formats beside SBML that a converted model can be written in."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..._conversion.conversion import Conversion
from ..._conversion.convert import convert_network
from ..._support.errors import SbmlMarkovError, listing, suggestion, warn
from ..._version import VERSION
from ..portable import written_network
from .antimony import antimony_library, antimony_text
from .bionetgen import bionetgen_text
from .plain_network import plain_network
from .stochkit import stochkit_text

FILE_NAMES = {"antimony": "markov.ant", "bionetgen": "markov.net", "stochkit": "stochkit.xml"}

_ALIASES = {"ant": "antimony", "net": "bionetgen", "bng": "bionetgen"}


@dataclass(frozen=True, slots=True)
class Exports:
    formats: tuple[str, ...] = ()
    omit_readouts: bool = False


def chosen_exports(names: str | Iterable[str] | None, omit_readouts: bool = False) -> Exports:
    """Refuses, before any long work, a format that is unknown or needs what is not installed."""
    words = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    formats = set()
    for word in () if names is None else words:
        name = str(word).lower().removeprefix(".")
        if _ALIASES.get(name, name) not in FILE_NAMES:
            raise SbmlMarkovError(
                f"There is no export format {word!r}.{suggestion(name, FILE_NAMES)} The formats "
                f"are {listing(FILE_NAMES)}; SBML is always written."
            )
        formats.add(_ALIASES.get(name, name))
    if "antimony" in formats:
        antimony_library()
    return Exports(tuple(sorted(formats)), bool(omit_readouts))


def exported_files(conversion: Conversion, exports: Exports) -> dict[str, str]:
    """The text of each file, by its name."""
    return {
        FILE_NAMES[name]: exported_text(conversion, name, exports.omit_readouts)
        for name in exports.formats
    }


def exported_text(conversion: Conversion, name: str, omit_readouts: bool) -> str:
    if name != "antimony" and conversion.sizes.continuous:
        warn(
            f"{FILE_NAMES[name]} can hold no rate rules, so unlike markov.xml it counts "
            f"{listing(conversion.sizes.continuous)} as molecules, and its sizes may differ."
        )
        source, options, pilot = conversion.source, conversion.options, conversion.pilot
        conversion = convert_network(source, options, pilot, counts_all=True)
    network = written_network(conversion)
    remarks = [
        f"Written by sbmlmarkov {VERSION}. Species are in molecules, at "
        f"{conversion.system_size:.6g} to the source's unit of substance.",
        *conversion.sizes.notes(),
        "Each promoter starts in its most probable state.",
    ]
    if name == "antimony":
        text, changes = antimony_text(network, remarks)
    else:
        is_net = name == "bionetgen"
        title, write = ("BioNetGen", bionetgen_text) if is_net else ("StochKit", stochkit_text)
        plain = plain_network(network, title, has_functions=is_net, omit_readouts=omit_readouts)
        changes = list(plain.changes)
        text = write(plain, [*remarks, *changes])
    for sentence in changes:
        warn(sentence)
    return text
