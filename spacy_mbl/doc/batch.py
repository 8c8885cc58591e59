"""Docs to arrays and back, a whole Doc per call."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.attrs import IDS, MORPH, POS, SENT_START, TAG
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.features.segmenting import Segmenter, split_sentences
from spacy_mbl.features.sentences import Sentences
from spacy_mbl.features.text import Text, Tokens, normalize
from spacy_mbl.learners.arrays import Keys, starts_of
from spacy_mbl.learners.kernels.table import KeyTable

OUTSIDE_TAGS: Any = ("._.", "outside_tags", None, None)  # where `doc._.outside_tags` is kept


class Batch:
    """Token attributes of Docs that share a vocabulary, end to end.

    `columns` has each attribute as (tokens,). `starts` and `slices` say where each Doc lies.
    `tokens` is what a task reads, with the attribute `tags` for its tags.
    """

    def __init__(
        self, docs: Sequence[Doc], attrs: Iterable[str] = (), *, tags: str | None = None
    ) -> None:
        self.docs = docs
        names = ["ORTH", "SENT_START", *attrs, *filter(None, [tags])]
        ids = [IDS[name] for name in names]
        array = np.concatenate([doc.to_array(ids) for doc in docs])
        self.columns: dict[str, Keys] = dict(zip(names, array.T, strict=True))
        self.starts = starts_of(map(len, docs))
        self.slices = [slice(*edges) for edges in pairwise(self.starts.tolist())]
        sent_starts = self.columns["SENT_START"].astype(np.int8)
        sent_starts[self.starts[self.starts < len(array)]] = 1
        text_of = docs[0].vocab.strings.__getitem__
        tag_keys = None if tags is None else self.columns[tags]
        self.tokens = Tokens(self.columns["ORTH"], sent_starts, text_of, tag_keys)

    def write(self, columns: Mapping[str, Keys]) -> None:
        ids = [IDS[name] for name in columns]
        array: Any = np.stack(list(columns.values()), axis=1)
        for doc, tokens in zip(self.docs, self.slices, strict=True):
            doc.from_array(ids, array[tokens])

    def write_sentence_starts(self, sentences: Sentences) -> None:
        """Write the boundaries that were only guessed. Those that a Doc has stay as they are."""
        given = self.tokens.sent_starts
        if not (unmarked := given == 0).any():
            return
        words = np.arange(len(given))[sentences.positions]
        openers = sentences.starts[:-1]
        # A sentence has its start already if one is marked on the whitespace before it.
        marked_so_far = np.cumsum(given == 1)[words]
        has_start = np.diff(marked_so_far, prepend=0)[openers] > 0
        marks = np.where(unmarked, -1, given).astype(np.int64)
        marks[words[openers[~has_start]]] = 1
        column: Any = marks.astype(np.uint64)
        for doc, tokens in zip(self.docs, self.slices, strict=True):
            if unmarked[tokens].any():
                doc.from_array(["SENT_START"], column[tokens])

    def strings(self, attr: str, *, as_written: bool = False) -> list[str]:
        """An attribute of every token, as text. It is "" where the token has none."""
        keys = self.columns[attr]
        numbers, firsts = KeyTable().intern(keys)
        owners = np.searchsorted(self.starts, firsts, side="right") - 1
        strings = [
            self.docs[owner].vocab.strings[key]
            for owner, key in zip(owners.tolist(), keys[firsts].tolist(), strict=True)
        ]
        if attr == "ORTH" and not as_written:
            strings = normalize(strings)
        return list(map(strings.__getitem__, numbers.tolist()))


def bare_copy(doc: Doc, keep: Sequence[int] = (), *, vocab: Vocab | None = None) -> Doc:
    """The same tokens, with no annotation but outside tags and the attributes to keep."""
    array: Any = doc.to_array([IDS["ORTH"], IDS["SPACY"], *keep])
    words = array[:, 0].tolist() if vocab is None else [token.text for token in doc]
    copy = Doc(doc.vocab if vocab is None else vocab, words=words, spaces=array[:, 1].tolist())
    if OUTSIDE_TAGS in doc.user_data:
        copy.user_data[OUTSIDE_TAGS] = doc.user_data[OUTSIDE_TAGS]
    return copy.from_array(list(keep), array[:, 2:]) if keep else copy


def gold_tokens(doc: Doc) -> Doc:
    """The Doc's tokens and sentence boundaries, and no other annotation."""
    return bare_copy(doc, [SENT_START])


def gold_tagged(doc: Doc) -> Doc:
    """As `gold_tokens`, with the tags."""
    return bare_copy(doc, [SENT_START, TAG, POS, MORPH])


def add_label(vocab: Vocab, label: str) -> int:
    """Add a string that outlives any memory zone."""
    return vocab.strings.add(label, allow_transient=False)  # type: ignore[call-arg]


def read_text(
    docs: Sequence[Doc], attrs: Mapping[str, str], given: Mapping[str, list[str]] | None = None
) -> Text:
    """The words of Docs to learn from. Layers are named attributes, or `given` per token."""
    if not docs:
        return Text([], starts_of([]), dict.fromkeys([*attrs, *(given or ())], ()))
    batch = Batch(docs, attrs.values())
    layers = {name: batch.strings(attr) for name, attr in {"ORTH": "ORTH", **attrs}.items()}
    layers |= given or {}
    positions, starts = split_sentences(batch.tokens.sent_starts, Segmenter().flags(layers["ORTH"]))
    if not isinstance(positions, slice):
        places = positions.tolist()
        layers = {attr: [layer[i] for i in places] for attr, layer in layers.items()}
    return Text(layers.pop("ORTH"), starts, layers)
