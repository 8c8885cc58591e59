"""The likeliest ways to cut a token into known and unknown words, as columns of its letters.

A lattice has an arc for each stretch of an unseen token. A known word costs the negative log of its
share among the words in that role: a whole token, or its first, middle or last word. Words of the
same tag smooth that share. An unknown word pays for its pairs of letters. The best cuttings with
and without a cut give each letter its columns, and a forest labels the letters. In training, a
fold's tokens are described by the other folds' words.
"""

import unicodedata

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t, uint64_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, arc, probe
from spacy_mbl.arrays.kernels.pointers cimport INTS, ints, new_array, new_table
from spacy_mbl.learners.kernels.windows cimport FIRST
from spacy_mbl.text.kernels.edits cimport lower
from spacy_mbl.text.kernels.keys cimport NO_TEXT, with_point

cdef enum:
    LONGEST = 40  # letters, as in tokenizing.letters
    EDGE = 0  # stands for the start and the end of a word, in pairs of letters
    NOTHING = FIRST  # the value of a column about the place after a token's last letter
    UNKNOWN = FIRST + 1  # and that of a word that is not known. Known ones follow it.
    N_MARGINS = 10

cdef float[N_MARGINS] MARGINS = [-8, -5, -3, -1.5, 0, 1.5, 3, 5, 8, 12]


cdef struct Row:
    # The columns of a letter, as in tokenizing.letters. Most describe the place after it.
    int32_t letter, case, done, left, accent, tag
    int32_t margin
    int32_t word_before, tag_before, length_before
    int32_t word_after, tag_after, length_after
    int32_t tag_across, length_across
    int32_t start_tag, clitics, rest, rest_tag


cdef struct Arc:
    # A stretch of the token as a word.
    float cost
    int32_t word  # -1 if it is not known
    bint is_unaccented  # whether it is known only without its accents


cpdef Py_UCS4 unaccented(Py_UCS4 letter) except? 0:
    if letter < 0xC0:
        return letter
    cdef str parts = unicodedata.normalize("NFD", letter)
    return parts[0] if len(parts) == 2 and parts[1] in "\u0300\u0301" else letter


@cython.final
cdef class Lattice:
    cdef KeyTable words, pairs
    cdef dict letters
    cdef const int32_t[::1] tags
    cdef const float[:, ::1] costs
    cdef const uint8_t[::1] has_followed
    cdef const float[::1] pair_costs
    cdef Py_ssize_t n  # the letters of the token at hand
    cdef Arc arcs[LONGEST][LONGEST + 1]  # by start and end
    cdef float best_until[LONGEST + 1]  # the cost of the best cutting up to each place
    cdef float best_from[LONGEST + 1]
    cdef int32_t last_start[LONGEST + 1]  # where the last word of that cutting starts
    cdef int32_t first_end[LONGEST + 1]

    def __init__(self, words, tags, costs, has_followed, letters, pairs, pair_costs):
        cdef Py_ssize_t number
        cdef uint64_t key
        cdef Py_UCS4 letter
        cdef str word
        fits = len(words) == len(tags) == len(has_followed) == len(costs) - 1
        if not fits or len(pairs) != len(pair_costs) - 1:
            raise ValueError("Each word and each pair needs a cost, and so do the unknown ones.")
        self.words, self.pairs, self.letters = KeyTable(), KeyTable(), letters
        self.tags, self.costs, self.pair_costs = tags, costs, pair_costs
        self.has_followed = has_followed
        for number, word in enumerate(words):
            key = NO_TEXT
            for letter in word:
                key = with_point(key, letter)
            if self.costs[number, 0] < INFINITY:
                self.words.put(key, number)
        for number, (first, second) in enumerate(pairs):
            self.pairs.put(arc(first, second), number)

    def describe(self, list tokens):
        cdef list lowered = [lower(token) for token in tokens]
        cdef Py_ssize_t number
        cdef str token
        result = new_array(INTS, len(tokens) + 1)
        cdef int32_t* starts = ints(result)
        for number, token in enumerate(lowered):
            if not 0 < len(token) <= LONGEST:
                raise ValueError("A token is empty or too long.")
            starts[number + 1] = starts[number] + len(token)
        table = new_table(INTS, starts[len(tokens)], sizeof(Row) // sizeof(int32_t))
        cdef Row* rows = <Row*>ints(table)
        for number, token in enumerate(lowered):
            self.weigh_arcs(token)
            self.find_best_cuttings()
            self.fill_letters(token, tokens[number][0].isupper(), rows + starts[number])
            self.fill_places(rows + starts[number])
        return table, result

    cdef float pair_cost(self, int32_t first, int32_t second) noexcept:
        """Return the cost of a pair of letters. An unseen pair costs what the second letter does,
        if that is known, after any."""
        cdef int32_t number = probe(&self.pairs.c, arc(first, second)).value
        if number < 0:
            number = probe(&self.pairs.c, arc(-1, second)).value
        return self.pair_costs[number if number >= 0 else self.pair_costs.shape[0] - 1]

    cdef int weigh_arcs(self, str token) except -1:
        """Give each arc its cost.

        An unknown word costs what its pairs of letters do. A word's role is 1 if it comes after
        another, 2 if it comes before one, and the sum of these if both.
        """
        cdef Py_UCS4 letters[LONGEST]
        cdef Py_UCS4 bare[LONGEST]
        cdef float inner[LONGEST]  # the cost of the pairs up to each letter
        cdef float final[LONGEST]
        cdef float plainer[LONGEST]  # what they would cost less without accents
        cdef Py_ssize_t start, end, role, n = len(token), unknown = self.tags.shape[0]
        cdef uint64_t key, bare_key
        cdef float initial
        cdef Arc* own
        self.n = n
        for end in range(n):
            letters[end], bare[end] = token[end], unaccented(token[end])
            inner[end] = inner[end - 1] + self.pair_cost(letters[end - 1], letters[end]) if end else 0
            plainer[end] = plainer[end - 1] if end else 0
            if end and (bare[end - 1] != letters[end - 1] or bare[end] != letters[end]):
                plainer[end] += inner[end] - inner[end - 1] - self.pair_cost(bare[end - 1], bare[end])
            final[end] = self.pair_cost(letters[end], EDGE)
        for start in range(n):
            key, bare_key, initial = NO_TEXT, NO_TEXT, self.pair_cost(EDGE, letters[start])
            for end in range(start + 1, n + 1):
                key = with_point(key, letters[end - 1])
                bare_key = with_point(bare_key, bare[end - 1])
                own, role = &self.arcs[start][end], (start > 0) + 2 * (end < n)
                own.word, own.is_unaccented = probe(&self.words.c, key).value, False
                if own.word < 0 and bare_key != key and end < n:
                    own.word = probe(&self.words.c, bare_key).value
                    own.is_unaccented = own.word >= 0
                own.cost = self.costs[own.word if own.word >= 0 else unknown, role]
                if own.word < 0:
                    own.cost += initial + inner[end - 1] - inner[start] + final[end - 1]
                    if start == 0 and end < n:  # the words after it may have given it an accent
                        own.cost -= max(plainer[end - 1], 0)
        return 0

    cdef void find_best_cuttings(self) noexcept:
        cdef Py_ssize_t start, end, n = self.n
        cdef float cost
        self.best_until[0] = self.best_from[n] = 0
        for end in range(1, n + 1):
            for start in range(end):
                cost = self.best_until[start] + self.arcs[start][end].cost
                if start == 0 or cost < self.best_until[end]:
                    self.best_until[end], self.last_start[end] = cost, start
        for start in range(n - 1, -1, -1):
            for end in range(start + 1, n + 1):
                cost = self.arcs[start][end].cost + self.best_from[end]
                if end == start + 1 or cost < self.best_from[start]:
                    self.best_from[start], self.first_end[start] = cost, end

    cdef int fill_letters(self, str token, bint has_capital, Row* rows) except -1:
        cdef Py_ssize_t at, start = self.n, end = self.n
        cdef Py_ssize_t since = 0
        cdef Arc own
        for at in range(self.n):
            since = 1 if unaccented(token[at]) != token[at] else since + (since > 0)
            rows[at].accent = FIRST + min(since, 8)
        for at in range(self.n - 1, -1, -1):
            if at < start:
                start, end = self.last_start[start], start
            own = self.arcs[start][end]
            own.is_unaccented &= unaccented(token[at]) != token[at]
            rows[at].letter = self.letters.get(token[at], FIRST - 1)
            rows[at].case, rows[at].tag = FIRST + has_capital, self.tag_of(&own)
            rows[at].done, rows[at].left = FIRST + min(at + 1, 8), FIRST + min(self.n - at - 1, 8)
        return 0

    cdef void fill_places(self, Row* rows) noexcept:
        """Compare the best cutting that has a cut after each letter with the best that has none."""
        cdef Py_ssize_t place, start, end, band, n = self.n
        cdef float cost
        cdef float uncut[LONGEST]
        cdef int32_t starts[LONGEST]
        cdef int32_t ends[LONGEST]
        cdef int32_t* cell
        cdef Row* row
        for place in range(n):
            uncut[place], starts[place], ends[place] = INFINITY, 0, n
        for start in range(n):
            for end in range(start + 2, n + 1):
                cost = self.best_until[start] + self.arcs[start][end].cost + self.best_from[end]
                for place in range(start + 1, end):
                    if cost < uncut[place]:
                        uncut[place], starts[place], ends[place] = cost, start, end
        for place in range(1, n):
            row, start, end = rows + place - 1, self.last_start[place], self.first_end[place]
            cost, band = self.best_until[place] + self.best_from[place] - uncut[place], 0
            while band < N_MARGINS and cost >= MARGINS[band]:
                band += 1
            row.margin = NOTHING + 1 + band
            row.word_before = UNKNOWN + 1 + self.arcs[start][place].word
            row.word_after = UNKNOWN + 1 + self.arcs[place][end].word
            row.clitics = NOTHING + 1 + self.are_clitics(place)
            row.rest = UNKNOWN + 1 + self.arcs[place][n].word
            row.tag_before = self.tag_of(&self.arcs[start][place])
            row.tag_after = self.tag_of(&self.arcs[place][end])
            row.tag_across = self.tag_of(&self.arcs[starts[place]][ends[place]])
            row.start_tag = self.tag_of(&self.arcs[0][place])
            row.rest_tag = self.tag_of(&self.arcs[place][n])
            row.length_before = NOTHING + min(place - start, 5)
            row.length_after = NOTHING + min(end - place, 5)
            row.length_across = NOTHING + min(ends[place] - starts[place], 7)
        cell = &rows[n - 1].margin
        while cell <= &rows[n - 1].rest_tag:
            cell[0], cell = NOTHING, cell + 1

    cdef bint are_clitics(self, Py_ssize_t start) noexcept:
        """Return whether all words of the best cutting from a place have followed other words."""
        cdef int32_t word
        while start < self.n:
            word = self.arcs[start][self.first_end[start]].word
            if word < 0 or not self.has_followed[word]:
                return False
            start = self.first_end[start]
        return True

    cdef inline int32_t tag_of(self, const Arc* own) noexcept:
        """Return the value for a word's tag. Each tag has two values: for a word as it is, and for
        one without its accents."""
        return UNKNOWN if own.word < 0 else UNKNOWN + 1 + 2 * self.tags[own.word] + own.is_unaccented


def spelled_out(list tokens, best, list labels):
    cdef const int32_t[:] chosen = best
    cdef Py_ssize_t at, start = 0
    cdef list forms = [], parts
    cdef str token, label
    for token in tokens:
        token, parts = lower(token), None
        for at in range(len(token)):
            if chosen[start + at] > 0:
                label, parts = labels[chosen[start + at]], parts or list(token)
                parts[at] = (parts[at] if label[0] == "=" else "") + label[1:]
        forms.append("".join(parts or ()))
        start += len(token)
    return forms
