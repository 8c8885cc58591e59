"""Sentences to check: those of a raw text that are in doubt, and a corpus's suspects."""

import re

import pytest
import spacy

from spacy_mbl.analysis import doubts
from spacy_mbl.analysis.doubts import Doubtful, Shortlist
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.corpus.writers.proofreading import unused_name
from tests.treebank import text_of, treebank


def chosen(sentences, n_words):
    shortlist = Shortlist(n_words)
    for number, sentence in enumerate(sentences):
        shortlist.offer(Doubtful(len(sentence), sentence), number)
    return list(shortlist.best())


def test_a_word_that_has_been_chosen_counts_for_less():
    sentences = [{"a": 0.8, "x": 0}, {"a": 0.8, "y": 0}, {"b": 0.6, "z": 0}, {"c": 0.1, "w": 0}]
    assert chosen(sentences, 6) == [0, 2, 1]
    assert chosen([sentences[0]] * 5, 6) == [0]


def test_a_long_text_is_not_held(monkeypatch):
    monkeypatch.setattr(doubts, "SHORTLIST", 2)
    shortlist = Shortlist(3)
    for number in range(1000):
        shortlist.offer(Doubtful(1, {str(number): number % 500 / 500}), number)
    assert (len(shortlist._held), len(shortlist._texts)) == (6, 6)
    assert list(shortlist.best()) == [499, 999, 498]


def test_from_doubts_to_a_corrected_model(run, toy, tmp_path):
    odd = "Le zorp à glim du blick."
    (text := tmp_path / "text.txt").write_text(f"{text_of(treebank(40, seed=2))}\n{odd}\n", "utf-8")
    run("doubts", toy / "model", text, "-o", (file := tmp_path / "check.conllu"), "--words", 20)
    written, nlp = file.read_text("utf-8"), spacy.load(toy / "model")
    assert written.startswith(f"# sent_id = 1\n# text = {odd}\n")
    assert re.search(r"\t(zorp|glim|blick)\t.*Check=\w+:\d+%", written)
    sizes = list(map(len, read_docs(nlp.vocab, file)))
    assert sum(sizes[:-1]) < 20 <= sum(sizes)

    file.write_text(re.sub(r"(\tglim\t\S+)\t\w+\t\w+", r"\1\tX\tX", written), "utf-8")
    with pytest.raises(ValueError, match="may have corrections"):
        run("doubts", toy / "model", text, "-o", file)
    run("learn", toy / "model", file, "-o", tmp_path / "better")
    assert [t.pos_ for t in spacy.load(tmp_path / "better")(odd) if t.text == "glim"] == ["X"]


def test_what_cannot_be_doubted(run, toy, tmp_path):
    (empty := tmp_path / "empty.txt").write_text("\n")
    spacy.blank("xx").to_disk(tmp_path / "blank")
    for model, text, message in [
        (toy / "model", empty, "empty.txt: it holds no text"),
        (toy / "model", toy / "dev.conllu", "dev.conllu: this looks like a corpus"),
        (tmp_path / "blank", empty, "has no tagger"),
    ]:
        with pytest.raises(ValueError, match=message):
            run("doubts", model, text, "-o", tmp_path / "out.conllu")
    assert not (tmp_path / "out.conllu").exists()


def test_corrections_are_never_written_over(tmp_path):
    (path := tmp_path / "a.conllu").write_text("mine")
    assert (unused_name(path, "mine"), unused_name(path, "new").name) == (path, "a-2.conllu")
