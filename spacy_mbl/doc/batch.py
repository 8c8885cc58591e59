"""Docs to the token table and back, with one `to_array` and one `from_array` for each Doc."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from spacy.attrs import IDS, MORPH, POS, SENT_START, TAG
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.doc.kernels.rows import read_docs, token_table, write_docs
from spacy_mbl.doc.multiwords import RECORD
from spacy_mbl.doc.user_data import BASE_ATTRS
from spacy_mbl.doc.word_corpus import WordCorpus
from spacy_mbl.text.kernels.boundaries import split_sentences
from spacy_mbl.text.kernels.plain import normalize
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.sentence_guessing import Segmenter

OUTSIDE_TAGS: Any = ("._.", "outside_tags", None, None)  # where `doc._.outside_tags` is kept
LABEL_ATTRS = ("TAG", "POS", "MORPH", "LEMMA")


class Batch:
    """Docs that share a vocabulary, and the table of their `tokens`.

    The table has the columns BASE_ATTRS and `attrs`. A row is a token or, with `all_words`, also a
    word that has none.
    """

    def __init__(
        self, docs: Sequence[Doc], attrs: Sequence[str] = (), *, all_words: bool = False
    ) -> None:
        self.docs, self._all_words, names = docs, all_words, (*BASE_ATTRS, *attrs)
        cells, starts, multiwords = read_docs(docs, _ids_of(names), RECORD)
        self.tokens = token_table(
            cells, names, starts, multiwords, docs[0].vocab.strings, all_words
        )

    def onto(self, docs: Sequence[Doc]) -> "Batch":
        """Return a batch with this table that writes into other Docs with the same tokens."""
        other = copy(self)
        # The labels of words with no token go into their own Doc's record.
        multiwords = Batch(docs, all_words=self._all_words).tokens.multiwords
        other.docs, other.tokens = docs, replace(self.tokens, multiwords=multiwords)
        return other

    def write(self, attrs: Sequence[str]) -> None:
        """Write some of the table's columns into the Docs."""
        write_docs(self.docs, _ids_of(tuple(attrs)), attrs, self.tokens)

    def strings(self, attr: str) -> list[str]:
        """Return an attribute of every token, as text. It is "" where the token has none."""
        keys = self.tokens.keys if attr == "ORTH" else self.tokens.columns[attr]
        numbers, firsts = KeyTable().intern(keys)
        owners = np.searchsorted(self.tokens.starts, firsts, side="right") - 1
        strings = [
            self.docs[owner].vocab.strings[key]
            for owner, key in zip(owners.tolist(), keys[firsts].tolist(), strict=True)
        ]
        if attr == "ORTH":
            strings = normalize(strings)
        return list(map(strings.__getitem__, numbers.tolist()))


@cache
def _ids_of(attrs: tuple[str, ...]) -> list[int]:
    return [IDS[name] for name in attrs]


def bare_copy(doc: Doc, keep: Sequence[int] = (), *, vocab: Vocab | None = None) -> Doc:
    """Return a copy with the same tokens, with no annotation but outside tags and the attributes to
    keep."""
    array: Any = doc.to_array([IDS["ORTH"], IDS["SPACY"], *keep])
    words = array[:, 0].tolist() if vocab is None else [token.text for token in doc]
    bare = Doc(doc.vocab if vocab is None else vocab, words=words, spaces=array[:, 1].tolist())
    if OUTSIDE_TAGS in doc.user_data:
        bare.user_data[OUTSIDE_TAGS] = doc.user_data[OUTSIDE_TAGS]
    return bare.from_array(list(keep), array[:, 2:]) if keep else bare


def gold_tokens(doc: Doc) -> Doc:
    """Return a copy with the Doc's tokens and sentence boundaries, and no other annotation."""
    return bare_copy(doc, [SENT_START])


def gold_tagged(doc: Doc) -> Doc:
    """Return a copy like that of `gold_tokens`, with the tags."""
    return bare_copy(doc, [SENT_START, TAG, POS, MORPH])


def same_words(one: Doc, other: Doc) -> bool:
    return np.array_equal(one.to_array("ORTH"), other.to_array("ORTH"))


def add_label(vocab: Vocab, label: str) -> int:
    """Add a string that outlives any memory zone."""
    return vocab.strings.add(label, allow_transient=False)  # type: ignore[call-arg]


def read_text(
    docs: Sequence[Doc], attrs: Mapping[str, str], given: Mapping[str, list[str]] | None = None
) -> Text:
    """Return the words of Docs to learn from. Layers are named attributes, or `given` per token."""
    if not docs:
        return Text([], starts_of([]), dict.fromkeys([*attrs, *(given or ())], ()))
    if isinstance(docs, WordCorpus):
        layers = {name: docs.strings(attr) for name, attr in attrs.items()}
        (words, numbers), sent_starts = docs.columns["ORTH"], docs.sent_starts
        layers["ORTH"] = np.array(normalize(words), object)[numbers].tolist()
        flags, rows = Segmenter().flags(words, words), numbers.astype(np.int32)
    else:
        batch = Batch(docs, [*attrs.values()], all_words=not given)
        layers = {name: batch.strings(attr) for name, attr in {"ORTH": "ORTH", **attrs}.items()}
        sent_starts, flags = batch.tokens.sent_starts, Segmenter().flags(*[layers["ORTH"]] * 2)
        rows = np.arange(len(flags), dtype=np.int32)
    layers |= given or {}
    positions, starts, _ = split_sentences(sent_starts, flags, rows)
    if not isinstance(positions, slice):
        places = positions.tolist()
        layers = {attr: [layer[i] for i in places] for attr, layer in layers.items()}
    return Text(layers.pop("ORTH"), starts, layers)
