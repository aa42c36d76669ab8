"""The command, as a user runs it."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import main, parser_for
from sbmlmarkov._export.formats.choice import FORMATS
from sbmlmarkov._simulation.settings import METHODS
from tests.helpers import command, telegraph, telegraph_sbml
from tests.sbml.documents import decay

OPTIONS = ["--system-size", "1", "--switching-rate", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my gène.xml").write_text(telegraph_sbml(100))
    for name in ("plain.xml", "plain.csv"):
        (tmp_path / name).write_text(decay())
    return tmp_path


def test_convert_checks_and_writes(folder, capsys):
    assert main(["my gène.xml", *OPTIONS]) == 0
    shown = capsys.readouterr().out
    for part in ("curve error", "activator", "--switching-rate", "--system-size", "passed"):
        assert part in shown
    assert "\x1b" not in shown
    names = {path.name for path in (folder / "my_gène_markov").iterdir()}
    assert names == {"markov.xml", "reactions.csv", "kernel.py", "report.json", "report.html"}
    report = json.loads((folder / "my_gène_markov" / "report.json").read_text())
    assert [check["status"] for check in report["checks"]] == ["passed"] * 6

    assert main(["inspect", "my gène.xml", "--json", *OPTIONS]) == 0
    assert json.loads(capsys.readouterr().out).items() <= report.items()


@pytest.mark.skipif(not Path("/dev/stdin").exists(), reason="no path for standard input")
def test_a_config_may_be_a_pipe():
    words = ("my gène.xml", "--json", "--config", "/dev/stdin")
    done = command("inspect", *words, input="system_size = 123")
    assert json.loads(done.stdout)["system_size"] == 123


def test_inspect_reads_standard_input_and_writes_nothing(folder):
    before = set(folder.iterdir())
    done = command("inspect", "-", "--json", input=telegraph_sbml(100))
    assert json.loads(done.stdout)["promoters"][0]["sources"] == ["transcription"]
    assert set(folder.iterdir()) == before


def test_simulate_prints_what_the_api_gives(folder, capsys):
    words = ["simulate", "my gène.xml", "--method", "ssa", "--t-end", "2", "--runs", "8", *OPTIONS]
    wanted = telegraph(100).simulate("ssa", t_end=2, runs=8, seed=4, parameters={"d": 2})["M"]
    words += ["--seed", "4", "--set", "d=2"]
    assert main(words) == 0
    assert np.array_equal(pd.read_csv(io.StringIO(capsys.readouterr().out))["M"], wanted.ravel())
    assert main([*words, "-o", "r.npz", "--plot", "r.png", "--jump-log", "j.csv"]) == 0
    assert np.array_equal(sbmlmarkov.load_result("r.npz")["M"], wanted)
    assert (folder / "r.png").read_bytes().startswith(b"\x89PNG")
    assert {"decay"} < set(pd.read_csv("j.csv")["reaction"])


def test_a_protocol_for_cells_that_differ(folder, capsys):
    (folder / "cells.csv").write_text(
        "run;Vmax;M;remark\n" + "".join(f"{i};{i},5;3;seen\n" for i in range(16))
    )
    words = ["simulate", "my gène.xml", *OPTIONS]
    first = ["--times", "0.5,1", "2", "--per-run", "cells.csv", "--seed", "1", "-o", "first.npz"]
    assert main([*words, *first]) == 0
    capsys.readouterr()
    assert main([*words, "--start", "first.npz", "--t-end", "4", "--set", "A=200", "--rates"]) == 0
    shown = capsys.readouterr()
    model, values = telegraph(100), {"Vmax": np.arange(16) + 0.5, "M": [3] * 16}
    settled = model.simulate("ssa", times=[0.5, 1, 2], seed=1, parameters=values)
    wanted = model.simulate("ssa", t_end=4, start=settled, parameters={"A": 200}, rates=True)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(shown.out)), wanted.to_pandas())
    assert {"Vmax", "transcription"} < set(wanted.ids) and "still hold: Vmax" in shown.err
    assert main([*words, "--start", "first.npz", "--t-end", "4", "-o", "first.npz"]) == 2
    assert "replace an input" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ("K,d\n1,2\n3,\n", "", "row 3, column 'd': the value is missing"),
        (
            "K,dd\n1,2\n",
            "",
            "'dd', which is no parameter, species or compartment of the model. Did you",
        ),
        ("K\n1\n\n3\n", "", "row 3 is empty"),
        ("K,K\n1,2\n", "", "several columns called 'K'"),
        ("5,6\n7,9\n", "", "without a heading"),
        ("K\n1\n2\n", "--runs 3", "values for 2 runs, but --runs 3"),
        ("K\n1\n2\n", "--set K=3", "also given by a flag"),
        ("K\n1\n2\n", "-o cells.csv", "replace an input"),
        ("K\n1\n2\n", "--times 3,2", "--times must increase"),
        ("K\n1\n2\n", "--start cells.csv", "not a whole result"),
    ],
)
def test_a_table_by_run_is_refused(table, flags, message, folder, capsys):
    (folder / "cells.csv").write_text(table)
    words = ["simulate", "my gène.xml", "--method", "ode", "--times", "1", "--per-run", "cells.csv"]
    assert main([*words, *flags.split()]) == 2
    assert message in " ".join(capsys.readouterr().err.split())
    assert (folder / "cells.csv").read_text() == table


def test_a_scan(capsys):
    main(["simulate", "my gène.xml", "--method", "ode", "--t-end", "30", "--scan", "A=50,150"])
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table[table.time == 30]["M"].tolist() == pytest.approx([50, 75])


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["plain.xml"], 3, "Nothing was converted"),
        (["inspect", "plain.xml"], 3, "Nothing was converted"),
        (["plan.xml"], 2, "Did you mean 'plain.xml'"),
        (["repressilater"], 2, "Did you mean 'repressilator'"),
        (["BIOMD0000000000"], 2, "cannot be reached"),
        (["toggle", "--tolerance", "5"], 2, "tolerance is 5"),
        (["toggle", "--only", "w"], 2, "'w'"),
        (["toggle", "-o", "plain.xml"], 2, "is not a folder"),
        (["toggle", "--export", "stockit"], 2, "Did you mean 'stochkit'"),
        (["simulate", "plain.xml", "--t-end", "1", "-o", "plain.xml"], 2, "End it in .csv"),
        (["simulate", "plain.csv", "--t-end", "1", "-o", "plain.csv"], 2, "replace an input"),
    ],
)
def test_bad_input_gets_a_sentence_and_leaves_nothing(words, status, message, folder, capsys):
    before = set(folder.iterdir())
    assert main(words) == status
    assert message in " ".join("".join(capsys.readouterr()).split())
    assert set(folder.iterdir()) == before


@pytest.mark.parametrize(
    "name", ["", "inspect", "simulate", "validate", "batch", "fit", "examples"]
)
def test_help_imports_nothing_heavy(name):
    done = command(*name.split(), "--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.stdout.startswith(f"usage: sbml2markov {name}")
    assert "argparse" in done.stderr and "numpy" not in done.stderr


def test_examples_lists_the_seven(capsys):
    main(["examples"])
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert names == ["gal", "goodwin", "i1_ffl", "nfkb", "p53_mdm2", "repressilator", "toggle"]


@pytest.mark.parametrize("width", [40, 58])
def test_a_narrow_terminal_breaks_no_word_and_no_color_is_heeded(width, monkeypatch, capsys):
    settings = {"COLUMNS": str(width), "FORCE_COLOR": "1", "NO_COLOR": "1", "TERM": "xterm"}
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    assert main(["inspect", "repressilator"]) == 0
    text = capsys.readouterr().out.replace("\x1b[1m", "").replace("\x1b[0m", "")
    assert "\x1b" not in text
    assert max(map(len, text.splitlines())) <= width
    assert text.count("repressor") == 3
    assert "regulators" in text


def test_two_spellings_of_one_output_are_refused(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "toggle", "--t-end", "1", "-o", "a.csv", "--jump-log", "./a.csv"]) == 2
    assert "same file name" in capsys.readouterr().err and not (tmp_path / "a.csv").exists()


def test_the_help_names_every_method_and_export_format():
    assert all(method in parser_for(["simulate"])[0].format_help() for method in METHODS)
    assert all(name in parser_for([])[0].format_help() for name in FORMATS)
