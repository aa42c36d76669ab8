"""A model from a table of regulations."""

from typing import Any

from .._regulations.build import build_network
from .._regulations.defaults import UNKNOWN_SIGNS
from .._regulations.records import Defaults
from .._support.checks import one_of
from .._support.numbers import positive
from .model import Model


def from_regulations(
    regulations: Any,
    *,
    unknown_sign: str = "activation",
    mrna: float = 3,
    protein: float = 3000,
    mrna_half_life: float = 20,
    protein_half_life: float = 90,
) -> Model:
    """Build a model with Hill functions from a table of who regulates whom."""
    defaults = Defaults(
        one_of(*UNKNOWN_SIGNS)("unknown_sign", unknown_sign),
        positive("mrna", mrna),
        positive("protein", protein),
        positive("mrna_half_life", mrna_half_life),
        positive("protein_half_life", protein_half_life),
    )
    return Model(build_network(regulations, defaults))
