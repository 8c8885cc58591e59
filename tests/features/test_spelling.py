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
