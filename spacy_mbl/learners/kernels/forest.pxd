from libc.stdint cimport int32_t

from .classifier cimport Ranks
from .scorer cimport Block, Scorer
from .tree cimport CountTree
from .walk cimport Walk


cdef class CountScorer(Scorer):
    cdef tuple trees
    cdef list stored  # the trees that are unpacked as cases reach their nodes
    cdef void** pointers  # to the trees, for use without the GIL
    cdef int n_trees
    cdef readonly int n_terms
    cdef float smoothing
    cdef Walk walk
    cdef int32_t* path
    cdef float* mixture
    cdef void find_priors(self) noexcept nogil
    cdef void emit_terms(self, float* terms, Py_ssize_t stride) noexcept nogil
    cdef float mix(self, CountTree tree, const int32_t* case, float share, int n) noexcept nogil
    cdef void mix_trees(self, const int32_t* case, int n_classes) noexcept nogil
    cdef int propose_block(self, const Block* block, Ranks* ranks, int n_classes) except -1 nogil
