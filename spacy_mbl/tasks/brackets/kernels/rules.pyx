"""The terms of the rules: how likely each finds its class for each child of some constituents."""

import numpy as np

from libc.stdint cimport int32_t
from libc.string cimport memcpy

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.arrays.kernels.key_table cimport KeyTable, probe
from spacy_mbl.learners.forest.kernels.counting_scorer cimport CountScorer
from spacy_mbl.learners.forest.kernels.scorer cimport Block
from spacy_mbl.learners.kernels.classifier cimport Ranks
from spacy_mbl.learners.trees.kernels.walk cimport BLOCK


def rule_terms(list rules, const int32_t[:, ::1] cases):
    cdef Py_ssize_t positions[BLOCK]
    cdef int32_t labels[BLOCK]
    cdef float probs[BLOCK]
    cdef Ranks ranks = Ranks(&labels[0], &probs[0], 1)
    cdef Buffers buffers = Buffers()
    cdef float* scratch = NULL
    cdef CountScorer scorer
    cdef KeyTable classes
    cdef Block block
    cdef Py_ssize_t i, start, term, predicted, n_terms = 0, n = cases.shape[0]
    for scorer, _, _ in rules:
        n_terms += scorer.n_terms - 1
    cdef float[:, ::1] terms = np.empty((n_terms, n), np.float32)
    for i in range(min(n, BLOCK)):
        positions[i], probs[i] = i, 1
    n_terms = 0
    for scorer, predicted, classes in rules:
        scratch = <float*>buffers.reserve(scratch, scorer.n_terms * min(n, BLOCK), sizeof(float))
        with nogil:
            start = 0
            while start < n:
                block = Block(
                    &cases[start, 0], cases.shape[1], &positions[0], NULL, min(BLOCK, n - start)
                )
                for i in range(block.size):
                    labels[i] = probe(&classes.c, cases[start + i, predicted]).value + 1
                scorer.gather(&block, &ranks)
                scorer.emit_terms(scratch, block.size)
                for term in range(1, scorer.n_terms):  # the first is of an earlier stage
                    memcpy(
                        &terms[n_terms + term - 1, start],
                        scratch + term * block.size,
                        block.size * sizeof(float),
                    )
                start += BLOCK
        n_terms += scorer.n_terms - 1
    return terms.base
