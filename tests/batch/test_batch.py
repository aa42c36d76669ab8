"""Batches of small models, in real worker processes."""

import csv
import json
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import sbmlmarkov
from sbmlmarkov._batch import isolation
from sbmlmarkov._batch.inputs import find_inputs
from sbmlmarkov._batch.ledger import open_ledger
from sbmlmarkov._cli.main import main
from tests.biomodels.server import serving
from tests.corpus import data
from tests.helpers import telegraph_sbml
from tests.sbml.documents import decay, math


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8") as file:
        return [row | {"seconds": ""} for row in csv.DictReader(file)]


def run(inputs, folder, **options):
    return sbmlmarkov.batch(inputs, folder, **{"check": False, "jobs": 1} | options)


@pytest.fixture
def converted_files(monkeypatch):
    """The name of each file that goes to a worker."""
    names, run_job = [], isolation.WorkerPool.run

    def recorded(self, job):
        names.append(next(iter(job.files)))
        return run_job(self, job)

    monkeypatch.setattr(isolation.WorkerPool, "run", recorded)
    return names


def test_a_row_for_every_input_and_a_second_run(tmp_path, converted_files, capsys):
    formula = telegraph_sbml(10).replace("<model ", '<model name="=1+1 &lt;b&gt;" ')
    models = written(
        tmp_path / "models",
        {
            "a/gene.xml": formula,
            "b/Gene.xml": telegraph_sbml(20),
            "page.xml": "<!DOCTYPE html><html></html>",
            "plain.xml": decay(),
            "rule.xml": decay(rules=f"<algebraicRule>{math('k - 1')}</algebraicRule>"),
        },
    )
    out = models / "out"
    words = ["batch", str(models), "absent.xml", "-o", str(out), "--no-check", "--jobs", "1"]
    assert main(words) == 0
    assert "2 converted, 1 no_promoters, 2 invalid, 1 unsupported" in capsys.readouterr().out
    first = summary(out)
    assert [(row["model"], row["status"], row["promoters"]) for row in first] == [
        ("gene", "converted", "1"),
        ("Gene-2", "converted", "1"),
        ("page", "invalid", ""),
        ("plain", "no_promoters", "0"),
        ("rule", "unsupported", ""),
        ("absent", "invalid", ""),
    ]
    assert "HTML" in first[2]["reason"] and "lgebraic" in first[4]["reason"]
    assert first[0]["name"] == "'=1+1 <b>"
    page = (out / "index.html").read_text(encoding="utf-8")
    assert 'href="Gene-2/report.html"' in page and "<b>" not in page

    converted_files.clear()
    assert main(words) == 0
    assert (summary(out), converted_files) == (first, [])

    written(models, {"a/gene.xml": decay()})
    (out / "Gene-2" / "markov.xml").unlink()
    main(words)
    assert converted_files == ["gene.xml", "Gene.xml"]
    assert not (out / "gene").exists() and (out / "Gene-2" / "markov.xml").exists()

    (out / "Gene-2" / "kernel.py").write_text("mine")
    rows = run([models / "b", models / "plain.xml"], out, separation=3)
    assert (rows[0].model, rows[0].status) == ("Gene-2", "invalid")
    assert (out / "Gene-2" / "kernel.py").read_text() == "mine"
    assert converted_files[2:] == ["plain.xml"]


def test_kinds_of_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["x/one.xml", "x/deep/two.sbml", "x/.hidden.xml", "x/notes.pdf", "y/three.xml"]
    written(tmp_path, dict.fromkeys(names, decay()))
    listed = "# mine\r\n\r\nthree.xml\r\nbiomd0000000001..2\r\nx/one.xml\r\n"
    (tmp_path / "y" / "list.txt").write_text(listed, encoding="utf-16")

    def found(*words):
        return [Path(entry.text).name for entry in find_inputs(words, Path("out"))]

    assert found("x") == ["two.sbml", "one.xml"]
    assert found("**/t*.*ml", tmp_path / "y" / "three.xml") == ["two.sbml", "three.xml"]
    wanted = ["three.xml", "BIOMD0000000001", "BIOMD0000000002", "one.xml"]
    assert found("y/list.txt") == found("@y/list.txt") == wanted
    assert found("toggle") == ["toggle"]


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        ([], {}, "No model was named"),
        (["absent*"], {}, "No file, folder"),
        (["toggle"], {"jobs": 0}, "jobs is 0"),
        (["toggle"], {"validate": True}, "contradict"),
        (["toggle"], {"seperation": 1}, "Did you mean 'separation'"),
        (["toggle"], {}, "holds summary.csv, which sbmlmarkov did not write"),
    ],
)
def test_refusals_write_nothing(inputs, options, message, tmp_path):
    written(tmp_path, {"summary.csv": "mine"})
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
        run(inputs, tmp_path, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(("inputs", "element"), [("@absent.txt", "absent.txt"), ("toggle", "out")])
def test_a_refusal_names_the_file_or_folder(inputs, element, tmp_path, monkeypatch):
    monkeypatch.chdir(written(tmp_path, {"out/summary.csv": "mine"}))
    with pytest.raises(sbmlmarkov.SbmlMarkovError) as caught:
        run(inputs, "out")
    assert caught.value.element == element


def test_two_batches_do_not_share_a_folder(tmp_path):
    refused = pytest.raises(sbmlmarkov.SbmlMarkovError, match="Another batch")
    with open_ledger(tmp_path, force=False), refused:
        run("toggle", tmp_path)


# A worker that misbehaves as its file's name says, in native code where it can.
MISBEHAVING = """
import ctypes, os, pathlib, time
from sbmlmarkov._batch import worker
pathlib.Path(os.environ["PIDS"], f"{os.getpid()}.pid").touch()
usual = worker.run_job
def run_job(job):
    if "crash.xml" in job.files: ctypes.string_at(0)
    if "hang.xml" in job.files: 10 ** 10 ** 10
    if "greedy.xml" in job.files: held = b"x" * 900_000_000; time.sleep(60)
    print("noise")
    return usual(job)
worker.run_job = run_job
worker.serve()
"""


# As python.exe does in a Windows venv.
LAUNCHER = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {MISBEHAVING!r}])"


@pytest.mark.slow
@pytest.mark.parametrize("start", [MISBEHAVING, LAUNCHER], ids=["direct", "through a launcher"])
def test_a_crash_a_hang_or_greed_costs_one_model(start, tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "_START", start)
    monkeypatch.setenv("PIDS", str(tmp_path))
    names = ["crash.xml", "greedy.xml", "hang.xml", "well.xml"]
    models = written(tmp_path / "models", dict.fromkeys(names, telegraph_sbml(10)))
    rows = run(models, tmp_path / "out", timeout=8, memory=0.7)
    assert [row.status for row in rows] == ["failed", "timeout", "timeout", "converted"]
    assert "`memory`" in rows[1].reason and "`timeout`" in rows[2].reason
    monkeypatch.undo()
    assert {row.status for row in run(models, tmp_path / "out")} == {"converted"}
    pids = [int(path.stem) for path in tmp_path.glob("*.pid")]
    assert len(pids) == 4
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            assert psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_worker_that_cannot_start_is_no_failure_of_a_model(tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "_START", "import a_missing_dependency")
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="before it got a model"):
        run("toggle", tmp_path)
    assert not (tmp_path / "summary.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_batch_goes_on_to_the_same_summary(stop, tmp_path):
    models = written(tmp_path / "models", {f"g{n}.xml": telegraph_sbml(n) for n in range(1, 60)})
    words = ["batch", str(models), "--no-check", "--jobs", "1", "-o"]
    with subprocess.Popen(
        [sys.executable, "-m", "sbmlmarkov", *words, tmp_path / "cut"],
        # A shell's background jobs, and so their children, start with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and len(list(tmp_path.glob("cut/g*"))) < 20:
            time.sleep(0.005)
        process.send_signal(stop)
    assert not (tmp_path / "cut" / "summary.csv").exists()
    for folder in ("cut", "whole"):
        assert main([*words, str(tmp_path / folder)]) == 0
    assert summary(tmp_path / "cut") == summary(tmp_path / "whole")
    cut, whole = (
        {path.relative_to(root): path.read_bytes() for path in root.glob("g*/*")}
        for root in (tmp_path / "cut", tmp_path / "whole")
    )
    assert cut == whole


@pytest.mark.slow
def test_ids_searches_and_checks(tmp_path, monkeypatch):
    kernels = Path(data.CACHE, "kernels")
    with serving(monkeypatch, tmp_path) as server:
        if kernels.is_dir():
            (tmp_path / "cache").mkdir()
            (tmp_path / "cache" / "kernels").symlink_to(kernels)
        server.add("BIOMD0000000001", telegraph_sbml(100).encode())
        server.add("MODEL0000000007", decay().encode(), words="decay")
        options = {"search": "decay", "curated": True, "check": True, "system_size": 1}
        rows = run("BIOMD0000000002", tmp_path / "out", export="stochkit", **options)
    assert [(row.model, row.status, row.verdict) for row in rows] == [
        ("BIOMD0000000002", "invalid", ""),
        ("MODEL0000000007", "no_promoters", ""),
        ("BIOMD0000000001", "converted", "passed"),
    ]
    report = json.loads((tmp_path / "out" / "BIOMD0000000001" / "report.json").read_text())
    assert report["passed"] and "stochkit.xml" in report["files"]


def test_submodel_files_travel_with_their_model(tmp_path):
    cases = data.suite_cases("semantic").values()
    model = next(
        path
        for folder in cases
        for path in folder.glob("*-sbml-l3v1.xml")
        if "externalModelDefinition" in path.read_text()
    )
    shutil.copy(model, tmp_path / "alone.xml")
    rows = run([model, tmp_path / "alone.xml"], tmp_path / "out")
    assert [row.status for row in rows] == ["no_promoters", "invalid"]
