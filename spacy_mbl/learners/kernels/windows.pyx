"""Cut cases out of sequences."""

import numpy as np

cimport cython

from spacy_mbl.arrays.kernels.pointers cimport INTS, indices, ints, new_table, width_of


cdef Items items_of(sequences) except *:
    """Point to the arrays of a `Sequences`, which must outlive the result."""
    table, starts, groups = sequences.table, sequences.starts, sequences.groups
    cdef Items items = Items(
        ints(table), width_of(table), ints(sequences.rows), NULL, ints(starts), len(starts) - 1
    )
    if groups is not None:
        items.groups = ints(groups)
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

    def cut(self, sequences, decisions, positions):
        cdef Items items = items_of(sequences)
        cdef const Decision* decided = <const Decision*>ints(decisions)
        cdef const Py_ssize_t* places = indices(positions)
        cdef const int32_t* start = items.starts
        cdef Py_ssize_t i, n = len(positions)
        if self.sees_decisions and decisions.shape != (len(sequences), 3):
            raise ValueError("The window needs a decision for each item.")
        cases = new_table(INTS, n, self.n_features)
        cdef int32_t* case = ints(cases)
        with nogil:
            for i in range(n):
                while start[1] <= places[i]:
                    start += 1
                self.cut_case(&items, decided, places[i], start[0], start[1], case)
                case += self.n_features
        return cases
