cimport cython

cdef enum:
    MAX_BUFFERS = 48


@cython.final
cdef class Buffers:
    cdef void* blocks[MAX_BUFFERS]
    cdef int n_blocks
    cdef void* reserve(self, void* buffer, Py_ssize_t n_items, size_t item_size) except NULL nogil
