"""Scores for token attributes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, compress
from typing import Any, ClassVar

import numpy as np
from spacy.language import Language
from spacy.scorer import Scorer as SpacyScorer
from spacy.training import Example

from spacy_mbl.doc.extensions.tags import get_confidence, label_of
from spacy_mbl.drawing.tables import Table
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.measures import BY_DOC, MatchCounts, calibration_error, prefixed, share
from spacy_mbl.pipeline.base.options import TAG_ATTRS
from spacy_mbl.pipeline.base.scoring import (
    Errors,
    Prediction,
    Row,
    Scorer,
    Scores,
    TokenPair,
    accuracy_rows,
    table_by_label,
)
from spacy_mbl.pipeline.tagger.component import MemoryTagger
from spacy_mbl.pipeline.tagger.errors import tag_errors
from spacy_mbl.text.kernels.plain import normalize


class TagScorer(Scorer):
    """Scores TAG, POS and MORPH."""

    HEADLINES: ClassVar[Mapping[str, str]] = {"tag_acc": "Tag accuracy"}
    SCORES_TAGS = True
    TUNED_WITH_GOLD_TAGS = False

    def for_spacy(self, pipe: MemoryTagger, examples: Sequence[Example]) -> Scores:
        scores = {}
        for attr in (pipe.attr, *(extra for extra in pipe.extras if pipe.task.extras[extra])):
            getter = (lambda token, _: token.morph.key) if attr == "MORPH" else getattr
            scores.update(SpacyScorer.score_token_attr(examples, attr.lower(), getter=getter))
        return scores

    def scores(self, nlp: Language, predictions: Sequence[Prediction]) -> Scores:
        return score_tagging(nlp, predictions)

    def to_tune(self, pipe: MemoryTagger) -> Mapping[str, int]:
        is_joint = getattr(pipe.settings, "joint", False)
        return dict.fromkeys(("tag_acc", "pos_acc", "morph_acc") if is_joint else ("tag_acc",), 1)

    def rows(self, scores: Scores) -> Iterator[Row]:
        for attr in TAG_ATTRS:
            if attr != "TAG" or scores.get("tag_attr") == "TAG":
                yield from accuracy_rows(attr, scores)

    def tables(self, scores: Scores) -> Iterator[Table]:
        if "tag_attr" in scores:
            yield table_by_label(scores["tag_attr"], scores["tag_per_type"])

    def errors(self, nlp: Language, predictions: Sequence[Prediction], scores: Scores) -> Errors:
        attr = scores.get("tag_attr")
        return Errors() if attr is None else tag_errors(nlp, predictions, attr)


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
    """Return the accuracy on known, unknown and ambiguous words, and the calibration error."""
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
