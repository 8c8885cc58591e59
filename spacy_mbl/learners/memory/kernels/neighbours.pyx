"""Exact nearest-neighbour search in a trie of the distinct cases, and the neighbours' vote.

The search is depth first and takes the matching branch first, so a tight bound comes early.
Where only overlap features remain, it does not walk the mismatching branches. It scans their
cases' low bytes with vector instructions for a lower bound on the distance, and works out the
real distance of the few that pass.

MVDM and Jeffrey distances are worked out on demand from each value's class distribution, so there
is no table of all pairs.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, fabs, isnan, log2
from libc.stdint cimport int32_t, uint8_t
from libc.stdlib cimport qsort

from spacy_mbl.learners.kernels.classifier cimport Classifier, clear, rank
from spacy_mbl.learners.memory.kernels.scan cimport LANES, skip_blocks
from spacy_mbl.learners.memory.kernels.string_distances cimport dice_distance, edit_distance
from spacy_mbl.learners.trees.kernels.count_tree cimport Count, CountTree, Node
from spacy_mbl.learners.trees.kernels.walk cimport descend

BLOCK = LANES

cdef enum:
    FEW = 4  # cases that are cheaper to compare than to search

cdef enum:  # as in learners.options
    OVERLAP, MVDM, JEFFREY, NUMERIC, LEVENSHTEIN, DICE

cdef enum:
    MAJORITY, INVERSE_DISTANCE, INVERSE_LINEAR, EXPONENTIAL

cdef struct Hit:
    double distance
    int32_t pattern


cdef int nearer(const void* first, const void* second) noexcept nogil:
    cdef const Hit* a = <const Hit*>first
    cdef const Hit* b = <const Hit*>second
    if a.distance != b.distance:
        return 1 if a.distance > b.distance else -1
    return a.pattern - b.pattern


cdef class Searcher(Classifier):
    # The index; learners.neighbours.Index describes the arrays.
    cdef const int32_t[::1] order, metrics, precedence, node_value, node_child, node_start
    cdef const int32_t[::1] entry_start, entry_label, profile_base, profile_start, profile_label
    cdef const int32_t[:, ::1] patterns
    cdef const uint8_t[:, :, ::1] blocks
    cdef const uint8_t[::1] present
    cdef const double[::1] weights, entry_count, profile_share
    cdef CountTree tree
    cdef int n_features, overlap_from, k, voting
    cdef bint backs_off
    cdef double tolerance, decay
    # The query. `floor[f]` is a distance that features from f on are sure to add.
    cdef int32_t[::1] query, path
    cdef double[::1] floor
    cdef uint8_t[:, ::1] query_bytes, costs
    cdef double cost_scale
    # A case that is left out, and its pattern if no other case has that.
    cdef int32_t out_label, out_pattern, vanished
    cdef double out_weight
    # Value distances, each remembered with the query value that it was worked out for.
    cdef int32_t[::1] known_for, edit_rows
    cdef double[::1] known
    # The search: the `wanted` least distances so far, and the patterns that were that near.
    cdef int wanted, n_distances, n_hits, matched
    cdef double bound
    cdef double[::1] distances, votes, tally
    cdef Hit[::1] hits

    def __init__(self, index, int k, int voting, double decay):
        self.order, self.weights, self.metrics = index.order, index.weights, index.metrics
        self.patterns, self.blocks, self.present = index.patterns, index.blocks, index.present
        self.node_value, self.node_child, self.node_start = index.trie
        self.entry_start, self.entry_label, self.entry_count = index.entries
        self.profile_base, self.profile_start, self.profile_label, self.profile_share = index.profiles
        self.precedence, self.tree, self.backs_off = index.precedence, index.tree, index.backs_off
        self.k, self.voting, self.decay = min(k, len(index.patterns) + 1), voting, decay
        self.n_features = n = len(index.order)
        self.overlap_from = np.flatnonzero(index.metrics).max(initial=-1) + 1
        self.tolerance = 1e-13 * index.weights.sum()
        self.query, self.path = np.zeros((2, n + 1), np.int32)
        self.floor = np.zeros(n + 1)
        self.query_bytes = np.zeros((n, LANES), np.uint8)
        self.known_for = np.full(self.profile_start.shape[0], -1, np.int32)
        self.known = np.zeros(self.profile_start.shape[0])
        self.edit_rows = np.empty(3 * np.diff(self.profile_start).max(), np.int32)
        self.distances = np.zeros(self.k + 2)
        self.votes, self.tally = np.zeros((2, len(index.precedence)))
        self.hits = np.empty(
            len(index.patterns), np.dtype([("distance", "f8"), ("pattern", "i4")], align=True)
        )
        # Costs are weights rounded down to bytes whose sum cannot overflow.
        scale = 255 / max(index.weights[self.overlap_from :].sum(), 1e-300)
        costs = np.floor(np.minimum(index.weights * scale * (1 - 1e-9), 255)).astype(np.uint8)
        self.costs, self.cost_scale = np.repeat(costs[:, None], LANES, axis=1), scale
        self.leave_out(-1, -1, 0)

    cdef void leave_out(self, int32_t pattern, int32_t label, double weight) noexcept nogil:
        cdef int32_t entry = self.entry_start[max(pattern, 0)]
        self.out_pattern, self.out_label, self.out_weight, self.vanished = pattern, label, weight, -1
        if pattern >= 0 and self.entry_start[pattern + 1] == entry + 1:
            if self.entry_count[entry] <= weight:
                self.vanished = pattern

    cdef inline bint was_seen(self, int f, int32_t value) noexcept nogil:
        cdef int32_t at = self.profile_base[f] + value
        return (
            value < self.profile_base[f + 1] - self.profile_base[f]
            and self.profile_start[at] < self.profile_start[at + 1]
        )

    cdef double between(self, int metric, int32_t a, int32_t b) noexcept nogil:
        """Return the MVDM or the Jeffrey divergence of two values' class distributions."""
        cdef int32_t i = self.profile_start[a], i_end = self.profile_start[a + 1]
        cdef int32_t j = self.profile_start[b], j_end = self.profile_start[b + 1]
        cdef double p, q, total = 0
        while i < i_end or j < j_end:
            if j == j_end or (i < i_end and self.profile_label[i] < self.profile_label[j]):
                total += self.profile_share[i]
                i += 1
            elif i == i_end or self.profile_label[j] < self.profile_label[i]:
                total += self.profile_share[j]
                j += 1
            else:
                p, q = self.profile_share[i], self.profile_share[j]
                total += fabs(p - q) if metric == MVDM else (p - q) * log2(p / q)
                i += 1
                j += 1
        return total / 2

    cdef double between_values(self, int metric, int32_t a, int32_t b) noexcept nogil:
        """Return the distance of two values by their numbers or spellings, which
        `value_metrics.described` lays out."""
        cdef int32_t i = self.profile_start[a], n = self.profile_start[a + 1] - i - 1
        cdef int32_t j = self.profile_start[b], m = self.profile_start[b + 1] - j - 1
        cdef const int32_t* points = &self.profile_label[0] + 1
        cdef double apart = fabs(self.profile_share[i] - self.profile_share[j])
        if isnan(apart):
            return 1
        if metric == LEVENSHTEIN:
            return edit_distance(points + i, n, points + j, m, &self.edit_rows[0])
        return dice_distance(points + i, n, points + j, m) if metric == DICE else min(apart, 1e100)

    cdef inline double cost(self, int f, int32_t value) noexcept nogil:
        """Return what feature f adds to the distance of a case that has this value."""
        cdef int32_t wanted = self.query[f], at = self.profile_base[f] + value
        if value == wanted:
            return 0
        if self.metrics[f] == OVERLAP or wanted < 0:
            return self.weights[f]
        if self.known_for[at] != wanted:
            self.known_for[at] = wanted
            wanted += self.profile_base[f]
            if self.metrics[f] < NUMERIC:
                self.known[at] = self.weights[f] * self.between(self.metrics[f], wanted, at)
            else:
                self.known[at] = self.weights[f] * self.between_values(self.metrics[f], wanted, at)
        return self.known[at]

    cdef inline void compare(self, int32_t pattern, int level, double distance) noexcept nogil:
        cdef int f, at = 0
        for f in range(level, self.n_features):
            distance += self.cost(f, self.patterns[pattern, f])
            if distance > self.bound:
                return
        if pattern == self.vanished or distance > self.bound or not self.present[pattern]:
            return
        while at < self.n_distances and self.distances[at] < distance - self.tolerance:
            at += 1
        if at == self.n_distances or self.distances[at] > distance + self.tolerance:
            for f in range(self.n_distances, at, -1):
                self.distances[f] = self.distances[f - 1]
            self.distances[at] = distance
            self.n_distances = min(self.n_distances + 1, self.wanted)
            if self.n_distances == self.wanted:
                self.bound = self.distances[self.wanted - 1] + self.tolerance
        self.hits[self.n_hits].distance, self.hits[self.n_hits].pattern = self.distances[at], pattern
        self.n_hits += 1

    cdef void scan(self, int32_t start, int32_t end, int level, double distance) noexcept nogil:
        """Search the patterns from `start` to `end`, which are `distance` away before `level`."""
        cdef uint8_t sums[LANES]
        cdef int32_t at, block = start // LANES, after = (end + LANES - 1) // LANES
        cdef int limit = self.limit(distance)
        while start < end and block < after:
            block += skip_blocks(
                &self.blocks[block, level, 0],
                self.n_features * LANES,
                after - block,
                &self.query_bytes[level, 0],
                &self.costs[level, 0],
                self.n_features - level,
                limit,
                sums,
            )
            for at in range(max(start, block * LANES), min(end, (block + 1) * LANES)):
                if sums[at % LANES] <= limit:
                    self.compare(at, level, distance)
                    limit = self.limit(distance)
            block += 1

    cdef inline int limit(self, double distance) noexcept nogil:
        return <int>min((self.bound - distance) * self.cost_scale, 255.0)

    cdef inline int32_t branch(self, int32_t node, int level) noexcept nogil:
        """Return the node's child that matches the query and has a case that is not left out, or
        -1."""
        cdef int32_t low = self.node_child[node], size = self.node_child[node + 1] - low, half
        while size > 1:
            half = size // 2
            low += half * (self.node_value[low + half] <= self.query[level])
            size -= half
        if self.node_value[low] != self.query[level] or (
            self.node_start[low] == self.vanished and self.node_start[low + 1] == self.vanished + 1
        ):
            return -1
        return low

    cdef void visit(self, int32_t node, int level, double distance) noexcept nogil:
        cdef int32_t start = self.node_start[node], end = self.node_start[node + 1], at, match
        cdef double further
        if end - start <= FEW:
            for at in range(start, end):
                self.compare(at, level, distance)
            return
        match = self.branch(node, level)
        if match >= 0:
            self.visit(match, level + 1, distance)
        if self.metrics[level] == OVERLAP or self.query[level] < 0:
            if distance + self.weights[level] + self.floor[level + 1] > self.bound:
                return
        if level >= self.overlap_from:
            if match >= 0:
                self.scan(start, self.node_start[match], level, distance)
                start = self.node_start[match + 1]
            self.scan(start, end, level, distance)
            return
        for at in range(self.node_child[node], self.node_child[node + 1]):
            further = distance + self.cost(level, self.node_value[at])
            if at != match and further + self.floor[level + 1] <= self.bound:
                self.visit(at, level + 1, further)

    cdef void search(self, int32_t node, int wanted) noexcept nogil:
        """Leave in `hits`, nearest first, the patterns below a node at the `wanted` distances."""
        cdef int at, kept = 0
        self.wanted, self.n_distances, self.n_hits, self.bound = wanted, 0, 0, INFINITY
        self.visit(node, self.matched, 0)
        for at in range(self.n_hits):
            if self.hits[at].distance <= self.bound:
                self.hits[kept] = self.hits[at]
                kept += 1
        self.n_hits = kept
        qsort(&self.hits[0], kept, sizeof(Hit), nearer)

    cdef void keep_exact_match(self) noexcept nogil:
        """If one of the nearest patterns is the query itself, drop the others that are as near."""
        cdef int at, f, kept = 1
        for at in range(self.n_hits):
            for f in range(self.n_features):
                if self.patterns[self.hits[at].pattern, f] != self.query[f]:
                    break
            else:
                self.hits[0] = self.hits[at]
                break
        else:
            return
        for at in range(1, self.n_hits):
            if self.hits[at].distance > self.distances[0]:
                self.hits[kept] = self.hits[at]
                kept += 1
        self.n_hits = kept

    cdef inline double strength(self, double distance) noexcept nogil:
        cdef double nearest = self.distances[0], furthest = self.distances[self.n_distances - 1]
        if self.voting == INVERSE_DISTANCE:
            return 1 / (distance + DBL_EPSILON)
        if self.voting == INVERSE_LINEAR and furthest > nearest:
            return (furthest - distance) / (furthest - nearest)
        if self.voting == EXPONENTIAL:
            return exp(-self.decay * (distance - nearest))  # the same shares, but no underflow
        return 1

    cdef inline double weight_of(self, int32_t pattern, int32_t entry) noexcept nogil:
        if pattern == self.out_pattern and self.entry_label[entry] == self.out_label:
            return self.entry_count[entry] - self.out_weight
        return self.entry_count[entry]

    cdef bint vote(self, int32_t node, int wanted) noexcept nogil:
        """Let the neighbours vote. Return whether one class wins."""
        cdef int at, label, n_best = 0
        cdef int32_t entry, pattern
        cdef double strength, best = 0
        self.search(node, wanted)
        if self.k == 1:
            self.keep_exact_match()
        for label in range(self.votes.shape[0]):
            self.votes[label] = 0
        for at in range(self.n_hits):
            pattern = self.hits[at].pattern
            for entry in range(self.entry_start[pattern], self.entry_start[pattern + 1]):
                self.tally[self.entry_label[entry]] += self.weight_of(pattern, entry)
            # Whole counts are summed per distance first, so that equal votes are exactly equal.
            if at + 1 == self.n_hits or self.hits[at + 1].distance != self.hits[at].distance:
                strength = self.strength(self.hits[at].distance)
                for label in range(self.votes.shape[0]):
                    self.votes[label] += strength * self.tally[label]
                    self.tally[label] = 0
        for label in range(self.votes.shape[0]):
            best = max(best, self.votes[label])
        for label in range(self.votes.shape[0]):
            n_best += self.votes[label] == best
        return n_best == 1

    cdef void vote_at_node(self, const int32_t* case) noexcept nogil:
        """Let all cases vote that match as many features as any does: IGTree's default class."""
        descend(&self.tree.arcs.c, case, &self.order[0], self.matched, &self.path[0])
        cdef const Node* node = &self.tree.nodes[self.path[self.matched]]
        cdef const Count* counts = &self.tree.counts[node.start]
        cdef int at
        for at in range(self.votes.shape[0]):
            self.votes[at] = 0
        for at in range(<int>node.mask + 1):
            if counts[at].label >= 0:
                self.votes[counts[at].label] = counts[at].count
        if self.out_pattern >= 0:
            self.votes[self.out_label] -= <float>self.out_weight
        self.n_hits = self.wanted = 0

    cdef void decide(self, const int32_t* case) noexcept nogil:
        """Leave the classes' votes in `votes`, and the neighbours that cast them in `hits`."""
        cdef int f, j
        cdef int32_t below, value, node = 0
        for f in range(self.n_features - 1, -1, -1):
            value = case[self.order[f]]
            self.query[f] = value if self.was_seen(f, value) else -1
            self.floor[f] = self.floor[f + 1] + self.weights[f] * (self.query[f] < 0)
            for j in range(LANES):
                self.query_bytes[f, j] = <uint8_t>value
        self.matched = 0
        while self.matched < (self.n_features if self.backs_off else self.tree.depth):
            below = self.branch(node, self.matched)
            if below < 0:
                break
            node = below
            self.matched += 1
        if self.matched < self.tree.depth or self.tree.depth == self.n_features:
            self.vote_at_node(case)
        elif not self.vote(node, self.k) and not self.vote(node, self.k + 1):
            self.vote(node, self.k)

    cdef int classify(
        self, const int32_t* case, int32_t* labels, float* probs, int width
    ) except -1 nogil:
        cdef int32_t label, winner = 0
        cdef int k = 1
        cdef double total = 0
        self.decide(case)
        for label in range(self.votes.shape[0]):
            total += self.votes[label]
            if self.votes[label] > self.votes[winner] or (
                self.votes[label] == self.votes[winner]
                and self.precedence[label] < self.precedence[winner]
            ):
                winner = label
        clear(labels, probs, 0, width)
        if total <= 0:  # the only case is left out
            return 0
        labels[0], probs[0] = winner, self.votes[winner] / total
        for label in range(self.votes.shape[0]):
            if label != winner and <float>(self.votes[label] / total) > probs[width - 1]:
                rank(labels, probs, k, label, self.votes[label] / total)
                k = min(k + 1, width - 1)
        return 0

    def predict_left_out(
        self,
        const int32_t[:, ::1] cases,
        const int32_t[::1] patterns,
        const int32_t[::1] labels,
        const double[::1] weights,
        double[:, ::1] record,
    ):
        cdef int32_t[::1] winners = np.empty(cases.shape[0], np.int32)
        cdef Py_ssize_t i
        cdef int32_t at, entry, pattern
        cdef float prob
        cdef bint recording = record is not None
        with nogil:
            for i in range(cases.shape[0]):
                self.leave_out(patterns[i], labels[i], weights[i])
                self.classify(&cases[i, 0], &winners[i], &prob, 1)
                for at in range(self.n_hits if recording else 0):
                    pattern = self.hits[at].pattern
                    for entry in range(self.entry_start[pattern], self.entry_start[pattern + 1]):
                        if self.weight_of(pattern, entry) > 0:
                            record[entry, <int>(self.entry_label[entry] == labels[i])] += weights[i]
            self.leave_out(-1, -1, 0)
        return winners.base

    def trace(self, const int32_t[::1] case):
        cdef int at
        self.decide(&case[0])
        hits = [
            (self.hits[at].pattern, self.hits[at].distance, self.strength(self.hits[at].distance))
            for at in range(self.n_hits)
        ]
        return self.matched, hits, self.wanted > self.k, np.array(self.votes)
