"""Making laws, and what else may stand for one."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import stochcore as sc
from stochcore.distributions._coerce import as_law
from tests.distributions.fit import assert_follows


class Parabola(sc.Law):
    def ppf(self, q):
        return np.cbrt(q)

    def cdf(self, x):
        return np.clip(x, 0, 1) ** 3

    def mean(self):
        return 3 / 4

    def var(self):
        return 3 / 80


def test_lognormal_by_its_own_moments():
    law = sc.LogNormal(mean=5, sd=2)
    truth = stats.lognorm(law.sigma, scale=math.exp(law.mu))
    assert (law.mean(), law.std()) == (5, 2)
    assert_allclose([truth.mean(), truth.std()], [5, 2], rtol=1e-14)


def test_weibull_moments_at_extreme_shapes():
    assert sc.Weibull(shape=1e-3).mean() == sc.Weibull(shape=1e-3).var() == math.inf
    assert sc.Weibull(shape=1e9).std() == pytest.approx(math.pi / math.sqrt(6) / 1e9)
    assert sc.Weibull(shape=10_001).var() == pytest.approx(stats.weibull_min.var(10_001), rel=1e-6)


def test_a_constant_draws_nothing():
    stream, law = sc.Stream(1), as_law("service", 2)
    assert law == sc.Constant(2)
    assert law.sample(3, rng=stream).tolist() == [2, 2, 2]
    assert stream.random() == sc.Stream(1).random()
    assert (law.cdf(1.9), law.cdf(2), law.ppf(0.3), law.var()) == (0, 1, 2, 0)


def test_a_subclass_is_sampled_by_inversion():
    assert_follows(Parabola().sample(500_000, rng=1), stats.beta(3, 1))
    assert Parabola().support() == (0, 1)
    assert Parabola().sampler(rng=1)() == Parabola().sample(rng=1)


def test_a_subclass_that_gives_nan_is_named():
    class Broken(Parabola):
        def ppf(self, q):
            return np.where(q < 0.5, q, np.nan)

    with pytest.raises(ValueError, match=r"draws of .*Broken.* missing value"):
        Broken().sample(100, rng=1)


def test_scipy_laws():
    truth = stats.rayleigh(scale=2)
    law = as_law("service", truth)
    assert_follows(law.sample(500_000, rng=1), truth)
    assert (law.mean(), law.support()) == (truth.mean(), (0, math.inf))
    first, second = sc.Stream(1).antithetic_pair()
    assert_allclose(truth.cdf(law.sample(9, rng=first)), truth.sf(law.sample(9, rng=second)))


def test_scipy_counts_combine_as_ours_do():
    theirs, ours = stats.poisson(3), sc.Poisson(mean=3)
    assert_allclose(sc.Sum([theirs, theirs]).cdf([4, 5]), stats.poisson(6).cdf([4, 5]))
    assert sc.Truncated(theirs, low=1).mean() == pytest.approx(3 / (1 - math.exp(-3)), rel=1e-12)
    assert sc.Affine(theirs, scale=0.7).cdf(0.7 * 3) == ours.cdf(3)
    assert sc.Mixture([0, theirs]).pmf(0) == pytest.approx((1 + math.exp(-3)) / 2)


HALVES = stats.rv_discrete(values=([0, 1.5], [0.5, 0.5]))


@pytest.mark.parametrize(
    ("given", "atom", "chance", "cumulant"),
    [
        (HALVES, 1.5, 0.5, math.log(0.5 + 0.5 * math.exp(0.75))),
        (HALVES(loc=1), 2.5, 0.5, math.log(0.5 + 0.5 * math.exp(0.75)) + 0.5),
        (stats.poisson(3, loc=0.1), 4.1, 3.375 * math.exp(-3), 3 * math.expm1(0.5) + 0.05),
        (stats.binom(2, 0.5, 0.5), 1.5, 0.5, 2 * math.log(0.5 + 0.5 * math.exp(0.5)) + 0.25),
    ],
)
def test_scipy_atoms_off_the_integers_are_not_rounded(given, atom, chance, cumulant):
    law = as_law("law", given)
    assert np.mean(law.sample(10**6, rng=1) == atom) == pytest.approx(chance, rel=0.01)
    assert law.pmf(atom) == pytest.approx(chance)
    assert sc.variance.cumulant(given, 0.5) == pytest.approx(cumulant)


def test_a_sum_keeps_the_fractions_of_scipy_atoms():
    for law in HALVES, HALVES(), stats.poisson(3, loc=0.5), stats.skellam(1, 2, loc=0.5):
        assert np.any(sc.Sum([law]).sample(40, rng=1) % 1)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="new in SciPy 1.15")
def test_newer_scipy_laws():
    law = as_law("noise", stats.Normal(mu=1, sigma=2))
    assert_follows(law.sample(500_000, rng=1), stats.norm(1, 2))
    assert_allclose([law.var(), law.ppf(0.5), law.sf(1)], [4, 1, 0.5])
    assert sc.Truncated(stats.Normal(), low=50).mean() == pytest.approx(50.01998403)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: sc.Normal(10, 2), TypeError, r"write Normal\(mean=10, sd=2\)$"),
        (lambda: sc.Exponential(5), TypeError, r"Exponential\(mean=5\) or Exponential\(rate=5\)"),
        (lambda: sc.Gamma(2, scale=3), TypeError, r"Gamma\(shape=2, \.\.\.\)"),
        (lambda: sc.Truncated(1, 0, 5), TypeError, r"Truncated\(law, low=0, high=5\)"),
        (lambda: sc.RateTable([0, 1], [2]), TypeError, r"\(edges=\[0, 1\], rates=\[2\], "),
        (lambda: sc.Exponential(mean=1, rate=1), TypeError, "either mean or rate"),
        (lambda: sc.Exponential(rate=0), ValueError, "rate must be positive and finite, got 0"),
        (lambda: sc.Normal(mean=math.nan), ValueError, "mean must be finite, got nan"),
        (lambda: sc.LogNormal(mean=1, sigma=1), TypeError, "either mean and sd, or mu and sigma"),
        (lambda: sc.Uniform(low=2, high=1), ValueError, "high - low must be positive"),
        (lambda: sc.Gamma(shape="2"), TypeError, "shape must be a real number, got '2'"),
        (lambda: sc.Binomial(n=2.5, p=0.5), TypeError, "n must be an integer"),
        (lambda: sc.Normal().ppf(1.5), ValueError, "q must be between 0 and 1, got 1.5"),
        (lambda: sc.Normal().cdf([0, None]), ValueError, "missing value .* at index 1"),
        (lambda: sc.Poisson(mean=1).pdf(1), TypeError, "no density"),
        (lambda: sc.Normal().sample(rng=1.5), TypeError, "rng must be an int"),
        (lambda: sc.Normal().sample(rng=-1), ValueError, "rng must be at least 0"),
        (lambda: as_law("service", "fast"), TypeError, "service must be a law"),
        (lambda: as_law("service", stats.gamma), TypeError, "service must have its parameters"),
        (lambda: as_law("service", stats.gamma(-1)), ValueError, "service must have valid"),
        (lambda: as_law("service", stats.gamma([1, 2])), ValueError, "scalar parameters"),
    ],
)
def test_bad_arguments(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_rng_takes_every_kind_of_source():
    law, expected = sc.Normal(), sc.Stream(0).normal(size=6)
    for seed in (0, np.int32(0), np.random.SeedSequence(0)):
        assert_array_equal(law.sample(6, rng=seed), expected)
        assert_array_equal(law.sample(6, rng=seed), expected)
    engines = [sc.engines.Xoshiro256(0), np.random.Generator(sc.engines.Xoshiro256(0))]
    for source in (sc.Stream(0), *engines):
        assert_array_equal([law.sample(3, rng=source) for _ in "ab"], expected.reshape(2, 3))
    assert law.sample(rng=None) != law.sample(rng=None)


def test_a_finite_law_has_its_quantiles_at_round_levels():
    for size in 10, 20, 100:
        ranks = np.arange(1, size + 1)
        assert_array_equal(sc.Finite(ranks).ppf(ranks / size), ranks)
    assert sc.Finite([1, 2, 3], probabilities=[0.7, 0.1, 0.2]).ppf(0.8) == 2


def test_a_truncated_count_too_wide_to_list_is_drawn_by_rejection():
    law = sc.Truncated(sc.Geometric(p=1e-7), low=2e7)
    assert_array_equal(law.sample(5, rng=1), law.sample(5, rng=1, method="rejection"))
