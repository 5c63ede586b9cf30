"""The likelihood of exact, rounded and censored observations, and the estimates of a family."""

import math
from typing import Any

import numpy as np

from stochcore._checks import FloatArray
from stochcore.fitting._families import Family, Parameters
from stochcore.fitting._newton import maximize
from stochcore.fitting._sample import CannotFit, Sample, distinct

# Gains in log-likelihood that are not worth another step. One standard error is worth a half.
_TOLERANCE = 1e-7
_SKETCH_TOLERANCE = 1e-4
_RESAMPLE_TOLERANCE = 0.02
_FAR_TAIL = 1e-3
_SKETCH = 1000  # values, which are enough to show where the peaks of a likelihood are


class Likelihood:
    """The log-likelihood of a sample. Each parameter may be a column, to try many at once."""

    def __init__(self, family: Family, sample: Sample) -> None:
        self._family = family
        self._half_step = 0 if family.counts else sample.resolution / 2
        self._values, self._value_counts = distinct(sample.values)
        self._censored, self._censored_counts = distinct(sample.censored)

    def __call__(self, parameters: Any) -> Any:
        with np.errstate(all="ignore"):
            total = self._log_chances(parameters) @ self._value_counts
            if self._censored.size:
                beyond = self._family.call("sf", self._censored, parameters)
                total += _floored_log(beyond) @ self._censored_counts
        return total

    def _log_chances(self, parameters: Any) -> FloatArray:
        family = self._family
        if not self._half_step:
            return family.call("logpmf" if family.counts else "logpdf", self._values, parameters)
        low, high = self._values - self._half_step, self._values + self._half_step
        below = family.call("cdf", low, parameters)
        chances = family.call("cdf", high, parameters) - below
        # Far in the upper tail that difference has lost its digits.
        if (far := np.atleast_2d(below)[0] > 1 - _FAR_TAIL).any():
            beyond = [family.call("sf", end[far], parameters) for end in (low, high)]
            chances[..., far] = beyond[0] - beyond[1]
        return _floored_log(chances)


def estimate(
    family: Family, sample: Sample, method: str, *, drawn_from: Parameters | None = None
) -> Parameters:
    """Return the parameters that fit a sample by "mle" or "moments".

    For a resample, a search starts from the parameters that it was `drawn_from`.
    """
    _require_support(family, sample, method)
    try:
        with np.errstate(all="ignore"):
            if method == "moments":
                found = _by_moments(family, sample.values)
            else:
                found = _likeliest(family, sample, drawn_from)
        pairs = zip(found, family.parameters.values(), strict=True)
        parameters = tuple(int(value) if kind == "count" else float(value) for value, kind in pairs)
        family.make(parameters)
    except (ValueError, ArithmeticError) as error:  # extreme data, or a law out of range
        raise CannotFit(str(error)) from None
    return parameters


def _by_moments(family: Family, x: FloatArray) -> Parameters:
    if not family.moments:
        raise CannotFit("a mean and a variance do not fix its parameters; use method='mle'")
    return family.moments(float(x.mean()), float(x.var()))


def _likeliest(family: Family, sample: Sample, drawn_from: Parameters | None) -> Parameters:
    is_rounded = sample.resolution and not family.counts
    if family.mle and not is_rounded and not sample.censored.size:
        return family.mle(sample.values)
    likelihood = Likelihood(family, sample)
    tolerance = _RESAMPLE_TOLERANCE if drawn_from else _TOLERANCE
    if family.sharp:
        return _crawl(likelihood, _start(family, sample), sample.resolution / 2, tolerance)
    if family.starts and not drawn_from:
        sketch, starts = Likelihood(family, sample.thinned(_SKETCH)), family.starts(sample)
        peaks = [_climb(family, sketch, start, _SKETCH_TOLERANCE) or start for start in starts]
        start = max(peaks, key=likelihood)
    else:
        start = drawn_from or _start(family, sample)
    found = _climb(family, likelihood, start, tolerance)
    if found and family.has_count:  # which that climb took for a real number
        counts = {max(math.floor(found[0]), 1), math.ceil(found[0])}
        nearby = [_climb(family, likelihood, (k, *found[1:]), tolerance, held=1) for k in counts]
        found = max(filter(None, nearby), key=likelihood, default=None)
    if not found:
        raise CannotFit("its likelihood has no clear maximum for these data")
    if family.check:
        family.check(found, sample)
    return found


def _climb(
    family: Family, likelihood: Likelihood, start: Parameters, tolerance: float, held: int = 0
) -> Parameters | None:
    """Return the peak above `start`, if there is one. The first `held` parameters stay put."""

    def moved(moves: FloatArray) -> Parameters:
        return tuple(_moved(family, start, [*[0.0] * held, *moves]))

    move = maximize(
        lambda moves: likelihood(moved(moves.T[:, :, None])), len(start) - held, tolerance
    )
    return None if move is None else moved(move)


def _start(family: Family, sample: Sample) -> Parameters:
    """Fit as if censored values were complete, and rounded ones spread over their intervals."""
    x = sample.values
    if sample.resolution:
        low, high = np.clip([x - sample.resolution / 2, x + sample.resolution / 2], *family.support)
        x = low + sample.places_in_ties() * (high - low)
    x = np.concatenate([x, sample.censored[sample.censored > family.support[0]]])
    # Two sorted runs, which the stable sort merges in one pass.
    return family.mle(np.sort(x, kind="stable")) if family.mle else _by_moments(family, x)


def _crawl(likelihood: Likelihood, start: Parameters, step: float, tolerance: float) -> Parameters:
    """Maximize a likelihood that has kinks, where Newton's method would stall."""
    from scipy import optimize

    def loss(parameters: FloatArray) -> float:
        return -float(np.nan_to_num(likelihood(parameters), nan=-np.inf))

    simplex = start + step * np.vstack([np.zeros(len(start)), np.eye(len(start))])
    options: Any = {"initial_simplex": simplex, "fatol": tolerance, "xatol": step}
    found = optimize.minimize(loss, start, method="Nelder-Mead", options=options)
    return tuple(found.x)


def _moved(family: Family, start: Parameters, moves: list[Any]) -> list[Any]:
    """Map free coordinates, which do not depend on the data's unit, to parameters."""
    parameters = []
    for place, kind in enumerate(family.parameters.values()):
        value, move = start[place], moves[place]
        if kind == "location":
            parameters.append(value + start[place + 1] * move)
        elif kind == "probability":
            parameters.append(value / (value + (1 - value) * np.exp(-move)))
        else:
            parameters.append(value * np.exp(move))
    return parameters


def _require_support(family: Family, sample: Sample, method: str) -> None:
    x, (low, high) = sample.values, family.support
    if sample.censored.size and (family.counts or family.sharp or method == "moments"):
        raise CannotFit(f"it takes no censored values with method={method!r}")
    largest = max(x[-1], sample.censored.max(initial=-math.inf))
    if x[0] < low or largest > high:
        stray = x[0] if x[0] < low else largest
        raise CannotFit(f"it lies between {low:g} and {high:g}, but the data include {stray:g}")
    if family.counts and (x != np.rint(x)).any():
        raise CannotFit(f"it gives whole numbers, but the data include {x[x != np.rint(x)][0]:g}")
    has_shape = len(family.parameters) > 1
    if x[0] == largest and (has_shape or x[0] == low):
        raise CannotFit(f"all {x.size:,} values are tied at {x[0]:g}; use Constant")
    if ends := exact_ends(family, sample) if has_shape and method == "mle" else "":
        raise CannotFit(ends)


def exact_ends(family: Family, sample: Sample) -> str:
    """Describe any exact values at the ends of a continuous support, which have no likelihood."""
    if family.counts or sample.resolution:
        return ""
    for end in family.support:
        if count := np.count_nonzero(sample.values == end):
            what = "zero" if end == 0 else f"exactly {end:g}"
            return (
                f"{count:,} of the values are {what}, which it never gives; "
                "if the data are rounded, give their resolution"
            )
    return ""


def _floored_log(chance: FloatArray) -> FloatArray:
    """An underflow must not make a far outlier impossible, and so stop the search."""
    logs: FloatArray = np.log(np.maximum(chance, np.finfo(np.float64).tiny))
    return logs
