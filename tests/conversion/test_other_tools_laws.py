"""Laws in the manner of other tools, converted and compared with the source."""

import numpy as np
import pytest
import roadrunner

import sbmlmarkov
from tests.helpers import CASES, converted, sbml

# Cello's gates approach their steady state at one rate from below and at another from above.
GATE = """
    species Y, $X
    gap := 0.02 + 4 / (1 + (X / 0.13)^4) - Y
    gate: -> Y; piecewise(1.7 * gap, gap > 0, 4 * gap)
    Y = 0; X = 0.1
    at time > 3: X = 0.2
"""
USED_UP = """
    species TF, mRNA
    supply: -> TF; 1
    induce: TF -> mRNA; 2 * TF^2 / (4 + TF^2)
    decay: mRNA -> ; 0.5 * mRNA
    TF = 1; mRNA = 0
"""
ZERO_CONSTANT = (CASES / "zero-inhibition-constant.xml").read_text()


@pytest.mark.parametrize(
    ("text", "product"), [(sbml(GATE), "Y"), (sbml(USED_UP), "mRNA"), (ZERO_CONSTANT, "geneX")]
)
def test_with_fast_promoters_and_many_molecules_the_solution_is_the_sources(text, product):
    size = 1e5
    model = sbmlmarkov.convert(text, system_size=size, separation=1e4)
    assert [promoter.id for promoter in model.promoters] == [product]
    wanted = roadrunner.RoadRunner(text).simulate(0, 6, 25, [product])[product]
    found = roadrunner.RoadRunner(model.to_sbml()).simulate(0, 6, 25, [product])[product] / size
    assert found == pytest.approx(wanted, abs=0.01 * wanted.max())


@pytest.mark.slow
def test_a_gate_at_rest_has_the_noise_of_its_births_and_deaths():
    """Without its regulator the promoter is on, and the counts follow detailed balance."""
    model = converted(GATE.replace("X = 0.1", "X = 0").replace("X = 0.2", "X = 0"), system_size=10)
    counts, level = np.arange(120), 40.2
    speeds = np.where(counts < level, 1.7, 4.0)
    chances = np.cumprod([1, *(speeds[:-1] * level / (speeds[1:] * counts[1:]))])
    chances /= chances.sum()
    mean = chances @ counts
    deviation = np.sqrt(chances @ (counts - mean) ** 2)

    runs = 2000
    found = 10 * model.simulate("ssa", t_end=6, points=2, runs=runs, seed=1)["Y"][:, -1]
    assert found.mean() == pytest.approx(mean, abs=4 * deviation / np.sqrt(runs))
    assert found.std() == pytest.approx(deviation, abs=4 * deviation / np.sqrt(2 * runs))


def test_a_binding_constant_of_zero_leaves_the_other_regulator_and_stays_zero():
    model = sbmlmarkov.convert(ZERO_CONSTANT)
    assert model.promoter("geneX").regulators == {"B": "represses"}
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="iA fixed the states"):
        model.simulate("ssa", t_end=1, parameters={"iA": 1})


def test_the_assumption_about_binding_names_the_regulators():
    model = sbmlmarkov.convert(ZERO_CONSTANT)
    [sentence] = [text for text in model.assumptions if text.startswith("Binding")]
    assert sentence.endswith(": B.")
