cimport cython
from libc.stdint cimport int32_t, uint64_t

from spacy_mbl.learners.kernels.classifier cimport Ranks

cdef enum:
    RECALLED = -1  # the row was copied from an earlier call
    NEW = -2  # the caller must work it out


cdef struct Entry:
    uint64_t key
    Py_ssize_t position  # of the item whose row is still being worked out, or else RECALLED
    # The row's labels follow, and then their probabilities.


@cython.final
cdef class RecentRows:
    cdef char* entries
    cdef int width
    cdef Py_ssize_t entry_size
    cdef Entry* entry_of(self, uint64_t key) noexcept nogil
    cdef Py_ssize_t recall(self, uint64_t key, Ranks* ranks, Py_ssize_t position) noexcept nogil
    cdef void keep(self, uint64_t key, const Ranks* ranks, Py_ssize_t position) noexcept nogil


cdef inline uint64_t key_of_case(uint64_t key, const int32_t* case, Py_ssize_t n) noexcept nogil:
    """Mix a case into a key. The result is never 0."""
    cdef Py_ssize_t at
    for at in range(0, n, 2):
        key ^= <uint64_t>case[at] << 32 | <unsigned int>(case[at + 1] if at + 1 < n else 0)
        key *= 0x9E3779B97F4A7C15ULL
        key ^= key >> 32
    return key | 1
