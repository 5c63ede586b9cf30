# Memory that lives as long as one run, and the intrusive lists that run through it.

from libc.stdlib cimport free, realloc
from libc.string cimport memset

from stochcore._cache cimport CACHE_LINE


cdef extern from "des/event_list.h" nogil:
    # As malloc, but on huge pages if it is large. It is `allocation` that must be freed.
    void* malloc_scattered "sc_events_allocate" (size_t size, void** allocation)


cdef struct Block:
    Block* older
    void* allocation
    char padding[CACHE_LINE - 16]


cdef struct Arena:  # all zeros is empty
    Block* newest


# A member of a circular list, or the list itself; an empty list points to itself.
cdef struct Link:
    Link* previous
    Link* next


# An array that grows at its end; all zeros is empty.
cdef struct Vector:
    char* items
    size_t size
    size_t capacity


cdef inline int out_of_memory() except -1 with gil:
    raise MemoryError


cdef inline void* allocate(Arena* arena, size_t count, size_t size) except NULL nogil:
    """Zeroed memory for `count` items, which never moves."""
    cdef void* allocation
    cdef Block* block = <Block*>malloc_scattered(sizeof(Block) + count * size, &allocation)
    if block == NULL:
        out_of_memory()
    memset(block + 1, 0, count * size)
    block.allocation = allocation
    block.older = arena.newest
    arena.newest = block
    return block + 1


cdef inline void free_arena(Arena* arena) noexcept nogil:
    cdef Block* block
    while arena.newest:
        block = arena.newest
        arena.newest = block.older
        free(block.allocation)


cdef inline int reserve(Vector* vector, size_t count, size_t size) except -1 nogil:
    """Make room for `count` items of `size` bytes. Those already there may move."""
    cdef char* items
    if count > vector.capacity:
        items = <char*>realloc(vector.items, 2 * count * size)
        if items == NULL:
            out_of_memory()
        vector.items = items
        vector.capacity = 2 * count
    return 0


cdef inline void* append_item(Vector* vector, size_t size) except NULL nogil:
    reserve(vector, vector.size + 1, size)
    vector.size += 1
    return vector.items + (vector.size - 1) * size


cdef inline void clear_list(Link* members) noexcept nogil:
    members.previous = members.next = members


cdef inline bint is_empty(const Link* members) noexcept nogil:
    return members.next == members


cdef inline void insert_before(Link* place, Link* link) noexcept nogil:
    """Before a list itself is at its end."""
    link.previous = place.previous
    link.next = place
    place.previous.next = link
    place.previous = link


cdef inline void unlink(Link* link) noexcept nogil:
    link.previous.next = link.next
    link.next.previous = link.previous
