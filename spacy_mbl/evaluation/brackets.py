"""Scores for trees: PARSEVAL, and the paper's two measures."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.evaluation.prediction import Prediction
from spacy_mbl.pipeline.brackets import MemoryBrackets
from spacy_mbl.pipeline.parseval import brackets_of, parseval
from spacy_mbl.pipeline.trees import KEY
from spacy_mbl.tasks.measures import share


def score_brackets(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    pairs = [(p.gold, p.predicted) for p in predictions if KEY in p.gold.spans]
    if not any(KEY in predicted.spans for _, predicted in pairs):
        return {}
    labelled = all(p.task.labelled for _, p in nlp.pipeline if isinstance(p, MemoryBrackets))
    scores = {f"brackets_{k}": value for k, value in parseval(pairs, labelled=labelled).items()}
    for name, with_labels, evalb in (
        ("unlabelled", False, True),
        ("all", labelled, False),
        ("all_unlabelled", False, False),
    ):
        found = parseval(pairs, labelled=with_labels, evalb=evalb)
        scores |= {f"brackets_{name}_{key}": found[key] for key in "prfn"}
    words, sentences = zip(*(_outcomes(*pair) for pair in pairs), strict=True)
    return scores | {
        "brackets_labelled": labelled,
        "brackets_sequence_acc": share([ok for some in words for ok in some]),
        "brackets_exact": share([ok for some in sentences for ok in some]),
    }


def _outcomes(gold: Doc, predicted: Doc) -> tuple[list[bool], list[bool]]:
    """Whether the brackets before each word are right, and whether each sentence's all are."""
    wanted, found = (
        Counter((start, end) for start, end, _ in brackets)
        for brackets in brackets_of(gold, predicted, evalb=False)
    )
    places = list(accumulate((len("".join(token.text.split())) for token in gold), initial=0))
    firsts = sorted({0, *(places[token.i] for token in gold if token.is_sent_start)} - {places[-1]})
    spoilt = {bisect_right(firsts, start) - 1 for start, _ in (wanted - found) + (found - wanted)}
    opens, closes = (
        [Counter(bracket[side] for bracket in some.elements()) for some in (wanted, found)]
        for side in (0, 1)
    )
    # What closes before a sentence's first word belongs to the sentence before, and is not scored.
    for first in firsts:
        closes[1][first] = closes[0][first]
    words = [
        all(one[places[token.i]] == other[places[token.i]] for one, other in (opens, closes))
        for token in gold
        if not token.is_space
    ]
    return words, [number not in spoilt for number in range(len(firsts))]
