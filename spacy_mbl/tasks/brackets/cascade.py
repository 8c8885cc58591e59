"""A cascade of chunkers. Each round marks the constituents whose children are all there, and
puts one item in the place of each. A single forest serves all rounds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacy_mbl.decoding.kernels.viterbi import best_paths
from spacy_mbl.decoding.schemes import OUTSIDE, Chunks, LabelSet
from spacy_mbl.explanations.brackets import BracketExplanation, Decision
from spacy_mbl.explanations.sentences import in_sequence
from spacy_mbl.explanations.stacks import explain_stack
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentences import Sentences
from spacy_mbl.features.stacks import build_stack
from spacy_mbl.io.limits import check_labels
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.arrays import Bools, Indices, Ints, Ranking, runs_from, starts_of, sum_runs
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.symbols import NO_LABEL, Symbols
from spacy_mbl.tasks.brackets.columns import ItemColumns
from spacy_mbl.tasks.brackets.items import CATEGORY, FIRST_WORD, HEIGHT, LAST_WORD, Heads, Items
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents

MAX_ROUNDS = 60  # so that time is linear; what is left then goes under the root
MAX_IDLE = 3  # rounds in a row that may only add a parent to single items
# If all of a sentence's items get the label O, its probability is scaled by each of these in turn.
OUTSIDE_PENALTIES = (0.3, 0.05, 1e-3)


@dataclass(frozen=True)
class Round:
    """One round of the cascade: the items that it starts with, and the chunks that it marks in
    them."""

    items: Items
    chunks: Chunks

    def constituents(self) -> Constituents:
        firsts, lasts, types = self.chunks.spans()
        fields = self.items.fields
        return Constituents(
            fields[FIRST_WORD, firsts].astype(np.intp),
            fields[LAST_WORD, lasts].astype(np.intp),
            types,
        )


class Cascade(Stored):
    """Builds labelled trees bottom up. `types` numbers the constituents' labels."""

    def __init__(self, settings: BracketSettings, words: WordColumns, types: Symbols[str]) -> None:
        self.types = types
        self.labels = LabelSet(types, [OUTSIDE], "IOBES")
        self.columns = ItemColumns(settings.columns(), words)
        self.heads = Heads()
        self.stack = build_stack(settings, self.columns, self.labels.symbols)

    def fit(self, words: Sequences, trees: Constituents, progress: Progress) -> None:
        self._fit_heads(words, trees)
        self.stack.fit(*self._cases(words, trees), progress)

    def add(self, words: Sequences, trees: Constituents) -> None:
        self.stack.add(*self._cases(words, trees))

    def parse(self, words: Sequences) -> Constituents:
        """A sentence may be left in several pieces."""
        return Constituents.join([step.constituents() for step in self._rounds(words)])

    def explain(self, sentence: Sentences, focus: int) -> BracketExplanation:
        words, decisions = sentence.sequences, []
        for number, step in enumerate(self._rounds(words), 1):
            items = step.items
            place = int(np.searchsorted(items.fields[LAST_WORD], focus))
            if (label := self.labels.write(step.chunks, items.starts)[place]) != OUTSIDE:
                value_at = self.columns.value_at(items, sentence.tokens)
                local = explain_stack(self.stack, self.columns.read(items, words), place, value_at)
                first, last = items.fields[[FIRST_WORD, LAST_WORD], place]
                covered = sentence.tokens.words_at(np.arange(first, last + 1, dtype=np.intp))
                decisions.append(Decision(number, covered, in_sequence(label, local)))
        return BracketExplanation("", decisions)

    def oracle(self, words: Sequences, trees: Constituents) -> Iterator[Round]:
        """The rounds that build the trees. A sentence's last round leaves its root alone."""
        items, heights = self.columns.start(words, grow=True), trees.heights()
        self.columns.categories.add(self._categories())
        for height in range(1, int(heights.max(initial=0)) + 2):
            made = trees.take(np.flatnonzero(heights == height))
            firsts = np.searchsorted(items.fields[FIRST_WORD], made.firsts)
            sizes = np.searchsorted(items.fields[LAST_WORD], made.lasts) + 1 - firsts
            chunks = Chunks(np.full(len(items), NO_LABEL, np.int32), np.zeros(len(items), np.bool_))
            chunks.types[runs_from(firsts, sizes)] = np.repeat(made.labels, sizes)
            chunks.begins[firsts] = True
            yield Round(items, chunks)
            items = self._merge(items, chunks).select(_has_chunk(chunks, items.starts))

    def _rounds(self, words: Sequences) -> Iterator[Round]:
        items = self.columns.start(words)
        idle = np.zeros(len(items.starts) - 1, np.intp)
        for _ in range(MAX_ROUNDS):
            if not len(items):
                break
            chunks = self._chunk(items, self.stack.rank(self.columns.read(items, words)))
            yield Round(items, chunks)
            merged = self._merge(items, chunks)
            no_shorter = np.diff(merged.starts) == np.diff(items.starts)
            idle = np.where(no_shorter, idle + 1, 0)
            going = _has_chunk(chunks, items.starts) & (idle <= MAX_IDLE)
            items, idle = merged.select(going), idle[going]

    def _chunk(self, items: Items, ranking: Ranking) -> Chunks:
        """The likeliest legal labels that, where a sentence has no root yet, make something."""
        labels = self.labels.decode(ranking, items.starts)
        firsts, lengths = items.starts[:-1], np.diff(items.starts)
        rootless = (lengths > 1) | (items.fields[HEIGHT, firsts] == 0)
        for penalty in OUTSIDE_PENALTIES:
            stuck = rootless & (sum_runs(labels, items.starts) == 0)
            if not stuck.any():
                break
            places = runs_from(firsts[stuck], lengths[stuck])
            transitions = self.labels.transitions.copy()
            transitions[:, 0] += np.log(penalty)
            labels[places] = best_paths(
                *ranking.take(places), starts_of(lengths[stuck]), transitions, 1e-9
            )
        return self.labels.read(labels, items.starts)

    def _merge(self, items: Items, chunks: Chunks) -> Items:
        firsts, lasts, types = chunks.spans()
        categories = self.columns.categories.encode(self._categories())[types]
        inside: Indices = np.flatnonzero(chunks.types >= 0)
        heads = self.heads.choose(items.fields[CATEGORY, inside], lasts + 1 - firsts, categories)
        return items.merge(firsts, lasts, categories, inside[heads])

    def _categories(self) -> list[str]:
        return [f"({name})" for name in self.types.symbols]

    def _fit_heads(self, words: Sequences, trees: Constituents) -> None:
        types, children = [], []
        for step in self.oracle(words, trees):
            types.append(step.chunks.types[inside := step.chunks.types >= 0])
            children.append(step.items.fields[CATEGORY, inside])
        categories = self.columns.categories
        check_labels(len(categories))
        parents = categories.encode(self._categories())[np.concatenate(types)]
        can_head = [any(map(str.isalnum, name)) for name in categories.symbols]
        self.heads.fit(parents, np.concatenate(children), can_head)

    def _cases(self, words: Sequences, trees: Constituents) -> tuple[Sequences, Ints]:
        """A sequence per round and sentence. A sentence's lie together, to be held out together."""
        tables, names, lengths, origins = [], [], [], []
        for step in self.oracle(words, trees):
            items = step.items
            tables.append(self.columns.read(items, words).table)
            names += self.labels.write(step.chunks, items.starts)
            lengths.append(np.diff(items.starts))
            origins.append(items.fields[FIRST_WORD, items.starts[:-1]])
        sizes = np.concatenate(lengths)
        by_sentence = np.argsort(np.concatenate(origins), kind="stable")
        rows = runs_from(starts_of(sizes)[by_sentence], sizes[by_sentence]).astype(np.int32)
        sequences = Sequences(np.concatenate(tables), rows, starts_of(sizes[by_sentence]))
        return sequences, self.labels.add(names)[rows]

    def parts(self) -> Mapping[str, Any]:
        categories = self.columns.categories
        return {
            "labels": self.labels,
            "categories": categories,
            "heads": self.heads,
            "stack": self.stack,
        }


def _has_chunk(chunks: Chunks, starts: Ints) -> Bools:
    """Whether each sentence has a chunk."""
    return np.diff(starts_of(chunks.begins)[starts]) > 0
