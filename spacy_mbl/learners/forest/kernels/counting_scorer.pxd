from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable
from spacy_mbl.learners.forest.kernels.scorer cimport Block, Scorer
from spacy_mbl.learners.kernels.classifier cimport Ranks
from spacy_mbl.learners.trees.kernels.count_tree cimport Count, CountTree
from spacy_mbl.learners.trees.kernels.walk cimport Walk


cdef class CountScorer(Scorer):
    cdef tuple trees
    cdef list stored  # the trees that are unpacked as cases reach their nodes
    cdef void** pointers  # to the trees, for use without the GIL
    cdef int n_trees
    cdef readonly int n_terms
    cdef float smoothing
    cdef Walk walk
    cdef int32_t* paths  # a row for each case, with its node at each level, or 0 if it has none
    cdef float* mixture
    # If the counts no longer change, those of nodes with mostly free slots are listed end to end.
    cdef KeyTable lists  # from a tree and a node to its place in `listed`
    cdef Count* listed
    cdef Py_ssize_t n_listed
    cdef const Count* list_of(self, int tree, int32_t node) except NULL nogil
    cdef void find_priors(self) noexcept nogil
    cdef void emit_terms(self, float* terms, Py_ssize_t stride) noexcept nogil
    cdef void find_paths(self, const int32_t* cases, Py_ssize_t n_features, int n) noexcept nogil
    cdef float mix(self, int tree, const int32_t* path, float share, int n) except -1 nogil
    cdef int mix_trees(self, const int32_t* paths, int n_classes) except -1 nogil
    cdef int propose_block(self, const Block* block, Ranks* ranks, int n_classes) except -1 nogil
