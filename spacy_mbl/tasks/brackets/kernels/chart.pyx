"""The words and constituents of some sentences, and their columns as items of the cascade.

Hypotheses that make the same constituent share its node, so that it is judged only once.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from spacy_mbl.arrays.kernels.key_table cimport probe
from spacy_mbl.arrays.kernels.pointers cimport INTS, copy_of, ints, new_array, new_table
from spacy_mbl.learners.kernels.windows cimport FIRST, PAD, UNSEEN, items_of, n_items_in, row_of
from spacy_mbl.learners.stacking.kernels.case_cache cimport key_of_case

cdef enum:  # the facts of an item, as in brackets.columns; the first line has fields of its node
    FIRST_WORD, LAST_WORD, HEAD_WORD, CATEGORY, LEFT, RIGHT, HEIGHT
    SIZE, BEFORE, AFTER, PARENT, SIDE

cdef Py_ssize_t N_FIELDS = sizeof(Node) // sizeof(int32_t)


@cython.final
cdef class Chart:
    def __init__(
        self,
        words,
        int tag_column,
        const int32_t[::1] category_of_tag,
        category_of_type,
        head_scores,
    ):
        cdef int32_t word, category
        self.sequences, self.words = words, items_of(words)
        self.category_of_type, self.head_scores = category_of_type, head_scores
        self.buffers, self.numbers, self.n_nodes = Buffers(), KeyTable(), n_items_in(&self.words)
        self.numbers.reserve(2 * self.n_nodes)
        self.nodes = <Node*>self.buffers.reserve(NULL, 3 * self.n_nodes, sizeof(Node))
        for word in range(self.n_nodes):
            category = category_of_tag[
                self.words.table[row_of(&self.words, word) * self.words.n_columns + tag_column]
            ]
            self.nodes[word] = Node(word, word, word, category, category, category, 0, -1, 0, 0, 0)

    cdef int32_t constituent(self, int32_t type, const int32_t* children, int n) except -1 nogil:
        """Return the node with this label and these children, which is made if it is new."""
        cdef uint64_t key = key_of_case(key_of_case(n, &type, 1), children, n)
        cdef int32_t number = probe(&self.numbers.c, key).value
        if number >= 0:
            return number
        self.nodes = <Node*>self.buffers.reserve(self.nodes, self.n_nodes + 1, sizeof(Node))
        self.children = <int32_t*>self.buffers.reserve(
            self.children, self.n_children + n, sizeof(int32_t)
        )
        cdef const Node* first = &self.nodes[children[0]]
        cdef const Node* last = &self.nodes[children[n - 1]]
        cdef Node* node = &self.nodes[self.n_nodes]
        node.type, node.category = type, self.category_of_type[type]
        node.first_word, node.left = first.first_word, first.category
        node.last_word, node.right = last.last_word, last.category
        node.height = 1 + max(first.height, last.height)
        node.first_child, node.n_children = self.n_children, n
        node.head_child = self.head_among(node.category, children, n)
        node.head_word = self.nodes[children[node.head_child]].head_word
        memcpy(self.children + self.n_children, children, n * sizeof(int32_t))
        self.numbers.put(key, self.n_nodes)
        self.n_nodes, self.n_children = self.n_nodes + 1, self.n_children + n
        return self.n_nodes - 1

    cdef int head_among(self, int32_t category, const int32_t* children, int n) noexcept nogil:
        """Return the head among some children.

        Of equally good children the last is the head, but of those that have their parent's
        category the first, and only if no other is as good.
        """
        cdef Py_ssize_t n_known = self.head_scores.shape[0]
        cdef const double* scores = &self.head_scores[category if category < n_known else UNSEEN, 0]
        cdef double score, best = 0
        cdef int32_t own
        cdef int child, head = 0
        for child in range(n):
            own = self.nodes[children[child]].category
            score = scores[own if own < n_known else UNSEEN]
            if child == 0 or score > best or (score == best and own != category):
                head, best = child, score
        return head

    def merge(
        self,
        const int32_t[::1] items,
        const Py_ssize_t[:] firsts,
        const Py_ssize_t[:] lasts,
        const int32_t[:] types,
    ):
        cdef int32_t[::1] merged = np.empty(items.shape[0], np.int32)
        cdef Py_ssize_t at = 0, made = 0, filled = 0
        while at < items.shape[0]:
            merged[filled] = items[at]
            if made < firsts.shape[0] and firsts[made] == at:
                merged[filled] = self.constituent(types[made], &items[at], lasts[made] + 1 - at)
                at, made = lasts[made], made + 1
            at, filled = at + 1, filled + 1
        return merged.base[:filled]

    def fields(self):
        return copy_of(self.nodes, INTS, self.n_nodes * N_FIELDS).reshape(-1, N_FIELDS).T

    def all_children(self):
        return copy_of(self.children, INTS, self.n_children)


@cython.final
cdef class ItemReader:
    def __init__(self, sources):
        self.sources, self.n_columns = sources, len(sources)

    cdef void fill_rows(
        self, Chart chart, const int32_t* items, int n, const Node* parent, int32_t* rows
    ) noexcept nogil:
        """Write a row for each item of one sequence. In a rule they are the `parent`'s children."""
        cdef const Source* source
        cdef int column, item
        cdef int32_t* cell
        for column in range(self.n_columns):
            source, cell = <const Source*>&self.sources[column, 0], rows + column
            for item in range(n):
                if source.fact == PARENT:
                    cell[0] = parent.category
                elif source.fact == SIDE:
                    cell[0] = FIRST + (item >= parent.head_child) + (item > parent.head_child)
                elif not source.is_of_head:
                    cell[0] = value_of(chart, source, &chart.nodes[items[item]], item, n)
                elif item == parent.head_child:
                    cell[0] = PAD
                else:
                    cell[0] = value_of(
                        chart, source, &chart.nodes[items[parent.head_child]], parent.head_child, n
                    )
                cell += self.n_columns

    def read(self, Chart chart, const int32_t[::1] items, const int32_t[::1] starts):
        cdef int32_t[:, ::1] table = np.empty((items.shape[0], self.n_columns), np.int32)
        cdef Py_ssize_t sequence, start
        for sequence in range(starts.shape[0] - 1):
            start = starts[sequence]
            self.fill_rows(
                chart, &items[start], starts[sequence + 1] - start, NULL, &table[start, 0]
            )
        return table.base

    def read_children(self, Chart chart, constituents):
        cdef const int32_t* parents = ints(constituents)
        cdef Py_ssize_t i, n = len(constituents)
        edges = new_array(INTS, n + 1)
        cdef int32_t* starts = ints(edges)
        for i in range(n):
            starts[i + 1] = starts[i] + chart.nodes[parents[i]].n_children
        table = new_table(INTS, starts[n], self.n_columns)
        cdef int32_t* rows = ints(table)
        cdef const Node* parent
        for i in range(n):
            parent = &chart.nodes[parents[i]]
            self.fill_rows(
                chart, chart.children + parent.first_child, parent.n_children, parent, rows
            )
            rows += parent.n_children * self.n_columns
        return table, edges


cdef inline int32_t value_of(
    Chart chart, const Source* source, const Node* node, int place, int n
) noexcept nogil:
    cdef int32_t count
    if source.fact <= HEAD_WORD:
        count = row_of(&chart.words, (<const int32_t*>node)[source.fact])
        return chart.words.table[count * chart.words.n_columns + source.word_column]
    if source.fact <= RIGHT:
        return (<const int32_t*>node)[source.fact]
    if source.fact == HEIGHT:
        count = node.height
    elif source.fact == SIZE:
        count = node.last_word + 1 - node.first_word
    else:
        count = place if source.fact == BEFORE else n - 1 - place
    return FIRST + min(count, 4) + (count >= 6) + (count >= 10)  # its place among the BANDS
