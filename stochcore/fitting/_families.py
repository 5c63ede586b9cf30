"""The families that can be fitted. A new one is a row of `FAMILIES`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Literal

import numpy as np

from stochcore import distributions as laws
from stochcore._background import interruptibly
from stochcore._checks import FloatArray
from stochcore.fitting import _formulas as formulas
from stochcore.fitting import _triangle as triangle
from stochcore.fitting import _two_phases as two_phases
from stochcore.fitting._sample import MANY, Sample

Parameters = tuple[float, ...]


@dataclass(frozen=True)
class Family:
    """What fitting needs to know about a class of laws.

    Attributes
    ----------
    law : type
    parameters : dict
        Their names and kinds. A "count" comes first, and unless `sharp` a "location" precedes its
        scale.
    functions : str or module
        The same family in `scipy.stats`, which gives log densities for many parameters at once;
        or a module with the same functions.
    arguments : callable
        Turns the parameters into their positional arguments, if they are not those already.
    moments : callable or None
        Gives the parameters from a mean and a variance.
    mle : callable or None
        Gives the likeliest parameters for sorted, exact, complete data. A continuous family may go
        without.
    starts : callable or None
        Gives the points to climb from, if the likelihood of a sample may have several peaks.
    check : callable or None
        Raises `CannotFit` if the end of such a climb is no peak.
    keywords : callable or None
        Turns the parameters into the law's keywords, if they are not those already. Laid end to
        end, the keywords' values must begin with such parameters.
    support : pair of float
        The widest that any member has.
    counts : bool
        Whether the values are whole numbers.
    sharp : bool
        Whether the likelihood has kinks, as it does if a parameter is an end of the support.
    """

    law: type[laws.Law]
    parameters: dict[str, Literal["positive", "location", "probability", "count"]]
    functions: str | ModuleType
    arguments: Callable[..., tuple[Any, ...]] = lambda *parameters: parameters
    moments: Callable[[float, float], Parameters] | None = None
    mle: Callable[[FloatArray], Parameters] | None = None
    starts: Callable[[Sample], list[Parameters]] | None = None
    check: Callable[[Parameters, Sample], None] | None = None
    keywords: Callable[..., dict[str, Any]] | None = None
    support: tuple[float, float] = (0, math.inf)
    counts: bool = False
    sharp: bool = False

    @property
    def name(self) -> str:
        return self.law.__name__

    @property
    def has_count(self) -> bool:
        return "count" in self.parameters.values()

    def to_keywords(self, parameters: Parameters) -> dict[str, Any]:
        if self.keywords:
            return self.keywords(*parameters)
        return dict(zip(self.parameters, parameters, strict=True))

    def from_keywords(self, keywords: dict[str, Any]) -> Parameters:
        values = [value for given in keywords.values() for value in np.ravel(given).tolist()]
        return tuple(values[: len(self.parameters)])

    def make(self, parameters: Parameters) -> laws.Law:
        return self.law(**self.to_keywords(parameters))

    def call(self, function: str, x: FloatArray, parameters: Any) -> FloatArray:
        """Evaluate one of the family's functions, such as "cdf"."""
        from scipy import stats

        owner = (
            getattr(stats, self.functions) if isinstance(self.functions, str) else self.functions
        )

        @np.errstate(all="ignore")
        def evaluate() -> FloatArray:
            return np.asarray(getattr(owner, function)(x, *self.arguments(*parameters)))

        return interruptibly(evaluate, is_long=x.size > MANY)


_REAL = (-math.inf, math.inf)

_ROWS = [
    Family(
        laws.Exponential,
        {"mean": "positive"},
        "expon",
        arguments=lambda mean: (0, mean),
        moments=lambda mean, var: (mean,),
        mle=lambda x: (x.mean(),),
    ),
    Family(
        laws.Gamma,
        {"shape": "positive", "scale": "positive"},
        "gamma",
        arguments=lambda shape, scale: (shape, 0, scale),
        moments=lambda mean, var: (mean * mean / var, var / mean),
        mle=formulas.gamma_mle,
    ),
    Family(
        laws.LogNormal,
        {"mu": "location", "sigma": "positive"},
        "lognorm",
        arguments=lambda mu, sigma: (sigma, 0, np.exp(mu)),
        moments=formulas.lognormal_moments,
        mle=lambda x: (np.log(x).mean(), np.log(x).std()),
    ),
    Family(
        laws.Weibull,
        {"shape": "positive", "scale": "positive"},
        "weibull_min",
        arguments=lambda shape, scale: (shape, 0, scale),
        moments=formulas.weibull_moments,
        mle=formulas.weibull_mle,
    ),
    Family(
        laws.Erlang,
        {"k": "count", "mean": "positive"},
        "gamma",
        arguments=lambda k, mean: (k, 0, mean / k),
        moments=lambda mean, var: (max(round(mean * mean / var), 1), mean),
        mle=formulas.erlang_mle,
    ),
    Family(
        laws.HyperExponential,
        {"first": "positive", "second": "positive", "weight": "probability"},
        two_phases,
        moments=two_phases.moments,
        starts=two_phases.starts,
        check=two_phases.check,
        keywords=two_phases.keywords,
    ),
    Family(
        laws.InverseGaussian,
        {"mean": "positive", "shape": "positive"},
        "invgauss",
        arguments=lambda mean, shape: (mean / shape, 0, shape),
        moments=lambda mean, var: (mean, mean**3 / var),
        mle=lambda x: (x.mean(), 1 / (1 / x - 1 / x.mean()).mean()),
    ),
    Family(
        laws.Pareto,
        {"shape": "positive", "scale": "positive"},
        "pareto",
        arguments=lambda shape, scale: (shape, 0, scale),
        moments=formulas.pareto_moments,
        mle=lambda x: (1 / np.log(x / x.min()).mean(), x.min()),
        sharp=True,
    ),
    Family(
        laws.Normal,
        {"mean": "location", "sd": "positive"},
        "norm",
        moments=lambda mean, var: (mean, math.sqrt(var)),
        mle=lambda x: (x.mean(), x.std()),
        support=_REAL,
    ),
    Family(
        laws.Logistic,
        {"location": "location", "scale": "positive"},
        "logistic",
        moments=lambda mean, var: (mean, math.sqrt(3 * var) / math.pi),
        support=_REAL,
    ),
    Family(
        laws.Laplace,
        {"location": "location", "scale": "positive"},
        "laplace",
        moments=lambda mean, var: (mean, math.sqrt(var / 2)),
        mle=lambda x: (np.median(x), np.abs(x - np.median(x)).mean()),
        support=_REAL,
        sharp=True,
    ),
    Family(
        laws.Uniform,
        {"low": "location", "high": "location"},
        "uniform",
        arguments=lambda low, high: (low, high - low),
        moments=lambda mean, var: (mean - math.sqrt(3 * var), mean + math.sqrt(3 * var)),
        mle=lambda x: (x.min(), x.max()),
        support=_REAL,
        sharp=True,
    ),
    Family(
        laws.Triangular,
        {"low": "location", "mode": "location", "high": "location"},
        triangle,
        mle=triangle.mle,
        keywords=triangle.keywords,
        support=_REAL,
        sharp=True,
    ),
    Family(
        laws.Beta,
        {"a": "positive", "b": "positive"},
        "beta",
        moments=formulas.beta_moments,
        mle=formulas.beta_mle,
        support=(0, 1),
    ),
    Family(
        laws.Poisson,
        {"mean": "positive"},
        "poisson",
        moments=lambda mean, var: (mean,),
        mle=lambda x: (x.mean(),),
        counts=True,
    ),
    Family(
        laws.Binomial,
        {"n": "count", "p": "probability"},
        "binom",
        moments=formulas.binomial_moments,
        mle=formulas.binomial_mle,
        counts=True,
    ),
    Family(
        laws.Geometric,
        {"p": "probability"},
        "geom",
        moments=lambda mean, var: (1 / mean,),
        mle=lambda x: (1 / x.mean(),),
        support=(1, math.inf),
        counts=True,
    ),
    Family(
        laws.NegativeBinomial,
        {"n": "positive", "p": "probability"},
        "nbinom",
        moments=formulas.negative_binomial_moments,
        mle=formulas.negative_binomial_mle,
        counts=True,
    ),
]
FAMILIES = {family.law: family for family in _ROWS}


def family_of(name: str, law: object) -> Family:
    """Return the row of a class of laws."""
    if not isinstance(law, type) or law not in FAMILIES:
        names = ", ".join(family.name for family in _ROWS)
        raise TypeError(f"{name} must be one of the classes {names}, got {law!r}")
    return FAMILIES[law]
