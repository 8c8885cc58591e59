"""The tokenizer's kernels, against plain versions of their rules."""

import re
from bisect import bisect_left
from itertools import pairwise

import numpy as np
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.decoding.kernels.phrases import PhraseTrie
from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.kernels.layout import lay_out
from spacy_mbl.doc.segmentation import doc_of, table_of
from spacy_mbl.tasks.tokenizing.columns import PLACED, PieceColumns
from spacy_mbl.tasks.tokenizing.kernels.piece_table import PieceTable
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.text.atoms import BLANK_LINE, GAPS, Atomizer
from spacy_mbl.text.kernels.word_types import WordTypes
from tests.helpers import BLANK, ints

TEXTS = st.text('ab1\u03b1\u0301.()\u201c" \n', max_size=40).filter(str.strip)
ATOM = re.compile(r"[ab][ab\u0301]*|1[1\u0301]*|\u03b1[\u03b1\u0301]*|\S\u0301*")


def table_for(text):
    columns = PieceColumns([], "piece")

    def describe(pieces, places):
        return [columns.add(pieces.texts(places))]

    return PieceTable(Atomizer().cut(text), WordTypes(), 0, describe), columns


def column(table, columns, name):
    codes = table.sequences().table[:, columns.numbers[name]]
    return [PLACED[name][code - FIRST] for code in codes]


@given(TEXTS)
def test_atoms_are_runs_of_one_script_with_their_marks(text):
    matches = list(ATOM.finditer(text))
    between = [text[a.end() : b.start()] for a, b in pairwise(matches)]
    gaps = ["blank line" if gap.count("\n") > 1 else GAPS[min(len(gap), 2)] for gap in between]
    starts, ends, found, _ = Atomizer().cut(text).fields()
    assert list(zip(starts, ends, strict=True)) == [match.span() for match in matches]
    assert [GAPS[gap] for gap in found] == [*gaps, "blank line"]


@given(TEXTS, st.lists(st.lists(st.integers(2, 5), min_size=1, max_size=7), max_size=9))
def test_each_atom_has_the_longest_known_words_at_it(text, known):
    (table, columns), trie = table_for(text), PhraseTrie()
    for number, word in enumerate(known):
        trie.add(ints(word), number)
    table.place_known_words(trie)
    atoms = table.sequences().table[:, 0].tolist()
    spans = [(i, j) for j in range(len(atoms) + 1) for i in range(j) if atoms[i:j] in known]
    for name, fits in {
        "word_starts": lambda at, i, j: i == at,
        "word_ends": lambda at, i, j: j == at + 1,
        "word_spans": lambda at, i, j: i <= at < j - 1,
    }.items():
        longest = [
            max([0] + [j - i for i, j in spans if fits(at, i, j)]) for at in range(len(atoms))
        ]
        assert column(table, columns, name) == [PLACED[name][min(n, 5)] for n in longest]


@given(TEXTS)
def test_each_token_knows_the_nearest_stops_and_what_is_open(text):
    table, columns = table_for(text)
    table.place_sentence_columns(ints([0]))
    texts, gaps = table.pieces.texts(range(len(table.pieces))), table.pieces.fields()[2]
    roles = {"(": "bracket", "\u201c": "quotation", ")": "nothing"}
    expected = {"since": [], "until": [], "open": []}
    for start, end in pairwise([0, *np.flatnonzero(gaps == BLANK_LINE) + 1]):
        stops, is_open = [i for i in range(start, end) if texts[i] == "."], "nothing"
        for i in range(start, end):
            if texts[i] == '"':
                is_open = (
                    "nothing" if i and not gaps[i - 1] else is_open if gaps[i] else "quotation"
                )
            is_open = roles.get(texts[i], is_open)
            since = i - max([start] + [stop + 1 for stop in stops if stop < i])
            until = min([end - 1] + [stop for stop in stops if stop > i]) - i
            for name, distance in (("since", since), ("until", until)):
                expected[name].append(PLACED[name][bisect_left([0, 1, 2, 4, 8, 16], distance)])
            expected["open"].append(is_open)
    assert {name: column(table, columns, name) for name in expected} == expected


@settings(deadline=None)
@given(st.lists(st.text("ab \n", max_size=12), min_size=1, max_size=3))
def test_laid_out_tokens_are_those_of_a_tokenizer_that_splits_at_whitespace(texts):
    spans = ints([word.span() for word in re.finditer(r"\S+", "\n\n".join(texts))]).reshape(-1, 2)
    starts, ends = spans.T.copy()
    found = Segmentation("\n\n".join(texts), starts, ends, np.full(len(starts), -1, np.int8), {})
    layouts = lay_out(found, map(len, texts), 2)
    docs, plain = (
        [doc_of(layout, BLANK.vocab) for layout in layouts],
        spacy.tokenizer.Tokenizer(BLANK.vocab),
    )
    assert [[t.text_with_ws for t in doc] for doc in docs] == [
        [t.text_with_ws for t in plain(text)] for text in texts
    ]
    table, of_docs = table_of(layouts, BLANK.vocab.strings), Batch(docs).tokens
    assert table.starts.tolist() == of_docs.starts.tolist()
    assert all((table.columns[name] == cells).all() for name, cells in of_docs.columns.items())
