import datetime
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import stochcore as sc
from stochcore.fitting import fit, rank
from stochcore.fitting._families import FAMILIES

# The true law, and what SciPy must hold fixed to fit the same family.
CONTINUOUS = {
    sc.Exponential: (stats.expon(scale=4), {"floc": 0}),
    sc.Gamma: (stats.gamma(2.4, scale=30), {"floc": 0}),
    sc.LogNormal: (stats.lognorm(0.8, scale=5), {"floc": 0}),
    sc.Weibull: (stats.weibull_min(1.9, scale=2000), {"floc": 0}),
    sc.InverseGaussian: (stats.invgauss(1.5, scale=2), {"floc": 0}),
    sc.Pareto: (stats.pareto(4.5, scale=2), {"floc": 0}),
    sc.Logistic: (stats.logistic(1, 3), {}),
    sc.Laplace: (stats.laplace(1, 3), {}),
    sc.Normal: (stats.norm(-3, 2), {}),
    sc.Beta: (stats.beta(2, 5), {"floc": 0, "fscale": 1}),
    sc.Uniform: (stats.uniform(2, 3), {}),
}
COUNTS = {
    sc.Poisson: stats.poisson(3.5),
    sc.Binomial: stats.binom(12, 0.6),
    sc.Geometric: stats.geom(0.3),
    sc.NegativeBinomial: stats.nbinom(2.5, 0.3),
}
TRUTH = {family: truth for family, (truth, _) in CONTINUOUS.items()} | COUNTS
SMOOTH = [family for family in CONTINUOUS if not FAMILIES[family].sharp]
LEVELS = [0.05, 0.5, 0.95]


def draw(family, size, seed=1):
    return TRUTH[family].rvs(size, random_state=np.random.default_rng(seed))


def scipy_fit(family, data):
    truth, fixed = CONTINUOUS[family]
    return truth.dist(*truth.dist.fit(data, *truth.args[: truth.dist.numargs], **fixed))


def test_every_family_is_tested():
    assert {*TRUTH, sc.Erlang, sc.HyperExponential, sc.Triangular} == set(FAMILIES)


@pytest.mark.parametrize("family", CONTINUOUS)
def test_likeliest_law_is_scipys(family):
    x = draw(family, 300)
    ours, theirs = fit(x, family), scipy_fit(family, x)
    assert ours.law.ppf(LEVELS) == pytest.approx(theirs.ppf(LEVELS), rel=1e-5)
    assert ours.aic == pytest.approx(2 * len(ours.parameters) - 2 * theirs.logpdf(x).sum())


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")  # from its search for a start
@pytest.mark.parametrize("family", SMOOTH)
def test_censored_fit_is_scipys(family):
    x, limits = draw(family, 200), draw(family, 200, seed=2)
    seen, censored = np.minimum(x, limits), x > limits
    theirs = scipy_fit(family, stats.CensoredData.right_censored(seen, censored))
    ours = fit(seen, family, censored=censored)
    assert ours.law.ppf(LEVELS) == pytest.approx(theirs.ppf(LEVELS), rel=1e-3)
    assert ours.log_likelihood == pytest.approx(
        theirs.logpdf(seen[~censored]).sum() + theirs.logsf(seen[censored]).sum(), abs=1e-4
    )


def test_heavy_censoring_of_an_exponential_has_a_closed_form():
    x = draw(sc.Exponential, 5000)
    seen, censored = np.minimum(x, 0.02), x > 0.02
    law = fit(seen, sc.Exponential, censored=censored).law
    assert law.mean() == pytest.approx(seen.sum() / (~censored).sum(), rel=1e-6)


def test_rounded_fit_is_scipys_and_zeros_are_named():
    x = np.rint(stats.gamma(0.9, scale=3).rvs(300, random_state=1))
    intervals = stats.CensoredData(interval=np.c_[np.maximum(x - 0.5, 0), x + 0.5])
    law = fit(x, sc.Gamma, resolution=1).law
    assert law.ppf(LEVELS) == pytest.approx(scipy_fit(sc.Gamma, intervals).ppf(LEVELS), rel=1e-3)
    with pytest.raises(ValueError, match=rf"data: {(x == 0).sum()} of .* zero.* resolution"):
        fit(x, sc.Gamma)
    assert fit(x, sc.Exponential).law.mean() == pytest.approx(x.mean())


def test_a_rounded_uniform_law_ends_inside_its_last_intervals():
    x = np.repeat([0, 1, 2, 3], [20, 100, 100, 50])
    assert fit(x, sc.Uniform, resolution=1).law.support() == pytest.approx((0.3, 3), abs=1e-3)


@pytest.mark.slow
def test_extreme_data_leave_some_family_standing():
    for x in [1e300, 2e300, 5e300], [1e-300, 3e-300, 4e-300], [0, 1, 0, 1]:
        for method in "mle", "moments":
            assert math.isfinite(rank(x, method=method)[0].aic)


def test_likeliest_binomial_is_found_by_brute_force():
    x = draw(sc.Binomial, 60)
    trials = range(x.max(), 200)
    best = max(trials, key=lambda n: stats.binom.logpmf(x, n, x.mean() / n).sum())
    assert fit(x, sc.Binomial).parameters == {"n": best, "p": pytest.approx(x.mean() / best)}


def test_likeliest_negative_binomial_is_scipys():
    x = draw(sc.NegativeBinomial, 200)
    best = optimize.minimize(
        lambda at: -stats.nbinom.logpmf(x, *at).sum(), [2.5, 0.3], method="Nelder-Mead"
    )
    assert list(fit(x, sc.NegativeBinomial).parameters.values()) == pytest.approx(best.x, rel=1e-3)


@pytest.mark.parametrize("family", TRUTH)
def test_moments_are_matched(family):
    x = draw(family, 400)
    found = fit(x, family, method="moments")
    assert found.law.mean() == pytest.approx(x.mean())
    if len(found.parameters) > 1:
        whole_trials = 0.06 if family is sc.Binomial else 1e-9
        assert found.law.var() == pytest.approx(x.var(), rel=whole_trials)


@settings(max_examples=20)
@given(st.sampled_from([sc.Gamma, sc.Weibull, sc.LogNormal, sc.Normal]), st.integers(-12, 12))
def test_a_censored_fit_does_not_depend_on_the_unit(family, power):
    x, censored = draw(sc.Gamma, 40), np.arange(40) % 3 == 0
    plain, scaled = (fit(x * k, family, censored=censored).law for k in (1, 10.0**power))
    assert scaled.mean() / 10.0**power == pytest.approx(plain.mean(), rel=1e-5)


@pytest.mark.parametrize("family", [family for family in TRUTH if family is not sc.Exponential])
def test_rank_puts_the_true_family_first(family):
    ranking = rank(draw(family, 3000))
    assert type(ranking[0].law) is family
    assert [found.aic for found in ranking] == sorted(found.aic for found in ranking)


def test_rank_says_what_it_left_out():
    x = draw(sc.Gamma, 40)
    with pytest.warns(UserWarning, match="Gamma, LogNormal, Weibull.* 2 of the values are zero"):
        rank([0, 0, *x])
    assert "negative" in rank(pd.to_timedelta(x, "s"), unit="s").left_out["Normal"]
    with pytest.raises(ValueError, match="cannot fit Gamma"):
        rank([-1, *x], [sc.Normal, sc.Gamma])


def test_a_ranking_prints_and_pickles():
    ranking = rank(draw(sc.Exponential, 30), [sc.Exponential], rng=1)
    twin = pickle.loads(pickle.dumps(ranking))
    assert f"{ranking[0].p_value:.3f}" in str(ranking)
    assert twin.to_pandas().loc["Exponential", "p_value"] == ranking[0].p_value


@pytest.mark.parametrize(
    "durations",
    [
        pd.Series(pd.to_timedelta([30, 90, 240], "s")),
        np.array([30, 90, 240], "m8[s]"),
        [datetime.timedelta(seconds=s) for s in (30, 90, 240)],
        [pd.Timedelta(seconds=s) for s in (30, 90, 240)],
    ],
)
def test_durations_take_a_unit(durations):
    assert fit(durations, sc.Exponential, unit="min").law.mean() == 2
    assert fit(durations, sc.Exponential, unit=pd.Timedelta("30s")).law.mean() == 4
    with pytest.raises(TypeError, match="unit is needed"):
        fit(durations, sc.Exponential)


@pytest.mark.parametrize(
    ("data", "family", "options", "message"),
    [
        ([1, None, 3], sc.Gamma, {}, "missing value .* index 1"),
        (pd.to_timedelta([1, None], "s"), sc.Gamma, {"unit": "s"}, "missing value .* index 1"),
        ([pd.NaT, pd.Timedelta("1s")], sc.Gamma, {"unit": "s"}, "missing value .* index 0"),
        ([1, math.inf], sc.Gamma, {}, "finite"),
        ([], sc.Gamma, {}, "at least 2"),
        ([3, 3, 3], sc.Weibull, {}, "tied at 3"),
        ([0, 0], sc.Exponential, {}, "tied at 0"),
        ([1, -2], sc.LogNormal, {}, "include -2"),
        ([1, 2.5], sc.Poisson, {}, "whole numbers"),
        ([0, 0, 9], sc.Binomial, {}, "variance below the mean"),
        ([1, 2], sc.Gamma, {"censored": [True, True]}, "every value"),
        ([1, 2], sc.Gamma, {"censored": [True]}, "for each of the 2"),
        ([1, 2], sc.Gamma, {"censored": [0, 1], "method": "moments"}, "no censored values"),
        ([1, 2], sc.Normal, {"censored": [1, 0]}, "tied at 2"),
        ([1, 2.3], sc.Gamma, {"resolution": 1}, "multiples of resolution"),
        ([1, 2], sc.Gamma, {"unit": "min"}, "plain numbers"),
        (pd.date_range("2024", periods=3), sc.Gamma, {"unit": "s"}, "timestamps"),
        ([1, 2], "gamma", {}, "family must be"),
    ],
)
def test_bad_data_is_named(data, family, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fit(data, family, **options)


def test_a_fit_in_place_of_its_law_is_pointed_out():
    with pytest.raises(TypeError, match=r"service must be a law, got a Fit; pass its \.law"):
        sc.queues.Station(service=fit([1.0, 3.0], sc.Exponential))
