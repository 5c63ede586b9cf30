"""SciPy's distributions as laws."""

import math
from typing import Any

import numpy as np

from stochcore._checks import FloatArray
from stochcore._pickling import kind_of, made
from stochcore.distributions._combined import SideStream
from stochcore.distributions._law import Law
from stochcore.distributions._standard import DelegatingLaw
from stochcore.streams._recipe import PythonRecipe, Recipe, chosen_method
from stochcore.streams._stream import Stream

# What the classic distributions call each function, and what scipy.stats.Normal and its kin do.
_NEWER_NAMES = {"ppf": "icdf", "sf": "ccdf", "var": "variance"}


def is_scipy_law(value: object) -> bool:
    classic = all(hasattr(value, name) for name in ("rvs", "ppf", "support"))
    return classic or all(hasattr(value, name) for name in ("sample", "icdf", "support"))


def from_scipy(name: str, distribution: Any) -> Law:
    """Atoms off the integers become laws of ours, since SciPy rounds their draws or misses them."""
    from stochcore.distributions._affine import Affine
    from stochcore.distributions._finite import Finite

    law = SciPyLaw(name, distribution)
    family = getattr(distribution, "dist", distribution)
    if not (law.discrete and hasattr(family, "numargs")):
        return law
    given, named = getattr(distribution, "args", ()), dict(getattr(distribution, "kwds", {}))
    shift = float(named.pop("loc", sum(given[family.numargs :])))
    if hasattr(family, "xk"):  # a list of values
        values, chances = family.xk + shift, family.pk / family.pk.sum()
        return Finite(values, probabilities=chances) if np.any(values % 1) else law
    return Affine(family(*given[: family.numargs], **named), shift=shift) if shift % 1 else law


class SciPyLaw(DelegatingLaw):
    """A univariate SciPy distribution with its parameters set, sampled by SciPy a block a call."""

    def __init__(self, name: str, distribution: Any) -> None:
        self._distribution = distribution
        try:
            low, high = distribution.support()
        except TypeError:
            raise TypeError(f"{name} must have its parameters set, got {self!r}") from None
        if np.ndim(low) or np.ndim(high) or math.isnan(low) or math.isnan(high):
            raise ValueError(f"{name} must have valid, scalar parameters, got {self!r}")
        self._support = float(low), float(high)
        # The classic laws keep their kind in `dist`; the newer ones all have both pdf and pmf.
        family = getattr(distribution, "dist", distribution)
        kinds = {kind.__name__ for kind in type(family).__mro__}
        self._has_density = "ContinuousDistribution" in kinds or (
            hasattr(distribution, "pdf") and not hasattr(distribution, "pmf")
        )
        self.discrete = bool(kinds & {"rv_discrete", "DiscreteDistribution"})

    def mean(self) -> float:
        return float(self._distribution.mean())

    def var(self) -> float:
        return float(self._function("var")())

    def support(self) -> tuple[float, float]:
        return self._support

    def _function(self, name: str) -> Any:
        classic = hasattr(self._distribution, "rvs")
        return getattr(self._distribution, name if classic else _NEWER_NAMES.get(name, name))

    def _compute(self, function: str, x: FloatArray) -> Any:
        return self._function(function)(x)

    def _recipe(self, stream: Stream, method: str | None) -> Recipe:
        # SciPy's samplers need an engine, which a part of a mixture or a sum does not have.
        methods = ["inversion"] if isinstance(stream, SideStream) else ["scipy", "inversion"]
        if chosen_method(stream, method, methods) == "inversion":
            return super()._recipe(stream, "inversion")
        return PythonRecipe(self._draw, self)

    def _draw(self, stream: Stream, n: int) -> Any:
        if hasattr(self._distribution, "rvs"):
            return self._distribution.rvs(size=n, random_state=stream.generator())
        return self._distribution.sample(n, rng=stream.generator())

    def __reduce__(self) -> tuple[Any, ...]:
        return made, (kind_of(self), "law", self._distribution)

    def __repr__(self) -> str:
        given = self._distribution
        if not hasattr(given, "kwds"):
            return f"scipy.stats.{getattr(given, 'name', given)}"
        arguments = [*map(repr, given.args), *(f"{k}={v!r}" for k, v in given.kwds.items())]
        return f"scipy.stats.{given.dist.name}({', '.join(arguments)})"
