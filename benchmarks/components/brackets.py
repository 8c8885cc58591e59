"""Bracket prediction on the Penn Treebank sample."""

from functools import partial
from pathlib import Path
from typing import Any

import spacy

from benchmarks import harness
from benchmarks.harness import Setup, percent, rate
from benchmarks.peers.opennlp import NAME, OpenNlp
from spacy_mbl.doc.batch import gold_tagged
from spacy_mbl.pipeline.base.scoring import Prediction
from spacy_mbl.pipeline.brackets.scoring import score_brackets

PRESETS = ("paper", "efficiency", "accuracy")
KEYS = {
    "sequence_acc": "Sequences",
    "exact": "Sentences",
    "all_unlabelled_f": "Unlabelled F1",
    "all_f": "Labelled F1",
    "f": "evalb's F1",
}


def measure(setup: Setup) -> None:
    train, dev, test = (setup.data / f"ptb-sample/{p}.mrg" for p in ("train", "dev", "test"))
    rows = []
    models: dict[str, harness.Trained] = {}
    for tags, tagger in (("gold", {}), ("predicted", {"mbl_tagger": {"attr": "TAG"}})):
        for preset in PRESETS:
            output = setup.work / f"brackets-{preset}-{tags}"
            model = harness.train({**tagger, "mbl_brackets": {"preset": preset}}, train, output)
            models.setdefault(preset, model)
            scores = harness.score(model.path, test, gold_tags=not tagger)
            cells = [percent(scores[f"brackets_{key}"]) for key in KEYS]
            rows.append(
                [f"`{preset}`", tags, *(cells[:3] + [""] * 2 if preset == "paper" else cells)]
            )
    peer = OpenNlp(setup.work / "opennlp", train)
    parsed, peers_speed = peer.parse(test)
    scores = scores_of(parsed, test)
    rows.append([NAME, "predicted", *(percent(scores[f"brackets_{key}"]) for key in KEYS)])
    setup.report("Brackets", ["", "Tags", *KEYS.values()], rows)
    greedy = harness.train({"mbl_brackets": {"beam": 1}}, train, setup.work / "brackets-greedy")
    models["accuracy` with `beam = 1"] = greedy
    runners = {
        preset: partial(harness.pipe_speed, model.path, dev, test, prepare=gold_tagged)
        for preset, model in models.items()
    }
    speeds = harness.alternate(runners, setup.rounds)
    rows = [
        [f"`{preset}`", rate(speeds[preset]), f"{model.seconds:.1f}", f"{model.megabytes:.1f}"]
        for preset, model in models.items()
    ]
    rows.append([NAME, rate(peers_speed), f"{peer.seconds:.0f}", ""])
    setup.report(
        "The brackets' costs, with gold tags", ["", "Words/s", "Training, s", "Model MB"], rows
    )


def scores_of(parsed: Path, gold: Path) -> dict[str, Any]:
    pairs = zip(harness.corpus_docs(gold), harness.corpus_docs(parsed), strict=True)
    return score_brackets(spacy.blank("xx"), [Prediction(*pair, ()) for pair in pairs])
