import dataclasses
import math
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from stochcore.queues import exact


def test_textbook_values():
    two = exact.mmc(arrival_rate=9, service_rate=5, servers=2)
    assert (two.mean_queue, two.mean_sojourn) == pytest.approx((7.674, 1.053), abs=5e-4)
    three = exact.mmc(arrival_rate=2.4, service_rate=1, servers=3)
    assert (three.p_wait, three.mean_wait, three.mean_present) == pytest.approx(
        (0.647191, 1.078652, 4.988764), abs=5e-7
    )
    finite = exact.mmck(arrival_rate=3, service_rate=2, servers=2, capacity=5)
    assert (finite.p_lost, finite.mean_present, finite.mean_wait) == pytest.approx(
        (243 / 2855, 2.00595, 0.230857), rel=3e-6
    )
    assert exact.erlang_b(servers=30, load=25) == pytest.approx(0.052603, abs=5e-7)
    assert math.isnan(two.service_level)
    assert math.isnan(finite.service_level)
    assert pickle.loads(pickle.dumps(two)).mean_wait == two.mean_wait


@pytest.mark.parametrize("load", [7500, 9900, 9999.5, 10_000, 25_000])
def test_erlang_formulas_keep_their_digits_at_ten_thousand_servers(load):
    servers = 10_000
    with mpmath.workdps(40):
        lost = mpmath.mpf(1)
        for n in range(1, servers + 1):
            lost = load * lost / (n + load * lost)
    assert exact.erlang_b(servers=servers, load=load) == pytest.approx(float(lost), 1e-12, 0)
    if load < servers:
        waits = float(lost / (1 - load / servers * (1 - lost)))
        assert exact.erlang_c(servers=servers, load=load) == pytest.approx(waits, 1e-11, 0)


@pytest.mark.parametrize("rate", [9900, 10_000, 12_000])
def test_erlang_a_is_poisson_when_patience_matches_service(rate):
    result = exact.erlang_a(arrival_rate=rate, service_rate=1, servers=10_000, patience_rate=1)
    assert result.mean_present == pytest.approx(rate, rel=1e-12)
    assert result.p_wait == pytest.approx(stats.poisson.sf(9999, rate), rel=1e-10)


def solve_directly(rate, service_rate, servers, patience_rate, capacity, target_wait):
    """Solve the balance equations, and follow one customer by a matrix exponential."""
    n = np.arange(capacity + 1)
    busy, queue = np.minimum(n, servers), np.maximum(n - servers, 0)
    leaving = busy * service_rate + queue * patience_rate
    generator = np.diag(np.full(capacity, rate), 1) + np.diag(leaving[1:], -1)
    generator -= np.diag(generator.sum(axis=1))
    p = linalg.null_space(generator.T)[:, 0]
    p /= p.sum()
    found = p[:-1] / p[:-1].sum()

    places = capacity - servers  # state 0 is service, state k the k-th place in the line
    advance = servers * service_rate + np.arange(places) * patience_rate
    follow = np.diag(advance, -1) - np.diag(np.r_[0, advance + patience_rate])
    start = np.r_[found[:servers].sum(), found[servers:]]
    wait = start[1:] @ np.linalg.solve(-follow[1:, 1:], np.ones(places))
    p_abandon = patience_rate * wait
    return exact.Measures(
        mean_wait=wait,
        mean_sojourn=wait + (1 - p_abandon) / service_rate,
        mean_queue=p @ queue,
        mean_present=p @ n,
        utilization=p @ busy / servers,
        throughput=rate * (1 - p[-1]) * (1 - p_abandon),
        p_wait=1 - start[0],
        p_lost=p[-1],
        p_abandon=p_abandon,
        service_level=start @ linalg.expm(follow * target_wait)[:, 0],
    )


def assert_same(ours, truth):
    assert dataclasses.asdict(ours) == pytest.approx(dataclasses.asdict(truth), abs=1e-9)


rates = st.floats(0.1, 10)


@given(rates, rates, st.integers(1, 6), rates, st.integers(0, 12), st.floats(0, 3))
def test_finite_stations_match_a_direct_solve(rate, service, servers, patience, room, target):
    capacity = servers + room
    model = {"arrival_rate": rate, "service_rate": service, "servers": servers}
    model |= {"capacity": capacity, "target_wait": target}
    assert_same(exact.mmck(**model), solve_directly(rate, service, servers, 0, capacity, target))
    assert_same(
        exact.erlang_a(**model, patience_rate=patience),
        solve_directly(rate, service, servers, patience, capacity, target),
    )


def test_unbounded_stations_match_a_direct_solve():
    model = {"service_rate": 0.5, "servers": 4, "target_wait": 0.7}
    assert_same(exact.mmc(arrival_rate=1.5, **model), solve_directly(1.5, 0.5, 4, 0, 150, 0.7))
    assert_same(
        exact.erlang_a(arrival_rate=3, patience_rate=0.1, **model),
        solve_directly(3.0, 0.5, 4, 0.1, 150, 0.7),
    )


def test_nobody_waits_for_infinitely_many_servers():
    result = exact.mmc(arrival_rate=6, service_rate=2, servers=math.inf, target_wait=0)
    assert (result.mean_wait, result.mean_present, result.service_level) == (0, 3, 1)


def test_halfin_whitt_is_the_limit_of_erlang_c():
    for servers, erlang_c in [(200, 0.774053), (10**8, 0.771452)]:
        model = {"arrival_rate": servers - 0.2 * servers**0.5, "service_rate": 1}
        limit = exact.halfin_whitt(**model, servers=servers)
        assert limit.p_wait == pytest.approx(0.771448, abs=5e-7)
        assert exact.mmc(**model, servers=servers).p_wait == pytest.approx(erlang_c, abs=1e-6)


def test_mg1():
    assert exact.mg1(arrival_rate=0.7, service=stats.expon(scale=1 / 0.9)).mean_wait == (
        pytest.approx(35 / 9)
    )
    assert exact.mg1(arrival_rate=0.8, service=1).mean_queue == pytest.approx(1.6)
    assert exact.mg1(arrival_rate=0.1, service=stats.pareto(1.5)).mean_wait == math.inf


def test_priorities():
    classes = exact.mg1_priority(
        arrival_rates={"urgent": 0.2, "routine": 0.6},
        services={"routine": stats.expon(), "urgent": stats.expon()},
    )
    assert classes["urgent"].mean_sojourn == pytest.approx(2)
    assert classes["routine"].mean_sojourn == pytest.approx(6)


def test_heavy_traffic_is_exact_for_markov_queues():
    assert_same(
        exact.heavy_traffic(
            interarrival=stats.expon(scale=0.5), service=stats.expon(), servers=3, target_wait=1
        ),
        exact.mmc(arrival_rate=2, service_rate=1, servers=3, target_wait=1),
    )


@pytest.mark.parametrize("method", ["allen_cunneen", "kingman"])
def test_heavy_traffic_nears_the_dm1_wait(method):
    gap = 1.001
    root = mpmath.findroot(lambda z: mpmath.log(z) / (z - 1) - gap, 0.998)
    result = exact.heavy_traffic(interarrival=gap, service=stats.expon(), method=method)
    assert result.mean_wait == pytest.approx(float(root / (1 - root)), rel=2e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: exact.mmc(arrival_rate=2, service_rate=1, servers=2), "no steady state"),
        (lambda: exact.mmc(arrival_rate=0.3, service_rate=0.1, servers=3), "no steady state"),
        (lambda: exact.mg1(arrival_rate=2, service=1), "no steady state"),
        (lambda: exact.mmc(arrival_rate=math.nan, service_rate=1), "arrival_rate must be"),
        (lambda: exact.erlang_b(servers=3, load=-1), "load must be"),
        (
            lambda: exact.mmck(arrival_rate=1, service_rate=1, servers=3, capacity=2),
            "capacity must be at least 3",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
