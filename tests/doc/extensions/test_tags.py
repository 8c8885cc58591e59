import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.taggers import HasDoubts
from tests.helpers import train


@pytest.fixture(scope="module")
def nlp():
    return train()


def details(tokens):
    return [(t._.tag_known, t._.tag_confidence, t._.tag_alternatives) for t in tokens]


def test_alternatives_are_ranked_and_start_with_the_tag(nlp):
    for token in nlp("They can zorp a can."):
        labels, probs = zip(*token._.tag_alternatives, strict=True)
        assert (labels[0], probs[0]) == (token.tag_, token._.tag_confidence)
        assert list(probs) == sorted(probs, reverse=True)
        assert 0 < sum(probs) <= 1.0001
        assert token._.tag_known == (token.text != "zorp")


@pytest.mark.parametrize("text", ["à", " Le chat lave à pont.\n\nÀ pont à à\tdes marins à", ""])
def test_a_docs_confidences_are_those_of_its_tokens(parsed, text):
    nlp = spacy.load(parsed / "model")
    doc, (tagger, parser) = nlp(text), pipes_of(nlp, HasDoubts)
    assert any(token._.extra_words for token in doc) or not text
    for judge in (tagger, parser):
        assert judge.confidences(doc) == pytest.approx([judge.confidence(token) for token in doc])


def test_an_untagged_doc_has_none(nlp):
    assert details(nlp.make_doc("a")) == [(None, None, None)]


def test_details_follow_their_tokens(nlp):
    first, second = nlp.pipe(["They can zorp a can.", "We can swim."])
    stored = DocBin(store_user_data=True, docs=[first]).to_bytes()
    (loaded,) = DocBin().from_bytes(stored).get_docs(spacy.blank("en").vocab)
    assert details(loaded) == details(first)
    assert details(first[2:5].as_doc(copy_user_data=True)) == details(first[2:5])
    assert details(Doc.from_docs([first, second])) == details(first) + details(second)


def test_a_merged_token_has_none_and_the_others_keep_theirs(nlp):
    doc = nlp("They can zorp a can.")
    before = details(doc)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[1:3])
    assert details(doc) == [before[0], (None, 0.0, None), *before[3:]]
