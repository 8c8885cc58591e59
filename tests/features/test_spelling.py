import unicodedata
from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.spelling import spelling_column


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("shape", ["Xx-d", "X", "x", "x"]),
        ("case", ["title", "upper", "lower", "none"]),
        ("suffix2", ["42", "ος", "é", "िं"]),
        ("last3", ["-", "Δ", "", "ह"]),
    ],
)
def test_spelling_columns_know_any_script(name, expected):
    assert spelling_column(name)(["Žluť-42", "ΟΔΟΣ", "é", "हिं"]) == expected


@given(
    st.lists(st.text("aAb\u0130I\u0131\u03a3\u03c2\u03c3ß-𐐀", max_size=6), min_size=1),
    st.integers(0, 8),
)
def test_looking_up_by_key_equals_looking_up_the_strings(words, n_known):
    columns = WordColumns(["word", "lower", "prefix2", "suffix3", "first2", "last1", "last2"])
    for known in (words[:n_known], words[::2]):
        columns.add(known)
        by_string = [
            columns.symbols[name].encode(spelling_column(name)(words)).tolist()
            for name in columns.names
        ]
        assert columns.encode(words).T.tolist() == by_string


@given(st.text(min_size=1, max_size=14).filter(lambda word: " " not in word))
def test_spelling_columns_follow_their_definitions(word):
    def shape(character):
        kind = unicodedata.category(character)
        by_kind = {"L": "x", "N": "d", "M": ""}.get(kind[0], character)
        return "X" if kind in ("Lu", "Lt") else by_kind

    expected = {
        "shape": "".join(run for run, _ in groupby(filter(None, map(shape, word)))),
        "length": str(min(len(word), 12)),
        "capital": "yes" if word[0].isupper() else "no",
        "hyphen": "yes" if "-" in word else "no",
        "digit": "yes" if any(map(str.isdecimal, word)) else "no",
        "prefix2": word[:2].lower(),
        "suffix3": word[-3:].lower(),
        "last2": word[-2:-1],
    }
    assert {name: spelling_column(name)([word])[0] for name in expected} == expected
