cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.decoding.kernels.viterbi cimport Transitions
from spacy_mbl.learners.kernels.classifier cimport Ranks


cdef struct Candidate:
    int32_t label
    int32_t next_best  # the next item's candidate on the best way from here to the end
    float score_to_end  # the score of that way
    float probability_to_end  # the scaled probability of all legal ways from here


cdef struct Detour:
    float score
    int32_t sequence
    int32_t at, candidate  # where it leaves its path, and for which candidate
    Py_ssize_t path  # where the candidates of the path that it leaves are


cdef struct Path:
    float score
    int32_t sequence
    Py_ssize_t start  # of its labels in `PathFinder.found`


@cython.final
cdef class PathFinder:
    cdef const float[:, ::1] matrix
    cdef Transitions transitions
    cdef float least
    cdef Buffers buffers
    # The sequences at hand. Item i has the candidates from firsts[i] to firsts[i + 1].
    cdef const int32_t* starts
    cdef int32_t* firsts
    cdef Candidate* candidates
    # The detours that may yet be taken, best first, and the score that one needs.
    cdef Detour* queue
    cdef int n_queued, room
    cdef float floor
    # The result.
    cdef Path* paths
    cdef int32_t* found

    cdef int find_paths(
        self,
        const Ranks* ranks,
        const int32_t* starts,
        const float* scores,
        int n_sequences,
        int n,
        float margin,
    ) except -1 nogil
    cdef float look_ahead(self, const Ranks* ranks, int32_t sequence) noexcept nogil
    cdef void offer(self, Detour detour) noexcept nogil
    cdef float way_on(self, int32_t before, const Candidate* candidate) noexcept nogil
    cdef void follow(self, Detour taken, Py_ssize_t path) noexcept nogil
