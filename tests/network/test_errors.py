"""The network's errors say which element is at fault."""

import pytest

from sbmlmarkov._network.names import NamedElement, names_of
from sbmlmarkov._support.errors import SbmlMarkovError

NAMES = names_of([NamedElement("s1", "A"), NamedElement("s2", "B"), NamedElement("s3", "B")], "")


@pytest.mark.parametrize(
    ("function", "argument", "element", "cause"),
    [
        (NAMES.id_of, "B", "B", "is the name of 's2', 's3'."),
        (NAMES.by_id, {"s1": 1, "A": 2}, "s1", "is given twice, once by its name."),
    ],
)
def test_an_error_has_its_element_and_cause(function, argument, element, cause):
    with pytest.raises(SbmlMarkovError) as caught:
        function(argument)
    assert caught.value.element == element
    assert caught.value.cause.endswith(cause)
