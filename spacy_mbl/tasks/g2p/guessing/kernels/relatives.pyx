"""Finding the listed words that share a word's first letters, or its last."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, uint64_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, Slot, home, prefetch, probe
from spacy_mbl.arrays.kernels.pointers cimport INTS, ints, new_table
from spacy_mbl.text.kernels.keys cimport NO_TEXT, with_point

cdef enum:
    SHORTEST = 3  # letters in common
    HIGHEST = 8  # number that a fact can have
    N_FACTS = 4


cdef struct Word:
    # A word as one side reads it: letter i is at first + i * step.
    Py_ssize_t first, step, length


cdef struct Match:
    Py_ssize_t first  # letter of the listed word
    Py_ssize_t size  # letters in common


@cython.final
cdef class Side:
    # A prefix's slot has the first letter of its shortest word, and as `filter` whether it is that
    # whole word.
    cdef KeyTable prefixes
    cdef const int32_t[::1] labels
    cdef bint from_end

    def __init__(
        self,
        const int32_t[::1] letters,
        const int32_t[::1] labels,
        const int32_t[::1] starts,
        *,
        bint from_end,
    ):
        step = -1 if from_end else 1
        order = np.arange(starts.shape[0] - 1, dtype=np.intp)[::step]
        cdef const Py_ssize_t[::1] by_length = order[np.diff(starts)[order].argsort(kind="stable")]
        cdef Py_ssize_t i
        self.prefixes, self.labels, self.from_end = KeyTable(), labels, from_end
        with nogil:
            self.prefixes.reserve(2 * by_length.shape[0])
            for i in range(by_length.shape[0]):
                self.add(&letters[0], self.word_at(&starts[0], by_length[i]))

    cdef Word word_at(self, const int32_t* starts, Py_ssize_t number) noexcept nogil:
        cdef Py_ssize_t start = starts[number], end = starts[number + 1]
        return Word(end - 1, -1, end - start) if self.from_end else Word(start, 1, end - start)

    cdef int add(self, const int32_t* letters, Word word) except -1 nogil:
        cdef uint64_t key = NO_TEXT
        cdef Py_ssize_t i
        self.ask_for(letters, word)
        for i in range(word.length):
            key = with_point(key, letters[word.first + i * word.step])
            if probe(&self.prefixes.c, key).value < 0:
                self.prefixes.put(key, word.first, i == word.length - 1)
        return 0

    cdef void ask_for(self, const int32_t* letters, Word word) noexcept nogil:
        """Start to load the slots of all of a word's prefixes, so that the misses overlap."""
        cdef uint64_t key = NO_TEXT
        cdef Py_ssize_t i
        for i in range(word.length):
            key = with_point(key, letters[word.first + i * word.step])
            prefetch(home(&self.prefixes.c, key))

    def match(self, letters, starts):
        cdef const int32_t* codes = ints(letters)
        cdef const int32_t* edges = ints(starts)
        cdef Py_ssize_t number, n_letters = len(letters)
        cdef Match part, kin
        cdef Word word
        result = new_table(INTS, 2 * N_FACTS, n_letters)
        cdef int32_t* facts = ints(result)
        for number in range(len(starts) - 1):
            word = self.word_at(edges, number)
            part, kin = self.longest_matches(codes, word)
            self.write_facts(word, part, facts, n_letters)
            self.write_facts(word, kin, facts + N_FACTS * n_letters, n_letters)
        return result

    cdef (Match, Match) longest_matches(self, const int32_t* letters, Word word) noexcept nogil:
        cdef Match part = Match(0, 0), kin = part
        cdef uint64_t key = NO_TEXT
        cdef const Slot* slot
        cdef Py_ssize_t i
        self.ask_for(letters, word)
        for i in range(word.length):
            key = with_point(key, letters[word.first + i * word.step])
            slot = probe(&self.prefixes.c, key)
            if slot.value < 0:
                break
            if i + 1 >= SHORTEST:
                kin = Match(slot.value, i + 1)
                part = kin if slot.filter else part
        return part, kin

    cdef void write_facts(
        self, Word word, Match match, int32_t* facts, Py_ssize_t stride
    ) noexcept nogil:
        cdef Py_ssize_t i
        cdef int32_t* own
        for i in range(word.length):
            own = facts + word.first + i * word.step
            if i < match.size:
                own[0] = self.labels[match.first + i * word.step]
                own[stride] = min(match.size - i - 1, HIGHEST)
                own[2 * stride] = min(match.size, HIGHEST)
                own[3 * stride] = min(word.length - match.size, HIGHEST)
            else:
                own[0] = own[stride] = own[2 * stride] = own[3 * stride] = -1
