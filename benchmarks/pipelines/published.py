"""From raw text on treebanks of UD 2.5, beside the scores that UDPipe and Stanza published."""

import csv
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

from benchmarks import harness
from benchmarks.harness import Setup
from benchmarks.pipelines.treebanks import CASES, COMMAND, MEASURES, raw_text, recased, ud_scores

SHOWN = ("Sentences", "Words", "UPOS", "UFeats", "Lemmas")
PEERS = ("UDPipe 1", "Stanza")
WITHOUT_CASE = ("French-Sequoia", "Turkish-IMST", "Wolof-WTB")


def treebanks(setup: Setup) -> None:
    published = published_scores(setup)
    found: dict[str, list[list[str]]] = {}
    for name in dict.fromkeys(treebank for treebank, _ in published):
        train, test = files_of(setup, name)
        ours = _scores(setup, _trained(setup, train), test)
        theirs = [[published[name, peer][measure] for measure in SHOWN] for peer in PEERS]
        # Maltese has no features and no lemmas.
        found[name] = [
            [a if b != "-" else b for a, b in zip(ours, theirs[0], strict=True)],
            *theirs,
        ]
    rows = [[name.replace("_", " "), *_side_by_side(scores)] for name, scores in found.items()]
    means = [list(map(_mean, zip(*own, strict=True))) for own in zip(*found.values(), strict=True)]
    hebrew = (setup.data / f"ud-he-knesset/{part}.conllu" for part in ("dev", "test"))
    alone = _scores(setup, _trained(setup, next(hebrew)), next(hebrew))
    rows += [["Mean", *_side_by_side(means)], ["Hebrew Knesset", *_side_by_side([alone])]]
    setup.report("UD 2.5: ours, UDPipe's, Stanza's", ["", *SHOWN], rows)


def without_case(setup: Setup) -> None:
    rows = []
    for name in WITHOUT_CASE:
        model, cells = _trained(setup, files_of(setup, name)[0]), []
        for case in CASES:
            train, test = (_recased(setup, path, case) for path in files_of(setup, name))
            models = [model] if case == CASES[0] else [model, _trained(setup, train)]
            scores = (_scores(setup, its, test) for its in models)
            cells += [f"{float(own[0]):.1f}, {float(own[2]):.1f}" for own in scores]
        rows.append([name, *cells])
    header = ["", "As written", "Capitals", "Trained so", "Lower case", "Trained so"]
    setup.report("Sentences and UPOS without case", header, rows)


def published_scores(setup: Setup) -> dict[tuple[str, str], dict[str, str]]:
    """Return the scores of each treebank and peer."""
    with (setup.data / "ud-2.5/published.tsv").open(encoding="utf-8") as file:
        return {(r["treebank"], r["system"]): r for r in csv.DictReader(file, delimiter="\t")}


def files_of(setup: Setup, name: str) -> tuple[Path, Path]:
    train, test = (setup.data / f"ud-2.5/{name}_{part}.conllu" for part in ("train", "test"))
    return train, test


def _recased(setup: Setup, treebank: Path, case: str) -> Path:
    path = setup.work / f"{treebank.stem}-{case.replace(' ', '-')}.conllu"
    path.write_text(recased(treebank.read_text("utf-8"), case), "utf-8")
    return path


def _trained(setup: Setup, train: Path) -> Path:
    model = setup.work / f"published-{train.stem}"
    harness.run(*COMMAND, "train", train, "-o", model, "--lang", "xx", "--no-parser")
    return model


def _scores(setup: Setup, model: Path, test: Path) -> list[str]:
    (raw := setup.work / "published.txt").write_text(raw_text(test), "utf-8")
    output = harness.run(*COMMAND, "annotate", model, raw, "--paragraphs", "--flat-tree")
    scores = dict(zip(MEASURES, ud_scores(test, output), strict=True))
    return [scores[measure] for measure in SHOWN]


def _mean(cells: Sequence[str]) -> str:
    return str(mean(float(cell) for cell in cells if cell != "-"))


def _side_by_side(systems: Sequence[Sequence[str]]) -> list[str]:
    return [
        "" if "-" in cells else ", ".join(f"{float(cell):.1f}" for cell in cells)
        for cells in zip(*systems, strict=True)
    ]
