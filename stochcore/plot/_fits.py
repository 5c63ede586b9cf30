"""Fitted laws against their data."""

import math
from typing import TYPE_CHECKING

import numpy as np

from stochcore._checks import FloatArray
from stochcore.fitting import Fit
from stochcore.fitting._sample import Sample, kaplan_meier
from stochcore.plot._axes import GUIDE, prepared, require
from stochcore.plot._bars import bar_edges

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL_BINS = 60
_MOST_POINTS = 2000
_SHOWN = 0.998  # of the data: a few far outliers must not squeeze the rest


def fit(fits: Fit | list[Fit], *, bins: int | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw the density of a fitted law, or of several fitted to the same data, over a histogram.

    With censored data the histogram is Kaplan and Meier's estimate. Its area falls short of 1 by
    the chance of exceeding every complete value.

    Parameters
    ----------
    fits : Fit or list of Fit
        Such as ``rank(data)[:3]``.
    bins : int, optional
        The most bars to draw.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    """
    fits = list(fits) if isinstance(fits, list | tuple) else [fits]
    if not fits:
        raise ValueError("fits must hold at least one fit, got none")
    for one in fits:
        require("fits", one, Fit, "stochcore.fitting.fit")
    sample = fits[0]._sample
    if bins is None:
        bins = min(math.ceil(2 * sample.values.size**0.4), _USUAL_BINS)
    shown = sample.values[: math.ceil(_SHOWN * (sample.values.size - 1)) + 1]
    edges = bar_edges(shown, bins, sample.resolution or float(fits[0].law.discrete))
    chances = np.histogram(sample.values, edges, weights=np.diff(_cdf(sample), prepend=0))[0]
    heights = chances / np.diff(edges)

    ax = prepared(ax, x="value", y="density")
    label = "data, allowing for censoring" if sample.censored.size else "data"
    ax.stairs(heights, edges, fill=True, color="0.8", label=label)
    for one in fits:
        if one.law.discrete:
            x = np.unique(np.linspace(edges[0] + 0.5, edges[-1] - 0.5, _USUAL_BINS).round())
            ax.plot(x, one.law.pmf(x), "o", markersize=4, label=one._label)
        else:
            x = np.linspace(max(edges[0], one.law.support()[0]), edges[-1], 401)[1:]
            ax.plot(x, one.law.pdf(x), label=one._label)
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.5 * heights.max()))  # a density may have a pole
    ax.legend(loc="upper right", fontsize="small")
    return ax


def qq(fit: Fit, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the data's quantiles against the fitted law's. A good fit follows the diagonal.

    With censored data, the complete values are placed by Kaplan and Meier's estimate.

    Parameters
    ----------
    fit : Fit
        From `stochcore.fitting.fit` or `stochcore.fitting.rank`.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    """
    require("fit", fit, Fit, "stochcore.fitting.fit")
    observed, after = fit._sample.values, _cdf(fit._sample)
    shares = after - np.diff(after, prepend=0) / 2
    if observed.size > _MOST_POINTS:
        # Thin out the middle, and keep the tails, where fits go wrong.
        inwards = np.geomspace(1, observed.size / 2, _MOST_POINTS // 2).astype(int) - 1
        kept = np.union1d(inwards, observed.size - 1 - inwards)
        observed, shares = observed[kept], shares[kept]
    ax = prepared(ax, x=f"quantile of {fit._label}", y="quantile of the data")
    ax.plot(fit.law.ppf(shares), observed, ".")
    low, high = observed[0], observed[-1] if observed[-1] > observed[0] else observed[0] + 1
    ax.axline((low, low), (high, high), **GUIDE)  # by two points, which suits log scales too
    return ax


def _cdf(sample: Sample) -> FloatArray:
    return kaplan_meier(sample.values, sample.censored)
