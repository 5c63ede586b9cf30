"""How much a series remembers."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochcore import _checks
from stochcore._background import interruptibly
from stochcore._checks import FloatArray

_STRETCH = 1 << 14  # observations whose transform stays in the cache
_FIRST_LAGS = 1 << 10


def autocorrelation(series: ArrayLike, lags: int | None = None) -> FloatArray:
    """Return the sample autocorrelation of a series at lags 0, 1, ..., `lags`.

    Every lag is divided by the same sum of squares, as is usual, so the result is a valid
    correlation function.

    Parameters
    ----------
    series : array_like
        Successive observations, after any warm-up. They must not all be equal.
    lags : int, optional
        The longest lag; by default, one less than the length of the series.
    """
    from scipy import fft

    values = _checks.vector("series", series, _checks.SUMMABLE, min_size=2)
    longest = values.size - 1
    lags = longest if lags is None else _checks.integer("lags", lags, high=longest)
    spread = np.ptp(values)
    if spread == 0:
        raise ValueError(f"series must vary to have a correlation, but is always {values[0]}")
    stretch = min(max(_STRETCH, 8 * lags), values.size)
    padded = fft.next_fast_len(stretch + lags, real=True)  # so that no lag wraps round
    mean = values.mean()

    def transformed(start: int, size: int) -> NDArray[np.complex128]:
        return np.asarray(fft.rfft((values[start : start + size] - mean) / spread, padded))

    def lagged_products() -> FloatArray:
        """Of each stretch with itself and the `lags` values after it."""
        spectrum = np.zeros(padded // 2 + 1, np.complex128)
        for start in range(0, values.size, stretch):
            own = transformed(start, stretch)
            is_last = start + stretch >= values.size
            spectrum += own.conj() * (own if is_last else transformed(start, stretch + lags))
        return np.asarray(fft.irfft(spectrum, padded))

    covariances = interruptibly(lagged_products, is_long=values.size > 2**19)[: lags + 1]
    return covariances / float(covariances[0])


def effective_sample_size(series: ArrayLike) -> float:
    """Return how many independent observations would estimate the mean as well as `series`.

    The autocorrelations are summed by Geyer's initial monotone sequence. The result exceeds the
    length n of a negatively correlated series, up to n log10(n). Below about 100 it is
    unreliable, and usually too high.

    Parameters
    ----------
    series : array_like
        Successive observations, after any warm-up. They must not all be equal.
    """
    values = _checks.vector("series", series, _checks.SUMMABLE, min_size=2)
    correlations = enough_correlations(lambda lags: autocorrelation(values, lags), values.size)
    return values.size / correlation_time(correlations, values.size)


def enough_correlations(up_to: Callable[[int], FloatArray], length: int) -> FloatArray:
    """As many lags of a series of this `length` as `correlation_time` needs; a few cost less."""
    lags = _FIRST_LAGS
    while lags < length // 16:  # the sum ends at the first pair that is not positive
        correlations = up_to(lags)
        if (correlations[: lags - 2].reshape(-1, 2).sum(axis=1) <= 0).any():
            return correlations
        lags *= 16
    return up_to(length - 1)


def correlation_time(correlations: FloatArray, n: int) -> float:
    """Sum the autocorrelations of `n` observations over lags of both signs, as Stan does."""
    # For a reversible chain, the sums of adjacent pairs are positive and fall; the rest is noise.
    evens = correlations[: max(correlations.size - 2, 1) : 2]
    pairs = evens + correlations[1::2][: evens.size]
    end = int(np.argmax(np.append(pairs[:-1] <= 0, True)))
    # Half of the next pair steadies the sum when the correlations alternate in sign.
    total = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(evens[end], 0)
    return max(float(total), 1 / max(math.log10(n), 1))
