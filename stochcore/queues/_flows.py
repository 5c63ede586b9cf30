"""Who can go where in a network, and the faults that this shows before anything runs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stochcore.distributions import Law
from stochcore.queues._by_class import DEFAULT_CLASS, for_class
from stochcore.queues._errors import quoted
from stochcore.queues._routing import Branches, Step, branches, checked_place
from stochcore.queues._servers import Shifts, is_zero
from stochcore.queues._traffic import closure, solve_traffic
from stochcore.queues._unseen import missed_wait

if TYPE_CHECKING:
    from stochcore.queues._network import Network


class Visit(NamedTuple):
    """A kind of visit: all that decides where a customer goes next."""

    station: str
    customer_class: str
    path: Step | None = None  # the step of a fixed path that led here


class Move(NamedTuple):
    to: Visit | None  # None leaves the network
    chance: float
    certain: bool  # False if the lengths of queues decide whether it is taken


class Flows:
    """The visits that a network's customers can make, and the moves between them.

    Raises ValueError if a name is unknown, a customer cannot be served, or a loop has no end.
    """

    def __init__(self, network: "Network") -> None:
        self.network = network
        self.pools = {name: station._pools() for name, station in network.stations.items()}
        self.routes = {
            self._place("routing", place): self._checked(f"routing[{place!r}]", branches(route))
            for place, route in network.routing.items()
        }
        self.entries = [
            _moves(self._checked(f"arrivals[{i}]", branches(source.station)), source.customer_class)
            for i, source in enumerate(network.arrivals)
        ]
        self.population: dict[Visit, int] = defaultdict(int)
        for place, count in network.population.items():
            station, customer_class = self._place("population", place)
            self.population[Visit(station, customer_class or DEFAULT_CLASS)] += count
        self.moves: dict[Visit, list[Move]] = {}
        self._explore([*self.population, *(v for entry in self.entries for v in _targets(entry))])
        self.classes = sorted({visit.customer_class for visit in self.moves})
        self.doors = {visit.station for entry in self.entries for visit in _targets(entry)}
        self.impatient = any(source.patience for source in network.arrivals)
        self.blockable = {
            visit.station
            for visit, moves in self.moves.items()
            if any(network.stations[to.station].when_full == "block" for to in _targets(moves))
        }
        self._check_class_names()
        self._check_service()
        self._check_population()
        self._check_loops()

    def route(self, station: str, customer_class: str) -> Branches:
        """Where one class goes from a station: by its own routing, or else the station's."""
        for_all = self.routes.get((station, None), ((None, 1.0),))
        return self.routes.get((station, customer_class), for_all)

    def service_laws(self, visit: Visit) -> list[Law | None]:
        """The law of service in each pool that can take the visit."""
        common = for_class(self.network.stations[visit.station].service, visit.customer_class)
        return [
            for_class(pool.service, visit.customer_class) or common
            for pool in self.pools[visit.station].values()
            if pool._serves(visit.customer_class)
        ]

    def routed(self) -> set[Visit]:
        """The visits that can be made from inside the network."""
        return {*self.population, *(v for moves in self.moves.values() for v in _targets(moves))}

    @cached_property
    def _sure_rates(self) -> dict[Visit, float]:
        """Lower bounds on the rates of visits.

        The traffic equations are solved for the customers who cannot leave early, and whose
        routes do not depend on the queues.
        """

        def sure(moves: list[Move]) -> list[tuple[Visit, float]]:
            return [
                (to, chance)
                for to, chance, certain in moves
                if to and certain and not self._can_leave_early(to)
            ]

        inflows = [
            (to, chance * source._long_run_rate())
            for source, entry in zip(self.network.arrivals, self.entries, strict=True)
            if source.patience is None
            for to, chance in sure(entry)
        ]
        # Closed loops would make the equations singular, and none is reached from outside.
        reached = closure(dict(inflows), lambda visit: dict(sure(self.moves[visit])))
        onward = {visit: sure(moves) for visit, moves in self.moves.items() if visit in reached}
        try:
            rates = solve_traffic(inflows, onward)
        except np.linalg.LinAlgError:  # the chance of leaving a loop is lost in rounding
            return {}
        return {visit: rate for visit, rate in rates.items() if rate > 0}

    @cached_property
    def offered_loads(self) -> dict[str, tuple[float, float]]:
        """Lower bounds on the load of stations with fixed servers, each with its servers."""
        loads: dict[str, float] = defaultdict(float)
        for visit, rate in self._sure_rates.items():
            means = (law.mean() if law else 0.0 for law in self.service_laws(visit))
            loads[visit.station] += rate * min(means)
        return {
            name: (load, sum(pool._peak for pool in self.pools[name].values()))
            for name, load in loads.items()
            if not any(isinstance(pool.servers, Shifts) for pool in self.pools[name].values())
        }

    def missed_waits(self, time: float) -> dict[str, float]:
        """How much a run of this length may understate mean waits, for want of rare long jobs."""
        missed: dict[str, float] = defaultdict(float)
        for visit, rate in self._sure_rates.items():
            station, (law, *others) = self.network.stations[visit.station], self.service_laws(visit)
            holds_up = station.discipline != "ps" and not station.preemption
            if holds_up and law and not others and visit.station in self.offered_loads:
                load, servers = self.offered_loads[visit.station]
                missed[visit.station] += missed_wait(
                    law, rate=rate, jobs=rate * time, load=load, servers=servers
                )
        return {name: wait for name, wait in missed.items() if wait}

    def unbounded_stations(self) -> list[tuple[str, float]]:
        """The stations whose line nothing keeps short but service, each with its most servers."""
        bounded = {visit.station for visit in self.moves if self._can_leave_early(visit)}
        return [
            (name, sum(pool._peak for pool in pools.values()))
            for name, pools in self.pools.items()
            if name not in bounded and not self.impatient
        ]

    def lasting_stations(self) -> set[str]:
        """The stations that arrivals, or residents who never leave, keep coming to."""
        entries = zip(self.network.arrivals, self.entries, strict=True)
        starts = [to for source, entry in entries if not source._ends for to in _targets(entry)]
        starts += self._trapped(lambda _: False) & self._reached(self.population)
        return {visit.station for visit in self._reached(starts)}

    def _reached(self, starts: Iterable[Visit]) -> set[Visit]:
        return closure(starts, lambda visit: _targets(self.moves[visit]))

    def _explore(self, unseen: list[Visit]) -> None:
        while unseen:
            if (visit := unseen.pop()) not in self.moves:
                ways = (
                    ((visit.path.following(), 1.0),)
                    if visit.path
                    else self.route(visit.station, visit.customer_class)
                )
                self.moves[visit] = _moves(ways, visit.customer_class)
                unseen += _targets(self.moves[visit])

    def _place(self, where: str, place: object) -> tuple[str, str | None]:
        station, customer_class = checked_place(f"each key of {where}", place)
        self.network._require_station(where, station)
        return station, customer_class

    def _checked(self, where: str, ways: Branches) -> Branches:
        """Check the names in every branch, and return those that can be taken."""
        for first, _ in ways:
            for step in (first, *(first.rest or ())) if first else ():
                for station in step.stations:
                    self.network._require_station(where, station)
        return tuple((step, chance) for step, chance in ways if chance > 0)

    def _check_class_names(self) -> None:
        known = {*self.classes, *self._named_classes()}
        for where, names in self._class_settings():
            for name in names:
                if name not in known:
                    raise ValueError(
                        f"{where} names the class {name!r}, which no customer has; "
                        f"the classes are {quoted(self.classes)}"
                    )

    def _named_classes(self) -> Iterator[str]:
        """Classes in destinations, even of probability zero, as in a sweep over a mix."""
        sources = (source.station for source in self.network.arrivals)
        for route in (*self.network.routing.values(), *sources):
            yield from (step.new_class for step, _ in branches(route) if step and step.new_class)

    def _class_settings(self) -> Iterator[tuple[str, Iterable[str]]]:
        yield "routing", (name for _, name in self.routes if name is not None)
        for name, station in self.network.stations.items():
            for setting in ("service", "patience", "balking", "priority", "target_wait"):
                if isinstance(value := getattr(station, setting), Mapping):
                    yield f"{setting} at station {name!r}", value
            for pool_name, pool in self.pools[name].items():
                where = f"pool {pool_name!r} at station {name!r}"
                yield f"skills of {where}", pool.skills or ()
                if isinstance(pool.service, Mapping):
                    yield f"service of {where}", pool.service

    def _check_service(self) -> None:
        unrecorded = self.routed()
        for source, entry in zip(self.network.arrivals, self.entries, strict=True):
            unrecorded.update(_targets(entry) if source.service is None else ())
        for visit in self.moves:
            laws, priority = self.service_laws(visit), self.network.stations[visit.station].priority
            if not laws:
                lacks = "no pool with the skill"
            elif visit in unrecorded and None in laws:
                lacks = "no service time"
            elif priority and visit.customer_class not in priority:
                lacks = "no priority"
            else:
                continue
            raise ValueError(
                f"station {visit.station!r} has {lacks} for the class {visit.customer_class!r}, "
                "which can reach it"
            )

    def _check_population(self) -> None:
        counts: dict[str, int] = defaultdict(int)
        for visit, count in self.population.items():
            counts[visit.station] += count
        for name, count in counts.items():
            if count > (station := self.network.stations[name]).capacity:
                raise ValueError(
                    f"population puts {count} customers at station {name!r}, "
                    f"whose capacity is {station.capacity}"
                )

    def _check_loops(self) -> None:
        def takes_time(visit: Visit) -> bool:
            return not all(law and is_zero(law) for law in self.service_laws(visit))

        if instant := self._trapped(takes_time):
            raise ValueError(
                f"customers would circle for ever through {_names(instant)} in zero time: "
                "the service there is always zero, and no route leads out"
            )
        trapped = self._trapped(self._can_leave_early)
        doomed = self._leading_to(trapped)
        for i, (source, entry) in enumerate(zip(self.network.arrivals, self.entries, strict=True)):
            if source.patience is None and not doomed.isdisjoint(_targets(entry)):
                caught = trapped & self._reached(_targets(entry))
                raise ValueError(
                    f"customers of arrivals[{i}] can never leave {_names(caught)}: the routing "
                    "probabilities there add up to 1 (a closed network takes population=)"
                )

    def _trapped(self, escapes: Callable[[Visit], bool]) -> set[Visit]:
        """The visits that lead neither out of the network nor to one that `escapes`."""
        return set(self.moves) - self._leading_to([None, *filter(escapes, self.moves)])

    def _leading_to(self, ends: Iterable[Visit | None]) -> set[Visit | None]:
        """The `ends`, and the visits from which one can be reached. None is the way out."""
        before = defaultdict(list)
        for visit, moves in self.moves.items():
            for move in moves:
                before[move.to].append(visit)
        return closure(ends, before.__getitem__)

    def _can_leave_early(self, visit: Visit) -> bool:
        station = self.network.stations[visit.station]
        return bool(
            station.capacity < math.inf
            or for_class(station.patience, visit.customer_class)
            or for_class(station.balking, visit.customer_class)
        )


def _moves(ways: Branches, customer_class: str) -> list[Move]:
    moves = []
    for step, chance in ways:
        if step is None:
            moves.append(Move(None, chance, True))
            continue
        path = None if step.rest is None else step
        for station in step.stations:
            visit = Visit(station, step.new_class or customer_class, path)
            moves.append(Move(visit, chance, len(step.stations) == 1))
    return moves


def _targets(moves: Iterable[Move]) -> list[Visit]:
    return [move.to for move in moves if move.to]


def _names(visits: Iterable[Visit]) -> str:
    return quoted(sorted({visit.station for visit in visits}))
