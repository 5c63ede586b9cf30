"""A law conditioned to lie between two bounds."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from stochcore import _checks, _simd
from stochcore._checks import FloatArray
from stochcore.distributions._coerce import LawLike, as_law
from stochcore.distributions._combined import RejectionRecipe, SideStream
from stochcore.distributions._computed import (
    ComputedLaw,
    ProxyLaw,
    chance_between,
    tabulated,
)
from stochcore.distributions._finite import listed
from stochcore.distributions._law import Law
from stochcore.distributions._mixture import Mixture
from stochcore.streams._recipe import Recipe, chosen_method
from stochcore.streams._stream import Stream

# The least chance of the interval at which rejection is offered, and at which it beats a table.
# Neither is a round number, lest the last bit of a chance such as 1/2 decide the method.
_REJECTION_POSSIBLE, _REJECTION_QUICKEST = 0.0123, 0.432


class Truncated(ProxyLaw):
    """`law` on the condition that `low` <= X <= `high`.

    The interval may lie however far out in a tail. The default method is "rejection" where the
    interval is likely, and otherwise "inversion". A law that fits no table keeps to "rejection"
    down to a chance of about 1 in 80.

    Parameters
    ----------
    law : law
        The law before truncation.
    low, high : float
        The bounds, both included.

    Examples
    --------
    >>> round(Truncated(sc.Normal(), low=50).mean(), 4)
    50.02
    """

    law: Law
    low: float
    high: float
    _chance: float

    def __init__(self, law: LawLike, *, low: float = -math.inf, high: float = math.inf) -> None:
        law = as_law("law", law)
        low = _checks.real("low", low, _checks.NOT_NAN)
        high = _checks.real("high", high, _checks.NOT_NAN)
        if low > high:
            raise ValueError(f"low must be at most high, got low={low}, high={high}")
        given = {"law": law, "low": low, "high": high}
        chance = chance_between(law, low, high)
        self._freeze(
            given, **given, discrete=law.discrete, _has_density=law._has_density, _chance=chance
        )
        if not self._chance > _REJECTION_POSSIBLE:
            _ = self._equal  # which raises if the interval is impossible

    def support(self) -> tuple[float, float]:
        low, high = self.law.support()
        low, high = max(low, self.low), min(high, self.high)
        return (float(np.ceil(low)), float(np.floor(high))) if self.discrete else (low, high)

    def __repr__(self) -> str:
        bounds = (f", {k}={v}" for k, v in list(self._given.items())[1:] if math.isfinite(v))
        return f"Truncated({self.law!r}{''.join(bounds)})"

    @cached_property
    def _equal(self) -> Law:
        law, (low, high) = self.law, self.support()
        if low <= high and (
            table := tabulated(law, low, high, self._chance) or listed(law, low, high)
        ):
            return table
        if not self._chance > 0:
            raise ValueError(
                f"{law!r} has no probability between low={self.low} and high={self.high}, "
                "or too little for floats"
            )
        if not isinstance(law, Mixture):
            return _Window(law, low, high, self._chance)
        parts = [(weight * chance_between(part, low, high), part) for weight, part in law._parts]
        weights = np.array([weight for weight, _ in parts if weight])
        laws = [Truncated(part, low=low, high=high) for weight, part in parts if weight]
        return Mixture(laws, weights=weights / weights.sum())

    def _log_density(self, x: FloatArray) -> FloatArray:
        return self._equal._log_density(x)

    def _landmarks(self) -> list[float]:
        return self.law._landmarks()

    def _atoms(self, low: float, high: float) -> tuple[FloatArray, FloatArray] | None:
        return self.law._atoms(max(low, self.low), min(high, self.high))

    def _recipe(self, stream: Stream, method: str | None) -> Recipe:
        methods = (
            ["rejection", "inversion"] if self._chance > _REJECTION_POSSIBLE else ["inversion"]
        )
        wants_table = self._chance < _REJECTION_QUICKEST and (self._has_density or self.discrete)
        if wants_table and not isinstance(self._equal, _Window):  # whose quantile is a slow search
            methods.reverse()
        if chosen_method(stream, method, methods) == "inversion":
            return self._equal._recipe(stream, "inversion")
        side = SideStream()
        return RejectionRecipe(side, [self.law._recipe(side, None)], self.low, self.high)


class _Window(ComputedLaw):
    """A truncation that needs only the distribution function of its law."""

    def __init__(self, law: Law, low: float, high: float, chance: float) -> None:
        self._law, self._low, self._high, self._chance = law, low, high, chance
        self.discrete = law.discrete

    def mean(self) -> float:
        if self._is_unbounded() and not math.isfinite(self._law.mean()):
            return self._low + self._high
        if (cut := self._cut_from_a_heavy_tail()) is not None:
            return (self._law.mean() - (1 - self._chance) * cut.mean()) / self._chance
        values, weights = self._quadrature
        return math.fsum(values * weights)

    def var(self) -> float:
        if self._is_unbounded() and not math.isfinite(self._law.var()):
            return math.inf
        values, weights = self._quadrature
        return math.fsum(np.square(values - self.mean()) * weights)

    def support(self) -> tuple[float, float]:
        return self._low, self._high

    def _is_unbounded(self) -> bool:
        return math.isinf(self._high - self._low)

    def _cut_from_a_heavy_tail(self) -> Law | None:
        """The bounded part that was cut off, if the quadrature would miss some of the mean."""
        law, (least, most) = self._law, self._law.support()
        if not (self._is_unbounded() and 1e-3 < self._chance < 1) or math.isfinite(law.var()):
            return None
        if math.isfinite(least):
            return Truncated(law, high=math.nextafter(self._low, -math.inf))
        if math.isfinite(most):
            return Truncated(law, low=math.nextafter(self._high, math.inf))
        return None

    @cached_property
    def _quadrature(self) -> tuple[FloatArray, FloatArray]:
        """Quantiles at evenly spaced log odds, with the trapezoidal rule's weights."""
        levels = 1 / (1 + _simd.exp(np.arange(-30, 30, 1 / 128)))
        weights = levels * (1 - levels)
        return self._ppf(levels), weights / weights.sum()

    def _cdf(self, x: FloatArray) -> Any:
        below = chance_between(self._law, self._low, np.minimum(x, self._high))
        return np.clip(below / self._chance, 0, 1)

    def _sf(self, x: FloatArray) -> Any:
        if self._law.sf(self._high) > 0.5:
            return 1 - self._cdf(x)
        return np.clip((self._law.sf(x) - self._law.sf(self._high)) / self._chance, 0, 1)

    def _pdf(self, x: FloatArray) -> Any:
        return self._law.pdf(x) / self._chance * ((self._low <= x) & (x <= self._high))

    def _pmf(self, k: FloatArray) -> Any:
        return self._law.pmf(k) / self._chance * ((self._low <= k) & (k <= self._high))
