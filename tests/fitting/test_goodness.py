import numpy as np
import pytest
from scipy import stats

import stochcore as sc
from stochcore.fitting import fit

SKULLS = [131, 125, 131, 119, 136, 138, 139, 125, 131, 134, 129, 134, 126, 132, 141]
SKULLS += [131, 135, 132, 139, 132, 126, 135, 134, 128, 130, 138, 128, 127, 131, 124]


@pytest.mark.parametrize(("ours", "theirs"), [("ks", "ks"), ("anderson_darling", "ad")])
def test_p_values_allow_for_the_fitting(ours, theirs):
    found = fit(SKULLS, sc.Normal, rng=1)
    assert found.law.var() == pytest.approx(25.43222)
    result = found.test(ours, resamples=1000)
    generator = np.random.default_rng(1)

    def statistic(x):
        u = stats.norm.cdf(np.sort(stats.zscore(x, axis=-1)))
        ranks = np.arange(1, 31)
        if theirs == "ks":
            return np.maximum(ranks / 30 - u, u - (ranks - 1) / 30).max(axis=-1)
        return -30 - ((2 * ranks - 1) * np.log(u * (1 - u[..., ::-1]))).mean(axis=-1)

    known = {"loc": found.law.mean(), "scale": found.law.std()}
    scipys = stats.goodness_of_fit(
        stats.norm, SKULLS, known_params=known, statistic=theirs, n_mc_samples=1
    )
    assert result.statistic == pytest.approx(scipys.statistic)
    truth = (statistic(generator.normal(size=(20_000, 30))) >= result.statistic).mean()
    assert result.p_value == pytest.approx(truth, abs=0.05)  # three standard errors


def test_chi_square_is_pearsons_on_equally_likely_cells():
    x = np.random.default_rng(1).exponential(size=2000)
    result = fit(x, sc.Exponential, rng=1).test("chi_square")
    counts = np.histogram(x, stats.expon(scale=x.mean()).ppf(np.linspace(0, 1, 26)))[0]
    assert result.statistic == pytest.approx(stats.chisquare(counts).statistic)
    # By Chernoff and Lehmann the truth is between these; allow three standard errors beyond.
    low, high = stats.chi2.sf(result.statistic, [23, 24])
    assert low - 0.05 < result.p_value < high + 0.05


def exact(generator, size):
    return fit(generator.gamma(2, 3, size), sc.Gamma, rng=generator)


def counts(generator, size):
    return fit(generator.poisson(2, size), sc.Poisson, rng=generator)


def uniform(generator, size):
    return fit(generator.random(size), sc.Uniform, rng=generator)


def rounded(generator, size):
    return fit(np.rint(generator.exponential(3, size)), sc.Exponential, resolution=1, rng=generator)


def censored(generator, size):
    x, limits = 9 * generator.weibull(1.5, size), generator.exponential(6, size)
    return fit(np.minimum(x, limits), sc.Weibull, censored=x > limits, rng=generator)


@pytest.mark.parametrize(
    ("case", "size", "trials"),
    [
        (exact, 2000, 60),
        pytest.param(counts, 100, 60, marks=pytest.mark.slow),
        *(
            pytest.param(case, size, 200, marks=pytest.mark.slow)
            for case in (exact, counts, uniform, rounded, censored)
            for size in (50, 3000)
        ),
    ],
)
def test_p_values_are_uniform_when_the_family_is_right(case, size, trials):
    generator = np.random.default_rng(1)
    p_values = [case(generator, size).test(resamples=9).p_value for _ in range(trials)]
    tenths = np.bincount(np.rint(10 * np.array(p_values)).astype(int), minlength=11)[1:]
    assert stats.chisquare(tenths).pvalue > 0.001


@pytest.mark.slow
def test_p_values_are_uniform_when_a_whole_parameter_is_pinned_down():
    generator = np.random.default_rng(1)
    samples = (generator.binomial(20, 0.6, 10_000) for _ in range(800))
    p_values = [fit(x, sc.Binomial, rng=generator).test(resamples=3).p_value for x in samples]
    assert np.mean(p_values) == pytest.approx(0.625, abs=0.03)  # three standard errors


@pytest.mark.parametrize("name", ["anderson_darling", "ks", "chi_square"])
def test_a_wrong_family_is_rejected(name):
    generator = np.random.default_rng(1)
    x, limits = generator.gamma(2, 1, 3000), generator.exponential(2, 3000)
    assert fit(x, sc.Exponential, rng=1).test(name).p_value == 0.001
    partial = fit(np.minimum(x, limits), sc.Exponential, censored=x > limits, rng=1)
    assert partial.test(name, resamples=39).p_value == 0.025


def test_a_rejection_that_rounding_may_explain_warns():
    x = np.rint(np.random.default_rng(1).normal(20, 2, 2000))
    with pytest.warns(UserWarning, match="ties.* resolution"):
        assert fit(x, sc.Normal, rng=1).p_value == 0.001
    assert fit(x, sc.Normal, resolution=1, rng=1).test(resamples=99).p_value > 0.01
