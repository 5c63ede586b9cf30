import itertools
import math
import pickle
from functools import partial

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import stochcore as sc
from stochcore import stats
from stochcore.stats._resample import fill_resamples
from stochcore.stats._statistics import checked_problem

SKEWED = np.random.default_rng(1).gamma(2, size=61)
NAMED = {
    "mean": np.mean,
    "var": lambda x, axis=None: np.var(x, axis=axis, ddof=1),
    "std": lambda x, axis=None: np.std(x, axis=axis, ddof=1),
    "median": np.median,
}


@pytest.mark.parametrize("n", [3, 2048, 2049, 2**18, 2**18 + 1])
def test_picks_are_uniform_and_independent_however_many_share_a_word(n):
    picks = np.full((1, 400_003), np.nan)
    fill_resamples(sc.Stream(n), np.arange(n, dtype=float), picks)
    picks, cells = picks[0].astype(int), min(n, 16)
    assert 0 <= picks.min() <= picks.max() < n
    for cell_of in (lambda i: i * cells // n, lambda i: i % cells):
        shares = np.bincount(cell_of(np.arange(n))) / n
        first, second, third = cell_of(picks[:399_999]).reshape(-1, 3).T
        counts = np.bincount((first * cells + second) * cells + third, minlength=cells**3)
        expected = np.einsum("i,j,k", shares, shares, shares).ravel() * first.size
        assert scipy.stats.chisquare(counts, expected).pvalue > 1e-4


@pytest.mark.parametrize("n", [2049, 4096, 7000])
def test_picks_by_piece_are_multinomial(n):
    picks = np.full((20_000, 70), np.nan)
    fill_resamples(sc.Stream(n), np.arange(n, dtype=float), picks, shuffled=False)
    assert scipy.stats.chisquare(np.bincount(picks.astype(int).ravel(), minlength=n)).pvalue > 1e-4
    for inside in (np.arange(n) < 2048, np.arange(n) % 4096 > 1500):
        counts, law = inside[picks.astype(int)].sum(axis=1), scipy.stats.binom(70, inside.mean())
        values = np.arange(71)
        cumulative = np.bincount(counts, minlength=71).cumsum() / counts.size
        assert np.abs(cumulative - law.cdf(values)).max() < 2 / math.sqrt(counts.size)


@pytest.mark.slow
def test_the_mean_of_a_long_sorted_sample_has_its_exact_bootstrap_variance():
    x = np.arange(20_001.0)
    estimate = stats.bootstrap(x, "mean", resamples=20_000, rng=1)
    assert abs(estimate.bias) < 4 * estimate.stderr / math.sqrt(20_000)
    assert estimate.stderr == pytest.approx(x.std() / math.sqrt(x.size), rel=0.02)


@pytest.mark.parametrize("method", ["bca", "percentile"])
@pytest.mark.parametrize("name", NAMED)
def test_agrees_with_scipy(name, method):
    ours = stats.bootstrap(SKEWED, name, resamples=50_000, method=method, level=0.9, rng=1)
    scipys = partial(scipy.stats.bootstrap, (SKEWED,), NAMED[name], confidence_level=0.9)
    theirs = scipys(n_resamples=50_000, method="percentile", random_state=1)
    assert ours.value == pytest.approx(NAMED[name](SKEWED))
    assert scipy.stats.ks_2samp(ours.replicates, theirs.bootstrap_distribution).pvalue > 1e-3
    # From the same replicates, the interval must be the very same.
    theirs.bootstrap_distribution = ours.replicates
    theirs = scipys(n_resamples=0, method=method, bootstrap_result=theirs)
    expected = (*theirs.confidence_interval, theirs.standard_error)
    assert (ours.low, ours.high, ours.stderr) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["mean", "var", "std"])
@pytest.mark.parametrize("options", [{}, {"block": 4}, {"bandwidth": "auto"}])
def test_a_name_and_its_function_see_the_same_resamples(name, options):
    named, called = (
        stats.bootstrap(SKEWED, statistic, resamples=600, rng=2, **options)
        for statistic in (name, NAMED[name])
    )
    assert named.replicates == pytest.approx(called.replicates)
    assert (named.low, named.high) == pytest.approx((called.low, called.high))


@pytest.mark.parametrize("p", [0.1, 0.5, 0.9])
def test_quantile_replicates_have_the_law_of_all_possible_resamples(p):
    x = [1.0, 2.0, 4.0, 8.0]
    everything = np.quantile(list(itertools.product(x, repeat=4)), p, axis=1).round(9)
    values, counts = np.unique(everything, return_counts=True)
    drawn = stats.bootstrap(x, "quantile", quantile=p, resamples=256_000, rng=3).replicates.round(9)
    observed = [np.count_nonzero(drawn == value) for value in values]
    assert scipy.stats.chisquare(observed, counts * 1000).pvalue > 1e-3


@given(st.lists(st.integers(-9, 9), min_size=3, max_size=12), st.sampled_from(list(NAMED)))
def test_leaving_one_out_by_formula_equals_doing_it(values, name):
    sample, statistic = checked_problem(values, name)
    expected = [NAMED[name](np.delete(sample, i)) for i in range(sample.size)]
    assert statistic.of(sample) == pytest.approx(NAMED[name](sample))
    assert sorted(statistic.leaving_one_out(sample)) == pytest.approx(sorted(expected), abs=1e-6)


def test_rows_of_a_table_stay_together():
    table = np.column_stack([SKEWED, 2 * SKEWED])
    for options in ({}, {"block": 5}):
        slope = stats.bootstrap(
            table, lambda t: t[:, 1].sum() / t[:, 0].sum(), resamples=99, rng=1, **options
        )
        assert (slope.low, slope.high, slope.n) == (2, 2, 61)


def test_a_statistic_that_overwrites_its_argument_spoils_nothing():
    def spoiler(x):
        x -= 5
        return x.mean() + 5

    spoiled, clean = (stats.bootstrap(SKEWED, f, resamples=99, rng=1) for f in (spoiler, "mean"))
    assert (spoiled.low, spoiled.high) == pytest.approx((clean.low, clean.high))


def test_parametric_resamples_follow_the_law():
    estimate = stats.bootstrap(SKEWED, "mean", law=sc.Exponential(mean=2), resamples=50_000, rng=4)
    exact = scipy.stats.gamma(61, scale=2 / 61).interval(0.95)
    assert (estimate.low, estimate.high) == pytest.approx(exact, rel=0.006)


def test_smoothing_gives_new_values_and_keeps_the_variance():
    estimate = stats.bootstrap(SKEWED, "var", bandwidth=1.0, resamples=20_000, rng=5)
    assert estimate.replicates.mean() == pytest.approx(SKEWED.var(), rel=0.006)
    medians = stats.bootstrap(SKEWED, "median", bandwidth="auto", resamples=500, rng=5).replicates
    assert np.unique(medians).size == 500


def test_block_bootstrap_has_its_exact_variance():
    walk = np.random.default_rng(6).normal(size=60).cumsum()
    block_means = np.mean([np.roll(walk, -i) for i in range(6)], axis=0)
    estimate = stats.bootstrap(walk, "mean", block=6, resamples=100_000, rng=6)
    assert estimate.stderr == pytest.approx(block_means.std() / math.sqrt(10), rel=0.008)


def test_seeds_streams_and_pickles():
    first = stats.bootstrap(SKEWED, "mean", rng=7)
    assert pickle.loads(pickle.dumps(first)) == first == stats.bootstrap(SKEWED, "mean", rng=7)
    stream = sc.Stream(7)
    assert len({stats.bootstrap(SKEWED, "mean", rng=stream) for _ in range(2)}) == 2


@pytest.mark.parametrize("name", NAMED)
def test_constant_data_give_no_width(name):
    assert stats.bootstrap([0.1] * 30, name, rng=1).half_width == 0


@pytest.mark.parametrize(
    ("x", "statistic", "options", "message"),
    [
        ([1], "mean", {}, "at least 2"),
        ([1, np.nan], "mean", {}, "missing value"),
        (SKEWED, "mode", {}, "statistic.* must be one of"),
        (SKEWED, "quantile", {}, "quantile must"),
        (SKEWED, "mean", {"quantile": 0.5}, "quantile goes only"),
        (SKEWED, "mean", {"resamples": 10}, "resamples must be at least 40"),
        (SKEWED, "mean", {"block": 30}, "at least 150"),
        (SKEWED, "mean", {"block": 2, "bandwidth": 1}, "only one of"),
        (SKEWED, "mean", {"bandwidth": -1}, "bandwidth must"),
        (SKEWED, "mean", {"law": 1, "method": "bca"}, "method must"),
        (np.eye(3), np.mean, {"law": 1}, "one-dimensional"),
        (SKEWED, np.sort, {}, "statistic returns"),
        (SKEWED, lambda x: np.nan, {}, "statistic returns"),
    ],
)
def test_bad_input_is_named_and_leaves_the_stream(x, statistic, options, message):
    stream = sc.Stream(1)
    with pytest.raises((ValueError, TypeError), match=message):
        stats.bootstrap(x, statistic, rng=stream, **options)
    assert stream.random() == sc.Stream(1).random()


def test_bca_refuses_a_statistic_that_no_resample_reaches():
    with pytest.raises(sc.InsufficientData, match="too biased"):
        stats.bootstrap(SKEWED, lambda x: np.unique(x).size, resamples=99, rng=1)


def test_jackknife_of_the_mean_is_students_interval():
    ours, student = stats.jackknife(SKEWED, "mean"), stats.mean(SKEWED)
    assert (ours.low, ours.high) == pytest.approx((student.low, student.high))


def test_jackknife_removes_the_bias_of_the_plug_in_variance():
    estimate = stats.jackknife(SKEWED, np.var)
    assert estimate.value == pytest.approx(SKEWED.var(ddof=1))
    assert estimate.bias == pytest.approx(-SKEWED.var(ddof=1) / 61)
    with pytest.raises(ValueError, match="must be smooth"):
        stats.jackknife(SKEWED, "median")


def test_a_tuple_of_samples_is_not_taken_for_a_table():
    x = np.arange(50.0)
    with pytest.raises(TypeError, match="x must be one sample, got a tuple of 2"):
        stats.bootstrap((x, x + 1), np.mean, rng=1)
    assert stats.jackknife(tuple(x), np.mean).value == pytest.approx(24.5)
