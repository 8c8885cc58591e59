"""Static word vectors, in a language whose spelling and word order say nothing."""

import random

import numpy as np
import pytest
import spacy
from spacy.cli.train import train as spacy_train

from spacy_mbl.corpus.lexicons.vectors import add_vectors
from spacy_mbl.io.source import CorpusError
from tests.helpers import ROOT, example, tags

RNG = random.Random(0)
TAGS = {"".join(RNG.choices("abcdefgh", k=7)): RNG.choice("XYZ") for _ in range(600)}
KNOWN, NEW = list(TAGS)[:500], list(TAGS)[500:]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, run):
    folder, rng = tmp_path_factory.mktemp("vectors"), np.random.default_rng(0)
    rows = {
        word: rng.normal(size=20) + 4 * np.eye(20)["XYZ".index(tag)] for word, tag in TAGS.items()
    }
    lines = [f"{word} {' '.join(map(str, row))}\n" for word, row in rows.items()]
    (folder / "words.vec").write_text(f"{len(lines)} 20\n" + "".join(lines))
    sentences = (" ".join(f"{w}/{TAGS[w]}" for w in KNOWN[i : i + 5]) for i in range(0, 500, 5))
    (folder / "train.txt").write_text("\n".join(sentences))
    run("train", folder / "train.txt", "-o", folder / "model", "--vectors", folder / "words.vec")
    return folder


def accuracy(nlp, words=NEW):
    return np.mean([t.tag_ == TAGS[t.lower_] for t in nlp(" ".join(words))])


def test_new_words_get_the_tags_of_those_like_them(folder):
    nlp = spacy.load(folder / "model")
    assert min(accuracy(nlp), accuracy(nlp, map(str.title, NEW))) > 0.9
    assert tags(nlp("novector")) in (["X"], ["Y"], ["Z"])
    tagger = nlp.get_pipe("mbl_tagger")
    assert "similar[0]=" in tagger.explain(nlp(NEW[0]), 0).details()
    tagger.learn(example(nlp, "novector/W"))
    assert (accuracy(nlp) > 0.9, tags(nlp("novector"))) == (True, ["W"])


@pytest.mark.parametrize(
    ("config", "more", "helps"),
    [
        ("tagger", {}, True),
        ("tagger", {"components.mbl_tagger.joint": True}, True),
        ("combiner", {}, True),
        ("tagger", {"components.mbl_tagger.vectors": False}, False),
    ],
)
def test_spacys_own_path_for_vectors(folder, tmp_path, config, more, helps):
    paths = {f"paths.{name}": str(folder / "train.txt") for name in ("train", "dev")}
    overrides = paths | more | {"paths.vectors": str(folder / "model")}
    spacy_train(ROOT / f"configs/{config}.cfg", tmp_path, overrides=overrides)
    assert (accuracy(spacy.load(tmp_path / "model-best")) > 0.8) == helps


def test_a_pipeline_serves_as_vectors_and_others_are_refused(folder, run, tmp_path):
    run("train", folder / "train.txt", "-o", tmp_path, "--vectors", folder / "model")
    nlp = spacy.load(tmp_path)
    assert accuracy(nlp) > 0.9
    nlp.vocab.vectors.data *= 2
    nlp.to_disk(tmp_path)
    with pytest.raises(ValueError, match="other word vectors"):
        spacy.load(tmp_path)
    with pytest.raises(ValueError, match="needs word vectors"):
        spacy.load(folder / "model", exclude=["vocab"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a 1 2\nb 1\n", "line 2: a line needs a word and then 2 numbers"),
        ("2 2\na 1 2\nb 1 nan\n", "line 3: a line needs"),
        ("a 0,5 0,1\n", "line 1: a line needs"),
        ("9 2 3 5 2 77 < >\n", "floret"),
        ("0 2\n", "no vectors"),
    ],
)
def test_bad_files_of_vectors(tmp_path, text, message):
    (tmp_path / "v").write_text(text)
    with pytest.raises(CorpusError, match=message):
        add_vectors(spacy.blank("xx").vocab, str(tmp_path / "v"))
