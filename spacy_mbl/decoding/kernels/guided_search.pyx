"""A beam search that n-gram automata guide, and the choice of its best distinct paths."""

import numpy as np

from libc.math cimport INFINITY, logf
from libc.stdint cimport int32_t, uint64_t

from spacy_mbl.arrays.kernels.key_table cimport prefetch
from spacy_mbl.decoding.kernels.ngrams cimport END, Arc, Automaton, follow, follow_row
from spacy_mbl.learners.kernels.classifier cimport rank

cdef enum:
    MAX_GUIDES = 16


cdef struct Guide:
    Arc* pool
    int32_t start
    const int32_t* rows
    Py_ssize_t width


def search(
    const int32_t[:, ::1] items,
    const float[:, ::1] probs,
    const int32_t[::1] starts,
    int size,
    float margin,
    float weight,
    list guides,
):
    cdef Guide models[MAX_GUIDES]
    cdef Automaton automaton
    cdef const int32_t[:, ::1] rows
    cdef int m, n_models = len(guides), width = items.shape[1]
    if n_models > MAX_GUIDES:
        raise ValueError("there are too many models")
    for m, (automaton, rows) in enumerate(guides):
        models[m] = Guide(automaton.pool, automaton.start, &rows[0, 0], rows.shape[1])
    # Per place, the paths so far, each as `width` * its predecessor + its candidate's rank.
    cdef int32_t[:, ::1] steps = np.empty((np.diff(starts).max(initial=0), size + 1), np.int32)
    cdef int32_t[:, :, ::1] states = np.empty((2, size * width, n_models + 1), np.int32)
    cdef int32_t[::1] paths = np.empty(items.shape[0] * size, np.int32)
    cdef int32_t[::1] n_paths = np.empty(starts.shape[0] - 1, np.int32)
    cdef float[:, ::1] found = np.empty((2, n_paths.shape[0] * size), np.float32)
    cdef float[:, ::1] scores = np.empty((2, size + 1), np.float32)
    cdef float[::1] logs = np.empty(width, np.float32)
    cdef Py_ssize_t sequence, at, start, end, filled = 0, n_found = 0
    cdef int h, k, step, now, n_old, n_new, n_candidates
    cdef int32_t* before
    cdef int32_t* after
    cdef const int32_t* symbols
    cdef float score, floor
    with nogil:
        for sequence in range(n_paths.shape[0]):
            start, end, n_old, now = starts[sequence], starts[sequence + 1], 1, 0
            scores[0, 0] = 0
            for m in range(n_models):
                states[0, 0, m] = models[m].start
            for at in range(end - 1, start - 1, -1):
                n_candidates = 0
                while n_candidates < width and probs[at, n_candidates] > 0:
                    logs[n_candidates] = weight * logf(probs[at, n_candidates])
                    if logs[n_candidates] < logs[0] - 2 * margin:
                        break
                    n_candidates += 1
                n_new, floor = 0, -INFINITY
                for h in range(n_old):
                    before = &states[now, steps[at - start + 1, h] if at < end - 1 else 0, 0]
                    for k in range(n_candidates):
                        score = scores[now, h] + logs[k]
                        if score <= floor:
                            break
                        after = &states[1 - now, h * width + k, 0]
                        for m in range(n_models):
                            after[m] = before[m]
                            symbols = models[m].rows + items[at, k] * models[m].width
                            score += follow_row(models[m].pool, &after[m], symbols, models[m].width)
                            if at == start:
                                score += follow(models[m].pool, &after[m], END)
                            if score <= floor:
                                break
                            prefetch(&models[m].pool[after[m]])
                        if score > floor or not n_new:
                            step = h * width + k
                            rank(&steps[at - start, 0], &scores[1 - now, 0], n_new, step, score)
                            n_new = min(n_new + 1, size)
                            floor = scores[1 - now, 0] - margin
                            if n_new == size:
                                floor = max(floor, scores[1 - now, size - 1])
                while n_new > 1 and scores[1 - now, n_new - 1] < scores[1 - now, 0] - margin:
                    n_new -= 1
                n_old, now = n_new, 1 - now
            for h in range(n_old):
                step, score = h, 0
                for at in range(start, end):
                    step, k = steps[at - start, step] // width, steps[at - start, step] % width
                    paths[filled] = items[at, k]
                    score += logf(probs[at, k])
                    filled += 1
                found[0, n_found + h], found[1, n_found + h] = score, scores[now, h]
            n_paths[sequence] = n_old
            n_found += n_old
    return paths.base[:filled], n_paths.base, found.base[0, :n_found], found.base[1, :n_found]


def best_distinct(
    const uint64_t[:, ::1] hashes,
    const int32_t[::1] items,
    const int32_t[::1] starts,
    const int32_t[::1] firsts,
    const double[::1] probs,
    int n,
    double least,
):
    cdef Py_ssize_t most = np.diff(firsts).max(initial=0)
    cdef int32_t[::1] chosen = np.empty(starts.shape[0] + 1, np.int32)
    cdef float[::1] shares = np.empty(chosen.shape[0], np.float32)
    cdef int32_t[::1] n_chosen = np.empty(firsts.shape[0] - 1, np.int32)
    cdef uint64_t[::1] keys = np.empty(most, np.uint64)
    cdef double[::1] sums = np.empty(most)
    cdef Py_ssize_t word, first, size, i, j, at, filled = 0
    cdef double top
    cdef int kept
    with nogil:
        for word in range(n_chosen.shape[0]):
            first, size, top, kept = firsts[word], firsts[word + 1] - firsts[word], 0, 0
            for i in range(size):
                top = max(top, probs[first + i])
            for i in range(size):
                keys[i], sums[i] = 0, probs[first + i] if probs[first + i] >= least * top else -1
                if sums[i] < 0:
                    continue
                for at in range(starts[first + i], starts[first + i + 1]):
                    keys[i] = keys[i] * hashes[items[at], 0] + hashes[items[at], 1]
                for j in range(i):
                    if keys[j] == keys[i] and sums[j] >= 0:
                        sums[j], sums[i] = sums[j] + sums[i], -1
                        break
            for i in range(size):
                if sums[i] >= 0:
                    rank(&chosen[filled], &shares[filled], kept, first + i, min(sums[i], 1))
                    kept = min(kept + 1, n)
            n_chosen[word] = kept
            filled += kept
    return chosen.base[:filled], shares.base[:filled], n_chosen.base
