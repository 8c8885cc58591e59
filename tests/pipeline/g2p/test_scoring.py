import pytest

from spacy_mbl.cli.demo import LEXICON
from tests.helpers import score, train


def test_the_rates_of_a_worked_example(tmp_path):
    # The model says K AE1 T and R IY1 D from its lexicon, and guesses D AE1 M and P IH1 T.
    (tmp_path / "test.dict").write_text(
        "cat K AE2 T\nread R EH1 D\nread(2) R IY1 D\ndam D AE1 M\npit P IH1 D Z\n"
    )
    scores = score(train(LEXICON, "mbl_g2p"), tmp_path / "test.dict")
    expected = {
        "wer": 2 / 4,
        "per": 3 / 13,
        "wer_no_stress": 1 / 4,
        "per_no_stress": 2 / 13,
        "wer_unlisted": 1 / 2,
        "n": 4,
        "listed_n": 2,
    }
    assert {key: scores[f"g2p_{key}"] for key in expected} == pytest.approx(expected)
    assert 9 / 13 <= scores["g2p_letter_acc"] <= 11 / 13
