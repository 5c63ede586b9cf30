"""Rare events of sums and walks, under the tilt that makes them ordinary."""

import math
from collections.abc import Callable

import numpy as np

from stochcore import _checks, _simd
from stochcore._checks import BOUNDED, SCALE, SIZE, FloatArray
from stochcore.distributions import Constant, Law
from stochcore.distributions._coerce import LawLike, as_duration, as_law
from stochcore.processes import _paths
from stochcore.processes._arguments import source
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike
from stochcore.variance._plan import Plan, tile_size
from stochcore.variance._result import Reading, ReducedEstimate
from stochcore.variance._summary import Runs
from stochcore.variance._tilting import moderate, solve_tilt, tilt_of

_STEPS_PER_INPUT = 256  # a walk holds no steps, so its tiles only bound the time between checks
_LONG_WALK = 1 << 21  # steps
_ONE = Constant(1)


def sum_tail(
    term: LawLike,
    *,
    terms: int,
    threshold: float,
    runs: int,
    level: float = 0.95,
    workers: int | None = None,
    rng: RngLike = None,
) -> ReducedEstimate:
    """Estimate the chance that a sum of `terms` independent draws of `term` exceeds `threshold`.

    The terms are tilted so that the mean of their sum is the threshold.

    Parameters
    ----------
    term : law
        The law of each term.
    terms : int
        Their number.
    threshold : float
        The value that the sum must exceed.
    runs, level, workers, rng
        As in `plain`.

    Returns
    -------
    ReducedEstimate

    Examples
    --------
    >>> tail = sc.variance.sum_tail(sc.Normal(), terms=4, threshold=10, runs=10**4, rng=1)
    >>> f"{tail.value:.0e}"
    '3e-07'
    """
    law, plan = moderate("term", as_law("term", term)), Plan(runs, level, workers, rng)
    terms, threshold = (
        _checks.integer("terms", terms, low=1, high=2**52),
        _checks.real("threshold", threshold, BOUNDED),
    )
    if threshold >= terms * law.support()[1]:
        return certainty(0.0, plan.level)

    def shortfall(t: float) -> tuple[float, float]:
        new = tilt_of(law, t).law
        return new.mean() - threshold / terms, new.var()

    t = 0.0
    if threshold > terms * law.mean():
        aim = f"moves the mean of the term {law!r} to {threshold / terms:g}"
        t = solve_tilt(shortfall, 1 / _size(law), aim)
    new, cumulant = tilt_of(law, t)

    def log_weights(stream: Stream, count: int) -> FloatArray:
        _, sums = walk(stream, count, new, _ONE, 0, math.inf, terms)
        return np.where(sums > threshold, t * (threshold - sums), -math.inf)

    return rare_event(plan, log_weights, terms * cumulant - t * threshold, terms, "tilting")


def siegmund(
    step: LawLike,
    *,
    threshold: float,
    tilt: float | None = None,
    runs: int,
    level: float = 0.95,
    workers: int | None = None,
    rng: RngLike = None,
) -> ReducedEstimate:
    """Estimate the chance that a walk from 0, which drifts down, ever exceeds `threshold`.

    The steps are tilted by the t > 0 with E exp(t step) = 1. Every walk then gets there, and the
    relative error stays bounded however rare the event is.

    Parameters
    ----------
    step : law
        It must have a negative mean, and a light right tail.
    threshold : float
        The height that the walk must exceed.
    tilt : float, optional
        Another t, under which the walk must drift up.
    runs, level, workers, rng
        As in `plain`.

    Returns
    -------
    ReducedEstimate
    """
    law, plan = moderate("step", as_law("step", step)), Plan(runs, level, workers, rng)
    if not law.mean() < 0:
        raise ValueError(f"step must have a negative mean, but {law!r} has {law.mean()}")
    return _ever_exceeds(plan, law, _ONE, 0, threshold, tilt)


def wait_tail(
    *,
    interarrival: LawLike,
    service: LawLike,
    threshold: float,
    runs: int,
    level: float = 0.95,
    workers: int | None = None,
    rng: RngLike = None,
) -> ReducedEstimate:
    """Estimate the chance that the steady-state wait in a G/G/1 queue exceeds `threshold`.

    That wait has the law of the maximum of a walk whose steps are a service less a gap, so this
    is `siegmund`'s method. The service must have a light tail.

    Parameters
    ----------
    interarrival, service : law
        The times between arrivals and in service. The load must be below 1.
    threshold : float
        The wait that must be exceeded.
    runs, level, workers, rng
        As in `plain`.

    Returns
    -------
    ReducedEstimate

    Examples
    --------
    >>> laws = {"interarrival": sc.Exponential(mean=2), "service": sc.Exponential(mean=1)}
    >>> f"{sc.variance.wait_tail(**laws, threshold=40, runs=10**4, rng=1).value:.0e}"
    '1e-09'
    """
    gaps = moderate("interarrival", as_duration("interarrival", interarrival))
    work = moderate("service", as_duration("service", service))
    if not work.mean() < gaps.mean():
        raise ValueError(
            f"the load must be below 1, got a mean service of {work.mean()} and a mean "
            f"interarrival of {gaps.mean()}"
        )
    return _ever_exceeds(Plan(runs, level, workers, rng), work, gaps, 1, threshold, None)


def adjustment_coefficient(rise: Law, gap: Law, fall_rate: float, name: str) -> float:
    """The t > 0 with E exp(t step) = 1, for a step of `rise` - `fall_rate` `gap`."""

    def secant(t: float) -> tuple[float, float]:
        up, down = tilt_of(rise, t), tilt_of(gap, -fall_rate * t)
        chord = (up.cumulant + down.cumulant) / t
        return chord, (up.law.mean() - fall_rate * down.law.mean() - chord) / t

    return solve_tilt(secant, 0.5 / _size(rise), f"reverses the drift of a walk on {name}={rise!r}")


def walk(
    stream: Stream, count: int, rise: Law, gap: Law, fall_rate: float, high: float, horizon: float
) -> tuple[FloatArray, FloatArray]:
    """When and where walks from 0 first exceed `high`, or stop short of the horizon."""
    run = stream.spawn(1)[0]
    return _paths.first_passage(
        source(rise, run, "rises"),
        source(gap, run, "gaps"),
        count,
        start=0,
        fall_rate=fall_rate,
        low=-math.inf,
        high=math.nextafter(high, math.inf),
        horizon=horizon,
    )


def walks_at_once(plan: Plan, steps: float) -> int:
    """The tile for walks of about this many steps."""
    if steps > _LONG_WALK:
        plan.use_one_thread()
    return tile_size(1 + steps / _STEPS_PER_INPUT, least=1)


def rare_event(
    plan: Plan,
    log_weights: Callable[[Stream, int], FloatArray],
    log_bound: float,
    steps: float,
    method: str,
    cause: str = "threshold",
) -> ReducedEstimate:
    """Estimate a chance from log likelihood ratios less `log_bound`, -inf for a run that missed.

    Leaving the bound out keeps their squares from underflowing.
    """
    bound = checked_bound(log_bound, cause)

    def sample(stream: Stream, runs: range) -> Runs:
        values = _simd.exp(log_weights(stream, len(runs)))
        return Runs(values, excess=values * (1 / bound - values))

    summary = plan.summarise(sample, plan.n, walks_at_once(plan, steps), watch_tail=True)
    # On a lattice every run can have the same weight, and then only its rounding is in doubt.
    roundings = 1 + steps + abs(log_bound)
    return Reading(
        method=method, level=plan.level, scale=bound, roundings=roundings, source=cause
    ).of_strata(summary)


def checked_bound(log_bound: float, cause: str) -> float:
    if not log_bound >= -660:
        raise ValueError(
            f"at this {cause} the chance is below exp({log_bound:.4g}), too small to estimate in "
            "floats"
        )
    return _simd.exp(log_bound)


def certainty(chance: float, level: float) -> ReducedEstimate:
    """A value that takes no simulation."""
    return ReducedEstimate.from_stderr(
        chance, stderr=0, n=0, method="exact", level=level, df=math.inf, variance_reduction=math.inf
    )


def _size(law: Law) -> float:
    """A length on the scale of the law's values, even if its variance is 0 or infinite."""
    return float(law.std() if 0 < law.std() < math.inf else abs(law.ppf(0.9))) or 1.0


def _ever_exceeds(
    plan: Plan, rise: Law, gap: Law, fall_rate: float, threshold: float, tilt: float | None
) -> ReducedEstimate:
    threshold = _checks.real("threshold", threshold, SIZE)
    if rise.support()[1] <= fall_rate * gap.support()[0]:
        return certainty(0.0, plan.level)
    if tilt is None:
        t = adjustment_coefficient(rise, gap, fall_rate, "service" if fall_rate else "step")
    else:
        t = _checks.real("tilt", tilt, SCALE)
    up, down = tilt_of(rise, t), tilt_of(gap, -fall_rate * t)
    if not (drift := up.law.mean() - fall_rate * down.law.mean()) > 0:
        raise ValueError(
            f"tilt must make the walk drift up, but {t} leaves a mean step of {drift:g}"
        )
    # Only `siegmund` takes a tilt, and there the time of a walk is its number of steps.
    growth = 0.0 if tilt is None else up.cumulant

    def log_weights(stream: Stream, count: int) -> FloatArray:
        times, ends = walk(stream, count, up.law, down.law, fall_rate, threshold, math.inf)
        return t * (threshold - ends) + growth * (times - steps)

    steps = (threshold + _size(up.law)) / drift
    if (log_bound := growth * steps - t * threshold) > 300:
        raise ValueError(f"tilt is too strong: {t} gives weights of about exp({log_bound:.4g})")
    return rare_event(plan, log_weights, log_bound, steps, "siegmund")
