"""Finding the runs of tokens that are read as a whole, such as "3:45", "5 €" or "well-known"."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint64_t

from spacy_mbl.learners.kernels.buffers cimport Buffers, copy_of

cdef enum:  # as in g2p.speaker
    WORD = 1
    SPECIAL = 2
    BREAK = 4
    DIGITS = 8
    QUANTITY = 16
    CURRENCY = 32
    LONGEST_RUN = 64  # tokens

cdef object INTS = np.dtype(np.int32), KEYS = np.dtype(np.uint64)


def find_runs(
    const uint8_t[::1] flags,
    const uint64_t[:] words,
    const uint64_t[:] spaces,
    const int32_t[::1] starts,
):
    cdef Py_ssize_t text, token, first, start, end, n = 0, most = flags.shape[0]
    cdef Buffers buffers = Buffers()
    cdef int32_t* firsts = <int32_t*>buffers.reserve(NULL, 2 * most, sizeof(int32_t))
    cdef int32_t* lengths = firsts + most
    cdef uint64_t* keys = <uint64_t*>buffers.reserve(NULL, most, sizeof(uint64_t))
    cdef uint64_t key
    cdef int weight, any_flags = 0
    with nogil:
        for text in range(starts.shape[0] - 1):
            start, end = starts[text], starts[text + 1]
            first, weight, key = start, 0, 0
            for token in range(start, end):
                any_flags |= flags[token]
                weight += flags[token] & (WORD | SPECIAL)
                key = (key ^ key >> 32 ^ words[token]) * 0x9E3779B97F4A7C15ULL
                if token + 1 < end and token + 1 - first < LONGEST_RUN and goes_on(
                    flags[token - 1] if token > start else 0, flags[token], spaces[token], flags[token + 1]
                ):
                    key += spaces[token]
                    continue
                if weight >= SPECIAL:  # two words, or one special token
                    firsts[n], lengths[n], keys[n] = first, token + 1 - first, key
                    n += 1
                first, weight, key = token + 1, 0, 0
    return copy_of(firsts, n, INTS), copy_of(lengths, n, INTS), copy_of(keys, n, KEYS), any_flags


cdef inline bint goes_on(int before, int own, bint has_space, int after) noexcept nogil:
    """A run has no space, but for those that an amount may have, as in "12 000" or "$5 million"."""
    if (own | after) & BREAK:
        return False
    if not has_space or (own & DIGITS and (own | before) & CURRENCY):
        return True
    return own & (DIGITS | CURRENCY) and after & QUANTITY


def said_in_runs(const int32_t[::1] firsts, const int32_t[::1] rows, object[::1] changes):
    cdef Py_ssize_t run
    return {
        firsts[run] + offset: said for run in range(firsts.shape[0]) for offset, said in changes[rows[run]]
    }
