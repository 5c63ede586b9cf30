"""All that the estimators keep of a block of runs. Summaries merge, so memory stays bounded."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from stochcore._checks import FloatArray
from stochcore.stats import Tally

_LARGEST_KEPT = 256


class Runs(NamedTuple):
    """What a block of runs gave; each array has an entry for each run.

    `excess` is what must be added to the variance of `values`, on average, to give that of plain
    sampling. With a likelihood ratio w on a response f, it is w f^2 - (w f)^2. If a run is the mean
    of several `evaluations`, those tell which values the function takes.
    """

    values: NDArray[Any]
    controls: Sequence[FloatArray] = ()
    excess: FloatArray | None = None
    strata: NDArray[np.intp] | None = None
    evaluations: NDArray[Any] | None = None

    @classmethod
    def weighted(
        cls, response: NDArray[Any], weights: FloatArray, controls: Sequence[FloatArray] = ()
    ) -> Self:
        values = response * weights
        return cls(values, [c * weights for c in controls], values * (response - values))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        values, controls, excess, strata, evaluations = zip(*parts, strict=True)
        return cls(
            np.concatenate(values),
            [np.concatenate(control) for control in zip(*controls, strict=True)],
            None if excess[0] is None else np.concatenate(excess),
            None if strata[0] is None else np.concatenate(strata),
            None if evaluations[0] is None else np.concatenate(evaluations),
        )


@dataclass(frozen=True)
class Summary:
    """Moments by stratum, on the last axis, of the values (in row 0) and their controls."""

    count: FloatArray
    mean: FloatArray
    squares: FloatArray  # sums of products of deviations from the means
    cubes: FloatArray | None  # with strata, sums of cubed deviations; they may overflow
    excess: FloatArray  # sums
    nonzero: int
    ends: frozenset[float]  # the least and the greatest value
    is_two_valued: bool
    largest: FloatArray  # the greatest sizes of values, in rising order, if they are watched

    @classmethod
    def of(cls, runs: Runs, strata: int = 1, *, watch_tail: bool = False) -> Self:
        values, cubes = runs.values.astype(np.float64, copy=False), None
        if runs.strata is None and not runs.controls:
            tally = Tally(values)
            count, mean = np.array([tally.count]), np.array([[tally.mean]])
            squares = np.array([[[tally.var * (tally.count - 1) if tally.count > 1 else 0]]])
            low, high = tally.min, tally.max
        else:
            count, mean, squares = _moments([values, *runs.controls], runs.strata, strata)
            low, high = values.min(), values.max()
        if runs.strata is not None:
            gaps = values - mean[0][runs.strata]
            with np.errstate(over="ignore"):
                cubes = _total(gaps * gaps * gaps, runs.strata, strata)
        seen = runs.values
        if runs.evaluations is not None:
            seen = runs.evaluations
            low, high = seen.min(), seen.max()
        if seen.dtype == bool:
            low, high = 0, 1
        # A look at the first few nearly always settles it.
        is_two_valued = all(((x == low) | (x == high)).all() for x in (seen[:64], seen))
        largest = np.empty(0)
        if watch_tail:
            first = max(len(values) - _LARGEST_KEPT, 0)
            largest = np.sort(np.partition(np.abs(values), first)[first:])
        return cls(
            count=count.astype(np.float64),
            mean=mean,
            squares=squares,
            cubes=cubes,
            excess=np.zeros(strata)
            if runs.excess is None
            else _total(runs.excess, runs.strata, strata),
            nonzero=int(np.count_nonzero(seen != 0)),
            ends=frozenset([float(low), float(high)]),
            is_two_valued=is_two_valued,
            largest=largest,
        )

    def __add__(self, other: "Summary") -> "Summary":
        count, gap = self.count + other.count, other.mean - self.mean
        share = other.count / np.maximum(count, 1)
        ends, cubes = self.ends | other.ends, None
        if self.cubes is not None and other.cubes is not None:
            of_means = self.count * share * (1 - 2 * share) * gap[0] * gap[0]
            mixed = 3 * ((1 - share) * other.squares[0, 0] - share * self.squares[0, 0])
            with np.errstate(over="ignore", invalid="ignore"):
                cubes = self.cubes + other.cubes + gap[0] * (of_means + mixed)
        return Summary(
            count=count,
            mean=self.mean + share * gap,
            squares=self.squares + other.squares + self.count * share * gap * gap[:, None],
            cubes=cubes,
            excess=self.excess + other.excess,
            nonzero=self.nonzero + other.nonzero,
            ends=frozenset([min(ends), max(ends)]),
            is_two_valued=self.is_two_valued and other.is_two_valued and len(ends) <= 2,
            largest=np.sort(np.append(self.largest, other.largest))[-_LARGEST_KEPT:],
        )

    @property
    def n(self) -> int:
        return int(self.count.sum())

    @property
    def span(self) -> tuple[float, float]:
        """The ends, but 0 and 1 for values that were all 1: those may be a yes or no as well."""
        return (0.0, 1.0) if self.ends == {1.0} else (min(self.ends), max(self.ends))


def _total(x: FloatArray, cell: NDArray[np.intp] | None, strata: int) -> Any:
    return x.sum(keepdims=True) if cell is None else np.bincount(cell, x, strata)


def _moments(rows: list[FloatArray], cell: NDArray[np.intp] | None, strata: int) -> tuple[Any, ...]:
    count = np.array([len(rows[0])]) if cell is None else np.bincount(cell, minlength=strata)
    mean = np.array([_total(row, cell, strata) for row in rows]) / np.maximum(count, 1)
    gaps = [row - (m if cell is None else m[cell]) for row, m in zip(rows, mean, strict=True)]
    squares = np.empty((len(rows), len(rows), strata))
    for i, j in itertools.combinations_with_replacement(range(len(rows)), 2):
        squares[i, j] = squares[j, i] = _total(gaps[i] * gaps[j], cell, strata)
    return count, mean, squares
