import math

import pytest
import spacy
from spacy.tokens import Doc

from spacy_mbl.explanations.named_cases import EDGE
from spacy_mbl.explanations.overruled import CorrectionExplanation
from tests.helpers import example, tags, train

TEXT = "They can zorp a can. Open the book"
LESSON = "The/DT old/NNS man/VBP the/DT boats/NEW ./."


def pipe(nlp):
    return nlp.get_pipe("mbl_tagger")


def test_the_explanation_is_of_the_tag(nlp):
    doc = nlp(TEXT)
    for token in doc:
        why = pipe(nlp).explain(doc, token.i)
        assert why.label == token.tag_
        assert str(why).startswith(f"{token.tag_}: ")


def test_a_trees_last_counts_give_the_alternatives():
    nlp = train(preset="paper", alternatives=50)
    doc = nlp(TEXT)
    for token in doc:
        counts = pipe(nlp).explain(doc, token.i).path[-1].counts
        shares = {label: n / sum(counts.values()) for label, n in counts.items()}
        assert dict(token._.tag_alternatives) == pytest.approx(shares)


def tree_score(tree, label, smoothing):
    root, *steps = tree.path
    p, score = (root.counts.get(label, 0) + 1) / (sum(root.counts.values()) + 1), 0
    for step, weight in zip(steps, tree.weights, strict=False):
        unseen = smoothing * len(step.counts)
        above, p = (
            p,
            (step.counts.get(label, 0) + unseen * p) / (sum(step.counts.values()) + unseen),
        )
        score += weight * math.log(p / above)
    return score


@pytest.mark.parametrize("preset", ["efficiency", "accuracy"])
def test_a_forests_prediction_is_rebuilt_from_the_counts_shown(preset):
    nlp = train(preset=preset, alternatives=50)
    doc = nlp(TEXT)
    for token in doc:
        why = pipe(nlp).explain(doc, token.i)
        probs = {}
        for stage in why.stages:
            earlier = {label: probs.get(label, p) for label, p in stage.earlier.items()}
            odds = {
                label: math.exp(
                    stage.carry * math.log(p)
                    + stage.prior[label]
                    + sum(tree_score(tree, label, stage.smoothing) for tree in stage.trees)
                )
                for label, p in earlier.items()
            }
            probs |= {c: x / sum(odds.values()) * sum(earlier.values()) for c, x in odds.items()}
        assert {c: dict(token._.tag_alternatives)[c] for c in probs} == pytest.approx(
            probs, abs=1e-3
        )
        margins = [reason.margin for reason in why.reasons]
        assert margins == sorted(margins, reverse=True)


def test_values_are_shown_as_written_even_if_never_seen():
    nlp = train(preset="paper", unknown_features="word[0] word[1]", learner={"algorithm": "ib1"})
    why = pipe(nlp).explain(nlp("a Zorp"), -1)
    assert why.case == {"word[0]": "Zorp", "word[1]": EDGE}


def test_only_words_are_explained(nlp):
    with pytest.raises(ValueError, match="whitespace"):
        pipe(nlp).explain(nlp("a \n b"), 1)
    with pytest.raises(IndexError):
        pipe(nlp).explain(nlp("a"), 1)


def test_a_lesson_holds_after_loading_and_saving(nlp, tmp_path):
    nlp.to_disk(tmp_path / "before")
    nlp = spacy.load(tmp_path / "before")
    pos = ["DET", "NOUN", "VERB", "DET", "X", "PUNCT"]
    lesson = example(nlp, LESSON, pos=pos)
    assert not nlp("We like boats")[2]._.tag_known
    pipe(nlp).learn([lesson])
    nlp.to_disk(tmp_path / "after")
    for taught in (nlp, spacy.load(tmp_path / "after")):
        doc = taught("We swim\nThe old man the boats. They can swim.")
        assert tags(doc[3:9]) == tags(lesson.reference)
        assert [token.pos_ for token in doc[3:9]] == pos
        assert isinstance(pipe(taught).explain(doc, 4), CorrectionExplanation)
        elsewhere = taught("They like the boats.")[3]
        assert (elsewhere.tag_, elsewhere._.tag_known) == ("NEW", True)


def test_one_lesson_does_not_outweigh_a_words_other_uses(nlp):
    pipe(nlp).learn([example(nlp, "The/DT boat/NN has/VBZ beans/VBN quickly/RB ./.")])
    assert tags(nlp("She opened a can of beans."))[-2] == "NNS"


def test_the_latest_lesson_wins_and_untagged_words_stay_open(nlp):
    for text in (LESSON, "The/ old/JJ man/NN the/ boats/ ./"):
        pipe(nlp).learn(example(nlp, text))
    assert tags(nlp("The old man the boats."))[:4] == ["DT", "JJ", "NN", "DT"]


def test_a_short_lesson_does_not_capture_other_sentences(nlp):
    pipe(nlp).learn([example(nlp, "the/NNP")])
    assert tags(nlp(Doc(nlp.vocab, words=["the"]))) == ["NNP"]
    assert tags(nlp("Close the gate."))[1] == "DT"


def test_a_lesson_does_not_start_an_attribute_that_training_lacked():
    nlp = train(["a/X b/Y"])
    pipe(nlp).learn([example(nlp, "c/X", pos=["NOUN"])])
    assert not nlp("a b").has_annotation("POS")


def test_a_refused_lesson_changes_nothing(nlp):
    before = pipe(nlp).to_bytes()
    with pytest.raises(ValueError, match="no labels"):
        pipe(nlp).learn([example(nlp, "a/ b/")])
    with pytest.raises(TypeError, match="Example"):
        pipe(nlp).learn(["a b"])
    pipe(nlp).learn([])
    assert pipe(nlp).to_bytes() == before
