"""Tests that sort tuples, runs or gaps into classes, and compare the counts with their law."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from stochcore import _checks
from stochcore._checks import FloatArray
from stochcore.rngtests import _counting
from stochcore.rngtests._result import FEWEST_EXPECTED, Result, pearson
from stochcore.rngtests._source import Source, Uniforms

# Classes that we choose ourselves expect this many, which keeps small p-values accurate.
_AMPLE = 50
_MOST_CLASSES = 2**24
_MOST_CHOSEN = 2**18
_FINEST = 2**52  # cells along an axis: with more, even perfect uniforms would leave some out


def frequency(source: Source, n: int | None = None, *, cells: int | None = None) -> Result:
    """Test that the numbers fall evenly into equal cells.

    Parameters
    ----------
    source : engine, Stream, Generator or array_like
        A generator, which moves on by the numbers used, or uniforms between 0 and 1.
    n : int, optional
        How many numbers to use: by default 2**20 of a generator, or all of an array.
    cells : int, optional
        How many cells. By default each expects about fifty numbers or more.

    Examples
    --------
    >>> sc.rngtests.frequency([0.1] * 30 + [0.9] * 10, cells=2).statistic
    10.0
    """
    return _grid_test("frequency", Uniforms(source, n), cells, 1)


def serial(
    source: Source, n: int | None = None, *, dimensions: int = 2, cells: int | None = None
) -> Result:
    """Test that disjoint tuples fall evenly into a grid with `cells` along each axis.

    Parameters
    ----------
    source, n
        As for `frequency`.
    dimensions : int
        The length of a tuple.
    cells : int, optional
        How many cells along each axis. By default each expects about fifty tuples or more.
    """
    dimensions = _checks.integer("dimensions", dimensions, low=1, high=24)
    return _grid_test("serial", Uniforms(source, n), cells, dimensions)


def permutation(source: Source, n: int | None = None, *, length: int = 4) -> Result:
    """Test that disjoint tuples of this `length` come in each order equally often.

    Parameters
    ----------
    source, n
        As for `frequency`.
    length : int
        The length of a tuple, from 2 to 10.
    """
    length = _checks.integer("length", length, low=2, high=10)
    numbers, orders = Uniforms(source, n), math.factorial(length)
    numbers.require(FEWEST_EXPECTED * orders * length)
    counts = _tally(numbers, length, orders, lambda u: _counting.orderings(u, length))
    return pearson(f"permutation of {length}", counts, 1 / orders, int(counts.sum()) * length)


def runs(
    source: Source, n: int | None = None, *, direction: Literal["up", "down"] = "up"
) -> Result:
    """Test the lengths of rising or falling runs, for which P(k) = 1/k! - 1/(k + 1)!.

    The number that ends a run is dropped, so that runs are independent. Long runs share the last
    class.

    Parameters
    ----------
    source, n
        As for `frequency`.
    direction : {"up", "down"}
        Whether the runs rise or fall.
    """
    sign = 1 if _checks.option("direction", direction, ["up", "down"]) == "up" else -1
    numbers = Uniforms(source, n)
    numbers.require(6 * FEWEST_EXPECTED)
    longest = 2
    while numbers.n / math.e / math.factorial(longest + 1) >= _AMPLE:  # a run uses e numbers
        longest += 1
    counts, unfinished = np.zeros(longest, np.int64), (0, 0.0)
    for block in numbers.blocks():
        unfinished = _counting.count_runs(block, counts, sign, *unfinished)
    at_least = np.array([1 / math.factorial(k + 1) for k in range(longest)])
    return pearson(f"runs {direction}", counts, -np.diff(at_least, append=0), numbers.n)


def gap(source: Source, n: int | None = None, *, low: float = 0, high: float = 0.125) -> Result:
    """Test the numbers of misses between visits to [low, high), for which P(k) = p (1 - p)^k.

    Long gaps share the last class.

    Parameters
    ----------
    source, n
        As for `frequency`.
    low, high : float
        The interval, within [0, 1].
    """
    low = _checks.real("low", low, _checks.PROBABILITY)
    high = _checks.real("high", high, _checks.PROBABILITY)
    hit = high - low
    if not 1e-6 <= hit < 1:
        raise ValueError(f"high - low must be at least 1e-6 and below 1, got {high} - {low}")
    numbers, rarer = Uniforms(source, n), min(hit, 1 - hit)
    numbers.require(math.ceil(FEWEST_EXPECTED / rarer))
    # The last class but one expects n p^2 (1 - p)^(longest - 1) gaps, and the last (1 - p) / p
    # times as many.
    longest = 1 + max(int(math.log(_AMPLE / (numbers.n * hit * rarer)) / math.log1p(-hit)), 0)
    counts, misses = np.zeros(longest + 1, np.int64), 0
    for block in numbers.blocks():
        misses = _counting.count_gaps(block, counts, low, high, misses)
    at_least = (1 - hit) ** np.arange(longest + 1)
    return pearson(f"gap in [{low:g}, {high:g})", counts, -np.diff(at_least, append=0), numbers.n)


def poker(source: Source, n: int | None = None, *, hand: int = 5, cells: int = 10) -> Result:
    """Test how many cards repeat an earlier one in disjoint hands: none, one, two and so on.

    A card is the number of a uniform's cell, of which there are up to 64. Rare hands at either
    end are pooled.

    Parameters
    ----------
    source, n
        As for `frequency`.
    hand : int
        The cards in a hand.
    cells : int
        How many different cards there are.
    """
    hand = _checks.integer("hand", hand, low=2, high=64)
    cells = _checks.integer("cells", cells, low=2, high=64)
    numbers = Uniforms(source, n)
    held = np.arange(hand + 1)
    different = np.eye(1, hand + 1)[0]  # the law of the number of different cards so far
    for _ in range(hand):
        different = different * held / cells + np.roll(different * (1 - held / cells), 1)
    repeats = different[:0:-1]

    below, above = np.cumsum(repeats)[:-1], np.cumsum(repeats[::-1])[-2::-1]
    smaller_side = np.minimum(below, above)
    numbers.require(math.ceil(FEWEST_EXPECTED / smaller_side.max()) * hand)
    cuts = np.flatnonzero(smaller_side >= min(_AMPLE * hand / numbers.n, smaller_side.max()))
    starts = [0, *(cuts + 1)]
    counts = _tally(numbers, hand, hand, lambda u: _counting.repeats_in_hands(u, cells, hand))
    return pearson(
        f"poker, {hand} cards of {cells}",
        np.add.reduceat(counts, starts),
        np.add.reduceat(repeats, starts),
        int(counts.sum()) * hand,
    )


def grid_name(test: str, cells: int, dimensions: int) -> str:
    return f"{test}, {cells}{f'^{dimensions}' * (dimensions > 1)} cells"


def cells_per_axis(cells: int | None, dimensions: int, *, wanted: float, most: int) -> int:
    """Check the `cells` given, or choose them so that the grid has up to `wanted` in all."""
    if cells is None:
        cells = int(min(wanted, most) ** (1 / dimensions) * (1 + 1e-12))
        cells = min(max(cells, 2), _FINEST)
    cells = _checks.integer("cells", cells, low=2)
    if cells**dimensions > most:
        raise ValueError(f"cells**dimensions must be at most {most:,}, got {cells}**{dimensions}")
    return cells


def _grid_test(test: str, numbers: Uniforms, cells: int | None, dimensions: int) -> Result:
    wanted = min(numbers.n / dimensions / _AMPLE, _MOST_CHOSEN)
    side = cells_per_axis(cells, dimensions, wanted=wanted, most=_MOST_CLASSES)
    classes = side**dimensions
    numbers.require(FEWEST_EXPECTED * classes * dimensions)
    counts = _tally(
        numbers, dimensions, classes, lambda u: _counting.grid_cells(u, side, dimensions)
    )
    name = grid_name(test, side, dimensions)
    return pearson(name, counts, 1 / classes, int(counts.sum()) * dimensions)


def _tally(
    numbers: Uniforms,
    length: int,
    classes: int,
    classify: Callable[[FloatArray], NDArray[np.int64]],
) -> NDArray[np.int64]:
    counts = np.zeros(classes, np.int64)
    for block in numbers.blocks(length):
        np.add.at(counts, classify(block), 1)
    return counts
