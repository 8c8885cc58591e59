cimport cython
from libc.stdint cimport int32_t


cdef enum:
    PAD = 0  # as in learners.symbols
    UNSEEN = 1
    FIRST = 2
    MAX_OFFSET = 127


cdef struct Feature:
    int32_t column  # of the table, or else -1 less a place in `Decision`
    int32_t offset


cdef struct Items:
    # The items of some sequences, end to end, as `Sequences` has them.
    const int32_t* table  # (types, n_columns)
    Py_ssize_t n_columns
    const int32_t* rows  # each item's row of the table; NULL if each has its own
    const int32_t* groups  # each row's group of weights; NULL if all are in group 0
    const int32_t* starts  # (n_sequences + 1,); they count from starts[0], which need not be 0
    Py_ssize_t n_sequences


cdef struct Decision:
    # What the stage before made of an item, as feature values.
    int32_t label
    int32_t runner_up
    int32_t coarse_label


cdef inline Py_ssize_t n_items_in(const Items* items) noexcept nogil:
    return items.starts[items.n_sequences] - items.starts[0]


cdef inline Py_ssize_t row_of(const Items* items, Py_ssize_t item) noexcept nogil:
    return items.rows[item] if items.rows else item


cdef inline int32_t group_of(const Items* items, Py_ssize_t item) noexcept nogil:
    return items.groups[row_of(items, item)] if items.groups else 0


cdef Items items_of(sequences) except *


@cython.final
cdef class Cutter:
    cdef readonly int n_features
    cdef readonly bint sees_decisions
    cdef int least_offset, greatest_offset
    cdef int32_t[::1] sources, columns, padding
    cdef void cut_case(
        self,
        const Items* items,
        const Decision* decisions,
        Py_ssize_t item,
        Py_ssize_t start,
        Py_ssize_t end,
        int32_t* case,
    ) noexcept nogil
