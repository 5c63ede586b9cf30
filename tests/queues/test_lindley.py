import contextlib
import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import stochcore as sc
from stochcore.queues import lindley, mean_wait

UNIT = sc.Exponential(mean=1)


def waits_by_the_clock(gaps, services, servers):
    free, waits = [0.0] * servers, []
    for arrival, service in zip(np.cumsum(gaps), services, strict=True):
        server = free.index(min(free))
        waits.append(max(free[server] - arrival, 0))
        free[server] = arrival + waits[-1] + service
    return waits


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 90))), st.integers(1, 20))
def test_whole_times_with_ties_are_exact(customers, servers):
    gaps, services = np.reshape(customers, (-1, 2)).T
    expected = waits_by_the_clock(gaps, services, servers)
    assert_array_equal(lindley(gaps, services, servers=servers), expected)


@pytest.mark.parametrize("servers", [1, 2, 16, 17, 100])
def test_a_long_trace(servers):
    rng = np.random.default_rng(1)
    gaps, services = rng.exponential(1, 50_001), rng.uniform(0, 1.97 * servers, 50_001)
    expected = waits_by_the_clock(gaps, services, servers)
    assert_allclose(lindley(gaps, services, servers=servers), expected, atol=1e-8)


@pytest.mark.parametrize("servers", [1, 2])
def test_a_huge_gap_costs_no_precision(servers):
    waits = lindley([1e18] + [0] * servers, [0.25] * (servers + 1), servers=servers)
    assert waits[-1] == 0.25


def test_inputs_in_any_layout():
    gaps, services = np.array([0.0, 1, 1, 5]), np.array([3.0, 3, 1, 1])
    for form in (list, pd.Series, lambda x: x.astype(">f4"), lambda x: np.repeat(x, 2)[::2]):
        assert lindley(form(gaps), form(services)).tolist() == [0, 2, 4, 0]
    assert lindley(gaps, 3).tolist() == [0, 2, 4, 2]
    assert lindley(1, 2, customers=3, servers=10**12).tolist() == [0, 0, 0]


def test_seeds_and_common_random_numbers():
    stream, service = sc.Stream(1), sc.Gamma(shape=2, scale=0.9)
    first = lindley(UNIT, service, customers=5000, servers=2, rng=stream)
    assert_array_equal(lindley(UNIT, service, customers=9000, servers=2, rng=1)[:5000], first)
    assert np.any(lindley(UNIT, service, customers=5000, servers=2, rng=stream) != first)
    assert np.all(lindley(UNIT, service, customers=5000, servers=3, rng=1) <= first)


def test_antithetic_runs_are_negatively_correlated():
    stream, service = sc.Stream(1), sc.Exponential(mean=0.5)
    totals = [
        [lindley(UNIT, service, customers=20, rng=half).sum() for half in stream.antithetic_pair()]
        for _ in range(1000)
    ]
    assert stats.spearmanr(totals).statistic < -0.2


def pollaczek_khinchine(service):
    return (service.var() + service.mean() ** 2) / (2 * (1 - service.mean()))


def d_m_1(load):
    p_wait = optimize.brentq(lambda s: s - math.exp((s - 1) / load), 0, 0.999)
    return p_wait / (1 - p_wait)


M_G_1 = [0.7, sc.Gamma(shape=0.5, scale=1.2), sc.LogNormal(mean=0.6, sd=0.5), stats.uniform(0, 1.4)]


@pytest.mark.parametrize(
    ("interarrival", "service", "servers", "millions", "exact"),
    [
        (sc.Exponential(rate=0.7), sc.Exponential(rate=0.9), 1, 50, 35 / 9),
        (sc.Exponential(rate=2), UNIT, 3, 25, 4 / 9),
        pytest.param(sc.Exponential(rate=2.4), UNIT, 3, 80, 1.078652, marks=pytest.mark.slow),
        (1 / 0.7, UNIT, 1, 25, d_m_1(0.7)),
        (UNIT, M_G_1[0], 1, 25, 0.49 / 0.6),
        *((UNIT, service, 1, 25, pollaczek_khinchine(service)) for service in M_G_1[1:]),
    ],
)
def test_mean_wait_matches_theory(interarrival, service, servers, millions, exact):
    wait = mean_wait(interarrival, service, customers=millions * 10**6, servers=servers, rng=1)
    assert 4 * wait.stderr < 0.01 * exact
    assert abs(wait.value - exact) < 4 * wait.stderr


@pytest.mark.parametrize("customers", [10**7, pytest.param(10**9, marks=pytest.mark.slow)])
def test_mean_wait_needs_constant_memory(customers):
    mean_wait(UNIT, 0.5, customers=10**5, rng=1)  # loads SciPy
    tracemalloc.start()
    wait = mean_wait(sc.Exponential(rate=0.8), UNIT, customers=customers, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6
    assert abs(wait.value - 4) < 4 * wait.stderr


@pytest.mark.parametrize(
    "service",
    [
        sc.Pareto(shape=2.2, scale=0.5),
        sc.Affine(sc.LogNormal(mean=1, sd=10), shift=0.1, scale=0.8),
        sc.Sum([0.1, sc.Mixture([0.8, 10_000], weights=[1 - 1e-6, 1e-6])]),
    ],
)
def test_intervals_allow_for_services_too_long_to_be_met(service):
    truth = 0.5 * (service.var() + service.mean() ** 2) / (2 - service.mean())
    waits = []
    for seed in range(100):
        with contextlib.suppress(sc.InsufficientData):
            waits.append(mean_wait(sc.Exponential(rate=0.5), service, customers=10**5, rng=seed))
    assert len(waits) > 50
    assert np.median([wait.value for wait in waits]) < 0.8 * truth
    assert sum(truth not in wait for wait in waits) <= 5
    assert np.median([wait.high for wait in waits]) < 2 * truth


def test_a_run_too_short_is_refused():
    with pytest.raises(sc.InsufficientData):
        mean_wait(UNIT, sc.Exponential(mean=0.99), customers=2000, rng=1)


def test_a_short_run_in_which_nobody_waited_is_refused_unless_nobody_could():
    with pytest.raises(sc.InsufficientData, match="only zeros"):
        mean_wait(UNIT, 0.1, servers=4, customers=500, rng=1)
    assert mean_wait(1, sc.Uniform(low=0, high=2), servers=2, customers=500, rng=1).high == 0


def test_a_wait_too_rare_to_be_seen_is_bounded():
    truth = sc.queues.exact.mmc(arrival_rate=1, service_rate=1, servers=10).mean_wait
    wait = mean_wait(UNIT, UNIT, servers=10, customers=10**5, rng=1)
    assert wait.value == wait.low == 0 < truth < wait.high < 1e-4


def test_ctrl_c_stops_a_long_run(ctrl_c):
    with ctrl_c():
        mean_wait(UNIT, 0.5, customers=10**15, rng=1)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda s: mean_wait(UNIT, UNIT, rng=s), ValueError, "load must be below 1.* got 1 "),
        (lambda s: mean_wait(UNIT, 3.5, servers=3, rng=s), ValueError, "load must be below 1"),
        (lambda s: mean_wait(0, 0, rng=s), ValueError, "load must be below 1"),
        (lambda s: mean_wait(9, stats.pareto(1.5), rng=s), ValueError, "mean wait is infinite"),
        (lambda s: mean_wait(UNIT, sc.Normal(), rng=s), ValueError, "service .* can be negative"),
        (lambda s: mean_wait([1, 2], 0.5, rng=s), TypeError, "interarrival must be a law"),
        (lambda s: mean_wait(UNIT, 0.5, level=95, rng=s), ValueError, "level must be"),
        (lambda s: lindley(UNIT, UNIT, rng=s), TypeError, "customers must be given"),
        (lambda s: lindley([1, 2], [1], rng=s), ValueError, "must agree"),
        (lambda s: lindley([1, -2], UNIT, rng=s), ValueError, "interarrival .* -2.0 at index 1"),
        (lambda s: lindley(UNIT, [1, math.nan], rng=s), ValueError, "service .* missing value"),
        (lambda s: lindley([1], UNIT, servers=0, rng=s), ValueError, "servers must be at least 1"),
        (lambda s: lindley([0] * 4, [1e308] * 4, rng=s), ValueError, "waits overflow"),
    ],
)
def test_bad_input_is_named_and_leaves_the_stream_as_it_was(call, error, words):
    stream = sc.Stream(1)
    with pytest.raises(error, match=words):
        call(stream)
    assert stream.state == sc.Stream(1).state
