"""Writing what a Doc keeps beside its tokens' attributes: tags' details, and spans.

It needs the GIL.
"""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcpy

cdef enum:  # as in doc.tags
    OFFSET, CHECK, KNOWN, N_FIELDS
    WHITESPACE = -1

cdef object zeros = np.zeros, INTS = np.dtype(np.int32), STORED_INTS = np.dtype("<i4")


def store_rankings(docs, key, names, tokens, positions, const uint8_t[:] known, ranking):
    cdef const int32_t[:, :] labels = ranking.labels
    cdef const float[:, :] probs = ranking.probs
    cdef const uint64_t[:] offsets = tokens.columns["IDX"], words = tokens.columns["ORTH"]
    cdef const Py_ssize_t[::1] places = None if isinstance(positions, slice) else positions
    cdef Py_ssize_t row, word, k, width = labels.shape[1]
    result = zeros((offsets.shape[0], N_FIELDS + 2 * width), INTS)
    cdef int32_t[:, ::1] rows = result
    for row in range(rows.shape[0]):
        rows[row, OFFSET], rows[row, CHECK] = <int32_t>offsets[row], <int32_t>words[row]
        rows[row, KNOWN] = WHITESPACE
    for word in range(labels.shape[0]):
        row = word if places is None else places[word]
        rows[row, KNOWN] = known[word]
        for k in range(width):
            rows[row, N_FIELDS + k] = labels[word, k]
            memcpy(&rows[row, N_FIELDS + width + k], &probs[word, k], sizeof(float))
    result, starts = result.astype(STORED_INTS, copy=False), tokens.starts.tolist()
    for number, doc in enumerate(docs):
        doc.user_data[key] = (names, width, result[starts[number] : starts[number + 1]].tobytes())


def fill_groups(
    groups,
    tokens,
    positions,
    const Py_ssize_t[:] firsts,
    const Py_ssize_t[:] lasts,
    const uint64_t[::1] labels,
):
    cdef const uint64_t[:] offsets = tokens.columns["IDX"], lengths = tokens.columns["LENGTH"]
    cdef const Py_ssize_t[::1] places = None if isinstance(positions, slice) else positions
    cdef const int32_t[::1] starts = tokens.starts
    cdef Py_ssize_t text, first, last, number = 0
    for text, group in enumerate(groups):
        # A group copies a span's fields, so one Span serves for all, at a third of the cost.
        span, append = group.doc[:1], group.append
        while number < firsts.shape[0]:
            first, last = firsts[number], lasts[number]
            if places is not None:
                first, last = places[first], places[last]
            if first >= starts[text + 1]:
                break
            span.start, span.end = first - starts[text], last + 1 - starts[text]
            span.start_char, span.end_char = offsets[first], offsets[last] + lengths[last]
            span.label = labels[number]
            append(span)
            number += 1
