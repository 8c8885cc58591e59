from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport realloc


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define mbl_prefetch(address) __builtin_prefetch(address)
    #else
    #define mbl_prefetch(address) ((void)0)
    #endif
    #ifdef __linux__
    #include <sys/mman.h>
    #endif
    /* A look-up in a large table would also miss the cache of pages, unless those are huge. */
    static inline void mbl_use_huge_pages(void *block, size_t size) {
    #ifdef MADV_HUGEPAGE
        size_t before = (size_t)block & 4095;
        if (size >= 1 << 22)
            madvise((char *)block - before, size + before, MADV_HUGEPAGE);
    #endif
    }
    """
    void prefetch "mbl_prefetch"(const void* address) noexcept nogil
    void use_huge_pages "mbl_use_huge_pages"(void* block, size_t size) noexcept nogil


cdef struct Slot:
    uint64_t key
    int32_t value  # -1 in a free slot
    uint16_t filter  # in a tree: a bit for each value on an arc that leads on from here


cdef struct Table:
    Slot* slots
    uint64_t capacity
    int64_t size


cdef class KeyTable:
    cdef Table c
    cdef int reserve(self, int64_t size) except -1 nogil
    cdef int put(self, uint64_t key, int32_t value, uint16_t filter=*) except -1 nogil


cdef inline int out_of_memory() except -1 with gil:
    raise MemoryError()


cdef inline void* grown(void* block, int64_t* room, int64_t needed, size_t size) except NULL nogil:
    """Return a block with room for the items that are needed, of that size each."""
    if needed <= room[0]:
        return block
    if needed >= INT32_MAX:
        out_of_memory()
    needed = max(needed, 2 * room[0])
    block = realloc(block, needed * size)
    if block == NULL:
        out_of_memory()
    use_huge_pages(block, needed * size)
    room[0] = needed
    return block


cdef inline Slot* home(const Table* table, uint64_t key) noexcept nogil:
    """Return the first slot in which to look for a key."""
    return &table.slots[((key * 0x9E3779B97F4A7C15ULL) >> 32) * table.capacity >> 32]


cdef inline Slot* probe(const Table* table, uint64_t key) noexcept nogil:
    """Return the slot that holds the key, or the free one where it belongs."""
    cdef Slot* slot = home(table, key)
    while slot.key != key and slot.value >= 0:
        slot = slot + 1 if slot + 1 < table.slots + table.capacity else table.slots
    return slot


cdef inline uint64_t arc(int32_t node, int32_t value) noexcept nogil:
    """Return the key of the arc that leaves a tree's node with a feature value."""
    return (<uint64_t>node << 32) | <uint32_t>value


cdef inline int32_t child(const Table* arcs, int32_t node, int32_t value) noexcept nogil:
    return probe(arcs, arc(node, value)).value


cdef inline uint16_t bit_of(int32_t value) noexcept nogil:
    return 1u << (value & 15)
