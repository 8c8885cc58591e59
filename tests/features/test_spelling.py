import pytest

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
