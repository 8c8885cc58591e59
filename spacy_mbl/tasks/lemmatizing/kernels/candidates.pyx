"""The lemmas that a new word may have, and what speaks for each. It needs the GIL."""

cimport cython
from libc.math cimport log
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.pointers cimport floats
from spacy_mbl.learners.kernels.classifier cimport Ranks, ranks_of
from spacy_mbl.text.kernels.edits cimport apply_edit, lower

cdef enum:
    LEAST_STEM = 2
    N_TERMS = 7  # as in the guesser's EVIDENCE

cdef double LEAST = 1e-4  # the probability of a script that the forest did not propose
cdef double HOPELESS = 0.005  # of the best fitting script's probability; no evidence outweighs that
cdef double SURE = 0.5  # with a script this likely, no other stems are tried
cdef object SEVERAL = object()  # in place of the one form or use that an entry has


@cython.final
cdef class KnownLemmas:
    cdef public bint dotless_i
    cdef readonly list edits
    cdef dict forms  # from a POS or "", and then a lemma, to its form in lower case
    cdef dict lemmas  # from a form in lower case, and then a lemma, to the word and its POS

    def __init__(self):
        self.edits, self.forms, self.lemmas = [], {}, {}

    cpdef str lower(self, str text):
        if self.dotless_i:
            text = text.replace("I", "\N{LATIN SMALL LETTER DOTLESS I}")
        return lower(text)

    def add(self, pairs):
        cdef str form
        for word, lemma in pairs:
            text, pos = word[0], word[1]
            form = self.lower(text)
            form = text if form == text else form  # which saves a string
            note(self.forms, pos, lemma, form)
            note(self.forms, "", lemma, form)
            note(self.lemmas, form, lemma, (text, pos))

    def choose(self, words, ranking, weights):
        cdef Ranks ranks = ranks_of(ranking)
        cdef const float* weight = floats(weights)
        cdef double terms[N_TERMS]
        cdef double score, top = 0
        cdef list chosen = []
        cdef dict chances
        cdef Py_ssize_t i, k
        for i in range(len(ranking[0])):
            text, pos = words[i][0], words[i][1]
            form, best = self.lower(text), None
            own = self.own_lemmas(form, None)
            chances = self.chances(text, pos, form, own, &ranks, i)
            for lemma, chance in chances.items():
                score = 0
                if len(chances) > 1:
                    self.fill_terms(lemma, chance, pos, form, own, terms)
                    for k in range(N_TERMS):
                        score += weight[k] * terms[k]
                if best is None or score > top:
                    best, top = lemma, score
            chosen.append(best)
        return chosen

    def evidence(self, words, ranking, bint held_out):
        cdef Ranks ranks = ranks_of(ranking)
        cdef double terms[N_TERMS]
        cdef list found = []
        cdef Py_ssize_t i
        for i in range(len(ranking[0])):
            text, pos = words[i][0], words[i][1]
            form, by_lemma = self.lower(text), {}
            own = self.own_lemmas(form, (text, pos) if held_out else None)
            chances = self.chances(text, pos, form, own, &ranks, i)
            for lemma, chance in chances.items():
                self.fill_terms(lemma, chance, pos, form, own, terms)
                by_lemma[lemma] = terms
            found.append(by_lemma)
        return found

    cdef list own_lemmas(self, str form, left_out):
        """Return those that a word has in any case. A use that is left out does not count."""
        cdef dict lemmas = self.lemmas.get(form)
        return [] if lemmas is None else [lemma for lemma, use in lemmas.items() if use != left_out]

    cdef dict chances(self, str text, pos, str form, list own, const Ranks* ranks, Py_ssize_t row):
        """Return a word's possible lemmas, with the probability of the scripts that give them."""
        cdef dict chances = {lemma: LEAST for lemma in own}
        cdef const int32_t* labels = ranks.labels + row * ranks.width
        cdef const float* probs = ranks.probs + row * ranks.width
        cdef double best = 0
        cdef Py_ssize_t k, end
        for k in range(ranks.width):
            if probs[k] < max(LEAST, best * HOPELESS):
                break
            lowers, edit = self.edits[labels[k]]
            lemma = apply_edit(edit, form if lowers else text)
            if lemma and (keeps_stem(<tuple>edit, len(text)) or self.has_other_form(lemma, pos, form)):
                chances[lemma] = <double>chances.get(lemma, 0) + probs[k]
                best = max(best, probs[k])
        if best < SURE:
            chances.setdefault(text, LEAST)
            # A new chain of endings may hide a known lemma.
            known = self.forms.get(pos, ())
            for end in range(LEAST_STEM, len(form)):
                if (stem := form[:end]) in known:
                    chances.setdefault(stem, LEAST)
        return chances

    cdef int fill_terms(
        self, str lemma, double chance, pos, str form, list own, double* terms
    ) except -1:
        terms[0] = log(chance)
        terms[1] = self.has_other_form(lemma, pos, form)
        terms[2] = self.has_other_form(lemma, "", form)
        terms[3] = <bint>(lemma in own)
        terms[4] = <bint>(lemma != form and lemma in self.lemmas)
        terms[5] = log(len(lemma))
        terms[6] = chance == LEAST
        return 0

    cdef bint has_other_form(self, str lemma, pos, str form) except -1:
        cdef dict forms = self.forms.get(pos)
        return forms is not None and forms.get(lemma, form) != form


cdef inline bint keeps_stem(tuple edit, Py_ssize_t length) except -1:
    """Return whether an edit leaves enough of a word for the result to be believed as a new lemma."""
    return length - len(edit[0]) - len(edit[2]) >= min(LEAST_STEM, length - 2)


cdef int note(dict table, outer, inner, value) except -1:
    """Keep a value under two keys, or SEVERAL once they have had two."""
    cdef dict entries = table.get(outer)
    if entries is None:
        table[outer] = {inner: value}
    elif entries.setdefault(inner, value) != value:
        entries[inner] = SEVERAL
    return 0
