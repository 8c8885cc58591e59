"""Listing, forgetting and exporting lessons, and keeping the labels that an input has."""

import shutil
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from typer.testing import CliRunner

from spacy_mbl.cli.app import app
from spacy_mbl.cli.demo import SAMPLE, TREEBANK
from tests.helpers import ROOT, invalid_in, tags, train
from tests.treebank import treebank

TYPED = Path(__file__).with_name("typed")


@pytest.fixture(scope="module")
def english(run, tmp_path_factory):
    run("train", TREEBANK, "-o", folder := tmp_path_factory.mktemp("lessons") / "english")
    return folder


def said(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stderr


def rows(conllu):
    return [line.split("\t") for line in conllu.splitlines() if line[:1].isdigit()]


def test_a_slip_is_named_and_its_mended_lesson_replaces_it(run, english, tmp_path):
    model = tmp_path / "model"
    assert "The tag 'VVB' is new to mbl_tagger" in said(
        "learn", english, TYPED / "typo.conllu", "-o", model
    )
    assert tags(spacy.load(model)("Zip it."))[0] == "VVB"
    assert "is new" not in said("learn", model, TYPED / "typo-mended.conllu", "-o", model)
    assert tags(spacy.load(model)("Zip it."))[0] == "VB"
    (line,) = run("lessons", model).splitlines()[2:-1]
    assert line.strip().endswith("  tokenizer, mbl_tagger, mbl_lemmatizer")
    assert "They can zip fast." in line
    with pytest.raises(ValueError, match=r"no lesson '2'\. The model has 1"):
        run("lessons", model, "--forget", 2)
    assert "no lessons" in run("lessons", model, "--forget", 1)
    for file in ("tokenizer", "mbl_tagger/model", "mbl_lemmatizer/model"):
        assert (model / file).read_bytes() == (english / file).read_bytes()


def test_the_export_is_the_corpus_that_was_taught(run, parsed, tmp_path):
    model, corpus, exported = (tmp_path / n for n in ("model", "taught.conllu", "exported.conllu"))
    corpus.write_text(gold := treebank(8, seed=7, trees=True), "utf-8")
    run("learn", parsed / "model", corpus, "-o", model)
    run("lessons", model, "--export", exported)
    assert rows(exported.read_text("utf-8")) == rows(gold)
    assert invalid_in(exported) == []
    corpus.write_text(gold.replace("\tV\t", "\tW\t"), "utf-8")
    run("learn", model, corpus, "-o", model, "--component", "mbl_tagger")
    run("lessons", model, "--export", exported)
    assert rows(exported.read_text("utf-8")) == rows(corpus.read_text("utf-8"))
    run(
        "lessons", model, "--forget", 3, "--export", tmp_path / "rest.spacy", "-o", tmp_path / "new"
    )
    assert len(DocBin().from_disk(tmp_path / "rest.spacy")) == 7
    assert (
        len(run("lessons", model).splitlines())
        == len(run("lessons", tmp_path / "new").splitlines()) + 1
    )


def test_the_listing_says_what_cannot_be_taken_back(run, tmp_path):
    model = shutil.copytree(ROOT / "tests/released/format-2/pipeline", tmp_path / "model")
    assert "The old man the boats ." in (listing := run("lessons", model, "--forget", "all"))
    assert "cannot be taken back" in listing
    with pytest.raises(ValueError, match="cannot be taken back"):
        run("lessons", model, "--forget", 1)
    run("lessons", model, "--export", tmp_path / "old.conllu")
    assert ["man", "VBP"] in [
        row[1:5:3] for row in rows((tmp_path / "old.conllu").read_text("utf-8"))
    ]


def test_given_labels_are_kept_and_guide_the_rest(run, english):
    plain, kept = (
        rows(run("annotate", english, TYPED / "partly.conllu", *o)) for o in ([], ["--keep-labels"])
    )
    assert [row[4] for row in plain][1:3] == ["JJ", "NN"]
    assert [row[2:5] for row in kept][1:3] == [["old", "NOUN", "NNS"], ["man", "VERB", "VBP"]]
    assert [row[7] for row in kept] == ["det", "nsubj", "root", "det", "obj", "punct"]
    assert "Number=Plur" in kept[1][5]
    assert all(cell != "_" for row in kept for cell in row[2:5])


def test_no_features_are_given_only_on_a_word_with_a_tag(run, english):
    cells = [("Cats", "_\t_\t_"), ("swim", "VERB\tVBP\t_"), ("fast", "_\t_\tMy=Own")]
    lines = "".join(f"{n}\t{w}\t_\t{own}\t_\t_\t_\t_\n" for n, (w, own) in enumerate(cells, 1))
    found = rows(run("annotate", english, "--keep-labels", input=lines))
    assert [row[5] for row in found] == ["Number=Plur", "_", "My=Own"]


@pytest.mark.parametrize("to", ["conllu", "spacy"])
def test_a_whole_annotation_comes_out_as_it_went_in(run, english, tmp_path, to):
    """The model knows none of these labels, and no word."""
    gold = treebank(10, trees=True).replace("obl:arg", "odd")
    (path := tmp_path / "gold.conllu").write_text(gold, "utf-8")
    run("annotate", english, path, "--keep-labels", "-o", output := tmp_path / f"kept.{to}")
    assert rows(run("annotate", english, output, "--keep-labels")) == rows(gold)
    assert rows(run("annotate", english, path, "--keep-labels", "--reparse")) != rows(gold)


def test_some_arcs_are_kept_and_the_tree_is_built_around_them(run, english, tmp_path):
    arcs = [("They", "_", "_"), ("can", "0", "_"), ("swim", "_", "xcomp:odd"), ("fast", "1", "_")]
    lines = [f"{n}\t{w}\t_\t_\t_\t_\t{h}\t{dep}\t_\t_\n" for n, (w, h, dep) in enumerate(arcs, 1)]
    (path := tmp_path / "some.conllu").write_text("".join(lines), "utf-8")
    run("annotate", english, path, "--keep-labels", "-o", output := tmp_path / "all.conllu")
    found = rows(output.read_text("utf-8"))
    assert (found[1][6:8], found[2][7], found[3][6]) == (["0", "root"], "xcomp:odd", "1")
    assert invalid_in(output) == []


@pytest.mark.parametrize(
    ("factory", "config"),
    [
        ("mbl_tagger", {}),
        ("mbl_tagger", {"joint": True}),
        ("mbl_tagger", {"preset": "paper"}),
        ("mbl_hmm_tagger", {}),
        ("mbl_relax_tagger", {}),
        (
            "mbl_combiner",
            {"voters": {"a": {"factory": "mbl_hmm_tagger"}, "b": {"factory": "mbl_tagger"}}},
        ),
    ],
)
def test_a_given_tag_decides_its_neighbours(factory, config):
    corpus = ["a/A x/AX", "a/B x/BX", "b/B x/BX", "c/A x/AX"] * 20
    nlp = train(corpus, factory, keep_labels=True, **config)
    for given in ("A", "B"):
        doc = nlp(Doc(nlp.vocab, ["a", "x"], tags=[given, ""]))
        assert (tags(doc), doc[0]._.tag_confidence) == ([given, f"{given}X"], 1)


def test_given_chunks_and_phonemes_are_kept(run, model):
    lines = "1\tThey\t_\t_\t_\t_\t_\t_\t_\tChunk=B-XP|Phonemes=D EY1\n"
    lines += "2\tswim\t_\t_\t_\t_\t_\t_\t_\tChunk=I-XP\n"
    plain, kept = (rows(run("annotate", model, *o, input=lines)) for o in ([], ["--keep-labels"]))
    assert [row[9] for row in kept] == [
        "Chunk=B-XP|Phonemes=D EY1",
        "Chunk=I-XP|Phonemes=S W IH1 M",
    ]
    assert "XP" not in plain[0][9]


def test_train_counts_the_words_with_no_label(tmp_path):
    text = TREEBANK.read_text("utf-8").replace("\tswim\tswim\t", "\tswim\t_\t", 1)
    text += "\n" + (TYPED / "partly.conllu").read_text("utf-8")
    (path := tmp_path / "partly.conllu").write_text(text, "utf-8")
    line = said("train", path, "-o", tmp_path / "model", "--preset", "paper", "--no-parser")
    assert "4 with no tag, 4 with no universal tag, 5 with no lemma, 6 with no head" in line
    assert "with no" not in said("train", SAMPLE, "-o", tmp_path / "model", "--preset", "paper")
