"""Open and closed networks of exponential stations, whose steady state has product form."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from stochcore import _checks
from stochcore._checks import PROBABILITY, FloatArray, Range
from stochcore.queues._servers import as_count
from stochcore.queues._traffic import closure, solve_traffic
from stochcore.queues.exact._markov import served_in_time, solve_mmc
from stochcore.queues.exact._measures import (
    SCALE,
    Measures,
    NetworkMeasures,
    from_wait,
    require_stable,
    target,
)

Routing = Mapping[str, Mapping[str, float] | str]
_Moves = dict[str, dict[str, float]]  # only those that can happen, from every station
_ROUNDING = 1e-12
_RATE_OR_ZERO = Range(0.0, SCALE.high, "between 0 and 1e50")


class _Station(NamedTuple):
    service_rate: float
    servers: float


def jackson(
    *,
    arrival_rates: Mapping[str, float],
    service_rates: Mapping[str, float],
    servers: Mapping[str, float] | None = None,
    routing: Routing | None = None,
    target_wait: float | None = None,
) -> NetworkMeasures:
    """Solve an open network of M/M/c stations.

    Parameters
    ----------
    arrival_rates : mapping of str to float
        Rates of Poisson arrivals from outside, for the stations that have any.
    service_rates : mapping of str to float
        The rate of one server, for every station.
    servers : mapping of str to int or math.inf, optional
        A station that is left out has one.
    routing : mapping, optional
        `routing[a][b]` is the chance of going from `a` to `b`. The remainder leaves.
        `routing[a] = b` sends everyone there.
    target_wait : float, optional
        The wait that each `service_level` refers to.

    Raises
    ------
    ValueError
        If a station cannot keep up, or customers can never leave it.
    """
    stations = _stations(service_rates, servers)
    outside = _by_station("arrival_rates", arrival_rates, stations, _RATE_OR_ZERO)
    total = _checks.real("the sum of arrival_rates", math.fsum(outside.values()), SCALE)
    moves = _checked_moves({} if routing is None else routing, stations)
    deadline = target(target_wait)
    exits = (name for name, to in moves.items() if math.fsum(to.values()) < 1 - _ROUNDING)
    _require_route(_reversed(moves), exits, "out of the network")

    rates = solve_traffic(outside.items(), {name: to.items() for name, to in moves.items()})
    measures = {}
    for name, station in stations.items():
        rate = max(rates[name], 0.0)
        require_stable(rate / station.service_rate, station.servers, f"station {name!r}")
        measures[name] = solve_mmc(rate, *station, deadline)
    return _totals(measures, total)


def mva(
    *,
    population: int,
    service_rates: Mapping[str, float],
    servers: Mapping[str, float] | None = None,
    routing: Routing | None = None,
    visits: Mapping[str, float] | None = None,
    target_wait: float | None = None,
) -> NetworkMeasures:
    """Give the mean value analysis of a closed network with one class of customers.

    The usual recursion loses all its digits at stations with several servers, so the same values
    are found by convolution, in logarithms.

    Parameters
    ----------
    population : int
        The number of customers.
    service_rates, servers, target_wait
        As for `jackson`. Think time is a station with `math.inf` servers.
    routing : mapping, optional
        As for `jackson`, but nobody leaves. A cycle runs between visits to the first station.
    visits : mapping of str to float, optional
        Instead of `routing`: the mean visits to each station in a cycle; 1 if left out.
    """
    population = _checks.integer("population", population, low=1, high=10**7)
    stations = _stations(service_rates, servers)
    per_cycle = _visits(routing, visits, stations)
    deadline = target(target_wait)

    demands = {name: per_cycle[name] / stations[name].service_rate for name in stations}
    queueing = [name for name in stations if stations[name].servers < population]
    delays = [name for name in stations if stations[name].servers >= population]

    # A network's `logs` are those of its normalizing constants G(0), ..., G(population).
    def joined(logs: FloatArray, names: list[str]) -> FloatArray:
        for name in names:
            logs = _convolve(logs, demands[name], int(stations[name].servers))
        return logs

    def all_but_each(logs: FloatArray, names: list[str]) -> Iterator[FloatArray]:
        """By halves, so that n stations take n log n convolutions."""
        half = len(names) // 2
        if half:
            yield from all_but_each(joined(logs, names[half:]), names[:half])
            yield from all_but_each(joined(logs, names[:half]), names[half:])
        elif names:
            yield logs

    of_delays = _log_weights(sum(demands[name] for name in delays), math.inf, population)
    constants = joined(of_delays, queueing)
    cycle_rate = math.exp(constants[-2] - constants[-1])
    of_others = all_but_each(of_delays, queueing)
    measures = {}
    for name, station in stations.items():
        # The arrival theorem: an arrival finds the network in its steady state without them.
        found = np.ones(1)
        if station.servers < population:
            own = _log_weights(demands[name], station.servers, population - 1)
            found = np.exp(own + next(of_others)[-2::-1] - constants[-2])
        measures[name] = _as_found(found, cycle_rate * per_cycle[name], station, deadline)
    return _totals(measures, cycle_rate)


def _as_found(found: FloatArray, rate: float, station: _Station, target_wait: float) -> Measures:
    """Return a station's measures, given that an arrival finds n there with chance found[n]."""
    servers = min(station.servers, found.size)  # any more are never all busy either
    ahead = np.arange(float(found.size)) - servers
    full_rate = servers * station.service_rate
    return from_wait(
        rate,
        1 / station.service_rate,
        station.servers,
        mean_wait=float(found @ np.maximum(ahead + 1, 0)) / full_rate,
        p_wait=float(found[ahead >= 0].sum()),
        service_level=float(found @ served_in_time(ahead, full_rate, 0.0, target_wait)),
    )


def _log_weights(demand: float, servers: float, population: int) -> FloatArray:
    """Return the logarithm of a station's factor in the product form, for 0, 1, ... present."""
    from scipy import special

    present = np.arange(population + 1.0)
    busy = np.minimum(present, servers)
    logs: FloatArray = special.xlogy(present, demand) - special.gammaln(busy + 1)
    logs -= special.xlogy(present - busy, busy)
    return logs


def _convolve(logs: FloatArray, demand: float, servers: int) -> FloatArray:
    """Add a station to a network's log normalizing constants, in time population x servers."""
    own = _log_weights(demand, servers, servers)
    # From `servers` present onwards the station's weights are geometric: a running sum does.
    slope = np.arange(logs.size - servers) * math.log(demand / servers)
    result = np.full(logs.size, -np.inf)
    result[servers:] = own[servers] + slope + np.logaddexp.accumulate(logs[:-servers] - slope)
    for present in range(servers):
        rest = logs[: logs.size - present]
        result[present:] = np.logaddexp(result[present:], own[present] + rest)
    return result


def _visits(
    routing: Routing | None, visits: Mapping[str, float] | None, names: Collection[str]
) -> dict[str, float]:
    if routing is None:
        given = _by_station("visits", {} if visits is None else visits, names, SCALE)
        return dict.fromkeys(names, 1.0) | given
    if visits is not None:
        raise ValueError("give routing or visits, not both")
    moves, first = _checked_moves(routing, names), next(iter(names))
    for name, to in moves.items():
        if (total := math.fsum(to.values())) < 1 - _ROUNDING:
            raise ValueError(
                f"routing[{name!r}] must sum to 1 in a closed network, got {total:.15g}"
            )
    _require_route(_reversed(moves), [first], f"to {first!r}")
    _require_route(moves, [first], f"back along the routing to {first!r}")
    for to in moves.values():
        to.pop(first, None)  # a return to the first station starts the next cycle
    counts = solve_traffic([(first, 1.0)], {name: to.items() for name, to in moves.items()})
    _checks.vector("the visits that routing gives", list(counts.values()), SCALE)
    return counts


def _totals(stations: dict[str, Measures], throughput: float) -> NetworkMeasures:
    queue = sum(station.mean_queue for station in stations.values())
    present = sum(station.mean_present for station in stations.values())
    return NetworkMeasures(
        stations=stations,
        mean_wait=queue / throughput,
        mean_sojourn=present / throughput,
        mean_queue=queue,
        mean_present=present,
        throughput=throughput,
    )


def _stations(
    service_rates: Mapping[str, float], servers: Mapping[str, float] | None
) -> dict[str, _Station]:
    if not isinstance(service_rates, Mapping) or not service_rates:
        raise ValueError(f"service_rates must map station names to rates, got {service_rates!r}")
    servers = {} if servers is None else servers
    _require_known("servers", servers, service_rates)
    return {
        name: _Station(
            _checks.real(f"service_rates[{name!r}]", rate, SCALE),
            as_count(f"servers[{name!r}]", servers.get(name, 1)),
        )
        for name, rate in service_rates.items()
    }


def _checked_moves(routing: Routing, names: Collection[str]) -> _Moves:
    _require_known("routing", routing, names)
    moves: _Moves = {name: {} for name in names}
    for name, route in routing.items():
        given = {route: 1.0} if isinstance(route, str) else route
        chances = _by_station(f"routing[{name!r}]", given, names, PROBABILITY)
        if (total := math.fsum(chances.values())) > 1 + _ROUNDING:
            raise ValueError(f"routing[{name!r}] must sum to at most 1, got {total:.15g}")
        moves[name] = {to: chance for to, chance in chances.items() if chance}
    return moves


def _reversed(moves: _Moves) -> _Moves:
    back: _Moves = {name: {} for name in moves}
    for name, chances in moves.items():
        for to, chance in chances.items():
            back[to][name] = chance
    return back


def _by_station(
    argument: str, values: Mapping[str, float], names: Collection[str], allowed: Range
) -> dict[str, float]:
    _require_known(argument, values, names)
    return {n: _checks.real(f"{argument}[{n!r}]", value, allowed) for n, value in values.items()}


def _require_known(argument: str, values: Mapping[str, object], names: Collection[str]) -> None:
    if not isinstance(values, Mapping):
        raise TypeError(f"{argument} must be a mapping from station names, got {values!r}")
    for name in values:
        if name not in names:
            raise ValueError(f"{argument} names {name!r}, but the stations are {list(names)}")


def _require_route(moves: _Moves, starts: Iterable[str], where: str) -> None:
    reached = closure(starts, moves.__getitem__)
    for name in moves:
        if name not in reached:
            raise ValueError(f"in routing, no route leads from station {name!r} {where}")
