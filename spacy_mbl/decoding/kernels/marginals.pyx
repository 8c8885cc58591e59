"""From the probabilities of labels to those of their parts."""

from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.pointers cimport (
    FLOATS, INTS, floats, ints, new_array, new_table, width_of
)
from spacy_mbl.learners.kernels.classifier cimport Ranks, ranks_of
from spacy_mbl.learners.stacking.kernels.decisions cimport rank_parts


def marginals(ranking, parts, int n_parts, int width, float least):
    cdef Ranks ranks = ranks_of(ranking)
    cdef Py_ssize_t i, n = len(ranking[0])
    result = new_table(INTS, n, width), new_table(FLOATS, n, width)
    spare = new_array(FLOATS, n_parts)
    cdef int32_t* best = ints(result[0])
    cdef float* sums = floats(result[1])
    cdef const int32_t* part_of = ints(parts)
    cdef float* totals = floats(spare)
    with nogil:
        for i in range(n):
            rank_parts(&ranks, i, part_of, least, totals, best + i * width, sums + i * width, width)
    return result


def choose_in_turn(ranking, parts, float least):
    cdef Ranks ranks = ranks_of(ranking)
    cdef Py_ssize_t i, kind, n = len(ranking[0]), n_kinds = len(parts), n_labels = width_of(parts)
    result, spare = new_array(INTS, n), new_array(INTS, ranks.width)
    cdef int32_t* chosen = ints(result)
    cdef int32_t* left = ints(spare)  # the places in a row that are still in the running
    cdef const int32_t* part_of = ints(parts)
    cdef const int32_t* labels
    cdef const float* probs
    cdef int n_left
    with nogil:
        for i in range(n):
            labels, probs, n_left = ranks.labels + i * ranks.width, ranks.probs + i * ranks.width, 0
            while n_left < ranks.width and (probs[n_left] >= least or not n_left):
                left[n_left] = n_left
                n_left += 1
            for kind in range(n_kinds):
                if n_left > 1:
                    n_left = keep_likeliest(labels, probs, part_of + kind * n_labels, left, n_left)
            chosen[i] = labels[left[0]]
    return result


cdef int keep_likeliest(
    const int32_t* labels, const float* probs, const int32_t* part_of, int32_t* left, int n_left
) noexcept nogil:
    """Keep the places whose labels have the likeliest part, and return their number."""
    cdef int j, k, n_kept = 0
    cdef int32_t winner = 0
    cdef float total, top = -1
    for j in range(n_left):
        total = 0
        for k in range(j, n_left):
            if part_of[labels[left[k]]] == part_of[labels[left[j]]]:
                total += probs[left[k]]
        if total > top:
            top, winner = total, part_of[labels[left[j]]]
    for j in range(n_left):
        left[n_kept] = left[j]
        n_kept += part_of[labels[left[j]]] == winner
    return n_kept
