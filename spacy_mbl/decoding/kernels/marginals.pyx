"""From the probabilities of labels to those of their parts."""

import numpy as np

from libc.stdint cimport int32_t

from spacy_mbl.learners.kernels.classifier cimport Ranks, ranks_of
from spacy_mbl.learners.kernels.decisions cimport rank_parts


def marginals(ranking, const int32_t[::1] parts, int width, float least):
    cdef Ranks ranks = ranks_of(ranking)
    cdef Py_ssize_t i, n_items = len(ranking.labels)
    cdef int32_t[:, ::1] best = np.empty((n_items, width), np.int32)
    cdef float[:, ::1] sums = np.empty((n_items, width), np.float32)
    cdef int32_t highest = 0
    for i in range(parts.shape[0]):
        highest = max(highest, parts[i])
    cdef float[::1] totals = np.zeros(highest + 2, np.float32)  # from part -1 on
    with nogil:
        for i in range(n_items):
            rank_parts(&ranks, i, &parts[0], least, &totals[1], &best[i, 0], &sums[i, 0], width)
    return best.base, sums.base


def choose_in_turn(
    const int32_t[:, ::1] labels,
    const float[:, ::1] probs,
    const int32_t[:, ::1] parts,
    float least,
):
    cdef int32_t[::1] chosen = np.empty(labels.shape[0], np.int32)
    cdef int32_t[::1] left = np.empty(labels.shape[1], np.int32)  # places in the row
    cdef Py_ssize_t i, kind
    cdef int j, k, n_left, n_kept
    cdef int32_t winner = 0
    cdef float total, top
    with nogil:
        for i in range(labels.shape[0]):
            n_left = 0
            while n_left < labels.shape[1] and (probs[i, n_left] >= least or not n_left):
                left[n_left] = n_left
                n_left += 1
            for kind in range(parts.shape[0] if n_left > 1 else 0):
                top = -1
                for j in range(n_left):
                    total = 0
                    for k in range(j, n_left):
                        if parts[kind, labels[i, left[k]]] == parts[kind, labels[i, left[j]]]:
                            total += probs[i, left[k]]
                    if total > top:
                        top, winner = total, parts[kind, labels[i, left[j]]]
                n_kept = 0
                for j in range(n_left):
                    left[n_kept] = left[j]
                    n_kept += parts[kind, labels[i, left[j]]] == winner
                n_left = n_kept
            chosen[i] = labels[i, left[0]]
    return chosen.base
