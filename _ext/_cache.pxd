# Hints for the processor's cache.

cdef extern from *:
    """
    #ifndef __GNUC__
    #define __builtin_prefetch(address)
    #endif
    """
    void prefetch "__builtin_prefetch" (const void* address) nogil


cdef enum:
    CACHE_LINE = 64  # bytes
    AHEAD = 32  # iterations by which a loop of scattered accesses asks for memory early


cdef inline double* on_cache_line(double* room) noexcept nogil:
    """The first start of a line in `room`, which needs 8 values to spare."""
    return <double*>((<size_t>room + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE)
