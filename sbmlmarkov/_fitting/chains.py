"""A fitted promoter with constant rates, as an SBML model."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    name: str
    source: str
    target: str
    rate: float


@dataclass(frozen=True, kw_only=True)
class FittedChain:
    name: str
    states: tuple[str, ...]  # it starts in the first
    steps: tuple[Step, ...]
    transcription: Step  # one of the steps, or a step from a state to itself
    mean_rate: float  # of transcription, by one copy
    remark: str
    copies: int = 1
