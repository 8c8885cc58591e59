import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl import register_column
from spacy_mbl.explanations.overruled import SequenceExplanation
from spacy_mbl.learners.memory.options import ALGORITHMS
from tests.helpers import example, tags, train

TEXT = "They can book a book."
TAGS = ["PRP", "MD", "VB", "DT", "NN", "."]


def test_context_decides_between_a_words_tags(nlp):
    doc = nlp(TEXT)
    assert tags(doc) == TAGS
    assert [token.pos_ for token in doc] == ["PRON", "AUX", "VERB", "DET", "NOUN", "PUNCT"]
    assert str(doc[4].morph) == "Number=Sing"


def test_spelling_tags_unknown_words(nlp):
    token = nlp("The dog barked gladly.")[3]
    assert (token.tag_, token._.tag_known) == ("RB", False)


@pytest.mark.parametrize("off", ["pos", "morph"])
def test_pos_and_morph_can_be_switched_off(off):
    doc = train(preset="paper", **{f"set_{off}": False})(TEXT)
    assert {attr for attr in ("pos", "morph") if not doc.has_annotation(attr.upper())} == {off}


def test_a_corpus_with_only_tags_sets_only_tags():
    doc = train(["a/X b/Y"])("a \n b")
    assert not doc.has_annotation("POS")
    assert not doc.has_annotation("MORPH")


@pytest.mark.parametrize(("attr", "label"), [("POS", "NOUN"), ("MORPH", "Number=Sing")])
def test_other_attributes(attr, label):
    doc = train(attr=attr)("They can see a boat.")
    assert doc[4]._.get(f"{attr.lower()}_alternatives")[0][0] == label
    assert doc[4]._.get(f"{attr.lower()}_confidence") > 0.5
    assert [a for a in ("TAG", "POS", "MORPH") if doc.has_annotation(a)] == [attr]


@pytest.mark.parametrize(("overwrite", "expected"), [(False, "NN NOUN"), (True, "MD AUX")])
def test_overwrite_and_pos_follows_a_kept_tag(overwrite, expected):
    nlp = train(overwrite=overwrite)
    doc = nlp.make_doc(TEXT)
    doc[1].tag_ = "NN"
    nlp(doc)
    assert f"{doc[1].tag_} {doc[1].pos_}" == expected
    assert doc[0].tag_ == "PRP"


def test_whitespace_is_no_context(nlp):
    doc = nlp(" They  can\nbook a \t book. ")
    assert [token.tag_ for token in doc if not token.is_space] == TAGS
    assert {(t.tag_, t.pos_, t._.tag_known) for t in doc if t.is_space} == {("_SP", "SPACE", None)}


def test_empty_and_blank_docs(nlp):
    assert list(map(tags, nlp.pipe(["", "\n", TEXT, ""]))) == [[], ["_SP"], TAGS, []]
    assert tags(nlp("\n")) == ["_SP"]


def test_text_without_boundaries_is_tagged_as_its_sentences(nlp):
    sentences = [TEXT, "Can you swim?", "A title", "Close the window."]
    doc = nlp("{} {} {}\n\n{}".format(*sentences))
    expected = [t._.tag_alternatives for sentence in sentences for t in nlp(sentence)]
    assert [t._.tag_alternatives for t in doc if not t.is_space] == expected
    assert not doc.has_annotation("SENT_START")


def test_given_boundaries_are_obeyed(nlp):
    words = ["a", ".", "can", "we"]
    doc = Doc(nlp.vocab, words=words, sent_starts=[True, False, False, True])
    alone = Doc(nlp.vocab, words=words[:3], sent_starts=[True, False, False])
    assert nlp(doc)[2]._.tag_alternatives == nlp(alone)[2]._.tag_alternatives
    if nlp.get_pipe("mbl_tagger").settings.learner is None:
        assert doc[2]._.tag_alternatives != nlp("can")[0]._.tag_alternatives


def test_batching_changes_nothing(nlp):
    texts = [TEXT, "Zorblat flumped", "can", "the can can"] * 3
    together = [[t._.tag_alternatives for t in doc] for doc in nlp.pipe(texts, batch_size=5)]
    assert together == [[t._.tag_alternatives for t in nlp(text)] for text in texts]


def test_decomposed_accents_are_the_same_word():
    assert train(["caf\u00e9/N x/Y"])("cafe\u0301")[0]._.tag_known


@pytest.mark.parametrize("preset", ["paper", "accuracy"])
def test_partly_tagged_data(preset):
    nlp = train(["a/X b/ c/Z", "a/ b/Y d/"] * 3, preset=preset)
    assert tags(nlp("a b c")) == ["X", "Y", "Z"]
    assert nlp.get_pipe("mbl_tagger").labels == ("X", "Z", "Y")
    assert not nlp("d")[0]._.tag_known


def test_it_learns_from_gold_tokens_whatever_the_tokenizer_does():
    nlp = spacy.blank("en")
    nlp.add_pipe("mbl_tagger")
    gold = {"words": ["New York", "waits"], "spaces": [True, False], "tags": ["P", "V"]}
    nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("New York waits"), gold)])
    assert tags(nlp(Doc(nlp.vocab, words=gold["words"]))) == ["P", "V"]


class TestMbt:
    def test_open_class_tags_are_the_only_guesses(self):
        doc = train(preset="paper", open_class=["NNP"])("blorp flumped gladly")
        assert tags(doc) == ["NNP"] * 3

    def test_rare_words_make_the_unknown_word_cases(self):
        corpus = ["the/DT"] * 9 + ["dog/NN"]
        guesses = [tags(train(corpus, preset="paper", rare_count=n)("she")) for n in (5, 9)]
        assert guesses == [["NN"], ["DT"]]

    def test_numbers_can_go_to_the_unknown_word_cases(self):
        for numbers_unknown in (False, True):
            nlp = train(preset="paper", numbers_unknown=numbers_unknown)
            why = nlp.get_pipe("mbl_tagger").explain(nlp("for 12 days"), 1).details()
            assert ("ambitag[0]" in why) != numbers_unknown

    def test_right_to_left_uses_its_later_decisions(self):
        corpus = ["x/A x/A a/A", "x/B x/B b/B"]
        nlp = train(corpus, preset="paper", known_features="df", direction="right_to_left")
        assert [tags(nlp(text)) for text in ("x x x a", "x x x b")] == [["A"] * 4, ["B"] * 4]

    def test_a_beam_takes_back_a_garden_path(self):
        corpus = ["x/A y/C", "x/A y/D", "x/A y/E", "x/B y/F", "x/B y/F"]
        greedy, beam = (train(corpus, preset="paper", known_features="df", beam=n) for n in (1, 3))
        assert tags(greedy("x y")) == ["A", "C"]
        doc = beam("x y")
        assert tags(doc) == ["B", "F"]
        why = beam.get_pipe("mbl_tagger").explain(doc, 0)
        assert isinstance(why, SequenceExplanation)
        assert (why.label, why.local.label) == ("B", "A")

    @pytest.mark.parametrize("preset", ["paper", "efficiency"])
    @pytest.mark.parametrize("algorithm", ALGORITHMS)
    def test_any_learner_by_config(self, preset, algorithm):
        unknown = {"algorithm": "ib1", "metric": "mvdm", "k": 3, "voting": "inverse_distance"}
        nlp = train(preset=preset, learner={"algorithm": algorithm}, unknown_learner=unknown)
        loaded = spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())
        doc = loaded("They can see a boat gladly.")
        assert tags(doc)[:5] == TAGS[:5]
        assert "nearest cases" in str(loaded.get_pipe("mbl_tagger").explain(doc, 5))


def test_a_users_own_column():
    register_column("odd_length")(lambda word: len(word) % 2)
    nlp = train(["a/O bb/E ccc/O dddd/E"], preset="paper", unknown_features="odd_length[0]")
    assert tags(nlp("xxxxx yyyyyy")) == ["O", "E"]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"preset": "fast"}, "preset is 'fast'"),
        ({"attr": "LEMMA"}, "attr is 'LEMMA'"),
        ({"beam": 3}, "beam has no effect"),
        ({"preset": "paper", "cutoff": 0.1}, "setting of the forest"),
        ({"preset": "paper", "beam": "wide"}, "beam"),
        ({"preset": "paper", "known_features": "tag[1]"}, r"tag\[1\] is not decided"),
        ({"preset": "paper", "open_class": ["Q"]}, "corpus lacks: Q"),
        ({"learner": {"metrik": "mvdm"}}, "'metrik'"),
        ({"word_trees": ["word[1]"]}, "only the word itself"),
        ({"word_trees": ["sufix1[0]"]}, "Did you mean 'suffix1'"),
    ],
)
def test_bad_settings_are_named(config, message):
    with pytest.raises(ValueError, match=message):
        train(["a/X"], **config)


def test_it_says_when_it_has_nothing_to_learn_from():
    nlp = spacy.blank("en")
    nlp.add_pipe("mbl_tagger")
    for text in ("a", ""):
        with pytest.raises(ValueError, match="not trained"):
            nlp(text)
    for get_examples in (None, list):
        with pytest.raises(ValueError, match="no labels to learn from"):
            nlp.initialize(get_examples)
    with pytest.raises(ValueError, match="set attr = 'POS'"):
        nlp.initialize(lambda: [example(nlp, "a/", pos=["DET"])])
