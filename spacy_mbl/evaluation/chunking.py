"""Scores for chunks: those of conlleval."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_mbl.core.arrays import starts_of
from spacy_mbl.core.symbols import Symbols
from spacy_mbl.evaluation.prediction import Prediction
from spacy_mbl.pipeline import trees
from spacy_mbl.pipeline.chunker import MemoryChunker
from spacy_mbl.pipeline.chunks import chunk_labels, gold_chunks
from spacy_mbl.tasks.chunking.schemes import read_labels, write_labels
from spacy_mbl.tasks.measures import per_type, prf, share


def score_chunking(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    return {
        f"{pipe.score_name}_{key}": value
        for _, pipe in nlp.pipeline
        if isinstance(pipe, MemoryChunker) and (triples := chunk_pairs(pipe, predictions))
        for key, value in score_spans(triples).items()
    }


def chunk_pairs(
    pipe: MemoryChunker, predictions: Sequence[Prediction]
) -> list[tuple[Prediction, Sequence[Span], Sequence[Span]]]:
    """The annotated predictions, with their gold and predicted spans. A tree has only NPs."""
    triples: list[tuple[Prediction, Sequence[Span], Sequence[Span]]] = []
    for prediction in predictions:
        if (gold := pipe.gold(prediction.gold)) is not None:
            found = gold_chunks(prediction.predicted, pipe.key) or []
            if trees.KEY in prediction.gold.spans:
                found = [span for span in found if span.label_ == "NP"]
            triples.append((prediction, gold, found))
    return triples


def matches(prediction: Prediction, wanted: Sequence[Span], found: Sequence[Span]) -> list[Span]:
    places = prediction.places
    mapped = {(places[span.start], places[span.end - 1], span.label_) for span in wanted}
    return [span for span in found if (span.start, span.end - 1, span.label_) in mapped]


def score_spans(
    triples: Sequence[tuple[Prediction, Sequence[Span], Sequence[Span]]],
) -> dict[str, Any]:
    """Score the gold and the predicted spans of each prediction."""
    right, predicted, gold = Counter[str](), Counter[str](), Counter[str]()
    outcomes: dict[str, list[bool]] = {"IOB2": [], "IOB1": []}
    for prediction, wanted, found in triples:
        right.update(span.label_ for span in matches(prediction, wanted, found))
        predicted.update(span.label_ for span in found)
        gold.update(span.label_ for span in wanted)
        for scheme, outcome in outcomes.items():
            theirs = _labels(prediction.gold, wanted, scheme)
            ours = _labels(prediction.predicted, found, scheme)
            outcome += [b is not None and theirs[a.i] == ours[b.i] for a, b in prediction.pairs()]
    return {
        **prf(right.total(), predicted.total(), gold.total()),
        "n": gold.total(),
        "tag_acc": share(outcomes["IOB2"]),
        "iob1_acc": share(outcomes["IOB1"]),
        "per_type": per_type(right, predicted, gold),
    }


def _labels(doc: Doc, spans: Sequence[Span], scheme: str) -> list[str]:
    types: Symbols[str] = Symbols(first=0)
    chunks = read_labels(chunk_labels(doc, spans), starts_of([len(doc)]), types)
    starts = np.flatnonzero(doc.to_array("SENT_START") == 1).astype(np.int32)
    return write_labels(chunks, starts, types, scheme)
