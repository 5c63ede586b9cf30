"""Importance sampling: draw from other laws, and weight by the likelihood ratio."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _simd
from stochcore._checks import FloatArray, each
from stochcore.distributions import Constant, Law
from stochcore.distributions._computed import chance_between, log_density
from stochcore.processes._arguments import UNIFORM
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike
from stochcore.variance import _designs
from stochcore.variance._inputs import Function, Inputs, InputsLike, Response
from stochcore.variance._plan import Plan
from stochcore.variance._result import Reading, ReducedEstimate
from stochcore.variance._summary import Runs
from stochcore.variance._tilting import moderate, tilt_of

LogRatio = Callable[[FloatArray], Any]

_LARGEST_LOG_WEIGHT = 90  # an honest weight has a mean of 1


def importance(
    f: Function,
    inputs: InputsLike = UNIFORM,
    *,
    proposal: InputsLike | None = None,
    tilt: ArrayLike | None = None,
    runs: int,
    level: float = 0.95,
    workers: int | None = None,
    rng: RngLike = None,
) -> ReducedEstimate:
    """Estimate E f(X) from points that are drawn where `f` matters most.

    Parameters
    ----------
    f, inputs, runs, level, workers, rng
        As in `plain`. `f` sees only points that the inputs could have given.
    proposal : law or sequence of laws
        The law to draw each input from. It must reach wherever `f` is not 0.
    tilt : float or array_like
        Instead, a t for all inputs or for each: they are drawn from ``tilted(law, t)``.

    Returns
    -------
    ReducedEstimate

    Warns
    -----
    DegenerateWeightsWarning
        If a few points carry the estimate, or its variance looks infinite.

    Examples
    --------
    >>> tail = sc.variance.importance(lambda x: x > 5, sc.Normal(), tilt=5, runs=10**4, rng=1)
    >>> f"{tail.value:.0e}"
    '3e-07'
    """
    laws, plan = Inputs.checked("inputs", inputs), Plan(runs, level, workers, rng)
    response = laws.response(f)
    if (proposal is None) == (tilt is None):
        raise TypeError(f"give either proposal or tilt, got proposal={proposal!r}, tilt={tilt!r}")
    drawn, log_ratio = _proposed(laws, proposal, response) if tilt is None else _tilted(laws, tilt)

    def weighted(points: FloatArray) -> Runs:
        logs = log_ratio(points)
        values, possible = np.zeros(len(logs)), logs > -np.inf
        if possible.any():
            values[possible] = response(points if possible.all() else points[:, possible]).values
        logs = np.where(values != 0, logs, 0)
        if not logs.max() < _LARGEST_LOG_WEIGHT:
            raise ValueError(
                f"{'proposal' if tilt is None else 'tilt'} must be nearer to inputs: a point has "
                f"the weight exp({logs.max():.4g})"
            )
        return Runs.weighted(values, _simd.exp(logs))

    summary = _designs.independent(plan, drawn, weighted, watch_tail=True)
    method = "importance" if tilt is None else "importance, tilted"
    return Reading(method=method, level=plan.level).of_strata(summary)


def _tilted(inputs: Inputs, tilt: ArrayLike) -> tuple[Inputs, LogRatio]:
    slopes = each("tilt", tilt, inputs.size, "input")
    pairs = list(zip(inputs.laws, slopes.tolist(), strict=True))
    found = {(id(law), t): (law, t) for law, t in pairs}
    tilts = {key: tilt_of(moderate("inputs", law), t) for key, (law, t) in found.items()}
    chosen = [tilts[id(law), t] for law, t in pairs]
    total = float(np.sum([tilt.cumulant for tilt in chosen]))
    return Inputs(t.law for t in chosen), lambda x: total - (slopes[:, None] * x).sum(axis=0)


def _proposed(inputs: Inputs, proposal: object, response: Response) -> tuple[Inputs, LogRatio]:
    drawn = Inputs.checked("proposal", proposal)
    drawn = Inputs(drawn.laws * inputs.size) if drawn.is_scalar else drawn
    if drawn.size != inputs.size:
        raise ValueError(
            f"proposal must be one law, or one for each input ({inputs.size}); got {drawn.size}"
        )
    pairs = enumerate(zip(inputs.laws, drawn.laws, strict=True))
    changed = {k: _log_ratio_of(target, other) for k, (target, other) in pairs if target != other}

    def log_ratio(points: FloatArray) -> FloatArray:
        logs = np.zeros(points.shape[1])
        with np.errstate(invalid="ignore"):
            for k, of_input in changed.items():
                logs += of_input(points[k])
        return logs

    # A proposal may leave out where f is 0. A fixed trial looks for anything else it leaves out.
    trial = inputs.draw(Stream(0), min(inputs.tile, 1024))
    missed = trial[:, log_ratio(trial) == np.inf]
    if missed.size and (values := response(missed).values).any():
        point = missed[:, np.flatnonzero(values)[0]].squeeze()
        raise ValueError(f"proposal must reach wherever f is not 0, but it cannot give {point}")
    return drawn, log_ratio


def _log_ratio_of(target: Law, other: Law) -> LogRatio:
    """The log weight of one input, which should follow `target` but is drawn from `other`."""
    if isinstance(target, Constant) or isinstance(other, Constant):
        raise ValueError(
            f"a constant in inputs or proposal must be in both, got {target!r} and {other!r}"
        )
    if target.discrete != other.discrete:
        raise ValueError(
            f"an input and its proposal must both be discrete or neither, got {target!r} and "
            f"{other!r}"
        )
    # Many draws round to an end at which the density is infinite. Those near it share one weight.
    poles = []
    for end in target.support():
        if log_density(target, np.array([end]))[0] == math.inf:
            reach = max(1024 * math.ulp(end), 1e-290)
            chances = [chance_between(law, end - reach, end + reach) for law in (target, other)]
            poles.append((end, reach, _simd.log(np.array(chances))))

    def log_ratio(x: FloatArray) -> FloatArray:
        logs = log_density(target, x) - log_density(other, x)
        for end, reach, log_chances in poles:
            logs[np.abs(x - end) <= reach] = log_chances[0] - log_chances[1]
        return logs

    return log_ratio
