"""What an error of a conversion names as its element."""

import pytest

import sbmlmarkov


def with_settings(**settings):
    return {"promoters": {"m_lacI": settings}}


@pytest.mark.parametrize(
    ("options", "element"),
    [
        ({"config": {"format_version": 2}}, "format_version"),
        ({"config": {"seperation": 3}}, "seperation"),
        ({"config": "no such.toml"}, "no such.toml"),
        ({"config": with_settings(tolerance=0.1)}, "m_lacI"),
        ({"promoters": {"m_laci": {"copies": 2}}}, "m_laci"),
        (with_settings(initial_state="nowhere"), "m_lacI"),
        (with_settings(regulators={"nothing": {}}), "m_lacI"),
        (with_settings(regulators={"m_lacI": {"dissociation_constant": 1}}), "m_lacI"),
        (with_settings(regulators={"m_lacI": {"sites": 2, "threshold": 3}}), "threshold"),
        (with_settings(logic="OR", truth_table={"1": 1}), "promoters.m_lacI"),
        ({"abundance": {"nothing": 5}}, "nothing"),
    ],
)
def test_an_error_names_the_id_or_key_at_fault(options, element):
    with pytest.raises(sbmlmarkov.SbmlMarkovError) as caught:
        sbmlmarkov.convert("repressilator", **options)
    assert caught.value.element == element and element in caught.value.cause


def test_a_promoter_names_a_regulator_that_it_does_not_have():
    with pytest.raises(sbmlmarkov.SbmlMarkovError) as caught:
        sbmlmarkov.convert("repressilator").promoters[0].dose_response("nothing")
    assert caught.value.element == "nothing"
