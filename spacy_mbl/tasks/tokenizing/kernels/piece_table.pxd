cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.learners.kernels.classifier cimport Ranks
from spacy_mbl.learners.kernels.windows cimport Items
from spacy_mbl.learners.stacking.kernels.plan cimport Plan
from spacy_mbl.text.kernels.atoms cimport Pieces
from spacy_mbl.text.kernels.word_types cimport WordTypes


cdef struct Placed:
    # The end of each row, after the spelling columns: PLACED_COLUMNS in order, and the two traits.
    int32_t gap
    int32_t word_starts, word_ends, word_spans
    int32_t since, until, open
    int32_t usual_case
    int32_t role, first_case


@cython.final
cdef class PieceTable:
    cdef readonly Pieces pieces
    cdef Buffers buffers
    cdef Py_ssize_t size, n_columns, n_sequences
    cdef int32_t* cells  # (size, n_columns)
    cdef int32_t* types  # each piece's row in the table of types
    cdef int32_t* starts  # of the sequences
    cdef int32_t* groups  # NULL until the sentence columns are placed
    cdef Ranks ranks  # by the latest plan that ran
    cdef Placed* placed(self, Py_ssize_t piece) noexcept nogil
    cdef Items items(self) noexcept
    cdef int make_ranks(self, int width) except -1
    cdef bint says_yes(self, Py_ssize_t piece) noexcept nogil
    cdef void take_sides(self) noexcept nogil
    cdef void place_distances(self, Py_ssize_t start, Py_ssize_t end) noexcept nogil
