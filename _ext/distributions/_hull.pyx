"""Adaptive rejection (Gilks and Wild, 1992) and its Metropolis form (Gilks, Best and Tan, 1995).

The log density h is known at some points. From each point a line runs ahead and another behind:
the tangent, or without a derivative the chord on the point's other side. If h is concave, the
lower of the two lines over a gap is a hull above h, and the gap's own chord a squeeze under it.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isfinite, isnan
from libc.stdint cimport uint64_t
from libc.string cimport memmove

from stochcore._simd cimport kernels, sc_map, sc_side_word, sc_uniform_of
from stochcore.streams._core cimport StreamCore

import numpy as np

cdef enum:
    CAPACITY = 200
    MOST_ATTEMPTS = 10_000
    REHEARSALS = 20_000

MOST_POINTS = CAPACITY

# A chord between points that nearly coincide is mostly rounding.
cdef double LEAST_SHARE_OF_GAP = 1e-3
# How far under its lowest point a Metropolis hull passes where the density is zero.
cdef double DEPTH_OF_HOLES = 30

cdef struct Point:
    double x, h, slope

cdef struct Piece:
    Point line
    double start, end, area_so_far
    int gap  # the number of points to its left


cdef inline double apply(sc_map function, double x) noexcept:
    function(&x, &x, 1)
    return x


cdef inline double uniform(uint64_t* side) noexcept:
    return sc_uniform_of(sc_side_word(side))


cdef inline double height(const Point* line, double x) noexcept:
    return line.h + line.slope * (x - line.x)


cdef inline double one_less_decay(double t) noexcept:
    """1 - e^-t."""
    return t * (1 - t / 2 * (1 - t / 3)) if t < 1e-4 else 1 - apply(kernels.exp, -t)


@cython.final
cdef class Hull:
    """A hull over `log_density` on (`low`, `high`), started from `points`.

    Both functions map a float to a float. Any distinct points inside the bounds will do: the hull
    adds its own until there are three and both tails fall. With `concave` false it takes any
    density and no derivative, and serves for `metropolis_step` alone.
    """

    cdef object log_density, derivative
    cdef bint concave
    cdef double low, high, peak
    cdef Point points[CAPACITY]
    cdef Piece pieces[2 * CAPACITY]
    cdef int size, piece_count

    def __cinit__(
        self, log_density, points, *, derivative=None,
        double low=-INFINITY, double high=INFINITY, bint concave=True,
    ):
        self.log_density, self.derivative = log_density, derivative if concave else None
        self.low, self.high, self.concave, self.peak = low, high, concave, -INFINITY
        starts = sorted({float(x) for x in points})
        if not (0 < len(starts) <= CAPACITY // 2 and all([low < x < high for x in starts])):
            raise ValueError(
                f"points must be 1 to {CAPACITY // 2} numbers strictly between {low} and {high}, "
                f"got {points}"
            )
        heights = [self.evaluate(x) for x in starts]
        if max(heights) == -INFINITY:
            raise ValueError(f"the density must be positive at one of the points {points}")
        for h, x in sorted(zip(heights, starts), reverse=True):
            self.add(x, h)
        self.complete()
        self.build()

    def draw(self, StreamCore stream not None):
        """One exact draw, which takes one word of `stream`. The hull learns from it."""
        cdef uint64_t side
        cdef double h
        stream.words(&side, 1)
        return self.accepted(&side, &h)

    def metropolis_step(self, StreamCore stream not None, double current):
        """The chain's next value. The hull must be new, and its points independent of `current`."""
        cdef uint64_t side
        if self.concave:
            return self.draw(stream)
        if not self.low < current < self.high:
            raise ValueError(f"current must be between {self.low} and {self.high}, got {current}")
        cdef double h, h_current = self.evaluate(current)
        stream.words(&side, 1)
        cdef double x = self.accepted(&side, &h)
        # Proposals have the density min(f, hull), so the ratio is that of max(1, f / hull).
        cdef double gain = max(h - self.upper(x), 0) - max(h_current - self.upper(current), 0)
        return x if gain >= 0 or apply(kernels.log, uniform(&side)) < gain else current

    def rehearse(self, int most_points):
        """Learn as from many draws, the same ones every time, until there are `most_points`."""
        cdef uint64_t side = 0
        cdef double x, upper, lower, u
        for _ in range(REHEARSALS):
            if self.size >= most_points:
                break
            u = uniform(&side)
            x = self.propose(u, uniform(&side), &upper, &lower)
            if apply(kernels.log, uniform(&side)) > lower - upper:
                self.learn(x, self.evaluate(x))

    def proposals(self, const double[::1] u not None, const double[::1] v not None):
        """Draws from under the hull, made of two uniforms each, with the hull and squeeze there."""
        cdef Py_ssize_t i, n = min(u.shape[0], v.shape[0])
        result = np.empty((3, n))
        cdef double[:, ::1] rows = result
        for i in range(n):
            rows[0, i] = self.propose(u[i], v[i], &rows[1, i], &rows[2, i])
        return result

    def bounds(self, const double[::1] x not None):
        """The hull and the squeeze at each x."""
        return np.array([(self.upper(at), self.lower(self.piece_at(at).gap, at)) for at in x]).T

    @property
    def log_area(self):
        return self.peak + apply(kernels.log, self.pieces[self.piece_count - 1].area_so_far)

    cdef double accepted(self, uint64_t* side, double* h) except? -1:
        cdef double x, upper, lower, level, u
        for _ in range(MOST_ATTEMPTS):
            u = uniform(side)
            x = self.propose(u, uniform(side), &upper, &lower)
            level = upper + apply(kernels.log, uniform(side))
            if self.concave and level <= lower:
                return x
            h[0] = self.evaluate(x)
            # An accepted point tests concavity, but must not move a Metropolis hull.
            if self.concave or h[0] < level:
                self.learn(x, h[0])
            if level <= h[0]:
                return x
        raise ValueError(
            "the acceptance rate is near zero: the hull cannot follow this log_density; "
            "give points near its peak, or rescale it"
        )

    cdef double evaluate(self, double x) except? -1:
        # Rounding can land a proposal on a bound, where the density need not be defined.
        if not self.low < x < self.high:
            return -INFINITY
        cdef double h = self.log_density(x)
        if not h < INFINITY:
            raise ValueError(f"the log density must be a number or -inf, got {h} at {x}")
        return h

    cdef int learn(self, double x, double h) except -1:
        """Add the point x; or, if it crowds a neighbour, the middle of its gap."""
        if self.size == CAPACITY:
            return 0
        cdef int gap = self.gap_of(x)
        cdef double left = self.points[gap - 1].x if gap else self.low
        cdef double right = self.points[gap].x if gap < self.size else self.high
        # A distant bound is no neighbour: the middle of that gap would teach nothing.
        cdef double span = self.points[self.size - 1].x - self.points[0].x
        if gap == 0:
            left = max(left, right - 2 * max(span, right - x))
        elif gap == self.size:
            right = min(right, left + 2 * max(span, x - left))
        if min(x - left, right - x) <= LEAST_SHARE_OF_GAP * (right - left):
            x = left / 2 + right / 2
            if not left < x < right:
                return 0
            h = self.evaluate(x)
        self.add(x, h)
        self.complete()
        return self.build()

    cdef int gap_of(self, double x) noexcept:
        cdef int gap = 0
        while gap < self.size and self.points[gap].x < x:
            gap += 1
        return gap

    cdef int add(self, double x, double h) except -1:
        cdef int i, gap = self.gap_of(x)
        cdef double slope = NAN
        if h == -INFINITY and self.concave:
            if 0 < gap < self.size:
                raise not_concave(x)
            # A log-concave density that has vanished stays so.
            self.low = max(self.low, x) if gap == 0 else self.low
            self.high = self.high if gap == 0 else min(self.high, x)
            return 0
        if h == -INFINITY:
            h = self.points[0].h - DEPTH_OF_HOLES
            for i in range(1, self.size):
                h = min(h, self.points[i].h - DEPTH_OF_HOLES)
        if self.derivative is not None:
            slope = self.derivative(x)
            if not isfinite(slope):
                raise ValueError(f"the derivative must be finite, got {slope} at {x}")
        memmove(&self.points[gap + 1], &self.points[gap], (self.size - gap) * sizeof(Point))
        self.points[gap] = Point(x, h, slope)
        self.size += 1
        for i in range(max(gap - 1, 0), min(gap + 1, self.size - 1) if self.concave else 0):
            self.check_gap(i)
        return 0

    cdef int check_gap(self, int i) except -1:
        """Raise if a line into the gap after point i passes under the point at its far end."""
        cdef Point ahead = self.line(i, 1), behind = self.line(i + 1, -1)
        cdef double width = behind.x - ahead.x, chord = self.chord(i)
        cdef double noise = 1e-9 + 1e-12 * (fabs(ahead.h) + fabs(behind.h))
        cdef double before = width, after = width
        if self.derivative is None:  # a short chord's slope is the less certain
            before = min(width, ahead.x - self.points[i - 1].x) if i else width
            after = min(width, self.points[i + 2].x - behind.x) if i + 2 < self.size else width
        if (chord - ahead.slope) * before > noise or (behind.slope - chord) * after > noise:
            raise not_concave(ahead.x)
        return 0

    cdef double chord(self, int i) noexcept:
        """The slope from point i to the next; NaN if either is missing."""
        if not 0 <= i < self.size - 1:
            return NAN
        return (self.points[i + 1].h - self.points[i].h) / (self.points[i + 1].x - self.points[i].x)

    cdef Point line(self, int i, int direction) noexcept:
        cdef Point line = self.points[i]
        if self.derivative is None:
            line.slope = self.chord(i - 1 if direction > 0 else i)
        return line

    cdef int complete(self) except -1:
        """Step outward, ever further, until there are enough points and no tail rises for ever."""
        cdef double x, first, last, step
        cdef bint leftward
        cdef int enough = 3 if self.derivative is None else 1
        for _ in range(MOST_ATTEMPTS):
            first, last = self.points[0].x, self.points[self.size - 1].x
            if self.low == -INFINITY and not self.line(0, -1).slope > 0:
                leftward = True
            elif self.high == INFINITY and not self.line(self.size - 1, 1).slope < 0:
                leftward = False
            elif self.size < enough:
                leftward = first - self.low > self.high - last
            else:
                return 0
            step = 2 * (last - first) if last > first else max(1, 1e-6 * fabs(first))
            if leftward:
                x = max(first - step, first / 2 + self.low / 2)
            else:
                x = min(last + step, last / 2 + self.high / 2)
            if self.size == CAPACITY or not self.low < x < self.high or first <= x <= last:
                break
            self.add(x, self.evaluate(x))
        raise ValueError(f"the density must fall away to both sides, but does not by {x}")

    cdef int build(self) except -1:
        cdef Point ahead, behind
        cdef double chord, crossing, area = 0
        cdef int i, last = self.size - 1
        self.piece_count, self.peak = 0, -INFINITY
        self.append(self.line(0, -1), self.low, self.points[0].x, 0)
        for i in range(last):
            ahead, behind, chord = self.line(i, 1), self.line(i + 1, -1), self.chord(i)
            if ahead.slope <= chord or behind.slope >= chord:  # not concave here, or straight
                ahead.slope, crossing = chord, behind.x
            elif isnan(ahead.slope) or isnan(behind.slope):
                crossing = ahead.x if isnan(ahead.slope) else behind.x
            else:
                crossing = (chord - behind.slope) / (ahead.slope - behind.slope)
                crossing = min(ahead.x + (behind.x - ahead.x) * crossing, behind.x)
            self.append(ahead, ahead.x, crossing, i + 1)
            self.append(behind, crossing, behind.x, i + 1)
        self.append(self.line(last, 1), self.points[last].x, self.high, self.size)
        for i in range(self.piece_count):
            area += area_of(&self.pieces[i], self.peak)
            self.pieces[i].area_so_far = area
        if not 0 < area < INFINITY:
            raise ValueError("the log density is too steep or too flat for a hull in floats")
        return 0

    cdef void append(self, Point line, double start, double end, int gap) noexcept:
        cdef Piece* piece = &self.pieces[self.piece_count]
        if start < end:
            piece.line, piece.start, piece.end, piece.gap = line, start, end, gap
            self.piece_count += 1
            self.peak = max(self.peak, height(&line, end if line.slope > 0 else start))

    cdef double propose(self, double u, double v, double* upper, double* lower) noexcept:
        """u picks a piece by its area, and v a distance from the piece's higher end."""
        cdef int half, first = 0, count = self.piece_count
        u *= self.pieces[count - 1].area_so_far
        while count > 1:
            half = count // 2
            first += half if self.pieces[first + half - 1].area_so_far < u else 0
            count -= half
        cdef const Piece* piece = &self.pieces[first]
        cdef double x, rate = fabs(piece.line.slope), width = piece.end - piece.start
        cdef double distance = v * width
        if rate * width > 1e-16:
            distance = -apply(kernels.log1p, -v * one_less_decay(rate * width)) / rate
        x = piece.end - distance if piece.line.slope > 0 else piece.start + distance
        x = min(max(x, piece.start), piece.end)
        upper[0], lower[0] = height(&piece.line, x), self.lower(piece.gap, x)
        return x

    cdef const Piece* piece_at(self, double x) noexcept:
        cdef int i = 0
        while i < self.piece_count - 1 and self.pieces[i].end < x:
            i += 1
        return &self.pieces[i]

    cdef double upper(self, double x) noexcept:
        return height(&self.piece_at(x).line, x) if self.low <= x <= self.high else -INFINITY

    cdef double lower(self, int gap, double x) noexcept:
        if not 0 < gap < self.size:
            return -INFINITY
        # From the higher point, since the lower may be so low as to swamp it.
        cdef const Point* point = &self.points[gap - (self.points[gap - 1].h > self.points[gap].h)]
        return point.h + self.chord(gap - 1) * (x - point.x)


cdef double area_of(const Piece* piece, double peak) noexcept:
    cdef double rate = fabs(piece.line.slope), width = piece.end - piece.start
    cdef double top = height(&piece.line, piece.end if piece.line.slope > 0 else piece.start)
    if rate * width > 1e-16:
        width = one_less_decay(rate * width) / rate
    return apply(kernels.exp, top - peak) * width


cdef not_concave(double x):
    return ValueError(f"the density is not log-concave near {x}, or its derivative is wrong")
