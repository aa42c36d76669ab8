"""How fast promoters switch by default, and the numbers that describe their noise."""

import json
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import sbmlmarkov
from sbmlmarkov._cli.main import main
from sbmlmarkov._equations.noise.allocation import cheapest_factors
from tests.helpers import converted, sbml, telegraph_sbml
from tests.statistics import LIMIT, gap_to

# Each makes about 50 molecules, which decay at 1.
LAWS = {
    "half_on": ("100 * R / (7 + R)", 7),
    "repressed": ("36500 / (1 + (R / 7)^6)", 21),
    "barely_activated": ("5e5 * R^2 / (1e6 + R^2)", 10),
}


def gene(law, level, **options):
    text = f"species M = 50, $R = {level}; making: => M; {law}; M => ; M"
    return converted(text, system_size=1, only=["making"], **options)


def squared_cv(promoter):
    """What the promoter adds to a product that decays at 1, from the moment equations."""
    generator, shares = promoter.rate_matrix(), promoter.stationary_distribution()
    activities = np.array(promoter.activities)
    by_state = np.linalg.solve(np.eye(len(shares)) - generator, activities * shares)
    return activities @ by_state / (activities @ shares) ** 2 - 1


def switches(promoter):
    return -np.diag(promoter.rate_matrix()) @ promoter.stationary_distribution()


@pytest.mark.parametrize("name", LAWS)
def test_a_promoter_adds_the_same_noise_wherever_it_operates(name):
    (promoter,) = gene(*LAWS[name]).promoters
    assert 0.04 < squared_cv(promoter) < 0.055
    assert promoter.added_cv**2 == pytest.approx(squared_cv(promoter), rel=0.02)
    assert promoter.mean_molecules == pytest.approx(50, rel=1e-3)
    assert promoter.burst_size * promoter.burst_frequency == pytest.approx(50, rel=0.01)


@pytest.mark.parametrize(
    ("name", "noise"), [("half_on", 1 / 21), ("repressed", 6.0), ("barely_activated", 478)]
)
def test_a_given_separation_is_not_paced(name, noise):
    (promoter,) = gene(*LAWS[name], separation=10).promoters
    assert promoter.switching_rate == 10
    assert squared_cv(promoter) == pytest.approx(noise, rel=0.02)


def test_a_given_rate_keeps_the_constants_of_the_ladder():
    """They are those of docs/logic.md, at R / K = 5."""
    (promoter,) = gene("1300 / (1 + (R / 7)^2)", 35, switching_rate=3).promoters
    rates, unit, rung = promoter.rate_matrix(), 2.01 * 3, 0.01
    found = rates[1, 0], rates[0, 1], rates[2, 1], rates[1, 2]
    assert found == pytest.approx((5 * unit, unit / rung, 5 * unit / rung, unit))


def test_only_the_steps_that_carry_the_noise_are_sped_up():
    (paced,) = gene(*LAWS["repressed"]).promoters
    (evenly,) = gene(*LAWS["repressed"], separation=1200).promoters
    assert squared_cv(evenly) == pytest.approx(squared_cv(paced), rel=0.1)
    assert switches(paced) < switches(evenly) / 10


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.integers(1, 5), st.floats(-1, 1), st.booleans(), st.sampled_from(["elementary", "concerted"])
)
def test_pacing_keeps_the_curve_and_never_slows_a_step(exponent, decades, represses, scheme):
    weight = (10**decades) ** exponent
    share = 1 / (1 + weight) if represses else weight / (1 + weight)
    law = f"{50 / share} * {1 if represses else f'(R / 7)^{exponent}'} / (1 + (R / 7)^{exponent})"
    paced, plain = (
        gene(law, 7 * 10**decades, scheme=scheme, separation=separation).promoters[0]
        for separation in (None, 10)
    )
    assert squared_cv(paced) < 0.061
    assert squared_cv(paced) > min(0.04, 0.99 * squared_cv(plain))
    assert paced.stationary_distribution() == pytest.approx(
        plain.stationary_distribution(), rel=1e-9
    )
    assert np.all(np.abs(paced.rate_matrix()) >= 0.99 * np.abs(plain.rate_matrix()))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.floats(0.01, 10), st.floats(0.1, 10)), min_size=1, max_size=5),
    st.floats(0.05, 2),
)
def test_no_cheaper_factors_meet_the_target(pairs, share):
    noises, costs = np.transpose(pairs)
    target = share * noises.sum()
    factors = cheapest_factors(noises, costs, target)
    assert factors.min() >= 1 and (noises / factors).sum() <= target * (1 + 1e-9)
    best = minimize(
        lambda inverses: costs @ (1 / inverses),
        np.full(len(noises), min(share, 1)),
        bounds=[(1e-6, 1)] * len(noises),
        constraints={"type": "ineq", "fun": lambda inverses: target - noises @ inverses},
    )
    assert not best.success or costs @ factors <= best.fun * (1 + 1e-4)


@cache
def three_genes(separation):
    text = "".join(
        f"species M_{name} = 50, $R_{name} = {level}; {name}: => M_{name}; "
        f"{law.replace('R', f'R_{name}')}; M_{name} => ; M_{name}\n"
        for name, (law, level) in LAWS.items()
    )
    model = converted(text, system_size=1, only=list(LAWS), separation=separation)
    return model, model.simulate("ssa", t_end=8, points=2, runs=4000, seed=1)


@pytest.mark.slow
@pytest.mark.parametrize("name", LAWS)
def test_the_cells_have_the_stated_noise(name):
    model, result = three_genes(None)
    promoter, counts = model.promoter(name), result[f"M_{name}"][:, -1]
    mean = promoter.burst_size * promoter.burst_frequency
    assert gap_to(counts, mean, mean + (promoter.added_cv * mean) ** 2) < LIMIT
    assert gap_to(counts, mean, mean) > LIMIT


@pytest.mark.slow
def test_the_default_step_is_shorter_than_a_paced_burst():
    model = gene(*LAWS["repressed"])
    levels = model.simulate("stepped", t_end=6, points=2, runs=400, seed=1)["M"][:, -1]
    mean = model.promoters[0].burst_size * model.promoters[0].burst_frequency
    assert gap_to(levels, mean, (model.promoters[0].added_cv * mean) ** 2) < LIMIT


@pytest.mark.parametrize("size", [0.5, 40])
def test_a_burst_size_is_met_from_either_side(size):
    """Half on at the rate V, with both rates k, the burst size is V / 4k."""
    (promoter,) = sbmlmarkov.convert(telegraph_sbml(100), system_size=1, burst_size=size).promoters
    assert promoter.switching_rate == pytest.approx(100 / 4 / size, rel=0.005)
    assert (promoter.burst_size, promoter.burst_frequency) == pytest.approx(
        (size, 50 / size), rel=0.005
    )


def test_a_rare_burst_is_what_one_opening_makes():
    (promoter,) = gene("5e4 / (1 + R / 7)", 6993, burst_size=12).promoters
    assert 5e4 / promoter.rate_matrix()[1, 0] == pytest.approx(12, rel=0.01)


def test_the_two_unknowns_can_be_set_for_one_promoter(tmp_path, capsys):
    config = tmp_path / "config.toml"
    config.write_text("burst_size = 3\n[promoters.m_cI]\nburst_size = 7\nabundance = 40\n")
    assert main(["inspect", "repressilator", "--json", "--config", str(config)]) == 0
    genes = {p["id"]: p for p in json.loads(capsys.readouterr().out)["promoters"]}
    sizes = [genes[name]["burst_size"] for name in ("m_lacI", "m_cI")]
    assert sizes == pytest.approx([3, 7], rel=0.01)
    assert genes["m_cI"]["mean_molecules"] == pytest.approx(40, rel=1e-3)
    assert main(["inspect", "repressilator", "--burst-size", "2", "--abundance", "m_cI=40"]) == 0
    assert ["m_cI", "40", "2"] in [
        line.split()[:3] for line in capsys.readouterr().out.splitlines()
    ]


def test_a_keyword_replaces_the_pace_of_a_config():
    model = sbmlmarkov.convert("toggle", config={"separation": 3}, burst_size=2)
    assert [p.burst_size for p in model.promoters] == pytest.approx([2, 2], rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"burst_size": 2, "separation": 5}, "Both `burst_size` and `separation`"),
        ({"burst_size": 0}, "burst_size is 0"),
        ({"promoters": {"U": {"burst_size": 2, "switching_rate": 1}}}, "promoters.U: Both"),
    ],
)
def test_a_pace_that_cannot_be_met_is_refused(options, message):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
        sbmlmarkov.convert("toggle", **options)


def test_a_gene_that_is_never_on_has_no_bursts():
    text = sbml("species M = 0, $R = 0; => M; 100 * R / (7 + R); M => ; M")
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="burst size .* M"):
        (promoter,) = sbmlmarkov.convert(text, burst_size=5).promoters
    assert promoter.switching_rate == 10 and promoter.to_dict()["burst_size"] is None
