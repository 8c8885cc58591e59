"""Chunks and trees after spaCy has changed, cut or stored a Doc."""

import itertools
import json

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.matcher import Matcher
from spacy.tokens import Doc, DocBin, Span
from spacy.tokens.underscore import Underscore

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.tasks.chunking.heads import choose_head, learn_head_rules
from tests.helpers import python

TEXT = "The old ferry leaves the harbour. We can swim."


@pytest.fixture(scope="module")
def nlp():
    nlp = spacy.blank("en")
    corpora = {"tagger": SAMPLE, "chunker": SAMPLE, "brackets": TREES, "g2p": LEXICON}
    for name, path in corpora.items():
        pipe = nlp.add_pipe(f"mbl_{name}")
        pipe.initialize(list, nlp=nlp, corpus=create_corpus(path), progress=False)
    return nlp


def merge(doc, *spans):
    with doc.retokenize() as retokenizer:
        for start, end in spans:
            retokenizer.merge(doc[start:end])
    return doc


def texts(spans):
    return [span.text for span in spans]


def test_after_a_merge(nlp):
    doc = nlp(TEXT)
    last = list(doc.sents)[1]._.parse_string
    merge(doc, (1, 3), (4, 6))
    assert [token._.chunk_tag for token in doc[:5]] == ["B-NP", "I-NP", "B-VP", "B-NP", "O"]
    assert texts(doc.noun_chunks) == ["The old ferry", "the harbour", "We"]
    first, second = (sentence._.parse_string for sentence in doc.sents)
    assert (first.startswith("(S (NP (DT The) (JJ old_ferry))"), second) == (True, last)


def test_after_a_merge_and_a_split_that_leave_the_length(nlp):
    doc = nlp(TEXT)
    assert doc[2]._.chunk_tag == "I-NP"
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[1:3])
        retokenizer.split(doc[5], ["har", "bour"], [(doc[5], 0), (doc[5], 1)])
    assert [token._.chunk_tag for token in doc[2:6]] == ["B-VP", "B-NP", "I-NP", "I-NP"]


@settings(deadline=None, max_examples=60)
@given(cuts=st.sets(st.integers(1, 6)))
def test_any_merges_leave_flat_chunks_and_a_tree_with_every_word(nlp, cuts):
    edges = [0, *sorted(cuts), 7]
    doc = merge(nlp(TEXT), *itertools.pairwise(edges))._.mend_spans()
    chunks = list(doc.spans["chunks"])
    assert all(a.start < a.end <= b.start for a, b in itertools.pairwise(chunks))
    tree = next(doc.sents)._.parse_string
    assert tree.count("(") == tree.count(")")
    assert all(f" {token.text.replace(' ', '_')})" in tree for token in next(doc.sents))
    assert texts(doc.spans["chunks"])[-2:] == ["We", "can swim"]


def test_merge_entities_in_the_pipeline(nlp):
    doc = nlp(TEXT)
    doc.ents = [Span(doc, 1, 3, "SHIP")]
    doc = spacy.blank("en").create_pipe("merge_entities")(doc)
    assert texts(doc.noun_chunks) == ["The old ferry", "the harbour", "We"]


def test_merge_chunks_gives_each_token_its_heads_tag(nlp):
    doc = nlp(TEXT)
    doc.ents = [Span(doc, 2, 3, "SHIP")]
    doc = nlp.create_pipe("mbl_merge_chunks")(doc)
    assert [(t.text, t.tag_) for t in (doc[0], doc[2])] == [
        ("The old ferry", "NN"),
        ("the harbour", "NN"),
    ]
    assert (texts(doc.ents), texts(doc.spans["chunks"])[1]) == (["The old ferry"], "leaves")


def test_heads_of_chunks_constituents_and_sentences(nlp):
    doc = nlp(TEXT)
    assert [chunk._.head.text for chunk in doc.noun_chunks] == ["ferry", "harbour", "We"]
    heads = [(span.label_, span._.head.text) for span in doc.spans["brackets"]]
    assert heads[:3] == [("S", "leaves"), ("NP", "ferry"), ("VP", "leaves")]
    assert (next(doc.sents)._.head.text, doc[3:3]._.head) == ("leaves", None)


def test_head_rules_follow_the_language():
    phrases = ["d k a"] * 3 + ["d k"] * 6 + ["k"] * 4 + ["k a"] * 2 + ["p"] * 5
    rules = learn_head_rules(("NP", tuple(phrase.split())) for phrase in phrases)
    assert choose_head(rules, "NP", ["d", "k", "a", "a"]) == 1
    assert choose_head({}, "NP", ["d", "k", "a", "a"]) == 3


def test_a_matcher_can_compare_the_confidence_of_any_token(nlp):
    matcher, doc = Matcher(nlp.vocab), merge(nlp("We can swim.\nThe old ferry"), (6, 8))
    matcher.add("sure", [[{"_": {"tag_confidence": {">=": 0.5}}}]])
    assert texts(matcher(doc, as_spans=True)) == ["We", "can", "swim", ".", "The"]


def test_a_span_as_a_doc_keeps_everything(nlp):
    sentence = list(nlp(TEXT).sents)[1]
    doc = sentence._.as_doc()
    assert (texts(doc.noun_chunks), doc[:]._.parse_string) == (["We"], sentence._.parse_string)
    for name in ("chunk_tag", "tag_confidence", "phonemes"):
        assert doc._.get(name) == [token._.get(name) for token in sentence]


def test_to_json_writes_the_extensions(nlp):
    doc = nlp(TEXT)
    names = ["chunk_tag", "tag_confidence", "tag_alternatives", "phonemes", "parse_string"]
    written = json.loads(json.dumps(doc.to_json(underscore=names)))
    assert written["_"]["chunk_tag"][:2] == ["B-NP", "I-NP"]
    assert written["_"]["parse_string"] == [sentence._.parse_string for sentence in doc.sents]
    assert Doc(nlp.vocab).from_json(written)._.chunk_tag == doc._.chunk_tag


def test_a_stored_doc_in_a_new_process(nlp, tmp_path):
    DocBin(docs=[doc := nlp(TEXT)], store_user_data=True).to_disk(tmp_path / "docs.spacy")
    code = """
import spacy, spacy_mbl
nlp = spacy.blank("en")
spacy_mbl.add_extensions(nlp.vocab)
(doc,) = spacy.tokens.DocBin().from_disk("docs.spacy").get_docs(nlp.vocab)
print([chunk._.head for chunk in doc.noun_chunks], doc._.tag_confidence, doc._.parse_string)
"""
    expected = f"[ferry, harbour, We] {doc._.tag_confidence} {doc._.parse_string}\n"
    assert python("-c", code, cwd=tmp_path).stdout == expected


def test_an_extension_of_anothers_is_left_alone(nlp, monkeypatch):
    monkeypatch.setitem(Underscore.span_extensions, "parent", ("theirs", None, None, None))
    with pytest.warns(UserWarning, match=r"'parent' already.*span\._\.mbl_parent"):
        spacy.blank("en").add_pipe("mbl_brackets")
    span = nlp(TEXT).spans["brackets"][1]
    assert (span._.parent, span._.mbl_parent.label_) == ("theirs", "S")
