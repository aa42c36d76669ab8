"""A BioNetGen network file, `.net`."""

from collections.abc import Mapping

from .plain_network import plain_network
from .request import ExportRequest


def bionetgen_text(request: ExportRequest) -> tuple[str, list[str]]:
    """Write a `.net` file. BioNetGen counts pairs as we do: `2 X ->` fires at `k X (X - 1)`."""
    network = plain_network(request, has_functions=True)
    index = {name: number for number, name in enumerate(network.counts, 1)}

    def side(counts: Mapping[str, int]) -> str:
        return ",".join(str(index[name]) for name, n in counts.items() for _ in range(n)) or "0"

    blocks = {
        "parameters": [f"{name} {value!r}" for name, value in network.constants.items()],
        "functions": [f"{name}() {formula}" for name, formula in network.functions.items()],
        "species": [f"{name}() {count}" for name, count in network.counts.items()],
        "reactions": [
            f"{side(reaction.reactants)} {side(reaction.products)} {reaction.rate} #{reaction.id}"
            for reaction in network.reactions
        ],
        "groups": [f"{name} {number}" for name, number in index.items()],
    }
    lines = [f"# {remark}" for remark in (*request.remarks, *network.changes)]
    for title, entries in blocks.items():
        if entries:
            numbered = (f"{number:>5} {entry}" for number, entry in enumerate(entries, 1))
            lines += [f"begin {title}", *numbered, f"end {title}"]
    return "\n".join(lines) + "\n", network.changes
