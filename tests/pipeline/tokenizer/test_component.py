import pickle
import random
import unicodedata

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.attrs import NORM, ORTH
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER
from tests.helpers import ROOT, python

LEARNED = {"nlp.tokenizer": {"@tokenizers": TOKENIZER}}
PIECES = ["du", "à", "À", "Des", "mangelo", "Sr.", "İ", "e\u0301", "猫", "10 000", "a@b.cd", "www."]
PIECES += [*" \n\t\r\x00\x85\u00a0\u200d\u0301.'\"()”😀🇫", "\n\n", "- ", "x://"]


@pytest.fixture(scope="module")
def nlp(toy):
    return spacy.load(toy / "model")


@pytest.fixture
def fresh(toy):
    return spacy.load(toy / "model")


@pytest.fixture(scope="module")
def unspaced():
    rng, words = (
        random.Random(0),
        ["猫", "睡觉", "我们", "喜欢", "北京", "大学", "的", "学生", "看", "书本", "朋友", "在"],
    )
    nlp, examples = spacy.blank("xx", config=LEARNED), []
    for _ in range(200):
        tokens = [*rng.choices(words, k=6), "。"]
        gold = Doc(nlp.vocab, tokens, spaces=[False] * 7, sent_starts=[True] + [False] * 6)
        examples.append(Example(gold, gold))
    nlp.initialize(lambda: examples)
    return nlp


def texts(tokens):
    return [token.text for token in tokens]


def forms(doc):
    return [token._.form for token in doc]


def test_tokens_and_sentences_are_the_corpus_s(nlp):
    doc = nlp("L'ami porte 77 000 chats. Sr. Mora lave le pont?")
    assert [texts(sentence) for sentence in doc.sents] == [
        ["L'", "ami", "porte", "77 000", "chats", "."],
        ["Sr.", "Mora", "lave", "le", "pont", "?"],
    ]


def test_a_script_without_spaces(unspaced):
    doc = unspaced("我们喜欢北京大学。猫在睡觉。")
    assert [texts(sentence) for sentence in doc.sents] == [
        ["我们", "喜欢", "北京", "大学", "。"],
        ["猫", "在", "睡觉", "。"],
    ]


def test_a_multiword_token_is_decided_in_context(nlp):
    doc = nlp("Le chat des marins porte des livrs.")
    assert forms(doc) == ["Le", "chat", "de", "les", "marins", "porte", "des", "livrs", "."]
    assert [(t.pos_, t.lemma_) for t in doc[2:4]] == [("ADP", "de"), ("DET", "le")]
    assert (doc[2]._.multiword.text, doc[3]._.multiword.text) == ("des", "des")
    assert doc[6]._.multiword is None


def test_an_unseen_form_is_split_like_the_seen_ones(nlp):
    doc = nlp("Le chat zorpavalo.")
    assert [(t._.form, t.pos_, t.lemma_) for t in doc[2:4]] == [
        ("zorpava", "VERB", "zorpar"),
        ("lo", "PRON", "il"),
    ]


def test_two_words_in_one_letter(nlp):
    doc = nlp("Le chat porte le livr à pont.")
    (stored,) = (
        DocBin().from_bytes(DocBin(docs=[doc], store_user_data=True).to_bytes()).get_docs(nlp.vocab)
    )
    for token in (doc[5], stored[5], doc[2:].as_doc(copy_user_data=True)[3]):
        assert (token.text, token._.form, token.pos_) == ("à", "a", "ADP")
        (extra,) = token._.extra_words
        assert (extra["form"], extra["pos"], extra["lemma"]) == ("a", "DET", "le")
    assert [t.pos_ for t in doc[6:]] == ["NOUN", "PUNCT"]


@settings(max_examples=300, deadline=None)
@given(st.text() | st.lists(st.sampled_from(PIECES) | st.text(max_size=2)).map("".join))
def test_the_text_is_kept(nlp, unspaced, text):
    for doc in (nlp(text), unspaced(text)):
        assert doc.text == text
        assert "".join(sentence.text_with_ws for sentence in doc.sents) == text
        assert all(token.text.isspace() or token.text == token.text.strip() for token in doc)


@settings(max_examples=100, deadline=None)
@given(st.lists(st.lists(st.sampled_from(PIECES)).map("".join)))
def test_texts_together_come_out_as_each_alone(nlp, some):
    def described(docs):
        return [[(t.text, t.whitespace_, t.is_sent_start, t._.form) for t in doc] for doc in docs]

    assert described(nlp.tokenizer.pipe(some)) == described(map(nlp.tokenizer, some))


@pytest.mark.parametrize(
    "unit", ["a", "猫", ".", "a.", "a猫1", "\u0301", "@a", "www.", "\n", "(", '"']
)
def test_a_megabyte_with_no_space(nlp, unit):
    text = unit * (10**6 // len(unit.encode()))
    doc = nlp.tokenizer(text)
    assert doc[-1].idx + len(doc[-1]) == len(text)
    assert doc.to_array("LENGTH").sum() == len(text)


@pytest.mark.parametrize(
    "whole",
    [
        "https://example.org/a_(b)?c=d&e=f#g",
        "www.example.org/path",
        "first.last+tag@mail.example.org",
        "👩\u200d👩\u200d👧",
        "👍🏽",
        "🇫🇷",
        "❤️",
    ],
)
def test_what_the_treebank_never_had_stays_whole(nlp, unspaced, whole):
    assert whole in texts(nlp(f"Le chat porte ({whole}), le livr {whole}."))[4:]
    assert texts(nlp(f"Le chat porte {whole}."))[-2:] == [whole, "."]
    assert texts(unspaced(f"我们喜欢{whole}。"))[-2:] == [whole, "。"]


def test_a_combining_mark_stays_with_its_letter(nlp, unspaced):
    word = unicodedata.normalize("NFD", "élève")
    assert texts(nlp(f"Le {word} porte."))[1] == word
    assert not any(unicodedata.combining(t.text[0]) for t in unspaced("猫\u0301在\u0301睡觉。"))


@pytest.mark.parametrize("quotes", ['""', "“”", "«»", "()"])
def test_a_closing_quote_stays_with_its_sentence(nlp, quotes):
    first = f"{quotes[0]}Le chat porte le livr.{quotes[1]}"
    assert texts(nlp(f"{first} Le marin lave le pont.").sents) == [first, "Le marin lave le pont."]


def test_no_sentence_starts_with_the_comma_after_a_bracket(fresh):
    fresh.tokenizer.add_special_case("),", [{ORTH: ")"}, {ORTH: ","}])
    text = "Le chat porte (le livr.), le marin lave le pont."
    assert texts(fresh(text).sents) == [text]


def test_wrapped_lines_go_on_but_headings_and_lists_end(nlp):
    wrapped = "Le chat du marin regardava les camions des\nsoldats à jardin."
    doc = nlp(f"Le pont\n{wrapped}\n\n- le chat\n- le marin")
    found = [sentence.text.strip() for sentence in doc.sents]
    assert found == ["Le pont", wrapped, "- le chat", "- le marin"]


def test_special_cases_hold_and_are_saved(fresh, tmp_path):
    fresh.tokenizer.add_special_case("gimme", [{ORTH: "gim", NORM: "give"}, {ORTH: "me"}])
    fresh.tokenizer.add_special_case("du", [{ORTH: "du"}])
    fresh.to_disk(tmp_path)
    for nlp in (fresh, spacy.load(tmp_path), pickle.loads(pickle.dumps(fresh))):
        doc = nlp("Gimmel gimme le chat du marin.")
        assert forms(doc) == ["Gimmel", "gim", "me", "le", "chat", "du", "marin", "."]
        assert doc[1].norm_ == "give"
        assert set(nlp.tokenizer.rules) == {"gimme", "du"}
    with pytest.raises(ValueError, match="tokens that spell it"):
        fresh.tokenizer.add_special_case("gimme", [{ORTH: "give"}, {ORTH: "me"}])


def test_the_language_s_own_special_cases(toy):
    nlp = spacy.blank("en", config=LEARNED)
    nlp.config["initialize"]["tokenizer"] = {"special_cases": True}
    nlp.initialize(lambda: create_corpus(toy / "train.conllu")(nlp))
    assert texts(nlp("Le chat can't, e.g. le pont."))[2:6] == ["ca", "n't", ",", "e.g."]


def test_a_correction_holds_and_carries_over(fresh, tmp_path):
    def lesson(name):
        words = ["fig.", name, "porte", "le", "livr", "."]
        spaces = [True] * 4 + [False] * 2
        gold = Doc(fresh.vocab, words, spaces=spaces, sent_starts=[True] + [False] * 5)
        return Example(fresh.make_doc(gold.text), gold)

    assert texts(fresh("fig. Oden lave le pont."))[0] == "fig"
    fresh.tokenizer.learn([lesson("Mora"), lesson("Bel"), lesson("Tavi")])
    fresh.to_disk(tmp_path)
    for nlp in (fresh, spacy.load(tmp_path)):
        for text in ("fig. Mora porte le livr.", "fig. Oden lave le pont."):
            doc = nlp(f"Le chat lave. {text}")
            assert (texts(doc.sents), doc[4].text) == (["Le chat lave.", text], "fig.")


def test_explanations_agree_with_the_tokens(nlp):
    doc = nlp("Le chat du marin porte a@b.cd.")
    why = nlp.tokenizer.explain(doc, 2)
    assert (why.label, list(why.words)) == ("du", ["de", "le"])
    assert (why.token_end.label, why.sentence_end.label) == ("ends", "goes on")
    assert "lower[0]" in why.split.details()
    assert "an address" in str(nlp.tokenizer.explain(doc, 6))
    assert nlp.tokenizer.explain(doc.text)[-2:] == [("an address", "a@b.cd"), ("learned", ".")]


def test_a_corpus_without_spacing_gets_a_warning_and_none_an_error():
    nlp = spacy.blank("xx", config=LEARNED)
    with pytest.raises(ValueError, match="no text to learn from"):
        nlp.initialize()
    gold = Doc(nlp.vocab, ["It", "rains", "."])
    with pytest.warns(UserWarning, match="space after every token"):
        nlp.initialize(lambda: [Example(gold, gold)])


def test_it_works_in_front_of_spacy_s_parser(toy):
    nlp = spacy.blank("xx", config=LEARNED)
    nlp.add_pipe("parser", config={"min_action_freq": 1})
    optimizer = nlp.initialize(lambda: create_corpus(toy / "train.conllu")(nlp))
    nlp.update(list(create_corpus(toy / "dev.conllu")(nlp))[:8], sgd=optimizer)
    doc = nlp("Le chat du marin porte le livr.  Sr. Mora lavelo.")
    assert doc.has_annotation("DEP", require_complete=True)
    assert [s.text.strip() for s in doc.sents] == [
        "Le chat du marin porte le livr.",
        "Sr. Mora lavelo.",
    ]


def test_spacy_train(toy, tmp_path):
    paths = ["--paths.train", toy / "train.conllu", "--paths.dev", toy / "dev.conllu"]
    python("-m", "spacy", "train", ROOT / "configs/ud.cfg", "-o", tmp_path, *paths)
    nlp = spacy.load(tmp_path / "model-best")
    assert forms(nlp("Le chat du marin."))[2:4] == ["de", "le"]
    assert min(nlp.meta["performance"][key] for key in ("pos_acc", "lemma_acc")) > 0.97


def test_a_tokenizer_that_is_copied_from_a_base_model_is_kept(toy, nlp):
    copying = {"@callbacks": "spacy.copy_from_base_model.v1", "tokenizer": str(toy / "model")}
    config = {"nlp.tokenizer": nlp.config["nlp"]["tokenizer"], "initialize.before_init": copying}
    other = Doc(nlp.vocab, ["du", "chat", "."], spaces=[True, False, False])
    for examples in (None, lambda: [Example(other, other)]):  # as assembled, and as trained
        new = spacy.blank("xx", config=config)
        new.initialize(examples)
        assert new.tokenizer.to_bytes() == nlp.tokenizer.to_bytes()


def test_spacy_scores_its_tokens_and_sentences(nlp):
    words, starts = ["Le", "ch", "at", ".", "Le", "pont"], [1, -1, -1, -1, 1, -1]
    gold = Doc(nlp.vocab, words, [True, False, False, True, True, False], sent_starts=starts)
    scores = nlp.evaluate([Example(nlp.make_doc(gold.text), gold)])
    assert (scores["token_p"], scores["token_r"], scores["sents_f"]) == (4 / 5, 4 / 6, 1)
