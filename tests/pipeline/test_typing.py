"""How a text was typed does not change its analysis."""

import unicodedata

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.text.kernels.plain import plain_word, without_points
from tests.helpers import train, train_treebank
from tests.treebank import clitic_treebank, text_of, treebank

INVISIBLE = "\xad\u061c\u200e\u200f\u202b\u202c\u2060\u2067\u2069\ufeff"
SENTENCES = [
    *text_of(treebank(12, seed=5)).replace(". ", ".\n").split("\n")[:8],
    "L'élève (né en 1,5) écrit à a@b.cd. Il lavelo!",
    "한국 Ångström? நிலையோ.",
]
TEXTS = st.lists(st.sampled_from(list(filter(None, SENTENCES))), min_size=1, max_size=3).map(
    " ".join
)


@pytest.fixture(scope="module")
def nlp(toy):
    return spacy.load(toy / "model")


def analysis(doc, spelled=plain_word):
    return [
        (spelled(t._.form), t.tag_, str(t.morph), spelled(t.lemma_), t.is_sent_start) for t in doc
    ]


def with_inserted(data, text, characters, is_place=lambda before: True):
    for _ in range(data.draw(st.integers(1, 6))):
        at = data.draw(st.sampled_from([i for i in range(len(text) + 1) if is_place(text[:i])]))
        text = text[:at] + data.draw(st.sampled_from(characters)) + text[at:]
    return text


@settings(max_examples=200, deadline=None)
@given(TEXTS, st.data(), st.sampled_from(["NFC", "NFD"]))
def test_invisible_characters_and_decomposed_accents(nlp, text, data, form):
    typed = with_inserted(data, unicodedata.normalize(form, text), INVISIBLE)
    doc = nlp(typed)
    assert doc.text == typed
    assert analysis(doc) == analysis(nlp(text))
    assert [analysis(some) for some in nlp.pipe([typed, typed])] == [analysis(doc)] * 2


@settings(deadline=None)
@given(TEXTS, st.data())
def test_vowel_points_that_the_corpus_lacks(nlp, text, data):
    typed = with_inserted(data, text, "\u05b4\u05b8\u064e\u0651", lambda s: s[-1:].isalpha())
    doc = nlp(typed)
    assert doc.text == typed
    assert not any(unicodedata.combining(token.text[0]) for token in doc)
    assert analysis(doc, lambda word: without_points(word, "")) == analysis(nlp(text))


def test_a_zero_width_space_parts_words_and_a_joiner_spells_one(nlp):
    doc = nlp("Le\u200bchat \u200b porte le mi\u200cra.\u200b")
    assert [plain_word(token.text) for token in doc] == [
        "Le",
        "chat",
        "porte",
        "le",
        "mi\u200cra",
        ".",
    ]
    assert nlp.tokenizer.explain(doc, 1).label == "chat"
    assert [token.text for token in nlp("\u200f")] == ["\u200f"]


@pytest.mark.parametrize("recase", [str.upper, str.lower])
def test_a_text_with_no_case_gets_the_sentences_and_labels_of_one_with(nlp, recase):
    text = "Sr. Mora porte le livr du marin. Le chat lavelo? Des ponts gardava Sr. Bel."
    doc = nlp(recase(text))
    assert analysis(doc, str.lower) == analysis(nlp(text), str.lower)
    assert doc[1].lemma_ == "Mora"
    assert nlp.tokenizer.explain(doc, 8).sentence_end.label == "ends"


def test_one_sentence_in_capitals_among_others(nlp):
    parts = ["Le chat lave le pont.", "Sr. Mora porte le livr du marin.", "Le marin lavelo."]
    doc = nlp(f"{parts[0]} {parts[1].upper()} {parts[2]}")
    assert analysis(doc, str.lower) == analysis(nlp(" ".join(parts)), str.lower)


def test_capitals_follow_turkish_rules_where_the_corpus_has_a_dotless_i():
    nlp = train(
        ["Bu/DET \u0131s\u0131/NOUN isi/ADJ ./PUNCT", "O/DET isi/ADJ \u0131s\u0131/NOUN ./PUNCT"]
        * 5
    )
    assert [token.tag_ for token in nlp("BU ISI \u0130S\u0130")] == ["DET", "NOUN", "ADJ"]


def test_a_setting_turns_it_off_and_a_lesson_is_read_as_it_was_written():
    corpus = ["We/PRP like/VB Bath/NNP", "We/PRP like/VB Bath/NNP", "A/DT bath/NN helps/VB"] * 3
    assert train(corpus)("we like bath")[2].tag_ == "NNP"
    assert train(corpus, usual_case=False)("a bath helps")[1].tag_ == "NN"
    nlp = train(corpus)
    gold = Doc(nlp.vocab, ["we", "like", "bath"], tags=["PRP", "VB", "XX"])
    nlp.get_pipe("mbl_tagger").learn(Example(gold, gold))
    assert nlp("we like bath")[2].tag_ == "XX"


@pytest.mark.parametrize(
    ("text", "tokens", "n_sentences"),
    [
        ("Le chat porte 3.5 livrs et 2,75 ponts.", {"3.5", "2,75"}, 1),
        (
            "Le chat lave pont3.com.ar, mora.org/a. Le marin lave.",
            {"pont3.com.ar", "mora.org/a"},
            2,
        ),
        ("Le chat lave, cf. Mora et al. (2014) le pont.", {"cf.", "al."}, 1),
        ("12. Le chat lave le pont.", set(), 1),
    ],
)
def test_what_the_corpus_cannot_teach(nlp, text, tokens, n_sentences):
    doc = nlp(text)
    assert (tokens - {token.text for token in doc}, len(list(doc.sents))) == (set(), n_sentences)


def tokenizer_of(sentences, lang="xx"):
    """Train on sentences in which a bar parts tokens that have no space between them."""
    nlp = spacy.blank(lang, config={"nlp.tokenizer": {"@tokenizers": "spacy_mbl.Tokenizer.v1"}})
    examples = []
    for sentence in sentences:
        parts = [chunk.split("|") for chunk in sentence.split()]
        words = [word for some in parts for word in some]
        spaces = [i == len(some) - 1 for some in parts for i in range(len(some))]
        gold = Doc(nlp.vocab, words, spaces, sent_starts=[i == 0 for i in range(len(words))])
        examples.append(Example(gold, gold))
    nlp.initialize(lambda: examples)
    return nlp


def test_the_languages_abbreviations_count_and_so_does_the_corpus():
    corpus = ["We saw 3|.|5 cats|.", "They left|.", "Mora is ill|.", "We met Mora|."] * 10
    english, text = tokenizer_of(corpus, "en"), "We met Prof. Mora. They saw 2.5 cats."
    assert english(text)[0].sent.text == "We met Prof. Mora."
    assert "2.5" not in [token.text for token in english(text)]
    assert len(list(tokenizer_of(corpus)(text).sents)) == 3


def test_a_corpus_with_no_punctuation_still_ends_sentences_at_stops():
    nlp = tokenizer_of(["we saw cats", "they left early"] * 10)
    assert [len(sentence) for sentence in nlp("we left. they, we saw!").sents] == [3, 5]


def test_chains_of_clitics_are_cut_letter_by_letter(tmp_path):
    (tmp_path / "train.conllu").write_text(clitic_treebank())
    train_treebank(tmp_path / "train.conllu").to_disk(tmp_path / "model")
    nlp = spacy.load(tmp_path / "model")
    doc = nlp("Fishumazzuuuny walikkooo")
    assert [token._.form for token in doc] == [
        "Fi",
        "shu",
        "ma",
        "zzuuu",
        "ny",
        "wa",
        "li",
        "kkooo",
    ]
    why = nlp.tokenizer.explain(doc, 0)
    assert (why.split.label, list(why.words)[:2]) == ("ends a word", ["Fi", "shu"])
    gold = Doc(nlp.vocab, ["walikkooo", "tazzuuu"], sent_starts=[True, False])
    nlp.tokenizer.learn(Example(gold, gold))
    assert [token.text for token in nlp("walikkooo tazzuuu")] == ["walikkooo", "tazzuuu"]
