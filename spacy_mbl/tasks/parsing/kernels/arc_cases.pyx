"""Cutting an arc's case: a window around its word, one around its head, and its own columns.

The root's head counts as standing before the sentence, and all of its window as padding.
tasks/parsing/columns.py says what each value means.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint32_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

from spacy_mbl.decoding.kernels.dependencies cimport is_under
from spacy_mbl.learners.kernels.windows cimport FIRST, PAD, UNSEEN
from spacy_mbl.tasks.parsing.kernels.parse cimport (
    AGREEING, KEY_FEATURES, LEMMA, MARKER, MORPH, N_AGREEING, POS, Word, bit_for, function_bit,
    row_at
)

cdef enum:
    HEAD_AFTER, HEAD_BEFORE, NO_HEAD, N_SIDES


@cython.final
cdef class ArcCutter:
    def __init__(self, of_word, of_head, columns):
        self.n_of_word, self.n_of_head = len(of_word), len(of_head)
        self.of_word = Cutter(of_word) if of_word else None
        self.of_head = Cutter(of_head) if of_head else None
        self.columns = np.array(columns, np.int32)
        self.n_features = len(of_word) + len(of_head) + len(columns)
        self.wanted = sum([1 << int(column) for column in set(columns)])

    def cut(self, Parse parse, const Arc[::1] arcs):
        cdef int32_t[:, ::1] cases = np.empty((arcs.shape[0], self.n_features), np.int32)
        cdef Py_ssize_t i
        with nogil:
            for i in range(arcs.shape[0]):
                self.cut_arc(parse, &arcs[i], &cases[i, 0], i and arcs[i - 1].word == arcs[i].word)
        return cases.base

    cdef void cut_arc(
        self, Parse parse, const Arc* arc, int32_t* case, bint follows
    ) noexcept nogil:
        """Write an arc's case. If it `follows` one of the same word, that lies just before it."""
        cdef int32_t values[<int>N_ARC_COLUMNS]
        cdef int32_t start = parse.words[arc.word].start, end = parse.words[arc.word].end
        cdef Py_ssize_t k
        if follows:
            memcpy(case, case - self.n_features, self.n_of_word * sizeof(int32_t))
        elif self.n_of_word:
            self.of_word.cut_case(&parse.items, NULL, arc.word, start, end, case)
        case += self.n_of_word
        if arc.head == arc.word:
            memset(case, PAD, self.n_of_head * sizeof(int32_t))
        elif self.n_of_head:
            self.of_head.cut_case(&parse.items, NULL, arc.head, start, end, case)
        case += self.n_of_head
        describe_places(parse, arc, values)
        if self.wanted & run_of(AGREEMENT, LIKENESS):
            compare_words(parse, arc, values)
        if self.wanted & run_of(CLASSES_BETWEEN, RIVAL):
            describe_contest(parse, arc, values)
        if self.wanted & run_of(GUESS, SAME_MARKER):
            describe_kin(parse, arc, values)
        if self.wanted & run_of(TWIN, SIBLING_FUNCTIONS):
            describe_siblings(parse, arc, values)
        if self.wanted & run_of(CROSSING, PHRASES_BETWEEN):
            describe_between(parse, arc, values)
        for k in range(self.columns.shape[0]):
            case[k] = FIRST + values[self.columns[k]]


cdef inline unsigned long long run_of(int first, int last) noexcept nogil:
    return (2ULL << last) - (1ULL << first)


cdef inline int side_of(const Arc* arc) noexcept nogil:
    return NO_HEAD if arc.head == arc.word else HEAD_BEFORE if arc.head < arc.word else HEAD_AFTER


cdef inline int32_t place_of_head(Parse parse, const Arc* arc) noexcept nogil:
    return parse.words[arc.word].start - 1 if arc.head == arc.word else arc.head


cdef inline int32_t class_of_head(Parse parse, const Arc* arc) noexcept nogil:
    return PAD if arc.head == arc.word else row_at(parse, arc.head)[<int>POS]


cdef inline int count_alike(const Word* words, int32_t word, int32_t limit) noexcept nogil:
    """Count the words of a word's class from there to just short of `limit`, up to 2."""
    if limit > word:
        word = words[word].like_after
        return 0 if word >= limit else 1 + (words[word].like_after < limit)
    word = words[word].like_before
    return 0 if word <= limit else 1 + (words[word].like_before > limit)


cdef inline void describe_places(Parse parse, const Arc* arc, int32_t* values) noexcept nogil:
    cdef const Word* words = parse.words
    cdef int32_t word = arc.word, head = place_of_head(parse, arc), side = side_of(arc)
    cdef int32_t n = abs(word - head) - 1, start = words[word].start - 1, end = words[word].end
    cdef const Word* low = &words[min(word, head) + 1]
    cdef const Word* high = &words[max(word, head)]
    values[<int>SIDE] = side
    values[<int>DISTANCE] = min(n, 4) + (n >= 6) + (n >= 10) + (n >= 20)
    values[<int>FACING] = row_at(parse, word)[<int>POS] * N_SIDES + side
    values[<int>PAIR] = (
        values[<int>FACING] * parse.roles.traits.shape[0] + class_of_head(parse, arc)
    )
    values[<int>PREDICATES_BETWEEN] = min(high.n_predicates - low.n_predicates, 2)
    values[<int>MARKS_BETWEEN] = min(high.n_marks - low.n_marks, 2)
    values[<int>COORDINATORS_BETWEEN] = min(high.n_coordinators - low.n_coordinators, 2)
    values[<int>LIKE_WORD_BETWEEN] = count_alike(words, word, head)
    values[<int>LIKE_WORD_BEYOND] = count_alike(words, word, end if word > head else start)
    values[<int>LIKE_HEAD_BETWEEN] = values[<int>LIKE_HEAD_BEYOND] = 0
    if side != NO_HEAD:
        values[<int>LIKE_HEAD_BETWEEN] = count_alike(words, head, word)
        values[<int>LIKE_HEAD_BEYOND] = count_alike(words, head, end if head > word else start)


cdef inline void compare_words(Parse parse, const Arc* arc, int32_t* values) noexcept nogil:
    cdef const int32_t* own = row_at(parse, arc.word)
    cdef const int32_t* other = row_at(parse, arc.head)
    cdef int column, agreement = 0, likeness = 0
    if arc.head != arc.word:
        for column in reversed(range(AGREEING, AGREEING + N_AGREEING)):
            agreement *= 3
            if own[column] > FIRST and other[column] > FIRST:  # the first value is the empty one
                agreement += 1 + (own[column] == other[column])
        if own[<int>POS] == other[<int>POS]:
            likeness = 1 + (own[<int>KEY_FEATURES] == other[<int>KEY_FEATURES])
            likeness += own[<int>MORPH] == other[<int>MORPH]
            if own[<int>LEMMA] == other[<int>LEMMA] != UNSEEN:
                likeness = 4
    values[<int>AGREEMENT], values[<int>LIKENESS] = agreement, likeness


cdef inline void describe_contest(Parse parse, const Arc* arc, int32_t* values) noexcept nogil:
    """Say how the arc stands so far, against which other, and what lies under it."""
    cdef int32_t at, head = place_of_head(parse, arc)
    cdef const Arc* rival = parse.arcs + parse.words[arc.word].first_arc
    cdef uint32_t classes = 0
    cdef float p = arc.prob
    for at in range(min(arc.word, head) + 1, max(arc.word, head)):
        classes |= bit_for(row_at(parse, at)[<int>POS] - FIRST)
    values[<int>CLASSES_BETWEEN] = classes
    values[<int>ODDS] = (p >= <float>0.03) + (p >= <float>0.15) + (p >= <float>0.5)
    values[<int>ODDS] += p >= <float>0.85
    rival += rival.head == arc.head
    values[<int>RIVAL] = PAD - FIRST
    if rival < parse.arcs + parse.words[arc.word + 1].first_arc:
        values[<int>RIVAL] = 3 * class_of_head(parse, rival)
        if side_of(rival) != side_of(arc):
            values[<int>RIVAL] += 2
        elif abs(rival.head - arc.word) > abs(head - arc.word):
            values[<int>RIVAL] += 1


cdef inline void describe_kin(Parse parse, const Arc* arc, int32_t* values) noexcept nogil:
    cdef const int32_t* heads = parse.heads
    cdef int32_t word = arc.word, head = arc.head, place = place_of_head(parse, arc)
    cdef int32_t kin, gap, marker = row_at(parse, word)[<int>MARKER]
    if heads[word] == head:
        kin = 0
    elif head == word:
        kin = 7 + (heads[heads[word]] == heads[word])
    elif is_under(heads, head, word):
        kin = 1 if heads[head] == word else 2
    elif is_under(heads, word, head):
        kin = 3 if heads[heads[word]] == head else 4
    else:
        kin = 5 if heads[head] == heads[word] else 6 if is_under(heads, head, heads[word]) else 7
    gap = parse.words[word].leftmost - place if word > place else place - parse.words[word].rightmost
    values[<int>GUESS], values[<int>KIN] = (arc.relation + 1) * N_SIDES + side_of(arc), kin
    values[<int>GAP] = 0 if gap < 1 else min(gap, 4) + (gap > 7)
    values[<int>SAME_MARKER] = 2 * (marker != PAD) + (
        head != word and marker == row_at(parse, head)[<int>MARKER]
    )


cdef inline void describe_siblings(Parse parse, const Arc* arc, int32_t* values) noexcept nogil:
    """Describe the head's other children. The inner one is the word's neighbour among them on the
    way to the head, and the outer one that on its other side."""
    cdef const Word* words = parse.words
    cdef int32_t word = arc.word, head = place_of_head(parse, arc), inner = -1, outer = -1
    cdef int32_t child = words[word].root if arc.head == word else words[head].first_child
    cdef int twin = 0, n_inner = 0
    cdef uint32_t relations = 0, functions = 0
    cdef bint is_inner
    while child >= 0:
        if child != word:
            is_inner = (child < word) == (head < word) and (child < head) == (word < head)
            if words[child].relation == arc.relation:
                twin = max(twin, 1 + is_inner)
            if is_inner:
                n_inner += 1
                inner = child if inner < 0 or child < word else inner
            elif (child < head) == (word < head):
                outer = child if outer < 0 or child < word else outer
            relations |= bit_for(words[child].relation)
            functions |= function_bit(parse.roles, words[child].relation)
        child = words[child].next_sibling
    values[<int>TWIN], values[<int>N_INNER] = twin, min(n_inner, 3)
    values[<int>SIBLINGS], values[<int>SIBLING_FUNCTIONS] = relations, functions
    values[<int>INNER_RELATION] = values[<int>INNER_POS] = values[<int>INNER_LEMMA] = PAD - FIRST
    values[<int>OUTER_RELATION] = values[<int>OUTER_POS] = PAD - FIRST
    if inner >= 0:
        values[<int>INNER_RELATION] = words[inner].relation
        values[<int>INNER_POS] = row_at(parse, inner)[<int>POS] - FIRST
        values[<int>INNER_LEMMA] = row_at(parse, inner)[<int>LEMMA] - FIRST
    if outer >= 0:
        values[<int>OUTER_RELATION] = words[outer].relation
        values[<int>OUTER_POS] = row_at(parse, outer)[<int>POS] - FIRST


cdef inline void describe_between(Parse parse, const Arc* arc, int32_t* values) noexcept nogil:
    """Count the arcs that this one would cross, and the other phrases that lie under it."""
    cdef const Word* own = &parse.words[arc.word]
    cdef int32_t word = arc.word, head = place_of_head(parse, arc), at, above
    cdef int32_t low = min(word, head), high = max(word, head)
    cdef int n_crossed = 0, n_phrases = 0
    cdef bint is_inside, hangs_inside
    for at in range(own.start, own.end):
        above = own.start - 1 if parse.heads[at] == at else parse.heads[at]
        is_inside, hangs_inside = (low < at) & (at < high), (low < above) & (above < high)
        n_crossed += (
            (is_inside != hangs_inside)
            & (at != low) & (at != high) & (above != low) & (above != high)
        )
        n_phrases += is_inside & (not hangs_inside) & ((at < own.leftmost) | (at > own.rightmost))
    values[<int>CROSSING], values[<int>PHRASES_BETWEEN] = min(n_crossed, 2), min(n_phrases, 4)
