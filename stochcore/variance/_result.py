"""From the summary of the runs to an estimate, its interval and the variance saved."""

import math
import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from stochcore import stats
from stochcore._checks import FloatArray
from stochcore.stats import Estimate, InsufficientData
from stochcore.stats._estimate import critical_value, require
from stochcore.stats._skewness import skewed_reaches, skewness_of_total
from stochcore.variance._summary import Summary

_FEWEST_NONZERO = 20  # with fewer, Student's interval covers too seldom
_FEWEST_EFFECTIVE = 30
_ROUNDING = 2.0**-50
_PACKAGE = os.path.dirname(os.path.dirname(__file__))


@dataclass(frozen=True, kw_only=True)
class ReducedEstimate(Estimate):
    """An `Estimate` that also says how much its method saved.

    Attributes
    ----------
    variance_reduction : float
        The variance of plain sampling over that of this estimate, for the same number `n` of
        evaluations. Both are measured on this run. Time per evaluation is not counted.
    """

    variance_reduction: float


class DegenerateWeightsWarning(UserWarning):
    """A few runs carry most of a weighted estimate, so its interval may be far too narrow."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a summary.

    Attributes
    ----------
    control_means : sequence of float
        The known mean of each control.
    steepest : float
        The greatest size of a control's coefficient.
    scale : float
        A factor that was left out of the values.
    roundings : float
        About how many rounding errors add up in a value. No interval is narrower than they are.
    has_jump : bool
        Whether the values are known to jump to 0 somewhere.
    source : str
        The argument that gave the values, for messages.
    """

    method: str
    level: float
    control_means: Sequence[float] = ()
    steepest: float = math.inf
    scale: float = 1.0
    roundings: float = 1.0
    has_jump: bool = False
    source: str = "f"

    def of_plain_runs(self, summary: Summary) -> ReducedEstimate:
        """As `of_strata`, but with an exact interval if the values only say yes or no."""
        low, high = summary.span
        if not (summary.is_two_valued and low < high):
            return self.of_strata(summary)
        hits = round((summary.mean[0, 0] - low) / (high - low) * summary.n)
        if min(hits, summary.n - hits) < 2 and (low, high) != (0, 1):
            return self.of_strata(summary)  # a value seen only once may be one of a continuum
        share = asdict(stats.proportion(hits, summary.n, level=self.level))
        share["method"] = self.method
        estimate = ReducedEstimate(**share, variance_reduction=1.0)
        return _scaled(estimate, self.scale * (high - low), self.scale * low)

    def of_strata(
        self, summary: Summary, chances: FloatArray | None = None, *, cost: int = 1
    ) -> ReducedEstimate:
        """For independent runs within strata, of equal chances unless given."""
        count = summary.count
        chances = np.full(len(count), 1 / len(count)) if chances is None else chances
        require(summary.n, 2 * len(count) + len(self.control_means), "runs")
        if count.min() < 2:
            raise InsufficientData(
                f"stratum {count.argmin()} got {count.min():.0f} of the {summary.n:,} runs, and "
                "each needs two; use more runs or fewer strata"
            )
        covariances = summary.squares * (chances * chances / (count * (count - 1)))
        blend = self._blend(covariances.sum(axis=-1))
        value = self._adjusted(blend, (summary.mean * chances).sum(axis=-1, keepdims=True))[0]
        parts = (covariances * np.multiply.outer(blend, blend)[..., None]).sum(axis=(0, 1)).clip(0)
        variance = float(parts.sum())
        shares = parts / variance if variance else chances
        # Satterthwaite's degrees of freedom: few, if one stratum holds most of the variance.
        df = max(1 / float((shares * shares / (count - 1)).sum()) - len(self.control_means), 1)
        grain = float((chances / count).max()) / cost
        found = self._estimate(summary, chances, value, variance, df, grain, cost)
        if summary.cubes is None:
            return found
        # The few runs of an outermost stratum can hold most of the error, and are skewed.
        with np.errstate(all="ignore"):
            weights = chances / count / (found.stderr / abs(self.scale))
            skewness = float((weights * weights * weights * summary.cubes).sum())
        return _leaning(found, df, skewness) if math.isfinite(skewness) else found

    def of_replicates(self, pooled: Summary, means: FloatArray) -> ReducedEstimate:
        """For independent copies of a design, whose means are the columns of `means`."""
        adjusted = self._adjusted(self._blend(pooled.squares[..., 0]), means)
        copies = stats.Tally(adjusted)
        variance, df = copies.var / copies.count, copies.count - 1
        found = self._estimate(pooled, np.ones(1), copies.mean, variance, df, 1 / pooled.n, 1)
        # A copy's error comes mostly from its farthest point, so it is skewed at any size.
        return _leaning(found, df, skewness_of_total(adjusted))

    def _blend(self, covariance: FloatArray) -> FloatArray:
        blend = regression(covariance)
        blend[1:] = blend[1:].clip(-self.steepest, self.steepest)
        return blend

    def _adjusted(self, blend: FloatArray, means: FloatArray) -> Any:
        known = np.array([0.0, *self.control_means])
        return (blend[:, None] * (means - known[:, None])).sum(axis=0)

    def _estimate(
        self,
        summary: Summary,
        chances: FloatArray,
        value: float,
        variance: float,
        df: float,
        grain: float,
        cost: int,
    ) -> ReducedEstimate:
        """`grain` is the weight of one evaluation in the estimate, and `cost` those in a run."""
        n, (low, high) = summary.n * cost, summary.span
        _check_evidence(summary, n, self.source)
        rounding = self.roundings * _ROUNDING * max(-low, high)
        # Without a control or a mirror, only a function of steps leaves no variance.
        has_steps = math.sqrt(variance) <= rounding and cost == 1 and not self.control_means
        if self.has_jump or summary.is_two_valued or has_steps:
            # Evenly spread points can all fall on one side of a jump, and then seem to agree.
            # Two imagined runs on the other side keep the interval honest.
            jump = (high - low) * grain
            variance += 2 * jump * jump
        stderr = max(math.sqrt(variance), rounding)
        between = summary.mean[0] - (summary.mean[0] * chances).sum()
        within = summary.squares[0, 0] / (summary.count - 1) + summary.excess / summary.count
        plain = max(float((chances * (within + between * between)).sum()), 0)
        estimate = ReducedEstimate.from_stderr(
            value,
            stderr=stderr,
            n=n,
            method=self.method,
            level=self.level,
            df=df,
            variance_reduction=plain / stderr / stderr / n if plain else 1.0,
        )
        return _scaled(estimate, self.scale)


def regression(covariance: FloatArray) -> FloatArray:
    """The blend of the values (with weight 1) and their controls that varies least."""
    left, blends = covariance.copy(), np.eye(len(covariance))
    for k in range(1, len(left)):
        if left[k, k] > 1e-12 * covariance[k, k]:  # otherwise earlier controls say as much
            slopes = left[:, k] / left[k, k]
            left -= np.multiply.outer(slopes, left[k])
            blends -= np.multiply.outer(slopes, blends[k])
    return np.asarray(blends[0])


def _leaning(estimate: ReducedEstimate, df: float, skewness: float) -> ReducedEstimate:
    below, above = skewed_reaches(critical_value(estimate.level, df), skewness)
    value, stderr = estimate.value, estimate.stderr
    return replace(estimate, low=value - below * stderr, high=value + above * stderr)


def _scaled(estimate: ReducedEstimate, scale: float, shift: float = 0.0) -> ReducedEstimate:
    low, high = sorted([shift + scale * estimate.low, shift + scale * estimate.high])
    value, stderr = shift + scale * estimate.value, abs(scale) * estimate.stderr
    return replace(estimate, value=value, stderr=stderr, low=low, high=high)


def require_events(count: int, fewest: int, runs: int, event: str, remedy: str = "") -> None:
    """Refuse an interval that rests on `count` of the `runs`, and say how many runs would do."""
    if count < fewest:
        raise InsufficientData(
            f"only {count} of {runs:,} runs {event}, too few for an interval; "
            f"use more runs{remedy}",
            2 * fewest * runs // max(count, 1),
        )


def _check_evidence(summary: Summary, runs: int, source: str) -> None:
    fewest = min(_FEWEST_NONZERO, (runs + 1) // 2)
    require_events(
        summary.nonzero, fewest, runs, "gave a value other than 0", ", or importance sampling"
    )
    if not 1e-140 < (size := max(map(abs, summary.ends))) < 1e140:
        raise ValueError(
            f"{source} gives values of size {size:g}, whose variance is lost; rescale them"
        )
    if summary.largest.size and (fault := _degeneracy(summary)):
        depth, frame = 1, sys._getframe()
        while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE + os.sep):
            depth, frame = depth + 1, frame.f_back
        message = f"the weights are degenerate: {fault}, so the interval may be far too narrow"
        warnings.warn(message, DegenerateWeightsWarning, stacklevel=depth)


def _degeneracy(summary: Summary) -> str | None:
    squares = (summary.squares[0, 0] + summary.count * summary.mean[0] ** 2).sum()
    total = max(abs((summary.count * summary.mean[0]).sum()), summary.largest.sum())
    if (effective := total * total / squares) < min(_FEWEST_EFFECTIVE, summary.n / 10):
        return f"{summary.n:,} runs count for no more than {effective:.1f}"
    # Hill's estimate of k in P(value > x) ~ x^(-1 / k). From a half on, the variance is infinite,
    # and then a single value holds much of that of the sample.
    tail = summary.largest[-max(summary.nonzero // 20, 1) :]
    stands_out = len(tail) >= 50 and tail[-1] * tail[-1] > squares / 20
    if stands_out and (k := np.log(tail[1:] / tail[0]).mean()) > 0.5:
        return f"the largest values fall off like a power {-1 / k:.1f}, too slowly for a variance"
    return None


def standard_deviation(x: FloatArray, level: float) -> Estimate:
    """Estimate it from independent observations, by the delta method on the log of the variance."""
    unit = math.ldexp(1, math.frexp(np.ptp(x))[1])  # keeps fourth powers within range
    squares = x - x.mean()
    squares /= unit
    squares *= squares
    squares *= len(x) / (len(x) - 1)
    variance = stats.mean(squares, level=level)
    sd = unit * math.sqrt(variance.value)
    reach = math.exp(variance.rel_error / 2)
    stderr = sd * variance.stderr / (2 * variance.value) if sd else 0.0
    return replace(
        variance, value=sd, stderr=stderr, low=sd / reach, high=sd * reach, method="delta"
    )
