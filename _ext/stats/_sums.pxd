# A sum in a fixed order, the same on every CPU.


cdef inline double total_of(const double* values, size_t n) noexcept nogil:
    """In eight interleaved sums, which need not wait for each other."""
    cdef double s0 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, s5 = 0, s6 = 0, s7 = 0
    cdef size_t i
    for i in range(0, n - n % 8, 8):
        s0, s1, s2, s3 = s0 + values[i], s1 + values[i + 1], s2 + values[i + 2], s3 + values[i + 3]
        s4, s5 = s4 + values[i + 4], s5 + values[i + 5]
        s6, s7 = s6 + values[i + 6], s7 + values[i + 7]
    for i in range(n - n % 8, n):
        s0 += values[i]
    return ((s0 + s1) + (s2 + s3)) + ((s4 + s5) + (s6 + s7))
