import pytest

from sbmlmarkov._biomodels.ids import as_biomodels_id, expand_ids
from sbmlmarkov._support.errors import SbmlMarkovError


@pytest.mark.parametrize("text", ["BIOMD0000000012", " biomd0000000012\n", "Model1006230000"])
def test_a_full_id_in_any_case(text):
    assert as_biomodels_id(text) == text.strip().upper()
    assert expand_ids(text) == [text.strip().upper()]


@pytest.mark.parametrize(
    "text", ["12", "BIOMD12", "BIOMD0000000012.xml", "BIOMD00000000123", "BIOMD" + "\u0661" * 10]
)
def test_other_text_is_no_id(text):
    assert as_biomodels_id(text) is None
    assert expand_ids(text) is None


@pytest.mark.parametrize("end", ["-BIOMD0000000011", "..11", "-11", "..biomd0000000011"])
def test_a_range_includes_both_ends(end):
    expected = ["BIOMD0000000009", "BIOMD0000000010", "BIOMD0000000011"]
    assert expand_ids(f"biomd0000000009{end}") == expected


@pytest.mark.parametrize(
    ("end", "cause"),
    [("..20", "backwards"), ("-MODEL0000000120", "mixes"), ("..9999999999", "limit")],
)
def test_a_senseless_range_is_refused(end, cause):
    with pytest.raises(SbmlMarkovError, match=cause) as raised:
        expand_ids(f"BIOMD0000000110{end}")
    assert raised.value.element == f"BIOMD0000000110{end}"
