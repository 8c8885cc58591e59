"""The constraint tagger on EWT, with its default preset and an open vocabulary."""

from functools import partial
from pathlib import Path

import spacy

from benchmarks import harness
from benchmarks.harness import Setup, percent, rate
from benchmarks.peers.taggers import spacy_cnn
from spacy_mbl.evaluation.scores import score_pipeline

NAME = "mbl_relax_tagger"
RULES = Path(__file__).parents[2] / "configs" / "english.rules"
MIXES = ("", "B", "T", "BT", "C", "BC", "TC", "BTC")


def measure(setup: Setup) -> None:
    ewt = setup.data / "ud-en-ewt"
    train, dev, test = (ewt / f"{part}.conllu" for part in ("train", "dev", "test"))
    model = harness.train({NAME: {"rules": str(RULES)}}, train, setup.work / "relax")
    rows = []
    for mix in MIXES:
        row = [mix or "Most likely tag"]
        for constraints in (mix, mix + "H"):
            nlp = spacy.load(model.path, config={f"components.{NAME}.constraints": constraints})
            scores = score_pipeline(nlp, harness.gold_docs(nlp, test))
            row += [percent(scores["tag_ambiguous_acc"]), percent(scores["tag_acc"])]
        rows.append(row)
    setup.report(
        "Constraints", ["", "Ambiguous", "Overall", "Ambiguous with H", "Overall with H"], rows
    )
    paths = {NAME: model.path, "CNN": spacy_cnn(setup.work / "cnn", ewt)}
    runners = {name: partial(harness.pipe_speed, path, dev, test) for name, path in paths.items()}
    ours, cnn = harness.alternate(runners, setup.rounds).values()
    row = [rate(ours), f"{ours / cnn:.1f}", f"{model.seconds:.1f}"]
    setup.report("The constraint tagger's costs", ["Words/s", "x CNN", "Training, s"], [row])
