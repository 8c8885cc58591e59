from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t, uint32_t, uint64_t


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
    uint16_t filter  # in a tree: a bit for each value on an arc that leads on from here
    int16_t kind  # in a frozen tree: what `value` holds


cdef struct Table:
    Slot* slots
    uint64_t capacity
    int64_t size
    bint frozen  # whether a node is known by the place of its arc, and not by the arc's value


cdef class KeyTable:
    cdef Table c
    cdef int reserve(self, int64_t size) except -1 nogil
    cdef int put(self, uint64_t key, int32_t value, uint16_t filter=*) except -1 nogil


cdef inline int out_of_memory() except -1 with gil:
    raise MemoryError()


cdef inline Slot* home(const Table* table, uint64_t key) noexcept nogil:
    """The first slot in which to look for a key."""
    return &table.slots[((key * 0x9E3779B97F4A7C15ULL) >> 32) * table.capacity >> 32]


cdef inline Slot* probe(const Table* table, uint64_t key) noexcept nogil:
    """The slot that holds the key, or the free one where it belongs."""
    cdef Slot* slot = home(table, key)
    while slot.key != key and slot.value >= 0:
        slot = slot + 1 if slot + 1 < table.slots + table.capacity else table.slots
    return slot


cdef inline uint64_t arc(int32_t node, int32_t value) noexcept nogil:
    """The key of the arc that leaves a tree's node with a feature value."""
    return (<uint64_t>node << 32) | <uint32_t>value


cdef inline int32_t child(const Table* arcs, int32_t node, int32_t value) noexcept nogil:
    return probe(arcs, arc(node, value)).value


cdef inline uint16_t bit_of(int32_t value) noexcept nogil:
    return 1u << (value & 15)
