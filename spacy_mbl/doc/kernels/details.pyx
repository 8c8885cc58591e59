"""Writing what a Doc keeps beside its tokens' attributes: tags' details, and spans.

It needs the GIL.
"""

import sys

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcpy

from spacy_mbl.arrays.kernels.pointers cimport (
    INTS, bools, contiguous, floats, indices, ints, keys_in, new_table, width_of
)

cdef enum:  # as in doc.tags
    OFFSET, CHECK, KNOWN, N_FIELDS
    WHITESPACE = -1

cdef bint IS_BIG_ENDIAN = sys.byteorder == "big"


def store_rankings(docs, key, names, tokens, positions, is_known, ranking):
    best, shares = contiguous(ranking.labels), contiguous(ranking.probs)
    cdef const int32_t* labels = ints(best)
    cdef const float* probs = floats(shares)
    cdef const uint8_t* known = bools(is_known)
    cdef const uint64_t* offsets = keys_in(tokens.columns["IDX"])
    cdef const uint64_t* words = keys_in(tokens.columns["ORTH"])
    cdef const int32_t* starts = ints(tokens.starts)
    cdef const Py_ssize_t* places = NULL
    cdef Py_ssize_t row, word, text, width = width_of(best), size = N_FIELDS + 2 * width
    table = new_table(INTS, len(tokens.keys), size)
    cdef int32_t* rows = ints(table)
    cdef int32_t* own
    if not isinstance(positions, slice):
        places = indices(positions)
    for row in range(len(table)):
        own = rows + row * size
        own[OFFSET], own[CHECK], own[KNOWN] = <int32_t>offsets[row], <int32_t>words[row], WHITESPACE
    for word in range(len(best)):
        own = rows + (places[word] if places else word) * size
        own[KNOWN] = known[word]
        memcpy(&own[N_FIELDS], labels + word * width, width * sizeof(int32_t))
        memcpy(&own[N_FIELDS + width], probs + word * width, width * sizeof(float))
    if IS_BIG_ENDIAN:
        table.byteswap(inplace=True)
    for text in range(len(tokens.starts) - 1):
        own, row = rows + starts[text] * size, starts[text + 1] - starts[text]
        docs[text].user_data[key] = (names, width, (<char*>own)[: row * size * sizeof(int32_t)])


def fill_groups(groups, tokens, positions, first_words, last_words, keys):
    first_words, last_words = contiguous(first_words), contiguous(last_words)
    cdef const Py_ssize_t* firsts = indices(first_words)
    cdef const Py_ssize_t* lasts = indices(last_words)
    cdef const uint64_t* labels = keys_in(keys)
    cdef const uint64_t* offsets = keys_in(tokens.columns["IDX"])
    cdef const uint64_t* lengths = keys_in(tokens.columns["LENGTH"])
    cdef const int32_t* starts = ints(tokens.starts)
    cdef const Py_ssize_t* places = NULL
    cdef Py_ssize_t text, first, last, number = 0, n_spans = len(keys)
    if not isinstance(positions, slice):
        places = indices(positions)
    for text, group in enumerate(groups):
        # A group copies a span's fields, so one Span serves for all, at a third of the cost.
        span, append = group.doc[:1], group.append
        while number < n_spans:
            first, last = firsts[number], lasts[number]
            if places:
                first, last = places[first], places[last]
            if first >= starts[text + 1]:
                break
            span.start, span.end = first - starts[text], last + 1 - starts[text]
            span.start_char, span.end_char = offsets[first], offsets[last] + lengths[last]
            span.label = labels[number]
            append(span)
            number += 1
