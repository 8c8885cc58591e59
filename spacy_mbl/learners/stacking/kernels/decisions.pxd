cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.learners.kernels.classifier cimport Ranks, clear, rank
from spacy_mbl.learners.kernels.windows cimport Decision


cdef inline void rank_parts(
    const Ranks* ranks,
    Py_ssize_t item,
    const int32_t* parts,
    float least,
    float* totals,
    int32_t* best,
    float* sums,
    int width,
) noexcept nogil:
    """Rank the parts of an item's labels by the summed probability of those that reach `least`.

    `totals` has a 0 for each part, and is left so.
    """
    cdef const int32_t* labels = ranks.labels + item * ranks.width
    cdef const float* probs = ranks.probs + item * ranks.width
    cdef int k, size = 0, filled = 0
    cdef int32_t part
    while size < ranks.width and (probs[size] >= least or not size):
        totals[parts[labels[size]]] += probs[size]
        size += 1
    clear(best, sums, 0, width)
    for k in range(size):
        part = parts[labels[k]]
        if totals[part] > sums[width - 1]:
            rank(best, sums, filled, part, totals[part])
            filled = min(filled + 1, width - 1)
        totals[part] = 0


@cython.final
cdef class Decider:
    cdef const int32_t[::1] parts, coarse_parts
    cdef float[::1] totals
    cdef float least
    cdef float decide_item(self, const Ranks* ranks, Py_ssize_t item, Decision* out) noexcept nogil
