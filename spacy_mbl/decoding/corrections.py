"""Corrected sentences, remembered word for word.

One more case among thousands seldom changes a vote, and a weight large enough to force it would
spoil other sentences. So `learn` adds ordinary cases, and also keeps the sentence here.
"""

from collections.abc import Sequence, Sized
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Indices, Ints, runs_from, starts_of
from spacy_mbl.arrays.symbols import NO_LABEL, Symbols
from spacy_mbl.decoding.kernels.phrases import PhraseTrie
from spacy_mbl.io.state import State, Stored, pack, require, unpack_ints

MIN_FREE = 4  # a sentence with fewer words could be a piece of any other, so it must stand alone


class Matches(NamedTuple):
    """The words of a text that repeat a corrected sentence."""

    places: Indices  # in the text, ascending
    rows: Indices  # in `Corrections.labels`


NO_MATCHES = Matches(np.empty(0, np.intp), np.empty(0, np.intp))


class Corrections(Stored):
    """Sentences with their right labels, of one or several kinds.

    `labels` is (words, kinds), for all the sentences' words end to end. It has -1 where a label
    was left to the model. `label_sets` has the labels of each kind.
    """

    def __init__(self, label_sets: Sequence[Sized]) -> None:
        self.label_sets = label_sets
        self.words: Symbols[str] = Symbols()
        self.sentences: list[Sequence[str]] = []
        self.labels = np.empty((0, len(label_sets)), np.int32)
        self.starts = np.zeros(1, np.int32)
        self._trie = PhraseTrie()

    def add(self, sentences: Sequence[Sequence[str]], labels: Ints) -> None:
        """Remember sentences, with a row of labels per word. The latest correction holds."""
        for words in sentences:
            self._trie.add(self.words.encode(words, grow=True), len(self.sentences))
            self.sentences.append(words)
        self.starts = starts_of(map(len, self.sentences))
        self.labels = np.concatenate([self.labels, labels], dtype=np.int32)

    def find(self, codes: Ints, starts: Ints) -> Matches:
        """Search sentences whose words have these codes in `words`."""
        breaks = np.zeros(len(codes) + 1, np.bool_)
        breaks[starts] = True
        firsts, numbers = self._trie.find(codes, breaks, MIN_FREE).T
        lengths = self.starts[numbers + 1] - self.starts[numbers]
        return Matches(runs_from(firsts, lengths), runs_from(self.starts[numbers], lengths))

    def whole_sentences(self, matches: Matches, starts: Ints) -> Matches:
        """Keep only the matches that are a sentence of the text, from its start to its end."""
        places, rows = matches
        opening = np.flatnonzero(np.isin(rows, self.starts) & np.isin(places, starts))
        lengths = self.starts[np.searchsorted(self.starts, rows[opening]) + 1] - rows[opening]
        sentence_ends = starts[np.searchsorted(starts, places[opening]) + 1]
        whole = sentence_ends == places[opening] + lengths
        chosen = runs_from(opening[whole], lengths[whole])
        return Matches(places[chosen], rows[chosen])

    def labelled(self, matches: Matches, kind: int = 0) -> tuple[Indices, Ints]:
        """Return the matched words that were given a label of one kind, and those labels."""
        labels = self.labels[matches.rows, kind]
        return matches.places[labels >= 0], labels[labels >= 0]

    def sentence_at(self, matches: Matches, word: int, kind: int = 0) -> Sequence[str] | None:
        """Return the corrected sentence that gives a word of the text its label, if any does."""
        for row in matches.rows[matches.places == word]:
            if self.labels[row, kind] >= 0:
                return self.sentences[int(np.searchsorted(self.starts, row, side="right")) - 1]
        return None

    def to_state(self) -> State:
        return {"sentences": self.sentences, "labels": pack(self.labels - NO_LABEL)}

    def restore(self, state: State) -> None:
        sentences = state["sentences"]
        require({type(word) for words in sentences for word in words} <= {str}, "a word is broken")
        shape = [sum(map(len, sentences)), len(self.label_sets)]
        labels = unpack_ints(state["labels"], shape) + NO_LABEL
        require((labels < list(map(len, self.label_sets))).all(), "a label is out of range")
        self.add(sentences, labels)
