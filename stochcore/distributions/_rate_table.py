"""An arrival rate that changes with the time of day."""

from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore._checks import FloatArray
from stochcore._pickling import ByPublicName
from stochcore.distributions._keywords import ByKeyword
from stochcore.distributions._standard import plain

_TIME = _checks.Range(0.0, np.inf, "non-negative")


@dataclass(frozen=True, init=False)
class RateTable(ByKeyword, ByPublicName):
    """A piecewise-constant rate: ``rates[i]`` holds from ``edges[i]`` up to ``edges[i + 1]``.

    Parameters
    ----------
    edges : array_like
        Increasing times, one more than there are rates. The last may be ``math.inf``.
    rates : array_like
        Events per unit of time in each piece.
    cyclic : bool
        Whether the table repeats, with period ``edges[-1]``; it must then start at 0.
        Otherwise the rate is zero outside the edges.

    Examples
    --------
    >>> day = RateTable(edges=[0, 8, 17, 24], rates=[2, 30, 5], cyclic=True)
    >>> day(24 + 9), day.cumulative(24)
    (30.0, 321.0)
    """

    edges: tuple[float, ...]
    rates: tuple[float, ...]
    cyclic: bool = False

    def __init__(self, *, edges: ArrayLike, rates: ArrayLike, cyclic: bool = False) -> None:
        values = tuple(_checks.vector("rates", rates, _checks.NON_NEGATIVE).tolist())
        vars(self).update(
            edges=checked_edges(edges, "rates", len(values), cyclic),
            rates=values,
            cyclic=bool(cyclic),
        )

    @overload
    def __call__(self, time: float) -> float: ...
    @overload
    def __call__(self, time: ArrayLike) -> FloatArray: ...
    def __call__(self, time: ArrayLike) -> Any:
        """The rate at each `time`."""
        _, offset = self._split(time)
        padded = np.array([0.0, *self.rates, 0.0])
        return plain(padded[np.searchsorted(self.edges, offset, side="right")])

    @overload
    def cumulative(self, time: float) -> float: ...
    @overload
    def cumulative(self, time: ArrayLike) -> FloatArray: ...
    @np.errstate(over="ignore")
    def cumulative(self, time: ArrayLike) -> Any:
        """The expected number of events from time 0 up to each `time`."""
        cycles, offset = self._split(time)
        edges, rates = np.array(self.edges), np.array(self.rates)
        before = np.append(0.0, np.cumsum(rates[:-1] * np.diff(edges[:-1])))
        offset = np.clip(offset, edges[0], edges[-1])
        piece = np.searchsorted(edges[:-1], offset, side="right") - 1
        expected = before[piece] + rates[piece] * (offset - edges[piece])
        if self.cyclic:
            per_cycle = before[-1] + rates[-1] * (edges[-1] - edges[-2])
            if per_cycle:  # either factor may be infinite
                expected += cycles * np.where(cycles, per_cycle, 0)
        return plain(expected)

    def _split(self, time: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Whole cycles before each time, and the time since the last of them."""
        times = _checks.array("time", time, _checks.NON_NEGATIVE)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.divmod(times, self.edges[-1] if self.cyclic else np.inf)


def checked_edges(edges: object, of: str, pieces: int, cyclic: bool) -> tuple[float, ...]:
    """Return the edges of a timetable whose `pieces` values are in the argument named `of`."""
    _checks.flag("cyclic", cyclic)
    times = _checks.vector("edges", edges, _TIME)
    if times.size != pieces + 1:
        raise ValueError(
            f"edges must hold one time more than {of} has values, so {pieces + 1}; got {times.size}"
        )
    if (stalls := np.flatnonzero(times[1:] <= times[:-1])).size:
        at = stalls[0] + 1
        raise ValueError(
            f"edges must increase, got {times[at]} after {times[at - 1]} at index {at}"
        )
    if cyclic and (times[0] != 0 or times[-1] == np.inf):
        raise ValueError(
            f"cyclic edges must run from 0 to a finite period, got {times[0]} to {times[-1]}"
        )
    return tuple(times.tolist())
