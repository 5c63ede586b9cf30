"""The results of the formulas, and the steps that all of them share."""

import math
from dataclasses import dataclass

from stochcore import _checks
from stochcore._pickling import ByPublicName

# Rates and means enter the formulas in products of up to four, which must stay within a float.
SCALE = _checks.Range(1e-50, 1e50, "between 1e-50 and 1e50")


@dataclass(frozen=True, kw_only=True)
class Measures(ByPublicName):
    """The steady state of one station.

    Attributes
    ----------
    mean_wait, mean_sojourn : float
        Mean time in the line, and in the station, of those admitted. Abandoned waits count.
    mean_queue, mean_present : float
        Mean number waiting, and waiting or in service.
    utilization : float
        Share of the servers that is busy; 0 with infinitely many.
    throughput : float
        Services completed per unit of time.
    p_wait : float
        Share of those admitted who find every server busy.
    p_lost : float
        Share of arrivals who find the station full.
    p_abandon : float
        Share of those admitted who leave before their service starts.
    service_level : float
        Share of those admitted whose service starts within `target_wait`; NaN without a target.
    """

    mean_wait: float
    mean_sojourn: float
    mean_queue: float
    mean_present: float
    utilization: float
    throughput: float
    p_wait: float
    p_lost: float = 0.0
    p_abandon: float = 0.0
    service_level: float = math.nan


@dataclass(frozen=True, kw_only=True)
class NetworkMeasures(ByPublicName):
    """The steady state of a network. `result["name"]` gives the `Measures` of one station.

    Attributes
    ----------
    stations : dict of str to Measures
        Each station's measures, per visit.
    mean_wait, mean_sojourn : float
        Mean total over a customer's whole stay, or over one cycle of a closed network.
    mean_queue, mean_present : float
        Sums over the stations.
    throughput : float
        Stays, or cycles, completed per unit of time.
    """

    stations: dict[str, Measures]
    mean_wait: float
    mean_sojourn: float
    mean_queue: float
    mean_present: float
    throughput: float

    def __getitem__(self, station: str) -> Measures:
        return self.stations[station]


def from_wait(
    rate: float,
    mean_service: float,
    servers: float,
    *,
    mean_wait: float,
    p_wait: float,
    service_level: float = math.nan,
) -> Measures:
    """Complete by Little's law the measures of a station that serves everyone."""
    return Measures(
        mean_wait=mean_wait,
        mean_sojourn=mean_wait + mean_service,
        mean_queue=rate * mean_wait,
        mean_present=rate * (mean_wait + mean_service),
        utilization=rate * mean_service / servers,
        throughput=rate,
        p_wait=p_wait,
        service_level=service_level,
    )


def target(target_wait: float | None) -> float:
    """Check a target; none becomes NaN, and so does every service level computed from it."""
    if target_wait is None:
        return math.nan
    return _checks.real("target_wait", target_wait, _checks.NON_NEGATIVE)


def require_stable(load: float, servers: float, place: str = "the queue") -> None:
    """Refuse a station whose line would grow for ever."""
    if load >= servers * (1 - 1e-14):  # 0.3 / 0.1 is a hair under 3
        raise ValueError(
            f"{place} has no steady state: its load (arrival rate times mean service time) "
            f"is {load:g}, and must be below the number of servers, {servers}"
        )
