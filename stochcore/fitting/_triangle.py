"""The triangular law (low, mode, high). A mode beyond an end stands for that end."""

from typing import Any

import numpy as np

from stochcore._checks import FloatArray
from stochcore.fitting._formulas import positive_root
from stochcore.fitting._sample import distinct


def keywords(low: float, mode: float, high: float) -> dict[str, float]:
    return {"low": low, "mode": min(max(mode, low), high), "high": high}


def logpdf(x: FloatArray, low: float, mode: float, high: float) -> Any:
    mode = min(max(mode, low), high)
    height = np.fmin((x - low) / (mode - low), (high - x) / (high - mode))
    return np.log(2 * np.maximum(height, 0) / (high - low))


def cdf(x: FloatArray, low: float, mode: float, high: float) -> Any:
    x, mode = np.clip(x, low, high), min(max(mode, low), high)
    rise, fall, width = x - low, high - x, high - low
    beyond = np.where(fall > 0, fall / width * (fall / (high - mode)), 0)
    return np.where(x < mode, rise / width * (rise / (mode - low)), 1 - beyond)


def sf(x: FloatArray, low: float, mode: float, high: float) -> Any:
    return cdf(-x, -high, -mode, -low)


def mle(x: FloatArray) -> tuple[float, float, float]:
    """Search for the two ends. The likeliest mode between them is always one of the sorted `x`."""
    from scipy import optimize

    values, counts = distinct(x)
    spread = values[-1] - values[0]
    rises, falls = (values - values[0]) / spread, (values[-1] - values) / spread

    def by_mode(gaps: FloatArray) -> FloatArray:
        """The log-likelihood of each mode, with the ends this many spreads beyond the data."""
        rising = _side(rises + gaps[0], counts)
        falling = _side(falls[::-1] + gaps[1], counts[::-1])[::-1]
        return np.asarray(rising + falling - x.size * np.log1p(gaps.sum()))

    def far_gap(distances: FloatArray) -> float:
        """That of a triangle whose mode is its other end, where the score has a single root."""

        def score(gap: float) -> float:
            return float(np.sum(counts * (1 + gap) / (distances + gap))) - 2 * x.size

        return positive_root(score, low=-40)

    def loss(log_gaps: FloatArray) -> float:
        return -float(by_mode(np.exp(log_gaps)).max())

    start: FloatArray = np.full(2, -np.log(4 * x.size) / 2)
    simplex = start + np.vstack([np.zeros(2), np.eye(2) / 2])
    options: Any = {"initial_simplex": simplex, "fatol": 1e-4, "xatol": np.inf}
    inner = optimize.minimize(loss, start, method="Nelder-Mead", options=options)
    # Each right triangle is a peak of its own, which that search would miss.
    peaks = np.array([np.exp(inner.x), [0, far_gap(falls)], [far_gap(rises), 0]])
    gaps = max(peaks, key=lambda gaps: by_mode(gaps).max())
    mode = values[by_mode(gaps).argmax()]
    return values[0] - spread * gaps[0], mode, values[-1] + spread * gaps[1]


def _side(distances: FloatArray, counts: np.ndarray) -> FloatArray:
    """For each rising distance from an end, the sum of log(d / distance) over the shorter d."""
    gains = np.diff(np.log(distances)) * np.cumsum(counts[:-1])
    return np.append(0.0, -np.cumsum(gains))
