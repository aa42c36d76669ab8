"""A large model is checked on a sample of its genes."""

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._api.markov_model import MarkovModel
from sbmlmarkov._validation import quick
from sbmlmarkov._validation.running import sample
from tests.helpers import converted

CHAINS = "\n".join(
    f"species A{g} = {g}, B{g} = 0; -> A{g}; 30 * S / (5 + S); A{g} -> ; A{g}; "
    f"-> B{g}; 40 * 9 / (9 + A{g}); B{g} -> ; B{g}"
    for g in range(8)
)
MODEL = f"species S = 2, Other = 1; -> S; k; S -> ; S; k = 1; at time > 1: k = 9\n{CHAINS}"


def test_the_genes_of_a_sample_behave_as_in_the_whole(monkeypatch):
    monkeypatch.setattr(sample, "_USUAL_REACTIONS", 20)
    whole = converted(MODEL, system_size=2)
    assert sample.sample_of(whole._converted, 100) is whole._converted
    part = MarkovModel(sample.sample_of(whole._converted, 30).conversion)
    assert 2 <= len(part.promoters) <= 4 and "S" in part.species and "Other" not in part.species
    for method in ("ode", "mean-field"):
        found, wanted = (model.simulate(method, t_end=5) for model in (part, whole))
        for name in found.ids:
            assert np.allclose(found[name], wanted[name], rtol=1e-5, atol=1e-7)


@pytest.mark.slow
def test_the_report_says_what_was_sampled(monkeypatch, tmp_path):
    monkeypatch.setattr(sample, "_USUAL_REACTIONS", 20)
    monkeypatch.setattr(quick, "_MOST_REACTIONS", 30)
    model = converted(MODEL, system_size=2)
    report = quick.quick_check(model._converted)
    assert report.passed and all(check.status != "not run" for check in report.checks)
    assert len(report["curves"].table) == 16 > len(report.sampled_promoters) > 0
    assert f"a sample of {len(report.sampled_promoters)} genes" in report.summary
    model.write(tmp_path, report=report)
    assert "a sample of" in (tmp_path / "report.html").read_text()
    assert not sbmlmarkov.Report(checks=(), seed=1, t_end=1.0).sampled_promoters
