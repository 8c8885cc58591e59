"""Running a pipeline on a corpus's text, and pairing its tokens with the gold ones."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from spacy.language import Language
from spacy.tokens import Doc, Token

from spacy_mbl.doc.batch import gold_tagged, gold_tokens
from spacy_mbl.doc.multiwords import multiwords
from spacy_mbl.evaluation.alignment import align_words, words_of
from spacy_mbl.pipeline.tagger import MemoryTagger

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


def raw_text(doc: Doc) -> str:
    """The text as it was written, with its multiword tokens whole."""
    pieces = [token.text_with_ws for token in doc]
    for start, end, text, *_ in multiwords(doc):
        pieces[start:end] = [text + doc[end - 1].whitespace_] + [""] * (end - start - 1)
    return "".join(pieces)


def _only_tags(nlp: Language, name: str) -> bool:
    assigns = set(nlp.get_pipe_meta(name).assigns)
    return bool(assigns) and assigns <= {"token.tag", "token.pos", "token.morph"}


def predict(
    nlp: Language, gold: Sequence[Doc], *, raw: bool, gold_tags: bool
) -> tuple[list[Prediction], float]:
    """Annotate the Docs' gold tokens or their raw text. Also return the seconds that it took."""
    if raw and gold_tags:
        raise ValueError("Gold tags belong to gold tokens, so they cannot be used on raw text.")
    prepare = gold_tagged if gold_tags else gold_tokens
    inputs = [raw_text(doc) if raw else prepare(doc) for doc in gold]
    taggers = [name for name in nlp.pipe_names if gold_tags and _only_tags(nlp, name)]
    started = time.perf_counter()
    docs = list(nlp.pipe(inputs, disable=taggers))
    seconds = time.perf_counter() - started

    places = map(_aligned if raw else _same_stretches, gold, docs)
    return list(map(Prediction, gold, docs, places)), seconds


def _same_stretches(gold: Doc, predicted: Doc) -> list[int | None]:
    found = {(token.idx, len(token)): token.i for token in predicted}
    return [found.get((token.idx, len(token))) for token in gold]


def _aligned(gold: Doc, predicted: Doc) -> list[int | None]:
    """As `_same_stretches`, and the words of multiword tokens by their forms."""
    found: list[int | None] = [None] * len(gold)
    wanted, given = words_of(gold), words_of(predicted)
    for g, p in align_words(wanted, given):
        if not (wanted[g].extra or given[p].extra):
            found[wanted[g].token] = given[p].token
    return found


def sets_no_xpos(nlp: Language) -> bool:
    """Whether a pipeline's tags are just the universal ones, as its treebank had no others."""
    taggers = [pipe for pipe in pipes_of(nlp, MemoryTagger) if pipe.attr == "TAG"]
    return bool(taggers) and all(pipe.task.tags_are_pos for pipe in taggers)


def pipes_of(nlp: Language, kind: type[Component]) -> list[Component]:
    return [pipe for _, pipe in nlp.pipeline if isinstance(pipe, kind)]
