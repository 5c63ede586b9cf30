"""Uniform integers and random orders. Each value takes one word."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t

from stochcore._cache cimport AHEAD, prefetch
from stochcore._simd cimport sc_below
from stochcore.streams._core cimport StreamCore

import numpy as np

cnp.import_array()

cdef enum:
    CHUNK = 1 << 14


def integers_from(StreamCore stream not None, int64_t low, uint64_t count, shape):
    """An int64 array of `low` plus integers below `count`."""
    result = np.empty(shape, np.int64)
    cdef uint64_t start = low
    fill(stream, &start, &count, 0, <uint64_t*>cnp.PyArray_DATA(result), cnp.PyArray_SIZE(result))
    return result


def fill_integers(
    StreamCore stream not None,
    const uint64_t[::1] lows,
    const uint64_t[::1] counts,
    uint64_t[::1] out,
):
    """The same modulo 2**64, with one pair of bounds or a pair for each value."""
    fill(stream, &lows[0], &counts[0], lows.shape[0] > 1, &out[0], out.shape[0])


cdef int fill(
    StreamCore stream,
    const uint64_t* lows,
    const uint64_t* counts,
    size_t stride,
    uint64_t* out,
    Py_ssize_t n,
) except -1:
    cdef Py_ssize_t i, start, stop
    cdef uint64_t count
    for start in range(0, n, CHUNK):
        stop = min(start + CHUNK, n)
        stream.words(&out[start], stop - start)
        for i in range(start, stop):
            count = counts[i * stride]  # where 0 stands for 2**64
            out[i] = lows[i * stride] + (sc_below(out[i], count) if count else out[i])
        PyErr_CheckSignals()
    return 0


def random_order(StreamCore stream not None, int64_t population, Py_ssize_t count):
    """`count` distinct integers below `population`: the first steps of a Fisher-Yates shuffle."""
    # Where few are taken, a dict of the moved entries stands in for the whole range.
    cdef bint sparse = count < population // 64
    order = np.empty(count if sparse else population, np.int64)
    cdef int64_t[::1] items = order
    cdef uint64_t[::1] words = np.empty(min(count, CHUNK), np.uint64)
    cdef dict moved = {}
    cdef Py_ssize_t i, start, stop
    cdef int64_t j
    for i in range(items.shape[0]):
        items[i] = i
        if i % CHUNK == 0:
            PyErr_CheckSignals()
    for start in range(0, count, CHUNK):
        stop = min(start + CHUNK, count)
        stream.words(&words[0], stop - start)
        for i in range(start, stop):
            words[i - start] = i + sc_below(words[i - start], population - i)
        for i in range(start, stop):
            j = words[i - start]
            if sparse:
                items[i] = moved.get(j, j)
                moved[j] = moved.get(i, i)
            else:
                prefetch(&items[words[min(i + AHEAD, stop - 1) - start]])
                items[i], items[j] = items[j], items[i]
        PyErr_CheckSignals()
    return order if len(order) == count else order[:count].copy()
