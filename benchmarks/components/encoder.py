"""Neighbours over a frozen encoder, by the whole command; skipping it; and static vectors."""

import re
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import spacy
from spacy.vectors import Vectors

from benchmarks import harness
from benchmarks.harness import Setup, percent, rate
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.features.encoding.encoder import open_encoder
from spacy_mbl.features.encoding.settings import DEFAULT_ENCODER

# Each corpus's files for training and testing, and the measure.
CORPORA = {
    "EWT XPOS": ("ud-en-ewt/train.conllu", "ud-en-ewt/test.conllu", "tag_acc"),
    "Dutch UPOS": ("ud-nl-alpino/dev.conllu", "ud-nl-alpino/test.conllu", "pos_acc"),
    "Spanish UPOS": ("ud-es-gsd/dev.conllu", "ud-es-gsd/test.conllu", "pos_acc"),
    "Wolof UPOS": ("ud-wo-wtb/train.conllu", "ud-wo-wtb/test.conllu", "pos_acc"),
    "CoNLL-2000 F1": ("conll2000/train.txt", "conll2000/test.txt", "spans_chunks_f"),
    "Brackets F1": ("ptb-sample/train.mrg", "ptb-sample/test.mrg", "brackets_all_f"),
}
SKIPPED_BELOW = (0, 0.07, 0.09, 0.12, 1)
STAND_IN_LAYER, STAND_IN_WIDTH = 4, 300
CONFIG = Path(__file__).parents[2] / "configs" / "tagger.cfg"
TRAIN = (sys.executable, "-m", "spacy_mbl", "train", "--lang", "xx", "--no-parser")


def accuracy(setup: Setup) -> None:
    rows = []
    for name, (train, test, key) in CORPORA.items():
        model = _model(setup, name)
        seconds, encoding, gigabytes = _train(setup.data / train, model)
        scores = harness.score(model, setup.data / test)
        layer = re.findall(r"up to layer (\d+)", model.with_suffix(".log").read_text("utf-8"))[0]
        voters = [percent(voter["acc"]) for voter in scores["combiner_voters"].values()]
        row = [name, percent(scores[key]), *voters, percent(scores["tag_acc"]), layer]
        row += [f"{encoding:.0f}", f"{seconds - encoding:.0f}", f"{gigabytes:.1f}"]
        rows.append(row)
    header = ["", "Score", "Forest", "Neighbours", "Both", "Layer", "Encoding, s", "Rest, s", "GB"]
    setup.report("With an encoder", header, rows)


def upos_alone(setup: Setup) -> None:
    """Score a combiner of UPOS alone, where `train` learns tags and features together."""
    rows = []
    for name in ("Dutch UPOS", "Spanish UPOS"):
        train, test = (setup.data / file for file in CORPORA[name][:2])
        config = {"mbl_combiner": {"attr": "POS", "encoder": DEFAULT_ENCODER}}
        scores = harness.score(harness.train(config, train, setup.work / "upos").path, test)
        voters = [percent(voter["acc"]) for voter in scores["combiner_voters"].values()]
        rows.append([name, *voters, percent(scores["pos_acc"])])
    setup.report("With an encoder, for UPOS alone", ["", "Forest", "Neighbours", "Both"], rows)


def _model(setup: Setup, name: str) -> Path:
    return setup.work / f"encoder-{name.split()[0]}"


def _train(corpus: Path, model: Path) -> tuple[float, float, float]:
    """Return the command's seconds, those of its encoding step, and its peak gigabytes, on all
    cores."""
    log = model.with_suffix(".log")
    both_cores = 'unset OMP_NUM_THREADS OPENBLAS_NUM_THREADS BLIS_NUM_THREADS; "$@" 2>"$0"'
    command = (
        "sh",
        "-c",
        both_cores,
        log,
        *TRAIN,
        corpus,
        "-o",
        model,
        "--encoder",
        DEFAULT_ENCODER,
    )
    seconds, gigabytes = harness.measure(*command)
    steps = re.findall(r"\[ *([\d.]+) s\] encoding .*\n.*\[ *([\d.]+) s\]", log.read_text("utf-8"))
    return seconds, sum(float(end) - float(start) for start, end in steps), gigabytes


def skipping(setup: Setup) -> None:
    """Measure asking the encoder only in doubt. It needs the model that `accuracy` leaves."""
    test, rows = setup.data / CORPORA["EWT XPOS"][1], []
    always = 0.0
    for least in SKIPPED_BELOW:
        scores = harness.apart(_skipping, _model(setup, "EWT XPOS"), test, least)
        always = always or scores["tag_acc"]
        rows.append([least, percent(always - scores["tag_acc"]), rate(scores["speed"])])
    setup.report(
        "Asking the encoder only in doubt, on EWT", ["`skip_below`", "XPOS lost", "Words/s"], rows
    )


def _skipping(model: Path, test: Path, least: float) -> dict[str, Any]:
    nlp = spacy.load(model, config={"components.mbl_combiner.skip_below": least})
    nlp("Zorp blicks warm up the encoder")
    return score_pipeline(nlp, harness.gold_docs(nlp, test))


def static_vectors(setup: Setup) -> None:
    rows = []
    for name in ("EWT XPOS", "Dutch UPOS"):
        train, test = (setup.data / file for file in CORPORA[name][:2])
        warm_up = setup.data / "ud-en-ewt/dev.conllu" if name == "EWT XPOS" else train
        vectors = _stand_in_vectors(
            setup.work / f"vectors-{name.split()[0]}", {train, test, warm_up}
        )
        models = {kind: setup.work / f"static-{kind}" for kind in ("plain", "vectors")}
        attr = CORPORA[name][2].removesuffix("_acc").upper()
        for model, more in zip(models.values(), ([], ["--paths.vectors", vectors]), strict=True):
            paths = (
                "--paths.train",
                train,
                "--paths.dev",
                warm_up,
                "--components.mbl_tagger.attr",
                attr,
            )
            harness.run(
                sys.executable,
                "-m",
                "spacy",
                "train",
                CONFIG,
                "-o",
                model,
                "--nlp.lang",
                "xx",
                *paths,
                *more,
            )
        best = {kind: model / "model-best" for kind, model in models.items()}
        runners = {
            k: partial(harness.pipe_speed, model, warm_up, test) for k, model in best.items()
        }
        speeds = harness.alternate(runners, setup.rounds)
        plain, helped = (harness.score(model, test)["tag_acc"] for model in best.values())
        slowed = 1 - speeds["vectors"] / speeds["plain"]
        rows.append([name, f"{100 * (helped - plain):+.2f}", f"{100 * slowed:.0f}"])
    setup.report("Static vectors", ["", "Accuracy gained", "Speed lost, %"], rows)


def _stand_in_vectors(folder: Path, corpora: Iterable[Path]) -> Path:
    """Make static vectors in place of fastText's: a low layer's vector of each word alone, in fewer
    dimensions."""
    if not folder.exists():
        nlp = spacy.blank("xx")
        words = sorted(
            {t.text for path in corpora for doc in harness.gold_docs(nlp, path) for t in doc}
        )
        encoder = open_encoder(DEFAULT_ENCODER, None, "int8")
        vectors = encoder.vectors([(word,) for word in words], STAND_IN_LAYER).astype(np.float32)
        vectors -= vectors.mean(axis=0)
        directions = np.linalg.eigh(vectors.T @ vectors)[1][:, -STAND_IN_WIDTH:]
        nlp.vocab.vectors = Vectors(
            strings=nlp.vocab.strings, data=vectors @ directions, keys=words
        )
        nlp.to_disk(folder)
    return folder
