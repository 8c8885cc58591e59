"""Scores for trees: PARSEVAL, and the paper's two measures.

Places are counted in characters other than whitespace, so two Docs may have different tokens.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, ClassVar, TypeAlias

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.arrays.flat import Ints, starts_of
from spacy_mbl.doc.extensions.trees import ROOT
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
from spacy_mbl.pipeline.base.span_errors import wrong_spans
from spacy_mbl.pipeline.brackets.component import MemoryBrackets

Bracket: TypeAlias = tuple[int, int, str]
BracketPair: TypeAlias = tuple[list[Bracket], list[Bracket]]  # gold, then predicted

# evalb's COLLINS.prm, and the universal tag for the same marks.
PUNCTUATION = {",", ":", "``", "''", ".", "PUNCT"}
SAME_LABEL = {"PRT": "ADVP"}
BRACKET_MEASURES = {
    "f": "Brackets F1, as evalb counts",
    "p": "  precision",
    "r": "  recall",
    "unlabelled_f": "  unlabelled F1",
    "all_f": "Brackets F1, with punctuation",
    "all_unlabelled_f": "  unlabelled F1",
    "sequence_acc": "Bracket sequences right",
    "exact": "Sentences right, unlabelled",
}


class BracketScorer(Scorer):
    HEADLINES: ClassVar[Mapping[str, str]] = {"brackets_f": "Brackets F1"}

    def for_spacy(self, pipe: MemoryBrackets, examples: Sequence[Example]) -> Scores:
        docs = [(eg.reference, eg.predicted) for eg in examples if TREES_KEY in eg.reference.spans]
        pairs = [brackets_of(*pair, evalb=True) for pair in docs]
        scores = parseval(pairs, labelled=pipe.task.labelled).scores()
        return {f"brackets_{key}": scores[key] if pairs else None for key in "prf"}

    def scores(self, nlp: Language, predictions: Sequence[Prediction]) -> Scores:
        return score_brackets(nlp, predictions)

    def rows(self, scores: Scores) -> Iterator[Row]:
        for key, title in BRACKET_MEASURES.items():
            if f"brackets_{key}" in scores:
                n_gold = scores[f"brackets_{key[:-1]}n"] if key.endswith("f") else None
                yield Row(title, f"brackets_{key}", n_gold)

    def tables(self, scores: Scores) -> Iterator[Table]:
        if scores.get("brackets_labelled"):
            yield table_by_label("brackets", scores["brackets_per_type"])

    def errors(self, nlp: Language, predictions: Sequence[Prediction], scores: Scores) -> Errors:
        pairs = [
            (p, list(p.gold.spans[TREES_KEY]), list(p.predicted.spans[TREES_KEY]))
            for p in predictions
            if TREES_KEY in p.gold.spans and TREES_KEY in p.predicted.spans
        ]
        labelled = scores.get("brackets_labelled", True)
        return Errors(drawn={"Wrong trees": wrong_spans(pairs, as_trees=True, labelled=labelled)})


def score_brackets(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    docs = [(p.gold, p.predicted) for p in predictions if TREES_KEY in p.gold.spans]
    if not any(TREES_KEY in predicted.spans for _, predicted in docs):
        return {}
    labelled = all(pipe.task.labelled for pipe in pipes_of(nlp, MemoryBrackets))
    as_evalb = [brackets_of(*pair, evalb=True) for pair in docs]
    in_full = [brackets_of(*pair, evalb=False) for pair in docs]
    counts = parseval(as_evalb, labelled=labelled)
    scores = counts.scores() | {"n_predicted": counts.predicted.total(), "labelled": labelled}
    variants = {
        "unlabelled": parseval(as_evalb, labelled=False),
        "all": parseval(in_full, labelled=labelled),
        "all_unlabelled": parseval(in_full, labelled=False),
    }
    for name, variant in variants.items():
        found = variant.scores()
        scores |= {f"{name}_{key}": found[key] for key in "prfn"}
    words, sentences = zip(*map(_outcomes, (gold for gold, _ in docs), in_full), strict=True)
    scores |= {"sequence_acc": share([*chain(*words)]), "exact": share([*chain(*sentences)])}
    return prefixed("brackets", scores)


def parseval(pairs: Iterable[BracketPair], *, labelled: bool) -> MatchCounts:
    counts = MatchCounts()
    for pair in pairs:
        counts.add(*([(a, b, label if labelled else "") for a, b, label in some] for some in pair))
    return counts


def brackets_of(gold: Doc, predicted: Doc, *, evalb: bool) -> BracketPair:
    """Return the brackets of both Docs. With `evalb`, the gold Doc's punctuation and the brackets
    around whole trees do not count."""
    counts = np.array([not (evalb and token.tag_ in PUNCTUATION) for token in gold])
    counted_before = starts_of(np.repeat(counts, np.diff(_offsets(gold))))

    def read(doc: Doc) -> list[Bracket]:
        places = counted_before.take(_offsets(doc), mode="clip").tolist()
        found = [(places[s.start], places[s.end], s.label_) for s in doc.spans.get(TREES_KEY, ())]
        if not evalb:
            return found
        return [
            (a, b, SAME_LABEL.get(name, name)) for a, b, name in found if a < b and name != ROOT
        ]

    return read(gold), read(predicted)


def _offsets(doc: Doc) -> Ints:
    """Return where each token starts, and where the last one ends."""
    return starts_of(len("".join(token.text.split())) for token in doc)


def _outcomes(gold: Doc, pair: BracketPair) -> tuple[list[bool], list[bool]]:
    """Return whether the brackets before each word are right, and whether each sentence's all
    are."""
    wanted, found = (Counter((start, end) for start, end, _ in brackets) for brackets in pair)
    differing = (wanted - found) + (found - wanted)
    places = _offsets(gold).tolist()
    firsts = sorted({0, *(places[token.i] for token in gold if token.is_sent_start)} - {places[-1]})
    wrong_sentences = {bisect_right(firsts, start) - 1 for start, _ in differing}
    gold_opens, opens = (Counter(start for start, _, _ in brackets) for brackets in pair)
    gold_closes, closes = (Counter(end for _, end, _ in brackets) for brackets in pair)
    # What closes before a sentence's first word belongs to the sentence before, and is not scored.
    for first in firsts:
        closes[first] = gold_closes[first]
    word_places = [places[token.i] for token in gold if not token.is_space]
    words = [opens[at] == gold_opens[at] and closes[at] == gold_closes[at] for at in word_places]
    return words, [number not in wrong_sentences for number in range(len(firsts))]
