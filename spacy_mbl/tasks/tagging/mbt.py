"""MBT (Daelemans et al. 1996): a case base for known words and one for unknown words."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Ints, starts_of
from spacy_mbl.core.explanations import Explanation, SequenceExplanation
from spacy_mbl.core.storage import State, unpack_ints
from spacy_mbl.tasks.memories import Memory, restore_all
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of
from spacy_mbl.tasks.tagging.model import Choice, TaggingModel, Words
from spacy_mbl.tasks.text import Progress, Text
from spacy_mbl.tasks.windows import Windows

if TYPE_CHECKING:
    from spacy_mbl.tasks.tagging.settings import TaggerSettings

_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,:/-]*")


class Mbt(TaggingModel):
    def __init__(self, settings: "TaggerSettings", windows: Windows[str], lexicon: Lexicon) -> None:
        self.settings = settings
        self.windows = windows
        self.lexicon = lexicon
        self.memories = [Memory(windows, *memory) for memory in settings.memories()]

    def fit(self, text: Text, labels: Ints, progress: Progress) -> None:
        if absent := sorted(set(self.settings.open_class) - self.windows.labels.codes.keys()):
            raise ValueError(f"open_class names tags that the corpus lacks: {', '.join(absent)}.")
        progress("lexicon and case bases")
        self.lexicon.add(entries_of(text.words, labels))
        self._store(text, labels)

    def add(self, text: Text, labels: Ints) -> None:
        words = list(dict.fromkeys(text.words))
        before = [dict(self.lexicon.counts.get(word, {})) for word in words]
        self.lexicon.add(entries_of(text.words, labels))
        # If a word gets an ambitag that no case has, the lesson alone would decide all its uses.
        # So its earlier uses are stored again under that ambitag, without their contexts.
        stored = self.windows.columns.symbols.get("ambitag")
        earlier = [
            (word, label)
            for word, ambitag, counts in zip(
                words, self.lexicon.ambitags(words), before, strict=True
            )
            if stored and ambitag not in stored.codes
            for label in sorted(Counter(counts).elements())
        ]
        if earlier:
            _, alone = self.windows.columns.sequences(
                [word for word, _ in earlier], starts_of([1] * len(earlier))
            )
            tags = np.array([label for _, label in earlier], np.int32)
            self.memories[0].add(alone, tags, tags, tags >= 0)
        self._store(text, labels)

    def _store(self, text: Text, labels: Ints) -> None:
        words, sequences = self.windows.columns.sequences(text.words, text.starts)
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

    def read_described(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        return [unpack_ints(packed[0], [n_words], len(self.memories))]

    def tag(self, words: Words, width: int) -> Choice:
        labels, ranking = words.sequences.decode(
            [(memory.learner.classifier, memory.located) for memory in self.memories],
            words.described[0].take(words.sequences.rows),
            backward=self.settings.backward,
            beam=self.settings.beam,
            width=width,
        )
        return Choice(labels, ranking)

    def explain(self, sentence: Words, texts: Sequence[str], focus: int) -> Explanation:
        labels, memory = self.tag(sentence, 1).labels, self.memories[sentence.described[0][focus]]
        local = memory.explain(sentence.sequences, labels, texts, focus)
        chosen = self.windows.labels[labels[focus]]
        return local if chosen == local.label else SequenceExplanation(chosen, local)

    def _numbers(self, words: Sequence[str]) -> NDArray[np.bool_]:
        if not self.settings.numbers_unknown:
            return np.zeros(len(words), np.bool_)
        return np.array([bool(_NUMBER.fullmatch(word)) for word in words], np.bool_)

    def to_state(self) -> State:
        return {"memories": [memory.to_state() for memory in self.memories]}

    def restore(self, state: State) -> None:
        restore_all(self.memories, state)
