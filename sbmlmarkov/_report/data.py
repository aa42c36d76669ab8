"""`report.json`."""

from collections.abc import Sequence
from typing import Any

from .._conversion.conversion import Conversion
from .._export.reaction_list import Reaction
from .._support.json_data import plain
from .._version import VERSION

FORMAT_VERSION = 1


def conversion_data(conversion: Conversion, reactions: Sequence[Reaction]) -> dict[str, Any]:
    """A conversion as plain data: what `inspect --json` prints, and `report.json` includes."""
    source, elementary = conversion.source, sum(reaction.elementary for reaction in reactions)
    return {
        "format_version": FORMAT_VERSION,
        "sbmlmarkov_version": VERSION,
        "model": {"id": source.id, "name": source.label.name},
        "names": dict(source.names.labels),
        "options": plain(conversion.options),
        "system_size": conversion.system_size,
        "system_size_origin": conversion.sizes.origin,
        "own_sizes": dict(conversion.sizes.own),
        "continuous": dict(conversion.sizes.continuous),
        "promoters": [promoter.to_dict() for promoter in conversion.promoters],
        "skipped": plain(conversion.skipped),
        "species": len(conversion.counted.network.species),
        "reactions": {
            "total": len(reactions),
            "elementary": elementary,
            "general": len(reactions) - elementary,
        },
        "assumptions": list(conversion.assumptions),
        "warnings": list(conversion.warnings),
    }
