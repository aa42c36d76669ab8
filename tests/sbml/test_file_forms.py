"""A model gives the same network however it is saved, and what is no model is named."""

import bz2
import gzip
import io
import lzma
import re
import sys

import libsbml
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import (
    InvalidSbmlError,
    SbmlMarkovError,
    SbmlMarkovWarning,
    UnsupportedSbmlError,
)
from tests.sbml.documents import decay, refusal, zipped

NAME = "Protéine µ"
BODY = decay(level=(2, 4), model=f'id="m" name="{NAME}"', parameter='value="0.12345678901234568"')
OTHER = decay(parameter='value="7"')


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{BODY}'


def manifest(*entries):
    contents = "".join(
        f'<content location="{location}" master="{master}" '
        'format="http://identifiers.org/combine.specifications/sbml.level-2.version-4"/>'
        for location, master in entries
    )
    return f"<omexManifest>{contents}</omexManifest>"


TEXT = declared("UTF-8")
CLEAN = TEXT.encode()
FORMS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": declared("UTF-16").encode("utf-16"),
    "UTF-16 declared as UTF-8": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "UTF-32": TEXT.encode("utf-32"),
    "Latin-1": declared("ISO-8859-1").encode("latin-1"),
    "UTF-8 declared as Latin-1": declared("ISO-8859-1").encode(),
    "UTF-8 declared as UTF-16": declared("UTF-16").encode(),
    "no declaration": BODY.encode(),
    "blank lines first": b"\n \r\n" + CLEAN,
    "CRLF": CLEAN.replace(b"\n", b"\r\n"),
    "CR": CLEAN.replace(b"\n", b"\r"),
    "padding at the end": CLEAN + b"\n\x1a\0\0",
    "gzip": gzip.compress(CLEAN),
    "bzip2": bz2.compress(CLEAN),
    "xz": lzma.compress(CLEAN),
    "zip": zipped({"a b/model": CLEAN, "readme.txt": "hello", "__MACOSX/._model": CLEAN}),
    "zip of UTF-16": zipped({"model.xml": TEXT.encode("utf-16")}),
    "gzip in zip": zipped({"model.xml.gz": gzip.compress(CLEAN)}),
    "omex": zipped(
        {
            "manifest.xml": manifest(("./other.xml", "false"), ("./a%20b.xml", "true")),
            "other.xml": OTHER,
            "a b.xml": CLEAN,
        }
    ),
    "omex with a broken manifest": zipped({"manifest.xml": "<omex", "model.xml": CLEAN}),
}


@pytest.fixture(scope="module")
def clean():
    network = read_network(CLEAN)
    assert network.label.name == NAME
    assert float(network.quantities["k"].initial) == 0.12345678901234568
    return network


@pytest.mark.parametrize("form", FORMS)
def test_every_form_under_any_name(form, clean, tmp_path):
    path = tmp_path / "mon modèle (1).dat"
    path.write_bytes(FORMS[form])
    assert read_network(path) == clean


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "nonsense"])
@pytest.mark.parametrize("padding", [b"", b"\n"])
def test_an_undeclared_code_page_is_a_reported_guess(encoding, padding, clean):
    with pytest.warns(SbmlMarkovWarning, match="Latin-1"):
        assert read_network(declared(encoding).encode("latin-1") + padding) == clean


def test_a_stray_byte_spoils_nothing_else(clean):
    with pytest.warns(SbmlMarkovWarning, match="Latin-1"):
        assert read_network(CLEAN + b"<!-- \xe9 -->") == clean


def test_every_kind_of_source(clean, tmp_path):
    path = tmp_path / "model.xml"
    path.write_bytes(CLEAN)
    parsed = libsbml.readSBMLFromString(TEXT)
    with path.open("rb") as file:
        sources = [str(path), TEXT, f"\ufeff\n{TEXT}", file, io.StringIO(TEXT)]
        for source in (*sources, parsed, parsed.getModel(), parsed.getModel().clone()):
            assert read_network(source) == clean


def test_standard_input_may_be_packed(clean, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip"])))
    assert read_network("-") == clean


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"<!DOCTYPE html>\n<html><body><p>404<br></body></html>", "an HTML page"),
        (b'<!-- error --><html xmlns="http://www.w3.org/1999/xhtml"/>', "an HTML page"),
        (b'<!-- a --><!DOCTYPE html PUBLIC "-//W3C//DTD" "x.dtd"><html/>', "an HTML page"),
        (b"", "an empty file"),
        (b" \n", "an empty file"),
        (CLEAN[:300], "cut off"),
        (CLEAN[: CLEAN.index("é".encode()) + 1], "cut off"),
        (FORMS["UTF-16"][:301], "cut-off"),
        (FORMS["gzip"][:-20], "cut-off archive"),
        (FORMS["zip"][:-30], "cut-off archive"),
        (b'<model xmlns="http://www.cellml.org/cellml/1.1#"/>', "a CellML model"),
        (b'<COPASI xmlns="http://www.copasi.org/static/schema"/>', "a COPASI file"),
        (b'<sedML xmlns="http://sed-ml.org/"/>', "SED-ML"),
        (b"<recipe/>", "root is <recipe>"),
        (b"begin model\nA() -> B() k;", "a BioNetGen model"),
        (b'{"reactions": []}', "JSON"),
        (b"time,A\n0,1\n", "plain text"),
        (b"%PDF-1.7 \xff", "a PDF"),
        (bytes(range(256)), "a binary file"),
        (zipped({"notes.txt": "hello"}), "no SBML file in it; it holds notes.txt"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("error")
def test_one_sentence_says_what_the_file_is(content, what, tmp_path):
    path = tmp_path / "model.xml"
    path.write_bytes(content)
    name, _, sentence = refusal(path).partition(": ")
    assert name == str(path)
    assert what in sentence
    assert not re.search(r"\. [A-Z]|\n", sentence)


def test_a_folder_a_missing_file_and_another_type(tmp_path):
    (tmp_path / "model.xml").touch()
    assert "is a folder" in refusal(tmp_path)
    assert "Did you mean 'model.xml'?" in refusal(tmp_path / "modle.xml", SbmlMarkovError)
    assert "type int" in refusal(12, SbmlMarkovError)


def test_an_archive_of_two_models_is_not_guessed_at():
    assert "2 SBML models (a.xml, b.xml)" in refusal(zipped({"a.xml": CLEAN, "b.xml": OTHER}))


@pytest.mark.parametrize(
    "files",
    [{"../model.xml": CLEAN}, {"manifest.xml": manifest(("../model.xml", "true")), "a": CLEAN}],
)
def test_an_archive_that_points_outside_itself(files):
    assert "outside" in refusal(zipped(files), UnsupportedSbmlError)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.sampled_from(list(FORMS)), st.data())
@pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")
def test_a_file_cut_anywhere_is_refused(form, data):
    whole = FORMS[form]
    refusal(whole[: data.draw(st.integers(0, len(whole) - 12))], InvalidSbmlError)
