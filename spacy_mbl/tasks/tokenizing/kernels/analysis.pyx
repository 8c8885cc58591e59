"""The tokenizer's decisions about one text, and the rules that overrule the learners'.

It needs the GIL.
"""

from bisect import bisect_left

cimport cython
from libc.stdint cimport int8_t, int32_t, uint8_t

from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.tasks.tokenizing.splits import Split, apply_form, apply_split

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.arrays.kernels.pointers cimport INTS, MARKS, copy_of, object_at
from spacy_mbl.learners.kernels.windows cimport FIRST
from spacy_mbl.tasks.tokenizing.kernels.fixed cimport FixedText, Override
from spacy_mbl.tasks.tokenizing.kernels.piece_table cimport PieceTable, Placed
from spacy_mbl.tasks.tokenizing.kernels.traits cimport (
    CAPITAL, CLOSES, LOWER, NO_ROLE, OPENS_BRACKET, OPENS_QUOTATION, OTHER_MARK, STOP
)
from spacy_mbl.text.kernels.atoms cimport (
    BLANK_LINE, EMOJI, FLAG, NO_GAP, WIDE_GAP, Piece, Pieces
)

cdef enum:
    CONTEXT = 18  # tokens on each side of a decision, as far as any column reaches


def join_atoms(PieceTable table, list caseless, list conventional, whole, list overrides, int longest):
    cdef Pieces atoms = table.pieces
    cdef Buffers buffers = Buffers()
    cdef uint8_t* ends = <uint8_t*>buffers.reserve(NULL, atoms.size, sizeof(uint8_t))
    cdef Py_ssize_t atom
    for atom in range(atoms.size):
        ends[atom] = table.says_yes(atom) or atoms.at[atom].gap >= WIDE_GAP
        if atoms.at[atom].kind == EMOJI or atoms.at[atom].kind == FLAG:
            ends[atom] = ends[max(atom - 1, 0)] = True
    for start, end in caseless:
        for atom in range(max(atoms.first_from(start) - 2, 0), atoms.first_from(end) - 1):
            ends[atom] |= is_before_plain_stop(table, atom)
    for kind, start, end in conventional:
        if kind in whole:
            for atom in range(atoms.first_from(start), atoms.first_from(end) - 1):
                ends[atom] = False
        if kind == "domain":
            ends[atoms.first_from(end) - 1] = True
    for override in overrides:
        end_tokens_as_fixed(override, atoms, ends)
    for atom in range(atoms.size):
        ends[atom] |= atoms.at[atom].gap == BLANK_LINE
    cut_long_tokens(atoms, ends, longest)
    return atoms.join(ends)


cdef bint is_before_plain_stop(PieceTable table, Py_ssize_t atom) noexcept:
    """Return whether a word has a stop and a space after it, and is not known with that stop.

    The trees take the lower case that follows as a sign of an abbreviation.
    """
    cdef Piece* at = table.pieces.at
    if table.placed(atom + 1).role != STOP or at[atom + 1].gap == NO_GAP:
        return False
    is_dotted = atom > 0 and at[atom - 1].gap == NO_GAP and table.placed(atom - 1).role == STOP
    return table.placed(atom).role == NO_ROLE and table.placed(atom).word_spans == FIRST and not is_dotted


cdef int end_tokens_as_fixed(Override override, Pieces atoms, uint8_t* ends) except -1:
    cdef Py_ssize_t atom, first = atoms.first_from(override.start)
    cdef Py_ssize_t after = atoms.first_from(override.end)
    fixed_ends = set(override.fixed.ends)
    for atom in range(first, after):
        ends[atom] = atoms.at[atom].end - override.start in fixed_ends
    for atom in (first - 1, after - 1):
        if atom >= 0:
            ends[atom] = True
    return 0


cdef void cut_long_tokens(Pieces atoms, uint8_t* ends, int longest) noexcept:
    """Cut a token that is too long wherever it passes a multiple of the longest length."""
    cdef Py_ssize_t atom, last, first = 0
    for last in range(atoms.size):
        if not ends[last]:
            continue
        if atoms.at[last].end - atoms.at[first].start > longest:
            for atom in range(first, last):
                ends[atom] = atoms.at[atom + 1].end // longest > atoms.at[atom].end // longest
        first = last + 1


def gold_splits(FixedText gold, Pieces tokens, Py_ssize_t shift=0):
    cdef Py_ssize_t owner, end, first = 0, n = len(gold.starts)
    cdef dict splits = {}
    while first < n:
        owner, end = tokens.around(gold.starts[first] + shift), first + 1
        while end < n and tokens.around(gold.starts[end] + shift) == owner:
            end += 1
        if end - first > 1 or first in gold.multiwords:
            words, is_multiword = [], False
            for i in range(first, end):
                words += gold.multiwords.get(i, [gold.text[gold.starts[i] : gold.ends[i]]])
                is_multiword = is_multiword or i in gold.multiwords
            splits[owner] = Split(words, is_multiword)
        first = end
    return splits


@cython.final
cdef class Analysis:
    cdef readonly PieceTable atoms, tokens
    cdef readonly PieceTable caseless
    cdef readonly dict splits, overridden, caseless_places, ruled
    cdef Pieces written  # the tokens in their own case
    cdef dict norms  # by the first character of a token of a special case
    cdef Buffers buffers
    cdef uint8_t* ends  # by token: whether a sentence ends after it

    def __init__(self, PieceTable atoms, PieceTable tokens, str text, float least):
        cdef Py_ssize_t token
        self.atoms, self.tokens, self.buffers = atoms, tokens, Buffers()
        self.splits, self.overridden, self.norms = {}, {}, {}
        self.caseless_places, self.ruled = {}, {}
        self.written = tokens.pieces if text is tokens.pieces.text else tokens.pieces.in_text(text)
        self.ends = <uint8_t*>self.buffers.reserve(NULL, tokens.size, sizeof(uint8_t))
        for token in range(tokens.size):
            self.ends[token] = tokens.says_yes(token)
            if not self.ends[token] and tokens.ranks.probs[token * tokens.ranks.width + 1] > least:
                self.ends[token], self.ruled[token] = True, None

    def tokens_near(self, list stretches, str text):
        cdef Pieces tokens = self.written, near = Pieces(text)
        cdef Py_ssize_t token, first, after, done = 0
        if len(text) != len(tokens.text):
            raise ValueError("The texts must be equally long.")
        for start, end in stretches:
            first, after = max(tokens.first_from(start) - 1, 0), tokens.first_from(end) - 1
            if near.size and first - CONTEXT > done:
                near.at[near.size - 1].gap = BLANK_LINE
            for token in range(max(first - CONTEXT, done), min(after + CONTEXT, tokens.size)):
                near.add(tokens.at[token])
                done = token + 1
            for token in range(first, after):
                self.caseless_places[token] = near.size - (done - token)
        near.at[near.size - 1].gap = BLANK_LINE
        return near

    def end_without_case(self, PieceTable near):
        cdef Py_ssize_t token, place
        self.caseless = near
        for token, place in self.caseless_places.items():
            self.ends[token] = near.says_yes(place)

    def end_by_convention(self, list conventional, go_on, bint stops_end):
        cdef Py_ssize_t token
        cdef int role
        cdef Placed* following
        for token in range(self.tokens.size if stops_end else 0):
            role = self.tokens.placed(token).role
            if role == STOP or role == OTHER_MARK:
                self.ends[max(token - 1, 0)] = False
                self.ends[token] = role == STOP and self.written.at[token].gap != NO_GAP
                self.ruled[token] = "mark"
        for kind, start, end in conventional:
            token = self.written.around(end - 1)
            if kind == "domain":
                self.splits.pop(token, None)
            if kind not in go_on or token + 1 >= self.tokens.size:
                continue
            # A capital on a word that seldom has one does speak for a new sentence.
            following = self.tokens.placed(token + 1)
            is_telling = following.first_case == CAPITAL and following.usual_case == LOWER + FIRST
            if not is_telling or self.written.text[start].isdecimal():
                self.ends[token], self.ruled[token] = False, kind

    def keep_marks_with_their_sentences(self):
        cdef Piece* at = self.tokens.pieces.at
        cdef Py_ssize_t token
        cdef int role, following
        for token in range(self.tokens.size):
            role = self.tokens.placed(token).role
            if (role == OPENS_BRACKET or role == OPENS_QUOTATION) and at[token].gap == NO_GAP:
                self.ends[token] = False
        for token in range(1, self.tokens.size):
            if self.tokens.placed(token).role != CLOSES:
                continue
            if not self.ends[token - 1] or at[token - 1].gap == BLANK_LINE:
                continue
            following = self.tokens.placed(token + 1).role if at[token].gap == NO_GAP else NO_ROLE
            # In some languages the same mark opens, with a space before it and none after.
            if at[token - 1].gap != NO_GAP and at[token].gap == NO_GAP and following == NO_ROLE:
                continue
            self.ends[token - 1] = False
            if following != OTHER_MARK:  # such as a comma, which starts no sentence
                self.ends[token + (following == STOP)] = True

    def choose_splits(self, list labels, stand_ins, forms):
        cdef PieceTable table = self.tokens
        cdef const int32_t* ranked
        cdef Py_ssize_t token, k
        for token in range(table.size):
            ranked = table.ranks.labels + token * table.ranks.width
            if forms is not None and (form := object_at(forms, table.types[token])):
                text, usual = self.written.text_at(token), object_at(stand_ins, table.types[token])
                if (split := apply_form(form, text, usual)) is not None:
                    self.splits[token] = split
            for k in range(table.ranks.width):
                if ranked[k] <= 0:
                    break
                text, usual = self.written.text_at(token), object_at(stand_ins, table.types[token])
                if (split := apply_split(labels[ranked[k]], text, usual)) is not None:
                    self.splits[token] = split
                    break

    def impose(self, list overrides):
        for override in overrides:
            self.impose_one(override)

    cdef int impose_one(self, Override override) except -1:
        cdef Pieces tokens = self.written
        cdef FixedText fixed = override.fixed
        cdef Py_ssize_t token, first = tokens.first_from(override.start)
        cdef Py_ssize_t after = tokens.first_from(override.end)
        for token in range(first, after):
            self.splits.pop(token, None)
            self.overridden[token] = override.reason
        if first == after or tokens.at[first].start != override.start:
            return 0
        if tokens.at[after - 1].end != override.end:  # it ends inside an atom, or another cuts it
            return 0
        for token, split in gold_splits(fixed, tokens, override.start).items():
            if split.is_multiword or "".join(split.words) == tokens.text_at(token):
                self.splits[token] = split
        for number, norm in fixed.norms.items():
            self.norms[override.start + fixed.starts[number]] = norm
        if any(fixed.sent_starts[1:]) or (override.is_sentence and len(fixed.starts) == 1):
            openers = {start for start, mark in zip(fixed.starts, fixed.sent_starts) if mark > 0}
            for token in range(first, after - 1):
                self.ends[token] = tokens.at[token + 1].start - override.start in openers
            self.ends[after - 1] = True
            if first:
                self.ends[first - 1] = True
        return 0

    cpdef bint ends_sentence(self, Py_ssize_t token) except -1:
        if not 0 <= token < self.tokens.size:
            raise IndexError(token)
        return self.ends[token] or self.tokens.pieces.at[token].gap == BLANK_LINE

    def segmentation(self):
        cdef Pieces tokens = self.written
        cdef Py_ssize_t token, n = 0, most = tokens.size
        for words, _ in self.splits.values():
            most += len(words)
        cdef Buffers buffers = Buffers()
        cdef int32_t* starts = <int32_t*>buffers.reserve(NULL, 2 * most, sizeof(int32_t))
        cdef int32_t* ends = starts + most
        cdef int8_t* marks = <int8_t*>buffers.reserve(NULL, most, sizeof(int8_t))
        multiwords = {}
        for token in range(tokens.size):
            starts[n] = tokens.at[token].start
            marks[n] = 1 if token == 0 or self.ends_sentence(token - 1) else -1
            if self.splits and (split := self.splits.get(token)) is not None:
                if split.is_multiword:
                    multiwords[n] = split.words
                else:
                    for word in split.words[: len(split.words) - 1]:
                        ends[n] = starts[n + 1] = starts[n] + len(word)
                        marks[n + 1] = -1
                        n += 1
            ends[n] = tokens.at[token].end
            n += 1
        edges = copy_of(starts, INTS, n)
        norms = {bisect_left(edges, start): norm for start, norm in self.norms.items()}
        return Segmentation(
            tokens.text, edges, copy_of(ends, INTS, n), copy_of(marks, MARKS, n), multiwords, norms
        )
