"""The atoms or the tokens of one text, with a row of feature values each."""

from functools import partial

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from spacy_mbl.learners.sequences import Sequences

from spacy_mbl.arrays.kernels.pointers cimport INTS, copy_of, floats, ints, width_of
from spacy_mbl.decoding.kernels.phrases cimport PhraseTrie
from spacy_mbl.learners.kernels.windows cimport FIRST
from spacy_mbl.tasks.tokenizing.kernels.traits cimport (
    CLOSES, EITHER_QUOTE, NO_ROLE, OPENS_QUOTATION, STOP
)
from spacy_mbl.text.kernels.atoms cimport BLANK_LINE, NO_GAP, ONE_SPACE

cdef enum:
    LONGEST_LENGTH = 5  # the last of LENGTHS in tokenizing.columns
    REACH = 60  # tokens, over which a bracket or a quotation counts as open


@cython.final
cdef class PieceTable:
    def __init__(self, Pieces pieces, WordTypes types, int part, describe):
        cdef Py_ssize_t piece, n = pieces.size
        self.pieces, self.size, self.buffers = pieces, n, Buffers()
        cdef uint64_t* keys = <uint64_t*>self.buffers.reserve(NULL, n, sizeof(uint64_t))
        self.types = <int32_t*>self.buffers.reserve(NULL, 2 * n + 1, sizeof(int32_t))
        self.starts = self.types + n
        pieces.fill_keys(keys)
        types.find_rows(keys, n, self.types, partial(describe, pieces))

        cdef const int32_t* known = ints(types.arrays[part])
        self.n_columns, self.starts[0] = width_of(types.arrays[part]), 0
        cdef const int32_t* row
        cdef size_t row_size = self.n_columns * sizeof(int32_t)
        self.cells = <int32_t*>self.buffers.reserve(NULL, n, row_size)
        for piece in range(n):
            row = known + self.types[piece] * self.n_columns
            memcpy(self.cells + piece * self.n_columns, row, row_size)
            self.placed(piece).gap = min(pieces.at[piece].gap, ONE_SPACE) + FIRST
            if pieces.at[piece].gap == BLANK_LINE:
                self.n_sequences += 1
                self.starts[self.n_sequences] = piece + 1

    cdef Placed* placed(self, Py_ssize_t piece) noexcept nogil:
        return <Placed*>(self.cells + (piece + 1) * self.n_columns) - 1

    def cut_at(self, const int32_t[::1] starts):
        if starts.shape[0] > self.size + 1 or starts[starts.shape[0] - 1] != self.size:
            raise ValueError("The sequences must cover the pieces.")
        self.n_sequences = starts.shape[0] - 1
        memcpy(self.starts, &starts[0], starts.shape[0] * sizeof(int32_t))

    def place_known_words(self, PhraseTrie known):
        cdef Placed* row
        cdef Py_ssize_t piece
        known.fill_longest(self.cells, self.size, self.n_columns, NULL, &self.placed(0).word_starts)
        for piece in range(self.size):
            row = self.placed(piece)
            row.word_starts = min(row.word_starts, LONGEST_LENGTH) + FIRST
            row.word_ends = min(row.word_ends, LONGEST_LENGTH) + FIRST
            row.word_spans = min(row.word_spans, LONGEST_LENGTH) + FIRST

    def place_sentence_columns(self, by_word):
        cdef const int32_t* usual_cases = ints(by_word)
        cdef Py_ssize_t piece, sequence, last_word = len(by_word) - 1
        cdef Placed* row
        self.groups = <int32_t*>self.buffers.reserve(self.groups, self.size, sizeof(int32_t))
        self.take_sides()
        for piece in range(self.size):
            row = self.placed(piece)
            row.usual_case = usual_cases[min(self.cells[piece * self.n_columns], last_word)] + FIRST
            # Words, stops and other marks end sentences for different reasons.
            self.groups[piece] = 0 if row.role == NO_ROLE else 1 if row.role == STOP else 2
        for sequence in range(self.n_sequences):
            self.place_distances(self.starts[sequence], self.starts[sequence + 1])

    cdef void take_sides(self) noexcept nogil:
        """Let each straight quote open or close, as far as its spaces show."""
        cdef Py_ssize_t piece
        for piece in range(self.size):
            if self.placed(piece).role != EITHER_QUOTE:
                continue
            if piece and self.pieces.at[piece - 1].gap == NO_GAP:
                self.placed(piece).role = CLOSES
            elif self.pieces.at[piece].gap == NO_GAP:
                self.placed(piece).role = OPENS_QUOTATION

    cdef void place_distances(self, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
        """Say, within one sequence, how far the nearest stops are and what is open."""
        cdef Py_ssize_t piece, after_stop = start, next_stop = end - 1, opener = -1
        cdef Placed* row
        for piece in range(start, end):
            row = self.placed(piece)
            if NO_ROLE < row.role <= CLOSES:
                opener = -1 if row.role == CLOSES else piece
            row.open = FIRST
            if opener >= 0 and piece - opener <= REACH:
                row.open += self.placed(opener).role
            row.since = band_of(piece - after_stop) + FIRST
            after_stop = piece + 1 if row.role == STOP else after_stop
        for piece in range(end - 1, start - 1, -1):
            row = self.placed(piece)
            row.until = band_of(next_stop - piece) + FIRST
            next_stop = piece if row.role == STOP else next_stop

    cdef Items items(self) noexcept:
        return Items(self.cells, self.n_columns, NULL, self.groups, self.starts, self.n_sequences)

    cdef int make_ranks(self, int width) except -1:
        cdef Py_ssize_t n = self.size * width
        self.ranks.labels = <int32_t*>self.buffers.reserve(self.ranks.labels, n, sizeof(int32_t))
        self.ranks.probs = <float*>self.buffers.reserve(self.ranks.probs, n, sizeof(float))
        self.ranks.width = width
        return 0

    def rank(self, Plan plan):
        cdef Items items = self.items()
        self.make_ranks(plan.width_for(2))
        plan.rank_items(&items, NULL, &self.ranks)

    def rerank(self, Plan plan, labels_by_type, probs_by_type):
        cdef const int32_t* labels = ints(labels_by_type)
        cdef const float* probs = floats(probs_by_type)
        cdef Items items = self.items()
        cdef Py_ssize_t piece, k, width = width_of(labels_by_type)
        self.make_ranks(width)
        for piece in range(self.size):
            for k in range(width):
                self.ranks.labels[piece * width + k] = labels[self.types[piece] * width + k]
                self.ranks.probs[piece * width + k] = probs[self.types[piece] * width + k]
        if plan is not None:
            items.groups = NULL
            plan.rank_items(&items, &self.ranks, &self.ranks)

    cdef bint says_yes(self, Py_ssize_t piece) noexcept nogil:
        """Return whether the latest plan gave a piece any but its first label."""
        return self.ranks.labels[piece * self.ranks.width] > 0

    def sequences(self):
        return Sequences.of(
            copy_of(self.cells, INTS, self.size * self.n_columns).reshape(self.size, -1),
            copy_of(self.starts, INTS, self.n_sequences + 1),
            copy_of(self.groups, INTS, self.size) if self.groups else None,
        )


cdef inline int32_t band_of(Py_ssize_t distance) noexcept nogil:
    """Return the place of a distance among the DISTANCES in tokenizing.columns."""
    return distance if distance < 3 else 3 + (distance > 4) + (distance > 8) + (distance > 16)
