import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from stochcore import stats
from stochcore.stats._correlation import correlation_time


@given(st.lists(st.integers(-99, 99), min_size=2, max_size=30).filter(np.ptp), st.integers(0, 29))
def test_autocorrelation_follows_its_definition(values, lags):
    x = np.array(values) - np.mean(values)
    expected = np.correlate(x, x, "full")[x.size - 1 :] / (x @ x)
    assert stats.autocorrelation(values) == pytest.approx(expected, abs=1e-12)
    lags %= x.size
    assert stats.autocorrelation(values, lags) == pytest.approx(expected[: lags + 1], abs=1e-12)


@pytest.mark.parametrize("phi", [0.5, 0.9999])
def test_a_long_series_taken_in_stretches_gives_the_same(phi):
    x = lfilter([1], [1, -phi], np.random.default_rng(1).normal(size=2**15 + 7))
    whole = stats.autocorrelation(x)
    assert stats.autocorrelation(x, 30) == pytest.approx(whole[:31], abs=1e-12)
    assert stats.effective_sample_size(x) == pytest.approx(x.size / correlation_time(whole, x.size))


@pytest.mark.parametrize("phi", [-0.3, 0, 0.8])
def test_effective_sample_size_of_an_autoregression(phi):
    x = lfilter([1], [1, -phi], np.random.default_rng(1).normal(size=10**6))
    exact = x.size * (1 - phi) / (1 + phi)
    assert stats.effective_sample_size(x) == pytest.approx(exact, rel=0.04)


def test_an_alternating_series_has_a_bounded_effective_size():
    assert stats.effective_sample_size([1, -1] * 500) == pytest.approx(3000)


def test_refusals():
    with pytest.raises(ValueError, match="must vary"):
        stats.effective_sample_size([0.1] * 9)
    with pytest.raises(ValueError, match="lags must be at most 2"):
        stats.autocorrelation([1, 2, 4], 3)
