"""Writing a sentence's text and rows as CoNLL-U, character by character. It needs the GIL."""

import unicodedata

cimport cython
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData

from spacy_mbl.arrays.kernels.buffers cimport Buffers

cdef object compose = unicodedata.normalize


@cython.final
cdef class SentenceWriter:
    cdef list forms, labels, notes, gaps
    cdef dict multiwords
    cdef object spacing_of
    cdef bint flat_tree
    cdef Buffers buffers
    cdef Py_UCS4* text
    cdef Py_ssize_t size

    def __init__(self, forms, labels, notes, gaps, multiwords, spacing_of, bint flat_tree):
        self.forms, self.labels, self.notes = forms, labels, notes
        self.gaps, self.multiwords, self.spacing_of = gaps, multiwords, spacing_of
        self.flat_tree, self.buffers = flat_tree, Buffers()

    def write(self, Py_ssize_t start, Py_ssize_t end):
        cdef Py_ssize_t word, last, inside_until = start
        self.size = 0
        self.put_text(start, end)
        for word in range(start, end):
            if self.multiwords and word in self.multiwords:
                size, written = self.multiwords[word]
                inside_until = word + size
                self.put(f"{word - start + 1}-{inside_until - start}\t")
                self.put_cell("".join(written.split()))
                self.put("\t_\t_\t_\t_\t_\t_\t_\t")
                self.put_cell(self.spacing(inside_until - 1))
                self.put("\n")
            self.put_row(word, word - start + 1, word < inside_until)
        self.put("\n")
        return compose("NFC", PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, self.text, self.size))

    cdef int put_text(self, Py_ssize_t start, Py_ssize_t end) except -1:
        """Write the comment with the sentence on one line."""
        cdef Py_ssize_t first, word = start
        self.put("# text = ")
        first = self.size
        while word < end:
            written = self.forms[word]
            if self.multiwords and word in self.multiwords:
                size, written = self.multiwords[word]
                word, written = word + size - 1, "".join(written.split())
            self.put_cell(written)
            if self.gaps[word]:
                self.put(" ")
            word += 1
        while self.size > first and self.text[self.size - 1].isspace():
            self.size -= 1
        return self.put("\n")

    cdef int put_row(self, Py_ssize_t word, Py_ssize_t number, bint is_inside) except -1:
        """Write a word's row. The spacing after a word that `is_inside` a multiword token stands in
        the token's row."""
        cdef Py_ssize_t before
        cdef list column
        self.put(str(number))
        self.put("\t")
        self.put_cell(self.forms[word])
        for column in self.labels:
            self.put("\t")
            self.put_cell("" if column is None else column[word])
        if self.flat_tree:
            self.put("\t0\troot" if number == 1 else "\t1\tdep")
        self.put("\t_\t")
        before = self.size
        self.put("" if is_inside else self.spacing(word))
        for column in self.notes:
            if column[word]:
                self.put("|" if self.size > before else "")
                self.put_cell(column[word])
        return self.put("\n" if self.size > before else "_\n")

    cdef str spacing(self, Py_ssize_t word):
        gap = self.gaps[word]
        return "" if gap == " " else self.spacing_of(gap)

    cdef int put(self, str text) except -1:
        cdef Py_UCS4 character
        self.text = <Py_UCS4*>self.buffers.reserve(
            self.text, self.size + len(text), sizeof(Py_UCS4)
        )
        for character in text:
            self.text[self.size] = character
            self.size += 1
        return 0

    cdef int put_cell(self, str text) except -1:
        """Write text as a field: it is not empty, and its only whitespace is single spaces inside."""
        cdef Py_ssize_t at, start = self.size, end = self.size
        cdef Py_UCS4 character
        self.put(text)
        for at in range(start, self.size):
            character = self.text[at]
            if character.isspace():
                if end == start or self.text[end - 1].isspace():
                    continue
                if character in "\t\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029":
                    character = " "
            self.text[end] = character
            end += 1
        self.size = end - (end > start and self.text[end - 1].isspace())
        return self.put("_") if self.size == start else 0
