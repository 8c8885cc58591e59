# ruff: noqa: RUF001
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.corpus.lexicons.lemmas import read_lemmas
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.text.edits import Edit
from tests.helpers import SAVED_AS, score, train


@pytest.fixture
def nlp(toy):
    return spacy.load(toy / "model")


def lemmas(doc):
    return " ".join(token.lemma_ for token in doc)


def lemmatizer_of(entries):
    """Trained on "word/POS/lemma" entries. It takes "word/POS"."""
    nlp = spacy.blank("xx")
    pipe = nlp.add_pipe("mbl_lemmatizer")
    words, pos, gold = map(list, zip(*(entry.split("/") for entry in entries.split()), strict=True))
    doc = Doc(nlp.vocab, words, pos=pos, lemmas=gold)
    nlp.initialize(lambda: [Example(doc, doc)])
    return lambda word, pos: pipe(Doc(nlp.vocab, [word], pos=[pos]))[0].lemma_


@given(st.text(min_size=1), st.text(min_size=1), st.integers(1, 3))
def test_a_script_gives_the_form_that_it_was_made_from(word, form, least_stem):
    assert Edit.parse(Edit.between(word, form, least_stem).script).apply(word) == form


def test_known_and_unknown_words(nlp, toy):
    assert lemmas(nlp("Les blorks zorpava des chats.")) == "le blork zorpar un chat ."
    assert score(nlp, toy / "dev.conllu")["lemma_unknown_acc"] > 0.95


def test_the_tags_choose_the_lemma():
    lemma = lemmatizer_of("saw/VERB/see saw/NOUN/saw cats/NOUN/cat dogs/NOUN/dog Mars/PROPN/Mars")
    assert (lemma("saw", "VERB"), lemma("saw", "NOUN")) == ("see", "saw")
    assert (lemma("stars", "NOUN"), lemma("Stars", "PROPN")) == ("star", "Stars")


def test_a_script_changes_both_ends():
    lemma = lemmatizer_of("gemacht/VERB/machen gesagt/VERB/sagen gelacht/VERB/lachen")
    assert lemma("gekocht", "VERB") == "kochen"


def test_turkish_capitals():
    lemma = lemmatizer_of("Işıklar/NOUN/ışık İpler/NOUN/ip Atlar/NOUN/at Evler/NOUN/ev")
    assert (lemma("Irmaklar", "NOUN"), lemma("İzler", "NOUN")) == ("ırmak", "iz")


def test_explanations_name_the_source(nlp):
    pipe, doc = nlp.get_pipe("mbl_lemmatizer"), nlp("Les chats zorpava.")
    known, unknown = pipe.explain(doc, 1), pipe.explain(doc, 2)
    assert (known.label, known.source, list(known.counts)) == ("chat", "lexicon", ["chat"])
    assert (unknown.label, unknown.source) == ("zorpar", "guess")
    assert "-va to -r" in str(unknown)


def test_corrections_hold_and_are_saved(nlp, tmp_path):
    pipe, doc = nlp.get_pipe("mbl_lemmatizer"), nlp("Les chats zorpava.")
    pipe.learn([Example.from_dict(doc, {"lemmas": ["le", "felis", "zorpar", "."]})])
    pipe.learn({"ponts": "pons"})
    nlp.to_disk(tmp_path)
    for pipeline in (nlp, spacy.load(tmp_path)):
        assert lemmas(pipeline("Les chats lave les ponts.")) == "le felis lavar le pons ."
    assert pipe.explain(nlp("Les ponts"), 1).source == "user"


def test_a_user_s_lexicon_comes_first(nlp, toy, tmp_path):
    (tmp_path / "own.tsv").write_text("chats\tfelis\nlave\tNOUN\tlava\nporte\tVERB\tferre\n")
    nlp.get_pipe("mbl_lemmatizer").initialize(
        lambda: create_corpus(toy / "train.conllu")(nlp), nlp=nlp, user_lexicon=tmp_path / "own.tsv"
    )
    assert lemmas(nlp("Les chats lave. Les chats porte.")) == "le felis lavar . le felis ferre ."


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_a_lexicon_however_it_was_saved(tmp_path, saved_as):
    (tmp_path / "own").write_bytes(SAVED_AS[saved_as]("été\tAUX\têtre\nNew York\tNew York\n"))
    assert read_lemmas(tmp_path / "own") == {("été", "AUX"): "être", ("New York",): "New York"}


@pytest.mark.parametrize(
    "text",
    [
        "Lemma\tWord\nmouse\tmice\n",
        '# Mine\n"mice"\t"mouse"\n',
        "word,tag,lemma\nmice,,mouse\n",
        "mice mouse",
    ],
)
def test_a_lexicon_in_other_layouts(tmp_path, text):
    (tmp_path / "own").write_text(text)
    assert read_lemmas(tmp_path / "own") == {("mice",): "mouse"}


def test_a_bad_line_in_a_lexicon_is_named(tmp_path):
    (tmp_path / "own.tsv").write_text("cats\tcat\nMy list\n")
    with pytest.raises(ValueError, match=r"own\.tsv.*2.*a lemma"):
        read_lemmas(tmp_path / "own.tsv")


def test_a_corpus_without_lemmas_is_refused():
    with pytest.raises(ValueError, match="lemma"):
        train(["a/DT cat/NN"], factory="mbl_lemmatizer")


def test_a_new_lemma_keeps_a_stem():
    nlp = spacy.blank("xx")
    nlp.add_pipe("mbl_lemmatizer")
    words = [f"{letter}undi" for letter in "bdfgklp"]
    gold = Doc(nlp.vocab, words, lemmas=[f"{word[0]}o" for word in words])
    nlp.initialize(lambda: [Example(gold, gold)])
    assert [token.lemma_ for token in nlp("mundi amabundi")] == ["mundi", "amabo"]
