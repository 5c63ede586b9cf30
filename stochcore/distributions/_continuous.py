"""The continuous laws that a Stream has methods for."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks, _simd
from stochcore._checks import POSITIVE, FloatArray
from stochcore.distributions._special import (
    log_beta,
    log_gamma,
    log_power,
    standard_normal_log_density,
)
from stochcore.distributions._standard import StandardLaw
from stochcore.streams import _families


class Uniform(StandardLaw):
    """The uniform law between `low` and `high`."""

    _family = _families.UNIFORM
    low: float
    high: float

    def __init__(self, *, low: float = 0.0, high: float = 1.0) -> None:
        low, high = _checks.real("low", low), _checks.real("high", high)
        _checks.real("high - low", high - low, POSITIVE)
        self._freeze({"low": low, "high": high}, low=low, high=high, _arguments=(low, high))

    def mean(self) -> float:
        return self.low / 2 + self.high / 2

    def var(self) -> float:
        return (self.high - self.low) * (self.high - self.low) / 12

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        return "uniform", {"loc": self.low, "scale": self.high - self.low}

    def _log_density(self, x: FloatArray) -> FloatArray:
        return np.full_like(x, -_simd.log(self.high - self.low))


class Exponential(StandardLaw):
    """The exponential law. Give its `mean` or its `rate`, which is 1 / mean.

    Parameters
    ----------
    mean, rate : float
        Exactly one of the two.

    Examples
    --------
    >>> Exponential(rate=0.2).mean()
    5.0
    """

    _family = _families.EXPONENTIAL
    _forms = ("mean", "rate")
    rate: float

    def __init__(self, *, mean: float | None = None, rate: float | None = None) -> None:
        if (mean is None) == (rate is None):
            raise TypeError(f"give either mean or rate, got mean={mean}, rate={rate}")
        if rate is None:
            mean = _checks.real("mean", mean, POSITIVE)
            self._freeze({"mean": mean}, rate=1 / mean, _arguments=(mean,))
        else:
            rate = _checks.real("rate", rate, POSITIVE)
            mean = _checks.real("1 / rate", 1 / rate)
            self._freeze({"rate": rate}, rate=rate, _arguments=(mean,))

    def mean(self) -> float:
        return self._arguments[0]

    def var(self) -> float:
        return self.mean() * self.mean()

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        return "expon", {"scale": self.mean()}

    def _log_density(self, x: FloatArray) -> FloatArray:
        return -x / self.mean() - _simd.log(self.mean())


class Normal(StandardLaw):
    """The normal law with this `mean` and standard deviation `sd`."""

    _family = _families.NORMAL
    sd: float

    def __init__(self, *, mean: float = 0.0, sd: float = 1.0) -> None:
        mean, sd = _checks.real("mean", mean), _checks.real("sd", sd, POSITIVE)
        self._freeze({"mean": mean, "sd": sd}, sd=sd, _arguments=(mean, sd))

    def mean(self) -> float:
        return self._arguments[0]

    def var(self) -> float:
        return self.sd * self.sd

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        return "norm", {"loc": self.mean(), "scale": self.sd}

    def _log_density(self, x: FloatArray) -> FloatArray:
        return standard_normal_log_density((x - self.mean()) / self.sd) - _simd.log(self.sd)


class LogNormal(StandardLaw):
    """The lognormal law. Give its own `mean` and `sd`, or `mu` and `sigma` of its logarithm.

    Parameters
    ----------
    mean, sd : float
        The mean and the standard deviation of the law itself.
    mu, sigma : float
        In their place, those of its logarithm.

    Examples
    --------
    >>> LogNormal(mean=5, sd=2).var(), LogNormal(mu=0, sigma=1).ppf(0.5)
    (4.0, 1.0)
    """

    _family = _families.LOGNORMAL
    _forms = ("mean sd", "mu sigma")
    mu: float
    sigma: float

    def __init__(
        self,
        *,
        mean: float | None = None,
        sd: float | None = None,
        mu: float | None = None,
        sigma: float | None = None,
    ) -> None:
        named = {"mean": mean, "sd": sd, "mu": mu, "sigma": sigma}
        given = {name: value for name, value in named.items() if value is not None}
        if list(given) == ["mean", "sd"]:
            given = {name: _checks.real(name, value, POSITIVE) for name, value in given.items()}
            ratio = given["sd"] / given["mean"]
            log_variance = _simd.log1p(_checks.real("(sd / mean)**2", ratio * ratio, POSITIVE))
            mu, sigma = _simd.log(given["mean"]) - log_variance / 2, math.sqrt(log_variance)
        elif list(given) == ["mu", "sigma"]:
            mu, sigma = _checks.real("mu", mu), _checks.real("sigma", sigma, POSITIVE)
            given = {"mu": mu, "sigma": sigma}
        else:
            raise TypeError(f"give either mean and sd, or mu and sigma; got {given}")
        self._freeze(given, mu=mu, sigma=sigma, _arguments=(mu, sigma))

    def mean(self) -> float:
        return float(self._given.get("mean", _simd.exp(self.mu + self.sigma * self.sigma / 2)))

    def var(self) -> float:
        if "sd" in self._given:
            return float(self._given["sd"] * self._given["sd"])
        square = self.sigma * self.sigma
        return _simd.exp(2 * (self.mu + square)) * -math.expm1(-square)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        return "lognorm", {"s": self.sigma, "scale": _simd.exp(self.mu)}

    def _log_density(self, x: FloatArray) -> FloatArray:
        log_x = _simd.log(x)
        return Normal(mean=self.mu, sd=self.sigma)._log_density(log_x) - log_x


class _ShapeAndScale(StandardLaw):
    shape: float
    scale: float

    def __init__(self, *, shape: float, scale: float = 1.0) -> None:
        shape, scale = (
            _checks.real("shape", shape, POSITIVE),
            _checks.real("scale", scale, POSITIVE),
        )
        given = {"shape": shape, "scale": scale}
        self._freeze(given, **given, _arguments=(shape, scale))

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf


class Gamma(_ShapeAndScale):
    """The gamma law, of mean `shape` * `scale`."""

    _family = _families.GAMMA

    def mean(self) -> float:
        return self.shape * self.scale

    def var(self) -> float:
        return self.mean() * self.scale

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        return "gamma", {"a": self.shape, "scale": self.scale}

    def _log_density(self, x: FloatArray) -> FloatArray:
        constant = log_gamma(self.shape) + _simd.log(self.scale)
        return log_power(x / self.scale, self.shape - 1) - x / self.scale - constant


class Weibull(_ShapeAndScale):
    """The Weibull law, with P(X > x) = exp(-(x / `scale`) ** `shape`)."""

    _family = _families.WEIBULL

    def mean(self) -> float:
        return self._moment(1)

    def var(self) -> float:
        if self.shape > 1e4:
            # The moments cancel here; this is the series of their difference in 1 / shape.
            spread = self.mean() / self.shape
            return spread * spread * (math.pi**2 / 6 - 2.404113806 / self.shape)
        second = self._moment(2)
        return second if math.isinf(second) else second - self.mean() ** 2

    def _moment(self, order: int) -> float:
        argument = min(1 + order / self.shape, 1e4)  # beyond which every moment is infinite
        if argument < 171 and order == 1:
            return self.scale * math.gamma(argument)
        return _simd.exp(order * math.log(self.scale) + math.lgamma(argument))

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        return "weibull_min", {"c": self.shape, "scale": self.scale}

    def _log_density(self, x: FloatArray) -> FloatArray:
        hazard = _simd.exp(log_power(x / self.scale, self.shape))
        constant = _simd.log(self.shape) - _simd.log(self.scale)
        return log_power(x / self.scale, self.shape - 1) - hazard + constant


class Beta(StandardLaw):
    """The beta law on (0, 1), of mean `a` / (`a` + `b`)."""

    _family = _families.BETA
    a: float
    b: float

    def __init__(self, *, a: float, b: float) -> None:
        a, b = _checks.real("a", a, POSITIVE), _checks.real("b", b, POSITIVE)
        self._freeze({"a": a, "b": b}, a=a, b=b, _arguments=(a, b))

    def mean(self) -> float:
        return 1 / (1 + self.b / self.a)

    def var(self) -> float:
        return self.mean() / (1 + self.a / self.b) / (self.a + self.b + 1)

    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    def ppf(self, q: ArrayLike) -> Any:
        _families.limit_beta_inversion(self.a, self.b)
        return super().ppf(q)

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        return "beta", {"a": self.a, "b": self.b}

    def _log_density(self, x: FloatArray) -> FloatArray:
        return log_power(x, self.a - 1) + log_power(1 - x, self.b - 1) - log_beta(self.a, self.b)
