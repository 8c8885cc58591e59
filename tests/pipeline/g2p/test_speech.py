"""Pronouncing running text, with small model-written lexicons."""

import pickle
import random
import re

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

import spacy_mbl
from spacy_mbl.corpus.lexicons.spoken_forms import read_spoken_forms
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.io.source import CorpusError
from tests.helpers import PRESETS, ROOT, score
from tests.speech import lines, write_lexicon, write_sentences

FRENCH = """ami a m i; l'ami l a m i; eau o; l'eau l o; il i l; qu'il k i l; on ɔ̃; arbre a ʁ b ʁ
lit l i; rat ʁ a; bal b a l; mal m a l"""


@pytest.fixture(scope="module")
def lexicon(tmp_path_factory):
    return write_lexicon(tmp_path_factory.mktemp("speech"))


def trained(path, language="en", files=None, **config):
    nlp = spacy.blank(language)
    g2p = nlp.add_pipe("mbl_g2p", config=config)
    g2p.initialize(lambda: create_corpus(path)(nlp), nlp=nlp, progress=False, **files or {})
    return nlp


@pytest.fixture(scope="module")
def nlp(lexicon):
    return trained(lexicon)


def sounds(doc):
    return [" ".join(token._.phonemes) for token in doc]


def spoken(doc):
    return " ".join(word for token in doc for word in token._.spoken)


def sources(doc):
    return [token._.phonemes_source for token in doc]


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("don't do", ["D OW1", "N T", "D UW1"]),
        ("(Can’t!)", ["", "K AE1", "N T", "", ""]),
        ("gonna", ["G AA1 N", "AH0"]),
        ("horse's", ["HH AO1 R S", "IH0 Z"]),
        ("bus's hat's bag's", ["B AH1 S", "IH0 Z", "HH AE1 T", "S", "B AE1 G", "Z"]),
        ("couldn't", ["K UH1 D", "AH0 N T"]),
        ("well-read", ["W EH1 L", "", "R IY1 D"]),
        ("do no.", ["D UW1", "N OW1", ""]),
    ],
)
def test_a_written_word_is_dealt_out_to_its_tokens(lexicon, preset, text, expected):
    found = sounds(trained(lexicon, preset=preset)(text))
    assert " ".join(found).split() == " ".join(expected).split()
    assert list(map(bool, found)) == list(map(bool, expected))


def test_joined_tokens_have_the_whole_words_source_and_spelling(nlp):
    doc = nlp("don't, hat's")
    assert sounds(doc) == ["D OW1", "N T", "", "HH AE1 T", "S"]
    assert sources(doc) == ["lexicon", "lexicon", "silent", "guess", "guess"]
    assert [token._.spoken for token in doc] == [["don't"], [], [], ["hat's"], []]


def test_elision_is_learned_in_the_same_way(tmp_path):
    (tmp_path / "fr.dict").write_text(lines(FRENCH), "utf-8")
    doc = trained(tmp_path / "fr.dict", "fr")("L’arbre qu'on")
    assert sounds(doc) == ["l", "a ʁ b ʁ", "k", "ɔ̃"]


def test_words_of_a_script_with_no_spaces_stay_apart(tmp_path):
    (tmp_path / "zh.dict").write_text(
        lines("银行 in haŋ; 行 ɕiŋ; 人 ʐən; 银 in; 行人 ɕiŋ ʐən"), "utf-8"
    )
    nlp = trained(tmp_path / "zh.dict", "xx")
    doc = nlp(Doc(nlp.vocab, words=["人", "银", "行", "行"], spaces=[False] * 4))
    assert (sounds(doc), set(sources(doc))) == (["ʐ ə n", "i n", "h a ŋ", "ɕ i ŋ"], {"lexicon"})


@pytest.mark.parametrize(
    ("lang", "text", "words"),
    [
        ("en", "42", "forty two"),
        ("en", "3rd, 21st", "third twenty first"),
        ("en", "$5", "five dollars"),
        ("en", "$1 $5.25", "one dollar five dollars twenty five cents"),
        ("en", "$2.5 million", "two point five million dollars"),
        ("en", "7% of 1,200", "seven percent of one thousand two hundred"),
        ("en", "salt & oil", "salt and oil"),
        ("en", "1984, 1990s", "nineteen eighty four nineteen ninety's"),
        ("en", "-3.14 .5", "minus three point one four zero point five"),
        ("en", "007 3-2", "zero zero seven three two"),
        ("en", "1.2.3 b2b", "one two three b two b"),
        ("en", "٤٢", "forty two"),
        ("fr", "3e 1er 7 % & 2,5", "troisième premier sept pour cent et deux virgule cinq"),
        ("fr", "12 000 € 5 6", "douze mille euros cinq six"),
        ("de", "der 3. Mai 1.000", "der dritte Mai eintausend"),
        ("nl", "3e & 42", "derde en tweeënveertig"),
        ("es", "3º", "tercero"),
    ],
)
def test_numbers_and_signs_become_words(lexicon, lang, text, words):
    assert spoken(trained(lexicon, lang, preset="paper")(text)) == words


def test_those_words_are_then_pronounced(nlp):
    doc = nlp("$5, 42")
    assert sounds(doc) == ["", "F AY1 V D AA1 L ER0 Z", "", "F AO1 R T IY0 T UW1"]
    assert sources(doc) == ["lexicon", "lexicon", "silent", "lexicon"]


def test_what_has_no_known_words_is_unreliable_and_not_silent(lexicon, nlp):
    doc = trained(lexicon, "xx")("42 & 7% cat")
    assert sources(doc) == ["unreliable"] * 4 + ["lexicon"]
    assert spoken(doc) == "42 & 7 % cat"
    assert spoken(trained(lexicon, "xx", lang="en")("42")) == "forty two"
    assert sources(nlp("@ # + 😀 catж")) == ["unreliable"] * 5


def test_a_very_long_number_is_read_by_its_digits_or_not_at_all(nlp):
    assert spoken(nlp("25" * 500)) == " ".join(["two five"] * 500)
    assert sources(nlp("2" * 100_000)) == ["unreliable"]


@given(
    st.text("ab'’SXQ019.,-$€%& \n\xa0😀ж中\u0301½", max_size=20),
    st.sampled_from(["en", "fr", "ru"]),
)
def test_any_text_gets_answers_that_explain_repeats(nlp, text, lang):
    g2p = nlp.get_pipe("mbl_g2p")
    g2p.lang = lang
    try:
        for token in (doc := nlp(text)):
            why = g2p.explain(doc, token.i)
            assert (list(why.label), why.source) == (token._.phonemes, token._.phonemes_source)
            assert why.source != "silent" or not any(map(str.isalnum, token.text))
            assert why.source in str(why) or why.source in ("lexicon", "silent")
    finally:
        g2p.lang = None


def test_a_users_table_and_function_come_first(lexicon, tmp_path):
    @spacy_mbl.register_verbalizer("test-kings")
    def kings(text, lang):
        return {"VIII": f"the eighth {lang}", "42": "six sevens", "um": ""}.get(text)

    files = {"spoken_forms": ROOT / "configs/english.spoken"}
    nlp = trained(lexicon, files=files, verbalizer="test-kings")
    nlp.get_pipe("mbl_g2p").add_spoken_forms({"&": "as well as", "Mt.": "mount"})
    nlp.to_disk(tmp_path)
    doc = spacy.load(tmp_path)("Dr. VIII um 42 + 5km & Mt.")
    assert spoken(doc) == "doctor the eighth en six sevens plus five kilometers as well as mount"
    with pytest.raises(ValueError, match="no verbalizer 'queens'"):
        trained(lexicon, verbalizer="queens")("cat")


@pytest.mark.parametrize(
    ("text", "message"), [("+\tplus\n=\n", "line 2: '=' has no words"), ("a b\tc", "line 1: a wr")]
)
def test_a_bad_table(nlp, tmp_path, text, message):
    (tmp_path / "table").write_text(text)
    with pytest.raises(CorpusError, match=message):
        nlp.get_pipe("mbl_g2p").add_spoken_forms(tmp_path / "table")


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.CSV", "Spoken;Written\n;\n\nplus;+\n"), ("a.tsv", '"+"\t"plus"\n'), ("a", "+  plus")],
)
def test_a_table_as_a_spreadsheet_or_a_person_writes_it(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert read_spoken_forms(tmp_path / name) == {"+": "plus"}


def test_capitals_with_no_vowel_are_spelled_out(nlp):
    doc = nlp("XQZ US us CAT SAX U.S.A.")
    assert spoken(doc) == "x q z u s us CAT SAX u s a"
    assert sounds(doc)[:3] == ["EH1 K S K Y UW1 Z IY1", "Y UW1 EH1 S", "AH1 S"]
    assert sounds(doc)[-1].endswith("EY1")
    assert " ".join(sounds(nlp("XQS's"))) == "EH1 K S K Y UW1 EH1 S IH0 Z"


@pytest.mark.parametrize("spelled", [2, 4])
def test_the_lexicons_examples_say_which_others_are(tmp_path, spelled):
    rng, letters = random.Random(0), "bdkmstaiu"
    shapes = ["CVCVCVC"[:n] for n in (2, 3, 4, 7) for _ in range(40)]
    words = ["".join(rng.choice("aiu" if c == "V" else "bdkmst") for c in s) for s in shapes]
    entries = {letter: f"{letter} e" for letter in letters}
    entries |= {w: " ".join(map(entries.get, w) if len(w) == spelled else w) for w in words}
    unseen = ("ka", "muti")
    text = "".join(f"{w}\t{p}\n" for w, p in entries.items() if w not in unseen)
    (tmp_path / "words.dict").write_text(text)
    nlp = trained(tmp_path / "words.dict")
    assert spoken(nlp("KA MUTI")) == {2: "k a MUTI", 4: "KA m u t i"}[spelled]
    assert nlp.get_pipe("mbl_g2p").explain(nlp("MUTI"), 0).choice.label == (
        "spelled out" if spelled == 4 else "a word"
    )


@pytest.fixture(scope="module")
def sentences(lexicon):
    return write_sentences(lexicon.parent)


@pytest.fixture(scope="module")
def model(lexicon, sentences, run):
    run("train", sentences, lexicon, "-o", lexicon.with_name("model"), "--tokenizer", "spacy")
    return lexicon.with_name("model")


def readings(doc, word="read"):
    return [token._.phonemes[1] for token in doc if token.lower_ == word]


def test_a_homograph_has_a_reading_for_each_context(model, sentences, lexicon):
    nlp = spacy.load(model)
    doc = nlp("I will read it, and she read the letter")
    for same in (doc, Doc(nlp.vocab).from_bytes(doc.to_bytes()), Doc.from_docs([nlp("42"), doc])):
        assert readings(same) == ["IY1", "EH1"]
    assert readings(doc[5:].as_doc(copy_user_data=True)) == ["EH1"]
    assert readings(pickle.loads(pickle.dumps(nlp))(doc.text)) == ["IY1", "EH1"]
    why = nlp.get_pipe("mbl_g2p").explain(doc, 2)
    assert (why.source, why.choice.label, why.choice.runner_up) == ("context", "R IY1 D", "R EH1 D")
    assert "tag[0]='VB'" in why.details()
    assert score(nlp, sentences)["g2p_token_acc"] == 1
    without_tagger = trained(lexicon, files={"sentences": sentences})
    assert readings(without_tagger(doc.text)) == ["IY1", "EH1"]
    assert score(trained(lexicon), sentences)["g2p_token_acc"] == pytest.approx(2 / 3)


def correct(nlp, text, i, phonemes):
    doc = nlp(text)
    doc[i]._.phonemes = phonemes
    nlp.get_pipe("mbl_g2p").learn(Example(doc, doc))


def test_a_lesson_adds_a_case_and_an_entry_replaces_them_all(model):
    nlp = spacy.load(model)
    correct(nlp, "they read the book today", 1, "R IY1 D")
    nlp = nlp.from_bytes(nlp.to_bytes())
    assert readings(nlp("they read the book today, and she read it")) == ["IY1", "EH1"]
    assert "as corrected" in str(
        nlp.get_pipe("mbl_g2p").explain(nlp("they read the book today"), 1)
    )
    nlp.get_pipe("mbl_g2p").learn({"read": "R AA1 D"})
    assert readings(nlp("they read the book today, and she read it")) == ["AA1", "AA1"]


def test_two_lessons_make_a_homograph(lexicon):
    nlp = trained(lexicon)
    correct(nlp, "the lead pot", 1, "L EH1 D")
    correct(nlp, "we lead them", 1, "L IY1 D")
    assert readings(nlp("we lead on the lead roof"), "lead") == ["IY1", "EH1"]


def test_a_correction_of_part_of_a_written_word_holds(lexicon):
    nlp = trained(lexicon)
    correct(nlp, "we don't", 1, "D AH1")
    assert sounds(nlp("don't do")) == ["D AH1", "N T", "D UW1"]


def test_setting_phonemes_marks_only_that_token(nlp):
    doc = nlp("read read")
    doc[1]._.phonemes = "R EH1 D"
    assert (readings(doc), readings(nlp(doc))) == (["IY1", "EH1"], ["IY1", "IY1"])


def test_a_users_lexicon_ties_a_pronunciation_to_a_tag(lexicon, tmp_path):
    (tmp_path / "own.tsv").write_text("word\ttag\tphonemes\nread\tVBD\tR EH1 D\n")
    nlp = trained(lexicon, files={"user_lexicon": tmp_path / "own.tsv"})
    nlp.get_pipe("mbl_g2p").learn({("read", "NOUN"): "R AA1 D"})
    tags = {"tags": ["VB", "VBD", "NN"], "pos": ["VERB", "VERB", "NOUN"]}
    doc = nlp.from_bytes(nlp.to_bytes())(Doc(nlp.vocab, words=["read"] * 3, **tags))
    assert (readings(doc), sources(doc)) == (["IY1", "EH1", "AA1"], ["lexicon", "user", "user"])
    assert "for the tag VBD" in str(nlp.get_pipe("mbl_g2p").explain(doc, 1))


def test_explain_shows_the_whole_word_and_the_spoken_words(nlp):
    doc = nlp("hat's $5")
    clitic, money = (nlp.get_pipe("mbl_g2p").explain(doc, i) for i in (1, 3))
    assert (clitic.word, clitic.label, clitic.letters[-1].letter) == ("hat's", ("S",), "'s")
    assert "nearest_phoneme[0]='T'" in clitic.details()
    assert [why.word for why in money.spoken] == ["five", "dollars"]


def test_the_commands(model, run, tmp_path):
    assert run("pronounce", model, "--text", input="We don't, $5.\n\nshe read it\n") == (
        "We\tW IY1\ndon't\tD OW1 N T\n$5\tF AY1 V D AA1 L ER0 Z\n\n"
        "she\tSH IY1\nread\tR EH1 D\nit\tIH1 T\n\n"
    )
    assert run("pronounce", model, "--ipa", "42", "a") == "42\tf ˈɔ ɹ t i t ˈu\na\tə\n"
    assert run("pronounce", model, "--ipa", "--no-stress", "a", "cup") == "a\tə\ncup\tk ʌ p\n"
    (tmp_path / "in.txt").write_text("I will read it; she read it. I don't.\n")
    run("annotate", model, tmp_path / "in.txt", "-o", tmp_path / "out.conllu")
    written = (tmp_path / "out.conllu").read_text()
    assert re.findall("Phonemes=([DR] .*)", written) == ["R IY1 D", "R EH1 D", "D OW1"]
    assert score(spacy.load(model), tmp_path / "out.conllu", raw=True)["g2p_token_acc"] == 1
