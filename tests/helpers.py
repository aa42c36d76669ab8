"""What many tests share."""

import subprocess
import sys
import warnings
from pathlib import Path

import antimony

import sbmlmarkov

MODELS = Path(__file__).resolve().parents[1] / "models"
CASES = Path(__file__).with_name("cases")


def sbml(text):
    """SBML for a model written in Antimony."""
    antimony.clearPreviousLoads()
    assert antimony.loadAntimonyString(text) >= 0, antimony.getLastError()
    return antimony.getSBMLString(antimony.getMainModuleName())


def converted(text, **options):
    """A model written in Antimony, converted without warnings."""
    with warnings.catch_warnings(action="ignore", category=sbmlmarkov.SbmlMarkovWarning):
        return sbmlmarkov.convert(sbml(text), **options)


def telegraph_sbml(synthesis):
    return sbml(f"""
        species M, $A
        transcription: -> M; Vmax * A / (K + A)
        decay: M -> ; d * M
        M = {synthesis / 2}; A = 50; K = 50; Vmax = {synthesis}; d = 1
    """)


def telegraph(synthesis, switching_rate=1.0):
    """On and off at the switching rate; M decays at 1. All its variants share their kernels."""
    text = telegraph_sbml(synthesis)
    return sbmlmarkov.convert(text, system_size=1, switching_rate=switching_rate)


def command(*words, **options):
    """`sbml2markov` in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "sbmlmarkov", *map(str, words)],
        **{"capture_output": True, "text": True, "timeout": 300, "check": False} | options,
    )
