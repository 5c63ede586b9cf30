"""Markov chains on the states 0, 1, 2, ..., in discrete and in continuous time."""

import functools
import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore._checks import SCALE, SIZE, UP_TO_INFINITY, FloatArray
from stochcore._pickling import ByPublicName
from stochcore.distributions._sampler import Sampler
from stochcore.processes import _matrices
from stochcore.processes._arguments import (
    EXPONENTIAL,
    UNIFORM,
    IntArray,
    grid,
    path_count,
    source,
    step_count,
)
from stochcore.processes._jumps import Moves
from stochcore.processes._matrices import Mask, Sparse
from stochcore.processes._renewal import MAX_EVENTS, too_many
from stochcore.processes._visits import stationary_visits, total_until_exit
from stochcore.processes._walks import Hits
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike, fork

_LONGEST_SEGMENT = 1 << 16
_DENSE_POWERS = 500  # states up to which a matrix is squared, rather than applied step by step


class _Chain(ByPublicName):
    """What does not depend on whether time is discrete."""

    _continuous: bool

    def __init__(self, matrix: Sparse) -> None:
        self._matrix = matrix

    @property
    def states(self) -> int:
        """The number of states."""
        return int(self._matrix.shape[0])

    def stationary(self) -> FloatArray:
        """Solve for the stationary law, which is the long-run share of time in each state."""
        label, closed = _matrices.closed_classes(self._matrix)
        if len(classes := np.unique(label[closed])) > 1:
            first, second = (np.argmax(label == which) for which in classes[:2])
            raise ValueError(
                f"the stationary law is not unique: states {first} and {second} are in different "
                f"closed classes of the {'generator' if self._continuous else 'transitions'}"
            )
        law, (jumps, leaving) = np.zeros(self.states), self._jump_chain
        rates = np.maximum(leaving[closed], math.ulp(0))
        law[closed] = stationary_visits(jumps[closed][:, closed]) * (rates.min() / rates)
        return law / float(law.sum())

    def hitting_probabilities(self, targets: ArrayLike) -> FloatArray:
        """Solve for the chance of ever reaching one of the states `targets`, from each state.

        Parameters
        ----------
        targets : int or array_like
            The states to reach.
        """
        goals = self._goals(targets)
        between = _matrices.reaching(self._matrix, goals) & ~goals
        (jumps, _), chances = self._jump_chain, goals.astype(np.float64)
        chances[between] = np.minimum(total_until_exit(jumps, between, jumps @ chances), 1)
        return chances

    def mean_hitting_times(self, targets: ArrayLike | None = None) -> FloatArray:
        """Solve for the mean time to reach one of the states `targets`, from each state.

        The mean is infinite from a state that may never reach a target.

        Parameters
        ----------
        targets : int or array_like, optional
            The states to reach. By default, those of the classes that are never left.
        """
        goals = self._goals(targets)
        stopped = _matrices.diagonal_matrix(np.where(goals, 0.0, 1.0)) @ self._matrix
        stopped.eliminate_zeros()
        at_risk = _matrices.reaching(stopped, ~_matrices.reaching(stopped, goals))
        between, times = ~at_risk & ~goals, np.where(at_risk, math.inf, 0.0)
        jumps, leaving = self._jump_chain
        with np.errstate(divide="ignore", over="ignore"):
            times[between] = total_until_exit(jumps, between, 1 / leaving)
        return times

    def hitting_times(
        self,
        targets: ArrayLike | None = None,
        *,
        start: ArrayLike,
        until: float = math.inf,
        paths: int = 1,
        rng: RngLike = None,
    ) -> Hits:
        """Simulate paths until they reach one of the states `targets`, or else are absorbed.

        The time is infinite for a path that has not hit by `until`, or no longer can.

        Parameters
        ----------
        targets : int or array_like, optional
            The states to reach. By default, those of the classes that are never left.
        start : int or array_like
            A state, or a probability for each state.
        until : float
            When to give up on a path.
        paths : int
            The number of independent paths.
        rng : int, Stream or None
            The source of randomness.

        Returns
        -------
        Hits
            The time and the last state of each path.
        """
        goals, until = self._goals(targets), _checks.real("until", until, UP_TO_INFINITY)
        stops = goals | ~_matrices.reaching(self._matrix, goals)
        states, run = self._starts(start, paths, rng)
        time = self._moves.stop(*self._inputs(run), states, stops.view(np.uint8), until)
        time[~goals[states]] = math.inf
        return Hits(time, states)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {self.states} states>"

    def __getstate__(self) -> dict[str, Any]:
        matrix = self._matrix
        return {"weights": matrix.data, "targets": matrix.indices, "rows": matrix.indptr}

    def __setstate__(self, state: dict[str, Any]) -> None:
        from scipy import sparse

        shape = (len(state["rows"]) - 1,) * 2
        self._matrix = sparse.csr_array((state["weights"], state["targets"], state["rows"]), shape)

    @functools.cached_property
    def _jump_chain(self) -> tuple[Sparse, FloatArray]:
        return _matrices.jump_chain(self._matrix)

    @functools.cached_property
    def _moves(self) -> Moves:
        # A state that is never left is given a move to itself, so that no row is empty.
        is_empty = np.diff(self._matrix.indptr) == 0
        matrix = self._matrix + _matrices.diagonal_matrix(1.0 * is_empty)
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return Moves(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)

    @functools.cached_property
    def _mean_hold(self) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(1 / self._matrix.sum(axis=1))

    def _inputs(self, run: Stream) -> tuple[Sampler, Sampler | None, FloatArray]:
        holds = source(EXPONENTIAL, run, "holds") if self._continuous else None
        return source(UNIFORM, run, "moves"), holds, self._mean_hold

    def _observe(self, times: FloatArray, start: object, paths: int, rng: RngLike) -> IntArray:
        states, run = self._starts(start, path_count(paths, len(times)), rng)
        out = np.empty((len(states), len(times)), np.int64)
        self._moves.observe(*self._inputs(run), states, times, out)
        return out

    def _initial_law(self, start: object) -> FloatArray:
        if isinstance(start, numbers.Number):
            return np.eye(1, self.states, self._state("start", start)).ravel()
        law = _checks.probabilities("start", start)
        if len(law) != self.states:
            raise ValueError(
                f"start must be a state, or a probability for each of the {self.states}; "
                f"got {len(law)} values"
            )
        return law.copy()

    def _starts(self, start: object, paths: int, rng: RngLike) -> tuple[IntArray, Stream]:
        paths = path_count(paths)
        if isinstance(start, numbers.Number):
            return np.full(paths, self._state("start", start), np.int64), fork(rng)
        law, run = self._initial_law(start), fork(rng)
        return run.child("start").choice(self.states, paths, p=law), run

    def _state(self, name: str, state: object) -> int:
        return _checks.integer(name, state, high=self.states - 1)

    def _goals(self, targets: ArrayLike | None) -> Mask:
        if targets is None:
            return _matrices.closed_classes(self._matrix)[1]
        goals = np.zeros(self.states, bool)
        listed = list(targets) if isinstance(targets, set) else np.array(targets, object).flat
        goals[[self._state("targets", state) for state in listed]] = True
        return goals


class MarkovChain(_Chain):
    """A Markov chain in discrete time, on the states 0, 1, 2, ...

    Parameters
    ----------
    transitions : array_like or sparse matrix
        Row i holds the probabilities of each next state from state i.

    Examples
    --------
    >>> sc.processes.MarkovChain([[0.9, 0.1], [0.4, 0.6]]).stationary()
    array([0.8, 0.2])
    """

    _continuous = False

    def __init__(self, transitions: Any) -> None:
        super().__init__(_matrices.checked("transitions", transitions, of_rates=False))

    def sample(
        self, steps: int | ArrayLike, *, start: ArrayLike, paths: int = 1, rng: RngLike = None
    ) -> IntArray:
        """Simulate the states after 0, 1, ..., `steps` steps, or after each of a list of steps.

        Parameters
        ----------
        steps : int or array_like
            The last step, or the sorted steps at which to look.
        start : int or array_like
            A state, or a probability for each state.
        paths : int
            The number of independent paths.
        rng : int, Stream or None
            The source of randomness.

        Returns
        -------
        ndarray of int, shape (paths, steps + 1) or (paths, len(steps))
        """
        if isinstance(steps, numbers.Number):
            columns = step_count(steps) + 1
            states, run = self._starts(start, path_count(paths, columns), rng)
            out = np.empty((len(states), columns), np.int64)
            self._moves.walk(source(UNIFORM, run, "moves"), states, out)
            return out
        times = grid(steps, "steps")
        if (strays := times[times % 1 != 0]).size:
            raise ValueError(f"steps must be whole numbers, got {strays[0]}")
        return self._observe(times, start, paths, rng)

    def distribution(self, steps: int, *, start: ArrayLike) -> FloatArray:
        """Compute the probability of each state after `steps` steps.

        Parameters
        ----------
        steps : int
            The number of steps.
        start : int or array_like
            A state, or a probability for each state.
        """
        steps, law = _checks.integer("steps", steps), self._initial_law(start)
        if self.states > _DENSE_POWERS:
            sums = self._matrix.sum(axis=1)  # their small errors would grow with every step
            for _ in range(steps):
                law = (law / sums) @ self._matrix
            return law
        return _matrices.after_steps(law, self._matrix.toarray(), steps)


class ContinuousMarkovChain(_Chain):
    """A Markov chain in continuous time, on the states 0, 1, 2, ...

    Parameters
    ----------
    generator : array_like or sparse matrix
        Row i holds the rates of moving from state i to each other state, and sums to 0.

    Examples
    --------
    >>> sc.processes.ContinuousMarkovChain([[-0.1, 0.1], [2, -2]]).mean_hitting_times(1)
    array([10.,  0.])
    """

    _continuous = True

    def __init__(self, generator: Any) -> None:
        super().__init__(_matrices.checked("generator", generator, of_rates=True))

    def sample(
        self, times: ArrayLike, *, start: ArrayLike, paths: int = 1, rng: RngLike = None
    ) -> IntArray:
        """Simulate the states at `times`.

        Parameters
        ----------
        times : array_like
            Sorted times, from 0 on.
        start : int or array_like
            A state, or a probability for each state.
        paths : int
            The number of independent paths.
        rng : int, Stream or None
            The source of randomness.

        Returns
        -------
        ndarray of int, shape (paths, len(times))
        """
        return self._observe(grid(times), start, paths, rng)

    def distribution(self, time: float, *, start: ArrayLike) -> FloatArray:
        """Compute the probability of each state at `time`.

        Parameters
        ----------
        time : float
            The time since the start.
        start : int or array_like
            A state, or a probability for each state.
        """
        from scipy import linalg
        from scipy.sparse.linalg import expm_multiply

        generator = self._matrix - _matrices.diagonal_matrix(self._matrix.sum(axis=1))
        exponent = generator.T * _checks.real("time", time, SIZE)
        law = self._initial_law(start)
        if self.states > _DENSE_POWERS:
            return np.asarray(expm_multiply(exponent, law)).clip(0)
        # SciPy squares too, but lets the sums drift, which ruins a long time.
        halvings = max(math.frexp(-exponent.diagonal().min())[1], 0)
        step = linalg.expm(np.ldexp(exponent.toarray().T, -halvings)).clip(0)
        return _matrices.after_steps(law, step, 1 << halvings)

    def trajectory(
        self, *, until: float, start: ArrayLike, max_events: int = MAX_EVENTS, rng: RngLike = None
    ) -> tuple[FloatArray, IntArray]:
        """Simulate every jump of one path: the times, from 0 on, and the states entered.

        Parameters
        ----------
        until : float
            When the path ends.
        start : int or array_like
            A state, or a probability for each state.
        max_events : int
            More jumps than this are an error.
        rng : int, Stream or None
            The source of randomness.
        """
        limit = _checks.integer("max_events", max_events, low=1)
        times, states, jumps = [], [], -1
        for entered, visited, _ in self._segments(until, start, rng):
            times.append(entered)
            states.append(visited)
            if (jumps := jumps + len(visited)) > limit:
                raise too_many(limit)
        return np.concatenate(times), np.concatenate(states)

    def time_fractions(self, *, until: float, start: ArrayLike, rng: RngLike = None) -> FloatArray:
        """Simulate the share of its time that one path spends in each state.

        Parameters
        ----------
        until : float
            When the path ends.
        start : int or array_like
            A state, or a probability for each state.
        rng : int, Stream or None
            The source of randomness.
        """
        spent = np.zeros(self.states)
        for entered, visited, left in self._segments(until, start, rng):
            np.add.at(spent, visited, left - entered)
        return spent / float(spent.sum())

    def _segments(
        self, until: float, start: object, rng: RngLike
    ) -> Iterator[tuple[FloatArray, IntArray, FloatArray]]:
        """One path in growing pieces: when each state was entered, which, and when it was left."""
        until = _checks.real("until", until, SCALE)
        state, run = self._starts(start, 1, rng)
        moves, now, size = source(UNIFORM, run, "moves"), 0.0, 64
        while now < until:
            visited = np.empty((1, size + 1), np.int64)
            self._moves.walk(moves, state, visited)
            holds = run.child("holds").exponential(size=size) * self._mean_hold[visited[0, :-1]]
            edges = np.append(now, holds).cumsum()
            count = min(size, int(np.count_nonzero(edges < until)))
            yield edges[:count], visited[0, :count], np.minimum(edges[1 : count + 1], until)
            state, now, size = visited[:, -1], edges[-1], min(2 * size, _LONGEST_SEGMENT)
