"""Ways to lay points out. The methods here and the option prices share them."""

import functools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stochcore._checks import FloatArray
from stochcore.stats._estimate import require
from stochcore.streams import Stream
from stochcore.variance._inputs import Inputs, Response
from stochcore.variance._plan import Checkpoint, Plan
from stochcore.variance._result import Reading, ReducedEstimate
from stochcore.variance._summary import Runs, Summary

_FEWEST_COPIES = 24  # of a design; their spread gives the interval
_LARGEST_HYPERCUBE = 1 << 21  # inputs in all
_SOBOL_BITS = 30
SOBOL_DIMENSIONS = 21201


def independent(
    plan: Plan, inputs: Inputs, response: Response, *, strata: int = 1, watch_tail: bool = False
) -> Summary:
    def sample(stream: Stream, runs: range) -> Runs:
        return response(inputs.draw(stream, len(runs)))

    return plan.summarise(sample, plan.n, inputs.tile, strata=strata, watch_tail=watch_tail)


def paired(
    plan: Plan,
    pair: Callable[[Stream, int], Sequence[FloatArray]],
    tile: int,
    response: Response,
    reading: Reading,
) -> ReducedEstimate:
    """Average the response over the two blocks of points that `pair` draws."""

    def sample(stream: Stream, runs: range) -> Runs:
        both = np.concatenate([response(points).values for points in pair(stream, len(runs))])
        first, second = both.reshape(2, -1) / 2
        return Runs(first + second, excess=np.square(first - second), evaluations=both)

    require(plan.n, 4, "runs")
    return reading.of_strata(plan.summarise(sample, plan.n // 2, tile), cost=2)


def in_strata(
    plan: Plan,
    inputs: Inputs,
    response: Response,
    grid: Sequence[int],
    counts: int | NDArray[np.int64],
) -> Summary:
    """Cut the first inputs into a `grid` of equal chances; `counts` is a total, or one a cell."""
    cells = math.prod(grid)
    ends = np.cumsum(counts)

    def sample(stream: Stream, runs: range) -> Runs:
        index = np.arange(runs.start, runs.stop)
        cell = index % cells if isinstance(counts, int) else ends.searchsorted(index, "right")
        uniforms = stream.child("strata").random((len(grid), len(runs)))
        uniforms += np.unravel_index(cell, grid)
        uniforms /= np.array(grid)[:, None]
        points = inputs.draw(stream, len(runs))
        points[: len(grid)] = inputs.quantiles(uniforms)
        return response(points)._replace(strata=cell)

    return plan.summarise(sample, int(ends[-1]), inputs.tile, strata=cells)


def on_hypercubes(
    plan: Plan, inputs: Inputs, response: Response, reading: Reading
) -> ReducedEstimate:
    require(plan.n, _FEWEST_COPIES, "runs")
    copies = max(_FEWEST_COPIES, -(-plan.n // max(_LARGEST_HYPERCUBE // inputs.size // 8, 256)))
    size = plan.n // copies

    def tiles(stream: Stream) -> Iterator[FloatArray]:
        uniforms = stream.random((inputs.size, size))
        for row in uniforms:
            row += stream.permutation(size)
        return (uniforms[:, k : k + inputs.tile] / size for k in range(0, size, inputs.tile))

    return _replicated(plan, inputs, response, reading, tiles, copies)


def on_sobol_points(
    plan: Plan, inputs: Inputs, response: Response, reading: Reading
) -> ReducedEstimate:
    from scipy.stats import qmc

    require(plan.n, _FEWEST_COPIES, "runs")
    if inputs.size > SOBOL_DIMENSIONS:
        raise ValueError(f"Sobol points have at most {SOBOL_DIMENSIONS} inputs, got {inputs.size}")
    size = 1 << min((plan.n // _FEWEST_COPIES).bit_length() - 1, _SOBOL_BITS)
    tile = min(size, inputs.tile)

    def tiles(stream: Stream) -> Iterator[FloatArray]:
        seed = int(stream.integers(2**63 - 1))
        points: Any = qmc.Sobol(inputs.size, bits=_SOBOL_BITS, seed=seed)
        for _ in range(size // tile):
            # Random bits below the last of SciPy's make each point exactly uniform.
            uniforms = stream.uniform(0, 2.0**-_SOBOL_BITS, (inputs.size, tile))
            uniforms += points.random(tile).T
            yield uniforms

    return _replicated(plan, inputs, response, reading, tiles, plan.n // size)


def _replicated(
    plan: Plan,
    inputs: Inputs,
    response: Response,
    reading: Reading,
    tiles: Callable[[Stream], Iterator[FloatArray]],
    copies: int,
) -> ReducedEstimate:
    """Estimate from independent copies of a design, whose uniforms come from `tiles`."""

    def work(stream: Stream, index: int, checkpoint: Checkpoint) -> Summary:
        def summarise(uniforms: FloatArray) -> Summary:
            checkpoint()
            return Summary.of(response(inputs.quantiles(uniforms)))

        return functools.reduce(operator.add, map(summarise, tiles(stream)))

    means = np.empty((1 + len(reading.control_means), copies))

    def noted() -> Iterator[Summary]:
        for index, summary in enumerate(plan.summaries(work, copies)):
            means[:, index] = summary.mean[:, 0]
            yield summary

    return reading.of_replicates(functools.reduce(operator.add, noted()), means)
