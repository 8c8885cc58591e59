"""The best dependency tree with one root, given each word's candidate heads.

Eisner's algorithm finds the best projective tree. Then a word moves to any head that is far likelier
and makes no circle, so arcs cross only where there is good reason.
"""

import numpy as np

cimport cython

from spacy_mbl.learners.forest.kernels.scorer cimport fast_log

ARC = np.dtype([("word", "i4"), ("head", "i4"), ("relation", "i4"), ("prob", "f4")])
Arcs = np.ndarray

cdef enum:
    # Scores are log probabilities, as whole numbers of this many to 1.
    ONE = 1024
    LEAST = -11 * ONE  # of a candidate
    NO_CANDIDATE = -12 * ONE
    CROSSING = 3 * ONE // 2  # what a word must gain by moving

cdef enum:
    # A span is headed by its first or its last word. It is complete, or has just got the arc from
    # that head to its other end.
    FIRST_COMPLETE, LAST_COMPLETE, JUST_JOINED, N_KINDS


@cython.final
cdef class TreeDecoder:
    def __cinit__(self):
        self.buffers = Buffers()

    def best_tree(self, const Arc[::1] arcs, int n_words):
        cdef int32_t[::1] heads = np.empty(n_words, np.int32)
        self.decode(&arcs[0], arcs.shape[0], 0, n_words, &heads[0])
        return heads.base

    cdef int decode(
        self, const Arc* arcs, Py_ssize_t n_arcs, int first, int n, int32_t* heads
    ) except -1 nogil:
        """Write the heads of the `n` words from `first` on, at those places."""
        cdef Py_ssize_t at
        self.scores = <int32_t*>self.buffers.reserve(self.scores, n * n, sizeof(int32_t))
        self.charts = <int32_t*>self.buffers.reserve(
            self.charts, 2 * N_KINDS * n * n, sizeof(int32_t)
        )
        self.n, self.first, self.heads = n, first, heads + first
        for at in range(n * n):
            self.scores[at] = NO_CANDIDATE
        for at in range(n_arcs):
            self.scores[(arcs[at].word - first) * n + arcs[at].head - first] = max(
                <int32_t>(ONE * fast_log(arcs[at].prob)), LEAST
            )
        self.fill_charts()
        self.read_tree()
        self.move_words(arcs, n_arcs)
        for at in range(n):
            self.heads[at] += first
        return 0

    # Each chart is kept both ways round, so that every inner loop reads two rows.

    cdef inline int32_t* by_start(self, int kind, int start) noexcept nogil:
        return self.charts + (2 * kind * self.n + start) * self.n

    cdef inline int32_t* by_end(self, int kind, int end) noexcept nogil:
        return self.charts + ((2 * kind + 1) * self.n + end) * self.n

    cdef void fill_charts(self) noexcept nogil:
        """Score all spans. Of those that are just joined, `by_start` has the ones that their first
        word heads, and `by_end` the others."""
        cdef int size, start, end, n = self.n
        cdef int32_t best
        for start in range(n):
            self.by_start(FIRST_COMPLETE, start)[start] = 0
            self.by_end(FIRST_COMPLETE, start)[start] = 0
            self.by_start(LAST_COMPLETE, start)[start] = 0
            self.by_end(LAST_COMPLETE, start)[start] = 0
        for size in range(1, n):
            for start in range(n - size):
                end = start + size
                best = best_sum(
                    self.by_start(FIRST_COMPLETE, start) + start,
                    self.by_end(LAST_COMPLETE, end) + start + 1,
                    size,
                )
                self.by_start(JUST_JOINED, start)[end] = best + self.scores[end * n + start]
                self.by_end(JUST_JOINED, end)[start] = best + self.scores[start * n + end]
                best = best_sum(
                    self.by_start(JUST_JOINED, start) + start + 1,
                    self.by_end(FIRST_COMPLETE, end) + start + 1,
                    size,
                )
                self.by_start(FIRST_COMPLETE, start)[end] = best
                self.by_end(FIRST_COMPLETE, end)[start] = best
                best = best_sum(
                    self.by_start(LAST_COMPLETE, start) + start,
                    self.by_end(JUST_JOINED, end) + start,
                    size,
                )
                self.by_start(LAST_COMPLETE, start)[end] = best
                self.by_end(LAST_COMPLETE, end)[start] = best

    cdef void read_tree(self) noexcept nogil:
        cdef int word, root = 0, n = self.n
        cdef int32_t score, best = 0
        for word in range(n):
            score = self.scores[word * n + word] + self.by_start(LAST_COMPLETE, 0)[word]
            score += self.by_end(FIRST_COMPLETE, n - 1)[word]
            if not word or score > best:
                root, best = word, score
        self.heads[root] = root
        self.read_span(root, 0)
        self.read_span(root, n - 1)

    cdef void read_span(self, int head, int edge) noexcept nogil:
        """Write the heads in the complete span from a head to an edge, its outermost child first."""
        cdef int child, start, end, split
        while head != edge:
            if head < edge:
                start, end = head, head + 1 + place_of_best_sum(
                    self.by_start(JUST_JOINED, head) + head + 1,
                    self.by_end(FIRST_COMPLETE, edge) + head + 1,
                    edge - head,
                )
            else:
                end, start = head, edge + place_of_best_sum(
                    self.by_start(LAST_COMPLETE, edge) + edge,
                    self.by_end(JUST_JOINED, head) + edge,
                    head - edge,
                )
            child = start + end - head
            split = start + place_of_best_sum(
                self.by_start(FIRST_COMPLETE, start) + start,
                self.by_end(LAST_COMPLETE, end) + start + 1,
                end - start,
            )
            self.heads[child] = head
            self.read_span(child, edge)
            self.read_span(child, split + (head < child))
            edge = split + (head > child)

    cdef void move_words(self, const Arc* arcs, Py_ssize_t n_arcs) noexcept nogil:
        """Make the best move for as long as one gains enough. The root stays."""
        cdef int32_t word, head, gain, best_gain, best_word, best_head
        cdef const int32_t* scores
        cdef Py_ssize_t at
        while True:
            best_gain, best_word, best_head = CROSSING, -1, -1
            for at in range(n_arcs):
                word, head = arcs[at].word - self.first, arcs[at].head - self.first
                scores = self.scores + word * self.n
                gain = scores[head] - scores[self.heads[word]]
                if gain > best_gain and not is_under(self.heads, head, word):
                    best_gain, best_word, best_head = gain, word, head
            if best_word < 0:
                return
            self.heads[best_word] = best_head


cdef inline int32_t best_sum(const int32_t* left, const int32_t* right, int n) noexcept nogil:
    cdef int32_t best = left[0] + right[0]
    cdef int at
    for at in range(1, n):
        best = max(best, left[at] + right[at])
    return best


cdef inline int place_of_best_sum(const int32_t* left, const int32_t* right, int n) noexcept nogil:
    cdef int32_t best = best_sum(left, right, n)
    cdef int at = 0
    while left[at] + right[at] != best:
        at += 1
    return at


cdef void impose(int32_t* heads, const int32_t* given, int first, int end) noexcept nogil:
    """Give the words of a tree their given heads, and change what else must change for that. A head
    outside the tree is passed over, and so is one that contradicts those before it."""
    cdef int32_t word, head, loose, at
    for word in range(first, end):
        head = given[word]
        if not first <= head < end or heads[word] == head:
            continue
        if head == word:
            at = word
            while heads[at] != at:
                at = heads[at]
            if given[at] != at:
                heads[at] = heads[word] = word
            continue
        if is_under(heads, head, word):
            # On the way up from the head, a word that is free to move takes this word's place.
            loose = head
            while loose != word and heads[loose] == given[loose]:
                loose = heads[loose]
            if loose == word:
                continue
            heads[loose] = loose if heads[word] == word else heads[word]
        heads[word] = head


def impose_heads(int32_t[::1] heads, const int32_t[::1] given, int first, int end):
    impose(&heads[0], &given[0], first, end)
