"""The chunker: a label per word from stacked learners, read as spans."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Indices, Ints
from spacy_mbl.arrays.symbols import NO_LABEL, Symbols
from spacy_mbl.decoding.schemes import OUTSIDE, Chunks, LabelSet, make_legal, read_labels
from spacy_mbl.explanations.by_stage import explain_stack
from spacy_mbl.explanations.overruled import CorrectionExplanation, Explanation, in_sequence
from spacy_mbl.explanations.suspects import find_suspects
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.encoding.settings import VOTE
from spacy_mbl.features.sentence_reader import SentenceReader, Sentences
from spacy_mbl.features.stack_building import build_stack, groups_of
from spacy_mbl.features.votes import VoteColumns
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State
from spacy_mbl.learners.held_out import f_score
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import ForestStage
from spacy_mbl.tasks.chunking.settings import ChunkerSettings
from spacy_mbl.tasks.chunking.span_task import SPANS, SpanTask
from spacy_mbl.text.labelled_text import TAGS, Text

TYPE, BEGINS = range(2)  # what a corrected word is remembered with
VOTE_OFFSETS = (-1, 0, 1)  # a label says how a word stands to both of the words beside it


class Chunker(SpanTask[ChunkerSettings]):
    """Finds flat spans. It learns from labels in any scheme, and uses its own scheme inside."""

    def __init__(self, settings: ChunkerSettings) -> None:
        super().__init__(settings)
        self.labels = LabelSet(self.types, scheme=settings.scheme)
        self.columns = WordColumns(settings.columns(), others=["tag", *settings.decisions()])
        self.reader = SentenceReader(self.columns, [self.types, (False, True)], self._analyse)
        self.reader.votes = VoteColumns.if_named(settings, self.columns, [VOTE], VOTE_OFFSETS)
        self.stack = build_stack(settings, self.columns, self.labels.symbols, settings.groups)
        for stage, before, _ in self._coarser_stages():
            stage.window = replace(stage.window, labels=Symbols(first=0))
            stage.forest.min_runner_up = before.forest.min_runner_up

    def _coarser_stages(self) -> list[tuple[ForestStage, ForestStage, str]]:
        """Return the stages that count another scheme, each with the stage before and that
        scheme."""
        forests = [stage for stage in self.stack.stages if isinstance(stage, ForestStage)]
        found = zip(forests[1:], forests, self.settings.counted[1:], strict=False)
        return [each for each in found if each[2] != self.settings.scheme]

    def _count_coarser(self) -> None:
        for stage, _, scheme in self._coarser_stages():
            stage.forest.count_as(stage.window.labels.encode(self.labels.as_in(scheme), grow=True))

    def fit(self, text: Text, progress: Progress) -> None:
        chunks, labels = self._encode(text)
        if absent := sorted(set(self.settings.labels) - self.types.codes.keys()):
            raise ValueError(f"labels names types that the corpus lacks: {', '.join(absent)}.")
        if not self.types:
            raise ValueError("The chunker has no labels to learn from: no word is in a chunk.")
        self.reader.fit(text, usual_case=self.settings.usual_case)
        self._fit_heads(text, chunks.spans())
        if self._is_grouped:
            self.columns.symbols["tag"].add_labels(text.layers[TAGS])
        sequences = self._store(text, lambda: [self.labels.symbols.names(labels)], progress)
        if held_out := self.stack.fit(self._grouped(sequences), labels, progress):
            names = self.labels.symbols
            self.suspects = list(find_suspects(text.words, text.starts, labels, held_out, names))
            found = self.labels.read(self.labels.decode(held_out, text.starts), text.starts)
            ours, gold = ({*zip(*some.spans(), strict=True)} for some in (found, chunks))
            score = f_score("chunks", len(ours & gold), len(ours), len(gold))
            self.held_out = [score._replace(enough=300)]

    def learn(self, text: Text) -> None:
        chunks, labels = self._encode(text)
        sequences = self._store_lesson(text, lambda: [self.labels.symbols.names(labels)])
        self.stack.add(self._grouped(sequences), labels)
        begins = np.where(labels < 0, NO_LABEL, chunks.begins)
        self.reader.remember(text, np.stack([chunks.types, begins], axis=1))

    def spans(self, sentences: Sentences) -> tuple[Indices, Indices, Ints]:
        return self.chunks(sentences).spans()

    def chunks(self, sentences: Sentences) -> Chunks:
        ranking, starts = self.stack.rank(_in_groups(sentences)), sentences.starts
        is_forest = self.settings.learner is None
        chunks = self.labels.read(
            self.labels.decode(ranking, starts) if is_forest else ranking.best, starts
        )
        if not len(sentences.corrected.places):
            return chunks
        taught = self.reader.corrections.labels[sentences.corrected.rows]
        if not (given := taught[:, BEGINS] >= 0).any():
            return chunks
        places, opens = sentences.corrected.places[given], np.append(chunks.begins, False)
        opens[places + 1] = True  # no chunk runs on past a correction
        chunks.types[places], opens[places] = taught[given, TYPE], taught[given, BEGINS]
        return make_legal(chunks.types, opens[:-1])

    def explain(self, sentences: Sentences, word: int) -> Explanation:
        """Explain a word's label. Labels are in the scheme that is used inside."""
        label = self.labels.write(self.chunks(sentences), sentences.starts)[word]
        if corrected := self.reader.corrections.sentence_at(sentences.corrected, word, BEGINS):
            return CorrectionExplanation(label, corrected)
        sentence, focus = sentences.around(word)
        value_at = self.columns.value_at(sentence.tokens)
        local = explain_stack(self.stack, _in_groups(sentence), focus, value_at)
        return in_sequence(label, local)

    @property
    def _is_grouped(self) -> bool:
        return self.settings.groups > 1 and self.needs_tags

    def _analyse(self, words: Sequence[str], table: Ints) -> list[Ints]:
        """Return the group of each row of a table."""
        if not self._is_grouped:
            return [np.zeros(len(table), np.int32)]
        return [groups_of(table[:, self.columns.numbers["tag"]], self.settings.groups)]

    def _grouped(self, words: Sequences) -> Sequences:
        return replace(words, groups=self._analyse((), words.table)[0])

    def _encode(self, text: Text) -> tuple[Chunks, Ints]:
        given, wanted = text.layers[SPANS], self.settings.labels
        kept = [
            label if not wanted or not label or label[2:] in wanted else OUTSIDE for label in given
        ]
        chunks = read_labels(kept, text.starts, self.types)
        written = self.labels.write(chunks, text.starts)
        labels = self.labels.add([old and new for old, new in zip(given, written, strict=True)])
        self._count_coarser()
        return chunks, labels

    def stacks(self) -> Mapping[str, Stack]:
        return {"": self.stack}

    def parts(self) -> Mapping[str, Any]:
        return {
            "types": self.types,
            "labels": self.labels,
            "input": self.reader,
            "stack": self.stack,
        }

    def restore(self, state: State) -> None:
        super().restore(state)
        self._count_coarser()


def _in_groups(sentences: Sentences) -> Sequences:
    words = sentences.sequences
    return Sequences(words.table, words.rows, words.starts, sentences.analysed[0])
