"""How many molecules a model gets when it does not say."""

from functools import cache

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._equations.noise.linearised import Linearised, NoiseTerm
from sbmlmarkov._equations.pilot import run_pilot
from sbmlmarkov._export.portable import portable_network
from tests.conversion.peer import solve_in_source_units
from tests.helpers import CASES, converted, sbml
from tests.statistics import LIMIT, gap_to

# The mRNA is at 5e-5 and the signal at 300, in units of their own.
NORMALISED = """
    species M = 0, P = 0, signal = 0, waste = 0
    => signal; 9000; signal => waste; 30 * signal
    => M; 1e-4 / (1 + (P / 0.5)^2) * signal / 300; M => waste; M
    => P; 1e4 * M; P => ; P
"""


@cache
def normalised():
    return converted(NORMALISED)


@pytest.mark.filterwarnings("ignore:At a system size of 1")
def test_whole_amounts_without_units_are_counts():
    model = sbmlmarkov.convert(CASES / "counts-rescaled.xml")
    assert model.system_size == 1
    assert [promoter.copies for promoter in model.promoters] == [2, 2]


@pytest.mark.parametrize(("start", "is_counted"), [(1, False), (2, True)])
def test_levels_that_all_start_at_one_are_fold_changes(start, is_counted):
    model = converted(f"""
        substanceOnly species M = {start}, P = 1, Q = 1
        => M; 20 / (1 + Q / 4); M => ; M; => P; M; P => ; P; => Q; P; Q => ; Q
    """)
    assert (model.system_size == 1) == is_counted
    assert is_counted or model.promoters[0].mean_molecules > 100


def test_levels_in_the_thousands_are_not_scaled_down():
    model = sbmlmarkov.convert(CASES / "size-below-one.xml")
    assert model.system_size == 1
    assert 20 < model.promoters[0].mean_molecules < 40


@pytest.mark.slow
def test_a_threshold_that_is_never_near_does_not_set_the_size():
    model = sbmlmarkov.convert(CASES / "tiny-threshold-size.xml")
    result = model.simulate("ssa", t_end=10, points=2, runs=400, seed=1)
    assert 1000 <= result.counts("M")[0, 0] <= 1e5
    assert gap_to(result["P"][:, -1], model.simulate("ode", t_end=10)["P"][0, -1]) < LIMIT


@pytest.mark.slow
def test_a_model_in_which_nothing_happens_is_sized_by_what_its_gene_can_make():
    model = sbmlmarkov.convert(CASES / "no-scale-in-small-volume.xml")
    result = model.simulate("ssa", t_end=200, points=2, runs=400, seed=1, parameters={"Ind": 10})
    assert gap_to(result["X"][:, -1], 48) < LIMIT < gap_to(result["X"][:, -1], 0)


@pytest.mark.parametrize("level", [0, 1e-3])
def test_a_gene_that_an_input_keeps_off_is_sized_for_when_it_is_on(level):
    model = converted(f"""
        species M = 0, P = 0, $R = {level}
        => M; 100 * R^4 / (1 + R^4); M => ; M; => P; 3 * M; P => ; P
    """)
    result = model.simulate("ode", t_end=20, parameters={"R": 10})
    assert all(20 <= result.counts(name)[0, -1] <= 1e4 for name in "MP")


def test_a_concentration_that_cycles_with_its_volume_is_no_oscillator():
    model = converted("""
        compartment V := 1 + 0.5 * sin(time); species M in V = 1; substanceOnly species $R in V = 10
        => M; 50 / (1 + (R / 10)^2); M => ; M * V
    """)
    assert model.promoters[0].added_cv == pytest.approx(0.22, abs=0.02)


def test_one_size_is_kept_where_it_serves():
    model = converted("species M = 1, P = 1; => M; 2 / (1 + P^2); M => ; M; => P; M; P => ; 2 * P")
    assert (model.system_size, model._conversion.sizes.own) == (100, {})


def test_each_group_gets_a_size_that_fits():
    result = normalised().simulate("ode", t_end=20)
    assert all(20 <= result.counts(name).max() < 5000 for name in ("M", "P", "signal"))
    assert any("Their sizes are" in note for note in normalised().assumptions)
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="never reaches one molecule of M"):
        sbmlmarkov.convert(sbml(NORMALISED), system_size=200)


def test_sizes_by_group_leave_the_equations_alone():
    conversion = converted(NORMALISED, separation=1e4)._conversion
    assert conversion.sizes.own and "waste" in conversion.sizes.continuous
    found = solve_in_source_units(portable_network(conversion), conversion.counted, 20, 21)
    wanted = normalised().simulate("ode", t_end=20, points=21)
    for name in ("M", "P", "signal", "waste"):
        assert found[name] == pytest.approx(wanted[name][0], rel=0.01)


def test_a_saved_result_keeps_the_size_of_each_species(tmp_path):
    result = normalised().simulate("mean-field", t_end=20, parameters={"M": 1e-4})
    result.save(tmp_path / "runs.npz")
    loaded = sbmlmarkov.load_result(tmp_path / "runs.npz")
    assert loaded["M"][0, 0] == pytest.approx(1e-4)
    assert np.array_equal(loaded.counts("M"), result.counts("M"))


@pytest.mark.slow
def test_the_original_and_the_converted_model_keep_their_levels():
    wanted = normalised().simulate("ode", t_end=20)
    for model in (normalised(), sbmlmarkov.load(sbml(NORMALISED))):
        result = model.simulate("ssa", t_end=20, runs=64, seed=1)
        assert result.counts("M")[:, -1] == pytest.approx(result.counts("M")[:, -1].round())
        assert result["M"].mean() == pytest.approx(wanted["M"].mean(), rel=0.1)
        assert result["M"][:, -1].std() > 0.1 * wanted["M"][0, -1]


def test_what_is_not_molecules_stays_continuous():
    text = """
        species M = 1, cell_mass = 1, active = 0.1, exposure = 0, offset = 1, kinase = 1
        => M; cell_mass * active * (2 + offset) / (1 + M^2); M => ; M
        => cell_mass; 0.1 * cell_mass * (2 - cell_mass)
        => active; kinase * (1 - active); active => ; active
        => exposure; M
        offset => ; offset + 1
        => kinase; 2; kinase => ; kinase
    """
    model = converted(text)
    assert model._conversion.sizes.continuous == {
        "cell_mass": "by its name",
        "active": "a fraction of a total",
        "exposure": "only adds up",
        "offset": "falls below zero",
    }
    assert model.validate(budget=1e-9)["equations"].passed
    assert "active" not in converted(text, abundance={"active": 50})._conversion.sizes.continuous
    assert not converted(text, system_size=100)._conversion.sizes.continuous


def test_output_that_has_to_be_reactions_counts_everything():
    text = "species M = 1, total = 0; => M; 2 / (1 + M); M => ; M; => total; M"
    assert all(r.elementary for r in converted(text, require_mass_action=True).reactions)
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="counts total as molecules"):
        assert "total" in converted(text).export("stochkit")


def test_what_times_a_division_is_not_counted():
    text = """
        species M = 1, cyclin = 0, mass = 1
        => M; 2 / (1 + M^2); M => ; M; => mass; 0.1 * mass
        => cyclin; mass * M; cyclin => ; cyclin
        at cyclin > 1.5: mass = mass / 2
    """
    assert converted(text)._conversion.sizes.continuous["cyclin"] == "times an event"
    resetting = converted(text.replace("mass / 2", "mass / 2, cyclin = 0"))
    assert "cyclin" not in resetting._conversion.sizes.continuous


def test_a_total_that_events_only_rescale_is_not_counted():
    text = """
        species M = 1, total = 0; => M; 2 / (1 + M^2); M => ; M; => total; M
        at time > 5: total = total / 2
    """
    assert converted(text)._conversion.sizes.continuous == {"total": "only adds up"}
    assert not converted(f"{text.rstrip()}, M = total")._conversion.sizes.continuous


def test_an_oscillator_near_its_onset_gets_more_molecules():
    ring = "".join(
        f"species x{i} = {i}; => x{i}; alpha / (1 + x{(i + 1) % 3}^4); x{i} => ; x{i}\n"
        for i in range(3)
    )
    robust, fragile = (converted(f"{ring}alpha = {alpha}") for alpha in (20, 2.3))
    assert robust.system_size == 100 < fragile.system_size
    assert fragile.promoters[0].added_cv < robust.promoters[0].added_cv


def test_the_linear_noise_of_a_gene_has_the_closed_form():
    """Thattai and van Oudenaarden's: the protein's Fano factor is 1 + k / (d_m + d_p)."""
    text = "species m = 5, p = 1000; => m; 10; m => ; 2 * m; => p; 20 * m; p => ; 0.1 * p"
    network = sbmlmarkov.load(sbml(text))._source
    pilot = run_pilot(network)
    linearised, edges = Linearised(network, pilot, ["p"]), np.arange(0, 1001, 50)
    sources = [
        [NoiseTerm({name: 1.0}, np.full(1001, 2.0 * flux))]
        for name, flux in (("m", 10), ("p", 100))
    ]
    *_, (covariances, _) = linearised.covariances(sources, edges, linearised.jacobians(edges))
    place = linearised.places["p"]
    assert 1000 * covariances[:, place, place] == pytest.approx([20 / 2.1, 1], rel=1e-3)


def test_an_abundance_sets_the_mean_count():
    model = sbmlmarkov.convert("repressilator", abundance={"LacI": 5000, "m_cI": 30})
    result = model.simulate("ode", t_end=1500, points=1001)
    means = [result.counts(name).mean() for name in ("LacI", "m_cI")]
    assert means == pytest.approx([5000, 30], rel=0.005)
    assert result.counts("TetR").mean() == pytest.approx(model.system_size * result["TetR"].mean())


@pytest.mark.parametrize(
    ("abundance", "message"),
    [
        ({"nfkb_n": 5}, "no such id. Did you mean 'NFkB_n'"),
        ({"NFkB_n": -5}, "abundance.NFkB_n is -5"),
        ({"NFkB_n": 5, "NFkB_c": 5}, "turn NFkB_n and NFkB_c into one another"),
        (5, "must be a table"),
    ],
)
def test_an_abundance_that_cannot_be_met_is_refused(abundance, message):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
        sbmlmarkov.convert("nfkb", abundance=abundance)
