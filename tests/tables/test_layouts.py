"""Tables whose columns could be taken for one another."""

import re

import numpy as np
import pytest

from sbmlmarkov import (
    SbmlMarkovError,
    SbmlMarkovWarning,
    fit_counts,
    fit_dose_response,
    fit_dwell_times,
)
from tests.corpus import data

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(1)
COUNTS = RNG.poisson(40 * RNG.beta(0.8, 2.0, 600))
CELLS = np.bincount(COUNTS)
BINS = np.arange(len(CELLS))
SEEN = BINS[CELLS > 0]
COMMONEST = SEEN[np.argsort(-CELLS[SEEN], kind="stable")]


@pytest.fixture
def table(tmp_path):
    def written(header, *columns, separator=","):
        path = tmp_path / "table.txt"
        np.savetxt(path, np.column_stack(columns), "%.12g", separator, header=header, comments="")
        return path

    return written


def remedy(error):
    """The keywords that the message gives for a histogram."""
    return dict(re.findall(r"(\w+)='([^']*)'", re.search(r"If so, give (.*?')\.", str(error))[1]))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", (CELLS, BINS)),
        ("", (BINS, CELLS)),
        ("", (CELLS,)),
        ("frequency", (CELLS,)),
        ("count", (CELLS,)),
        ("k,w", (BINS, CELLS)),
        ("mRNA,count", (BINS, CELLS)),
        ("GAL1,count", (COMMONEST, CELLS[COMMONEST])),
        (",count", (COMMONEST, CELLS[COMMONEST])),
        ("index,0", (BINS, CELLS)),
        ("index,freq", (BINS, CELLS)),
        ("mRNA,n", (SEEN[::-1], CELLS[SEEN[::-1]])),
        ("value,count,percent", (BINS, CELLS, CELLS / 6)),
    ],
)
def test_a_likely_histogram_is_a_question_whose_answer_works(table, header, columns):
    path = table(header, *columns)
    with pytest.raises(SbmlMarkovError, match="looks like a histogram") as caught:
        fit_counts(path)
    assert fit_counts(path, **remedy(caught.value)).observed == tuple(CELLS)


def test_a_histogram_with_gaps_and_no_header_takes_column_numbers(table):
    path = table("", CELLS[COMMONEST], COMMONEST)
    with pytest.raises(SbmlMarkovError, match=r"`column`.*`frequency`"):
        fit_counts(path)
    with pytest.raises(SbmlMarkovError, match="looks like a histogram"):
        fit_counts(path, column="2")
    assert fit_counts(path, column="2", frequency="1").observed == tuple(CELLS)


@pytest.mark.parametrize(
    ("header", "columns", "separator"),
    [
        ("", (COUNTS,), ","),
        ("", (np.sort(COUNTS),), ","),
        (",count", (np.arange(600), COUNTS), ","),
        ("cells,count", (np.arange(600) + 101, COUNTS), ","),
        ("cells,count", (CELLS, BINS), ","),
        ("count,cells", (np.tile(BINS, 2), np.r_[CELLS // 2, CELLS - CELLS // 2]), ","),
        ("# count cells", (BINS, CELLS), " "),
    ],
)
def test_a_clear_table_is_read_without_a_word(table, header, columns, separator):
    assert fit_counts(table(header, *columns, separator=separator)).observed == tuple(CELLS)


def test_cells_beside_unexplained_row_numbers_get_a_warning(table):
    path = table("", np.arange(600), COUNTS)
    with pytest.warns(SbmlMarkovWarning, match="a row was taken for a cell"):
        assert fit_counts(path).observed == fit_counts(path, column="2").observed == tuple(CELLS)


def test_headings_with_spaces_do_not_name_the_wrong_columns(table):
    path = table("cell count mRNA", CELLS, BINS, separator=" ")
    warned = pytest.warns(SbmlMarkovWarning, match="3 words over 2 columns")
    with warned, pytest.raises(SbmlMarkovError, match="'column 1' says how many cells"):
        fit_counts(path)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ((BINS, CELLS / 600), "fractions, which add up to 1"),
        (([0, 1, 2, 3], [50, 30, 12.5, 7.5]), "fractions, which add up to 100"),
        ((5 * np.arange(COUNTS.max() // 5 + 1), np.bincount(COUNTS // 5)), "steps of 5"),
    ],
)
def test_shares_and_wide_bins_are_refused(table, columns, message):
    with pytest.raises(SbmlMarkovError, match=message):
        fit_counts(table("count,frequency", *columns))


def test_bins_without_their_cells_are_refused(table):
    with pytest.raises(SbmlMarkovError, match="only counts up"):
        fit_counts(table("mRNA", BINS))


@pytest.mark.filterwarnings("ignore:The counts")
def test_a_published_histogram():
    path = data.single_cell("myc-histogram.txt")
    with pytest.raises(SbmlMarkovError, match="looks like a histogram") as caught:
        fit_counts(path)
    fit = fit_counts(path, **remedy(caught.value))
    assert fit.cells == 6836
    assert fit.burst_size.value == pytest.approx(7.99, abs=0.005)


@pytest.mark.parametrize("header", ["", "GFP,IPTG"])
def test_expression_before_the_regulator_is_not_taken_for_it(table, header):
    noise, options = np.random.default_rng(2).normal(0, 0.3, 10), {"sites": 1, "noise": "constant"}
    doses = np.geomspace(0.5, 256, 10)
    path = table(header, 5 + 40 * doses / (10 + doses) + noise, doses)
    with pytest.raises(SbmlMarkovError, match="which column is the regulator"):
        fit_dose_response(path, **options)
    assert 10 in fit_dose_response(path, regulator="IPTG" if header else "2", **options).K

    measured = doses * np.exp(noise)
    with pytest.warns(SbmlMarkovWarning, match="taken for the regulator, as it comes first"):
        fit_dose_response(
            table("", measured, 5 + 40 * measured / (10 + measured) + noise), **options
        )


@pytest.mark.parametrize(
    ("header", "labels"),
    [("", [1, 2, 3, 4]), ("", [851236, 850312, 856001, 852]), ("start,A,B", [90, 5000, 70, 70])],
)
def test_numbers_that_label_genes_are_no_factor(table, header, labels):
    signals = [10.5, 8.25, 30.0, 4.5], [2.5, 1.0, 9.5, 0.5]
    with pytest.warns(SbmlMarkovWarning, match="seem to number or locate the genes"):
        fit = fit_dwell_times(table(header, labels, *signals))
    assert len(fit.factors) == 2


def test_a_header_with_only_units_below_it_is_refused(tmp_path):
    (path := tmp_path / "empty.txt").write_text("gene 1\n% %\n")
    with pytest.raises(SbmlMarkovError, match="a header and no data"):
        fit_dwell_times(path)
