"""Some sentences while they are parsed: their words' columns, candidate arcs and trees so far."""

import numpy as np

cimport cython
from libc.string cimport memcpy, memset

from spacy_mbl.decoding.kernels.dependencies import ARC

from spacy_mbl.arrays.kernels.pointers cimport ints
from spacy_mbl.decoding.kernels.dependencies cimport FREE, impose
from spacy_mbl.learners.forest.kernels.scorer cimport share_by_softmax
from spacy_mbl.learners.kernels.windows cimport PAD, UNSEEN, items_of, n_items_in, row_of

cdef float UNFORESEEN = 1e-4  # the probability of an arc that the tree needs and was no candidate


@cython.final
cdef class Roles:
    def __init__(self, traits, function_bits, int n_groups):
        self.traits, self.function_bits, self.n_groups = traits, function_bits, n_groups


@cython.final
cdef class Parse:
    def __init__(self, Roles roles, sequences=None, given=None):
        cdef Items items
        self.roles, self.buffers, self.decoder = roles, Buffers(), TreeDecoder()
        self.last_of_class = <int32_t*>self.buffers.reserve(
            NULL, roles.traits.shape[0], sizeof(int32_t)
        )
        if sequences is not None:
            items = items_of(sequences)
            self.start(&items, NULL if given is None else ints(given))

    cdef int start(self, const Items* items, const int32_t* given) except -1 nogil:
        """Take in some sentences. `given` is NULL or has each word's head, if that is fixed."""
        cdef Py_ssize_t word, sentence, n = n_items_in(items), width = POS + items.n_columns
        cdef int32_t first = items.starts[0]
        self.table = <int32_t*>self.buffers.reserve(self.table, n * width, sizeof(int32_t))
        self.words = <Word*>self.buffers.reserve(self.words, n + 1, sizeof(Word))
        self.heads = <int32_t*>self.buffers.reserve(self.heads, 3 * n + 1, sizeof(int32_t))
        self.given, self.starts, self.n_words = self.heads + n, self.heads + 2 * n, n
        self.items = Items(self.table, width, NULL, NULL, self.starts, items.n_sequences)
        for word in range(n):
            memset(row_at(self, word), 0, POS * sizeof(int32_t))
            memcpy(
                row_at(self, word) + <int>POS,
                items.table + row_of(items, word) * items.n_columns,
                items.n_columns * sizeof(int32_t),
            )
            self.given[word] = given[word] - first if given and given[word] >= first else FREE
        for sentence in range(items.n_sequences + 1):
            self.starts[sentence] = items.starts[sentence] - first
        memset(self.last_of_class, -1, self.roles.traits.shape[0] * sizeof(int32_t))
        for sentence in range(items.n_sequences):
            self.describe_sentence(self.starts[sentence], self.starts[sentence + 1])
        return self.list_arcs()

    cdef void describe_sentence(self, int32_t start, int32_t end) noexcept nogil:
        """Work out what follows from the words' places."""
        cdef int32_t at, like, marker = PAD, n_predicates = 0, n_marks = 0, n_coordinators = 0
        cdef int32_t* row
        cdef Word* word
        for at in range(start, end):
            word, row = &self.words[at], row_at(self, at)
            if row[<int>POS] >= self.roles.traits.shape[0]:
                row[<int>POS] = UNSEEN
            word.start, word.end, word.traits = start, end, self.roles.traits[row[<int>POS]]
            word.group = min(<uint32_t>(row[<int>POS] - FIRST), <uint32_t>self.roles.n_groups - 1)
            like, self.last_of_class[row[<int>POS]] = self.last_of_class[row[<int>POS]], at
            word.like_before, word.like_after = max(like, start - 1), end
            if like >= start:
                self.words[like].like_after = at
            word.n_predicates, word.n_marks = n_predicates, n_marks
            word.n_coordinators = n_coordinators
            n_predicates += word.traits & PREDICATE != 0
            n_marks += word.traits & PUNCTUATION != 0
            n_coordinators += word.traits & COORDINATOR != 0
            row[<int>EDGE] = FIRST + (at == start) + 2 * (at == end - 1)
            row[<int>NEAR_MARKER] = marker
            marker = next_marker(word, row, marker, MARKS_NEXT | COORDINATOR, MODIFIES_NEXT)
        marker = PAD
        for at in reversed(range(start, end)):
            word, row = &self.words[at], row_at(self, at)
            row[<int>NEAR_MARKER] = marker or row[<int>NEAR_MARKER]
            marker = next_marker(word, row, marker, MARKS_EARLIER, MODIFIES_EARLIER)

    cdef int list_arcs(self) except -1 nogil:
        """Let every word of its sentence be a word's candidate, unless its head is given."""
        cdef int32_t word, head, start, end
        self.n_arcs = 0
        for word in range(self.n_words):
            start, end = self.words[word].start, self.words[word].end
            if start <= self.given[word] < end:
                start, end = self.given[word], self.given[word] + 1
            self.arcs = <Arc*>self.buffers.reserve(
                self.arcs, self.n_arcs + end - start, sizeof(Arc)
            )
            self.words[word].first_arc = self.n_arcs
            for head in range(start, end):
                self.arcs[self.n_arcs] = Arc(word, head, -1, <float>1 / (end - start))
                self.n_arcs += 1
        self.words[self.n_words].first_arc = self.n_arcs
        self.scores = <float*>self.buffers.reserve(
            self.scores, self.n_arcs + self.n_words, sizeof(float)
        )
        return 0

    cdef int narrow_arcs(self, float cutoff, int width, bint makes_tree) except -1 nogil:
        """Rank each word's arcs by their `scores`, find the trees if asked to, and keep the arcs
        that are in them or are likely enough."""
        cdef float probs[LONGEST]
        cdef int32_t word, first, size, k, filled = 0
        cdef Py_ssize_t sentence
        for word in range(self.n_words):
            first = self.words[word].first_arc
            size = self.words[word + 1].first_arc - first
            if size > 1:
                for k in range(size):
                    probs[k] = self.arcs[first + k].prob
                share_by_softmax(self.scores + first, probs, size)
                for k in range(size):
                    self.arcs[first + k].prob = probs[k]
        if makes_tree:
            for sentence in range(self.items.n_sequences):
                word, size = self.starts[sentence], self.starts[sentence + 1] - self.starts[sentence]
                first = self.words[word].first_arc
                k = self.words[word + size].first_arc - first
                self.decoder.decode(self.arcs + first, k, word, size, self.heads)
                impose(self.heads, self.given, word, word + size)
        self.spare = <Arc*>self.buffers.reserve(
            self.spare, self.n_words * (width + 1), sizeof(Arc)
        )
        for word in range(self.n_words):
            first, self.words[word].first_arc = self.words[word].first_arc, filled
            filled += keep_likely(
                self.arcs + first,
                self.words[word + 1].first_arc - first,
                self.heads[word] if makes_tree else FREE,
                cutoff,
                width,
                self.spare + filled,
            )
        self.words[self.n_words].first_arc = self.n_arcs = filled
        self.arcs, self.spare = self.spare, self.arcs
        self.scores = <float*>self.buffers.reserve(self.scores, filled, sizeof(float))
        if makes_tree:
            self.describe_tree()
        return 0

    cdef void describe_tree(self) noexcept nogil:
        """Work out the columns that follow from the trees, and their arcs' relations so far."""
        cdef int32_t at, head, size
        cdef int32_t* row
        cdef const Word* word
        self.link_words()
        for at in range(self.n_words):
            word, row, head = &self.words[at], row_at(self, at), self.heads[at]
            row[<int>RELATION] = FIRST + word.relation if head != at else PAD
            row[<int>PARENT] = row[<int>PARENT_LEMMA] = row[<int>BEFORE] = row[<int>AFTER] = PAD
            if head != at:
                row[<int>PARENT] = FIRST + 2 * row_at(self, head)[<int>POS] + (head > at)
                row[<int>PARENT_LEMMA] = row_at(self, head)[<int>LEMMA]
            if word.leftmost > word.start:
                row[<int>BEFORE] = row_at(self, word.leftmost - 1)[<int>SKETCH]
            if word.rightmost + 1 < word.end:
                row[<int>AFTER] = row_at(self, word.rightmost + 1)[<int>SKETCH]
            row[<int>OPENER] = row_at(self, word.leftmost)[<int>SKETCH]
            size = word.rightmost - word.leftmost
            row[<int>SIZE] = FIRST + min(size, 3) + (size > 7)
            self.describe_children(at)

    cdef void link_words(self) noexcept nogil:
        """Give each word its children, its root, its depth and the stretch that it spans."""
        cdef int32_t at, above, depth
        cdef Word* word
        for at in range(self.n_words):
            word = &self.words[at]
            word.relation = self.arcs[word.first_arc].relation
            word.first_child, word.next_sibling, word.leftmost, word.rightmost = -1, -1, at, at
        for at in reversed(range(self.n_words)):
            word, above, depth = &self.words[at], at, 0
            if self.heads[at] != at:
                word.next_sibling = self.words[self.heads[at]].first_child
                self.words[self.heads[at]].first_child = at
            while self.heads[above] != above:
                above, depth = self.heads[above], depth + 1
                self.words[above].leftmost = min(self.words[above].leftmost, at)
                self.words[above].rightmost = max(self.words[above].rightmost, at)
            word.root, row_at(self, at)[<int>DEPTH] = above, FIRST + min(depth, 4)

    cdef void describe_children(self, int32_t word) noexcept nogil:
        cdef int32_t* row = row_at(self, word)
        cdef int32_t child = self.words[word].first_child
        cdef uint32_t relations = 0, functions = 0
        cdef const Word* own
        row[<int>MARKER] = row[<int>LINK] = row[<int>FIRST_CHILD] = row[<int>LAST_CHILD] = PAD
        while child >= 0:
            own = &self.words[child]
            if own.traits & (MARKS_NEXT | MARKS_EARLIER) and row[<int>MARKER] == PAD:
                row[<int>MARKER] = row_at(self, child)[<int>LEMMA]
            if own.traits & COORDINATOR:
                row[<int>LINK] = row_at(self, child)[<int>LEMMA]
            if child > word:
                row[<int>LAST_CHILD] = FIRST + own.relation
            elif row[<int>FIRST_CHILD] == PAD:
                row[<int>FIRST_CHILD] = FIRST + own.relation
            relations |= bit_for(own.relation)
            functions |= function_bit(self.roles, own.relation)
            child = own.next_sibling
        row[<int>CHILDREN], row[<int>FUNCTIONS] = FIRST + relations, FIRST + functions

    # Training and explaining take the steps one by one.

    def candidates(self):
        if not self.n_arcs:
            return np.empty(0, ARC)
        return np.frombuffer((<char*>self.arcs)[: self.n_arcs * sizeof(Arc)], ARC)

    def groups(self):
        cdef int32_t[::1] groups = np.empty(self.n_words, np.int32)
        cdef Py_ssize_t word
        for word in range(self.n_words):
            groups[word] = self.words[word].group
        return groups.base

    def narrow(self, const float[::1] scores, float cutoff, int width, bint makes_tree):
        if scores.shape[0] != self.n_arcs:
            raise ValueError("Each arc needs a score.")
        memcpy(self.scores, &scores[0], self.n_arcs * sizeof(float))
        with nogil:
            self.narrow_arcs(cutoff, width, makes_tree)

    def set_relations(self, const int32_t[::1] relations):
        cdef Py_ssize_t at
        for at in range(min(self.n_arcs, relations.shape[0])):
            self.arcs[at].relation = relations[at]
        self.describe_tree()


cdef inline int32_t next_marker(
    const Word* word, const int32_t* row, int32_t marker, int marks, int modifies
) noexcept nogil:
    """Return the lemma that marks the next word, given the one that marks this."""
    if word.traits & marks:
        return row[<int>LEMMA]
    return marker if word.traits & modifies else PAD


cdef inline int keep_likely(
    const Arc* arcs, int n, int32_t head, float cutoff, int width, Arc* out
) noexcept nogil:
    """Copy a word's arc to `head`, unless that is FREE, and then its likeliest others in order.
    Return how many there are. The likeliest of all is kept whatever the cutoff."""
    cdef int k, at, n_fixed = head != FREE, size = n_fixed
    cdef float floor = 0
    for k in range(n):
        floor = max(floor, arcs[k].prob)
    floor = min(floor, cutoff)
    if n_fixed:
        out[0] = Arc(arcs[0].word, head, -1, UNFORESEEN)
    for k in range(n):
        if arcs[k].head == head:
            out[0] = arcs[k]
        elif arcs[k].prob >= floor:
            at, size = size, min(size + 1, width)
            while at > n_fixed and out[at - 1].prob < arcs[k].prob:
                out[at] = out[at - 1]
                at -= 1
            out[at] = arcs[k]
    return size
