"""`predict` and `set_annotations` do in two steps what a call does in one."""

import pytest
import spacy

from tests.pipeline.test_one_pass import LONG, SHORT, with_all_components

TEXTS = [SHORT, "", LONG]


@pytest.fixture(scope="module")
def whole(toy):
    return with_all_components(spacy.load(toy / "model"))


def annotation(doc):
    return doc.to_json(underscore=["tag_alternatives", "phonemes", "extra_words"])


@pytest.mark.parametrize("into_copies", [False, True])
def test_two_steps_give_what_a_call_gives(whole, into_copies):
    docs = list(map(whole.make_doc, TEXTS))
    for _, pipe in whole.pipeline:
        before = [doc.to_bytes() for doc in docs]
        predictions = pipe.predict(docs)
        assert [doc.to_bytes() for doc in docs] == before
        docs = [doc.copy() for doc in docs] if into_copies else docs
        pipe.set_annotations(docs, predictions)
    assert list(map(annotation, docs)) == [annotation(whole(text)) for text in TEXTS]


@pytest.mark.parametrize("others", [[LONG], [SHORT, SHORT], []])
def test_other_docs_are_refused(whole, others):
    tagger = whole.get_pipe("mbl_tagger")
    predictions = tagger.predict([whole.make_doc(SHORT)])
    with pytest.raises(ValueError, match="not the Docs"):
        tagger.set_annotations(map(whole.make_doc, others), predictions)
