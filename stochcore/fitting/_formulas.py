"""The estimators of single families that take more than a line. Each `x` is sorted."""

import bisect
import math
from collections.abc import Callable

import numpy as np

from stochcore._checks import FloatArray
from stochcore.fitting._sample import CannotFit, distinct

_MOST_TRIALS = 2**30


def gamma_mle(x: FloatArray) -> tuple[float, float]:
    from scipy import special

    mean = float(x.mean())
    gap = -float(np.log(x / mean).mean())
    shape = positive_root(lambda k: math.log(k) - float(special.digamma(k)) - gap)
    return shape, mean / shape


def erlang_mle(x: FloatArray) -> tuple[float, float]:
    """The likelihood is concave in the shape, so the best whole one is next to the best of all."""
    shape, _ = gamma_mle(x)
    mean, k = float(x.mean()), max(math.floor(shape), 1)
    gain = (k + 1) * math.log1p(1 / k) - 1 + float(np.log(x / mean).mean())  # of one more phase
    return k + (gain > 0), mean


def lognormal_moments(mean: float, var: float) -> tuple[float, float]:
    sigma_squared = math.log1p(var / (mean * mean))
    return math.log(mean) - sigma_squared / 2, math.sqrt(sigma_squared)


def weibull_moments(mean: float, var: float) -> tuple[float, float]:
    spread = math.log1p(var / (mean * mean))
    shape = positive_root(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - spread)
    return shape, mean / math.gamma(1 + 1 / shape)


def weibull_mle(x: FloatArray) -> tuple[float, float]:
    logs = np.log(x / x.max())  # at most 0, so no power overflows
    mean_log = float(logs.mean())

    def score(shape: float) -> float:
        powers = np.exp(shape * logs)
        return 1 / shape + mean_log - float((powers * logs).sum() / powers.sum())

    shape = positive_root(score)
    return shape, float(x.max() * np.exp(shape * logs).mean() ** (1 / shape))


def pareto_moments(mean: float, var: float) -> tuple[float, float]:
    shape = 1 + math.sqrt(1 + mean * mean / var)
    return shape, mean * (shape - 1) / shape


def beta_moments(mean: float, var: float) -> tuple[float, float]:
    total = mean * (1 - mean) / var - 1
    return mean * total, (1 - mean) * total


def beta_mle(x: FloatArray) -> tuple[float, float]:
    from scipy import stats

    try:
        a, b, _, _ = stats.beta.fit(x, floc=0, fscale=1)
    except stats.FitError as error:
        raise CannotFit("its likelihood equations have no clear solution") from error
    return a, b


def binomial_moments(mean: float, var: float) -> tuple[float, float]:
    if var >= mean:
        raise CannotFit(f"it needs a variance below the mean, got {var:.4g} and {mean:.4g}")
    trials = max(round(mean * mean / (mean - var)), math.ceil(mean))
    return trials, mean / trials


def binomial_mle(x: FloatArray) -> tuple[float, float]:
    """Find the first number of trials at which one more lowers the profile likelihood."""
    from scipy import special

    mean = float(x.mean())
    binomial_moments(mean, float(x.var()))  # otherwise the likelihood rises for ever
    values, counts = distinct(x)

    def falls_after(n: int) -> bool:
        ways = -float(counts @ np.log1p(-values / (n + 1))) / x.size
        failures = special.xlog1py([n + 1 - mean, n - mean], [-mean / (n + 1), -mean / n])
        return bool(ways - mean * math.log1p(1 / n) + failures[0] - failures[1] <= 0)

    low = high = int(values[-1])
    while high < _MOST_TRIALS and not falls_after(high):
        low, high = high, 2 * high
    trials = bisect.bisect_left(range(high), True, lo=low, key=falls_after)
    return trials, mean / trials


def negative_binomial_moments(mean: float, var: float) -> tuple[float, float]:
    if var <= mean:
        raise CannotFit(f"it needs a variance above the mean, got {var:.4g} and {mean:.4g}")
    return mean * mean / (var - mean), mean / var


def negative_binomial_mle(x: FloatArray) -> tuple[float, float]:
    from scipy import special

    mean = float(x.mean())
    rough, _ = negative_binomial_moments(mean, float(x.var()))
    values, counts = distinct(x)

    def score(n: float) -> float:
        gains = special.digamma(values + n) - special.digamma(n)
        return float(counts @ gains) / x.size - math.log1p(mean / n)

    # Far above the root, the score is lost in rounding.
    n = positive_root(score, high=math.log(100 * rough))
    return n, n / (n + mean)


def positive_root(falling: Callable[[float], float], low: float = -10, high: float = 25) -> float:
    """Find the root of a function whose sign falls between exp(low) and exp(high)."""
    from scipy import optimize

    if not falling(math.exp(low)) > 0 > falling(math.exp(high)):
        raise CannotFit("the data vary too little or too much to find its shape")
    return math.exp(optimize.brentq(lambda t: falling(math.exp(t)), low, high, xtol=1e-13))
