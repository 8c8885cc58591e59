"""The chunker: a label per word from stacked learners, read as spans."""

from collections import Counter
from dataclasses import asdict, dataclass

import numpy as np

from spacy_mbl.core.arrays import Ints
from spacy_mbl.core.explanations import CorrectionExplanation, Explanation, SequenceExplanation
from spacy_mbl.core.kernels.viterbi import best_paths
from spacy_mbl.core.limits import check_labels
from spacy_mbl.core.storage import State, require, unpack_strings
from spacy_mbl.core.symbols import NO_LABEL, Symbols
from spacy_mbl.tasks.chunking.schemes import Chunks, LabelSet, make_legal, read_labels, write_labels
from spacy_mbl.tasks.chunking.settings import DECISIONS, ChunkerSettings
from spacy_mbl.tasks.segmenting import Segmenter
from spacy_mbl.tasks.stacks import Stack
from spacy_mbl.tasks.suspects import Suspect, find_suspects
from spacy_mbl.tasks.tagged import Reading, TaggedInput
from spacy_mbl.tasks.text import Progress, Text, Tokens
from spacy_mbl.tasks.windows import Windows

CHUNKS = "chunks"  # the layer of a Text, with labels in any scheme
LEAST_PROBABILITY = 1e-4  # of a label that the decoder considers


@dataclass(frozen=True)
class Chunking:
    reading: Reading
    chunks: Chunks


class Chunker:
    def __init__(self, settings: ChunkerSettings) -> None:
        self.settings = settings
        self.types: Symbols[str] = Symbols(first=0)
        self.labels: Symbols[str] = Symbols(first=0)
        self.suspects: list[Suspect] = []
        # A corrected word has its chunk's type, and 1 if it begins the chunk.
        self.input = TaggedInput(settings.columns(), others=DECISIONS, n_layers=2)
        windows = Windows(self.input.columns, DECISIONS, self.labels)
        self.stack = settings.stack(windows)
        self._read_labels()

    def fit(self, text: Text, progress: Progress) -> None:
        _, labels = self._encode(text)
        if absent := sorted(set(self.settings.labels) - self.types.codes.keys()):
            raise ValueError(f"labels names types that the corpus lacks: {', '.join(absent)}.")
        self.input.segmenter = Segmenter.fit(text)
        held_out = self.stack.fit(self.input.store(text), labels, progress)
        if held_out is not None:
            self.suspects = [*find_suspects(text.words, text.starts, labels, held_out, self.labels)]

    def learn(self, text: Text) -> None:
        chunks, labels = self._encode(text)
        self.stack.add(self.input.store(text), labels)
        taught = np.stack([chunks.types, np.where(labels < 0, NO_LABEL, chunks.begins)], axis=1)
        sentences = [text.words[sentence] for sentence in text.sentences()]
        self.input.corrections.add(sentences, taught.astype(np.int32))

    def chunk(self, tokens: Tokens) -> Chunking:
        reading = self.input.read(tokens)
        ranking, starts = self.stack.rank(reading.sequences), reading.layout.starts
        if isinstance(self.stack, Stack):
            labels = best_paths(*ranking, starts, self._transitions, LEAST_PROBABILITY)
        else:
            labels = ranking.labels[:, 0]
        chunks = self._meanings.chunks(labels, starts)

        places, found = reading.corrected
        if len(places):
            taught = self.input.corrections.labels[found]
            places, taught = places[taught[:, 1] >= 0], taught[taught[:, 1] >= 0]
            opens = np.append(chunks.begins, False)
            opens[places + 1] = True  # no chunk runs on past a correction
            chunks.types[places], opens[places] = taught.T
            chunks = make_legal(chunks.types, opens[:-1])
        return Chunking(reading, chunks)

    def explain(self, tokens: Tokens, token: int) -> Explanation:
        """Labels are in the scheme that is used inside."""
        chunking = self.chunk(tokens)
        layout, corrections = chunking.reading.layout, self.input.corrections
        word, sentence, positions = layout.locate(token)
        label = write_labels(chunking.chunks, layout.starts, self.types, self.settings.scheme)[word]
        places, found = chunking.reading.corrected
        for row in found[places == word]:
            if corrections.labels[row, 1] >= 0:
                return CorrectionExplanation(label, corrections.sentence_of(row))
        pairs, sequences = self.input.sentence(tokens, positions)
        local = self.stack.explain(sequences, pairs, word - sentence.start)
        return local if local.label == label else SequenceExplanation(label, local)

    def _encode(self, text: Text) -> tuple[Chunks, Ints]:
        given, wanted = text.layers[CHUNKS], self.settings.labels
        kept = [s if not wanted or not s or s[2:] in wanted else "O" for s in given]
        chunks = read_labels(kept, text.starts, self.types)
        written = write_labels(chunks, text.starts, self.types, self.settings.scheme)
        labels = [label if known else "" for label, known in zip(written, given, strict=True)]
        self.labels.add(label for label, _ in Counter(labels).most_common() if label)
        self._read_labels()
        return chunks, self.labels.encode(labels)

    def _read_labels(self) -> None:
        check_labels(len(self.labels))
        self._meanings = LabelSet(self.labels.symbols, self.types)
        self._transitions = self._meanings.transitions(self.settings.scheme)

    def to_state(self) -> State:
        return {
            "settings": asdict(self.settings),
            "types": self.types.symbols,
            "labels": self.labels.symbols,
            "input": self.input.to_state(),
            "stack": self.stack.to_state(),
        }

    @classmethod
    def from_state(cls, state: State) -> "Chunker":
        chunker = cls(ChunkerSettings(**state["settings"]))
        chunker.types.add(unpack_strings(state["types"]))
        chunker.labels.add(unpack_strings(state["labels"]))
        require(chunker.labels, "it has no labels")
        chunker._read_labels()
        chunker.input.restore(state["input"], [len(chunker.types), 2])
        chunker.stack.restore(state["stack"])
        return chunker
