cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.tasks.brackets.kernels.chart cimport Chart


cdef struct Hypothesis:
    # A sentence as a row of items, after some rounds.
    int32_t sentence
    int32_t parent  # the hypothesis of the round before, or -1
    int32_t first_item, n_items  # where its nodes are in `Parses.items`
    int32_t n_idle  # the rounds in a row that have not made it shorter
    bint is_finished
    float log_probability  # of all its labels so far


@cython.final
cdef class Parses:
    cdef readonly Chart chart
    cdef Buffers buffers
    cdef Hypothesis* hypotheses
    cdef int32_t* items
    cdef Py_ssize_t n_hypotheses, n_sentences
    # The finished hypotheses are trees. Sentence s has those from first_trees[s].
    cdef int32_t* trees
    cdef int32_t* first_trees
    cdef int32_t* best  # by sentence
    cdef int32_t* members  # the constituents of some trees, end to end
    cdef Py_ssize_t n_members
    cdef int32_t add_hypothesis(self, int32_t parent, float log) except -1 nogil
    cdef bint has_root(self, int32_t hypothesis) noexcept nogil
    cdef int sort_trees(self) except -1
    cdef int list_tree(self, int32_t hypothesis) except -1 nogil
    cdef int list_members(self, int32_t node) except -1 nogil
