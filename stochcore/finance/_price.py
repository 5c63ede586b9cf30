"""Prices by simulation."""

from dataclasses import replace
from typing import Literal, get_args

from stochcore import _checks, _simd
from stochcore._checks import FloatArray
from stochcore.finance._blocks import reflect
from stochcore.finance._directions import best_drift, mirrors_onto, principal_axes
from stochcore.finance._formulas import check_one_lognormal_asset
from stochcore.finance._integrand import Integrand, conditional, integrand
from stochcore.finance._models import (
    BlackScholes,
    Model,
    StochasticVolatility,
    check_span,
    discount,
)
from stochcore.finance._options import American, Asian, Basket, Binary, European, Option, Payoff
from stochcore.finance._spread import require_paths
from stochcore.processes._arguments import NORMAL
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike
from stochcore.variance import _designs
from stochcore.variance._inputs import Inputs, Response
from stochcore.variance._plan import Plan
from stochcore.variance._rare import certainty
from stochcore.variance._result import Reading, ReducedEstimate
from stochcore.variance._summary import Runs

Method = Literal[
    "auto", "plain", "antithetic", "control", "importance_stratified", "qmc", "conditional"
]

_PATHS_PER_STRATUM, _MOST_STRATA = 20, 4000
_FEWEST_WORTHLESS = 50
# A twin that seems to need a steeper coefficient is nearly always worthless. Its mean then rests on
# paths too rare to see, and the coefficient would magnify what they leave out.
_STEEPEST_TWIN = 2.0


def price(
    option: Option,
    model: Model,
    *,
    paths: int = 100_000,
    method: Method = "auto",
    level: float = 0.95,
    workers: int | None = None,
    rng: RngLike = None,
) -> ReducedEstimate:
    """Estimate the discounted mean payoff of an option, in constant memory.

    Parameters
    ----------
    option : European, Binary, Asian, Lookback, Basket, American or Payoff
        The contract.
    model : BlackScholes or StochasticVolatility
        How prices move.
    paths : int
        The number of paths. Sobol points may leave up to 4% of them unused.
    method : str
        "plain"; "antithetic"; "control", on the geometric or European version of the option if it
        has one, and otherwise on the asset; "importance_stratified", which drifts paths towards
        the payoff and stratifies along the drift; "qmc", Sobol points on principal components;
        "conditional", on the volatility's path; or "auto", which combines those that suit.
    level : float
        The confidence level.
    workers : int, optional
        The number of threads, or -1 for every core. The result does not depend on it.
    rng : int, Stream or None
        The source of randomness.

    Returns
    -------
    ReducedEstimate
        Its `method` names what was used. For an `American` option it is the value of a rule of
        exercise learnt by least squares, which is slightly below the price.

    Raises
    ------
    InsufficientData
        If the price rests on paths too rare to be among `paths`.

    Examples
    --------
    >>> call = sc.finance.Asian(strike=50, maturity=1, fixings=16)
    >>> model = sc.finance.BlackScholes(spot=50, rate=0.05, sigma=0.3)
    >>> round(sc.finance.price(call, model, paths=4096, rng=1).value, 2)
    4.17
    """
    _checks.option("method", method, get_args(Method))
    _check_fit(option, model, method)
    plan = Plan(paths, level, workers, rng, name="paths")
    is_binary = isinstance(option, Binary)
    scale = discount(model, option.maturity) * getattr(option, "payout", 1)
    reading = Reading(
        method=method, level=plan.level, scale=scale, has_jump=is_binary, source="option"
    )

    used = []
    if (
        method in ("auto", "conditional")
        and isinstance(option, European | Binary)
        and isinstance(model, StochasticVolatility)
    ):
        payoff, used = conditional(option, model), ["conditional"]
        reading = replace(reading, has_jump=False)
    else:
        payoff = integrand(option, model, plan)
    if payoff.has_twin:
        reading = replace(reading, steepest=_STEEPEST_TWIN)

    drifts = method == "importance_stratified"
    if isinstance(model, BlackScholes):
        if method == "auto" and payoff.size <= _designs.SOBOL_DIMENSIONS:
            # A drift is found on paths without noise, which suits payoffs of averages.
            drifts = isinstance(option, European | Binary | Asian | Basket)
        holds_asset = method == "control" and not payoff.has_twin
        require_paths(option, model, plan.n, drifts=drifts, holds_asset=holds_asset)

    if method == "auto":
        estimate = _automatic(plan, payoff, reading, drifts, used)
    else:
        estimate = _METHODS[method](plan, payoff, reading)

    if isinstance(option, American):
        return _or_at_once(estimate, float(option._gain(model.spot, option.strike)))
    return estimate


def _or_at_once(waiting: ReducedEstimate, gain: float) -> ReducedEstimate:
    """The greater of the value of `waiting` and the `gain` from exercise now."""
    if gain > waiting.high:
        return replace(certainty(gain, waiting.level), method="immediate exercise")
    value, low = max(waiting.value, gain), max(waiting.low, gain)
    return replace(waiting, value=value, low=low, method=f"least squares, {waiting.method}")


def _check_fit(option: Option, model: Model, method: str) -> None:
    if not isinstance(option, Option):
        raise TypeError(f"option must be a contract such as European(...), got {option!r}")
    if not isinstance(model, Model):
        raise TypeError(f"model must be BlackScholes or StochasticVolatility, got {model!r}")
    check_span(model, option.maturity)
    if isinstance(option, American):
        check_one_lognormal_asset("an American option", model)
    wanted = len(option.quantities) if isinstance(option, Basket) else 1
    if model.assets != wanted and not isinstance(option, Payoff):
        raise ValueError(
            f"this {type(option).__name__} option is on {wanted} asset(s), but the model has "
            f"{model.assets}" + "; give quantities for each" * isinstance(option, Basket)
        )
    conditions = isinstance(option, European | Binary) and isinstance(model, StochasticVolatility)
    if method == "conditional" and not conditions:
        raise ValueError(
            "method='conditional' is for a European or Binary option under StochasticVolatility, "
            f"got {type(option).__name__} under {type(model).__name__}"
        )


def _normals(payoff: Integrand) -> Inputs:
    return Inputs([NORMAL] * payoff.size)


def _plain(plan: Plan, payoff: Integrand, reading: Reading) -> ReducedEstimate:
    if payoff.direct is not None:
        return reading.of_plain_runs(
            plan.summarise(payoff.direct, plan.n, 16 * _normals(payoff).tile)
        )
    return reading.of_plain_runs(_designs.independent(plan, _normals(payoff), payoff.plain))


def _antithetic(plan: Plan, payoff: Integrand, reading: Reading) -> ReducedEstimate:
    inputs = _normals(payoff)

    def pair(stream: Stream, count: int) -> list[FloatArray]:
        normals = inputs.draw(stream, count)
        return [normals, -normals]

    return _designs.paired(plan, pair, inputs.tile, payoff.plain, reading)


def _controlled(plan: Plan, payoff: Integrand, reading: Reading) -> ReducedEstimate:
    summary = _designs.independent(plan, _normals(payoff), payoff.controlled)
    # Deep in the money a payoff can equal the asset less the strike on every path seen. The control
    # would then hide the paths on which it does not, and the interval would have no width.
    (own, shared), (_, control) = summary.squares[..., 0]
    is_linear = shared * shared > 0.999 * own * control
    if not payoff.has_twin and is_linear and summary.n - summary.nonzero < _FEWEST_WORTHLESS:
        alone = replace(summary, mean=summary.mean[:1], squares=summary.squares[:1, :1])
        return replace(reading, method="plain").of_strata(alone)
    return replace(reading, control_means=[payoff.control_mean]).of_strata(summary)


def _importance_stratified(plan: Plan, payoff: Integrand, reading: Reading) -> ReducedEstimate:
    axes = principal_axes(payoff.steps, payoff.loadings)
    drift = best_drift(lambda normals: payoff.plain(normals).values, axes)
    if drift.any():
        axes[0] = drift
    # What the drift's strata leave is mostly along the second component, so it gets a few too.
    cells = min(max(plan.n // _PATHS_PER_STRATUM, 1), _MOST_STRATA)
    across = min(cells // 120, 10) if payoff.size > 1 else 0
    grid = [cells // across, across] if across > 2 else [cells]
    response = _turned(payoff.plain, axes[: len(grid)], drift)
    return reading.of_strata(_designs.in_strata(plan, _normals(payoff), response, grid, plan.n))


def _qmc(plan: Plan, payoff: Integrand, reading: Reading) -> ReducedEstimate:
    response = _turned(payoff.plain, principal_axes(payoff.steps, payoff.loadings))
    return _designs.on_sobol_points(plan, _normals(payoff), response, reading)


def _automatic(
    plan: Plan, payoff: Integrand, reading: Reading, drifts: bool, used: list[str]
) -> ReducedEstimate:
    if payoff.size > _designs.SOBOL_DIMENSIONS:
        return _plain(plan, payoff, replace(reading, method=" + ".join(used or ["plain"])))
    axes, response, drift = principal_axes(payoff.steps, payoff.loadings), payoff.plain, None
    used = [*used, "Sobol points" + " on principal components" * (payoff.size > 1)]
    if payoff.has_twin:
        response, reading = payoff.controlled, replace(reading, control_means=[payoff.control_mean])
        used.append(f"{payoff.control} control")
    if drifts:
        drift = best_drift(lambda normals: payoff.plain(normals).values, axes)
        used += ["drift"] * bool(drift.any())
    reading = replace(reading, method=" + ".join(used))
    return _designs.on_sobol_points(plan, _normals(payoff), _turned(response, axes, drift), reading)


def _turned(response: Response, axes: FloatArray, drift: FloatArray | None = None) -> Response:
    """The response to normals whose first coordinates lie along `axes`, moved by `drift`."""
    mirrors = mirrors_onto(axes)

    def turned(normals: FloatArray) -> Runs:
        reflect(normals, mirrors)
        if drift is None or not drift.any():
            return response(normals)
        weights = _simd.exp(-(drift[:, None] * normals).sum(axis=0) - (drift * drift).sum() / 2)
        normals += drift[:, None]
        runs = response(normals)
        return Runs.weighted(runs.values, weights, runs.controls)

    return turned


_METHODS = {
    "plain": _plain,
    "conditional": _plain,
    "antithetic": _antithetic,
    "control": _controlled,
    "importance_stratified": _importance_stratified,
    "qmc": _qmc,
}
