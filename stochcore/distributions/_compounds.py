"""The continuous laws that are made of gamma and normal variates."""

import math

from stochcore import _checks, _simd
from stochcore._checks import NON_NEGATIVE, POSITIVE, FloatArray
from stochcore.distributions._continuous import Gamma
from stochcore.distributions._special import log_beta, log_one_plus_square
from stochcore.distributions._standard import StandardLaw
from stochcore.streams import _families


class Erlang(Gamma):
    """The sum of `k` exponential phases. Give the `mean` of the sum, or the `rate` of one phase.

    Parameters
    ----------
    k : int
        The number of phases.
    mean, rate : float
        Exactly one of the two.

    Examples
    --------
    >>> Erlang(k=3, rate=0.5).mean()
    6.0
    """

    _forms = ("k mean", "k rate")
    k: int

    def __init__(self, *, k: int, mean: float | None = None, rate: float | None = None) -> None:
        k = _checks.integer("k", k, low=1)
        if (mean is None) == (rate is None):
            raise TypeError(f"give either mean or rate, got mean={mean}, rate={rate}")
        if rate is None:
            mean = _checks.real("mean", mean, POSITIVE)
            given, scale = {"k": k, "mean": mean}, _checks.real("mean / k", mean / k, POSITIVE)
        else:
            rate = _checks.real("rate", rate, POSITIVE)
            given, scale = {"k": k, "rate": rate}, _checks.real("1 / rate", 1 / rate)
        self._freeze(given, k=k, shape=float(k), scale=scale, _arguments=(float(k), scale))

    def mean(self) -> float:
        return float(self._given.get("mean", self.shape * self.scale))


class ChiSquare(StandardLaw):
    """The chi-square law with `df` degrees of freedom, which need not be whole.

    It is the law of a sum of squared unit normals whose squared means add up to `noncentrality`.
    """

    df: float
    noncentrality: float

    def __init__(self, *, df: float, noncentrality: float = 0.0) -> None:
        df = _checks.real("df", df, POSITIVE)
        noncentrality = _checks.real("noncentrality", noncentrality, NON_NEGATIVE)
        given = {"df": df, "noncentrality": noncentrality}
        if noncentrality:
            family, arguments = _families.NONCENTRAL_CHI_SQUARE, (df, noncentrality)
        else:
            family, arguments = _families.GAMMA, (df / 2, 2.0)
        self._freeze(given, **given, _family=family, _arguments=arguments)

    def mean(self) -> float:
        return self.df + self.noncentrality

    def var(self) -> float:
        return 2 * self.df + 4 * self.noncentrality

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _identity(self) -> tuple[float, float]:
        return self.df, self.noncentrality

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        if self.noncentrality:
            _families.check_noncentral(
                self.df, self.noncentrality, _families.CHI_SQUARE_NONCENTRALITY
            )
            return "ncx2", {"df": self.df, "nc": self.noncentrality}
        return "chi2", {"df": self.df}

    def _log_density(self, x: FloatArray) -> FloatArray:
        if self.noncentrality:
            return super()._log_density(x)
        return Gamma(shape=self.df / 2, scale=2)._log_density(x)


class StudentT(StandardLaw):
    """Student's law of (Z + `noncentrality`) / sqrt(V / `df`), where V is a chi-square of `df`.

    The mean and the variance are NaN for `df` <= 1, and the variance is infinite for `df` <= 2.
    """

    _family = _families.STUDENT_T
    df: float
    noncentrality: float

    def __init__(self, *, df: float, noncentrality: float = 0.0) -> None:
        self._freeze_arguments(df=df, noncentrality=noncentrality)

    def mean(self) -> float:
        from scipy import special

        if self.df <= 1:
            return math.nan
        ratio = float(special.poch(self.df / 2, -0.5))
        return self.noncentrality * (math.sqrt(self.df / 2) * ratio)

    def var(self) -> float:
        if self.df <= 2:
            return math.inf if self.df > 1 else math.nan
        # The variance of sqrt(df / V) cancels for a large df, where its series takes over.
        inflation, unit_mean = self.df / (self.df - 2), StudentT(df=self.df, noncentrality=1).mean()
        series = (0.5 + 15 / 8 / self.df) / self.df
        spread = inflation - unit_mean * unit_mean if self.df < 1e5 else series
        return inflation + self.noncentrality * spread * self.noncentrality

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        if self.noncentrality:
            _families.check_noncentral(self.df, self.noncentrality, _families.T_NONCENTRALITY)
            return "nct", {"df": self.df, "nc": self.noncentrality}
        return "t", {"df": self.df}

    def _log_density(self, x: FloatArray) -> FloatArray:
        if self.noncentrality:
            return super()._log_density(x)
        constant = _simd.log(self.df) / 2 + log_beta(self.df / 2, 0.5)
        return -(self.df + 1) / 2 * log_one_plus_square(x / math.sqrt(self.df)) - constant
