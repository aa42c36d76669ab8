"""Published models before and after conversion, both solved by libRoadRunner."""

import numpy as np
import pytest
import roadrunner

import sbmlmarkov
from sbmlmarkov._export.portable import portable_network
from tests.conversion.peer import consistency_errors, solve, solve_in_source_units
from tests.corpus import data
from tests.helpers import MODELS, converted, sbml


def courses(path, name, t_end, **options):
    conversion = sbmlmarkov.convert(path, separation=1000, **options)._conversion
    source = solve(str(path), conversion.source, t_end, 4001, names=[name])
    ours = solve_in_source_units(portable_network(conversion), conversion.counted, t_end, 4001)
    return source[name], ours[name]


def period_and_amplitude(course):
    late = course[len(course) // 2 :]
    level = late - (late.max() + late.min()) / 2
    before = np.flatnonzero((level[:-1] < 0) & (level[1:] >= 0))
    crossings = before + level[before] / (level[before] - level[before + 1])
    assert len(crossings) >= 3
    return np.diff(crossings).mean(), np.ptp(late)


@pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")
@pytest.mark.parametrize(
    ("number", "name", "t_end"),
    [
        (12, "PX", 1500),
        (16, "M", 300),
        (73, "species_0", 400),
        (89, "cLm", 300),
        (None, "Z", 14_400),
    ],
)
def test_oscillators_keep_their_period_and_amplitude(number, name, t_end):
    path = data.biomodel(number) if number else MODELS / "goodwin.xml"
    assert not consistency_errors(sbmlmarkov.convert(path).to_sbml())
    source, ours = map(period_and_amplitude, courses(path, name, t_end))
    assert ours[0] == pytest.approx(source[0], rel=0.01)
    assert ours[1] == pytest.approx(source[1], rel=0.03)


def test_the_published_toggle_keeps_its_levels():
    for name in ("species_1", "species_2"):
        source, ours = courses(data.biomodel(507), name, 40)
        assert ours[-1] == pytest.approx(source[-1], rel=0.03)


@pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")
@pytest.mark.parametrize(("number", "name", "t_end"), [(16, "M", 300), (73, "species_0", 400)])
@pytest.mark.slow
def test_clocks_with_expanded_enzymes_are_elementary_and_keep_their_period(number, name, t_end):
    path = data.biomodel(number)
    with pytest.raises(sbmlmarkov.UnsupportedSbmlError, match=r"not mass action.*`expand_enzymes`"):
        sbmlmarkov.convert(path, require_mass_action=True)
    model = sbmlmarkov.convert(path, expand_enzymes=True, require_mass_action=True)
    assert all(reaction.elementary for reaction in model.reactions)
    source, ours = map(period_and_amplitude, courses(path, name, t_end, expand_enzymes=True))
    assert ours[0] == pytest.approx(source[0], rel=0.02)
    at_default_rates = model.simulate("mean-field", t_end=t_end, points=4001)[name][0]
    assert period_and_amplitude(at_default_rates)[0] == pytest.approx(source[0], rel=0.05)


def test_events_rules_and_delays_are_carried_through():
    text = """
        species M = 0; -> M; 9 * light / (1 + delay(M, 2)^2); M -> ; M
        light := 1 + sin(time); total = 0; total' = M
        dose: at 2 after (time > 1), priority = 3, persistent = false: M = 5
    """
    written = converted(text).to_sbml()
    assert not consistency_errors(written)
    for part in ("symbols/delay", "<priority>", "<delay>", 'persistent="false"', "<rateRule"):
        assert part in written


@pytest.mark.parametrize("law", ["M + 30 * M / (0.1 + M)", "30", "30 * M / (M + y)"])
def test_a_guarded_loss_does_not_stall_an_ode_solver(law):
    """The loss outruns the gene, so M sinks below one molecule."""
    text = f"species M = 9, y = 0.1; -> M; 9 / (1 + y); M => ; {law}; y => ; 0.01 * y"
    conversion = converted(text, system_size=1)._conversion
    course = solve_in_source_units(portable_network(conversion), conversion.counted, 5, 6)["M"]
    assert 0 < course[-1] < 0.5


def test_a_fractional_power_is_a_number_just_below_zero():
    text = "species M = 1, y = 4; -> M; 9 / (1 + y); M => ; M * y^1.5; y => ; y"
    runner = roadrunner.RoadRunner(converted(text, system_size=1).to_sbml())
    assert 8 in runner.getReactionRates()
    runner["y"] = -1e-12
    assert np.isfinite(runner.getReactionRates()).all()


@pytest.mark.parametrize("push", ["piecewise(y - 2, y > 0.5, 0)", "pull * y"])
def test_libroadrunner_compiles_a_split_choice_that_reads_another(push):
    text = f"""
        species M = 0, x = 50, y = 1; -> M; 9 / (1 + y); M => ; M; y => ; 0.01 * y
        pull := piecewise(y - 2, y > 0.5, 0); push := {push}
        -> x; piecewise(3 * push / (4 - push), time < 1, 0)
    """
    conversion = converted(text, system_size=10)._conversion
    source = solve(sbml(text), conversion.source, 2, 3)["x"]
    ours = solve_in_source_units(portable_network(conversion), conversion.counted, 2, 3)["x"]
    assert source[-1] < 49.5
    assert ours == pytest.approx(source, rel=1e-5)


def test_a_placeholder_reactant_does_not_stop_a_synthesis():
    text = """
        species s = 0, promoter_DNA = 1, x = 0, M = 0, store = 3, spent = 0
        s => x; 5; x => ; x
        making: promoter_DNA => M; 8 * x / (5 + x); M => ; M
        store => spent; 1
    """
    model = converted(text, system_size=100, separation=1000)
    assert any("s, promoter_DNA" in sentence for sentence in model.assumptions)
    conversion = model._conversion
    found = solve_in_source_units(portable_network(conversion), conversion.counted, 20, 2)
    finals = [found[name][-1] for name in ("x", "M", "spent")]
    assert finals == pytest.approx([5, 4, 3], rel=0.01)


@pytest.mark.parametrize(
    ("start", "synthesis", "size"), [(0.3, 1, 200), (0, 1, 1), (0.3, 90, 1)], ids=str
)
def test_items_are_believed_unless_the_levels_are_fractions_of_one(start, synthesis, size):
    text = (
        f"unit substance = item; species M = {start}; -> M; {synthesis} / (1 + M / 0.5); M => ; M"
    )
    assert converted(text).system_size == size
