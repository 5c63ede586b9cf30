"""A table of arrival rates from the times of arrivals."""

import contextlib
import math
from typing import Any

import numpy as np

from stochcore import _checks, _times
from stochcore._checks import FloatArray
from stochcore.distributions import RateTable

_MAX_PIECES = 10**6
_DAY = np.timedelta64(1, "D")
_ROUNDING = 1e-9
# Within these ranges, no quotient of times overflows.
_TIME, _LENGTH = _checks.BOUNDED, _checks.SCALE


def arrival_rates(
    times: Any,
    *,
    width: Any,
    period: Any = None,
    start: Any = None,
    until: Any = None,
    unit: _times.Unit | None = None,
) -> RateTable:
    """Estimate a time-varying Poisson rate: the arrivals in each piece over the time observed.

    Parameters
    ----------
    times : array_like
        When each arrival came, as numbers or timestamps, in any order. Timestamps with a time
        zone are read by their wall clock.
    width : float or timedelta
        The length of each piece of the table.
    period : float or timedelta, optional
        The length of a cycle, such as a day. The cycles are averaged and the table repeats.
    start, until : float or timestamp, optional
        When observation began and ended; `start` is the table's time 0. For timestamps the default
        is whole days. For numbers it is whole cycles, or without a `period` whole pieces from 0.
    unit : str or timedelta, optional
        The table's unit of time, needed with timestamps: "s", "min", "h", "day", "week".

    Returns
    -------
    RateTable
        Cyclic if there is a `period`.

    Examples
    --------
    >>> arrival_rates([1, 2, 3, 7, 11, 14], width=5, period=10).rates
    (0.5, 0.1)
    """
    width = _checks.real("width", _times.in_units("width", width, unit), _LENGTH)
    if period is not None:
        period = _checks.real("period", _times.in_units("period", period, unit), _LENGTH)
    times = _times.as_array(times)
    if _times.kind(times) == "timestamps":
        offsets, span = _since_timestamp(times, start, until, unit)
        step, slack = _times.in_units("times", _DAY, unit), _slack(offsets, width)
    else:
        times = _checks.vector("times", _times.in_units("times", times, unit), _TIME)
        step, slack = period or width, _slack(times, width)
        if start is None:
            start = math.floor((times.min() + slack) / period) * period if period else 0.0
        start = _checks.real("start", start, _TIME)
        offsets = times - start
        span = None if until is None else _checks.real("until", until, _TIME) - start
        slack = max(slack, _slack(offsets, width))
    if span is None:
        span = (math.floor((offsets.max() + slack) / step) + 1) * step
    outside = np.flatnonzero((offsets < -slack) | (offsets > span + slack))
    if outside.size or span < _LENGTH.low:
        where = f"; {outside.size} do not, the first at index {outside[0]}" if outside.size else ""
        raise ValueError(f"start must precede until, and times must lie between them{where}")

    edges = _edges(period or span, width)
    cycles, rest = divmod(span, edges[-1])
    observed = np.diff(cycles * edges + np.minimum(edges, rest))
    if not observed.all():
        raise ValueError(f"the times span {span:g}, which does not cover the period of {period:g}")
    # An arrival at the very end belongs to the last piece observed, not to the next.
    phases = np.minimum(offsets + slack, span - _slack(span, span)) % edges[-1]
    counts = np.histogram(phases, edges)[0]
    return RateTable(edges=edges, rates=counts / observed, cyclic=period is not None)


def _since_timestamp(
    times: Any, start: Any, until: Any, unit: _times.Unit | None
) -> tuple[FloatArray, float | None]:
    """Return the time from the start to each arrival, and to the end if that is given."""
    _checks.vector("times", np.where(np.isnat(times), np.nan, 0))
    origin = times.min().astype("M8[D]") if start is None else _timestamp("start", start)
    offsets = _times.in_units("times", times - origin, unit)
    if until is None:
        return offsets, None
    return offsets, float(_times.in_units("until", _timestamp("until", until) - origin, unit))


def _slack(times: FloatArray | float, width: float) -> float:
    """How far rounding may leave a time short of the edge that it is on.

    In a log kept to the minute, a fifth of the times are on the edge of a five-minute piece.
    """
    return min(8 * math.ulp(np.abs(times).max()), 1e-3 * width)


def _timestamp(name: str, value: Any) -> Any:
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = np.datetime64(value)
    moment = _times.as_array(value)
    if _times.kind(moment) != "timestamps" or moment.ndim or np.isnat(moment):
        raise TypeError(f"{name} must be a timestamp, as the times are, got {value!r}")
    return moment


def _edges(length: float, width: float) -> FloatArray:
    """Cut `length` into pieces of `width`, of which the last may be shorter."""
    pieces = math.ceil(length / width * (1 - _ROUNDING))
    if pieces > _MAX_PIECES:
        raise ValueError(
            f"width={width:g} cuts a span of {length:g} into more than {_MAX_PIECES:,} pieces; "
            "widen it, or give a later start"
        )
    return np.append(np.arange(pieces) * width, length)
