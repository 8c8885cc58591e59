"""The kernels that read a text before its tokens are decided, against plain versions."""

import re
import unicodedata
from itertools import combinations, pairwise
from math import inf

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.tasks.tokenizing.conventions import KINDS
from spacy_mbl.tasks.tokenizing.kernels.casing import caseless_stretches, lowered
from spacy_mbl.tasks.tokenizing.kernels.conventions import find_conventional
from spacy_mbl.tasks.tokenizing.kernels.lattice import Lattice, spelled_out
from spacy_mbl.tasks.tokenizing.letters import labels_of
from spacy_mbl.tasks.tokenizing.settings import LETTER_COLUMNS
from spacy_mbl.text.atoms import Atomizer
from spacy_mbl.text.kernels.casing import CaseReader
from spacy_mbl.text.kernels.plain import plain_text
from spacy_mbl.text.labelled_text import Text
from tests.helpers import ints


@given(st.text("ae \u0301\u0323\u05b4\u05b8\xad\u200f\u1112\u1161", max_size=12))
def test_plain_text_is_composed_and_knows_where_its_letters_were(written):
    text, places = plain_text(written, "\u0301\u0323\u05b8")
    expected = re.sub("[\xad\u200f\u05b4]", "", written)
    assert unicodedata.normalize("NFC", text) == unicodedata.normalize("NFC", expected)
    if places is None:
        assert text == written
    else:
        assert (len(places), sorted(places)) == (len(text) + 1, list(places))
        bases = [(c, written[at]) for c, at in zip(text, places, strict=False) if c in "ae "]
        assert all(plain == own for plain, own in bases)


SENTENCES = st.lists(st.lists(st.sampled_from(["ab", "Ab", "AB", "A", "1", "("]), min_size=1))


@given(SENTENCES.filter(bool), st.booleans())
def test_only_sentences_with_no_case_are_respelled(sentences, starts_capitals):
    words = [word for sentence in sentences for word in sentence]
    reader = CaseReader(lambda word: (f"<{word}", f">{word}"), starts_capitals, ".")
    tokens = reader.read(Text(words, starts_of(map(len, sentences)), {}).tokens())
    expected = []
    for sentence in sentences:
        text = " ".join(sentence)
        is_caseless = (text.isupper() and "AB" in text) or (text.islower() and starts_capitals)
        first = next((i for i, word in enumerate(sentence) if word != "("), None)
        expected += [
            "<>"[i == first] + word if is_caseless and word.isalpha() else word
            for i, word in enumerate(sentence)
        ]
    assert tokens.words_at(np.arange(len(words))) == expected


RUNS = st.lists(st.sampled_from(["ab", "Ab", "AB", "ab Cd", "AB CD EF", "a b cd ef gh ij kl mn"]))


@given(RUNS.filter(bool))
def test_the_stretches_of_a_paragraph_that_have_no_case(runs):
    text = "".join(f"{run}. " for run in runs).strip()
    spans = [match.span() for match in re.finditer(r"\w[^.]*\.", text)]
    capitals, openings = [], []
    for i, (run, span) in enumerate(zip(runs, spans, strict=True)):
        if run.isupper() and (" " in run or "".join(runs[:i]) == "".join(runs[:i]).upper()):
            capitals.append(span)
            openings.append(span)
        elif i and run.startswith("a b"):
            openings.append((span[0], span[0] + 1))
    n_capitals = sum(map(str.isupper, "".join(run for run in runs if not run.isupper())))
    uses_case = "Ab" in runs or n_capitals > 3 * (len(runs) - 1)
    expected = capitals, openings if uses_case else [(0, len(text))]
    assert caseless_stretches(Atomizer().cut(text)) == expected


def test_a_script_with_no_case_has_no_stretch_that_lacks_it():
    text = "\u05d0\u05d1. " + " ".join(["\u05d2\u05d3"] * 20) + "."
    assert caseless_stretches(Atomizer().cut(text)) == ([], [])


@given(st.text("AIi\u0130\u03a3\u0391 ", max_size=8), st.booleans())
def test_lowering_keeps_the_length(text, dotless_i):
    expected = text.replace("I", "\u0131" if dotless_i else "i").replace("\u0130", "i").lower()
    assert lowered(text, [(0, len(text))], dotless_i) == expected
    assert lowered(text, [], dotless_i) == text


CHUNKS = {
    "3.5": [("decimal point", 0, 3)],
    "(12,75)": [("decimal comma", 1, 6)],
    "my-site.co.uk,": [("domain", 0, 13)],
    "(e.g.": [("abbreviation", 1, 5)],
    "et al.": [("abbreviation", 3, 6)],
    **{chunk: [] for chunk in ("al.", "a/e.g.", "u.a", "end.", "a,b", "123.", "site.Com")},
    "7.": [],
}


@given(st.lists(st.sampled_from(list(CHUNKS)), min_size=1, max_size=6))
def test_conventional_stretches_are_found_among_others(chunks):
    starts = starts_of(len(chunk) + 1 for chunk in chunks).tolist()
    expected = [("list number", 0, 2)] * (chunks[0] == "7." and len(chunks) > 1)
    for chunk, at in zip(chunks, starts, strict=False):
        expected += [(kind, at + start, at + end) for kind, start, end in CHUNKS[chunk]]
    assert (
        find_conventional(Atomizer().cut(" ".join(chunks)), {"e.g.", "et al."}, KINDS) == expected
    )


WORDS = ["a", "b", "ab", "ba", "abb"]


@given(st.text("ab", min_size=2, max_size=7), st.integers(0, 1000))
def test_the_lattice_finds_the_cuttings_that_trying_all_finds(token, seed):
    costs = np.random.default_rng(seed).uniform(1, 9, (len(WORDS) + 1, 4)).astype(np.float32)
    costs[1] = inf
    lattice = Lattice(WORDS, ints(range(5)), costs, np.ones(5, bool), {}, [], np.float32([1.5]))
    columns = dict(zip(LETTER_COLUMNS, lattice.describe([token])[0].T, strict=True))

    def cost_of(start, end):
        role, word = (start > 0) + 2 * (end < len(token)), token[start:end]
        is_known = word in WORDS and word != "b"
        return (
            costs[WORDS.index(word), role] if is_known else costs[-1, role] + 1.5 * (len(word) + 1)
        )

    places = range(1, len(token))
    cuttings = {
        cuts: sum(cost_of(*edges) for edges in pairwise([0, *cuts, len(token)]))
        for n in range(len(token))
        for cuts in combinations(places, n)
    }
    for place in places:
        cut, uncut = (min(c for s, c in cuttings.items() if (place in s) == x) for x in (1, 0))
        edges = [-8, -5, -3, -1.5, 0, 1.5, 3, 5, 8, 12]
        bands = np.searchsorted(edges, [cut - uncut - 1e-3, cut - uncut + 1e-3], "right")
        assert columns["margin"][place - 1] - FIRST - 1 in bands
        near_best = [s for s, c in cuttings.items() if place in s and c < cut + 1e-3]
        lengths = {
            min(min([*(p for p in s if p > place), len(token)]) - place, 5) for s in near_best
        }
        assert columns["length_after"][place - 1] - FIRST in lengths


@given(st.text("ab", min_size=1, max_size=6), st.lists(st.text("abc", min_size=1), min_size=2))
def test_the_labels_of_a_tokens_letters_spell_its_words(token, words):
    labels = labels_of(token, "\t".join(words))
    names = list(dict.fromkeys(["=", *labels]))
    assert spelled_out([token], ints(list(map(names.index, labels))), names) == ["\t".join(words)]
