from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define mbl_prefetch(address) __builtin_prefetch(address)
    #else
    #define mbl_prefetch(address) ((void)0)
    #endif
    """
    void prefetch "mbl_prefetch"(const void* address) noexcept nogil


cdef struct Slot:
    uint64_t key
    int32_t value  # -1 in a free slot
    uint32_t filter  # for a tree: a bit for each value on an arc from the node `value`


cdef struct Table:
    Slot* slots
    uint64_t mask
    int shift
    int64_t size


cdef class KeyTable:
    cdef Table c
    cdef int reserve(self, int64_t size) except -1 nogil
    cdef int put(self, uint64_t key, int32_t value, uint32_t filter=*) except -1 nogil


cdef inline int out_of_memory() except -1 with gil:
    raise MemoryError()


cdef inline uint64_t home(const Table* table, uint64_t key) noexcept nogil:
    return (key * 0x9E3779B97F4A7C15ULL) >> table.shift


cdef inline Slot* probe(const Table* table, uint64_t key) noexcept nogil:
    """The slot that holds the key, or the free one where it belongs."""
    cdef uint64_t at = home(table, key)
    while table.slots[at].key != key and table.slots[at].value >= 0:
        at = (at + 1) & table.mask
    return &table.slots[at]


cdef inline uint64_t arc(int32_t node, int32_t value) noexcept nogil:
    """The key of the arc that leaves a tree's node with a feature value."""
    return (<uint64_t>node << 32) | <uint32_t>value


cdef inline int32_t child(const Table* arcs, int32_t node, int32_t value) noexcept nogil:
    return probe(arcs, arc(node, value)).value


cdef inline uint32_t bit_of(int32_t value) noexcept nogil:
    return 1u << (value & 31)


cdef inline int32_t descend(
    const Table* arcs, const int32_t* case, const int32_t* order, int depth, int32_t* path
) noexcept nogil:
    """Follow a case while it matches. Write the nodes to `path`, root first; return the depth."""
    cdef const Slot* slot = NULL
    cdef int32_t value
    cdef int level
    path[0] = 0
    for level in range(depth):
        value = case[order[level]]
        # Most walks end at a missing arc, and the filter tells so without a cache miss.
        if slot != NULL and not slot.filter & bit_of(value):
            return level
        slot = probe(arcs, arc(path[level], value))
        if slot.value < 0:
            return level
        path[level + 1] = slot.value
    return depth
