cimport cython
from libc.stdint cimport int32_t, uint64_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.learners.kernels.classifier cimport Ranks
from spacy_mbl.learners.kernels.windows cimport Cutter, Decision, Items
from spacy_mbl.learners.stacking.kernels.case_cache cimport RecentRows
from spacy_mbl.learners.stacking.kernels.steps cimport Step


cdef struct ChosenItem:
    # An item that the step at hand ranks.
    int32_t item
    int32_t start, end  # of its sequence
    int32_t source  # what `RecentRows.recall` said of it; while they are sorted, its key


@cython.final
cdef class Plan:
    cdef list steps, recent, twins, labels
    cdef Py_ssize_t n_labels  # that its steps have room for
    cdef void** pointers  # to each step and its recent rows, for use without the GIL
    cdef int n_steps, n_recalling
    cdef bint has_failed
    cdef Buffers buffers
    cdef Decision* decisions  # by item
    cdef uint64_t* keys  # by item: of the cases that its ranking has come from so far
    cdef ChosenItem* chosen
    cdef ChosenItem* spare
    cdef int32_t* cases

    cpdef bint is_stale(self) except -1
    cpdef int width_for(self, int wanted) except -1
    cpdef Plan twin(self)
    cdef int rank_items(self, const Items* items, const Ranks* start, Ranks* out) except -1
    cdef bint rank_in_threads(self, const Items* items, const Ranks* start, Ranks* out) except -1
    cdef int run(self, const Items* items, const Ranks* start, Ranks* out) except -1 nogil
    cdef Py_ssize_t choose(self, Step step, const Items* items, const Ranks* earlier) noexcept nogil
    cdef int sort_chosen(self, Cutter lead, const Items* items, Py_ssize_t n) except -1 nogil
    cdef int rank_chosen(
        self, Step step, void* recent, const Items* items, Py_ssize_t n, Ranks* out, bint is_ranked
    ) except -1 nogil
    cdef void settle(self, RecentRows recent, Py_ssize_t n, Ranks* out) noexcept nogil
