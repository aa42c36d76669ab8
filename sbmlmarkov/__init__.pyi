from ._api.batch import batch as batch
from ._api.markov_model import MarkovModel as MarkovModel
from ._api.markov_model import convert as convert
from ._api.model import Model as Model
from ._api.model import load as load
from ._batch.job import BatchRow as BatchRow
from ._conversion.promoter import Promoter as Promoter
from ._export.arrays import ReactionArrays as ReactionArrays
from ._export.reaction_list import Reaction as Reaction
from ._fitting.counts.fit import fit_counts as fit_counts
from ._fitting.counts.result import CountFit as CountFit
from ._fitting.dose_response.fit import fit_dose_response as fit_dose_response
from ._fitting.dose_response.result import DoseResponseFit as DoseResponseFit
from ._fitting.dwell_times.fit import fit_dwell_times as fit_dwell_times
from ._fitting.dwell_times.result import DwellTimeFit as DwellTimeFit
from ._simulation.results.final_state import FinalState as FinalState
from ._simulation.results.result import Result as Result
from ._simulation.results.result import load_result as load_result
from ._simulation.results.scan import Scan as Scan
from ._support.errors import InvalidSbmlError as InvalidSbmlError
from ._support.errors import SbmlMarkovError as SbmlMarkovError
from ._support.errors import SbmlMarkovWarning as SbmlMarkovWarning
from ._support.errors import SimulationError as SimulationError
from ._support.errors import UnsupportedSbmlError as UnsupportedSbmlError
from ._validation.report import Check as Check
from ._validation.report import Report as Report

__version__: str
