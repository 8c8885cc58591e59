"""Annotated Docs as the columns of text that the writers share. Whitespace is no word."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import chain, compress, pairwise
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc

from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.chunks import chunk_labels, written_chunks
from spacy_mbl.doc.multiwords import CONTRACTIONS, Multiword, multiwords
from spacy_mbl.doc.phonemes import phonemes_in
from spacy_mbl.learners.arrays import Bools, starts_of

ATTRS = {"word": "ORTH", "tag": "TAG", "upos": "POS", "feats": "MORPH", "lemma": "LEMMA"}
OUTPUT_FIELDS = (*ATTRS, "chunk", "phonemes", "entity", "head", "dep")
_ONE_LINE = str.maketrans(dict.fromkeys("\t\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029", " "))


class OutputSentence(NamedTuple):
    """A sentence's words, with a list of cells for each of some OUTPUT_FIELDS."""

    columns: dict[str, list[str]]
    gaps: list[str]  # the whitespace after each word
    multiwords: dict[int, tuple[int, str]]  # by its first word, each one's size and written form
    new_paragraph: bool


class Block(NamedTuple):
    """The lines of a file that belong to one sentence, and which of them are its words."""

    lines: Sequence[str]
    words: Sequence[int]


class AnnotatedDoc(NamedTuple):
    """What a writer takes. One Doc's text can follow another's in a file."""

    doc: Doc
    sentences: Sequence[OutputSentence]
    number: int  # in the whole input, from 1
    is_raw: bool  # whether it came as text, and not as tokens
    meta: str | None  # a JSONL line's other keys, as JSON
    block: Block | None  # its lines, if it came as CoNLL-U
    flat_tree: bool  # whether words without heads get the first word for theirs


def sentences_of(docs: Sequence[Doc], fields: Collection[str]) -> list[list[OutputSentence]]:
    """Each Doc's sentences, with the given fields."""
    found: list[list[OutputSentence]] = [[] for _ in docs]
    if not any(docs):
        return found
    attrs = {name: attr for name, attr in ATTRS.items() if name in fields}
    batch = Batch(docs, attrs.values(), all_words=True)
    columns = {name: batch.strings(attr, as_written=True) for name, attr in attrs.items()}
    for name, cells in _token_columns(docs, fields).items():
        columns[name] = np.array(cells, object)[batch.token_of_row].tolist()
    is_word = ~np.fromiter(map(str.isspace, columns["word"]), np.bool_)
    gaps = _gaps(batch, columns["word"], is_word)
    kept, word_of_row = is_word.tolist(), starts_of(is_word)
    columns = {name: list(compress(cells, kept)) for name, cells in columns.items()}

    firsts = np.flatnonzero(batch.tokens.sent_starts == 1)
    owners = np.searchsorted(batch.starts, firsts, side="right") - 1
    edges = word_of_row[np.append(firsts, len(kept))].tolist()
    by_sentence: dict[int, dict[int, tuple[int, str]]] = defaultdict(dict)
    for row, multiword in _multiwords(batch):
        start = edges[number := bisect_right(edges, first := int(word_of_row[row])) - 1]
        if first + len(multiword.words) <= edges[number + 1]:
            by_sentence[start][first - start] = (len(multiword.words), multiword.text)
    tokens = np.arange(sum(map(len, docs)), dtype=np.intp)[batch.token_of_row][is_word]
    token_starts = starts_of(map(len, docs))
    for owner, (start, end) in zip(owners.tolist(), pairwise(edges), strict=True):
        if start < end:
            own = {name: cells[start:end] for name, cells in columns.items()}
            if "head" in fields:
                own |= _tree(docs[owner], (tokens[start:end] - token_starts[owner]).tolist())
            new_paragraph = not found[owner] or gaps[start - 1].count("\n") > 1
            found[owner].append(
                OutputSentence(own, gaps[start:end], by_sentence.get(start, {}), new_paragraph)
            )
    return found


def _multiwords(batch: Batch) -> list[tuple[int, Multiword]]:
    """The tokenizer's, and those that came with a treebank's words."""
    return batch.multiwords + [
        (start + multiword.start, multiword)
        for doc, start in zip(batch.docs, batch.starts.tolist(), strict=False)
        if CONTRACTIONS in doc.user_data
        for multiword in multiwords(doc)
    ]


def _token_columns(docs: Sequence[Doc], fields: Collection[str]) -> dict[str, list[str]]:
    columns = {}
    if "chunk" in fields:
        groups = [doc.ents if (some := written_chunks(doc)) is None else some for doc in docs]
        columns["chunk"] = [*chain.from_iterable(map(chunk_labels, docs, map(list, groups)))]
    if "phonemes" in fields:
        columns["phonemes"] = [*chain.from_iterable(map(phonemes_in, docs))]
    if "entity" in fields:
        columns["entity"] = [label for doc in docs for label in chunk_labels(doc, doc.ents)]
    return columns


def _gaps(batch: Batch, texts: Sequence[str], is_word: Bools) -> list[str]:
    """The whitespace after each word, within its Doc."""
    spaces = batch.tokens.spaces()
    for row, multiword in batch.multiwords:
        spaces[row : row + len(multiword.words) - 1] = False
    gaps = list(map(" ".__mul__, spaces.tolist()))
    doc_starts = set(batch.starts.tolist())
    for row in reversed(np.flatnonzero(~is_word).tolist()):
        if row not in doc_starts:
            gaps[row - 1] += texts[row] + gaps[row]
    return list(compress(gaps, is_word.tolist()))


def _tree(doc: Doc, tokens: Sequence[int]) -> dict[str, list[str]]:
    """The heads and relations of a sentence's words, given the token of each. It has one root."""
    numbers = {token: number for number, token in reversed(list(enumerate(tokens, 1)))}
    heads, relations, root = [], [], 0
    for number, i in enumerate(tokens, 1):
        head = next((numbers[t.i] for t in doc[i].ancestors if t.i in numbers), root)
        if numbers[i] != number:  # a word with no token of its own
            head = numbers[i]
        root = root or (0 if head else number)
        is_plain = numbers[i] == number and doc[i].dep_ not in ("", "ROOT")
        heads.append(str(head))
        relations.append("root" if not head else doc[i].dep_ if is_plain else "dep")
    return {"head": heads, "dep": relations}


def plain_cells(column: Sequence[str]) -> Sequence[str]:
    """A column whose cells can stand between tabs: none is empty, or has a tab or a line break."""
    if "".join(column).isprintable():
        return column if all(column) else [cell or "_" for cell in column]
    return [cell.translate(_ONE_LINE) or "_" for cell in column]
