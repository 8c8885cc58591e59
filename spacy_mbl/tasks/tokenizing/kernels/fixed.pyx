"""Finding the stretches of a text that are not left to the learners. It needs the GIL."""

import numpy as np

cimport cython
from libc.stdint cimport uint8_t

from spacy_mbl.text.kernels.atoms cimport BLANK_LINE, FIRST_RUN, NO_GAP, Pieces


@cython.final
cdef class FixedText:
    def __init__(self, str text, starts, ends, sent_starts, multiwords, norms):
        self.text, self.starts, self.ends, self.sent_starts = text, starts, ends, sent_starts
        self.multiwords, self.norms = dict(multiwords), dict(norms)

    @staticmethod
    def of(given):
        arrays = given.starts.tolist(), given.ends.tolist(), given.sent_starts.tolist()
        return FixedText(given.text, *arrays, given.multiwords, given.norms)


@cython.final
cdef class Override:
    def __init__(self, Py_ssize_t start, FixedText fixed, str reason, bint is_sentence):
        self.start, self.end = start, start + len(fixed.text)
        self.fixed, self.reason, self.is_sentence = fixed, reason, is_sentence


def address_overrides(matches, str reason):
    cdef list found = []
    cdef str address
    for match in matches:
        address = without_punctuation(match[0])
        fixed = FixedText(address, [0], [len(address)], [0], {}, {})
        found.append(Override(match.start(), fixed, reason, False))
    return found


cdef str without_punctuation(str address):
    """Leave out the marks of the sentence around an address, and brackets that it did not open."""
    cdef str last
    while True:
        last = address[len(address) - 1 :]
        bracket = ")]}".find(last)
        is_unopened = bracket >= 0 and address.count(last) > address.count("([{"[bracket])
        if not is_unopened and last not in ".,;:!?'*":
            return address
        address = address[: len(address) - 1]


def fixed_overrides(Pieces atoms, numbers, trie, list known, int min_free, str reason):
    cdef uint8_t[::1] breaks = np.ones(atoms.size + 1, np.uint8)
    cdef Py_ssize_t atom, first, after, start
    cdef FixedText fixed
    cdef list found = []
    for atom in range(atoms.size):
        breaks[atom + 1] = atoms.at[atom].gap == BLANK_LINE
    for first, number in trie.find(numbers.get(atoms.keys()) + 1, breaks, min_free).tolist():
        fixed, start = known[number], atoms.at[first].start
        after = atoms.first_from(start + len(fixed.text))
        # A fixed text does not start or end between letters or digits of a spaced script.
        if first and atoms.at[first - 1].kind >= FIRST_RUN and atoms.at[first - 1].gap == NO_GAP:
            continue
        if after < atoms.size and atoms.at[after].kind >= FIRST_RUN:
            if atoms.at[after - 1].gap == NO_GAP:
                continue
        if atoms.text.startswith(fixed.text, start):
            found.append(Override(start, fixed, reason, min_free > 1))
    return found
