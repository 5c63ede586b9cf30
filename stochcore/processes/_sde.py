"""A user's stochastic differential equation, in small steps."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore._checks import FloatArray, each, function
from stochcore._cholesky import correlation_factor
from stochcore.processes import _paths
from stochcore.processes._arguments import grid, path_count, starts
from stochcore.processes._scheme import Scheme
from stochcore.streams._rng import RngLike, fork

Coefficient = Callable[[float, FloatArray], ArrayLike]

_BLOCK = 8192  # paths that move together: enough to hide a call, few enough for the cache


def sde(
    times: ArrayLike,
    *,
    start: ArrayLike,
    drift: Coefficient,
    diffusion: Coefficient,
    method: Literal["euler", "milstein"] = "euler",
    diffusion_slope: Coefficient | None = None,
    substeps: int = 1,
    correlation: ArrayLike | None = None,
    paths: int = 1,
    rng: RngLike = None,
) -> FloatArray:
    """Approximate dX = drift(t, X) dt + diffusion(t, X) dB.

    Parameters
    ----------
    times : array_like
        Sorted times, from 0 on.
    start : float or array_like
        The value at time 0, or one for each path.
    drift, diffusion : callable
        Functions of the time and an array of values, one for each path in a block of them.
    method : {"euler", "milstein"}
        With steps h, a path's error is of the order of sqrt(h) for Euler's and h for Milstein's.
    diffusion_slope : callable, optional
        The derivative of `diffusion` in X, for Milstein's. Without it a difference is taken.
    substeps : int
        The number of equal steps from each time to the next.
    correlation : array_like, optional
        Makes X a system, with one Brownian motion for each component; Euler's method only.
        `start` then holds a value for each component, and the functions a row for each.
    paths : int
        The number of independent paths.
    rng : int, Stream or None
        The source of randomness.

    Returns
    -------
    ndarray, shape (paths, len(times))
        For a system, (components, paths, len(times)).

    Examples
    --------
    >>> model = {"drift": lambda t, x: -x, "diffusion": lambda t, x: 0.1}
    >>> x = sc.processes.sde([1], start=1, **model, substeps=100, paths=1000, rng=1)
    >>> round(float(x.mean()), 1)
    0.4
    """
    times = grid(times)
    substeps = _checks.integer("substeps", substeps, low=1)
    factor = None if correlation is None else correlation_factor(correlation)
    paths = path_count(paths, len(times) * (1 if factor is None else len(factor)))
    _checks.option("method", method, ["euler", "milstein"] if factor is None else ["euler"])
    if diffusion_slope is not None and method == "euler":
        raise TypeError("diffusion_slope is for method='milstein', got method='euler'")
    scheme = Scheme(
        function("drift", drift),
        function("diffusion", diffusion),
        None if diffusion_slope is None else function("diffusion_slope", diffusion_slope),
        milstein=method == "milstein",
    )
    if factor is None:
        first = starts(start, paths, 1)
    else:
        first = np.repeat(each("start", start, len(factor), "component")[:, None], paths, axis=1)

    out, noise = np.empty((len(times), *first.shape)), fork(rng).child("noise")
    for low in range(0, paths, _BLOCK):
        x = first[..., low : low + _BLOCK].copy()
        normals, now = np.empty_like(x), 0.0
        for row, time in zip(out[..., low : low + _BLOCK], times.tolist(), strict=True):
            step = (time - now) / substeps
            moved = row if row.flags.c_contiguous else x  # where it can, a step lands in place
            for k in range(substeps if step else 0):
                noise.normal(out=normals)
                if factor is not None:
                    _paths.mix(factor, normals)
                scheme.advance(x, normals, moved, now + k * step, step)
                x = moved
            if x is not row:
                row[...] = x
            now = time
    return np.moveaxis(out, 0, -1)  # a view: transposing would cost as much as the steps did
