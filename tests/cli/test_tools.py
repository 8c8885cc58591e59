import json
import re
import shutil
import signal
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
import spacy
from spacy.cli.train import train as spacy_train

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from spacy_mbl.evaluation.statistics import interval, p_value
from tests.helpers import ROOT, python

ALL = ["mbl_tagger", "mbl_chunker", "mbl_brackets", "mbl_g2p"]
FIX = "(S (NP (DT The) (NNS old)) (VP (VBP man) (NP (DT the) (NNS boats))) (. .))"
TEXT = "The old man the boats."


def learned(folder):
    return {path.parent.name: path.read_bytes() for path in folder.glob("*/model")}


def test_train_finds_the_components_and_its_config_gives_the_same_model(model, tmp_path):
    nlp = spacy.load(model)
    assert nlp.pipe_names == ALL
    assert "VP" in nlp.get_pipe("mbl_chunker").labels  # so they are not the trees' base NPs
    spacy_train(model / "train.cfg", tmp_path)
    assert learned(tmp_path / "model-best") == learned(model)


def test_train_takes_entities_with_no_tags_and_a_strange_path(run, tmp_path):
    (corpus := tmp_path / "$5 50%.tsv").write_text("word\tner\n" + "in\tO\nOslo\tB-LOC\n\n" * 9)
    run("train", corpus, "-o", tmp_path / "out", "--dev", corpus)
    assert [str(span) for span in spacy.load(tmp_path / "out")("in Oslo").ents] == ["Oslo"]


def test_train_refuses_what_it_would_spoil_or_ignore(run, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(ValueError, match="is no pipeline"):
        run("train", SAMPLE, "-o", tmp_path)
    with pytest.raises(ValueError, match="an earlier corpus has the same kind"):
        run("train", SAMPLE, shutil.copy(SAMPLE, tmp_path), "-o", tmp_path / "out")


@pytest.mark.parametrize("own", [False, True])
def test_the_pipeline_config_takes_one_folder_or_a_corpus_each(own, tmp_path):
    paths = {"train": SAMPLE, "dev": TREES, "trees": TREES, "lexicon": LEXICON}
    if not own:
        paths = dict.fromkeys(("train", "dev"), tmp_path / "data")
        shutil.copytree(SAMPLE.parent, paths["train"], ignore=shutil.ignore_patterns("*.md"))
    overrides = {f"paths.{name}": str(path) for name, path in paths.items()}
    spacy_train(ROOT / "configs" / "pipeline.cfg", tmp_path, overrides=overrides)
    token = spacy.load(tmp_path / "model-best")("They can swim.")[2]
    assert (token.tag_, token._.chunk_tag, token._.phonemes) == (
        "VB",
        "I-VP",
        ["S", "W", "IH1", "M"],
    )
    assert "(VP (VB swim))" in token.sent._.parse_string


def test_intervals_and_p_values_are_near_the_textbooks():
    right = np.random.default_rng(0).random(900) < 0.8
    one = np.column_stack([right, np.ones(900)])
    assert np.diff(interval(one)) == pytest.approx(2 * 1.96 * right.std() / 30, rel=0.1)
    other = one.copy()
    other[np.flatnonzero(right)[:5], 0] = 0
    assert (p_value(one, one), p_value(one, other)) == (1, pytest.approx(2 / 2**5, abs=0.02))
    assert interval(one[:1]) is None


@pytest.mark.parametrize("data", [SAMPLE, TREES, LEXICON], ids=lambda path: path.name)
def test_models_side_by_side(run, model, data, tmp_path):
    few = tmp_path / data.name
    few.write_text("".join(data.read_text().splitlines(keepends=True)[:12]))
    run("train", few, "-o", tmp_path / "poor", "--preset", "efficiency")
    table = run("evaluate", tmp_path / "poor", model, data, "-o", tmp_path / "scores.json")
    poor, good = json.loads((tmp_path / "scores.json").read_text())["models"].values()
    keys = [key.removesuffix("_p_value") for key in good if key.endswith("_p_value")]
    assert keys
    assert "p, against the first" in table
    for key in keys:
        assert poor[f"{key}_interval"][0] < poor[key] < poor[f"{key}_interval"][1]
        assert good[f"{key}_p_value"] < 0.07


def test_folds_score_only_what_was_held_out(run, model, tmp_path):
    (corpus := tmp_path / "corpus.txt").write_text("".join(f"w{n}/T{n}\n" for n in range(12)))
    run("evaluate", model, corpus, "--folds", 3, "-o", tmp_path / "scores.json")
    expected = {"tag_acc": 0, "tag_acc_sd": 0, "tag_acc_folds": [0, 0, 0]}
    assert json.loads((tmp_path / "scores.json").read_text()) == expected
    assert "Word error rate" in run("evaluate", model / "train.cfg", LEXICON, "--folds", 2)


def test_the_report_has_every_part_and_text_stays_text(run, model, tmp_path):
    (data := tmp_path / "<i>data").mkdir()
    evil = "<script>alert&amp;</script>"
    (data / "a.mrg").write_text(f"(S (<b> (<u> {evil})) (NP (DT a)) (NP (DT the)) (NN can))\n" * 2)
    (data / "b.dict").write_text("<img>\tAA1 <hr>\n")
    run("evaluate", model, data, "--report", tmp_path / "report.html")
    elements, texts = set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: elements.add(tag), texts.append
    parser.feed((tmp_path / "report.html").read_text("utf-8"))
    assert not elements & {"script", "i", "u", "img", "hr", "link"}
    assert {evil, "<img>", "<b>", "Confusion matrix", "Wrong chunks", "Wrong trees"} <= set(texts)
    assert any("To start with, where the word" in text for text in texts)


def test_explain_and_inspect(run, model):
    text = run("explain", model, "They can \x1b[31m swim.")
    assert text.count("'swim', by") == 4
    assert "\x1b" not in text
    assert run("explain", model, TEXT, "-w", "man", "--component", "mbl_g2p").count(", by") == 1
    text = run("inspect", model, "--tree", 2, "--depth", 1)
    assert all(part in text for part in (*ALL, "Nodes", "  ambitag[0]=", "Words in the lexicon"))
    assert "MD 5, NN 4, VB 3" in run("inspect", model, "-w", "can")
    assert "Learned constraints" in run("inspect", ROOT / "tests/released/format-1/pipeline")


def test_analyze_finds_a_planted_error(run, model, tmp_path):
    (corpus := tmp_path / "corpus.tsv").write_text(
        SAMPLE.read_text().replace("the\tDT", "the\tVB", 1)
    )
    lines = run("analyze", model, corpus, "-o", tmp_path).splitlines()
    assert "can [the] peaches" in lines[2]
    line = 1 + [line[:6] for line in corpus.read_text().splitlines()].index("the\tVB")
    assert f"corpus.tsv:{line}" in lines[2]
    to_check = (tmp_path / "suspects.conllu").read_text()
    assert f"# source = {corpus}:{line}\n" in to_check
    mended, n_mended = re.subn(r"(\tthe\t_\t\w+\t)VB(.*Check=DT:)", r"\1DT\2", to_check)
    assert n_mended == 1
    (tmp_path / "suspects.conllu").write_text(mended)
    run("learn", model, tmp_path / "suspects.conllu", "-o", tmp_path / "mended")
    found = json.loads((tmp_path / "analysis.json").read_text())
    curve = found["learning_curve"]["Tag accuracy"]
    assert curve[0][1] < curve[-1][1]
    assert found["accuracy_by_distance"]["mbl_chunker"][0][1] > 0.9
    assert [path.read_bytes()[1:4] for path in tmp_path.glob("*.png")] == [b"PNG"] * 3


@pytest.fixture
def copy(model, tmp_path):
    (tmp_path / "fix.mrg").write_text(FIX)
    return shutil.copytree(model, tmp_path / "model")


def test_learn_in_place_keeps_the_users_files(run, model, copy):
    (copy / "notes.txt").write_text("mine")
    run("learn", copy, copy.with_name("fix.mrg"), "-o", copy)
    assert spacy.load(copy)(TEXT)[:]._.parse_string == FIX
    assert (copy / "notes.txt").read_text() == "mine"
    assert sorted(path.name for path in copy.parent.iterdir()) == ["fix.mrg", "model"]
    # A tree has no VP chunks, so it is no lesson for this chunker.
    assert learned(copy)["mbl_chunker"] == learned(model)["mbl_chunker"]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's signals and limits")
def test_learn_leaves_the_old_model_or_the_new_when_killed_or_out_of_space(run, model, copy):
    code = """
import os, resource, signal, sys
from spacy_mbl.cli.app import main
event, left = sys.argv.pop(1), int(sys.argv.pop(1))
def hook(name, arguments):
    global left
    if name == event and (left := left - 1) < 0:
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(hook)
if event == "full":
    resource.setrlimit(resource.RLIMIT_FSIZE, (left, left))
main()
"""
    old, command = learned(model), ("learn", "model", "fix.mrg", "-o", "model")
    run("learn", model, copy.with_name("fix.mrg"), "-o", copy.with_name("new"))
    done = python("-Bc", code, "full", 20_000, *command, cwd=copy.parent, check=False)
    assert (done.returncode, "Traceback" in done.stderr, learned(copy)) == (1, False, old)
    # While the files are written, and after the folders are swapped. The second run first
    # removes what the first has left.
    for event, left, expected in (
        ("os.rename", 2, old),
        ("shutil.rmtree", 1, learned(copy.with_name("new"))),
    ):
        done = python("-Bc", code, event, left, *command, cwd=copy.parent, check=False)
        assert (done.returncode, learned(copy)) == (-signal.SIGKILL, expected)
        assert len(list(copy.parent.glob(".model.*.tmp"))) == 1
