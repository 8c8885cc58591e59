"""Looking up the lemmas of the training words and the user's. It needs the GIL."""

cimport cython

from spacy_mbl.text.addresses import is_address
from spacy_mbl.text.kernels.plain import without_points
from spacy_mbl.text.typography import is_punctuation


@cython.final
cdef class LemmaLexicon:
    cdef public dict own
    cdef dict counts  # from a key to how often it had each lemma
    cdef Py_ssize_t longest

    def __init__(self, Py_ssize_t longest):
        self.own, self.counts, self.longest = {}, {}, longest

    def add(self, entries):
        cdef dict lemmas
        for (word, lemma), n in entries:
            for key in (word, (word[0], word[1] or word[2]), (word[0],)):
                if (lemmas := self.counts.get(key)) is None:
                    self.counts[key] = {lemma: n}
                else:
                    lemmas[lemma] = lemmas.get(lemma, 0) + n

    def counts_of(self, key):
        return self.counts.get(key, {})

    def lemmas(self, words, stand_in):
        return [found and found[0] for found in [self.look_up(word, stand_in) for word in words]]

    cpdef tuple look_up(self, word, stand_in):
        cdef str text, usual
        cdef dict lemmas
        text, pos, xpos, morph = word
        if self.own:
            for key in (word, (text, xpos), (text, pos), (text,)):
                if key in self.own:
                    return self.own[key], "user", key
        if text.isspace() or len(text) > self.longest:
            return text, "guess", ()
        usual = text if text.isalnum() else stand_in(text)
        keys = [(usual, pos, xpos, morph), (usual, pos or xpos)] if pos or xpos else [(usual,)]
        for key in keys:
            if lemmas := self.counts.get(key):
                lemma = commonest(lemmas)
                # A mark that is its own lemma stays itself, and does not become its stand-in.
                is_own = lemma == usual or (usual != text and is_punctuation(text))
                return (text if is_own and not has_lost_points(text, usual) else lemma), "lexicon", key
        return (text, "guess", ()) if "." in text and is_address(text) else None


cdef bint has_lost_points(str text, str usual) except -1:
    return len(usual) < len(text) and without_points(text, usual) != text


cdef commonest(dict counts):
    best, most = None, 0
    for lemma, count in counts.items():
        if count > most:
            best, most = lemma, count
    return best
