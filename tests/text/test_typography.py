# ruff: noqa: RUF001
import pytest
import spacy
from spacy.tokens import Doc

from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.text.typography import StandIns
from tests.helpers import PRESETS, tags, train

PENN = [
    "He/PRP said/VBD ,/, ``/`` I/PRP do/VBP n't/RB know/VB .../: ''/''",
    "``/`` It/PRP 's/VBZ Jo/NNP 's/POS --/: all/DT 12/CD ,/, ''/'' she/PRP said/VBD ./.",
    *(f"He/PRP said/VBD {n}/CD ./." for n in range(30)),
] * 3


@pytest.mark.parametrize(
    ("typed", "seen"),
    [
        ("“", "``"),
        ("”", "''"),
        ("n’t", "n't"),
        ("—", "--"),
        ("…", "..."),
        ("?!?", "?"),
        ("猫", "猫"),
    ],
)
def test_an_unseen_mark_takes_the_part_of_a_seen_one(typed, seen):
    assert StandIns(["``", "''", "n't", "--", "...", "?", "."])([typed]) == [seen]


def test_a_seen_mark_stays_itself():
    assert StandIns(["“", '"', "'s", "’s"])(["“", "’s", "”"]) == ["“", "’s", '"']


@pytest.mark.parametrize("preset", PRESETS)
def test_typeset_and_straight_marks_are_tagged_as_the_corpus_s(preset):
    nlp = train(PENN, preset=preset)
    wanted = ["``", "PRP", "VBZ", "NNP", "POS", ":", "DT", "CD", ",", "''", "PRP", "VBD", "."]
    for text in ("“It’s Jo’s — all 12,” she said.", "\"It's Jo's -- all 12,\" she said."):
        doc = nlp(text)
        assert (tags(doc), doc.text) == (wanted, text)


@pytest.mark.parametrize("factory", ["mbl_tagger", "mbl_hmm_tagger", "mbl_relax_tagger"])
@pytest.mark.parametrize("mark", ["•", "§", "~~", "¿", "‽"])
def test_unseen_punctuation_is_no_number(factory, mark):
    nlp = train(PENN, factory)
    assert nlp(Doc(nlp.vocab, ["He", "said", mark, "."]))[2].tag_ in {":", ",", "."}


@pytest.mark.parametrize("quotes", ["“”", '""'])
def test_a_closing_quote_stays_with_its_sentence(tmp_path, quotes):
    tree = "(S (`` ``) (NP (PRP I)) (VP (VBP know)) (. .) ('' ''))\n"
    tree += "(S (NP (PRP I)) (VP (VBP go)) (. .))\n" * 2
    (tmp_path / "trees.mrg").write_text(tree * 10)
    nlp = spacy.blank("en")
    nlp.add_pipe("mbl_tagger")
    nlp.add_pipe("mbl_brackets")
    nlp.initialize(lambda: create_corpus(tmp_path / "trees.mrg")(nlp))
    quoted = "I know.".join(quotes)
    sentences = [quoted, quoted, "I go.", quoted]
    assert [sentence.text for sentence in nlp(" ".join(sentences)).sents] == sentences
