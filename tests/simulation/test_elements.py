"""An error of a simulation, a result or a command names the one thing that is at fault."""

import pytest

import sbmlmarkov
from sbmlmarkov._cli import simulate
from sbmlmarkov._cli.main import parser_for
from tests.helpers import telegraph, telegraph_sbml


def solved(**options):
    return telegraph(100).simulate("ode", t_end=1, **options)


def simulate_command(*words):
    parser, _, words = parser_for(["simulate", "toggle", "--t-end", "1", *words])
    return simulate.run(parser.parse_args(words))


FAULTS = {
    "method": lambda: sbmlmarkov.load(telegraph_sbml(100)).simulate("hybrid", t_end=1),
    "system_size": lambda: solved(system_size=123),
    "Vmax": lambda: solved(parameters={"Vmax": "high"}),
    "X": lambda: telegraph(100).simulate("multiscale", t_end=1, discrete=["X"]),
    "values": lambda: telegraph(100).scan("ode", "Vmax", [], t_end=1),
    "q": lambda: solved().quantile("M", 95),
    "log_jumps": lambda: solved().jumps,
    "gene": lambda: solved().occupancy("gene"),
    "result.doc": lambda: solved().save("result.doc"),
    "missing.npz": lambda: sbmlmarkov.load_result("missing.npz"),
    "plot.doc": lambda: simulate_command("--plot", "plot.doc"),
    "show": lambda: simulate_command("--show", "u"),
    "inputs": lambda: sbmlmarkov.batch([], "unused"),
}


@pytest.mark.parametrize("element", FAULTS)
def test_an_error_names_its_element(element, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(sbmlmarkov.SbmlMarkovError) as caught:
        FAULTS[element]()
    assert caught.value.element == element
