"""Annotated Docs as text. A shard's text can follow another's, and whitespace is no word."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, compress, pairwise
from typing import TypeAlias

import numpy as np
from spacy.tokens import Doc

from spacy_mbl.core.arrays import starts_of
from spacy_mbl.pipeline import trees
from spacy_mbl.pipeline.chunks import chunk_labels, written_chunks
from spacy_mbl.pipeline.docs import Batch
from spacy_mbl.pipeline.phonemes import RECORD
from spacy_mbl.pipeline.records import record_key

ATTRS = {"word": "ORTH", "tag": "TAG", "upos": "POS", "feats": "MORPH", "lemma": "LEMMA"}
FIELDS = (*ATTRS, "chunk", "phonemes")
_ONE_LINE = str.maketrans(dict.fromkeys("\t\n\r", " "))


Sentence: TypeAlias = dict[str, list[str]]  # columns; `space` is "" where no whitespace follows


def sentences_of(docs: Sequence[Doc], fields: Sequence[str]) -> list[list[Sentence]]:
    found: list[list[Sentence]] = [[] for _ in docs]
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
        answers = {
            w: a for doc in docs for w, a in doc.user_data.get(record_key(RECORD), {}).items()
        }
        columns["phonemes"] = [
            some[0][0] if (some := answers[w][1]) else "" for w in columns["word"]
        ]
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


def _cells(column: Sequence[str]) -> Sequence[str]:
    if all(column) and "".join(column).isprintable():
        return column
    return [cell.translate(_ONE_LINE) or "_" for cell in column]


def conllu(doc: Doc, sentences: Sequence[Sentence], meta: str | None) -> Iterator[str]:
    for columns in sentences:
        words, nothing = _cells(columns["word"]), ["_"] * len(columns["word"])
        notes = ["" if space else "|SpaceAfter=No" for space in columns["space"]]
        for name in filter(columns.__contains__, ("chunk", "phonemes")):
            cells = (cell.replace("|", "\\p") for cell in columns[name])
            notes = [
                a + f"|{name.title()}={b}" * bool(b) for a, b in zip(notes, cells, strict=True)
            ]
        rows = zip(
            map(str, range(1, len(words) + 1)),
            words,
            *(_cells(columns.get(name, nothing)) for name in ("lemma", "upos", "tag", "feats")),
            *[nothing] * 3,
            _cells([note[1:] or "_" for note in notes]),
            strict=True,
        )
        text = "".join(map("".join, zip(words, columns["space"], strict=True))).rstrip()
        yield "\n".join([f"# text = {text}", *map("\t".join, rows), "\n"])


def columns(doc: Doc, sentences: Sequence[Sentence], meta: str | None) -> Iterator[str]:
    for some in sentences:
        rows = zip(*(_cells(some[name]) for name in FIELDS if name in some), strict=True)
        yield "\n".join([*map("\t".join, rows), "\n"])


def brackets(doc: Doc, sentences: Sequence[Sentence], meta: str | None) -> Iterator[str]:
    if trees.KEY not in doc.spans:
        raise ValueError("The pipeline has no mbl_brackets, so it cannot write trees.")
    yield from (f"{tree}\n" for tree in map(trees.get_parse_string, doc.sents) if tree)


def jsonl(doc: Doc, sentences: Sequence[Sentence], meta: str | None) -> Iterator[str]:
    groups = {**doc.spans, **({"ents": doc.ents} if doc.has_annotation("ENT_IOB") else {})}
    spans = {
        name: [[span.start_char, span.end_char, span.label_] for span in some]
        for name, some in groups.items()
    }
    line = {"text": doc.text, "meta": json.loads(meta or "{}"), "sentences": sentences}
    yield json.dumps({**line, "spans": spans}, ensure_ascii=False) + "\n"


WRITERS: dict[str, Callable[[Doc, Sequence[Sentence], str | None], Iterator[str]]] = {
    "conllu": conllu,
    "columns": columns,
    "jsonl": jsonl,
    "brackets": brackets,
}
