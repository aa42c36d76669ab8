"""The table of genes gives levels, rates and thresholds."""

import math

import pandas
import pytest

from tests.regulations.helpers import built, refused, saved, says

EDGES = [("lacI", "lacZ", "-")]
VALUES = {"mrna": 2.5, "protein": 40, "mrna_half_life": 5, "protein_half_life": 120}


def values_of(model, gene):
    start = {species.id: float(species.initial) for species in model._source.species}
    decays = (model.parameters[f"{step}_rate_{gene}"] for step in ("mRNA_decay", "decay"))
    return [start[f"mRNA_{gene}"], start[gene], *(math.log(2) / rate for rate in decays)]


@pytest.mark.parametrize(
    "text",
    [
        "gene,mrna,protein,mrna_half_life,protein_half_life\nlacI,2.5,40,5,120\n",
        "Name;Protein half-life [h];mRNA t1/2 (s);mRNA copies per cell;Proteins\nlacI;2;300;2,5;40",
        "ORF\tmRNALevel\tproteinAbundance\tmRNAHalfLife_min\tprotein_halflife_hours\n"
        "lacI\t2.5\t40\t5\t2\n",
        "gene,mRNA,protein,half-life (mRNA),half-life (protein)\nlacI,2.5,40,5 min,2h\n",
        "gene,mRNA,protein,mRNA half-life,protein half-life\n,copies,,(min),(h)\nlacI,2.5,40,5,2",
        "GENE,MRNA,PROTEIN,MRNA_HALF_LIFE,PROTEIN_HALF_LIFE (H)\n\uff4cacI,2.5,40,5,2\n",
        "Table S2\n\n,mRNA,protein,mRNA half life,protein half life,notes\nLacI,2.5,40,5,120,ok\n",
        "mrna protein mrna_half_life protein_half_life\nlacI 2.5 40 5 120\nlacZ NA NA NA NA\n",
    ],
)
def test_headings_and_units(text, tmp_path):
    model = built(EDGES, saved(tmp_path, text))
    assert values_of(model, "lacI") == pytest.approx(list(VALUES.values()))
    assert values_of(model, "lacZ") == pytest.approx([3, 3000, 20, 90])
    assert model.parameters["threshold_lacI"] == 40
    assert says(model, "mRNA level is missing for 1 of 2 genes")


@pytest.mark.parametrize(
    "genes",
    [
        {"lacI": VALUES},
        pandas.DataFrame(VALUES, ["lacI"]),
        pandas.DataFrame(VALUES, ["lacI"]).to_dict(),
        [{"gene": "lacI", **VALUES}] * 2,
    ],
)
def test_data_in_memory(genes):
    assert values_of(built(EDGES, genes), "lacI") == pytest.approx(list(VALUES.values()))


def test_doubtful_columns_are_warned_of(tmp_path):
    model = built(EDGES, saved(tmp_path, "lacI,2.5,40,5,120\n"), doubts=["no headings.*order"])
    assert values_of(model, "lacI") == pytest.approx(list(VALUES.values()))
    path = saved(tmp_path, "gene,mRNA,mRNA decay rate,half-life (h)\nlacI,7,0.1,2\n")
    model = built(EDGES, path, doubts=["'mRNA decay rate' is not used", "'half-life .h.' is not"])
    assert values_of(model, "lacI") == pytest.approx([7, 3000, 20, 90])
    model = built(EDGES, path, columns={"protein_half_life": 4}, doubts=["decay rate"])
    assert values_of(model, "lacI") == pytest.approx([7, 3000, 20, 120])


def test_genes_in_only_one_table_are_reported():
    genes = {"lacI": {"mrna": 1}, "lazC": {"mrna": "faulty, but not needed"}}
    model = built(EDGES, genes, doubts=[r"1 gene that the network does not have \('lazC'\)"])
    assert says(model, r"no row for 1 of 2 genes \('lacZ'\)") and len(model.species) == 4


@pytest.mark.parametrize(
    ("given", "levels", "doubts"),
    [
        ({"mrna": 0}, [0, 0], []),
        ({"mrna": 4, "protein": 0}, [4, 0], []),
        ({"mrna": 0, "protein": 50}, [3, 50], ["protein but no mRNA"]),
    ],
)
def test_levels_of_zero_leave_a_steady_state(given, levels, doubts):
    result = built(EDGES, {"lacI": given}, doubts=doubts).simulate("ode", times=[0, 900])
    assert [result[name][0, -1] for name in ("mRNA_lacI", "lacI", "lacZ")] == pytest.approx(
        [*levels, 3000]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gene,mrna\nlacI,-1\n", "row 2, the column 'mrna': -1 is"),
        ("gene,mrna_half_life\nlacI,0\n", "0 is not above 0"),
        ("gene,protein_half_life\nlacI,inf\n", "too large"),
        ("gene,protein\nlacI,many\n", "'many' is not a number"),
        ('gene,protein\nlacI,"3,000"\n', "can mean 3000 or 3"),
        ("gene,mrna\nlacI,1\nlacI,2\n", "row 3.*'lacI' has another value in row 2"),
        ("gene,mrna\nlacI,1\n,1\n", "the gene is missing"),
        ("gene,mRNA (TPM)\nlacI,1\n", "not in molecules"),
        ("gene,protein (nM)\nlacI,1\n", "not in molecules"),
        ("gene,mRNA,mRNA count\nlacI,1,2\n", "both 'mRNA' and 'mRNA count'"),
        ("gene,mrna\nb0345,1\n", "none of the network's genes"),
        ("gene,length\nlacI,1\n", "none of their levels"),
    ],
)
def test_faults_are_refused(text, message, tmp_path):
    refused(message, EDGES, saved(tmp_path, text))
