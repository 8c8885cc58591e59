"""Reading a label per word as chunks, and chunks as spans."""

from libc.stdint cimport uint8_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.arrays.kernels.pointers cimport (
    BOOLS, INDICES, INTS, bools, contiguous, copy_of, ints, new_array
)


def read_chunks(given, sentences, table):
    given = contiguous(given)
    result = new_array(INTS, len(given)), new_array(BOOLS, len(given))
    cdef const int32_t* labels = ints(given)
    cdef const int32_t* starts = ints(sentences)
    cdef const ChunkLabel* meanings = <const ChunkLabel*>ints(table)
    cdef int32_t* types = ints(result[0])
    cdef uint8_t* begins = bools(result[1])
    cdef Py_ssize_t sentence, at, start, n_sentences = len(sentences) - 1
    with nogil:
        for sentence in range(n_sentences):
            start = starts[sentence]
            for at in range(start, starts[sentence + 1]):
                types[at] = meanings[labels[at]].type
                begins[at] = begins_chunk(meanings, labels + start, at - start)
    return result


def spans_of(chunks):
    cdef const int32_t* types = ints(chunks.types)
    cdef const uint8_t* begins = bools(chunks.begins)
    cdef Py_ssize_t at, n = 0, most = len(chunks.types)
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
    return copy_of(firsts, INDICES, n), copy_of(lasts, INDICES, n), copy_of(own, INTS, n)
