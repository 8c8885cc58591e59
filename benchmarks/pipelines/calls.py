"""What an application waits for: one call on one sentence, beside UDPipe and spaCy's own model."""

import gc
import re
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import spacy
from spacy.language import Language

from benchmarks import harness
from benchmarks.harness import Setup, timed
from benchmarks.peers.udpipe import UdPipe
from benchmarks.pipelines import treebanks
from benchmarks.pipelines.all_components import ODD, PATHS, PLAIN

SPACYS_MODEL = "en_core_web_sm"
WAYS: dict[str, Callable[[Language, Sequence[str]], object]] = {
    "call": lambda nlp, sentences: list(map(nlp, sentences)),
    "pipe": lambda nlp, sentences: list(nlp.pipe(sentences)),
    "one Doc": lambda nlp, sentences: nlp(" ".join(sentences)),
}
# Prints the seconds of each first call, and then the kilobytes held after a file's sentences.
_FRESH_PROCESS = """
import re, sys, time, spacy
nlp = spacy.load(sys.argv[1])
for text in sys.argv[3:]:
    started = time.perf_counter()
    nlp(text)
    print(time.perf_counter() - started)
for text in open(sys.argv[2], encoding="utf-8"):
    nlp(text.strip())
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def beside_udpipe(setup: Setup) -> None:
    rows, ratios = [], []
    for name, folder in treebanks.TREEBANKS.items():
        if folder == treebanks.NO_PEER:
            continue
        train, held_out, test = treebanks.files(setup, folder)
        warm_up, sentences = sentences_in(held_out or train), sentences_in(test)
        model = setup.work / f"{folder}-calls"
        harness.run(*treebanks.COMMAND, "train", train, "-o", model, "--lang", "xx", "--no-parser")
        peer = UdPipe(setup.work / f"udpipe-{folder}", train, held_out)
        runners = {
            way: partial(seconds, model, way, warm_up, sentences) for way in ("call", "pipe")
        }
        runners["peer"] = partial(peer.seconds_for_each, sentences)
        call, pipe, theirs = harness.alternate(runners, setup.rounds).values()
        ratios.append((theirs / call, theirs / pipe))
        times = (f"{1000 * total / len(sentences):.2f}" for total in (call, pipe, theirs))
        rows.append([name, *times, *(f"{ratio:.1f}" for ratio in ratios[-1])])
    means = (f"{geometric_mean(some):.1f}" for some in zip(*ratios, strict=True))
    header = [
        "",
        "`nlp`, ms",
        "`nlp.pipe`, ms",
        "UDPipe, ms",
        "`nlp` x UDPipe",
        "`nlp.pipe` x UDPipe",
    ]
    setup.report("One sentence", header, [*rows, ["Geometric mean", "", "", "", *means]])


def with_all_components(setup: Setup) -> None:
    model, corpora = setup.work / "all-components", [PATHS[key] for key in PATHS if key != "dev"]
    harness.run(
        *treebanks.COMMAND,
        "train",
        *(setup.data / path for path in corpora),
        "-o",
        model,
        "--no-parser",
    )
    _, dev, test = treebanks.files(setup, treebanks.NO_PEER)
    assert dev is not None
    warm_up, sentences = sentences_in(dev), sentences_in(test)
    (lines := setup.work / "sentences.txt").write_text("\n".join(warm_up + sentences), "utf-8")
    spacy.blank("en").to_disk(blank := setup.work / "blank")
    least = first_calls(blank, lines)[-1]

    systems: dict[str, Path | str] = {"spacy-mbl": model}
    if spacy.util.is_package(SPACYS_MODEL):
        systems[f"`{SPACYS_MODEL}`"] = SPACYS_MODEL
    runners = {
        f"{name} {way}": partial(seconds, system, way, warm_up, sentences)
        for name, system in systems.items()
        for way in ("call", "one Doc")
    }
    times, rows = harness.alternate(runners, setup.rounds), []
    for name, system in systems.items():
        plain, odd, kilobytes = first_calls(system, lines)
        call, whole = times[f"{name} call"], times[f"{name} one Doc"]
        figures = (
            1000 * call / len(sentences),
            call / whole,
            plain,
            odd,
            (kilobytes - least) / 1e6,
        )
        rows.append([name, *(f"{figure:.2f}" for figure in figures)])
    header = ["", "`nlp`, ms", "x one Doc", "First call, s", "First new word, s", "GB"]
    setup.report("One sentence, with all components", header, rows)


def sentences_in(treebank: Path) -> list[str]:
    return re.findall(r"^# text = (.*)", treebank.read_text("utf-8"), re.MULTILINE)


def seconds(model: Path | str, way: str, warm_up: Sequence[str], sentences: Sequence[str]) -> float:
    """Time a newly loaded model that has met other sentences."""
    nlp = spacy.load(model)
    WAYS["pipe"](nlp, warm_up)
    gc.collect()
    return timed(partial(WAYS[way], nlp, sentences))


def first_calls(model: Path | str, lines: Path) -> list[float]:
    printed = harness.run(sys.executable, "-c", _FRESH_PROCESS, model, lines, PLAIN, ODD)
    return list(map(float, printed.split()))
