"""The automatic procedure for a long-run mean, on the totals of small batches of one run.

The thresholds were set by simulation; bench/coverage_study.py measures what they give.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochcore import _checks
from stochcore._checks import FloatArray
from stochcore.stats._batches import (
    independence_p_value,
    overlapping_df,
    overlapping_sums,
    overlapping_variance,
    serial_correlation,
)
from stochcore.stats._estimate import Estimate, InsufficientData, checked_level, critical_value
from stochcore.stats._skewness import skewed_reaches, skewness_of_total

_FEWEST_OBSERVATIONS = 100
_FEWEST_ZEROS = 2000  # fewer may only be the wait for a rare event
_FEWEST_BATCHES = 128
# Batches grow down this table until their lag-one correlation is under the limit.
_CORRELATION_LIMITS = {1024: 0.05, 512: 0.1, 256: 0.2, _FEWEST_BATCHES: 0.45}
_FAINT = 6.0  # mean absolute deviations of a settled batch
_COARSE_BATCHES = 32
_COARSE_FALSE_ALARM = 0.003
_TREND_LIMIT = 4.0  # standard errors of the slope
_HARMLESS_SKEWNESS = 0.25  # of the mean
_OBSERVATIONS_PER_SKEWNESS = 12_000
_ROUNDING = 1e-12  # relative differences between batches that summation alone explains


@dataclass(frozen=True, kw_only=True)
class SteadyStateEstimate(Estimate):
    """An `Estimate` of a long-run value.

    Attributes
    ----------
    warmup : int
        The number of observations dropped from the start; `n` counts the rest.
    """

    warmup: int


@dataclass(frozen=True)
class Batches:
    """The sum and the number (or time span) of the observations in consecutive batches."""

    totals: FloatArray
    counts: FloatArray

    def __len__(self) -> int:
        return self.totals.size

    def after(self, first: int) -> "Batches":
        return Batches(self.totals[first:], self.counts[first:])

    def size(self) -> float:
        return float(self.counts.sum())

    def mean(self) -> float:
        return float(self.totals.sum()) / self.size()

    def deviations(self, groups: int, center: float) -> FloatArray:
        """How far each of up to `groups` longer batches exceeds `center`, in total."""
        return np.add.reduceat(self.totals - center * self.counts, batch_starts(len(self), groups))


class Unsettled(Exception):
    """Why a run supports no interval, and how many times longer a run is worth trying."""

    def __init__(self, reason: str, growth: float) -> None:
        self.reason = reason
        self.growth = growth

    def refusal(self, size: float) -> InsufficientData:
        needed = math.ceil(float(f"{max(size, 1) * self.growth:.2g}"))
        return InsufficientData(
            f"no steady-state interval can be trusted: {self.reason}. If the process settles at "
            f"all, try a run about {self.growth:,.0f} times as long ({needed:,} or more)",
            needed,
        )


def from_batches(
    totals: ArrayLike, counts: ArrayLike, *, level: float = 0.95
) -> SteadyStateEstimate:
    """Estimate the long-run ratio of `totals` to `counts`, or raise `InsufficientData`.

    `totals[k]` and `counts[k]` are the sum and the number (or time span) of the observations in
    the k-th batch of one run, warm-up included. At least 100 batches must hold something, and a
    thousand or more serve best. `n`, `warmup` and `needed` are in the units of `counts`.
    """
    level = checked_level(level)
    totals = _checks.vector("totals", totals, min_size=0)
    counts = _checks.vector("counts", counts, _checks.NON_NEGATIVE, min_size=0)
    if totals.size != counts.size:
        raise ValueError(f"counts must hold {totals.size} values like totals, got {counts.size}")
    occupied = (counts > 0) | (totals != 0)
    run = Batches(totals[occupied], counts[occupied])
    try:
        return long_run_mean(run, level)
    except Unsettled as unsettled:
        raise unsettled.refusal(run.size()) from None


def batch_starts(size: int, batches: int) -> NDArray[np.int64]:
    """Where each of up to `batches` nearly equal, non-empty batches of `size` items starts."""
    batches = min(batches, size)
    return np.arange(batches, dtype=np.int64) * size // max(batches, 1)


def check_length(size: int) -> None:
    if size < _FEWEST_OBSERVATIONS:
        raise Unsettled("there are too few observations", 2 * _FEWEST_OBSERVATIONS / max(size, 1))


def require_enough_zeros(size: int) -> None:
    """Refuse a run of nothing but zeros, unless it is long."""
    if size < _FEWEST_ZEROS:
        raise Unsettled("only zeros have been seen so far", 2 * _FEWEST_ZEROS / size).refusal(size)


def long_run_mean(run: Batches, level: float) -> SteadyStateEstimate:
    """Drop the transient and estimate from the rest."""
    kept = run.after(_transient_length(run))
    return settled_mean(kept, level, warmup=round(run.size() - kept.size()))


def _transient_length(run: Batches) -> int:
    """The batches to drop: those before the run first crosses its later mean, and a margin.

    MSER would also drop any large excursion early in a settled run, which for a queue biases
    both the mean and its variance downwards.
    """
    check_length(len(run))
    later = run.after(len(run) // 2)
    if later.size() == 0:
        raise Unsettled("there are no observations late in the run", 4)
    center = later.mean()
    deviations = run.deviations(_FEWEST_BATCHES, center)
    sides = np.sign(deviations) * (np.abs(deviations) > _rounding_error(run, center))
    if sides[0] == 0:
        return 0
    crossing = int(np.argmax(np.append(sides, 0) != sides[0]))
    # A transient that fades into the noise goes on under it for about as long again.
    faint = np.abs(deviations[:crossing]) < _FAINT * np.abs(deviations[sides.size // 2 :]).mean()
    share = (crossing + 1.5 * int(faint.sum())) / sides.size
    if share > 1 / 2:
        raise Unsettled("the series is drifting, or still warming up", 4)
    return math.ceil(share * len(run))


def settled_mean(run: Batches, level: float, *, warmup: int) -> SteadyStateEstimate:
    """The interval for the mean of a run that has no transient left."""
    value, size = run.mean(), run.size()
    stderr = below = above = 0.0
    scale = float(np.abs(run.deviations(_FEWEST_BATCHES, value)).max())
    if scale > _rounding_error(run, value):
        deviations = _grown_batches(run, value, scale)
        short, long = (round(factor * math.sqrt(deviations.size)) for factor in (0.5, 1.5))
        innovations = _whitened(deviations)
        _check_for_slow_change(deviations, innovations)
        _check_skewness(run, deviations)
        # Short windows are the more precise; long ones see memory that short ones miss.
        variance = max(overlapping_variance(innovations, window) for window in (short, long))
        stderr = math.sqrt(variance * deviations.size) * scale / size
        skewness = skewness_of_total(overlapping_sums(deviations, short))
        t = critical_value(level, overlapping_df(deviations.size, short))
        below, above = (stderr * reach for reach in skewed_reaches(t, skewness * math.sqrt(short)))
    return SteadyStateEstimate(
        value=value,
        stderr=stderr,
        low=value - below,
        high=value + above,
        level=level,
        n=round(size),
        method="steady state",
        warmup=warmup,
    )


def _rounding_error(run: Batches, center: float) -> float:
    return _ROUNDING * abs(center) * run.size() / _FEWEST_BATCHES


def _grown_batches(run: Batches, center: float, scale: float) -> FloatArray:
    """The deviations, over `scale`, of the shortest batches that are only mildly correlated."""
    for groups, limit in _CORRELATION_LIMITS.items():
        deviations = run.deviations(groups, center) / scale
        correlation = serial_correlation(deviations)
        if correlation < limit:
            return deviations
    # Neighbours correlate about exp(-2b/3) when a batch spans b relaxation times; aim for b = 4.
    growth = 8 / 3 / max(-math.log(correlation), 0.03)
    raise Unsettled("the series is drifting, or too short for how correlated it is", growth)


def _whitened(deviations: FloatArray) -> FloatArray:
    """Remove the lag-one correlation that is left, keeping the variance of the total."""
    correlation = serial_correlation(deviations)
    return (deviations[1:] - correlation * deviations[:-1]) / (1 - correlation)


def _check_for_slow_change(deviations: FloatArray, innovations: FloatArray) -> None:
    """Noise can hide from neighbouring batches a trend or a slow wander that the whole shows."""
    coarse = np.add.reduceat(deviations, batch_starts(deviations.size, _COARSE_BATCHES))
    if independence_p_value(coarse) < _COARSE_FALSE_ALARM:
        raise Unsettled("the level of the series wanders slowly", 4)
    ramp = np.linspace(-1, 1, innovations.size)
    ramp /= math.sqrt(np.square(ramp).sum())
    rise = float((ramp * innovations).sum())
    noise = overlapping_variance(innovations - rise * ramp, innovations.size // 16)
    if rise**2 > _TREND_LIMIT**2 * noise:
        raise Unsettled(f"the series is drifting {'up' if rise > 0 else 'down'}", 4)


def _check_skewness(run: Batches, deviations: FloatArray) -> None:
    """A short, skewed run has probably not yet met the rare values that move its mean."""
    if (run.counts % 1).any():
        return  # time spans do not tell how much has been seen
    correlation = serial_correlation(deviations)
    skewness = abs(skewness_of_total(deviations)) * (1 + correlation) / (1 - correlation)
    growth = skewness * _OBSERVATIONS_PER_SKEWNESS / run.size()
    if skewness > _HARMLESS_SKEWNESS and growth > 1:
        raise Unsettled("a few extreme values dominate the series", 2 * growth)
