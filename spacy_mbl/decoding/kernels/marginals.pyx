"""From the probabilities of labels to those of their parts."""

import numpy as np

from libc.stdint cimport int32_t

from spacy_mbl.learners.kernels.classifier cimport clear, rank


def marginals(
    const int32_t[:, ::1] labels,
    const float[:, ::1] probs,
    const int32_t[::1] parts,
    int width,
    float least,
):
    cdef int32_t[:, ::1] best = np.empty((labels.shape[0], width), np.int32)
    cdef float[:, ::1] sums = np.empty((labels.shape[0], width), np.float32)
    cdef float[::1] totals = np.zeros(np.max(parts) + 2, np.float32)  # from part -1 on
    cdef Py_ssize_t i
    cdef int k, size, filled
    cdef int32_t part
    with nogil:
        for i in range(labels.shape[0]):
            size = filled = 0
            while size < labels.shape[1] and (probs[i, size] >= least or not size):
                totals[parts[labels[i, size]] + 1] += probs[i, size]
                size += 1
            clear(&best[i, 0], &sums[i, 0], 0, width)
            for k in range(size):
                part = parts[labels[i, k]]
                if totals[part + 1] > sums[i, width - 1]:
                    rank(&best[i, 0], &sums[i, 0], filled, part, totals[part + 1])
                    filled = min(filled + 1, width - 1)
                totals[part + 1] = 0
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
