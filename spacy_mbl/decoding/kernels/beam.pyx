"""Label sequences step by step, with the labels already decided as features."""

import numpy as np

from libc.math cimport log
from libc.stdint cimport int32_t

from spacy_mbl.learners.kernels.classifier cimport Classifier, rank
from spacy_mbl.learners.kernels.windows cimport FIRST, PAD, Feature

cdef enum:
    MAX_LEARNERS = 8
    MOST_BRANCHES = 8  # of a hypothesis on the stack


cdef struct OpenHypothesis:
    # A hypothesis on the stack: its last label, and the extended hypothesis that it continues.
    double score
    int32_t position, label, before


cdef inline void push(OpenHypothesis* heap, Py_ssize_t at, OpenHypothesis new) noexcept nogil:
    while at and heap[(at - 1) // 2].score < new.score:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = new


cdef inline OpenHypothesis pop(OpenHypothesis* heap, Py_ssize_t size) noexcept nogil:
    cdef OpenHypothesis best = heap[0]
    cdef Py_ssize_t at = 0, child = 1
    while child < size - 1:
        child += child + 1 < size - 1 and heap[child + 1].score > heap[child].score
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    push(heap, at, heap[size - 1])
    return best


cdef class Beam:
    cdef const int32_t[:, ::1] table
    cdef const int32_t[::1] rows, starts, choices
    cdef object references
    cdef void* classifiers[MAX_LEARNERS]
    cdef const Feature* features[MAX_LEARNERS]
    cdef int n_features[MAX_LEARNERS]
    cdef int32_t[::1] case
    cdef int step, reach
    # The sequence at hand, and per step of it each hypothesis's label and predecessor.
    cdef Py_ssize_t start, end
    cdef int32_t[:, ::1] chosen, came_from

    def __init__(self, table, rows, starts, choices, classifiers, features, bint backward):
        cdef const int32_t[:, ::1] view
        cdef Classifier classifier
        if len(classifiers) > MAX_LEARNERS:
            raise ValueError(f"A beam chooses among at most {MAX_LEARNERS} learners")
        self.table, self.rows, self.starts, self.choices = table, rows, starts, choices
        self.references = (tuple(classifiers), tuple(features))
        for i in range(len(classifiers)):
            classifier, view = classifiers[i], features[i]
            self.classifiers[i] = <void*>classifier
            self.features[i], self.n_features[i] = <const Feature*>&view[0, 0], view.shape[0]
        self.case = np.empty(max(map(len, features)), np.int32)
        self.step = -1 if backward else 1
        self.reach = max([abs(some[some[:, 0] < 0, 1]).max(initial=1) for some in features])

    cdef inline Py_ssize_t position(self, Py_ssize_t time) noexcept nogil:
        return self.start + time if self.step > 0 else self.end - 1 - time

    cdef inline int classify(
        self, Py_ssize_t time, int hypothesis, int32_t* labels, float* probs, int width
    ) except -1 nogil:
        cdef Py_ssize_t at, back, focus = self.position(time)
        cdef int f, ancestor, choice = self.choices[focus]
        cdef const Feature* features = self.features[choice]
        cdef int32_t* case = &self.case[0]
        for f in range(self.n_features[choice]):
            at = focus + features[f].offset
            if at < self.start or at >= self.end:
                case[f] = PAD
            elif features[f].column >= 0:
                case[f] = self.table[self.rows[at], features[f].column]
            else:
                ancestor = hypothesis
                for back in range(1, -features[f].offset * self.step):
                    ancestor = self.came_from[time - back, ancestor]
                case[f] = self.chosen[time + features[f].offset * self.step, ancestor] + FIRST
        return (<Classifier>self.classifiers[choice]).classify(case, labels, probs, width)

    cdef int search(
        self, int size, int32_t[:, ::1] ids, float[:, ::1] scores
    ) except -1 nogil:
        """Leave the likeliest labelling of the sequence at hand as hypothesis 0."""
        cdef int32_t* labels = &ids[0, 0]
        cdef int32_t* grown = &ids[1, 0]
        cdef float* probs = &scores[0, 0]
        cdef float* new = &scores[1, 0]
        cdef float* old = &scores[2, 0]
        cdef Py_ssize_t time
        cdef int h, k, n_new, n_old = 1
        old[0] = 0
        for time in range(self.end - self.start):
            n_new = 0
            for h in range(n_old):
                self.classify(time, h, &labels[h * size], probs, size)
                for k in range(size):
                    if probs[k] > 0:
                        rank(grown, new, n_new, h * size + k, old[h] + log(probs[k]))
                        n_new = min(n_new + 1, size)
            for h in range(n_new):
                self.chosen[time, h], self.came_from[time, h] = labels[grown[h]], grown[h] // size
                old[h] = new[h] - new[0]
            n_old = n_new
        self.trace_back()
        return 0

    cdef void trace_back(self) noexcept nogil:
        cdef Py_ssize_t time
        cdef int h = 0
        for time in range(self.end - self.start - 1, -1, -1):
            self.chosen[time, 0], h = self.chosen[time, h], self.came_from[time, h]
            self.came_from[time, 0] = 0

    cdef bint was_extended(self, OpenHypothesis path, int n_extended) noexcept nogil:
        """Return whether a likelier hypothesis of its length has the same labels, as far as any is
        read."""
        cdef int other, own, theirs, back
        for other in range(n_extended):
            if self.chosen[path.position, other] != path.label:
                continue
            own, theirs, back = path.before, self.came_from[path.position, other], 1
            while own != theirs and back < self.reach:
                if (
                    self.chosen[path.position - back, own]
                    != self.chosen[path.position - back, theirs]
                ):
                    break
                own = self.came_from[path.position - back, own]
                theirs = self.came_from[path.position - back, theirs]
                back += 1
            else:
                return True
        return False

    cdef int stack_search(
        self, int size, int32_t* labels, float* probs, OpenHypothesis* heap, int32_t* n_extended
    ) except -1 nogil:
        """Search as `search` does, but best first. At most `size` hypotheses of each length are
        extended."""
        cdef Py_ssize_t time, n_open = 0, length = self.end - self.start
        cdef OpenHypothesis best = OpenHypothesis(0, -1, 0, 0)
        cdef int k, h = 0, width = min(size, MOST_BRANCHES)
        for time in range(length):
            n_extended[time] = 0
        while best.position + 1 < length:
            self.classify(best.position + 1, h, labels, probs, width)
            for k in range(width):
                if probs[k] > 0:
                    push(
                        heap, n_open, OpenHypothesis(best.score + log(probs[k]), best.position + 1, labels[k], h)
                    )
                    n_open += 1
            while True:
                best = pop(heap, n_open)
                n_open, h = n_open - 1, n_extended[best.position]
                if h < size and not self.was_extended(best, h):
                    break
            self.chosen[best.position, h] = best.label
            self.came_from[best.position, h] = best.before
            n_extended[best.position] += 1
        self.trace_back()
        return 0

    def decode(self, int size, int width, bint by_stack=False):
        cdef Py_ssize_t sequence, time, at, n = self.rows.shape[0]
        cdef int32_t[::1] best = np.empty(n, np.int32)
        cdef int32_t[:, ::1] labels = np.empty((n, width), np.int32)
        cdef float[:, ::1] probs = np.empty((n, width), np.float32)
        cdef int32_t[:, ::1] ids = np.empty((2, size * size + 1), np.int32)
        cdef float[:, ::1] scores = np.empty((3, size + 1), np.float32)
        longest = np.diff(self.starts).max(initial=1)
        self.chosen = np.empty((longest, size), np.int32)
        self.came_from = np.zeros((longest, size), np.int32)
        cdef int32_t[::1] n_extended = np.empty(longest, np.int32)
        room = longest * size * MOST_BRANCHES if by_stack else 1
        cdef int32_t[:, ::1] heap = np.empty((room, sizeof(OpenHypothesis) // 4), np.int32)
        with nogil:
            for sequence in range(self.starts.shape[0] - 1):
                self.start, self.end = self.starts[sequence], self.starts[sequence + 1]
                if size > 1 and by_stack:
                    self.stack_search(
                        size,
                        &ids[0, 0],
                        &scores[0, 0],
                        <OpenHypothesis*>&heap[0, 0],
                        &n_extended[0],
                    )
                elif size > 1:
                    self.search(size, ids, scores)
                for time in range(self.end - self.start):
                    at = self.position(time)
                    self.classify(time, 0, &labels[at, 0], &probs[at, 0], width)
                    if size == 1:
                        self.chosen[time, 0] = labels[at, 0]
                    best[at] = self.chosen[time, 0]
        return best.base, labels.base, probs.base
