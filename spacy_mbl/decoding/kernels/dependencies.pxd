cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers

cdef enum:
    FREE = -1  # in place of a head that is given


cdef struct Arc:
    # A candidate head of a word. The root's head is itself.
    int32_t word
    int32_t head
    int32_t relation  # -1 while it has none
    float prob


@cython.final
cdef class TreeDecoder:
    cdef Buffers buffers
    cdef int n, first  # the sentence's length, and the number of its first word
    cdef int32_t* scores  # (words, heads)
    cdef int32_t* charts
    cdef int32_t* heads
    cdef int32_t* by_start(self, int kind, int start) noexcept nogil
    cdef int32_t* by_end(self, int kind, int end) noexcept nogil
    cdef int decode(
        self, const Arc* arcs, Py_ssize_t n_arcs, int first, int n, int32_t* heads
    ) except -1 nogil
    cdef void fill_charts(self) noexcept nogil
    cdef void read_tree(self) noexcept nogil
    cdef void read_span(self, int head, int edge) noexcept nogil
    cdef void move_words(self, const Arc* arcs, Py_ssize_t n_arcs) noexcept nogil


cdef void impose(int32_t* heads, const int32_t* given, int first, int end) noexcept nogil


cdef inline bint is_under(const int32_t* heads, int32_t word, int32_t above) noexcept nogil:
    """Return whether a word of a tree is another one, or is below it."""
    while word != above and heads[word] != word:
        word = heads[word]
    return word == above
