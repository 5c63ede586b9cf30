"""Drawing bootstrap resamples, and their means and variances."""

from libc.stdint cimport int64_t, uint64_t

from stochcore._simd cimport sc_multiply_high
from stochcore.stats._accumulators cimport Moments, moments_add_many, moments_clear
from stochcore.stats._sums cimport total_of
from stochcore.streams._core cimport StreamCore

import numpy as np

cdef enum:
    WORDS = 2048
    # Picks from 2**k values that share a word leave some of its 64 - k fraction bits unspent.
    FOUR_PICK_BITS = 11
    TWO_PICK_BITS = 18
    PIECE = 1 << FOUR_PICK_BITS  # values that stay in the first-level cache


cdef inline double pick(const double* values, uint64_t n, uint64_t* word, int bits) noexcept nogil:
    """Multiply the fraction under the top `bits` by n: its whole part is the index."""
    word[0] = (word[0] << bits >> bits) * n
    return values[word[0] >> (64 - bits)]


cdef void pick_many(
    const double* values, uint64_t n, const uint64_t* words, int picks, double* out, size_t size
) noexcept nogil:
    cdef uint64_t word
    cdef size_t i
    if picks == 4:
        for i in range(size // 4):
            word = words[i]
            out[4 * i] = pick(values, n, &word, FOUR_PICK_BITS)
            out[4 * i + 1] = pick(values, n, &word, FOUR_PICK_BITS)
            out[4 * i + 2] = pick(values, n, &word, FOUR_PICK_BITS)
            out[4 * i + 3] = pick(values, n, &word, FOUR_PICK_BITS)
    elif picks == 2:
        for i in range(size // 2):
            word = words[i]
            out[2 * i] = pick(values, n, &word, TWO_PICK_BITS)
            out[2 * i + 1] = pick(values, n, &word, TWO_PICK_BITS)
    else:
        for i in range(size):
            out[i] = values[sc_multiply_high(words[i], n)]


cdef int fill(
    StreamCore stream, const double* values, size_t n, double* out, size_t total
) except -1:
    cdef uint64_t[WORDS] words
    cdef size_t done = 0, size
    cdef int picks = 4 if n <= 1 << FOUR_PICK_BITS else 2 if n <= 1 << TWO_PICK_BITS else 1
    while done < total:
        if total - done < <size_t>picks:
            picks = 1
        size = min((total - done) // picks, <size_t>WORDS) * picks
        stream.words(words, size // picks)
        with nogil:
            pick_many(values, n, words, picks, out + done, size)
        done += size
    return 0


cdef inline uint64_t ones_in(uint64_t word) noexcept:
    word -= word >> 1 & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL)
    return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56


cdef int64_t count_heads(StreamCore stream, size_t tosses) except -1:
    cdef uint64_t[WORDS] words
    cdef size_t i, size, count, heads = 0
    while tosses:
        size = min(tosses, <size_t>64 * WORDS)
        count = (size + 63) // 64
        stream.words(words, count)
        words[0] >>= 64 * count - size
        for i in range(count):
            heads += ones_in(words[i])
        tosses -= size
    return heads


cdef int64_t count_among_first(StreamCore stream, size_t picks, size_t first, size_t n) except -1:
    """How many picks from n values fall among the `first`: a binomial count, by fair coins.

    Each pick is a uniform, compared with first / n one binary digit at a time until they differ.
    """
    cdef size_t decided, below = 0
    while picks and first:
        decided = count_heads(stream, picks)
        picks -= decided
        first *= 2
        if first >= n:
            first -= n
            below += decided
    return below


cdef int fill_by_piece(
    StreamCore stream, const double* values, size_t n, double* out, size_t total
) except -1:
    """Share the picks between two parts of the values, until each part is a `PIECE` or less."""
    if n <= PIECE:
        return fill(stream, values, n, out, total)
    cdef size_t first = PIECE
    while 2 * first < n:
        first *= 2
    cdef size_t picks = count_among_first(stream, total, first, n)
    fill_by_piece(stream, values, first, out, picks)
    return fill_by_piece(stream, values + first, n - first, out + picks, total - picks)


def fill_resamples(
    StreamCore stream not None, const double[::1] values, double[:, ::1] out, bint shuffled=True
):
    """Fill `out` with draws from `values`, with replacement.

    Unless `shuffled`, draws from one piece of the values may stand together in their row. Then a
    draw costs about the same however many the values are.
    """
    cdef size_t row, n = values.shape[0], rows = out.shape[0], size = out.shape[1]
    if n == 0:
        raise ValueError("values must not be empty")
    if shuffled or n <= PIECE:
        fill(stream, &values[0], n, &out[0, 0], rows * size)
    else:
        for row in range(rows):
            fill_by_piece(stream, &values[0], n, &out[row, 0], size)


def row_means(const double[:, ::1] rows not None):
    """The mean of each row."""
    means = np.empty(rows.shape[0])
    cdef double[::1] out = means
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            out[i] = total_of(&rows[i, 0], rows.shape[1]) / rows.shape[1]
    return means


def row_variances(const double[:, ::1] rows not None):
    """The sample variance of each row."""
    variances = np.empty(rows.shape[0])
    cdef double[::1] out = variances
    cdef Moments moments
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            moments_clear(&moments)
            moments_add_many(&moments, &rows[i, 0], rows.shape[1])
            out[i] = moments.squares / (moments.weight - 1)
    return variances
