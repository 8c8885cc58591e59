import json
import re
from importlib.metadata import entry_points

import pytest

from spacy_mbl.cli.demo import LEXICON, SAMPLE
from tests.helpers import ROOT, python, train


def cli(*arguments, **options):
    return python("-m", "spacy_mbl", *arguments, **options)


def test_the_demo_runs_from_any_folder(tmp_path):
    lines = cli("demo", cwd=tmp_path).stdout.splitlines()
    assert [line.split()[1] for line in lines if line.startswith("can ")] == ["MD", "VB", "NN"]
    assert [line.split()[3] for line in lines if line.startswith(("cats ", "n't "))] == [
        "cat",
        "not",
    ]
    assert ["man/VBP" in line for line in lines[-2:]] == [False, True]
    assert "Zorp" in cli("demo", "We like Zorp.", cwd=tmp_path).stdout


def test_evaluate_prints_and_writes_scores(tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("a [bold]\nb [/x]\n")
    train(corpus).to_disk(tmp_path / "model")
    done = cli("evaluate", "model", corpus, "--output", "out/scores.json", cwd=tmp_path)
    scores = json.loads((tmp_path / "out" / "scores.json").read_text())
    assert (scores["tag_acc"], scores["tag_known_acc"], scores["tag_unknown_acc"]) == (1, 1, None)
    assert scores["speed"] > 0
    for text in ("ambiguous words", "[bold]", "[/x]"):
        assert text in done.stdout


def test_a_tagger_of_pos_has_the_tag_keys_too(tmp_path):
    train(attr="POS").to_disk(tmp_path)
    cli("evaluate", tmp_path, SAMPLE, "--raw", "-o", tmp_path / "scores.json")
    scores = json.loads((tmp_path / "scores.json").read_text())
    assert scores["tag_acc"] == scores["pos_acc"] > 0.95


@pytest.mark.parametrize(("model", "message"), [(".", "bad.txt, line 3"), ("none", "find model")])
def test_errors_have_no_traceback(tmp_path, model, message):
    train(["a/X"]).to_disk(tmp_path)
    (tmp_path / "bad.txt").write_text("a X\nb Y\nc\n")
    done = cli("evaluate", model, "bad.txt", cwd=tmp_path, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_pronounce_writes_a_lexicon(tmp_path):
    train(LEXICON, "mbl_g2p").to_disk(tmp_path)
    assert cli("pronounce", tmp_path, "Cat", "dam").stdout == "Cat\tK AE1 T\ndam\tD AE1 M\n"
    done = cli("pronounce", tmp_path, "-n", 2, "--scores", "--no-stress", input="read , \nbøb\n")
    assert done.stdout.splitlines()[:2] == ["read\t0.500000\tR IY D", "read\t0.500000\tR EH D"]
    assert "',' has no pronunciation" in done.stderr
    assert "'bøb' has unseen letters" in done.stderr


def test_the_version_is_the_projects(run):
    declared = re.search(r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text("utf-8"), re.M)
    assert run("--version") == f"spacy-mbl {declared[1]}\n"


def test_the_console_command_goes_by_its_own_name():
    (script,) = entry_points(group="console_scripts", name="spacy-mbl")
    code = "import sys; sys.argv = ['spacy-mbl', '--help']\n"
    code += f"from {script.module} import {script.attr} as main; main()"
    assert python("-c", code).stdout.startswith("Usage: spacy-mbl ")
