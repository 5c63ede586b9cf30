"""What every estimator returns, and what it raises when it cannot."""

import math
from dataclasses import dataclass
from typing import Any, Self

from stochcore import _checks
from stochcore._pickling import ByPublicName

_SHOWN_DIGITS = 2  # significant digits of the half-width
_PLAIN_EXPONENTS = range(-4, 9)  # outside these, print in scientific notation
_DEGREES_OF_FREEDOM = _checks.Range(0.5, math.inf, "at least 0.5")
_LEAST_LEVEL = 1e-6  # below which an interval's reach is lost in rounding


class InsufficientData(ValueError):
    """The data cannot support the interval that was asked for.

    Attributes
    ----------
    needed : int or None
        Roughly how many observations in all are worth trying next, when that can be told.
    """

    __module__ = "stochcore"  # as tracebacks and pickles name it

    def __init__(self, message: str, needed: int | None = None) -> None:
        super().__init__(message)
        self.needed = needed


@dataclass(frozen=True, kw_only=True)
class Estimate(ByPublicName):
    """A point estimate with a confidence interval.

    ``x in estimate`` tests the interval, ``float(estimate)`` is the value, and printing shows
    only the digits that the interval supports.

    Attributes
    ----------
    value : float
        The point estimate.
    stderr : float
        Its estimated standard error.
    low, high : float
        The ends of the interval, which need not be symmetric about `value`.
    level : float
        The confidence level, such as 0.95.
    n : int
        The number of observations used.
    method : str
        How the interval was made.

    Examples
    --------
    >>> estimate = Estimate.from_stderr(3.14159, stderr=0.01, n=100, method="t")
    >>> print(estimate, 3.15 in estimate)
    3.142 ± 0.020 (95% confidence) True
    """

    value: float
    stderr: float
    low: float
    high: float
    level: float
    n: int
    method: str

    @classmethod
    def from_stderr(
        cls,
        value: float,
        *,
        stderr: float,
        n: int,
        method: str,
        level: float = 0.95,
        df: float | None = None,
        **extras: Any,
    ) -> Self:
        """Make the Student interval ``value ± t * stderr``.

        Parameters
        ----------
        value, stderr : float
            The point estimate and its standard error.
        n : int
            The number of observations used.
        method : str
            How the estimate was made.
        level : float
            The confidence level.
        df : float, optional
            The degrees of freedom; ``n - 1`` unless given. ``math.inf`` gives the normal interval.
        **extras
            The fields that a subclass adds.
        """
        value = _checks.real("value", value)
        stderr = _checks.real("stderr", stderr, _checks.NON_NEGATIVE)
        level = checked_level(level)
        n = _checks.integer("n", n, low=2 if df is None else 0, high=None)
        df = n - 1 if df is None else _checks.real("df", df, _DEGREES_OF_FREEDOM)
        if not isinstance(method, str):
            raise TypeError(f"method must be a str, got {method!r}")
        reach = critical_value(level, df) * stderr
        return cls(
            value=value,
            stderr=stderr,
            low=value - reach,
            high=value + reach,
            level=level,
            n=n,
            method=method,
            **extras,
        )

    @property
    def half_width(self) -> float:
        """Half the length of the interval."""
        return (self.high - self.low) / 2

    @property
    def rel_error(self) -> float:
        """The half-width over the size of the value; 0 if the interval has no width."""
        if self.half_width == 0:
            return 0.0
        return self.half_width / abs(self.value) if self.value else math.inf

    def __contains__(self, x: float) -> bool:
        return bool(self.low <= x <= self.high)

    def __float__(self) -> float:
        return float(self.value)

    def __str__(self) -> str:
        if not 0 < self.half_width < math.inf:
            return self._written("g")
        last_place = _exponent(self.half_width, _SHOWN_DIGITS) - _SHOWN_DIGITS + 1
        first_place = _exponent(max(abs(self.low), abs(self.high)), _SHOWN_DIGITS)
        if first_place in _PLAIN_EXPONENTS:
            return self._written(f"z.{max(-last_place, 0)}f", last_place)
        return self._written(f"z.{first_place - last_place}f", last_place, power=first_place)

    def __format__(self, spec: str) -> str:
        """A float's format, such as ``.3f``, applies to each number; any other to the whole."""
        return self._written(spec) if spec.endswith(tuple("eEfFgG%")) else format(str(self), spec)

    def _written(self, spec: str, last_place: int | None = None, power: int = 0) -> str:
        def show(x: float) -> str:
            rounded = x if last_place is None or abs(x) > 1e308 else round(x, -last_place)
            scaled = rounded / 10.0 ** max(power, -323)
            return format(scaled, spec) + (f"e{power:+03d}" if power else "")

        confidence = f"{100 * self.level:.10g}% confidence"
        lopsided = abs((self.high - self.value) - (self.value - self.low)) > 0.1 * self.half_width
        if lopsided or math.isinf(self.half_width):
            return f"{show(self.value)} in [{show(self.low)}, {show(self.high)}] ({confidence})"
        return f"{show(self.value)} ± {show(self.half_width)} ({confidence})"


def checked_level(level: float) -> float:
    """Return a confidence level as a float."""
    level = _checks.real("level", level, _checks.OPEN_UNIT)
    if level < _LEAST_LEVEL:
        raise ValueError(f"level must be at least {_LEAST_LEVEL:g}, got {level}")
    return level


def critical_value(level: float, df: float = math.inf) -> float:
    """The t with P(|T| <= t) = `level`, for Student's T on `df` degrees of freedom."""
    from scipy import special

    if not df > 0:
        raise ValueError(f"df must be positive, got {df}")
    tail = (1 - level) / 2
    return -float(special.ndtri(tail) if df == math.inf else special.stdtrit(df, tail))


def require(count: int, needed: int, what: str = "observations") -> None:
    """Refuse an interval on fewer than `needed` observations."""
    if count < needed:
        message = f"this interval needs at least {needed:,} {what}, got {count:,}"
        raise InsufficientData(message, needed)


def _exponent(x: float, digits: int) -> int:
    """The power of ten of the first digit of `x`, once rounded to `digits` digits."""
    return int(f"{x:.{digits - 1}e}".partition("e")[2])
