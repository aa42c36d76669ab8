import csv
import io
import warnings

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sbmlmarkov._support.errors import SbmlMarkovError, SbmlMarkovWarning
from sbmlmarkov._tables.numbers import number_in
from sbmlmarkov._tables.table import read_table

CLEAN = "gene,TF,Pol\nABC1,1234.5,20\nDEF2,3,0.25\n"
VALUES = [[1234.5, 20], [3, 0.25]]
SPELLINGS = {
    "clean": CLEAN,
    "semicolons and decimal commas": "gene;TF;Pol\nABC1;1234,5;20\nDEF2;3;0,25\n",
    "thousands points": "gene;TF;Pol\nABC1;1.234,5;20\nDEF2;3;0,25\n",
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands spaces": "gene\tTF\tPol\nABC1\t1\u202f234,5\t20\nDEF2\t3\t0,25\n",
    "quoted decimal commas": 'gene,TF,Pol\nABC1,"1234,5",20\nDEF2,3,"0,25"\n',
    "spaces": CLEAN.replace(",", "   "),
    "stated separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "title": "ChEC-seq, run 2; final\n\n" + CLEAN,
    "comments": "# made today\n" + CLEAN + "# end\n",
    "group names": "name,signal,signal\n" + CLEAN,
    "units": CLEAN.replace("Pol\n", "Pol\n,(a.u.),CPM\n"),
    "empty rows": CLEAN.replace("\n", "\n,,\n \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "letter case": CLEAN.replace("gene,TF,Pol", " GENE , tf , POL "),
    "exponents": CLEAN.replace("1234.5", "1.2345E+03"),
}


def read(tmp_path, content, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, expected=["gene"], **options)


def numbers(table):
    return table.numbers([table.column("TF"), table.column("Pol")])


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_clean_table(tmp_path, spelling, encoding):
    table = read(tmp_path, SPELLINGS[spelling].encode(encoding))
    assert table.column("gene").cells == ["ABC1", "DEF2"]
    assert numbers(table).values.tolist() == VALUES


def test_a_code_page_is_read_with_a_warning_or_as_told(tmp_path):
    with pytest.warns(SbmlMarkovWarning, match="Windows-1252"):
        table = read(tmp_path, CLEAN.replace("ABC1", "Zoë").encode("cp1252"))
    assert table.column("gene").cells[0] == "Zoë"
    table = read(tmp_path, CLEAN.replace("ABC1", "ген").encode("cp1251"), encoding="cp1251")
    assert table.column("gene").cells[0] == "ген"


def test_a_workbook_keeps_its_row_numbers(tmp_path):
    rows = [["Run 2"], [], ["gene", "TF", "Pol"], ["A", 1.234, "20"], [], ["B", -3, 1, "check"]]
    found = numbers(read(tmp_path, workbook(notes=[["see over"]], signals=rows)))
    assert found.values[0].tolist() == [1.234, 20]
    assert found.faults == {1: "row 6, column 'TF': -3 is negative"}


def test_a_choice_of_sheet_is_reported(tmp_path):
    book = workbook(small=[["x"], [1]], large=[["x"], [2], [3]])
    with pytest.warns(SbmlMarkovWarning, match="Only 'large'"):
        assert read(tmp_path, book).column("x").cells == [2, 3]
    assert read(tmp_path, book, sheet="SMALL").column("x").cells == [1]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("", "column 'TF': the value is missing"),
        ("#N/A", "column 'TF': the value is missing (#N/A)"),
        ("-1", "column 'TF': -1 is negative"),
        ("about 3", "column 'TF': 'about 3' is not a number"),
        ("inf", "column 'TF': 'inf' is not a number"),
        ("10²", "column 'TF': '10²' is not a number"),
        ("1e999", "column 'TF': 1e999 is too large"),
        ("1,5", "more cells than the header has names"),
    ],
)
def test_a_fault_costs_its_row_only(tmp_path, cell, cause):
    found = numbers(read(tmp_path, f"Title\n\n{CLEAN}GHI3,{cell},1\n"))
    assert found.faults == {2: f"row 6, {cause}"}
    assert found.values[:2].tolist() == VALUES
    assert np.isnan(found.values[2]).all()


def test_a_first_row_of_words_is_a_fault_and_not_the_header(tmp_path):
    table = read(tmp_path, "orf name,TF,Pol\nA,failed,lost\nB,1,2\nC,3,4\n")
    assert list(numbers(table).faults) == [0]


def test_a_total_is_left_out(tmp_path):
    with pytest.warns(SbmlMarkovWarning, match="row 4 is a total"):
        assert numbers(read(tmp_path, CLEAN + "Total,1237.5,20.25\n")).values.tolist() == VALUES


def test_row_names_from_r_do_not_shift_the_columns(tmp_path):
    assert numbers(read(tmp_path, CLEAN.removeprefix("gene,"))).values.tolist() == VALUES


def test_one_column_of_decimal_commas_is_not_split(tmp_path):
    table = read(tmp_path, "count\n3,0\n12,0\n")
    assert table.numbers(table.columns).values.tolist() == [[3], [12]]


def test_a_doubtful_comma_is_never_settled_quietly(tmp_path):
    with pytest.raises(SbmlMarkovError, match=r"row 2, column 'TF': 1,234 can mean 1234 or 1\.234"):
        numbers(read(tmp_path, "TF\tPol\n1,234\t5\n"))
    with pytest.warns(SbmlMarkovWarning, match=r"read as 1\.234"):
        numbers(read(tmp_path, "TF;Pol\n1,234;5\n"))
    assert numbers(read(tmp_path, "TF\tPol\n1,234\t5\n", decimal=".")).values[0, 0] == 1234
    assert numbers(read(tmp_path, "TF\tPol\n1,234\t0.5\n")).values[0, 0] == 1234
    assert numbers(read(tmp_path, "TF\tPol\n1,234\t0,5\n")).values[0, 0] == 1.234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of numbers"),
        ("gene,TF\n", "no rows of numbers"),
        ('gene,TF\nA,1\n"B,2\nC,3\n', "row 3: a quote"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)), "binary"),
    ],
)
def test_what_is_not_a_table_is_named(tmp_path, content, message):
    with pytest.raises(SbmlMarkovError, match=message):
        read(tmp_path, content)


def test_data_in_memory():
    columns = {"TF": [1234.5, 3], "Pol": np.array([20, 0.25])}
    records = [{"TF": 1234.5, "Pol": 20}, {"Pol": "0.25", "TF": 3}]
    structured = np.array([(1234.5, 20), (3, 0.25)], dtype=[("TF", float), ("Pol", float)])
    for data in (columns, records, structured, VALUES, np.array(VALUES)):
        table = read_table(data)
        assert table.numbers(table.columns).values.tolist() == VALUES


def test_a_data_frame_gives_its_index_only_if_that_holds_names():
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(io.StringIO(CLEAN))
    for data in (frame, frame.set_index("gene")):
        assert [column.name for column in read_table(data).columns] == ["gene", "TF", "Pol"]
    assert [column.cells for column in read_table(frame["TF"][::-1]).columns] == [[3, 1234.5]]


@pytest.mark.parametrize(
    "data", [None, 3, {}, [], {"a": 1}, {"a": "12"}, {"a": [1], "b": [1, 2]}, np.ones((2, 2, 2))]
)
def test_other_objects_are_refused(data):
    with pytest.raises(SbmlMarkovError):
        read_table(data)


@given(st.floats(0, 1e15))
@settings(derandomize=True, deadline=None)
def test_numbers_survive_both_marks(value):
    grouped = f"{value:,.6f}"
    assert number_in(grouped, ".") == float(f"{value:.6f}")
    assert number_in(grouped.translate(str.maketrans(".,", ",.")), ",") == float(f"{value:.6f}")


@given(
    st.lists(st.lists(st.sampled_from([*'a1,;" #-', "", "2.5", "gene"]), max_size=4), max_size=5)
)
@settings(derandomize=True, deadline=None, max_examples=150)
def test_any_text_gives_usable_numbers_or_our_error(tmp_path_factory, rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    try:
        with warnings.catch_warnings(action="ignore", category=SbmlMarkovWarning):
            table = read(tmp_path_factory.getbasetemp(), text.getvalue())
            found = table.numbers(table.columns)
    except SbmlMarkovError:
        return
    assert (np.delete(found.values, list(found.faults), axis=0) >= 0).all()
