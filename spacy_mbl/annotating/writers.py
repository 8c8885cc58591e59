"""Annotated Docs as text. A shard's text can follow another's, and whitespace is no word."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import compress, pairwise
from typing import Any

import numpy as np
from spacy.tokens import Doc

from spacy_mbl.pipeline import trees
from spacy_mbl.pipeline.chunks import chunk_labels, written_chunks
from spacy_mbl.pipeline.docs import Batch
from spacy_mbl.pipeline.phonemes import RECORD
from spacy_mbl.pipeline.records import record_key

ATTRS = {"word": "ORTH", "tag": "TAG", "upos": "POS", "feats": "MORPH", "lemma": "LEMMA"}
FIELDS = (*ATTRS, "chunk", "phonemes")
_ONE_LINE = str.maketrans(dict.fromkeys("\t\n\r", " "))


def _sentences(doc: Doc, fields: Sequence[str]) -> Iterator[dict[str, list[str]]]:
    """Each sentence's columns. `space` is "" where no whitespace follows the word."""
    batch = Batch([doc], [*(ATTRS[name] for name in fields if name in ATTRS), "SPACY"])
    strings: Any = doc.vocab.strings
    columns: dict[str, list[str]] = {
        name: list(map(strings.__getitem__, batch.columns[ATTRS[name]].tolist()))
        for name in fields
        if name in ATTRS
    }
    if "chunk" in fields:
        spans = written_chunks(doc)
        columns["chunk"] = chunk_labels(doc, list(doc.ents if spans is None else spans))
    if "phonemes" in fields:
        answers = doc.user_data[record_key(RECORD)]
        columns["phonemes"] = [
            some[0][0] if (some := answers[w][1]) else "" for w in columns["word"]
        ]
    blank = [*map(str.isspace, columns["word"]), False]
    spaced = zip(batch.columns["SPACY"].tolist(), blank[1:], strict=True)
    columns["space"] = [" " if space or before_blank else "" for space, before_blank in spaced]
    starts = np.flatnonzero(batch.tokens.sent_starts == 1).tolist()
    for start, end in pairwise([*starts, len(doc)]):
        if any(kept := [not is_blank for is_blank in blank[start:end]]):
            yield {name: [*compress(cells[start:end], kept)] for name, cells in columns.items()}


def _cells(column: Sequence[str]) -> list[str]:
    return [(cell if cell.isprintable() else cell.translate(_ONE_LINE)) or "_" for cell in column]


def conllu(doc: Doc, fields: Sequence[str], meta: str | None) -> Iterator[str]:
    for columns in _sentences(doc, fields):
        words, nothing = _cells(columns["word"]), ["_"] * len(columns["word"])
        notes = [["SpaceAfter=No"] * (not space) for space in columns["space"]]
        for name in ("chunk", "phonemes"):
            for some, cell in zip(notes, columns.get(name, ()), strict=False):
                if cell:
                    some.append(f"{name.title()}={cell}".replace("|", "\\p"))
        rows = zip(
            map(str, range(1, len(words) + 1)),
            words,
            *(_cells(columns.get(name, nothing)) for name in ("lemma", "upos", "tag", "feats")),
            *[nothing] * 3,
            _cells(list(map("|".join, notes))),
            strict=True,
        )
        text = "".join(map("".join, zip(words, columns["space"], strict=True))).rstrip()
        yield "\n".join([f"# text = {text}", *map("\t".join, rows), "\n"])


def columns(doc: Doc, fields: Sequence[str], meta: str | None) -> Iterator[str]:
    for some in _sentences(doc, fields):
        rows = zip(*(_cells(some[name]) for name in fields), strict=True)
        yield "\n".join([*map("\t".join, rows), "\n"])


def brackets(doc: Doc, fields: Sequence[str], meta: str | None) -> Iterator[str]:
    yield from (f"{tree}\n" for tree in map(trees.get_parse_string, doc.sents) if tree)


def jsonl(doc: Doc, fields: Sequence[str], meta: str | None) -> Iterator[str]:
    sentences = (
        [{name: some[name] for name in (*fields, "space")} for some in _sentences(doc, fields)]
        if len(doc)
        else []
    )
    groups = {**doc.spans, **({"ents": doc.ents} if doc.has_annotation("ENT_IOB") else {})}
    line = {
        "text": doc.text,
        "meta": json.loads(meta or "{}"),
        "sentences": sentences,
        "spans": {
            name: [[span.start_char, span.end_char, span.label_] for span in spans]
            for name, spans in groups.items()
        },
    }
    yield json.dumps(line, ensure_ascii=False) + "\n"


WRITERS: dict[str, Callable[[Doc, Sequence[str], str | None], Iterator[str]]] = {
    "conllu": conllu,
    "columns": columns,
    "jsonl": jsonl,
    "brackets": brackets,
}
