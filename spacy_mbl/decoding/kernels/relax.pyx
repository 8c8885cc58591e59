"""Relaxation labelling (Màrquez and Padró 1997, section 4)."""

import numpy as np

from libc.math cimport logf, tanhf
from libc.stdint cimport int32_t, uint8_t

cdef enum:
    ONE, OPTIONAL, ANY_NUMBER, AT_LEAST_ONE

cdef enum:
    REACH = 100  # the most items that a repetition spans
    MAX_ELEMENTS = 50

cdef float FLOOR = 1e-9  # a weight of 0 could never grow again


cdef struct Element:
    int32_t symbols  # a set, or -1
    int32_t negated  # the symbols
    int32_t labels  # a set; 0 has every label and the edge
    int32_t repeat


cdef struct Rule:
    int32_t focus  # its element; those to the left follow, then those to the right, nearest first
    int32_t n_left
    int32_t n_right


cdef class Relaxer:
    cdef const int32_t[:, ::1] contexts, elements, rules
    cdef const float[:, ::1] ngrams
    cdef const uint8_t[:, ::1] label_sets
    cdef const float[::1] weights
    cdef const int32_t[::1] set_starts, sets, index_starts, index
    cdef int32_t edge
    cdef float one
    # The items at hand
    cdef const int32_t[:, ::1] labels
    cdef float[:, ::1] probs
    cdef const int32_t[::1] symbols, sizes
    cdef Py_ssize_t start, end

    def __init__(self, table, label_sets, elements, rules, weights, memberships, index):
        self.contexts, self.ngrams = table
        self.label_sets, self.elements, self.rules = label_sets, elements, rules
        self.weights = weights
        self.set_starts, self.sets = memberships
        self.index_starts, self.index = index
        self.edge, self.one = label_sets.shape[1] - 1, 1

    cdef load(self, labels, probs, symbols):
        self.labels, self.probs, self.symbols = labels, probs, symbols
        self.sizes = (labels >= 0).sum(axis=1, dtype=np.int32)

    cdef inline bint has_symbol(self, const Element* element, Py_ssize_t at) noexcept nogil:
        cdef int32_t k, symbol = self.symbols[at]
        if element.symbols < 0:
            return True
        for k in range(self.set_starts[symbol], self.set_starts[symbol + 1]):
            if self.sets[k] == element.symbols:
                return not element.negated
        return element.negated

    cdef inline float degree(self, const Element* element, Py_ssize_t at) noexcept nogil:
        cdef const uint8_t* allowed = &self.label_sets[element.labels, 0]
        cdef float total = 0
        cdef int k
        if at < self.start or at >= self.end:
            return element.symbols < 0 and allowed[self.edge]
        if not self.has_symbol(element, at):
            return 0
        if element.labels == 0:
            return 1
        for k in range(self.sizes[at]):
            total += allowed[self.labels[at, k]] * self.probs[at, k]
        return total

    cdef float side(self, const Element* elements, int n, Py_ssize_t at, int step) noexcept nogil:
        """Return the best match outwards from `at`. best[k] is that of the elements so far over k
        items, so repetition needs no backtracking."""
        cdef float best[REACH + MAX_ELEMENTS + 2]
        cdef const Element* element
        cdef int e, k, low = 0, high = 0
        cdef int reach = min(REACH, at - self.start + 1 if step < 0 else self.end - at)
        cdef float top = 1, more
        best[0] = 1
        for e in range(n):
            element = &elements[e]
            if element.repeat != ANY_NUMBER:
                best[high + 1] = 0
                for k in range(high, low - 1, -1):
                    more = best[k] * self.degree(element, at + (k + 1) * step)
                    best[k + 1] = max(best[k + 1], more) if element.repeat == OPTIONAL else more
                low, high = low + (element.repeat != OPTIONAL), high + 1
            k = low
            while element.repeat >= ANY_NUMBER and k <= high and k < reach:
                more = best[k] * self.degree(element, at + (k + 1) * step)
                if k < high:
                    best[k + 1] = max(best[k + 1], more)
                elif more > 0:
                    best[k + 1], high = more, high + 1
                k += 1
            top = 0
            for k in range(low, high + 1):
                top = max(top, best[k])
            if top == 0:
                break
        return top

    cdef float from_rules(self, Py_ssize_t at, int32_t label, float* degrees) noexcept nogil:
        """Sum a label's support from the rules that are indexed under it, and under one of the
        item's sets or none."""
        cdef const Rule* rule
        cdef const Element* focus
        cdef int32_t k, r, symbol = self.symbols[at], last = self.set_starts[symbol + 1]
        cdef Py_ssize_t key
        cdef float degree, total = 0
        for k in range(self.set_starts[symbol], last + 1):
            key = <Py_ssize_t>(self.sets[k] + 1 if k < last else 0) * self.edge + label
            for r in range(self.index_starts[key], self.index_starts[key + 1]):
                rule = <const Rule*>&self.rules[self.index[r], 0]
                focus = <const Element*>&self.elements[rule.focus, 0]
                if k == last and not self.has_symbol(focus, at):
                    continue
                degree = self.side(focus + 1, rule.n_left, at, -1)
                if degree > 0:
                    degree *= self.side(focus + 1 + rule.n_left, rule.n_right, at, 1)
                total += degree * self.weights[self.index[r]]
                if degrees != NULL:
                    degrees[self.index[r]] = degree
        return total

    cdef void from_ngrams(self, Py_ssize_t last, float[:, ::1] support) noexcept nogil:
        """Add what the three items up to `last` give each other. Row 0 takes the edge's share."""
        cdef const int32_t* labels[3]
        cdef const float* probs[3]
        cdef float* gains[3]
        cdef int sizes[3]
        cdef int i, j, k
        cdef Py_ssize_t at
        cdef const float* row
        cdef float both, total
        for i in range(3):
            at = last - 2 + i
            if at < self.start or at >= self.end:
                labels[i], probs[i], gains[i], sizes[i] = &self.edge, &self.one, &support[0, 0], 1
            else:
                labels[i], probs[i] = &self.labels[at, 0], &self.probs[at, 0]
                gains[i], sizes[i] = &support[at - self.start + 1, 0], self.sizes[at]
        for i in range(sizes[0]):
            for j in range(sizes[1]):
                row = &self.ngrams[self.contexts[labels[0][i], labels[1][j]], 0]
                both, total = probs[0][i] * probs[1][j], 0
                for k in range(sizes[2]):
                    gains[2][k] += both * row[labels[2][k]]
                    total += probs[2][k] * row[labels[2][k]]
                gains[0][i] += probs[1][j] * total
                gains[1][j] += probs[0][i] * total

    cdef float update(self, Py_ssize_t at, float* support, float step) noexcept nogil:
        """Return the highest normalised support."""
        cdef float* p = &self.probs[at, 0]
        cdef float mean = 0, total = 0, top = 0, normalised
        cdef int k
        for k in range(self.sizes[at]):
            mean += p[k] * support[k]
        for k in range(self.sizes[at]):
            normalised = tanhf(step * (support[k] - mean))
            top = max(top, normalised)
            p[k] = max(p[k] * (1 + normalised), FLOOR)
            total += p[k]
        for k in range(self.sizes[at]):
            p[k] /= total
        return top

    def relax(
        self,
        labels,
        const float[:, ::1] priors,
        symbols,
        const int32_t[::1] starts,
        float anchor,
        float step,
        float tolerance,
        int most,
    ):
        self.load(labels, np.array(priors), symbols)
        longest = np.diff(starts).max(initial=0)
        cdef float[:, ::1] support = np.empty((longest + 1, labels.shape[1]), np.float32)
        cdef int32_t[::1] rounds = np.zeros(starts.shape[0] - 1, np.int32)
        cdef Py_ssize_t sequence, at
        cdef int k
        cdef float top
        with nogil:
            for sequence in range(rounds.shape[0]):
                self.start, self.end, top = starts[sequence], starts[sequence + 1], 1
                while rounds[sequence] < most and top > tolerance:
                    rounds[sequence] += 1
                    support[: self.end - self.start + 1, :] = 0
                    for at in range(self.start, self.end + 1):
                        self.from_ngrams(at, support)
                    for at in range(self.start, self.end):
                        for k in range(self.sizes[at] if self.sizes[at] > 1 else 0):
                            support[at - self.start + 1, k] += self.from_rules(
                                at, self.labels[at, k], NULL
                            ) + anchor * logf(priors[at, k] / self.probs[at, k])
                    top = 0
                    for at in range(self.start, self.end):
                        if self.sizes[at] > 1:
                            top = max(top, self.update(at, &support[at - self.start + 1, 0], step))
        return self.probs.base, rounds.base

    def degrees(self, labels, probs, symbols, Py_ssize_t at, int32_t label):
        cdef float[::1] degrees = np.zeros(self.weights.shape[0] + 1, np.float32)
        self.load(labels, probs, symbols)
        self.start, self.end = 0, len(labels)
        self.from_rules(at, label, &degrees[0])
        return degrees.base[: self.weights.shape[0]]
