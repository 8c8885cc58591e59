cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.arrays.kernels.key_table cimport KeyTable
from spacy_mbl.learners.kernels.windows cimport Items


cdef struct Node:
    # A word or a constituent. `brackets.nodes` names the same fields.
    int32_t first_word, last_word, head_word
    int32_t category, left, right  # its own, its first child's and its last child's
    int32_t height  # 0 for a word, and else one more than its first or its last child has
    int32_t type  # its label's number, or -1 for a word
    int32_t first_child, n_children  # where they are in `Chart.children`
    int32_t head_child  # its place among them


@cython.final
cdef class Chart:
    cdef object sequences
    cdef Items words
    cdef const double[:, ::1] head_scores
    cdef const int32_t[::1] category_of_type
    cdef Buffers buffers
    cdef KeyTable numbers  # of the constituents, by a key of their type and children
    cdef Node* nodes
    cdef int32_t* children
    cdef Py_ssize_t n_nodes, n_children
    cdef int32_t constituent(self, int32_t type, const int32_t* children, int n) except -1 nogil
    cdef int head_among(self, int32_t category, const int32_t* children, int n) noexcept nogil


cdef struct Source:
    # Where a column of items comes from.
    int32_t fact  # one of those in chart.pyx
    int32_t word_column  # if that fact is a word
    int32_t is_of_head  # in a rule: whether it describes the head in place of the child itself


@cython.final
cdef class ItemReader:
    cdef const int32_t[:, ::1] sources
    cdef int n_columns
    cdef void fill_rows(
        self, Chart chart, const int32_t* items, int n, const Node* parent, int32_t* rows
    ) noexcept nogil
