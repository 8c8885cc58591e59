"""MBT (Daelemans et al. 1996): a case base for known words and one for unknown words."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.explanations import Explanation, SequenceExplanation
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State, require
from spacy_mbl.tasks.memories import Memory
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of
from spacy_mbl.tasks.tagging.settings import TaggerSettings
from spacy_mbl.tasks.text import Progress, Text
from spacy_mbl.tasks.windows import Windows

_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,:/-]*")


class Mbt:
    def __init__(self, settings: TaggerSettings, windows: Windows, lexicon: Lexicon) -> None:
        self.settings = settings
        self.windows = windows
        self.lexicon = lexicon
        self.memories = [Memory(windows, *memory) for memory in settings.memories()]

    def fit(self, text: Text, labels: Ints, progress: Progress) -> None:
        if absent := sorted(set(self.settings.open_class) - self.windows.labels.codes.keys()):
            raise ValueError(f"open_class names tags that the corpus lacks: {', '.join(absent)}.")
        progress("lexicon and case bases")
        self.add(text, labels)

    def add(self, text: Text, labels: Ints) -> None:
        self.lexicon.add(entries_of(text.words, labels))
        words, sequences = self.windows.columns.sequences(text)
        numbers = self._numbers(words)[sequences.rows]
        if self.settings.open_class:
            open_class = np.isin(labels, self.windows.labels.encode(self.settings.open_class))
        else:
            rare = np.array(self.lexicon.frequencies(words)) <= self.settings.rare_count
            open_class = rare[sequences.rows]
        for memory, chosen in zip(self.memories, (~numbers, open_class | numbers), strict=True):
            memory.add(sequences, labels, labels, chosen)
            if not memory:  # a corpus with no rare word must still tag unknown ones
                memory.add(sequences, labels, labels, labels >= 0)

    def describe(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        """Which case base each word goes to."""
        return [(~self.lexicon.knows(words) | self._numbers(words)).astype(np.int32)]

    def tag(
        self, sequences: Sequences, described: Sequence[NDArray[Any]], width: int
    ) -> tuple[Ints, Ranking]:
        return sequences.decode(
            [(memory.learner.classifier, memory.located) for memory in self.memories],
            described[0].take(sequences.rows),
            backward=self.settings.backward,
            beam=self.settings.beam,
            width=width,
        )

    def explain(self, sentence: Sequences, words: Sequence[str], focus: int) -> Explanation:
        (choices,) = described = self.describe(words, sentence.table)
        labels, _ = self.tag(sentence, described, 1)
        local = self.memories[choices[focus]].explain(sentence, labels, words, focus)
        chosen = self.windows.labels[labels[focus]]
        return local if chosen == local.label else SequenceExplanation(chosen, local)

    def _numbers(self, words: Sequence[str]) -> NDArray[np.bool_]:
        if not self.settings.numbers_unknown:
            return np.zeros(len(words), np.bool_)
        return np.array([bool(_NUMBER.fullmatch(word)) for word in words], np.bool_)

    def to_state(self) -> State:
        return {"memories": [memory.to_state() for memory in self.memories]}

    def restore(self, state: State) -> None:
        for memory, stored in zip(self.memories, state["memories"], strict=True):
            memory.restore(stored, len(self.windows.labels))
        require(all(self.memories), "a case base is missing")
