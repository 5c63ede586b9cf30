"""The law of a portfolio's loss."""

from typing import TYPE_CHECKING

import numpy as np

from stochcore import _table
from stochcore.plot._axes import BAND, prepared, require
from stochcore.plot._bars import bar_edges
from stochcore.risk import CreditRisk

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def losses(result: CreditRisk, *, bins: int = 80, ax: "Axes | None" = None) -> "Axes":
    """Draw the histogram of the losses, and mark each measure of risk with its interval.

    Parameters
    ----------
    result : CreditRisk
        From `risk.credit_risk`. The largest twentieth of its tail is beyond the right edge.
    bins : int
        The most bars to draw.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    """
    require("result", result, CreditRisk, "risk.credit_risk")
    end = max(
        np.quantile(result.losses, 1 - (1 - result.quantile) / 20), result.tail_expectation.high
    )
    edges = bar_edges(result.losses[result.losses <= end], bins)
    density = np.histogram(result.losses, edges)[0] / (len(result.losses) * np.diff(edges))
    ax = prepared(ax, x="loss", y="density")
    ax.stairs(density, edges, fill=True, color="0.75")
    marks = {
        "expected loss": result.expected_loss,
        f"value at risk, {100 * result.quantile:g}%": result.value_at_risk,
        "tail expectation": result.tail_expectation,
    }
    for k, (name, estimate) in enumerate(marks.items()):
        ax.axvline(estimate.value, color=f"C{k}", label=f"{name}: {_table.cell(estimate)}")
        ax.axvspan(estimate.low, estimate.high, color=f"C{k}", **BAND)
    ax.legend(loc="upper right", framealpha=1)
    return ax
