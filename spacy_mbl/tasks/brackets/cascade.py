"""A cascade of chunkers. Each round marks the constituents whose children are all there, and
puts one item in the place of each. A single forest serves all rounds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spacy_mbl.decoding.schemes import OUTSIDE, LabelSet
from spacy_mbl.explanations.brackets import BracketExplanation, Decision
from spacy_mbl.explanations.sentences import in_sequence
from spacy_mbl.explanations.stacks import explain_stack
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentences import Sentences
from spacy_mbl.features.stacks import build_stack, grouped
from spacy_mbl.io.limits import check_labels
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.arrays import Indices, Ints, Ranking, runs_from, starts_of
from spacy_mbl.learners.sequences import Origin, Sequences
from spacy_mbl.learners.symbols import Symbols
from spacy_mbl.tasks.brackets.columns import ItemColumns
from spacy_mbl.tasks.brackets.items import CATEGORY, FIRST_WORD, LAST_WORD, Heads, Items
from spacy_mbl.tasks.brackets.rounds import Round
from spacy_mbl.tasks.brackets.rules import Rules
from spacy_mbl.tasks.brackets.search import Search
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents

# The sentences that are held out to weigh the rules: a fifth, if that is between these.
FEWEST_HELD_OUT, MOST_HELD_OUT = 50, 1000
BEAM_WORDS = 10_000  # are searched at a time, which keeps the hypotheses in the processor's cache


class Cascade(Stored):
    """Builds labelled trees bottom up. `types` numbers the constituents' labels."""

    def __init__(self, settings: BracketSettings, words: WordColumns, types: Symbols[str]) -> None:
        self.types = types
        self.beam, self.n_groups = settings.beam, settings.groups
        self.labels = LabelSet(types, [OUTSIDE], "IOBES")
        self.columns = ItemColumns(settings.columns(), words, Symbols())
        self.heads = Heads()
        self.stack = build_stack(settings, self.columns, self.labels.symbols, settings.groups)
        self.rules = Rules(settings, self.columns) if settings.rules and self.beam > 1 else None

    def fit(self, words: Sequences, trees: Constituents, progress: Progress) -> None:
        """The last sentences are parsed before they are stored, to weigh the rules."""
        self._number_categories(words, trees)
        self._fit_heads(words, trees)
        rounds, n_sentences = list(self.oracle(words, trees)), len(words.starts) - 1
        n_held_out = min(n_sentences // 5, MOST_HELD_OUT)
        if self.rules is None or n_held_out < FEWEST_HELD_OUT:
            n_held_out = 0
        first, last = _split(rounds, words.starts[n_sentences - n_held_out])
        self.stack.fit(*self._cases(first, words), progress)
        if self.rules is not None:
            self.rules.add(first, words)
        if self.rules is not None and n_held_out:
            progress("weighing the rules")
            held_out = np.arange(n_sentences - n_held_out, n_sentences, dtype=np.intp)
            found = self._search(words).beam(self.columns.start(words).take(held_out), self.beam)
            self.rules.fit(found, words, trees)
            self._add(last, words)
            self.stack.put_away()
            self.rules.put_away()

    def add(self, words: Sequences, trees: Constituents) -> None:
        self._add(Round.join(list(self.oracle(words, trees))), words)

    def _add(self, made: Round, words: Sequences) -> None:
        self.stack.add(*self._cases(made, words))
        if self.rules is not None:
            self.rules.add(made, words)

    def parse(self, words: Sequences) -> Constituents:
        """A sentence may be left in several pieces."""
        items, rounds = self.columns.start(words), list[Round]()
        n_parts = 1 if self.beam == 1 else 1 + len(words) // BEAM_WORDS
        for part in np.array_split(np.arange(len(words.starts) - 1, dtype=np.intp), n_parts):
            rounds += self._rounds(items.take(part), words)
        return Constituents.join([step.constituents() for step in rounds])

    def explain(self, sentence: Sentences, focus: int) -> BracketExplanation:
        words, decisions = sentence.sequences, []
        for number, step in enumerate(self._rounds(self.columns.start(words), words), 1):
            items = step.items
            place = int(np.searchsorted(items.fields[LAST_WORD], focus))
            if (label := self.labels.write(step.chunks(), items.starts)[place]) != OUTSIDE:
                value_at = self.columns.value_at(items, sentence.tokens)
                local = explain_stack(self.stack, self._read(items, words), place, value_at)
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
            lasts = np.searchsorted(items.fields[LAST_WORD], made.lasts)
            yield (step := self._make(items, firsts, lasts, made.labels))
            items = step.merged().take(np.flatnonzero(step.makes_any()))

    def _rounds(self, items: Items, words: Sequences) -> Sequence[Round]:
        """Those of each sentence's best tree."""
        if self.beam == 1 or not len(items):
            return list(self._search(words).greedily(items))
        found = self._search(words).beam(items, self.beam)
        scores = found.logs if self.rules is None else self.rules.score(found, words)
        return found.rounds_of_best(scores)

    def _search(self, words: Sequences) -> Search:
        def rank(items: Items) -> Ranking:
            return self.stack.rank(self._read(items, words))

        return Search(self.labels, rank, self._make)

    def _read(self, items: Items, words: Sequences) -> Sequences:
        return grouped(self.columns.read(items, words), items.fields[CATEGORY], self.n_groups)

    def _make(self, items: Items, firsts: Indices, lasts: Indices, types: Ints) -> Round:
        categories = self.columns.categories.encode(self._categories())[types]
        children = runs_from(firsts, sizes := lasts + 1 - firsts)
        heads = self.heads.choose(items.fields[CATEGORY][children], sizes, categories)
        return Round(items, firsts, lasts, children[heads], types, categories)

    def _categories(self) -> list[str]:
        return [f"({name})" for name in self.types.symbols]

    def _number_categories(self, words: Sequences, trees: Constituents) -> None:
        """The commonest first, for the groups."""
        tags, names = self.columns.words.symbols["tag"], self._categories()
        of_words = tags.decode(words.table[words.rows, self.columns.words.numbers["tag"]])
        self.columns.categories.add_labels([*of_words, *(names[n] for n in trees.labels.tolist())])

    def _fit_heads(self, words: Sequences, trees: Constituents) -> None:
        made = Round.join(list(self.oracle(words, trees)))
        check_labels(len(categories := self.columns.categories))
        sizes = made.lasts + 1 - made.firsts
        children = made.items.fields[CATEGORY, runs_from(made.firsts, sizes)]
        can_head = [any(map(str.isalnum, name)) for name in categories.symbols]
        self.heads.fit(np.repeat(made.categories, sizes), children, can_head)

    def _cases(self, made: Round, words: Sequences) -> tuple[Sequences, Ints]:
        """A sequence per round and sentence. A sentence's lie together, to be held out together."""
        starts, sizes = made.items.starts, np.diff(made.items.starts)
        by_sentence = np.argsort(_first_words(made), kind="stable")
        rows = runs_from(starts[by_sentence], sizes[by_sentence]).astype(np.int32)

        def origin(item: int) -> Origin:
            first, last = made.items.fields[[FIRST_WORD, LAST_WORD], rows[item]].tolist()
            return Origin("word", first, last + 1)

        sequences = replace(
            self._read(made.items, words),
            rows=rows,
            starts=starts_of(sizes[by_sentence]),
            origin=origin,
        )
        labels = self.labels.add(self.labels.write(made.chunks(), starts))
        return sequences, labels[rows]

    def parts(self) -> Mapping[str, Any]:
        categories = self.columns.categories
        return {
            "labels": self.labels,
            "categories": categories,
            "heads": self.heads,
            "stack": self.stack,
            **({} if self.rules is None else {"rules": self.rules}),
        }


def _first_words(made: Round) -> Ints:
    """Of each sentence."""
    return np.asarray(made.items.fields[FIRST_WORD, made.items.starts[:-1]])


def _split(rounds: Sequence[Round], word: int) -> tuple[Round, Round]:
    """What is made before a word, and from there on."""
    is_before = _first_words(made := Round.join(rounds)) < word
    return made.take(np.flatnonzero(is_before)), made.take(np.flatnonzero(~is_before))
