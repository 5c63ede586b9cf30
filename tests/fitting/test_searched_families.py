"""The families that SciPy cannot be trusted to fit, against searches by brute force."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import stochcore as sc
from stochcore.fitting import fit, rank

TWO_PHASES = sc.HyperExponential(means=[2, 20], weights=[0.8, 0.2])
TRIANGLE = sc.Triangular(low=2, mode=5, high=20)


def rounded_log_likelihood(law, x):
    return np.log(law.cdf(x + 0.5) - law.cdf(x - 0.5)).sum()


@pytest.mark.parametrize("shape", [0.4, 1.45, 2.5, 7.5])
def test_likeliest_erlang(shape):
    x = sc.Gamma(shape=shape).sample(200, rng=1)
    k = np.arange(1, 30)[:, None]
    logs = stats.gamma.logpdf(x, k, scale=x.mean() / k).sum(axis=1)
    found = fit(x, sc.Erlang)
    assert found.parameters == {"k": 1 + logs.argmax(), "mean": pytest.approx(x.mean())}
    assert found.log_likelihood == pytest.approx(logs.max())


@pytest.mark.parametrize("shape", [0.6, 2.5])
def test_likeliest_censored_erlang(shape):
    x = sc.Gamma(shape=shape).sample(60, rng=1)
    k, means = np.arange(1, 6)[:, None], np.geomspace(0.3, 4, 300)
    laws = stats.gamma(k[..., None], scale=(means / k)[..., None])
    logs = laws.logpdf(x[x < 2]).sum(axis=-1) + (x > 2).sum() * laws.logsf(2)[..., 0]
    found = fit(np.minimum(x, 2), sc.Erlang, censored=x > 2)
    assert found.law.k == 1 + logs.max(axis=1).argmax()
    assert logs.max() <= found.log_likelihood < logs.max() + 0.01


def test_moments_of_phases():
    x = TWO_PHASES.sample(300, rng=1)
    found = fit(x, sc.HyperExponential, method="moments")
    assert (found.law.mean(), found.law.var()) == pytest.approx((x.mean(), x.var()))
    shares = np.multiply(found.parameters["means"], found.parameters["weights"])
    assert shares == pytest.approx(x.mean() / 2)
    assert fit([2, 6], sc.Erlang, method="moments").law == sc.Erlang(k=4, mean=4)


@pytest.mark.parametrize(("means", "weight"), [((1, 10), 0.9), ((0.01, 1), 0.2), ((1, 1e3), 0.3)])
def test_likeliest_two_phases_are_those_of_the_em_algorithm(means, weight):
    x = sc.HyperExponential(means=means, weights=[weight, 1 - weight]).sample(300, rng=1)
    means, weights = np.array(means)[:, None], np.array([[weight], [1 - weight]])
    for _ in range(200):
        parts = weights / means * np.exp(-x / means)
        shares = parts / parts.sum(axis=0)
        weights = shares.mean(axis=1, keepdims=True)
        means = (shares * x).mean(axis=1, keepdims=True) / weights
    found = fit(x, sc.HyperExponential)
    assert found.parameters["means"] == pytest.approx(means.ravel(), rel=1e-4)
    assert found.aic == pytest.approx(6 - 2 * np.log(parts.sum(axis=0)).sum())


def test_censored_and_rounded_phases_are_recovered():
    x = TWO_PHASES.sample(10**6, rng=1)
    found = fit(np.rint(np.minimum(x, 40)), sc.HyperExponential, censored=x > 40, resolution=1)
    assert found.parameters["means"] == pytest.approx((2, 20), rel=0.01)
    assert found.parameters["weights"] == pytest.approx((0.8, 0.2), rel=0.01)


def test_a_fit_of_two_phases_prints_pickles_and_tests():
    found = fit(TWO_PHASES.sample(50, rng=1), sc.HyperExponential, method="moments", rng=1)
    twin = pickle.loads(pickle.dumps(found))
    assert twin.law == sc.HyperExponential(**found.parameters)
    assert twin.test(resamples=5) == found.test(resamples=5)
    assert f"means=({found.law.laws[0].mean():.4g}, " in repr(found)


@pytest.mark.parametrize(("mode", "size"), [(0, 12), (0.3, 5), (0.5, 20), (1, 12)])
def test_likeliest_triangle(mode, size):
    x = sc.Triangular(low=0, mode=mode, high=1).sample(size, rng=1)
    gaps = np.append(1e-12, np.geomspace(1e-3, 1, 40))
    low, high, modes = np.ix_(x.min() - gaps, x.max() + gaps, x)
    heights = (np.minimum((v - low) / (modes - low), (high - v) / (high - modes)) for v in x)
    best = sum(np.log(2 * height / (high - low)) for height in heights).max()
    found = fit(x, sc.Triangular)
    assert found.log_likelihood == pytest.approx(np.log(found.law.pdf(x)).sum())
    assert best - 1e-3 < found.log_likelihood < best + 0.02


def test_likeliest_rounded_triangle():
    x = np.rint(TRIANGLE.sample(300, rng=1))
    found = fit(x, sc.Triangular, resolution=1)
    assert found.log_likelihood == pytest.approx(rounded_log_likelihood(found.law, x))

    def loss(at):
        law = sc.Triangular(low=at[0], mode=at[1], high=at[2])
        return -rounded_log_likelihood(law, x)

    best = optimize.minimize(loss, [2, 5, 20], method="Nelder-Mead", options={"xatol": 0.01})
    assert found.log_likelihood == pytest.approx(-best.fun, abs=1e-3)


@pytest.mark.parametrize("law", [TWO_PHASES, TRIANGLE])
def test_rank_finds_them(law):
    assert type(rank(law.sample(3000, rng=1))[0].law) is type(law)


@pytest.mark.parametrize(
    ("data", "family", "options", "message"),
    [
        ([1, 2, 3], sc.HyperExponential, {}, "above the mean, got 0.8165 and 2"),
        ([1, 2, 3, 99], sc.HyperExponential, {"censored": [0, 0, 0, 1]}, "never ends"),
        ([1, 2, 3], sc.Triangular, {"method": "moments"}, "use method='mle'"),
    ],
)
def test_refusals(data, family, options, message):
    with pytest.raises(ValueError, match=message):
        fit(data, family, **options)
