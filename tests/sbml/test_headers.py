"""What a file declares stops nothing where its content is fine."""

import pytest

from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import SbmlMarkovWarning
from tests.helpers import CASES
from tests.sbml.documents import NAMESPACES, decay, package, refusal


def formulas(source):
    return list(read_network(source).formulas())


@pytest.mark.parametrize("name", ["arrays-declared-unused", "empty-fbc-list"])
def test_a_package_that_ibiosim_declares(name):
    rate = read_network(CASES / f"{name}.xml").reactions[0].rate
    assert evaluate(rate, {"R": 20}) == 2.5


@pytest.mark.parametrize("required", ["true", "false"])
@pytest.mark.parametrize(
    "name", ["arrays", "comp", "distrib", "fbc", "layout", "multi", "qual", "spatial", "unheard"]
)
def test_a_package_that_nothing_uses(name, required):
    assert formulas(decay(root=package(name, required))) == formulas(decay())


def test_flux_bounds_beside_rate_laws_are_reported():
    bounded = decay(root=package("fbc", "false", 2), reaction='fbc:lowerFluxBound="k"')
    assert formulas(bounded) == formulas(decay())
    assert "Flux bounds" in read_network(bounded).assumptions[0]


def test_the_namespace_outweighs_the_level():
    with pytest.warns(SbmlMarkovWarning, match="read as Level 3 Version 2, by its namespace"):
        read = formulas(CASES / "wrong-level-attribute.xml")
    assert read == formulas(CASES / "empty-fbc-list.xml")


@pytest.mark.parametrize(
    "header",
    [
        f'xmlns="{NAMESPACES[2, 4]}" level="2"',
        f"xmlns='{NAMESPACES[2, 4]}' version =\n'9' name=' level=\"3\"'",
        'level="2" version="4"',
        'xmlns="http://www.sbml.org/sbml/level2/version4/core" level="2" version="4"',
    ],
)
def test_a_header_with_a_gap(header):
    def text(**options):
        body = decay(level=(2, 4), **options).partition("\n")[2]
        return f"<!-- é <sbml> --><sbml {header}>\n{body}"

    with pytest.warns(SbmlMarkovWarning, match="read as Level 2 Version 4"):
        assert formulas(text()) == formulas(decay())
        assert f"(line {8 + header.count(chr(10))})" in refusal(text(law="kk"))
