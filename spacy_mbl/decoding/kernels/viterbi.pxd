cimport cython
from libc.stdint cimport int32_t, uint16_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.learners.kernels.classifier cimport Ranks


cdef struct Transitions:
    # The score of each label after each other. The last label is a sequence's edge.
    const float* scores  # (n_labels, n_labels)
    Py_ssize_t n_labels


cdef inline int n_candidates(const float* probs, int width, float least) noexcept nogil:
    cdef int size = 1
    while size < width and probs[size] >= least:
        size += 1
    return size


@cython.final
cdef class Viterbi:
    cdef Buffers buffers
    cdef uint16_t* came_from  # by item and candidate: the best candidate of the item before
    cdef float* scores
    cdef int find(
        self,
        const Ranks* ranks,
        Py_ssize_t start,
        Py_ssize_t end,
        Transitions transitions,
        float least,
        int32_t* best,
    ) except -1 nogil
