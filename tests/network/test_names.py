"""Names are shown for ids that say nothing, and are taken in their place."""

import csv
import html
import io
import json
import re

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import main
from sbmlmarkov._network.names import NamedElement, names_of
from sbmlmarkov._support.plotting import offscreen_axes
from tests.corpus import data
from tests.helpers import CASES

OPAQUE = CASES / "opaque-ids.xml"
GFP, TETR = "mw9b0e_41d7", "mwc4d8_0a65"
GUID = "mw25c9e3dd_a064_4eb3_889e_72b3f420633d"
ODD = r"=[bold]<b>, $\nosuch{$ x"


def variant(tmp_path, **replacements):
    text = OPAQUE.read_text()
    for old, new in replacements.items():
        text = text.replace(old, html.escape(new))
    (tmp_path / "model.xml").write_text(text, encoding="utf-8")
    return str(tmp_path / "model.xml")


def page_text(folder):
    """What a reader sees, less the table of ids."""
    page = (folder / "report.html").read_text(encoding="utf-8").partition('<section id="names"')[0]
    return html.unescape(re.sub("<title>.*?</title>|<[^>]*>", " ", page))


@pytest.mark.parametrize(
    ("identifier", "name", "label"),
    [
        (GUID, "IL-10", "IL-10"),
        ("_" + GUID[2:].upper(), "X1", "X1"),
        ("species_12", "Mdm2", "Mdm2"),
        ("s3", " two\n lines\u202e", "two lines"),
        ("re7", "transcription", "transcription"),
        ("re7", "re1", "re7"),
        ("reaction_0", "1", "reaction_0"),
        ("s3", "", "s3"),
        ("S6", "ribosomal protein S6", "S6"),
        ("p53", "tumour suppressor", "p53"),
        ("LacI", "lac repressor", "LacI"),
    ],
)
def test_which_ids_give_way(identifier, name, label):
    names = names_of([NamedElement(identifier, name)], "")
    assert (names.label(identifier), names.id_of(label)) == (label, identifier)


def test_labels_differ_and_each_leads_back_to_its_id():
    rows = [("c1", "nucleus"), ("cell", ""), ("s1", "A", "c1"), ("s2", "A", "cell")]
    rows += [("s3", "B", "cell"), ("s4", "B", "cell"), ("s5", "cell"), ("s6", "bound s1")]
    names = names_of([NamedElement(*row) for row in rows], "")
    shown = names.in_text("s1; s2; s3; s4; s5; s6; s6_2")
    assert shown == "A[nucleus]; A[cell]; B (s3); B (s4); cell (s5); bound s1; bound s1_2"
    assert names.in_text(shown) == shown
    assert [names.id_of(label) for label in shown.split("; ")] == [
        *("s1", "s2", "s3", "s4", "s5", "s6", "s6_2")
    ]
    assert names.id_of("cell") == "cell"
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="'B' is the name of 's3', 's4'"):
        names.id_of("B")


def test_what_a_user_copies_keeps_its_id():
    names = names_of(
        [NamedElement("s3", "IL-10"), NamedElement("s41", "other")], "Genes of s3 cells"
    )
    kept = "--only s3, --abundance s3=5, 's3', promoters.s3, s3/m.xml, P_a_s41; Genes of s3 cells"
    assert names.in_text(f"For s3. {kept}") == f"For IL-10. {kept}"
    assert names.in_formula("s3/(1 + s41)") == "[IL-10]/(1 + other)"


@pytest.mark.parametrize("ids", [(GFP, TETR), ("s3", "s4"), ("species_1", "species_12")])
def test_people_see_names_and_files_hold_ids(ids, tmp_path, capsys):
    model = variant(tmp_path, **dict(zip((GFP, TETR), ids, strict=True)))
    out = tmp_path / ids[0]
    assert main([model, "-o", str(out), "--no-check", "--system-size", "0.01"]) == 0
    printed = capsys.readouterr()
    shown, _, wrote = printed.out.partition("Wrote")
    for text in (shown, printed.err, page_text(out)):
        assert "GFP" in text and ids[0] not in text and ids[1] not in text
    assert str(out) in "".join(wrote.split())
    report = json.loads((out / "report.json").read_text())
    assert report["promoters"][0]["id"] == ids[0] and report["names"][ids[0]] == "GFP"
    assert "GFP" not in (out / "reactions.csv").read_text()


def test_python_warns_with_names_and_takes_them(tmp_path):
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="one molecule of GFP"):
        sbmlmarkov.convert(OPAQUE, system_size=0.01)
    settings = {"GFP": {"switching_rate": 7}}
    model = sbmlmarkov.convert(OPAQUE, only="expression", abundance={"GFP": 9}, promoters=settings)
    assert (model.promoter("GFP").id, model.promoter("GFP").switching_rate) == (GFP, 7)
    assert "GFP" in model._repr_html_()

    model.simulate("ode", t_end=300, parameters={"TetR": 20}).save(tmp_path / "saved.npz")
    result = sbmlmarkov.load_result(tmp_path / "saved.npz")
    assert result.ids == (GFP, TETR) and result.parameters == {TETR: 20}
    assert result.mean("GFP")[-1] == pytest.approx(25)
    assert np.array_equal(result.concentration("GFP"), result[GFP])
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="given twice"):
        model.simulate("ode", t_end=1, parameters={"TetR": 1, TETR: 2})


def test_an_odd_name_stays_text(tmp_path, capsys):
    model = variant(tmp_path, GFP=ODD, TetR=f"_{ODD}")
    assert main([model, "-o", str(tmp_path / "out"), "--no-check", "--only", ODD]) == 0
    assert ODD in capsys.readouterr().out
    assert ODD in page_text(tmp_path / "out")

    scan = sbmlmarkov.load(model).scan("ode", f"_{ODD}", [1, 2], t_end=1)
    for plotted in (scan, scan.results[0]):
        ax, picture = plotted.plot(GFP, ax=offscreen_axes()), io.StringIO()
        with pytest.importorskip("matplotlib").rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(picture, format="svg")
        assert f">{ODD}</text>" in html.unescape(picture.getvalue())

    sbmlmarkov.batch(model, tmp_path / "batch", check=False, system_size=0.01)
    with (tmp_path / "batch" / "summary.csv").open(encoding="utf-8") as file:
        assert ODD in next(csv.DictReader(file))["warnings"]


def test_no_guid_is_shown_for_a_model_from_simbiology(capsys):
    path = next(path for path in data.other_tools() if path.name.startswith("simbiology"))
    main(["inspect", str(path)])
    printed = capsys.readouterr()
    assert not re.search(
        r"(?<!--only )mw[0-9a-f]{8}", " ".join((printed.out + printed.err).split())
    )
