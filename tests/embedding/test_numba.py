"""Each function runs compiled and as plain Python, and must do the same both ways."""

import pickle
import runpy
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal

import stochcore as sc
from stochcore.des import EventList

SERVICE = sc.Gamma(shape=2, scale=3)


@numba.njit(nogil=True)
def every_draw(s):
    continuous = s.random(), s.uniform(2, 5), s.normal(), s.normal(1, scale=2), s.exponential(3)
    shaped = s.lognormal(), s.gamma(0.5), s.beta(2, 5), s.weibull(1.5), s.standard_normal()
    shaped = (*shaped, s.standard_exponential(), s.standard_gamma(3))
    counts = s.poisson(70), s.binomial(20, 0.3), s.integers(9), s.integers(-5, 5)
    arrays = s.normal(size=(2, 3)), s.poisson(4, 3), s.integers(0, 9, 4), s.permutation(5)
    draw = SERVICE.sampler(rng=s.child("service"))
    return continuous, shaped, counts, arrays, (draw(), draw())


@pytest.mark.parametrize(
    "make",
    [
        lambda: sc.Stream(1),
        lambda: sc.Stream(np.random.Philox(1)),
        lambda: sc.Stream(1).antithetic_pair()[1],
    ],
    ids=["default", "numpy", "mirrored"],
)
def test_a_stream_gives_the_same_values_and_moves_on(make):
    stream, twin = make(), make()
    for _ in range(20):
        assert_equal(every_draw(stream), every_draw.py_func(twin))
    assert_equal(stream.state, twin.state)


@numba.njit(fastmath=True)
def commonest(stream, sd, n):
    values = np.empty((n, 4))
    for row in values:
        row[:3] = stream.random(), stream.normal(0.1, sd), stream.exponential(0.3)
        row[3] = stream.uniform(0.1, sd)
    return values


def test_inlined_draws_are_exact_and_still_refuse_under_fast_math():
    assert_array_equal(
        commonest(sc.Stream(1), 0.7, 9000), commonest.py_func(sc.Stream(1), 0.7, 9000)
    )
    with pytest.raises(ValueError, match="scale must be non-negative and finite, got nan"):
        commonest(sc.Stream(1), np.nan, 1)
    with pytest.raises(ValueError, match="high"):
        commonest(sc.Stream(1), 0.05, 1)


def test_references_are_neither_leaked_nor_lost():
    stream = sc.Stream(1)
    watched = stream, stream.child("service"), SERVICE
    every_draw(stream)
    before = list(map(sys.getrefcount, watched))
    for _ in range(50):
        every_draw(stream)
    assert list(map(sys.getrefcount, watched)) == before


@numba.njit(nogil=True)
def draws(draw, stream, scale, n):
    values = np.empty((2, n))
    for i in range(n):
        values[0, i], values[1, i] = draw(), stream.exponential(scale)
    return values


def test_threads_that_share_a_stream_and_a_sampler_repeat_nothing():
    stream, draw = sc.Stream(1), SERVICE.sampler(rng=2)
    with ThreadPoolExecutor(4) as pool:
        values = np.hstack(list(pool.map(lambda n: draws(draw, stream, 1.0, n), [50_000] * 8)))
    expected = SERVICE.sample(400_000, rng=2), sc.Stream(1).exponential(size=400_000)
    assert_array_equal(np.sort(values), np.sort(expected))


def test_a_bad_argument_raises_the_python_error_and_frees_the_stream():
    stream = sc.Stream(1)
    with pytest.raises(ValueError, match="scale must be non-negative and finite, got -1"):
        draws(SERVICE.sampler(rng=2), stream, -1.0, 3)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(stream.random).result(timeout=20) == sc.Stream(1).random()


@numba.njit
def churn(events, tally, path, pushes):
    handles = [events.push(i % 7 / 2, i, priority=-(i % 3)) for i in range(pushes)]
    facts = events.cancel(handles[5]), events.cancel(handles[5]), handles[6] in events, len(events)
    for _ in range(40):
        time, item = events.pop()
        tally.add(item)
        path.update(item, time=time)
    return facts, events.peek(), not events, tally.count, tally.var, path.mean, path.time


def test_events_and_accumulators_are_shared_with_python():
    outcomes = []
    for run in (churn, churn.py_func):
        events, tally, path = EventList(), sc.Tally([1, 2]), sc.TimeWeighted(3)
        events.push(0.25, 1000), events.push(99, "last")
        returned = run(events, tally, path, 100)
        events.push(50, "added later")
        copied = list(pickle.loads(pickle.dumps(events)))
        outcomes.append((returned, copied, [events.pop() for _ in copied], tally.mean, path.var))
    assert outcomes[0] == outcomes[1]
    with pytest.raises(IndexError, match="empty event list"):
        churn(EventList(), sc.Tally(), sc.TimeWeighted(), 10)
    with pytest.raises(ValueError, match="time must not go back"):
        churn(EventList(), sc.Tally(), sc.TimeWeighted(time=9), 100)


def test_the_example_is_a_replicate_model():
    example = runpy.run_path(Path(__file__).parents[2] / "examples/embedding/numba_model.py")
    estimate, exact = example["main"]()
    assert abs(estimate.value - exact) < 4 * estimate.stderr < 0.01 * exact


def test_the_time_of_an_update_goes_by_keyword_as_in_python():
    with pytest.raises(numba.TypingError, match="time by keyword"):
        numba.njit(lambda path: path.update(1.0, 2.0))(sc.TimeWeighted())


def test_a_nogil_function_within_a_partial_runs_on_threads():
    model = numba.njit(nogil=True)(lambda stream, value: value)
    assert sc.replicate(partial(model, value=2.0), 2, workers=2)["value"].value == 2
    assert model.signatures  # a worker process would have compiled its own copy


def test_numba_learns_our_types_before_threads_race_to_compile(monkeypatch):
    model, callers = numba.njit(nogil=True)(lambda stream: 2.0), []
    load = numba.core.entrypoints.init_all
    monkeypatch.setattr(
        numba.core.entrypoints, "init_all", lambda: callers.append(threading.get_ident()) or load()
    )
    sc.replicate(model, 2, workers=2)
    assert callers[0] == threading.get_ident()
