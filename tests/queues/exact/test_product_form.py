import itertools
import math

import numpy as np
import pytest
from scipy import linalg

from stochcore.queues import exact


def test_jackson_with_feedback():
    result = exact.jackson(
        arrival_rates={"a": 1},
        service_rates={"a": 4, "b": 1, "unused": 1},
        servers={"b": 3},
        routing={"a": {"b": 1}, "b": {"a": 0.5}},
    )
    # Both carry rate 2: an M/M/1 at load 1/2 and an M/M/3 at load 2.
    assert result["a"].mean_present == pytest.approx(1)
    assert result["b"].mean_present == pytest.approx(26 / 9)
    assert result["unused"].mean_present == 0
    assert result.mean_sojourn == pytest.approx(35 / 9)


@pytest.mark.parametrize("size", [5, 250])
def test_jackson_round_a_ring(size):
    names = [f"s{i}" for i in range(size)]
    result = exact.jackson(
        arrival_rates={"s0": 1},
        service_rates=dict.fromkeys(names, 30),
        routing={name: {names[(i + 1) % size]: 0.99} for i, name in enumerate(names)},
    )
    flows = 0.99 ** np.arange(size) / (1 - 0.99**size)
    assert [result[name].throughput for name in names] == pytest.approx(flows, rel=1e-12)


def test_mva_textbook_example():
    result = exact.mva(
        population=20,
        service_rates={"think": 1 / 4, "cpu": 8, "a": 1 / 0.3, "b": 5},
        servers={"think": math.inf},
        visits={"cpu": 16, "a": 10, "b": 5},
    )
    present = [result[name].mean_present for name in ("cpu", "a", "b")]
    assert present == pytest.approx([1.991, 16.177, 0.5], abs=5e-4)


def test_mva_equals_the_recursion_for_a_large_population():
    demands, think, present = np.array([0.010, 0.0099, 0.002]), 30, np.zeros(3)
    for n in range(1, 3001):
        sojourns = demands * (1 + present)
        throughput = n / (think + sojourns.sum())
        present = throughput * sojourns
    result = exact.mva(
        population=3000,
        service_rates={"think": 1 / think, **dict(zip("abc", 1 / demands, strict=True))},
        servers={"think": math.inf},
    )
    assert result.throughput == pytest.approx(throughput, rel=1e-9)
    assert [result[name].mean_present for name in "abc"] == pytest.approx(present, rel=1e-9)


def test_mva_with_several_servers_matches_the_balance_equations():
    rates, servers, population = np.array([1, 0.4, 0.7]), np.array([1, 3, 2]), 7
    moves = np.array([[0.1, 0.5, 0.4], [0.7, 0, 0.3], [1, 0, 0]])
    states = [s for s in itertools.product(range(8), repeat=3) if sum(s) == population]
    generator = np.zeros((len(states), len(states)))
    for state, (i, j) in itertools.product(states, itertools.permutations(range(3), 2)):
        if state[i]:
            after = tuple(n - (k == i) + (k == j) for k, n in enumerate(state))
            rate = min(state[i], servers[i]) * rates[i] * moves[i, j]
            generator[states.index(state), states.index(after)] = rate
    p = linalg.null_space((generator - np.diag(generator.sum(axis=1))).T)[:, 0]
    p /= p.sum()

    def named(values):
        return dict(zip("abc", values, strict=True))

    result = exact.mva(
        population=population,
        service_rates=named(rates),
        servers=named(servers),
        routing=named(map(named, moves)),
        target_wait=0,
    )
    stations = result.stations.values()
    assert [s.mean_present for s in stations] == pytest.approx(p @ states)
    assert [s.utilization for s in stations] == pytest.approx(
        p @ np.minimum(states, servers) / servers
    )
    assert [s.service_level for s in stations] == pytest.approx([1 - s.p_wait for s in stations])


def test_mva_stays_accurate_with_many_servers():
    result = exact.mva(
        population=2000, service_rates={"a": 1, "b": 1}, servers={"a": 300, "b": 400}
    )
    assert result.mean_present == pytest.approx(2000, rel=1e-9)
    assert result.throughput == pytest.approx(300, rel=1e-9)
    erlang = exact.mmc(arrival_rate=300, service_rate=1, servers=400)
    assert result["b"].p_wait == pytest.approx(erlang.p_wait, rel=1e-6)


@pytest.mark.parametrize(
    ("routing", "message"),
    [
        ({"a": {"c": 1}}, r"routing\['a'\] names 'c'"),
        ({"a": {"a": 0.6, "b": 0.6}}, "at most 1"),
        ({"a": {"b": 0.5}, "b": {"b": 1}}, "from station 'b' out of the network"),
        ({"a": {"a": 0.9}}, "station 'a' has no steady state"),
    ],
)
def test_bad_open_networks_are_refused(routing, message):
    with pytest.raises(ValueError, match=message):
        exact.jackson(arrival_rates={"a": 1}, service_rates={"a": 2, "b": 2}, routing=routing)


@pytest.mark.parametrize(
    ("routing", "message"),
    [({"a": {"b": 1}}, "must sum to 1"), ({"a": {"b": 1}, "b": {"b": 1}}, "no route")],
)
def test_bad_closed_networks_are_refused(routing, message):
    with pytest.raises(ValueError, match=message):
        exact.mva(population=3, service_rates={"a": 2, "b": 2}, routing=routing)


def test_a_route_may_be_just_a_station():
    rates = {"running": 0.5, "repair": 2}
    shop = exact.mva(
        population=2, service_rates=rates, routing={"running": "repair", "repair": "running"}
    )
    assert shop["running"].utilization == pytest.approx(20 / 21)  # weights 1, 4 and 16
    with pytest.raises(ValueError, match=r"routing\['running'\] names 'scrap'"):
        exact.jackson(
            arrival_rates={"running": 0.1}, service_rates=rates, routing={"running": "scrap"}
        )
