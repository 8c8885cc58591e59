"""Dependency trees over words, into Docs and out of them.

A tree's words are not quite a Doc's tokens. Whitespace is no word, and hangs from the word before
it. A word of a multiword token may have no token; its arc is then kept in that token's record, and
in the Doc its children hang from the nearest word above that has one.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import DEP as DEP_ID
from spacy.attrs import HEAD as HEAD_ID
from spacy.attrs import SENT_START
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import Indices, Keys, Ranking
from spacy_mbl.doc.batch import Batch, add_label, read_text
from spacy_mbl.doc.kernels.arcs import CHILDREN, fold_extra_words, folded_heads, tree_columns
from spacy_mbl.doc.kernels.details import store_rankings
from spacy_mbl.doc.kernels.rows import write_docs
from spacy_mbl.doc.multiwords import stored_multiwords, word_tokens
from spacy_mbl.doc.user_data import GIVEN_ARCS, PARSE, record_key
from spacy_mbl.doc.word_corpus import WordCorpus, annotated
from spacy_mbl.text.labelled_text import DEP, GIVEN_PREFIX, HEAD, PLAIN_RELATION, ROOT, Text
from spacy_mbl.text.trees import UNKNOWN, as_offsets, circles_in

_TREE_IDS: Any = [HEAD_ID, DEP_ID]
_KEY = record_key(PARSE)
GIVEN_HEADS, GIVEN_RELATIONS = GIVEN_PREFIX + HEAD, GIVEN_PREFIX + DEP


class WordArcs(NamedTuple):
    """A Doc's words, each with its token, its head among them or -1, and any relation."""

    tokens: list[int]
    heads: list[int]
    relations: list[str]


def word_arcs(doc: Doc) -> WordArcs:
    heads, relations = _token_arcs(doc)
    extra = {m.end - 1: m for m in stored_multiwords(doc) if m.extra_words}
    tokens = word_tokens(doc, extra.values())
    words: dict[int, int] = {}  # each token's first
    for word, i in enumerate(tokens):
        words.setdefault(i, word)
    arcs = WordArcs(tokens, [UNKNOWN] * len(tokens), [""] * len(tokens))
    for i, word in words.items():
        head, steps = heads[i], 0
        while head != UNKNOWN and head not in words and steps < len(heads):
            head, steps = heads[head], steps + 1  # past whitespace
        arcs.heads[word], arcs.relations[word] = words.get(head, UNKNOWN), relations[i]
    if not extra:
        return arcs
    full = WordArcs(tokens, [*arcs.heads], [*arcs.relations])
    for i, multiword in extra.items():
        _restore_extra_words(full, words[i] + 1, multiword.extra)
    # The record no longer holds if the Doc's own heads have been changed.
    if circles_in(full.heads):
        return arcs
    has_token = np.diff(tokens, prepend=-1) > 0
    folded = folded_heads(np.array(full.heads, np.int32), has_token)
    return full if (folded == arcs.heads)[has_token].all() else arcs


def _token_arcs(doc: Doc) -> tuple[list[int], list[str]]:
    """Return each token's head and relation. In a Doc that has only some, spaCy makes a token with
    no head its own, and only the relation ROOT tells a root from that."""
    if (given := doc.user_data.get(GIVEN_ARCS)) and len(given[0]) == len(doc):
        return [i + int(step) if step else UNKNOWN for i, step in enumerate(given[0])], given[1]
    steps, keys = doc.to_array(_TREE_IDS).reshape(-1, 2).T
    relations = [str(doc.vocab.strings[key]) for key in keys.tolist()]
    is_whole = all(relations)
    return [
        i + step if step or is_whole or relation.upper() == ROOT else UNKNOWN
        for i, (step, relation) in enumerate(
            zip(steps.view(np.int64).tolist(), relations, strict=True)
        )
    ], relations


def _restore_extra_words(arcs: WordArcs, first: int, extra: dict[str, list[str]]) -> None:
    cells = zip(*(extra.get(name, ()) for name in (HEAD, DEP, CHILDREN)), strict=True)
    for word, (step, relation, children) in enumerate(cells, first):
        found = [(word, word + int(step), relation)]
        for way, _, its in (child.partition("=") for child in filter(None, children.split("\t"))):
            found.append((word + int(way), word, its))
        for own, head, its in found:
            if 0 <= own < len(arcs.heads) and 0 <= head < len(arcs.heads):
                arcs.heads[own], arcs.relations[own] = head, its


def read_trees(docs: Sequence[Doc], attrs: Sequence[str]) -> Text:
    """Return the words of Docs to learn from, with some attributes and the layers HEAD and DEP."""
    if isinstance(docs, WordCorpus):
        return read_text(docs, {attr: attr for attr in (*attrs, HEAD, DEP)})
    text = read_text(docs, {attr: attr for attr in attrs})
    offsets, relations = [], []
    for arcs in map(word_arcs, docs):
        offsets += as_offsets(arcs.heads)
        relations += arcs.relations
    return replace(text, layers={**text.layers, HEAD: offsets, DEP: relations})


def with_arcs(docs: Sequence[Doc]) -> Sequence[Doc]:
    """Return the Docs in which any token has a head or a relation."""
    if isinstance(docs, WordCorpus):
        return annotated(docs, HEAD)
    return [doc for doc in docs if GIVEN_ARCS in doc.user_data or doc.to_array(_TREE_IDS).any()]


def with_open_arcs(doc: Doc) -> Doc:
    """Return a Doc that has only some arcs as a copy with those under GIVEN_ARCS, and with no
    sentences. Any other Doc is returned as it is."""
    if GIVEN_ARCS in doc.user_data or not with_arcs([doc]):
        return doc
    heads, relations = _token_arcs(doc)
    if UNKNOWN not in heads:
        return doc
    none: Any = np.zeros((len(doc), 2), np.uint64)
    copy = doc.copy().from_array(_TREE_IDS, none).from_array([SENT_START], none[:, 0].copy())
    copy.user_data[GIVEN_ARCS] = [as_offsets(heads), relations]
    return copy


def add_given_arcs(batch: Batch) -> None:
    """Give a batch's table the arcs that its Docs have, as layers with a cell for each word.

    spaCy works out sentences from heads, and gets them wrong if some are missing. So the sentences
    of such a Doc are left to be guessed.
    """
    tokens, arcs = batch.tokens, list(map(word_arcs, batch.docs))
    tokens.layers[GIVEN_HEADS] = [offset for own in arcs for offset in as_offsets(own.heads)]
    tokens.layers[GIVEN_RELATIONS] = [relation for own in arcs for relation in own.relations]
    for doc, own, (start, end) in zip(batch.docs, arcs, pairwise(tokens.starts), strict=True):
        if GIVEN_ARCS not in doc.user_data and any(own.relations) and UNKNOWN in own.heads:
            tokens.sent_starts[start + 1 : end] = 0


class RelationKeys(NamedTuple):
    """The relations' names, and their keys followed by those of PLAIN_RELATION and ROOT."""

    names: Sequence[str]
    keys: Keys

    @classmethod
    def of(cls, vocab: Vocab, names: Sequence[str]) -> "RelationKeys":
        keys = [add_label(vocab, name) for name in (*names, PLAIN_RELATION, ROOT)]
        return cls(list(names), np.array(keys, np.uint64))


def write_trees(
    batch: Batch,
    positions: Indices | slice,
    heads: Ranking,
    relations: Ranking,
    labels: RelationKeys,
) -> None:
    """Write the likeliest arcs of the words at some positions of a batch with all words, and a
    record of the others."""
    tokens = batch.tokens
    if not isinstance(tokens.token_of_row, slice):
        positions, heads, relations = fold_extra_words(
            tokens, positions, heads, relations, labels.names
        )
        tokens = tokens.without_extra_words()
    details, is_word = tree_columns(tokens, positions, heads, relations, labels.keys)
    write_docs(batch.docs, _TREE_IDS, (HEAD, DEP), tokens)
    # spaCy works the sentences out from the trees, and may cut one whose arcs cross.
    write_docs(batch.docs, [SENT_START], ("SENT_START",), tokens)
    store_rankings(batch.docs, _KEY, labels.names, tokens, positions, is_word, details)
