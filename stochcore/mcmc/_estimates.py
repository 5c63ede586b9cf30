"""Means and quantiles of the target, with their Monte Carlo error."""

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore._background import interruptibly
from stochcore._checks import FloatArray
from stochcore.mcmc._diagnostics import MANY_DRAWS, by_chain, effective_sample_size, quick_r_hat
from stochcore.stats import Estimate, InsufficientData
from stochcore.stats._estimate import checked_level, critical_value

_WORST_R_HAT = 1.05
_FEWEST_EFFECTIVE = 100
_FEWEST_IN_TAIL = 5
# The variance sums about this many correlation times of lags, each of which costs it accuracy.
_WINDOW = 6
_FEWEST_DEGREES = 2


def mean(values: ArrayLike, *, level: float = 0.95) -> Estimate:
    """Estimate the mean under the target of values shaped (chain, draw).

    The values may be any function of the draws, such as ``chains.samples["x"] > 2``. The interval
    measures Monte Carlo error: it shrinks as the run grows, and is not a credible interval. For
    values of 0 and 1 it is Clopper and Pearson's, on the effective sample size.

    Parameters
    ----------
    values : array_like
        Any function of the draws, shaped (chain, draw). A vector is one chain.
    level : float
        The confidence level.

    Raises
    ------
    InsufficientData
        If R-hat is over 1.05, or the draws are worth fewer than 100 independent ones.

    Examples
    --------
    >>> values = sc.Stream(1).normal(size=(4, 1000))
    >>> round(sc.mcmc.mean(values > 0).value, 1)
    0.5
    """
    from scipy import special

    draws, level = by_chain(values), checked_level(level)
    effective = _trusted_size(draws, draws)
    scale, df = np.ptp(draws), _degrees_of_freedom(draws, effective)
    stderr = scale * (draws / scale).std(ddof=1) / math.sqrt(effective)
    estimate = Estimate.from_stderr(
        draws.mean(), stderr=stderr, n=draws.size, method="mcmc", level=level, df=df
    )
    if not np.all((draws == 0) | (draws == 1)):
        return estimate
    hits, misses = effective * estimate.value, effective * (1 - estimate.value)
    tail = special.ndtr(-critical_value(level, df))
    low = float(special.betaincinv(hits, misses + 1, tail))
    high = float(special.betainccinv(hits + 1, misses, tail))
    return dataclasses.replace(estimate, low=low, high=high, method="mcmc proportion")


def quantile(values: ArrayLike, p: float, *, level: float = 0.95) -> Estimate:
    """Estimate the `p`-quantile under the target of values shaped (chain, draw).

    The interval measures Monte Carlo error, and is refused as that of `mean` is.

    Parameters
    ----------
    values : array_like
        Any function of the draws, shaped (chain, draw). A vector is one chain.
    p : float
        The probability below the quantile.
    level : float
        The confidence level.
    """
    from scipy import special

    draws, level = by_chain(values), checked_level(level)
    p = _checks.real("p", p, _checks.OPEN_UNIT)
    value = float(_quantiles(draws, p))
    # The greatest of a discrete variable's values has nothing above it.
    below = (draws <= value if value < draws.max() else draws < value).astype(np.float64)
    effective = _trusted_size(draws, below)
    if (beyond := effective * min(p, 1 - p)) < _FEWEST_IN_TAIL:
        raise InsufficientData(
            f"the chains have passed the {p} quantile too seldom",
            math.ceil(2 * draws.size * _FEWEST_IN_TAIL / max(beyond, 1e-100)),
        )
    # The share of the draws below the true quantile has the mean p, and varies about as it would
    # among `effective` independent ones.
    reach = critical_value(level, _degrees_of_freedom(below, effective))
    shares = special.betaincinv(effective * p, effective * (1 - p), special.ndtr([-reach, reach]))
    low, high = map(float, _quantiles(draws, shares))
    return Estimate(
        value=value,
        stderr=(high - low) / (2 * reach),
        low=min(low, value),
        high=max(high, value),
        level=level,
        n=draws.size,
        method="mcmc quantile",
    )


def _quantiles(draws: FloatArray, p: Any) -> Any:
    return interruptibly(
        lambda: np.quantile(draws, p, method="inverted_cdf"), is_long=draws.size > MANY_DRAWS
    )


def _degrees_of_freedom(averaged: FloatArray, effective: float) -> float:
    """How well the variance of the mean of `averaged` is known.

    It may come mostly from a few excursions, about effective / kurtosis of them, whose lengths
    vary the more as the draws are correlated. Half a degree for each gave the stated coverage on
    autoregressions, for squares, exponentials, overshoots and indicators.
    """
    squares = np.square((averaged - averaged.mean()) / np.ptp(averaged))
    excess_kurtosis = max(float(np.square(squares).mean() / squares.mean() ** 2) - 3, 0)
    repeated = max(1 - effective / averaged.size, 0)
    return max(effective / (_WINDOW + 2 * repeated * excess_kurtosis), _FEWEST_DEGREES)


def _trusted_size(draws: FloatArray, averaged: FloatArray) -> float:
    """The effective sample size of `averaged`, if the `draws` behind it can be trusted."""
    effective = effective_sample_size(averaged, "mean")
    if math.isnan(effective):
        raise InsufficientData("the values are too few or never change, so their error is unknown")
    if (disagreement := quick_r_hat(draws)) > _WORST_R_HAT:
        raise InsufficientData(f"the chains disagree: R-hat is {disagreement:.3f}", 4 * draws.size)
    if effective < _FEWEST_EFFECTIVE:
        raise InsufficientData(
            f"the draws are worth {effective:.0f} independent ones, and an interval needs "
            f"{_FEWEST_EFFECTIVE}",
            math.ceil(2 * draws.size * _FEWEST_EFFECTIVE / effective),
        )
    return effective
