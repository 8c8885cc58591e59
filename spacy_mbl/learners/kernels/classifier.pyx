"""What a decoder needs of a learner: one case in, ranked classes out, without the GIL."""

import numpy as np

from spacy_mbl.arrays.flat import Ranking

from spacy_mbl.arrays.kernels.pointers cimport FLOATS, INTS, floats, ints, new_table, width_of


cdef Ranks ranks_of(ranking) except *:
    """Point to the arrays of a contiguous `Ranking`, which must outlive the result."""
    labels, probs = ranking
    return Ranks(ints(labels), floats(probs), width_of(labels))


cdef new_ranking(Py_ssize_t n, int width):
    return tuple.__new__(Ranking, (new_table(INTS, n, width), new_table(FLOATS, n, width)))


cdef class Classifier:
    cdef int classify(
        self, const int32_t* case, int32_t* labels, float* probs, int width
    ) except -1 nogil:
        """Write the `width` best classes, the winner first, padded with -1."""
        with gil:
            raise NotImplementedError()

    def predict(self, const int32_t[:, ::1] cases, int width):
        cdef Py_ssize_t i
        cdef int32_t[:, ::1] labels = np.empty((cases.shape[0], width), np.int32)
        cdef float[:, ::1] probs = np.empty((cases.shape[0], width), np.float32)
        with nogil:
            for i in range(cases.shape[0]):
                self.classify(&cases[i, 0], &labels[i, 0], &probs[i, 0], width)
        return labels.base, probs.base
