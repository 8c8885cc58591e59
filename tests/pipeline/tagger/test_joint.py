import pytest
import spacy
from spacy.training import Example

from tests.helpers import examples, score, train


def bundles(docs):
    return {(t.tag_, t.pos_, str(t.morph)) for doc in docs for t in doc}


@pytest.mark.parametrize("preset", ["efficiency", "accuracy"])
def test_unknown_words_get_features_from_their_endings(toy, preset):
    nlp = train(toy / "train.conllu", joint=True, preset=preset)
    found = [str(nlp(f"Le chat {verb} le pont .")[2].morph) for verb in ("zorpava", "zorpe")]
    assert found == ["Tense=Past", "Tense=Pres"]
    scores = score(nlp, toy / "dev.conllu")
    assert min(scores[f"{layer}_acc"] for layer in ("tag", "pos", "morph")) > 0.98


def test_the_three_labels_always_fit_each_other(toy):
    nlp = spacy.load(toy / "model")
    docs = nlp.pipe(["le le le ava s des porte porte 7 . Sr. lo", "ss eee Ava à à 猫 ? chats le"])
    assert bundles(docs) <= bundles(eg.y for eg in examples(toy / "train.conllu"))


def test_a_lesson_with_new_features_holds(toy, tmp_path):
    nlp, text = spacy.load(toy / "model"), "Le chat zorpira."
    gold = {
        "tags": ["D", "N", "VF", "F"],
        "pos": ["DET", "NOUN", "AUX", "PUNCT"],
        "morphs": ["Number=Sing", "Number=Sing", "Tense=Fut", ""],
    }
    nlp.get_pipe("mbl_tagger").learn([Example.from_dict(nlp.make_doc(text), gold)])
    nlp.to_disk(tmp_path)
    for pipeline in (nlp, spacy.load(tmp_path)):
        for doc in pipeline.pipe([text, "Le marin zorpira le pont."]):
            assert bundles([doc[2:3]]) == {("VF", "AUX", "Tense=Fut")}


def test_an_explanation_is_for_the_tag_that_was_given(toy):
    nlp = spacy.load(toy / "model")
    doc = nlp("Le chat des marins zorpava à pont.")
    whys = [nlp.get_pipe("mbl_tagger").explain(doc, token.i) for token in doc]
    assert [why.label for why in whys] == [token.tag_ for token in doc]
    assert "Tense=Past" in str(whys[5])
