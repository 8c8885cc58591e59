from libc.stdint cimport int32_t


cdef struct Ranks:
    # A `Ranking`: for each item a row of classes, the likeliest first, and their probabilities.
    int32_t* labels
    float* probs
    int width


cdef Ranks ranks_of(ranking) except *
cdef new_ranking(Py_ssize_t n, int width)


cdef class Classifier:
    cdef int classify(
        self, const int32_t* case, int32_t* labels, float* probs, int width
    ) except -1 nogil


cdef inline void clear(int32_t* labels, float* probs, int start, int width) noexcept nogil:
    cdef int at
    for at in range(start, width):
        labels[at], probs[at] = -1, 0


cdef inline void rank(
    int32_t* labels, float* probs, int last, int32_t label, float prob
) noexcept nogil:
    """Insert into the descending list `[0, last)`, behind equals, overwriting place `last`."""
    while last > 0 and probs[last - 1] < prob:
        labels[last], probs[last] = labels[last - 1], probs[last - 1]
        last -= 1
    labels[last], probs[last] = label, prob


cdef inline Ranks rows_from(const Ranks* ranks, Py_ssize_t first) noexcept nogil:
    return Ranks(ranks.labels + first * ranks.width, ranks.probs + first * ranks.width, ranks.width)
