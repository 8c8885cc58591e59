"""The input of tasks that come after a tagger: words with their tags."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Indices
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State
from spacy_mbl.tasks.columns import spelling_column
from spacy_mbl.tasks.corrections import Corrections
from spacy_mbl.tasks.segmenting import Layout, Segmenter
from spacy_mbl.tasks.text import Text, Tokens
from spacy_mbl.tasks.words import WordCache, WordColumns

TaggedWord: TypeAlias = tuple[str, str]

TAGS = "tags"  # the layer of a Text
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Reading:
    layout: Layout
    sequences: Sequences
    corrected: tuple[Indices, Indices]  # as from `Corrections.find`


class TaggedInput:
    """Cuts tokens into sentences and describes them, once per pair of word and tag."""

    def __init__(self, names: Iterable[str], *, others: Iterable[str], n_layers: int) -> None:
        """`others` are the task's further columns, and `n_layers` the labels per corrected word."""
        self.columns = WordColumns({name: _column(name, ["tag", *others]) for name in names})
        self.needs_tags = "tag" in self.columns.functions
        self.segmenter = Segmenter()
        self.corrections = Corrections(n_layers)
        self._cache = WordCache(self._describe)

    def store(self, text: Text) -> Sequences:
        """Code text to learn from."""
        self._cache.reset()
        pairs = list(zip(text.words, text.layers[TAGS], strict=True))
        return self.columns.sequences(pairs, text.starts)[1]

    def read(self, tokens: Tokens) -> Reading:
        keys = tokens.keys if tokens.tags is None else tokens.keys ^ tokens.tags * _MIXER
        rows, (flags, codes, table) = self._cache.look_up(keys, tokens.pairs_at)
        layout = self.segmenter.split(tokens, flags.take(rows))
        rows = rows[layout.positions]
        corrected = self.corrections.find(codes, rows, layout.starts)
        return Reading(layout, Sequences(table, rows, layout.starts), corrected)

    def sentence(self, tokens: Tokens, positions: Indices) -> tuple[list[TaggedWord], Sequences]:
        pairs = tokens.pairs_at(positions)
        return pairs, Sequences.of(self.columns.encode(pairs))

    def _describe(self, pairs: list[TaggedWord]) -> list[NDArray[Any]]:
        words = [word for word, _ in pairs]
        codes = self.corrections.words.encode(words)
        return [self.segmenter.flags(words), codes, self.columns.encode(pairs)]

    def to_state(self) -> State:
        return {
            "columns": self.columns.to_state(),
            "segmenter": self.segmenter.to_state(),
            "corrections": self.corrections.to_state(),
        }

    def restore(self, state: State, n_classes: Sequence[int]) -> None:
        self.columns.restore(state["columns"])
        self.segmenter = Segmenter.from_state(state["segmenter"])
        self.corrections.restore(state["corrections"], n_classes)


def _column(name: str, others: Sequence[str]) -> Callable[[Sequence[TaggedWord]], Sequence[str]]:
    if name == "tag":
        return lambda pairs: [tag for _, tag in pairs]
    column = spelling_column(name, others=others)
    return lambda pairs: column([word for word, _ in pairs])
