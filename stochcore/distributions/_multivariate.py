"""The multivariate normal law."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore._checks import FloatArray
from stochcore._cholesky import cholesky
from stochcore._pickling import ByPublicName
from stochcore.distributions._combined import VectorRecipe
from stochcore.distributions._continuous import Normal
from stochcore.distributions._keywords import ByKeyword
from stochcore.streams._recipe import result_shape
from stochcore.streams._rng import RngLike, as_stream


class MultivariateNormal(ByKeyword, ByPublicName):
    """The normal law of a vector with this `mean` and covariance matrix `cov`.

    `cov` may be singular. It is not a `Law`, since those give single numbers.

    Parameters
    ----------
    mean : array_like, optional
        The expected value of each entry; by default 0.
    cov : array_like
        A symmetric, positive semidefinite matrix.

    Examples
    --------
    >>> MultivariateNormal(mean=[0, 5], cov=[[1, 0.5], [0.5, 2]]).sample(10, rng=1).shape
    (10, 2)
    """

    def __init__(self, *, mean: ArrayLike | None = None, cov: ArrayLike) -> None:
        self._factor = cholesky("cov", cov)
        self._cov, size = _checks.array("cov", cov).copy(), len(self._factor)
        self._mean = np.zeros(size) if mean is None else _checks.vector("mean", mean).copy()
        if self._mean.size != size:
            raise ValueError(
                f"mean must match the {size} rows of cov, got {self._mean.size} numbers"
            )

    def sample(
        self,
        size: int | tuple[int, ...] | None = None,
        *,
        rng: RngLike = None,
        method: str | None = None,
        out: FloatArray | None = None,
    ) -> FloatArray:
        """Draw vectors along the last axis of an array of shape (*`size`, len(mean)), or of `out`.

        `method` is that of the normals, of which each vector takes len(mean).
        """
        leading = (
            result_shape(None, out, None)[:-1] if size is None else _checks.shape("size", size)
        )
        stream = as_stream(rng)
        normals = Normal()._recipe(stream, method)
        recipe = VectorRecipe(normals, self._mean, self._factor, math.prod(leading))
        vectors: FloatArray = recipe.sample(stream, (*leading, self._mean.size), out, False)
        return vectors

    def mean(self) -> FloatArray:
        """The vector of expected values."""
        return self._mean.copy()

    def cov(self) -> FloatArray:
        """The covariance matrix."""
        return self._cov.copy()

    def __getstate__(self) -> dict[str, FloatArray]:
        return {"mean": self._mean, "cov": self._cov}

    def __setstate__(self, given: dict[str, FloatArray]) -> None:
        MultivariateNormal.__init__(self, **given)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MultivariateNormal):
            return NotImplemented
        return np.array_equal(self._mean, other._mean) and np.array_equal(self._cov, other._cov)

    def __hash__(self) -> int:
        return hash(tuple(self._mean))

    def __repr__(self) -> str:
        if self._mean.size > 5:
            return f"MultivariateNormal(<{self._mean.size} dimensions>)"
        return f"MultivariateNormal(mean={self._mean.tolist()}, cov={self._cov.tolist()})"
