"""The rows that a stage gave its latest cases, so that a case that comes again is not scored again.

Each key has one place, and takes it from whatever was there.
"""

cimport cython
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

cdef enum:
    PLACE_BITS = 13


@cython.final
cdef class RecentRows:
    def __cinit__(self, int width):
        self.width = width
        self.entry_size = sizeof(Entry) + width * (sizeof(int32_t) + sizeof(float))
        self.entries = <char*>calloc(1 << PLACE_BITS, self.entry_size)
        if not self.entries:
            raise MemoryError()

    def __dealloc__(self):
        free(self.entries)

    cdef Entry* entry_of(self, uint64_t key) noexcept nogil:
        return <Entry*>(self.entries + (key >> (64 - PLACE_BITS)) * self.entry_size)

    cdef Py_ssize_t recall(self, uint64_t key, Ranks* ranks, Py_ssize_t position) noexcept nogil:
        """Return RECALLED, NEW, or the position of an earlier item that was NEW with this key."""
        cdef Entry* entry = self.entry_of(key)
        cdef int32_t* labels = <int32_t*>(entry + 1)
        cdef Py_ssize_t row = position * self.width
        if entry.key != key:
            entry[0] = Entry(key, position)
            return NEW
        if entry.position == RECALLED:
            memcpy(ranks.labels + row, labels, self.width * sizeof(int32_t))
            memcpy(ranks.probs + row, labels + self.width, self.width * sizeof(float))
        return entry.position

    cdef void keep(self, uint64_t key, const Ranks* ranks, Py_ssize_t position) noexcept nogil:
        """Store the row of an item that was NEW. It must be called for each of them."""
        cdef Entry* entry = self.entry_of(key)
        cdef int32_t* labels = <int32_t*>(entry + 1)
        cdef Py_ssize_t row = position * self.width
        if entry.key == key:
            entry.position = RECALLED
            memcpy(labels, ranks.labels + row, self.width * sizeof(int32_t))
            memcpy(labels + self.width, ranks.probs + row, self.width * sizeof(float))
