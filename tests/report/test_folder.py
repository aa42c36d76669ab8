"""The output folder and its files."""

import csv
import io
import json
import subprocess
import sys

import libsbml
import numpy as np
import pytest

import sbmlmarkov
from tests.conversion.peer import consistency_errors
from tests.corpus import data
from tests.helpers import sbml, telegraph

HOSTILE = "\"\"\"\nraise SystemExit(9) # ''' </script><script>alert(1)</script> \\"


def test_the_published_repressilator_is_wholly_elementary(tmp_path):
    sbmlmarkov.convert(data.biomodel(12)).write(tmp_path)
    rows = list(csv.DictReader(io.StringIO((tmp_path / "reactions.csv").read_text())))
    assert len(rows) == 30
    for row in rows:
        reactants = row["reactants"].split(" + ") if row["reactants"] else []
        assert len(reactants) <= 2 and row["elementary"] == "true"
        assert float(row["rate_constant"]) > 0
    assert not consistency_errors((tmp_path / "markov.xml").read_text(encoding="utf-8"))
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["format_version"] == 1
    assert [p["sources"] for p in report["promoters"]] == [[f"Reaction{n}"] for n in (10, 11, 12)]


def test_a_persons_files_are_not_replaced(tmp_path):
    model = telegraph(100)
    model.write(tmp_path, export="stochkit")
    model.write(tmp_path)
    assert not (tmp_path / "stochkit.xml").exists()
    (tmp_path / "kernel.py").write_text("mine")
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=r"holds kernel.py.*force=True"):
        model.write(tmp_path)
    assert (tmp_path / "kernel.py").read_text() == "mine"
    model.write(tmp_path, force=True)
    assert (tmp_path / "kernel.py").read_text() != "mine"


def test_text_from_a_model_stays_text(tmp_path):
    document = libsbml.readSBMLFromString(
        sbml("species M = 0; r: -> M; k / (1 + M); M -> ; M; k = 9")
    )
    for element in (document.getModel(), *map(document.getElementBySId, ("M", "r", "k"))):
        element.setName(HOSTILE)
    sbmlmarkov.convert(document).write(tmp_path, export=["antimony", "bionetgen", "stochkit"])
    code = "import kernel; assert kernel.PARAMETERS['k'] == 9"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 0
    assert "<script" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert sbmlmarkov.load(sbml((tmp_path / "markov.ant").read_text())).parameters["k"] == 9


ONLY_NUMPY_AND_NUMBA = """
import runpy, sys
class Barrier:
    def find_spec(self, name, path, target=None):
        if path is None and name not in {*sys.stdlib_module_names, "numpy", "numba", "llvmlite"}:
            if not name.startswith("_"):
                raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Barrier())
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


@pytest.mark.parametrize("method", ["ssa", pytest.param("hybrid", marks=pytest.mark.slow)])
def test_kernel_py_gives_the_same_runs_with_numpy_and_numba_alone(method, tmp_path):
    model = telegraph(100)
    model.write(tmp_path)
    options = ["--method", method, "--t-end", "5", "--points", "6", "--runs", "8", "--seed", "3"]
    done = subprocess.run(
        [sys.executable, "-c", ONLY_NUMPY_AND_NUMBA, tmp_path / "kernel.py", *options],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    theirs = np.genfromtxt(io.StringIO(done.stdout), delimiter=",", names=True)["M"]
    ours = model.simulate(method, t_end=5, points=6, runs=8, seed=3).counts("M")
    assert theirs == pytest.approx(ours.ravel(), rel=1e-6)


def test_a_refused_folder_is_the_element_of_the_error(tmp_path):
    (tmp_path / "markov.xml").write_text("mine")
    with pytest.raises(sbmlmarkov.SbmlMarkovError) as raised:
        telegraph(400).write(tmp_path)
    assert raised.value.element == str(tmp_path)
