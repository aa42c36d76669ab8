import gzip

import anndata
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import io, sparse

from sbmlmarkov import SbmlMarkovError, SbmlMarkovWarning
from sbmlmarkov._tables.matrices.by_cell import values_by_cell
from sbmlmarkov._tables.matrices.read import read_matrix

COUNTS = np.array([[0, 3, 1, 0], [12, 0, 7, 1200], [1, 1, 0, 2]])
GENES, CELLS = ["Actb", "Sox2", "Myc"], ["AAACCTGA-1", "AAACGGGT-1", "AAAGATGC-1", "AACTCAGT-1"]
FRAME = pd.DataFrame(COUNTS, GENES, CELLS)
BODY = "Actb,0,3,1,0\nSox2,12,0,7,1200\nMyc,1,1,0,2\n"
HEADER = ",".join(CELLS) + "\n"


def written(folder, content, name="matrix.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def assert_is_the_sample(matrix):
    assert (list(matrix.genes.names), list(matrix.cells.names)) == (GENES, CELLS)
    assert matrix.counts.toarray().tolist() == COUNTS.tolist()


FORMS = {
    "pandas": FRAME.to_csv(),
    "cells in rows": FRAME.T.to_csv(),
    "tabs and decimals": FRAME.astype(float).to_csv(sep="\t"),
    "decimal commas": FRAME.astype(float).to_csv(sep=";", decimal=","),
    "R": HEADER.replace(",", " ") + BODY.replace(",", " "),
    "gzip": gzip.compress(FRAME.to_csv().encode(), mtime=0),
    "UTF-16": FRAME.to_csv(sep="\t").encode("utf-16"),
    "a title and a total": f"Plate 3\n\ngene,{HEADER}{BODY}Total,13,4,8,1202\n",
    "row numbers": FRAME.rename_axis("gene").reset_index().to_csv(),
    "featureCounts": "# Program\n"
    + FRAME.assign(Chr="chr1", Length=[900, 80, 7]).rename_axis("Geneid").to_csv(sep="\t"),
    "units": f"gene,{HEADER},-,-,-,-\n{BODY}",
    "STAR": f",{HEADER}N_unmapped,9,9,9,9\n{BODY}",
    "Seurat": FRAME.T.assign(seurat_clusters=1, **{"percent.mt": 2.5}).to_csv(),
    "HTSeq": f",{HEADER}{BODY}__no_feature,9,9,9,9\n",
    "a row of types": f",{HEADER}type,T,B,T,B\n{BODY}",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_table(form, tmp_path):
    matrix = read_matrix(written(tmp_path, FORMS[form]))
    assert_is_the_sample(matrix)
    assert (
        f"3 genes in {'columns' if form in ('cells in rows', 'Seurat') else 'rows'}"
        in matrix.reading
    )


def test_a_workbook_and_objects(tmp_path):
    book = openpyxl.Workbook()
    for row in (["gene", *CELLS], *FRAME.reset_index().to_numpy().tolist()):
        book.active.append(row)
    book.save(tmp_path / "matrix.xlsx")
    annotated = anndata.AnnData(FRAME.T.astype("float32"))
    for given_as in (tmp_path / "matrix.xlsx", FRAME, FRAME.T, FRAME.reset_index(), annotated):
        assert_is_the_sample(read_matrix(given_as))
    for array in (COUNTS, sparse.csc_matrix(COUNTS), COUNTS.tolist()):
        assert (read_matrix(array, genes_in="rows").counts.toarray() == COUNTS).all()


@pytest.mark.parametrize(("prefix", "is_turned"), [("", False), ("GSM1_", False), ("", True)])
def test_matrix_market(prefix, is_turned, tmp_path):
    counts = sparse.coo_array(np.vstack([COUNTS, [[500] * 4] * 2]))
    io.mmwrite(path := tmp_path / f"{prefix}matrix.mtx", counts.T if is_turned else counts)
    features = [f"ENSG{n}\t{gene}\tGene Expression\n" for n, gene in enumerate(GENES)]
    features += ["CD3\tCD3\tAntibody Capture\n", "CD4\tCD4\tAntibody Capture\n"]
    written(tmp_path, gzip.compress("".join(features).encode()), f"{prefix}features.tsv.gz")
    barcodes = written(tmp_path, "\n".join(CELLS), f"{prefix}barcodes.tsv")
    for given_as in (path, tmp_path):
        assert_is_the_sample(matrix := read_matrix(given_as))
        assert "Antibody Capture" in matrix.notes[0]
    barcodes.write_text("\n".join(CELLS[:2]))
    with pytest.raises(SbmlMarkovError, match=r"barcodes\.tsv has 2 lines"):
        read_matrix(path)


@pytest.mark.parametrize("mark", ",;")
def test_a_side_file_from_a_spreadsheet(mark, tmp_path):
    io.mmwrite(path := tmp_path / "matrix.mtx", sparse.coo_array(COUNTS))
    written(tmp_path, "".join(f"ENSG{n}{mark}{g}\n" for n, g in enumerate(GENES)), "genes.csv")
    written(tmp_path, "\n".join(CELLS), "barcodes.csv")
    assert_is_the_sample(read_matrix(path))


def test_a_fraction_in_a_file_of_integers_is_not_cut_off(tmp_path):
    text = "%%MatrixMarket matrix coordinate integer general\n2 3 3\n1 1 2.5\n2 2 0.7\n1 3 1.5\n"
    with pytest.raises(SbmlMarkovError, match="normalised"):
        read_matrix(written(tmp_path, text, "matrix.mtx"), genes_in="rows")


def test_h5ad_and_its_layers(tmp_path):
    data = anndata.AnnData(np.log1p(FRAME.T), layers={"counts": sparse.csr_matrix(COUNTS.T)})
    data.obs["batch"] = pd.Categorical(["a", "b", None, "a"])
    data.write_h5ad(path := tmp_path / "cells.h5ad")
    with pytest.raises(SbmlMarkovError, match=r"log-transformed.*`layer` chooses among 'counts'"):
        read_matrix(path)
    assert_is_the_sample(matrix := read_matrix(path, layer="counts"))
    assert values_by_cell(matrix, "batch", "groups") == ["a", "b", "", "a"]


def test_numbers_that_are_names_or_lengths_are_no_counts(tmp_path):
    counts = np.tile(COUNTS % 9, 2)
    text = pd.DataFrame(counts).to_csv(index=False)
    assert (read_matrix(written(tmp_path, text), genes_in="rows").counts.toarray() == counts).all()
    with pytest.warns(SbmlMarkovWarning, match="'bp' was left out"):
        assert read_matrix(FRAME.assign(bp=90_000)).counts.shape == COUNTS.shape


def test_numbered_values_find_their_cells():
    shuffled = pd.Series([7, 5, 8, 6], [2, 0, 3, 1])
    for counts in (COUNTS, pd.DataFrame(COUNTS)):
        matrix = read_matrix(counts, genes_in="rows")
        for given_as in (shuffled, shuffled.to_dict(), np.arange(5, 9)[:, None]):
            assert values_by_cell(matrix, given_as, "depths") == [5, 6, 7, 8]


def test_missing_values_are_not_zeros(tmp_path):
    text = f",{HEADER}Actb,,3,NA,0\nSox2,12,oops,7,1\nMyc,1,1,0,\n"
    with pytest.warns(SbmlMarkovWarning, match="row 3, column 'AAACGGGT-1': 'oops'"):
        counts = read_matrix(written(tmp_path, text)).counts.toarray()
    assert np.argwhere(np.isnan(counts)).tolist() == [[0, 0], [0, 2], [1, 1], [2, 3]]


def test_an_unclear_matrix_asks_and_a_clear_spread_tells():
    rng = np.random.default_rng(0)
    with pytest.raises(SbmlMarkovError, match="genes_in='rows' or genes_in='columns'"):
        read_matrix(rng.poisson(20 * rng.lognormal(0, 0.4, 60), (40, 60)))
    spread = rng.poisson(np.outer(rng.lognormal(0, 2, 40), rng.lognormal(0, 0.4, 60)))
    assert read_matrix(spread).counts.shape == read_matrix(spread.T).counts.shape == (40, 60)


RAW = np.random.default_rng(0).poisson(np.geomspace(0.1, 20, 100)[:, None], (100, 50))
PER_CELL = RAW / RAW.sum(axis=0)


@pytest.mark.parametrize(
    ("values", "name"),
    [
        (1e6 * PER_CELL, "like CPM"),
        ((1e6 * PER_CELL).round(), "normalised and then rounded"),
        (np.log2(1 + RAW), "holds log-transformed"),
        (np.log1p(1e4 * PER_CELL), "holds log-transformed"),
        (RAW - RAW.mean(axis=1, keepdims=True), "negative values"),
    ],
)
def test_values_that_are_not_counts_are_refused_by_name(values, name):
    with pytest.raises(SbmlMarkovError, match=name):
        read_matrix(values, genes_in="rows")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f",{HEADER}{BODY}"[:-5], "row 4 has 3 cells"),
        (gzip.compress(FRAME.to_csv().encode(), mtime=0)[:-9], "damaged gzip"),
        ("", "no rows of numbers"),
        (f",{HEADER}", "no rows of numbers"),
    ],
)
def test_damaged_files(content, cause, tmp_path):
    with pytest.raises(SbmlMarkovError, match=cause):
        read_matrix(written(tmp_path, content))


def test_values_by_cell_go_by_name(tmp_path):
    matrix = read_matrix(FRAME)
    path = written(tmp_path, f"cell,group\n{CELLS[3]},b\n{CELLS[0]},a\nother,c\n", "groups.csv")
    turned = written(tmp_path, f"Plate 3\nn;group;id\n7;b;{CELLS[3]}\n8;a;{CELLS[0]}\n", "more.csv")
    for given_as in (
        path,
        turned,
        {CELLS[3]: "b", CELLS[0]: "a"},
        pd.Series(["b", "a"], CELLS[::-3]),
    ):
        assert values_by_cell(matrix, given_as, "groups") == ["a", "", "", "b"]
    with pytest.raises(SbmlMarkovError, match="3 values, and the matrix 4 cells"):
        values_by_cell(matrix, [1, 2, 3], "depths")


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    counts=arrays(
        float, st.tuples(*[st.integers(2, 6)] * 2), elements=st.sampled_from([0, 1, 2, 35, np.nan])
    ),
    separator=st.sampled_from(",;\t"),
    is_turned=st.booleans(),
)
def test_any_small_matrix_is_read_as_written(counts, separator, is_turned, tmp_path_factory):
    counts[0, 0] = 1
    names = [
        [f"{kind}{n}" for n in range(size)] for kind, size in zip("gc", counts.shape, strict=True)
    ]
    frame = pd.DataFrame(counts, *names)
    text = (frame.T if is_turned else frame).to_csv(sep=separator)
    matrix = read_matrix(written(tmp_path_factory.getbasetemp(), text))
    np.testing.assert_array_equal(matrix.counts.toarray(), counts)
