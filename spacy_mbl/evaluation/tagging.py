"""Scores for token attributes."""

from collections.abc import Sequence
from itertools import chain, compress
from typing import Any

import numpy as np
from spacy.language import Language

from spacy_mbl.doc.tags import get_confidence, label_of
from spacy_mbl.evaluation.measures import BY_DOC, MatchCounts, calibration_error, prefixed, share
from spacy_mbl.evaluation.prediction import Prediction, TokenPair, pipes_of
from spacy_mbl.features.kernels.plain import normalize
from spacy_mbl.pipeline.options import TAG_ATTRS
from spacy_mbl.pipeline.tagger import MemoryTagger


def score_tagging(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    """Score each attribute that the pipeline sets and the corpus has.

    The `tag_` keys are those of the first such attribute, so they also serve a tagger of POS.
    """
    taggers = {pipe.attr: pipe for pipe in reversed(pipes_of(nlp, MemoryTagger))}
    pairs = [list(prediction.pairs()) for prediction in predictions]
    scores: dict[str, Any] = {}
    for attr in TAG_ATTRS:
        labelled = [[pair for pair in some if label_of(pair[0], attr)] for some in pairs]
        if any(token is not None and label_of(token, attr) for _, token in chain(*labelled)):
            found = _score(labelled, attr, taggers.get(attr))
            scores = scores or {"tag_attr": attr, **prefixed("tag", found)}
            scores |= prefixed(attr.lower(), found)
    return scores


def _score(
    docs: Sequence[Sequence[TokenPair]], attr: str, tagger: MemoryTagger | None
) -> dict[str, Any]:
    counts, right, by_doc = MatchCounts(), [], []
    for pairs in docs:
        gold = [label_of(token, attr) for token, _ in pairs]
        predicted = ["" if token is None else label_of(token, attr) for _, token in pairs]
        counts.add(enumerate(gold), compress(enumerate(predicted), predicted))
        right += (outcomes := [a == b for a, b in zip(gold, predicted, strict=True)])
        by_doc.append((sum(outcomes), len(outcomes)))
    scores = {"acc": share(right), "n": len(right), f"acc{BY_DOC}": by_doc}
    if tagger is not None:
        scores |= _score_by_lexicon(list(chain(*docs)), right, tagger)
    return {**scores, "per_type": counts.scores()["per_type"]}


def _score_by_lexicon(
    pairs: Sequence[TokenPair], right: Sequence[bool], tagger: MemoryTagger
) -> dict[str, Any]:
    """The accuracy on known, unknown and ambiguous words, and the calibration error."""
    scores: dict[str, Any] = {}
    counts = tagger.task.lexicon.counts
    n_tags = np.array([len(counts.get(word, ())) for word in normalize(t.text for t, _ in pairs)])
    for kind, chosen in {
        "known": n_tags > 0,
        "unknown": n_tags == 0,
        "ambiguous": n_tags > 1,
    }.items():
        outcomes = list(compress(right, chosen))
        scores |= {f"{kind}_acc": share(outcomes), f"{kind}_n": len(outcomes)}
    rated = [
        (confidence, ok)
        for (_, token), ok in zip(pairs, right, strict=True)
        if token is not None and (confidence := get_confidence(tagger.attr, token)) is not None
    ]
    return {**scores, "ece": calibration_error(*zip(*rated, strict=True)) if rated else None}
