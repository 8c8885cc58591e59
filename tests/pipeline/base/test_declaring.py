"""The commands serve a component that is declared outside the package.

Each runs in a process of its own, so that the component is in no other test's plans.
"""

import json
import random
from pathlib import Path

import pytest

from tests.helpers import python

CODE = Path(__file__).with_name("outside_component.py")
WORDS = ["bal", "dono", "kir", "mato", "sen", "tuvo"]


def conllu(sentences, is_stressed=lambda word: word.endswith("o")):
    def row(number, word):
        features = f"Emph={'Yes' if is_stressed(word) else 'No'}"
        return f"{number}\t{word}\t_\tX\t_\t{features}\t_\t_\t_\t_\n"

    return "".join("".join(map(row, range(1, 99), words)) + "\n" for words in sentences)


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    """Run a command in a folder that has corpus.conllu, and a model of it."""
    folder, rng = tmp_path_factory.mktemp("outside"), random.Random(0)
    (folder / "corpus.conllu").write_text(conllu(rng.choices(WORDS, k=5) for _ in range(60)))

    def run(*arguments, **options):
        done = python("-m", "spacy_mbl", *arguments, "--code", CODE, cwd=folder, **options)
        return done.stdout + done.stderr

    run.folder, run.trained = folder, run("train", "corpus.conllu", "-o", "model")
    return run


def test_train_plans_it_and_checks_it(command):
    assert "emphasis learns from corpus.conllu" in command.trained
    assert "emphasis, held out: emphasis 100.0% of 300" in command.trained


def test_evaluate_scores_it(command):
    assert "Emphasis accuracy" in command("evaluate", "model", "corpus.conllu", "-o", "scores.json")
    scores = json.loads((command.folder / "scores.json").read_text())
    assert (scores["emphasis_acc"], scores["emphasis_acc_interval"]) == (1, [1, 1])


def test_inspect_shows_its_facts_and_stacks(command):
    shown = command("inspect", "model", "--component", "emphasis")
    assert "Kinds of emphasis" in shown
    assert "in the forest of emphasis" in shown


def test_explain_cites_its_cases(command):
    said = command(
        "explain", "model", "dono", "--component", "emphasis", "--corpus", "corpus.conllu"
    )
    assert "Yes: over 99% likely" in said
    assert "[dono]" in said


@pytest.mark.parametrize(
    ("format", "row"),
    [("conllu", "\tLoud=Yes\n"), ("columns", "\tYes\n"), ("jsonl", '["No", "Yes"]')],
)
def test_annotate_writes_its_field(command, format, row):
    assert row in command("annotate", "model", "--to", format, input="kir mato\n")


def test_learn_corrects_it(command):
    (command.folder / "lesson.conllu").write_text(conllu([["zuzo"]] * 20, lambda _: False))
    assert "emphasis learned" in command("learn", "model", "lesson.conllu", "-o", "taught")
    before, after = (command("annotate", model, input="zuzo\n") for model in ("model", "taught"))
    assert ("Loud=Yes" in before, "Loud=No" in after) == (True, True)


def test_tune_varies_it(command):
    # The search ends when it has tried every value, so the clock decides nothing.
    said = command("tune", "corpus.conllu", "--seconds", 600, "-o", "best.cfg")
    assert "changes smoothing" in said
    assert "emphasis_acc" in said
    assert 'factory = "emphasis"' in (command.folder / "best.cfg").read_text()
