import math
import os
import pickle
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special

import stochcore as sc
from stochcore._simd import supported_levels
from stochcore.finance import (
    American,
    Asian,
    Basket,
    Binary,
    BlackScholes,
    European,
    Lookback,
    Payoff,
    StochasticVolatility,
    exact_price,
    price,
)

METHODS = ["plain", "antithetic", "control", "importance_stratified", "qmc", "auto"]
SURE = {"level": 0.9999, "rng": 1}
MODEL = BlackScholes(spot=50, rate=0.05, sigma=0.3)
PAYING = replace(MODEL, dividend=0.02)
ASIAN = Asian(strike=50, maturity=1, fixings=16)
FOUR = BlackScholes(
    spot=[5, 2.5, 4, 3],
    rate=0.04,
    sigma=[0.3, 0.2, 0.3, 0.4],
    correlation=[[1, 0.7, 0.5, 0.3], [0.7, 1, 0.6, 0.2], [0.5, 0.6, 1, 0.4], [0.3, 0.2, 0.4, 1]],
)
WILD = StochasticVolatility(
    spot=50, rate=0.05, sigma=0.3, long_run_sigma=0.2, speed=3, vol_of_vol=1, correlation=-0.6
)


def agrees(estimate, value, doubt):
    return abs(estimate.value - value) <= estimate.half_width + doubt


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "option",
    [
        European(strike=55, maturity=2, kind="put"),
        Binary(strike=60, maturity=1, payout=7),
        Asian(strike=48, maturity=1, fixings=[0, 0.2, 0.7], average="geometric"),
        Asian(strike=None, maturity=1, fixings=[0.2, 0.7], average="geometric", kind="put"),
    ],
)
def test_closed_forms(option, method):
    estimate = price(option, PAYING, paths=2**17, method=method, **SURE)
    assert exact_price(option, PAYING) in estimate


@pytest.mark.parametrize("method", METHODS)
def test_asian_by_each_method(method):
    assert agrees(price(ASIAN, MODEL, paths=2**16, method=method, **SURE), 4.17114, 1e-4)


@pytest.mark.parametrize(
    ("strike", "value", "ratio"),
    [
        pytest.param(55, 2.21173, 1000, marks=pytest.mark.slow),
        (50, 4.17114, 1110),
        pytest.param(45, 7.15239, 1150, marks=pytest.mark.slow),
    ],
)
def test_asian_variance_reductions(strike, value, ratio):
    option = replace(ASIAN, strike=strike)
    for method, paths, least in ("importance_stratified", 10**5, ratio), ("auto", 2**18, 10_000):
        estimate = price(option, MODEL, paths=paths, method=method, **SURE)
        assert agrees(estimate, value, 1e-4)
        assert estimate.variance_reduction > least
    assert estimate.method == "Sobol points on principal components + geometric control + drift"


@pytest.mark.parametrize("fixings", [1, 16, 200, [0, 0.01, 0.9]])
def test_the_quick_asian_is_the_general_one(fixings):
    own = Payoff(lambda s: np.maximum(s.mean(axis=1) - 50, 0), maturity=1, fixings=fixings)
    quick, general = (
        price(option, PAYING, paths=5003, method="plain", rng=1)
        for option in (replace(ASIAN, fixings=fixings), own)
    )
    assert (quick.value, quick.stderr) == pytest.approx((general.value, general.stderr), rel=1e-13)


def test_the_reduction_is_measured_against_plain_sampling():
    plain, best = (price(ASIAN, MODEL, paths=2**17, method=m, rng=1) for m in ("plain", "auto"))
    assert best.stderr**2 * best.variance_reduction == pytest.approx(plain.stderr**2, rel=0.03)


@pytest.mark.parametrize(
    ("strike", "value", "ratio"), [(600, 85.135, 171), (660, 47.975, 193), (720, 23.974, 217)]
)
def test_baskets(strike, value, ratio):
    option = Basket(strike=strike, maturity=0.5, quantities=[20, 80, 60, 40])
    for method in "control", "auto", "importance_stratified":
        estimate = price(option, FOUR, paths=20_000, method=method, **SURE)
        assert agrees(estimate, value, 2e-3)
    assert estimate.variance_reduction > ratio


def test_exchanging_one_asset_for_another():
    model = BlackScholes(spot=[50, 45], rate=0.05, sigma=[0.3, 0.2], correlation=0.5)
    ratio = BlackScholes(spot=50, rate=0, sigma=math.sqrt(0.09 + 0.04 - 0.06))
    margrabe = exact_price(European(strike=45, maturity=1), ratio)
    spread = Basket(strike=0, maturity=1, quantities=[1, -1])
    own = Payoff(lambda s: np.maximum(s[0] - s[1], 0)[:, -1], maturity=1, fixings=2)
    for option in spread, own:
        assert margrabe in price(option, model, paths=2**15, **SURE)


def test_an_average_that_includes_the_start():
    option = Asian(strike=1.01, maturity=5, fixings=np.linspace(0, 5, 101))
    estimate = price(option, BlackScholes(spot=1, rate=0.03, sigma=0.05), paths=2**12, **SURE)
    assert agrees(estimate, 0.06400, 2e-4)


@pytest.mark.parametrize("method", ["auto", "importance_stratified"])
def test_a_users_payoffs(method):
    common = {"paths": 2**16, "method": method, **SURE}
    bond = Payoff(lambda s: 1 + np.clip((s[:, -1] - 1) / 2, 0, 0.3), maturity=4)
    assert agrees(price(bond, BlackScholes(spot=1, rate=0.04, sigma=0.2), **common), 0.939221, 1e-6)
    # A drift towards either side would lose the other.
    strangle = Payoff(lambda s: np.maximum(np.abs(s[:, 0] - 60) - 35, 0), maturity=1)
    legs = European(strike=95, maturity=1), European(strike=25, maturity=1, kind="put")
    assert sum(exact_price(leg, MODEL) for leg in legs) in price(strangle, MODEL, **common)


def test_the_capped_bond_halfway_through_its_life():
    bond = Payoff(lambda s: 1 + np.clip((s[:, -1] - 1) / 2, 0, 0.3), maturity=2)
    estimate = price(bond, BlackScholes(spot=1.8, rate=0.04, sigma=0.2), paths=2**14, **SURE)
    assert agrees(estimate, 1.167803, 1e-6)
    assert estimate.half_width < 1e-4


def test_percentages_for_fractions_and_endless_paths_are_refused():
    with pytest.raises(ValueError, match=r"sigma times sqrt\(maturity\) must be at most 20"):
        price(ASIAN, replace(MODEL, sigma=30))
    with pytest.raises(ValueError, match="use fewer fixings"):
        price(replace(ASIAN, fixings=10**6), MODEL)


def test_long_paths_take_bounded_memory():
    tracemalloc.start()
    price(Lookback(maturity=1, fixings=2**16 - 1), MODEL, paths=128, method="plain", rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**25  # all at once they would take twice as much


@pytest.mark.parametrize("since", [0, 0.5])
def test_lookbacks_against_spitzers_identity(since):
    times = np.arange(1, 9) * (1 - since) / 8
    up = (0.05 - 0.045) * times / (0.3 * np.sqrt(times))
    terms = special.ndtr(-up) + np.exp(0.05 * times) * special.ndtr(up + 0.3 * np.sqrt(times))
    highest = [1.0]
    for n in range(1, 9):
        highest.append(terms[:n] @ highest[::-1] / n)
    mean = 50 * math.exp(0.05 * (since - 1)) * highest[-1]
    put = Lookback(maturity=1, fixings=8, since=since, kind="put")
    assert mean - 50 in price(put, MODEL, paths=2**15, **SURE)
    call = replace(put, kind="call", strike=1)
    assert mean - math.exp(-0.05) in price(call, MODEL, paths=2**15, **SURE)


def test_lookbacks_on_the_lowest_price():
    common = {"paths": 999, "method": "plain", "rng": 1}
    for strike, kind, pays in [
        (None, "call", lambda s: s[:, -1] - s.min(axis=1)),
        (45, "put", lambda s: np.maximum(45 - s.min(axis=1), 0)),
    ]:
        option = Lookback(maturity=1, fixings=2, strike=strike, kind=kind)
        own = price(Payoff(pays, maturity=1, fixings=[0, 0.5, 1]), MODEL, **common)
        assert price(option, MODEL, **common).value == pytest.approx(own.value)


def tree(option, model, steps=4000):
    h = option.maturity / steps
    up = math.exp(model.sigma * h**0.5)
    p = (math.exp((model.rate - model.dividend) * h) - 1 / up) / (up - 1 / up)
    values = np.zeros(steps + 2)
    for step in range(steps, -1, -1):
        values = math.exp(-model.rate * h) * (p * values[1:] + (1 - p) * values[:-1])
        if step % (steps // option.exercises) == 0:
            gain = model.spot * up ** np.arange(-step, step + 1, 2) - option.strike
            values = np.maximum(values, gain if option.kind == "call" else -gain)
    return values[0]


@pytest.mark.parametrize(
    ("kind", "spot", "rate", "dividend"),
    [
        ("put", 36, 0.06, 0),
        pytest.param("put", 44, 0.06, 0, marks=pytest.mark.slow),
        ("put", 20, 0.06, 0),
        ("call", 42, 0.02, 0.08),
        pytest.param("call", 42, 0.06, 0, marks=pytest.mark.slow),
        ("put", 30, -0.01, -0.05),
    ],
)
def test_american_options_against_a_tree(kind, spot, rate, dividend):
    option = American(strike=40, maturity=1, exercises=20, kind=kind)
    model = BlackScholes(spot=spot, rate=rate, sigma=0.2, dividend=dividend)
    estimate = price(option, model, paths=2**15, method="control", **SURE)
    assert agrees(estimate, tree(option, model), 5e-4)
    assert estimate.half_width < 0.01


def test_the_automatic_method_on_an_american_put():
    option = American(strike=40, maturity=1, kind="put")
    model = BlackScholes(spot=36, rate=0.06, sigma=0.2)
    assert agrees(price(option, model, paths=2**14, **SURE), tree(option, model), 5e-4)


def test_volatility_that_follows_a_known_curve():
    model = replace(WILD, vol_of_vol=0, steps_per_year=20)
    sigmas = 0.2 * 1.5 ** np.exp(-3 * np.arange(20) / 20)
    call = European(strike=55, maturity=1)
    exact = exact_price(call, replace(MODEL, sigma=math.sqrt((sigmas**2).mean())))
    for method in "plain", "conditional", "auto":
        assert exact in price(call, model, paths=2**15, method=method, **SURE)


@pytest.mark.parametrize("contract", [European, Binary])
def test_two_steps_of_stochastic_volatility(contract):
    def given_first_shock(w):
        first = 0.3 * 0.5**0.5
        second = 0.2 * 1.5 ** math.exp(-1.5) * math.exp(w * math.sqrt((1 - math.exp(-3)) / 6))
        spot = 50 * math.exp(-0.6 * first * w - 0.18 * first**2)
        sigma = math.sqrt(0.64 * first**2 + second**2 / 2)
        value = exact_price(option, replace(MODEL, spot=spot, sigma=sigma))
        return value * math.exp(-w * w / 2) / math.sqrt(2 * math.pi)

    option, model = contract(strike=45, maturity=1, kind="put"), replace(WILD, steps_per_year=2)
    exact = integrate.quad(given_first_shock, -9, 9)[0]
    found = {
        m: price(option, model, paths=2**17, method=m, **SURE) for m in [*METHODS, "conditional"]
    }
    assert all(exact in estimate for estimate in found.values())
    ratio = (found["plain"].stderr / found["conditional"].stderr) ** 2
    assert found["conditional"].variance_reduction == pytest.approx(ratio, rel=0.03)


@pytest.mark.parametrize("method", ["auto", "importance_stratified"])
def test_far_out_of_the_money(method):
    option = European(strike=500, maturity=1)
    assert exact_price(option, MODEL) in price(option, MODEL, paths=2**14, method=method, **SURE)
    with pytest.raises(sc.InsufficientData):
        price(option, MODEL, paths=1000, method="plain", rng=1)


def test_a_control_that_would_hide_the_risk_is_dropped():
    option = European(strike=14, maturity=1)
    assert exact_price(option, MODEL) in price(option, MODEL, paths=5000, method="control", **SURE)


@pytest.mark.parametrize("method", METHODS)
def test_workers_change_no_bit(method):
    option, model = pickle.loads(pickle.dumps((replace(ASIAN, fixings=3), MODEL)))
    assert price(option, model, method=method, rng=1) == price(
        option, model, method=method, workers=2, rng=1
    )


def test_memory_does_not_grow():
    def peak(paths):
        tracemalloc.start()
        price(replace(ASIAN, fixings=2), MODEL, paths=paths, method="plain", rng=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(100)
    assert peak(2_000_000) < 1.1 * peak(100_000)


@pytest.mark.slow
def test_a_hundred_million_paths():
    tracemalloc.start()
    alone, shared = (
        price(ASIAN, MODEL, paths=10**8, method="plain", workers=w, **SURE) for w in (1, 2)
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert alone == shared
    assert agrees(alone, 4.17114, 1e-4)
    assert peak < 50e6


@pytest.mark.slow
def test_every_instruction_set_gives_the_same_bits():
    script = """
import stochcore as sc
from stochcore.finance import *
model = BlackScholes(spot=50, rate=0.05, sigma=0.3)
for option in Asian(strike=50, maturity=1, fixings=5), American(strike=50, maturity=1, kind="put"):
    for method in "auto", "importance_stratified", "plain":
        print(repr(price(option, model, paths=3000, method=method, rng=1)))
print(sc.processes.gbm([0.3, 1], correlation=0.4, paths=9, rng=1).tolist())
print(repr(sc.risk.ruin_probability(
    capital=9, premium_rate=2, claim_rate=1, claims=sc.Weibull(shape=2), runs=999, rng=1)))
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"STOCHCORE_SIMD": level}
        )
        for level in supported_levels()
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("attempt", "error", "words"),
    [
        (lambda: replace(ASIAN, fixings=[0.5, 0.2]), ValueError, "fixings must be sorted"),
        (lambda: replace(ASIAN, fixings=[0.5, 2]), ValueError, "fixings must lie between"),
        (lambda: replace(ASIAN, kind="Call"), ValueError, "kind must be one of"),
        (lambda: replace(MODEL, sigma=-1), ValueError, "sigma must be positive"),
        (lambda: replace(FOUR, correlation=-0.5), ValueError, "positive semidefinite"),
        (lambda: replace(FOUR, correlation=np.eye(3)), ValueError, "must be 4 by 4"),
        (lambda: replace(FOUR, correlation=None), TypeError, "need a correlation"),
        (lambda: price(ASIAN, FOUR), ValueError, "the model has 4"),
        (lambda: price(MODEL, ASIAN), TypeError, "option must be a contract"),
        (lambda: price(ASIAN, WILD, method="conditional"), ValueError, "European or Binary"),
        (lambda: price(American(strike=1, maturity=1), WILD), TypeError, "needs a BlackScholes"),
        (lambda: price(Payoff(np.sum, maturity=1), MODEL), ValueError, "pays must be vectorised"),
    ],
)
def test_refusals(attempt, error, words):
    with pytest.raises(error, match=words):
        attempt()


def test_a_worthless_european_twin_does_not_bias_an_american_price():
    option = American(strike=100, maturity=2, exercises=20, kind="put")
    model = BlackScholes(spot=100, rate=0.15, sigma=0.05)
    # By a binomial tree with a hundred steps between dates.
    assert 0.1812 in price(option, model, paths=2**15, **SURE)


def test_exercise_now_is_not_certain_while_waiting_may_be_better():
    option = American(strike=40, maturity=1, exercises=2, kind="put")
    model = BlackScholes(spot=34.5, rate=0.06, sigma=0.2)
    settings = {"paths": 100, "method": "plain", "level": 0.9999}
    found = [price(option, model, **settings, rng=seed) for seed in range(8)]
    assert all(each.low >= 5.5 and each.high > each.value for each in found)
    assert any(each.value == 5.5 for each in found)


@pytest.mark.parametrize(
    ("kind", "sigma", "method"),
    [("call", 3, method) for method in ["plain", "antithetic", "control", "qmc"]]
    + [("put", 3, "control"), ("put", 10, "plain"), ("call", 10, "auto")],
)
def test_a_price_that_rests_on_unseen_paths_is_refused(kind, sigma, method):
    option = European(strike=50, maturity=1, kind=kind)
    with pytest.raises(sc.InsufficientData, match="too rare to be among 10,000") as refusal:
        price(option, replace(MODEL, sigma=sigma), paths=10_000, method=method, rng=1)
    assert refusal.value.needed > 10**8


@pytest.mark.parametrize(("kind", "method"), [("put", "plain"), ("call", "importance_stratified")])
def test_a_bound_or_a_drift_tames_a_wide_spread(kind, method):
    option, model = European(strike=50, maturity=1, kind=kind), replace(MODEL, sigma=3)
    estimate = price(option, model, paths=10**5, method=method, **SURE)
    assert exact_price(option, model) in estimate
    assert estimate.rel_error < 0.01


@pytest.mark.parametrize("method", ["auto", "conditional"])
def test_a_call_keeps_its_parity_when_volatility_rises_with_the_price(method):
    model = replace(
        WILD, long_run_sigma=0.3, speed=1, vol_of_vol=2, correlation=0.6, steps_per_year=4
    )
    put = price(
        European(strike=50, maturity=3, kind="put"), model, paths=10**6, method="plain", rng=2
    )
    call = price(European(strike=50, maturity=3), model, paths=2 * 10**5, method=method, rng=1)
    assert call.value - put.value == pytest.approx(50 - 50 * math.exp(-0.15), abs=0.1)
