"""Observations, some of which may be censored or rounded."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stochcore import _checks, _times
from stochcore._background import interruptibly
from stochcore._checks import FloatArray

MANY = 2**18  # values, from which one call of NumPy or SciPy could keep Ctrl-C waiting
_LATTICE_TOLERANCE = 1e-3


class CannotFit(ValueError):
    """Sound data that one family cannot describe."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Sorted observations.

    Attributes
    ----------
    values : ndarray
        Those seen in full.
    censored : ndarray
        Those known only to exceed the number given.
    resolution : float
        Each stands for an interval of this width around it; 0 if they are exact.
    """

    values: FloatArray
    censored: FloatArray
    resolution: float

    @classmethod
    def of(cls, data: FloatArray, censored: NDArray[np.bool_], resolution: float) -> "Sample":
        return interruptibly(
            lambda: cls(np.sort(data[~censored]), np.sort(data[censored]), resolution),
            is_long=data.size > MANY,
        )

    @property
    def size(self) -> int:
        return self.values.size + self.censored.size

    def places_in_ties(self) -> FloatArray:
        """Spread each group of equal values evenly over (0, 1)."""
        _, counts = distinct(self.values)
        first = np.repeat(np.cumsum(counts) - counts, counts)
        places: FloatArray = (np.arange(first.size) - first + 0.5) / np.repeat(counts, counts)
        return places

    def thinned(self, size: int) -> "Sample":
        """Evenly spaced order statistics, about `size` in all."""
        step = max(self.size // size, 1)
        values, censored = (x[step // 2 :: step] for x in (self.values, self.censored))
        return Sample(values, censored, self.resolution)


def read(data: Any, censored: Any, resolution: Any, unit: _times.Unit | None) -> Sample:
    """Check the arguments that describe a sample."""
    values = _times.observations(data, unit, min_size=2)
    step = 0.0
    if resolution is not None:
        resolution = _times.in_units("resolution", resolution, unit)
        step = _checks.real("resolution", resolution, _checks.POSITIVE)
        values = _on_lattice(values, step)
    sample = Sample.of(values, _flags(censored, values.size), step)
    if not sample.values.size:
        raise ValueError("censored marks every value; at least one must have been seen in full")
    return sample


def distinct(ordered: FloatArray) -> tuple[FloatArray, NDArray[np.intp]]:
    """Return the different values and their counts, without sorting again as NumPy would."""
    firsts = np.flatnonzero(ordered != np.append(np.nan, ordered[:-1]))
    return ordered[firsts], np.diff(firsts, append=ordered.size)


def kaplan_meier(values: FloatArray, censored: FloatArray) -> FloatArray:
    """Return the estimated distribution function just after each of the sorted `values`."""
    at_risk = np.arange(values.size, 0, -1) + censored.size - np.searchsorted(censored, values)
    return 1 - np.cumprod(1 - 1 / at_risk, dtype=np.float64)


def _flags(censored: Any, size: int) -> NDArray[np.bool_]:
    if censored is None:
        return np.zeros(size, dtype=bool)
    flags = _checks.vector("censored", censored)
    if flags.size != size or not np.isin(flags, (0, 1)).all():
        raise ValueError(f"censored must hold True or False for each of the {size} values of data")
    return flags.astype(bool)


def _on_lattice(values: FloatArray, step: float) -> FloatArray:
    if (largest := float(np.abs(values).max())) > 2**52 * step:
        raise ValueError(f"resolution={step:g} is finer than floats are at data of {largest:g}")
    multiples = np.rint(values / step)
    strays = np.flatnonzero(np.abs(values / step - multiples) > _LATTICE_TOLERANCE)
    if strays.size:
        raise ValueError(
            f"data must be multiples of resolution={step:g}, "
            f"got {values[strays[0]]} at index {strays[0]}"
        )
    return multiples * step
