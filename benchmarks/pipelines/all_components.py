"""All four components in one `spacy train`, on raw text beside spaCy's CNN tagger."""

import gc
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import spacy

from benchmarks import harness
from benchmarks.harness import Setup, Trained, rate, timed
from benchmarks.peers.taggers import spacy_cnn
from spacy_mbl.evaluation.prediction import raw_text

CONFIG = Path(__file__).parents[2] / "configs" / "pipeline.cfg"
PATHS = {
    "train": "ud-en-ewt/train.conllu",
    "dev": "ud-en-ewt/dev.conllu",
    "chunks": "conll2000/train.txt",
    "trees": "ptb-sample/train.mrg",
    "lexicon": "cmudict/train.dict",
}
PLAIN, ODD = "The old ferry leaves the harbor.", "The old ferry leaves Zorpville at 5."


def train(setup: Setup) -> Trained:
    paths = [f"--paths.{name}={setup.data / path}" for name, path in PATHS.items()]
    output = setup.work / "pipeline"
    cost = harness.measure(sys.executable, "-m", "spacy", "train", CONFIG, "-o", output, *paths)
    return Trained(output / "model-best", *cost)


def measure(setup: Setup) -> None:
    model, ewt = train(setup), setup.data / "ud-en-ewt"
    texts = [
        [raw_text(doc) for doc in harness.gold_docs(spacy.blank("en"), ewt / f"{part}.conllu")]
        for part in ("dev", "test")
    ]
    paths = {"ours": model.path, "CNN": spacy_cnn(setup.work / "cnn", ewt)}
    runners = {name: partial(_speed, path, *texts) for name, path in paths.items()}
    ours, cnn = harness.alternate(runners, setup.rounds).values()
    figures = (model.seconds, model.gigabytes, model.megabytes)
    header = ["Training, s", "Peak GB", "Model MB", "Words/s", "x CNN tagger"]
    row = [*(f"{figure:.1f}" for figure in figures), rate(ours), f"{ours / cnn:.1f}"]
    setup.report("The whole pipeline, on raw text", header, [row])

    spacy.blank("en").to_disk(blank := setup.work / "blank")
    loads = {"A blank English pipeline": partial(harness.load_seconds, blank, PLAIN)}
    for name, text in {"nothing": "", "known words": PLAIN, "a new word and a number": ODD}.items():
        loads[f"Ours, with {name}"] = partial(harness.load_seconds, model.path, text)
    (_, least), *_ = found = harness.alternate(loads, setup.rounds).items()
    rows = [[name, f"{seconds:.2f}", f"{seconds / least:.1f}"] for name, seconds in found]
    setup.report("Loading and the first sentence", ["", "Seconds", "x blank"], rows)


def _speed(model: Path, warm_up: Sequence[str], test: Sequence[str]) -> float:
    nlp, lengths = spacy.load(model), list[int]()
    gc.collect()
    list(nlp.pipe(warm_up))
    seconds = timed(lambda: lengths.extend(map(len, nlp.pipe(test))))
    return sum(lengths) / seconds
