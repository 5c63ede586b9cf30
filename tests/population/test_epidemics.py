import itertools
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from stochcore.population import bernoulli_graph, graph_sir, lattice_graph, reed_frost


def exact_reed_frost(susceptible, infected, p):
    """The laws of the final size and of the duration, by following every chain of binomials."""
    sizes, durations = np.zeros((2, susceptible + infected + 2))
    states = {(susceptible, infected): 1.0}
    for generation in range(1, susceptible + 2):
        following = defaultdict(float)
        for (s, i), chance in states.items():
            law = chance * stats.binom.pmf(range(s + 1), s, 1 - (1 - p) ** i)
            sizes[susceptible + infected - s] += law[0]
            durations[generation] += law[0]
            for new in range(1, s + 1):
                following[s - new, new] += law[new]
        states = following
    return sizes, durations


@pytest.mark.parametrize(
    ("susceptible", "infected", "p"),
    [(4, 1, 0.3), pytest.param(15, 3, 0.08, marks=pytest.mark.slow)],
)
def test_reed_frost_and_a_complete_graph_against_enumeration(assert_law, susceptible, infected, p):
    sizes, durations = exact_reed_frost(susceptible, infected, p)
    everyone = nx.complete_graph(susceptible + infected)
    for result in (
        reed_frost(susceptible=susceptible, infected=infected, p=p, runs=200_000, rng=1),
        graph_sir(everyone, infected=infected, p=p, runs=200_000, rng=1),
    ):
        assert_law(result.final_size, sizes)
        assert_law(result.duration, durations)


def test_a_huge_population_follows_the_final_size_equation():
    size = 10**15
    result = reed_frost(susceptible=size, infected=1, p=2 / size, runs=20_000, rng=1)
    share = optimize.brentq(lambda z: 1 - np.exp(-2 * z) - z, 0.1, 1)
    major = result.final_size > 10**6
    assert result.final_size[major] / size == pytest.approx(share, rel=1e-6)
    assert stats.binomtest(major.sum(), major.size, share).pvalue > 1e-3


def test_graph_sir_is_bond_percolation(assert_law):
    graph = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (1, 4), (4, 5)])
    p, sizes, risk = 0.4, np.zeros(7), np.zeros(6)
    for kept in itertools.product([False, True], repeat=7):
        opened = nx.empty_graph(6)
        opened.add_edges_from(itertools.compress(graph.edges, kept))
        # Node 0 is the first case, and one of the other five is immune.
        for immune in range(1, 6):
            reached = nx.node_connected_component(nx.restricted_view(opened, [immune], []), 0)
            chance = p ** sum(kept) * (1 - p) ** (7 - sum(kept)) / 5
            sizes[len(reached)] += chance
            risk[list(reached)] += chance
    result = graph_sir(graph, p=p, infected=[0], immune=1, runs=400_000, rng=1)
    assert_law(result.final_size, sizes)
    assert result.risk == pytest.approx(risk, abs=4 * 0.5 / 400_000**0.5)


def test_sure_infection_moves_one_step_a_generation():
    result = graph_sir(lattice_graph((2, 3)), p=1, infected=[0], immune=[1])
    assert result.generation.tolist() == [[0, -1, 4], [1, 2, 3]]
    assert result.infected.tolist() == [[1, 1, 1, 1, 1, 0]]
    assert result.susceptible.tolist() == [[4, 3, 2, 1, 0, 0]]
    assert result.recovered.tolist() == [[1, 2, 3, 4, 5, 6]]
    assert reed_frost(susceptible=9, infected=2, p=1).infected.tolist() == [[2, 9, 0]]


def test_sites_of_a_lattice_are_named_by_their_coordinates():
    grid = lattice_graph((2, 3))
    result = graph_sir(grid, p=1, infected=[(1, 2)], immune=np.array([[1, 1], [0, 0]]))
    assert result.generation.tolist() == [[-1, 2, 1], [-1, -1, 0]]
    for unclear in (1, 2), [(2, 1)], [(0, 1, 2)]:
        with pytest.raises(ValueError, match="infected must"):
            graph_sir(grid, p=1, infected=unclear)


def test_nodes_are_named_by_their_labels():
    result = graph_sir(nx.path_graph("abcd"), p=1, infected=["d"], immune={"b"})
    assert result.generation.tolist() == [-1, -1, 1, 0]


@given(st.integers(0, 20), st.integers(0, 10), st.floats(0, 1), st.integers(0, 100))
def test_people_are_conserved(infected, immune, p, seed):
    graph = bernoulli_graph(30, p=0.2, rng=seed)
    for result in (
        reed_frost(susceptible=30 - infected, infected=infected, p=p, runs=5, rng=seed),
        graph_sir(graph, p=p, infected=infected, immune=immune, runs=5, rng=seed),
    ):
        assert np.all(result.susceptible + result.infected + result.recovered == 30)
        assert result.susceptible.min() >= 0
        assert np.all(result.infected[:, 0] == infected)
        assert not result.infected[:, -1].any()
        assert np.array_equal(result.infected.sum(axis=1), result.final_size)
        assert np.array_equal(np.count_nonzero(result.infected, axis=1), result.duration)


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"p": np.nan}, ValueError, "p must"),
        ({"runs": 0}, ValueError, "runs"),
        ({"infected": 3, "immune": 2}, ValueError, "fit in 4"),
        ({"infected": [1], "immune": [1]}, ValueError, "overlap"),
        ({"infected": [4]}, ValueError, "infected"),
        ({"infected": 0.5}, TypeError, "infected"),
        ({"infected": np.array([True, False, False, False])}, TypeError, "mask"),
    ],
)
def test_bad_input(settings, error, words):
    with pytest.raises(error, match=words):
        graph_sir(nx.path_graph(4), **{"p": 0.5} | settings)
