"""Scoring candidates that are cases of their own, by the counts of trees of two classes."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.learners.forest.kernels.counting_scorer cimport CountScorer
from spacy_mbl.learners.forest.kernels.odds cimport (
    RIGHT, fixed, odds_gain, smoothed_share, within_limits
)
from spacy_mbl.learners.forest.kernels.scorer cimport Block
from spacy_mbl.learners.trees.kernels.count_tree cimport (
    CountTree, Node, count_of, prior_of, step_counted
)
from spacy_mbl.learners.trees.kernels.walk cimport BLOCK, Walk, start_walk


@cython.final
cdef class OddsScorer(CountScorer):
    cdef float shares[BLOCK]  # of right candidates, at the node that each case has reached
    cdef float n_right[BLOCK]
    cdef float n_all[BLOCK]
    cdef float parents[BLOCK]
    cdef float gains[BLOCK]  # of the live cases, in their order

    cdef int sum_odds(self, const Block* block) except -1 nogil:
        self.make_room(block, 0)
        self.walk_trees(block, NULL)
        return 0

    def level_terms(self, const int32_t[:, ::1] cases):
        cdef float[:, ::1] terms = np.zeros((cases.shape[0], self.n_terms), np.float32)
        cdef Py_ssize_t start = 0, n = cases.shape[0]
        cdef Block block
        with nogil:
            while start < n:
                block = Block(&cases[start, 0], cases.shape[1], NULL, NULL, min(BLOCK, n - start))
                self.walk_trees(&block, &terms[start, 0])
                start += BLOCK
        return terms.base

    cdef void walk_trees(self, const Block* block, float* terms) noexcept nogil:
        """Write each case's terms into its row or, if `terms` is NULL, weigh and sum them."""
        cdef const Node* root = &(<CountTree>self.pointers[0]).nodes[0]
        cdef float prior = prior_of(&(<CountTree>self.pointers[0]).counts[root.start], root, RIGHT)
        cdef Walk* walk = &self.walk
        cdef void* tree
        cdef int t, level, i, k, term = 2
        for t in range(self.n_trees):
            tree = self.pointers[t]
            start_walk(walk, block.size)
            for i in range(block.size):
                self.shares[i] = within_limits(prior)
            for level in range((<CountTree>tree).depth):
                step_counted(<CountTree>tree, walk, block.cases, block.n_features, level)
                self.find_gains(<CountTree>tree)
                if terms:
                    for k in range(walk.n_live):
                        terms[walk.live[k] * self.n_terms + term] = self.gains[k]
                else:
                    for k in range(walk.n_live):
                        i = walk.live[k]
                        self.odds[i] += fixed(self.weights[i][term] * self.gains[k])
                term += 1

    cdef void find_gains(self, CountTree tree) noexcept nogil:
        """Work out the terms of the nodes that the live cases have just reached."""
        cdef const Node* node
        cdef int k, n = self.walk.n_live
        cdef float p, smoothing = self.smoothing
        for k in range(n):
            node = &tree.nodes[self.walk.at[self.walk.live[k]].node]
            self.n_right[k] = count_of(&tree.counts[node.start], node.mask, RIGHT)
            self.n_all[k], self.parents[k] = node.total, self.shares[self.walk.live[k]]
        for k in range(n):  # with no look-up, so that it is vectorised
            p = smoothed_share(self.n_right[k], self.n_all[k], smoothing, self.parents[k])
            self.gains[k], self.parents[k] = odds_gain(p, self.parents[k]), p
        for k in range(n):
            self.shares[self.walk.live[k]] = self.parents[k]
