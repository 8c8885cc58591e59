"""What `train` makes of users' files, and what it tells them."""

import json
import re

import pytest
import spacy
from typer.testing import CliRunner

from spacy_mbl.cli.app import app
from spacy_mbl.corpus.reader import create_corpus
from tests.corpus.test_cases import CASES, EXPECTED, READABLE
from tests.helpers import examples
from tests.treebank import treebank

pytestmark = pytest.mark.filterwarnings("ignore:.*words have an XPOS")
ENTITIES = (CASES / "entities-only.iob").read_text() + "\n"
BOTH = (CASES / "conll-2003-with-lemmas.txt").read_text()


@pytest.fixture
def train(tmp_path):
    def train_on(text, *options):
        (tmp_path / "corpus").write_text(text, "utf-8")
        arguments = ["train", tmp_path / "corpus", "-o", tmp_path / "model", *options]
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        return spacy.load(tmp_path / "model"), done.output

    return train_on


@pytest.mark.parametrize("name", READABLE)
def test_each_case_trains_and_is_annotated_with_its_own_tokens(run, train, name, tmp_path):
    _, report = train((CASES / name).read_text("utf-8"), "--preset", "efficiency")
    assert ", utf-8; " in report
    lines = run("annotate", tmp_path / "model", tmp_path / "corpus", "--to", "jsonl").splitlines()
    words = [word for line in lines for s in json.loads(line)["sentences"] for word in s["word"]]
    assert words == (EXPECTED[name].get("words") or list(EXPECTED[name]["lexicon"]))


def test_the_line_for_a_file(train):
    assert train(BOTH)[1].splitlines()[0].partition("corpus: ")[2] == (
        "columns between spaces, utf-8; 1=word 2=lemma 3=tag 4=chunk 5=entity; 3 sentences, "
        "13 words, 8 different tags, 11 different lemmas, 8 chunks, 2 entities; "
        "as in The/DT mill/NN grinds/VBZ corn/NN ./. Old/JJ"
    )


def test_a_stray_xpos_gives_a_upos_tagger_and_names_its_line(train):
    with pytest.warns(UserWarning, match="line 7: only 1 of 13 words have an XPOS"):
        nlp, _ = train((CASES / "one-stray-xpos.conllu").read_text())
    assert {"NOUN", "ADJ"} <= set(nlp.get_pipe("mbl_tagger").labels) - {"JJ"}


def test_the_spanish_treebank_has_a_tag_for_every_word(data):
    with pytest.warns(UserWarning, match=r"line 22673: only 1 of 37,154"):
        docs = [example.reference for example in examples(data / "ud-es-gsd/dev.conllu")]
    assert all(token.tag_ == token.pos_ != "" for doc in docs for token in doc)


def test_entities_give_a_pipeline_that_sets_them_and_the_span_group(run, train, tmp_path):
    doc = train(ENTITIES * 9)[0]("Mira left Oslo.")
    assert [span.label_ for span in doc.ents] == ["PER", "LOC"]
    assert list(doc.spans["chunks"]) == list(doc.ents)
    run("evaluate", tmp_path / "model", tmp_path / "corpus", "-o", tmp_path / "scores.json")
    scores = json.loads((tmp_path / "scores.json").read_text())
    assert scores["ents_f"] == scores["spans_chunks_f"] == 1


def test_chunks_and_entities_get_a_chunker_each_and_keep_to_their_own(run, train, tmp_path):
    doc = train(BOTH * 9)[0]("Mira left Oslo.")
    assert [span.label_ for span in (*doc.ents, *doc.spans["chunks"])] == [
        "PER",
        "LOC",
        "NP",
        "VP",
        "NP",
    ]
    for lesson in ("Zed NNP B-ORG\nsank VBD O\n", "very RB B-ADJP\nold JJ I-ADJP\n"):
        (tmp_path / "fix").write_text(lesson)
        run("learn", tmp_path / "model", tmp_path / "fix", "-o", tmp_path / "model")
    nlp = spacy.load(tmp_path / "model")
    assert set(nlp.get_pipe("mbl_chunker").labels) == {"NP", "VP", "ADJP"}
    assert set(nlp.get_pipe("mbl_entities").labels) == {"PER", "LOC", "ORG"}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("a/DT b/_ c/_ d/_\n" * 3, "only 3 of its 12 words have a tag"),
        ("a\tunter\nb\tmorgen\nc\tklein\nd\tHaus\ne\tlaufen\nf\tsehen\n", "look like words"),
        ("a\t31\nb\t17\nc\t44\n", "are numbers"),
    ],
)
def test_doubtful_labels_get_a_warning(train, text, warning):
    with pytest.warns(UserWarning, match=warning):
        train(text, "--preset", "paper")


def test_files_with_other_tag_sets_get_a_warning(run, tmp_path):
    (folder := tmp_path / "corpus").mkdir()
    (folder / "a.txt").write_text("a/DT b/NN c/NN\n")
    (folder / "b.txt").write_text("a/DET b/NOUN\n")
    (folder / "README").write_text("Two files.\n")
    with pytest.warns(UserWarning, match=r"b\.txt: most of its words have tags that .*a\.txt"):
        run("train", folder, "-o", tmp_path / "model", "--preset", "paper")


def test_two_readings_stop_it_until_one_is_chosen(train):
    text = "the DT Lo\ncat NN Hi\nsat VB Hi\n\nthe DT Hi\ndog NN Lo\nran VB Lo\n"
    with pytest.raises(ValueError, match="--column tag=2 or --column tag=3"):
        train(text)
    assert train(text, "--column", "tag=3")[0].get_pipe("mbl_tagger").labels == ("Lo", "Hi")


@pytest.mark.parametrize("threads", [1, 3])
def test_the_command_learns_from_arrays_what_spacy_learns_from_examples(run, tmp_path, threads):
    (folder := tmp_path / "corpus").mkdir()
    unsorted = re.sub(r"(Number=\w+)", r"\1|Case=Nom", treebank(15))
    (folder / "a.conllu").write_text(treebank(120), "utf-8")
    (folder / "b.conllu").write_text(unsorted, "utf-8")
    run("train", folder, "-o", tmp_path / "model", "--lang", "xx", "--threads", threads)
    ours = spacy.load(tmp_path / "model")
    nlp = spacy.util.load_model_from_config(ours.config)
    nlp.initialize(lambda: create_corpus(folder, sentences_per_doc=10)(nlp))
    assert nlp.pipe_names == ["mbl_tagger", "mbl_lemmatizer"]
    assert nlp.tokenizer.to_bytes() == ours.tokenizer.to_bytes()
    assert [p.to_bytes() for _, p in nlp.pipeline] == [p.to_bytes() for _, p in ours.pipeline]
