"""Give parts of words their keys, without making a string of each. It needs the GIL."""

import numpy as np

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND, PyUnicode_READ
from libc.stdint cimport int32_t, uint32_t, uint64_t

from .keys cimport NO_TEXT, with_point


cdef extern from "Python.h":
    Py_UCS4 Py_UNICODE_TOLOWER(Py_UCS4 point)


cdef enum:
    DOTTED_I = 0x130  # in lower case it is two characters
    SIGMA = 0x3A3  # its lower case depends on what follows


cdef uint64_t key_of(str word, Py_ssize_t start, Py_ssize_t stop, bint lowered) except? 0:
    cdef void* data = PyUnicode_DATA(word)
    cdef int kind = PyUnicode_KIND(word)
    cdef uint64_t key = NO_TEXT
    cdef uint32_t point
    cdef Py_ssize_t at
    for at in range(start, stop):
        point = PyUnicode_READ(kind, data, at)
        if lowered and point < 128:
            point += 32 * (65 <= point <= 90)
        elif lowered:
            if point == DOTTED_I or point == SIGMA:
                word = word[start:stop].lower()
                return key_of(word, 0, len(word), False)
            point = Py_UNICODE_TOLOWER(point)
        key = with_point(key, point)
    return key


cdef inline Py_ssize_t within(Py_ssize_t at, Py_ssize_t length) noexcept:
    return max(at + length, 0) if at < 0 else min(at, length)


def part_keys(words, const int32_t[:, ::1] parts):
    cdef uint64_t[:, ::1] keys = np.empty((parts.shape[0], len(words)), np.uint64)
    cdef Py_ssize_t i, part, length
    cdef str word
    for i in range(keys.shape[1]):
        word = str(words[i])
        length = PyUnicode_GET_LENGTH(word)
        for part in range(parts.shape[0]):
            keys[part, i] = key_of(
                word, within(parts[part, 0], length), within(parts[part, 1], length), parts[part, 2]
            )
    return keys.base
