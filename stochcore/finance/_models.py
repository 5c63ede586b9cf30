"""Models of prices under the risk-neutral measure, and the paths that they make of normals."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from stochcore import _checks, _simd
from stochcore._checks import BOUNDED, SIZE, FloatArray, Range, each
from stochcore._cholesky import correlation_factor
from stochcore._pickling import ByPublicName
from stochcore.distributions._sampler import Sampler
from stochcore.finance._blocks import accumulate, mean_growth
from stochcore.processes._arguments import NORMAL
from stochcore.processes._diffusions import reverting_steps
from stochcore.processes._paths import mix
from stochcore.streams import Stream
from stochcore.variance._plan import tile_size

# Within these limits, and those of `check_span`, the square of a payoff is an ordinary float.
AMOUNT = Range(1e-30, 1e30, "positive, from 1e-30 to 1e30")
_GROWTH = Range(-50.0, 50.0, "between -50 and 50 (a rate of 5% is 0.05)")
_SPREAD = Range(0.0, 20.0, "at most 20 (a volatility of 30% is 0.3)")
_MOST_NORMALS = 1 << 18


@dataclass(frozen=True, kw_only=True)
class BlackScholes(ByPublicName):
    """Assets that follow geometric Brownian motions.

    Parameters
    ----------
    spot : float or array_like
        The price now, or a list of prices for several assets.
    rate : float
        The risk-free rate, continuously compounded.
    sigma, dividend : float or array_like
        The volatility and the dividend yield: one for all assets, or one for each.
    correlation : float or array_like, optional
        Of the assets' returns: a matrix, or one number for every pair. Several assets need it.

    Examples
    --------
    >>> sc.finance.BlackScholes(spot=[50, 40], rate=0.05, sigma=0.3, correlation=0.5).assets
    2
    """

    spot: Any
    rate: float
    sigma: Any
    dividend: Any = 0.0
    correlation: Any = None

    def __post_init__(self) -> None:
        spots = _checks.array("spot", self.spot, AMOUNT)
        count = _checks.vector("spot", spots).size if spots.ndim else 1
        if self.correlation is None and count > 1:
            raise TypeError(
                f"spot has {count} assets, which need a correlation; give 0 if they are independent"
            )
        if self.correlation is not None:
            if (size := len(correlation_factor(self.correlation, count))) != count:
                raise ValueError(f"correlation must be {count} by {count}, got {size} by {size}")
            matrix = np.asarray(self.correlation, float)
            rows = tuple(map(tuple, matrix.tolist())) if matrix.ndim else float(matrix)
            vars(self)["correlation"] = rows
        for name, allowed in ("spot", AMOUNT), ("sigma", AMOUNT), ("dividend", BOUNDED):
            values = each(name, getattr(self, name), count, "asset", allowed).tolist()
            vars(self)[name] = tuple(values) if count > 1 else values[0]
        vars(self)["rate"] = _checks.real("rate", self.rate, BOUNDED)

    @property
    def assets(self) -> int:
        """The number of assets."""
        return int(np.size(self.spot))

    def _paths(self, times: FloatArray) -> "LognormalPaths":
        return LognormalPaths(self, times)


@dataclass(frozen=True, kw_only=True)
class StochasticVolatility(ByPublicName):
    """An asset whose volatility is exp(Y), where dY = speed (m - Y) dt + vol_of_vol dW.

    Y is drawn exactly, and the volatility is held over each short step at its value at the start.
    An interval is for the price under these steps.

    Parameters
    ----------
    spot, rate, dividend : float
        As in `BlackScholes`.
    sigma, long_run_sigma : float
        The volatility now, and the exp(m) to which it reverts under the risk-neutral measure.
    speed, vol_of_vol : float
        How fast Y reverts, and its own volatility.
    correlation : float
        Between W and the asset's Brownian motion.
    steps_per_year : int
        The least number of steps in a unit of time.
    """

    spot: float
    rate: float
    sigma: float
    long_run_sigma: float
    speed: float
    vol_of_vol: float
    correlation: float = 0.0
    dividend: float = 0.0
    steps_per_year: int = 252

    def __post_init__(self) -> None:
        allowed = dict.fromkeys(["spot", "sigma", "long_run_sigma"], AMOUNT)
        allowed |= dict.fromkeys(["speed", "vol_of_vol"], SIZE)
        allowed |= dict.fromkeys(["rate", "dividend"], BOUNDED)
        allowed["correlation"] = Range(-1.0, 1.0, "between -1 and 1")
        for name, values in allowed.items():
            vars(self)[name] = _checks.real(name, getattr(self, name), values)
        vars(self)["steps_per_year"] = _checks.integer("steps_per_year", self.steps_per_year, low=1)

    @property
    def assets(self) -> int:
        """The number of assets."""
        return 1

    def _paths(self, times: FloatArray) -> "VolatilePaths":
        return VolatilePaths(self, times)


class LognormalPaths:
    """Turns normals, a row for each asset and step, into log prices at `times`.

    Attributes
    ----------
    steps, loadings : ndarray
        The length of each step, and how each asset's log price loads on each source of noise.
    """

    def __init__(self, model: BlackScholes, times: FloatArray) -> None:
        _check_size(model.assets * len(times), "fixings or assets")
        spot, sigma, dividend = np.atleast_1d(model.spot, model.sigma, model.dividend)
        factor = correlation_factor(model.correlation or 0, model.assets)
        self.steps, self.loadings = np.diff(times, prepend=0.0), sigma[:, None] * factor
        self.size = model.assets * len(times)
        self._factor, self._spot, self._start = factor, spot, _simd.log(spot)
        self._shift = np.multiply.outer(model.rate - dividend - sigma * sigma / 2, self.steps)
        self._scale = np.multiply.outer(sigma, np.sqrt(self.steps))
        self._slope = np.ones_like(times)

    def logs(self, normals: FloatArray) -> FloatArray:
        """Shaped (assets, times, paths). The normals are overwritten."""
        rows = normals.reshape(*self._shift.shape, -1)
        if len(rows) > 1:
            mix(self._factor, rows.reshape(len(rows), -1))
        for k, asset in enumerate(rows):
            accumulate(asset, self._start[k], self._slope, self._shift[k], self._scale[k])
        return rows

    def mean_prices(self, stream: Stream, paths: int) -> FloatArray:
        """The first asset's mean over the times, from the normals that `Inputs` would draw."""
        normals = Sampler(NORMAL, stream.child(0), exclusive=True)
        tile = tile_size(self.size)
        return mean_growth(normals, self._shift[0], self._scale[0], paths, tile, self._spot[0])


class VolatilePaths:
    """As `LognormalPaths`. The first half of the normals moves the volatility."""

    def __init__(self, model: StochasticVolatility, times: FloatArray) -> None:
        spans = np.diff(times, prepend=0.0)
        _check_size(2 * max(times[-1] * model.steps_per_year, len(times)), "steps_per_year")
        counts = np.ceil(spans * model.steps_per_year - 1e-9).clip(1).astype(np.int64)
        self.steps, self._observed = np.repeat(spans / counts, counts), counts.cumsum() - 1
        self.size = 2 * len(self.steps)
        self._model, self._apart = model, math.sqrt(1 - model.correlation * model.correlation)
        self.loadings = np.array([[model.correlation, self._apart], [model.vol_of_vol / 2, 0]])
        slope, scale = reverting_steps(self.steps[:-1], model.speed)
        shift = _simd.log(model.long_run_sigma) * (1 - slope)
        self._reversion = slope, shift, model.vol_of_vol * scale

    def logs(self, normals: FloatArray) -> FloatArray:
        shared, own = normals.reshape(2, len(self.steps), -1)
        sd, model = self._step_sd(shared), self._model
        moves = sd * (model.correlation * shared + self._apart * own - sd / 2)
        ones, growth = np.ones_like(self.steps), (model.rate - model.dividend) * self.steps
        accumulate(moves, _simd.log(model.spot), ones, growth, ones)
        return np.expand_dims(moves[self._observed], 0)

    def given_volatility(self, shared: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The last price's mean and the variance of its log, given the volatility's normals."""
        sd, model = self._step_sd(shared), self._model
        variance, rho = (sd * sd).sum(axis=0), model.correlation
        log_growth = (model.rate - model.dividend) * self.steps.sum()
        log_growth += rho * (sd * shared).sum(axis=0) - rho * rho / 2 * variance
        return model.spot * _simd.exp(log_growth), self._apart * self._apart * variance

    def _step_sd(self, shared: FloatArray) -> FloatArray:
        logs, first = np.empty_like(shared), _simd.log(self._model.sigma)
        logs[0], logs[1:] = first, shared[:-1]
        accumulate(logs[1:], first, *self._reversion)
        sd = _simd.exp(np.minimum(logs, 100, out=logs))  # by then the price has long been 0
        sd *= np.sqrt(self.steps)[:, None]
        return sd


Model: TypeAlias = BlackScholes | StochasticVolatility
Paths: TypeAlias = LognormalPaths | VolatilePaths


def forward(model: Model, time: Any) -> Any:
    """The mean of the price at `time`; of each, for several assets."""
    return model.spot * _simd.exp(np.asarray((model.rate - np.asarray(model.dividend)) * time))


def discount(model: Model, time: float) -> float:
    return _simd.exp(-model.rate * time)


def check_span(model: Model, maturity: float) -> None:
    """Refuse a model under which prices leave the range of floats by `maturity`."""
    for name in "rate", "dividend":
        check_growth(name, getattr(model, name), maturity)
    check_spread("sigma", model.sigma, maturity)
    if isinstance(model, StochasticVolatility):
        check_spread("long_run_sigma", model.long_run_sigma, maturity)
        check_spread("vol_of_vol", model.vol_of_vol, memory(model, maturity))


def memory(model: StochasticVolatility, maturity: float) -> float:
    """The time over which shocks to the volatility add up."""
    return min(maturity, 1 / (model.speed or 1e-100))


def check_growth(name: str, rate: Any, maturity: float) -> None:
    _checks.array(f"{name} times maturity", np.multiply(rate, maturity), _GROWTH)


def check_spread(name: str, sigma: Any, maturity: float) -> None:
    _checks.array(f"{name} times sqrt(maturity)", np.multiply(sigma, math.sqrt(maturity)), _SPREAD)


def _check_size(normals: float, cause: str) -> None:
    if normals > _MOST_NORMALS:
        raise ValueError(
            f"a path must take at most {_MOST_NORMALS:,} normals, got {normals:.3g}; "
            f"use fewer {cause}"
        )
