"""Annotated Docs as the columns of text that the writers share. Whitespace is no word."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, compress, pairwise
from typing import NamedTuple

import numpy as np
from spacy.lang.lex_attrs import is_punct
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc, Token

from spacy_mbl.arrays.flat import Bools, Ints, Keys, starts_of
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.corpus.writers.fields import HEAD, Field
from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.dependencies import WordArcs, word_arcs
from spacy_mbl.doc.multiwords import CONTRACTIONS, multiwords, stored_multiwords, word_tokens
from spacy_mbl.doc.user_data import GIVEN_ARCS
from spacy_mbl.text.kernels.strings import texts_of
from spacy_mbl.text.labelled_text import PLAIN_RELATION, ROOT
from spacy_mbl.text.multiwords import Multiword
from spacy_mbl.text.sentence_guessing import FINAL, TRAILING, guessed_starts
from spacy_mbl.text.token_table import Tokens
from spacy_mbl.text.trees import UNKNOWN

WORD, SPACE = 0, -1  # kinds of token, beside FINAL and TRAILING
_FINAL_MARKS = frozenset(Sentencizer.default_punct_chars)
_ONE_LINE = str.maketrans(dict.fromkeys("\t\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029", " "))


@dataclass(frozen=True, eq=False)
class OutputWords:
    """The words of many Docs, with a list of cells for each of some fields."""

    columns: dict[str, list[str]]
    gaps: list[str]  # the whitespace after each word
    multiwords: dict[int, tuple[int, str]]  # by its first word, each one's size and written form
    misc_keys: dict[str, str]  # by field, in the order in which CoNLL-U has them


class OutputSentence(NamedTuple):
    """A sentence, as a run of `OutputWords`."""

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
    keeps_tree: bool = False  # whether any heads that the lines have stay


class AnnotatedDoc(NamedTuple):
    """What a writer takes. One Doc's text can follow another's in a file."""

    doc: Doc | None  # which only some formats need
    sentences: Sequence[OutputSentence]
    number: int  # in the whole input, from 1
    is_raw: bool  # whether it came as text, and not as tokens
    meta: str | None  # a JSONL line's other keys, as JSON
    block: Block | None  # its lines, if it came as CoNLL-U
    flat_tree: bool  # whether words without heads get the first word for theirs


def sentences_of(docs: Sequence[Doc], fields: Sequence[Field]) -> list[list[OutputSentence]]:
    """Return the sentences of each Doc, with the given fields."""
    if not any(docs):
        return [[] for _ in docs]
    attrs = [field.attr for field in fields if field.attr]
    tokens = Batch(docs, attrs, all_words=True).tokens
    for field in fields:
        if field.cells_of is not None:
            cells = list(chain.from_iterable(map(field.cells_of, docs)))
            tokens.layers[field.name] = np.array(cells, object)[tokens.token_of_row].tolist()
    contractions = [
        (start + multiword.start, multiword)
        for doc, start in zip(docs, tokens.starts.tolist(), strict=False)
        if CONTRACTIONS in doc.user_data
        for multiword in multiwords(doc)
    ]
    found = sentences_in(tokens, fields, contractions)
    if HEAD in fields:
        _add_trees(docs, found)
    return found


def tokens_of_words(doc: Doc) -> list[Token]:
    """Return the token of each word that is written. Some words may share one."""
    return [doc[i] for i in word_tokens(doc, stored_multiwords(doc))]


def sentences_in(
    tokens: Tokens, fields: Sequence[Field], contractions: Sequence[tuple[int, Multiword]] = ()
) -> list[list[OutputSentence]]:
    """Return the sentences of each text in a table that has all words. `contractions` are the
    multiword tokens that came with a treebank's words, and not from the tokenizer."""
    starts = tokens.starts
    found: list[list[OutputSentence]] = [[] for _ in starts[1:]]
    columns = _columns(tokens, fields)
    kinds = _kinds(tokens.keys, columns["word"])
    is_word = kinds != SPACE
    gaps, word_of_row = _gaps(tokens, columns["word"], is_word), starts_of(is_word)
    if not is_word.all():
        columns = {name: list(compress(cells, is_word.tolist())) for name, cells in columns.items()}

    (firsts,) = _sentence_starts(tokens, kinds).nonzero()
    edges = [*word_of_row[firsts].tolist(), len(gaps)]
    owners = (starts.searchsorted(firsts, side="right") - 1).tolist()
    noted = sorted((field.misc_key, field.name) for field in fields if field.misc_key)
    misc_keys = {name: key for key, name in noted}
    words = OutputWords(columns, gaps, {}, misc_keys)
    for row, multiword in [*tokens.multiwords, *contractions]:
        first, size = int(word_of_row[row]), len(multiword.words)
        if first + size <= edges[bisect_right(edges, first, hi=len(edges) - 1)]:
            words.multiwords[first] = (size, multiword.text)
    for owner, (start, end) in zip(owners, pairwise(edges), strict=True):
        if start < end:  # else it is all whitespace
            new_paragraph = not found[owner] or gaps[start - 1].count("\n") > 1
            found[owner].append(OutputSentence(words, slice(start, end), new_paragraph))
    return found


def _columns(tokens: Tokens, fields: Sequence[Field]) -> dict[str, list[str]]:
    """Return the cells of each field that the table has."""
    columns = {}
    for field in fields:
        if field.attr is not None:
            keys = tokens.keys if field.attr == "ORTH" else tokens.columns[field.attr]
            columns[field.name] = texts_of(keys, tokens.text_of)
        elif field.name in tokens.layers or field.stand_in:
            layer = field.name if field.name in tokens.layers else field.stand_in or ""
            columns[field.name] = list(tokens.layers.get(layer, ()))
    return columns


def _add_trees(docs: Sequence[Doc], found: Sequence[Sequence[OutputSentence]]) -> None:
    """Give the words that the Docs' sentences share their columns `head` and `dep`."""
    for doc, sentences in zip(docs, found, strict=True):
        arcs, first = word_arcs(doc), 0
        for words, part, _ in sentences:
            own = range(first, first := first + part.stop - part.start)
            for name, cells in _tree(arcs, own, is_gold=GIVEN_ARCS in doc.user_data).items():
                words.columns.setdefault(name, []).extend(cells)


def _kinds(keys: Keys, texts: Sequence[str]) -> Ints:
    def kind_of(text: str) -> int:
        if text.isalnum() or text in _FINAL_MARKS:
            return FINAL if text in _FINAL_MARKS else WORD
        return SPACE if text.isspace() else TRAILING if is_punct(text) else WORD

    numbers, firsts = KeyTable().intern(keys)
    return np.array([kind_of(texts[first]) for first in firsts.tolist()], np.int32)[numbers]


def _sentence_starts(tokens: Tokens, kinds: Ints) -> Bools:
    """Return whether each row starts a sentence. In a text that marks none, they start where
    spaCy's sentencizer would put them."""
    if (given := tokens.sent_starts).all():
        return np.equal(given, 1)
    starts = np.unique(tokens.starts)
    judged = (given != 0) & tokens.has_token()
    judged[starts[:-1]] = False
    is_marked = np.repeat(np.logical_or.reduceat(judged, starts[:-1]), np.diff(starts))
    marks = np.where(given == 1, 1, np.where(is_marked, -1, 0)).astype(np.int8)
    return guessed_starts(kinds.clip(WORD).astype(np.uint8), marks)


def _gaps(tokens: Tokens, texts: Sequence[str], is_word: Bools) -> list[str]:
    """Return the whitespace after each word, within its text."""
    spaces = tokens.columns["SPACY"] > 0
    for row, multiword in tokens.multiwords:
        spaces[row : row + len(multiword.words) - 1] = False
    gaps = list(map(("", " ").__getitem__, spaces.tolist()))
    if is_word.all():
        return gaps
    text_starts = set(tokens.starts.tolist())
    for row in reversed(np.flatnonzero(~is_word).tolist()):
        if row not in text_starts:
            gaps[row - 1] += texts[row] + gaps[row]
    return list(compress(gaps, is_word.tolist()))


def _tree(arcs: WordArcs, sentence: range, *, is_gold: bool) -> dict[str, list[str]]:
    """Return the heads and relations of a sentence's words. It has one root, and any other word
    with no head in the sentence hangs from that, unless a corpus has left the head open."""
    heads, relations, root = [], [], 0
    for number, word in enumerate(sentence, 1):
        head, relation = arcs.heads[word], arcs.relations[word]
        if number > 1 and head == UNKNOWN and arcs.tokens[word] == arcs.tokens[word - 1]:
            head = arcs.tokens.index(arcs.tokens[word], sentence.start)  # it has no token
        if head == UNKNOWN and is_gold:
            heads.append("")
            relations.append(relation)
            continue
        above = head - sentence.start + 1 if head in sentence and head != word else root
        root = root or (0 if above else number)
        heads.append(str(above))
        named = PLAIN_RELATION if relation in ("", ROOT) else relation
        relations.append(named if above else "root")
    return {"head": heads, "dep": relations}


def plain_cells(column: Sequence[str]) -> Sequence[str]:
    """Return a column whose cells can stand between tabs: none is empty, or has a tab or a line
    break."""
    if "".join(column).isprintable():
        return column if all(column) else [cell or "_" for cell in column]
    return [cell.translate(_ONE_LINE) or "_" for cell in column]
