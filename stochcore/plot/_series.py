"""The output of long runs: warm-up and correlation."""

import contextlib
import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks, stats
from stochcore.plot._axes import GUIDE, prepared, whole_ticks
from stochcore.stats._estimate import critical_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FADED = 0.05
_FEWEST_LAGS, _MOST_STEMS = 20, 100


def welch(
    series: ArrayLike, *, window: int = 0, warmup: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw Welch's curve, the mean across runs at each step, with the end of the warm-up.

    Parameters
    ----------
    series, window
        As for `stochcore.stats.welch_curve`: one run a row, and the steps to average on each side.
    warmup : int, optional
        Where to draw the cut. By default it is that of `stochcore.stats.mser`, if it finds one.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    """
    curve = stats.welch_curve(series, window=window)
    means = stats.welch_curve(series)
    if warmup is None:
        with contextlib.suppress(stats.InsufficientData):
            warmup = stats.mser(means)
    else:
        warmup = _checks.integer("warmup", warmup, high=means.size - 1)
    ax = prepared(ax, x="observation", y="mean across runs")
    ax.plot(curve, label="Welch's curve" + (", no cut found" if warmup is None else ""))
    if warmup is not None:
        ax.axvline(warmup, color="C3", label=f"warm-up: {warmup:,}")
        ax.hlines(means[warmup:].mean(), warmup, means.size - 1, label="mean after it", **GUIDE)
    ax.legend()
    return ax


def autocorrelation(
    series: ArrayLike, lags: int | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a series' autocorrelation, over the band that holds 95% of it for independent data.

    Parameters
    ----------
    series : array_like
        Successive observations, after any warm-up.
    lags : int, optional
        The longest lag. By default it is twice that at which the correlation fades.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    """
    values = _checks.vector("series", series, min_size=2)
    correlations = stats.autocorrelation(values, lags)
    if lags is None:
        faded = int(np.argmax(np.abs(correlations) < _FADED))
        correlations = correlations[: max(2 * faded, _FEWEST_LAGS) + 1]
    ax = prepared(ax, x="lag", y="autocorrelation")
    noise = critical_value(0.95) / math.sqrt(values.size)
    ax.axhspan(-noise, noise, color="0.85", linewidth=0, zorder=0)
    few = correlations.size <= _MOST_STEMS
    (line,) = ax.plot(correlations, "o" if few else "-", markersize=4)
    if few:
        ax.vlines(np.arange(correlations.size), 0, correlations, color=line.get_color())
        whole_ticks(ax.xaxis)
    return ax
