"""Guessing pronunciations: a label per letter from its window, then a choice among whole words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, pairwise
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Ints, Ranking, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.kernels.guided_search import best_distinct
from spacy_mbl.explanations.by_stage import StackExplanation, explain_stack
from spacy_mbl.explanations.suspects import Suspect, find_suspects
from spacy_mbl.features.stack_building import build_stack
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.held_out import HeldOutScore, accuracy
from spacy_mbl.learners.sequences import Origin, Sequences
from spacy_mbl.tasks.g2p.guessing.aligner import Aligner
from spacy_mbl.tasks.g2p.guessing.letters import LetterColumns, find_vowels
from spacy_mbl.tasks.g2p.guessing.links import Links, Paths
from spacy_mbl.tasks.g2p.guessing.reranker import Hypotheses, Reranker
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.writing import Entry, Scored

NEGLIGIBLE = 0.01  # beside the best hypothesis, unless more pronunciations are wanted
HELD_OUT_LETTERS = 100_000  # enough for the reranker's weights


class Guesser(Stored):
    """The aligner, the stack that labels letters, and the reranker behind it.

    Its words are spellings that are not empty. A label is a letter's phonemes.
    """

    def __init__(self, settings: G2PSettings) -> None:
        self.settings = settings
        self.aligner = Aligner()
        self.held_out: list[HeldOutScore] = []
        self.suspects: list[Suspect] = []
        self.labels: Symbols[str] = Symbols(first=0)
        self.columns = LetterColumns(settings.columns(), self.labels, others=settings.decisions())
        self.stack = build_stack(settings, self.columns, self.labels)
        models = sorted(settings.ngrams) if settings.learner is None else []
        self.links = Links(self.columns, self.labels, models)
        self.reranker = Reranker(settings, self.links)

    @property
    def alphabet(self) -> Symbols[str]:
        return self.columns.symbols["letter"]

    def fit(self, entries: Sequence[Entry], progress: Progress) -> list[bool]:
        """Learn from entries in random order. Return whether each could be aligned."""
        progress(f"aligning {len(entries):,} entries")
        self.aligner.fit(entries)
        self.columns.vowels = find_vowels([word for word, _ in entries])
        fits, sequences, labels = self._store(entries)
        if not any(fits):
            raise ValueError("No entry of the lexicon can be aligned: all have too many phonemes.")
        held_out = self.stack.fit(sequences, labels, progress)
        if held_out is not None:
            kept = list(compress(entries, fits))
            letters = "".join(word for word, _ in kept)
            found = find_suspects(letters, sequences.starts, labels, held_out, self.labels, "")
            self.suspects = list(found)
            self.held_out = [accuracy("sounds of letters", labels, held_out.best)]
            if self.reranker.models:
                progress("n-grams")
                self._fit_reranker(kept, sequences, labels, held_out)
        return fits

    def add(self, entries: Sequence[Entry]) -> None:
        fits, sequences, labels = self._store(entries)
        if any(fits):
            self.stack.add(sequences, labels)
            self.reranker.add(self._paths(sequences.table[:, 0], labels, sequences.starts))

    def n_hypotheses(self, n: int) -> int:
        """Return the number of hypotheses to weigh. It is more than `n`, because several labellings
        may be one pronunciation."""
        return max(3 * n - 2, self.settings.hypotheses if self.reranker.models else 1)

    def hypotheses(self, words: Sequence[str], n: int) -> Hypotheses:
        """Return enough labellings of each word to choose the best `n` from."""
        sequences = self.columns.read(words)
        ranking = self.stack.rank(sequences, width=self.settings.candidates)
        letters, starts = sequences.table[:, 0], sequences.starts
        return self.reranker.search(letters, starts, ranking, self.n_hypotheses(n), n)

    def guess(self, words: Sequence[str], n: int) -> list[Scored]:
        """Return the `n` likeliest pronunciations of each word, with all of each one's
        alignments."""
        found = self.hypotheses(words, n)
        paths, probs = found.paths, self.reranker.probabilities(found)
        chosen, shares, sizes = best_distinct(
            paths.table.hashes,
            paths.links,
            paths.starts,
            found.firsts,
            probs,
            n,
            NEGLIGIBLE * (n == 1),
        )
        scored = list(zip(paths.pronounce(chosen), shares.tolist(), strict=True))
        if len(scored) == len(words):
            return list(zip(scored))
        return [scored[start:end] for start, end in pairwise(starts_of(sizes).tolist())]

    def explain(self, word: str, i: int) -> StackExplanation:
        value_at = partial(self.columns.value_at, word)
        return explain_stack(self.stack, self.columns.read([word]), i, value_at)

    def _store(self, entries: Sequence[Entry]) -> tuple[list[bool], Sequences, Ints]:
        fits, names = self.aligner.align(entries)
        words = [word for word, _ in compress(entries, fits)]
        self.aligner.count("".join(words), names)
        self.labels.add_labels(names)
        labels = self.labels.encode(names)
        sequences = self.columns.store(words, labels)

        def origin(item: int) -> Origin:
            word = int(np.searchsorted(sequences.starts, item, side="right")) - 1
            letter = item - int(sequences.starts[word])
            return Origin("letter", letter, letter + 1, words[word])

        return fits, replace(sequences, origin=origin), labels

    def _paths(self, letters: Ints, labels: Ints, starts: Ints) -> Paths:
        links, table = self.links.look_up(letters, labels, grow=True)
        return Paths(links, starts, table)

    def _fit_reranker(
        self, entries: Sequence[Entry], sequences: Sequences, labels: Ints, held_out: Ranking
    ) -> None:
        letters, listed, reranker = sequences.table[:, 0], set(entries), self.reranker
        reranker.add(self._paths(letters, labels, sequences.starts))
        terms, sizes, right = [], [], []
        for fold in fold_slices(sequences.starts):
            if fold.start >= HELD_OUT_LETTERS:
                break
            first, end = np.searchsorted(sequences.starts, [fold.start, fold.stop]).tolist()
            starts: Ints = sequences.starts[first : end + 1] - np.int32(fold.start)
            ranking = held_out.take(np.arange(fold.start, fold.stop, dtype=np.intp))
            own = self._paths(letters[fold], labels[fold], starts)
            reranker.add(own, sign=-1)
            found = reranker.search(letters[fold], starts, ranking, self.settings.hypotheses, 1)
            terms.append(reranker.terms(found))
            reranker.add(own)
            sizes.append(np.diff(found.firsts))
            owners = np.repeat(np.arange(first, end, dtype=np.intp), sizes[-1]).tolist()
            guesses = found.paths.pronounce(np.arange(len(owners), dtype=np.intp))
            right += [(entries[i][0], g) in listed for i, g in zip(owners, guesses, strict=True)]
        reranker.fit(np.concatenate(terms, axis=1), np.concatenate(sizes), np.array(right))

    def parts(self) -> Mapping[str, Any]:
        learners = {"stack": self.stack, "reranker": self.reranker}
        return {"aligner": self.aligner, "labels": self.labels, "columns": self.columns, **learners}
