"""The Hill model has the stated equations, by libSBML, libRoadRunner and SciPy."""

import math
import pickle
import warnings
from dataclasses import replace

import libsbml
import numpy as np
import pytest
import roadrunner
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import sbmlmarkov
from tests.corpus.data import regulatory_network
from tests.regulations.helpers import built, folds, gene_names, refused, says

EDGES = [
    ("regulator", "target", "sign", "strength", "sites"),
    ("A", "B", "+", 5, 2),
    ("A", "C", "+", None, None),
    ("B", "C", "-", 20, 3),
    ("C", "C", "-", "complete", None),
]
GENES = {
    "A": {"mrna": 10, "protein": 500, "mRNA half-life (s)": 300, "protein half-life (h)": 2},
    "B": {"protein": 800, "threshold": 400},
}


def problems(text):
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    errors = map(document.getError, range(document.getNumErrors()))
    return [
        error.getMessage() for error in errors if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR
    ]


def equations(_, state):
    """EDGES and GENES, written out."""
    ma, a, mb, b, mc, c = state

    def on_b(a):
        return (500**2 + 5 * a**2) / (500**2 + a**2)

    def on_c(a, b, c):
        by_a = (500 + 10 ** (1 / 3) * a) / (500 + a)
        return by_a * (400**3 + b**3 / 20) / (400**3 + b**3) * 3000 / (3000 + c)

    return math.log(2) * np.array(
        [
            (10 - ma) / 5,
            (50 * ma - a) / 120,
            (3 * on_b(a) / on_b(500) - mb) / 20,
            (800 / 3 * mb - b) / 90,
            (3 * on_c(a, b, c) / on_c(500, 800, 3000) - mc) / 20,
            (1000 * mc - c) / 90,
        ]
    )


def test_the_sbml_is_valid_and_solves_as_the_equations_do():
    model = built(EDGES, GENES)
    assert model.species == ("mRNA_A", "A", "mRNA_B", "B", "mRNA_C", "C")
    assert problems(model.to_sbml()) == []
    runner = roadrunner.RoadRunner(model.to_sbml())
    assert list(runner.model.getFloatingSpeciesAmounts()) == [10, 500, 3, 800, 3, 3000]
    assert runner.getRatesOfChange() == pytest.approx(0, abs=1e-12)
    runner["A"], runner["C"] = 20, 9000
    times = np.linspace(0, 400, 9)
    start = [10, 20, 3, 800, 3, 9000]
    expected = solve_ivp(equations, (0, 400), start, t_eval=times, rtol=1e-10, atol=1e-10).y
    assert pytest.approx(expected, rel=1e-4) == runner.simulate(0, 400, 9)[:, 1:].T
    ours = model.simulate("ode", times=times, parameters={"A": 20, "C": 9000})
    assert np.vstack([ours[name] for name in model.species]) == pytest.approx(expected, rel=1e-4)


def test_the_units_agree():
    document = libsbml.readSBMLFromString(built(EDGES, GENES).to_sbml())
    assert document.checkConsistency() == 0, document.getErrorLog().toString()


def test_a_transcription_rate_of_zero_knocks_the_gene_out():
    result = built([("A", "B", "+")]).simulate(
        "ode", times=[0, 5000], parameters={"transcription_rate_A": 0}
    )
    assert result["A"][0, -1] == pytest.approx(0, abs=1e-3)
    assert result["B"][0, -1] == pytest.approx(3000 / 5.5, rel=1e-4)  # from (1 + 10) / 2 to 1


def test_each_default_is_one_sentence_in_the_model_its_notes_and_its_conversion():
    model = built([("hub", f"g{n}") for n in range(4)], mrna=5, protein_half_life=600)
    for pattern in (
        "sign is unknown for all 4 regulations, so each is taken as activation",
        "strength is missing for all 4 regulations.*10-fold",
        "sites is missing for all 4 regulations.* 1",
        "mRNA level is missing for all 5 genes.* 5 molecules",
        "protein level .* 3,000 molecules",
        "mRNA half-life .* 20 minutes",
        "protein half-life .* 600 minutes",
        "threshold is missing for the only regulator",
        r"constant for the 1 gene with no regulator \('hub'\)",
    ):
        assert says(model, pattern), pattern
    document = libsbml.readSBMLFromString(model.to_sbml())
    body = document.getModel().getNotes().getChild(0)
    notes = [body.getChild(n).getChild(0).getCharacters() for n in range(body.getNumChildren())]
    assert notes[1:] == list(model.assumptions)
    assert set(model.assumptions) <= set(sbmlmarkov.convert(model).assumptions)
    assert pickle.loads(pickle.dumps(model)).assumptions == model.assumptions


def test_what_is_given_is_not_reported_as_missing():
    values = {"mrna": 1, "protein": 9, "mrna_half_life": 5, "protein_half_life": 7, "threshold": 2}
    assert not says(built([EDGES[0], ("A", "A", "-", 4, 2)], {"A": values}), "missing|unknown")


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("activation", {"A": 10 ** (-1 / 3), "B": 10 ** (1 / 3), "C": 10 ** (1 / 3)}),
        ("repression", dict.fromkeys("ABC", 10 ** (-1 / 3))),
        ("omit", {"A": 0.1}),
    ],
)
def test_unknown_and_dual_signs_follow_the_option(choice, expected):
    model = built([("A", "T", "-"), ("B", "T", "?"), ("C", "T", "+-")], unknown_sign=choice)
    assert {regulator: fold for (regulator, _), fold in folds(model).items()} == pytest.approx(
        expected
    )
    assert says(model, "sign is unknown for 1 of 3") and says(model, "sign is dual for 1 of 3")
    assert len(model.species) == 8


def test_a_gene_of_any_name_becomes_a_promoter_in_whole_molecules():
    names = ["cells", "ERK", "light", "mass", "gene1", "time", "calcium", "complex", "mRNA", "cell"]
    model = sbmlmarkov.convert(built(list(zip(names, [*names[1:], names[0]], strict=True))))
    assert len(model.promoters) == len(names) and not model.skipped
    assert model.system_size == 1 and not model._conversion.sizes.continuous
    assert all(promoter.copies == 1 for promoter in model.promoters)


def test_ids_are_valid_and_distinct_and_plain_names_keep_theirs():
    names = ["a-b", "a.b", "a_b", "mRNA_X", "X", "rate_X", "7157", "NF-\u03baB", "Déf", "time"]
    model = built([("R", name) for name in names], doubts=["only in punctuation"])
    assert gene_names(model) == {
        "R": "R",
        "a_b_2": "a-b",
        "a_b_3": "a.b",
        "a_b": "a_b",
        "mRNA_X_2": "mRNA_X",
        "X": "X",
        "rate_X_2": "rate_X",
        "_7157": "7157",
        "NF_kappaB": "NF-\u03baB",
        "Def": "Déf",
        "time_2": "time",
    }
    assert says(model, "id differs from the name for 8 genes: 'a-b' is a_b_2")


def test_text_stays_text():
    name = """<b x="1">&amp;</p>]]> it's"""
    model = built([("R", name)])
    document = libsbml.readSBMLFromString(model.to_sbml())
    assert document.getModel().getSpecies(3).getName() == name
    assert "&lt;b x=" in document.getModel().getNotesString() and problems(model.to_sbml()) == []


def test_a_gene_with_very_many_sites_does_not_overflow():
    rows = [EDGES[0], *((f"R{n}", "T", "+-"[n % 2], None, 4) for n in range(40))]
    model = built(rows)
    result = sbmlmarkov.load(model.to_sbml()).simulate("ode", times=[0, 50])
    assert result["transcription_T"] == pytest.approx(3 * math.log(2) / 20)


def test_options_are_checked():
    refused("unknown_sign is 'activate'.*Did you mean 'activation'", EDGES, unknown_sign="activate")
    refused("mrna is 0, but must be a positive number", EDGES, mrna=0)
    refused("header is 'yes'", EDGES, header="yes")
    refused("No column has the role 'sing'. Did you mean 'sign'", EDGES, columns={"sing": 3})
    refused("table of genes, and there is none", EDGES, columns={"mrna": 2})
    refused("apply to files", EDGES, sheet="one")


NAMES = st.sampled_from(["A", "a", "mRNA_A", "rate_A", "A_A", "A-A", "NAN", "pi", "1", "cell"]) | (
    st.text(min_size=1, max_size=5).map(lambda text: "g" + text)
)
ROWS = st.fixed_dictionaries(
    {
        "regulator": NAMES,
        "target": NAMES,
        "sign": st.sampled_from(["+", "-", "?", "+-", None]),
        "strength": st.none() | st.floats(1.01, 1000),
        "hill": st.none() | st.sampled_from([1, 2, 2.5, 6]),
    }
)


@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(st.lists(ROWS, min_size=1, max_size=6), st.floats(0.01, 100), st.floats(0.5, 1e6))
def test_any_table_gives_a_steady_state_that_reads_back_the_same(rows, mrna, protein):
    with warnings.catch_warnings(action="ignore"):
        columns = {"regulator": "regulator", "target": "target"}
        model = sbmlmarkov.from_regulations(rows, mrna=mrna, protein=protein, columns=columns)
    text = model.to_sbml()
    assert sbmlmarkov.load(text)._source == replace(model._source, assumptions=())
    document = libsbml.readSBMLFromString(text)
    sbml = document.getModel()
    for gene in gene_names(model):
        made, lost, translated, decayed = (
            libsbml.SBMLTransforms.evaluateASTNode(
                sbml.getReaction(f"{step}_{gene}").getKineticLaw().getMath(), sbml
            )
            for step in ("transcription", "mRNA_decay", "translation", "decay")
        )
        assert [made, lost] == pytest.approx([mrna * math.log(2) / 20] * 2)
        assert [translated, decayed] == pytest.approx([protein * math.log(2) / 90] * 2)
    libsbml.SBMLTransforms.clearComponentValues()


@pytest.mark.slow
@pytest.mark.parametrize("organism", ["ecoli", "yeast"])
def test_real_networks(organism):
    path = regulatory_network(organism)
    rows = [line.split("\t") for line in path.read_text().splitlines()]
    with warnings.catch_warnings(action="ignore"):
        model = sbmlmarkov.from_regulations(path)
    found = folds(model)
    assert found.keys() == {tuple(row[:2]) for row in rows}
    assert {pair for pair in found if found[pair] < 1} == {
        tuple(row[:2]) for row in rows if row[2:] == ["-"]
    }
    assert len(model.assumptions) < 20
    assert sbmlmarkov.load(model.to_sbml())._source == replace(model._source, assumptions=())
