"""Replicating in stages until the intervals are as narrow as asked.

Each stage's size depends on the results before it and on nothing else, so the workers cannot
change where it stops.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from stochcore import _checks
from stochcore._checks import FloatArray
from stochcore.experiments._results import varies
from stochcore.stats import Estimate, InsufficientData
from stochcore.stats._estimate import critical_value

Result = TypeVar("Result")

_FIRST_STAGE = 100
# A sample that has missed the long tail looks precise and is wrong. Cochran asks for 25 times the
# squared skewness; the skewness of just such a sample is too low as well, hence the margin.
_RUNS_PER_SQUARED_SKEWNESS = 150
_MOST_RUNS_FOR_SHAPE = 100_000  # under a heavy tail, the skewness of a sample grows with its size
RUNS_TO_TRUST_A_CONSTANT = 10_000
_LEAST_GROWTH, _MOST_GROWTH = 1.1, 4.0
_HOPELESS = 10  # give up early on a need that is this many times the budget


class OutOfBudget(InsufficientData):
    """The precision cannot be reached within `max_runs`.

    Attributes
    ----------
    replications : Replications or Comparison
        The work done so far.
    """

    __module__ = "stochcore.experiments"  # as tracebacks and pickles name it

    replications: Any


class Evidence(NamedTuple):
    """An estimate that must become precise, and the values whose mean it is."""

    estimate: Estimate
    values: FloatArray
    binomial: bool  # whether its interval is exact, however skewed the values are


@dataclass(frozen=True)
class Precision:
    """A goal for the half-width, and a budget. Meeting either error is enough; 0 asks nothing."""

    rel_error: float
    abs_error: float
    max_runs: int

    def runs_for(self, estimate: Estimate, size: float) -> float:
        """Return the runs that would meet the goal, if the mean's magnitude were `size`."""
        # Dividing by 1 + rel_error makes the error relative to the true mean, not the estimate.
        goal = max(self.abs_error, size * (self.rel_error / (1 + self.rel_error)))
        ratio = estimate.half_width / goal if goal else math.inf
        return estimate.n * ratio * ratio


def checked_length(
    runs: int | None, rel_error: float | None, abs_error: float | None, max_runs: int
) -> tuple[int, Precision | None]:
    """Return the runs of the first stage, and the precision if one was asked for."""
    errors = checked_error("rel_error", rel_error), checked_error("abs_error", abs_error)
    if runs is None and not any(errors):
        raise TypeError("give runs, rel_error or abs_error")
    runs = _checks.integer("runs", _FIRST_STAGE if runs is None else runs, low=2)
    if not any(errors):
        return runs, None
    return runs, Precision(*errors, _checks.integer("max_runs", max_runs, low=runs))


def checked_error(name: str, error: float | None) -> float:
    """Return a goal for the half-width; 0 if none was asked for."""
    return 0.0 if error is None else _checks.real(name, error, _checks.POSITIVE)


def run_until_precise(
    result: Result,
    runs: int,
    precision: Precision,
    *,
    extended: Callable[[Result, range], Result],
    evidence: Callable[[Result], dict[str, Evidence]],
    named: bool,
) -> Result:
    """Extend a `result` of `runs` replications until all its `evidence` meets `precision`.

    The evidence is keyed by the words for it in a message. `named` says that the user chose it.
    """
    while watched := evidence(result):
        if not named and runs >= RUNS_TO_TRUST_A_CONSTANT:
            # A constant zero can meet no relative error, and must not hold up the rest.
            watched = {name: one for name, one in watched.items() if varies(one.values)} or watched
        needs = {name: _runs_needed(one, precision) for name, one in watched.items()}
        slowest = max(needs, key=needs.__getitem__)
        if needs[slowest] <= runs:
            break
        if runs >= precision.max_runs or _is_hopeless(watched[slowest], precision):
            refusal = _refusal(slowest, watched[slowest], needs[slowest], precision.max_runs)
            refusal.replications = result
            raise refusal
        growth = min(max(needs[slowest] / runs, _LEAST_GROWTH), _MOST_GROWTH)
        stage = range(runs, min(math.ceil(runs * growth), precision.max_runs))
        result, runs = extended(result, stage), stage.stop
    return result


def _runs_needed(evidence: Evidence, precision: Precision) -> float:
    for_width = precision.runs_for(evidence.estimate, abs(evidence.estimate.value))
    if not varies(evidence.values):
        return max(for_width, RUNS_TO_TRUST_A_CONSTANT)
    return max(for_width, _runs_for_shape(evidence))


def _runs_for_shape(evidence: Evidence) -> float:
    if evidence.binomial:
        return 0
    deviations = evidence.values - evidence.estimate.value
    deviations /= np.abs(deviations).max()  # so that their powers cannot overflow
    squares = deviations * deviations
    second, third = float(squares.mean()), float((squares * deviations).mean())
    squared_skewness = third * third / (second * second * second)
    return min(_RUNS_PER_SQUARED_SKEWNESS * squared_skewness, _MOST_RUNS_FOR_SHAPE)


def _is_hopeless(evidence: Evidence, precision: Precision) -> bool:
    estimate, values, _ = evidence
    if varies(values):
        largest_mean = abs(estimate.value) + 2 * estimate.half_width
        return (
            values.size >= max(_FIRST_STAGE, _runs_for_shape(evidence))
            and precision.runs_for(estimate, largest_mean) > _HOPELESS * precision.max_runs
        )
    if estimate.value or precision.abs_error or values.size < RUNS_TO_TRUST_A_CONSTANT:
        return False
    # Only zeros so far. If other values come with chance p, a relative error r takes at least
    # (z / r)^2 / p runs, and p is below the binomial bound.
    likeliest = -math.log((1 - estimate.level) / 2) / values.size
    reach = critical_value(estimate.level) / precision.rel_error
    return reach * reach / likeliest > precision.max_runs


def _refusal(name: str, evidence: Evidence, needed: float, max_runs: int) -> OutOfBudget:
    estimate, values, _ = evidence
    count = math.ceil(needed) if needed < math.inf else None
    if not varies(values):
        advice = "It has never varied, which a rare event would also explain."
        advice += "" if count else " A zero can meet only an abs_error."
    elif needed == _runs_for_shape(evidence):
        advice = f"It is too skewed for that interval to be trusted on fewer than about {count:,}."
    elif count is None or 0 in estimate:
        advice = "Its mean may be zero, which only an abs_error can meet."
    else:
        advice = f"About {count:,} are needed."
    return OutOfBudget(
        f"{name} cannot reach the precision within max_runs={max_runs:,}: after "
        f"{values.size:,} replications it is {estimate}. {advice}",
        count,
    )
