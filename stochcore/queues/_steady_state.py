"""One run of a network, extended until its long-run measures are known well enough."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from stochcore._checks import FloatArray
from stochcore.distributions import RateTable
from stochcore.experiments._results import chosen
from stochcore.queues._engine import FIELDS, Engine
from stochcore.queues._errors import Overcrowded
from stochcore.queues._flows import Flows
from stochcore.queues._measures import (
    OVERALL,
    RATIOS,
    SHARES,
    Row,
    combined,
    quantile_names,
    sample_name,
)
from stochcore.queues._plan import Plan
from stochcore.queues._report import Report
from stochcore.queues._servers import Shifts
from stochcore.queues._sources import Stored
from stochcore.queues._unseen import allowing_for, unseen_waiting
from stochcore.stats import Estimate, InsufficientData
from stochcore.stats._independent import proportion
from stochcore.stats._steady_state import SteadyStateEstimate, batch_starts, from_batches
from stochcore.streams import Stream

_FIRST_EVENTS = 1 << 17
_BATCHES = 1024  # at least; at twice as many, neighbours merge
_TOGETHER = 64  # batches that the engine returns at once
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 4.0
_HOPELESS = 10  # give up early on a need that is this many times the budget
_EXTRA_STAGES = 3  # for the sake of measures that need an interval but no precision
_CHANCE_REFUSALS = 0.05  # the share of settled measures that may be refused at one stage
_RECURRENCES = 50  # of the slowest source, breakdown or cycle, before a run may stop
_NEGLIGIBLE = 0.01
_WITH_WAITS = (
    "mean_wait",
    "mean_sojourn",
    "mean_queue",
    "mean_present",
    "mean_wait_served",
    "mean_sojourn_served",
)
_CLOCKWORK_SPREAD = 0.001
# A stable line, even at a load near 1, wanders like a random walk. An overloaded one climbs: over
# this many stretches of the run, its mean rise is this many standard errors.
_STRETCHES, _CLIMB = 32, 8.0

Key = tuple[Row, str]
Answer = Estimate | InsufficientData


@dataclass(frozen=True)
class Goal:
    """What was asked for. Meeting either error is enough; one not asked for is 0."""

    rel_error: float
    abs_error: float
    measures: str | Iterable[str] | None
    quantiles: tuple[float, ...]
    max_customers: int
    level: float


def steady_state(flows: Flows, plan: Plan, goal: Goal, stream: Stream) -> Report:
    """Grow a run in stages until it meets the goal, or raise `InsufficientData`."""
    watched = _watched(flows, plan, goal)
    _require_steady_state(flows)
    _require_finite_waits(flows, watched)
    try:
        run = _LongRun(flows, plan, goal, stream)
        answers = _completed(run, _extend_until_precise(run, watched, goal), goal)
    except Overcrowded as error:
        raise InsufficientData(f"station {error.station!r} is overloaded: {error}") from None
    caption = (
        f"Steady state, from {run.customers():,} customers up to time {run.engine.now:.6g}, "
        f"{100 * goal.level:g}% confidence"
    )
    stored = Stored({row: {} for row in plan.layout.rows})
    for (row, measure), answer in answers.items():
        kept = (str(answer), answer.needed) if isinstance(answer, InsufficientData) else answer
        stored.values[row][measure] = kept
    warmup = max(run.warmups.values(), default=0.0)
    return Report(plan.layout, stored, caption, warmup, run.engine.now)


class _LongRun:
    """A run, and its totals over consecutive batches of equal length."""

    def __init__(self, flows: Flows, plan: Plan, goal: Goal, stream: Stream) -> None:
        self.flows, self.plan, self.goal, self.stream = flows, plan, goal, stream
        self.unbounded = flows.unbounded_stations()
        periods, gaps = _rhythms(flows)
        self.shortest = _RECURRENCES * max(periods + gaps, default=0.0)
        self.span = self._pilot() / _BATCHES
        if periods:  # batches that keep doubling then come to hold whole cycles
            self.span = math.ldexp(max(periods), math.frexp(self.span / max(periods))[1] - 1)
        self.first_span = self.span
        self.engine = self._start()
        self.warmups: dict[Key, float] = {}  # the time that the latest estimate left out
        self.batches = 0
        self._totals = np.empty((len(plan.layout.rows), len(FIELDS), 2 * _BATCHES))
        self._run_to(_BATCHES)

    def grow(self, factor: float) -> None:
        wanted = math.ceil(self.batches * factor)
        while self.batches < wanted:
            if self.batches == 2 * _BATCHES:
                for row in self._totals:
                    row[:, :_BATCHES] = combined(row.reshape(-1, _BATCHES, 2).T).T
                self.batches, self.span, wanted = _BATCHES, 2 * self.span, math.ceil(wanted / 2)
            self._run_to(min(wanted, 2 * _BATCHES))

    def series(self, row: Row, field: str) -> FloatArray:
        return self._totals[self.plan.layout.index(row), FIELDS.index(field), : self.batches]

    def room(self) -> float:
        """How many times as long the budget lets the run be."""
        return self.goal.max_customers / max(self.customers(), 1)

    def customers(self) -> int:
        """The visits to stations so far."""
        return sum(int(self.series(Row(name), "arrived").sum()) for name in self.plan.names)

    def answers(self, keys: Iterable[Key]) -> dict[Key, Answer]:
        keys = list(keys)
        answers = self._quantiles([key for key in keys if key[1] not in RATIOS])
        for row, measure in keys:
            if measure in RATIOS:
                sums, counts = (self.series(row, field) for field in RATIOS[measure])
                if np.isinf(counts).any():  # the utilization of infinitely many servers
                    sums, counts = np.zeros_like(sums), self.series(row, "time")
                answer = self._ratio(sums, counts)
                if measure in SHARES and measure not in self.plan.certain[row]:
                    answer = self._allowing_for_the_unseen(answer)
                elif measure in _WITH_WAITS and isinstance(answer, Estimate):
                    answer = allowing_for(answer, self._missed_time(row) / float(counts.sum()))
                answers[row, measure] = answer
        for key, answer in answers.items():
            if isinstance(answer, SteadyStateEstimate):
                share = answer.warmup / max(answer.warmup + answer.n, 1)
                self.warmups[key] = share * self.engine.now
        return answers

    def growing_station(self) -> str | None:
        """The station whose line grew most, if it never settled and grew in every quarter."""
        growth = {}
        for name in self.plan.names:
            quarters = np.array_split(self.series(Row(name), "queue_time"), 4)
            means = np.array([quarter.mean() for quarter in quarters])
            (answer,) = self.answers([(Row(name), "mean_queue")]).values()
            if (np.diff(means) > 0).all() and isinstance(answer, InsufficientData):
                growth[name] = means[-1]
        return max(growth, key=growth.__getitem__, default=None)

    def climbing_station(self) -> str | None:
        """A station whose line has no bound and rises steadily, with the network's total."""
        if self.engine.now < self.shortest or not self._climbs(Row(OVERALL)):
            return None
        lines = {name: self.series(Row(name), "present")[-1] - n for name, n in self.unbounded}
        climbing = (name for name, line in lines.items() if line > 0 and self._climbs(Row(name)))
        return max(climbing, key=lines.__getitem__, default=None)

    def _climbs(self, row: Row) -> bool:
        present = self.series(row, "present")
        rises = np.diff(present[:: len(present) // _STRETCHES])
        return bool(rises.mean() > _CLIMB * rises.std(ddof=1) / math.sqrt(rises.size))

    def _start(self) -> Engine:
        return Engine(self.plan, self.stream.copy(), quantiles=bool(self.goal.quantiles))

    def _run_to(self, batches: int) -> None:
        while (done := self.batches) < batches:
            self.batches = min(done + _TOGETHER, batches)
            totals = self.engine.run_periods(self._ends(done, self.batches))
            self._totals[..., done : self.batches] = np.moveaxis(totals, 0, -1)
        self._missed_waits = self.flows.missed_waits(self.engine.now)

    def _ends(self, done: int, wanted: int) -> FloatArray:
        return self.span * np.arange(done + 1.0, wanted + 1.0)

    def _pilot(self) -> float:
        """The time that the first stage should take."""
        engine = self._start()
        if not engine.skip(min(_FIRST_EVENTS, self.goal.max_customers)):
            raise ValueError(f"there is no steady state: nothing happens after time {engine.now:g}")
        return engine.now or 1.0

    def _ratio(self, sums: FloatArray, counts: FloatArray) -> Answer:
        try:
            return from_batches(sums, counts, level=self.goal.level)
        except InsufficientData as refusal:
            if self.engine.is_random:
                return refusal
            margin = 2 * self.first_span / self.engine.now
            return _clockwork(sums, counts, margin, self.goal.level) or refusal

    def _allowing_for_the_unseen(self, share: Answer) -> Answer:
        """An event that a random run never showed may be rare rather than impossible."""
        if isinstance(share, Estimate) and share.value in (0, 1) and self.engine.is_random:
            bound = proportion(round(share.value) * share.n, share.n, level=share.level)
            return replace(share, low=min(share.low, bound.low), high=max(share.high, bound.high))
        return share

    def _missed_time(self, row: Row) -> float:
        """The time in line that the customers of a row were spared, as no rare event came."""
        if not (came := float(self.series(row, "arrived").sum())):
            return 0.0
        if row.station == OVERALL:
            share = came / float(self.series(Row(OVERALL), "arrived").sum())
            return share * sum(self._missed_time(Row(name)) for name in self.plan.names)
        could_wait = self.engine.is_random and "mean_wait" not in self.plan.certain[row]
        if could_wait and not self.series(row, "queue_time").any():
            stay = float(self.series(row, "present_time").sum()) / came
            return unseen_waiting(stay, self.goal.level)
        return came * self._missed_waits.get(row.station, 0.0)

    def _quantiles(self, keys: list[Key]) -> dict[Key, Answer]:
        """Woodruff's intervals: one for the share of waits below each quantile, inverted.

        The quantiles are known only now, so the shares by batch come from a replay of the run.
        """
        if not keys:
            return {}
        index, shares = self.plan.layout.index, self.goal.quantiles
        asked = [(index(r), shares[quantile_names(r, shares).index(name)]) for r, name in keys]
        limits = [(row, self.engine.wait_quantile(row, p)) for row, p in asked]
        replay, below = self._start(), []
        for end in self._ends(0, self.batches):
            replay.run_periods(np.array([end]))
            below.append([replay.waits_up_to(row, limit) for row, limit in limits])
        counts = np.diff(below, axis=0, prepend=0)
        return {
            key: self._inverted(*where, sums, self.series(key[0], "waits"))
            for key, where, sums in zip(keys, asked, counts.T, strict=True)
        }

    def _inverted(self, row: int, p: float, below: FloatArray, waits: FloatArray) -> Answer:
        share = self._ratio(below, waits)
        if isinstance(share, InsufficientData):
            return share
        # The histogram includes the warm-up, which the share does not; this offset undoes that.
        center = p + below.sum() / waits.sum()
        value, low, high = (
            self.engine.wait_quantile(row, center - q) for q in (share.value, share.high, share.low)
        )
        slope = (high - low) / (share.high - share.low) if high > low else 0.0
        return replace(share, value=value, low=low, high=high, stderr=slope * share.stderr)


def _clockwork(
    sums: FloatArray, counts: FloatArray, margin: float, level: float
) -> Estimate | None:
    """A model without chance repeats itself, which looks like correlation but soon averages out.

    The interval is the range of the means over eighths of the later half, if they nearly agree,
    with a relative `margin` for the part of a cycle that is cut off at each end.
    """
    starts = batch_starts(len(sums), 16)[8:]
    sums, counts = np.add.reduceat(sums, starts), np.add.reduceat(counts, starts)
    if not counts.all():
        return None
    value, low, high = sums.sum() / counts.sum(), min(sums / counts), max(sums / counts)
    if high - low > _CLOCKWORK_SPREAD * value:
        return None
    return Estimate(
        value=float(value),
        stderr=0.0,
        low=float(low * (1 - margin)),
        high=float(high * (1 + margin)),
        level=level,
        n=round(counts.sum()),
        method="range",
    )


def _extend_until_precise(run: _LongRun, watched: list[Key], goal: Goal) -> dict[Key, Answer]:
    precise: dict[Key, Answer] = {}
    while True:
        answers = run.answers(watched)
        # Among many measures, some are refused by chance at every stage. Those keep the answer
        # at which a run for their sake alone would have stopped.
        refused = [key for key in watched if isinstance(answers[key], InsufficientData)]
        if len(refused) <= _CHANCE_REFUSALS * len(watched):
            answers |= {key: precise[key] for key in refused if key in precise}
        needs = {key: _growth_needed(key, answers, goal) for key in watched}
        if run.engine.now >= run.shortest:
            precise = {key: answers[key] for key in watched if needs[key] <= 1}
        slowest = max(needs, key=needs.__getitem__)
        need, room = max(needs[slowest], run.shortest / run.engine.now), run.room()
        seasoned = run.customers() > 10 * _FIRST_EVENTS
        if need <= 1:
            return answers
        if room < 1.01 or (seasoned and need > _HOPELESS * room):
            raise _refusal(run, slowest, answers[slowest], need)
        if seasoned and (station := run.climbing_station()):
            raise InsufficientData(
                f"station {station!r} is overloaded: its line has grown steadily over "
                f"{run.customers():,} customers, to {run.series(Row(station), 'present')[-1]:,.0f}"
            )
        run.grow(min(max(1.1 * need, _LEAST_GROWTH), _MOST_GROWTH, room))


def _completed(run: _LongRun, answers: dict[Key, Answer], goal: Goal) -> dict[Key, Answer]:
    """Add the other measures, and run a little longer for any that a report would print as "-"."""
    keys = list(_keys(run.plan, goal))
    answers = answers | run.answers(key for key in keys if key not in answers)
    for _ in range(_EXTRA_STAGES):
        refused = [key for key in keys if isinstance(answers[key], InsufficientData)]
        missed = any(
            (name in run.plan.layout.shown(row) or name not in RATIOS)
            and run.series(row, "stays").any()
            for row, name in refused
        )
        if not missed or run.room() < _LEAST_GROWTH:
            break
        run.grow(_LEAST_GROWTH)
        answers |= run.answers(refused)
    return {key: answers[key] for key in keys}


def _growth_needed(key: Key, answers: dict[Key, Answer], goal: Goal) -> float:
    """How many times as long the run must be for one measure."""
    (row, measure), answer = key, answers[key]
    if isinstance(answer, InsufficientData):
        return 2.0
    size = abs(answer.value)
    if goal.measures is None:  # a station where hardly anyone waits must not hold up the rest
        sojourn = answers[row, "mean_sojourn"]
        scale = sojourn.value if isinstance(sojourn, Estimate) else 0.0
        size = max(size, _NEGLIGIBLE * (1.0 if measure.startswith("p_") else scale))
    if answer.half_width == 0:
        return 0.0
    allowed = max(goal.abs_error, size * (goal.rel_error / (1 + goal.rel_error)))
    if not allowed:  # never seen, and it must be seen about (2 / rel_error)**2 times
        return min(1 + 1 / goal.rel_error, 1e100) ** 2
    return min(answer.half_width / allowed, 1e100) ** 2


def _refusal(run: _LongRun, key: Key, answer: Answer, need: float) -> InsufficientData:
    seen, name = run.customers(), sample_name(*key)
    budget = f"max_customers={run.goal.max_customers:,}"
    needed = math.ceil(float(f"{seen * need:.2g}")) if need < 1e100 else None
    if growing := run.growing_station():
        return InsufficientData(
            f"station {growing!r} looks overloaded: after {seen:,} customers, with {budget}, "
            "its line is still growing"
        )
    if isinstance(answer, InsufficientData):
        return InsufficientData(
            f"{budget} is too small: for {name}, after {seen:,} customers, {answer}", needed
        )
    if need == run.shortest / run.engine.now:
        cause = "the slowest arrivals, breakdowns or cycles have hardly been seen"
    else:
        cause = f"{name} is {answer}"
    advice = f"Try {needed:,} or more, or" if needed else "Give"
    return InsufficientData(
        f"the precision cannot be reached within {budget}: after {seen:,} customers, {cause}. "
        f"{advice} other measures= or an abs_error",
        needed,
    )


def _keys(plan: Plan, goal: Goal) -> Iterator[Key]:
    for row in plan.layout.rows:
        yield from ((row, measure) for measure in row.measures if measure in RATIOS)
        yield from ((row, measure) for measure in quantile_names(row, goal.quantiles))


def _watched(flows: Flows, plan: Plan, goal: Goal) -> list[Key]:
    if goal.measures is not None:
        keys = {sample_name(*key): key for key in _keys(plan, goal)}
        return [keys[name] for name in chosen(goal.measures, keys)]
    usual = ("mean_wait", "mean_sojourn", "p_lost", "p_abandon")
    lasting = flows.lasting_stations()
    rows = [row for row in plan.visited if row.station in lasting] or plan.visited
    return [(row, name) for row in rows for name in plan.layout.shown(row) if name in usual]


def _require_steady_state(flows: Flows) -> None:
    for i, source in enumerate(flows.network.arrivals):
        if source._ends and source.rate != 0:
            raise ValueError(f"there is no steady state: arrivals[{i}] come to an end")
    for name in sorted({visit.station for visit in flows.moves}):
        rotas = (pool.servers for pool in flows.pools[name].values())
        if all(isinstance(r, Shifts) and not r.cyclic and r.edges[-1] < math.inf for r in rotas):
            raise ValueError(
                f"there is no steady state: the shifts at station {name!r} come to an end; "
                "give them cyclic=True, or math.inf as their last edge"
            )
    overloads = [
        f"station {name!r} is overloaded: it has {servers} server(s) and work for {load:.4g}"
        for name, (load, servers) in flows.offered_loads.items()
        if load >= servers * (1 - 1e-9)
    ]
    if overloads:
        raise InsufficientData(f"there is no steady state, since {'; and '.join(overloads)}")


def _require_finite_waits(flows: Flows, watched: list[Key]) -> None:
    asked = {row.station for row, measure in watched if measure in _WITH_WAITS}
    for name, missed in flows.missed_waits(1.0).items():
        if missed == math.inf and asked & {name, OVERALL}:
            raise InsufficientData(
                f"the mean wait at station {name!r} is infinite, since its service has no "
                "variance; give other measures="
            )


def _rhythms(flows: Flows) -> tuple[list[float], list[float]]:
    """The periods of the timetables, and the mean times between arrivals and between failures."""
    pools = [pool for pools in flows.pools.values() for pool in pools.values()]
    sources = flows.network.arrivals
    tables = [
        table
        for table in (*(pool.servers for pool in pools), *(source.rate for source in sources))
        if isinstance(table, Shifts | RateTable)
    ]
    gaps = [source.interarrival.mean() for source in sources if source.interarrival]
    gaps += [
        1 / source.rate for source in sources if isinstance(source.rate, float) and source.rate
    ]
    gaps += [p.breakdowns.uptime.mean() + p.breakdowns.repair.mean() for p in pools if p.breakdowns]
    gaps += [max(t for t in table.edges if t < math.inf) for table in tables if not table.cyclic]
    return [t.edges[-1] for t in tables if t.cyclic], [gap for gap in gaps if gap < math.inf]
