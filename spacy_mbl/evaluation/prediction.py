"""Running a pipeline on a corpus's text, and pairing its tokens with the gold ones."""

import time
from collections.abc import Sequence

from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.doc.batch import gold_tagged, gold_tokens
from spacy_mbl.doc.multiwords import multiwords
from spacy_mbl.evaluation.alignment import align_words, words_of
from spacy_mbl.pipeline.base.scoring import Prediction


def raw_text(doc: Doc) -> str:
    """Return the text as it was written, with its multiword tokens whole."""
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
    """Pair tokens as `_same_stretches` does, and the words of multiword tokens by their forms."""
    found: list[int | None] = [None] * len(gold)
    wanted, given = words_of(gold), words_of(predicted)
    for g, p in align_words(wanted, given):
        if not (wanted[g].extra or given[p].extra):
            found[wanted[g].token] = given[p].token
    return found
