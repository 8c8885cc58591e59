"""The tagger beside Mbt, spaCy's CNN, CRFsuite and NLTK's perceptron."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from statistics import median
from typing import cast

import spacy

from benchmarks import harness
from benchmarks.harness import Setup, Trained, percent, rate
from benchmarks.peers.crf import accuracy_of, tagging_features, tuned_crf
from benchmarks.peers.taggers import (
    MBT_SETUPS,
    Mbt,
    Peer,
    Perceptron,
    Sentences,
    read_tagged,
    spacy_cnn,
)
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.pipeline.tagger.component import MemoryTagger

PRESETS = ("paper", "efficiency", "accuracy")
CORPORA = {
    "EWT": ("ud-en-ewt/train.conllu", "ud-en-ewt/test.conllu", "TAG"),
    "Dutch": ("ud-nl-alpino/dev.conllu", "ud-nl-alpino/test.conllu", "POS"),
    "Spanish": ("ud-es-gsd/dev.conllu", "ud-es-gsd/test.conllu", "POS"),
    "Czech": ("ud-cs-cltt/train.conllu", "ud-cs-cltt/test.conllu", "TAG"),
    "Brown": ("brown/train.txt", "brown/test.txt", "TAG"),
}
MBT, CNN, CRF = "Mbt, the paper's set-up", "spaCy's small CNN", "CRFsuite, tuned"
NO_MORPH = {"components.mbl_tagger.set_morph": False}


def train(setup: Setup, preset: str, corpus: str = "EWT") -> Trained:
    path, _, attr = CORPORA[corpus]
    config = {"mbl_tagger": {"preset": preset, "attr": attr}}
    return harness.train(config, setup.data / path, setup.work / f"tagger-{preset}-{corpus}")


def peers(setup: Setup, corpus: str) -> dict[str, Peer]:
    """Return all peers for EWT and the small corpora. Brown would take the slow ones hours."""
    path, _, attr = CORPORA[corpus]
    sentences = read_tagged(setup.data / path, attr)
    found: dict[str, Peer] = {
        name: Mbt(setup.work / f"mbt{number}-{corpus}", sentences, options)
        for number, (name, options) in enumerate(MBT_SETUPS.items())
        if corpus != "Brown" or "MVDM" not in name
    }
    if corpus != "Brown":
        found["NLTK's perceptron"] = Perceptron(setup.work / f"perceptron-{corpus}", sentences)
        found[CRF] = crf(setup, corpus)
    return found


def crf(setup: Setup, corpus: str) -> Peer:
    path, _, attr = CORPORA[corpus]
    dev = read_tagged(setup.data / path.replace("train", "dev"), attr) if "train" in path else None
    sentences = read_tagged(setup.data / path, attr)
    return tuned_crf(
        setup.work / f"tuned-crf-{corpus}", sentences, dev, tagging_features, accuracy_of
    )


def accuracy(setup: Setup) -> None:
    """Measure accuracy on five corpora, and what training costs."""
    table: dict[str, dict[str, str]] = {}
    costs = []
    for corpus, (_, test, attr) in CORPORA.items():
        for preset in PRESETS:
            model = train(setup, preset, corpus)
            scores = harness.score(model.path, setup.data / test)
            cell = f"{percent(scores['tag_acc'])} ({100 * scores['tag_unknown_acc']:.1f})"
            table.setdefault(f"`{preset}`", {})[corpus] = cell
            if corpus in ("EWT", "Brown"):
                load = median(harness.load_seconds(model.path) for _ in range(setup.rounds))
                figures = (model.seconds, model.gigabytes, model.megabytes, load)
                extras = [
                    percent(scores[k]) if k in scores else "" for k in ("pos_acc", "morph_acc")
                ]
                row = [*(f"{figure:.2f}" for figure in figures), f"{scores['tag_ece']:.3f}"]
                costs.append([f"`{preset}`, {corpus}", *row, *extras])
        sentences = read_tagged(setup.data / test, attr)
        for name, peer in peers(setup, corpus).items():
            table.setdefault(name, {})[corpus] = percent(
                accuracy_of(peer.tag(sentences)[0], sentences)
            )
    cnn = spacy_cnn(setup.work / "cnn", setup.data / "ud-en-ewt")
    table[CNN] = {"EWT": percent(harness.score(cnn, setup.data / CORPORA["EWT"][1])["tag_acc"])}
    rows = [[name, *(row.get(corpus, "") for corpus in CORPORA)] for name, row in table.items()]
    setup.report("Tagging accuracy (of unknown words)", ["", *CORPORA], rows)
    spacy.blank("en").to_disk(setup.work / "blank")
    load = median(harness.load_seconds(setup.work / "blank") for _ in range(setup.rounds))
    costs.append(["A blank English pipeline", "", "", "", f"{load:.2f}", "", "", ""])
    header = ["", "Training, s", "Peak GB", "Model MB", "Loading, s", "ECE", "POS", "MORPH"]
    setup.report("The tagger's costs, calibration and further attributes", header, costs)


def speed(setup: Setup) -> None:
    """Measure words a second on EWT."""
    ewt = setup.data / "ud-en-ewt"
    texts = (ewt / "dev.conllu", ewt / "test.conllu")
    sentences = read_tagged(texts[1])
    runners: dict[str, Callable[[], float]] = {}
    for preset in PRESETS:
        model = train(setup, preset).path
        runners[f"`{preset}`"] = partial(harness.pipe_speed, model, *texts, NO_MORPH)
        runners[f"`{preset}` with morph"] = partial(harness.pipe_speed, model, *texts)
    runners[CNN] = partial(harness.pipe_speed, spacy_cnn(setup.work / "cnn", ewt), *texts)
    for name, peer in peers(setup, "EWT").items():
        if "MVDM" not in name:
            runners[name] = partial(_speed, peer, sentences)
    speeds = harness.alternate(runners, setup.rounds)
    rows = [
        [name, rate(value), f"{value / speeds[MBT]:.1f}", f"{value / speeds[CNN]:.1f}"]
        for name, value in speeds.items()
    ]
    setup.report("Tagging speed on EWT", ["", "Words/s", "x Mbt", "x CNN"], rows)


def lessons(setup: Setup) -> None:
    """Teach the first hundred sentences of EWT's dev file that have an error, one by one."""
    ewt = setup.data / "ud-en-ewt"
    rows = []
    for preset in PRESETS:
        nlp = spacy.load(train(setup, preset).path)
        tagger = cast(MemoryTagger, nlp.get_pipe("mbl_tagger"))
        test = harness.gold_docs(nlp, ewt / "test.conllu")
        before = score_pipeline(nlp, test)["tag_acc"]
        wrong = (
            example
            for example in create_corpus(ewt / "dev.conllu")(nlp)
            if score_pipeline(nlp, [example.reference])["tag_acc"] < 1
        )
        times = {eg: harness.timed(partial(tagger.learn, [eg])) for eg in islice(wrong, 100)}
        held = score_pipeline(nlp, [example.reference for example in times])["tag_acc"]
        change = score_pipeline(nlp, test)["tag_acc"] - before
        milliseconds = [f"{1000 * pick(times.values()):.0f}" for pick in (median, max)]
        rows.append([f"`{preset}`", *milliseconds, percent(held), f"{100 * change:+.2f}"])
    header = ["", "Median ms", "Slowest ms", "Accuracy on them", "Change on test"]
    setup.report("A hundred corrections", header, rows)


def _speed(peer: Peer, sentences: Sentences) -> float:
    tags, seconds = peer.tag(sentences)
    return len(tags) / seconds
