"""Models by a language's name, from a mirror on the loopback."""

import json
import shutil
import signal
import subprocess
import sys

import pytest

import spacy_mbl
from spacy_mbl.corpus.public.treebanks import by_code, default_for
from spacy_mbl.ready import excerpts
from spacy_mbl.ready.names import locate
from tests.helpers import ROOT
from tests.treebank import treebank

NAME, TEXT = "ud:Wolof-WTB", "Le chat mange du pont."
FILES = {
    "README.md": "License: CC BY-NC-SA 4.0\nContributors: A model\n",
    "wo_wtb-ud-train.conllu": treebank(60, trees=True),
    "wo_wtb-ud-test.conllu": treebank(10, seed=1, trees=True),
}
LOAD = "import spacy_mbl; print(spacy_mbl.load('wo')('Le chat mange.')[2].dep_)"


@pytest.fixture
def wolof(mirror):
    mirror.serve_treebank(NAME, FILES)
    return mirror


def start(code):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", code], text=True, **pipes)


def test_the_first_call_trains_and_every_later_use_loads(wolof, run, tmp_path, capsys):
    nlp = spacy_mbl.load("wo")
    said = capsys.readouterr().err
    assert "By: A model\n  Licence: CC BY-NC-SA 4.0\n  The licence forbids commercial use" in said
    assert "mbl_parser [" in said
    assert [token.dep_ for token in nlp(TEXT)][:3] == ["det", "nsubj", "ROOT"]
    record = nlp.meta["treebank"]
    assert (record["name"], record["release"]) == ("Wolof-WTB", "2.15")
    assert (record["license"], record["non_commercial"]) == ("CC BY-NC-SA 4.0", True)
    assert record["test_scores"]["ud_las_f"] == nlp.meta["performance"]["ud_las_f"] > 0.7
    assert "forbids commercial use" in (nlp.path / "LICENSE").read_text("utf-8")
    files = [file for file in nlp.path.rglob("*") if file.is_file()]
    assert [file for file in files if bytes(tmp_path) in file.read_bytes()] == []

    shutil.rmtree(tmp_path / "cache/ud-Wolof-WTB-r2.15")
    for name in ("WO", "Wolof", "ud:wolof-wtb", "ud:Wolof-WTB@2.15"):
        assert locate(name) == locate(name, whole=True) == str(nlp.path)
    assert spacy_mbl.load("wo", exclude=["mbl_parser"]).pipe_names == nlp.pipe_names[:-1]
    (test := tmp_path / "test.conllu").write_text(treebank(10, seed=1, trees=True), "utf-8")
    (text := tmp_path / "text.txt").write_text(TEXT, "utf-8")
    assert "\tnsubj\t" in run("annotate", "wo", text)
    assert "by mbl_parser" in run("explain", "wo", TEXT, "-w", "chat")
    assert "LAS" in run("evaluate", "wo", test)
    assert "LAS" in run("evaluate", "wo", test, "--folds", 2)
    assert "Relations" in run("inspect", "wo")
    run("doubts", "wo", text, "-o", tmp_path / "doubts.conllu")
    run("learn", "wo", test, "-o", tmp_path / "better")
    assert spacy_mbl.load(tmp_path / "better").meta["treebank"] == record
    assert len(wolof.asked) == 1


def test_a_folder_of_the_same_name_wins(mirror, toy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(toy / "model", "wo")
    assert "mbl_parser" not in spacy_mbl.load("wo").pipe_names
    (tmp_path / "french").mkdir()
    with pytest.raises(ValueError, match=r"no pipeline\. For the language, write ud:French-GSD"):
        spacy_mbl.load("french")
    assert mirror.asked == []


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("wolloof", r"Did you mean wo \(Wolof\)"),
        ("deu", r"Did you mean de \(German\)"),
        ("pt-BR", r"Did you mean pt \(Portuguese\)"),
        ("wolof-wtb", "write ud:Wolof-WTB"),
        ("abq", "Abaza has ud:Abaza-ATB, but"),
        ("some/where", "no such folder, package or language. `python -m spacy_mbl languages`"),
    ],
)
def test_a_near_miss_gets_a_suggestion_and_no_download(mirror, name, advice):
    with pytest.raises(ValueError, match=advice):
        spacy_mbl.load(name)
    assert mirror.asked == []


def test_every_language_has_its_code_and_its_name():
    defaults = by_code().values()
    assert len({*defaults}) == 93
    for code, own in by_code().items():
        assert default_for(code) == own
        assert default_for(own.name.partition("-")[0]).code == own.code


def test_a_language_whose_training_file_came_later_takes_the_latest_release(mirror):
    mirror.serve_treebank(NAME, {name: text for name, text in FILES.items() if "train" not in name})
    mirror.serve_treebank(f"{NAME}@2.18", FILES)
    for _ in range(2):
        assert spacy_mbl.load("wo").meta["treebank"]["release"] == "2.18"
    with pytest.raises(ValueError, match="ud:Wolof-WTB has no training file"):
        spacy_mbl.load(NAME)
    assert len(mirror.asked) == 2


def test_a_large_treebank_is_cut_unless_the_whole_is_asked_for(wolof, run, monkeypatch, capsys):
    monkeypatch.setattr(excerpts, "TRAINING_WORK", 400)
    record = spacy_mbl.load("wo").meta["treebank"]
    part = f"{record['words_learned']} of its {record['words']} words"
    assert 300 < record["words_learned"] < 400 < record["words"]
    assert f"Training on {part}" in capsys.readouterr().err
    assert part.replace(" its", "") in run("languages", "--cached")
    run("languages", "wo", "--whole")
    assert spacy_mbl.load("wo").meta["treebank"]["words_learned"] == record["words"]


def test_an_excerpt_is_from_all_over_the_file(tmp_path):
    (whole := tmp_path / "whole").mkdir()
    (whole / "train.conllu").write_text(treebank(2000), "utf-8")
    part = excerpts.excerpt(whole / "train.conllu", 5000, tmp_path)
    lines = part.path.read_text("utf-8").splitlines()
    numbers = [int(line.split()[-1]) for line in lines if line.startswith("# sent_id")]
    assert {number // 500 for number in numbers} == {0, 1, 2, 3}
    assert part.n_words == sum(line.partition("\t")[0].isdigit() for line in lines)
    assert 4000 < part.n_words < 5000


def test_two_processes_train_once(wolof):
    outputs = [process.communicate() for process in [start(LOAD), start(LOAD)]]
    assert [out for out, _ in outputs] == ["ROOT\n"] * 2
    assert sum("Making a model" in said for _, said in outputs) == len(wolof.asked) == 1


def test_a_kill_leaves_no_model_and_the_next_call_tidies_up(wolof, run, tmp_path):
    with start(LOAD) as process:
        next(line for line in process.stderr if line.startswith("tokenizer ["))
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert "model" not in run("languages", "--cached").partition("\n")[2]
    assert list(tmp_path.glob("cache/models/*.tmp"))
    assert spacy_mbl.load("wo")(TEXT)[2].dep_ == "ROOT"
    assert list(tmp_path.glob("cache/models/*.tmp")) == []


def test_a_model_of_an_earlier_release_is_used_as_it_is(mirror, tmp_path):
    released = ROOT / "tests/released/format-2/treebank"
    shutil.copytree(released, tmp_path / "cache/models/ud-Wolof-WTB-r2.15")
    meta = json.loads((released / "meta.json").read_text("utf-8"))
    assert spacy_mbl.load("wo").pipe_names == meta["pipeline"]
    assert mirror.asked == []


def test_the_command_lists_and_clears_only_what_is_ours(wolof, run, tmp_path):
    listing = run("languages")
    assert [line.split() for line in listing.splitlines()].count(["wo", "Wolof", NAME]) == 1
    assert "is empty" in listing
    held = run("languages", "wo")
    assert "no commercial use" in held
    assert [line.split()[0] for line in held.splitlines()[3:5]] == ["model", "corpus"]
    (notes := tmp_path / "cache/notes.txt").write_text("mine")
    assert "nothing to remove" in run("languages", "fr", "--clear")
    assert run("languages", "--clear").count("Removing") == 2
    assert "is empty" in run("languages", "--cached")
    assert notes.exists()
