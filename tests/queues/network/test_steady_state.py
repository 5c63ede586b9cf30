"""Runs that choose their own warm-up and length."""

import math
import pickle
from types import SimpleNamespace

import pytest

import stochcore as sc
from stochcore.queues import Arrivals, Breakdowns, Network, Shifts, Station, exact
from stochcore.queues._measures import Row
from stochcore.queues._steady_state import Goal, _extend_until_precise

SERVICE = sc.Exponential(mean=1)


def desk(rate, population=None, **settings):
    station = Station(service=SERVICE, **settings)
    return Network({"desk": station}, Arrivals("desk", rate=rate), population=population)


def assert_near(estimate, truth):
    assert abs(estimate.value - truth) < 2 * estimate.half_width


def test_the_precision_is_reached_from_a_far_start():
    net = desk(2.4, {"desk": 20_000}, servers=3)
    report = net.steady_state(rel_error=0.02, quantiles=[0.9], rng=1)
    truth = exact.mmc(arrival_rate=2.4, service_rate=1, servers=3)
    assert 0.008 < report["desk"].mean_wait.rel_error <= 0.02
    assert report.warmup > 20_000 / 0.6
    for name in ("mean_wait", "mean_sojourn", "mean_queue", "utilization", "p_wait"):
        assert_near(getattr(report["desk"], name), getattr(truth, name))
    assert_near(report["desk"].wait_quantile(0.9), math.log(10 * truth.p_wait) / 0.6)
    assert pickle.loads(pickle.dumps(report)) == report
    assert "Steady state" in str(report)


def test_a_calm_run_without_the_rare_long_service_is_not_trusted():
    service = sc.Mixture([SERVICE, 10_000], weights=[1 - 1e-8, 1e-8])
    net = Network({"desk": Station(service=service)}, Arrivals("desk", rate=0.5))
    report = net.steady_state(measures="desk.utilization", rng=1)
    truth = exact.mg1(arrival_rate=0.5, service=service)
    for row in "desk", "overall":
        for name in "mean_wait", "mean_sojourn", "mean_queue", "mean_present":
            estimate, true = getattr(report[row], name), getattr(truth, name)
            assert 1.2 * estimate.value < true < estimate.high < 1.3 * true
    with pytest.raises(sc.InsufficientData, match="cannot be reached"):
        net.steady_state(rel_error=0.05, max_customers=10**6, rng=1)


def test_a_wait_too_rare_to_be_seen_is_bounded():
    truth = exact.mmc(arrival_rate=1, service_rate=1, servers=10)
    report = desk(1, servers=10).steady_state(rng=1)
    for row, name in ("desk", "mean_wait"), ("desk", "mean_queue"), ("overall", "mean_wait"):
        estimate = getattr(report[row], name)
        assert estimate.value == estimate.low == 0 < getattr(truth, name) < estimate.high < 1e-4
    assert desk(1, servers=math.inf).steady_state(rng=1)["desk"].mean_wait.high == 0


def test_an_infinite_mean_wait_is_refused_unless_the_server_is_shared():
    def queue(discipline):
        station = Station(service=sc.Pareto(shape=1.9, scale=0.9), discipline=discipline)
        return Network({"desk": station}, Arrivals("desk", rate=0.1))

    with pytest.raises(sc.InsufficientData, match="mean wait at station 'desk' is infinite"):
        queue("fifo").steady_state(rng=1)
    assert_near(queue("ps").steady_state(rel_error=0.02, rng=1)["desk"].mean_sojourn, 1.9 / 0.81)


def test_named_measures_and_an_absolute_error():
    report = desk(25, servers=30, capacity=30).steady_state(
        abs_error=0.001, measures="desk.p_lost", rng=1
    )
    assert report["desk"].p_lost.half_width <= 0.001
    assert_near(report["desk"].p_lost, 0.052603)


def test_a_closed_network_with_a_delay_station():
    net = Network(
        {
            "up": Station(servers=math.inf, service=10),
            "repair": Station(servers=2, service=SERVICE),
        },
        routing={"up": "repair", "repair": "up"},
        population={"up": 15},
    )
    truth = exact.mva(
        population=15,
        service_rates={"up": 0.1, "repair": 1},
        servers={"up": math.inf, "repair": 2},
    )
    report = net.steady_state(rng=1)
    assert_near(report["repair"].mean_wait, truth["repair"].mean_wait)
    assert report["up"].utilization.value == report["up"].mean_wait.value == 0


def test_a_cyclic_day():
    table = sc.RateTable(edges=[0, 700, 1000], rates=[1, 8], cyclic=True)
    report = desk(table, servers=math.inf).steady_state(rng=1)
    assert_near(report["desk"].mean_present, 3.1)


def test_a_model_without_chance():
    net = Network({"desk": Station(service=0.7)}, Arrivals("desk", interarrival=1))
    utilization = net.steady_state()["desk"].utilization
    assert 0.7 in utilization
    assert utilization.rel_error < 0.01


def test_a_station_where_hardly_anyone_waits_does_not_use_up_the_budget():
    report = desk(2, servers=10).steady_state(max_customers=10**7, rng=1)
    assert report["desk"].mean_wait.half_width < 1e-4


@pytest.mark.parametrize("feedback", [0.5, 0.6])
def test_an_overloaded_station_is_named_before_running(feedback):
    net = Network(
        {"door": Station(service=0.1), "desk": Station(service=SERVICE)},
        Arrivals("door", rate=0.5),
        {"door": "desk", "desk": {"desk": feedback}},
    )
    with pytest.raises(sc.InsufficientData, match="since station 'desk' is overloaded"):
        net.steady_state(rng=1)


@pytest.mark.parametrize(
    "net",
    [
        desk(3, servers=Shifts(edges=[0, 10, 20], servers=[1, 0], cyclic=True)),
        desk(0.52, breakdowns=Breakdowns(uptime=1, repair=1)),
    ],
)
def test_an_overload_that_only_running_shows_is_named(net):
    net = Network(net.stations, net.arrivals, max_present=100_000)
    with pytest.raises(sc.InsufficientData, match=r"station 'desk' (is|looks) overloaded"):
        net.steady_state(max_customers=500_000, rng=1)


def tandem(rate):
    """With no room between two equal machines, the first can pass on 2/3 of a job at a time."""
    second = Station(service=SERVICE, capacity=1, when_full="block")
    return Network(
        {"a": Station(service=SERVICE), "b": second}, Arrivals("a", rate=rate), {"a": "b"}
    )


def test_an_overload_through_blocking_is_named_long_before_any_limit():
    with pytest.raises(sc.InsufficientData, match="'a' is overloaded: its line has grown steadily"):
        tandem(0.69).steady_state(max_customers=10**7, rng=1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_a_load_just_under_one_is_not_taken_for_an_overload(seed):
    with pytest.raises(sc.InsufficientData) as caught:
        tandem(0.6666).steady_state(max_customers=10**7, rng=seed)
    assert "grown steadily" not in str(caught.value)


def test_a_budget_that_is_too_small_says_what_is_needed():
    with pytest.raises(sc.InsufficientData, match="max_customers=300,000") as caught:
        desk(0.7 / 0.9).steady_state(rel_error=0.001, max_customers=300_000, rng=1)
    # The asymptotic variance of the waits is 1551.23 * 0.81, and their mean 3.5.
    assert 0.5 < caught.value.needed / (1551.23 * 0.81 * (1.96 / 0.0035) ** 2) < 2.5


def test_a_network_that_runs_out_has_no_steady_state():
    station = Station(service=1)
    with pytest.raises(ValueError, match=r"arrivals\[0\] come to an end"):
        Network({"a": station}, Arrivals("a", times=[1])).steady_state()
    with pytest.raises(ValueError, match="nothing happens after time 3"):
        Network({"a": station}, population={"a": 3}).steady_state()


@pytest.mark.slow
def test_intervals_cover():
    truth = {"mean_wait": 4.0, "mean_present": 4.0, "wait_p90": 5 * math.log(8)}
    hits = dict.fromkeys(truth, 0)
    for seed in range(400):
        report = desk(0.8).steady_state(rel_error=0.05, quantiles=[0.9], rng=seed)["desk"]
        for name, value in truth.items():
            hits[name] += value in getattr(report, name)
    assert min(hits.values()) >= 0.93 * 400


def test_shifts_that_end_have_no_steady_state():
    net = desk(0.5, servers=Shifts(edges=[0, 8], servers=[1]), patience=1)
    with pytest.raises(ValueError, match=r"shifts at station 'desk' come to an end.*cyclic=True"):
        net.steady_state(rng=1)


def test_a_loss_that_was_never_seen_gets_an_upper_bound():
    report = desk(0.5, capacity=25).steady_state(rel_error=0.1, rng=1)["desk"]
    truth = exact.mmck(arrival_rate=0.5, service_rate=1, capacity=25)
    assert report.p_lost.value == 0 < truth.p_lost < report.p_lost.high < 1e-4
    assert report.p_abandon.high == 0


def test_a_named_loss_is_not_known_until_it_is_seen():
    with pytest.raises(sc.InsufficientData, match=r"desk\.p_lost is 0"):
        desk(0.5, capacity=25).steady_state(measures="desk.p_lost", max_customers=10**5, rng=1)


def test_stations_that_customers_stop_coming_to_do_not_use_up_the_budget():
    net = Network(
        dict.fromkeys(["desk", "closed", "backlog"], Station(service=SERVICE)),
        [Arrivals("desk", rate=0.5), Arrivals("closed", rate=0)],
        {"backlog": "desk"},
        population={"backlog": 5},
    )
    assert_near(net.steady_state(rel_error=0.1, max_customers=10**6, rng=1)["desk"].mean_wait, 1)


@pytest.mark.slow
def test_chance_refusals_do_not_keep_a_large_network_running():
    names = [f"desk {i}" for i in range(300)]
    net = Network(
        dict.fromkeys(names, Station(service=SERVICE)), [Arrivals(n, rate=0.5) for n in names]
    )
    report = net.steady_state(rel_error=0.2, max_customers=300 * 10**5, rng=1)
    assert sum(1 in report[name].mean_wait for name in names) > 0.92 * 300


def test_a_measure_refused_by_chance_keeps_its_earlier_precise_answer():
    keys = [(Row(f"desk {i}"), "mean_wait") for i in range(40)]
    precise = sc.Estimate.from_stderr(1, stderr=0.001, n=100, method="t")
    stages = (dict.fromkeys(keys, precise) | {key: sc.InsufficientData("")} for key in keys[:2])
    run = SimpleNamespace(
        answers=lambda _: next(stages),
        engine=SimpleNamespace(now=1.0),
        shortest=0.0,
        room=lambda: 100.0,
        customers=lambda: 1,
        grow=lambda _: None,
    )
    goal = Goal(0.01, 0.0, measures=[], quantiles=(), max_customers=100, level=0.95)
    assert _extend_until_precise(run, keys, goal) == dict.fromkeys(keys, precise)
