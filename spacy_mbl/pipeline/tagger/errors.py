"""The tagger's part of the report: a confusion matrix, and examples of the commonest errors."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from spacy.language import Language
from spacy.tokens import Token

from spacy_mbl.doc.extensions.tags import label_of
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.scoring import (
    N_KINDS,
    Errors,
    Prediction,
)
from spacy_mbl.pipeline.base.word_errors import some_mistakes
from spacy_mbl.pipeline.tagger.component import MemoryTagger

N_TAGS = 20  # in the matrix


def tag_errors(nlp: Language, predictions: Sequence[Prediction], attr: str) -> Errors:
    found: dict[tuple[str, str], list[Token]] = defaultdict(list)
    for gold, token in (pair for prediction in predictions for pair in prediction.pairs()):
        if token is not None and label_of(gold, attr):
            found[label_of(gold, attr), label_of(token, attr)].append(token)
    wrong = Counter({pair: len(some) for pair, some in found.items() if pair[0] != pair[1]})
    involved = Counter[str]()
    for (gold_tag, tag), tokens in found.items():
        involved.update(dict.fromkeys((gold_tag, tag), len(tokens) * (gold_tag != tag)))
    tags = [tag for tag, _ in involved.most_common(N_TAGS)]
    cells = [[len(found.get((a, b), ())) for b in tags] for a in tags]
    matrix = {"tags": tags, "cells": cells, "most": max(wrong.values(), default=1)}
    tagger = {pipe.attr: pipe for pipe in pipes_of(nlp, MemoryTagger)}.get(attr)
    errors = []
    for (gold_tag, tag), n in wrong.most_common(N_KINDS):
        mistakes = some_mistakes(found[gold_tag, tag], tagger)
        errors.append((f"{gold_tag} tagged as {tag or 'nothing'} ({n:,})", mistakes))
    return Errors(matrix, errors)
