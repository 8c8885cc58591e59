"""An open-addressing hash table from 64-bit keys to row or node numbers."""

import numpy as np

from libc.stdlib cimport free, malloc
from libc.string cimport memset


cdef class KeyTable:
    def __cinit__(self):
        self.reserve(4)

    def __dealloc__(self):
        free(self.c.slots)

    def __len__(self):
        return self.c.size

    @property
    def nbytes(self):
        return self.c.capacity * sizeof(Slot)

    cdef int reserve(self, int64_t size) except -1 nogil:
        """Make room for `size` keys with at least half of the slots free."""
        cdef Table old = self.c
        cdef Slot* slots
        cdef uint64_t at, capacity = max(2 * size, 2 * <int64_t>old.capacity)
        if 2 * size <= <int64_t>old.capacity:
            return 0
        slots = <Slot*>malloc(capacity * sizeof(Slot)) if capacity >> 32 == 0 else NULL
        if slots == NULL:
            out_of_memory()
        use_huge_pages(slots, capacity * sizeof(Slot))
        memset(slots, 0xFF, capacity * sizeof(Slot))
        self.c.slots, self.c.capacity = slots, capacity
        for at in range(old.capacity):
            if old.slots[at].value >= 0:
                probe(&self.c, old.slots[at].key)[0] = old.slots[at]
        free(old.slots)
        return 0

    cdef int put(self, uint64_t key, int32_t value, uint16_t filter=0) except -1 nogil:
        self.reserve(self.c.size + 1)
        cdef Slot* slot = probe(&self.c, key)
        self.c.size += slot.value < 0
        slot.key, slot.value, slot.filter = key, value, filter
        return 0

    def link(self, const int32_t[::1] parents, const int32_t[::1] values):
        cdef uint16_t[::1] filters = np.zeros(parents.shape[0], np.uint16)
        cdef Py_ssize_t node, ahead
        with nogil:
            self.reserve(parents.shape[0])
            for node in range(parents.shape[0] - 1, 0, -1):
                ahead = max(node - 8, 0)
                prefetch(home(&self.c, arc(parents[ahead], values[ahead])))
                self.put(arc(parents[node], values[node]), node, filters[node])
                filters[parents[node]] |= bit_of(values[node])

    def get(self, const uint64_t[:] keys):
        cdef Py_ssize_t i
        result = np.empty(keys.shape[0], np.int32)
        cdef int32_t[::1] values = result
        with nogil:
            for i in range(keys.shape[0]):
                values[i] = probe(&self.c, keys[i]).value
        return result

    def intern(self, const uint64_t[:] keys):
        cdef Py_ssize_t i, n_new = 0
        result, firsts = np.empty(keys.shape[0], np.int32), np.empty(keys.shape[0], np.int32)
        cdef int32_t[::1] values = result, new = firsts
        with nogil:
            for i in range(keys.shape[0]):
                values[i] = probe(&self.c, keys[i]).value
                if values[i] < 0:
                    values[i] = self.c.size
                    self.put(keys[i], values[i])
                    new[n_new] = i
                    n_new += 1
        return result, firsts[:n_new]
