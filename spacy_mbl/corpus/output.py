"""Annotated Docs as the columns of text that the writers share. Whitespace is no word."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain, compress, pairwise, starmap
from typing import NamedTuple

import numpy as np
from spacy.lang.lex_attrs import is_punct
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc

from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.chunks import chunk_labels, written_chunks
from spacy_mbl.doc.multiwords import CONTRACTIONS, Multiword, multiwords
from spacy_mbl.doc.phonemes import phonemes_in
from spacy_mbl.learners.arrays import Bools, Ints, Keys, starts_of
from spacy_mbl.learners.kernels.table import KeyTable

ATTRS = {"word": "ORTH", "tag": "TAG", "upos": "POS", "feats": "MORPH", "lemma": "LEMMA"}
OUTPUT_FIELDS = (*ATTRS, "chunk", "phonemes", "entity", "head", "dep")
WORD, SPACE, MARK, FINAL = range(4)  # the kinds of token
_FINAL_MARKS = frozenset(Sentencizer.default_punct_chars)
_ONE_LINE = str.maketrans(dict.fromkeys("\t\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029", " "))


@dataclass(frozen=True, eq=False)
class OutputWords:
    """The words of many Docs, with a list of cells for each of some OUTPUT_FIELDS."""

    columns: dict[str, list[str]]
    gaps: list[str]  # the whitespace after each word
    multiwords: dict[int, tuple[int, str]]  # by its first word, each one's size and written form
    starts: Ints  # of the sentences


class OutputSentence(NamedTuple):
    """A run of those words."""

    words: OutputWords
    part: slice
    new_paragraph: bool

    @property
    def columns(self) -> dict[str, list[str]]:
        return {name: cells[self.part] for name, cells in self.words.columns.items()}

    @property
    def gaps(self) -> list[str]:
        return self.words.gaps[self.part]

    @property
    def multiwords(self) -> dict[int, tuple[int, str]]:
        places, found = range(self.part.start, self.part.stop), self.words.multiwords
        return {at - places.start: found[at] for at in filter(found.__contains__, places)}


class Block(NamedTuple):
    """The lines of a file that belong to one sentence, and which of them are its words."""

    lines: Sequence[str]
    words: Sequence[int]
    keeps_tags: bool = False  # whether the Doc's tags are the file's own, which may be its UPOS


class AnnotatedDoc(NamedTuple):
    """What a writer takes. One Doc's text can follow another's in a file."""

    doc: Doc
    sentences: Sequence[OutputSentence]
    number: int  # in the whole input, from 1
    is_raw: bool  # whether it came as text, and not as tokens
    meta: str | None  # a JSONL line's other keys, as JSON
    block: Block | None  # its lines, if it came as CoNLL-U
    flat_tree: bool  # whether words without heads get the first word for theirs


def sentences_of(
    docs: Sequence[Doc], fields: Collection[str], starts: Ints | None = None
) -> list[list[OutputSentence]]:
    """The sentences of each Doc, with the given fields; or of each text in a Doc with no parse,
    given the tokens at which they start."""
    n_texts = len(docs) if starts is None else len(starts) - 1
    found: list[list[OutputSentence]] = [[] for _ in range(n_texts)]
    if not any(docs):
        return found
    attrs = {name: attr for name, attr in ATTRS.items() if name in fields}
    batch = Batch(docs, [*attrs.values(), "SPACY"], all_words=True)
    starts = batch.starts if starts is None else np.array([*map(batch.row_of, starts)], np.int32)
    columns = {name: batch.strings(attr, as_written=True) for name, attr in attrs.items()}
    for name, cells in _token_columns(docs, fields).items():
        columns[name] = np.array(cells, object)[batch.token_of_row].tolist()
    kinds = _kinds(batch.tokens.keys, columns["word"])
    is_word = kinds != SPACE
    gaps, word_of_row = _gaps(batch, starts, columns["word"], is_word), starts_of(is_word)
    if not is_word.all():
        columns = {name: list(compress(cells, is_word.tolist())) for name, cells in columns.items()}

    firsts = np.flatnonzero(_sentence_starts(batch, starts, kinds))
    firsts = firsts[np.diff(word_of_row[firsts], append=len(gaps)) > 0]
    owners = (np.searchsorted(starts, firsts, side="right") - 1).tolist()
    words = OutputWords(columns, gaps, {}, word_of_row[np.append(firsts, len(is_word))])
    edges = words.starts.tolist()
    for row, multiword in _multiwords(batch):
        first, size = int(word_of_row[row]), len(multiword.words)
        if first + size <= edges[bisect_right(edges, first, hi=len(edges) - 1)]:
            words.multiwords[first] = (size, multiword.text)
    parts = list(starmap(slice, pairwise(edges)))
    for owner, part in zip(owners, parts, strict=True):
        new_paragraph = not found[owner] or gaps[part.start - 1].count("\n") > 1
        found[owner].append(OutputSentence(words, part, new_paragraph))
    if "head" in fields:
        tokens = np.arange(sum(map(len, docs)), dtype=np.intp)[batch.token_of_row][is_word]
        offsets, columns["head"], columns["dep"] = starts_of(map(len, docs)), [], []
        for owner, part in zip(owners, parts, strict=True):
            for name, cells in _tree(docs[owner], (tokens[part] - offsets[owner]).tolist()).items():
                columns[name] += cells
    return found


def _kinds(keys: Keys, texts: Sequence[str]) -> Ints:
    def kind_of(text: str) -> int:
        if text.isalnum() or text in _FINAL_MARKS:
            return FINAL if text in _FINAL_MARKS else WORD
        return SPACE if text.isspace() else MARK if is_punct(text) else WORD

    numbers, firsts = KeyTable().intern(keys)
    return np.array([kind_of(texts[first]) for first in firsts.tolist()], np.int32)[numbers]


def _sentence_starts(batch: Batch, starts: Ints, kinds: Ints) -> Bools:
    """In a text that marks none, they are where spaCy's sentencizer would put them."""
    given, starts = batch.tokens.sent_starts, np.unique(starts)
    opens, judged = np.equal(given, 1), given != 0
    judged[starts[:-1]] = False
    if not isinstance(batch.token_of_row, slice):
        judged[1:] &= np.diff(batch.token_of_row) > 0
    is_marked = np.repeat(np.logical_or.reduceat(judged, starts[:-1]), np.diff(starts))
    rows = np.flatnonzero((kinds != MARK) | opens)
    guessed = rows[1:][(kinds[rows[:-1]] == FINAL) & (kinds[rows[1:]] != FINAL)]
    opens[guessed] |= ~is_marked[guessed]
    return opens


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


def _gaps(batch: Batch, starts: Ints, texts: Sequence[str], is_word: Bools) -> list[str]:
    """The whitespace after each word, within its text."""
    spaces = batch.columns["SPACY"] > 0
    for row, multiword in batch.multiwords:
        spaces[row : row + len(multiword.words) - 1] = False
    gaps = list(map(("", " ").__getitem__, spaces.tolist()))
    text_starts = set(starts.tolist())
    for row in reversed(np.flatnonzero(~is_word).tolist()):
        if row not in text_starts:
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
