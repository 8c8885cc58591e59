"""The n likeliest paths through ranked candidates, among several sequences that compete.

Each path but a sequence's best leaves a likelier one at some item, and takes the best way from
there. So paths are found in order, each from the detours of those before it.
"""

cimport cython
from libc.math cimport INFINITY, logf

from spacy_mbl.decoding.kernels.viterbi cimport n_candidates
from spacy_mbl.learners.kernels.classifier cimport ranks_of


@cython.final
cdef class PathFinder:
    def __init__(self, const float[:, ::1] transitions, float least):
        self.matrix, self.least, self.buffers = transitions, least, Buffers()
        self.transitions = Transitions(&transitions[0, 0], transitions.shape[1])

    cdef int find_paths(
        self,
        const Ranks* ranks,
        const int32_t* starts,
        const float* scores,
        int n_sequences,
        int n,
        float margin,
    ) except -1 nogil:
        """Fill `paths` and `found`, as `find` describes, and return the number of paths."""
        cdef Py_ssize_t item, filled = 0, n_items = starts[n_sequences] - starts[0]
        cdef int k, sequence, n_found = 0, edge = self.transitions.n_labels - 1
        cdef float so_far, score
        cdef Detour taken
        self.starts = starts
        self.firsts = <int32_t*>self.buffers.reserve(self.firsts, n_items + 1, sizeof(int32_t))
        self.candidates = <Candidate*>self.buffers.reserve(
            self.candidates, n_items * ranks.width, sizeof(Candidate)
        )
        self.queue = <Detour*>self.buffers.reserve(self.queue, n + 1, sizeof(Detour))
        self.paths = <Path*>self.buffers.reserve(self.paths, n, sizeof(Path))
        self.found = <int32_t*>self.buffers.reserve(self.found, n * n_items, sizeof(int32_t))
        self.firsts[0] = 0
        for item in range(n_items):
            self.firsts[item + 1] = self.firsts[item] + n_candidates(
                ranks.probs + (starts[0] + item) * ranks.width, ranks.width, self.least
            )

        self.n_queued, self.room, self.floor = 0, n, -INFINITY
        for sequence in range(n_sequences):
            so_far = scores[sequence] - self.look_ahead(ranks, sequence)
            item = starts[sequence] - starts[0]
            for k in range(self.firsts[item + 1] - self.firsts[item]):
                score = so_far + self.way_on(edge, &self.candidates[self.firsts[item] + k])
                self.offer(Detour(score, sequence, 0, k, 0))
        self.floor = self.queue[0].score - margin
        while self.n_queued and self.queue[0].score >= self.floor:
            taken = self.queue[0]
            self.n_queued, self.room = self.n_queued - 1, self.room - 1
            for k in range(self.n_queued):
                self.queue[k] = self.queue[k + 1]
            self.follow(taken, filled)
            self.paths[n_found] = Path(taken.score, taken.sequence, filled)
            n_found += 1
            filled += starts[taken.sequence + 1] - starts[taken.sequence]

        for k in range(n_found):  # from the candidates' ranks to their labels
            filled, sequence = self.paths[k].start, self.paths[k].sequence
            for item in range(starts[sequence] - starts[0], starts[sequence + 1] - starts[0]):
                self.found[filled] = self.candidates[self.firsts[item] + self.found[filled]].label
                filled += 1
        return n_found

    cdef float look_ahead(self, const Ranks* ranks, int32_t sequence) noexcept nogil:
        """Fill in a sequence's candidates from its end. Return the log of the probability of all
        its legal paths."""
        cdef Py_ssize_t item, row, skipped = self.starts[0]
        cdef Py_ssize_t start = self.starts[sequence] - skipped
        cdef Py_ssize_t end = self.starts[sequence + 1] - skipped
        cdef int j, k, size, n_later = 0, edge = self.transitions.n_labels - 1
        cdef const float* from_edge = self.transitions.scores + edge * self.transitions.n_labels
        cdef const float* after
        cdef float best, score, total, log_total = 0
        cdef Candidate* here
        cdef Candidate* later = NULL
        for item in range(end - 1, start - 1, -1):
            here = self.candidates + self.firsts[item]
            size = self.firsts[item + 1] - self.firsts[item]
            total, row = 0, (skipped + item) * ranks.width
            for j in range(size):
                here[j].label, here[j].next_best = ranks.labels[row + j], 0
                after = self.transitions.scores + here[j].label * self.transitions.n_labels
                best, here[j].probability_to_end = after[edge], after[edge] == 0
                if later:
                    best, here[j].probability_to_end = -INFINITY, 0
                    for k in range(n_later):
                        score = after[later[k].label]
                        here[j].probability_to_end += later[k].probability_to_end * (score == 0)
                        if score + later[k].score_to_end > best:
                            best, here[j].next_best = score + later[k].score_to_end, k
                here[j].score_to_end = best + logf(ranks.probs[row + j])
                here[j].probability_to_end *= ranks.probs[row + j]
                if item > start or from_edge[here[j].label] == 0:
                    total += here[j].probability_to_end
            total = max(total, 1e-30)
            log_total += logf(total)
            for j in range(size):
                here[j].probability_to_end /= total
            later, n_later = here, size
        return log_total

    cdef void offer(self, Detour detour) noexcept nogil:
        cdef int place = self.n_queued
        if not detour.score >= self.floor:
            return
        while place and self.queue[place - 1].score < detour.score:
            self.queue[place] = self.queue[place - 1]
            place -= 1
        self.queue[place] = detour
        self.n_queued = min(self.n_queued + 1, self.room)

    cdef float way_on(self, int32_t before, const Candidate* candidate) noexcept nogil:
        """Return the best score from a label, through a candidate of the next item, to the end."""
        cdef Py_ssize_t pair = before * self.transitions.n_labels + candidate.label
        return self.transitions.scores[pair] + candidate.score_to_end

    cdef void follow(self, Detour taken, Py_ssize_t path) noexcept nogil:
        """Write a path's candidates to `found` from `path` on, and offer its own detours."""
        cdef const int32_t* firsts = self.firsts + (self.starts[taken.sequence] - self.starts[0])
        cdef Py_ssize_t i, length = self.starts[taken.sequence + 1] - self.starts[taken.sequence]
        cdef int k, chosen = taken.candidate
        cdef const Candidate* before
        cdef const Candidate* here
        cdef float so_far, score
        for i in range(taken.at):
            self.found[path + i] = self.found[taken.path + i]
        self.found[path + taken.at] = chosen
        for i in range(taken.at + 1, length):
            before, here = &self.candidates[firsts[i - 1] + chosen], &self.candidates[firsts[i]]
            self.found[path + i] = chosen = before.next_best
            so_far = taken.score - self.way_on(before.label, &here[chosen])
            for k in range(firsts[i + 1] - firsts[i]):
                if k != chosen:
                    score = so_far + self.way_on(before.label, &here[k])
                    self.offer(Detour(score, taken.sequence, i, k, path))

    def find(
        self, ranking, const int32_t[::1] starts, const float[::1] scores, int n, float margin
    ):
        cdef Ranks ranks = ranks_of(ranking)
        cdef Path path
        found = []
        n_paths = self.find_paths(&ranks, &starts[0], &scores[0], len(scores), n, margin)
        for number in range(n_paths):
            path = self.paths[number]
            size = starts[path.sequence + 1] - starts[path.sequence]
            labels = [self.found[path.start + i] for i in range(size)]
            found.append((path.sequence, path.score, labels))
        return found
