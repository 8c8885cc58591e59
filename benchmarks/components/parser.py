"""Dependency trees from raw text: their accuracy beside published scores, and their costs."""

import re
import shutil
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean

from benchmarks import harness
from benchmarks.harness import Setup, percent, rate
from benchmarks.peers.udpipe import UdPipe
from benchmarks.pipelines import calls, treebanks
from benchmarks.pipelines.published import PEERS, files_of, published_scores
from benchmarks.pipelines.treebanks import COMMAND, PRESETS, conllu_seconds, raw_text, ud_scores
from spacy_mbl.features.encoding.settings import DEFAULT_ENCODER

NOT_IN_MEAN = "Coptic-Scriptorium"  # where the peers' scores are mostly those of their tokenizers
KNOWN_TO_ENCODER = (
    "English-ParTUT",
    "French-Sequoia",
    "Irish-IDT",
    "Latin-Perseus",
    "Tamil-TTB",
    "Turkish-IMST",
)
# The benchmark itself runs on one thread.
ON_ALL_CORES = ("sh", "-c", 'unset OMP_NUM_THREADS OPENBLAS_NUM_THREADS BLIS_NUM_THREADS; "$@"', "")


def accuracy(setup: Setup) -> None:
    published, found = published_scores(setup), {}
    for name in dict.fromkeys(treebank for treebank, _ in published):
        train, test = files_of(setup, name)
        models = [_trained(setup, train, preset).path for preset in PRESETS]
        ours = [_las(setup, model, test) for model in models]
        theirs = [float(published[name, peer]["LAS"]) for peer in PEERS]
        found[name] = [*ours, *theirs, float(percent(harness.score(models[0], test)["dep_ece"]))]
    others = [scores for name, scores in found.items() if name != NOT_IN_MEAN]
    found["Mean without Coptic"] = list(map(mean, zip(*others, strict=True)))
    header = ["", *(f"`{preset}`" for preset in PRESETS), *PEERS, "Calibration error"]
    setup.report("LAS from raw text", header, _rows(found))


def with_encoder(setup: Setup) -> None:
    published, found = published_scores(setup), {}
    for name in KNOWN_TO_ENCODER:
        train, test = files_of(setup, name)
        ours = [
            _las(setup, _trained(setup, train, "accuracy", *options).path, test)
            for options in (("--encoder", DEFAULT_ENCODER), ())
        ]
        found[name] = [*ours, *(float(published[name, peer]["LAS"]) for peer in PEERS)]
    found["Mean"] = list(map(mean, zip(*found.values(), strict=True)))
    setup.report("LAS with an encoder", ["", "With", "Without", *PEERS], _rows(found))


def speed(setup: Setup) -> None:
    rows, ratios = [], {preset: list[list[float]]() for preset in PRESETS}
    for name, folder in treebanks.TREEBANKS.items():
        train, held_out, test = treebanks.files(setup, folder)
        dev, text, sentences = held_out or train, raw_text(test), calls.sentences_in(test)
        models, runners = {preset: _trained(setup, train, preset) for preset in PRESETS}, {}
        for preset, model in models.items():
            runners[f"{preset} text"] = partial(conllu_seconds, model.path, raw_text(dev), text)
            runners[f"{preset} call"] = partial(
                calls.seconds, model.path, "call", calls.sentences_in(dev), sentences
            )
        if folder != treebanks.NO_PEER:
            tagger = UdPipe(setup.work / f"udpipe-{folder}", train, held_out)
            peer = UdPipe(setup.work / f"udpipe-parser-{folder}", train, None, tagger)
            runners["peer text"] = partial(peer.seconds_for, text)
            runners["peer call"] = partial(peer.seconds_for_each, sentences)
        times = harness.alternate(runners, setup.rounds)
        n_words = len(re.findall(r"^\d+\t", test.read_text("utf-8"), re.MULTILINE))
        for preset, model in models.items():
            row = [name, f"`{preset}`", f"{model.seconds:.0f}", f"{model.gigabytes:.2f}"]
            row += [f"{model.megabytes:.0f}", rate(n_words / times[f"{preset} text"])]
            ahead = []
            if "peer text" in times:
                ahead = [
                    times[f"peer {way}"] / times[f"{preset} {way}"] for way in ("text", "call")
                ]
                ratios[preset].append(ahead)
            rows.append([*row, *([f"{ratio:.1f}" for ratio in ahead] or ["", ""])])
    for preset, found in ratios.items():
        means = [f"{geometric_mean(some):.1f}" for some in zip(*found, strict=True)]
        rows.append(["Geometric mean", f"`{preset}`", "", "", "", "", *means])
    header = ["", "", "Training, s", "Peak GB", "Model MB", "Words a second"]
    setup.report("The costs of trees", [*header, "x UDPipe", "`nlp(sentence)` x UDPipe"], rows)


def _rows(found: Mapping[str, Sequence[float]]) -> list[list[str]]:
    return [[name.replace("_", " "), *(f"{n:.1f}" for n in own)] for name, own in found.items()]


def _trained(setup: Setup, train: Path, preset: str, *options: str) -> harness.Trained:
    model = setup.work / f"parser-{preset}"
    shutil.rmtree(model, ignore_errors=True)  # another pipeline's files would count in its size
    command = (*COMMAND, "train", train, "-o", model, "--lang", "xx", "--preset", preset)
    return harness.Trained(model, *harness.measure(*ON_ALL_CORES, *command, *options))


def _las(setup: Setup, model: Path, test: Path) -> float:
    (raw := setup.work / "parser.txt").write_text(raw_text(test), "utf-8")
    output = harness.run(*COMMAND, "annotate", model, raw, "--paragraphs")
    return float(ud_scores(test, output, ["LAS"])[0])
