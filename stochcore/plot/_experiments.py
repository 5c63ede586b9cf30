"""Replications and comparisons."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore.experiments import Comparison, Replications
from stochcore.experiments._results import are_outcomes, only
from stochcore.plot._axes import BAND, DRAWABLE, GUIDE, prepared, require
from stochcore.stats import Tally, proportion

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIRST_SIZE = 10
_POINTS = 200


def convergence(
    samples: Replications | ArrayLike,
    measure: str | None = None,
    *,
    level: float = 0.95,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the running mean of independent samples, with its interval at each size.

    The interval is Student's, or the exact binomial one if every value is 0 or 1.

    Parameters
    ----------
    samples : Replications or array_like
        Independent values, in the order they were drawn.
    measure : str, optional
        Needed if the replications have several.
    level : float
        The confidence level of each interval. The band as a whole holds less often.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    """
    if isinstance(samples, Replications):
        measure = only(measure, samples)
        samples = samples.samples[measure]
    values = _checks.vector("samples", samples, DRAWABLE, min_size=2)
    first = _FIRST_SIZE if values.size > 2 * _FIRST_SIZE else 2
    sizes = np.unique(np.geomspace(first, values.size, _POINTS).round().astype(int))
    tally, estimates, is_binomial = Tally(), [], are_outcomes(values)
    for part in np.split(values, sizes[:-1]):
        tally.add(part)
        if is_binomial:
            estimates.append(proportion(round(tally.mean * tally.count), tally.count, level=level))
        else:
            estimates.append(tally.estimate(level=level))
    ax = prepared(ax, x="replications", y=f"running mean of {measure or 'the samples'}")
    (line,) = ax.semilogx(sizes, [estimate.value for estimate in estimates])
    low, high = np.transpose([(estimate.low, estimate.high) for estimate in estimates])
    ax.fill_between(sizes, low, high, color=line.get_color(), **BAND)
    return ax


def comparison(
    result: Comparison,
    measure: str | None = None,
    *,
    differences: bool = False,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each compared model's mean with its interval, or the paired differences.

    Models whose own intervals overlap may still differ: the differences decide.

    Parameters
    ----------
    result : Comparison
        From `stochcore.compare`.
    measure : str, optional
        Needed if several were compared.
    differences : bool
        Draw the differences, beside a line at zero.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    """
    require("result", result, Comparison, "stochcore.compare")
    measure = only(measure, result.measures)
    if _checks.flag("differences", differences):
        estimates = {f"{a} minus {b}": result.difference(a, b, measure) for a, b in result.pairs}
    else:
        estimates = {str(name): result[name][measure] for name in result}
    ax = prepared(ax, x=f"difference in {measure}" if differences else measure, y="")
    value, low, high = np.transpose([(e.value, e.low, e.high) for e in estimates.values()])
    rows = np.arange(len(estimates))
    ax.errorbar(value, rows, xerr=np.array([value - low, high - value]), fmt="o", capsize=4)
    ax.set_yticks(rows, list(estimates))
    ax.set_ylim(len(estimates) - 0.5, -0.5)
    if differences:
        ax.axvline(0, **GUIDE)
    return ax
