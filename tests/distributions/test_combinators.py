"""Finite laws, mixtures, sums, shifts, truncations and vectors, beyond their rows in the table."""

import math
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import stochcore as sc
from tests.distributions.fit import SIGNIFICANCE, assert_follows

UNIT = sc.Exponential(mean=1)
WAIT = sc.Mixture([0, sc.Exponential(mean=5)], weights=[0.2, 0.8])

leaves = st.sampled_from(
    [2.5, UNIT, sc.Beta(a=2, b=3), sc.StudentT(df=3), sc.Empirical([1, 4]), stats.rayleigh()]
)
nested = st.recursive(
    leaves,
    lambda laws: st.one_of(
        st.lists(laws, min_size=1, max_size=3).map(sc.Mixture),
        st.lists(laws, min_size=1, max_size=3).map(sc.Sum),
        laws.map(lambda law: sc.Affine(law, shift=1, scale=-2)),
        leaves.map(lambda law: sc.Truncated(law, low=0.1, high=3)),
    ),
    max_leaves=5,
)


@settings(max_examples=25)
@given(nested, st.integers(0, 9000))
def test_nested_laws_can_be_split_anywhere(part, cut):
    law, stream = sc.Mixture([part, 0]), sc.Stream(1)
    parts = [law.sample(size, rng=stream) for size in (cut, 9000 - cut)]
    whole = law.sample(9000, rng=1)
    assert_array_equal(np.concatenate(parts), whole)
    assert abs(whole.mean() - law.mean()) < 5 * law.std() / math.sqrt(9000)


def test_compiled_parts_make_a_compiled_law_that_a_model_can_use():
    service = sc.Sum([0.1, sc.Mixture([sc.Truncated(UNIT, high=2), sc.Erlang(k=2, mean=0.3)])])
    assert not service._recipe(sc.Stream(1), None).calls_python
    wait = sc.queues.mean_wait(UNIT, service, customers=2_000_000, rng=1)
    exact = (service.var() + service.mean() ** 2) / 2 / (1 - service.mean())
    assert abs(wait.value - exact) < 4 * wait.stderr < 0.03 * exact


def test_the_alias_method_with_many_uneven_values():
    chances = sc.Stream(1).gamma(0.5, size=3000) + 0.01
    chances /= chances.sum()
    counts = np.bincount(sc.Finite(range(3000), probabilities=chances).sample(4_000_000, rng=2))
    assert stats.chisquare(counts, chances * 4_000_000).pvalue > SIGNIFICANCE


def test_a_finite_law_merges_repeats_and_drops_the_impossible():
    law = sc.Finite([0.5, 9, 0.5, -1], probabilities=[0.25, 0, 0.25, 0.5])
    assert law == sc.Finite([-1, 0.5])
    assert (law.support(), law.pmf(0.5), law.ppf(0.5), law.discrete) == ((-1, 0.5), 0.5, -1, False)


def test_a_mixture_with_an_atom():
    assert_allclose(WAIT.ppf([0, 0.1, 0.2, 0.6, 1]), [0, 0, 0, 5 * math.log(2), math.inf])
    assert WAIT.ppf(1 - 2.0**-50) == pytest.approx(5 * math.log(0.8 * 2**50))
    assert (WAIT.mean(), WAIT.var()) == pytest.approx((4, 24))
    first, second = sc.Stream(1).antithetic_pair()
    assert_array_equal(WAIT.sample(20, rng=first), WAIT.ppf(1 - second.random(20)))


def test_inverting_a_mixture_finds_a_narrow_distant_part():
    law = sc.Mixture([sc.Cauchy(), sc.Normal(mean=12_345, sd=1e-3), sc.Uniform(low=7, high=7.001)])
    draws = law.sample(2000, rng=1, method="inversion")
    assert_allclose(law.cdf(draws), sc.Stream(1).random(2000), atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    ("laws", "truth"),
    [
        ([UNIT, sc.Gamma(shape=0.5)], stats.gamma(1.5)),
        (12 * [sc.Uniform()], stats.irwinhall(12) if hasattr(stats, "irwinhall") else None),
        ([sc.Cauchy(), sc.Cauchy(scale=0.01), 3], stats.cauchy(3, 1.01)),
        ([sc.Uniform(), sc.Finite([0, 1, 2])], stats.uniform(0, 3)),
        ([WAIT, sc.Exponential(mean=1)], stats.expon(scale=5)),
    ],
)
def test_the_functions_of_a_sum(laws, truth):
    if truth is None:
        pytest.skip("new in SciPy 1.14")
    law, levels = sc.Sum(laws), np.linspace(0.001, 0.999, 40)
    assert_allclose(truth.cdf(law.ppf(levels)), levels, atol=1e-6, rtol=0)
    x = law.ppf([1e-6, 0.3, 1 - 1e-6])
    assert_allclose([law.cdf(x), law.sf(x)], [truth.cdf(x), truth.sf(x)], rtol=1e-3)
    assert law.pdf(x[1]) == pytest.approx(truth.pdf(x[1]), rel=1e-3)
    draws = law.sample(500_000, rng=1)
    assert stats.binomtest(int((draws <= x[1]).sum()), 500_000, 0.3).pvalue > SIGNIFICANCE


@pytest.mark.slow
def test_a_sum_keeps_an_atom():
    exact = [0.04, 0.04 + 0.32 * stats.expon.cdf(1) + 0.64 * stats.gamma.cdf(1, 2)]
    assert_allclose(sc.Sum([WAIT, WAIT]).cdf([0, 5]), exact, atol=1e-6, rtol=0)


def test_a_sum_of_counts_is_exact():
    law, counts = sc.Sum([sc.Poisson(mean=3), sc.Poisson(mean=400)]), np.arange(300, 520)
    assert_allclose(law.pmf(counts), stats.poisson.pmf(counts, 403), rtol=1e-10)
    assert_follows(law.sample(500_000, rng=1), stats.poisson(403))


def test_scaling_keeps_atoms_in_place():
    counts = np.arange(12)
    for scale in (0.1, -0.1):
        law = sc.Affine(sc.Poisson(mean=4), shift=0.3, scale=scale)
        x = 0.3 + scale * counts
        exact = stats.poisson.cdf(counts, 4) if scale > 0 else stats.poisson.sf(counts - 1, 4)
        assert_allclose(law.cdf(x), exact)
        assert_allclose(law.ppf(exact - 1e-9), x)


@pytest.mark.parametrize("low", [8, 40, 1000, pytest.param(1e6, marks=pytest.mark.slow)])
@pytest.mark.parametrize("normal", [sc.Normal(), stats.norm()], ids=["own", "SciPy"])
def test_a_normal_truncated_to_a_far_tail(normal, low):
    levels = np.array([0.001, 0.5, 0.999999])
    for law, sign in ((sc.Truncated(normal, low=low), 1), (sc.Truncated(normal, high=-low), -1)):
        with mpmath.workdps(40):
            beyond = [mpmath.ncdf(-sign * x) / mpmath.ncdf(-low) for x in law.ppf(levels)]
        wanted = 1 - levels if sign > 0 else levels
        assert_allclose(np.array(beyond, float), wanted, rtol=1e-9 + 1e-15 * low**2)
        excess = sign * law.sample(1000, rng=1) - low
        assert excess.min() >= 0
        assert excess.mean() * low == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    "row",
    [
        (sc.Uniform(low=0, high=9), stats.uniform(0, 9)),
        (sc.LogNormal(mu=0.3, sigma=0.4), stats.lognorm(0.4, scale=math.exp(0.3))),
        (sc.Weibull(shape=0.7, scale=2), stats.weibull_min(0.7, scale=2)),
        (sc.Affine(sc.Beta(a=0.5, b=3), scale=7), stats.beta(0.5, 3, scale=7)),
        (sc.Triangular(low=0, mode=5, high=10), stats.triang(0.5, 0, 10)),
        (sc.Cauchy(scale=2), stats.cauchy(0, 2)),
        (sc.Logistic(scale=2), stats.logistic(0, 2)),
        (sc.Laplace(location=5, scale=2), stats.laplace(5, 2)),
        (sc.ChiSquare(df=3), stats.chi2(3)),
        (sc.StudentT(df=3), stats.t(3)),
        (sc.Truncated(UNIT, low=1), stats.expon(1)),
    ],
    ids=lambda row: repr(row[0]),
)
def test_a_truncation_is_tabulated_from_the_right_density(row):
    law, truth = row
    cut, x = sc.Truncated(law, low=4, high=6), np.linspace(4, 6, 9)
    assert not cut._recipe(sc.Stream(1), "inversion").calls_python
    assert_allclose(cut.cdf(x), (truth.sf(4) - truth.sf(x)) / (truth.sf(4) - truth.sf(6)))


def test_truncating_laws_with_atoms():
    assert sc.Truncated(WAIT, high=5).cdf(0) == pytest.approx(0.2 / (1 - 0.8 / math.e))
    assert sc.Truncated(WAIT, low=100).mean() == pytest.approx(105)
    assert sc.Truncated(sc.Empirical([1, 2, 2, 7.5]), low=2).mean() == pytest.approx(11.5 / 3)
    assert sc.Truncated(sc.Poisson(mean=1), low=500).pmf(500) == pytest.approx(500 / 501, rel=1e-5)
    assert set(sc.Truncated(stats.poisson(3), low=9, high=10).sample(99, rng=1)) == {9, 10}


def test_truncating_a_law_known_only_by_its_distribution_function():
    law = sc.Truncated(sc.Empirical([0, 1, 3], interpolate=True), low=0.5, high=2)
    assert_allclose(law.ppf([0.25, 0.75]), [0.75, 1.5])
    assert (law.mean(), law.var()) == pytest.approx((1.125, 37 / 192), rel=1e-5)
    assert_follows(law.sample(500_000, rng=1), law)


def test_normal_vectors():
    factor = sc.Stream(1).normal(size=(11, 10))
    mean, cov = np.arange(11.0), factor @ factor.T  # singular
    law, size = sc.MultivariateNormal(mean=mean, cov=cov), 400_000
    draws = law.sample(size, rng=2)
    white = (draws - mean) @ np.linalg.pinv(factor).T
    assert_allclose(white @ factor.T + mean, draws, atol=1e-6)
    assert_allclose(white.T @ white / size, np.eye(10), atol=5 * math.sqrt(2 / size))
    assert_follows(np.square(white).sum(axis=1), stats.chi2(10))

    stream, law = sc.Stream(2), pickle.loads(pickle.dumps(law))
    parts = [law.sample(n, rng=stream).reshape(-1, 11) for n in (None, 0, (2, 3), 700)]
    parts.append(law.sample(rng=stream, out=np.empty((11, 5)).T))
    assert_array_equal(np.concatenate(parts), draws[:712])
    first, second = sc.Stream(1).antithetic_pair()
    assert_allclose(law.sample(rng=first) + law.sample(rng=second), 2 * mean, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: sc.Mixture([1, 2], weights=[0.5, 0.6]), ValueError, "weights must sum to 1"),
        (lambda: sc.Mixture([1, 2], weights=[1]), ValueError, "weights must match the 2 laws"),
        (lambda: sc.Mixture([1, 2], weights=[2, -1]), ValueError, "weights must be non-negative"),
        (lambda: sc.Mixture([1, "x"]), TypeError, r"laws\[1\] must be a law"),
        (lambda: sc.Sum([]), ValueError, "at least one law"),
        (lambda: sc.Sum(UNIT), TypeError, "a sequence of laws"),
        (lambda: sc.Affine(UNIT, scale=0), ValueError, "scale must not be 0"),
        (lambda: sc.Truncated(UNIT, low=2, high=1), ValueError, "low must be at most high"),
        (lambda: sc.Truncated(UNIT, low=math.nan), ValueError, "low must be a number"),
        (lambda: sc.Truncated(UNIT, high=-1), ValueError, "no probability"),
        (lambda: sc.Truncated(UNIT, low=1, high=1), ValueError, "no probability"),
        (lambda: sc.Truncated(sc.Poisson(mean=1), low=0.2, high=0.8), ValueError, "no probability"),
        (lambda: sc.Truncated(WAIT, low=-2, high=-1), ValueError, "no probability"),
        (lambda: sc.Finite([1, math.inf]), ValueError, "values must be finite"),
        (lambda: sc.Triangular(low=0, mode=2, high=1), ValueError, "mode must be between"),
        (lambda: sc.Erlang(k=2), TypeError, "either mean or rate"),
        (lambda: sc.NegativeBinomial(n=5, p=1e-15), ValueError, "counts under 4e15"),
        (lambda: sc.GeneralizedHyperbolic(index=1, alpha=1, beta=1), ValueError, "beta must be"),
        (lambda: sc.MultivariateNormal(cov=[[1, 2], [2, 1]]), ValueError, "semidefinite"),
        (lambda: sc.MultivariateNormal(mean=[0], cov=np.eye(2)), ValueError, "mean must match"),
    ],
)
def test_bad_arguments(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_terms_that_overflow_both_ways_do_not_give_nan():
    heavy = sc.Pareto(shape=1e-9)
    with pytest.raises(OverflowError, match="opposite directions"):
        sc.Sum([heavy, sc.Affine(heavy, scale=-1)]).sample(rng=1)


def test_an_affine_law_keeps_the_atoms_of_a_list_of_fractions():
    data = np.arange(1, 51) / 7
    law = sc.Affine(sc.Empirical(data), shift=0.1, scale=3)
    assert law.cdf(0.1 + 3 * data).tolist() == (np.arange(1, 51) / 50).tolist()


def test_the_mean_of_a_truncated_heavy_tail():
    exact = (mpmath.zeta(1.5) - 1) / (mpmath.zeta(2.5) - 1)
    assert sc.Truncated(stats.zipf(2.5), low=2).mean() == pytest.approx(float(exact))
    law = sc.Sum([sc.Pareto(shape=1.2), sc.Uniform(low=0, high=1)])
    chance, excess = (3**-0.2 - 2**-0.2) / -0.2, (3**0.8 - 2**0.8) / 0.8 / 0.2
    assert sc.Truncated(law, low=3).mean() == pytest.approx(3 + excess / chance)
