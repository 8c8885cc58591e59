"""The built-in columns of a word's spelling, and the coding of new words. It needs the GIL."""

import unicodedata

cimport cython
from cpython.dict cimport PyDict_GetItemWithError
from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ
from libc.stdint cimport int32_t, uint32_t, uint64_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, home, prefetch, probe
from spacy_mbl.arrays.kernels.pointers cimport INTS, ints, new_table
from spacy_mbl.learners.kernels.windows cimport FIRST, UNSEEN
from spacy_mbl.text.kernels.keys cimport NO_TEXT, with_point


cdef extern from "Python.h":
    Py_UCS4 Py_UNICODE_TOLOWER(Py_UCS4 point)


cdef enum:
    DOTTED_I = 0x130  # in lower case it is two characters
    SIGMA = 0x3A3  # its lower case depends on what follows
    LONGEST = 12  # all longer words have this length
    END = 0x7FFFFFFF

cdef list LENGTHS = [str(length) for length in range(LONGEST + 1)]
cdef dict SHAPES = {}  # of the characters that have occurred, but for ASCII's letters and digits


cdef class WordColumn:
    cpdef str value(self, str word):
        raise NotImplementedError

    def __call__(self, words):
        return [self.value(str(word)) for word in words]


@cython.final
cdef class Letters(WordColumn):
    cdef Py_ssize_t start, stop
    cdef bint lowered

    def __init__(self, Py_ssize_t start=0, Py_ssize_t stop=END, *, bint lowered=False):
        self.start, self.stop, self.lowered = start, stop, lowered

    cpdef str value(self, str word):
        cdef str part = word[within(self.start, len(word)) : within(self.stop, len(word))]
        return part.lower() if self.lowered else part

    cdef uint64_t key(self, str word) except? 0:
        """Return the key of the word's value, without making a string of it."""
        cdef void* data = PyUnicode_DATA(word)
        cdef int kind = PyUnicode_KIND(word)
        cdef uint64_t key = NO_TEXT
        cdef uint32_t point
        cdef Py_ssize_t at
        for at in range(within(self.start, len(word)), within(self.stop, len(word))):
            point = PyUnicode_READ(kind, data, at)
            if self.lowered and point < 128:
                point += 32 * (65 <= point <= 90)
            elif self.lowered:
                if point == DOTTED_I or point == SIGMA:
                    return WHOLE.key(self.value(word))
                point = Py_UNICODE_TOLOWER(point)
            key = with_point(key, point)
        return key


cdef Letters WHOLE = Letters()


cdef inline Py_ssize_t within(Py_ssize_t at, Py_ssize_t length) noexcept:
    return max(at + length, 0) if at < 0 else min(at, length)


cpdef str shape_of(str word):
    cdef list runs = []
    cdef str shape, latest = " "
    cdef Py_UCS4 character
    if word.isalpha() and word.islower():
        return "x"
    for character in word:
        shape = shape_of_character(character)
        if shape and shape != latest:
            runs.append(shape)
            latest = shape
    return "".join(runs)


cdef str shape_of_character(Py_UCS4 character):
    """Return "X", "x" or "d", nothing for a combining mark, or else the character itself."""
    if character < 128 and character.isalnum():
        return "d" if character.isdigit() else "X" if character.isupper() else "x"
    cdef str text = character
    if text not in SHAPES:
        kind = unicodedata.category(text)
        by_kind = {"Lu": "X", "Lt": "X", "L": "x", "N": "d", "M": ""}
        SHAPES[text] = by_kind.get(kind, by_kind.get(kind[0], text))
    return SHAPES[text]


cdef class Shape(WordColumn):
    cpdef str value(self, str word):
        return shape_of(word)


cdef class Case(WordColumn):
    cpdef str value(self, str word):
        if word.islower():
            return "lower"
        if word.isupper():
            return "upper" if len(word) > 1 else "initial"
        if word[:1].isupper():
            return "title"
        return "mixed" if word != word.lower() else "none"


cdef class Length(WordColumn):
    cpdef str value(self, str word):
        return LENGTHS[min(len(word), LONGEST)]


cdef class Capital(WordColumn):
    cpdef str value(self, str word):
        return "yes" if word[:1].isupper() else "no"


cdef class Hyphen(WordColumn):
    cpdef str value(self, str word):
        return "yes" if "-" in word else "no"


cdef class Digit(WordColumn):
    cpdef str value(self, str word):
        cdef Py_UCS4 character
        for character in word:
            if character.isdecimal():
                return "yes"
        return "no"


@cython.final
cdef class ColumnCoder:
    """Gives the code of a word's value in one column."""

    cdef Py_ssize_t number  # of the column in the table
    cdef WordColumn column
    cdef list values  # as `Symbols` has them, which grow when the model learns
    cdef dict codes
    cdef KeyTable by_key  # for a slice of the word, in place of `codes`
    cdef uint64_t asked  # the key of the word at hand

    def __init__(self, Py_ssize_t number, WordColumn column, symbols):
        self.number, self.column, self.values = number, column, symbols.symbols
        if isinstance(column, Letters):
            self.by_key = KeyTable()
        else:
            self.codes = symbols.codes

    cdef int catch_up(self) except -1:
        cdef Py_ssize_t number
        if self.by_key is not None and self.by_key.c.size < len(self.values):
            self.by_key.reserve(len(self.values))
            for number in range(self.by_key.c.size, len(self.values)):
                self.by_key.put(WHOLE.key(self.values[number]), number)
        return 0

    cdef int ask(self, str word) except -1:
        """Start to load the word's slot, so that the cache misses of all columns overlap."""
        if self.by_key is not None:
            self.asked = (<Letters>self.column).key(word)
            prefetch(home(&self.by_key.c, self.asked))
        return 0

    cdef int32_t code(self, str word) except -1:
        """Return the code of the word that was last asked for."""
        cdef PyObject* found
        if self.by_key is not None:
            return probe(&self.by_key.c, self.asked).value + FIRST
        found = PyDict_GetItemWithError(self.codes, self.column.value(word))
        return UNSEEN if found == NULL else <object>found


@cython.final
cdef class WordCoder:
    cdef list of_words, of_tags, coders

    def __init__(self, of_words, of_tags=()):
        self.of_words = [ColumnCoder(*column) for column in of_words]
        self.of_tags = [ColumnCoder(number, WHOLE, symbols) for number, symbols in of_tags]
        self.coders = self.of_words + self.of_tags

    cpdef catch_up(self):
        cdef ColumnCoder coder
        for coder in self.coders:
            coder.catch_up()

    def encode(self, Py_ssize_t n_columns, words, *tags):
        cdef ColumnCoder coder
        cdef Py_ssize_t row, kind
        cdef str word
        table = new_table(INTS, len(words), n_columns)
        cdef int32_t* codes = ints(table)
        self.catch_up()
        for row in range(len(table)):
            word = str(words[row])
            for coder in self.of_words:
                coder.ask(word)
            for coder in self.of_words:
                codes[coder.number] = coder.code(word)
            for kind in range(len(self.of_tags)):
                coder, word = self.of_tags[kind], str(tags[kind][row])
                coder.ask(word)
                codes[coder.number] = coder.code(word)
            codes += n_columns
        return table
