"""What keeps a correction from being lost, below the page."""

import os
import shutil

import pytest
import spacy
from typer.testing import CliRunner

from spacy_mbl.cli.app import app
from spacy_mbl.serving.page import jobs, journal
from spacy_mbl.serving.page.classroom import Change
from spacy_mbl.serving.page.desk import Desk

LE = {"word": "Le", "upos": "DET", "tag": "D", "lemma": "mine", "head": 2, "dep": "det"}
WORDS = [LE, {"word": "chat", "head": 0}]
LESSON = Change(learn=[{"words": WORDS}])


@pytest.fixture
def model(parsed, tmp_path):
    return shutil.copytree(parsed / "model", tmp_path / "model")


def desk_for(model, home=None):
    return Desk([(str(model), str(model))], None, None, home or model)


def teach(desk, change=LESSON):
    return jobs.change(desk, change, desk.classroom.revision, "Le chat")


@pytest.mark.parametrize("failing", ["disk", "parser"])
def test_a_lesson_that_fails_is_nowhere(model, monkeypatch, failing):
    def fail(*arguments):
        monkeypatch.undo()
        raise OSError(28, "No space left on device")

    before = jobs.read(desk := desk_for(model), "", "Le chat")
    parser = desk.served[0].nlp.get_pipe("mbl_parser")
    monkeypatch.setattr(*((os, "fsync") if failing == "disk" else (parser, "_learn")), fail)
    with pytest.raises(OSError, match="No space left"):
        teach(desk)
    assert jobs.read(desk, "", "Le chat") == before
    assert teach(desk)["sentences"][0]["words"][0]["lemma"] == "mine"
    assert desk.classroom.journal.path.read_text("utf-8").count("\n") == 1


@pytest.mark.parametrize(
    ("draft", "problem"),
    [
        ({"words": [{"word": "a", "head": 2}, {"word": "b", "head": 1}]}, "Word 1: .* circle"),
        (
            {"words": [{"word": "a", "head": 0}, {"word": "b", "head": 0}]},
            "Word 2: .* root already",
        ),
        ({"words": [{"word": "a", "head": 5}]}, "word 5 cannot be its head"),
        ({"words": [{"word": "a", "feats": "Plur"}]}, "Word 1: the features 'Plur'"),
        ({"words": [{"word": "a", "lemma": "b\tc"}]}, "lemma"),
        ({"words": WORDS, "multiwords": [[1, 3, "x"]]}, "out of place"),
    ],
)
def test_a_bad_sentence_is_named_and_not_kept(model, draft, problem):
    desk = desk_for(model)
    with pytest.raises(ValueError, match=problem):
        teach(desk, Change(learn=[draft]))
    assert desk.classroom.is_saved


def test_saving_overwrites_nothing_that_came_meanwhile(model, run, parsed):
    teach(desk := desk_for(model))
    run("learn", model, parsed / "dev.conllu", "-o", model, "--component", "mbl_lemmatizer")
    with pytest.raises(ValueError, match="Something else has changed model"):
        jobs.save(desk, desk.classroom.revision)
    assert not desk.classroom.is_saved


def test_a_model_can_be_saved_elsewhere_with_its_licence_and_none_of_the_text(model, tmp_path):
    (model / "LICENSE").write_text("terms")
    teach(desk := desk_for(model, tmp_path / "new/mine"))
    jobs.read(desk, "", "Le secretword mange.")
    assert jobs.save(desk, desk.classroom.revision)["is_saved"]
    saved = spacy.load(tmp_path / "new/mine")
    assert "secretword" not in saved.vocab.strings
    assert (saved("Le chat")[0].lemma_, spacy.load(model)("Le chat")[0].lemma_) == ("mine", "le")
    assert (tmp_path / "new/mine/LICENSE").read_text() == "terms"
    revision = desk.classroom.revision
    desk.classroom.journal.close()
    assert desk_for(model, tmp_path / "new/mine").classroom.revision == revision


def test_one_server_has_the_journal_and_a_bad_line_is_named(model, tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "PATIENCE", 0)
    held = desk_for(model)
    with pytest.raises(ValueError, match="another server"):
        desk_for(model)
    assert held.classroom.is_saved
    (tmp_path / "other.lessons.jsonl").write_text('{"forget": ["a"]}\n{"learn": 3}\n')
    with pytest.raises(ValueError, match=r"other\.lessons\.jsonl, line 2"):
        desk_for(model, tmp_path / "other")


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        (["--teach", "--workers", "2"], "one worker"),
        (["--teach"], "needs --output"),
        (["-o", "x"], "is for --teach"),
        (["--allow-origin", "example.org"], "not like https://example.org"),
    ],
)
def test_bad_usage_shows_before_anything_is_fetched(mirror, options, problem):
    done = CliRunner().invoke(app, ["serve", "wo", *options])
    assert (done.exit_code, problem in done.stderr, mirror.asked) == (2, True, [])
