"""What a release stored opens, whole, in every later one."""

import json
from pathlib import Path

import pytest
import spacy
from spacy.tokens import DocBin

from spacy_mbl.io.model_file import FORMAT_VERSION
from spacy_mbl.training.teaching import forget, lessons_of
from tests.released.make import (
    PARSED_TEXT,
    SPEECH_TEXT,
    TEXT,
    TREEBANK_TEXT,
    TYPED_TEXT,
    describe,
    describe_arcs,
    describe_speech,
    describe_words,
    outputs,
)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_stored_pipelines_and_docs_give_what_they_gave(version):
    folder = Path(__file__).parent / f"format-{version}"
    expected = json.loads((folder / "expected.json").read_text())
    for output in expected.values():
        output["numbers"] = pytest.approx(output["numbers"], abs=1e-3)
    nlp = spacy.load(folder / "pipeline")
    (stored,) = DocBin().from_disk(folder / "docs.spacy").get_docs(nlp.vocab)
    assert describe(stored) == expected[nlp.pipe_names[-1]]
    assert outputs(nlp)[0] == expected
    assert outputs(nlp.from_bytes(nlp.to_bytes()))[0] == expected


@pytest.mark.parametrize("version", range(2, FORMAT_VERSION + 1))
@pytest.mark.parametrize(
    ("name", "text", "seen"),
    [("treebank", TREEBANK_TEXT, describe_words), ("speech", SPEECH_TEXT, describe_speech)],
    ids=["treebank", "speech"],
)
def test_stored_pipelines_for_raw_text_and_for_speech_do_too(version, name, text, seen):
    folder = Path(__file__).parent / f"format-{version}"
    expected = json.loads((folder / f"{name}.json").read_text())
    nlp = spacy.load(folder / name)
    (stored,) = DocBin().from_disk(folder / f"{name}.spacy").get_docs(nlp.vocab)
    assert seen(stored) == expected
    assert seen(nlp(text)) == expected
    assert seen(nlp.from_bytes(nlp.to_bytes())(text)) == expected


@pytest.mark.parametrize("version", range(2, FORMAT_VERSION + 1))
@pytest.mark.parametrize("name", ["vectors", "encoder"])
def test_stored_memories_of_vectors_do_too(request, version, name):
    if name == "encoder":
        request.getfixturevalue("encoder")
    folder = Path(__file__).parent / f"format-{version}"
    expected = json.loads((folder / f"{name}.json").read_text())
    expected["numbers"] = pytest.approx(expected["numbers"], abs=0.02)  # as processors round
    assert describe(spacy.load(folder / name)(TEXT)) == expected


@pytest.mark.parametrize("version", range(3, FORMAT_VERSION + 1))
def test_stored_pipelines_for_clitics_and_text_with_no_case_do_too(version):
    folder = Path(__file__).parent / f"format-{version}"
    expected, nlp = json.loads((folder / "typed.json").read_text()), spacy.load(folder / "typed")
    assert nlp.tokenizer.task.has_caseless_stack
    assert nlp.tokenizer.task.types.letters is not None
    assert describe_words(nlp(TYPED_TEXT)) == expected
    assert describe_words(nlp.from_bytes(nlp.to_bytes())(TYPED_TEXT)) == expected


@pytest.mark.parametrize("version", range(3, FORMAT_VERSION + 1))
def test_stored_parsers_and_their_docs_do_too(version):
    folder = Path(__file__).parent / f"format-{version}"
    expected, nlp = (
        json.loads((folder / "parsing.json").read_text()),
        spacy.load(folder / "parsing"),
    )
    expected["numbers"] = pytest.approx(expected["numbers"], abs=1e-3)
    (stored,) = DocBin().from_disk(folder / "parsing.spacy").get_docs(nlp.vocab)
    assert describe_arcs(stored) == expected
    assert describe_arcs(nlp(PARSED_TEXT)) == expected
    assert describe_arcs(nlp.from_bytes(nlp.to_bytes())(PARSED_TEXT)) == expected


@pytest.mark.parametrize("version", range(3, FORMAT_VERSION + 1))
def test_stored_lessons_hold_and_can_be_taken_back(version):
    folder = Path(__file__).parent / f"format-{version}"
    nlp, before = spacy.load(folder / "taught"), spacy.load(folder / "parsing")
    expected = json.loads((folder / "taught.json").read_text())
    assert describe_arcs(nlp(TEXT)) == expected != describe_arcs(before(TEXT))
    for n_left in (2, 1):
        lessons = [one for one in lessons_of(nlp) if one.first.can_forget]
        assert [len(one.names) for one in lessons] == [4] * n_left
        forget(lessons[:1])
    assert describe_arcs(nlp(TEXT)) == describe_arcs(before(TEXT))
