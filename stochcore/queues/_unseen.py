"""The waiting that is caused by events too rare for a run to have met."""

import math
from dataclasses import replace

import numpy as np

from stochcore import _simd
from stochcore.distributions import (
    Affine,
    Constant,
    Erlang,
    Exponential,
    Gamma,
    Law,
    LogNormal,
    Mixture,
    Sum,
    Triangular,
    Uniform,
    Weibull,
)
from stochcore.stats import Estimate

# With a small variance these have light tails, and SciPy need not be loaded to show it.
_REGULAR = (Constant, Erlang, Exponential, Gamma, LogNormal, Triangular, Uniform, Weibull)
_MANY_JOBS = 1000
_STEP = 0.125  # between the logs of successive lengths
_ROUNDING = 1e-13  # a smaller chance that stops falling is the error of 1 - cdf
_BAD_LUCK = 3  # a run has a 5% chance to meet none of what it should meet this often
_MARGIN = 1.1  # the missed jobs also add a little to the load
_NEGLIGIBLE = 0.5  # of an interval's half-width


def has_spare_server(load: float, servers: float) -> bool:
    """If so, one long service does not hold everyone up (Scheller-Wolf, 2003)."""
    return load < servers - 1


def missed_wait(service: Law, *, rate: float, jobs: float, load: float, servers: float) -> float:
    """About how much a run of so many `jobs`, arriving at `rate`, understates the mean wait.

    `load` is the mean number of busy servers. A station with no server to spare is overloaded while
    one job holds a server, so a job of length x adds waiting in proportion to x^2. With one server
    this is the missed part of Pollaczek and Khinchine's formula.
    """
    if has_spare_server(load, servers):
        return 0.0
    if not math.isfinite(service.var()):
        return math.inf
    spare = servers - load
    overload = 1 if servers == 1 else (1 - spare) / (servers - 1)
    return _MARGIN * rate * _missed_square(service, jobs) * overload / (2 * spare)


def unseen_waiting(mean_service: float, level: float) -> float:
    """A bound on the total wait to expect of a run in which nobody waited.

    It is Poisson's bound on the number of spells with a line, at one service for each.
    """
    return -_simd.log((1 - level) / 2) * mean_service


def allowing_for(estimate: Estimate, missed: float) -> Estimate:
    """Lengthen an interval upwards, if what was `missed` matters beside its width."""
    if missed <= _NEGLIGIBLE * estimate.half_width:
        return estimate
    return replace(estimate, high=estimate.high + missed)


def _missed_square(law: Law, jobs: float) -> float:
    """E[S^2] is the integral of 2 x P(S > x); this is the part that so many jobs may not reach."""
    if isinstance(law, Mixture):
        return sum(weight * _missed_square(part, weight * jobs) for weight, part in law._parts)
    if isinstance(law, Sum):  # which is long when one term is
        return sum(_missed_square(term, jobs) for term in law.laws)
    if isinstance(law, Affine) and law.scale > 0:
        return law.scale * _missed_square(law.law, jobs) * law.scale
    if isinstance(law, _REGULAR) and law.std() <= 1.01 * law.mean() and jobs > _MANY_JOBS:
        return 0.0
    size, ladder = math.hypot(law.mean(), law.std()), _simd.exp(np.arange(-3, 60, _STEP))
    chances = np.asarray(law.sf(size * ladder[:-1]))  # at the foot of each step, to err high
    is_sound = (chances > _ROUNDING) | (np.diff(chances, prepend=1) < 0)
    counted = np.logical_and.accumulate(is_sound) & (jobs * chances < _BAD_LUCK)
    return size * math.fsum((chances * np.diff(ladder * ladder))[counted]) * size
