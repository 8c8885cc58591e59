"""From raw text to lemmas, beside UDPipe 1, by UD's own scorer."""

import gc
import io
import re
import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import spacy
from udtools import udeval

from benchmarks import harness, plots
from benchmarks.harness import Setup, percent, rate
from benchmarks.peers.udpipe import UdPipe
from spacy_mbl.annotating.fingerprints import fingerprint
from spacy_mbl.annotating.inputs import Record
from spacy_mbl.annotating.models import load
from spacy_mbl.annotating.worker import Job, annotate_records

TREEBANKS = {
    "English EWT": "ud-en-ewt",
    "French Sequoia": "ud-fr-sequoia",
    "Turkish IMST": "ud-tr-imst",
    "Wolof WTB": "ud-wo-wtb",
    "Chinese GSDSimp": "ud-zh-gsdsimp",
}
NO_PEER = "ud-en-ewt"  # UDPipe would take about an hour to train
MEASURES = ("Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas")
CASES = ("as written", "capitals", "lower case")
PRESETS = ("accuracy", "efficiency")
COMMAND = (sys.executable, "-m", "spacy_mbl")


def measure(setup: Setup) -> None:
    scores, costs = [], []
    ratios: dict[str, list[list[float]]] = {preset: [] for preset in PRESETS}
    points: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for name, folder in TREEBANKS.items():
        train, held_out, test = files(setup, folder)
        dev = held_out or train
        (raw := setup.work / f"{folder}.txt").write_text(text := raw_text(test), "utf-8")
        runners, models = {}, {}
        for preset in PRESETS:
            model, options = (
                setup.work / f"{folder}-{preset}",
                ("--preset", preset, "--threads", 1, "--no-parser"),
            )
            cost = harness.measure(*COMMAND, "train", train, "-o", model, "--lang", "xx", *options)
            models[preset] = harness.Trained(model, *cost)
            output = harness.run(*COMMAND, "annotate", model, raw, "--paragraphs", "--flat-tree")
            scores.append([name, f"`{preset}`", *ud_scores(test, output)])
            runners[f"{preset} warm"] = partial(pipe_seconds, model, raw_text(dev), text)
            runners[f"{preset} cold"] = partial(pipe_seconds, model, "", text)
            runners[f"{preset} conllu"] = partial(conllu_seconds, model, raw_text(dev), text)
        peer = None
        if folder != NO_PEER:
            peer = UdPipe(setup.work / f"udpipe-{folder}", train, held_out)
            scores.append(
                [name, "UDPipe", *ud_scores(test, with_flat_tree(peer.annotate(text)[0]))]
            )
            runners["peer"] = partial(peer.seconds_for, text)
        times = harness.alternate(runners, setup.rounds)
        n_words = len(re.findall(r"^\d+\t", test.read_text("utf-8"), re.MULTILINE))
        for preset, trained in models.items():
            own = [times[f"{preset} {way}"] for way in ("warm", "cold", "conllu")]
            row = [name, f"`{preset}`", f"{trained.seconds:.1f}", f"{trained.megabytes:.0f}"]
            costs.append([*row, *(rate(n_words / seconds) for seconds in own)])
            if peer:
                ratios[preset].append([peer.seconds / trained.seconds])
                ratios[preset][-1] += [times["peer"] / seconds for seconds in own]
        if peer:
            speed = rate(n_words / times["peer"])
            costs.append([name, "UDPipe", f"{peer.seconds:.0f}", "", "", "", speed])
            for row, cost_row in zip(reversed(scores[-3:]), reversed(costs[-3:]), strict=True):
                upos = row[2 + MEASURES.index("UPOS")]
                system = row[1].replace("`", "")
                points[system][name] = float(cost_row[-1].replace(",", "")), float(upos)
    if setup.pages:
        plots.accuracy_by_speed("raw-text", points)
    setup.report("From raw text", ["", "", *MEASURES], scores)
    ways = ["`nlp.pipe`", "With no warm-up", "To CoNLL-U"]
    setup.report("Costs, and words a second", ["", "", "Training, s", "Model MB", *ways], costs)
    means = [
        [f"`{preset}`", *(f"{geometric_mean(some):.1f}" for some in zip(*found, strict=True))]
        for preset, found in ratios.items()
    ]
    setup.report("Times as fast as UDPipe", ["", "Training", *ways], means)


def files(setup: Setup, folder: str) -> tuple[Path, Path | None, Path]:
    """Return the files to train, develop and test on. With no training file, the development file
    serves as that."""
    train, dev, test = (setup.data / folder / f"{n}.conllu" for n in ("train", "dev", "test"))
    return (train, dev, test) if train.exists() else (dev, None, test)


def raw_text(treebank: Path) -> str:
    """Return each sentence's text and a space, with a blank line before each paragraph."""
    found = re.findall(r"^# (?:new(?:par|doc)\b|text = (.*))", treebank.read_text("utf-8"), re.M)
    text = "".join(f"{sentence} " if sentence else "\n\n" for sentence in found)
    return re.sub(r" ?\n+", "\n\n", text).strip() + "\n"


def recased(treebank: str, case: str) -> str:
    """Return CoNLL-U with its text in one of CASES. One with a dotless i follows Turkish rules."""
    if case == CASES[0]:
        return treebank
    turkish = "\u0131" in treebank and "\u0130" in treebank
    changes = {"i": "\u0130"} if case == "capitals" else {"I": "\u0131", "\u0130": "i"}
    table = str.maketrans(changes if turkish else {})
    change = str.upper if case == "capitals" else str.lower
    texts = re.compile(r"^(# text =|[\d-]+\t)([^\t\n]*)", re.MULTILINE)
    return texts.sub(lambda found: found[1] + change(found[2].translate(table)), treebank)


def pipe_seconds(model: Path, warm_up: str, text: str) -> float:
    """Return the seconds for a newly loaded model to annotate a text, with a Doc for each
    paragraph."""
    nlp = spacy.load(model)
    list(nlp.pipe(filter(None, warm_up.split("\n\n"))))
    gc.collect()
    return harness.timed(lambda: list(nlp.pipe(text.split("\n\n"))))


def conllu_seconds(model: Path, warm_up: str, text: str) -> float:
    """Return the seconds for what a worker of `annotate` does: from text to CoNLL-U, as UDPipe is
    timed."""
    job = Job(str(model), fingerprint(str(model), None), None, "conllu")
    first, second = ([Record(p.strip()) for p in some.split("\n\n")] for some in (warm_up, text))
    load.cache_clear()
    annotate_records(job, first, True)
    gc.collect()
    return harness.timed(lambda: annotate_records(job, second, True))


def with_flat_tree(conllu: str) -> str:
    rows = [line.split("\t") for line in conllu.splitlines()]
    for row in rows:
        if row[0].isdigit():
            row[6:8] = ["0", "root"] if row[0] == "1" else ["1", "dep"]
    return "".join("\t".join(row) + "\n" for row in rows)


def ud_scores(gold: Path, output: str, measures: Sequence[str] = MEASURES) -> list[str]:
    texts = (gold.read_text("utf-8"), output)
    scores = udeval.evaluate(*(udeval.load_conllu(io.StringIO(text), "", {}) for text in texts))
    return [percent(scores[name].f1) for name in measures]
