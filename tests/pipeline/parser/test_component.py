import pickle
import re
from xml.etree import ElementTree

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy import displacy
from spacy.matcher import DependencyMatcher
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_mbl.arrays.threads import using_threads
from spacy_mbl.cli.demo import SAMPLE, TREEBANK
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.doc.dependencies import read_trees, word_arcs
from spacy_mbl.tasks.parsing.gold import TAG_LAYERS
from spacy_mbl.tasks.parsing.parser import Parser
from spacy_mbl.text.trees import circles_in
from tests.helpers import examples, score, train_treebank
from tests.treebank import text_of

WORDS = ["le", "chat", "des", "lave", "à", "lavelo", ".", ",", "Sr.", "zorp", "12", "\n", " "]


def arcs(doc):
    return [(token.head.i, token.dep_) for token in doc]


def assert_trees(doc):
    assert not circles_in([token.head.i for token in doc])
    for sentence in doc.sents:
        assert [t.dep_ for t in sentence if t.head == t] == ["ROOT"]
        assert all(sentence.start <= t.head.i < sentence.end for t in sentence)
        assert all(t.dep_ not in ("", "ROOT") for t in sentence if t.head != t)
    words = word_arcs(doc)
    assert -1 not in words.heads
    assert not circles_in(words.heads)


def test_it_parses_raw_text_with_subtypes_and_words_that_have_no_token(nlp, parsed):
    doc = nlp("Le chat du marin zorpava à pont.")
    assert [f"{t.dep_}>{t.head._.form}" for t in doc] == [
        *("det>chat", "nsubj>zorpava", "case>marin", "det>marin", "nmod>chat", "ROOT>zorpava"),
        *("case>pont", "obl:arg>zorpava", "punct>zorpava"),
    ]
    (article,) = doc[6]._.extra_words
    assert (article["head"], article["dep"]) == ("1", "det")
    assert score(nlp, parsed / "dev.conllu", raw=True)["ud_las_f"] > 0.98


@settings(max_examples=150, deadline=None)
@given(st.lists(st.sampled_from(WORDS), max_size=30))
def test_any_text_gets_trees(nlp, words):
    doc = nlp(" ".join(words))
    assert doc.text == " ".join(words)
    if doc:
        assert_trees(doc)


@settings(max_examples=150, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(WORDS), st.booleans()), min_size=1, max_size=30))
def test_given_sentences_stay_and_each_gets_one_tree(nlp, tokens):
    words, starts = map(list, zip(*tokens, strict=True))
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[True, *starts[1:]]))
    assert [token.is_sent_start for token in doc] == [True, *starts[1:]]
    assert_trees(doc)


def test_whitespace_hangs_from_the_word_before_or_at_a_start_from_the_next(nlp):
    doc = nlp(Doc(nlp.vocab, [" ", "le", "\n", "chat", "lave", "  "]))
    assert [(t.head.i, t.dep_) for t in doc if t.is_space] == [(1, "dep"), (1, "dep"), (4, "dep")]


def test_a_sentence_of_any_length_gets_one_tree(nlp):
    n = 100_000
    doc = nlp(
        Doc(
            nlp.vocab,
            ["le", "chat", "lave", "des", "ponts"] * (n // 5),
            sent_starts=[1] + [-1] * (n - 1),
        )
    )
    assert len(list(doc.sents)) == 1
    heads = [token.head.i for token in doc]
    assert not circles_in(heads)
    assert sum(head == i for i, head in enumerate(heads)) == 1
    assert heads[n - 5] == n - 4


def test_one_sentence_a_batch_and_threads_give_the_same(nlp, parsed):
    texts = text_of((parsed / "train.conllu").read_text("utf-8")).split("\n\n")

    def seen(docs):
        return [(arcs(doc), doc._.dep_confidence) for doc in docs]

    fresh = spacy.load(parsed / "model")
    alone = seen(map(fresh, texts))
    assert seen(nlp.pipe(texts)) == alone
    with using_threads(2):
        assert seen(nlp.pipe(texts)) == alone


def test_training_gives_the_same_bytes_with_any_threads(parsed):
    path = parsed / "dev.conllu"
    one, two = (
        train_treebank(path, "parser", **{"components.mbl_parser.threads": n}) for n in (1, 2)
    )
    assert one.get_pipe("mbl_parser").to_bytes() == two.get_pipe("mbl_parser").to_bytes()


def test_pipelines_and_docs_survive_storing(nlp):
    doc = nlp(text := "Le chat lave à pont. Sr. Mora porte des livrs.")
    assert arcs(pickle.loads(pickle.dumps(nlp))(text)) == arcs(doc)
    (stored,) = (
        DocBin().from_bytes(DocBin(docs=[doc], store_user_data=True).to_bytes()).get_docs(nlp.vocab)
    )
    part = list(doc.sents)[1].as_doc(copy_user_data=True)
    assert word_arcs(stored) == word_arcs(doc)
    assert stored._.head_alternatives == doc._.head_alternatives
    assert part._.dep_confidence == doc._.dep_confidence[-len(part) :]


def test_confidences_are_of_the_arc_that_the_token_has_now(english):
    doc = english("The dog opened a can of beans in the garden.")
    for token in doc:
        assert token._.head_alternatives[0] == (token.head.i, token._.head_confidence)
        assert token._.dep_alternatives[0] == (token.dep_, token._.dep_confidence)
        assert 0 < token._.dep_confidence <= token._.head_confidence <= 1
        assert sum(p for _, p in token._.head_alternatives) <= 1.001
    doc[0].head, doc[1].dep_ = doc[9], "vocative"
    assert (doc[0]._.head_confidence, doc[0]._.dep_confidence, doc[1]._.dep_confidence) == (0, 0, 0)
    assert english.make_doc("dog")[0]._.dep_confidence is None


def test_confidences_hold_when_other_tokens_are_merged(english):
    doc = english("The old ferry leaves the harbour.")
    before = doc[-1]._.dep_confidence
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[4:6])
    assert doc[-1]._.dep_confidence == before > 0.5


def test_it_trains_on_held_out_tags_and_lemmas_even_of_part_of_the_corpus(tmp_path, monkeypatch):
    blocks = TREEBANK.read_text("utf-8").split("\n\n")
    blocks[:20] = [re.sub(r"\t\d+\t[\w:]+\t", "\t_\t_\t", block) for block in blocks[:20]]
    (tmp_path / "some.conllu").write_text("\n\n".join(blocks), "utf-8")
    texts, fit = [], Parser.fit
    monkeypatch.setattr(Parser, "fit", lambda *given: (texts.append(given[1]), fit(*given)))
    train_treebank(tmp_path / "some.conllu", "parser")
    gold = read_trees([example.reference for example in examples(TREEBANK)[20:]], TAG_LAYERS)
    assert texts[0].words == gold.words
    for name in TAG_LAYERS:
        same = sum(map(str.__eq__, texts[0].layers[name], gold.layers[name]))
        assert 0.7 < same / len(gold.words) < 0.99, name


def test_displacy_and_the_dependency_matcher_work(english):
    doc = english("The farmers will can the fruit. She sells boats.")
    assert "nsubj" in "".join(
        ElementTree.fromstring(displacy.render(doc, "dep", jupyter=False)).itertext()
    )
    matcher = DependencyMatcher(english.vocab)
    verb = {"RIGHT_ID": "verb", "RIGHT_ATTRS": {"DEP": "ROOT"}}
    thing = {"LEFT_ID": "verb", "REL_OP": ">", "RIGHT_ID": "thing", "RIGHT_ATTRS": {"DEP": "obj"}}
    matcher.add("objects", [[verb, thing]])
    found = [[doc[i].text for i in tokens] for _, tokens in matcher(doc)]
    assert found == [["can", "fruit"], ["sells", "boats"]]


def test_noun_chunks_come_from_the_trees_in_any_language(nlp, english):
    doc = nlp("Sr. Mora lave le pont du marin.")
    assert [[t._.form for t in chunk] for chunk in doc.noun_chunks] == [
        ["Sr.", "Mora"],
        ["le", "pont"],
        ["le", "marin"],
    ]
    doc = english("My brother sells warm rolls at the old station. We walk.")
    chunks = ["My brother", "warm rolls", "the old station", "We"]
    assert [chunk.text for chunk in doc.noun_chunks] == chunks
    assert [chunk.text for chunk in doc[3:9].noun_chunks] == chunks[1:3]


@pytest.mark.parametrize("place", [{"before": "mbl_parser"}, {"last": True}])
def test_noun_chunks_come_from_a_chunker_where_there_is_one(english, tmp_path, place):
    chunker = english.add_pipe("mbl_chunker", config={"noun_labels": ["VP"]}, **place)
    chunker.initialize(list, nlp=english, corpus=create_corpus(SAMPLE), progress=False)
    english.to_disk(tmp_path)
    for pipeline in (english, spacy.load(tmp_path)):
        assert [chunk.text for chunk in pipeline("The dog can swim.").noun_chunks] == ["can swim"]


def test_alone_it_reads_the_tags_that_docs_bring_and_says_when_they_lack_them():
    nlp = spacy.blank("en")
    nlp.add_pipe("mbl_parser")
    nlp.initialize(lambda: examples(TREEBANK))
    assert score(nlp, TREEBANK, gold_tags=True)["dep_las"] > 0.95
    with pytest.raises(ValueError, match=r"'mbl_parser' needs tags.*Add a tagger"):
        nlp("They can swim.")


@pytest.mark.parametrize("deps", [["a", "b", "ROOT"], [None, None, "ROOT"]])
def test_it_trains_on_one_sentence_with_no_tags(deps):
    nlp = spacy.blank("xx")
    nlp.add_pipe("mbl_parser")
    gold = Doc(nlp.vocab, ["x", "y", "z"], heads=[2, 0, 2], deps=deps)
    nlp.initialize(lambda: [Example(gold, gold)])
    assert_trees(nlp("x y z and more"))


def test_spacy_scores_it(nlp, parsed):
    scores = nlp.evaluate(create_corpus(parsed / "dev.conllu")(nlp))
    assert scores["dep_uas"] >= scores["dep_las"] > 0.95


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"head_trees": [["kin[0]"]]}, "first stage cannot see"),
        ({"head_trees": [["distance[1]"]]}, "the arc's own"),
        ({"relation_trees": ["neighbour[0]"]}, "needs an encoder"),
        ({"preset": "paper"}, "must be one of"),
    ],
)
def test_bad_settings_are_refused(config, message):
    with pytest.raises(ValueError, match=message):
        spacy.blank("xx").add_pipe("mbl_parser", config=config)


@pytest.mark.parametrize(
    "config",
    [
        {"preset": "efficiency"},
        {"guess_trees": [], "head_trees": [["pair[0] distance[0]"], ["pair[0] head_marker[0]"]]},
        {"head_trees": [["pair[0] like_head_between[0] head_shape[-1]"]]},
    ],
)
def test_other_stages_learn_too(parsed, config):
    overrides = {f"components.mbl_parser.{key}": value for key, value in config.items()}
    nlp = train_treebank(parsed / "dev.conllu", "parser", **overrides)
    assert score(nlp, parsed / "train.conllu")["dep_las"] > 0.9


@pytest.mark.encoder
def test_an_encoders_neighbours_vote_on_relations_and_heads(encoder, tmp_path):
    nlp = train_treebank(TREEBANK, "parser", **{"components.mbl_parser.encoder": encoder})
    nlp.to_disk(tmp_path)
    parser, doc = nlp.get_pipe("mbl_parser"), nlp(text := "A tall giraffe ate the leaves.")
    assert [token.head.i for token in doc] == [2, 2, 3, 3, 5, 3, 3]
    assert arcs(spacy.load(tmp_path)(text)) == arcs(doc)
    assert "neighbour_head[0]" in parser.explain(doc, 2).details()
    parser.learn(Example.from_dict(doc, {"heads": [3] * 7, "deps": [*"abc", "ROOT", *"def"]}))
    assert [token.head.i for token in nlp(text)] == [3] * 7
