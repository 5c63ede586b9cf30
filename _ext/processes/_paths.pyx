"""Paths on the real line. The callers check shapes; paths take their draws one after another."""

from libc.math cimport sqrt
from libc.stdint cimport int64_t

from stochcore._signals cimport poll
from stochcore._simd cimport SC_BLOCK, kernels
from stochcore.distributions._sampler cimport Buffer, Sampler, draw

import numpy as np

cdef enum:
    TILE = 64  # a loop of fixed length over a local array is vectorised


def recur(
    Sampler noise,
    const double[:] start,
    const double[:] slope,
    const double[:] shift,
    const double[:] scale,
    double[:, ::1] out,
    *,
    bint from_start=False,
    bint exponentiate=False,
):
    """Fill each row with x[j] = slope[j] x[j - 1] + shift[j] + scale[j] noise.

    Each step waits for the last, so two are taken at once. Without a sampler the noise is in
    `out`. Without a slope it is 1. `from_start` puts the start itself in the first column.
    """
    cdef Py_ssize_t columns = out.shape[1], left = out.shape[0] * columns
    cdef Py_ssize_t row = 0, column = 0, n, i, j, stop
    cdef double* block = &out[0, 0]
    cdef double x = 0, first, second
    cdef bint draws = noise is not None, adds = slope is None
    cdef int64_t unchecked = 0
    with nogil:
        while left:
            n, i = min(left, <Py_ssize_t>SC_BLOCK), 0
            if draws:
                noise.recipe.fill(noise.stream, block, n)
            while i < n:
                if column == 0:
                    x = start[row]
                    if from_start:
                        block[i] = x
                        i, column = i + 1, 1
                stop = min(columns, column + n - i)
                if adds:
                    for j in range(column, stop - 1, 2):
                        first = shift[j] + scale[j] * block[i]
                        second = shift[j + 1] + scale[j + 1] * block[i + 1]
                        block[i] = x + first
                        x += first + second
                        block[i + 1] = x
                        i += 2
                else:
                    for j in range(column, stop - 1, 2):
                        first = shift[j] + scale[j] * block[i]
                        second = shift[j + 1] + scale[j + 1] * block[i + 1]
                        block[i] = slope[j] * x + first
                        x = slope[j + 1] * slope[j] * x + (slope[j + 1] * first + second)
                        block[i + 1] = x
                        i += 2
                if (stop - column) % 2:
                    j = stop - 1
                    x = (1 if adds else slope[j]) * x + (shift[j] + scale[j] * block[i])
                    block[i] = x
                    i += 1
                column = stop
                if column == columns:
                    row, column = row + 1, 0
            if exponentiate:
                kernels.exp(block, block, n)
            block, left = block + n, left - n
            poll(&unchecked, n)


def mix(const double[:, ::1] factor not None, double[:, ::1] rows not None):
    """Replace `rows` by `factor @ rows`, summing in a fixed order."""
    cdef Py_ssize_t size = rows.shape[0], first = 0, n, i, j, k
    cdef double[:, ::1] given = np.zeros((size, TILE))
    cdef double[TILE] total
    cdef double weight
    cdef const double* term
    cdef int64_t unchecked = 0
    with nogil:
        while first < rows.shape[1]:
            n = min(rows.shape[1] - first, <Py_ssize_t>TILE)
            for i in range(size):
                for k in range(n):
                    given[i, k] = rows[i, first + k]
            for i in range(size):
                for k in range(TILE):
                    total[k] = 0
                for j in range(size):
                    weight, term = factor[i, j], &given[j, 0]
                    if weight != 0:
                        for k in range(TILE):
                            total[k] += weight * term[k]
                for k in range(n):
                    rows[i, first + k] = total[k]
            first += n
            poll(&unchecked, n * size * size)


def reflect(
    Sampler normals not None,
    Sampler exponentials not None,
    const double[:] start,
    const double[::1] shift,
    const double[::1] scale,
    double[:, ::1] out,
):
    """Fill each row with Brownian motion held above 0.

    Given a step's free move d, the least value of the bridge under it is (d - sqrt(d^2 +
    2 scale^2 E)) / 2. The path is lifted by as much as that would take it below 0.
    """
    cdef Py_ssize_t row, j
    cdef double x, move, above_least
    cdef int64_t unchecked = 0
    with nogil:
        for row in range(out.shape[0]):
            x = start[row]
            for j in range(out.shape[1]):
                move = shift[j] + scale[j] * draw(&normals.buffer)
                above_least = 2 * scale[j] * scale[j] * draw(&exponentials.buffer)
                above_least = (move + sqrt(move * move + above_least)) / 2
                x = max(x + move, above_least)
                out[row, j] = x
                poll(&unchecked, 1)


def first_passage(
    Sampler rises not None,
    Sampler gaps not None,
    Py_ssize_t paths,
    *,
    double start,
    double fall_rate,
    double low,
    double high,
    double horizon,
):
    """Follow walks that wait a gap, falling meanwhile at `fall_rate`, and then rise.

    Each stops on leaving (`low`, `high`), or before a rise that would come after the horizon.
    Returns the time and the position of each walk's last rise.
    """
    times, positions = np.empty(paths), np.empty(paths)
    cdef double[::1] time_of = times, position_of = positions
    cdef Buffer* rise = &rises.buffer
    cdef Buffer* wait = &gaps.buffer
    cdef double time, x, gap
    cdef Py_ssize_t path
    cdef int64_t unchecked = 0
    with nogil:
        for path in range(paths):
            time, x = 0, start
            while low < x < high:
                gap = draw(wait)
                if time + gap > horizon:
                    break
                time += gap
                x += draw(rise) - fall_rate * gap
                poll(&unchecked, 1)
            time_of[path], position_of[path] = time, x
    return times, positions


def fluid(
    Sampler ups not None,
    Sampler downs not None,
    const double[::1] times,
    double[:, ::1] levels,
    double[:, ::1] starved,
    *,
    double start,
    double fill_rate,
    double drain_rate,
    double capacity,
):
    """Record a buffer that fills while a machine is up and drains while it is down."""
    cdef Py_ssize_t row, j
    cdef double now, level, idle, change, until, span
    cdef bint is_up
    cdef int64_t unchecked = 0
    with nogil:
        for row in range(levels.shape[0]):
            now, level, idle, is_up, j = 0, start, 0, True, 0
            change = draw(&ups.buffer)
            while j < times.shape[0]:
                until = min(change, times[j])
                span, now = until - now, until
                if is_up:
                    level = min(capacity, level + fill_rate * span)
                else:
                    idle += max(0.0, span - level / drain_rate)
                    level = max(0.0, level - drain_rate * span)
                if now == times[j]:
                    levels[row, j], starved[row, j] = level, idle
                    j += 1
                else:
                    is_up = not is_up
                    change += draw(&ups.buffer if is_up else &downs.buffer)
                poll(&unchecked, 1)
