"""The records sent to a worker and back. They carry files as bytes, so no disk is shared."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from .._conversion.options.records import Options
from .._export.formats.choice import ExportOptions
from .._support.display import in_terminal

RowStatus = Literal["converted", "no_promoters", "invalid", "unsupported", "timeout", "failed"]
Checking = Literal["none", "quick", "full"]


@dataclass(frozen=True, kw_only=True)
class BatchRow:
    """One line of `summary.csv`. A count is None for a model that could not be converted."""

    model: str = ""  # also the name of its folder
    status: RowStatus
    promoters: int | None = None
    reason: str = ""
    verdict: str = ""  # "passed", "failed" or "not checked", for a converted model
    skipped: int | None = None
    species: int | None = None
    reactions: int | None = None
    elementary: int | None = None
    recommended_method: str = ""
    warnings: str = ""
    name: str = ""
    input: str = ""
    seconds: float = 0.0
    under_noise: str = ""  # "kept", "lost", "unclear" or "not checked", for a converted model


@dataclass(frozen=True)
class Recipe:
    """The settings that decide what is written for a model. A change outdates earlier results."""

    options: Options
    checking: Checking
    budget: float  # of a full validation, in seconds
    exports: ExportOptions


@dataclass(frozen=True)
class Limits:
    seconds: float  # this and the others are for one model
    gigabytes: float
    threads: int


@dataclass(frozen=True)
class Job:
    files: Mapping[str, bytes]  # the model first, then its submodels, by relative path
    recipe: Recipe
    limits: Limits
    in_terminal: bool = field(default_factory=in_terminal.get)  # how messages spell options


@dataclass(frozen=True)
class Outcome:
    row: BatchRow
    files: Mapping[str, bytes] = field(default_factory=dict)
