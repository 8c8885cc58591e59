"""Finding the sentences of a token table that do not use case. It needs the GIL."""

cimport cython
from libc.stdint cimport int8_t, uint64_t

from spacy_mbl.arrays.kernels.pointers cimport KEYS, MARKS, cells, copy_of, keys_in
from spacy_mbl.text.kernels.keys cimport NO_TEXT, with_point
from spacy_mbl.text.kernels.plain cimport plain_word

cdef enum:  # what a word has, as bits
    LOWER = 1
    UPPER = 2
    LONG = 4  # a capital after its first letter
    OPENS = 8  # a letter or a digit first, so that it can be a sentence's first word
    STOP = 16
    CAPACITY = 40_000  # words


@cython.final
cdef class Word:
    cdef str text
    cdef int traits
    cdef tuple usual  # inside a sentence, and at its start; None until it is needed

    def __init__(self, str text, str stops):
        cdef Py_UCS4 letter
        self.text, self.traits = text, OPENS * text[:1].isalnum()
        for letter in text:
            if letter.isupper():
                self.traits |= LONG if self.traits & UPPER else UPPER
            elif letter.islower() and letter != "\xdf":  # capitals may keep a sharp s
                self.traits |= LOWER
        if text and not text.strip(stops):
            self.traits = STOP


@cython.final
cdef class Respelled:
    """Gives the string of a key, among some new ones or the table's own."""

    cdef dict new
    cdef object text_of

    def __init__(self, dict new, text_of):
        self.new, self.text_of = new, text_of

    def __call__(self, key):
        return self.new[key] if key in self.new else self.text_of(key)


@cython.final
cdef class CaseReader:
    cdef object usual_of
    cdef bint starts_capitals
    cdef str stops
    cdef dict words

    def __init__(self, usual_of, bint starts_capitals, str stops):
        self.usual_of, self.starts_capitals = usual_of, starts_capitals
        self.stops, self.words = stops, {}

    def read(self, tokens):
        if self.usual_of is None:
            return tokens
        cdef const int8_t* marks = <const int8_t*>cells(tokens.sent_starts, MARKS)
        cdef const uint64_t* keys = keys_in(tokens.keys)
        cdef Py_ssize_t end, start = 0, n = len(tokens.keys)
        cdef dict new = {}, words = self.words if tokens.lasting else {}
        cdef list changes = []
        cdef int traits, in_all
        text_of = tokens.text_of
        if len(words) > CAPACITY:
            words.clear()
        while start < n:
            end, in_all = start, 0
            while end == start or (end < n and marks[end] != 1):
                end += 1
                # Once a sentence is seen to use case, only an unmarked end needs its words.
                if self.uses_case(in_all) and (end == n or marks[end] != 0):
                    continue
                traits = word_at(words, keys[end - 1], text_of, self.stops).traits
                in_all |= traits
                if traits & STOP and end < n and marks[end] == 0:
                    break
            if in_all & (LOWER | LONG) and not self.uses_case(in_all):
                self.respell(words, keys, start, end, changes)
            start = end
        if not changes:
            return tokens
        respelled = object.__new__(type(tokens))
        for name in tokens.__slots__:
            setattr(respelled, name, getattr(tokens, name))
        respelled.keys, respelled.text_of = copy_of(keys, KEYS, n), Respelled(new, text_of)
        cdef uint64_t* own = keys_in(respelled.keys)
        for start, form in changes:
            own[start] = key_of(form)
            new[own[start]] = form
        return respelled

    cdef inline bint uses_case(self, int traits) noexcept:
        """Return whether a sentence uses case. Where sentences start in lower case, one that is all
        so is as usual."""
        return traits & LOWER and (traits & UPPER or not self.starts_capitals)

    cdef int respell(
        self, dict words, const uint64_t* keys, Py_ssize_t start, Py_ssize_t end, list changes
    ) except -1:
        """Note the place and the usual form of each word of a sentence that has another."""
        cdef bint is_first = True
        cdef Py_ssize_t token
        cdef Word word
        for token in range(start, end):
            word = words[keys[token]]
            if word.traits & (LOWER | UPPER):
                word.usual = word.usual or self.usual_of(word.text)
                if word.usual[is_first] != word.text:
                    changes.append((token, word.usual[is_first]))
            is_first &= not word.traits & OPENS
        return 0


cdef Word word_at(dict words, key, text_of, str stops):
    cdef Word word = words.get(key)
    if word is None:
        word = words[key] = Word(plain_word(text_of(key)), stops)
    return word


cdef uint64_t key_of(str text) noexcept:
    cdef uint64_t key = NO_TEXT
    cdef Py_UCS4 letter
    for letter in text:
        key = with_point(key, letter)
    return key
