"""Moving between the keys of the token table and the strings that they stand for.

It needs the GIL.
"""

from libc.stdint cimport int32_t, uint64_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, probe
from spacy_mbl.arrays.kernels.pointers cimport KEYS, contiguous, ints, keys_in, new_array, object_at

cdef enum:
    MANY = 64  # fewer keys do not repay finding the equal ones


def with_stand_ins(words, stand_in):
    return [word if word.isalnum() else stand_in(word) for word in words]


def texts_of(column, text_of, places=None):
    column = contiguous(column)
    cdef const uint64_t* keys = keys_in(column)
    cdef list texts = [], chosen = None if places is None else places.tolist()
    cdef Py_ssize_t i, at, n_keys = len(column), n = n_keys if chosen is None else len(chosen)
    cdef KeyTable firsts = KeyTable() if n >= MANY else None
    cdef int32_t first = -1
    for i in range(n):
        at = i if chosen is None else chosen[i]
        if not 0 <= at < n_keys:
            raise IndexError(at)
        if firsts is not None:
            first = probe(&firsts.c, keys[at]).value
            if first < 0:
                firsts.put(keys[at], i)
        texts.append(text_of(keys[at]) if first < 0 else texts[first])
    return texts


def keys_of(texts, places, key_of):
    cdef const int32_t* rows = ints(places)
    cdef Py_ssize_t i, n = len(places)
    cdef KeyTable firsts = KeyTable() if n >= MANY else None
    cdef int32_t first = -1
    result = new_array(KEYS, n)
    cdef uint64_t* keys = keys_in(result)
    for i in range(n):
        if firsts is not None:
            first = probe(&firsts.c, rows[i]).value
            if first < 0:
                firsts.put(rows[i], i)
        if first < 0:
            keys[i] = key_of(object_at(texts, rows[i]))
        else:
            keys[i] = keys[first]
    return result
