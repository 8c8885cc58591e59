"""Finding the runs of tokens that are read as a whole, such as "3:45", "5 €" or "well-known"."""

from libc.stdint cimport int32_t, uint16_t, uint64_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.arrays.kernels.pointers cimport INTS, KEYS, copy_of, ints, keys_in, object_at

cdef enum:  # as in g2p.speaker
    WORD = 1
    SPECIAL = 2
    BREAK = 4
    DIGITS = 8
    QUANTITY = 16
    CURRENCY = 32
    IN_CONTEXT = 64
    LONGEST_RUN = 64  # tokens


def find_runs(const uint16_t[::1] flags, tokens):
    cdef const uint64_t* words = keys_in(tokens.columns["ORTH"])
    cdef const uint64_t* spaces = keys_in(tokens.columns["SPACY"])
    cdef const int32_t* starts = ints(tokens.starts)
    cdef Py_ssize_t text, token, first, start, end, n = 0
    cdef Py_ssize_t most = flags.shape[0], n_texts = len(tokens.starts) - 1
    cdef Buffers buffers = Buffers()
    cdef int32_t* firsts = <int32_t*>buffers.reserve(NULL, 2 * most, sizeof(int32_t))
    cdef int32_t* lengths = firsts + most
    cdef uint64_t* keys = <uint64_t*>buffers.reserve(NULL, most, sizeof(uint64_t))
    cdef uint64_t key
    cdef int before, weight, any_flags = 0
    with nogil:
        for text in range(n_texts):
            start, end = starts[text], starts[text + 1]
            first, weight, key = start, 0, 0
            for token in range(start, end):
                any_flags |= flags[token]
                weight += flags[token] & (WORD | SPECIAL)
                key = (key ^ key >> 32 ^ words[token]) * 0x9E3779B97F4A7C15ULL
                before = flags[token - 1] if token > start else 0
                if token + 1 < min(end, first + LONGEST_RUN) and goes_on(
                    before, flags[token], spaces[token], flags[token + 1]
                ):
                    key += spaces[token]
                    continue
                if weight >= SPECIAL:  # two words, or one special token
                    firsts[n], lengths[n], keys[n] = first, token + 1 - first, key
                    n += 1
                first, weight, key = token + 1, 0, 0
    return copy_of(firsts, INTS, n), copy_of(lengths, INTS, n), copy_of(keys, KEYS, n), any_flags


cdef inline bint goes_on(int before, int own, bint has_space, int after) noexcept nogil:
    """Return whether a run goes on after a token.

    A run has no space, but for those after a number or a currency, and around a token that is read
    in context. A silent mark may come between, as in "(555) 0142" and "St . Louis".
    """
    if (own | after) & BREAK:
        return False
    if not has_space or own & DIGITS or (own | after) & IN_CONTEXT:
        return True
    if own == 0:
        return before & IN_CONTEXT or (before & DIGITS and after & QUANTITY)
    return own & CURRENCY and after & QUANTITY


def said_in_runs(first_tokens, types, changes):
    cdef const int32_t* firsts = ints(first_tokens)
    cdef const int32_t* rows = ints(types)
    cdef Py_ssize_t run
    found = {}
    for run in range(len(first_tokens)):
        for offset, said in object_at(changes, rows[run]):
            found[firsts[run] + offset] = said
    return found
