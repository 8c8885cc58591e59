"""Corrected sentences, remembered word for word.

One more case among thousands seldom changes a vote, and a weight large enough to force it would
spoil other sentences. So `learn` adds ordinary cases, and also keeps the sentence here.
"""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.core.arrays import Indices, Ints, runs_from, starts_of
from spacy_mbl.core.kernels.phrases import PhraseTrie
from spacy_mbl.core.storage import State, pack, require, unpack_ints
from spacy_mbl.core.symbols import NO_LABEL, Symbols

MIN_FREE = 4  # a sentence with fewer words could be a piece of any other, so it must stand alone


class Corrections:
    def __init__(self, n_layers: int) -> None:
        self.words: Symbols[str] = Symbols()
        self.sentences: list[Sequence[str]] = []
        self.labels = np.empty((0, n_layers), np.int32)  # of all the sentences' words
        self.starts = np.zeros(1, np.int32)
        self._trie = PhraseTrie()

    def add(self, sentences: Sequence[Sequence[str]], labels: Ints) -> None:
        """Remember sentences, with a row of labels per word. The latest correction holds."""
        for words in sentences:
            self._trie.add(self.words.encode(words, grow=True), len(self.sentences))
            self.sentences.append(words)
        self.starts = starts_of(map(len, self.sentences))
        self.labels = np.concatenate([self.labels, labels])

    def find(self, codes: Ints, rows: Ints, starts: Ints) -> tuple[Indices, Indices]:
        """The words that repeat a corrected sentence, and their rows in `labels`.

        The text's words have the codes `codes[rows]` in `words`.
        """
        if not self.sentences:
            return np.empty(0, np.intp), np.empty(0, np.intp)
        breaks = np.zeros(len(rows) + 1, np.bool_)
        breaks[starts] = True
        firsts, numbers = self._trie.find(codes.take(rows), breaks, MIN_FREE).T
        lengths = self.starts[numbers + 1] - self.starts[numbers]
        return runs_from(firsts, lengths), runs_from(self.starts[numbers], lengths)

    def sentence_of(self, row: int) -> Sequence[str]:
        return self.sentences[np.searchsorted(self.starts, row, side="right") - 1]

    def to_state(self) -> State:
        return {"sentences": self.sentences, "labels": pack(self.labels - NO_LABEL)}

    def restore(self, state: State, n_classes: Sequence[int]) -> None:
        sentences = state["sentences"]
        require(
            all(isinstance(w, str) for words in sentences for w in words), "a word is no string"
        )
        shape = [sum(map(len, sentences)), len(n_classes)]
        labels = unpack_ints(state["labels"], shape, 2**31) + NO_LABEL
        require((labels < n_classes).all(), "a label is out of range")
        self.add(sentences, labels)
