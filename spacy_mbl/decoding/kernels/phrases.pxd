from libc.stdint cimport int32_t, uint8_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable


cdef class PhraseTrie:
    cdef KeyTable arcs
    cdef int32_t n_nodes
    cdef void fill_longest(
        self,
        const int32_t* symbols,
        Py_ssize_t n,
        Py_ssize_t stride,
        const uint8_t* usable,
        int32_t* lengths,
    ) noexcept nogil
