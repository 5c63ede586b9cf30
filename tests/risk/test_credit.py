import pickle

import numpy as np
import pytest
from scipy import special, stats

import stochcore as sc
from stochcore.risk import BernoulliMixture, OneFactor, credit_risk

SURE = {"level": 0.9999, "rng": 1}


def test_a_hundred_equal_loans():
    portfolio = OneFactor(obligors=100, default_probability=0.25, correlation=0.2)
    found = pickle.loads(pickle.dumps(credit_risk(portfolio, quantile=0.95, runs=10**6, **SURE)))
    assert 25 in found.expected_loss
    assert 15.112518 in found.unexpected_loss
    assert found.value_at_risk.value == 54
    assert found.economic_capital.value == 29
    assert 61.770087 in found.tail_expectation
    assert found.tail_expectation.value == pytest.approx(61.770087, rel=0.003)
    assert "economic_capital" in str(found)


def test_unequal_loans_against_their_convolution():
    chance = np.array([0.02, 0.3, 0.1, 0, 1] + 20 * [0.05])
    rho = np.array([0.5, 0, 0.2, 0.3, 0.3] + 20 * [0.1])
    amount = np.array([7, 3, 2, 50, 1] + 20 * [1])
    law = 0
    for z, weight in zip(*special.roots_hermitenorm(60), strict=True):
        given = np.array([weight / np.sqrt(2 * np.pi)])
        chances = special.ndtr((special.ndtri(chance) - np.sqrt(rho) * z) / np.sqrt(1 - rho))
        for p, size in zip(chances, amount, strict=True):
            given = np.convolve(given, [1 - p, *np.zeros(size - 1), p])
        law = law + given
    portfolio = OneFactor(
        default_probability=chance, correlation=rho, exposure=2 * amount, loss_given_default=0.5
    )
    counts = np.bincount(portfolio.sample(400_000, rng=1).astype(int).clip(1, 18))[1:]
    assert stats.chisquare(counts, 400_000 * np.append(law[1:18], law[18:].sum())).pvalue > 1e-3
    assert portfolio.expected_loss() == pytest.approx(law @ np.arange(len(law)))


@pytest.mark.parametrize("obligors", [10, 200])
def test_a_beta_mixture(obligors):
    portfolio = BernoulliMixture(obligors=obligors, default_probability=sc.Beta(a=2, b=8))
    found, law = credit_risk(portfolio, runs=300_000, **SURE), stats.betabinom(obligors, 2, 8)
    assert law.mean() in found.expected_loss
    assert law.std() in found.unexpected_loss
    assert law.ppf(0.99) in found.value_at_risk
    assert law.expect(lb=law.ppf(0.99), conditional=True) in found.tail_expectation
    assert portfolio.default_correlation() == pytest.approx(1 / 11)


def test_random_severities():
    portfolio = BernoulliMixture(
        obligors=1, default_probability=0.5, exposure=3, loss_given_default=sc.Exponential(mean=1)
    )
    found, at_risk = credit_risk(portfolio, runs=10**6, **SURE), 3 * np.log(50)
    assert at_risk - 1.5 in found.economic_capital
    assert at_risk + 3 in found.tail_expectation
    assert found.tail_expectation.stderr == pytest.approx(3 * np.sqrt(1.99 / 10**4), rel=0.05)


def test_refusals():
    with pytest.raises(ValueError, match="correlation must be between 0 and 1"):
        OneFactor(obligors=5, default_probability=0.1, correlation=-0.1)
    with pytest.raises(ValueError, match="one value for each obligor"):
        OneFactor(exposure=[1, 2, 3], default_probability=[0.1, 0.2], correlation=0.1)
    with pytest.raises(ValueError, match="default_probability must lie between 0 and 1"):
        BernoulliMixture(obligors=5, default_probability=sc.Normal())
    with pytest.raises(sc.InsufficientData, match="50,000 runs"):
        credit_risk(BernoulliMixture(obligors=5, default_probability=0.1), quantile=0.999, runs=999)


@pytest.mark.parametrize("share", [[0.5, 1], sc.Beta(a=2, b=3)])
def test_a_portfolio_is_saved_as_its_arguments(share):
    exposure = np.array([3.0, 4.0])
    common = {"exposure": exposure, "loss_given_default": share}
    portfolios = [
        OneFactor(default_probability=[0.3, 0.6], correlation=0.2, **common),
        BernoulliMixture(default_probability=sc.Uniform(), **common),
    ]
    exposure[:] = 0
    for portfolio in portfolios:
        assert not any(name.startswith("_") for name in portfolio.__getstate__())
        twin = pickle.loads(pickle.dumps(portfolio))
        np.testing.assert_array_equal(twin.sample(50, rng=1), portfolio.sample(50, rng=1))


def test_too_few_losses_ask_for_more_runs():
    with pytest.raises(sc.InsufficientData, match="of 5,000 runs had a loss") as refusal:
        credit_risk(BernoulliMixture(obligors=1, default_probability=1e-3), runs=5000, rng=1)
    assert refusal.value.needed > 20_000
