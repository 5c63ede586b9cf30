"""Ruin at any time as a geometric sum, which needs no light tail.

The worst shortfall is a sum of N record gains, with P(N >= n) = load^n, each with the density
P(claim > x) / E claim. So the chance of ruin is the mean of the sum, over the partial sums S within
the capital, of load^(n + 1) P(record > capital - S). Only records within the capital enter a
partial sum, and those can be tilted however heavy the tail. The one tilt that turns their chances
times the load into a law serves both ways to ruin: many ordinary claims, and one huge one.
"""

import math

import numpy as np
from numpy.typing import NDArray

from stochcore import _simd
from stochcore._checks import FloatArray
from stochcore.distributions import Law
from stochcore.risk._insurer import Insurer
from stochcore.streams import Stream
from stochcore.variance._plan import Plan
from stochcore.variance._rare import certainty
from stochcore.variance._result import Reading, ReducedEstimate
from stochcore.variance._summary import Runs

_FINE, _COARSE = 0.0005, 0.02  # the relative width of a cell, up to the capital and beyond it
_FARTHEST, _SMALLEST = 1e290, 1e-290
_MOST_TERMS = 10**6
_RUNS_AT_ONCE = 8192
# Far out, a run's value is nearly proportional to its wait for a huge record. Taking all that
# variance away would leave only that of events too rare to see; so a quarter of the spread is kept.
_CONTROL_SHARE = 0.75


def geometric_sum(insurer: Insurer, plan: Plan) -> ReducedEstimate:
    load, capital = insurer.load, insurer.capital
    edges, tail = _integrated_tail(insurer.claims, capital)
    if tail[-1] == 1:  # no record fits within the capital
        return certainty(load, plan.level)
    at_once = load * float(tail[-1])  # the chance that the first record ruins
    records = _TiltedRecords(edges, tail, load)
    if (unit := max(at_once, load * _simd.exp(-records.tilt))) < _SMALLEST:
        raise ValueError(f"capital makes the chance too small to estimate: under {_SMALLEST:g}")
    if records.per_run > _MOST_TERMS:
        raise ValueError(
            f"a run would take about {records.per_run:.2g} records: premium_rate is too near the "
            f"mean cost of claims for this capital (the load is {load})"
        )
    is_far_out = records.huge_chance > (1 - load) / 2 > 50 * tail[-1]
    control = _CONTROL_SHARE * at_once / unit / records.huge_chance if is_far_out else 0.0

    def sample(stream: Stream, runs: range) -> Runs:
        values, going = np.zeros(len(runs)), np.arange(len(runs))
        room, weights = np.full(len(runs), capital), np.full(len(runs), load / unit)
        while going.size:
            sizes, ratios, huge = records.draw(stream, going.size)
            surprise = (huge - records.huge_chance) * (room > capital / 2)
            values[going] += weights * _interpolate(room, edges, tail) + control * surprise
            within = np.flatnonzero(sizes <= room)
            going, room, weights = going[within], (room - sizes)[within], (weights * ratios)[within]
        return Runs(values, excess=values * (1 / unit - values))

    summary = plan.summarise(sample, plan.n, _RUNS_AT_ONCE, watch_tail=True)
    reading = Reading(method="geometric_sum", level=plan.level, scale=unit, source="claims")
    return reading.of_strata(summary)


class _TiltedRecords:
    """The records within the capital, with their density times exp(tilt x / capital)."""

    def __init__(self, edges: FloatArray, tail: FloatArray, load: float) -> None:
        chances = tail[:-1] - tail[1:]
        possible = chances > 0
        self._starts, self._widths = edges[:-1][possible], np.diff(edges)[possible]
        places = (self._starts + self._widths / 2) / edges[-1]
        logs = _simd.log(chances[possible]) + _simd.log(load)
        # Where most records ruin by themselves, a strong tilt would only make small ones rare.
        low, high = 0.0, -2 * _simd.log(max(float(tail[-1]), _SMALLEST))
        for _ in range(50):
            middle = (low + high) / 2
            is_short = _simd.exp(np.minimum(logs + middle * places, 1)).sum() < 1
            low, high = (middle, high) if is_short else (low, middle)
        self.tilt = low
        tilted = _simd.exp(logs + low * places)
        self._ratios = tilted.sum() * _simd.exp(-low * places)
        tilted /= tilted.sum()
        self._below, self._is_huge = tilted.cumsum()[:-1], places > 0.5
        self.huge_chance = float(tilted[self._is_huge].sum())
        self.per_run = 1 / float((tilted * places).sum())

    def draw(self, stream: Stream, count: int) -> tuple[FloatArray, FloatArray, NDArray[np.bool_]]:
        """Records, their likelihood ratios, and whether each takes over half the capital."""
        cells = self._below.searchsorted(stream.random(count), side="right")
        sizes = self._starts[cells] + self._widths[cells] * stream.random(count)
        return sizes, self._ratios[cells], self._is_huge[cells]


def _integrated_tail(claims: Law, capital: float) -> tuple[FloatArray, FloatArray]:
    """A grid of sizes from 0 to the capital, and the chance that a record exceeds each."""
    mean = claims.mean()
    near = _ladder(capital, mean, _FINE)
    edges = np.append(near, capital + _ladder(_FARTHEST, mean, _COARSE)[1:])
    widths = np.diff(edges)
    nodes = edges[:-1] + widths * (0.5 + np.array([[-0.5], [0.5]]) / math.sqrt(3))  # Gauss's rule
    with np.errstate(all="ignore"):
        masses = widths * np.fmax(claims.sf(nodes), 0).mean(axis=0)
    tail = masses[::-1].cumsum()[::-1][: len(near)]
    if tail[0] < (1 - 1e-3) * mean:  # a tail so heavy that floats end before it does
        tail += mean - tail[0]
    return near, tail / tail[0]


def _ladder(end: float, scale: float, width: float) -> FloatArray:
    """Points from 0 to `end`, evenly spaced well below `scale` and geometrically above."""
    span = _simd.log1p(min(100 * end / scale, _FARTHEST))
    points = (_simd.exp(np.linspace(0, span, math.ceil(span / width) + 1)) - 1) * (scale / 100)
    points[-1] = end
    return points


def _interpolate(x: FloatArray, knots: FloatArray, values: FloatArray) -> FloatArray:
    """As numpy.interp, which fuses its multiply and add on some CPUs."""
    cell = knots.searchsorted(x).clip(1, len(knots) - 1) - 1
    width = knots[cell + 1] - knots[cell]
    share = (x - knots[cell]) / np.where(width > 0, width, 1)
    return np.asarray(values[cell] + share * (values[cell + 1] - values[cell]))
