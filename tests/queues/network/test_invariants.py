"""What must hold in any network, whatever features are combined."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import stochcore as sc
from stochcore.queues import (
    Arrivals,
    Breakdowns,
    DeadlockError,
    FixedPath,
    Network,
    Pool,
    Shifts,
    ShortestQueue,
    Station,
)

CLASSES = ["x", "y"]
UNTIL = 60.0

# Whole numbers make many events simultaneous.
laws = st.sampled_from(
    [1, 2, sc.Exponential(mean=1), sc.Uniform(low=0, high=3), sc.Poisson(mean=1)]
)
long_laws = st.sampled_from([3, 5, sc.Exponential(mean=4)])
rules = st.sampled_from(["finish", "resume", "restart"])


def maybe(strategy):
    return st.none() | strategy


def by_class(strategy):
    return strategy | st.fixed_dictionaries(dict.fromkeys(CLASSES, strategy))


def staffing(levels, jobs=rules):
    shifts = st.builds(
        Shifts,
        edges=st.just([0, 4, 7, 9]),
        servers=st.lists(st.sampled_from([0, *levels]), min_size=3, max_size=3),
        cyclic=st.just(True),
        jobs=jobs,
    )
    return st.sampled_from(levels) | shifts


breakdowns = st.builds(
    Breakdowns,
    uptime=long_laws,
    repair=laws,
    clock=st.sampled_from(["calendar", "busy"]),
    jobs=rules,
)
pools = st.fixed_dictionaries(
    {
        "any": st.builds(Pool, servers=staffing([1, 2]), breakdowns=maybe(breakdowns)),
        "one": st.builds(
            Pool,
            servers=staffing([1, 2]),
            skills=st.sampled_from([["x"], ["y"]]),
            service=maybe(laws),
        ),
    }
)
staff = st.one_of(
    st.fixed_dictionaries({"servers": staffing([1, 2, math.inf])}),
    st.fixed_dictionaries(
        {"servers": staffing([1, 2, 3]) | pools, "breakdowns": maybe(breakdowns)}
    ),
)
queueing = st.builds(
    lambda *parts: {key: value for part in parts for key, value in part.items()},
    staff,
    st.fixed_dictionaries(
        {
            "discipline": st.sampled_from(["fifo", "lifo", "random", "sjf"]),
            "patience": maybe(by_class(laws)),
        }
    ),
    st.sampled_from(
        [{}, *({"priority": CLASSES, "preemption": p} for p in (None, "resume", "restart"))]
    ),
)
sharing = st.fixed_dictionaries(
    {
        "discipline": st.just("ps"),
        "servers": staffing([1, 2], st.just("resume")),
        "breakdowns": maybe(st.builds(Breakdowns, uptime=long_laws, repair=laws)),
        "priority": st.sampled_from([CLASSES, {"x": 0, "y": 0}]),
        "preemption": st.just("resume"),
    }
)


@st.composite
def stations(draw):
    return Station(
        service=draw(by_class(laws)),
        capacity=draw(maybe(st.integers(1, 5))),
        when_full=draw(st.sampled_from(["lose", "block"])),
        balking=draw(maybe(st.just([0, 0.2, 0.6]))),
        **draw(st.one_of(queueing, queueing, queueing, sharing)),
    )


@st.composite
def networks(draw):
    names = list("abc"[: draw(st.integers(1, 3))])
    places = st.sampled_from([*names, ShortestQueue(names), ShortestQueue(names, by="waiting")])
    stops = places | st.tuples(places, st.sampled_from(CLASSES))
    destinations = stops | st.builds(FixedPath, st.lists(stops, min_size=1, max_size=3))
    table = sc.RateTable(edges=[0, 3, 5], rates=[1.5, 0], cyclic=True)
    timings = st.sampled_from([{"rate": 0.7}, {"interarrival": 1}, {"rate": table}])
    arrivals = [
        Arrivals(
            draw(destinations),
            customer_class=name,
            batch=draw(maybe(st.just(sc.Poisson(mean=1.5)))),
            patience=draw(maybe(long_laws)),
            **draw(timings),
        )
        for name in CLASSES
    ]
    # Both classes stay in use, whatever the arrivals change theirs to.
    arrivals += [Arrivals("a", times=[10, 10], customer_class=name) for name in CLASSES]
    routes = st.dictionaries(destinations, st.just(0.4), max_size=2)
    return Network(
        {name: draw(stations()) for name in names},
        arrivals,
        {name: draw(routes) for name in names},
        population={("a", "x"): draw(st.integers(0, 1))},
    )


def finished_run(net, seed, **options):
    try:
        return net.run(until=UNTIL, rng=seed, **options)
    except DeadlockError:
        assume(False)


def area(path, column):
    return float(path[column] @ np.diff(path.time, append=UNTIL))


def check_conservation(net, run):
    for key in [*run, "overall", *((name, c) for name in [*run, "overall"] for c in CLASSES)]:
        if key in run:
            m = run[key]
            assert m.arrived == m.served + m.lost + m.abandoned + m.present
    assert run.overall.present == sum(run[name].present for name in run)
    assert run.overall.lost == sum(run[name].lost for name in run)
    assert run.overall.abandoned == sum(run[name].abandoned for name in run)
    assert run.overall.mean_present == pytest.approx(sum(run[n].mean_present for n in run))
    assert run.overall.arrived == len(set(run.records.customer))


def check_clock(records):
    assert (np.diff(records.arrival) >= 0).all()
    moments = [records.arrival, records.start, records.end, records.departure]
    for i, earlier in enumerate(moments):
        assert not any((later < earlier).any() for later in moments[i + 1 :])
    assert not (records.wait < 0).any()
    assert not (records.start - records.arrival > records.patience + 1e-9).any()


def check_levels(station, path, measures):
    assert (np.diff(path.time) > 0).all()
    assert min(path.waiting.min(), path.busy.min(), path.blocked.min()) >= 0
    assert (path.busy <= path.staffed).all()
    assert path.present.max() <= station.capacity
    assert not measures.utilization > 1 + 1e-9
    if station.discipline != "ps":
        assert (path.present == path.waiting + path.busy + path.blocked).all()
    if isinstance(station.servers, int | float):
        assert (path.staffed == station.servers).all()
        if station.breakdowns is None:  # nobody waits beside a free server
            assert (path.busy + path.blocked == station.servers)[path.waiting > 0].all()
    for column, mean in [
        ("waiting", measures.mean_queue),
        ("busy", measures.mean_busy),
        ("blocked", measures.mean_blocked),
        ("present", measures.mean_present),
    ]:
        assert area(path, column) == pytest.approx(mean * UNTIL)


def check_littles_law(records, here, measures):
    left = np.where(np.isnan(records.departure), UNTIL, records.departure)
    assert (left - records.arrival)[here].sum() == pytest.approx(measures.mean_present * UNTIL)
    waits = records.wait[here & ~np.isnan(records.wait)]
    if waits.size:
        assert waits.mean() == pytest.approx(measures.mean_wait)
        assert (waits > 0).mean() == pytest.approx(measures.p_wait)
        assert waits.sum() <= measures.mean_queue * UNTIL + 1e-9
    if measures.present == 0:
        assert waits.sum() == pytest.approx(measures.mean_queue * UNTIL)


def check_work(station, records, here):
    """Unless work is lost, shared or changes pace, a visit lasts its wait and its need."""
    if not any(word in repr(station) for word in ("restart", "'ps'", "Pool")):
        done = here & ~np.isnan(records.end)
        spent = (records.end - records.arrival - records.wait)[done]
        np.testing.assert_allclose(spent, records.service[done], atol=1e-9)


def check_certainties(net, run):
    """What the network claims to rule out never happens."""
    for row, names in net._plan.certain.items():
        measures = run._measures(row)
        for name in names.intersection(row.measures):
            assert not abs(getattr(measures, name) - (name == "service_level")) > 0


def check_everything(net, seed):
    run = finished_run(net, seed, records=True, paths=True)
    check_conservation(net, run)
    check_certainties(net, run)
    check_clock(run.records)
    for name, station in net.stations.items():
        here = run.records.station == name
        check_levels(station, run.paths[name], run[name])
        check_littles_law(run.records, here, run[name])
        check_work(station, run.records, here)


@settings(max_examples=100)
@given(networks(), st.integers(0, 1000))
def test_invariants(net, seed):
    check_everything(net, seed)


@pytest.mark.slow
@settings(max_examples=1000)
@given(networks(), st.integers(0, 1000))
def test_invariants_at_length(net, seed):
    check_everything(net, seed)


@settings(max_examples=25)
@given(networks(), st.integers(0, 1000))
def test_watching_a_run_or_pickling_the_network_changes_nothing(net, seed):
    plain = finished_run(net, seed)
    assert pickle.loads(pickle.dumps(net)).run(until=UNTIL, rng=seed) == plain
    watched = net.run(until=UNTIL, rng=seed, records=True, paths=True, interval=7, quantiles=[0.5])
    for name in [*plain, "overall"]:
        assert watched[name].served == watched.intervals[name].served.sum() == plain[name].served
        assert watched[name].mean_present == pytest.approx(plain[name].mean_present)


@given(
    st.integers(1, 3), laws, maybe(laws), maybe(long_laws), st.sampled_from(["lose", "block"]),
    st.integers(0, 1000),
)  # fmt: skip
def test_a_plain_station_gives_what_the_general_code_does(
    servers, service, patience, deadline, when_full, seed
):
    def records(staff):
        station = Station(
            servers=staff, service=service, patience=patience, capacity=4, when_full=when_full
        )
        arrivals = Arrivals("a", rate=2, patience=deadline)
        net = Network({"a": station, "b": station}, arrivals, {"a": {"b": 0.7, "a": 0.1}})
        return net.run(until=UNTIL, records=True, rng=seed).records

    assert records(servers) == records(Shifts(edges=[0, 2 * UNTIL], servers=[servers]))


@settings(max_examples=100)
@given(
    servers=st.sampled_from([1, 3, 12, 13, 400, math.inf]),
    service=laws | st.just(150),
    timing=st.sampled_from(
        [
            {"rate": 0.9},
            {"rate": 2.5},
            {"interarrival": sc.Poisson(mean=0.7)},
            {"rate": sc.RateTable(edges=[5, 100, 200, 300], rates=[9, 0, 1])},
        ]
    ),
    stop=st.sampled_from(
        [{"customers": 700}, {"until": 900, "interval": 125}, {"until": 600, "customers": 513}]
    ),
    warmup=st.sampled_from([0, 20]),
    seed=st.integers(0, 1000),
)
def test_a_lone_station_gives_what_the_event_loop_does(
    servers, service, timing, stop, warmup, seed
):
    station = Station(servers=servers, service=service, target_wait=1)
    net = Network({"a": station}, Arrivals("a", **timing))
    options = {"warmup": warmup, "quantiles": [0.5, 1], "rng": seed, **stop}
    assert net.run(**options) == net.run(records=True, **options)  # records need the event loop
