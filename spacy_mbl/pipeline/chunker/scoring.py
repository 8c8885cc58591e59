"""Scores for chunks: those of conlleval."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from spacy.language import Language
from spacy.scorer import Scorer as SpacyScorer
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.schemes import read_labels, write_labels
from spacy_mbl.doc.extensions.chunks import chunk_labels, gold_chunks
from spacy_mbl.doc.span_repair import TREES_KEY
from spacy_mbl.drawing.tables import Table
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.measures import MatchCounts, prefixed, share
from spacy_mbl.pipeline.base.scoring import (
    Errors,
    Prediction,
    Row,
    Scorer,
    Scores,
    table_by_label,
)
from spacy_mbl.pipeline.base.span_errors import SpanPair, wrong_spans
from spacy_mbl.pipeline.chunker.component import MemoryChunker

SPAN_MEASURES = {
    "p": "precision",
    "r": "recall",
    "tag_acc": "IOB2 tag accuracy",
    "iob1_acc": "IOB1 tag accuracy",
}


class ChunkScorer(Scorer):
    HEADLINES: ClassVar[Mapping[str, str]] = {
        "spans_chunks_f": "Chunks F1",
        "ents_f": "Entities F1",
    }

    def for_spacy(self, pipe: MemoryChunker, examples: Sequence[Example]) -> Scores:
        annotated = [example for example in examples if pipe.gold(example.reference) is not None]
        scores: dict[str, Any] = {}
        for name in sorted({pipe.score_name, *["ents"] * pipe.set_ents}):
            scores |= SpacyScorer.score_spans(
                annotated, name, getter=lambda doc, _: pipe.gold(doc) or []
            )
        return scores

    def scores(self, nlp: Language, predictions: Sequence[Prediction]) -> Scores:
        return score_chunking(nlp, predictions)

    def to_tune(self, pipe: MemoryChunker) -> Mapping[str, int]:
        return {f"{pipe.score_name}_f": 1}

    def rows(self, scores: Scores) -> Iterator[Row]:
        for name in _names_in(scores):
            yield Row(f"{name.removeprefix('spans_')} F1", f"{name}_f", scores[f"{name}_n"])
            yield from (Row(f"  {title}", f"{name}_{key}") for key, title in SPAN_MEASURES.items())

    def tables(self, scores: Scores) -> Iterator[Table]:
        for name in _names_in(scores):
            yield table_by_label(name.removeprefix("spans_"), scores[f"{name}_per_type"])

    def errors(self, nlp: Language, predictions: Sequence[Prediction], scores: Scores) -> Errors:
        drawn = {
            f"Wrong {pipe.key or 'entities'}": wrong_spans(chunk_pairs(pipe, predictions))
            for pipe in pipes_of(nlp, MemoryChunker)
        }
        return Errors(drawn=drawn)


def _names_in(scores: Scores) -> list[str]:
    """Return the names of the kinds of span that were scored, such as "spans_chunks"."""
    return [key.removesuffix("_iob1_acc") for key in scores if key.endswith("_iob1_acc")]


def score_chunking(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    scores: dict[str, Any] = {}
    for pipe in pipes_of(nlp, MemoryChunker):
        if pairs := chunk_pairs(pipe, predictions):
            found = score_spans(pairs)
            scores |= prefixed(pipe.score_name, found) | (
                prefixed("ents", found) if pipe.set_ents else {}
            )
    return scores


def chunk_pairs(pipe: MemoryChunker, predictions: Sequence[Prediction]) -> list[SpanPair]:
    """Return the annotated predictions, with their gold and predicted spans. A tree has only
    NPs."""
    pairs: list[SpanPair] = []
    for prediction in predictions:
        if (gold := pipe.gold(prediction.gold)) is not None:
            found = gold_chunks(prediction.predicted, pipe.key) or []
            if TREES_KEY in prediction.gold.spans:
                found = [span for span in found if span.label_ == "NP"]
            pairs.append((prediction, gold, found))
    return pairs


def score_spans(pairs: Sequence[SpanPair]) -> dict[str, Any]:
    counts = MatchCounts()
    outcomes: dict[str, list[bool]] = {"IOB2": [], "IOB1": []}
    for prediction, wanted, found in pairs:
        places = prediction.places
        counts.add(
            ((places[span.start], places[span.end - 1], span.label_) for span in wanted),
            ((span.start, span.end - 1, span.label_) for span in found),
        )
        for scheme, outcome in outcomes.items():
            theirs = _labels(prediction.gold, wanted, scheme)
            ours = _labels(prediction.predicted, found, scheme)
            outcome += [b is not None and theirs[a.i] == ours[b.i] for a, b in prediction.pairs()]
    accuracies = {"tag_acc": share(outcomes["IOB2"]), "iob1_acc": share(outcomes["IOB1"])}
    return counts.scores() | accuracies


def _labels(doc: Doc, spans: Sequence[Span], scheme: str) -> list[str]:
    types: Symbols[str] = Symbols(first=0)
    chunks = read_labels(chunk_labels(doc, spans), starts_of([len(doc)]), types)
    starts = np.flatnonzero(doc.to_array("SENT_START") == 1).astype(np.int32)
    return write_labels(chunks, starts, types, scheme)
