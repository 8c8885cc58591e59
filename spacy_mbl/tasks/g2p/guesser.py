"""Guessing pronunciations: a label per letter from its window, then a choice among whole words."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np

from spacy_mbl.core.arrays import Indices, Ints, Ranking, runs_from
from spacy_mbl.core.explanations import (
    ForestExplanation,
    NeighbourExplanation,
    TreeExplanation,
)
from spacy_mbl.core.folds import fold_slices
from spacy_mbl.core.limits import check_labels
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State, require, unpack_strings
from spacy_mbl.core.symbols import Symbols
from spacy_mbl.tasks.g2p.aligner import Aligner
from spacy_mbl.tasks.g2p.letters import LetterColumns, find_vowels
from spacy_mbl.tasks.g2p.reranker import Hypotheses, Paths, Reranker
from spacy_mbl.tasks.g2p.settings import DECISIONS, G2PSettings
from spacy_mbl.tasks.g2p.writing import Entry
from spacy_mbl.tasks.stacks import Stack
from spacy_mbl.tasks.suspects import Suspect, find_suspects
from spacy_mbl.tasks.text import Progress
from spacy_mbl.tasks.windows import Windows

LEAST_ODDS = 5e-3  # of a hypothesis against the best, by its letters alone
HELD_OUT_LETTERS = 100_000  # enough for the reranker's weights


class Guesser:
    """Its words are spellings that are not empty."""

    def __init__(self, settings: G2PSettings) -> None:
        self.settings = settings
        self.aligner = Aligner()
        self.suspects: list[Suspect] = []
        self.labels: Symbols[str] = Symbols(first=0)
        self.columns = LetterColumns(settings.columns(), others=DECISIONS)
        windows = Windows(self.columns, DECISIONS, self.labels)
        self.stack = settings.stack(windows)
        orders = settings.ngrams if settings.learner is None else {}
        self.reranker = Reranker(orders, settings.smoothing, self.columns, self.labels)

    @property
    def alphabet(self) -> Symbols[str]:
        return self.columns.symbols["letter"]

    def fit(self, entries: Sequence[Entry], progress: Progress) -> list[bool]:
        """Learn from entries in random order. Return whether each could be aligned."""
        progress(f"aligning {len(entries):,} entries")
        self.aligner.fit(entries)
        self.columns.vowels = find_vowels([word for word, _ in entries])
        fits, sequences, paths = self._store(entries)
        if not any(fits):
            raise ValueError("No entry of the lexicon can be aligned: all have too many phonemes.")
        held_out = self.stack.fit(sequences, paths.labels, progress)
        if held_out is not None:
            kept = list(compress(entries, fits))
            letters = "".join(word for word, _ in kept)
            found = find_suspects(letters, paths.starts, paths.labels, held_out, self.labels, "")
            self.suspects = list(found)
            if self.reranker.models:
                progress("n-grams")
                self.reranker.add(paths)
                self._fit_reranker(kept, paths, held_out)
        return fits

    def add(self, entries: Sequence[Entry]) -> None:
        fits, sequences, paths = self._store(entries)
        if any(fits):
            self.stack.add(sequences, paths.labels)
            self.reranker.add(paths)

    def n_hypotheses(self, n: int) -> int:
        """More than `n`, because several labellings may be one pronunciation."""
        return max(3 * n - 2, self.settings.hypotheses if self.reranker.models else 1)

    def hypotheses(self, words: Sequence[str], n: int) -> Hypotheses:
        """Enough labellings of each word to choose the best `n` from."""
        sequences = self.columns.read(words)
        if isinstance(self.stack, Stack):
            # Beside the n-grams, freezing saves too little to be worth its time and memory.
            rank = self.stack.rank_unfrozen if self.reranker.models else self.stack.rank
            ranking = rank(sequences)
        else:
            ranking = self.stack.rank(sequences, self.settings.candidates)
        size, least = self.n_hypotheses(n), LEAST_ODDS / n**3
        return Hypotheses.of(sequences.table[:, 0], sequences.starts, ranking, size, least)

    def explain(
        self, word: str, i: int
    ) -> TreeExplanation | NeighbourExplanation | ForestExplanation:
        letters = [(word, place) for place in range(len(word))]
        return self.stack.explain(self.columns.read([word]), letters, i)

    def pronounce(self, paths: Paths, chosen: Indices) -> list[str]:
        """Write out some of the paths, as one text with a line each."""
        lengths = np.diff(paths.starts)[chosen]
        labels = paths.labels[runs_from(paths.starts[chosen], lengths)]
        labels = np.insert(labels, lengths.cumsum(), len(self.labels))
        pieces = [*(label and f" {label}" for label in self.labels.symbols), "\n"]
        text = "\n" + "".join(np.array(pieces, object)[labels].tolist())
        return text.replace("\n ", "\n").split("\n")[1:-1]

    def _store(self, entries: Sequence[Entry]) -> tuple[list[bool], Sequences, Paths]:
        fits, labels = self.aligner.align(entries)
        words = [word for word, _ in compress(entries, fits)]
        self.aligner.count("".join(words), labels)
        self.labels.add(label for label, _ in Counter(labels).most_common())
        check_labels(len(self.labels))
        sequences = self.columns.read(words, grow=True)
        paths = Paths(sequences.table[:, 0], self.labels.encode(labels), sequences.starts)
        return fits, sequences, paths

    def _fit_reranker(self, entries: Sequence[Entry], paths: Paths, held_out: Ranking) -> None:
        listed = set(entries)
        terms, sizes, right = [], [], []
        for fold in fold_slices(paths.starts):
            if fold.start >= HELD_OUT_LETTERS:
                break
            first, end = np.searchsorted(paths.starts, [fold.start, fold.stop]).tolist()
            starts: Ints = paths.starts[first : end + 1] - np.int32(fold.start)
            part = Paths(paths.letters[fold], paths.labels[fold], starts)
            ranking = held_out.take(np.arange(fold.start, fold.stop))
            found = Hypotheses.of(
                part.letters, starts, ranking, self.settings.hypotheses, LEAST_ODDS
            )
            self.reranker.add(part, sign=-1)
            terms.append(self.reranker.terms(found))
            self.reranker.add(part)
            sizes.append(np.diff(found.firsts))
            owners = np.repeat(np.arange(first, end), sizes[-1]).tolist()
            guesses = self.pronounce(found.paths, np.arange(len(owners)))
            right += [(entries[i][0], g) in listed for i, g in zip(owners, guesses, strict=True)]
        self.reranker.fit(np.concatenate(terms, axis=1), np.concatenate(sizes), np.array(right))

    def to_state(self) -> State:
        return {
            "aligner": self.aligner.to_state(),
            "labels": self.labels.symbols,
            "columns": self.columns.to_state(),
            "stack": self.stack.to_state(),
            "reranker": self.reranker.to_state(),
        }

    def restore(self, state: State) -> None:
        self.aligner.restore(state["aligner"])
        self.labels.add(unpack_strings(state["labels"]))
        require(self.labels, "it has no labels")
        self.columns.restore(state["columns"])
        self.stack.restore(state["stack"])
        self.reranker.restore(state["reranker"])
