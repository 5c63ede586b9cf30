"""Measures of a portfolio's loss, each with an interval."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from stochcore import _checks, _table, stats
from stochcore._checks import FloatArray
from stochcore._pickling import ByPublicName
from stochcore.risk._portfolios import Portfolio
from stochcore.stats import Estimate
from stochcore.stats._estimate import checked_level, require
from stochcore.streams._rng import RngLike
from stochcore.variance._result import require_events, standard_deviation

_FEWEST_IN_TAIL, _FEWEST_LOSSES = 50, 20
_MEASURES = [
    "expected_loss",
    "unexpected_loss",
    "value_at_risk",
    "tail_expectation",
    "economic_capital",
]


@dataclass(frozen=True, eq=False, repr=False)
class CreditRisk(ByPublicName, _table.Tabular):
    """The law of a portfolio's loss.

    Attributes
    ----------
    expected_loss, unexpected_loss : Estimate
        The mean and the standard deviation.
    value_at_risk : Estimate
        The least loss that is not exceeded with probability `quantile`.
    tail_expectation : Estimate
        The mean of the losses at or above the value at risk.
    economic_capital : Estimate
        The value at risk less the portfolio's exact expected loss.
    quantile : float
        The probability at which the value at risk was taken.
    losses : ndarray
        The loss in each run.
    """

    expected_loss: Estimate
    unexpected_loss: Estimate
    value_at_risk: Estimate
    tail_expectation: Estimate
    economic_capital: Estimate
    quantile: float
    losses: FloatArray = field(repr=False)

    def _table(self) -> tuple[str, _table.Rows]:
        caption = (
            f"{len(self.losses):,} runs, quantile {self.quantile:g}, "
            f"{100 * self.expected_loss.level:g}% confidence"
        )
        rows = [[name, _table.cell(getattr(self, name))] for name in _MEASURES]
        return caption, [["measure", "estimate"], *rows]


def credit_risk(
    portfolio: Portfolio,
    *,
    quantile: float = 0.99,
    runs: int = 100_000,
    level: float = 0.95,
    rng: RngLike = None,
) -> CreditRisk:
    """Estimate the expected loss, value at risk, tail expectation and economic capital.

    Parameters
    ----------
    portfolio : OneFactor or BernoulliMixture
        The obligors.
    quantile : float
        The probability at which the value at risk is taken.
    runs : int
        Enough for 50 of them to lie beyond the quantile.
    level : float
        The confidence level of the intervals.
    rng : int, Stream or None
        The source of randomness.

    Returns
    -------
    CreditRisk

    Examples
    --------
    >>> loans = sc.risk.OneFactor(obligors=100, default_probability=0.25, correlation=0.2)
    >>> round(sc.risk.credit_risk(loans, quantile=0.95, rng=1).value_at_risk.value, -1)
    50.0
    """
    if not isinstance(portfolio, Portfolio):
        raise TypeError(f"portfolio must be a OneFactor or a BernoulliMixture, got {portfolio!r}")
    quantile, level = _checks.real("quantile", quantile, _checks.OPEN_UNIT), checked_level(level)
    needed = round(_FEWEST_IN_TAIL / (1 - quantile))
    require(_checks.integer("runs", runs), needed, "runs for this quantile")
    losses, expected = portfolio.sample(runs, rng=rng), portfolio.expected_loss()
    if expected:
        require_events(int(np.count_nonzero(losses)), _FEWEST_LOSSES, len(losses), "had a loss")
    at_risk = stats.quantile(losses, quantile, level=level)
    capital = {end: getattr(at_risk, end) - expected for end in ("value", "low", "high")}
    return CreditRisk(
        expected_loss=stats.mean(losses, level=level),
        unexpected_loss=standard_deviation(losses, level),
        value_at_risk=at_risk,
        tail_expectation=_tail_expectation(losses, at_risk),
        economic_capital=replace(at_risk, **capital),
        quantile=quantile,
        losses=losses,
    )


def _tail_expectation(losses: FloatArray, at_risk: Estimate) -> Estimate:
    # Equal losses that were summed in different orders can differ in their last bits.
    slack = 1e-12 * at_risk.high
    upper = losses[losses >= at_risk.low - slack]

    def mean_from(threshold: float) -> Estimate:
        return stats.mean(upper[upper >= threshold - slack], level=at_risk.level)

    tail = mean_from(at_risk.value)
    doubtful = np.sort(upper[upper <= at_risk.high + slack])
    if 2 * np.count_nonzero(np.diff(doubtful) > slack) < len(doubtful):
        # On a lattice the answer jumps with the value at risk, so allow for any that it may be.
        low, high = (
            min(mean_from(at_risk.low).low, tail.low),
            max(mean_from(at_risk.high).high, tail.high),
        )
        stderr = tail.stderr * (high - low) / (tail.high - tail.low) if tail.stderr else 0.0
        return replace(tail, low=low, high=high, stderr=stderr, n=len(losses), method="tail mean")
    # Otherwise the doubt about the threshold adds a term to the variance of the mean beyond it.
    threshold = (1 - tail.n / len(losses)) * (tail.value - at_risk.value) ** 2 / tail.n
    return Estimate.from_stderr(
        tail.value,
        stderr=math.sqrt(tail.stderr**2 + threshold),
        n=len(losses),
        method="tail mean",
        level=at_risk.level,
        df=tail.n - 1,
    )
