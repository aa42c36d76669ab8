"""Oversized input is refused by its limit, and large input within the limits is read."""

import gzip

import pytest

from sbmlmarkov._network.values import initial_values
from sbmlmarkov._sbml.input import archives
from sbmlmarkov._sbml.limits import MAX_FORMULA_DEPTH, MAX_OPERANDS, MAX_XML_DEPTH
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._sbml.screening import xml_tree
from sbmlmarkov._sbml.write.document import to_sbml
from sbmlmarkov._support.errors import UnsupportedSbmlError
from tests.sbml.documents import X, decay, document, refusal, with_rules, zipped


def over_limit(source):
    return refusal(source, UnsupportedSbmlError)


def nested(operator, depth, sibling=""):
    return f"<apply><{operator}/>" * depth + X + f"{sibling}</apply>" * depth


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.xml": data})])
def test_the_size_limit_counts_unpacked_bytes(pack, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 2**20)
    assert "size limit of 1 MiB" in over_limit(pack(decay().encode() + b" " * 2**20))


def test_layers_of_packing():
    data = gzip.compress(gzip.compress(gzip.compress(decay().encode())))
    assert read_network(data) == read_network(decay())
    assert "more than 3 times" in over_limit(gzip.compress(data))


def test_counts_of_files_and_elements(monkeypatch):
    monkeypatch.setattr(archives, "MAX_ARCHIVE_MEMBERS", 2)
    monkeypatch.setattr(xml_tree, "MAX_XML_ELEMENTS", 10)
    assert "limit of 2 files" in over_limit(zipped(dict.fromkeys("abc", "")))
    assert "limit of 10 elements" in over_limit(decay())


def test_entities_are_not_expanded(tmp_path):
    (tmp_path / "name.txt").write_text("name")
    for value in ('"name"', f'SYSTEM "{(tmp_path / "name.txt").as_uri()}"'):
        text = f"<!DOCTYPE sbml [<!ENTITY a {value}>]>{document('<notes>&a;</notes>')}"
        assert "entity declarations" in over_limit(text)


def test_deep_xml():
    deep = "<a>" * MAX_XML_DEPTH + "</a>" * MAX_XML_DEPTH
    assert "levels of nesting" in over_limit(document(f"<annotation>{deep}</annotation>"))


def test_a_formula_at_the_depth_limit_is_read_and_written():
    network = read_network(with_rules({"y": nested("abs", MAX_FORMULA_DEPTH - 1)}))
    assert initial_values(read_network(to_sbml(network)))["y"] == 2
    assert "nested deeper" in over_limit(with_rules({"y": nested("abs", MAX_FORMULA_DEPTH)}))


def test_a_sum_nested_in_pairs_is_not_deep():
    assert initial_values(read_network(with_rules({"y": nested("plus", 900, X)})))["y"] == 1802


def test_a_long_sum():
    def summing(count):
        return with_rules({"y": f"<apply><plus/>{X * count}</apply>"})

    assert initial_values(read_network(summing(2000)))["y"] == 4000
    assert "operands in a row" in over_limit(summing(MAX_OPERANDS + 1))


def test_rules_that_double_at_each_step():
    rules = {"y0": "x"} | {f"y{n + 1}": f"sin(y{n}) + cos(y{n})" for n in range(60)}
    assert "larger than the limit" in over_limit(with_rules(rules))


def test_a_long_chain_of_rules():
    rules = {"y0": "x"} | {f"y{n + 1}": f"sin(y{n})" for n in range(MAX_FORMULA_DEPTH + 1)}
    assert "nested deeper" in over_limit(with_rules(rules))


@pytest.mark.parametrize(
    ("body", "count"), [("{f}(a) + {f}(a + 1)", 60), ("{f}({f}(a))", 60), ("{f}(a)", 1200)]
)
def test_functions_that_expand_without_measure(body, count):
    functions = {"f0": "lambda(a, sin(a))"}
    functions |= {f"f{n + 1}": f"lambda(a, {body.format(f=f'f{n}')})" for n in range(count)}
    assert "than the limit" in over_limit(with_rules({"y": f"f{count}(x)"}, functions=functions))
