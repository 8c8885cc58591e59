"""Cut cases out of sequences."""

import numpy as np


def cut(
    const int32_t[:, ::1] table,
    const int32_t[::1] rows,
    const int32_t[::1] starts,
    const int32_t[:, ::1] features,
    const int32_t[:, ::1] decided,
    const Py_ssize_t[::1] positions,
):
    cdef int32_t[:, ::1] cases = np.empty((positions.shape[0], features.shape[0]), np.int32)
    cdef const Feature* wanted = <const Feature*>&features[0, 0]
    cdef Py_ssize_t i, f, at, start = 0, end = 0, sequence = 0
    with nogil:
        for i in range(positions.shape[0]):
            while end <= positions[i]:
                start, end = starts[sequence], starts[sequence + 1]
                sequence += 1
            for f in range(features.shape[0]):
                at = positions[i] + wanted[f].offset
                if at < start or at >= end:
                    cases[i, f] = PAD
                elif wanted[f].column < 0:
                    cases[i, f] = decided[at, -1 - wanted[f].column] + FIRST
                else:
                    cases[i, f] = table[rows[at], wanted[f].column]
    return cases.base
