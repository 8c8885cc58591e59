"""Giving each letter of an entry its phonemes."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress, islice, pairwise

import numpy as np

from spacy_mbl.arrays.flat import Ints, starts_of
from spacy_mbl.arrays.symbols import number_symbols
from spacy_mbl.decoding.alignment import align
from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.tasks.g2p.views import without_stress
from spacy_mbl.tasks.g2p.writing import Entry

MAX_LETTERS = 100
MAX_RUN = 8
COVERED = 0.98  # this share of the entries must leave each letter room for half a phoneme more


class Aligner(Stored):
    """Labels each letter of an entry with its share of the phonemes. A silent one gets ""."""

    def __init__(self) -> None:
        self.longest = 0  # the most phonemes of a letter
        self.links: Counter[Entry] = Counter()  # of a letter and its label, without stress

    def fit(self, entries: Sequence[Entry]) -> None:
        """See how many phonemes a letter of this script may stand for."""
        ratios = [(sounds.count(" ") + 1) / len(word) for word, sounds in entries]
        self.longest = int(np.clip(np.ceil(np.quantile(ratios, COVERED) + 0.5), 2, MAX_RUN))

    def deal(self, entries: Sequence[Entry]) -> list[list[str]]:
        """Return the labels of each entry's letters, by the known links alone. If it has too many
        phonemes for that, its first letter gets them."""
        fits, labels = self.align(entries, weight=0)
        stream = iter(labels)
        return [
            list(islice(stream, len(word))) if fit else [sounds]
            for (word, sounds), fit in zip(entries, fits, strict=True)
        ]

    def align(self, entries: Sequence[Entry], weight: int = 1) -> tuple[list[bool], list[str]]:
        """Return whether each entry can be aligned, and the labels of the letters of those that
        can."""
        fits = [
            len(word) <= MAX_LETTERS and sounds.count(" ") < self.longest * len(word)
            for word, sounds in entries
        ]
        if not (kept := list(compress(entries, fits))):
            return fits, []
        # A known link is an entry with one alignment, which draws the new entries after it.
        words, pronunciations = zip(*kept, *self.links, strict=True)
        repeats = np.array([weight] * len(kept) + list(self.links.values()), np.float64)
        phonemes = " ".join(pronunciations).split()
        stressed, numbers = number_symbols(phonemes)
        sizes = align(
            _code("".join(words)),
            starts_of(map(len, words)),
            _code(list(map(without_stress, stressed.symbols)))[numbers],
            starts_of(len(sounds.split()) for sounds in pronunciations),
            repeats,
            self.longest,
        )
        starts = starts_of(sizes[: len(sizes) - len(self.links)]).tolist()
        return fits, [" ".join(phonemes[start:end]) for start, end in pairwise(starts)]

    def count(self, letters: str, labels: Sequence[str]) -> None:
        for (letter, label), times in Counter(zip(letters, labels, strict=True)).items():
            self.links[letter, without_stress(label)] += times

    def to_state(self) -> State:
        return {"longest": self.longest, "links": [[*link, n] for link, n in self.links.items()]}

    def restore(self, state: State) -> None:
        self.longest = int(state["longest"])
        require(2 <= self.longest <= MAX_RUN, "the aligner's limit is out of range")
        for letter, label, times in state["links"]:
            fits = len(letter + "") == 1 and len(label.split()) <= self.longest
            require(fits and 0 < times < 2**53, "an alignment is broken")
            self.links[letter, label] = times


def _code(symbols: Sequence[str]) -> Ints:
    return number_symbols(symbols)[1]
