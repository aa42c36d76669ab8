"""The model in Antimony, translated from our SBML by Antimony's own library."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..._network.network import Label, Network
from ..._sbml.write.document import to_sbml
from ..._support.errors import UnsupportedSbmlError
from ..._support.extras import optional_module
from ..portable import with_literal_powers


def antimony_library() -> Any:
    return optional_module("antimony", "antimony", "The Antimony export")


def antimony_text(network: Network, remarks: Sequence[str]) -> tuple[str, list[str]]:
    """The text, and a sentence for each way in which it differs from the network."""
    antimony = antimony_library()
    if antimony.loadSBMLString(to_sbml(_with_names_only(with_literal_powers(network)))) < 0:
        raise _refusal(antimony)
    text = antimony.getAntimonyString(None)
    if antimony.loadAntimonyString(text) < 0:
        raise _refusal(antimony)
    words = set(re.findall(r"\w+", re.sub(r'".*"|//.*', "", text)))
    renamed = [f"{name} is {name}_" for name in network.quantities if name not in words]
    changes = [f"Some ids are reserved, so in the Antimony file {', '.join(renamed)}."]
    changes = changes if renamed else []
    return "".join(f"// {remark}\n" for remark in (*remarks, *changes)) + text, changes


def _refusal(antimony: Any) -> UnsupportedSbmlError:
    return UnsupportedSbmlError(
        f"Antimony cannot hold this model ({' '.join(antimony.getLastError().split())}). Use the "
        "SBML file."
    )


def _with_names_only(network: Network) -> Network:
    """Antimony does not escape the text that it quotes, so a note could end up as code."""

    def bare(element: Any) -> Any:
        name = re.sub(r'["\\`]', "'", " ".join(element.label.name.split()))
        return replace(element, label=Label(name))

    kinds = ("compartments", "species", "parameters", "reactions", "assignment_rules", "rate_rules")
    parts: dict[str, Any] = {kind: tuple(map(bare, getattr(network, kind))) for kind in kinds}
    events = (replace(e, assignments=tuple(map(bare, e.assignments))) for e in network.events)
    units = replace(network.units, definitions=tuple(map(bare, network.units.definitions)))
    return replace(bare(network), events=tuple(map(bare, events)), units=units, **parts)
