"""A cascade of chunkers. Each round marks the constituents whose children are all there, and
puts one item in the place of each. A single forest serves all rounds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from spacy_mbl.core.arrays import Bools, Indices, Ints, Ranking, runs_from, starts_of, sum_runs
from spacy_mbl.core.explanations import SequenceExplanation
from spacy_mbl.core.kernels.viterbi import best_paths
from spacy_mbl.core.limits import check_labels
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State, require, unpack_strings
from spacy_mbl.core.symbols import NO_LABEL, Symbols
from spacy_mbl.tasks.brackets.columns import ItemColumns
from spacy_mbl.tasks.brackets.explanations import BracketExplanation, Decision
from spacy_mbl.tasks.brackets.items import CATEGORY, FIRST_WORD, HEIGHT, LAST_WORD, Heads, Items
from spacy_mbl.tasks.brackets.settings import DECISIONS, BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents
from spacy_mbl.tasks.chunking.schemes import OUTSIDE, Chunks, LabelSet, write_labels
from spacy_mbl.tasks.tagged import TaggedWord
from spacy_mbl.tasks.text import Progress
from spacy_mbl.tasks.windows import Windows
from spacy_mbl.tasks.words import WordColumns

SCHEME = "IOBES"
MAX_ROUNDS = 60  # so that time is linear; what is left then goes under the root
MAX_IDLE = 3  # rounds in a row that may only add a parent to single items
LEAST_PROBABILITY = 1e-4  # of a label that the decoder considers
URGES = (0.3, 0.05, 1e-3)  # what O's probability is multiplied by, in turn, if all items get it


@dataclass(frozen=True)
class Round:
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


class Cascade:
    def __init__(
        self, settings: BracketSettings, words: WordColumns[TaggedWord], types: Symbols[str]
    ) -> None:
        self.types = types
        self.labels: Symbols[str] = Symbols([OUTSIDE], first=0)
        self.columns = ItemColumns(settings.item_columns(), words)
        self.heads = Heads()
        self.stack = settings.forest(Windows(self.columns, DECISIONS, self.labels))
        self._read_labels()

    def fit(self, words: Sequences, trees: Constituents, progress: Progress) -> None:
        self._fit_heads(words, trees)
        self.stack.fit(*self._cases(words, trees), progress)

    def add(self, words: Sequences, trees: Constituents) -> None:
        self.stack.add(*self._cases(words, trees))

    def parse(self, words: Sequences) -> Constituents:
        """A sentence may be left in several pieces."""
        return Constituents.join([step.constituents() for step in self._rounds(words)])

    def explain(
        self, sentence: Sequences, words: Sequence[TaggedWord], focus: int
    ) -> BracketExplanation:
        decisions = []
        for number, step in enumerate(self._rounds(sentence), 1):
            fields = step.items.fields
            place = int(np.searchsorted(fields[LAST_WORD], focus))
            label = write_labels(step.chunks, step.items.starts, self.types, SCHEME)[place]
            if label != OUTSIDE:
                items = [(words, item) for item in fields.T.tolist()]
                local = self.stack.explain(self.columns.read(step.items, sentence), items, place)
                covered = words[fields[FIRST_WORD, place] : fields[LAST_WORD, place] + 1]
                why = local if local.label == label else SequenceExplanation(label, local)
                decisions.append(Decision(number, [word for word, _ in covered], why))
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
            items = self._merge(items, chunks).select(_busy(chunks, items.starts))

    def _rounds(self, words: Sequences) -> Iterator[Round]:
        items = self.columns.start(words)
        idle = np.zeros(len(items.starts) - 1, np.intp)
        for _ in range(MAX_ROUNDS):
            if not len(items):
                break
            chunks = self._chunk(items, self.stack.rank(self.columns.read(items, words)))
            yield Round(items, chunks)
            merged = self._merge(items, chunks)
            idle = (idle + 1) * (np.diff(merged.starts) == np.diff(items.starts))
            going = _busy(chunks, items.starts) & (idle <= MAX_IDLE)
            items, idle = merged.select(going), idle[going]

    def _chunk(self, items: Items, ranking: Ranking) -> Chunks:
        """The likeliest legal labels that, where a sentence has no root yet, make something."""
        labels = best_paths(*ranking, items.starts, self._transitions, LEAST_PROBABILITY)
        firsts, lengths = items.starts[:-1], np.diff(items.starts)
        rootless = (lengths > 1) | (items.fields[HEIGHT, firsts] == 0)
        for urge in URGES:
            stuck = rootless & (sum_runs(labels, items.starts) == 0)
            if not stuck.any():
                break
            places = runs_from(firsts[stuck], lengths[stuck])
            transitions = self._transitions.copy()
            transitions[:, 0] += np.log(urge)
            labels[places] = best_paths(
                *ranking.take(places), starts_of(lengths[stuck]), transitions, 1e-9
            )
        return self._meanings.chunks(labels, items.starts)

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
        wordy = [any(map(str.isalnum, name)) for name in categories.symbols]
        self.heads.fit(parents, np.concatenate(children), wordy)

    def _cases(self, words: Sequences, trees: Constituents) -> tuple[Sequences, Ints]:
        """A sequence per round and sentence. A sentence's lie together, to be held out together."""
        tables, names, lengths, origins = [], [], [], []
        for step in self.oracle(words, trees):
            items = step.items
            tables.append(self.columns.read(items, words).table)
            names += write_labels(step.chunks, items.starts, self.types, SCHEME)
            lengths.append(np.diff(items.starts))
            origins.append(items.fields[FIRST_WORD, items.starts[:-1]])
        self.labels.add(label for label, _ in Counter(names).most_common())
        self._read_labels()
        sizes, order = np.concatenate(lengths), np.argsort(np.concatenate(origins), kind="stable")
        rows = runs_from(starts_of(sizes)[order], sizes[order]).astype(np.int32)
        sequences = Sequences(np.concatenate(tables), rows, starts_of(sizes[order]))
        return sequences, self.labels.encode(names)[rows]

    def _read_labels(self) -> None:
        check_labels(len(self.labels))
        self._meanings = LabelSet(self.labels.symbols, self.types)
        self._transitions = self._meanings.transitions(SCHEME)

    def to_state(self) -> State:
        return {
            "labels": self.labels.symbols,
            "categories": self.columns.categories.symbols,
            "heads": self.heads.to_state(),
            "stack": self.stack.to_state(),
        }

    def restore(self, state: State) -> None:
        self.labels.add(unpack_strings(state["labels"]))
        require(self.labels.symbols == state["labels"], "its labels are out of order")
        self._read_labels()
        self.columns.categories.add(unpack_strings(state["categories"]))
        self.columns.share_symbols()
        self.heads.restore(state["heads"])
        self.stack.restore(state["stack"])


def _busy(chunks: Chunks, starts: Ints) -> Bools:
    """Whether each sentence has a chunk."""
    return np.diff(starts_of(chunks.begins)[starts]) > 0
