"""Arithmetic on blocks of paths, with a row for each time and a column for each path.

The callers check shapes. Columns are taken a few at a time into local arrays, over which the
compiler vectorises a loop of fixed length.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from stochcore._cache cimport on_cache_line
from stochcore._signals cimport poll
from stochcore._simd cimport SC_BLOCK, kernels
from stochcore.distributions._sampler cimport Sampler

import numpy as np

cdef enum:
    WIDE = 128


def accumulate(
    double[:, ::1] rows not None,
    double start,
    const double[::1] slope,
    const double[::1] shift,
    const double[::1] scale,
):
    """Turn noise into x[j] = slope[j] x[j - 1] + shift[j] + scale[j] noise[j], in place."""
    cdef Py_ssize_t j, k, n = rows.shape[1]
    cdef double a, b, c
    cdef double* row
    with nogil:
        for j in range(rows.shape[0]):
            a, b, c, row = slope[j], shift[j], scale[j], &rows[j, 0]
            if j == 0:
                for k in range(n):
                    row[k] = a * start + (b + c * row[k])
            else:
                step_row(row, row - n, n, a, b, c)


cdef inline void step_row(
    double* row, const double* before, Py_ssize_t n, double a, double b, double c
) noexcept nogil:
    cdef double x0, x1, x2, x3
    while n >= 4:  # all loads before any store, so that overlap cannot stop the vectoriser
        x0 = a * before[0] + (b + c * row[0])
        x1 = a * before[1] + (b + c * row[1])
        x2 = a * before[2] + (b + c * row[2])
        x3 = a * before[3] + (b + c * row[3])
        row[0], row[1], row[2], row[3] = x0, x1, x2, x3
        row, before, n = row + 4, before + 4, n - 4
    while n:
        row[0] = a * before[0] + (b + c * row[0])
        row, before, n = row + 1, before + 1, n - 1


def exp_sum(const double[:, ::1] logs not None, const double[::1] weights not None):
    """The sum over j of weights[j] exp(logs[j])."""
    result = np.empty(logs.shape[1])
    cdef double[::1] sums = result
    cdef double[WIDE] total, term
    cdef double weight
    cdef Py_ssize_t first = 0, n, j, k
    with nogil:
        while first < logs.shape[1]:
            n = min(logs.shape[1] - first, <Py_ssize_t>WIDE)
            for k in range(WIDE):
                total[k] = term[k] = 0
            for j in range(logs.shape[0]):
                kernels.exp(&logs[j, first], term, n)
                weight = weights[j]
                for k in range(WIDE):
                    total[k] += weight * term[k]
            memcpy(&sums[first], total, n * sizeof(double))
            first += n
    return result


def mean_growth(
    Sampler normals not None,
    const double[::1] shift,
    const double[::1] scale,
    Py_ssize_t paths,
    Py_ssize_t tile,
    double start,
):
    """Each path's mean price, as `accumulate` and `exp_sum` give it for each `tile` of paths.

    It holds no path, and takes the exponential of each step, which is cheaper since it is small.
    """
    result = np.empty(paths)
    cdef double[::1] means = result, room = np.zeros(SC_BLOCK + 2 * (tile + SC_BLOCK) + 8)
    cdef double* noise = on_cache_line(&room[0])
    cdef double* levels = noise + SC_BLOCK
    cdef double* sums = levels + tile + SC_BLOCK
    cdef double unit = start / shift.shape[0]
    cdef Py_ssize_t first = 0, width, n, j, k
    cdef int64_t unchecked = 0
    with nogil:
        while first < paths:
            width = min(paths - first, tile)
            for k in range(width):
                levels[k], sums[k] = unit, 0
            for j in range(shift.shape[0]):
                k = 0
                while k < width:
                    n = min(width - k, <Py_ssize_t>SC_BLOCK)
                    normals.recipe.fill(normals.stream, noise, n)
                    kernels.grow(noise, shift[j], scale[j], levels + k, sums + k, n)
                    k += n
                poll(&unchecked, width)
            memcpy(&means[first], sums, width * sizeof(double))
            first += width
    return result


def reflect(double[:, ::1] rows not None, const double[:, ::1] mirrors not None):
    """Multiply by I - v v' for each row v of `mirrors`, last first. Row i has i leading zeros."""
    cdef Py_ssize_t size = rows.shape[0], first = 0, n, i, j, k
    cdef double[:, ::1] held = np.zeros((size, WIDE))
    cdef double[WIDE] along
    cdef double weight
    cdef double* row
    with nogil:
        while first < rows.shape[1]:
            n = min(rows.shape[1] - first, <Py_ssize_t>WIDE)
            for j in range(size):
                memcpy(&held[j, 0], &rows[j, first], n * sizeof(double))
            for i in range(mirrors.shape[0] - 1, -1, -1):
                for k in range(WIDE):
                    along[k] = 0
                for j in range(i, size):
                    weight, row = mirrors[i, j], &held[j, 0]
                    for k in range(WIDE):
                        along[k] += weight * row[k]
                for j in range(i, size):
                    weight, row = mirrors[i, j], &held[j, 0]
                    for k in range(WIDE):
                        row[k] -= weight * along[k]
            for j in range(size):
                memcpy(&rows[j, first], &held[j, 0], n * sizeof(double))
            first += n
