"""`sbml2markov network` writes the model, and loses nothing of the user's."""

from pathlib import Path

import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import main
from tests.regulations.helpers import folds

EDGES = "a\tb\t-\t4\nb\tc\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("edges.tsv").write_text(EDGES)
    Path("genes.csv").write_text("gene,protein\na,50\n")

    def run(*words, table="edges.tsv"):
        status = main(["network", table, *words])
        return status, *capsys.readouterr()

    return run


def test_it_writes_the_model_and_prints_each_assumption_once(run):
    status, out, err = run("--genes", "genes.csv", "--unknown-sign", "repression", "--mrna", "8")
    model = sbmlmarkov.load("edges.xml")
    assert status == 0 and folds(model) == {("a", "b"): 0.25, ("b", "c"): 0.1}
    assert model.parameters["threshold_a"] == 50
    assert "3 genes, 2 regulations" in out and "8 molecules (--mrna)" in out
    assert "--columns strength=4" in err and "fold changes" not in out


def test_it_prints_the_model_alone_to_standard_output(run):
    status, out, err = run("-o", "-", "--columns", "strength=none", "--no-header")
    assert status == 0 and folds(sbmlmarkov.load(out))["a", "b"] == 0.1
    assert "sign is unknown" in err and "warning" not in err


def test_it_replaces_only_its_own_unedited_file(run):
    assert run()[0] == run("--mrna", "5")[0] == 0
    path = Path("edges.xml")
    for text in (path.read_text().replace('initialAmount="5"', 'initialAmount="6"'), "mine"):
        path.write_text(text)
        status, _, err = run()
        assert status == 2 and "--force" in err and path.read_text() == text
    assert run("--force")[0] == 0 and len(sbmlmarkov.load(path).species) == 6


@pytest.mark.parametrize("name", ["edges.tsv", "genes.csv"])
def test_it_never_replaces_an_input(run, name):
    before = Path(name).read_text()
    status, _, err = run("--genes", "genes.csv", "-o", f"./{name}", "--force")
    assert status == 2 and "replace an input" in err and Path(name).read_text() == before


@pytest.mark.parametrize(
    ("words", "table", "message"),
    [
        ([], "absent.tsv", "Cannot read absent.tsv"),
        (["--protein", "-1"], "edges.tsv", "--protein is -1.0"),
        (["--columns", "sign=9"], "edges.tsv", "no column '9'"),
        (["-o", "."], "edges.tsv", "is a folder"),
    ],
)
def test_a_failure_leaves_no_file(run, words, table, message):
    status, _, err = run(*words, table=table)
    assert status == 2 and message in err
    assert sorted(path.name for path in Path().iterdir()) == ["edges.tsv", "genes.csv"]
