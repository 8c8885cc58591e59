cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.arrays.kernels.key_table cimport KeyTable


@cython.final
cdef class WordTypes:
    cdef readonly list arrays
    cdef readonly Py_ssize_t n_lasting
    cdef Py_ssize_t capacity
    cdef KeyTable rows
    cdef Buffers buffers
    cdef uint64_t* keys  # by row
    cdef uint8_t* came_back  # by row: whether the word came again in a later call
    cdef int32_t* new_places
    cdef int find_rows(self, const uint64_t* keys, Py_ssize_t n, int32_t* rows, describe) except -1
    cdef int32_t add_key(self, uint64_t key) except -1
    cdef int append(self, Py_ssize_t filled, described) except -1
    cdef int keep_only(self, Py_ssize_t most) except -1
