"""MBT (Daelemans et al. 1996): a case base for known words and one for unknown words."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints, Ranking, starts_of
from spacy_mbl.arrays.symbols import NO_LABEL
from spacy_mbl.decoding.kernels.beam import Beam
from spacy_mbl.explanations.by_stage import explain_stack
from spacy_mbl.explanations.overruled import Explanation, in_sequence
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, require, unpack_ints
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import Memory
from spacy_mbl.tasks.tagging.given import given_words
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of
from spacy_mbl.tasks.tagging.models.base import TagChoice, TaggingModel
from spacy_mbl.tasks.tagging.settings import AUTO, TaggerSettings
from spacy_mbl.text.labelled_text import Text

_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,:/-]*")
OPEN_SHARE = 0.1


def open_classes(lexicon: Lexicon) -> list[str]:
    """Return the tags that new words get. Words seen once stand for those, as in Good-Turing
    smoothing."""
    uses, once = Counter[int](), Counter[int]()
    for counts in lexicon.counts.values():
        uses.update(counts)
        once.update(counts if sum(counts.values()) == 1 else ())
    least = OPEN_SHARE * once.total() / uses.total()
    return [lexicon.tags[tag] for tag in sorted(once) if once[tag] >= least * uses[tag]]


class Mbt(TaggingModel[TaggerSettings]):
    """Tags word by word, with the tags that are decided so far among the features."""

    def __init__(self, settings: TaggerSettings, columns: WordColumns, lexicon: Lexicon) -> None:
        super().__init__(settings, columns, lexicon)
        self.memories = [
            Memory(columns.window(features, self.tags), options)
            for features, options in settings.memories()
        ]
        self.open_class = [] if isinstance(settings.open_class, str) else settings.open_class

    def fit(self, text: Text, labels: Ints, progress: Progress) -> None:
        if absent := sorted(set(self.open_class) - self.tags.codes.keys()):
            raise ValueError(f"open_class names tags that the corpus lacks: {', '.join(absent)}.")
        progress("lexicon and case bases")
        self.lexicon.add(entries_of(text.words, labels))
        if self.settings.open_class == AUTO:
            self.open_class = open_classes(self.lexicon)
        self._store(text, labels)

    def add(self, text: Text, labels: Ints) -> None:
        words = list(dict.fromkeys(text.words))
        before = [dict(self.lexicon.counts.get(word, {})) for word in words]
        self.lexicon.add(entries_of(text.words, labels))
        # If a word gets an ambitag that no case has, the lesson alone would decide all its uses.
        # So its earlier uses are stored again under that ambitag, without their contexts.
        stored = self.columns.symbols.get("ambitag")
        earlier = [
            (word, label)
            for word, ambitag, counts in zip(
                words, self.lexicon.ambitags(words), before, strict=True
            )
            if stored and ambitag not in stored.codes
            for label in sorted(Counter(counts).elements())
        ]
        if earlier:
            uses = Text([word for word, _ in earlier], starts_of([1] * len(earlier)), {})
            tags = np.array([label for _, label in earlier], np.int32)
            self.memories[0].add(self.columns.store(uses)[1], tags, Ranking.certain(tags))
        self._store(text, labels)

    def _store(self, text: Text, labels: Ints) -> None:
        words, sequences = self.columns.store(text)
        numbers = self._numbers(words)[sequences.rows]
        if self.open_class:
            open_class = np.isin(labels, self.tags.encode(self.open_class))
        else:
            rare = np.array(self.lexicon.frequencies(words)) <= self.settings.rare_count
            open_class = rare[sequences.rows]
        decided = Ranking.certain(labels)
        for memory, chosen in zip(self.memories, (~numbers, open_class | numbers), strict=True):
            memory.add(sequences, np.where(chosen, labels, NO_LABEL), decided)
            if not memory:  # a corpus with no rare word must still tag unknown ones
                memory.add(sequences, labels, decided)

    def analyse(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        """Return which case base each word goes to."""
        return [(~self.lexicon.knows(words) | self._numbers(words)).astype(np.int32)]

    def unpack_analysed(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        return [unpack_ints(packed[0], [n_words], len(self.memories))]

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        sequences, choices = sentences.sequences, sentences.analysed[0]
        if sentences.tokens.layers and "ambitag" in self.columns.numbers:
            sequences, choices = self._with_given_tags(sentences)
        beam = Beam(
            sequences.table,
            sequences.rows,
            sequences.starts,
            choices.take(sequences.rows),
            [memory.learner.classifier for memory in self.memories],
            [memory.window.features for memory in self.memories],
            self.settings.backward,
        )
        best, labels, probs = beam.decode(
            self.settings.beam, width, self.settings.decoder == "stack"
        )
        return TagChoice(best, Ranking(labels, probs))

    def _with_given_tags(self, sentences: Sentences) -> tuple[Sequences, Ints]:
        """Describe each word with a given tag as a known word that can have no other."""
        words, ambitags = sentences.sequences, self.columns.symbols["ambitag"].codes
        table, choices = words.table[words.rows], sentences.analysed[0][words.rows]
        for given, places in given_words(sentences).items():
            if given.tag and given.tag in ambitags:
                table[places, self.columns.numbers["ambitag"]] = ambitags[given.tag]
                choices[places] = 0
        return Sequences.of(table, words.starts), choices

    def explain(self, sentence: Sentences, focus: int) -> Explanation:
        labels, sequences = self.tag(sentence, 1).labels, sentence.sequences
        stack = Stack([self.memories[sentence.analysed[0][sequences.rows[focus]]]])
        value_at = self.columns.value_at(sentence.tokens)
        local = explain_stack(stack, sequences, focus, value_at, Ranking.certain(labels))
        return in_sequence(self.tags[labels[focus]], local)

    def _numbers(self, words: Sequence[str]) -> NDArray[np.bool_]:
        if not self.settings.numbers_unknown:
            return np.zeros(len(words), np.bool_)
        return np.array([bool(_NUMBER.fullmatch(word)) for word in words], np.bool_)

    def stacks(self) -> Mapping[str, Stack]:
        known, unknown = self.memories
        return {"known words": Stack([known]), "unknown words": Stack([unknown])}

    def facts(self) -> Iterator[tuple[str, str]]:
        if self.open_class:
            yield "Open classes", " ".join(self.open_class)

    def parts(self) -> Mapping[str, Any]:
        return {"memories": self.memories}

    def to_state(self) -> State:
        return {**super().to_state(), "open_class": self.open_class}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.open_class = list(map(str, state.get("open_class", self.open_class)))  # since format 2
        require(all(self.memories), "a case base is missing")
