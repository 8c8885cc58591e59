"""The cascade's rounds: greedily, or with a beam of hypotheses for each sentence.

All of a search's sentences go through a round together, so that the stack gets many cases at once.

Words and constituents are nodes of a `Chart`, which a sentence's hypotheses share.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, uint32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.decoding.kernels.chunks cimport ChunkLabel, begins_chunk
from spacy_mbl.decoding.kernels.paths cimport Path, PathFinder
from spacy_mbl.decoding.kernels.viterbi cimport Transitions, Viterbi
from spacy_mbl.learners.kernels.classifier cimport Ranks
from spacy_mbl.learners.kernels.windows cimport FIRST, Items
from spacy_mbl.learners.stacking.kernels.plan cimport Plan
from spacy_mbl.tasks.brackets.kernels.chart cimport Chart, ItemReader
from spacy_mbl.tasks.brackets.kernels.parses cimport Hypothesis, Parses

cdef enum:
    OUTSIDE = 0  # the label O
    MAX_ROUNDS = 60  # so that time is linear; what is left then goes under the root
    MAX_IDLE = 3  # rounds in a row that may only add a parent to single items

cdef float LEAST_IN_BEAM = 1e-3  # the probability of a label that is considered
cdef float LEAST_IF_GREEDY = 1e-4
cdef float LEAST_IF_STUCK = 1e-9
cdef float ROOTLESS = 5  # what a hypothesis loses, in log probability, if it ends in pieces


@cython.final
cdef class Search:
    cdef ItemReader reader
    cdef const int32_t[:, ::1] meanings
    cdef const float[:, :, ::1] transitions
    cdef int beam, n_groups
    cdef float margin
    cdef PathFinder finder
    cdef Viterbi viterbi
    cdef Buffers buffers
    # The round at hand: the hypotheses that go on, sentence by sentence, and those that they make.
    cdef Parses parses
    cdef int32_t* live
    cdef int32_t* made
    cdef Py_ssize_t n_live, n_made
    cdef bint is_last_round
    cdef float* best_finished  # by sentence
    # The items of the live hypotheses, as the stack ranks them.
    cdef int32_t* table
    cdef int32_t* groups
    cdef int32_t* starts
    cdef float* logs
    cdef Ranks ranks
    cdef int32_t* labels

    def __init__(self, ItemReader reader, meanings, transitions, int beam, int n_groups):
        self.reader, self.meanings, self.transitions = reader, meanings, transitions
        self.beam, self.n_groups, self.margin = beam, n_groups, 2 + 0.7 * log(beam)
        self.finder, self.viterbi = PathFinder(transitions[0], LEAST_IN_BEAM), Viterbi()
        self.buffers = Buffers()

    def parse(self, Plan plan, Chart chart):
        cdef Parses parses = Parses(chart)
        cdef int number, width = plan.width_for(2)
        cdef Items items
        self.start(parses)
        for number in range(MAX_ROUNDS):
            if not self.n_live:
                break
            self.is_last_round = number + 1 == MAX_ROUNDS
            with nogil:
                self.read_items(width)
            items = Items(
                self.table, self.reader.n_columns, NULL, self.groups, self.starts, self.n_live
            )
            plan.rank_items(&items, NULL, &self.ranks)
            with nogil:
                self.extend_sentences()
        self.parses = None
        parses.sort_trees()
        return parses

    cdef int start(self, Parses parses) except -1:
        """Give each sentence one hypothesis, whose items are its words."""
        cdef Py_ssize_t sentence, n = parses.chart.words.n_sequences
        self.parses, self.n_live = parses, n
        self.live = <int32_t*>self.buffers.reserve(self.live, n * self.beam, sizeof(int32_t))
        self.made = <int32_t*>self.buffers.reserve(self.made, n * self.beam, sizeof(int32_t))
        self.starts = <int32_t*>self.buffers.reserve(
            self.starts, n * self.beam + 1, sizeof(int32_t)
        )
        self.logs = <float*>self.buffers.reserve(self.logs, n * self.beam, sizeof(float))
        self.best_finished = <float*>self.buffers.reserve(self.best_finished, n, sizeof(float))
        for sentence in range(n):
            self.live[sentence], self.best_finished[sentence] = sentence, -INFINITY
        return 0

    cdef int read_items(self, int width) except -1 nogil:
        """Make a sequence of rows of each live hypothesis."""
        cdef Py_ssize_t i, item, n_items, n_columns = self.reader.n_columns
        cdef const Hypothesis* hypothesis
        cdef const int32_t* items
        cdef int32_t* rows
        cdef uint32_t category
        self.starts[0] = 0
        for i in range(self.n_live):
            self.starts[i + 1] = self.starts[i] + self.parses.hypotheses[self.live[i]].n_items
        n_items = self.starts[self.n_live]
        self.table = <int32_t*>self.buffers.reserve(
            self.table, n_items * n_columns, sizeof(int32_t)
        )
        self.groups = <int32_t*>self.buffers.reserve(self.groups, n_items, sizeof(int32_t))
        self.ranks.labels = <int32_t*>self.buffers.reserve(
            self.ranks.labels, n_items * width, sizeof(int32_t)
        )
        self.ranks.probs = <float*>self.buffers.reserve(
            self.ranks.probs, n_items * width, sizeof(float)
        )
        self.ranks.width = width
        for i in range(self.n_live):
            hypothesis = &self.parses.hypotheses[self.live[i]]
            items = self.parses.items + hypothesis.first_item
            self.logs[i] = hypothesis.log_probability
            rows = self.table + self.starts[i] * n_columns
            self.reader.fill_rows(self.parses.chart, items, hypothesis.n_items, NULL, rows)
            for item in range(hypothesis.n_items):  # the commonest categories have a group each
                category = self.parses.chart.nodes[items[item]].category - FIRST
                self.groups[self.starts[i] + item] = min(category, <uint32_t>self.n_groups - 1)
        return 0

    cdef int extend_sentences(self) except -1 nogil:
        """Label each sentence's live hypotheses, and let those that this makes take their place."""
        cdef const Hypothesis* hypotheses
        cdef Py_ssize_t end, first = 0
        self.n_made = 0
        while first < self.n_live:
            hypotheses, end = self.parses.hypotheses, first + 1
            while end < self.n_live and (
                hypotheses[self.live[end]].sentence == hypotheses[self.live[first]].sentence
            ):
                end += 1
            if self.beam == 1:
                self.extend_greedily(first)
            else:
                self.extend_in_beam(first, end)
            first = end
        self.live, self.made, self.n_live = self.made, self.live, self.n_made
        return 0

    cdef int extend_greedily(self, Py_ssize_t i) except -1 nogil:
        """Take the likeliest legal labels that, where the sentence has no root yet, make something.
        Each further matrix of transitions has a higher penalty on the label O."""
        cdef Py_ssize_t penalty, start = self.starts[i], end = self.starts[i + 1]
        cdef Transitions transitions
        cdef float least
        self.labels = <int32_t*>self.buffers.reserve(self.labels, end - start, sizeof(int32_t))
        for penalty in range(self.transitions.shape[0]):
            transitions = Transitions(&self.transitions[penalty, 0, 0], self.transitions.shape[1])
            least = LEAST_IF_STUCK if penalty else LEAST_IF_GREEDY
            self.viterbi.find(&self.ranks, start, end, transitions, least, self.labels)
            if self.parses.has_root(self.live[i]) or not all_outside(self.labels, end - start):
                break
        return self.extend(self.live[i], self.labels, 0)

    cdef int extend_in_beam(self, Py_ssize_t first, Py_ssize_t end) except -1 nogil:
        """Keep the likeliest ways to label any of a sentence's hypotheses. Those far less likely
        than the best, or than a finished tree, are dropped."""
        cdef Py_ssize_t k, n_kept = self.n_made, first_made = self.n_made
        cdef int32_t sentence = self.parses.hypotheses[self.live[first]].sentence
        cdef const Path* path
        cdef int n_paths = self.finder.find_paths(
            &self.ranks, self.starts + first, self.logs + first, end - first, self.beam, self.margin
        )
        for k in range(n_paths):
            path = &self.finder.paths[k]
            self.extend(
                self.live[first + path.sequence], self.finder.found + path.start, path.score
            )
        cdef float floor = self.best_finished[sentence] - self.margin
        for k in range(first_made, self.n_made):
            self.made[n_kept] = self.made[k]
            n_kept += self.parses.hypotheses[self.made[k]].log_probability > floor
        self.n_made = n_kept
        return 0

    cdef int extend(self, int32_t parent, const int32_t* labels, float score) except -1 nogil:
        """Make the hypothesis that has a constituent for each chunk of its parent's items. It is
        finished if that changes nothing, or too little for too long."""
        cdef int32_t number = self.parses.add_hypothesis(parent, score)
        cdef Hypothesis* old = &self.parses.hypotheses[parent]
        cdef Hypothesis* new = &self.parses.hypotheses[number]
        cdef const ChunkLabel* meanings = <const ChunkLabel*>&self.meanings[0, 0]
        cdef const int32_t* items = self.parses.items + old.first_item
        cdef int32_t item, type, at = 0, end
        cdef bint makes_any = False
        while at < old.n_items:
            item, type, end = items[at], meanings[labels[at]].type, at + 1
            if type >= 0:
                while end < old.n_items and meanings[labels[end]].type == type:
                    if begins_chunk(meanings, labels, end):
                        break
                    end += 1
                item, makes_any = self.parses.chart.constituent(type, items + at, end - at), True
            self.parses.items[new.first_item + new.n_items] = item
            new.n_items, at = new.n_items + 1, end
        new.n_idle = 0 if new.n_items < old.n_items else old.n_idle + 1
        if makes_any and new.n_idle <= MAX_IDLE and not self.is_last_round:
            self.made[self.n_made] = number
            self.n_made += 1
            return 0
        new.is_finished = True
        if not self.parses.has_root(number):
            new.log_probability -= ROOTLESS
        self.best_finished[new.sentence] = max(
            self.best_finished[new.sentence], new.log_probability
        )
        return 0


cdef inline bint all_outside(const int32_t* labels, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(n):
        if labels[at] != OUTSIDE:
            return False
    return True
