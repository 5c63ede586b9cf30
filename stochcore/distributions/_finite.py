"""Laws on a finite list of values."""

import itertools
import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks, _simd
from stochcore._background import interruptibly
from stochcore._checks import FloatArray
from stochcore.distributions._computed import ComputedLaw, chance_below, chance_from, log_density
from stochcore.distributions._law import Law
from stochcore.distributions._standard import FrozenLaw
from stochcore.distributions._tables import AliasTable, GuideTable
from stochcore.streams._recipe import Recipe, chosen_method
from stochcore.streams._stream import Stream

_MOST_COUNTS = 2**19


class Finite(FrozenLaw, ComputedLaw):
    """The law that gives each of `values` with its probability.

    A draw takes the same time however many values there are, by the method "alias" (the default)
    or "inversion" (with a guide table). If all the values are whole, so are the draws.

    Parameters
    ----------
    values : array_like
        Numbers in any order. Repeats are merged.
    probabilities : array_like, optional
        One for each value, with a sum of 1. By default they are equal.

    Attributes
    ----------
    values, probabilities : ndarray
        The possible values in rising order, and their probabilities. Both are read-only.

    Examples
    --------
    >>> Finite([1, 2, 6], probabilities=[0.5, 0.25, 0.25]).mean()
    2.5
    """

    values: FloatArray
    probabilities: FloatArray

    def __init__(self, values: ArrayLike, *, probabilities: ArrayLike | None = None) -> None:
        values = _checks.vector("values", values)
        chances = shares("probabilities", probabilities, values.size, "values")
        possible = values[chances > 0]
        distinct, places = interruptibly(
            lambda: np.unique(possible, return_inverse=True), is_long=possible.size > 2**20
        )
        chances = np.bincount(places, chances[chances > 0]).astype(float)
        distinct.flags.writeable = chances.flags.writeable = False
        whole = bool(np.all((distinct == np.floor(distinct)) & (np.abs(distinct) <= 2**53)))
        given = {"values": distinct, "probabilities": chances}
        self._freeze(given, **given, discrete=whole)

    def mean(self) -> float:
        return _exact_sum(self.values * self.probabilities)

    @np.errstate(over="ignore")
    def var(self) -> float:
        return float(np.sum(np.square(self.values - self.mean()) * self.probabilities))

    def pdf(self, x: ArrayLike) -> Any:
        return Law.pdf(self, x)

    def pmf(self, k: ArrayLike) -> Any:
        return self._evaluate("pmf", "k", k, _checks.NOT_NAN)

    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    def __repr__(self) -> str:
        if self.values.size > 20:
            low, high = self.support()
            return f"Finite(<{self.values.size:,} values from {low:g} to {high:g}>)"
        values = self.values.astype(np.int64) if self.discrete else self.values
        return f"Finite({values.tolist()}, probabilities={self.probabilities.tolist()})"

    def _identity(self) -> tuple[Any, ...]:
        return self.values.tobytes(), self.probabilities.tobytes()

    @cached_property
    def _cumulative(self) -> FloatArray:
        sums = np.minimum(np.cumsum(self.probabilities[:-1]), 1)
        # Eight tenths add up to just under 0.8, which would put that quantile one value too high.
        decimals = np.rint(sums * 1e9) / 1e9
        meant = (np.abs(sums - decimals) <= 1e-14 * sums) & (decimals < 1)
        return np.concatenate([[0], np.where(meant, decimals, sums), [1]])

    @cached_property
    def _guide(self) -> GuideTable:
        return GuideTable(self._cumulative[1:], self.values[:, None])

    @cached_property
    def _alias(self) -> AliasTable:
        return AliasTable(self.values, self.probabilities)

    def _cdf(self, x: FloatArray) -> Any:
        return self._cumulative[np.searchsorted(self.values, x, side="right")]

    def _sf(self, x: FloatArray) -> Any:
        above = np.minimum(np.cumsum(self.probabilities[:0:-1]), 1)[::-1]
        return np.concatenate([[1], above, [0]])[np.searchsorted(self.values, x, side="right")]

    def _ppf(self, q: FloatArray) -> Any:
        return np.where(q == 1, self.values[-1], self._guide.quantile(q))

    def _pmf(self, k: FloatArray) -> Any:
        place = np.minimum(np.searchsorted(self.values, k), self.values.size - 1)
        return np.where(self.values[place] == k, self.probabilities[place], 0.0)

    def _atoms(self, low: float, high: float) -> tuple[FloatArray, FloatArray]:
        return self.values, self.probabilities * ((low <= self.values) & (self.values <= high))

    def _recipe(self, stream: Stream, method: str | None) -> Recipe:
        by_alias = chosen_method(stream, method, ["alias", "inversion"]) == "alias"
        return self._alias if by_alias else self._guide


def _exact_sum(terms: FloatArray) -> float:
    """`math.fsum`, fed in pieces so that Ctrl-C is heard."""
    pieces = (terms[start : start + 2**16].tolist() for start in range(0, terms.size, 2**16))
    return math.fsum(itertools.chain.from_iterable(pieces))


def shares(name: str, given: ArrayLike | None, count: int, of_what: str) -> FloatArray:
    """Checked probabilities for `count` things, equal by default."""
    chances = np.full(count, 1 / count) if given is None else _checks.probabilities(name, given)
    if chances.size != count:
        raise ValueError(f"{name} must match the {count} {of_what}, got {chances.size} numbers")
    # Rescaling a sum that is 1 but for rounding would change a law each time it is pickled.
    total = _exact_sum(chances)
    return chances if abs(total - 1) < 1e-12 else chances / total


def listed(law: Law, low: float = -math.inf, high: float = math.inf) -> Finite | None:
    """`law` between the bounds, if a list can hold its values there and it has any."""
    atoms = law._atoms(low, high)
    if atoms is None or not atoms[1].any():
        return None
    values, weights = atoms
    return Finite(values, probabilities=weights / _exact_sum(weights))


def likely_counts(law: Law, low: float, high: float) -> tuple[FloatArray, FloatArray] | None:
    """Widens a window about the middle of a discrete law until it leaves out next to nothing."""
    low, high = np.ceil(max(low, law.support()[0])), np.floor(min(high, law.support()[1]))
    if low > high:
        return np.empty(0), np.empty(0)
    middle = law.mean() if math.isfinite(law.mean()) else law.ppf(0.5)
    middle, reach = min(max(np.floor(middle), low), high), 64
    while reach < _MOST_COUNTS and abs(middle) < 2**52:
        first, last = max(low, middle - reach), min(high, middle + reach)
        counts = np.arange(first, last + 1)
        logs = log_density(law, counts)
        # The distribution function sees a distant mode; the logs see past its underflow.
        missed = chance_below(law, first) * (first > low) + law.sf(last) * (last < high)
        ends = logs[[0, -1]][[first > low, last < high]]
        held = min(law.cdf(last), chance_from(law, first))
        if np.all(ends < logs.max() - 50) and missed <= 1e-16 * held and logs.max() > -math.inf:
            return counts, _simd.exp(logs - logs.max())
        reach *= 4
    return None
