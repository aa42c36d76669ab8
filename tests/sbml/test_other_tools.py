"""Files that other tools wrote run as in libRoadRunner or COPASI, or the error says why not."""

import numpy as np
import pytest

import sbmlmarkov
from tests.corpus import biomodels, data

UNUSABLE = {
    "bioscrape__repressilator_back": "merge conflict",
    "gnw__dream4_size10_1": "GeneNetWeaver has the constants of each rate law but no formula",
    "ibiosim__toggle_arrays": "package 'arrays'",
    "subsbml__cell_1": "'cell_1_internal' has size 0",
}
ONLY_COPASI = ("biocrnpyler__vivarium", "ibiosim__toggle_c_element")

pytestmark = pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")


def by_copasi(path):
    """Amounts by species."""
    import basico

    model = basico.load_model(str(path))
    table = basico.run_time_course(
        duration=biomodels.T_END,
        intervals=biomodels.POINTS - 1,
        r_tol=1e-9,
        use_sbml_id=True,
        model=model,
    )
    species = model.getModel().getMetabolites()
    sizes = {each.getSBMLId(): each.getCompartment().getInitialValue() for each in species}
    return {name: np.array(table[name]) * size for name, size in sizes.items() if name in table}


def files(is_wanted=lambda path, entry: True):
    return {path.stem: path for path, entry in data.other_tools().items() if is_wanted(path, entry)}


def runs_elsewhere(path, entry):
    return entry["roadrunner_runs"] or path.stem in ONLY_COPASI


@pytest.mark.parametrize("path", data.cases(files, 30))
def test_a_file_is_read_or_the_error_says_why(path):
    if path.stem in UNUSABLE:
        with pytest.raises(sbmlmarkov.SbmlMarkovError, match=UNUSABLE[path.stem]):
            sbmlmarkov.load(path)
    else:
        assert sbmlmarkov.load(path).parameters


@pytest.mark.slow
@pytest.mark.parametrize("path", data.cases(lambda: files(runs_elsewhere), 24))
def test_the_solution_is_the_other_simulators(path):
    is_copasi = path.stem in ONLY_COPASI
    theirs = by_copasi(path) if is_copasi else biomodels.by_roadrunner(path, 1e-10, 1e-20)
    assert theirs
    gap, name = biomodels.largest_gap(sbmlmarkov.load(path), theirs, 1e-9)
    assert gap < 1e-3, name
