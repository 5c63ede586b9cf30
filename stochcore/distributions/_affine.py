"""A law shifted and scaled."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks, _simd
from stochcore._checks import FloatArray
from stochcore.distributions._coerce import LawLike, as_law
from stochcore.distributions._combined import AffineRecipe
from stochcore.distributions._computed import ComputedLaw, chance_below, chance_from, log_density
from stochcore.distributions._law import Law
from stochcore.distributions._standard import FrozenLaw
from stochcore.streams._recipe import Recipe
from stochcore.streams._stream import Stream


class Affine(FrozenLaw, ComputedLaw):
    """The law of `shift` + `scale` X, where X has `law`. It has the methods of `law`.

    Parameters
    ----------
    law : law
        That of X.
    shift, scale : float
        `scale` may be negative, but not 0.

    Examples
    --------
    >>> Affine(sc.Exponential(mean=1), shift=2, scale=3).mean()
    5.0
    """

    law: Law
    shift: float
    scale: float

    def __init__(self, law: LawLike, *, shift: float = 0.0, scale: float = 1.0) -> None:
        law = as_law("law", law)
        shift, scale = _checks.real("shift", shift), _checks.real("scale", scale)
        if not scale:
            raise ValueError("scale must not be 0; a number stands for a constant law")
        given = {"law": law, "shift": shift, "scale": scale}
        whole = law.discrete and shift.is_integer() and scale.is_integer()
        self._freeze(given, **given, discrete=whole, _has_density=law._has_density)

    def mean(self) -> float:
        return self.shift + self.scale * self.law.mean()

    def var(self) -> float:
        return self.scale * self.law.var() * self.scale

    def support(self) -> tuple[float, float]:
        low, high = sorted(self.shift + self.scale * end for end in self.law.support())
        return low, high

    def pmf(self, k: ArrayLike) -> Any:
        return self._evaluate("pmf", "k", k, _checks.NOT_NAN)  # also of atoms off the integers

    def _undo(self, x: Any) -> Any:
        original = (x - self.shift) / self.scale
        # Rounding must not carry a possible value off its atom.
        if self.law.discrete:
            nearest = np.rint(original)
        elif (atoms := self._listed_values) is not None:
            nearest = atoms[np.searchsorted(atoms[:-1] / 2 + atoms[1:] / 2, original)]
        else:
            return original
        return np.where(self.shift + self.scale * nearest == x, nearest, original)

    @cached_property
    def _listed_values(self) -> FloatArray | None:
        atoms = None if self._has_density else self.law._atoms(-np.inf, np.inf)
        return None if atoms is None else np.unique(atoms[0])

    def _cdf(self, x: FloatArray) -> Any:
        original = self._undo(x)
        return self.law.cdf(original) if self.scale > 0 else chance_from(self.law, original)

    def _sf(self, x: FloatArray) -> Any:
        original = self._undo(x)
        return self.law.sf(original) if self.scale > 0 else chance_below(self.law, original)

    def _ppf(self, q: FloatArray) -> Any:
        if self.scale < 0:
            q = 1 - q if self._has_density else np.where(q < 1, np.nextafter(1 - q, 1), 0)
        return self.shift + self.scale * self.law.ppf(q)

    def _pdf(self, x: FloatArray) -> Any:
        return self.law.pdf(self._undo(x)) / abs(self.scale)

    def _pmf(self, k: FloatArray) -> Any:
        return self.law.pmf(self._undo(k))

    def _log_density(self, x: FloatArray) -> FloatArray:
        stretch = 0.0 if self.discrete else _simd.log(abs(self.scale))
        return log_density(self.law, self._undo(x)) - stretch

    def _landmarks(self) -> list[float]:
        return [self.shift + self.scale * x for x in [0.0, *self.law._landmarks()]]

    def _atoms(self, low: float, high: float) -> tuple[FloatArray, FloatArray] | None:
        first, last = sorted(float(self._undo(end)) for end in (low, high))
        margin = 1e-9 * min(abs(first), abs(last), 1e300)
        atoms = self.law._atoms(first - margin, last + margin)
        if atoms is None:
            return None
        values = self.shift + self.scale * atoms[0]
        return values, atoms[1] * ((low <= values) & (values <= high))

    def _recipe(self, stream: Stream, method: str | None) -> Recipe:
        if self.scale < 0 and (method == "inversion" or stream._by_inversion):
            return super()._recipe(stream, method)  # so that it still rises with the uniform
        return AffineRecipe(self.law._recipe(stream, method), self.shift, self.scale)
