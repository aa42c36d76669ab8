"""The original or the converted model, as the flags of a command ask."""

import argparse
from typing import TYPE_CHECKING

from .._support.display import flag
from .._support.errors import SbmlMarkovError, listing, warn
from . import common

if TYPE_CHECKING:
    from .._api.model_base import ModelBase
    from .._conversion.options.records import Options


def chosen_model(
    arguments: argparse.Namespace, options: "Options", method: str
) -> "ModelBase | None":
    """The original or converted model; None if the method needs promoters and there are none."""
    from .._api.markov_model import MarkovModel
    from .._api.model import Model
    from .._report.summary import noise_settings, why_nothing_converted
    from .._simulation.settings import WITHOUT_PROMOTERS

    if arguments.original and method not in WITHOUT_PROMOTERS:
        raise SbmlMarkovError(
            "--original has no promoters, so it takes --method ode, ssa, slow-scale or auto.",
            element="method",
        )
    if arguments.original or method == "ode":
        if unused := sorted(common.given_options(arguments).keys() - {"system_size", "config"}):
            flags = listing(map(flag, unused))
            warn(f"The source is simulated as it is, so there is no use for {flags}.")
        return Model(common.read_model(arguments))
    conversion = common.convert_model(arguments, options)
    if conversion.promoters:
        for sentence in noise_settings(conversion):
            common.tell(sentence)
        return MarkovModel(conversion)
    common.tell(why_nothing_converted(conversion.skipped))
    if method not in WITHOUT_PROMOTERS:
        common.tell("Without promoters, use --method ode or --method ssa.")
        return None
    common.tell("The model is simulated as it is.")
    # Only the converted model knows the abundances.
    return MarkovModel(conversion) if conversion.options.abundance else Model(conversion.source)
