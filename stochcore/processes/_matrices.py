"""The matrices of Markov chains: their checks, their graphs and their powers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stochcore import _checks
from stochcore._checks import BOUNDED, FloatArray

Sparse = Any  # a scipy.sparse.csr_array
Mask = NDArray[np.bool_]


def checked(name: str, given: Any, *, of_rates: bool) -> Sparse:
    """A copy of a stochastic matrix, or of a generator without its diagonal."""
    from scipy import sparse

    dtypes = np.ravel(getattr(given, "dtype", getattr(given, "dtypes", [])))  # pandas has several
    tolerance = 1e-4 if np.dtype(np.float32) in dtypes.tolist() else 1e-8
    if not sparse.issparse(given):
        given = _checks.array(name, given)
    if given.ndim != 2 or not 0 < given.shape[0] == given.shape[1]:
        raise ValueError(f"{name} must be a square matrix, got shape {given.shape}")
    matrix = sparse.csr_array(given, copy=True)
    matrix.data = _checks.array(f"the entries of {name}", matrix.data, BOUNDED)
    matrix.sum_duplicates()
    sums, diagonal = matrix.sum(axis=1), matrix.diagonal()
    if of_rates:
        matrix = matrix - diagonal_matrix(diagonal)
    matrix.eliminate_zeros()
    kind = "a generator" if of_rates else "a stochastic matrix"
    if matrix.nnz and matrix.data.min() < 0:
        entries, at = matrix.tocoo(), matrix.data.argmin()
        raise ValueError(
            f"{name} must be {kind}, but it has {entries.data[at]} in row {entries.row[at]}, "
            f"column {entries.col[at]}"
        )
    wanted, size = (0, np.abs(diagonal)) if of_rates else (1, 1)
    if (strays := np.flatnonzero(np.abs(sums - wanted) > tolerance * size)).size:
        row = strays[0]
        raise ValueError(
            f"{name} must be {kind}, but row {row} sums to {sums[row]:.10g}, not {wanted}"
        )
    return matrix


def diagonal_matrix(values: FloatArray) -> Sparse:
    from scipy import sparse

    return sparse.diags_array(values, format="csr")


def jump_chain(matrix: Sparse) -> tuple[Sparse, FloatArray]:
    """Where each state leads once it is left, and the rate or the chance of leaving it.

    That is summed from the moves to other states, which keeps a small one exact.
    """
    jumps = matrix - diagonal_matrix(matrix.diagonal())
    jumps.eliminate_zeros()
    leaving = jumps.sum(axis=1)
    jumps.data /= np.repeat(leaving, np.diff(jumps.indptr))
    return jumps, leaving


def closed_classes(matrix: Sparse) -> tuple[NDArray[Any], Mask]:
    """Each state's communicating class, and whether the chain can never leave that class."""
    from scipy.sparse import csgraph

    _, label = csgraph.connected_components(matrix, connection="strong")
    entries = matrix.tocoo()
    leaking = label[entries.row][label[entries.row] != label[entries.col]]
    return label, ~np.isin(label, leaking)


def reaching(matrix: Sparse, goals: Mask) -> Mask:
    """The states from which one of `goals` can be reached."""
    from scipy.sparse import csgraph

    if not goals.any():
        return goals
    steps = csgraph.dijkstra(
        matrix.T, indices=np.flatnonzero(goals), unweighted=True, min_only=True
    )
    return np.isfinite(steps)


def after_steps(law: FloatArray, power: FloatArray, steps: int) -> FloatArray:
    """`law` times a power of a dense stochastic matrix, which is overwritten."""
    for bit in reversed(f"{steps:b}"):
        power /= power.sum(axis=1, keepdims=True)  # squaring doubles any error in the sums
        law, power = law @ power if bit == "1" else law, power @ power
    return law
