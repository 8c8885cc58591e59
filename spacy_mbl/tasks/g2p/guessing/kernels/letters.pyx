"""Numbering the letters of some words, and placing each among its word's runs of vowels."""

from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, probe
from spacy_mbl.arrays.kernels.pointers cimport INTS, ints, new_array, new_table

cdef enum:
    MOST_RUNS = 4  # the last of COUNTS in g2p.letters
    IS_VOWEL = 0  # the rows that `place_among_vowels` returns
    BEFORE = 1
    AFTER = 2
    NEXT_VOWEL = 3
    LAST_VOWEL = 4
    N_ROWS = 5


def number_letters(words):
    cdef str text = "".join(words)
    cdef KeyTable numbers = KeyTable()
    cdef list alphabet = []
    cdef Py_ssize_t at, number
    letters, owners = new_array(INTS, len(text)), new_array(INTS, len(text))
    starts = new_array(INTS, len(words) + 1)
    cdef int32_t* letter = ints(letters)
    cdef int32_t* owner = ints(owners)
    cdef int32_t* start = ints(starts)
    for number in range(len(starts) - 1):
        start[number + 1] = start[number] + len(words[number])
        for at in range(start[number], start[number + 1]):
            letter[at], owner[at] = probe(&numbers.c, ord(text[at])).value, number
            if letter[at] < 0:
                letter[at] = len(alphabet)
                numbers.put(ord(text[at]), letter[at])
                alphabet.append(text[at])
    return alphabet, letters, owners, starts


def place_among_vowels(list alphabet, letters, starts, str vowels):
    cdef const int32_t* letter = ints(letters)
    cdef const int32_t* start = ints(starts)
    cdef Py_ssize_t at, number, n = len(letters)
    result = new_table(INTS, N_ROWS, n)
    cdef int32_t* rows = ints(result)
    cdef list is_vowel = [text in vowels for text in alphabet]
    for at in range(n):
        rows[<int>IS_VOWEL * n + at] = is_vowel[letter[at]]
    for number in range(len(starts) - 1):
        at = start[number]
        place_in_word(letter + at, start[number + 1] - at, len(alphabet), rows + at, n)
    return result


cdef void place_in_word(
    const int32_t* letters, Py_ssize_t length, int32_t none, int32_t* rows, Py_ssize_t stride
) noexcept nogil:
    """Place each letter among its word's runs of vowels. A run of vowels is named by its first
    letter. A vowel's own run is on neither side of it."""
    cdef const int32_t* is_vowel = rows + <int>IS_VOWEL * stride
    cdef int32_t n_runs = 0, nearest = none, latest = none
    cdef Py_ssize_t at
    for at in range(length):
        if at and is_vowel[at - 1] and not is_vowel[at]:
            n_runs, nearest = n_runs + 1, latest
        if is_vowel[at] and not (at and is_vowel[at - 1]):
            latest = letters[at]
        rows[<int>BEFORE * stride + at] = min(n_runs, MOST_RUNS)
        rows[<int>LAST_VOWEL * stride + at] = nearest
    n_runs, nearest = 0, none
    for at in range(length - 1, -1, -1):
        rows[<int>AFTER * stride + at] = min(n_runs, MOST_RUNS)
        rows[<int>NEXT_VOWEL * stride + at] = nearest
        if is_vowel[at] and not (at and is_vowel[at - 1]):
            n_runs, nearest = n_runs + 1, letters[at]
