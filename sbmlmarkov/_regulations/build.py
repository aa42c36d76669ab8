"""The stages from the tables to the network."""

from pathlib import Path
from typing import Any

from .._network.network import Network
from .defaults import complete_edges, complete_genes
from .hill_model import hill_network
from .records import Defaults, Sign, StatedEdge

_SIGNS = {"+": Sign.ACTIVATION, "-": Sign.REPRESSION, "+-": Sign.DUAL}


def build_network(regulations: Any, defaults: Defaults) -> Network:
    path, notes = Path(regulations), list[str]()
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    stated = [StatedEdge(r[0], r[1], _SIGNS.get("".join(r[2:3]), Sign.UNKNOWN)) for r in rows]
    names = list(dict.fromkeys(name for row in rows for name in row[:2]))
    edges = complete_edges(stated, defaults.unknown_sign, notes)
    return hill_network(path.stem, complete_genes(names, {}, edges, defaults, notes), edges, notes)
