"""Tagging by the training words whose vectors from an encoder are nearest."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.explanations.encoder import EncoderExplanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.progress import Progress
from spacy_mbl.learners.vectors.vector_memory import Neighbours
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of
from spacy_mbl.tasks.tagging.models.base import HELD_OUT_WIDTH, TagChoice, TaggingModel
from spacy_mbl.tasks.tagging.models.bundles import Bundles
from spacy_mbl.tasks.tagging.settings import NeighbourSettings
from spacy_mbl.text.labelled_text import Text


class NeighbourTagging(TaggingModel[NeighbourSettings]):
    """The neighbours vote for their bundles, which are just tags if the corpus has no more."""

    HOLDS_OUT = True

    def __init__(self, settings: NeighbourSettings, columns: WordColumns, lexicon: Lexicon) -> None:
        super().__init__(settings, columns, lexicon)
        self.bundles = Bundles(self.tags)
        self.words = WordMemory(settings, [self.bundles.names])

    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking:
        self.lexicon.add(entries_of(text.words, labels))
        classes = self.bundles.add(text, labels)
        found = self.words.fit(text, classes[:, None], progress, self.bundles.tag_of)
        return self.hold(self._choose(found, HELD_OUT_WIDTH))

    def add(self, text: Text, labels: Ints) -> None:
        self.lexicon.add(entries_of(text.words, labels))
        self.words.add(text, self.bundles.add(text, labels)[:, None])

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        return self._choose(self.words.find(sentences.words(), sentences.starts), width)

    def _choose(self, found: Neighbours, width: int) -> TagChoice:
        memory = self.words.memory
        return self.bundles.choose(memory.vote(found, 0, memory.k), width)

    def explain(self, sentence: Sentences, focus: int) -> EncoderExplanation:
        """Explain a word's tag. The neighbours have their bundles, and the label is the word's
        tag."""
        why = self.words.explain(sentence.tokens, focus)
        return replace(
            why,
            label=self.tags[self.tag(sentence, 1).labels[focus]],
            votes={str(bundle).rstrip("\t"): share for bundle, share in why.votes.items()},
            neighbours=[replace(n, label=str(n.label).rstrip("\t")) for n in why.neighbours],
        )

    def word_memories(self) -> Sequence[WordMemory]:
        return [self.words]

    def parts(self) -> Mapping[str, Any]:
        return {"bundles": self.bundles, "words": self.words}
