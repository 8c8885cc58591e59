"""Guessing pronunciations: a label per letter from its window, then a choice among whole words."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from spacy_mbl.explanations.stacks import StackExplanation, explain_stack
from spacy_mbl.explanations.suspects import Suspect, find_suspects
from spacy_mbl.features.stacks import build_stack
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.arrays import Indices, Ints, Ranking, runs_from
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.symbols import Symbols
from spacy_mbl.tasks.g2p.aligner import Aligner
from spacy_mbl.tasks.g2p.letters import LetterColumns, find_vowels
from spacy_mbl.tasks.g2p.reranker import Hypotheses, Paths, Reranker
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.writing import Entry

LEAST_ODDS = 5e-3  # of a hypothesis against the best, by its letters alone
HELD_OUT_LETTERS = 100_000  # enough for the reranker's weights


class Guesser(Stored):
    """The aligner, the stack that labels letters, and the reranker behind it.

    Its words are spellings that are not empty. A label is a letter's phonemes.
    """

    def __init__(self, settings: G2PSettings) -> None:
        self.settings = settings
        self.aligner = Aligner()
        self.suspects: list[Suspect] = []
        self.labels: Symbols[str] = Symbols(first=0)
        self.columns = LetterColumns(settings.columns(), others=settings.decisions())
        self.stack = build_stack(settings, self.columns, self.labels)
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
        ranking = self.stack.rank(sequences, width=self.settings.candidates)
        size, least = self.n_hypotheses(n), LEAST_ODDS / n**3
        return Hypotheses.of(sequences.table[:, 0], sequences.starts, ranking, size, least)

    def explain(self, word: str, i: int) -> StackExplanation:
        value_at = partial(self.columns.value_at, word)
        return explain_stack(self.stack, self.columns.read([word]), i, value_at)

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
        self.labels.add_labels(labels)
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
            ranking = held_out.take(np.arange(fold.start, fold.stop, dtype=np.intp))
            found = Hypotheses.of(
                part.letters, starts, ranking, self.settings.hypotheses, LEAST_ODDS
            )
            self.reranker.add(part, sign=-1)
            terms.append(self.reranker.terms(found))
            self.reranker.add(part)
            sizes.append(np.diff(found.firsts))
            owners = np.repeat(np.arange(first, end, dtype=np.intp), sizes[-1]).tolist()
            guesses = self.pronounce(found.paths, np.arange(len(owners), dtype=np.intp))
            right += [(entries[i][0], g) in listed for i, g in zip(owners, guesses, strict=True)]
        self.reranker.fit(np.concatenate(terms, axis=1), np.concatenate(sizes), np.array(right))

    def parts(self) -> Mapping[str, Any]:
        learners = {"stack": self.stack, "reranker": self.reranker}
        return {"aligner": self.aligner, "labels": self.labels, "columns": self.columns, **learners}
