cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.decoding.kernels.dependencies cimport Arc
from spacy_mbl.learners.kernels.windows cimport Cutter
from spacy_mbl.tasks.parsing.kernels.parse cimport Parse


cpdef enum ArcColumn:
    # They come in runs that are worked out together. The first needs little work.
    SIDE, DISTANCE, FACING, PAIR
    PREDICATES_BETWEEN, MARKS_BETWEEN, COORDINATORS_BETWEEN
    LIKE_HEAD_BETWEEN, LIKE_WORD_BETWEEN, LIKE_HEAD_BEYOND, LIKE_WORD_BEYOND, AGREEMENT, LIKENESS
    # These need a stage before.
    CLASSES_BETWEEN, ODDS, RIVAL
    # These need a tree.
    GUESS, KIN, GAP, SAME_MARKER
    TWIN, N_INNER, INNER_RELATION, INNER_POS, INNER_LEMMA, OUTER_RELATION, OUTER_POS
    SIBLINGS, SIBLING_FUNCTIONS
    CROSSING, PHRASES_BETWEEN
    N_ARC_COLUMNS


@cython.final
cdef class ArcCutter:
    cdef Cutter of_word, of_head
    cdef const int32_t[::1] columns
    cdef int n_of_word, n_of_head
    cdef readonly int n_features
    cdef unsigned long long wanted  # a bit for each column
    cdef void cut_arc(self, Parse parse, const Arc* arc, int32_t* case, bint follows) noexcept nogil
