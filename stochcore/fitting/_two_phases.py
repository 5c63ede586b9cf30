"""The hyperexponential law of two phases, as (one mean, the other, the chance of the first)."""

import math
from typing import Any

import numpy as np

from stochcore._checks import FloatArray
from stochcore.fitting._sample import CannotFit, Sample


def keywords(first: float, second: float, weight: float) -> dict[str, Any]:
    means, weights = zip(*sorted([(first, weight), (second, 1 - weight)]), strict=True)
    return {"means": means, "weights": weights}


def moments(mean: float, var: float) -> tuple[float, float, float]:
    """With balanced means, the usual third condition: each phase makes up half of the mean."""
    _require_spread(mean, math.sqrt(var))
    squared_cv = var / (mean * mean)
    weight = (1 + math.sqrt((squared_cv - 1) / (squared_cv + 1))) / 2
    return mean / (2 * weight), mean / (2 * (1 - weight)), weight


def starts(sample: Sample) -> list[tuple[float, ...]]:
    """The likelihood can have several peaks: a rare phase may be the short one or the long."""
    x = np.maximum(np.concatenate([sample.values, sample.censored]), sample.resolution / 4)
    mean = float(x.sum()) / sample.values.size
    if not sample.censored.size:
        _require_spread(mean, mean * float((x / mean).std()))  # or one phase does about as well
    return [
        (mean / 30, mean, 0.05),
        (mean / 3, 1.5 * mean, 0.5),
        (0.8 * mean, 5 * mean, 0.95),
    ]


def check(parameters: tuple[float, ...], sample: Sample) -> None:
    if sample.censored.size and max(parameters[:2]) > 1e4 * sample.censored[-1]:
        raise CannotFit("the likeliest long phase never ends, and so has no mean")


def logpdf(x: FloatArray, first: Any, second: Any, weight: Any) -> Any:
    return np.logaddexp(
        np.log(weight / first) - x / first, np.log((1 - weight) / second) - x / second
    )


def cdf(x: FloatArray, first: Any, second: Any, weight: Any) -> Any:
    x = np.maximum(x, 0)
    return -weight * np.expm1(-x / first) - (1 - weight) * np.expm1(-x / second)


def sf(x: FloatArray, first: Any, second: Any, weight: Any) -> Any:
    x = np.maximum(x, 0)
    return weight * np.exp(-x / first) + (1 - weight) * np.exp(-x / second)


def _require_spread(mean: float, sd: float) -> None:
    if not sd > mean:
        raise CannotFit(
            f"it needs a standard deviation above the mean, got {sd:.4g} and {mean:.4g}"
        )
