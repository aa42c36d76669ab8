"""Fits as SBML and as conversion configs, checked by libRoadRunner's steady states."""

import tomllib

import libsbml
import numpy as np
import pytest
import roadrunner

from sbmlmarkov import fit_counts, fit_dose_response, fit_dwell_times
from sbmlmarkov._conversion.convert import convert_network
from sbmlmarkov._conversion.options.config import read_options
from sbmlmarkov._export.portable import portable_network
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._sbml.write.document import to_sbml
from sbmlmarkov._support.errors import SbmlMarkovWarning
from tests.fitting.simulated import site_response, telegraph_counts
from tests.helpers import sbml

DECAY = 0.05
# Names that are no ids, that collide as ids, and that a model already uses.
SIGNALS = {"gene": ['<b>"mRNA"'], "1 TF": [50], "1-TF": [35], "Pol 🧬": [30]}


@pytest.fixture(scope="module")
def gene():
    return fit_dwell_times(SIGNALS, elongation_rate=2).genes[0]


@pytest.fixture(scope="module")
def counted():
    rng = np.random.default_rng(0)
    counts = sum(telegraph_counts(rng, 0.5, 1, 20, cells=500) for _ in range(2))
    return fit_counts(counts, decay_rate=DECAY, copies=2)


def settled(text):
    runner = roadrunner.RoadRunner(text)
    runner.simulate(0, 2000, 2)
    return {name: runner[name] for name in runner.model.getFloatingSpeciesIds()}


def converted(text, config):
    return convert_network(read_network(text), read_options(tomllib.loads(config)))


def test_a_gene_s_model_is_valid_and_has_the_fitted_occupancies(gene):
    text = gene.to_sbml(decay_rate=DECAY)
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    _, one, two, three, elongating, transcripts = settled(text).values()
    present = np.array([one + two + three, two + three, three + elongating])
    assert present / present.sum() == pytest.approx(np.array([50, 35, 30]) / 115, abs=1e-3)
    assert transcripts == pytest.approx(gene.transcription_rate / DECAY, rel=1e-4)


def test_a_gene_s_config_makes_its_chain_a_promoter():
    signals = {"TF": [50], "cofactor": [35], "Pol 🧬": [30]}
    (gene,) = fit_dwell_times(signals, elongation_rate=2)
    averaged = gene.to_sbml(decay_rate=DECAY, averaged=True)
    conversion = converted(averaged, gene.to_config())
    expected = list(settled(gene.to_sbml(decay_rate=DECAY)).values())
    amounts = settled(to_sbml(portable_network(conversion)))
    states = conversion.promoters[0].states
    assert [amounts[name] for name in (*states, "mRNA")] == pytest.approx(expected, rel=1e-4)
    assert settled(averaged)["mRNA"] == pytest.approx(expected[-1], rel=1e-4)


def test_every_model_of_counts_has_their_mean(counted):
    averaged = counted.to_sbml(averaged=True)
    promoter = to_sbml(portable_network(converted(averaged, counted.to_config())))
    error = np.sqrt(counted.fano * counted.mean / counted.cells)
    for text in (counted.to_sbml(), averaged, promoter):
        assert settled(text)["mRNA"] == pytest.approx(counted.mean, abs=error)


@pytest.mark.parametrize(("role", "term"), [("activator", "R"), ("repressor", "1")])
def test_a_regulated_promoter_takes_the_rate_at_which_its_regulator_leaves(counted, role, term):
    model = sbml(f"make: -> M; 2 * {term} / (1 + R); M -> ; {DECAY} * M; species $R = 1; M = 0")
    (promoter,) = converted(model, counted.to_config("M", regulated_by=role)).promoters
    leaving = counted.off if role == "activator" else counted.on
    assert (promoter.switching_rate, promoter.copies) == pytest.approx((leaving.value, 2))


@pytest.mark.parametrize(
    ("activity", "q", "change"),
    [("all", 12, -1), ("any", 30, 1), ("proportional", 5, 1)],
)
def test_a_dose_response_config_gives_the_fitted_curve(activity, q, change):
    levels = np.array([0, 1, 2, 4, 7, 12, 20, 40, 100, 300.0])
    shares = np.array([site_response(x, 2, 10 * q**0.5, q, activity) for x in levels])
    shares = shares if change > 0 else 1 - shares
    table = {"R": levels, "y": shares}
    fit = fit_dose_response(table, sites=2, activity=activity, noise="constant")
    model = sbml("make: -> M; R / (1 + R); M -> ; M; species $R = 1; M = 0")
    config = fit.to_config("M").replace("\n[", "\nsystem_size = 1\n[", 1)
    text = to_sbml(portable_network(converted(model, config)))
    runner, rates = roadrunner.RoadRunner(text), []
    for level in levels[3:7]:
        runner["R"] = level
        runner.simulate(0, 2000, 2)
        rates.append(runner["M"])
    assert rates == pytest.approx(shares[3:7], rel=0.01)


@pytest.mark.filterwarnings("ignore:A Hill function")
def test_sites_that_would_never_empty_are_warned_of():
    levels = np.geomspace(1, 100, 8)
    fit = fit_dose_response({"R": levels, "y": 1 / (1 + (10 / levels) ** 2)}, sites=2)
    with pytest.warns(SbmlMarkovWarning, match="threshold 10 and exponent 2 instead"):
        fit.to_config("M")


def test_a_config_without_a_time_scale_is_warned_of():
    with pytest.warns(SbmlMarkovWarning, match="elongation_rate"):
        fit_dwell_times(SIGNALS).genes[0].to_config()
