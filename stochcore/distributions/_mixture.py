"""Mixtures of laws."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks, _simd
from stochcore._checks import POSITIVE, FloatArray
from stochcore.distributions._coerce import LawLike, all_whole, as_laws
from stochcore.distributions._combined import MixtureRecipe, SideStream
from stochcore.distributions._computed import ComputedLaw, chance_between, log_density, tabulated
from stochcore.distributions._continuous import Exponential
from stochcore.distributions._finite import Finite, listed, shares
from stochcore.distributions._law import Law
from stochcore.distributions._standard import FrozenLaw
from stochcore.streams import _families
from stochcore.streams._recipe import Recipe, chosen_method
from stochcore.streams._stream import Stream

# With more parts than this, a table costs more than it saves.
_MOST_TABULATED_PARTS = 20


class Mixture(FrozenLaw, ComputedLaw):
    """The law that picks one of `laws` at random, and draws from it.

    The methods are "composition" (the default) and "inversion".

    Parameters
    ----------
    laws : sequence of laws
        Numbers and SciPy laws work too.
    weights : array_like, optional
        The chance of each law, with a sum of 1. By default they are equal.

    Examples
    --------
    >>> Mixture([0, sc.Exponential(mean=4)], weights=[0.25, 0.75]).mean()
    3.0
    """

    laws: tuple[Law, ...]
    weights: tuple[float, ...]
    _parts: list[tuple[float, Law]]  # those that can be picked

    def __init__(self, laws: Iterable[LawLike], *, weights: ArrayLike | None = None) -> None:
        checked = as_laws("laws", laws)
        chances = tuple(shares("weights", weights, len(checked), "laws").tolist())
        parts = [(weight, law) for weight, law in zip(chances, checked, strict=True) if weight]
        self._freeze(
            {"laws": checked, "weights": chances},
            laws=checked,
            weights=chances,
            _parts=parts,
            discrete=all_whole([law for _, law in parts]),
            _has_density=len(parts) <= _MOST_TABULATED_PARTS
            and all(law._has_density for _, law in parts),
        )

    def mean(self) -> float:
        return sum(weight * law.mean() for weight, law in self._parts)

    def var(self) -> float:
        mean = self.mean()
        if not math.isfinite(mean):
            return abs(mean)
        gaps = [(weight, law.var(), law.mean() - mean) for weight, law in self._parts]
        return sum(weight * (variance + gap * gap) for weight, variance, gap in gaps)

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(law.support() for _, law in self._parts), strict=True)
        return min(lows), max(highs)

    def _cdf(self, x: FloatArray) -> Any:
        below = sum(weight * law.cdf(x) for weight, law in self._parts)
        return np.where(x < self.support()[1], np.minimum(below, 1), 1.0)

    def _sf(self, x: FloatArray) -> Any:
        return np.minimum(sum(weight * law.sf(x) for weight, law in self._parts), 1)

    def _pdf(self, x: FloatArray) -> Any:
        return sum(weight * law.pdf(x) for weight, law in self._parts)

    def _pmf(self, k: FloatArray) -> Any:
        return sum(w * (law.pmf(k) if law.discrete else k == law.mean()) for w, law in self._parts)

    def _log_density(self, x: FloatArray) -> FloatArray:
        if not self._has_density:
            return super()._log_density(x)
        # A part's formula may be undefined at its own bound, where another part has mass.
        logs = [_simd.log(w) + np.fmax(log_density(law, x), -math.inf) for w, law in self._parts]
        top = np.max(logs, axis=0)
        total: FloatArray = sum((_simd.exp(log - top) for log in logs), np.zeros_like(x))
        return np.asarray(np.where(np.isfinite(top), top + _simd.log(total), top))

    def _landmarks(self) -> list[float]:
        from stochcore.distributions._survey import peaks

        found: list[float] = []
        for _, law in self._parts:
            hints = law._landmarks()
            found += [*law.support(), *hints, peaks(law._log_density, *law.support(), hints)[0][0]]
        return found

    def _atoms(self, low: float, high: float) -> tuple[FloatArray, FloatArray] | None:
        values, weights = [np.empty(0)], [np.empty(0)]
        for weight, law in self._parts:
            if chance := chance_between(law, low, high):
                if (finite := listed(law, low, high)) is None:
                    return None
                values.append(finite.values)
                weights.append(weight * chance * finite.probabilities)
        return np.concatenate(values), np.concatenate(weights)

    @cached_property
    def _index(self) -> Finite:
        return Finite(range(len(self._parts)), probabilities=[weight for weight, _ in self._parts])

    @cached_property
    def _as_table(self) -> Law | None:
        return tabulated(self, *self.support(), 1.0) if self._has_density else listed(self)

    def _recipe(self, stream: Stream, method: str | None) -> Recipe:
        if chosen_method(stream, method, ["composition", "inversion"]) == "inversion":
            if self._as_table is None:
                return super()._recipe(stream, "inversion")
            return self._as_table._recipe(stream, "inversion")
        if len(self._parts) == 2 and all(type(law) is Exponential for _, law in self._parts):
            (weight, first), (_, second) = self._parts
            return _families.TWO_PHASE.recipe(stream, None, (first.mean(), second.mean(), weight))
        side = SideStream()
        parts = [law._recipe(side, None) for _, law in self._parts]
        return MixtureRecipe(side, [*parts, self._index._alias])


class HyperExponential(Mixture):
    """A mixture of exponential laws. Give their `means` or their `rates`, and their `weights`.

    Parameters
    ----------
    means, rates : array_like
        Exactly one of the two, with a value for each phase.
    weights : array_like, optional
        The chance of each phase, with a sum of 1. By default they are equal.

    Examples
    --------
    >>> HyperExponential(means=[1, 9], weights=[0.75, 0.25]).mean()
    3.0
    """

    _forms = ("means weights", "rates weights")

    def __init__(
        self,
        *,
        means: ArrayLike | None = None,
        rates: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        if (means is None) == (rates is None):
            raise TypeError(f"give either means or rates, got means={means!r}, rates={rates!r}")
        name, given = ("mean", means) if rates is None else ("rate", rates)
        values = tuple(_checks.vector(f"{name}s", given, POSITIVE).tolist())
        if rates is not None:
            _checks.real("1 / the least of rates", 1 / min(values))
        super().__init__([Exponential(**{name: value}) for value in values], weights=weights)
        self._freeze({f"{name}s": values, "weights": self.weights})

    def _identity(self) -> tuple[Any, ...]:
        return self.laws, self.weights
