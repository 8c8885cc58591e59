"""Moving between the keys of the token table and the strings that they stand for.

It needs the GIL.
"""

import unicodedata

import numpy as np

from libc.stdint cimport int32_t, uint64_t

from spacy_mbl.learners.kernels.table cimport KeyTable, probe


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)


cdef object empty = np.empty, KEYS = np.dtype(np.uint64), compose = unicodedata.normalize


def normalize(words):
    return [
        word if type(word) is str and PyUnicode_IS_ASCII(word) else compose("NFC", word)
        for word in words
    ]


def texts_of(const uint64_t[:] keys, text_of, places=None):
    cdef KeyTable firsts = KeyTable()
    cdef list texts = [], chosen = None if places is None else places.tolist()
    cdef Py_ssize_t i, at
    cdef int32_t first
    for i in range(keys.shape[0] if chosen is None else len(chosen)):
        at = i if chosen is None else chosen[i]
        if not 0 <= at < keys.shape[0]:
            raise IndexError(at)
        first = probe(&firsts.c, keys[at]).value
        if first < 0:
            firsts.put(keys[at], i)
        texts.append(text_of(keys[at]) if first < 0 else texts[first])
    return texts


def keys_of(object[::1] texts, const int32_t[::1] rows, key_of):
    cdef KeyTable firsts = KeyTable()
    result = empty(rows.shape[0], KEYS)
    cdef uint64_t[::1] keys = result
    cdef Py_ssize_t i
    cdef int32_t first
    firsts.reserve(min(rows.shape[0], 64))
    for i in range(rows.shape[0]):
        first = probe(&firsts.c, rows[i]).value
        if first < 0:
            firsts.put(rows[i], i)
            keys[i] = key_of(texts[rows[i]])
        else:
            keys[i] = keys[first]
    return result
