"""Processes that move by jumps: chains, renewals and compound sums. The callers check shapes."""

from libc.math cimport INFINITY
from libc.stdint cimport int16_t, int64_t, uint8_t
from libc.string cimport memcpy

from stochcore._signals cimport poll
from stochcore.distributions._sampler cimport Buffer, Sampler, draw

import numpy as np

cdef enum:
    SMALL_GUIDE = 512  # slots that a small chain can have without leaving the cache
    SMALL_CHAIN = 64  # entries
    ABREAST = 8
    DRAWS = 1 << 16


cdef class Moves:
    """Each state's next state, by inversion, from the rows of a CSR matrix of positive weights.

    A row's guide cuts (0, 1) into equal slots and holds the first entry that each can lead to.
    In a small chain most slots lead to one state only, which `sure` holds; the others hold -1.
    """

    cdef const int64_t[::1] targets
    cdef double[::1] cumulative
    cdef int64_t[::1] guide
    cdef int16_t[::1] sure
    cdef int slot_bits

    def __cinit__(self, const int64_t[::1] rows, targets, const double[::1] weights):
        cdef Py_ssize_t states = rows.shape[0] - 1, entries = weights.shape[0], state, slot, k
        self.slot_bits = int(max(entries, <Py_ssize_t>SMALL_GUIDE) // states).bit_length()
        cdef Py_ssize_t slots = 1 << self.slot_bits
        cdef double total
        self.targets, self.cumulative = targets, np.empty(entries)
        self.guide = np.full(states * slots + 1, entries, np.int64)
        with nogil:
            for state in range(states):
                total = 0
                for k in range(rows[state], rows[state + 1]):
                    total += weights[k]
                    self.cumulative[k] = total
                for k in range(rows[state], rows[state + 1]):
                    self.cumulative[k] /= total
                k = rows[state]
                for slot in range(slots):
                    while self.cumulative[k] < <double>slot / slots:
                        k += 1
                    self.guide[state * slots + slot] = k
        self.sure = None
        if entries <= SMALL_CHAIN:
            first = np.asarray(self.guide)[:states * slots]
            slot_ends = np.tile(np.arange(1, slots + 1) / slots, states)
            is_sure = np.asarray(self.cumulative)[first] >= slot_ends
            self.sure = np.where(is_sure, np.asarray(targets)[first], -1).astype(np.int16)

    def observe(
        self,
        Sampler uniforms not None,
        Sampler holds,
        const double[::1] mean_hold,
        const int64_t[:] start,
        const double[::1] times,
        int64_t[:, ::1] out,
    ):
        """Fill each row with the states at `times`. Without `holds`, a state is held for 1."""
        cdef Py_ssize_t row, j
        cdef int64_t state, unchecked = 0
        cdef double leaves
        cdef Buffer* uniform = &uniforms.buffer
        cdef Buffer* hold = NULL if holds is None else &holds.buffer
        with nogil:
            for row in range(out.shape[0]):
                state = start[row]
                leaves = mean_hold[state] * draw(hold) if hold else 1
                for j in range(times.shape[0]):
                    while leaves <= times[j]:
                        state = after(self, state, draw(uniform))
                        leaves += mean_hold[state] * draw(hold) if hold else 1
                        poll(&unchecked, 1)
                    out[row, j] = state
                poll(&unchecked, times.shape[0])

    def walk(self, Sampler uniforms not None, const int64_t[:] start, int64_t[:, ::1] out):
        """Do as `observe` does at the times 0, 1, 2, ..., with several paths abreast.

        One path alone waits for each look-up. Until it is used, a step's uniform lies in its place.
        """
        cdef Py_ssize_t columns = out.shape[1], first = 0, rows, row, j, n
        cdef int64_t unchecked = 0
        cdef int64_t* cell
        cdef double u = 0
        with nogil:
            while first < out.shape[0]:
                rows = min(out.shape[0] - first, <Py_ssize_t>ABREAST)
                for row in range(first, first + rows):
                    out[row, 0] = start[row]
                    j = 1
                    while j < columns:
                        n = min(columns - j, <Py_ssize_t>DRAWS)
                        uniforms.recipe.fill(uniforms.stream, <double*>&out[row, j], n)
                        j += n
                        poll(&unchecked, n)
                for j in range(1, columns):
                    cell = &out[first, j]
                    for _ in range(rows):
                        memcpy(&u, cell, sizeof(u))
                        cell[0] = after(self, (cell - 1)[0], u)
                        cell += columns
                    poll(&unchecked, rows)
                first += rows

    def stop(
        self,
        Sampler uniforms not None,
        Sampler holds,
        const double[::1] mean_hold,
        int64_t[::1] states,
        const uint8_t[::1] stops,
        double horizon,
    ):
        """Move each of `states` on to one that `stops`; return the times, infinite if too late."""
        times = np.empty(states.shape[0])
        cdef double[::1] time_of = times
        cdef Py_ssize_t path
        cdef int64_t state, unchecked = 0
        cdef double time
        cdef Buffer* hold = NULL if holds is None else &holds.buffer
        with nogil:
            for path in range(states.shape[0]):
                state, time = states[path], 0
                while not stops[state]:
                    time += mean_hold[state] * draw(hold) if hold else 1
                    if time > horizon:
                        time = INFINITY
                        break
                    state = after(self, state, draw(&uniforms.buffer))
                    poll(&unchecked, 4)
                states[path], time_of[path] = state, time
        return times


cdef inline int64_t after(Moves moves, int64_t state, double u) noexcept nogil:
    cdef int64_t slots = <int64_t>1 << moves.slot_bits
    cdef int64_t slot = (state << moves.slot_bits) + min(<int64_t>(u * slots), slots - 1)
    if moves.sure is not None and moves.sure[slot] >= 0:
        return moves.sure[slot]
    cdef int64_t k = moves.guide[slot], last, middle
    if moves.cumulative[k] < u:
        k, last = k + 1, moves.guide[slot + 1]
        while k < last:
            middle = (k + last) // 2
            if moves.cumulative[middle] < u:
                k = middle + 1
            else:
                last = middle
    return moves.targets[k]


def count_renewals(Sampler gaps not None, const double[::1] times, int64_t[:, ::1] out):
    """Fill each row with the number of renewals up to each time."""
    cdef Py_ssize_t row, j, last = times.shape[0] - 1
    cdef int64_t count, unchecked = 0
    cdef double due
    with nogil:
        for row in range(out.shape[0]):
            count, due = 0, draw(&gaps.buffer)
            for j in range(last + 1):
                while due <= times[j]:
                    count += 1
                    due += draw(&gaps.buffer)
                    poll(&unchecked, 1)
                out[row, j] = count
            poll(&unchecked, last + 1)


def list_renewals(Sampler gaps not None, double until, Py_ssize_t paths, Py_ssize_t limit):
    """Return all paths' renewal times end to end, and where each path ends; None past `limit`."""
    events, ends = np.empty(min(limit, 1024)), np.empty(paths, np.int64)
    cdef double[::1] event = events
    cdef int64_t[::1] end = ends
    cdef Py_ssize_t path, count = 0
    cdef int64_t unchecked = 0
    cdef double time
    with nogil:
        for path in range(paths):
            time = draw(&gaps.buffer)
            while time <= until:
                if count == event.shape[0]:
                    with gil:
                        if count == limit:
                            return None
                        event = None
                        events.resize(min(limit, count + count // 2), refcheck=False)
                        event = events
                event[count] = time
                count += 1
                time += draw(&gaps.buffer)
                poll(&unchecked, 1)
            end[path] = count
    event = None
    events.resize(count, refcheck=False)
    return events, ends


def running_counts(int64_t[:, ::1] counts):
    """Replace each row by its running sum."""
    cdef Py_ssize_t row, j
    cdef int64_t total
    with nogil:
        for row in range(counts.shape[0]):
            total = 0
            for j in range(counts.shape[1]):
                total += counts[row, j]
                counts[row, j] = total


def compound(
    Sampler jumps not None, const int64_t[:, ::1] counts, double[:, ::1] out, *, bint multiply
):
    """Add to `out` the sum of as many jumps as the running `counts` say, or multiply it by them."""
    cdef double[256] running
    cdef Py_ssize_t row, j, i, n, last = counts.shape[1] - 1
    cdef int64_t before, unchecked = 0
    with nogil:
        for row in range(counts.shape[0]):
            # Looking totals up in a block of them spares a loop of random length at each time.
            running[0], before, j = multiply, 0, 0
            while j <= last:
                n = min(counts[row, last] - before, 255)
                for i in range(n):
                    if multiply:
                        running[i + 1] = running[i] * draw(&jumps.buffer)
                    else:
                        running[i + 1] = running[i] + draw(&jumps.buffer)
                while j <= last and counts[row, j] <= before + n:
                    if multiply:
                        out[row, j] *= running[counts[row, j] - before]
                    else:
                        out[row, j] += running[counts[row, j] - before]
                    j += 1
                running[0], before = running[n], before + n
                poll(&unchecked, n)
