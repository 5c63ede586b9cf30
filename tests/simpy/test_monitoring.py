import copy
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import stochcore.simpy as simpy
from stochcore.simpy.monitoring import ProcessMonitor, ResourceMonitor


def visit(env, desk, arrival, service, patience=math.inf):
    yield env.timeout(arrival)
    with desk.request() as turn:
        yield turn | env.timeout(patience) if patience < math.inf else turn
        if turn.triggered:
            yield env.timeout(service)


def test_a_small_day_worked_out_by_hand():
    env = simpy.Environment()
    desk = simpy.Resource(env)
    monitor = ResourceMonitor(desk)
    for customer in [(0, 4), (1, 2), (2, 9, 1)]:  # waits of 0, 3 and, giving up, 1
        env.process(visit(env, desk, *customer))
    env.run(until=10)
    assert monitor.summary() == pytest.approx(
        {
            "mean_wait": 4 / 3,
            "mean_queue": 0.4,
            "mean_held": 0.6,
            "throughput": 0.2,
            "p_abandon": 1 / 3,
            "utilization": 0.6,
        }
    )
    assert (monitor.queue.max, monitor.granted, monitor.abandoned) == (2, 2, 1)
    assert copy.deepcopy(monitor).summary() == monitor.summary()


def test_wait_quantiles_count_those_who_give_up_and_forget_the_warm_up():
    env = simpy.Environment()
    desk = simpy.Resource(env)
    monitor, plain = ResourceMonitor(desk, quantiles=[0.9, 0.5]), ResourceMonitor(desk)
    for customer in [(0, 4), (1, 2), (2, 9, 1), (20, 7), (20, 1)]:  # waits of 0, 3, 1; 0, 7
        env.process(visit(env, desk, *customer))
    env.run(until=10)
    quantiles = {"wait_p50": 1, "wait_p90": pytest.approx(2.6)}
    assert monitor.summary() == plain.summary() | quantiles
    monitor.reset()
    assert math.isnan(monitor.wait_quantile(0.5))
    env.run()
    assert [copy.deepcopy(monitor).wait_quantile(p) for p in (0, 0.5, 1)] == [0, 3.5, 7]
    with pytest.raises(ValueError, match=r"quantiles=\[0.5\]"):
        plain.wait_quantile(0.5)


def test_reset_drops_the_warm_up_and_utilization_follows_the_capacity():
    env = simpy.Environment()
    desk = simpy.Resource(env)
    monitor = ResourceMonitor(desk)
    for _ in range(2):
        env.process(visit(env, desk, 0, 100))
    env.run(until=10)
    monitor.reset()
    env.run(until=20)
    desk._capacity = 3
    desk._trigger_put(None)
    env.run(until=30)
    assert (monitor.waits.count, monitor.waits.mean, monitor.queue.mean) == (1, 20, 0.5)
    assert monitor.utilization == (10 + 20) / (10 + 30)


@given(st.lists(st.tuples(*[st.integers(0, 9)] * 3), min_size=1), st.integers(1, 3))
def test_the_area_under_the_queue_is_the_total_wait(customers, servers):
    env = simpy.Environment()
    desk = simpy.PriorityResource(env, servers)
    monitor = ResourceMonitor(desk)
    for customer in customers:
        env.process(visit(env, desk, *customer))
    env.run(until=1000)
    assert monitor.granted + monitor.abandoned == len(customers)
    assert monitor.queue.mean * 1000 == pytest.approx(monitor.waits.mean * len(customers))


def test_both_sides_of_a_container_and_a_store():
    env = simpy.Environment()
    tank, shelf = simpy.Container(env, 10, init=8), simpy.Store(env)
    takers, fillers = ResourceMonitor(tank), ResourceMonitor(tank, side="put")
    stock = ResourceMonitor(shelf)
    tank.put(5)
    env.run(until=2)
    tank.get(4)
    shelf.put("box")
    env.run(until=4)
    assert (fillers.waits.mean, takers.waits.mean, takers.held.mean) == (2, 0, 8.5)
    assert stock.held.mean == 0.5
    assert "utilization" not in stock.summary()


def test_bad_arguments():
    env = simpy.Environment()
    with pytest.raises(TypeError, match="resource"):
        ResourceMonitor(env)
    with pytest.raises(ValueError, match="side"):
        ResourceMonitor(simpy.Store(env), side="both")
    with pytest.raises(TypeError, match="env"):
        ProcessMonitor(None)


def test_the_processes_in_a_deadlock_are_listed():
    def worker(first, second):
        with first.request() as turn:
            yield turn
            yield from visit(env, second, 1, 1)

    env = simpy.Environment()
    monitor = ProcessMonitor(env)
    assert str(monitor) == "no process is waiting"
    saw, drill = simpy.Resource(env), simpy.Resource(env)
    stuck = [env.process(worker(saw, drill)), env.process(worker(drill, saw))]
    env.process(visit(env, simpy.Resource(env), 0, 1))
    env.run()
    assert monitor.waiting == stuck
    line = visit.__code__.co_firstlineno + 3
    assert str(monitor).splitlines() == [f"worker waits for Request at {__file__}:{line}"] * 2
