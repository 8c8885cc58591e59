"""Tagging with forests: one ranks a word's candidate tags, and later ones weigh its context.

The first stage sees only the word, so it runs once per word type. The later ones score only the
candidates that are still likely, so their cost does not grow with the tag set.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Ints, Ranking, starts_of
from spacy_mbl.core.explanations import Explanation
from spacy_mbl.core.folds import fold_slices
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State, unpack_ints, unpack_ranking
from spacy_mbl.core.symbols import Symbols
from spacy_mbl.tasks.presets import check_stages
from spacy_mbl.tasks.stacks import Stack
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of
from spacy_mbl.tasks.tagging.model import DECISIONS, Choice, TaggingModel, Words
from spacy_mbl.tasks.templates import share_features
from spacy_mbl.tasks.text import Progress, Text
from spacy_mbl.tasks.windows import Windows

GROUP_EDGES = (1, 3, 12)  # word frequencies at which another set of weights takes over


def check_word_trees(templates: Sequence[str]) -> None:
    check_stages([templates], DECISIONS)
    for feature in share_features(templates)[0]:
        if feature.offset:
            raise ValueError(f"word_trees see only the word itself, not {feature}.")


class ForestTagging(TaggingModel):
    def __init__(
        self,
        windows: Windows[str],
        lexicon: Lexicon,
        templates: Sequence[Sequence[str]],
        *,
        width: int,
        smoothing: float,
        cutoff: float = 0,
    ) -> None:
        self.columns = windows.columns
        self.lexicon = lexicon
        self.stack = Stack(
            windows,
            templates,
            n_groups=len(GROUP_EDGES) + 1,
            width=width,
            smoothing=smoothing,
            cutoff=cutoff,
        )
        self.word_stage, *self.context_stages = self.stack.stages

    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking:
        progress("lexicon")
        folds = fold_slices(text.starts)
        self.lexicon.add(entries_of(text.words, labels))
        # A row is a word with one tag in one fold, described by the other folds' lexicon. So
        # training meets unknown and misleadingly known words as often as new text does.
        tables, groups, rows, sizes = [], [], [], [0]
        for fold in folds:
            pairs = list(zip(text.words[fold], labels[fold].tolist(), strict=True))
            types: Symbols[tuple[str, int]] = Symbols(pairs, first=sum(sizes))
            words = [word for word, _ in types.symbols]
            with self.lexicon.without(entries_of(text.words[fold], labels[fold])):
                tables.append(self.columns.encode(words, grow=True))
                groups.append(self._groups(words))
            rows.append(types.encode(pairs))
            sizes.append(len(types))
        sequences = Sequences(np.concatenate(tables), np.concatenate(rows), text.starts)
        row_groups = np.concatenate(groups)
        row_labels = np.empty(len(row_groups), np.int32)
        row_labels[sequences.rows] = labels

        progress("word trees")
        ranking = self.word_stage.fit(
            Sequences.of(sequences.table),
            row_labels,
            row_groups,
            [slice(*edges) for edges in pairwise(starts_of(sizes[1:]).tolist())],
            self.stack.width,
            np.bincount(sequences.rows).astype(np.float32),
        ).take(sequences.rows)
        for number, stage in enumerate(self.context_stages, 1):
            progress(f"context trees, stage {number} of {len(self.context_stages)}")
            ranking = stage.fit(sequences, labels, row_groups[sequences.rows], folds, ranking)
        return ranking

    def add(self, text: Text, labels: Ints) -> None:
        # The cases come first, so that they show the words as they were before the lesson.
        words, sequences = self.columns.sequences(text.words, text.starts)
        self.stack.add(sequences, labels, self._groups(words)[sequences.rows])
        self.lexicon.add(entries_of(text.words, labels))

    def describe(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        groups = self._groups(words)
        return [groups, *self.word_stage.rank(Sequences.of(table), groups, self.stack.width)]

    def read_described(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        shape, n_labels = [n_words, self.stack.width], len(self.stack.windows.labels)
        return [
            unpack_ints(packed[0], [n_words], len(GROUP_EDGES) + 1),
            *unpack_ranking(packed[1], packed[2], shape, n_labels),
        ]

    def tag(self, words: Words, width: int) -> Choice:
        sequences, described = words.sequences, words.described
        groups = described[0].take(sequences.rows)
        ranking = Ranking(*described[1:]).take(sequences.rows)
        for stage in self.context_stages:
            stage.rank(sequences, groups, ranking)
        labels, probs = ranking
        return Choice(labels[:, 0].copy(), Ranking(labels[:, :width], probs[:, :width]))

    def explain(self, sentence: Words, texts: Sequence[str], focus: int) -> Explanation:
        return self.stack.explain(sentence.sequences, texts, focus, self._groups(texts))

    def _groups(self, words: Sequence[str]) -> Ints:
        return np.digitize(self.lexicon.frequencies(words), GROUP_EDGES).astype(np.int32)

    def to_state(self) -> State:
        return self.stack.to_state()

    def restore(self, state: State) -> None:
        self.stack.restore(state)
