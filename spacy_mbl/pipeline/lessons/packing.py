"""An Example as bytes. A DocBin for each would take ten times as long as learning it does, since
spaCy searches the installed packages for encoders each time."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from spacy.tokens import Doc, Span, SpanGroup
from spacy.training import Example
from spacy.vocab import Vocab
from srsly import msgpack

from spacy_mbl.doc.batch import LABEL_ATTRS

_NUMBERS = ("SENT_START", "HEAD", "ENT_IOB")
# What is kept of a reference, and of a predicted Doc: the labels that the component was given.
_GOLD, _SEEN = (*LABEL_ATTRS, "DEP", "ENT_TYPE", *_NUMBERS), (*LABEL_ATTRS, "SENT_START")
_PACKER = msgpack.Packer(use_bin_type=True)


def pack_example(example: Example) -> bytes:
    doc = example.reference
    groups = [
        [key, _packable(group.attrs.items()), [(s.start, s.end, s.label_) for s in group]]
        for key, group in doc.spans.items()
    ]
    parts = [_columns(doc, _GOLD), _columns(example.predicted, _SEEN)]
    return bytes(_PACKER.pack([*parts, groups, _packable(doc.user_data.items())]))


def unpack_example(data: bytes, vocab: Vocab) -> Example:
    gold, seen, groups, notes = msgpack.unpackb(
        data, raw=False, use_list=False, object_pairs_hook=dict
    )
    doc = _doc(vocab, gold, _GOLD)
    doc.user_data.update(notes)
    for key, attrs, spans in groups:
        own = [Span(doc, *span) for span in spans]
        doc.spans[key] = SpanGroup(doc, name=key, attrs=dict(attrs), spans=own)
    return Example(_doc(vocab, seen, _SEEN), doc)


def _packable(entries: Any) -> list[Any]:
    """Return the entries that can be stored. Another's extension may hold anything."""
    kept = []
    for entry in entries:
        with suppress(TypeError, ValueError, OverflowError):
            _PACKER.pack(entry)
            kept.append(entry)
    return kept


def _columns(doc: Doc, attrs: Sequence[str]) -> list[list[Any]]:
    """Return the words, their spaces, and a column for each attribute."""
    names: Any = ["ORTH", "SPACY", *attrs]
    columns, text_of = doc.to_array(names).reshape(-1, len(names)).T, doc.vocab.strings.__getitem__
    return [
        column.astype(np.int64).tolist()
        if name in ("SPACY", *_NUMBERS)
        else list(map(text_of, column.tolist()))
        for name, column in zip(names, columns, strict=True)
    ]


def _doc(vocab: Vocab, columns: Sequence[Sequence[Any]], attrs: Sequence[str]) -> Doc:
    words, spaces, *others = columns
    cells: Any = np.zeros((len(words), len(attrs)), np.uint64)
    for place, (name, column) in enumerate(zip(attrs, others, strict=True)):
        if name in _NUMBERS:
            cells[:, place] = np.array(column, np.int64).astype(np.uint64)
        else:
            cells[:, place] = np.array(list(map(vocab.strings.add, column)), np.uint64)
    names: Any = list(attrs)
    return Doc(vocab, list(words), list(map(bool, spaces))).from_array(names, cells)
