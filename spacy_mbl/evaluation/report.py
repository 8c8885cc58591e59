"""One self-contained HTML page about a model's errors."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from spacy.language import Language
from spacy.tokens import Span, Token

from spacy_mbl.doc.groups import TREES_KEY
from spacy_mbl.doc.listings import read_listing
from spacy_mbl.doc.tags import label_of
from spacy_mbl.drawing.spans import Bracket, draw_chunks, draw_tree
from spacy_mbl.drawing.templates import environment
from spacy_mbl.evaluation.chunking import SpanPair, chunk_pairs
from spacy_mbl.evaluation.g2p import phoneme_errors
from spacy_mbl.evaluation.prediction import Prediction, pipes_of
from spacy_mbl.evaluation.summary import tables
from spacy_mbl.explanations.base import Explained
from spacy_mbl.pipeline.chunker import MemoryChunker
from spacy_mbl.pipeline.g2p import MemoryG2P
from spacy_mbl.pipeline.tagger import MemoryTagger

N_TAGS = 20  # in the matrix
N_KINDS = 10  # of error
N_EXAMPLES = 3  # of each kind
N_DRAWN = 6  # sentences
CONTEXT = 25  # words on each side of an error
MAX_DRAWN = 18  # words in a sentence


@dataclass(frozen=True)
class Mistake:
    """A wrongly labelled word with the text on each side, and the model's explanation."""

    before: str
    word: str
    after: str
    why: Explained | None


def write_report(
    nlp: Language, predictions: Sequence[Prediction], scores: Mapping[str, Any], title: str
) -> str:
    drawn = {
        f"Wrong {pipe.key or 'entities'}": _drawings(chunk_pairs(pipe, predictions))
        for pipe in pipes_of(nlp, MemoryChunker)
    }
    drawn["Wrong trees"] = _drawings(
        [
            (p, list(p.gold.spans[TREES_KEY]), list(p.predicted.spans[TREES_KEY]))
            for p in predictions
            if TREES_KEY in p.gold.spans and TREES_KEY in p.predicted.spans
        ],
        as_trees=True,
        labelled=scores.get("brackets_labelled", True),
    )
    matrix, errors = _tag_errors(nlp, predictions, scores.get("tag_attr"))
    return (
        environment("spacy_mbl.evaluation")
        .get_template("report.html")
        .render(
            title=title,
            tables=list(tables(scores)),
            matrix=matrix,
            errors=errors + list(islice(_wrong_sounds(nlp, predictions), N_KINDS)),
            drawn={heading: some for heading, some in drawn.items() if some},
        )
    )


def _tag_errors(
    nlp: Language, predictions: Sequence[Prediction], attr: str | None
) -> tuple[dict[str, Any] | None, list[tuple[str, list[Mistake]]]]:
    if attr is None:
        return None, []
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
        examples = found[gold_tag, tag][:: max(n // N_EXAMPLES, 1)][:N_EXAMPLES]
        mistakes = [
            _in_context(t, tagger.explain(t.doc, t.i) if tagger else None) for t in examples
        ]
        errors.append((f"{gold_tag} tagged as {tag or 'nothing'} ({n:,})", mistakes))
    return matrix, errors


def _in_context(token: Token, why: Explained | None) -> Mistake:
    doc = token.doc
    start, end = max(token.i - CONTEXT, 0), min(token.i + 1 + CONTEXT, len(doc))
    if doc.has_annotation("SENT_START"):
        start, end = max(start, token.sent.start), min(end, token.sent.end)
    before, after = (
        "".join(t.text_with_ws for t in s) for s in (doc[start : token.i], doc[token.i + 1 : end])
    )
    return Mistake(before, token.text, token.whitespace_ + after, why)


def _wrong_sounds(
    nlp: Language, predictions: Sequence[Prediction]
) -> Iterator[tuple[str, list[Mistake]]]:
    for pipe in pipes_of(nlp, MemoryG2P):
        for prediction in predictions[:: max(len(predictions) // (4 * N_KINDS), 1)]:
            gold = read_listing([prediction.gold])
            for token in (token for token in prediction.predicted if token.text in gold):
                said, right = " ".join(token._.phonemes), gold[token.text]
                if phoneme_errors([said], [right], stress=pipe.stress)[0][0]:
                    why = pipe.explain(token.doc, token.i)
                    yield f"{right[0]} said as {said}", [Mistake("", token.text, "", why)]
                    break


def _drawings(
    pairs: Sequence[SpanPair], *, as_trees: bool = False, labelled: bool = True
) -> list[dict[str, str]]:
    """The gold and the predicted spans of the first short sentences in which they differ."""
    drawn = []
    for prediction, wanted, found in pairs:
        for sentence in (
            prediction.gold.sents if prediction.gold.has_annotation("SENT_START") else ()
        ):
            places = prediction.places[sentence.start : sentence.end]
            if None in places or len(sentence) > MAX_DRAWN:
                continue
            predicted = prediction.predicted[places[0] or 0 :][: len(sentence)]
            gold, ours = _within(sentence, wanted, labelled), _within(predicted, found, labelled)
            if gold != ours:
                drawn.append(
                    {
                        "Gold": _draw(sentence, gold, ours, as_trees),
                        "Predicted": _draw(predicted, ours, gold, as_trees),
                    }
                )
            if len(drawn) == N_DRAWN:
                return drawn
    return drawn


def _within(part: Span, spans: Sequence[Span], labelled: bool) -> list[Bracket]:
    return [
        Bracket(span.start - part.start, span.end - part.start, span.label_ if labelled else "")
        for span in spans
        if part.start <= span.start and span.end <= part.end
    ]


def _draw(part: Span, own: Sequence[Bracket], others: Sequence[Bracket], as_tree: bool) -> str:
    """A span that the other analysis lacks is marked."""
    words, tags = [token.text for token in part], [token.tag_ or token.pos_ for token in part]
    marked = [bracket._replace(is_wrong=bracket not in others) for bracket in own]
    return draw_tree(words, tags, marked) if as_tree else draw_chunks(words, marked)
