"""A fitted promoter as a Markov chain with constant rates, to be saved as SBML or a config."""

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
    states: tuple[str, ...]  # the promoter starts in the first
    transitions: tuple[FittedTransition, ...]
    transcription: FittedTransition  # one of `transitions`, or one from a state to itself
    mean_rate: float  # of transcription, by one copy
    remark: str  # where the rates come from; written as a note or a comment
    copies: int = 1
