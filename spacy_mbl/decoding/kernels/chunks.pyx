"""Reading a label per word as chunks, and chunks as spans."""

import numpy as np

from libc.stdint cimport uint8_t

from spacy_mbl.learners.kernels.buffers cimport Buffers, copy_of

cdef object empty = np.empty, INTS = np.dtype(np.int32), INDICES = np.dtype(np.intp)


def read_chunks(const int32_t[::1] labels, const int32_t[::1] starts, const int32_t[:, ::1] meanings):
    result = empty(labels.shape[0], INTS), empty(labels.shape[0], np.bool_)
    cdef int32_t[::1] types = result[0]
    cdef uint8_t[::1] begins = result[1]
    cdef Py_ssize_t sentence, at, start
    with nogil:
        for sentence in range(starts.shape[0] - 1):
            start = starts[sentence]
            for at in range(start, starts[sentence + 1]):
                types[at] = meanings[labels[at], 0]
                begins[at] = begins_chunk(<const Meaning*>&meanings[0, 0], &labels[start], at - start)
    return result


def spans_of(const int32_t[::1] types, const uint8_t[::1] begins):
    cdef Py_ssize_t at, n = 0, most = types.shape[0]
    cdef Buffers buffers = Buffers()
    cdef Py_ssize_t* firsts = <Py_ssize_t*>buffers.reserve(NULL, 2 * most, sizeof(Py_ssize_t))
    cdef Py_ssize_t* lasts = firsts + most
    cdef int32_t* own = <int32_t*>buffers.reserve(NULL, most, sizeof(int32_t))
    with nogil:
        for at in range(most):
            if begins[at]:
                firsts[n], own[n] = at, types[at]
                n += 1
            if n and types[at] >= 0:
                lasts[n - 1] = at
    return copy_of(firsts, n, INDICES), copy_of(lasts, n, INDICES), copy_of(own, n, INTS)
