"""Ruin: the first time that capital plus premiums falls below the claims paid."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks, _simd, processes, stats
from stochcore._checks import SIZE, FloatArray
from stochcore._pickling import ByPublicName
from stochcore.distributions._coerce import LawLike
from stochcore.risk._geometric_sum import geometric_sum
from stochcore.risk._insurer import Insurer, Runner
from stochcore.stats import Estimate
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike
from stochcore.variance._plan import Plan
from stochcore.variance._rare import certainty, checked_bound, rare_event, walks_at_once
from stochcore.variance._result import Reading, ReducedEstimate, require_events
from stochcore.variance._summary import Runs, Summary
from stochcore.variance._tilting import NoTilt

_FEWEST_RUINS = 30


@dataclass(frozen=True, eq=False)
class Ruin(ByPublicName):
    """How likely ruin is, when it comes, and how deep it is.

    Attributes
    ----------
    probability : Estimate
    mean_time, mean_deficit : Estimate
        Given that ruin comes by `until`.
    times, deficits, weights : ndarray
        Of the runs that ended in ruin. With these weights, which sum to 1, they have the law of
        the time and the deficit given ruin.
    """

    probability: Estimate
    mean_time: Estimate
    mean_deficit: Estimate
    times: FloatArray = field(repr=False)
    deficits: FloatArray = field(repr=False)
    weights: FloatArray = field(repr=False)

    def __str__(self) -> str:
        return (
            f"probability   {self.probability}\nmean time     {self.mean_time}\n"
            f"mean deficit  {self.mean_deficit}"
        )


def ruin_probability(
    *,
    capital: float,
    premium_rate: float,
    claim_rate: float,
    claims: LawLike,
    until: float = math.inf,
    runs: int = 100_000,
    method: Literal["auto", "plain", "tilting", "geometric_sum"] = "auto",
    level: float = 0.95,
    workers: int | None = None,
    rng: RngLike = None,
) -> ReducedEstimate:
    """Estimate the chance of ruin in the Cramer-Lundberg model.

    Parameters
    ----------
    capital, premium_rate : float
        The surplus at time 0, and the income in a unit of time.
    claim_rate : float
        The rate of the Poisson process of claims.
    claims : law
        The size of a claim.
    until : float
        The time by which ruin must come.
    runs : int
        The number of independent runs.
    method : {"auto", "plain", "tilting", "geometric_sum"}
        "tilting" needs claims with a light tail, "plain" a finite `until` and "geometric_sum" an
        infinite one. "auto" tilts if it can.
    level : float
        The confidence level.
    workers : int, optional
        The number of threads, or -1 for every core. The result does not depend on it.
    rng : int, Stream or None
        The source of randomness.

    Returns
    -------
    ReducedEstimate

    Examples
    --------
    >>> book = {"premium_rate": 1.5, "claim_rate": 1, "claims": sc.Exponential(mean=1)}
    >>> round(sc.risk.ruin_probability(capital=10, **book, runs=10**4, rng=1).value, 3)
    0.024
    """
    insurer = Insurer(capital, premium_rate, claim_rate, claims, until)
    plan = Plan(runs, level, workers, rng)
    _checks.option("method", method, ["auto", "plain", "tilting", "geometric_sum"])
    is_endless = insurer.until == math.inf
    if method == ("plain" if is_endless else "geometric_sum"):
        wanted = "a finite" if is_endless else "an infinite"
        raise ValueError(f"method={method!r} needs {wanted} until, got {until}")
    if is_endless and insurer.load >= 1:
        return certainty(1.0, plan.level)

    runner = _runner(insurer, method)
    if runner.t:
        return rare_event(
            plan,
            lambda *block: runner.run(*block)[2],
            runner.log_bound,
            runner.steps,
            "tilting",
            "capital",
        )
    if is_endless:
        return geometric_sum(insurer, plan) if capital else certainty(insurer.load, plan.level)

    def sample(stream: Stream, block: range) -> Runs:
        return Runs(runner.run(stream, len(block))[2] == 0)

    summary = plan.summarise(sample, plan.n, walks_at_once(plan, runner.steps))
    return Reading(method="plain", level=plan.level).of_plain_runs(summary)


def ruin(
    *,
    capital: float,
    premium_rate: float,
    claim_rate: float,
    claims: LawLike,
    until: float = math.inf,
    runs: int = 100_000,
    method: Literal["auto", "plain", "tilting"] = "auto",
    level: float = 0.95,
    rng: RngLike = None,
) -> Ruin:
    """Simulate the time of ruin and the deficit that it leaves.

    Parameters
    ----------
    capital, premium_rate, claim_rate, claims
        As in `ruin_probability`.
    until : float
        The time by which ruin must come. Claims with a heavy tail need a finite one.
    runs : int
        The number of independent runs.
    method : {"auto", "plain", "tilting"}
        As in `ruin_probability`.
    level : float
        The confidence level.
    rng : int, Stream or None
        The source of randomness.

    Returns
    -------
    Ruin

    Examples
    --------
    >>> book = {"premium_rate": 1.5, "claim_rate": 1, "claims": sc.Exponential(mean=1)}
    >>> round(sc.risk.ruin(capital=10, **book, runs=10**4, rng=1).mean_deficit.value, 1)
    1.0
    """
    insurer = Insurer(capital, premium_rate, claim_rate, claims, until)
    plan = Plan(runs, level, None, rng)
    runner = _runner(insurer, _checks.option("method", method, ["auto", "plain", "tilting"]))
    if insurer.until == math.inf and not runner.drift > 0:
        raise ValueError("runs that are not tilted may never end: until must be finite")
    bound = checked_bound(runner.log_bound, "capital")
    _checks.room("runs", runs, 64 * plan.n)
    times, deficits, logs = runner.run(plan.stream, plan.n)
    _checks.array("the deficit that claims leave", np.maximum(deficits, 0), SIZE)
    ruined, weights = logs > -math.inf, _simd.exp(logs)
    require_events(int(ruined.sum()), _FEWEST_RUINS, plan.n, "ended in ruin")

    def given_ruin(x: FloatArray) -> Estimate:
        return stats.ratio(numerators=weights * x, denominators=weights, level=plan.level)

    if runner.t:
        summary = Summary.of(Runs(weights, excess=weights * (1 / bound - weights)), watch_tail=True)
        reading = Reading(method="tilting", level=plan.level, scale=bound, source="capital")
        probability = reading.of_strata(summary)
    elif insurer.until == math.inf:
        probability = certainty(1.0, plan.level)
    else:
        reading = Reading(method="plain", level=plan.level)
        probability = reading.of_plain_runs(Summary.of(Runs(ruined)))
    return Ruin(
        probability,
        given_ruin(times),
        given_ruin(deficits),
        times[ruined],
        deficits[ruined],
        weights[ruined] / weights.sum(),
    )


def lundberg_exponent(*, premium_rate: float, claim_rate: float, claims: LawLike) -> float:
    """The R > 0 with claim_rate (E exp(R claim) - 1) = premium_rate R.

    The chance of ruin is at most exp(-R capital).

    Parameters
    ----------
    premium_rate, claim_rate, claims
        As in `ruin_probability`.

    Raises
    ------
    ValueError
        If the claims have a heavy tail, or the premiums do not cover them.

    Examples
    --------
    >>> claims = sc.Exponential(mean=1)
    >>> round(sc.risk.lundberg_exponent(premium_rate=2, claim_rate=1, claims=claims), 6)
    0.5
    """
    return Insurer(0, premium_rate, claim_rate, claims).exponent()


def surplus(
    times: ArrayLike,
    *,
    capital: float,
    premium_rate: float,
    claim_rate: float,
    claims: LawLike,
    paths: int = 1,
    rng: RngLike = None,
) -> FloatArray:
    """Simulate capital plus premiums less claims, shaped (paths, len(times)).

    Paths go on after ruin, and one can dip below 0 between two of the times.

    Parameters
    ----------
    times : array_like
        Sorted times, from 0 on.
    capital, premium_rate, claim_rate, claims
        As in `ruin_probability`.
    paths : int
        The number of independent paths.
    rng : int, Stream or None
        The source of randomness.
    """
    insurer = Insurer(capital, premium_rate, claim_rate, claims)
    paid = processes.compound_poisson(times, rate=claim_rate, jumps=claims, paths=paths, rng=rng)
    earned = insurer.capital + insurer.premium_rate * _checks.array("times", times)
    return np.subtract(earned, paid, out=paid)


def _runner(insurer: Insurer, method: str) -> Runner:
    """Tilted if the method allows it and a tilt exists."""
    if method in ("auto", "tilting"):
        try:
            return insurer.tilted()
        except NoTilt:
            if method == "tilting":
                raise
    return insurer.under(0.0)
