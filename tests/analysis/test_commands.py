"""`sbml2markov distribution`, `moments` and `first-passage`, and the tables that they write."""

import csv
import io

import numpy as np
import pytest

from sbmlmarkov._cli.main import main
from tests.analysis import models
from tests.helpers import sbml, telegraph, telegraph_sbml

OPTIONS = ["--system-size", "1", "--switching-rate", "0.3"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gene.xml").write_text(telegraph_sbml(40))
    (tmp_path / "two.xml").write_text(sbml(models.WITH_MRNA))
    return lambda *words: (main(words), *capsys.readouterr())


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_distribution(run, tmp_path):
    status, out, _ = run("distribution", "gene.xml", *OPTIONS, "-o", "p.csv", "--plot", "p.png")
    assert status == 0 and "estimated error" in out and "0, 36" in out and "occupancy" in out
    written = [float(row["probability"]) for row in rows((tmp_path / "p.csv").read_text())]
    assert (
        models.distance(np.array(written), models.telegraph_distribution(40, 0.3, 0.3, 200)) < 1e-9
    )
    assert (tmp_path / "p.png").stat().st_size > 5000


def test_a_joint_distribution_in_time(run):
    words = "--times", "1,2", "--joint", "M", "P", "--max-error", "1e-3", "--plot", "p.svg"
    status, out, _ = run("distribution", "two.xml", *OPTIONS, *words, "-o", "-")
    assert status == 0 and list(rows(out)[0]) == [
        "time",
        "M molecules",
        "P molecules",
        "probability",
    ]
    assert sum(float(row["probability"]) for row in rows(out)) == pytest.approx(2, abs=2e-3)


def test_moments(run, tmp_path):
    words = "--times", "1", "50", "--set", "Vmax=80", "-o", "m.csv", "--plot", "m.png"
    status, out, _ = run("moments", "gene.xml", *OPTIONS, *words)
    assert status == 0 and "Moments: exact" in out and "promoter 96%" in out
    last = rows((tmp_path / "m.csv").read_text())[-1]
    assert float(last["M sd"]) ** 2 == pytest.approx(40 + 40**2 / 1.6)


def test_first_passage(run, tmp_path):
    words = "--original", "--system-size", "1", "--set", "Vmax=10", "--set", "M=5"
    words += "-o", "t.csv", "--plot", "t.png"
    status, out, _ = run("first-passage", "gene.xml", "M >= 20", *words)
    exact = models.birth_death_passage(np.full(20, 5.0), np.arange(20), 5)
    assert status == 0 and f"{exact:.6g}" in out
    assert float(rows((tmp_path / "t.csv").read_text())[0]["mean"]) == pytest.approx(exact)


@pytest.mark.parametrize(
    "words, message",
    [
        (("distribution", "repressilator", "-o", "p.csv"), "lower --system-size"),
        (("distribution", "gene.xml", "-o", "p.npz"), "End it in .csv"),
        (("distribution", "gene.xml", "--max-error", "2"), "--max-error is 2.0"),
        (("distribution", "gene.xml", "--joint", "M", "Q", "-o", "p.csv"), "'Q'"),
        (("moments", "gene.xml", "--method", "lna"), "--method is 'lna'"),
        (("moments", "gene.xml", "-o", "m.csv", "--plot", "m.gif"), "End it in .png"),
        (("first-passage", "gene.xml", "M >", "-o", "t.csv"), "not a formula"),
    ],
)
def test_an_error_writes_nothing(run, tmp_path, words, message):
    status, _, err = run(*words)
    assert status == 2 and message in err and len(list(tmp_path.iterdir())) == 2


def test_answers_show_themselves_and_give_frames():
    model = telegraph(40, 0.3)
    for found in (model.distribution([1, 2]), model.moments(), model.first_passage("M > 40")):
        assert "<img" in found._repr_html_() and len(found.to_pandas()) and found.assumptions
