"""Re-ranking each case's candidate classes, a block of cases at a time."""

from spacy_mbl.learners.forest.kernels.odds cimport FIXED_ONE
from spacy_mbl.learners.kernels.classifier cimport rank, ranks_of


cdef class Scorer:
    def __cinit__(self):
        self.buffers, self.classes, self.cutoff = Buffers(), None, 1

    def weigh(self, weights, float cutoff, classes):
        self.group_weights, self.cutoff, self.classes = weights, cutoff, classes
        return self

    cdef int make_room(self, const Block* block, int width) except -1 nogil:
        """Get ready for a block whose cases have at most `width` candidates each."""
        cdef Py_ssize_t n = block.size * <Py_ssize_t>width
        self.label = <int32_t*>self.buffers.reserve(self.label, 2 * n, sizeof(int32_t))
        self.earlier = <float*>self.buffers.reserve(self.earlier, 5 * n, sizeof(float))
        self.owner = self.label + n
        self.prior, self.p = self.earlier + n, self.earlier + 2 * n
        self.ratio, self.score = self.earlier + 3 * n, self.earlier + 4 * n
        return 0

    cdef int gather(self, const Block* block, const Ranks* ranks) except -1 nogil:
        """Start a block: each case's best class, and the others that reach the cutoff."""
        cdef int i, k, j = 0
        cdef const int32_t* labels
        cdef const float* probs
        self.make_room(block, ranks.width)
        self.cases, self.n_features, self.n_cases = block.cases, block.n_features, block.size
        for i in range(block.size):
            labels = ranks.labels + block.positions[i] * ranks.width
            probs = ranks.probs + block.positions[i] * ranks.width
            self.first[i] = j
            for k in range(ranks.width):
                if k and not probs[k] >= self.cutoff:
                    break
                self.label[j], self.owner[j], self.earlier[j] = labels[k], i, probs[k]
                j += 1
        self.first[block.size] = self.n_candidates = j
        for j in range(self.n_candidates):
            if self.classes is not None:
                self.label[j] = self.classes[self.label[j]]
            self.score[j] = 0
        return 0

    cdef void emit(self, int term, const float* ratio, float* out) noexcept nogil:
        """Write a term out or, if `out` is NULL, weigh it and add it to the scores."""
        cdef int j, n = self.n_candidates
        cdef float* logs = &self.ratio[0] if out == NULL else out
        cdef float* score = &self.score[0]
        cdef const int32_t* owner = &self.owner[0]
        for j in range(n):
            logs[j] = fast_log(ratio[j])
        for j in range(n if out == NULL else 0):
            score[j] += self.weights[owner[j]][term] * logs[j]

    cdef void score_block(self) noexcept nogil:
        pass

    cdef int rescore_block(self, const Block* block, Ranks* ranks) except -1 nogil:
        cdef Py_ssize_t row
        cdef int i
        self.gather(block, ranks)
        for i in range(block.size):
            self.weights[i] = &self.group_weights[block.groups[i], 0]
        self.score_block()
        for i in range(block.size):
            row = block.positions[i] * ranks.width
            rank_by_softmax(
                self.score + self.first[i],
                self.first[i + 1] - self.first[i],
                ranks.labels + row,
                ranks.probs + row,
                ranks.width,
            )
        return 0

    cdef int sum_odds(self, const Block* block) except -1 nogil:
        with gil:
            raise TypeError("These trees count labels, and not whether a candidate is right.")

    cdef int score_candidates(self, const Block* block, float* scores) except -1 nogil:
        """Score cases that are each a candidate. `scores` comes with their earlier probabilities."""
        cdef int i
        self.cases, self.n_features, self.n_cases = block.cases, block.n_features, block.size
        for i in range(block.size):
            self.weights[i], self.odds[i] = &self.group_weights[block.groups[i], 0], 0
        self.sum_odds(block)
        for i in range(block.size):
            scores[i] = self.weights[i][0] * fast_log(scores[i]) + self.odds[i] / <float>FIXED_ONE
        return 0

    def score_cases(self, const int32_t[:, ::1] cases, earlier, const int32_t[::1] groups):
        cdef float[::1] scores = earlier.copy()
        cdef Py_ssize_t start = 0, n = cases.shape[0]
        cdef Block block
        with nogil:
            while start < n:
                block = Block(&cases[start, 0], cases.shape[1], NULL, &groups[start], BLOCK)
                block.size = min(BLOCK, n - start)
                self.score_candidates(&block, &scores[start])
                start += BLOCK
        return scores.base

    def rescore(
        self,
        const int32_t[:, ::1] cases,
        ranking,
        const Py_ssize_t[::1] positions,
        const int32_t[::1] groups,
    ):
        cdef Ranks ranks = ranks_of(ranking)
        cdef Py_ssize_t start = 0, n = positions.shape[0]
        cdef Block block
        with nogil:
            while start < n:
                block = Block(
                    &cases[start, 0], cases.shape[1], &positions[start], &groups[start], BLOCK
                )
                block.size = min(BLOCK, n - start)
                self.rescore_block(&block, &ranks)
                start += BLOCK


cdef inline void rank_by_softmax(
    float* scores, int size, int32_t* labels, float* probs, int width
) noexcept nogil:
    """Let the first `size` candidates of a row share their probability by their scores. Those
    under the cutoff keep theirs."""
    cdef int k
    share_by_softmax(scores, probs, size)
    for k in range(1, width):
        if k >= size and probs[k] <= probs[k - 1]:
            break  # the rest were in order
        rank(labels, probs, k, labels[k], probs[k])
