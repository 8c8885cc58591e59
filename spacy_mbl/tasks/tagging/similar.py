"""Columns from static word vectors: the tags of the known words that are most like a word."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.features.spelling import ColumnGroup
from spacy_mbl.io.state import State, Stored, pack, require, unpack, unpack_ints, unpack_strings
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.vectors.vector_memory import Neighbours, VectorMemory
from spacy_mbl.tasks.tagging.lexicon import entries_of
from spacy_mbl.tasks.tagging.settings import SIMILAR_COLUMNS

WordVectors: TypeAlias = Callable[[Sequence[str]], Floats]  # zeros for a word that has none

MOST_CASES = 4000  # the search for each new word must cost less than the rest of tagging it
SHARE_EDGES = (0.4, 0.6, 0.8, 0.95)
SHARES = Symbols(["<40%", "40-60%", "60-80%", "80-95%", "95%+"], first=0)
CHECKED_WORDS = 20


class SimilarWords(Stored):
    """A memory of the training words' vectors, with a case for each tag of each word.

    A training word keeps the vote that it got with itself left out.
    """

    def __init__(self, tags: Symbols[str]) -> None:
        self.tags = tags
        self.vectors_of: WordVectors | None = None
        self.memory = VectorMemory(1, k=10, sharpness=10, dimensions=15)
        self.words: Symbols[str] = Symbols(first=0)
        self.held_out = np.zeros((0, len(SIMILAR_COLUMNS)), np.int32)
        self.fingerprint = np.zeros((0, 0), np.float32)  # the first words' vectors
        self.columns = ColumnGroup(SIMILAR_COLUMNS, self._describe).columns

    def fit(self, words: Sequence[str], labels: Ints) -> None:
        # The forms of a word that differ in case lie together, to be held out together.
        entries = entries_of(words, labels)
        families = {
            lower: n for n, lower in enumerate(dict.fromkeys(w.lower() for w, *_ in entries))
        }
        entries.sort(key=lambda entry: families[entry[0].lower()])
        vectors = self._vectors([word for word, *_ in entries])
        kept = np.flatnonzero(vectors.any(axis=1))
        if not len(kept):
            raise ValueError("No word of the corpus has a vector. Are they of another language?")
        texts, tags, counts = zip(*(entries[number] for number in kept), strict=True)
        rows, classes = self.words.encode(texts, grow=True), np.array(tags, np.int32)
        shares = np.array(counts, np.float32) / np.bincount(rows, counts)[rows]
        shares[np.arange(len(rows), dtype=np.intp) % (1 + len(rows) // MOST_CASES) > 0] = 0
        starts = starts_of(
            np.unique([families[text.lower()] for text in texts], return_counts=True)[1]
        )
        found = self.memory.fit(
            vectors[kept].__getitem__,
            classes[:, None],
            shares.astype(np.float32),
            fold_slices(starts),
        )
        self.held_out = np.empty((len(self.words), len(SIMILAR_COLUMNS)), np.int32)
        self.held_out[rows] = self._answers(found)
        self.fingerprint = self._fingerprint()

    def _vectors(self, words: Sequence[str]) -> Floats:
        if self.vectors_of is None:
            raise ValueError(
                f"The column {SIMILAR_COLUMNS[0]!r} needs word vectors, and the pipeline has none. "
                "Give it those that it was or will be trained with, as in [paths] vectors."
            )
        return self.vectors_of(words)

    def _answers(self, found: Neighbours) -> Ints:
        ranking = self.memory.vote(found, 0, 2)
        bands = np.digitize(ranking.probs[:, :1], SHARE_EDGES)
        return np.hstack([ranking.labels, bands]).astype(np.int32)

    def _describe(self, words: Sequence[str]) -> list[list[str]]:
        rows = self.words.encode(words)
        answers, new = self.held_out[rows], np.flatnonzero(rows < 0)
        vectors = self._vectors([words[place] for place in new.tolist()])
        answers[new], listed = -1, vectors.any(axis=1)
        found = self.memory.search(vectors[listed].__getitem__, int(listed.sum()))
        answers[new[listed]] = self._answers(found)
        best, runner_up, bands = answers.T
        return [self.tags.names(best), self.tags.names(runner_up), SHARES.names(bands)]

    def _fingerprint(self) -> Floats:
        return self._vectors(self.words.symbols[:CHECKED_WORDS])

    def to_state(self) -> State:
        arrays = {"held_out": pack(self.held_out), "fingerprint": pack(self.fingerprint)}
        return {"memory": self.memory.to_state(), "words": self.words.symbols, **arrays}

    def restore(self, state: State) -> None:
        self.memory.restore(state["memory"])
        self.memory.check_labels([len(self.tags)])
        self.words.add(unpack_strings(state["words"]))
        self.held_out = unpack_ints(
            state["held_out"], [len(self.words), len(SIMILAR_COLUMNS)], least=-1
        )
        limits = np.array([len(self.tags), len(self.tags), len(SHARES)], np.int32)
        require(self.words and (self.held_out < limits).all(), "a label is out of range")
        ours, stored = (
            self._fingerprint(),
            unpack(state["fingerprint"], [None, len(self.memory.projection.mean)]),
        )
        same = ours.shape == stored.shape and np.allclose(ours, stored, atol=1e-4)
        self.fingerprint = ours
        require(same, "the pipeline has other word vectors than it was trained with")
