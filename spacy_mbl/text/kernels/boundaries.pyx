"""Finding the words and the sentences among some tokens."""

from libc.stdint cimport int8_t, int32_t, uint8_t, uint64_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.arrays.kernels.pointers cimport (
    BYTES, INDICES, INTS, MARKS, cells, copy_of, ints, new_array
)

cpdef enum Role:  # what a token may be, as bits
    SPACE = 1
    BLANK_LINE = 2
    TERMINATOR = 4
    CLOSER = 8
    QUOTE = 16  # a straight one, which may open or close
    TRAILER = 32  # it stays in a sentence that has ended, however many such come before it

cdef object EVERY_TOKEN = slice(None)


def flags_of(words, usual, terminators, closers):
    result = new_array(BYTES, len(words))
    cdef uint8_t* flags = <uint8_t*>cells(result, BYTES)
    cdef Py_ssize_t i
    for i in range(len(result)):
        word, stand_in = words[i], usual[i]
        if stand_in.isspace():
            flags[i] = SPACE | BLANK_LINE * <bint>(stand_in.count("\n") > 1)
            continue
        flags[i] = TERMINATOR * <bint>(stand_in in terminators)
        flags[i] |= CLOSER * <bint>(stand_in in closers)
        # Typeset quotes show their side, whatever training knew.
        if word == '"':
            flags[i] |= QUOTE
        elif word == "\u201d" or word == "\u2019":
            flags[i] |= CLOSER
        elif word == "\u201c" or word == "\u2018":
            flags[i] &= ~CLOSER
    return result


def split_sentences(sent_starts, flags_by_type, types):
    cdef const int8_t* marks = <const int8_t*>cells(sent_starts, MARKS)
    cdef const uint8_t* flags = <const uint8_t*>cells(flags_by_type, BYTES)
    cdef const int32_t* rows = ints(types)
    cdef Py_ssize_t token, n_words = 0, n_sentences = 0, n = len(types)
    cdef Buffers buffers = Buffers()
    cdef Py_ssize_t* positions = <Py_ssize_t*>buffers.reserve(NULL, n, sizeof(Py_ssize_t))
    cdef int32_t* starts = <int32_t*>buffers.reserve(NULL, n + 1, sizeof(int32_t))
    cdef bint is_due = False, may_end = False, has_quote = False
    cdef uint8_t flag, flag_before = 0
    with nogil:
        for token in range(n):
            flag = flags[rows[token]]
            # A boundary on whitespace passes to the next word.
            is_due |= marks[token] == 1 or (marks[token] == 0 and flag & BLANK_LINE != 0)
            if flag & SPACE:
                continue
            is_due |= marks[token] == 0 and may_end and not flag & (CLOSER | TRAILER)
            starts[n_sentences], positions[n_words] = n_words, token
            may_end = may_end and flag & TRAILER and not is_due
            may_end = may_end or flag & TERMINATOR or (flag & CLOSER and flag_before & TERMINATOR)
            n_sentences, n_words, is_due = n_sentences + is_due, n_words + 1, False
            flag_before, has_quote = flag, has_quote or flag & QUOTE
    starts[n_sentences] = n_words
    places = EVERY_TOKEN if n_words == n else copy_of(positions, INDICES, n_words)
    return places, copy_of(starts, INTS, n_sentences + 1), has_quote


def pair_quotes(
    const int8_t[:] marks,
    const uint64_t[:] spaces,
    const uint8_t[::1] flags,
    const int32_t[::1] rows,
    uint64_t[::1] keys,
    uint64_t opening,
    uint64_t closing,
):
    cdef Py_ssize_t token, n = marks.shape[0]
    cdef bint is_last, gap_after, gap_before = True, is_inside = False
    with nogil:
        for token in range(n):
            is_last = token + 1 == n or marks[token + 1] == 1
            gap_after = (
                is_last
                or spaces[token] != 0
                or (flags[rows[token]] | flags[rows[token + 1]]) & SPACE != 0
            )
            is_inside = is_inside and marks[token] != 1
            if flags[rows[token]] & QUOTE:
                if gap_before != gap_after:
                    is_inside = gap_before
                else:
                    is_inside = not is_inside and not is_last
                keys[token] = opening if is_inside else closing
            gap_before = gap_after
