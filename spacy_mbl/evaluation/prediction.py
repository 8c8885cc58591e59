"""Running a pipeline on a corpus's text, and pairing its tokens with the gold ones."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from spacy.language import Language
from spacy.tokens import Doc, Token

from spacy_mbl.corpus.sentence import CONTRACTIONS
from spacy_mbl.doc.batch import gold_tagged, gold_tokens

TokenPair: TypeAlias = tuple[Token, Token | None]
Component = TypeVar("Component")


@dataclass(frozen=True)
class Prediction:
    """A gold Doc, and what a pipeline made of its text."""

    gold: Doc
    predicted: Doc
    places: Sequence[int | None]  # of each gold token in `predicted`, if it has that very token

    def pairs(self) -> Iterator[TokenPair]:
        """Each gold word, and the predicted token that is the same stretch of text."""
        for token, place in zip(self.gold, self.places, strict=True):
            if not token.is_space:
                yield token, None if place is None else self.predicted[place]


def raw_text(doc: Doc) -> tuple[str, list[tuple[int, int] | None]]:
    """The text as it was written, and each token's place in it. A part of "del" has none."""
    pieces = [token.text_with_ws for token in doc]
    inside: set[int] = set()
    for start, end, text in doc.user_data.get(CONTRACTIONS, ()):
        pieces[start:end] = [text + doc[end - 1].whitespace_] + [""] * (end - start - 1)
        inside.update(range(start, end))
    spans: list[tuple[int, int] | None] = []
    offset = 0
    for token, piece in zip(doc, pieces, strict=True):
        spans.append(None if token.i in inside else (offset, len(token)))
        offset += len(piece)
    return "".join(pieces), spans


def _only_tags(nlp: Language, name: str) -> bool:
    assigns = set(nlp.get_pipe_meta(name).assigns)
    return bool(assigns) and assigns <= {"token.tag", "token.pos", "token.morph"}


def predict(
    nlp: Language, gold: Sequence[Doc], *, raw: bool, gold_tags: bool
) -> tuple[list[Prediction], float]:
    """Annotate the Docs' gold tokens or their raw text. Also return the seconds that it took."""
    if raw and gold_tags:
        raise ValueError("Gold tags belong to gold tokens, so they cannot be used on raw text.")
    texts = [raw_text(doc) for doc in gold] if raw else []
    inputs: list[str | Doc] = [text for text, _ in texts]
    inputs = inputs or list(map(gold_tagged if gold_tags else gold_tokens, gold))
    taggers = [name for name in nlp.pipe_names if gold_tags and _only_tags(nlp, name)]
    started = time.perf_counter()
    docs = list(nlp.pipe(inputs, disable=taggers))
    seconds = time.perf_counter() - started

    predictions = []
    for number, (reference, doc) in enumerate(zip(gold, docs, strict=True)):
        spans = texts[number][1] if raw else [(token.idx, len(token)) for token in reference]
        found: dict[object, int] = {(token.idx, len(token)): token.i for token in doc}
        predictions.append(Prediction(reference, doc, [found.get(span) for span in spans]))
    return predictions, seconds


def pipes_of(nlp: Language, kind: type[Component]) -> list[Component]:
    return [pipe for _, pipe in nlp.pipeline if isinstance(pipe, kind)]
