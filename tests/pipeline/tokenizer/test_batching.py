"""`nlp.pipe` tokenizes in batches, and is otherwise spaCy's own."""

import pickle

import pytest
import spacy
from spacy.language import Language

TEXTS = ["l'ami des marins lave.", "", "  ", "à pont\n\n", "\nchats. Le pont", 'un "ami']


@pytest.fixture
def nlp(toy):
    return spacy.load(toy / "model")


@pytest.fixture
def batches(nlp, monkeypatch):
    sizes, layouts = [], nlp.tokenizer.layouts

    def counted(texts):
        sizes.append(len(texts))
        return layouts(texts)

    monkeypatch.setattr(nlp.tokenizer, "layouts", counted)
    return sizes


def described(docs):
    return [(doc.to_json(), [token._.extra_words for token in doc]) for doc in docs]


def test_a_trained_pipeline_tokenizes_in_batches(nlp, batches):
    found = described(nlp.pipe(iter(TEXTS), batch_size=4))
    assert batches == [4, 2]
    assert found == described(map(nlp, TEXTS))


def test_contexts_stay_with_their_texts(nlp, batches):
    docs, contexts = zip(*nlp.pipe(((t, [t]) for t in TEXTS), as_tuples=True), strict=True)
    assert batches == [len(TEXTS)]
    assert [[doc.text] for doc in docs] == list(contexts) == [[text] for text in TEXTS]


def test_docs_and_bytes_pass_among_texts(nlp):
    own = nlp.make_doc("le pont")
    docs = list(nlp.pipe(["un", own, own.to_bytes(), "ami"], disable=["mbl_lemmatizer"]))
    assert [doc.text for doc in docs] == ["un", "le pont", "le pont", "ami"]
    assert docs[1] is own
    assert not any(doc.has_annotation("LEMMA") for doc in docs)


@pytest.mark.parametrize(("item", "code"), [(None, "E1041"), ("le pont " * 9, "E088")])
def test_spacy_refuses_what_it_always_does(nlp, item, code):
    nlp.max_length = 50
    with pytest.raises(ValueError, match=code):
        list(nlp.pipe(["un", item]))


def test_a_users_tokenizer_or_make_doc_is_used(nlp):
    learned, nlp.tokenizer = nlp.tokenizer, spacy.blank("xx").tokenizer
    assert len(next(nlp.pipe(["l'ami"]))) == 1
    nlp.tokenizer, nlp.make_doc = learned, lambda text: Language.make_doc(nlp, text.lower())
    assert next(nlp.pipe(["PONT"])).text == "pont"


def test_it_survives_pickling_and_further_processes(nlp):
    expected = described(map(nlp, TEXTS))
    copy = pickle.loads(pickle.dumps(nlp))
    assert described(copy.pipe(TEXTS)) == expected
    copy.remove_pipe("mbl_lemmatizer")
    assert not next(copy.pipe(TEXTS)).has_annotation("LEMMA")
    assert [doc.to_json() for doc in nlp.pipe(TEXTS, n_process=2)] == [e[0] for e in expected]
