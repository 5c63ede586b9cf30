"""Fitting one family of laws."""

import functools
import math
from typing import Any, Literal

from stochcore import _checks, _times
from stochcore._pickling import ByPublicName
from stochcore.distributions import Law
from stochcore.fitting._families import FAMILIES, Family, family_of
from stochcore.fitting._goodness import TESTS, GoodnessOfFit, run_test
from stochcore.fitting._likelihood import Likelihood, estimate
from stochcore.fitting._sample import CannotFit, Sample, read
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike, fork

Method = Literal["mle", "moments"]
METHODS = ("mle", "moments")


class Fit(ByPublicName):
    """A law fitted to data, as `fit` and `rank` return it.

    Attributes
    ----------
    law : Law
        Ready for a network or any other model.
    parameters : dict
        The keywords that make the law: numbers, or pairs for `HyperExponential`.
    method : str
        "mle" or "moments".
    n : int
        The number of values, censored ones included.
    log_likelihood, aic, bic : float
        Of two fits to the same data, the lower `aic` or `bic` is the better.
    """

    def __init__(self, family: Family, sample: Sample, method: str, stream: Stream) -> None:
        parameters = estimate(family, sample, method)
        self.law = family.make(parameters)
        self.parameters = family.to_keywords(parameters)
        self.method = method
        self.n = sample.size
        self.log_likelihood = float(Likelihood(family, sample)(parameters))
        self.aic = 2 * len(parameters) - 2 * self.log_likelihood
        self.bic = math.log(self.n) * len(parameters) - 2 * self.log_likelihood
        self._sample = sample
        self._stream = stream

    @functools.cached_property
    def p_value(self) -> float:
        """The Anderson-Darling p-value, simulated on first use. A small one rejects the family."""
        return self.test().p_value

    def test(
        self,
        name: Literal["anderson_darling", "ks", "chi_square"] = "anderson_darling",
        *,
        resamples: int | None = None,
    ) -> GoodnessOfFit:
        """Test whether the data could have come from this family.

        A fitted law is closer to its data than the true law is, so tabulated p-values are far too
        kind. This one comes from drawing new samples from the law and fitting each of them.

        Parameters
        ----------
        name : {"anderson_darling", "ks", "chi_square"}
            The first weighs the tails most. The last counts values in equally likely cells.
        resamples : int, optional
            By default up to 999, and fewer once the p-value is clearly large or tiny. The least
            p-value is ``1 / (resamples + 1)``.
        """
        _checks.option("name", name, TESTS)
        if resamples is not None:
            resamples = _checks.integer("resamples", resamples, low=1)
        parameters = self._family.from_keywords(self.parameters)
        stream = self._stream.copy()
        return run_test(
            name, self._family, parameters, self._sample, self.method, resamples, stream
        )

    @property
    def _family(self) -> Family:
        return FAMILIES[type(self.law)]

    @property
    def _label(self) -> str:
        parameters = ", ".join(f"{name}={_short(value)}" for name, value in self.parameters.items())
        return f"{self._family.name}({parameters})"

    def __getstate__(self) -> dict[str, Any]:
        shown = {name: value for name, value in vars(self).items() if name[0] != "_"}
        sample = self._sample
        return shown | {
            "data": (sample.values, sample.censored, sample.resolution),
            "stream": self._stream,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        shown = dict(state)
        self._sample, self._stream = Sample(*shown.pop("data")), shown.pop("stream")
        vars(self).update(shown)

    def __repr__(self) -> str:
        censored = self._sample.censored.size
        values = f"{self.n:,} values" + (f", {censored:,} censored" if censored else "")
        return f"{self._label} by {self.method} on {values}; AIC {self.aic:.1f}"


def _short(value: float | tuple[float, ...]) -> str:
    return f"({', '.join(map(_short, value))})" if isinstance(value, tuple) else f"{value:.4g}"


def fit(
    data: Any,
    family: type[Law],
    *,
    method: Method = "mle",
    censored: Any = None,
    resolution: Any = None,
    unit: _times.Unit | None = None,
    rng: RngLike = None,
) -> Fit:
    """Fit a family of laws to independent observations.

    Parameters
    ----------
    data : array_like
        Numbers or durations. A missing value is an error.
    family : type
        Such as `stochcore.Gamma`. A `HyperExponential` law gets two phases.
    method : {"mle", "moments"}
        Maximum likelihood, or matching the mean and the variance (with divisor n).
    censored : array_like of bool, optional
        True where the real value is only known to exceed the one given, as is the patience of a
        caller who was answered.
    resolution : float or timedelta, optional
        The data were rounded to the nearest multiple of this. It makes sense of zeros and ties.
    unit : str or timedelta, optional
        The law's unit of time, needed with durations: "s", "min", "h", "day", "week".
    rng : int, Stream or None
        The seed for the p-values. The law does not depend on it.

    Returns
    -------
    Fit
        With `law`, `aic` and `p_value`.

    Examples
    --------
    >>> fit([1, 2, 3, 6], sc.Exponential, censored=[False, False, False, True])
    Exponential(mean=4) by mle on 4 values, 1 censored; AIC 16.3
    """
    row = family_of("family", family)
    _checks.option("method", method, METHODS)
    return fit_or_explain(row, read(data, censored, resolution, unit), method, fork(rng))


def fit_or_explain(family: Family, sample: Sample, method: str, stream: Stream) -> Fit:
    """Fit, or raise a `ValueError` that names the family and the obstacle."""
    try:
        return Fit(family, sample, method, stream)
    except CannotFit as reason:
        raise ValueError(f"cannot fit {family.name} to the data: {reason}") from None
