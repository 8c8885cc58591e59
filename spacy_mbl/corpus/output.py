"""Annotated Docs as the columns of text that the writers share. Whitespace is no word."""

from collections.abc import Sequence
from itertools import chain, compress, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from spacy.tokens import Doc

from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.chunks import chunk_labels, written_chunks
from spacy_mbl.doc.phonemes import answers_in, best_of
from spacy_mbl.learners.arrays import starts_of

ATTRS = {"word": "ORTH", "tag": "TAG", "upos": "POS", "feats": "MORPH", "lemma": "LEMMA"}
OUTPUT_FIELDS = (*ATTRS, "chunk", "phonemes")
_ONE_LINE = str.maketrans(dict.fromkeys("\t\n\r", " "))


SentenceColumns: TypeAlias = dict[
    str, list[str]
]  # columns; `space` is "" where no whitespace follows


class AnnotatedDoc(NamedTuple):
    """What a writer takes. One Doc's text can follow another's in a file."""

    doc: Doc
    sentences: Sequence[SentenceColumns]
    meta: str | None  # a JSONL line's other keys, as JSON


def sentences_of(docs: Sequence[Doc], fields: Sequence[str]) -> list[list[SentenceColumns]]:
    """Each Doc's sentences, with the given fields."""
    found: list[list[SentenceColumns]] = [[] for _ in docs]
    if not any(docs):
        return found
    batch = Batch(docs, [*(ATTRS[name] for name in fields if name in ATTRS), "SPACY"])
    columns = {
        name: batch.strings(ATTRS[name], as_written=True) for name in fields if name in ATTRS
    }
    if "chunk" in fields:
        groups = [doc.ents if (some := written_chunks(doc)) is None else some for doc in docs]
        columns["chunk"] = [*chain.from_iterable(map(chunk_labels, docs, map(list, groups)))]
    if "phonemes" in fields:
        best = {word: best_of(answer) for doc in docs for word, answer in answers_in(doc).items()}
        columns["phonemes"] = [best[word] for word in columns["word"]]
    blank = np.fromiter(map(str.isspace, columns["word"]), np.bool_)
    spaced = (batch.columns["SPACY"] > 0) | np.append(blank[1:], False)
    columns["space"] = [" " * space for space in spaced.tolist()]
    kept = (~blank).tolist()
    columns = {name: list(compress(cells, kept)) for name, cells in columns.items()}
    firsts = np.flatnonzero(batch.tokens.sent_starts == 1)
    owners = np.searchsorted(batch.starts, firsts, side="right") - 1
    edges = pairwise(starts_of(~blank)[np.append(firsts, len(kept))].tolist())
    for owner, (start, end) in zip(owners.tolist(), edges, strict=True):
        if start < end:
            found[owner].append({name: cells[start:end] for name, cells in columns.items()})
    return found


def plain_cells(column: Sequence[str]) -> Sequence[str]:
    """A column whose cells can stand between tabs: none is empty, or has a tab or a line break."""
    if all(column) and "".join(column).isprintable():
        return column
    return [cell.translate(_ONE_LINE) or "_" for cell in column]
