"""The law of the data themselves."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks, _times
from stochcore._background import interruptibly
from stochcore._checks import FloatArray
from stochcore.distributions._continuous import Uniform
from stochcore.distributions._order_statistics import OrderStatistics
from stochcore.distributions._standard import FrozenLaw, plain
from stochcore.streams._recipe import Recipe
from stochcore.streams._stream import Stream


class Empirical(FrozenLaw):
    """The law that gives each value of `data` with equal chance.

    It never gives a value beyond the data, so it understates a long tail. Draws are floats.

    Parameters
    ----------
    data : array_like
        Numbers or durations. A missing value is an error.
    interpolate : bool
        Give each gap between neighbouring values an equal chance instead, spread evenly over it.
        The quantiles are then NumPy's default ones. Tied values keep a chance of their own.
    unit : str or timedelta, optional
        The law's unit of time, needed with durations: "s", "min", "h", "day", "week".

    Attributes
    ----------
    data : ndarray
        The values, sorted and read-only.

    Examples
    --------
    >>> Empirical([4, 1, 2]).ppf(0.75), Empirical([4, 1, 2], interpolate=True).ppf(0.75)
    (4.0, 3.0)
    """

    data: FloatArray
    interpolate: bool

    def __init__(
        self, data: Any, *, interpolate: bool = False, unit: _times.Unit | None = None
    ) -> None:
        interpolate = _checks.flag("interpolate", interpolate)
        observed = _times.observations(data, unit, min_size=1 + interpolate)
        values = interruptibly(lambda: np.sort(observed), is_long=observed.size > 2**20)
        _checks.real("the greatest size in data", max(-values[0], values[-1]), _checks.SUMMABLE)
        values.flags.writeable = False
        given = {"data": values, "interpolate": interpolate}
        self._freeze(given, **given)

    def mean(self) -> float:
        return float(self._centers().mean())

    @np.errstate(over="ignore")
    def var(self) -> float:
        within_gaps = np.square(np.diff(self.data)).mean() / 12 if self.interpolate else 0
        return float(self._centers().var() + within_gaps)

    def cdf(self, x: ArrayLike) -> Any:
        x = _checks.array("x", x, _checks.NOT_NAN)
        if not self.interpolate:
            return plain(np.searchsorted(self.data, x, side="right") / self.data.size)
        cell, inside, width = self._gap(x)
        covered = np.where(inside, cell + (x.clip(*self.support()) - self.data[cell]) / width, 0)
        return plain(np.where(x >= self.data[-1], 1.0, covered / (self.data.size - 1)))

    def ppf(self, q: ArrayLike) -> Any:
        q = _checks.array("q", q, _checks.PROBABILITY)
        size = self.data.size
        if not self.interpolate:
            return plain(self.data[np.searchsorted(np.arange(1, size + 1) / size, q)])
        # Not numpy.interp, which fuses its multiply and add on some CPUs.
        cell = np.minimum(q * (size - 1), size - 2).astype(np.intp)
        low, high = self.data[cell], self.data[cell + 1]
        return plain(np.minimum(low + (q * (size - 1) - cell) * (high - low), high))

    def pdf(self, x: ArrayLike) -> Any:
        if not self.interpolate:
            return super().pdf(x)
        _, inside, width = self._gap(_checks.array("x", x, _checks.NOT_NAN))
        return plain(inside / (width * (self.data.size - 1)))

    def support(self) -> tuple[float, float]:
        return float(self.data[0]), float(self.data[-1])

    def __repr__(self) -> str:
        low, high = self.support()
        option = ", interpolate=True" if self.interpolate else ""
        return f"Empirical(<{self.data.size:,} values from {low:g} to {high:g}>{option})"

    def _identity(self) -> tuple[Any, ...]:
        return self.data.tobytes(), self.interpolate

    def _recipe(self, stream: Stream, method: str | None) -> Recipe:
        return OrderStatistics(Uniform()._recipe(stream, method), self.data, self.interpolate)

    def _atoms(self, low: float, high: float) -> tuple[FloatArray, FloatArray] | None:
        inside = (low <= self.data) & (self.data <= high)
        return None if self.interpolate else (self.data, inside.astype(float))

    def _centers(self) -> FloatArray:
        return self.data[:-1] + np.diff(self.data) / 2 if self.interpolate else self.data

    def _gap(self, x: FloatArray) -> tuple[Any, Any, Any]:
        """Return the gap that holds each x, whether one does, and its width (1 if none does)."""
        cell = (np.searchsorted(self.data, x, side="right") - 1).clip(0, self.data.size - 2)
        inside = (self.data[0] <= x) & (x < self.data[-1])
        return cell, inside, np.where(inside, self.data[cell + 1] - self.data[cell], 1.0)
