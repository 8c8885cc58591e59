"""Scores for lemmas."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

from spacy.language import Language

from spacy_mbl.evaluation.measures import BY_DOC, prefixed, share
from spacy_mbl.evaluation.prediction import Prediction, pipes_of
from spacy_mbl.pipeline.lemmatizer import MemoryLemmatizer


def score_lemmas(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    """Of the words that have a gold lemma: of all, and of those that training never met."""
    if not any(prediction.predicted.has_annotation("LEMMA") for prediction in predictions):
        return {}
    known = {word.text for pipe in pipes_of(nlp, MemoryLemmatizer) for word, _ in pipe.task.counts}
    unknown: list[bool] = []
    right, by_doc = [], []
    for prediction in predictions:
        pairs = [(gold, token) for gold, token in prediction.pairs() if gold.lemma]
        outcomes = [token is not None and token.lemma_ == gold.lemma_ for gold, token in pairs]
        right += outcomes
        unknown += compress(outcomes, (gold.text not in known for gold, _ in pairs))
        by_doc.append((sum(outcomes), len(outcomes)))
    scores = {"acc": share(right), "n": len(right), f"acc{BY_DOC}": by_doc}
    if known:
        scores |= {"unknown_acc": share(unknown), "unknown_n": len(unknown)}
    return prefixed("lemma", scores) if right else {}
