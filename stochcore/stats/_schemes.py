"""Ways to draw bootstrap resamples.

Each gives a function from a count to that many samples, which the next call may overwrite.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from stochcore._checks import FloatArray
from stochcore.distributions import Law
from stochcore.stats._resample import fill_resamples
from stochcore.streams import Stream

Scheme: TypeAlias = Callable[[int], FloatArray]


def ordinary(sample: FloatArray, stream: Stream, *, shuffled: bool = True) -> Scheme:
    """Observations, or the rows of a table, with replacement; faster if not `shuffled`."""
    if sample.ndim == 2:
        row_numbers = ordinary(np.arange(len(sample), dtype=np.float64), stream)
        return lambda count: sample[row_numbers(count).astype(np.intp)]

    buffer = cache(lambda count: np.empty((count, sample.size)))  # fresh pages are slow

    def draw(count: int) -> FloatArray:
        resamples = buffer(count)
        fill_resamples(stream, sample, resamples, shuffled)
        return resamples

    return draw


def parametric(law: Law, size: int, stream: Stream) -> Scheme:
    """Fresh samples from a law."""
    return lambda count: np.asarray(law.sample((count, size), rng=stream), dtype=np.float64)


def smoothed(sample: FloatArray, bandwidth: float, stream: Stream) -> Scheme:
    """Ordinary resamples plus normal noise, shrunk to keep the sample's mean and variance."""
    mean, spread = float(sample.mean()), float(sample.std())
    shrink = spread / math.sqrt(spread * spread + bandwidth * bandwidth) if spread else 0.0
    shrunk = ordinary(mean + shrink * (sample - mean), stream)
    return lambda count: shrunk(count) + stream.normal(0, shrink * bandwidth, (count, sample.size))


def silverman_bandwidth(sample: FloatArray) -> float:
    """Silverman's rule of thumb."""
    lower, upper = np.quantile(sample, [0.25, 0.75])
    spread = min(sample.std(ddof=1), (upper - lower) / 1.34 or math.inf)
    # Rounded, since the last bits of a power depend on the platform.
    return float(f"{0.9 * spread * sample.size**-0.2:.3g}")


def circular_blocks(sample: FloatArray, block: int, stream: Stream) -> Scheme:
    """Stretches of `block` successive observations, wrapping round so that all weigh the same."""
    n = len(sample)
    wrapped = np.concatenate([sample, sample[: block - 1]])
    windows = np.lib.stride_tricks.sliding_window_view(wrapped, block, axis=0)
    stretches = np.moveaxis(windows, -1, 1)

    def draw(count: int) -> FloatArray:
        starts = stream.integers(n, size=(count, math.ceil(n / block)))
        joined = stretches[starts].reshape(count, -1, *sample.shape[1:])
        return np.ascontiguousarray(joined[:, :n])

    return draw
