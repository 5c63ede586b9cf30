import math

import numpy as np
import pytest
from scipy import integrate, linalg, special, stats

import stochcore as sc
from stochcore import risk

SURE = {"level": 0.9999, "rng": 1}
BOOK = {"premium_rate": 0.3, "claim_rate": 0.5, "claims": sc.Exponential(mean=0.5)}


def by_horizon(capital, horizon, rate):
    """Asmussen's integral, for claims of mean 1 and premiums at rate 1."""
    root = math.sqrt(rate)

    def integrand(a):
        size = rate * math.exp(
            (2 * root * math.cos(a) - 1 - rate) * horizon + capital * (root * math.cos(a) - 1)
        )
        phase = capital * root * math.sin(a)
        return (
            size * (math.cos(phase) - math.cos(phase + 2 * a)) / (1 + rate - 2 * root * math.cos(a))
        )

    ever = rate * math.exp(-(1 - rate) * capital) if rate < 1 else 1
    return ever - integrate.quad(integrand, 0, math.pi, epsabs=1e-14)[0] / math.pi


def test_exponential_claims():
    assert math.exp(-5 * risk.lundberg_exponent(**BOOK)) == pytest.approx(0.188876, abs=1e-6)
    for method in "tilting", "geometric_sum":
        assert 0.157396 in risk.ruin_probability(capital=5, **BOOK, method=method, **SURE)
    exact = by_horizon(10, 600, 5 / 6)
    assert exact in risk.ruin_probability(capital=5, **BOOK, until=1000, runs=30_000, **SURE)


def test_one_chance_in_a_quadrillion():
    book = {"premium_rate": 1.5, "claim_rate": 1, "claims": sc.Exponential(mean=1)}
    estimate = risk.ruin_probability(capital=102, **book, runs=10**5, rng=1)
    assert estimate.rel_error < 0.005
    assert estimate.value == pytest.approx(math.exp(-34) / 1.5, rel=0.005, abs=0)


@pytest.mark.parametrize(
    ("capital", "horizon", "rate", "method"),
    [
        (3, 5, 0.8, "plain"),
        (3, 5, 0.8, "auto"),
        (20, 2, 0.8, "auto"),
        (9, 4, 1.3, "auto"),
        (1, 9, 1.3, "auto"),
    ],
)
def test_finite_horizons(capital, horizon, rate, method):
    book = {"premium_rate": 1, "claim_rate": rate, "claims": sc.Exponential(mean=1)}
    estimate = risk.ruin_probability(capital=capital, **book, until=horizon, method=method, **SURE)
    assert by_horizon(capital, horizon, rate) in estimate
    assert estimate.rel_error < 0.03


@pytest.mark.parametrize("claims", [sc.Gamma(shape=2, scale=0.5), stats.gamma(2, scale=0.5)])
def test_claims_of_two_phases(claims):
    phases, start = np.array([[-2.0, 2], [0, -2]]), np.array([0.25, 0.25])
    exact = (start @ linalg.expm((phases + np.outer([0, 2], start)) * 30)).sum()
    assert exact in risk.ruin_probability(
        capital=30, premium_rate=2, claim_rate=1, claims=claims, **SURE
    )


def test_claims_of_one_size():
    exact = 1 - 0.5 * sum(
        (0.5 * (k - 3.5)) ** k / math.factorial(k) * math.exp(0.5 * (3.5 - k)) for k in range(4)
    )
    for method in "tilting", "geometric_sum":
        book = {"premium_rate": 2, "claim_rate": 1, "claims": 1}
        assert exact in risk.ruin_probability(capital=3.5, **book, method=method, **SURE)


@pytest.mark.parametrize("capital", [10, 1000, 1e16])
def test_pareto_claims(capital):
    """Against the inverted Laplace transform, for claims with the tail (1 + x)^-2."""

    def integrand(y):
        x = y / capital
        real = 0.2 + 0.8 * x * math.exp(-x) * special.expi(x)
        return 0.16 * math.exp(-x - y) / (real**2 + (0.8 * math.pi * x * math.exp(-x)) ** 2)

    exact = integrate.quad(integrand, 0, 50, epsabs=0)[0] / capital
    estimate = risk.ruin_probability(
        capital=capital, premium_rate=1.25, claim_rate=1, claims=stats.lomax(2), **SURE
    )
    assert exact in estimate
    assert estimate.method == "geometric_sum"
    assert estimate.stderr < 0.004 * exact


def by_renewal_equation(claims, premium_rate, capital, steps):
    """The trapezoidal rule on psi(u) = (the tail beyond u + the convolution with psi) / premium."""
    x, h = np.linspace(0, capital, steps + 1, retstep=True)
    density = claims.sf(x) / premium_rate
    cells = h * (density[:-1] + 4 * claims.sf(x[1:] - h / 2) / premium_rate + density[1:]) / 6
    beyond = integrate.quad(claims.sf, capital, math.inf, epsabs=0)[0] / premium_rate
    psi = np.append(beyond, cells[::-1]).cumsum()[::-1].copy()
    for k in range(1, steps + 1):
        psi[k] += h * (density[1:k] @ psi[k - 1 : 0 : -1] + density[k] * psi[0] / 2)
        psi[k] /= 1 - h * density[0] / 2
    return psi[-1]


@pytest.mark.parametrize(
    ("claims", "premium_rate", "capital"),
    [
        (stats.lognorm(0.8, scale=0.7), 1.2, 40),  # ruin by many claims
        (stats.lognorm(0.8, scale=0.7), 2, 25),  # by either
        (stats.lognorm(0.8, scale=0.7), 3, 100),  # by one
        (stats.weibull_min(0.8), 2, 30),
    ],
)
def test_claims_between_light_and_heavy(claims, premium_rate, capital):
    exact = by_renewal_equation(claims, premium_rate, capital, 10_000)
    book = {"premium_rate": premium_rate, "claim_rate": 1, "claims": claims}
    estimate = risk.ruin_probability(capital=capital, **book, **SURE)
    assert exact in estimate
    assert estimate.stderr < 0.004 * exact


@pytest.mark.parametrize(
    ("premium_rate", "capital"), [(5, 100), (1.2, 1e-6), (1.2, 1e-40), (1e4, 0.01)]
)
def test_the_geometric_sum_at_extremes(premium_rate, capital):
    book = {"premium_rate": premium_rate, "claim_rate": 1, "claims": sc.Exponential(mean=1)}
    estimate = risk.ruin_probability(capital=capital, **book, method="geometric_sum", **SURE)
    assert math.exp(-capital * (1 - 1 / premium_rate)) / premium_rate in estimate
    assert estimate.rel_error < 0.01


def test_time_and_deficit():
    found = risk.ruin(capital=5, **BOOK, **SURE)
    assert 0.157396 in found.probability
    assert 0.5 in found.mean_deficit
    assert (1 + 5 / 0.6) / 0.1 in found.mean_time  # (1 + u / (m (1 + theta))) / (rate theta)
    assert found.weights @ found.times == pytest.approx(found.mean_time.value)
    plain, tilted = (
        risk.ruin(capital=1, **BOOK, until=2, method=m, **SURE) for m in ("plain", "tilting")
    )
    assert 0.5 in plain.mean_deficit
    assert abs(plain.mean_time.value - tilted.mean_time.value) < 1.2 * plain.mean_time.half_width


def test_surplus():
    paths = risk.surplus([0, 4], capital=5, **BOOK, paths=10**5, rng=1)
    assert np.all(paths[:, 0] == 5)
    assert 5.2 in sc.stats.mean(paths[:, 1], level=0.9999)


def test_certain_ruin_and_workers():
    assert risk.ruin_probability(capital=5, **BOOK | {"premium_rate": 0.25}).value == 1
    alone, shared = (risk.ruin_probability(capital=1, **BOOK, workers=w, rng=1) for w in (1, 2))
    assert alone == shared


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"claims": sc.LogNormal(mean=0.5, sd=1), "method": "tilting"}, "tilt .* does not exist"),
        ({"method": "plain"}, "needs a finite until"),
        ({"method": "geometric_sum", "until": 5}, "needs an infinite until"),
        ({"claims": sc.Normal()}, "can be negative"),
        ({"capital": -1}, "capital must be non-negative"),
        ({"capital": 1e4}, "too small to estimate"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ValueError, match=words):
        risk.ruin_probability(**{"capital": 5} | BOOK | changes)


def test_ruin_in_every_run_is_certain_only_without_a_horizon():
    book = {"capital": 1, "premium_rate": 1, "claim_rate": 2, "claims": sc.Exponential(mean=1)}
    by_then = sc.risk.ruin(**book, until=30, runs=1000, rng=1).probability
    assert (by_then.value, by_then.low) == (1, pytest.approx(0.025**0.001))
    assert sc.risk.ruin(**book, runs=1000, rng=1).probability.low == 1
