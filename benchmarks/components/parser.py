"""Dependency trees from raw text: their accuracy beside published scores."""

from pathlib import Path
from statistics import mean

from benchmarks import harness
from benchmarks.harness import Setup, percent
from benchmarks.pipelines.published import PEERS, files_of, published_scores
from benchmarks.pipelines.treebanks import COMMAND, PRESETS, raw_text, ud_scores

NOT_IN_MEAN = "Coptic-Scriptorium"  # where the peers' scores are mostly those of their tokenizers


def accuracy(setup: Setup) -> None:
    published, found = published_scores(setup), {}
    for name in dict.fromkeys(treebank for treebank, _ in published):
        train, test = files_of(setup, name)
        models = [_trained(setup, train, preset) for preset in PRESETS]
        ours = [_las(setup, model, test) for model in models]
        theirs = [float(published[name, peer]["LAS"]) for peer in PEERS]
        found[name] = [*ours, *theirs, float(percent(harness.score(models[0], test)["dep_ece"]))]
    others = [scores for name, scores in found.items() if name != NOT_IN_MEAN]
    found["Mean without Coptic"] = list(map(mean, zip(*others, strict=True)))
    rows = [[name.replace("_", " "), *(f"{x:.1f}" for x in own)] for name, own in found.items()]
    header = ["", *(f"`{preset}`" for preset in PRESETS), *PEERS, "Calibration error"]
    setup.report("LAS from raw text", header, rows)


def _trained(setup: Setup, train: Path, preset: str) -> Path:
    model = setup.work / f"parser-{preset}"
    harness.run(*COMMAND, "train", train, "-o", model, "--lang", "xx", "--preset", preset)
    return model


def _las(setup: Setup, model: Path, test: Path) -> float:
    (raw := setup.work / "parser.txt").write_text(raw_text(test), "utf-8")
    output = harness.run(*COMMAND, "annotate", model, raw, "--paragraphs")
    return float(ud_scores(test, output, ["LAS"])[0])
