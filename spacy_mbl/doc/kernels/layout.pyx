"""From the tokenizer's segmentation to spaCy's tokens. It needs the GIL.

As in spaCy, one space belongs to the token before it, and other whitespace is a token.
"""

import numpy as np

cimport cython
from libc.stdint cimport int8_t, int32_t, uint64_t

from spacy_mbl.text.multiwords import Multiword, deal

from spacy_mbl.arrays.kernels.pointers cimport KEYS, MARKS, cells, ints, keys_in, new_table
from spacy_mbl.doc.kernels.attributes cimport IDX, LENGTH, ORTH, SENT_START, SPACY


@cython.final
cdef class Layout:
    cdef readonly list words, spaces, multiwords, record
    cdef readonly dict norms
    cdef list marks

    def __init__(self, list words, list spaces):
        self.words, self.spaces, self.marks = words, spaces, [0] * len(words)
        self.multiwords, self.record, self.norms = [], [], {}

    cdef int add(self, str word, bint space, int mark) except -1:
        self.marks.append(mark if self.words else 1)
        self.words.append(word)
        self.spaces.append(space)
        return 0

    cdef int add_multiword(
        self, Py_ssize_t offset, str text, words, bint space, int mark
    ) except -1:
        """Deal its characters out to a token per word, as far as they last."""
        cdef Py_ssize_t first = len(self.words)
        cdef tuple pieces = deal(text, tuple(words))
        for number, piece in enumerate(pieces):
            # The norm is what spaCy's own components read.
            self.norms[first + number] = words[number].lower()
            self.add(piece, space and number == len(pieces) - 1, -1 if number else mark)
        words, extra = list(words), {}
        self.record.append([offset, text, words, extra])
        self.multiwords.append(
            tuple.__new__(Multiword, (first, len(self.words), text, words, extra))
        )
        return 0

    def marks_and_norms(self, key_of):
        cdef Py_ssize_t token, width = 2 if self.norms else 1
        table = new_table(KEYS, len(self.marks), width)
        cdef uint64_t* rows = keys_in(table)
        for token in range(len(self.marks)):
            rows[token * width] = <uint64_t><long long>self.marks[token]
        for token, norm in self.norms.items():
            rows[token * width + 1] = key_of(norm)
        return table


def lay_out(found, lengths, Py_ssize_t gap):
    cdef const int32_t* starts = ints(found.starts)
    cdef const int32_t* ends = ints(found.ends)
    cdef const int8_t* marks = <const int8_t*>cells(found.sent_starts, MARKS)
    cdef Py_ssize_t start = 0, end, done, first, token = 0, n_tokens = len(found.starts)
    cdef str text = found.text, written
    cdef list layouts = []
    cdef Layout layout
    cdef bint space
    cdef int mark
    multiwords, norms = found.multiwords, found.norms
    for length in lengths:
        layout, end, done, first = Layout([], []), start + length, start, token
        while token < n_tokens and starts[token] < end:
            if done < starts[token]:
                layout.add(text[done : starts[token]], False, -1)
            written, mark = text[starts[token] : ends[token]], marks[token] if token > first else -1
            space = ends[token] < end and text[ends[token]] == " "
            if norms and token in norms:
                layout.norms[len(layout.words)] = norms[token]
            if multiwords and token in multiwords:
                layout.add_multiword(starts[token] - start, written, multiwords[token], space, mark)
            else:
                layout.add(written, space, mark)
            done, token = ends[token] + space, token + 1
        if done < end:
            layout.add(text[done:end], False, -1)
        layouts.append(layout)
        start = end + gap
    return layouts


def cells_of(list layouts, key_of, int n_columns):
    cdef Layout layout
    cdef Py_ssize_t token, offset, row = 0
    starts = np.cumsum([0] + [len(layout.words) for layout in layouts], dtype=np.int32)
    table = new_table(KEYS, starts[len(layouts)], n_columns)
    cdef uint64_t* own = keys_in(table)
    cdef list multiwords = []
    for layout in layouts:
        multiwords += [(row + multiword.start, multiword) for multiword in layout.multiwords]
        offset = 0
        for token in range(len(layout.words)):
            word = layout.words[token]
            own[ORTH], own[SENT_START] = key_of(word), <uint64_t><long long>layout.marks[token]
            own[SPACY], own[IDX], own[LENGTH] = <bint>layout.spaces[token], offset, len(word)
            offset, row, own = offset + len(word) + own[SPACY], row + 1, own + n_columns
    return table, starts, multiwords
