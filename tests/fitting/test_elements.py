"""Errors of fits and of their tables name what is at fault."""

import pytest

from sbmlmarkov import SbmlMarkovError, fit_counts, fit_dose_response, fit_dwell_times

SIGNALS = "gene,TF,Pol\nA,3,1\n"


@pytest.mark.parametrize(
    ("fit", "text", "options", "element"),
    [
        (fit_counts, "no numbers\n", {}, "data.csv"),
        (fit_counts, "mRNA\n1\n", {"sheet": "one"}, "sheet"),
        (fit_counts, "mRNA\n1\n", {"encoding": "morse"}, "encoding"),
        (fit_counts, "mRNA\n1\n", {"decimal": ";"}, "decimal"),
        (fit_counts, "mRNA\n1\n", {"column": "GAL1"}, "GAL1"),
        (fit_counts, "mRNA\n0\n0\n", {}, "mRNA"),
        (fit_counts, "mRNA,cells\n0,0.5\n1,0.5\n", {}, "cells"),
        (fit_dose_response, "dose,y\n1,2\n", {}, "data.csv"),
        (fit_dose_response, "dose,y\n1,2\n", {"expression": "y", "error": "y"}, "y"),
        (fit_dose_response, "dose,y\n1,2\n", {"error": "y", "noise": "constant"}, "noise"),
        (fit_dwell_times, SIGNALS, {"factors": "TF"}, "factors"),
        (fit_dwell_times, SIGNALS, {"scales": {"TF": -1}}, "TF"),
    ],
)
def test_an_error_names_its_element(fit, text, options, element, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.csv").write_text(text)
    with pytest.raises(SbmlMarkovError) as caught:
        fit("data.csv", **options)
    assert caught.value.element == element


@pytest.mark.parametrize("table", [3, {"dose": [1], "y": [2]}])
def test_data_in_memory_go_by_their_keyword(table):
    with pytest.raises(SbmlMarkovError) as caught:
        fit_dose_response(table)
    assert caught.value.element == "table"
