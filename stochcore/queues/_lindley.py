"""The G/G/c queue, first come, first served, by recursion instead of events."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore._checks import FloatArray
from stochcore.distributions import Law
from stochcore.distributions._coerce import LawLike, as_duration, is_law
from stochcore.queues._lindley_core import Queue, Times
from stochcore.queues._unseen import allowing_for, has_spare_server, missed_wait, unseen_waiting
from stochcore.stats import Estimate
from stochcore.stats._estimate import checked_level
from stochcore.stats._steady_state import from_batches, require_enough_zeros
from stochcore.streams._rng import RngLike, fork

_MOST_BATCHES = 4096


def lindley(
    interarrival: ArrayLike | LawLike,
    service: ArrayLike | LawLike,
    *,
    customers: int | None = None,
    servers: int = 1,
    rng: RngLike = None,
) -> FloatArray:
    """Return each customer's wait in a first-come, first-served queue that starts empty.

    Parameters
    ----------
    interarrival : array or law
        The gap before each customer, so its cumulative sum gives the arrival times.
    service : array or law
        Each customer's service time.
    customers : int, optional
        How many customers to serve. It is needed only if both inputs are laws.
    servers : int
        The number of servers.
    rng : int, Stream, Generator or None
        The source of randomness for the inputs that are laws.

    Examples
    --------
    >>> lindley([0, 1, 1, 5], [3, 3, 1, 1])
    array([0., 2., 4., 0.])
    """
    inputs = {
        name: as_duration(name, given)
        if is_law(given)
        else _checks.vector(name, given, _checks.NON_NEGATIVE, min_size=0)
        for name, given in {"interarrival": interarrival, "service": service}.items()
    }
    lengths = {name: len(given) for name, given in inputs.items() if not isinstance(given, Law)}
    if customers is not None:
        lengths["customers"] = _checks.integer("customers", customers)
    if not lengths:
        raise TypeError("customers must be given when both interarrival and service are laws")
    if len(set(lengths.values())) > 1:
        raise ValueError(f"the numbers of customers must agree, got {lengths}")
    servers = _checks.integer("servers", servers, low=1)

    _checks.room("customers", max(lengths.values()), 8 * max(lengths.values()))
    waits = np.empty(max(lengths.values()))
    _queue(inputs["interarrival"], inputs["service"], servers, len(waits), rng).fill_waits(waits)
    _check_finite(waits)
    return waits


def mean_wait(
    interarrival: LawLike,
    service: LawLike,
    *,
    customers: int = 10**7,
    servers: int = 1,
    level: float = 0.95,
    rng: RngLike = None,
) -> Estimate:
    """Estimate the steady-state mean wait of a first-come, first-served queue.

    It runs the customers that `lindley` would, in constant memory, and treats their waits as
    `stats.steady_state` does: it drops the warm-up and allows for their correlation. The
    interval reaches higher if services too long and rare for the run to meet would matter.

    Parameters
    ----------
    interarrival, service : law
        The laws of the gaps between arrivals and of the service times.
    customers : int
        The length of the run, warm-up included.
    servers : int
        The number of servers.
    level : float
        The confidence level.
    rng : int, Stream, Generator or None
        The source of randomness.

    Raises
    ------
    ValueError
        If there is no finite mean wait to estimate, as at a load of 1 or more.
    InsufficientData
        If the run is too short to support an interval.

    Examples
    --------
    >>> wait = mean_wait(sc.Exponential(rate=0.8), sc.Exponential(rate=1), rng=1)
    >>> abs(wait.value - 4) < 0.1
    True
    """
    gaps, services = as_duration("interarrival", interarrival), as_duration("service", service)
    customers = _checks.integer("customers", customers, low=1)
    servers = _checks.integer("servers", servers, low=1)
    level = checked_level(level)
    load = _stable_load(gaps, services, servers)

    batch_size = -(-customers // _MOST_BATCHES)
    totals = _queue(gaps, services, servers, customers, rng).batch_totals(customers, batch_size)
    _check_finite(totals)
    missed = missed_wait(services, rate=1 / gaps.mean(), jobs=customers, load=load, servers=servers)
    if not totals.any() and services.support()[1] > servers * gaps.support()[0]:  # some could wait
        require_enough_zeros(customers)
        missed += unseen_waiting(services.mean(), level) / customers
    counts = np.minimum(batch_size, customers - batch_size * np.arange(len(totals)))
    return allowing_for(from_batches(totals, counts, level=level), missed)


def _queue(
    gaps: FloatArray | Law, services: FloatArray | Law, servers: int, customers: int, rng: RngLike
) -> Queue:
    servers = min(servers, max(customers, 1))  # more would stay idle
    _checks.room("servers", servers, 16 * servers)
    run = fork(rng) if isinstance(gaps, Law) or isinstance(services, Law) else None
    return Queue(
        Times(gaps, run and run.child("arrivals")),
        Times(services, run and run.child("service")),
        servers,
    )


def _stable_load(gaps: Law, services: Law, servers: int) -> float:
    """Return the mean number of busy servers, if it leaves a finite mean wait."""
    busy = services.mean() / gaps.mean() if gaps.mean() else math.inf
    # Means that are equal on paper can differ in their last bits.
    if not busy / servers < 1 - 1e-12:
        raise ValueError(
            f"the load must be below 1 for a steady state to exist, got {busy / servers:.6g} "
            f"(mean service {services.mean():.6g}, mean interarrival {gaps.mean():.6g}, "
            f"{servers} server(s))"
        )
    if not has_spare_server(busy, servers) and not math.isfinite(services.var()):
        raise ValueError(f"the mean wait is infinite, since service={services!r} has no variance")
    return busy


def _check_finite(waits: FloatArray) -> None:
    if len(waits) and not math.isfinite(waits.max()):
        raise ValueError("interarrival or service holds times so large that the waits overflow")
