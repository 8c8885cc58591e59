"""Arrays that a kernel grows and reuses, without the GIL.

A kernel keeps a typed pointer for each array, and one `Buffers` that owns them all:

    self.scores = <float*>self.buffers.reserve(self.scores, n_items, sizeof(float))
"""

cimport cython
from libc.stdlib cimport free, realloc

from spacy_mbl.arrays.kernels.key_table cimport out_of_memory


cdef struct Header:
    # It stands before each buffer.
    size_t n_bytes
    size_t number  # among its owner's blocks


@cython.final
cdef class Buffers:
    def __dealloc__(self):
        for number in range(self.n_blocks):
            free(self.blocks[number])

    cdef void* reserve(self, void* buffer, Py_ssize_t n_items, size_t item_size) except NULL nogil:
        """Return the buffer with room for so many items. It keeps its contents, but may move.
        NULL asks for a new one."""
        cdef Header* header = <Header*>buffer - 1 if buffer else NULL
        cdef size_t n_bytes = n_items * item_size, number = self.n_blocks
        if header:
            if n_bytes <= header.n_bytes:
                return buffer
            n_bytes, number = max(n_bytes, 2 * header.n_bytes), header.number
        if number == MAX_BUFFERS:
            out_of_memory()
        header = <Header*>realloc(header, sizeof(Header) + n_bytes)
        if not header:
            out_of_memory()
        header[0] = Header(n_bytes, number)
        self.blocks[number] = header
        self.n_blocks += buffer == NULL
        return header + 1
