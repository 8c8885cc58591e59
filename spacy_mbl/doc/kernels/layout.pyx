"""From the tokenizer's segmentation to spaCy's tokens. It needs the GIL.

As in spaCy, one space belongs to the token before it, and other whitespace is a token.
"""

import numpy as np

cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from spacy_mbl.features.multiwords import Multiword, deal

cdef object zeros = np.zeros, KEYS = np.dtype(np.uint64), SIGNED = np.dtype(np.int64)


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

    cdef int add_multiword(self, Py_ssize_t offset, str text, words, bint space, int mark) except -1:
        """Deal its characters out to a token per word, as far as they last."""
        cdef Py_ssize_t first = len(self.words)
        cdef tuple pieces = deal(text, tuple(words))
        for number, piece in enumerate(pieces):
            # The norm is what spaCy's own components read.
            self.norms[first + number] = words[number].lower()
            self.add(piece, space and number == len(pieces) - 1, -1 if number else mark)
        words, extra = list(words), {}
        self.record.append([offset, text, words, extra])
        self.multiwords.append(tuple.__new__(Multiword, (first, len(self.words), text, words, extra)))
        return 0

    def marks_and_norms(self, key_of):
        result = zeros((2 if self.norms else 1, len(self.words)), SIGNED)
        cdef int64_t[:, ::1] cells = result
        cdef Py_ssize_t token
        for token in range(cells.shape[1]):
            cells[0, token] = self.marks[token]
        result = result.view(KEYS)
        for token, norm in self.norms.items():
            result[1, token] = key_of(norm)
        return result.T


def lay_out(found, lengths, Py_ssize_t gap):
    cdef const int32_t[::1] starts = found.starts, ends = found.ends
    cdef const int8_t[::1] marks = found.sent_starts
    cdef Py_ssize_t start = 0, end, done, first, token = 0
    cdef str text = found.text, written
    cdef list layouts = []
    cdef Layout layout
    cdef bint space
    cdef int mark
    multiwords, norms = found.multiwords, found.norms
    for length in lengths:
        layout, end, done, first = Layout([], []), start + length, start, token
        while token < starts.shape[0] and starts[token] < end:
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
    result = zeros((starts[len(layouts)], n_columns), SIGNED)
    cdef int64_t[:, ::1] cells = result
    cdef list multiwords = []
    for layout in layouts:
        multiwords += [(row + multiword.start, multiword) for multiword in layout.multiwords]
        offset = 0
        for token in range(len(layout.words)):
            word = layout.words[token]
            cells[row, 0] = <int64_t><unsigned long long>key_of(word)
            cells[row, 1], cells[row, 2] = layout.marks[token], layout.spaces[token]
            cells[row, 3], cells[row, 4] = offset, len(word)
            offset, row = offset + len(word) + cells[row, 2], row + 1
    return result.view(KEYS), starts, multiwords
