"""The plan for a pipeline, to which each component adds itself if a corpus can teach it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, starmap
from operator import ne
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import Doc

from spacy_mbl.doc.batch import LABEL_ATTRS, read_text
from spacy_mbl.doc.word_corpus import made_docs


class LabelCounts(NamedTuple):
    """How many words of a corpus have each token attribute."""

    by_attr: Mapping[str, int]
    has_own_pos: bool  # whether the POS of any word differs from its tag


@dataclass(frozen=True, eq=False)
class Corpus:
    """A corpus that has been read."""

    path: Path
    docs: Sequence[Doc]

    @property
    def made_docs(self) -> Sequence[Doc]:
        """The Docs that may have more than words with their attributes, such as spans."""
        return made_docs(self.docs)

    @cached_property
    def counts(self) -> LabelCounts:
        layers = read_text(self.docs, {attr: attr for attr in LABEL_ATTRS}).layers
        pairs = compress(zip(layers["POS"], layers["TAG"], strict=True), layers["POS"])
        by_attr = {attr: len(labels) - labels.count("") for attr, labels in layers.items()}
        return LabelCounts(by_attr, any(starmap(ne, pairs)))


@dataclass
class Step:
    """A component's block of the config, and the corpus that it learns from."""

    settings: dict[str, Any]
    corpus: Corpus
    further: Mapping[str, Corpus] = field(default_factory=dict)  # by their keys in `initialize`
    is_lexicon: bool = False  # whether the corpus has so many short entries that Docs share them
    is_minor: bool = False  # whether `tune` takes it only if it is named, or if there is no other

    @property
    def docs(self) -> Sequence[Doc]:
        """The Docs of all its corpora."""
        if not self.further:
            return self.corpus.docs
        return [doc for corpus in (self.corpus, *self.further.values()) for doc in corpus.docs]


@dataclass
class Plan:
    """What the user asks for, and the steps that the components have added so far."""

    corpora: Sequence[Corpus]
    preset: str
    encoder: Mapping[str, Any] | None = None  # the settings of the neighbours, if they are wanted
    language: str | None = None  # the user's code
    pipeline_language: str | None = None  # spaCy's, which is "xx" for one that it lacks
    parses: bool = True  # whether dependency trees are wanted, where a corpus has them
    steps: dict[str, Step] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # to tell the user
    labelled: set[Corpus] = field(default_factory=set)  # those that could teach some component
    tag_attr: str | None = None  # what its tagger sets
    reads_vectors: bool = False
    has_encoder: bool = False

    def add(self, name: str, settings: Mapping[str, Any], able: Sequence[Corpus]) -> Step:
        """Add a component that learns from the first of the corpora that are `able` to teach it.
        Its factory is its name, unless the settings have another."""
        self.labelled.update(able)
        self.steps[name] = Step({"factory": name, **settings}, able[0])
        return self.steps[name]

    def take_encoder(self) -> dict[str, Any]:
        """Return the settings that give a component the encoder, if one is wanted. Only the first
        such component makes a copy of it."""
        if self.encoder is None:
            return {}
        if self.preset == "paper":
            raise ValueError("The preset 'paper' has no encoder. Use 'accuracy' or 'efficiency'.")
        settings = dict(self.encoder)
        if self.has_encoder:
            settings.pop("copy_encoder", None)
        self.has_encoder = True
        return settings

    @property
    def components(self) -> dict[str, dict[str, Any]]:
        """The config's block of each component."""
        return {name: step.settings for name, step in self.steps.items()}
