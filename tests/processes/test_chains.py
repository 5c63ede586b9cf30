import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats

import stochcore as sc
from stochcore.processes import ContinuousMarkovChain, MarkovChain

P = [[0.2, 0.3, 0.5], [0, 0.3, 0.7], [0.5, 0.4, 0.1]]
WEAR = [
    [0.8, 0.15, 0.03, 0.02, 0],
    [0, 0.7, 0.2, 0.1, 0],
    [0, 0, 0.6, 0.35, 0.05],
    [0, 0, 0, 0.9, 0.1],
    [0, 0, 0, 0, 1],
]


def near(x, truth):
    return truth in sc.stats.mean(x, level=0.9999)


def fits(states, law):
    counts = np.bincount(states, minlength=len(law))
    return stats.chisquare(counts, law * len(states)).pvalue > 1e-3


def queue(size, arrival_rate=2.0, servers=3):
    up, down = np.full(size - 1, arrival_rate), np.minimum(np.arange(1.0, size), servers)
    stay = -np.append(up, 0) - np.append(0, down)
    return ContinuousMarkovChain(sparse.diags_array([down, stay, up], offsets=[-1, 0, 1]))


@pytest.mark.parametrize("form", [list, sparse.csr_matrix, sparse.coo_array])
def test_three_states(form):
    chain = pickle.loads(pickle.dumps(MarkovChain(form(P))))
    law = chain.distribution(4, start=1)
    np.testing.assert_allclose(law, [0.2730, 0.3462, 0.3808])
    np.testing.assert_allclose(chain.stationary() * 138, [35, 47, 56])
    np.testing.assert_allclose(chain.distribution(10**18, start=0), chain.stationary())
    paths = chain.sample(4, start=1, paths=300_000, rng=1)
    assert fits(paths[:, 4], law)
    np.testing.assert_array_equal(chain.sample([2, 4], start=1, paths=99, rng=1), paths[:99, 2::2])


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, sparse.csr_array])
def test_single_precision_rows_need_not_sum_to_one_exactly(form):
    chain = MarkovChain(form(np.float32([[0.1, 0.9], [0.3, 0.7]])))
    np.testing.assert_allclose(chain.stationary(), [0.25, 0.75], rtol=1e-6)


def test_one_long_row_among_short_ones():
    size = 3000
    weights = np.arange(size, 2 * size) / np.arange(size, 2 * size).sum()
    chain = MarkovChain(sparse.vstack([weights[None], sparse.eye_array(size - 1, size)]))
    assert fits(chain.sample([1], start=0, paths=500_000, rng=1)[:, 0], weights)
    assert fits(chain.sample([0], start=weights, paths=100_000, rng=1)[:, 0], weights)
    np.testing.assert_allclose(chain.distribution(2, start=1), weights)


@given(size=st.integers(1, 8), seed=st.integers(0, 10**6))
def test_paths_take_only_possible_moves(size, seed):
    rng = np.random.default_rng(seed)
    weights = rng.random((size, size)) * (rng.random((size, size)) < 0.3)
    weights += np.roll(np.eye(size), 1, axis=1)
    matrix = weights / weights.sum(axis=1, keepdims=True)
    chain = MarkovChain(matrix)
    path = chain.sample(300, start=0, rng=seed)[0]
    assert np.all(matrix[path[:-1], path[1:]] > 0)
    np.testing.assert_allclose(chain.stationary() @ matrix, chain.stationary())


def test_absorption():
    chain = MarkovChain(WEAR)
    assert chain.mean_hitting_times()[0] == pytest.approx(18.3125)
    assert near(chain.hitting_times(start=0, paths=200_000, rng=1).time, 18.3125)
    assert chain.stationary().tolist() == [0, 0, 0, 0, 1]


def test_a_target_that_can_be_missed():
    chain = MarkovChain(WEAR)
    np.testing.assert_allclose(chain.hitting_probabilities(2), [0.65, 2 / 3, 1, 0, 0])
    assert chain.mean_hitting_times([1]).tolist() == [np.inf, 0, np.inf, np.inf, np.inf]
    np.testing.assert_allclose(chain.mean_hitting_times([1, 2, 3]), [5, 0, 0, 0, np.inf])
    assert near(chain.hitting_times([2], start=0, paths=200_000, rng=1).time < np.inf, 0.65)
    assert near(chain.hitting_times([1], start=0, until=1, paths=10**6, rng=1).time == 1, 0.15)


def test_a_queue_as_a_birth_and_death_chain():
    law = queue(20_000).stationary()
    assert law @ np.arange(20_000) == pytest.approx(26 / 9, rel=1e-6)
    assert law[3:].sum() == pytest.approx(4 / 9)
    chain, stream = queue(6), sc.Stream(1)
    states = chain.sample([0, 0.7], start=0, paths=300_000, rng=1)
    assert fits(states[:, 1], chain.distribution(0.7, start=0))
    law = chain.stationary()
    assert near(
        [chain.time_fractions(until=20_000, start=law, rng=stream)[2] for _ in range(30)], law[2]
    )
    hits = chain.hitting_times([2], start=0, paths=300_000, rng=1)
    assert chain.mean_hitting_times([2])[0] == pytest.approx(1.25)
    assert near(hits.time, 1.25)


def test_trajectory():
    times, states = queue(6).trajectory(until=500, start=2, rng=1)
    assert np.all(np.abs(np.diff(states)) == 1)
    spent = np.bincount(states, np.diff(times, append=500))
    np.testing.assert_allclose(spent / 500, queue(6).time_fractions(until=500, start=2, rng=1))
    dying = ContinuousMarkovChain([[-1, 1], [0, 0]])
    assert dying.trajectory(until=1e9, start=0, rng=1)[1].tolist() == [0, 1]
    assert near(dying.sample([1], start=0, paths=300_000, rng=1)[:, 0], 1 - np.exp(-1))


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: MarkovChain([[1, 0], [0.5, 0.4]]), "stochastic matrix, but row 1 sums to 0.9"),
        (lambda: MarkovChain([[1.5, -0.5], [0, 1]]), "-0.5 in row 0, column 1"),
        (lambda: MarkovChain([[1, 0]]), "square"),
        (lambda: MarkovChain(sparse.csr_array([[np.nan]])), "missing value"),
        (lambda: ContinuousMarkovChain(P), "generator, but row 0 sums to 1"),
        (lambda: MarkovChain(np.eye(2)).stationary(), "not unique"),
        (lambda: MarkovChain(P).sample(3, start=3), "start must be at most 2"),
        (lambda: MarkovChain(P).sample([0.5], start=0), "whole numbers"),
        (lambda: MarkovChain(P).mean_hitting_times([-1]), "targets must be at least 0"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(ValueError, match=words):
        attempt()


@pytest.mark.parametrize("time", [1e3, 1e17, 1e100])
def test_the_law_at_a_late_time_is_the_stationary_one(time):
    chain = ContinuousMarkovChain([[-0.3, 0.1, 0.2], [2, -2.7, 0.7], [1 / 3, 1 / 3, -2 / 3]])
    assert chain.distribution(time, start=0) == pytest.approx(chain.stationary(), rel=1e-12)


def ladder(size, up, down):
    stay = -np.append(np.full(size - 1, up), 0) - np.append(0, np.full(size - 1, down))
    moves = [np.full(size - 1, down), stay, np.full(size - 1, up)]
    return ContinuousMarkovChain(sparse.diags_array(moves, offsets=[-1, 0, 1]))


@pytest.mark.parametrize(("size", "up"), [(7, 1e-4), (61, 0.3), (520, 0.9), (520, 0.999)])
def test_rare_events_keep_their_digits(size, up):
    chain, weights = ladder(size, up, 1.0), up ** np.arange(size)
    climb = (weights.cumsum() / (up * weights))[:-1].sum()
    assert chain.mean_hitting_times(size - 1)[0] == pytest.approx(climb, rel=1e-9)
    np.testing.assert_allclose(chain.stationary(), weights / weights.sum(), rtol=1e-9)


@pytest.mark.parametrize("size", [200, 5000])
def test_a_stationary_law_whose_first_state_is_too_rare_for_floats(size):
    law = ladder(size, 1.0, 0.01).stationary()
    np.testing.assert_allclose(law[:-100:-1], 0.99 * 0.01 ** np.arange(99), rtol=1e-10)


def test_two_rare_ways_out_of_a_loop():
    rates = [[-1, 1, 1e-20, 0], [1, -1, 0, 3e-20], [0, 0, 0, 0], [0, 0, 0, 0]]
    assert ContinuousMarkovChain(rates).hitting_probabilities(2)[0] == pytest.approx(0.25)


def test_a_large_chain_that_floats_cannot_solve_is_refused():
    with pytest.raises(ValueError, match="cannot be solved in floats"):
        ladder(5000, 0.99, 1.0).mean_hitting_times(4999)


def test_rounded_rows_do_not_leak_over_many_steps():
    ring = sparse.csr_array(np.roll(np.eye(501, dtype=np.float32), 1, axis=1) * np.float32(0.99995))
    assert MarkovChain(ring).distribution(200, start=0)[200] == pytest.approx(1)
