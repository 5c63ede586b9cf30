"""R-hat and effective sample size, after Vehtari et al. (2021)."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochcore import _checks
from stochcore._background import interruptibly
from stochcore._checks import FloatArray
from stochcore.stats._correlation import autocorrelation, correlation_time, enough_correlations

AGREEMENT = 1.01
MANY_DRAWS = 10**6  # from which sorting them takes a while
_FEWEST_DRAWS = 4
_GLANCE = 1000  # draws of each chain


class ConvergenceWarning(UserWarning):
    """The chains of a run disagree, so their draws may not represent the target."""


def r_hat(values: ArrayLike) -> float:
    """The rank-normalised split R-hat of values shaped (chain, draw).

    It is near 1 if the halves of all chains agree in place and in spread; above 1.01 they do not
    yet. It is NaN if the values are all equal, or a chain has fewer than four.

    Parameters
    ----------
    values : array_like
        Any function of the draws, shaped (chain, draw). A vector is one chain.

    Examples
    --------
    >>> values = sc.Stream(1).normal(size=(4, 1000))
    >>> round(sc.mcmc.r_hat(values), 1)
    1.0
    """
    return _interruptible_r_hat(by_chain(values))


def _interruptible_r_hat(draws: FloatArray) -> float:
    return interruptibly(lambda: _r_hat(draws), is_long=draws.size > MANY_DRAWS)


def _r_hat(draws: FloatArray) -> float:
    halves = split(draws)
    if halves.shape[1] < _FEWEST_DRAWS // 2:
        return math.nan
    folded = np.abs(halves - np.median(halves))
    return float(
        np.fmax(_plain_r_hat(_normal_scores(halves)), _plain_r_hat(_normal_scores(folded)))
    )


def effective_sample_size(
    values: ArrayLike, kind: Literal["bulk", "tail", "mean"] = "bulk"
) -> float:
    """The worth in independent draws of values shaped (chain, draw).

    It is NaN if the values are all equal, or a chain has fewer than four.

    Parameters
    ----------
    values : array_like
        Any function of the draws, shaped (chain, draw). A vector is one chain.
    kind : {"bulk", "tail", "mean"}
        That of their ranks; the lesser of those of the 5% and 95% quantiles; or that of their mean.

    Examples
    --------
    >>> values = sc.Stream(1).normal(size=(4, 1000))
    >>> round(sc.mcmc.effective_sample_size(values), -3)
    4000.0
    """
    _checks.option("kind", kind, ["bulk", "tail", "mean"])
    draws = by_chain(values)
    return interruptibly(lambda: _effective(draws, kind), is_long=draws.size > MANY_DRAWS)


def _effective(draws: FloatArray, kind: str) -> float:
    if draws.shape[1] < _FEWEST_DRAWS:
        return math.nan
    if kind == "tail":
        ends = np.quantile(draws, [0.05, 0.95])
        return float(np.fmin.reduce([_effective(1.0 * (draws <= end), "mean") for end in ends]))
    halves = _normal_scores(split(draws)) if kind == "bulk" else split(draws)
    if np.ptp(halves) == 0:
        return math.nan
    halves = (halves - halves[0, 0]) / np.ptp(halves)  # so that squares cannot overflow
    return int(halves.size) / correlation_time(_correlations(halves), halves.size)


def _correlations(halves: FloatArray) -> FloatArray:
    """Of all chains together, at least as far as the first pair whose sum is not positive."""
    within, pooled = _variances(halves)
    moving = [(half.var(), half) for half in halves if np.ptp(half)]

    def up_to(lags: int) -> FloatArray:
        each = (variance * autocorrelation(half, lags) for variance, half in moving)
        correlations = 1 - (within - sum(each, np.zeros(lags + 1)) / len(halves)) / pooled
        correlations[0] = 1
        return correlations

    return enough_correlations(up_to, halves.shape[1])


def doubts(draws: FloatArray, labels: Sequence[str]) -> str | None:
    """What is amiss with draws shaped (chain, draw, dimension), if anything."""
    if draws.shape[1] < _FEWEST_DRAWS:
        return None
    found = {label: quick_r_hat(draws[..., i]) for i, label in enumerate(labels)}
    if apart := [label for label, value in found.items() if value > AGREEMENT]:
        worst = max(apart, key=found.__getitem__)
        return (
            f"the chains disagree: R-hat is over {AGREEMENT} for {len(apart)} of {len(labels)} "
            f"coordinates, and {found[worst]:.3f} for {worst}. Run longer, or look at the traces."
        )
    if still := [label for label, value in found.items() if math.isnan(value)]:
        return f"{still[0]} never changes, so the chains may be stuck"
    return None


def quick_r_hat(draws: FloatArray) -> float:
    """R-hat, but only roughly if it is well under the limit: thinning hardly changes it."""
    # The stride is odd, lest a chain that alternates seem to stand still.
    glance = _interruptible_r_hat(draws[:, :: draws.shape[1] // _GLANCE | 1])
    return glance if glance < (1 + AGREEMENT) / 2 else _interruptible_r_hat(draws)


def by_chain(values: ArrayLike) -> FloatArray:
    """Values shaped (chain, draw); a vector is one chain."""
    draws = _checks.array("values", values, _checks.SUMMABLE)
    if draws.ndim not in (1, 2) or not draws.size:
        raise ValueError(f"values must have the shape (chain, draw), got {draws.shape}")
    return np.atleast_2d(draws)


def split(draws: FloatArray) -> FloatArray:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, draws.shape[1] - half :]])


def _normal_scores(draws: FloatArray) -> FloatArray:
    """The normal quantiles of the ranks, with equal values sharing their mean rank."""
    from scipy import special

    order, ordered = _sorted(draws.ravel())
    edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    ranks = (edges[:-1] + edges[1:] + 1) / 2
    scores = np.empty(draws.size)
    scores[order] = special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4)).repeat(np.diff(edges))
    return scores.reshape(draws.shape)


def _sorted(values: FloatArray) -> tuple[NDArray[np.int64], FloatArray]:
    """The order of the values, and the values in that order.

    `argsort` misses the cache at each comparison, and on millions takes ten times as long as
    `sort`. So each value carries its index in its last bits, and a merge mends what that upsets.
    """
    bits, index_bits = values.view(np.int64), (1 << values.size.bit_length()) - 1
    keys = bits ^ (bits >> 63 & 2**63 - 1)  # integers that sort as the floats do
    order = np.sort(keys & ~index_bits | np.arange(values.size)) & index_bits
    nearly = values[order]
    mended = np.argsort(nearly, kind="stable")
    return order[mended], nearly[mended]


def _variances(halves: FloatArray) -> tuple[float, float]:
    """The mean variance within a chain, and that with the spread between chains added."""
    length = halves.shape[1]
    within = float((halves - halves[:, :1]).var(axis=1, ddof=1).mean())
    return within, within * (length - 1) / length + float(halves.mean(axis=1).var(ddof=1))


def _plain_r_hat(halves: FloatArray) -> float:
    within, pooled = _variances(halves)
    return math.sqrt(pooled / within) if within else math.inf if np.ptp(halves) else math.nan
