# cython: boundscheck=True
"""Apply edit scripts to words. It needs the GIL."""

import numpy as np

from libc.stdint cimport int32_t


cpdef apply_edit(edit, str word):
    cdef str old_start, new_start, old_end, new_end
    old_start, new_start, old_end, new_end, whole = edit
    if whole:
        return new_start if word == old_start else None
    if len(word) <= len(old_start) + len(old_end):
        return None
    if not (word.endswith(old_end) and word.startswith(old_start)):
        return None
    return new_start + word[len(old_start) : len(word) - len(old_end)] + new_end


def add_outcomes(
    list outcomes,
    list words,
    list lowered,
    list edits,
    const int32_t[:, ::1] labels,
    const float[:, ::1] probs,
    double least,
    double hopeless,
):
    cdef double[::1] best = np.zeros(labels.shape[0])
    cdef Py_ssize_t i, k
    cdef double prob
    cdef dict found
    for i in range(labels.shape[0]):
        found = outcomes[i]
        for k in range(labels.shape[1]):
            prob = probs[i, k]
            if prob < max(least, best[i] * hopeless):
                break
            lowers, edit = edits[labels[i, k]]
            form = apply_edit(edit, lowered[i] if lowers else words[i])
            if form:
                found[form] = found.get(form, 0) + prob
                best[i] = max(best[i], prob)
    return best.base
