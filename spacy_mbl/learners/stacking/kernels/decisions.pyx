"""What a stage sees of the ranking that the stage before it gave."""

import numpy as np

cimport cython

from spacy_mbl.learners.kernels.classifier cimport ranks_of
from spacy_mbl.learners.kernels.windows cimport FIRST, UNSEEN

cdef float SHOWN_RUNNER_UP = 0.1  # a runner-up with less probability is not shown


@cython.final
cdef class Decider:
    def __init__(self, parts=None, coarse_parts=None, float least=0):
        self.parts, self.coarse_parts, self.least = parts, coarse_parts, least
        self.totals = np.zeros(0 if parts is None else len(parts), np.float32)

    def twin(self):
        return Decider(self.parts, self.coarse_parts, self.least)

    cdef float decide_item(self, const Ranks* ranks, Py_ssize_t item, Decision* out) noexcept nogil:
        """Write an item's decision, and return the probability of its runner-up."""
        cdef const int32_t* labels = ranks.labels + item * ranks.width
        cdef float doubt = ranks.probs[item * ranks.width + 1] if ranks.width > 1 else 0
        cdef float shown = doubt
        cdef int32_t best[2]
        cdef float sums[2]
        out.coarse_label = UNSEEN
        if self.coarse_parts is not None:
            rank_parts(
                ranks, item, &self.coarse_parts[0], self.least, &self.totals[0], best, sums, 1
            )
            out.coarse_label = best[0] + FIRST
        if self.parts is not None:
            rank_parts(ranks, item, &self.parts[0], self.least, &self.totals[0], best, sums, 2)
            labels, shown = best, sums[1]
        out.label = labels[0] + FIRST
        out.runner_up = labels[1] + FIRST if shown >= SHOWN_RUNNER_UP else UNSEEN
        return min(doubt, shown)

    def decide(self, ranking):
        ranking = ranking.contiguous()
        cdef Ranks ranks = ranks_of(ranking)
        cdef Py_ssize_t item, n_items = len(ranking.labels)
        cdef int32_t[:, ::1] decisions = np.empty((n_items, 3), np.int32)
        cdef float[::1] doubts = np.empty(n_items, np.float32)
        with nogil:
            for item in range(n_items):
                doubts[item] = self.decide_item(&ranks, item, <Decision*>&decisions[item, 0])
        return decisions.base, doubts.base
