"""Accuracy on real corpora, with the default settings. Speed is for scripts/benchmark.

Development data is scored here, and each floor lies a margin under what was measured. The
test files belong to the benchmark.
"""

import functools
from itertools import islice

import pytest
import spacy

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.evaluation.attachment import TREE_MEASURES
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.io.progress import silent
from spacy_mbl.pipeline.base.examples import GoldExamples
from spacy_mbl.training.corpus_checks import take_in
from tests.helpers import BLANK, PRESETS, ROOT, python, tags, train_treebank, ud_scores
from tests.treebank import text_of

BASE_NPS = {"preset": "paper", "labels": ["NP"]}


@functools.cache
def corpus(path):
    return take_in(spacy.blank("xx").vocab, path, {}, silent, packed=True)


@functools.cache
def gold_docs(path):
    return list(read_docs(BLANK.vocab, path, sentences_per_doc=10))


def train(path, factory="mbl_tagger", **config):
    """As the command does, since making Examples would take longer than learning."""
    nlp = spacy.blank("en")
    nlp.add_pipe(factory, config=config).initialize(lambda: GoldExamples(corpus(path)), nlp=nlp)
    return nlp


def score(nlp, path, **options):
    return score_pipeline(nlp, gold_docs(path), **options)


@pytest.fixture(scope="module")
def split(data, tmp_path_factory):
    """For a corpus with no development file: the start of a file, and its last fifth."""

    @functools.cache
    def parts(name):
        sentences = (data / name).read_text("utf-8").strip().split("\n\n")
        folder, cut = tmp_path_factory.mktemp("split"), len(sentences) * 4 // 5
        for part, some in {"start": sentences[:cut], "end": sentences[cut:]}.items():
            (folder / part).write_text("\n\n".join(some) + "\n", "utf-8")
        return folder / "start", folder / "end"

    return parts


@pytest.fixture(scope="module")
def ewt(data, tmp_path_factory):
    @functools.cache
    def model(preset):
        folder = tmp_path_factory.mktemp(preset)
        train(data / "ud-en-ewt/train.conllu", preset=preset).to_disk(folder)
        return folder

    return model


@pytest.mark.parametrize(
    ("preset", "least"), [("paper", 0.906), ("efficiency", 0.929), ("accuracy", 0.945)]
)
def test_tagging_ewt(data, ewt, preset, least):
    scores = score(spacy.load(ewt(preset)), data / "ud-en-ewt/dev.conllu")
    assert scores["tag_acc"] >= least
    assert scores["tag_ece"] < 0.02 or preset == "paper"
    assert (ewt(preset) / "mbl_tagger" / "model").stat().st_size < 39e6


@pytest.mark.parametrize(
    ("name", "attr", "least"),
    [
        ("ud-nl-alpino/dev.conllu", "POS", 0.936),
        ("ud-es-gsd/dev.conllu", "POS", 0.951),
        ("ud-cs-cltt/train.conllu", "TAG", 0.83),
    ],
)
def test_tagging_other_languages(split, name, attr, least):
    start, end = split(name)
    assert score(train(start, attr=attr), end)["tag_acc"] >= least


@pytest.mark.parametrize("preset", PRESETS)
def test_a_hundred_corrections_hold_and_carry_over(data, ewt, preset):
    """The lessons come from every other sentence, and the sentences between must gain."""

    def n_errors(examples):
        docs = nlp.pipe(example.predicted.copy() for example in examples)
        pairs = zip(docs, examples, strict=True)
        return sum(a != b for doc, eg in pairs for a, b in zip(tags(doc), tags(eg.y), strict=True))

    nlp = spacy.load(ewt(preset))
    examples = list(create_corpus(data / "ud-en-ewt/dev.conllu")(nlp))
    taught, others = examples[::2], examples[1::2]
    # A sentence that repeats a lesson would be put right by the remembered sentence alone.
    texts = {lesson.text for lesson in taught}
    others = [eg for eg in others if not any(map(eg.text.__contains__, texts))]
    before, lessons = n_errors(others), []
    for lesson in islice((eg for eg in taught if n_errors([eg])), 100):
        nlp.get_pipe("mbl_tagger").learn([lesson])
        lessons.append(lesson)
    assert (len(lessons), n_errors(lessons)) == (100, 0)
    assert n_errors(others) < 0.985 * before


@pytest.mark.parametrize(
    ("config", "key", "least", "most"),
    [
        ({"johansson": 1}, "f", 75.8, 76.6),
        ({"johansson": 5}, "f", 86.3, 87.1),
        ({**BASE_NPS, "second_stage": False}, "iob1_acc", 96.6, 97.1),
        (
            {**BASE_NPS, "second_stage": False, "learner": {"algorithm": "ib1"}},
            "iob1_acc",
            97.4,
            98,
        ),
        # A second stage that scored much higher would be seeing gold labels.
        (BASE_NPS, "iob1_acc", 97.3, 98.2),
        ({"preset": "efficiency"}, "f", 91.5, 95),
        ({}, "f", 94.25, 95.5),
        ({"labels": ["NP"]}, "iob1_acc", 98.1, 99),
    ],
)
def test_chunking(split, config, key, least, most):
    start, end = split("conll2000/train.txt")
    scores = score(train(start, "mbl_chunker", **config), end, gold_tags=True)
    assert least <= 100 * scores[f"spans_chunks_{key}"] <= most


@pytest.mark.parametrize(("language", "most"), [("dut", 0.13), ("fre", 0.11), ("eng_us", 0.447)])
def test_pronunciation(data, language, most):
    nlp = train(data / f"sigmorphon2021/{language}_train.tsv", "mbl_g2p")
    assert score(nlp, data / f"sigmorphon2021/{language}_dev.tsv")["g2p_wer"] <= most


@pytest.mark.parametrize(
    ("preset", "least"),
    [
        ("paper", {"sequence_acc": 0.762}),
        ("accuracy", {"sequence_acc": 0.84, "all_unlabelled_f": 0.866, "all_f": 0.855}),
    ],
)
def test_brackets(data, preset, least):
    nlp = train(data / "ptb-sample/train.mrg", "mbl_brackets", preset=preset)
    scores = score(nlp, data / "ptb-sample/dev.mrg", gold_tags=True)
    assert [key for key in least if scores[f"brackets_{key}"] < least[key]] == []


def test_constraints(data, tmp_path):
    """On the test file too, where the gain is the smaller one."""
    name, rules = "mbl_relax_tagger", str(ROOT / "configs/english.rules")
    train(data / "ud-en-ewt/train.conllu", name, rules=rules).to_disk(tmp_path)
    mixes = ("T", "TC", "TCH")
    models = [spacy.load(tmp_path, config={f"components.{name}.constraints": m}) for m in mixes]
    for part in ("dev", "test"):
        path = data / f"ud-en-ewt/{part}.conllu"
        trigrams, learned, written = (score(nlp, path)["tag_acc"] for nlp in models)
        assert trigrams >= 0.928
        assert max(0.93, trigrams + 0.002) <= learned <= written


def test_the_hmm_and_the_network(data):
    def accuracy(factory, **config):
        nlp = train(data / "ud-en-ewt/train.conllu", factory, **config)
        return score(nlp, data / "ud-en-ewt/dev.conllu")["tag_acc"]

    assert (trigrams := accuracy("mbl_hmm_tagger")) >= 0.927
    assert accuracy("mbl_hmm_tagger", transitions="tree") >= trigrams - 0.003
    assert accuracy("mbl_net_tagger") >= 0.932


def test_the_combiner_beats_the_best_of_similar_voters(data):
    voters = {
        "mbt": {"factory": "mbl_tagger", "preset": "paper"},
        "small": {"factory": "mbl_tagger", "preset": "efficiency"},
        "hmm": {"factory": "mbl_hmm_tagger"},
    }
    nlp = train(data / "ud-wo-wtb/train.conllu", "mbl_combiner", voters=voters)
    scores = score(nlp, data / "ud-wo-wtb/dev.conllu")
    best = max(voter["acc"] for voter in scores["combiner_voters"].values())
    assert scores["tag_acc"] >= best + 0.007


@pytest.mark.parametrize(
    ("name", "floors"),
    [
        ("ud-fr-sequoia", (0.9, 0.991, 0.972, 0.962, 0.979)),
        ("ud-tr-imst", (0.93, 0.977, 0.903, 0.866, 0.913)),
        ("ud-wo-wtb", (0.9, 0.987, 0.927, 0.905, 0.939)),
        ("ud-zh-gsdsimp", (0.96, 0.845, 0.745, 0.83, 0.845)),
    ],
)
def test_from_raw_text(data, split, tmp_path, name, floors):
    """Sentences, words, UPOS, features and lemmas, and UD's scorer agrees."""
    start, dev = data / name / "train.conllu", data / name / "dev.conllu"
    if not start.exists():
        start, dev = split(f"{name}/dev.conllu")
    (nlp := train_treebank(start)).to_disk(tmp_path / "model")
    scores = score(nlp, dev, raw=True)
    found = [scores[f"ud_{m}_f"] for m in ("sentences", "words", "upos", "feats", "lemmas")]
    assert all(map(float.__ge__, found, floors)), found
    (tmp_path / "in.txt").write_text(text_of(gold := dev.read_text("utf-8")), "utf-8")
    command = ["annotate", tmp_path / "model", tmp_path / "in.txt", "--flat-tree"]
    theirs = ud_scores(gold.strip() + "\n\n", python("-m", "spacy_mbl", *command).stdout)
    assert {key: scores[key] for key in theirs} == pytest.approx(theirs)


@pytest.mark.parametrize(("name", "floor"), [("Tamil-TTB", 0.55), ("Wolof-WTB", 0.71)])
def test_trees_from_raw_text(data, tmp_path, name, floor):
    """LAS and the calibration of arcs, and UD's scorer agrees on all measures of trees."""
    start, dev = (data / f"ud-2.5/{name}_{part}.conllu" for part in ("train", "dev"))
    (nlp := train_treebank(start, "parser")).to_disk(tmp_path / "model")
    scores = score(nlp, dev, raw=True)
    assert scores["ud_las_f"] > floor
    assert score(nlp, dev)["dep_ece"] < 0.06
    (tmp_path / "in.txt").write_text(text_of(gold := dev.read_text("utf-8")), "utf-8")
    output = python("-m", "spacy_mbl", "annotate", tmp_path / "model", tmp_path / "in.txt").stdout
    theirs = ud_scores(gold.strip() + "\n\n", output, TREE_MEASURES)
    assert {key: scores[key] for key in theirs} == pytest.approx(theirs)
