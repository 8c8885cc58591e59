"""The tagger's lexicon as new words look it up. It needs the GIL."""

from bisect import bisect_left

cimport cython
from libc.stdint cimport int32_t, uint8_t

from spacy_mbl.arrays.kernels.pointers cimport BOOLS, INTS, bools, ints, new_array
from spacy_mbl.features.kernels.spelling cimport WordColumn

cdef enum:
    MIN_STEM = 3
    MAX_ENDING = 4
    RARE = 4  # a rare word has fewer uses

cdef tuple BANDS = ("0", "1", "2-3", "4-7", "8-15", "16-31", "32+")
cdef tuple NO_RELATIVE = ("", "")


@cython.final
cdef class TagCounts:
    cdef readonly dict counts
    cdef list tags
    cdef double threshold
    # These two are worked out when a column first needs them.
    cdef TagCounts by_lower_case
    cdef list in_order

    def __init__(self, list tags, double threshold):
        self.counts, self.tags, self.threshold = {}, tags, threshold

    def add(self, entries):
        for word, label, count in entries:
            self.count(word, label, count)

    cdef int count(self, word, label, count) except -1:
        cdef dict counts = self.counts.get(word)
        if counts is None:
            self.counts[word] = {label: count}
        elif total := counts.get(label, 0) + count:
            counts[label] = total
        elif len(counts) > 1:
            del counts[label]
        else:
            del self.counts[word]
        self.in_order = None
        if self.by_lower_case is not None:
            self.by_lower_case.count(word.lower(), label, count)
        return 0

    cdef TagCounts lowered(self):
        cdef TagCounts lowered
        if self.by_lower_case is None:
            lowered = TagCounts(self.tags, self.threshold)
            for word, counts in self.counts.items():
                for label, count in (<dict>counts).items():
                    lowered.count(word.lower(), label, count)
            self.by_lower_case = lowered
        return self.by_lower_case

    cpdef Py_ssize_t frequency(self, word) except -1:
        cdef dict counts = self.counts.get(word)
        cdef Py_ssize_t total = 0
        if counts is not None:
            for count in counts.values():
                total += <Py_ssize_t>count
        return total

    def knows(self, words):
        result = new_array(BOOLS, len(words))
        cdef uint8_t* known = bools(result)
        for i in range(len(result)):
            known[i] = words[i] in self.counts
        return result

    def bands(self, words, tuple edges):
        result = new_array(INTS, len(words))
        cdef int32_t* bands = ints(result)
        cdef Py_ssize_t frequency, edge
        for i in range(len(result)):
            frequency, bands[i] = self.frequency(words[i]), 0
            for edge in edges:
                bands[i] += frequency >= edge
        return result

    cdef str likeliest(self, str word):
        """Return a word's commonest tag, and of equals the one with the lowest number."""
        cdef dict counts = self.counts.get(word)
        cdef Py_ssize_t label, count, best = -1, most = 0
        if counts is None:
            return ""
        for label, count in counts.items():
            if best < 0 or count > most or (count == most and label < best):
                best, most = label, count
        return self.tags[best]

    cdef str ambitag(self, str word):
        """Return a word's tags by falling frequency, without those under the threshold."""
        cdef dict counts = self.counts.get(word)
        if counts is None or len(counts) == 1:
            return self.likeliest(word)
        cdef double total = self.frequency(word)
        ranked = sorted([(-count, label) for label, count in counts.items()])
        kept = [self.tags[label] for less, label in ranked if -less / total >= self.threshold]
        return " ".join(kept) if kept else self.likeliest(word)

    cdef tuple relative(self, str word):
        """Find the other word that starts most like this one. Return its tag, and how their ends
        differ."""
        cdef Py_ssize_t at, shared, most = max(MIN_STEM + 1, len(word) - MAX_ENDING) - 1
        cdef str other, best = None
        if len(word) <= MIN_STEM:
            return NO_RELATIVE
        if self.in_order is None:
            self.in_order = sorted(self.counts)
        at = bisect_left(self.in_order, word)
        for other in self.in_order[max(at - 1, 0) : at + 2]:
            shared = 0
            while shared < min(len(word), len(other)) and word[shared] == other[shared]:
                shared += 1
            if shared > most and other != word:
                best, most = other, shared
        if best is None:
            return NO_RELATIVE
        return self.likeliest(best), f"{best[most:]}>{word[most:]}"

    def columns(self):
        return {
            "ambitag": Ambitag(self),
            "likeliest": Likeliest(self),
            "lower_ambitag": LowerAmbitag(self),
            "band": Band(self),
            "rare": Rare(self),
            "known": Known(self),
            **{f"stem{n}": Stem(self, n) for n in (1, 2, 3)},
            "relative": Relative(self, 0),
            "analogy": Relative(self, 1),
        }


cdef class LexiconColumn(WordColumn):
    cdef TagCounts words
    cdef int number

    def __init__(self, TagCounts words, int number=0):
        self.words, self.number = words, number


cdef class Ambitag(LexiconColumn):
    cpdef str value(self, str word):
        return self.words.ambitag(word)


cdef class Likeliest(LexiconColumn):
    cpdef str value(self, str word):
        return self.words.likeliest(word)


cdef class LowerAmbitag(LexiconColumn):
    cpdef str value(self, str word):
        return self.words.lowered().ambitag(word.lower())


cdef class Band(LexiconColumn):
    cpdef str value(self, str word):
        cdef object frequency = min(self.words.frequency(word), 32)
        return BANDS[frequency.bit_length()]


cdef class Rare(LexiconColumn):
    cpdef str value(self, str word):
        return "yes" if self.words.frequency(word) < RARE else "no"


cdef class Known(LexiconColumn):
    cpdef str value(self, str word):
        return "yes" if word in self.words.counts else "no"


cdef class Stem(LexiconColumn):
    """The likeliest tag of the word without its last `number` letters, if that is a word too."""

    cpdef str value(self, str word):
        cdef str lowered = word.lower()
        if len(word) - self.number < MIN_STEM:
            return ""
        return self.words.lowered().likeliest(lowered[: len(lowered) - self.number])


cdef class Relative(LexiconColumn):
    """The tag of the word's relative or, with the `number` 1, how their ends differ."""

    cpdef str value(self, str word):
        return self.words.lowered().relative(word.lower())[self.number]
