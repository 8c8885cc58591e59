"""Cut cases out of sequences."""

import numpy as np

cimport cython


@cython.boundscheck(False)  # an array may be empty
cdef Items items_of(sequences) except *:
    """Point to the arrays of a `Sequences`, which must outlive the result."""
    cdef const int32_t[:, ::1] table = sequences.table
    cdef const int32_t[::1] rows = sequences.rows, starts = sequences.starts
    cdef const int32_t[::1] groups = sequences.groups
    cdef Items items = Items(
        &table[0, 0], table.shape[1], &rows[0], NULL, &starts[0], starts.shape[0] - 1
    )
    if groups is not None:
        items.groups = &groups[0]
    return items


@cython.final
cdef class Cutter:
    def __init__(self, features):
        columns, offsets = np.asarray(features, np.int32).T
        if abs(offsets).max() > MAX_OFFSET:
            raise ValueError(f"A window reaches at most {MAX_OFFSET} items to a side.")
        is_decision = columns < 0
        self.n_features, self.sees_decisions = len(columns), is_decision.any()
        self.least_offset, self.greatest_offset = offsets.min(), offsets.max()
        # Each item of the window is two sources: its row of the table, and its decision.
        self.sources = (2 * (offsets - offsets.min()) + is_decision).astype(np.int32)
        self.columns = np.where(is_decision, -1 - columns, columns).astype(np.int32)
        self.padding = np.full(max(self.columns) + 1, PAD, np.int32)

    cdef void cut_case(
        self,
        const Items* items,
        const Decision* decisions,
        Py_ssize_t item,
        Py_ssize_t start,
        Py_ssize_t end,
        int32_t* case,
    ) noexcept nogil:
        """Write the feature values of an item whose sequence runs from `start` to `end`."""
        cdef const int32_t* window[2 * (2 * MAX_OFFSET + 1)]
        cdef const int32_t** source = window
        cdef const int32_t* sources = &self.sources[0]
        cdef const int32_t* columns = &self.columns[0]
        cdef Py_ssize_t at, feature
        for at in range(item + self.least_offset, item + self.greatest_offset + 1):
            if start <= at < end:
                source[0] = items.table + row_of(items, at) * items.n_columns
                source[1] = <const int32_t*>(decisions + at)
            else:
                source[0] = source[1] = &self.padding[0]
            source += 2
        for feature in range(self.n_features):
            case[feature] = window[sources[feature]][columns[feature]]

    @cython.boundscheck(False)
    def cut(self, sequences, const int32_t[:, ::1] decisions, const Py_ssize_t[::1] positions):
        cdef Items items = items_of(sequences)
        cdef int32_t[:, ::1] cases = np.empty((positions.shape[0], self.n_features), np.int32)
        cdef const int32_t* start = items.starts
        cdef Py_ssize_t i
        if self.sees_decisions and (decisions.shape[0], decisions.shape[1]) != (len(sequences), 3):
            raise ValueError("The window needs a decision for each item.")
        with nogil:
            for i in range(positions.shape[0]):
                while start[1] <= positions[i]:
                    start += 1
                self.cut_case(
                    &items, <Decision*>&decisions[0, 0], positions[i], start[0], start[1], &cases[i, 0]
                )
        return cases.base
