"""A cascade of chunkers. Each round marks the constituents whose children are all there, and
puts one item in the place of each. A single forest serves all rounds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Ints, runs_from, starts_of
from spacy_mbl.arrays.symbols import FIRST, UNSEEN, Symbols
from spacy_mbl.decoding.schemes import OUTSIDE, Chunks, LabelSet
from spacy_mbl.explanations.by_stage import explain_stack
from spacy_mbl.explanations.overruled import in_sequence
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.features.stack_building import build_stack, groups_of
from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.limits import check_labels
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.held_out import HeldOutScore, accuracy
from spacy_mbl.learners.sequences import Origin, Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.brackets.columns import ItemColumns
from spacy_mbl.tasks.brackets.explanation import BracketExplanation, Decision
from spacy_mbl.tasks.brackets.kernels.chart import Chart
from spacy_mbl.tasks.brackets.kernels.parses import Parses
from spacy_mbl.tasks.brackets.kernels.search import Search
from spacy_mbl.tasks.brackets.nodes import CATEGORY, FIRST_WORD, LAST_WORD, N_CHILDREN, Heads, Round
from spacy_mbl.tasks.brackets.rules import Rules
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents

# The sentences that are held out to weigh the rules: a fifth, if that is between these.
FEWEST_HELD_OUT, MOST_HELD_OUT = 50, 1000
BEAM_WORDS = 400  # so few are searched at a time that the stack still recalls the round before
# If a greedy search labels all of a sentence O, these scale that label's probability in turn.
OUTSIDE_PENALTIES = (0.3, 0.05, 1e-3)


class Cascade(Stored):
    """Builds labelled trees bottom up. `types` numbers the constituents' labels."""

    def __init__(self, settings: BracketSettings, words: WordColumns, types: Symbols[str]) -> None:
        self.types = types
        self.beam, self.n_groups = settings.beam, settings.groups
        self.labels = LabelSet(types, [OUTSIDE], "IOBES")
        self.columns = ItemColumns(settings.columns(), words, Symbols())
        self.heads = Heads()
        stages = build_stack(settings, self.columns, self.labels.symbols, settings.groups).stages
        self.stack = Stack(stages, meets_repeats=True)
        self.rules = Rules(settings, words) if settings.rules and self.beam > 1 else None

    def fit(self, words: Sequences, trees: Constituents, progress: Progress) -> list[HeldOutScore]:
        """Train the cascade. The last sentences are parsed before they are stored, to weigh the
        rules."""
        self._number_categories(words, trees)
        self._fit_heads(words, trees)
        chart, rounds = self.oracle(words, trees)
        n_sentences = len(words.starts) - 1
        n_held_out = min(n_sentences // 5, MOST_HELD_OUT)
        if self.rules is None or n_held_out < FEWEST_HELD_OUT:
            n_held_out = 0
        split = int(words.starts[n_sentences - n_held_out])
        items, wanted = self._store(chart, rounds, words, 0, split)
        ranking = self.stack.fit(items, wanted, progress)
        scores = [accuracy("bracket labels", wanted, ranking.best)] if ranking else []
        if self.rules is not None and n_held_out:
            progress("weighing the rules")
            held_out = _sentences(words, n_sentences - n_held_out, n_sentences)
            firsts, lasts, labels = trees.take(np.flatnonzero(trees.firsts >= split))
            self.rules.fit(
                self._search(held_out), Constituents(firsts - split, lasts - split, labels)
            )
            self.stack.add(*self._store(chart, rounds, words, split, len(words)))
            self.stack.put_away()
            self.rules.put_away()
        return scores

    def add(self, words: Sequences, trees: Constituents) -> None:
        self.stack.add(*self._store(*self.oracle(words, trees), words, 0, len(words)))

    def parse(self, words: Sequences) -> Constituents:
        """Parse some sentences. A sentence may be left in several pieces."""
        starts = words.starts
        if starts[-1] <= BEAM_WORDS or len(starts) == 2:
            return Constituents(*self._best(words).constituents(0))
        edges = np.unique(np.searchsorted(starts, [*range(0, starts[-1], BEAM_WORDS), starts[-1]]))
        parts = [
            self._best(_sentences(words, first, end)).constituents(starts[first])
            for first, end in pairwise(edges.tolist())
        ]
        return Constituents(*map(np.concatenate, zip(*parts, strict=True)))

    def explain(self, sentence: Sentences, focus: int) -> BracketExplanation:
        parses, decisions = self._best(sentence.sequences), []
        fields = parses.chart.fields()
        for number, (before, after) in enumerate(pairwise(parses.rounds(0)), 1):
            own, starts = fields[:, before], starts_of([len(before)])
            place = int(np.searchsorted(own[LAST_WORD], focus))
            chunks = Round.between(before, after, fields).chunks
            if (label := self.labels.write(chunks, starts)[place]) != OUTSIDE:
                value_at = self.columns.value_at(own, sentence.tokens)
                items = self._read(parses.chart, before, starts, own[CATEGORY])
                local = explain_stack(self.stack, items, place, value_at)
                first, last = own[[FIRST_WORD, LAST_WORD], place]
                covered = sentence.tokens.words_at(np.arange(first, last + 1, dtype=np.intp))
                decisions.append(Decision(number, covered, in_sequence(label, local)))
        return BracketExplanation("", decisions)

    def oracle(self, words: Sequences, trees: Constituents) -> tuple[Chart, list[Round]]:
        """Return the chart of some trees, and the rounds that build them. A sentence's last round
        leaves its root alone."""
        self.columns.categories.add([*self.columns.words.symbols["tag"].symbols, *self._names()])
        self._forget()
        chart, heights, rounds = self._chart(words), trees.heights(), []
        items = np.arange(len(words), dtype=np.int32)
        sentence_of = np.repeat(
            np.arange(len(words.starts) - 1, dtype=np.intp), np.diff(words.starts)
        )
        for height in range(1, int(heights.max(initial=0)) + 2):
            made, fields = trees.take(np.flatnonzero(heights == height)), chart.fields()
            firsts = np.searchsorted(fields[FIRST_WORD, items], made.firsts)
            lasts = np.searchsorted(fields[LAST_WORD, items], made.lasts)
            rounds.append(Round(items, Chunks.of_spans(len(items), firsts, lasts, made.labels)))
            items = chart.merge(items, firsts, lasts, made.labels)
            sentences = sentence_of[chart.fields()[FIRST_WORD, items]]
            items = items[np.isin(sentences, sentence_of[made.firsts])]
        return chart, rounds

    def _best(self, words: Sequences) -> Parses:
        parses = self._search(words)
        if self.rules is not None:
            self.rules.choose(parses)
        return parses

    def _search(self, words: Sequences) -> Parses:
        return self._searcher.parse(self.stack.plan(), self._chart(words))

    def _chart(self, words: Sequences) -> Chart:
        return Chart(words, self.columns.words.numbers["tag"], *self._categories, self.heads.scores)

    @cached_property
    def _searcher(self) -> Search:
        transitions = np.stack([self.labels.transitions] * (1 + len(OUTSIDE_PENALTIES)))
        transitions[1:, :, 0] += np.log(OUTSIDE_PENALTIES)[:, None]
        return Search(
            self.columns.reader, self.labels.meanings, transitions, self.beam, self.n_groups
        )

    @cached_property
    def _categories(self) -> tuple[Ints, Ints]:
        """The category of each code of a tag, and that of each type of constituent."""
        categories, tags = self.columns.categories, self.columns.words.symbols["tag"]
        of_tags = np.append(np.full(FIRST, UNSEEN, np.int32), categories.encode(tags.symbols))
        return of_tags, categories.encode(self._names())

    def _forget(self) -> None:
        """Drop what was compiled for prediction, because the labels or the tags may have grown."""
        drop_cached(self, "_searcher", "_categories")

    def _names(self) -> list[str]:
        """Return the constituents' labels as categories."""
        return [f"({name})" for name in self.types.symbols]

    def _read(self, chart: Chart, items: Ints, starts: Ints, categories: Ints) -> Sequences:
        table = self.columns.reader.read(chart, items, starts)
        return Sequences.of(table, starts, groups_of(categories, self.n_groups))

    def _number_categories(self, words: Sequences, trees: Constituents) -> None:
        """Number the categories, the commonest first, for the groups."""
        tags, names = self.columns.words.symbols["tag"], self._names()
        of_words = tags.decode(words.table[words.rows, self.columns.words.numbers["tag"]])
        self.columns.categories.add_labels([*of_words, *(names[n] for n in trees.labels.tolist())])

    def _fit_heads(self, words: Sequences, trees: Constituents) -> None:
        chart = self.oracle(words, trees)[0]
        check_labels(len(categories := self.columns.categories))
        fields = chart.fields()
        parents = np.repeat(fields[CATEGORY], fields[N_CHILDREN])
        can_head = [any(map(str.isalnum, name)) for name in categories.symbols]
        self.heads.fit(parents, fields[CATEGORY, chart.all_children()], can_head)

    def _store(
        self, chart: Chart, rounds: Sequence[Round], words: Sequences, start: int, end: int
    ) -> tuple[Sequences, Ints]:
        """Give the rules the constituents between two words, and return the stack's cases there.

        These are a sequence per round and sentence. A sentence's lie together, to be held out
        together.
        """
        fields = chart.fields()
        is_inside = (fields[FIRST_WORD] >= start) & (fields[FIRST_WORD] < end)
        if self.rules is not None:
            constituents = np.flatnonzero(is_inside & (fields[N_CHILDREN] > 0))
            self.rules.add(chart, constituents.astype(np.int32))
        joined = [
            np.concatenate(some)
            for some in zip(*((r.items, *r.chunks) for r in rounds), strict=True)
        ]
        items, types, begins = (array[is_inside[joined[0]]] for array in joined)
        first_words = fields[FIRST_WORD, items]
        starts = np.append(np.flatnonzero(np.isin(first_words, words.starts)), len(items)).astype(
            np.int32
        )
        labels = self.labels.add(self.labels.write(Chunks(types, begins), starts))
        self._forget()

        by_sentence, sizes = np.argsort(first_words[starts[:-1]], kind="stable"), np.diff(starts)
        rows = runs_from(starts[by_sentence], sizes[by_sentence]).astype(np.int32)

        def origin(item: int) -> Origin:
            first, last = fields[[FIRST_WORD, LAST_WORD], items[rows[item]]].tolist()
            return Origin("word", first, last + 1)

        sequences = self._read(chart, items, starts, fields[CATEGORY, items])
        starts = starts_of(sizes[by_sentence])
        return replace(sequences, rows=rows, starts=starts, origin=origin), labels[rows]

    def parts(self) -> Mapping[str, Any]:
        categories = self.columns.categories
        return {
            "labels": self.labels,
            "categories": categories,
            "heads": self.heads,
            "stack": self.stack,
            **({} if self.rules is None else {"rules": self.rules}),
        }


def _sentences(words: Sequences, first: int, end: int) -> Sequences:
    starts = words.starts[first : end + 1]
    return Sequences(words.table, words.rows[starts[0] : starts[-1]], starts - starts[0])
