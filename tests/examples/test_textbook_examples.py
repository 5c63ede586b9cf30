import functools
import math
import runpy
from pathlib import Path

import numpy as np
import pytest

import stochcore as sc


def example(name):
    return runpy.run_path(Path(__file__).parents[2] / "examples" / f"{name}.py")


def assert_near(estimate, exact, precision):
    """Within four standard errors, and those within `precision`."""
    assert abs(estimate.value - exact) <= 4 * estimate.stderr <= precision


def test_pi_and_an_integral():
    pi, integral = example("pi_and_an_integral")["main"]()
    for estimate in pi.values():
        assert_near(estimate, math.pi, 0.007)
    for estimate in integral.values():
        assert_near(estimate, 1 - math.exp(-2), 0.002)
    estimates = [pi["hit or miss"], pi["mean height"], *integral.values()]
    variances = [estimate.n * estimate.stderr**2 for estimate in estimates]
    assert variances == pytest.approx([2.696766, 0.797062, 0.234039, 0.117020], rel=0.01)


def test_puzzles():
    puzzles = example("puzzles")
    answers = puzzles["main"]()
    assert_near(answers["shared_birthday"], 0.507297, 0.004)
    assert_near(answers["switching_wins"], 2 / 3, 0.004)
    assert_near(answers["heads_mostly_ahead"], 386 / 1024, 0.004)
    assert_near(answers["bias_after_seven_heads_in_ten"], 8 / 12, 0.004)
    assert_near(answers["rolls_to_reach_fifty"], 14.761905, 0.015)
    assert_near(puzzles["shared_birthday"](sc.Stream(2), 400_000, people=20), 0.411438, 0.004)


def test_tic_tac_toe():
    rules, games = example("tic_tac_toe"), 2000
    results = rules["main"](games)
    exact = {
        "careless v careless": [0.584921, 0.288095, 0.126984],
        "smart v smart": [0.685450, 0.270282, 0.044268],
        "smart v careless": [0.813580, 0.120282, 0.066138],
        "careless v smart": [0.395238, 0.521693, 0.083069],
        "smart v smart, centre": [0.844841],
        "smart v smart, corner": [0.727877],
        "smart v smart, side": [0.603175],
    }
    for match, chances in exact.items():
        for outcome, chance in zip(["first wins", "second wins", "draw"], chances, strict=False):
            assert_near(results[match][outcome], chance, 2 / math.sqrt(games - 1))

    @functools.cache
    def lead(mine, theirs):
        """The smart mover's chance of winning less that of losing, over every order of cells."""
        free = sorted(set(range(9)) - mine - theirs)
        cells = [rules["smart"](free[i:] + free[:i], mine) for i in range(len(free))]
        leads = [1 if rules["wins"](cell, mine) else -lead(theirs, mine | {cell}) for cell in cells]
        return sum(leads) / max(len(leads), 1)

    assert lead(frozenset(), frozenset()) == pytest.approx(0.685450 - 0.270282, abs=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "opening", "games", "exact"),
    [
        ("careless", None, 260_000, {"first wins": 0.395238, "second wins": 0.521693}),
        ("smart", 1, 110_000, {"first wins": 0.603175}),
    ],
)
def test_tic_tac_toe_to_one_percent(first, opening, games, exact):
    rules = example("tic_tac_toe")
    strategies = rules[first], rules["smart"]
    result = sc.replicate(rules["game"], games, strategies=strategies, opening=opening, rng=1)
    for outcome, chance in exact.items():
        assert_near(result[outcome], chance, 0.01 * chance)


def test_unique_visitors():
    log, estimate = example("unique_visitors")["main"](samples=1_000_000)
    assert_near(estimate, len(set(log.tolist())), 0.01 * estimate.value)


def test_skip_hire():
    comparison = example("skip_hire")["main"]()
    for skips, exact in {30: 24.0773, 28: 23.4442, 26: 22.5800}.items():
        assert_near(comparison[f"{skips} skips"]["on hire"], exact, 0.2)
    assert_near(comparison.difference("30 skips", "28 skips", "on hire"), 24.0773 - 23.4442, 0.04)


def test_first_good_offer():
    comparison = example("first_good_offer")["main"](sales=10_000)
    for threshold, exact in {0: 8, 9: 14.0808, 16: 16.0939, 25: 10.6350}.items():
        assert_near(comparison[f"above {threshold}"]["gain"], exact, 1.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("threshold", "sales"), [(0, 300_000), (9, 300_000), (16, 300_000), (25, 1_000_000)]
)
def test_first_good_offer_to_one_percent(threshold, sales):
    exact = threshold + 10 - 2 * math.exp(threshold / 10)  # offers forget, and waits are geometric
    result = sc.replicate(example("first_good_offer")["sale"], sales, threshold=threshold, rng=1)
    assert_near(result["gain"], exact, 0.01 * exact)


def test_hospital_ward():
    ward = example("hospital_ward")
    comparison = ward["main"]()
    assert_near(comparison["never early"]["utilization"], 0.702671, 0.007)
    assert_near(comparison["never early"]["referred"], 0.121661, 0.007)
    assert not np.any(comparison["never early"].samples["left_early"])
    assert comparison.difference("up to a day", "never early", "referred").high < 0

    stay = sc.Weibull(shape=2.5, scale=1 / 0.15)
    large = sc.replicate(ward["study"], 20, beds=20, arrival_rate=2.5, stay=stay, early=0, rng=1)
    assert_near(large["utilization"], 0.708332, 0.01)
    assert_near(large["referred"], 0.042001, 0.007)


@pytest.mark.slow
def test_hospital_ward_referrals_to_one_percent():
    ward = {"beds": 10, "arrival_rate": 1.2, "stay": sc.Exponential(rate=0.15), "early": 0}
    result = sc.replicate(example("hospital_ward")["study"], 1800, **ward, rng=1)
    assert_near(result["referred"], 0.121661, 0.01 * 0.121661)
