"""Follow a decision tree, each of whose nodes tests a feature of its own."""

import numpy as np

from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, arc, child
from spacy_mbl.learners.kernels.classifier cimport Classifier, clear

cdef enum:
    ANY_OTHER = 0x7FFFFFFF  # the value of an arc that is taken if no other one is

OTHERWISE = ANY_OTHER


cdef class Branches(Classifier):
    cdef const int32_t[::1] features
    cdef KeyTable arcs
    cdef public const int32_t[:, ::1] labels
    cdef public const float[:, ::1] probs

    def __init__(self, features, const int32_t[:, ::1] arcs):
        cdef Py_ssize_t i
        self.features, self.arcs = features, KeyTable()
        for i in range(arcs.shape[0]):
            self.arcs.put(arc(arcs[i, 0], arcs[i, 1]), arcs[i, 2])

    cdef inline int32_t last_node(self, const int32_t* case) noexcept nogil:
        cdef int32_t below, node = 0
        while self.features[node] >= 0:
            below = child(&self.arcs.c, node, case[self.features[node]])
            if below < 0:
                below = child(&self.arcs.c, node, ANY_OTHER)
            if below < 0:
                break
            node = below
        return node

    def route(self, const int32_t[:, ::1] cases):
        cdef int32_t[::1] nodes = np.empty(cases.shape[0], np.int32)
        cdef Py_ssize_t i
        with nogil:
            for i in range(cases.shape[0]):
                nodes[i] = self.last_node(&cases[i, 0])
        return nodes.base

    cdef int classify(
        self, const int32_t* case, int32_t* labels, float* probs, int width
    ) except -1 nogil:
        cdef int32_t node = self.last_node(case)
        cdef int k, size = min(width, self.labels.shape[1])
        for k in range(size):
            labels[k], probs[k] = self.labels[node, k], self.probs[node, k]
        clear(labels, probs, size, width)
        return 0
