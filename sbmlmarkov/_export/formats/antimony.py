"""The model in Antimony, translated from our SBML by Antimony's own library."""

import re
from dataclasses import replace
from typing import Any

from ..._network.network import Label, Network
from ..._sbml.write.document import to_sbml
from ..._support.errors import UnsupportedSbmlError
from ..._support.extras import optional_module
from ..portable import with_literal_powers
from .request import ExportRequest


def antimony_library() -> Any:
    return optional_module("antimony", "antimony", "The Antimony export")


def antimony_text(request: ExportRequest) -> tuple[str, list[str]]:
    """Translate the network to Antimony, and check that Antimony can read the result."""
    antimony, network = antimony_library(), request.network
    if antimony.loadSBMLString(to_sbml(_with_names_only(with_literal_powers(network)))) < 0:
        raise _refusal(antimony)
    text = antimony.getAntimonyString(None)
    if antimony.loadAntimonyString(text) < 0:
        raise _refusal(antimony)
    words = set(re.findall(r"\w+", re.sub(r'".*"|//.*', "", text)))
    changes = request.renaming_notes({n: f"{n}_" for n in network.quantities if n not in words})
    return "".join(f"// {remark}\n" for remark in (*request.remarks, *changes)) + text, changes


def _refusal(antimony: Any) -> UnsupportedSbmlError:
    return UnsupportedSbmlError(
        f"Antimony cannot hold this model ({' '.join(antimony.getLastError().split())}). Use the "
        "SBML file."
    )


def _with_names_only(network: Network) -> Network:
    """Strip all labels to safe names. Antimony escapes no text, so a note could become code."""

    def bare(element: Any) -> Any:
        name = re.sub(r'["\\`]', "'", " ".join(element.label.name.split()))
        return replace(element, label=Label(name))

    kinds = ("compartments", "species", "parameters", "reactions", "assignment_rules", "rate_rules")
    parts: dict[str, Any] = {kind: tuple(map(bare, getattr(network, kind))) for kind in kinds}
    events = (replace(e, assignments=tuple(map(bare, e.assignments))) for e in network.events)
    units = replace(network.units, definitions=tuple(map(bare, network.units.definitions)))
    return replace(bare(network), events=tuple(map(bare, events)), units=units, **parts)
