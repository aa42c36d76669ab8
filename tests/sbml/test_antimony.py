"""Antimony is read in every form that SBML is, and its faults are named by line."""

import gzip
import io
import sys

import antimony
import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import SbmlMarkovError, SbmlMarkovWarning, UnsupportedSbmlError
from tests.helpers import sbml
from tests.sbml.documents import refusal, zipped

TEXT = """// x < 1, and no import "../x"
model cell
  tx: => M; v / (1 + (R / 10)^2)  # µM
  decay: M => ; M
  M = 0; k_import = 1; v = 8; species $R = 10
  M is "import of é"
end
"""
FORMS = {
    "plain": TEXT.encode(),
    "Windows": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac": TEXT.replace("\n", "\r").encode(),
    "UTF-16": TEXT.encode("utf-16"),
    "pasted": TEXT.replace("  ", "\u00a0\u00a0").rstrip().encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "zip": zipped({"a/gene.ant": TEXT, "readme.txt": "hello"}),
}
PART = (
    "model part\n  compartment c = 1; species x in c\n  loss: x => ; k * x\n  x = 3; k = 2.5\nend\n"
)


@pytest.fixture(scope="module")
def expected():
    return read_network(sbml(TEXT))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.filterwarnings("error")
def test_every_form_under_any_name(form, expected, tmp_path):
    (tmp_path / "model.dat").write_bytes(FORMS[form])
    assert read_network(tmp_path / "model.dat") == expected


def test_text_and_standard_input(expected, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip"])))
    assert read_network("-") == read_network(TEXT) == expected


@pytest.mark.parametrize("text", ["x => ; 2 * x; x = 3", "x' = -2 * x; x = 3"])
def test_one_line_is_a_model_and_not_a_path(text):
    result = sbmlmarkov.load(text).simulate("ode", t_end=1, points=2)
    assert result["x"][0, -1] == pytest.approx(3 * np.exp(-2), rel=1e-4)


def test_the_callers_own_models_stay_loaded():
    sbml("model mine\n a = 1\nend")
    read_network(TEXT)
    assert antimony.getMainModuleName() == "mine"


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "antimony", None)
    assert "sbmlmarkov[antimony]" in refusal(TEXT, SbmlMarkovError)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("v = 8", "v = 8,5", "at line 5: syntax error"),
        ("M => ;", "M → ;", "Line 4: Antimony has no character '→'"),
        ("end", "/* end", "Line 7: A comment that starts with /* has no end"),
        ("; M\n", "; M\0\n", "Line 4: Antimony has no character"),
        ("v = 8;", "", "No value is given for parameter v"),
    ],
)
def test_a_fault_in_the_text(old, new, cause):
    assert cause in refusal(TEXT.replace(old, new))


def test_a_refusal_gives_no_line_of_the_translation():
    message = refusal("x => ; x; x = 1; 0 = y - x; y = 1", UnsupportedSbmlError)
    assert "Algebraic" in message
    assert "line" not in message


@pytest.mark.parametrize(
    ("rest", "read"), [(PART, "the model part"), ("v = 3", "what stands outside of any model")]
)
def test_a_model_that_is_left_out(rest, read):
    with pytest.warns(SbmlMarkovWarning, match=f"model cell, but only {read}"):
        read_network(TEXT + rest)


def importing(folder, reference, name="part"):
    (folder / "main.ant").write_text(f'\nimport "{reference}"\nmodel whole\n A: {name}()\nend\n')
    return folder / "main.ant"


@pytest.mark.parametrize("content", [PART, sbml(PART)], ids=["ant", "sbml"])
@pytest.mark.filterwarnings("error")
def test_an_import(content, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "inner.txt").write_text(content)
    (tmp_path / "parts" / "outer.ant").write_text('import "inner.txt"')
    model = sbmlmarkov.load(importing(tmp_path, "parts/outer.ant"))
    (species,) = model.species
    result = model.simulate("ode", t_end=1, points=2)
    assert result[species][0, -1] == pytest.approx(3 * np.exp(-2.5), rel=1e-4)


def test_imports_that_are_refused(tmp_path):
    folder = tmp_path / "model"
    folder.mkdir()
    (tmp_path / "part.ant").write_text(PART)
    (folder / "link.ant").symlink_to(tmp_path / "part.ant")
    (folder / "flawed.ant").write_text(PART.replace("= 3", "= = 3"))
    for reference in ("../part.ant", tmp_path / "part.ant", "link.ant"):
        assert "outside its folder" in refusal(importing(folder, reference), UnsupportedSbmlError)
    url = importing(folder, "http://localhost/part.ant")
    assert "Line 2: The model refers to the URL" in refusal(url, UnsupportedSbmlError)
    assert "did not come from a folder" in refusal(
        url.read_text().replace("http://", ""), UnsupportedSbmlError
    )
    assert "line 4 of 'flawed.ant'" in refusal(importing(folder, "flawed.ant"))
    assert "in a cycle" in refusal(importing(folder, "main.ant"))
    assert "no such file" in refusal(importing(folder, "absent.ant"))
    # One that the scan does not see as an import is not one to the library either.
    hidden = importing(folder, tmp_path / "part.ant")
    hidden.write_text(hidden.read_text().replace('import "', 'import /* */ "'))
    assert "at line 2" in refusal(hidden)


def test_a_batch_finds_antimony_and_its_imports(tmp_path):
    models = tmp_path / "models"
    models.mkdir()
    (models / "gene.txt").write_text(TEXT, encoding="utf-8")
    importing(models, "gene.txt", "cell")
    rows = sbmlmarkov.batch([models, models / "gene.txt"], tmp_path / "out", check=False, jobs=1)
    assert [(row.model, row.promoters) for row in rows] == [("main", 1), ("gene", 1)]
