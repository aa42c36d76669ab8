"""The labelled files that other tools wrote, of those that libRoadRunner runs."""

import pytest

from tests.corpus import data, other_tools
from tests.corpus.detection import detect


def files(*needed):
    """Those whose entries in the index have each of these."""
    entries = data.other_tools().items()
    return {path.stem: path for path, entry in entries if all(map(entry.get, needed))}


@pytest.mark.parametrize("path", data.cases(lambda: files("roadrunner_runs"), 22))
def test_promoters_are_converted_and_look_alikes_are_listed(path):
    entry, outcome = data.other_tools()[path], detect(path)
    assert not outcome.error
    assert set(entry["promoter"]) <= outcome.converted.keys()
    assert set(entry["not_promoter"]) <= outcome.skipped.keys()


@pytest.mark.slow
@pytest.mark.parametrize("path", data.cases(lambda: files("roadrunner_runs", "promoter"), 18))
def test_the_converted_equations_are_the_sources(path):
    assert other_tools.equations_fault(other_tools.convert(path)) == ""
