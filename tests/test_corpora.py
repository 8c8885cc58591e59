"""Accuracy on real corpora, with the default settings. Speed is for scripts/benchmark."""

import functools

import pytest
import spacy

from spacy_mbl.corpus.reader import create_corpus
from tests.helpers import PRESETS, ROOT, score, tags, train

JOHANSSON = {1: 77.07, 3: 87.09, 5: 87.23, 7: 87.21}
BASE_NPS = {"preset": "paper", "labels": ["NP"]}


@pytest.fixture(scope="module")
def ewt(data, tmp_path_factory):
    @functools.cache
    def model(preset):
        folder = tmp_path_factory.mktemp(preset)
        train(data / "ud-en-ewt/train.conllu", preset=preset).to_disk(folder)
        return folder

    return model


@pytest.mark.parametrize(
    ("preset", "least"), [("paper", 0.9063), ("efficiency", 0.93), ("accuracy", 0.945)]
)
def test_tagging_ewt(data, ewt, preset, least):
    scores = score(spacy.load(ewt(preset)), data / "ud-en-ewt/test.conllu")
    assert scores["tag_acc"] >= least
    assert scores["tag_ece"] < 0.02 or preset == "paper"
    assert (ewt(preset) / "mbl_tagger" / "model").stat().st_size < 39e6


@pytest.mark.parametrize(
    ("folder", "source", "attr", "least"),
    [
        ("ud-nl-alpino", "dev", "POS", 0.895),
        ("ud-es-gsd", "dev", "POS", 0.94),
        ("ud-cs-cltt", "train", "TAG", 0.815),
    ],
)
def test_tagging_other_languages(data, folder, source, attr, least):
    nlp = train(data / folder / f"{source}.conllu", attr=attr)
    assert score(nlp, data / folder / "test.conllu")["tag_acc"] >= least


@pytest.mark.parametrize("preset", PRESETS)
def test_a_hundred_corrections_hold_and_do_no_harm(data, ewt, preset):
    nlp = spacy.load(ewt(preset))
    before = score(nlp, data / "ud-en-ewt/test.conllu")["tag_acc"]
    lessons = []
    for example in create_corpus(data / "ud-en-ewt/dev.conllu")(nlp):
        if len(lessons) < 100 and tags(nlp(example.predicted.copy())) != tags(example.reference):
            nlp.get_pipe("mbl_tagger").learn([example])
            lessons.append(example)
    assert [tags(nlp(eg.predicted)) for eg in lessons] == [tags(eg.reference) for eg in lessons]
    assert score(nlp, data / "ud-en-ewt/test.conllu")["tag_acc"] >= before - 0.0005


@pytest.mark.parametrize(
    ("config", "key", "least", "most"),
    [
        *(({"johansson": n}, "f", f - 0.15, f + 0.15) for n, f in JOHANSSON.items()),
        ({**BASE_NPS, "second_stage": False}, "iob1_acc", 96.7, 97.2),
        (
            {**BASE_NPS, "second_stage": False, "learner": {"algorithm": "ib1"}},
            "iob1_acc",
            97.2,
            98,
        ),
        # A second stage that scored much higher would be seeing gold labels.
        (BASE_NPS, "iob1_acc", 97.2, 98.2),
        ({"preset": "efficiency"}, "f", 91.5, 95),
        ({}, "f", 94.2, 95),
        ({"labels": ["NP"]}, "iob1_acc", 98.1, 99),
    ],
)
def test_chunking(data, config, key, least, most):
    nlp = train(data / "conll2000/train.txt", "mbl_chunker", **config)
    scores = score(nlp, data / "conll2000/test.txt", gold_tags=True)
    assert least <= 100 * scores[f"spans_chunks_{key}"] <= most


@pytest.mark.parametrize(("language", "most"), [("dut", 0.18), ("fre", 0.10), ("eng_us", 0.42)])
def test_pronunciation(data, language, most):
    nlp = train(data / f"sigmorphon2021/{language}_train.tsv", "mbl_g2p")
    assert score(nlp, data / f"sigmorphon2021/{language}_test.tsv")["g2p_wer"] <= most


@pytest.mark.parametrize(
    ("preset", "least"),
    [
        ("paper", {"sequence_acc": 0.75}),
        ("accuracy", {"sequence_acc": 0.81, "all_unlabelled_f": 0.82, "all_f": 0.79}),
    ],
)
def test_brackets(data, preset, least):
    nlp = train(data / "ptb-sample/train.mrg", "mbl_brackets", preset=preset)
    scores = score(nlp, data / "ptb-sample/test.mrg", gold_tags=True)
    assert [key for key in least if scores[f"brackets_{key}"] < least[key]] == []


def test_constraints(data, tmp_path):
    name, test = "mbl_relax_tagger", data / "ud-en-ewt/test.conllu"
    rules = str(ROOT / "configs/english.rules")
    train(data / "ud-en-ewt/train.conllu", name, rules=rules).to_disk(tmp_path)
    trigrams, learned, written = (
        score(spacy.load(tmp_path, config={f"components.{name}.constraints": mix}), test)["tag_acc"]
        for mix in ("T", "TC", "TCH")
    )
    assert 0.93 <= trigrams < learned <= written


def test_the_hmm_and_the_network(data):
    def accuracy(factory, **config):
        nlp = train(data / "ud-en-ewt/train.conllu", factory, **config)
        return score(nlp, data / "ud-en-ewt/test.conllu")["tag_acc"]

    assert (trigrams := accuracy("mbl_hmm_tagger")) >= 0.923
    assert accuracy("mbl_hmm_tagger", transitions="tree") >= trigrams - 0.003
    assert accuracy("mbl_net_tagger") >= 0.92
