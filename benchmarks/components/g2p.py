"""Pronunciation beside Phonetisaurus."""

import json
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from statistics import median
from typing import Any

import phonetisaurus
import spacy

from benchmarks import harness
from benchmarks.harness import Setup, Trained, percent, rate, timed
from benchmarks.peers.taggers import once
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.pronunciation_entries import read_listing
from spacy_mbl.pipeline.g2p.scoring import error_rates, phoneme_errors

CORPORA = {
    "CMUdict": "cmudict/{}.dict",
    "Dutch": "sigmorphon2021/dut_{}.tsv",
    "French": "sigmorphon2021/fre_{}.tsv",
    "US English": "sigmorphon2021/eng_us_{}.tsv",
}
CONFIGS: dict[str, dict[str, Any]] = {
    "`paper`": {"preset": "paper"},
    "`paper` with IB1-IG": {"preset": "paper", "learner": {"algorithm": "ib1"}},
    "`efficiency`": {"preset": "efficiency"},
    "`accuracy`": {"preset": "accuracy"},
}
PEER = "Phonetisaurus"


class Phonetisaurus:
    """Phonetisaurus with its defaults. The time that training took is kept with the model."""

    def __init__(self, setup: Setup, corpus: str) -> None:
        self.model = setup.work / f"phonetisaurus-{corpus.split()[0]}.fst"
        self.env = phonetisaurus.guess_environment()
        # Its scripts start with "#!/usr/bin/env python".
        self.env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{self.env['PATH']}"
        record = self.model.with_suffix(".seconds")

        def fit() -> None:
            listing = listing_of(lexicon_file(setup, corpus, "train"))
            lexicon = {word: list(map(str.split, some)) for word, some in listing.items()}
            seconds = timed(lambda: phonetisaurus.train(lexicon, self.model, env=self.env))
            record.write_text(str(seconds))

        once(self.model, fit)
        self.seconds = float(record.read_text())

    def convert(self, words: Sequence[str]) -> list[str]:
        found = dict(phonetisaurus.predict(words, self.model, env=self.env))
        return [" ".join(found.get(word, ())) for word in words]

    def speed(self, words: Sequence[str]) -> float:
        loading = timed(lambda: self.convert(words[:1]))
        return len(words) / (timed(lambda: self.convert(words)) - loading)


def accuracy(setup: Setup) -> None:
    table: dict[str, list[str]] = {name: [] for name in (*CONFIGS, PEER)}
    costs = []
    for corpus in CORPORA:
        test, kinds = (
            lexicon_file(setup, corpus, "test"),
            ["", "_no_stress"][: 1 + (corpus == "CMUdict")],
        )
        for name in CONFIGS:
            model = _train(setup, name, corpus)
            scores = harness.score(model.path, test)
            table[name] += [_cell(scores[f"g2p_wer{k}"], scores[f"g2p_per{k}"]) for k in kinds]
            if corpus == "CMUdict":
                load = median(harness.load_seconds(model.path) for _ in range(setup.rounds))
                peaks = (model.gigabytes, _peak(setup, name))
                figures = (model.seconds, *peaks, model.megabytes, load)
                row = [f"{figure:.2f}" for figure in figures]
                costs.append([name, *row])
        peer, gold = Phonetisaurus(setup, corpus), listing_of(test)
        found = peer.convert(list(gold))
        table[PEER] += [
            _cell(*error_rates(phoneme_errors(found, gold.values(), stress=not k))) for k in kinds
        ]
        if corpus == "CMUdict":
            size = peer.model.stat().st_size / 1e6
            costs.append([PEER, f"{peer.seconds:.0f}", "", "", f"{size:.2f}", ""])
    header = ["", "CMUdict", "without stress", *list(CORPORA)[1:]]
    setup.report(
        "Word (and phoneme) error rates", header, [[name, *row] for name, row in table.items()]
    )
    header = [
        "",
        "Training, s",
        "Peak GB",
        "The command's",
        "Model MB",
        "Loading, s",
    ]
    setup.report("Pronunciation on CMUdict", header, costs)


def speed(setup: Setup) -> None:
    dev, test = (lexicon_file(setup, "CMUdict", part) for part in ("dev", "test"))
    runners: dict[str, Callable[[], float]] = {
        name: partial(harness.pipe_speed, _train(setup, name, "CMUdict").path, dev, test)
        for name in CONFIGS
        if "IB1" not in name
    }
    runners[PEER] = partial(Phonetisaurus(setup, "CMUdict").speed, list(listing_of(test)))
    speeds = harness.alternate(runners, setup.rounds)
    rows = [[name, rate(value), f"{value / speeds[PEER]:.1f}"] for name, value in speeds.items()]
    setup.report("Converting CMUdict's unlisted words", ["", "Words/s", f"x {PEER}"], rows)


def homographs(setup: Setup) -> None:
    """Score the readings of homographs. The tagger learns from EWT, and the readings from the
    training sentences."""
    lexicon, folder = setup.work / "cmudict.dict", setup.work / "homographs"
    parts = (lexicon_file(setup, "CMUdict", part).read_bytes() for part in ("train", "dev", "test"))
    lexicon.write_bytes(b"".join(parts))
    script = Path(__file__).parents[2] / "scripts/data/homographs.py"
    harness.run(sys.executable, script, setup.data / "homographs", lexicon, folder)
    train, test = (folder / f"homographs-{part}.conllu" for part in ("train", "test"))
    rows = []
    for name, tags in {"With": [setup.data / "ud-en-ewt/train.conllu"], "Without": []}.items():
        options = ["-o", folder / name, "--tokenizer", "spacy", "--no-parser"]
        harness.run(sys.executable, "-m", "spacy_mbl", "train", *tags, lexicon, train, *options)
        scores = harness.score(folder / name, test)
        rows.append([f"{name} a tagger", percent(scores["g2p_token_acc"]), scores["g2p_token_n"]])
    setup.report("Homographs", ["", "Accuracy", "Sentences"], rows)


def _peak(setup: Setup, name: str) -> float:
    """Return the gigabytes of `spacy train`, which does not keep an Example for each word."""
    files = {f"--paths.{part}": lexicon_file(setup, "CMUdict", part) for part in ("train", "dev")}
    own = {f"--components.mbl_g2p.{key}": json.dumps(v) for key, v in CONFIGS[name].items()}
    config = Path(__file__).parents[2] / "configs/g2p.cfg"
    command = [sys.executable, "-m", "spacy", "train", config, "-o", setup.work / "g2p-command"]
    return harness.measure(*command, *chain(*(files | own).items()))[1]


def lexicon_file(setup: Setup, corpus: str, part: str) -> Path:
    return setup.data / CORPORA[corpus].format(part)


def listing_of(path: Path) -> dict[str, list[str]]:
    return read_listing(read_docs(spacy.blank("xx").vocab, path, sentences_per_doc=100))


def _train(setup: Setup, name: str, corpus: str) -> Trained:
    output = setup.work / f"g2p-{list(CONFIGS).index(name)}"
    return harness.train({"mbl_g2p": CONFIGS[name]}, lexicon_file(setup, corpus, "train"), output)


def _cell(wer: float | None, per: float | None) -> str:
    return f"{percent(wer or 0)} ({percent(per or 0)})"
