"""The bars of a histogram."""

import math

import numpy as np

from stochcore import _checks
from stochcore._checks import FloatArray

_MOST_BINS = 10_000


def bar_edges(values: FloatArray, bins: int, step: float = 0) -> FloatArray:
    """Cut the range of `values` into at most `bins` bars.

    Each holds equally many points of the lattice that the values lie on, or the bars would comb.
    Its `step`, unless given, is the least gap between them.
    """
    bins = _checks.integer("bins", bins, low=1, high=_MOST_BINS)
    low, span = values.min(), np.ptp(values)
    if not step:
        gaps = np.diff(np.unique(values))
        step = gaps[gaps > 1e-9 * span].min() if span else 1.0  # smaller ones are rounding
    points = math.floor(span / step + 1.5)
    per_bar = math.ceil(points / bins)
    return np.asarray(low + step * (per_bar * np.arange(math.ceil(points / per_bar) + 1) - 0.5))
