"""Drawing wrong chunks and trees beside the right ones, for the report."""

from collections.abc import Sequence
from typing import TypeAlias

from spacy.tokens import Span

from spacy_mbl.doc.extensions.drawings import words_and_brackets
from spacy_mbl.drawing.spans import Bracket, draw_chunks, draw_tree
from spacy_mbl.pipeline.base.scoring import Prediction

SpanPair: TypeAlias = tuple[Prediction, Sequence[Span], Sequence[Span]]  # gold, then predicted

N_DRAWN = 6  # sentences
MAX_DRAWN = 18  # words in a sentence


def wrong_spans(
    pairs: Sequence[SpanPair], *, as_trees: bool = False, labelled: bool = True
) -> list[dict[str, str]]:
    """Draw the gold and the predicted spans of the first short sentences in which they differ."""
    drawn = []
    for prediction, wanted, found in pairs:
        if not prediction.gold.has_annotation("SENT_START"):
            continue
        for sentence in prediction.gold.sents:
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
    _, brackets = words_and_brackets(part, spans)
    return brackets if labelled else [bracket._replace(label="") for bracket in brackets]


def _draw(part: Span, own: Sequence[Bracket], others: Sequence[Bracket], as_tree: bool) -> str:
    """Draw an analysis, and mark each span that the other one lacks."""
    tokens = [token for token in part if not token.is_space]
    words, tags = [token.text for token in tokens], [token.tag_ or token.pos_ for token in tokens]
    marked = [bracket._replace(is_wrong=bracket not in others) for bracket in own]
    return draw_tree(words, tags, marked) if as_tree else draw_chunks(words, marked)
