"""Messages spell options as their reader types them, and errors carry their parts as fields."""

import pickle
import re
from pathlib import Path

import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import main
from sbmlmarkov._support.display import flag, option, wording_for
from tests.helpers import sbml, telegraph_sbml
from tests.test_public_surface import PINNED

SCARCE = "species M, $A; -> M; 0.1 * A / (50 + A); M -> ; M; M = 0; A = 50"


@pytest.mark.parametrize(
    ("given", "keyword", "typed"),
    [
        (("system_size",), "`system_size`", "--system-size"),
        (("system_size", 1e6), "system_size=1000000.0", "--system-size 1e+06"),
        (("force", True), "force=True", "--force"),
        (("check", False), "check=False", "--no-check"),
        (("only", ["a", "b"]), "only=['a', 'b']", "--only a b"),
        (("column", "My gene"), "column='My gene'", "--column 'My gene'"),
        (("abundance", {"A": 5.0}), "abundance={'A': 5.0}", "--abundance A=5"),
    ],
)
def test_an_option_is_spelt_for_its_reader(given, keyword, typed):
    assert option(*given) == keyword
    with wording_for(terminal=True):
        assert option(*given) == typed


def test_every_option_that_a_message_names_exists_for_both_readers():
    sources = Path(sbmlmarkov.__file__).parent.rglob("*.py")
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    keywords, surface = set(re.findall(r"\boption\(['\"](\w+)", text)), PINNED.read_text()
    assert len(keywords) > 30
    for keyword in keywords:
        assert re.search(rf"\({keyword}\b", surface), keyword
        assert re.search(rf"(?m) ({flag(keyword)}|{flag(f'no_{keyword}')})$", surface), keyword


def test_the_same_warning_names_the_keyword_or_the_flag(tmp_path, capsys):
    (path := tmp_path / "scarce.xml").write_text(sbml(SCARCE))
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="raise `system_size`"):
        model = sbmlmarkov.convert(path, system_size=1, separation=3)
    assert "--" not in " ".join([*model.assumptions, model.promoters[0].switching_rate_origin])
    assert main(["inspect", str(path), "--system-size", "1"]) == 0
    assert "raise --system-size" in capsys.readouterr().err


def test_a_wrong_value_is_named_as_it_was_given(tmp_path, capsys):
    (config := tmp_path / "settings.toml").write_text("system_size = -1")
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=r"^system_size is -1"):
        sbmlmarkov.convert("toggle", system_size=-1)
    assert main(["inspect", "toggle", "--system-size", "-1"]) == 2
    assert "error: --system-size is -1" in capsys.readouterr().err
    assert main(["inspect", "toggle", "--config", str(config)]) == 2
    assert "settings.toml: system_size is -1" in capsys.readouterr().err


def test_a_batch_worker_writes_for_the_reader_of_the_batch(tmp_path):
    (path := tmp_path / "scarce.xml").write_text(sbml(SCARCE))
    (row,) = sbmlmarkov.batch(path, tmp_path / "python", check=False, system_size=1)
    main(["batch", str(path), "-o", str(tmp_path / "shell"), "--no-check", "--system-size", "1"])
    assert "`system_size`" in row.warnings
    assert "--system-size" in (tmp_path / "shell" / "summary.csv").read_text()


def gene(**options):
    return sbmlmarkov.convert(telegraph_sbml(10), system_size=1, **options)


FAULTS = {
    "t_end": lambda: gene().simulate("ode", t_end=-1),
    "langevin": lambda: gene().simulate("ssa", t_end=1, langevin=True),
    "tolerance": lambda: gene(tolerance=3),
    "copies": lambda: gene(promoters={"M": {"copies": 0}}),
    "Vmux": lambda: gene().simulate("ode", t_end=1, parameters={"Vmux": 1}),
    "nothing": lambda: gene(skip=["nothing"]),
    "N": lambda: gene().simulate("ode", t_end=1)["N"],
    "no such.xml": lambda: sbmlmarkov.load("no such.xml"),
    "late": lambda: sbmlmarkov.load(sbml("late: -> X; delay(X, -1); X = 1")).simulate(
        "ode", t_end=1
    ),
    "pole": lambda: sbmlmarkov.load(sbml("pole: -> X; 1 / X; X = 0")).simulate("ode", t_end=1),
}


@pytest.mark.parametrize("element", FAULTS)
def test_an_error_carries_its_element_cause_and_remedy(element):
    with pytest.raises(sbmlmarkov.SbmlMarkovError) as caught:
        FAULTS[element]()
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.element == element and element in error.cause
    assert f"{error.cause} {error.remedy}".strip() == str(caught.value)


def test_a_full_stop_in_a_name_does_not_end_the_cause():
    error = sbmlmarkov.SbmlMarkovError("The cell's 'E. Coli' is 0.5 (see p. X). Raise it. Or not.")
    assert error.remedy == "Raise it. Or not."


def test_a_message_of_one_sentence_has_its_remedy_after_the_semicolon():
    with pytest.raises(sbmlmarkov.InvalidSbmlError) as caught:
        sbmlmarkov.load(b"<!doctype html><html></html>")
    assert caught.value.remedy == "download it again."
