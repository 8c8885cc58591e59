"""Cut text into atoms, and give stretches of it their keys."""

import numpy as np

from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t

from .keys cimport NO_TEXT, with_point

cdef enum:  # as in features.atoms
    NEW, SPACE, SINGLE, MARK, JOINER, EMOJI, FLAG, FIRST_RUN

cdef enum:
    NO_GAP, ONE_SPACE, WIDE_GAP, BLANK_LINE


def cut(const uint32_t[::1] points, const uint16_t[::1] kinds, int longest):
    cdef int32_t[:, ::1] atoms = np.empty((3, points.shape[0]), np.int32)
    cdef Py_ssize_t start, at = 0, n = points.shape[0], found = 0
    cdef int kind, other, n_breaks
    with nogil:
        while at < n and kinds[points[at]] == SPACE:
            at += 1
        while at < n:
            start, kind = at, kinds[points[at]]
            at += 1
            while at < n and at - start < longest:
                other = kinds[points[at]]
                if not (
                    other == kind >= FIRST_RUN
                    or other == MARK
                    or other == JOINER
                    or (other == EMOJI and kinds[points[at - 1]] == JOINER)
                    or (other == kind == FLAG and at == start + 1)
                ):
                    break
                at += 1
            atoms[0, found], atoms[1, found], n_breaks = start, at, 0
            while at < n and kinds[points[at]] == SPACE:
                if points[at] == 10 or points[at] == 13 and (at + 1 == n or points[at + 1] != 10):
                    n_breaks += 1
                n_breaks += 2 * (points[at] == 0x2029 or points[at] == 12)  # a paragraph or a page
                at += 1
            atoms[2, found] = BLANK_LINE if n_breaks > 1 or at == n else min(at - atoms[1, found], WIDE_GAP)
            found += 1
    return atoms.base[:, :found].copy()


def keys_of(const uint32_t[::1] points, const int32_t[::1] starts, const int32_t[::1] ends):
    cdef uint64_t[::1] keys = np.empty(starts.shape[0], np.uint64)
    cdef Py_ssize_t i, at
    cdef uint64_t key
    with nogil:
        for i in range(starts.shape[0]):
            key = NO_TEXT
            for at in range(starts[i], ends[i]):
                key = with_point(key, points[at])
            keys[i] = key
    return keys.base
