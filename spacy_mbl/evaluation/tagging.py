"""Scores for token attributes."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Token

from spacy_mbl.evaluation.prediction import Prediction
from spacy_mbl.pipeline.details import get_confidence, label_of
from spacy_mbl.pipeline.tagger import MemoryTagger
from spacy_mbl.tasks.measures import calibration_error, per_type, share
from spacy_mbl.tasks.text import normalize

ATTRS = ("TAG", "POS", "MORPH")


def score_tagging(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    """Score each attribute that the pipeline sets and the corpus has.

    The `tag_` keys are those of the first such attribute, so they also serve a tagger of POS.
    """
    taggers = {
        pipe.attr: pipe for _, pipe in reversed(nlp.pipeline) if isinstance(pipe, MemoryTagger)
    }
    pairs = [pair for prediction in predictions for pair in prediction.pairs()]
    scores: dict[str, Any] = {}
    for attr in ATTRS:
        labelled = [pair for pair in pairs if label_of(pair[0], attr)]
        if any(token is not None and label_of(token, attr) for _, token in labelled):
            found = _score(labelled, attr, taggers.get(attr))
            if not scores:
                scores = {"tag_attr": attr, **{f"tag_{k}": value for k, value in found.items()}}
            scores |= {f"{attr.lower()}_{key}": value for key, value in found.items()}
    return scores


def _score(
    pairs: Sequence[tuple[Token, Token | None]], attr: str, tagger: MemoryTagger | None
) -> dict[str, Any]:
    gold = [label_of(token, attr) for token, _ in pairs]
    predicted = ["" if token is None else label_of(token, attr) for _, token in pairs]
    right = [a == b for a, b in zip(gold, predicted, strict=True)]
    scores: dict[str, Any] = {"acc": share(right), "n": len(right)}
    if tagger is not None:
        counts = tagger.task.lexicon.counts
        n_tags = [len(counts.get(word, ())) for word in normalize(token.text for token, _ in pairs)]
        kinds = {
            "known": (1, len(tagger.labels)),
            "unknown": (0, 0),
            "ambiguous": (2, len(tagger.labels)),
        }
        for kind, (least, most) in kinds.items():
            outcomes = [ok for ok, n in zip(right, n_tags, strict=True) if least <= n <= most]
            scores |= {f"{kind}_acc": share(outcomes), f"{kind}_n": len(outcomes)}
        rated = [
            (confidence, ok)
            for (_, token), ok in zip(pairs, right, strict=True)
            if token is not None and (confidence := get_confidence(attr, token)) is not None
        ]
        scores["ece"] = calibration_error(*zip(*rated, strict=True)) if rated else None
    hits = Counter(label for label, ok in zip(gold, right, strict=True) if ok)
    scores["per_type"] = per_type(hits, Counter(filter(None, predicted)), Counter(gold))
    return scores
