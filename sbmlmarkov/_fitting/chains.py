"""A fitted promoter with constant rates, as an SBML model."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FittedTransition:
    name: str
    origin: str
    target: str
    rate: float


@dataclass(frozen=True, kw_only=True)
class FittedChain:
    name: str
    states: tuple[str, ...]  # it starts in the first
    transitions: tuple[FittedTransition, ...]
    transcription: FittedTransition  # one of the steps, or a step from a state to itself
    mean_rate: float  # of transcription, by one copy
    remark: str
    copies: int = 1
