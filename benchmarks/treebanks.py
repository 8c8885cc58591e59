"""From raw text to lemmas, beside UDPipe 1, by UD's own scorer."""

import gc
import io
import re
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import spacy
from udtools import udeval

from benchmarks import harness
from benchmarks.harness import Setup, percent, rate, report
from benchmarks.udpipe import UdPipe

TREEBANKS = {
    "English EWT": "ud-en-ewt",
    "French Sequoia": "ud-fr-sequoia",
    "Turkish IMST": "ud-tr-imst",
    "Wolof WTB": "ud-wo-wtb",
    "Chinese GSDSimp": "ud-zh-gsdsimp",
}
NO_PEER = "ud-en-ewt"  # UDPipe would take about an hour to train
MEASURES = ("Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas")
COMMAND = (sys.executable, "-m", "spacy_mbl")


def measure(setup: Setup) -> None:
    scores, costs, ratios = [], [], []
    for name, folder in TREEBANKS.items():
        train, dev, test = (setup.data / folder / f"{n}.conllu" for n in ("train", "dev", "test"))
        held_out = dev if train.exists() else None
        train = train if train.exists() else dev
        model, raw = setup.work / folder, setup.work / f"{folder}.txt"
        raw.write_text(text := raw_text(test), "utf-8")
        seconds, _ = harness.measure(*COMMAND, "train", train, "-o", model, "--lang", "xx")
        output = harness.run(*COMMAND, "annotate", model, raw, "--paragraphs", "--flat-tree")
        scores.append([name, "spacy-mbl", *ud_scores(test, output)])

        runners = {
            "warm": partial(pipe_seconds, model, raw_text(dev), text),
            "cold": partial(pipe_seconds, model, "", text),
        }
        peer = None
        if folder != NO_PEER:
            peer = UdPipe(setup.work / f"udpipe-{folder}", train, held_out)
            scores.append(["", "UDPipe", *ud_scores(test, with_flat_tree(peer.annotate(text)[0]))])
            runners["peer"] = partial(peer.seconds_for, text)
        times = harness.alternate(runners, setup.rounds)
        n_words = len(re.findall(r"^\d+\t", test.read_text("utf-8"), re.MULTILINE))
        megabytes = harness.Trained(model, seconds, 0).megabytes
        row = [name, f"{seconds:.1f}", f"{megabytes:.0f}"]
        row += [rate(n_words / times[key]) for key in ("warm", "cold")]
        if peer:
            ratios.append(
                [peer.seconds / seconds, *(times["peer"] / times[k] for k in ("warm", "cold"))]
            )
            row += [f"{peer.seconds:.0f}", rate(n_words / times["peer"])]
        costs.append(row if peer else [*row, "", ""])
    report("From raw text", ["", "", *MEASURES], scores)
    header = ["Training, s", "Model MB", "Words/s", "With no warm-up"]
    report("Costs", ["", *header, "UDPipe's training, s", "UDPipe's words/s"], costs)
    means = [f"{geometric_mean(some):.1f}" for some in zip(*ratios, strict=True)]
    report("Times as fast as UDPipe", ["Training", "Annotating", "With no warm-up"], [means])


def raw_text(treebank: Path) -> str:
    """Each sentence's text and a space, with a blank line before each paragraph."""
    found = re.findall(r"^# (?:new(?:par|doc)\b|text = (.*))", treebank.read_text("utf-8"), re.M)
    text = "".join(f"{sentence} " if sentence else "\n\n" for sentence in found)
    return re.sub(r" ?\n+", "\n\n", text).strip() + "\n"


def pipe_seconds(model: Path, warm_up: str, text: str) -> float:
    """For a newly loaded model to annotate a text, with a Doc for each paragraph."""
    nlp = spacy.load(model)
    list(nlp.pipe(filter(None, warm_up.split("\n\n"))))
    gc.collect()
    return harness.timed(lambda: list(nlp.pipe(text.split("\n\n"))))


def with_flat_tree(conllu: str) -> str:
    rows = [line.split("\t") for line in conllu.splitlines()]
    for row in rows:
        if row[0].isdigit():
            row[6:8] = ["0", "root"] if row[0] == "1" else ["1", "dep"]
    return "".join("\t".join(row) + "\n" for row in rows)


def ud_scores(gold: Path, output: str) -> list[str]:
    texts = (gold.read_text("utf-8"), output)
    scores = udeval.evaluate(*(udeval.load_conllu(io.StringIO(text), "", {}) for text in texts))
    return [percent(scores[name].f1) for name in MEASURES]
