"""Scores for lemmas."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any, ClassVar

from spacy.language import Language
from spacy.scorer import Scorer as SpacyScorer
from spacy.training import Example

from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.measures import BY_DOC, prefixed, share
from spacy_mbl.pipeline.base.scoring import (
    Prediction,
    Row,
    Scorer,
    Scores,
    accuracy_rows,
)
from spacy_mbl.pipeline.lemmatizer.component import MemoryLemmatizer


class LemmaScorer(Scorer):
    HEADLINES: ClassVar[Mapping[str, str]] = {"lemma_acc": "Lemma accuracy"}

    def for_spacy(self, pipe: MemoryLemmatizer, examples: Sequence[Example]) -> Scores:
        return SpacyScorer.score_token_attr(examples, "lemma")

    def scores(self, nlp: Language, predictions: Sequence[Prediction]) -> Scores:
        return score_lemmas(nlp, predictions)

    def rows(self, scores: Scores) -> Iterator[Row]:
        return accuracy_rows("LEMMA", scores)


def score_lemmas(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    """Score the words that have a gold lemma: all of them, and those that training never met."""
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
