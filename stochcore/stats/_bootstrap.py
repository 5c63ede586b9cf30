"""Intervals for any statistic, by the bootstrap and the jackknife."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore._checks import FloatArray
from stochcore.distributions._coerce import LawLike, as_law
from stochcore.stats import _schemes
from stochcore.stats._estimate import (
    Estimate,
    InsufficientData,
    checked_level,
    critical_value,
    require,
)
from stochcore.stats._magnitudes import moderate_vector, tally_in_units
from stochcore.stats._skewness import skewness_of_total
from stochcore.stats._statistics import (
    CHUNK,
    Function,
    Quantile,
    Statistic,
    StatisticLike,
    checked_problem,
)
from stochcore.streams._rng import RngLike, as_stream

_BANDWIDTH = _checks.Range(_checks.POSITIVE.low, 1e100, "positive, and at most 1e100")
_FEWEST_BLOCKS = 5
_MOST_GROUPS = 2000  # to leave out in turn when each costs a pass over the data
_VARIANTS = {
    None: "bootstrap",
    "block": "block bootstrap",
    "bandwidth": "smoothed bootstrap",
    "law": "parametric bootstrap",
}


@dataclass(frozen=True, kw_only=True)
class ResampledEstimate(Estimate):
    """An `Estimate` from the bootstrap or the jackknife.

    Attributes
    ----------
    bias : float
        The estimated bias of the statistic.
    replicates : ndarray
        The statistic of each resample, or without each observation.
    """

    bias: float
    replicates: FloatArray = field(repr=False, compare=False)


def bootstrap(
    x: ArrayLike,
    statistic: StatisticLike,
    *,
    resamples: int = 9999,
    level: float = 0.95,
    method: Literal["bca", "percentile"] | None = None,
    quantile: float | None = None,
    block: int | None = None,
    bandwidth: float | Literal["auto"] | None = None,
    law: LawLike | None = None,
    rng: RngLike = None,
) -> ResampledEstimate:
    """Put an interval on a statistic by recomputing it on resamples of the data.

    The intervals are too narrow on small or skewed samples: for 20 and 400 exponential values, a
    95% interval holds the mean 92% and 95% of the time, but the standard deviation only 75% and
    92%. They fail for extremes such as the maximum.

    Parameters
    ----------
    x : array_like
        The observations. For a callable it may be a table, whose rows are resampled.
    statistic : {"mean", "var", "std", "median", "quantile"} or callable
        A name, which is much the faster, or a function from an array to a number. "var" and
        "std" divide by ``n - 1``.
    resamples : int
        How many resamples to draw.
    level : float
        The confidence level.
    method : {"bca", "percentile"}, optional
        Efron's bias-corrected and accelerated interval, or plain percentiles. The default is
        "bca", except with `law` or `bandwidth`, which allow only "percentile".
    quantile : float, optional
        Which quantile, such as 0.9, for the statistic "quantile".
    block : int, optional
        For a correlated series, resample circular blocks of this many observations. A block
        must be much longer than the memory of the series.
    bandwidth : float or "auto", optional
        Smooth the resamples with normal noise of this standard deviation, keeping the variance
        of the data. "auto" is Silverman's rule.
    law : Law, optional
        Draw the resamples from this law, fitted to `x`: the parametric bootstrap.
    rng : int, Stream or None
        The source of randomness.

    Returns
    -------
    ResampledEstimate
        Its `value` is the statistic of `x`, not corrected for `bias`.

    Examples
    --------
    >>> estimate = sc.stats.bootstrap([3, 1, 4, 1, 5, 9, 2, 6], "median", rng=1)
    >>> estimate.value, estimate.method
    (3.5, 'bootstrap, bca')
    """
    sample, chosen = checked_problem(x, statistic, quantile)
    level = checked_level(level)
    # With fewer, no resample is expected beyond an end of the interval.
    resamples = _checks.integer("resamples", resamples, low=round(2 / (1 - level)))
    _checks.room("resamples", resamples, 8 * resamples)
    variant = _variant(sample, block=block, bandwidth=bandwidth, law=law)
    methods = ["bca", "percentile"] if variant in (None, "block") else ["percentile"]
    interval = _checks.option("method", methods[0] if method is None else method, methods)
    stream = as_stream(rng)

    if block is not None:
        block = _checks.integer("block", block, low=1)
        require(len(sample), _FEWEST_BLOCKS * block)
        scheme = _schemes.circular_blocks(sample, block, stream)
    elif bandwidth is not None:
        bandwidth = _checked_bandwidth(bandwidth, moderate_vector("x", sample))
        scheme = _schemes.smoothed(sample, bandwidth, stream)
    elif law is not None:
        scheme = _schemes.parametric(as_law("law", law), sample.size, stream)
    else:
        scheme = _schemes.ordinary(sample, stream, shuffled=isinstance(chosen, Function))

    value = _checks.real("the statistic of x", chosen.of(sample))
    if variant is None and isinstance(chosen, Quantile):
        replicates = chosen.of_resamples(sample, resamples, stream)
    else:
        replicates, step = np.empty(resamples), max(CHUNK // max(sample.size, 1), 1)
        for done in range(0, resamples, step):
            replicates[done : done + step] = chosen.of_each(scheme(min(step, resamples - done)))
    summary, unit = tally_in_units(
        _checks.vector("the statistic of each resample", replicates, _checks.SUMMABLE)
    )

    tails = [(1 - level) / 2, (1 + level) / 2]
    if interval == "bca":
        tails = _bca_tails(value, replicates, _acceleration(sample, chosen, block), level)
    low, high = map(float, np.quantile(replicates, tails))
    return ResampledEstimate(
        value=value,
        stderr=summary.std * unit,
        low=low,
        high=high,
        level=level,
        n=len(sample),
        method=f"{_VARIANTS[variant]}, {interval}",
        bias=summary.mean * unit - value,
        replicates=replicates,
    )


def jackknife(x: ArrayLike, statistic: StatisticLike, *, level: float = 0.95) -> ResampledEstimate:
    """Correct the bias of a smooth statistic and put Student's interval on it.

    Parameters
    ----------
    x : array_like
        Independent observations. For a callable it may be a table, one row an observation.
    statistic : {"mean", "var", "std"} or callable
        A name, or a function from an array to a number, which is called once for each
        observation. The jackknife fails for quantiles and extremes.
    level : float
        The confidence level.

    Returns
    -------
    ResampledEstimate
        Its `value` is the statistic of `x` less its `bias`.
    """
    if isinstance(statistic, str) and statistic in ("median", "quantile"):
        raise ValueError(f"statistic must be smooth for the jackknife; bootstrap the {statistic}")
    sample, chosen = checked_problem(x, statistic)
    level = checked_level(level)
    n, plain, replicates = len(sample), chosen.of(sample), chosen.leaving_one_out(sample)
    summary, unit = tally_in_units(replicates)
    bias = (n - 1) * (summary.mean * unit - plain)
    return ResampledEstimate.from_stderr(
        plain - bias,
        stderr=(n - 1) * summary.std * unit / math.sqrt(n),
        n=n,
        level=level,
        method="jackknife",
        bias=bias,
        replicates=replicates,
    )


def _variant(sample: FloatArray, **options: object) -> str | None:
    """The one option, if any, that departs from the ordinary bootstrap."""
    given = [name for name, value in options.items() if value is not None]
    if len(given) > 1:
        raise TypeError(f"give only one of {', '.join(options)}; got {' and '.join(given)}")
    if sample.ndim > 1 and given and given != ["block"]:
        raise ValueError(f"x must be one-dimensional with {given[0]}, got shape {sample.shape}")
    return given[0] if given else None


def _checked_bandwidth(bandwidth: float | str, sample: FloatArray) -> float:
    if isinstance(bandwidth, str):
        _checks.option("bandwidth, unless a number,", bandwidth, ["auto"])
        return _schemes.silverman_bandwidth(sample)
    return _checks.real("bandwidth", bandwidth, _BANDWIDTH)


def _acceleration(sample: FloatArray, statistic: Statistic, block: int | None) -> float:
    """How fast the standard error grows with the statistic, by the jackknife."""
    places = np.arange(len(sample))
    if block is not None:
        groups = min(len(sample) // block, _MOST_GROUPS)
        without = statistic.leaving_out(sample, places * groups // len(sample))
    elif isinstance(statistic, Function):
        without = statistic.leaving_out(sample, places % _MOST_GROUPS)
    else:
        without = statistic.leaving_one_out(sample)
    return -skewness_of_total(without) / 6


def _bca_tails(
    value: float, replicates: FloatArray, acceleration: float, level: float
) -> list[float]:
    """The quantiles of the replicates at which Efron's interval ends."""
    from scipy import special

    below = (np.mean(replicates < value) + np.mean(replicates <= value)) / 2
    bias = special.ndtri(below)
    shifted = bias + critical_value(level) * np.array([-1, 1])
    if not 0 < below < 1 or (acceleration * shifted >= 1).any():
        raise InsufficientData("the resampled statistic is too biased or skewed for an interval")
    return list(special.ndtr(bias + shifted / (1 - acceleration * shifted)))
