"""Cut text into atoms, and join those into longer pieces."""

import numpy as np

cimport cython
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ

from spacy_mbl.arrays.kernels.pointers cimport BYTES, copy_of
from spacy_mbl.text.kernels.keys cimport NO_TEXT, with_point

cdef object FIELDS = np.dtype([("start", "i4"), ("end", "i4"), ("gap", "u2"), ("kind", "u2")])


@cython.final
cdef class Pieces:
    def __cinit__(self, str text):
        self.text, self.buffers = text, Buffers()

    def __len__(self):
        return self.size

    cdef int add(self, Piece piece) except -1 nogil:
        if self.size % 64 == 0:
            self.at = <Piece*>self.buffers.reserve(self.at, self.size + 64, sizeof(Piece))
        self.at[self.size] = piece
        self.size += 1
        return 0

    def fields(self):
        cells = copy_of(self.at, BYTES, self.size * sizeof(Piece)).view(FIELDS)
        return tuple([cells[name].astype(np.int32) for name in FIELDS.names])

    def keys(self):
        cdef uint64_t[::1] keys = np.empty(self.size + 1, np.uint64)
        self.fill_keys(&keys[0])
        return keys.base[: self.size]

    cdef void fill_keys(self, uint64_t* keys) noexcept:
        cdef Py_ssize_t piece
        for piece in range(self.size):
            keys[piece] = key_of(self.text, self.at[piece].start, self.at[piece].end)

    cdef str text_at(self, Py_ssize_t piece):
        if not 0 <= piece < self.size:
            raise IndexError(piece)
        return self.text[self.at[piece].start : self.at[piece].end]

    def texts(self, places):
        return [self.text_at(piece) for piece in places]

    cdef Py_ssize_t first_from(self, Py_ssize_t character) noexcept:
        """Return the first piece that starts at a character or later, or else their number."""
        cdef Py_ssize_t piece = self.around(character)
        return piece + (piece < self.size and self.at[piece].start < character)

    cpdef Py_ssize_t around(self, Py_ssize_t character) noexcept:
        cdef Py_ssize_t middle, low = 0, high = self.size
        while low < high:
            middle = (low + high) // 2
            if self.at[middle].end <= character:
                low = middle + 1
            else:
                high = middle
        return low

    def break_before(self, characters):
        cdef Py_ssize_t piece
        for character in characters:
            piece = self.around(character) - 1
            if piece >= 0:
                self.at[piece].gap = BLANK_LINE

    def in_text(self, str text):
        cdef Pieces same = Pieces(text)
        cdef Py_ssize_t piece
        if len(text) != len(self.text):
            raise ValueError("The texts must be equally long.")
        for piece in range(self.size):
            same.add(self.at[piece])
        return same

    def joined(self, const unsigned char[::1] ends_here):
        if ends_here.shape[0] != self.size:
            raise ValueError("Each piece needs a mark.")
        return self.join(&ends_here[0]) if self.size else self

    cdef Pieces join(self, const unsigned char* ends_here):
        cdef Pieces longer = Pieces(self.text)
        cdef Py_ssize_t last, first = 0
        cdef Piece piece
        for last in range(self.size):
            if ends_here[last]:
                piece = self.at[first]
                piece.end, piece.gap = self.at[last].end, self.at[last].gap
                longer.add(piece)
                first = last + 1
        return longer


cdef inline uint64_t key_of(str text, Py_ssize_t start, Py_ssize_t end) noexcept:
    cdef uint64_t key = NO_TEXT
    cdef Py_ssize_t at
    for at in range(start, end):
        key = with_point(key, PyUnicode_READ(PyUnicode_KIND(text), PyUnicode_DATA(text), at))
    return key


def text_keys(list texts):
    return np.array([key_of(text, 0, len(text)) for text in texts], np.uint64)


cdef struct Characters:
    # A string as Python stores it, and the kind of every code point.
    const void* data
    int width
    Py_ssize_t size
    const uint16_t* kinds


cdef inline Py_UCS4 point_at(const Characters* text, Py_ssize_t at) noexcept:
    return PyUnicode_READ(text.width, <void*>text.data, at)


cdef inline uint16_t kind_at(const Characters* text, Py_ssize_t at) noexcept:
    return text.kinds[<Py_ssize_t>point_at(text, at)]


@cython.final
cdef class AtomCutter:
    cdef uint16_t[::1] kinds  # by code point
    cdef int longest

    def __init__(self, int longest):
        self.kinds, self.longest = np.zeros(0x110000, np.uint16), longest

    def forget_runs(self):
        kinds = np.asarray(self.kinds)
        kinds[kinds >= FIRST_RUN] = NEW

    def cut(self, str text, kind_of):
        return cut(text, &self.kinds[0], kind_of, self.longest)


cdef Pieces cut(str text, uint16_t* kinds, kind_of, int longest):
    cdef Pieces atoms = Pieces(text)
    cdef Characters characters = Characters(
        PyUnicode_DATA(text), PyUnicode_KIND(text), len(text), kinds
    )
    cdef Py_ssize_t start, end, at
    for at in range(characters.size):
        if kind_at(&characters, at) == NEW:
            kinds[<Py_ssize_t>point_at(&characters, at)] = kind_of(text[at])
    start = end_of_space(&characters, 0)
    while start < characters.size:
        end = end_of_atom(&characters, start, min(start + longest, characters.size))
        at = end_of_space(&characters, end)
        atoms.add(Piece(start, end, gap_of(&characters, end, at), kind_at(&characters, start)))
        start = at
    return atoms


cdef inline Py_ssize_t end_of_space(const Characters* text, Py_ssize_t at) noexcept:
    while at < text.size and kind_at(text, at) == SPACE:
        at += 1
    return at


cdef inline Py_ssize_t end_of_atom(
    const Characters* text, Py_ssize_t start, Py_ssize_t most
) noexcept:
    cdef int other, kind = kind_at(text, start)
    cdef Py_ssize_t at
    for at in range(start + 1, most):
        other = kind_at(text, at)
        if not (
            other == kind >= FIRST_RUN
            or other == MARK
            or other == JOINER
            or (other == EMOJI and kind_at(text, at - 1) == JOINER)
            or (other == kind == FLAG and at == start + 1)
        ):
            return at
    return most


cdef inline int gap_of(const Characters* text, Py_ssize_t start, Py_ssize_t end) noexcept:
    """Return the kind of gap that some whitespace is. The text's end is a blank line."""
    cdef Py_ssize_t at, n_breaks = 0
    cdef Py_UCS4 point
    for at in range(start, end):
        point = point_at(text, at)
        if point == "\n" or (point == "\r" and (at + 1 == end or point_at(text, at + 1) != "\n")):
            n_breaks += 1
        n_breaks += 2 * (point == "\N{PARAGRAPH SEPARATOR}" or point == "\f")
    return BLANK_LINE if n_breaks > 1 or end == text.size else min(end - start, WIDE_GAP)
