"""Giving each sentence one constituent over all of its words."""

from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.pointers cimport INDICES, INTS, contiguous, indices, ints, new_array


def add_roots(first_words, last_words, types, sentence_starts, int32_t root):
    given = contiguous(first_words), contiguous(last_words), contiguous(types)
    cdef const Py_ssize_t* firsts = indices(given[0])
    cdef const Py_ssize_t* lasts = indices(given[1])
    cdef const int32_t* labels = ints(given[2])
    cdef const int32_t* starts = ints(sentence_starts)
    cdef Py_ssize_t n_given = len(types), n_sentences = len(sentence_starts) - 1
    cdef Py_ssize_t sentence, first, last, room = n_given + n_sentences, read = 0, filled = 0
    result = new_array(INDICES, room), new_array(INDICES, room), new_array(INTS, room)
    cdef Py_ssize_t* new_firsts = indices(result[0])
    cdef Py_ssize_t* new_lasts = indices(result[1])
    cdef int32_t* new_labels = ints(result[2])
    for sentence in range(n_sentences):
        first, last = starts[sentence], starts[sentence + 1] - 1
        if read == n_given or firsts[read] != first or lasts[read] != last:
            new_firsts[filled], new_lasts[filled], new_labels[filled] = first, last, root
            filled += 1
        while read < n_given and firsts[read] <= last:
            new_firsts[filled], new_lasts[filled] = firsts[read], lasts[read]
            new_labels[filled] = labels[read]
            read, filled = read + 1, filled + 1
    return result[0][:filled], result[1][:filled], result[2][:filled]
