"""An option under a model, as a function of independent normals, with a control for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stochcore import _simd
from stochcore._checks import FloatArray
from stochcore.finance._american import ExerciseRule
from stochcore.finance._formulas import Swap, final_swap, swap_of
from stochcore.finance._models import (
    BlackScholes,
    LognormalPaths,
    Model,
    Paths,
    StochasticVolatility,
    forward,
)
from stochcore.finance._options import American, Asian, Basket, Binary, European, Option
from stochcore.finance._spread import can_run_away
from stochcore.streams import Stream
from stochcore.variance._inputs import Response
from stochcore.variance._plan import Plan, Sample
from stochcore.variance._summary import Runs


@dataclass(frozen=True, kw_only=True)
class Integrand:
    """The payoff at maturity of a block of normals, which is overwritten.

    Attributes
    ----------
    controlled : callable
        As `plain`, but with a control.
    control, control_mean : str, float
        The control's name and its mean.
    has_twin : bool
        Whether the control is an option that follows this one closely, rather than an asset.
    steps, loadings : ndarray
        The normals are the steps of Brownian motions, which matter in proportion to `loadings`.
    direct : callable, optional
        A quicker way to draw normals and apply `plain` to them.
    """

    plain: Response
    controlled: Response
    control: str
    control_mean: float
    has_twin: bool
    steps: FloatArray
    loadings: FloatArray
    direct: Sample | None = None

    @property
    def size(self) -> int:
        return len(self.steps) * len(self.loadings)


def integrand(option: Option, model: Model, plan: Plan) -> Integrand:
    paths = model._paths(option._times())
    loadings = paths.loadings
    if isinstance(option, Basket):
        loadings = loadings * (np.array(option.quantities) * model.spot)[:, None]
    shape: dict[str, Any] = {"steps": paths.steps, "loadings": loadings}

    if isinstance(option, American) and isinstance(model, BlackScholes):
        rule = ExerciseRule(option, model, plan.n, plan.stream.child("training"))
        return Integrand(
            plain=lambda normals: Runs(rule.follow(paths.logs(normals)).values),
            controlled=lambda normals: rule.follow(paths.logs(normals)),
            control="European",
            control_mean=float(final_swap(option, model, model.spot, option.maturity).mean()),
            has_twin=True,
            **shape,
        )

    twin = _twin(option, model, loadings) if isinstance(model, BlackScholes) else None
    control, mean = twin or _holding(option, model)

    def controlled(normals: FloatArray) -> Runs:
        logs = paths.logs(normals)
        return Runs(option._payoff(logs), [control(logs)])

    return Integrand(
        plain=lambda normals: Runs(option._payoff(paths.logs(normals))),
        controlled=controlled,
        control="geometric" if twin else "asset",
        control_mean=float(mean),
        has_twin=twin is not None,
        direct=_direct(option, paths),
        **shape,
    )


def conditional(option: European | Binary, model: StochasticVolatility) -> Integrand:
    """The mean payoff given the volatility's path, under which the last price is lognormal."""
    paths, expected = model._paths(option._times()), float(forward(model, option.maturity))
    # A put is bounded, so its mean does not rest on the paths that run away.
    is_call = isinstance(option, European) and option.kind == "call"
    by_parity = is_call and can_run_away(model, option.maturity)

    def controlled(normals: FloatArray) -> Runs:
        mean, variance = paths.given_volatility(normals)
        swap = Swap(mean, option.strike, variance, option._sign)
        value = swap.chance() if isinstance(option, Binary) else swap.mean()
        square = value if isinstance(option, Binary) else swap.mean_square()
        if by_parity:
            value = Swap(mean, option.strike, variance, -1).mean() + (expected - option.strike)
        return Runs(value, [mean], excess=square - value * value)

    return Integrand(
        plain=lambda normals: controlled(normals)._replace(controls=()),
        controlled=controlled,
        control="asset",
        control_mean=expected,
        has_twin=False,
        steps=paths.steps,
        loadings=np.ones((1, 1)),
    )


def _direct(option: Option, paths: Paths) -> Sample | None:
    if not (isinstance(option, Asian) and isinstance(paths, LognormalPaths)):
        return None
    if option.average != "arithmetic" or option.strike is None:
        return None

    def sample(stream: Stream, runs: range) -> Runs:
        return Runs(option._gain(paths.mean_prices(stream, len(runs)), option.strike))

    return sample


Control = tuple[Callable[[FloatArray], Any], float]  # a function of log prices, and its mean


def _holding(option: Option, model: Model) -> Control:
    """The assets themselves, when the option last looks at them."""
    held = np.array(option.quantities) if isinstance(option, Basket) else np.ones(model.assets)
    mean = (held * forward(model, option._times()[-1])).sum()
    return lambda logs: (held[:, None] * _simd.exp(logs[:, -1])).sum(axis=0), mean


def _twin(option: Option, model: BlackScholes, loadings: FloatArray) -> Control | None:
    """The same option on a geometric average, which is lognormal."""
    if isinstance(option, Asian) and option.average == "arithmetic":
        twin = replace(option, average="geometric")
        return twin._payoff, swap_of(twin, model).mean()
    if not (isinstance(option, Basket) and min(option.quantities) > 0 and option.strike > 0):
        return None
    means = np.atleast_1d(forward(model, option.maturity))
    total = float((means * option.quantities).sum())
    shares = means * option.quantities / total
    exposures = loadings * (means / model.spot / total)[:, None]
    variance = option.maturity * np.square(exposures.sum(axis=0)).sum()
    # The average is scaled to have the mean of the basket.
    log_medians = _simd.log(means) - np.square(model.sigma) * option.maturity / 2
    offset = _simd.log(total) - variance / 2 - (shares * log_medians).sum()

    def pays(logs: FloatArray) -> Any:
        average = _simd.exp(offset + (shares[:, None] * logs[:, 0]).sum(axis=0))
        return option._gain(average, option.strike)

    return pays, Swap(total, option.strike, variance, option._sign).mean()
