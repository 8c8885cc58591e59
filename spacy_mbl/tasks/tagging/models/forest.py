"""Tagging with forests: one ranks a word's candidate tags, and later ones weigh its context.

The first stage sees only the word, so it runs once per word type. The later ones score only the
candidates that are still likely, so their cost does not grow with the tag set.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.arrays.kernels.pointers import take
from spacy_mbl.arrays.symbols import distinct_rows, number_symbols
from spacy_mbl.explanations.by_stage import explain_stack
from spacy_mbl.explanations.overruled import Explanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.encoding.settings import VOTE
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.features.votes import VoteColumns
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, unpack_ints
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.forest.fitting import Cases, fit_forest
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import ForestStage
from spacy_mbl.tasks.tagging.given import narrowed
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_in, entries_of
from spacy_mbl.tasks.tagging.models.base import TagChoice, TaggingModel
from spacy_mbl.tasks.tagging.settings import TaggerSettings
from spacy_mbl.text.labelled_text import Text

GROUP_EDGES = (1, 3, 12)  # word frequencies at which another set of weights takes over
N_GROUPS = len(GROUP_EDGES) + 1
# In a large corpus, later stages train on only the best candidates, which saves most of the memory.
HELD_OUT_CELLS, FEWEST_KEPT = 8_000_000, 8


class WordStage(ForestStage):
    """A stage that sees only the focus word, and so learns from each row of the table once.

    A row must stand for one word with one label in one fold.
    """

    def fit(
        self, sequences: Sequences, labels: Ints, folds: Sequence[slice], earlier: Ranking | None
    ) -> Ranking:
        self._keep(sequences, labels, earlier)
        rows, types = sequences.rows, Sequences.of(sequences.table, groups=sequences.groups)
        a_use = np.empty(len(types), np.intp)  # of each type
        a_use[rows] = np.arange(len(rows), dtype=np.intp)
        counts = np.bincount(rows).astype(np.float32)
        cases = Cases(partial(self.cases, types, None), labels[a_use], types.groups_at(), counts)
        type_folds = [slice(rows[fold].min(), rows[fold].max() + 1) for fold in folds]
        start = earlier.take(a_use) if earlier else self.width
        ranking = fit_forest(self.forest, cases, type_folds, start)
        kept = min(self.width, max(HELD_OUT_CELLS // len(rows), FEWEST_KEPT))
        return ranking.resize(kept).take(rows)


class ForestTagging(TaggingModel[TaggerSettings]):
    """A stack of forests, with a set of weights for each band of word frequency.

    A word is analysed into its band and its ranking by the word alone.
    """

    HOLDS_OUT = True

    def __init__(self, settings: TaggerSettings, columns: WordColumns, lexicon: Lexicon) -> None:
        super().__init__(settings, columns, lexicon)
        by_word, by_context = self._stages()
        self.stack = Stack([*by_word, *by_context])
        self.votes = VoteColumns.if_named(settings, columns, [VOTE], (0,))
        self.by_word, self.by_context = Stack(by_word), Stack(by_context)

    def _stages(self) -> tuple[Sequence[ForestStage], Sequence[ForestStage]]:
        """Return the stages that see the word alone, and those that follow."""
        settings = self.settings
        first, *by_context = forest_stages(
            self.columns,
            self.tags,
            [settings.word_trees, *settings.context_trees],
            width=settings.candidates,
            smoothing=settings.smoothing,
            cutoff=settings.cutoff,
            n_groups=N_GROUPS,
            price=settings.price,
        )
        return [WordStage(first.window, first.forest, first.width)], by_context

    def _classes(self, text: Text, labels: Ints) -> Ints:
        """Return what the stack learns to predict, given the tags."""
        return labels

    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking:
        progress("lexicon")
        self.lexicon.add(entries_of(text.words, labels))
        classes = self._classes(text, labels)
        sequences = self._held_out_words(text, labels, classes)
        if self.votes is None:
            return cast(Ranking, self.stack.fit(sequences, classes, progress))
        by_word = self.by_word.fit(sequences, classes, progress)
        sequences = self.votes.fit(text, sequences, [self.tags.names(labels)], progress)
        return cast(Ranking, self.by_context.fit(sequences, classes, progress, by_word))

    def _held_out_words(self, text: Text, labels: Ints, classes: Ints) -> Sequences:
        """Describe each fold's words by the other folds' lexicon, so that training meets unknown
        and misleadingly known words as often as new text does."""
        types, numbers = number_symbols(text.words)
        own = {*self.lexicon.columns()}
        by_spelling = self.columns.add(types.symbols, skipped=own)
        tables, groups, rows, n_rows = [], [], [], 0
        for fold in fold_slices(text.starts):
            word_rows, firsts = distinct_rows(numbers[fold, None])
            words, table = types.decode(numbers[fold][firsts]), by_spelling[numbers[fold][firsts]]
            with self.lexicon.without(entries_in(types.symbols, numbers[fold], labels[fold])):
                self.columns.add_to(table, own, words)
                bands = self._groups(words)
            pair_rows, firsts = distinct_rows(word_rows[:, None], classes[fold] + 1)
            tables.append(table[word_rows[firsts]])
            groups.append(bands[word_rows[firsts]])
            rows.append(pair_rows + n_rows)
            n_rows += len(firsts)
        return Sequences(
            np.concatenate(tables), np.concatenate(rows), text.starts, np.concatenate(groups)
        )

    def add(self, text: Text, labels: Ints) -> None:
        # The cases come first, so that they show the words as they were before the lesson.
        words, sequences = self.columns.store(text)
        sequences = replace(sequences, groups=self._groups(words))
        if self.votes is not None:
            sequences = self.votes.add(text, sequences, [self.tags.names(labels)])
        self.stack.add(sequences, self._classes(text, labels))
        self.lexicon.add(entries_of(text.words, labels))

    def analyse(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        groups = self._groups(words)
        return [groups, *self.by_word.plan().rank_rows(table, groups)]

    def unpack_analysed(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        shape, classes = [n_words, self.settings.candidates], self.stack.stages[0].window.labels
        groups = unpack_ints(packed[0], [n_words], N_GROUPS)
        return [groups, *Ranking.unpack(packed[1:], shape, len(classes))]

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        ranking = self._rank(sentences)
        return TagChoice(ranking.best, ranking.resize(min(width, self.settings.candidates)))

    def _rank(self, sentences: Sentences) -> Ranking:
        (groups, labels, probs, *_), words = sentences.analysed, sentences.sequences
        by_word = Ranking(take(labels, words.rows), take(probs, words.rows))
        if sentences.tokens.layers:
            by_word = narrowed(by_word, sentences, self.fitting)
        return self.by_context.rank(
            Sequences(words.table, words.rows, words.starts, groups), by_word
        )

    def explain(self, sentence: Sentences, focus: int) -> Explanation:
        sequences = replace(sentence.sequences, groups=sentence.analysed[0])
        return explain_stack(self.stack, sequences, focus, self.columns.value_at(sentence.tokens))

    def _groups(self, words: Sequence[str]) -> Ints:
        return self.lexicon.bands(words, GROUP_EDGES)

    def stacks(self) -> Mapping[str, Stack]:
        return {"": self.stack}

    def parts(self) -> Mapping[str, Any]:
        return self.stack.parts()
