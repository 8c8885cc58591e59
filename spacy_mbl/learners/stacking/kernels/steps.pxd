from libc.stdint cimport int32_t

from spacy_mbl.learners.forest.kernels.scorer cimport Block
from spacy_mbl.learners.kernels.classifier cimport Ranks
from spacy_mbl.learners.kernels.windows cimport Cutter
from spacy_mbl.learners.stacking.kernels.decisions cimport Decider


cdef class Step:
    cdef readonly Cutter cutter
    cdef Decider decider
    cdef readonly int width  # of the ranking that it makes; 0 if its caller chooses
    cdef bint reranks  # whether it improves an earlier ranking in place, if it gets one
    cdef float min_runner_up  # that an item needs for that
    cdef Cutter lead  # if set, the two features by which many cases are best sorted
    cdef bint is_stale(self) except -1
    cdef int expect(self, Py_ssize_t n_cases) except -1 nogil
    cdef int rank_block(self, Block* block, Ranks* ranks, bint is_ranked) except -1 nogil
    cdef int score_candidates(self, const Block* block, float* scores) except -1 nogil
