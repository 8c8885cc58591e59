"""From the tokenizer's tokens to a Doc or a token table, and from Docs to a `Segmentation`."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from spacy.attrs import NORM, SENT_START
from spacy.strings import StringStore
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.doc.batch import LABEL_ATTRS
from spacy_mbl.doc.kernels.layout import Layout, cells_of
from spacy_mbl.doc.kernels.rows import token_table
from spacy_mbl.doc.multiwords import RECORD, multiwords
from spacy_mbl.doc.spacing import with_fewer_paragraphs, with_made_up_spacing
from spacy_mbl.doc.user_data import BASE_ATTRS, TREEBANK, record_key
from spacy_mbl.doc.word_corpus import WordCorpus, Written
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.text.token_table import Tokens

_MULTIWORDS = record_key(RECORD)


def doc_of(layout: Layout, vocab: Vocab) -> Doc:
    doc = Doc(vocab, words=layout.words, spaces=layout.spaces)
    cells: Any = layout.marks_and_norms(vocab.strings.add)
    doc.from_array([SENT_START, NORM] if layout.norms else [SENT_START], cells)
    if layout.record:
        doc.user_data[_MULTIWORDS] = layout.record
    return doc


def table_of(layouts: list[Layout], strings: StringStore) -> Tokens:
    """Return the table that their Docs would give, with all words and no labels yet."""
    names = (*BASE_ATTRS, *LABEL_ATTRS)
    cells, starts, multiwords = cells_of(layouts, strings.add, len(names))
    return token_table(cells, names, starts, multiwords, strings, all_words=True)


def written_in(docs: Sequence[Doc]) -> Iterator[Written]:
    return docs.written() if isinstance(docs, WordCorpus) else map(_written, docs)


def _written(doc: Doc) -> Written:
    return Written(
        [token.text for token in doc],
        [token.whitespace_ for token in doc],
        doc.to_array(SENT_START).astype(np.int8).tolist(),
        doc.user_data.get(TREEBANK, {}).get("paragraphs", ()),
        [multiword[:4] for multiword in multiwords(doc)],
    )


def segmentation_of(doc: Written, *, space_sentences: bool = False) -> Segmentation:
    """Return a Doc's text as it was written, from its first word to its last.

    A treebank's paragraphs get a blank line. With `space_sentences`, all sentences get a space.
    """
    tokens, gaps, marks = list(doc.tokens), list(doc.gaps), doc.marks
    if space_sentences:
        for token, mark in enumerate(marks):
            if mark == 1:
                gaps[token - 1] = " "
    for opener in doc.paragraphs:
        gaps[opener - 1] = "\n\n"
    words_of = {}
    for start, end, written, words in doc.multiwords:
        tokens[start:end] = [written] + [""] * (end - start - 1)
        gaps[start : end - 1] = [""] * (end - start - 1)
        words_of[start] = words
    offsets = starts_of(map(len, map(str.__add__, tokens, gaps)))
    kept = [i for i, token in enumerate(tokens) if token.strip()]
    # A sentence that starts with whitespace starts at its first word.
    sent_starts = np.array(marks, np.int8)[kept]
    sent_starts[np.diff(np.cumsum(np.equal(marks, 1))[kept], prepend=-1) > 0] = 1
    starts = offsets[kept] + np.array(
        [len(tokens[i]) - len(tokens[i].lstrip()) for i in kept], np.int32
    )
    ends = offsets[kept] + np.array([len(tokens[i].rstrip()) for i in kept], np.int32)
    first, last = (starts[0], ends[-1]) if kept else (0, 0)
    text = "".join(map(str.__add__, tokens, gaps))[first:last]
    found = {bisect_left(kept, start): words for start, words in words_of.items()}
    return Segmentation(text, starts - first, ends - first, sent_starts, found)


def running_text(docs: Iterable[Written], spaced: Iterable[bool]) -> Segmentation:
    """Join Docs as one text. `spaced` says, for each, whether all its sentences get a space
    after."""
    parts: list[Segmentation] = []
    gaps: list[str] = []
    for doc, space in zip(docs, spaced, strict=False):
        if gaps and 0 in doc.paragraphs:
            gaps[-1] = "\n\n"
        parts.append(segmentation_of(doc, space_sentences=space))
        ending = "".join([*doc.tokens[-1:], *doc.gaps[-1:]])
        gaps.append(" " if space or ending[-1:].isspace() else "")
    return Segmentation.join(parts, [*gaps[:-1], "\n\n"])


def text_to_learn(docs: Sequence[Written], *, is_real: bool) -> Segmentation:
    """Return Docs as one text that has sentence ends and attached marks to learn from. `is_real`
    is whether their spacing is that of real text."""
    docs = with_fewer_paragraphs(docs)
    # Where a language has no space between sentences, people still type one now and then.
    return running_text(docs if is_real else with_made_up_spacing(docs), cycle([False, True]))
