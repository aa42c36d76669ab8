"""What the writer of a format is given."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..._network.network import Network


@dataclass(frozen=True)
class ExportRequest:
    network: Network
    title: str  # of the format, for messages
    remarks: tuple[str, ...] = ()  # sentences for the head of the file
    omit_readouts: bool = False

    def renaming_notes(self, names: Mapping[str, str]) -> list[str]:
        """A sentence on the ids that have another name in the file, or none if no id has."""
        renamed = ", ".join(f"{old} is {new}" for old, new in names.items() if old != new)
        return [f"Some ids are reserved, so in the {self.title} file {renamed}."] if renamed else []
