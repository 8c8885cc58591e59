"""A memory of training words in their sentences, each under its vector from an encoder."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, pairwise

import numpy as np

from spacy_mbl.arrays.flat import Floats, Indices, Ints, runs_from, starts_of
from spacy_mbl.arrays.symbols import Symbols, distinct_rows, number_symbols
from spacy_mbl.explanations.encoder import EncoderExplanation, NearWord
from spacy_mbl.explanations.named_cases import Counts
from spacy_mbl.features.encoding.encoder import Encoder, Halves, Sentence, open_encoder
from spacy_mbl.features.encoding.layers import best_layer
from spacy_mbl.features.encoding.settings import DEFAULT_ENCODER, EncoderSettings
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, Stored, pack, require, unpack, unpack_ints, unpack_strings
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.vectors.vector_memory import Neighbours, VectorMemory, Vectors
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.token_table import Tokens

MOST_USES = 40  # stored for one word with one label; more would only slow the search
LESSON_WEIGHT = 5.0  # a correction has no others like it yet, and must be heard among old cases
N_FOLDS = 5


class WordMemory(Stored):
    """Finds the training words that are nearest to each word of some sentences.

    A case has a label from each of `label_sets`. It is known by the vectors of the words at the
    `offsets` from it. `places` has each case's place among the stored words, or -1.
    """

    encoder: Encoder

    def __init__(
        self,
        settings: EncoderSettings,
        label_sets: Sequence[Symbols[str]],
        offsets: Sequence[int] = (0,),
    ) -> None:
        self.settings, self.label_sets, self.offsets = settings, label_sets, offsets
        self.name = settings.encoder or DEFAULT_ENCODER
        self.revision: str | None = None
        self.layer = settings.layer or 0
        self.memory = self._new_memory(len(label_sets))
        self.sentences: list[Sentence] = []
        self.places = np.zeros(0, np.int32)

    def _new_memory(self, n_kinds: int) -> VectorMemory:
        own = self.settings
        return VectorMemory(
            n_kinds, k=own.neighbours, sharpness=own.sharpness, dimensions=own.dimensions
        )

    def fit(
        self, text: Text, labels: Ints, progress: Progress, groups: Ints | None = None
    ) -> Neighbours:
        """Return each word's held-out neighbours. `labels` is (words, kinds); the first decides
        the projection, with its `groups`, and a word that lacks it is only context."""
        self.encoder = open_encoder(self.name, None, self.settings.precision)
        self.revision = self.encoder.transformer.revision
        if self.layer > self.encoder.n_layers:
            raise ValueError(
                f"layer is {self.layer}, but {self.name!r} has {self.encoder.n_layers}."
            )
        sentences, classes = _sentences(text.words, text.starts), labels[:, 0].copy()
        if not self.layer:
            progress(f"comparing the layers of {self.name}")
            self.layer = best_layer(
                self.encoder, sentences, classes, groups, partial(self._new_memory, 2)
            )
        progress(f"encoding {len(text.words):,} words, up to layer {self.layer}")
        vectors = self._vectors(sentences)
        progress("held-out neighbours")
        weights = _thinned(text.words, classes)
        self._keep(sentences, np.flatnonzero(weights))
        return self.memory.fit(vectors, labels, weights, fold_slices(text.starts, N_FOLDS), groups)

    def add(self, text: Text, labels: Ints) -> None:
        sentences, items = _sentences(text.words, text.starts), np.flatnonzero(labels[:, 0] >= 0)
        self.memory.add(self._vectors(sentences), items, labels[items], LESSON_WEIGHT)
        self._keep(sentences, items)

    def find(self, words: Tokens, starts: Ints) -> Neighbours:
        sentences = _sentences(words.words_at(np.arange(starts[-1], dtype=np.intp)), starts)
        return self.memory.search(self._vectors(sentences), int(starts[-1]))

    def explain(self, words: Tokens, focus: int) -> EncoderExplanation:
        """Explain a word of one sentence, by the first kind of label."""
        found, names = self.find(words, starts_of([len(words.keys)])), self.label_sets[0]
        found = Neighbours(found.cosines[[focus]], found.cases[[focus]])
        votes: Counts = {
            names[n]: share for n, share in self.memory.vote(found, 0, self.memory.k).row(0).items()
        }
        starts, near = starts_of(map(len, self.sentences)), []
        rows = (array[0].tolist() for array in (*found, *self.memory.shares(found, 0)))
        for cosine, case, label, share in zip(*rows, strict=True):
            if case >= 0:
                number = int(np.searchsorted(starts, place := int(self.places[case]), "right")) - 1
                context = (
                    (self.sentences[number], place - int(starts[number])) if place >= 0 else ((), 0)
                )
                near.append(NearWord(names[label], min(cosine, 1.0), share, *context))
        return EncoderExplanation(next(iter(votes)), votes, near)

    def _keep(self, sentences: Sequence[Sentence], items: Indices) -> None:
        kept = self.settings.keep_sentences
        places = items + sum(map(len, self.sentences)) if kept else np.full(len(items), -1, np.intp)
        self.places = np.append(self.places, places).astype(np.int32)
        self.sentences += sentences if kept else ()

    def _vectors(self, sentences: Sequence[Sentence]) -> Vectors:
        if not sentences:
            return lambda items: np.zeros((0, len(self.memory.projection.mean)), np.float32)
        return _in_context(self.encoder.vectors(sentences, self.layer), sentences, self.offsets)

    def facts(self) -> Iterator[tuple[str, str]]:
        yield "Encoder", f"{self.name} at revision {self.revision}, up to layer {self.layer}"
        n_cases, width = self.memory.keys.shape
        held = f"{n_cases:,} words in {width} dimensions, {len(self.sentences):,} sentences"
        yield "Its memory", held

    def to_state(self) -> State:
        types, words = number_symbols(list(chain(*self.sentences)))
        return {
            "name": self.name,
            "revision": self.revision,
            "layer": self.layer,
            "fingerprint": pack(self.encoder.fingerprint(self.layer)),
            "memory": self.memory.to_state(),
            "types": types.symbols,
            "words": pack(words),
            "lengths": pack(np.fromiter(map(len, self.sentences), np.int32)),
            "places": pack(self.places),
        }

    def restore(self, state: State) -> None:
        self.memory.restore(state["memory"])
        self.memory.check_labels(list(map(len, self.label_sets)))
        types = unpack_strings(state["types"])
        words = [types[n] for n in unpack_ints(state["words"], [None], len(types)).tolist()]
        starts = starts_of(unpack_ints(state["lengths"], [None], len(words) + 1))
        require(starts[-1] == len(words), "a stored sentence is broken")
        self.sentences = _sentences(words, starts)
        self.places = unpack_ints(state["places"], [len(self.memory.keys)], len(words), -1)
        self.layer, self.name = int(state["layer"]), self.settings.encoder or str(state["name"])
        self.revision = state["revision"] if self.name == state["name"] else None
        self.encoder = open_encoder(self.name, self.revision, self.settings.precision)
        fingerprint = unpack(state["fingerprint"], [None, None]).astype(np.float32)
        width = self.encoder.transformer.fingerprints.shape[-1] * len(self.offsets)
        require(
            self.layer > 0
            and self.encoder.gives(self.layer, fingerprint)
            and width == len(self.memory.projection.mean),
            f"the encoder {self.name!r} gives other vectors than the one that it was trained with, "
            f"{state['name']!r} at revision {state['revision']}. Give it that, or train anew.",
        )


def _sentences(words: Sequence[str], starts: Ints) -> list[Sentence]:
    return [tuple(words[start:end]) for start, end in pairwise(starts.tolist())]


def _in_context(halves: Halves, sentences: Sequence[Sentence], offsets: Sequence[int]) -> Vectors:
    """Return for each word the vectors at the offsets, end to end. Beyond an edge it is zeros."""
    owners = np.repeat(np.arange(len(sentences), dtype=np.int32), list(map(len, sentences)))

    def vectors(items: Indices) -> Floats:
        block = np.empty((len(items), len(offsets), halves.shape[1]), np.float32)
        for number, offset in enumerate(offsets):
            others = (items + offset).clip(0, len(owners) - 1)
            block[:, number] = halves[others]
            block[(others != items + offset) | (owners[others] != owners[items]), number] = 0
        return block.reshape(len(items), -1)

    return vectors


def _thinned(words: Sequence[str], classes: Ints) -> Floats:
    """Return each word's weight: 0 if it is not stored. Of a frequent word with one label, every
    second, third or so use is, and stands for the others."""
    types, _ = distinct_rows(np.stack([number_symbols(words)[1], classes], axis=1))
    counts = np.bincount(types)
    strides, turns = (1 + (counts - 1) // MOST_USES)[types], np.empty(len(types), np.intp)
    turns[np.argsort(types, kind="stable")] = runs_from(np.zeros_like(counts), counts)
    return np.where((turns % strides == 0) & (classes >= 0), np.sqrt(strides), 0).astype(np.float32)
