"""The neighbours' votes as columns, for any forest. Unlike others, they differ from use to use."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import FIRST, Symbols
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.encoding.settings import EncoderSettings, is_vote
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.kernels.decisions import Decider
from spacy_mbl.learners.vectors.vector_memory import Neighbours
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.token_table import Tokens

SHARE_EDGES = (0.5, 0.65, 0.8, 0.9, 0.97, 0.999)
SHARES = ("<50%", "50-65%", "65-80%", "80-90%", "90-97%", "97-99%", "all")
SUFFIXES = ("", "_runner_up", "_share")


class VoteColumns(Stored):
    """Fills, for each of some `kinds` of label, the columns KIND, KIND_runner_up and KIND_share."""

    def __init__(
        self,
        settings: EncoderSettings,
        columns: WordColumns,
        kinds: Sequence[str],
        offsets: Sequence[int],
    ) -> None:
        names = [kind + suffix for kind in kinds for suffix in SUFFIXES]
        for name in filter(is_vote, columns.names):
            if name not in names:
                raise ValueError(
                    f"There is no column {name!r}. The neighbours': {', '.join(names)}."
                )
        self.columns = columns
        self.labels: dict[str, Symbols[str]] = {kind: Symbols(first=0) for kind in kinds}
        self.words = WordMemory(settings, list(self.labels.values()), offsets)

    @classmethod
    def if_named(cls, settings: Any, columns: WordColumns, *more: Any) -> "VoteColumns | None":
        return cls(settings, columns, *more) if any(map(is_vote, columns.names)) else None

    def fit(
        self, text: Text, sequences: Sequences, labels: Sequence[Sequence[str]], progress: Progress
    ) -> Sequences:
        """Learn each kind's labels, and return the text's sequences with held-out votes."""
        return self._filled(
            sequences, self.words.fit(text, self._encode(labels), progress), grow=True
        )

    def add(self, text: Text, sequences: Sequences, labels: Sequence[Sequence[str]]) -> Sequences:
        """Store a lesson, and return its sequences with the votes that it gets from now on."""
        self.words.add(text, self._encode(labels))
        return self._filled(sequences, self.words.find(text.tokens(), text.starts), grow=True)

    def read(self, words: Tokens, sequences: Sequences) -> Sequences:
        return self._filled(sequences, self.words.find(words, sequences.starts), grow=False)

    def _encode(self, labels: Sequence[Sequence[str]]) -> Ints:
        codes = []
        for symbols, some in zip(self.labels.values(), labels, strict=True):
            symbols.add_labels(filter(None, some))
            codes.append(symbols.encode(some))
        return np.stack(codes, axis=1)

    def _filled(self, sequences: Sequences, found: Neighbours, *, grow: bool) -> Sequences:
        """Return the sequences with their votes, in a table that has a row for each word."""
        table = sequences.table[sequences.rows]
        for number, (kind, labels) in enumerate(self.labels.items()):
            ranking, names = self.words.memory.vote(found, number, 2), [*labels.symbols, ""]
            best, runner_up, _ = Decider().decide(ranking)[0].T - FIRST
            bands = np.digitize(ranking.probs[:, 0], SHARE_EDGES)
            filled = zip(SUFFIXES, (names, names, SHARES), (best, runner_up, bands), strict=True)
            for suffix, values, chosen in filled:
                if (name := kind + suffix) in self.columns.numbers:
                    codes = self.columns.symbols[name].encode(values, grow=grow)
                    table[:, self.columns.numbers[name]] = codes[chosen]
        groups = None if sequences.groups is None else sequences.groups_at()
        return Sequences.of(table, sequences.starts, groups)

    def parts(self) -> Mapping[str, Any]:
        return {"labels": self.labels, "words": self.words}
