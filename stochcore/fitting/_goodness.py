"""Tests of fit, calibrated by simulating from the fitted law and fitting again.

Each sample is first mapped to numbers that would be sorted uniforms if the law were right, so
one statistic serves exact, discrete, rounded and censored data.
"""

import contextlib
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stochcore._checks import FloatArray
from stochcore._pickling import ByPublicName
from stochcore.distributions import Law
from stochcore.fitting._families import Family, Parameters
from stochcore.fitting._likelihood import estimate, exact_ends
from stochcore.fitting._sample import CannotFit, Sample, distinct, kaplan_meier
from stochcore.streams import Stream

# With this many complete values a statistic's law has settled, so larger samples cost no more.
_SETTLED = 500
# A whole parameter acts as a fitted one until there are enough values to pin it down.
_SETTLED_WITH_COUNT = 20_000
_MOST_RESAMPLES = 999
_ENOUGH_EXCEEDING = 150  # Besag and Clifford's rule: a large p-value needs few resamples
# A statistic this many times the largest of the first resamples will not be reached by the rest.
_FIRST_RESAMPLES, _OUT_OF_REACH = 50, 3
_ROUNDING = 1e-9
_EPSILON = 2.0**-53


@dataclass(frozen=True)
class GoodnessOfFit(ByPublicName):
    """The result of a test of fit.

    Attributes
    ----------
    name : str
        Which test it is.
    statistic : float
        The measure of misfit.
    p_value : float
        The chance of a statistic this large if the family is right, allowing for the fitting.
    """

    name: str
    statistic: float
    p_value: float


def _kolmogorov_smirnov(u: FloatArray) -> float:
    return float(np.abs(u - (np.arange(u.size) + 0.5) / u.size).max() + 0.5 / u.size)


def _anderson_darling(u: FloatArray) -> float:
    weights = 2 * np.arange(u.size) + 1
    return float(-u.size - (weights * (np.log(u) + np.log1p(-u[::-1]))).mean())


def _chi_square(u: FloatArray, cells: int) -> float:
    counts = np.bincount((u * cells).astype(np.intp), minlength=cells)
    return float(np.square(counts).sum() * cells / u.size - u.size)


TESTS = ("anderson_darling", "ks", "chi_square")


def run_test(
    test: str,
    family: Family,
    parameters: Parameters,
    sample: Sample,
    method: str,
    resamples: int | None,
    stream: Stream,
) -> GoodnessOfFit:
    """Test the fit of `parameters`, which `method` found from `sample`."""
    complete = min(sample.values.size, _SETTLED)
    cells = max(min(math.ceil(2 * complete**0.4), complete // 5), len(parameters) + 2)
    if family.has_count:
        complete = min(sample.values.size, _SETTLED_WITH_COUNT)

    def statistics(u: FloatArray) -> tuple[float, float]:
        """Return the statistic, and a form of it whose law hardly depends on the sample's size."""
        if test == "ks":
            distance, root = _kolmogorov_smirnov(u), math.sqrt(u.size)
            return distance, distance * root + 1 / (6 * root)
        value = _anderson_darling(u) if test == "anderson_darling" else _chi_square(u, cells)
        return value, value

    uniforms = _as_uniforms(family, parameters, sample)
    statistic, observed = statistics(uniforms)
    law, size = family.make(parameters), round(sample.size * complete / sample.values.size)

    def resampled() -> Iterator[float]:
        for _ in range(resamples or _MOST_RESAMPLES):
            twin = _simulate(law, sample, size, stream)
            # The data could be fitted, so they are compared only with samples that can.
            with contextlib.suppress(CannotFit):
                if twin.values.size:
                    refitted = estimate(family, twin, method, drawn_from=parameters)
                    yield statistics(_as_uniforms(family, refitted, twin))[1]

    p_value = _p_value(observed, resampled(), may_stop=resamples is None)
    if p_value < 0.05:
        _warn_of_rounding(family, sample, uniforms)
    return GoodnessOfFit(test, statistic, p_value)


def _p_value(observed: float, resampled: Iterator[float], *, may_stop: bool) -> float:
    count, exceeding, largest = 0, 0, 0.0
    for count, value in enumerate(resampled, 1):
        exceeding += value >= observed * (1 - _ROUNDING)
        largest = max(largest, value)
        if may_stop and exceeding == _ENOUGH_EXCEEDING:
            return exceeding / count
        if may_stop and count == _FIRST_RESAMPLES and observed > _OUT_OF_REACH * largest:
            return 1 / (1 + _MOST_RESAMPLES)
    return (1 + exceeding) / (1 + count)


def _as_uniforms(family: Family, parameters: Parameters, sample: Sample) -> FloatArray:
    """Map the complete values through the law, to sorted numbers in (0, 1)."""
    x = sample.values
    half_step = 0.5 if family.counts else sample.resolution / 2
    if half_step:
        values, counts = distinct(x)
        ends = values - half_step, values + half_step
        below, above = (np.repeat(family.call("cdf", end, parameters), counts) for end in ends)
        u = below + sample.places_in_ties() * (above - below)
    else:
        u = family.call("cdf", x, parameters)
    if sample.censored.size:
        u = _time_on_test(u, family.call("cdf", sample.censored, parameters))
    elif not half_step:
        # A value at an end of the support, as a fitted uniform law always has, is no outlier.
        low, high = family.make(parameters).support() if family.sharp else family.support
        u[x == low], u[x == high] = 0.5 / x.size, 1 - 0.5 / x.size
    return np.sort(u.clip(_EPSILON, 1 - _EPSILON), kind="stable")  # quick, as it is nearly sorted


def _time_on_test(complete: FloatArray, censored: FloatArray) -> FloatArray:
    """Return the share of all the hazard borne by the sample that precedes each complete value.

    Measured in hazard borne, complete values come as a Poisson process, however they are censored.
    """
    hazards = -np.log1p(-np.concatenate([complete, censored]).clip(0, 1 - _EPSILON))
    order = np.argsort(hazards, kind="stable")
    borne = np.cumsum(np.diff(hazards[order], prepend=0) * np.arange(hazards.size, 0, -1))
    # The extra half step keeps a complete value that comes last away from 1.
    shares: FloatArray = borne[order < complete.size] / (borne[-1] * (1 + 0.5 / complete.size))
    return shares


def _simulate(law: Law, like: Sample, size: int, stream: Stream) -> Sample:
    """Draw a sample that is censored and rounded as `like` is."""
    x = np.asarray(law.sample(size, rng=stream), dtype=np.float64)
    limits = np.full(size, math.inf)
    if like.censored.size:
        # The limits' own law is estimated with the roles swapped: a complete value hides its limit.
        chances = kaplan_meier(like.censored, like.values)
        limits = np.append(like.censored, math.inf)[np.searchsorted(chances, stream.random(size))]
    seen = np.minimum(x, limits)
    if like.resolution:
        seen = np.rint(seen / like.resolution) * like.resolution
    return Sample.of(seen, x > limits, like.resolution)


def _warn_of_rounding(family: Family, sample: Sample, uniforms: FloatArray) -> None:
    """Warn if a rejection may be the work of rounding that the user did not declare."""
    if family.counts or sample.resolution:
        return
    values, counts = distinct(sample.values)
    reason = exact_ends(family, sample)
    # A tie that holds a share s of the sample can add s / 2 to the distance.
    if counts.max() > 1 and counts.max() / uniforms.size > _kolmogorov_smirnov(uniforms) / 2:
        reason = (
            f"the data have ties, such as {counts.max():,} at {values[counts.argmax()]:g}; "
            "if they are rounded, give their resolution"
        )
    if reason:
        warnings.warn(f"the p-value of {family.name} may be too small: {reason}", stacklevel=4)
