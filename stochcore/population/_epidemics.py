"""Epidemics that spread in generations: Reed-Frost, and SIR on a graph."""

import reprlib
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from stochcore import _checks, _simd
from stochcore._checks import FloatArray
from stochcore._pickling import ByPublicName
from stochcore.population import _loops
from stochcore.population._arrays import MAX_COUNT, IntArray, indices, padded, run_count
from stochcore.population._generators import hazard
from stochcore.population._graph import Graph, GraphLike, as_graph
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike, fork

_RUNS_PER_CHUNK = 1 << 14
_SURE = 50.0  # the chance of escaping this exposure rounds to nothing


@dataclass(frozen=True, eq=False, kw_only=True)
class Outbreaks(ByPublicName):
    """Independent runs of an epidemic in generations.

    Attributes
    ----------
    final_size : ndarray
        The number ever infected in each run, the first cases included.
    duration : ndarray
        The number of generations that had cases, in each run.
    susceptible, infected, recovered : ndarray
        Shaped (runs, generations), from generation 0 until the longest run has no case left.
        Each is built on first use. Those immune from the start count as recovered.
    """

    final_size: IntArray
    duration: IntArray
    _cases: IntArray = field(repr=False)  # of each generation, with the runs end to end
    _at_risk: int = field(repr=False)  # all but the immune
    _immune: int = field(repr=False)

    @cached_property
    def infected(self) -> IntArray:
        """The cases in each generation of each run."""
        return padded(self._cases, self.duration, self.duration.max() + 1, 0)

    @cached_property
    def susceptible(self) -> IntArray:
        """Those not yet infected in each generation of each run."""
        return self._at_risk - np.cumsum(self.infected, axis=1)

    @cached_property
    def recovered(self) -> IntArray:
        """Those immune in each generation of each run."""
        return self._immune + np.cumsum(self.infected, axis=1) - self.infected


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphOutbreaks(Outbreaks):
    """`Outbreaks` on a graph, with two more arrays, laid out in the graph's `shape`.

    Attributes
    ----------
    risk : ndarray
        The share of the runs in which each node was infected.
    generation : ndarray
        The generation in which each node was infected in the last run, or -1 if it escaped.
    """

    risk: FloatArray = field(repr=False)
    generation: IntArray = field(repr=False)


def reed_frost(
    *, susceptible: int, infected: int = 1, p: float, runs: int = 1, rng: RngLike = None
) -> Outbreaks:
    """Run the Reed-Frost epidemic in a closed group where everyone meets everyone.

    A case is infectious for one generation, then immune. With S susceptible and I infected, the
    next generation has Binomial(S, 1 - (1 - p)^I) cases. A run ends when there is none.

    Parameters
    ----------
    susceptible, infected : int
        The numbers at the start.
    p : float
        The probability that a given case infects a given susceptible.
    runs : int
        The number of independent epidemics.
    rng : int, Stream or None
        The source of randomness.

    Returns
    -------
    Outbreaks

    Examples
    --------
    >>> sc.population.reed_frost(susceptible=9, p=1).infected
    array([[1, 9, 0]])
    """
    susceptible = _checks.integer("susceptible", susceptible, high=MAX_COUNT)
    infected = _checks.integer("infected", infected, high=MAX_COUNT)
    force = hazard(_checks.real("p", p, _checks.PROBABILITY))
    runs = run_count(runs, 48)
    stream = fork(rng)
    duration = np.zeros(runs, np.int64)
    chunks = [
        _chain_binomials(susceptible, infected, force, duration[i : i + _RUNS_PER_CHUNK], stream)
        for i in range(0, runs, _RUNS_PER_CHUNK)
    ]
    cases = np.concatenate(chunks)
    return Outbreaks(
        final_size=_totals(cases, duration),
        duration=duration,
        _cases=cases,
        _at_risk=susceptible + infected,
        _immune=0,
    )


def graph_sir(
    graph: GraphLike,
    *,
    p: float,
    infected: int | Iterable[Hashable] = 1,
    immune: int | Iterable[Hashable] = 0,
    runs: int = 1,
    rng: RngLike = None,
) -> GraphOutbreaks:
    """Run an SIR epidemic in generations on a graph. On a complete graph it is `reed_frost`.

    A susceptible node with k infected neighbours is infected with probability 1 - (1 - p)^k, and
    those neighbours become immune. A run ends when no node is infected.

    Parameters
    ----------
    graph : Graph, sparse matrix or NetworkX graph
        Who meets whom.
    p : float
        The probability that a case infects a given susceptible neighbour.
    infected, immune : int or list of nodes
        The first cases, and those who cannot be infected. An int is a number of nodes, placed at
        random anew in each run; a list names the nodes, on a lattice by number or by coordinates,
        as in ``[(5, 5)]``.
    runs : int
        The number of independent epidemics.
    rng : int, Stream or None
        The source of randomness.

    Returns
    -------
    GraphOutbreaks

    Examples
    --------
    >>> sc.population.graph_sir(sc.population.lattice_graph((4,)), p=1, infected=[0]).generation
    array([0, 1, 2, 3])
    """
    graph = as_graph("graph", graph)
    p = _checks.real("p", p, _checks.PROBABILITY)
    runs = run_count(runs, 48)
    seeds, random_seeds = _named_or_counted("infected", infected, graph)
    shielded, random_immune = _named_or_counted("immune", immune, graph)
    if both := np.intersect1d(seeds, shielded).tolist():
        node = graph.labels[both[0]] if graph.labels else both[0]
        raise ValueError(f"infected and immune must not overlap, but both name the node {node!r}")
    all_immune = shielded.size + random_immune
    if (placed := seeds.size + random_seeds + all_immune) > graph.nodes:
        raise ValueError(f"infected and immune must fit in {graph.nodes} nodes, got {placed}")
    stream = fork(rng)
    cases, duration, hits, generation = _loops.spread(
        graph,
        p,
        seeds.astype(np.int32),
        shielded.astype(np.int32),
        random_seeds,
        random_immune,
        runs,
        stream.child("placement"),
        stream.child("contacts"),
    )
    return GraphOutbreaks(
        final_size=_totals(cases, duration),
        duration=duration,
        risk=(hits / runs).reshape(graph.shape),
        generation=generation.reshape(graph.shape),
        _cases=cases,
        _at_risk=graph.nodes - all_immune,
        _immune=all_immune,
    )


def _totals(cases: IntArray, duration: IntArray) -> IntArray:
    """Every run has a first generation, or none has."""
    if not cases.size:
        return np.zeros_like(duration)
    return np.add.reduceat(cases, np.cumsum(duration) - duration)


def _named_or_counted(name: str, value: Any, graph: Graph) -> tuple[IntArray, int]:
    if not np.iterable(value) or isinstance(value, str):
        return np.empty(0, np.int64), _checks.integer(name, value)
    if graph.labels is not None:
        return np.unique(graph._numbers(name, value, graph.nodes)), 0
    axes = len(graph.shape)
    nodes = indices(name, value if isinstance(value, np.ndarray) else list(value), graph.nodes)
    if isinstance(value, tuple) and nodes.shape == (axes,) and axes > 1:
        raise ValueError(f"{name} must be a list, such as [{value}] for one site; got {value}")
    if nodes.ndim == 1:
        return np.unique(nodes), 0
    if nodes.shape[1:] != (axes,) or np.any(nodes >= graph.shape):
        raise ValueError(
            f"{name} must list node numbers, or coordinates within the shape {graph.shape}; "
            f"got {reprlib.repr(value)}"
        )
    return np.unique(np.ravel_multi_index(tuple(nodes.T), graph.shape)), 0


def _chain_binomials(
    susceptible: int, infected: int, force: float, duration: IntArray, stream: Stream
) -> IntArray:
    """Advance the runs side by side, fill in `duration`, and return their cases end to end."""
    going = np.arange(duration.size if infected else 0)
    left, cases = np.full(going.size, susceptible), np.full(going.size, infected)
    generations = []
    while going.size:
        generations.append((going, cases))
        duration[going] += 1
        cases = stream.binomial(left, _infection_chance(cases * force))
        alive = np.flatnonzero(cases)
        going, left, cases = going[alive], (left - cases)[alive], cases[alive]
    flat, starts = np.empty(duration.sum(), np.int64), np.cumsum(duration) - duration
    for generation, (going, cases) in enumerate(generations):
        flat[starts[going] + generation] = cases
    return flat


def _infection_chance(exposure: FloatArray) -> FloatArray:
    """1 - exp(-exposure), by its series where the subtraction would cancel."""
    x = np.minimum(exposure, _SURE)
    return np.where(x < 1e-4, x * (1 - x / 2 * (1 - x / 3)), 1 - _simd.exp(-x))
