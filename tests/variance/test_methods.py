import math
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stochcore as sc
from stochcore import variance
from stochcore.variance._quantiles import invert, normal_cdf
from stochcore.variance._summary import Runs, Summary

SURE = {"level": 0.9999, "rng": 1}
PAIR = 2 * [sc.Uniform()]
WEIBULLS = 2.166865


def weibulls(u):
    return ((-np.log(u)) ** (1 / 1.5)).sum(axis=1) ** 1.25


def product_score(u):
    product = u.prod(axis=1)
    return product - product * np.log(product)


def test_plain_variances_per_draw():
    quarter = variance.plain(lambda u: 4 * np.sqrt(1 - u * u), runs=10**6, **SURE)
    hits = variance.plain(lambda u: 4 * ((u * u).sum(axis=1) < 1), PAIR, runs=10**6, **SURE)
    for estimate, per_draw in (quarter, 0.797062), (hits, 2.696766):
        assert math.pi in estimate
        assert estimate.stderr**2 * estimate.n == pytest.approx(per_draw, rel=0.01)
        assert estimate.variance_reduction == pytest.approx(1)
    assert pickle.loads(pickle.dumps(quarter)) == quarter


@pytest.mark.parametrize("method", ["plain", "antithetic", "latin_hypercube", "sobol"])
def test_integrals(method):
    common = {"runs": 2**18, "method": method, **SURE}
    assert 1 - math.exp(-2) in variance.integrate(lambda x: np.exp(-x), low=0, high=2, **common)

    def on_triangle(p):
        x, y = p.T
        return x * x * y * (y < 3 * x)

    assert 0.9 in variance.integrate(on_triangle, low=0, high=[1, 3], **common)


def test_antithetic_gamma_function():
    estimate = variance.antithetic(lambda x: x**0.9, sc.Exponential(mean=1), runs=10**6, **SURE)
    assert math.gamma(1.9) in estimate
    assert estimate.variance_reduction == pytest.approx(3.45551, rel=0.01)


@pytest.mark.parametrize(("longest", "total", "ratio"), [(1, 1.2885, 2.39), (2, 5.4651, 13.9)])
def test_antithetic_waits(longest, total, ratio):
    def waits(x):
        free = (x[:, 4:] - x[:, :4]).cumsum(axis=1)
        return (free - np.minimum.accumulate(free, axis=1).clip(max=0)).sum(axis=1)

    inputs = 4 * [sc.Uniform()] + 4 * [sc.Uniform(high=longest)]
    estimate = variance.antithetic(waits, inputs, runs=200_000, **SURE)
    assert total in estimate
    assert estimate.variance_reduction == pytest.approx(ratio, rel=0.04)


def test_one_control():
    estimate = variance.control_variates(
        weibulls, PAIR, controls=lambda u: u.prod(axis=1), means=0.25, runs=400_000, **SURE
    )
    assert WEIBULLS in estimate
    assert estimate.variance_reduction == pytest.approx(3.312, rel=0.02)


def test_several_controls_of_which_some_are_idle():
    def controls(u):
        return [u, u * u, 2 * u, np.ones_like(u)]

    means = [1 / 2, 1 / 3, 1, 1]
    estimate = variance.control_variates(
        lambda u: u**3, controls=controls, means=means, runs=10**5, **SURE
    )
    assert 0.25 in estimate
    assert estimate.variance_reduction == pytest.approx(225, rel=0.03)  # (9 / 112) / (1 / 2800)
    columns = variance.control_variates(
        lambda u: u**3,
        controls=lambda u: np.column_stack(controls(u)),
        means=means,
        runs=10**5,
        **SURE,
    )
    assert columns == estimate


def test_strata():
    common = {"runs": 400_000, **SURE}
    grid = variance.stratified(weibulls, PAIR, strata=(10, 10), **common)
    after = variance.post_stratified(weibulls, PAIR, by=product_score, strata=100, **common)
    for estimate, ratio in (grid, 14.6), (after, 50.0):
        assert WEIBULLS in estimate
        assert estimate.variance_reduction == pytest.approx(ratio, rel=0.06)


def test_optimal_allocation():
    cuts = np.linspace(0, 1, 11)
    sds = np.sqrt(np.diff(cuts**21) / 2.1 - (np.diff(cuts**11) / 1.1) ** 2)
    plain = 1 / 21 - 1 / 121
    even, best = (
        variance.stratified(lambda u: u**10, strata=10, allocation=allocation, runs=200_000, **SURE)
        for allocation in ("proportional", "optimal")
    )
    assert 1 / 11 in even
    assert 1 / 11 in best
    assert even.variance_reduction == pytest.approx(plain / (sds**2).mean(), rel=0.03)
    assert 0.7 < best.variance_reduction / (plain / sds.mean() ** 2) < 0.9


def test_post_strata_with_given_chances():
    estimate = variance.post_stratified(
        lambda x: 10 * x[:, 0] + x[:, 1],
        [sc.Binomial(n=2, p=0.3), sc.Normal()],
        by=lambda x: x[:, 0],
        strata=[0.49, 0.42, 0.09],
        runs=10**5,
        **SURE,
    )
    assert 6 in estimate
    assert estimate.variance_reduction == pytest.approx(43, rel=0.03)


def test_a_hypercube_leaves_only_the_interaction():
    estimate = variance.latin_hypercube(lambda u: u.prod(axis=1), PAIR, runs=10**5, **SURE)
    assert 0.25 in estimate
    assert 3 < estimate.variance_reduction < 20  # 7, measured on 24 hypercubes


def test_sobol_points_take_any_law():
    inputs = [sc.Normal(), stats.expon(), sc.Poisson(mean=3), 2.0]
    estimate = variance.sobol(lambda x: x.sum(axis=1) ** 2, inputs, runs=100_000, **SURE)
    assert 41 in estimate
    assert estimate.variance_reduction > 100
    assert estimate.n == 24 * 4096


def test_a_jump_that_every_copy_misses_is_allowed_for():
    assert 0.5 + 1e-6 in variance.sobol(lambda u: u < 0.5 + 1e-6, runs=2**15, rng=1)
    assert 0.5 + 1e-5 in variance.stratified(lambda u: u < 0.5 + 1e-5, strata=10, runs=10**4, rng=1)


def test_what_is_never_seen():
    never = variance.plain(lambda x: x > 9, sc.Normal(), runs=1000, rng=1)
    assert (never.value, never.high) == (0, pytest.approx(1 - 0.025**0.001))
    with pytest.raises(sc.InsufficientData, match="0 of 1,000 runs"):
        variance.plain(lambda x: x * (x > 9), sc.Normal(), runs=1000, rng=1)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (variance.plain, {}),
        (variance.antithetic, {}),
        (variance.sobol, {}),
        (variance.latin_hypercube, {}),
        (variance.stratified, {"strata": 7, "allocation": "optimal"}),
    ],
)
def test_workers_change_no_bit(method, options):
    alone, shared = (method(np.sqrt, **options, runs=150_000, workers=w, rng=1) for w in (1, 3))
    assert alone == shared


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("f", "words"),
    [
        (lambda u: 1.0, "f must be vectorised"),
        (lambda u: np.where(u < 0.5, u, np.nan), "what f returns must be finite"),
        (lambda u: u * 1e-200, "rescale"),
    ],
)
def test_bad_functions(f, words, workers):
    with pytest.raises(ValueError, match=words):
        variance.plain(f, runs=10**5, workers=workers, rng=1)


def test_bad_settings():
    common = {"runs": 5000, "rng": 1}
    with pytest.raises(ValueError, match=r"means\[0\] is 0\.9, but"):
        variance.control_variates(np.exp, controls=np.square, means=0.9, **common)
    with pytest.raises(ValueError, match="by does not fit strata"):
        variance.post_stratified(np.exp, by=np.square, strata=10, **common)
    with pytest.raises(sc.InsufficientData, match="each needs two"):
        variance.post_stratified(np.exp, by=np.abs, strata=2000, **common)
    with pytest.raises(ValueError, match="strata must cut"):
        variance.stratified(np.exp, strata=(2, 2), **common)
    with pytest.raises(TypeError, match="for uniforms"):
        variance.sobol(np.exp, 3, **common)


@given(seed=st.integers(0, 10**6), cut=st.integers(1, 99))
def test_summaries_merge(seed, cut):
    rng = np.random.default_rng(seed)
    (x, y), cell = rng.normal(1e6, 1, (2, 100)), rng.integers(3, size=100)
    first, second = (
        Summary.of(Runs(x[part], [y[part]], strata=cell[part]), 3)
        for part in (slice(cut), slice(cut, None))
    )
    merged, mine = first + second, cell == 1
    expected = np.cov(x[mine], y[mine]) * (mine.sum() - 1)
    np.testing.assert_allclose(merged.squares[..., 1], expected, atol=1e-6)
    assert merged.cubes[1] == pytest.approx(((x[mine] - x[mine].mean()) ** 3).sum(), abs=1e-6)


def test_normal_cdf():
    z = np.concatenate([np.linspace(-37, 9, 400), np.linspace(-0.3, 0.3, 61)])
    exact = np.array([float(mpmath.ncdf(x)) for x in z])
    assert np.all(np.abs(normal_cdf(z) / exact - 1) < 2e-15 + 3e-16 * z * z)
    np.testing.assert_array_equal(normal_cdf([-np.inf, np.inf, np.nan]), [0, 1, np.nan])


@pytest.mark.parametrize(
    "law",
    [
        sc.Normal(mean=1, sd=2),
        sc.Gamma(shape=2),
        sc.Poisson(mean=4),
        sc.Empirical([1, 2, 5]),
        sc.Mixture([1, sc.Exponential(mean=2)]),
    ],
)
def test_inversion_gives_the_quantiles(law):
    uniforms, out = sc.Stream(1).random(700), np.empty(700)
    invert(law, uniforms, out)
    np.testing.assert_allclose(out, law.ppf(uniforms), rtol=1e-8)


def test_mirrored_pairs_that_all_agree():
    assert 0.4999 in variance.antithetic(lambda u: u > 0.5001, runs=1000, rng=1)
    odd = variance.antithetic(np.sin, sc.Normal(), runs=1000, rng=1)
    assert 0 in odd
    assert odd.half_width < 1e-12


@pytest.mark.parametrize("method", [variance.plain, variance.latin_hypercube])
def test_ones_may_hide_a_rare_zero(method):
    assert 1 - 1e-6 in method(lambda u: 1.0 * (u > 1e-6), runs=1000, rng=1)


def test_one_value_other_than_zero_is_no_yes_or_no():
    with pytest.raises(sc.InsufficientData, match="1 of 1,000 runs"):
        variance.plain(lambda x: x * (x == x.max()), sc.Normal(), runs=1000, rng=1)


def test_skewed_copies_lengthen_one_side():
    for sign in 1, -1:
        found = variance.latin_hypercube(
            lambda z, sign=sign: sign * np.exp(2 * z), sc.Normal(), runs=2400, rng=1
        )
        shorter, longer = [found.value - found.low, found.high - found.value][::sign]
        assert shorter == pytest.approx(2.068658 * found.stderr)  # Student's, for 24 copies
        assert longer > 1.1 * shorter


def test_a_skewed_outer_stratum_lengthens_one_side():
    found = variance.stratified(np.exp, sc.Normal(), strata=20, runs=4000, rng=1)
    assert found.high - found.value > 1.1 * (found.value - found.low)


def test_steps_that_all_copies_miss():
    law = sc.Finite([0, 1, 5], probabilities=[0.50001, 0.24998, 0.25001])
    assert law.mean() in variance.latin_hypercube(np.abs, law, runs=960, rng=1)
    assert law.mean() in variance.stratified(np.abs, law, strata=4, runs=960, rng=1)
