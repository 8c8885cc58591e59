"""Docs to arrays and back, a whole Doc per call."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np
from spacy.attrs import IDS, MORPH, POS, SENT_START, TAG
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.doc.multiwords import stored_multiwords
from spacy_mbl.doc.word_corpus import WordCorpus
from spacy_mbl.features.segmenting import Segmenter, split_sentences
from spacy_mbl.features.sentences import Sentences
from spacy_mbl.features.text import Text, Tokens, normalize
from spacy_mbl.learners.arrays import Bools, Indices, Keys, starts_of
from spacy_mbl.learners.kernels.table import KeyTable

OUTSIDE_TAGS: Any = ("._.", "outside_tags", None, None)  # where `doc._.outside_tags` is kept
LABEL_ATTRS = ("TAG", "POS", "MORPH", "LEMMA")
NOT_A_START = 2**64 - 1  # -1, as spaCy gives it


class Batch:
    """Token attributes of Docs that share a vocabulary, end to end.

    `columns` has each attribute as (rows,). `starts` and `slices` say where each Doc's rows
    lie. `tokens` is what a task reads, with the attribute `tags` for its tags, and with the
    true forms of the words of multiword tokens. A row is a token or, with `all_words`, also a
    word that has none.
    """

    def __init__(
        self,
        docs: Sequence[Doc],
        attrs: Iterable[str] = (),
        *,
        tags: str | None = None,
        all_words: bool = False,
    ) -> None:
        self.docs = docs
        self._names = ["ORTH", "SENT_START", *attrs, *filter(None, [tags])]
        ids = [IDS[name] for name in self._names]
        array: Keys = np.concatenate([doc.to_array(ids) for doc in docs])
        self.starts = starts_of(map(len, docs))
        array[self.starts[self.starts < len(array)], 1] = 1
        # Each multiword token, after the row of its first word.
        self.multiwords = [
            (start + multiword.start, multiword)
            for doc, start in zip(docs, self.starts.tolist(), strict=False)
            for multiword in stored_multiwords(doc)
        ]
        self.token_of_row: Indices | slice = slice(None)
        self._extra = [
            multiword for _, multiword in self.multiwords if all_words and multiword.extra_words
        ]
        if self._extra:
            array = self._with_extra_words(array)
        self.columns: dict[str, Keys] = dict(zip(self._names, array.T, strict=True))
        self.slices = [slice(*edges) for edges in pairwise(self.starts.tolist())]
        strings, keys = docs[0].vocab.strings, self.columns["ORTH"].copy()
        for row, (start, end, _, words, _) in self.multiwords:
            for at, word in enumerate(words if all_words else words[: end - start], row):
                keys[at] = strings.add(word)
        sent_starts = self.columns["SENT_START"].astype(np.int8)
        tag_keys = None if tags is None else self.columns[tags]
        self.tokens = Tokens(
            keys, sent_starts, strings.__getitem__, tag_keys, spaces_of=self._spaces
        )

    def _with_extra_words(self, array: Keys) -> Keys:
        """Repeat a token's row for each word that has no token, with that word's own labels."""
        repeats = np.ones(len(array), np.intp)
        for row, multiword in self.multiwords:
            repeats[row + multiword.end - multiword.start - 1] += len(multiword.extra_words)
        rows = starts_of(repeats)
        self.token_of_row = np.repeat(np.arange(len(array), dtype=np.intp), repeats)
        self.multiwords = [(int(rows[row]), multiword) for row, multiword in self.multiwords]
        self.starts, array = rows[self.starts], array[self.token_of_row]
        extra, strings = self._extra_rows(), self.docs[0].vocab.strings
        array[extra, 1] = NOT_A_START
        for number, name in enumerate(self._names):
            if name in LABEL_ATTRS:
                labels = [
                    some.extra.get(name) or [""] * len(some.extra_words) for some in self._extra
                ]
                array[extra, number] = list(map(strings.add, chain(*labels)))
        return array

    def _extra_rows(self) -> Bools:
        return np.equal(np.diff(np.asarray(self.token_of_row), prepend=-1), 0)

    def row_of(self, token: int) -> int:
        return (
            token
            if isinstance(self.token_of_row, slice)
            else int(np.searchsorted(self.token_of_row, token))
        )

    def _spaces(self) -> Bools:
        return np.concatenate([doc.to_array("SPACY") for doc in self.docs])[self.token_of_row] > 0

    def write(self, columns: Mapping[str, Keys]) -> None:
        ids = [IDS[name] for name in columns]
        array: Any = np.stack(list(columns.values()), axis=1)
        slices = self.slices
        if self._extra:
            extra, strings = self._extra_rows(), self.docs[0].vocab.strings
            for name, column in columns.items():
                labels = (str(strings[key]) for key in column[extra].tolist())
                for multiword in self._extra:
                    multiword.extra[name] = list(islice(labels, len(multiword.extra_words)))
            array = array[~extra]
            slices = [slice(*edges) for edges in pairwise(starts_of(map(len, self.docs)).tolist())]
        for doc, tokens in zip(self.docs, slices, strict=True):
            doc.from_array(ids, array[tokens])

    def write_sentence_starts(self, sentences: Sentences) -> None:
        """Write the boundaries that were only guessed. Those that a Doc has stay as they are."""
        given = self.tokens.sent_starts
        if not (unmarked := given == 0).any():
            return
        words = np.arange(len(given), dtype=np.intp)[sentences.positions]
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
        keys = self.tokens.keys if attr == "ORTH" else self.columns[attr]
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
    if isinstance(docs, WordCorpus):
        layers = {name: docs.strings(attr) for name, attr in attrs.items()}
        (words, numbers), sent_starts = docs.columns["ORTH"], docs.sent_starts
        layers["ORTH"] = np.array(normalize(words), object)[numbers].tolist()
        flags = Segmenter().flags(words)[numbers]
    else:
        batch = Batch(docs, attrs.values(), all_words=not given)
        layers = {name: batch.strings(attr) for name, attr in {"ORTH": "ORTH", **attrs}.items()}
        sent_starts, flags = batch.tokens.sent_starts, Segmenter().flags(layers["ORTH"])
    layers |= given or {}
    positions, starts = split_sentences(sent_starts, flags)
    if not isinstance(positions, slice):
        places = positions.tolist()
        layers = {attr: [layer[i] for i in places] for attr, layer in layers.items()}
    return Text(layers.pop("ORTH"), starts, layers)
