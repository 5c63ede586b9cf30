"""Waiting times in a first-come, first-served queue, a block of customers at a time."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from stochcore._cache cimport on_cache_line
from stochcore._signals cimport poll
from stochcore._simd cimport SC_LANES, kernels
from stochcore.stats._sums cimport total_of
from stochcore.streams._core cimport StreamCore
from stochcore.streams._recipe cimport Recipe

import numpy as np

cdef enum:
    COMPILED_BLOCK = 1024  # gaps and services together stay in the L1 cache
    PYTHON_BLOCK = 16384
    FEW_SERVERS = 16


# Against a literal zero, compilers turn max into a branch, which random data would mispredict.
cdef volatile double ZERO = 0


@cython.final
cdef class Times:
    """One input of the queue: the values of an array, or draws from a law."""

    cdef const double[::1] values
    cdef size_t used
    cdef Recipe recipe
    cdef StreamCore stream

    def __init__(self, given, StreamCore stream):
        if isinstance(given, np.ndarray):
            self.values = given
        else:
            self.recipe, self.stream = given._recipe(stream, None), stream
            stream.exclusive = True

    cdef bint calls_python(self) noexcept:
        return self.recipe is not None and self.recipe.calls_python

    cdef const double* take(self, double* room, size_t n) except NULL nogil:
        if self.recipe is None:
            self.used += n
            return &self.values[self.used - n]
        self.recipe.fill(self.stream, room, n)
        return room


@cython.final
cdef class Queue:
    """A queue that starts empty. Arrays among its inputs must cover every customer asked for."""

    cdef Times gaps, services
    cdef size_t servers, block
    cdef double[::1] room
    cdef double* gap_room
    cdef double* service_room
    cdef int64_t unchecked

    cdef double last_wait, last_service  # with one server
    cdef double[::1] free_at             # with several: sorted if they are few, else a heap
    cdef double clock, longest_service

    def __init__(self, Times gaps not None, Times services not None, size_t servers):
        self.gaps, self.services, self.servers = gaps, services, servers
        calls_python = gaps.calls_python() or services.calls_python()
        self.block = PYTHON_BLOCK if calls_python else COMPILED_BLOCK
        self.room = np.empty(2 * self.block + 8)
        self.gap_room = on_cache_line(&self.room[0])
        self.service_room = self.gap_room + self.block
        self.free_at = np.append(np.zeros(servers), INFINITY)

    def fill_waits(self, double[::1] waits):
        cdef size_t start, customers = waits.shape[0]
        with nogil:
            start = 0
            while start < customers:
                self.serve(min(self.block, customers - start), &waits[start])
                start += self.block

    def batch_totals(self, size_t customers, size_t batch_size):
        """The total wait in each batch of consecutive customers; the last may be short."""
        result = np.zeros((customers + batch_size - 1) // batch_size)
        cdef double[::1] totals = result
        cdef double* waits = self.gap_room  # each wait overwrites its customer's gap
        cdef size_t start = 0, count, done, part
        cdef double total
        with nogil:
            while start < customers:
                count = min(self.block, customers - start)
                total = self.serve(count, waits)
                done = 0
                while done < count:
                    part = min(count - done, batch_size - (start + done) % batch_size)
                    totals[(start + done) // batch_size] += (
                        total if part == count else total_of(waits + done, part)
                    )
                    done += part
                start += count
        return result

    cdef double serve(self, size_t n, double* waits) except? -1 nogil:
        """Write the next n waits, and return their sum."""
        cdef const double* gaps = self.gaps.take(self.gap_room, n)
        cdef const double* services = self.services.take(self.service_room, n)
        poll(&self.unchecked, 4 * n)
        if self.servers == 1:
            return self.serve_alone(gaps, services, n, waits)
        self.serve_together(gaps, services, n, waits)
        return total_of(waits, n)

    cdef double serve_alone(
        self, const double* gaps, const double* services, size_t n, double* waits
    ) noexcept nogil:
        """The first row of customers lacks the service before it, and the last may be short."""
        cdef size_t whole = n - n % SC_LANES
        cdef double total = self.serve_row(gaps, services, min(n, <size_t>SC_LANES), waits)
        if whole > SC_LANES:
            total += kernels.lindley(
                self.last_wait, services + SC_LANES - 1, gaps + SC_LANES, waits + SC_LANES,
                whole - SC_LANES,
            )
            self.last_wait, self.last_service = waits[whole - 1], services[whole - 1]
        if n > whole > 0:
            total += self.serve_row(gaps + whole, services + whole, n - whole, waits + whole)
        return total

    cdef double serve_row(
        self, const double* gaps, const double* services, size_t n, double* waits
    ) noexcept nogil:
        cdef double[SC_LANES] before, row
        cdef size_t i
        for i in range(<size_t>SC_LANES):
            before[i] = self.last_service if i == 0 else services[i - 1] if i < n else 0
            row[i] = gaps[i] if i < n else 0
        kernels.lindley(self.last_wait, before, row, row, SC_LANES)
        memcpy(waits, row, n * sizeof(double))
        self.last_wait, self.last_service = row[n - 1], services[n - 1]
        return total_of(row, n)

    cdef void serve_together(
        self, const double* gaps, const double* services, size_t n, double* waits
    ) noexcept nogil:
        """Kiefer and Wolfowitz's recursion: each customer takes the server that is free first."""
        cdef double* free_at = &self.free_at[0]
        cdef double clock = self.clock, longest = self.longest_service, zero = ZERO, finish
        cdef size_t i, server, servers = self.servers
        for i in range(n):
            clock += gaps[i]
            longest = max(longest, services[i])
            if clock > 4096 * longest:  # the origin moves up before the clock costs precision
                for server in range(servers):
                    free_at[server] = max(free_at[server] - clock, 0)
                clock = 0
            waits[i] = max(free_at[0] - clock, zero)
            finish = (clock + services[i]) + waits[i]
            if servers <= FEW_SERVERS:
                replace_in_sorted(free_at, servers, finish)
            else:
                replace_in_heap(free_at, servers, finish)
        self.clock, self.longest_service = clock, longest


# Both replace the least of n times, which are followed by infinity, by a later one.

cdef inline void replace_in_sorted(double* times, size_t n, double time) noexcept nogil:
    cdef size_t i
    for i in range(n):
        times[i] = min(max(times[i], time), times[i + 1])


cdef inline void replace_in_heap(double* times, size_t n, double time) noexcept nogil:
    cdef size_t hole = 0, child = 1
    while child < n:
        child += times[child + 1] < times[child]
        if time <= times[child]:
            break
        times[hole] = times[child]
        hole, child = child, 2 * child + 1
    times[hole] = time
