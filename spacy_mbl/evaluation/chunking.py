"""Scores for chunks: those of conlleval."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_mbl.decoding.schemes import read_labels, write_labels
from spacy_mbl.doc.chunks import chunk_labels, gold_chunks
from spacy_mbl.doc.groups import TREES_KEY
from spacy_mbl.evaluation.measures import MatchCounts, prefixed, share
from spacy_mbl.evaluation.prediction import Prediction, pipes_of
from spacy_mbl.learners.arrays import starts_of
from spacy_mbl.learners.symbols import Symbols
from spacy_mbl.pipeline.chunker import MemoryChunker

SpanPair: TypeAlias = tuple[Prediction, Sequence[Span], Sequence[Span]]  # gold, then predicted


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
    """The annotated predictions, with their gold and predicted spans. A tree has only NPs."""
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
