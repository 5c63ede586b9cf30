"""Long-run means and quantiles of a series held in memory."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochcore import _checks
from stochcore._checks import FloatArray
from stochcore.stats._estimate import checked_level
from stochcore.stats._independent import quantile_rank
from stochcore.stats._steady_state import (
    Batches,
    SteadyStateEstimate,
    Unsettled,
    batch_starts,
    check_length,
    long_run_mean,
    require_enough_zeros,
    settled_mean,
)

_SMALL_BATCHES = 4096
_MEDIAN_SAMPLE = 10_000  # values enough to place a rough median


def steady_state(
    series: ArrayLike, *, quantile: float | None = None, level: float = 0.95
) -> SteadyStateEstimate:
    """Estimate the long-run mean or a quantile of one run, choosing warm-up and batches.

    The start is dropped, batches grow until they are nearly uncorrelated, and the interval
    allows for the skewness and correlation that remain. It errs on the wide side.

    Parameters
    ----------
    series : array_like
        Successive observations of one run, from its start.
    quantile : float, optional
        Estimate this quantile, such as 0.9, instead of the mean.
    level : float
        The confidence level.

    Returns
    -------
    SteadyStateEstimate
        An `Estimate` whose `warmup` is the number of observations dropped.

    Raises
    ------
    InsufficientData
        If the series is too short or drifting. Its `needed` is a length worth trying next.

    Examples
    --------
    >>> waits = sc.queues.lindley(sc.Exponential(mean=2), 1.0, customers=10**5, rng=1)
    >>> round(sc.stats.steady_state(waits).value, 1)
    0.5
    """
    values = _checks.vector("series", series, _checks.SUMMABLE, min_size=0)
    level = checked_level(level)
    if quantile is not None:
        quantile = _checks.real("quantile", quantile, _checks.OPEN_UNIT)
    try:
        check_length(values.size)
        if not values.any():
            require_enough_zeros(values.size)
        return _mean(values, level) if quantile is None else _quantile(values, quantile, level)
    except Unsettled as unsettled:
        raise unsettled.refusal(values.size) from None


def _batched(values: FloatArray | NDArray[np.bool_]) -> Batches:
    starts = batch_starts(values.size, _SMALL_BATCHES)
    counts = np.diff(starts, append=values.size).astype(np.float64)
    return Batches(np.add.reduceat(values, starts, dtype=np.float64), counts)


def _mean(values: FloatArray, level: float) -> SteadyStateEstimate:
    origin = float(values[-1])  # so that a constant is exact and an offset costs no digits
    shifted = long_run_mean(_batched(values - origin), level)
    return replace(
        shifted, value=origin + shifted.value, low=origin + shifted.low, high=origin + shifted.high
    )


def _quantile(values: FloatArray, p: float, level: float) -> SteadyStateEstimate:
    """Woodruff's method: an interval for the share below the estimate, mapped back to values."""
    # Extreme values are too rare to show a transient or a drift, so the middle is watched too.
    later = values[values.size // 2 :]
    median = float(np.median(later[:: max(later.size // _MEDIAN_SAMPLE, 1)]))
    warmup = long_run_mean(_batched(_split(values, median, 0.5)), level).warmup
    kept = values[warmup:]
    ordered = kept.copy()
    rank = quantile_rank(p, kept.size)
    ordered.partition(rank)
    value = float(ordered[rank])

    share = settled_mean(_batched(_split(kept, value, p)), level, warmup=warmup)
    # As an angle, a share has about the same variance wherever it lies.
    angle, slope = math.asin(math.sqrt(p)), 0.5 / math.sqrt(p * (1 - p))
    ends = angle + slope * np.array([share.value - share.high, share.value - share.low])
    first, last = kept.size * np.sin(np.clip(ends, 0, math.pi / 2)) ** 2
    if first < 1 or last > kept.size - 1:
        growth = min(max(4, 20 / (p * (1 - p) * kept.size)), 1e18)
        raise Unsettled("the series has passed this quantile too seldom", growth)
    low = _order_statistic(ordered[: rank + 1], min(math.floor(first) - 1, rank))
    high = _order_statistic(ordered[rank:], max(math.ceil(last) - rank, 0))
    stderr = (high - low) / 2 * share.stderr / share.half_width if share.stderr else 0.0
    return replace(share, value=value, stderr=stderr, low=low, high=high)


def _split(values: FloatArray, threshold: float, p: float) -> NDArray[np.bool_]:
    """Which values lie under `threshold`; ties go the way that leaves a share nearest to `p`."""

    def misfit(under: NDArray[np.bool_]) -> float:
        count = np.count_nonzero(under)
        return abs(count / values.size - p) if 0 < count < values.size else math.inf

    return min(values <= threshold, values < threshold, key=misfit)


def _order_statistic(values: FloatArray, rank: int) -> float:
    return float(np.partition(values, rank)[rank])
