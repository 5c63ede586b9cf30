"""The plumbing of the built-in laws: immutability, and sampling and functions by delegation."""

import abc
import functools
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore._pickling import ByPublicName
from stochcore.distributions._keywords import ByKeyword
from stochcore.distributions._law import Law
from stochcore.streams._recipe import Family, Recipe
from stochcore.streams._slices import in_slices
from stochcore.streams._stream import Stream


def plain(values: Any) -> Any:
    """A float in place of an array of no dimensions."""
    return values if np.ndim(values) else float(values)


class FrozenLaw(ByKeyword, ByPublicName, Law):
    """A law that is shown, compared and pickled as the keyword arguments it was made from."""

    _given: dict[str, Any]

    def _freeze(self, given: dict[str, Any], **attributes: Any) -> None:
        vars(self).update(attributes, _given=given)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a law is immutable: make a new {type(self).__name__} instead")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._given.items())
        return f"{type(self).__name__}({arguments})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FrozenLaw):
            return NotImplemented
        return type(self) is type(other) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((type(self), self._identity()))

    def _identity(self) -> tuple[Any, ...]:
        return tuple(self._given.values())

    def __getstate__(self) -> dict[str, Any]:
        return self._given

    def __setstate__(self, given: dict[str, Any]) -> None:
        # The constructor of a user's subclass may take other arguments than those that were kept.
        ours: Any = next(
            cls for cls in type(self).__mro__ if cls.__module__.startswith("stochcore.")
        )
        ours.__init__(self, **given)


class DelegatingLaw(Law):
    """A law whose distribution functions check their argument and pass it to `_compute`."""

    @abc.abstractmethod
    def _compute(self, function: str, x: _checks.FloatArray) -> Any:
        """The function of this law that SciPy calls `function`, at `x`."""

    def _evaluate(self, function: str, name: str, x: ArrayLike, allowed: _checks.Range) -> Any:
        points = _checks.array(name, x, allowed)
        with np.errstate(all="ignore"):
            try:
                values = np.array(self._compute(function, points), np.float64)
            except OverflowError:  # SciPy's, far out in a noncentral tail
                raise ValueError(
                    f"cannot compute the {function} of {self!r} as far out as "
                    f"{name}={points.flat[np.abs(points).argmax()]}"
                ) from None
            lost = np.isnan(values)
            if lost.any() and function in ("pdf", "pmf"):
                # Beyond all the mass, a formula can come to infinity times 0.
                tails = np.minimum(self.cdf(points[lost]), self.sf(points[lost]))
                values[lost] = np.where(tails == 0, 0, np.nan)
                lost = np.isnan(values)
        if lost.any():
            raise ValueError(
                f"cannot compute the {function} of {self!r} at {name}={points[lost][0]}"
            )
        return plain(values)

    def cdf(self, x: ArrayLike) -> Any:
        return self._evaluate("cdf", "x", x, _checks.NOT_NAN)

    def sf(self, x: ArrayLike) -> Any:
        return self._evaluate("sf", "x", x, _checks.NOT_NAN)

    def ppf(self, q: ArrayLike) -> Any:
        # At 0, SciPy gives a count one below the support.
        values = np.maximum(self._evaluate("ppf", "q", q, _checks.PROBABILITY), self.support()[0])
        return plain(values)

    def pdf(self, x: ArrayLike) -> Any:
        return super().pdf(x) if self.discrete else self._evaluate("pdf", "x", x, _checks.NOT_NAN)

    def pmf(self, k: ArrayLike) -> Any:
        return self._evaluate("pmf", "k", k, _checks.NOT_NAN) if self.discrete else super().pmf(k)

    def _log_density(self, x: _checks.FloatArray) -> _checks.FloatArray:
        return np.asarray(self._compute("logpmf" if self.discrete else "logpdf", x))


class KernelLaw(FrozenLaw):
    """A law drawn by the vector kernels of `_family`, to which it passes `_arguments`."""

    _family: ClassVar[Family]
    _arguments: tuple[float, ...]

    def _freeze_arguments(self, **given: float) -> None:
        """For a law whose parameters are those of its family, in the same order."""
        for name, allowed in zip(given, self._family.parameters.values(), strict=True):
            given[name] = _checks.real(name, given[name], allowed)
        self._freeze(given, **given, _arguments=tuple(given.values()))

    def _identity(self) -> tuple[Any, ...]:
        return self._arguments

    def _recipe(self, stream: Stream, method: str | None) -> Recipe:
        return self._family.recipe(stream, method, self._arguments)


class StandardLaw(KernelLaw, DelegatingLaw):
    """A law with kernels of its own and a namesake in `scipy.stats`."""

    @property
    def _has_density(self) -> bool:  # type: ignore[override]
        return not self.discrete

    @abc.abstractmethod
    def _in_scipy(self) -> tuple[str, dict[str, float]]:
        """The name of the SciPy distribution, and its keyword arguments."""

    def _compute(self, function: str, x: _checks.FloatArray) -> Any:
        from scipy import stats

        name, parameters = self._in_scipy()
        compute = functools.partial(getattr(getattr(stats, name), function), **parameters)
        return in_slices(compute)(x.ravel()).reshape(x.shape) if function == "ppf" else compute(x)
