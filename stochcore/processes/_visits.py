"""The linear systems of Markov chains, as mean numbers of visits before a set of states is left.

Gaussian elimination finds the chance of leaving as 1 less that of staying, which is all rounding if
leaving is rare. Here it is carried along as a sum (Grassmann, Taksar and Heyman, 1985).
"""

import functools
from typing import Any

import numpy as np

from stochcore._background import interruptibly
from stochcore._checks import FloatArray
from stochcore.processes._matrices import Mask, Sparse

_FEW_STATES, _MOST_DENSE = 500, 4000
_STOPPING = 1e-6  # the chance at each jump, in the search for a likely state


def total_until_exit(jumps: Sparse, inner: Mask, rewards: FloatArray) -> FloatArray:
    """From each `inner` state, the mean sum of the `rewards` of those visited before any other."""
    return _solve(*_restricted(jumps, inner), rewards[inner], from_left=False)


def stationary_visits(jumps: Sparse) -> FloatArray:
    """How often an irreducible chain visits each state between two visits to a likely one.

    Between those to an unlikely one, the numbers could overflow.
    """
    size = jumps.shape[0]
    visits = np.ones(size)
    early = _solve((1 - _STOPPING) * jumps, _STOPPING * visits, visits, from_left=True)
    others = np.arange(size) != early.argmax()
    entry = jumps[~others].toarray()[0, others]
    visits[others] = _solve(*_restricted(jumps, others), entry, from_left=True)
    return visits


def _restricted(jumps: Sparse, inner: Mask) -> tuple[Sparse, FloatArray]:
    """The moves among the `inner` states, and each one's chance of a move to any other."""
    rows = jumps[inner]
    return rows[:, inner], rows @ np.where(inner, 0.0, 1.0)


def _solve(moves: Sparse, exits: FloatArray, given: FloatArray, *, from_left: bool) -> FloatArray:
    """The matrix of visits, (I - `moves`)^-1, times `given`; or `given` times that matrix."""
    size = len(given)
    if not size:
        return given

    @np.errstate(all="ignore")
    def solution() -> Any:
        if size > _FEW_STATES:
            found, error = _by_elimination(moves.T if from_left else moves, given)
            if error <= (1e-7 if size <= _MOST_DENSE else 1e-3):
                return found
        if size > _MOST_DENSE:
            return np.nan
        visits = _visits(moves.toarray(), exits)
        return given @ visits if from_left else visits @ given

    found: FloatArray = interruptibly(solution, is_long=size > 1000)
    if not np.isfinite(found).all():
        raise ValueError(
            "the chain cannot be solved in floats: its transitions or generator make it leave some "
            "states too rarely"
        )
    return found


def _visits(moves: FloatArray, exits: FloatArray) -> FloatArray:
    """The matrix of visits, by halves and with no subtraction. It ignores the diagonal."""
    if len(exits) == 1:
        return 1 / exits[:, None]
    a, b = slice(len(exits) // 2), slice(len(exits) // 2, None)
    in_a = _visits(moves[a, a], exits[a] + moves[a, b].sum(axis=1))
    detours = moves[b, a] @ in_a  # the visits to the first half on one move from the second
    b_to_b = _visits(moves[b, b] + detours @ moves[a, b], exits[b] + detours @ exits[a])
    a_to_b = in_a @ moves[a, b] @ b_to_b
    return np.block([[in_a + a_to_b @ detours, a_to_b], [b_to_b @ detours, b_to_b]])


def _by_elimination(moves: Sparse, given: FloatArray) -> tuple[FloatArray, float]:
    """The x with x = `given` + `moves` x, which is quicker, and a bound on its relative error."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    system = sparse.eye_array(len(given)) - moves
    solve: Any
    try:
        if moves.nnz > len(given) ** 2 / 20:
            solve = functools.partial(np.linalg.solve, system.toarray())
        else:  # pivots on the diagonal keep small values apart from large ones
            solve = splu(system.tocsc(), diag_pivot_thresh=0).solve
        found = solve(given)
    except (np.linalg.LinAlgError, RuntimeError):  # the second is SuperLU's word for singular
        return given, np.inf
    # Rounding adds or takes away a share of x at each visit, and those shares add up.
    errors = np.abs(solve(found)) * 2.0**-52 / np.maximum(found, 1e-290)
    return found.clip(0), float(errors.max())
