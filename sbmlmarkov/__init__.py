"""Compile SBML models with Hill functions into Markovian promoter models.

Only the names here are public.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ._support.errors import InvalidSbmlError as InvalidSbmlError
from ._support.errors import SbmlMarkovError as SbmlMarkovError
from ._support.errors import SbmlMarkovWarning as SbmlMarkovWarning
from ._support.errors import SimulationError as SimulationError
from ._support.errors import UnsupportedSbmlError as UnsupportedSbmlError
from ._version import VERSION

if TYPE_CHECKING:
    from ._api.batch import batch as batch
    from ._api.markov_model import MarkovModel as MarkovModel
    from ._api.markov_model import convert as convert
    from ._api.model import Model as Model
    from ._api.model import load as load
    from ._batch.job import BatchRow as BatchRow
    from ._conversion.promoter import Promoter as Promoter
    from ._export.arrays import ReactionArrays as ReactionArrays
    from ._export.reaction_list import Reaction as Reaction
    from ._fitting import CountFit as CountFit
    from ._fitting import DoseResponseFit as DoseResponseFit
    from ._fitting import DwellTimeFit as DwellTimeFit
    from ._fitting import fit_counts as fit_counts
    from ._fitting import fit_dose_response as fit_dose_response
    from ._fitting import fit_dwell_times as fit_dwell_times
    from ._simulation.results.result import Result as Result
    from ._simulation.results.result import load_result as load_result
    from ._simulation.results.scan import Scan as Scan
    from ._validation.report import Check as Check
    from ._validation.report import Report as Report

__version__ = VERSION

# Imported on first use, so that `sbml2markov --help` does not wait for sympy.
_HOMES = {
    "BatchRow": "_batch.job",
    "Check": "_validation.report",
    "CountFit": "_fitting",
    "DoseResponseFit": "_fitting",
    "DwellTimeFit": "_fitting",
    "MarkovModel": "_api.markov_model",
    "Model": "_api.model",
    "Promoter": "_conversion.promoter",
    "Reaction": "_export.reaction_list",
    "ReactionArrays": "_export.arrays",
    "Report": "_validation.report",
    "Result": "_simulation.results.result",
    "Scan": "_simulation.results.scan",
    "batch": "_api.batch",
    "convert": "_api.markov_model",
    "fit_counts": "_fitting",
    "fit_dose_response": "_fitting",
    "fit_dwell_times": "_fitting",
    "load": "_api.model",
    "load_result": "_simulation.results.result",
}
__all__ = [
    "InvalidSbmlError",
    "SbmlMarkovError",
    "SbmlMarkovWarning",
    "SimulationError",
    "UnsupportedSbmlError",
]
__all__ += list(_HOMES)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'sbmlmarkov' has no attribute {name!r}")
        return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
