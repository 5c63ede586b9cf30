"""A checked network, with names turned into indices, as the compiled engine reads it."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from stochcore._checks import FloatArray
from stochcore.distributions import Constant, Exponential, Law, RateTable, Uniform
from stochcore.queues._arrivals import Arrivals
from stochcore.queues._by_class import for_class
from stochcore.queues._features import certain_measures, extra_measures, has_line
from stochcore.queues._flows import Flows, Visit
from stochcore.queues._measures import OVERALL, Layout, Row
from stochcore.queues._routing import Branches, Step, branches
from stochcore.queues._servers import INTERRUPTIONS, Pool, Shifts
from stochcore.queues._station import DISCIPLINES, Station

NONE = -1  # in place of an index
_UNIFORM = Uniform(low=0, high=1)
_UNIT_EXPONENTIAL = Exponential(mean=1)


class Input(NamedTuple):
    """A law and the name of its stream, which holds nothing that another part could change."""

    law: Law
    stream: str | None  # a constant needs none


class Timetable(NamedTuple):
    """Pieces that cover all time from 0: they repeat, or the last edge is infinite."""

    edges: tuple[float, ...]
    values: tuple[float, ...]


class StepPlan(NamedTuple):
    stations: tuple[int, ...]
    by_waiting: bool
    ties: Input | None
    new_class: int
    on_path: bool
    following: int


class RoutePlan(NamedTuple):
    steps: tuple[int, ...]
    thresholds: tuple[float, ...]  # step i is taken if the uniform is in [t[i], t[i + 1])


class DrawsPlan(NamedTuple):
    """What a customer draws on reaching a station."""

    service: Input | None
    pool_service: tuple[Input | None, ...]  # empty unless some pool has its own law
    patience: Input | None
    balking: Input | None
    routing: Input | None


class CellPlan(NamedTuple):
    """One customer class at one station."""

    customer_class: int
    row: int
    line: int
    target_wait: float
    balking: tuple[float, ...]
    route: RoutePlan
    fresh: DrawsPlan | None  # for those from outside, whom traffic inside must not disturb
    routed: DrawsPlan | None


class LinePlan(NamedTuple):
    level: int  # 0 is the most urgent
    pools: tuple[int, ...]


class PoolPlan(NamedTuple):
    row: int
    staffing: Timetable
    tracked: bool  # whether each server has its own record
    at_shift_end: int
    uptime: Input | None
    repair: Input | None
    wears: bool
    at_failure: int


class StationPlan(NamedTuple):
    row: int
    capacity: float
    blocks: bool
    discipline: int
    levels: int
    at_preemption: int
    lottery: Input | None
    pools: tuple[PoolPlan, ...]
    lines: tuple[LinePlan, ...]
    cells: tuple[CellPlan, ...]


class SourcePlan(NamedTuple):
    customer_class: int
    route: RoutePlan
    routing: Input | None
    gaps: Input | None  # with `rates`, in expected arrivals rather than in time
    rates: Timetable | None
    times: FloatArray | None
    service: FloatArray | None
    batch: Input | None
    patience: Input | None


class Plan:
    """Everything that a run needs, and the `layout` of its report."""

    def __init__(self, flows: Flows) -> None:
        network = flows.network
        self.names = tuple(network.stations)
        self.classes = tuple(flows.classes)
        self.max_present = network.max_present
        translator = _Translator(flows)
        self.stations = tuple(translator.station(*item) for item in network.stations.items())
        self.sources = tuple(map(translator.source, network.arrivals))
        self.population = tuple(
            (translator.station_indices[station], self.classes.index(customer_class), count)
            for (station, customer_class, _), count in flows.population.items()
        )
        self.steps = tuple(translator.steps)
        self.breadth = max(
            [*map(self._breadth, self.stations), *(len(step.stations) for step in self.steps)]
        )
        self.overall_row = translator.row(Row(OVERALL))
        starts = {source.customer_class for source in self.sources}
        starts.update(self.steps[i].new_class for s in self.sources for i in s.route.steps)
        starts.update(customer_class for _, customer_class, _ in self.population)
        self.journey_rows = tuple(
            translator.class_row(OVERALL, name) if i in starts else NONE
            for i, name in enumerate(self.classes)
        )
        extras = {name: extra_measures(flows, name) for name in self.names}
        extras[OVERALL] = frozenset().union(*extras.values())
        one_visit = len(self.names) == 1 and not flows.routed()
        self.layout = Layout(tuple(translator.rows), self.classes, extras, one_visit)
        for name, count in Counter(row.name for row in self.layout.rows).items():
            if count > 1:
                raise ValueError(
                    f"stations, classes and pools must give their measures different names, "
                    f"but {name!r} would mean {count} things; rename one without the dot"
                )
        self.certain = certain_measures(flows, self.layout.rows)
        self.arrivals = network.arrivals
        self.visited = tuple(
            Row(n) for n, s in zip(self.names, self.stations, strict=True) if s.cells
        )
        self.with_lines = tuple(row for row in self.visited if has_line(flows, row.station))
        self.ends = bool(network.arrivals) and all(source._ends for source in network.arrivals)

    def _breadth(self, station: StationPlan) -> int:
        """How many stations, lines or classes one event there may have to look at."""
        return max(len(self.names) * station.blocks, len(self.classes) * len(station.pools))


class _Translator:
    def __init__(self, flows: Flows) -> None:
        self.flows = flows
        self.rows: list[Row] = []
        self.steps: list[StepPlan] = []
        self._step_indices: dict[Step, int] = {}
        self.station_indices = {name: i for i, name in enumerate(flows.network.stations)}
        self._name_uses: Counter[object] = Counter()
        self._fresh = {move.to[:2] for entry in flows.entries for move in entry if move.to}
        self._routed = {visit[:2] for visit in flows.routed()}
        self._reached = self._fresh | self._routed

    def row(self, row: Row) -> int:
        self.rows.append(row)
        return len(self.rows) - 1

    def class_row(self, station: str, customer_class: str) -> int:
        return self.row(Row(station, customer_class)) if len(self.flows.classes) > 1 else NONE

    def station(self, name: str, station: Station) -> StationPlan:
        row, pools = self.row(Row(name)), self.flows.pools[name]
        priority = station.priority or {}
        ranks = sorted(set(priority.values())) or [0]
        line_of = {
            c: LinePlan(
                level=ranks.index(priority.get(c, 0)),
                pools=tuple(i for i, pool in enumerate(pools.values()) if pool._serves(c)),
            )
            for c in self.flows.classes
            if (name, c) in self._reached
        }
        lines = sorted(set(line_of.values()))
        cells = tuple(
            self._cell(Visit(name, c), station, lines.index(line)) for c, line in line_of.items()
        )
        return StationPlan(
            row=row,
            capacity=station.capacity,
            blocks=station.when_full == "block",
            discipline=DISCIPLINES.index(station.discipline),
            levels=len(ranks),
            at_preemption=INTERRUPTIONS.index(station.preemption or "finish"),
            lottery=_input(_UNIFORM if station.discipline == "random" else None, "order", name),
            pools=tuple(self._pool(name, *item, len(pools) > 1) for item in pools.items()),
            lines=tuple(lines),
            cells=cells,
        )

    def source(self, source: Arrivals) -> SourcePlan:
        ways = tuple(way for way in branches(source.station) if way[1] > 0)
        doors = sorted({name for step, _ in ways if step for name in step.stations})
        key = self._numbered("arrivals", *doors, source.customer_class)
        gaps, rates, times = source.interarrival, None, source.times
        if isinstance(source.rate, RateTable):
            table = source.rate
            gaps = _UNIT_EXPONENTIAL
            rates = _timetable(table.edges, table.rates, table.cyclic and any(table.rates))
        elif source.rate:
            gaps = Exponential(rate=source.rate)
        classes = self.flows.classes  # the source's own is not among them if it always changes
        return SourcePlan(
            customer_class=_index(classes, source.customer_class),
            route=self._route(ways),
            routing=_input(_UNIFORM if len(ways) > 1 else None, "routing", *key),
            gaps=_input(gaps, "gaps", *key),
            rates=rates,
            times=times,
            service=source.service,
            batch=_input(source.batch, "batch", *key),
            patience=_input(source.patience, "patience", *key),
        )

    def _cell(self, visit: Visit, station: Station, line: int) -> CellPlan:
        name, customer_class, _ = visit
        route = self._route(self.flows.route(name, customer_class))
        balking = for_class(station.balking, customer_class) or ()
        own_laws = {
            pool_name: for_class(pool.service, customer_class)
            for pool_name, pool in self.flows.pools[name].items()
        }

        def draws(origin: str) -> DrawsPlan:
            key = (name, customer_class, origin)
            own = tuple(_input(law, "service", *key, pool) for pool, law in own_laws.items())
            return DrawsPlan(
                service=_input(for_class(station.service, customer_class), "service", *key),
                pool_service=own if any(own) else (),
                patience=_input(for_class(station.patience, customer_class), "patience", *key),
                balking=_input(_UNIFORM if balking else None, "balking", *key),
                routing=_input(_UNIFORM if len(route.steps) > 1 else None, "routing", *key),
            )

        return CellPlan(
            customer_class=self.flows.classes.index(customer_class),
            row=self.class_row(name, customer_class),
            line=line,
            target_wait=for_class(station.target_wait, customer_class) or 0.0,
            balking=balking,
            route=route,
            fresh=draws("fresh") if (name, customer_class) in self._fresh else None,
            routed=draws("routed") if (name, customer_class) in self._routed else None,
        )

    def _pool(self, station: str, name: str, pool: Pool, competes: bool) -> PoolPlan:
        shifts, breakdowns = pool.servers, pool.breakdowns
        if isinstance(shifts, Shifts):
            staffing, jobs = _timetable(shifts.edges, shifts.servers, shifts.cyclic), shifts.jobs
        else:
            staffing, jobs = Timetable((0.0, math.inf), (shifts,)), "finish"
        return PoolPlan(
            row=self.row(Row(station, pool=name)) if name else NONE,
            staffing=staffing,
            tracked=competes or breakdowns is not None,
            at_shift_end=INTERRUPTIONS.index(jobs),
            uptime=_input(breakdowns.uptime if breakdowns else None, "uptime", station, name),
            repair=_input(breakdowns.repair if breakdowns else None, "repair", station, name),
            wears=bool(breakdowns and breakdowns.clock == "busy"),
            at_failure=INTERRUPTIONS.index(breakdowns.jobs if breakdowns else "finish"),
        )

    def _route(self, ways: Branches) -> RoutePlan:
        thresholds = accumulate((chance for _, chance in ways[:-1]), initial=0.0)
        return RoutePlan(tuple(self._step(step) for step, _ in ways), tuple(thresholds))

    def _step(self, step: Step | None) -> int:
        """The index of a step, which is added with the rest of its path if it is new."""
        path = []
        while step and step not in self._step_indices:
            path.append(step)
            step = step.following()
        index = self._step_indices[step] if step else NONE
        for step in reversed(path):
            ties = _UNIFORM if len(step.stations) > 1 else None
            self.steps.append(
                StepPlan(
                    stations=tuple(self.station_indices[name] for name in step.stations),
                    by_waiting=step.by_waiting,
                    ties=_input(ties, *self._numbered("ties", *step.stations)),
                    new_class=_index(self.flows.classes, step.new_class),
                    on_path=step.rest is not None,
                    following=index,
                )
            )
            index = self._step_indices[step] = len(self.steps) - 1
        return index

    def _numbered(self, *key: str) -> tuple[object, ...]:
        """Tell apart the inputs that would share a name."""
        self._name_uses[key] += 1
        return (*key, self._name_uses[key])


def _input(law: Law | None, *key: object) -> Input | None:
    return None if law is None else Input(law, None if isinstance(law, Constant) else repr(key))


def _index(names: Sequence[str], name: str | None) -> int:
    return names.index(name) if name in names else NONE


def _timetable(edges: tuple[float, ...], values: tuple[float, ...], cyclic: bool) -> Timetable:
    if edges[0] > 0:
        edges, values = (0.0, *edges), (0.0, *values)
    if not cyclic and edges[-1] < math.inf:
        edges, values = (*edges, math.inf), (*values, 0.0)
    return Timetable(edges, values)
