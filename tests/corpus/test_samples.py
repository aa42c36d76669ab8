"""A fixed sample of each corpus."""

import pytest

from tests.corpus import biomodels, data, dsmts, semantic
from tests.corpus.suite import Case


def sample(find, usual_count, step, fast_step):
    """Every `step`-th case, of which plain `pytest` runs every `fast_step`-th."""
    return [
        case._replace(marks=[*case.marks, *[pytest.mark.slow] * bool(index % fast_step)])
        for index, case in enumerate(data.cases(find, usual_count)[::step])
    ]


@pytest.mark.parametrize("folder", sample(lambda: data.suite_cases("semantic"), 1366, 4, 5))
def test_semantic_case(folder):
    case = Case(folder)
    if "RandomEventExecution" in case.tags:
        pytest.skip("its result is a matter of chance")
    status, detail = semantic.outcome(case, case.models[-1])
    assert status == "passed" or (status == "refused" and semantic.is_left_out(case)), detail


@pytest.mark.parametrize("folder", sample(lambda: data.suite_cases("stochastic"), 30, 4, 8))
def test_stochastic_case(folder):
    assert dsmts.attempts(Case(folder))[-1] == 0


def test_a_stochastic_case_fails_with_a_wrong_rate():
    assert dsmts.attempts(Case(data.suite_cases("stochastic")["00001"]), {"Mu": 0.111})[-1] > 0


@pytest.mark.parametrize("name", ["00003", "00011", "00019", "00023", "00031", "00039"])
def test_the_distribution_has_the_digits_of_a_stochastic_case(name):
    assert dsmts.exact_gap(Case(data.suite_cases("stochastic")[name])) <= dsmts.LARGEST_EXACT_GAP


def test_the_distribution_misses_them_with_a_wrong_rate():
    case = Case(data.suite_cases("stochastic")["00001"])
    assert dsmts.exact_gap(case, {"Mu": 0.1100001}) > dsmts.LARGEST_EXACT_GAP


@pytest.mark.parametrize("path", sample(data.biomodels, 750, 15, 10))
def test_biomodel(path):
    verdict, detail = biomodels.outcome(path)
    if verdict in ("neither solves it", "only we solve it"):
        pytest.skip(f"there is no solution to compare with: {verdict}")
    assert verdict == "agrees", detail
