cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.learners.trees.kernels.count_tree cimport CountTree


@cython.final
cdef class StoredTree:
    cdef readonly CountTree reached
    cdef tuple children, steps
    cdef object sizes, labels, counts
    cdef Buffers buffers
    cdef int32_t* places
    cdef double[::1] totals
    cdef int reach(self, const int32_t* case) except -1
    cdef Py_ssize_t find_child(self, int level, Py_ssize_t parent, int32_t value) except -2
    cdef int count_leaves(self, int32_t node, int depth) except -1
