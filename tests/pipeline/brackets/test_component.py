import pickle

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk import Tree
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_mbl.cli.demo import TREES
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.explanations import CorrectionExplanation
from tests.helpers import PRESETS, examples, score, train

TEXT = "They can see a boat. The dog barked at the cat."
BOAT = "(S (NP (PRP They)) (VP (MD can) (VP (VB see) (NP (DT a) (NN boat)))) (. .))"


def pipeline(preset):
    nlp = spacy.blank("en")
    nlp.add_pipe("mbl_tagger", config={"preset": "efficiency"})
    nlp.add_pipe("mbl_brackets", config={"preset": preset})
    nlp.initialize(lambda: create_corpus(TREES)(nlp))
    return nlp


@pytest.fixture(scope="module", params=PRESETS)
def nlp(request):
    return pipeline(request.param)


@pytest.fixture(scope="module")
def best():
    return pipeline("accuracy")


def parses(doc):
    return [sentence._.parse_string for sentence in doc.sents]


def test_raw_text_gets_sentences_and_trees(best):
    first, second = parses(best(TEXT))
    assert first == BOAT
    assert second.endswith("(PP (IN at) (NP (DT the) (NN cat)))) (. .))")


def test_the_paper_gives_the_same_brackets_with_no_labels():
    found = Tree.fromstring(parses(pipeline("paper")("He kicked a can."))[0])
    assert found == Tree.fromstring("(X (X (PRP He)) (X (VBD kicked) (X (DT a) (NN can))) (. .))")


@settings(max_examples=40, deadline=None)
@given(st.lists(st.sampled_from([*"().\n\\ ", "a b", "a\xa0(b)", "can", "the", "\n\n"])))
def test_any_tokens_get_one_tree_per_sentence_that_nltk_reads(nlp, words):
    doc = nlp(Doc(nlp.vocab, words=words))
    n_roots = 0
    for sentence in doc.sents:
        if n_words := sum(not token.is_space for token in sentence):
            tree = Tree.fromstring(sentence._.parse_string)
            assert len(tree.leaves()) == n_words
            assert tree.label() != "ROOT"
            n_roots += 1
    assert sum(s._.parent is None for s in doc.spans["brackets"]) >= n_roots


def test_given_sentence_boundaries_hold(nlp):
    doc = Doc(nlp.vocab, words=["We", "walk", ".", "We", "play"], sent_starts=[1, -1, -1, -1, 1])
    assert [len(Tree.fromstring(parse).leaves()) for parse in parses(nlp(doc))] == [4, 1]


def test_a_sentence_of_5000_tokens(nlp):
    doc = nlp("I think that " * 1666 + "they walk")
    (sentence,) = doc.sents
    assert len(Tree.fromstring(sentence._.parse_string).leaves()) == 5000
    assert sentence._.drawing.count("\n") + 1 == 5000 + len(doc.spans["brackets"])


def test_walking_and_drawing():
    doc = next(eg.reference for eg in examples(TREES) if eg.text.startswith("I want to read"))
    (sentence,) = doc.sents
    _, predicate, stop = sentence._.children
    _, clause = predicate._.children
    (inner,) = clause._.children
    assert (clause.label_, inner.label_, inner.text) == ("S", "VP", clause.text)
    assert (inner._.parent, clause._.parent) == (clause, predicate)
    assert (stop.text, stop._.children, stop._.parent.label_) == (".", [], "S")
    assert stop._.parent._.parent is None
    assert inner._.drawing.splitlines() == [
        "VP",
        "├─ TO to",
        "└─ VP",
        "   ├─ VB read",
        "   └─ NP",
        "      ├─ DT that",
        "      └─ NN book",
    ]


def test_trees_and_models_survive(nlp, tmp_path):
    doc = nlp(TEXT)
    nlp.to_disk(tmp_path)
    vocab = spacy.blank("en").vocab
    copies = [
        Doc(vocab).from_bytes(doc.to_bytes()),
        *DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(vocab),
        *nlp.pipe([TEXT], n_process=2),
        spacy.load(tmp_path)(TEXT),
        pickle.loads(pickle.dumps(nlp))(TEXT),
    ]
    assert list(map(parses, copies)) == [parses(doc)] * 5


def test_explain_follows_the_tree(best):
    why = best.get_pipe("mbl_brackets").explain(best(TEXT), 3)
    assert why.label == "(NP"
    assert [d.evidence.label for d in why.decisions] == ["B-NP", "E-VP", "E-VP", "I-S"]
    assert why.decisions[1].words == ["a", "boat"]
    assert "In round 1, 'a' got B-NP" in str(why)


def test_explain_takes_unseen_words_and_tags(nlp):
    doc = Doc(nlp.vocab, words=["Zorp", "the", "blick"], tags=["ODD", "DT", "NN"])
    whys = [nlp.get_pipe("mbl_brackets").explain(doc, i) for i in range(3)]
    assert all(str(why).startswith(why.label or ("no brackets", "(none)")) for why in whys)
    assert len(str(whys[2]).splitlines()) > 1


@pytest.mark.parametrize("preset", PRESETS)
def test_a_lesson_holds_for_its_own_sentence(preset, tmp_path):
    nlp, text = pipeline(preset), "The old man the boats."
    spans = [(0, 22, "S"), (0, 7, "FOLK"), (0, 7, "ADJP"), (8, 21, "VP"), (12, 21, "NP")]
    nlp.get_pipe("mbl_brackets").learn(Example.from_dict(nlp(text), {"spans": {"brackets": spans}}))
    nlp.to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    doc = nlp(f"{text} He said {text}")
    found = [(s.start_char, s.end_char, s.label_) for s in doc.spans["brackets"] if s.end <= 6]
    assert found == [(a, b, "X" if preset == "paper" else label) for a, b, label in spans]
    whys = [nlp.get_pipe("mbl_brackets").explain(doc, i) for i in (0, 8)]
    assert [isinstance(why, CorrectionExplanation) for why in whys] == [True, False]
    assert len(parses(doc)) == 2


def test_a_tree_does_not_depend_on_the_batch(best, monkeypatch):
    texts = [example.text for example in examples(TREES)][:30]
    texts += [" ".join(reversed(text.split())) for text in texts]
    alone = [parses(best(text)) for text in texts]
    monkeypatch.setattr("spacy_mbl.tasks.brackets.cascade.BEAM_WORDS", 3)
    assert list(map(parses, best.pipe(texts))) == alone


def test_rules_settle_what_the_window_cannot_see(tmp_path):
    """Where the phrase attaches depends on its last word, which only a rule looks at."""
    low = "(S (V see) (NP (NP (N it)) (PP (P with) (N {}))))\n".format
    high = "(S (V see) (NP (N it)) (PP (P with) (N {})))\n".format
    (path := tmp_path / "trees.mrg").write_text((low("spots") + high("glasses")) * 200)
    found, trees = [], [["label[0] label[1] label[-1] label[-2]"]]
    for rules in ([], ["parent[0] label[0] last_lower[0]"]):
        nlp = train(path, "mbl_brackets", trees=trees, rules=rules)
        found.append(score(nlp, path, gold_tags=True)["brackets_exact"])
    assert found == [0.5, 1]


@pytest.mark.parametrize(
    ("rule", "problem"), [("label[0]", "one to go by"), ("label[0] head_lowr[0]", "'lower'")]
)
def test_a_bad_rule_is_refused(rule, problem):
    with pytest.raises(ValueError, match=problem):
        train(TREES, "mbl_brackets", rules=[rule])


def test_what_it_cannot_use_is_refused(best):
    with pytest.raises(ValueError, match="no labels to learn from"):
        train(["a/X"], "mbl_brackets")
    with pytest.raises(ValueError, match="needs tags"):
        train(TREES, "mbl_brackets")("a b")
    crossing = {"spans": {"brackets": [(0, 3, "A"), (2, 5, "B")]}}
    with pytest.raises(ValueError, match="crosses"):
        best.get_pipe("mbl_brackets").learn(Example.from_dict(best("a b c"), crossing))
