# The edges of random graphs, and any graph's lists of neighbours.

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort

from stochcore._cache cimport AHEAD, prefetch
from stochcore.distributions._sampler cimport Sampler, draw

import numpy as np


cdef inline int add_edge(Rows edges, int64_t a, int64_t b) except -1 nogil:
    cdef int32_t* edge = <int32_t*>edges.add()
    edge[0], edge[1] = <int32_t>a, <int32_t>b
    return 0


def bernoulli_edges(int64_t nodes, double hazard, Sampler exponentials):
    """Skip a geometric number of pairs from edge to edge (Batagelj and Brandes, 2005).

    `hazard` is -log(1 - p), and positive.
    """
    cdef Rows edges = Rows(np.int32, 2)
    cdef int64_t node = 1, lower = -1, work = 0
    cdef double skip
    with nogil:
        while node < nodes:
            skip = draw(&exponentials.buffer) / hazard
            lower += 1 + <int64_t>min(skip, 2.0**62)
            while lower >= node and node < nodes:
                lower -= node
                node += 1
            if node < nodes:
                add_edge(edges, lower, node)
            pace(&work, 1)
    return edges.finish()


def geometric_edges(const double[:, ::1] points, double radius):
    """Sort the points into square cells at least `radius` wide, and search adjacent cells only."""
    cdef int64_t n = points.shape[0]
    # The margin covers rounding; the second bound keeps the cells fewer than the points.
    cdef int64_t side = max(1, <int64_t>min(0.999 / radius, sqrt(n)))
    # Each row of cells has an empty one at either end, and an empty row follows the last.
    cdef int64_t stride = side + 2
    cdef int64_t[::1] starts = np.zeros((side + 1) * stride + 1, np.int64)
    cdef int64_t[::1] cells = np.empty(n, np.int64), names = np.empty(n, np.int64)
    cdef double[:, ::1] placed = np.empty((n, 2))
    cdef Rows edges = Rows(np.int32, 2)
    cdef int64_t i, j, cell, part, first, last, work = 0
    cdef double dx, dy
    with nogil:
        for i in range(n):
            cells[i] = <int64_t>(points[i, 1] * side) * stride + <int64_t>(points[i, 0] * side) + 1
            starts[cells[i]] += 1
            pace(&work, 1)
        for cell in range(1, starts.shape[0]):
            starts[cell] += starts[cell - 1]
        for i in range(n):
            starts[cells[i]] -= 1
            j = starts[cells[i]]
            names[j], placed[j, 0], placed[j, 1] = i, points[i, 0], points[i, 1]
            pace(&work, 1)
        for i in range(n):
            cell = cells[names[i]]
            # Each pair once: the rest of this cell and the next one, then the three cells above.
            for part in range(2):
                first = starts[cell + stride - 1] if part else i + 1
                last = starts[cell + part * stride + 2]
                for j in range(first, last):
                    dx, dy = placed[i, 0] - placed[j, 0], placed[i, 1] - placed[j, 1]
                    if dx * dx + dy * dy < radius * radius:
                        add_edge(edges, names[i], names[j])
                pace(&work, 1 + last - first)
    return edges.finish()


cdef int compare_nodes(const void* a, const void* b) noexcept nogil:
    return (<const int32_t*>a)[0] - (<const int32_t*>b)[0]


cdef inline void sort_nodes(int32_t* nodes, int64_t size) noexcept nogil:
    """Most lists are short or in order already, which suits insertion."""
    cdef int64_t i, j
    for i in range(1, size):
        if i > 64 and nodes[i] < nodes[i - 1]:
            qsort(nodes, size, sizeof(int32_t), compare_nodes)
            return
        j = i
        while j and nodes[j] < nodes[j - 1]:
            nodes[j], nodes[j - 1] = nodes[j - 1], nodes[j]
            j -= 1


def neighbor_lists(const int32_t[:, :] pairs, int64_t nodes):
    """The `starts` and `ends` of Links: sorted, and without loops or repeats."""
    cdef int64_t[::1] starts = np.zeros(nodes + 1, np.int64), filled = np.empty(nodes, np.int64)
    result = np.empty(2 * pairs.shape[0], np.int32)
    cdef int32_t[::1] ends = result
    cdef int64_t i, side, node, first, last = pairs.shape[0] - 1, size = 0, work = 0
    with nogil:
        for i in range(pairs.shape[0]):
            for side in range(2):
                prefetch(&starts[pairs[min(i + AHEAD, last), side] + 1])
                starts[pairs[i, side] + 1] += 1
            pace(&work, 8)
        for node in range(nodes):
            filled[node] = starts[node]
            starts[node + 1] += starts[node]
            pace(&work, 1)
        for i in range(pairs.shape[0]):
            for side in range(2):
                prefetch(&filled[pairs[min(i + 2 * AHEAD, last), side]])
                prefetch(&ends[filled[pairs[min(i + AHEAD, last), side]]])
                node = pairs[i, side]
                ends[filled[node]] = pairs[i, 1 - side]
                filled[node] += 1
            pace(&work, 16)
        for node in range(nodes):
            first, starts[node] = starts[node], size
            sort_nodes(&ends[first], filled[node] - first)
            for i in range(first, filled[node]):
                if ends[i] != node and (size == starts[node] or ends[i] != ends[size - 1]):
                    ends[size] = ends[i]
                    size += 1
            pace(&work, 1 + 4 * (filled[node] - first))
        starts[nodes] = size
    ends = None
    result.resize(size, refcheck=False)
    return np.asarray(starts), result
