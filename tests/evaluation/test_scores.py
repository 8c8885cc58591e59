import pytest
import spacy

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.pipeline.base.measures import calibration_error
from tests.helpers import example, train


@pytest.fixture(scope="module")
def nlp():
    return train(["a/X b/Y", "a/X b/Y", "c/X a/Y"], preset="paper", known_features="f")


def test_known_unknown_and_ambiguous_words(nlp):
    scores = score_pipeline(nlp, [example(nlp, "a/X a/Y b/Y c/X new/Q a/").reference])
    assert scores["tag_acc"] == 3 / 5
    assert (scores["tag_known_acc"], scores["tag_known_n"]) == (3 / 4, 4)
    assert (scores["tag_unknown_acc"], scores["tag_unknown_n"]) == (0, 1)
    assert (scores["tag_ambiguous_acc"], scores["tag_ambiguous_n"]) == (1 / 2, 2)
    assert scores["tag_per_type"]["Y"]["r"] == 1 / 2
    assert scores["tag_per_type"]["Q"] == {"p": 0, "r": 0, "f": 0, "n": 1}


def test_on_raw_text_a_word_that_the_tokenizer_misses_is_wrong(nlp, tmp_path):
    lines = ["1-2 ab _", "1 b Y", "2 c X", "3 b Y"]
    file = tmp_path / "gold.conllu"
    file.write_text("".join("{}\t{}\t_\t_\t{}\t_\t_\t_\t_\t_\n".format(*x.split()) for x in lines))
    gold = list(read_docs(nlp.vocab, file))
    assert score_pipeline(nlp, gold)["tag_acc"] == 1
    raw = score_pipeline(nlp, gold, raw=True)
    assert (raw["tag_acc"], raw["token_p"], raw["token_r"]) == (1 / 3, 1 / 2, 1 / 3)


def test_any_pipeline_that_sets_tags_is_scored():
    nlp = spacy.blank("en")
    gold = [example(nlp, "a/X b/Y").reference]
    with pytest.raises(ValueError, match="nothing to score"):
        score_pipeline(nlp, gold)
    nlp.add_pipe("attribute_ruler").add([[{"ORTH": "a"}]], {"TAG": "X"})
    assert score_pipeline(nlp, gold)["tag_acc"] == 1 / 2


def test_calibration_error():
    assert calibration_error([0.5, 0.5, 1, 1], [True, False, True, False]) == 0.25
