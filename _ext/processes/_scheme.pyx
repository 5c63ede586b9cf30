"""One step of a user's stochastic differential equation, for a block of paths."""

cimport numpy as cnp
from libc.math cimport sqrt

import numpy as np

cnp.import_array()

cdef enum:
    TILE = 4  # a loop of fixed length over a local array is vectorised


cdef class Scheme:
    """Euler's scheme, or Milstein's. `slope` is the derivative of `diffusion`, or None."""

    cdef object drift, diffusion, slope
    cdef bint milstein

    def __init__(self, drift, diffusion, slope, *, bint milstein):
        self.drift, self.diffusion, self.slope, self.milstein = drift, diffusion, slope, milstein

    def advance(
        self, cnp.ndarray x, cnp.ndarray normals, cnp.ndarray out, double time, double step
    ):
        """The arrays are contiguous float64 of one shape. `out` may be `x`."""
        drift = evaluate("drift", self.drift, time, x)
        diffusion = evaluate("diffusion", self.diffusion, time, x)
        cdef Py_ssize_t i, n = cnp.PyArray_SIZE(x)
        cdef const double* z = values_of(normals)
        cdef const double* start = values_of(x)
        cdef double* terms
        if self.milstein:
            corrected = self.curvature(x, time, step, diffusion)
            terms = values_of(corrected)
            for i in range(n):
                terms[i] = start[i] + terms[i] * (step / 2 * (z[i] * z[i] - 1))
            start = terms
        if not euler(start, values_of(drift), values_of(diffusion), z, values_of(out), n, step):
            raise ValueError(
                f"a path is no longer finite after time {time:g}: drift or diffusion gave NaN, "
                "the solution explodes, or it needs more substeps"
            )

    cdef curvature(self, x, double time, double step, diffusion):
        """A new array of b db/dx."""
        with np.errstate(over="ignore", invalid="ignore"):  # a broken path is refused afterwards
            if self.slope is not None:
                return diffusion * evaluate("diffusion_slope", self.slope, time, x)
            # Platen's difference, over one standard step, keeps the order of the method.
            ahead = evaluate("diffusion", self.diffusion, time, x + diffusion * sqrt(step))
            return (ahead - diffusion) / sqrt(step)


cdef inline double* values_of(array) noexcept:
    return <double*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef evaluate(name, function, double time, cnp.ndarray x):
    """What the user's function gives, as contiguous float64 in the shape of `x`."""
    cdef cnp.ndarray seen = x.view()
    cnp.PyArray_CLEARFLAGS(seen, cnp.NPY_ARRAY_WRITEABLE)
    values = function(time, seen)
    if (
        cnp.PyArray_CheckExact(values)
        and cnp.PyArray_TYPE(values) == cnp.NPY_DOUBLE
        and cnp.PyArray_ISCARRAY_RO(values)
        and cnp.PyArray_SAMESHAPE(values, x)
    ):
        return values
    if x.ndim == 2 and isinstance(values, (list, tuple)):
        values = np.broadcast_arrays(*values, x[0])[:len(values)]
    values, shape = np.asarray(values), np.shape(x)
    if values.dtype.kind not in "biuf" or values.shape not in [(), shape]:
        raise ValueError(
            f"{name} must return a number or numbers of shape {shape}, "
            f"got {values.dtype} of shape {values.shape}"
        )
    return np.full(shape, values, np.float64)


cdef bint euler(
    const double* x, const double* a, const double* b, const double* z, double* out, Py_ssize_t n,
    double step,
) noexcept nogil:
    """x + a step + b sqrt(step) z. Returns whether all stayed finite, when x - x is 0."""
    cdef double root = sqrt(step)
    cdef double[TILE] moved
    cdef double[TILE] doubts = [0, 0, 0, 0]
    cdef Py_ssize_t tile, i, k
    for tile in range(n // TILE):
        i = tile * TILE
        for k in range(TILE):
            moved[k] = x[i + k] + (a[i + k] * step + b[i + k] * (root * z[i + k]))
        for k in range(TILE):
            out[i + k] = moved[k]
            doubts[k] += moved[k] - moved[k]
    for i in range(n - n % TILE, n):
        out[i] = x[i] + (a[i] * step + b[i] * (root * z[i]))
        doubts[0] += out[i] - out[i]
    return doubts[0] + doubts[1] + doubts[2] + doubts[3] == 0
