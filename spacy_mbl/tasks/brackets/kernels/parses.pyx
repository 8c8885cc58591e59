"""The hypotheses of a search, and the choice among each sentence's finished trees."""

cimport cython
from libc.string cimport memset

from spacy_mbl.arrays.kernels.pointers cimport (
    FLOATS, INDICES, INTS, copy_of, floats, indices, ints, new_array, width_of
)
from spacy_mbl.tasks.brackets.kernels.chart cimport Node


@cython.final
cdef class Parses:
    def __init__(self, Chart chart):
        cdef const int32_t* starts = chart.words.starts
        cdef int32_t word, sentence, n = chart.words.n_sequences
        self.chart, self.buffers, self.n_hypotheses, self.n_sentences = chart, Buffers(), n, n
        self.hypotheses = <Hypothesis*>self.buffers.reserve(NULL, 32 * n, sizeof(Hypothesis))
        self.items = <int32_t*>self.buffers.reserve(NULL, 16 * starts[n], sizeof(int32_t))
        for sentence in range(n):
            self.hypotheses[sentence] = Hypothesis(
                sentence, -1, starts[sentence], starts[sentence + 1] - starts[sentence], 0, False, 0
            )
        for word in range(starts[n]):
            self.items[word] = word

    cdef int32_t add_hypothesis(self, int32_t parent, float log) except -1 nogil:
        """Start one with no items yet, and room for as many as its parent has."""
        cdef Hypothesis old = self.hypotheses[parent]
        cdef Hypothesis latest = self.hypotheses[self.n_hypotheses - 1]
        cdef int32_t first_item = latest.first_item + latest.n_items
        self.items = <int32_t*>self.buffers.reserve(
            self.items, first_item + old.n_items, sizeof(int32_t)
        )
        self.hypotheses = <Hypothesis*>self.buffers.reserve(
            self.hypotheses, self.n_hypotheses + 1, sizeof(Hypothesis)
        )
        self.hypotheses[self.n_hypotheses] = Hypothesis(
            old.sentence, parent, first_item, 0, 0, False, log
        )
        self.n_hypotheses += 1
        return self.n_hypotheses - 1

    cdef bint has_root(self, int32_t hypothesis) noexcept nogil:
        cdef const Hypothesis* own = &self.hypotheses[hypothesis]
        return own.n_items == 1 and self.chart.nodes[self.items[own.first_item]].height > 0

    cdef int sort_trees(self) except -1:
        """List each sentence's trees in the order of their rounds, and choose the likeliest."""
        cdef Py_ssize_t number, sentence, n = self.n_sentences
        cdef const Hypothesis* tree
        self.trees = <int32_t*>self.buffers.reserve(NULL, self.n_hypotheses, sizeof(int32_t))
        self.best = <int32_t*>self.buffers.reserve(NULL, n, sizeof(int32_t))
        self.first_trees = <int32_t*>self.buffers.reserve(NULL, n + 2, sizeof(int32_t))
        memset(self.first_trees, 0, (n + 2) * sizeof(int32_t))
        for number in range(self.n_hypotheses):
            tree = &self.hypotheses[number]
            self.first_trees[tree.sentence + 2] += tree.is_finished
        for sentence in range(n):
            self.first_trees[sentence + 2] += self.first_trees[sentence + 1]
            self.best[sentence] = -1
        for number in range(self.n_hypotheses):
            tree = &self.hypotheses[number]
            if not tree.is_finished:
                continue
            sentence = tree.sentence
            self.trees[self.first_trees[sentence + 1]] = number
            self.first_trees[sentence + 1] += 1
            if (
                self.best[sentence] < 0
                or tree.log_probability > self.hypotheses[self.best[sentence]].log_probability
            ):
                self.best[sentence] = number
        return 0

    cdef int list_tree(self, int32_t hypothesis) except -1 nogil:
        """Add its constituents to `members`, in the order of their opening brackets."""
        cdef const Hypothesis* tree = &self.hypotheses[hypothesis]
        cdef Py_ssize_t item
        for item in range(tree.first_item, tree.first_item + tree.n_items):
            self.list_members(self.items[item])
        return 0

    cdef int list_members(self, int32_t node) except -1 nogil:
        cdef const Node* own = &self.chart.nodes[node]
        cdef Py_ssize_t child
        if own.type < 0:
            return 0
        self.members = <int32_t*>self.buffers.reserve(
            self.members, self.n_members + 1, sizeof(int32_t)
        )
        self.members[self.n_members] = node
        self.n_members += 1
        for child in range(own.first_child, own.first_child + own.n_children):
            self.list_members(self.chart.children[child])
        return 0

    def all_trees(self):
        cdef Py_ssize_t tree, n_trees = self.first_trees[self.n_sentences]
        starts, logs = new_array(INTS, n_trees + 1), new_array(FLOATS, n_trees)
        self.n_members = 0
        for tree in range(n_trees):
            self.list_tree(self.trees[tree])
            starts[tree + 1] = self.n_members
            logs[tree] = self.hypotheses[self.trees[tree]].log_probability
        members = copy_of(self.members, INTS, self.n_members)
        return members, starts, logs, copy_of(self.first_trees, INTS, self.n_sentences + 1)

    def contested(self):
        by_node = new_array(INTS, self.chart.n_nodes)
        cdef int32_t* uses = ints(by_node)
        cdef Py_ssize_t sentence, tree, member, n_found = 0
        cdef const int32_t* firsts = self.first_trees
        cdef int32_t node
        for sentence in range(self.n_sentences):
            self.n_members = n_found
            for tree in range(firsts[sentence], firsts[sentence + 1]):
                self.list_tree(self.trees[tree])
            for member in range(n_found, self.n_members):
                uses[self.members[member]] += 1
            for member in range(n_found, self.n_members):
                node = self.members[n_found] = self.members[member]
                n_found += 0 < uses[node] < firsts[sentence + 1] - firsts[sentence]
                uses[node] = 0
        return copy_of(self.members, INTS, n_found)

    def choose(self, constituents, first_cases, by_case, all_weights):
        cdef const int32_t* nodes = ints(constituents)
        cdef const int32_t* starts = ints(first_cases)
        cdef const float* terms = floats(by_case)
        cdef const float* weights = floats(all_weights)
        cdef Py_ssize_t i, term, case, sentence, tree, n_cases = width_of(by_case)
        cdef double score, top = 0
        cdef Buffers buffers = Buffers()
        cdef double* merits = <double*>buffers.reserve(NULL, self.chart.n_nodes, sizeof(double))
        memset(merits, 0, self.chart.n_nodes * sizeof(double))
        for i in range(len(constituents)):
            for term in range(len(by_case)):
                for case in range(starts[i], starts[i + 1]):
                    merits[nodes[i]] += weights[1 + term] * terms[term * n_cases + case]
        for sentence in range(self.n_sentences):
            for tree in range(self.first_trees[sentence], self.first_trees[sentence + 1]):
                self.n_members = 0
                self.list_tree(self.trees[tree])
                score = weights[0] * self.hypotheses[self.trees[tree]].log_probability
                for i in range(self.n_members):
                    score += merits[self.members[i]]
                if tree == self.first_trees[sentence] or score > top:
                    top, self.best[sentence] = score, self.trees[tree]

    def constituents(self, Py_ssize_t shift):
        cdef Py_ssize_t sentence, i
        cdef const Node* node
        self.n_members = 0
        for sentence in range(self.n_sentences):
            self.list_tree(self.best[sentence])
        cdef Py_ssize_t n = self.n_members
        result = new_array(INDICES, n), new_array(INDICES, n), new_array(INTS, n)
        cdef Py_ssize_t* firsts = indices(result[0])
        cdef Py_ssize_t* lasts = indices(result[1])
        cdef int32_t* types = ints(result[2])
        for i in range(self.n_members):
            node = &self.chart.nodes[self.members[i]]
            firsts[i], lasts[i] = node.first_word + shift, node.last_word + shift
            types[i] = node.type
        return result

    def rounds(self, Py_ssize_t sentence):
        if not 0 <= sentence < self.n_sentences:
            raise IndexError(sentence)
        cdef int32_t number = self.best[sentence]
        cdef const Hypothesis* own
        found = []
        while number >= 0:
            own = &self.hypotheses[number]
            found.insert(0, copy_of(self.items + own.first_item, INTS, own.n_items))
            number = own.parent
        return found
