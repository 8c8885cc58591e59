"""Scoring whatever a pipeline predicts and a corpus holds."""

from collections.abc import Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.doc.pronunciation_entries import entries_in
from spacy_mbl.evaluation.conll2018 import score_raw_text
from spacy_mbl.evaluation.prediction import predict
from spacy_mbl.evaluation.scorers import scorers
from spacy_mbl.pipeline.base.measures import BY_DOC, Tally, prefixed, prf
from spacy_mbl.pipeline.base.scoring import Prediction
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer


def score_pipeline(
    nlp: Language, gold: Sequence[Doc], *, raw: bool = False, gold_tags: bool = False
) -> dict[str, Any]:
    predictions, seconds = predict(nlp, gold, raw=raw, gold_tags=gold_tags)
    return score_predictions(nlp, predictions, seconds, raw=raw, gold_tags=gold_tags)[0]


def score_predictions(
    nlp: Language, predictions: Sequence[Prediction], seconds: float, *, raw: bool, gold_tags: bool
) -> tuple[dict[str, Any], dict[str, Tally]]:
    """Return the scores, whose keys docs/cli.md lists, and the tallies of those that have one."""
    scores: dict[str, Any] = {}
    for scorer in scorers():
        if not (gold_tags and scorer.SCORES_TAGS):
            scores |= scorer.scores(nlp, predictions)
    gold = [prediction.gold for prediction in predictions]
    if raw and (scores or isinstance(nlp.tokenizer, MemoryTokenizer)) and not entries_in(gold):
        scores |= score_raw_text(nlp, gold)
    if not scores:
        raise ValueError(
            "There is nothing to score: the data has none of the annotation that the pipeline "
            f"({', '.join(nlp.pipe_names) or 'no components'}) sets."
        )
    n_predicted = sum(not token.is_space for p in predictions for token in p.predicted)
    if raw:
        found = [token is not None for p in predictions for _, token in p.pairs()]
        scores |= prefixed("token", prf(sum(found), n_predicted, len(found)))
    tallies = {
        key.removesuffix(BY_DOC): scores.pop(key) for key in [*scores] if key.endswith(BY_DOC)
    }
    return {**scores, "speed": n_predicted / seconds}, tallies
