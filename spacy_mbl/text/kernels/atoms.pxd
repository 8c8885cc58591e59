cimport cython
from libc.stdint cimport int32_t, uint16_t, uint64_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers

cdef enum:  # the kinds of character, as in features.atoms
    NEW, SPACE, SINGLE, MARK, JOINER, EMOJI, FLAG, FIRST_RUN

cdef enum:  # what comes after a piece
    NO_GAP, ONE_SPACE, WIDE_GAP, BLANK_LINE


cdef struct Piece:
    int32_t start, end  # in characters
    uint16_t gap
    uint16_t kind  # of its first character


@cython.final
cdef class Pieces:
    cdef readonly str text
    cdef Buffers buffers
    cdef Piece* at
    cdef Py_ssize_t size
    cdef int add(self, Piece piece) except -1 nogil
    cdef void fill_keys(self, uint64_t* keys) noexcept
    cdef str text_at(self, Py_ssize_t piece)
    cdef Py_ssize_t first_from(self, Py_ssize_t character) noexcept
    cpdef Py_ssize_t around(self, Py_ssize_t character) noexcept
    cdef Pieces join(self, const unsigned char* ends_here)
