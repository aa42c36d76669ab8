"""Promoter parameters from data."""

from .counts.fit import fit_counts
from .counts.result import CountFit
from .dose_response.fit import fit_dose_response
from .dose_response.result import DoseResponseFit, SiteFit
from .dwell_times.fit import fit_dwell_times
from .dwell_times.result import DwellTimeFit, GeneFit
from .intervals import Estimate

__all__ = [
    "CountFit",
    "DoseResponseFit",
    "DwellTimeFit",
    "Estimate",
    "GeneFit",
    "SiteFit",
    "fit_counts",
    "fit_dose_response",
    "fit_dwell_times",
]
