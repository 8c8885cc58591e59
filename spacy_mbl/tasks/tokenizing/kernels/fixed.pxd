cimport cython


@cython.final
cdef class FixedText:
    cdef readonly str text
    cdef list starts, ends, sent_starts
    cdef dict multiwords, norms


@cython.final
cdef class Override:
    cdef Py_ssize_t start, end  # in characters
    cdef FixedText fixed
    cdef str reason
    cdef bint is_sentence  # whether one token alone is a sentence
