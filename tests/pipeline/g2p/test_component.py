import pickle
import random
import unicodedata

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.cli.demo import LEXICON
from spacy_mbl.corpus.reader import create_corpus
from tests.helpers import PRESETS, train


@pytest.fixture(params=PRESETS)
def nlp(request):
    return train(LEXICON, "mbl_g2p", preset=request.param)


def said(doc):
    return [(" ".join(token._.phonemes), token._.phonemes_source) for token in doc]


def test_looked_up_guessed_silent_and_unreliable(nlp):
    doc = nlp("Cat DAM ,\n w")
    assert said(doc) == [
        ("K AE1 T", "lexicon"),
        ("D AE1 M", "guess"),
        ("", "silent"),
        ("", "silent"),
        ("D AH1 B AH0 L Y UW0", "lexicon"),
    ]
    odd = ["b+b", "¶", "жук", "bät", "¤", "a" * 5000]
    assert [source for _, source in said(nlp(Doc(nlp.vocab, words=odd)))] == ["unreliable"] * 6
    assert [sounds for sounds, _ in said(nlp("dâm жук"))] == ["D AE1 M", ""]
    assert nlp.make_doc("cat")[0]._.phonemes is None


def test_entries_that_cannot_be_aligned_are_reported(capsys):
    train(LEXICON, "mbl_g2p")
    assert (
        "entries could not be aligned and are only looked up, such as 'w'"
        in capsys.readouterr().err
    )


def test_n_best_and_no_stress(nlp):
    g2p = nlp.get_pipe("mbl_g2p")
    g2p.n_best = 3
    assert nlp("read")[0]._.phonemes_alternatives == [
        (["R", "IY1", "D"], 0.5),
        (["R", "EH1", "D"], 0.5),
    ]
    token = nlp("soady")[0]
    phonemes, probs = zip(*token._.phonemes_alternatives, strict=True)
    assert 1 < len(set(map(tuple, phonemes))) == len(phonemes) <= 3
    assert list(probs) == sorted(probs, reverse=True)
    assert 0 < sum(probs) <= 1.0001
    g2p.stress = False
    assert said(nlp("cat dam")) == [("K AE T", "lexicon"), ("D AE M", "guess")]


def test_the_users_entries_come_first(tmp_path):
    (tmp_path / "own").write_text("Cat\tK AA1 T\n")
    nlp = spacy.blank("en")
    g2p = nlp.add_pipe("mbl_g2p")
    g2p.initialize(lambda: create_corpus(LEXICON)(nlp), user_lexicon=tmp_path / "own")
    assert said(nlp("cat")) == [("K AA1 T", "user")]


def test_a_lesson_holds_and_reaches_other_words(nlp, tmp_path):
    assert nlp("ñat")[0]._.phonemes_source == "unreliable"
    words = {f"ñ{rest}": f"NY {sounds}" for rest, sounds in (("ip", "IH1 P"), ("ap", "AE1 P"))}
    nlp.get_pipe("mbl_g2p").learn({**words, "dog": ["D", "AA1", "G"], "Q": "K Y UW1"})
    nlp.to_disk(tmp_path)
    for same in (nlp, spacy.load(tmp_path)):
        doc = same(unicodedata.normalize("NFD", "dog q ÑIP ñat"))
        assert said(doc)[:3] == [("D AA1 G", "user"), ("K Y UW1", "user"), ("NY IH1 P", "user")]
        assert (doc[3]._.phonemes_source, doc[3]._.phonemes[-2:]) == ("guess", ["AE1", "T"])
    with pytest.raises(ValueError, match="one or more phonemes"):
        nlp.get_pipe("mbl_g2p").learn({"cat": []})


def test_correcting_one_token_teaches_only_that(nlp):
    doc = nlp("read cat dam")
    doc[1]._.phonemes = "K AA1 T"
    nlp.get_pipe("mbl_g2p").learn(Example(doc, doc))
    assert [source for _, source in said(nlp(doc.text))] == ["lexicon", "user", "guess"]


def test_explain_shows_the_alignment_and_the_evidence(nlp):
    g2p, doc = nlp.get_pipe("mbl_g2p"), nlp("pax box , ж w")
    guessed, listed, *others = (g2p.explain(doc, i) for i in range(5))
    assert [list(why.label) for why in (guessed, listed, *others)] == [t._.phonemes for t in doc]
    assert [letter.phonemes for letter in listed.letters] == [("B",), ("AA1",), ("K", "S")]
    assert [letter.evidence.label for letter in guessed.letters] == ["P", "AE1", "K S"]
    assert "'x' -> K S" in str(guessed)
    assert "unreliable" in str(others[1])


def test_annotations_and_models_survive(nlp):
    doc = nlp("A dam, a cat")
    assert said(Doc(spacy.blank("en").vocab).from_bytes(doc.to_bytes())) == said(doc)
    assert said(doc[1:].as_doc(copy_user_data=True)) == said(doc)[1:]
    assert said(Doc.from_docs([nlp("sit"), doc]))[1:] == said(doc)
    assert said(next(nlp.pipe([doc.text], n_process=2))) == said(doc)
    assert said(pickle.loads(pickle.dumps(nlp))(doc.text)) == said(doc)


HANGUL = {
    chr(0xAC00 + 588 * a + 28 * b + c): f"{onset} {vowel} {coda}".strip()
    for a, onset in {0: "k", 2: "n", 3: "t", 6: "m", 9: "s"}.items()
    for b, vowel in {0: "a", 8: "o", 13: "u", 20: "i"}.items()
    for c, coda in {0: "", 4: "n", 8: "l"}.items()
}
SCRIPTS = {
    "Hangul": HANGUL,
    "kana": dict(
        zip("かがきぎすずたあ", ["k a", "g a", "k i", "g i", "s u", "z u", "t a", "a"], strict=True)
    ),
    "Han": dict(
        zip("光中山马天", ["k w a ŋ ˥", "ʈ ʊ ŋ ˥", "ʂ a n ˥", "m a ˩", "t j ɛ n ˥"], strict=True)
    ),
    "Devanagari": {
        letter + mark: f"{onset} {vowel}"
        for letter, onset in zip("कमतर", "kmtr", strict=True)
        for mark, vowel in {"": "ə", "ि": "i", "ु": "u", "ा": "a"}.items()
    },
}


@pytest.mark.parametrize("script", SCRIPTS)
def test_scripts_of_syllables_and_marks(script, tmp_path):
    rng, table = random.Random(0), SCRIPTS[script]
    drawn = [rng.choices(list(table), k=rng.randint(2, 5)) for _ in range(600)]
    entries = list({"".join(some): " ".join(map(table.get, some)) for some in drawn}.items())
    (tmp_path / "train").write_text("".join(f"{w}\t{p}\n" for w, p in entries[40:]), "utf-8")
    nlp = train(tmp_path / "train", "mbl_g2p")
    words, pronunciations = zip(*entries[:40], strict=True)
    assert said(nlp(Doc(nlp.vocab, words=words))) == [(p, "guess") for p in pronunciations]


def test_a_corpus_with_no_pronunciations_is_refused():
    with pytest.raises(ValueError, match="no labels to learn from"):
        train(factory="mbl_g2p")
