"""The combiner and its voters on EWT."""

import random
from functools import partial
from pathlib import Path
from typing import Any

import spacy

from benchmarks import harness
from benchmarks.harness import Setup, Trained, percent, rate
from benchmarks.peers.taggers import read_tagged, spacy_cnn
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.tasks.tagging.combining.settings import DEFAULT_VOTERS, METHODS

NAME = "mbl_combiner"
SINGLES: dict[str, dict[str, dict[str, Any]]] = {
    "HMM, bigrams": {"mbl_hmm_tagger": {"transitions": "bigrams"}},
    "HMM, trigrams": {"mbl_hmm_tagger": {}},
    "HMM, tree": {"mbl_hmm_tagger": {"transitions": "tree"}},
    "Network": {"mbl_net_tagger": {}},
    "Network, 100 hidden units": {"mbl_net_tagger": {"hidden": 100}},
    "Network, nothing to the right": {"mbl_net_tagger": {"right": 0}},
    "Decision tree, beam of 3": {
        "mbl_tagger": {"preset": "paper", "learner": {"algorithm": "decision_tree"}, "beam": 3}
    },
}


def voters(setup: Setup) -> None:
    train, test = (_file(setup, part) for part in ("train", "test"))
    rows = []
    for name, components in SINGLES.items():
        model = harness.train(components, train, setup.work / "voter")
        rows.append(
            [name, percent(harness.score(model.path, test)["tag_acc"]), f"{model.seconds:.1f}"]
        )
    setup.report("Other taggers on EWT", ["", "Accuracy", "Training, s"], rows)


def methods(setup: Setup) -> None:
    train, dev, test = (_file(setup, part) for part in ("train", "dev", "test"))
    cnn = spacy_cnn(setup.work / "cnn", train.parent)
    similar = {name: voter for name, voter in DEFAULT_VOTERS.items() if name != "forest"}
    similar |= {p: {"factory": "mbl_tagger", "preset": p} for p in ("paper", "efficiency")}
    copies = {f"hmm{number}": DEFAULT_VOTERS["hmm"] for number in (2, 3, 4)}
    noisy_train, noisy_test = (_with_noise(setup, path) for path in (train, test))

    def fit(name: str, voters: dict[str, Any], corpus: Path = train, **more: Path) -> Trained:
        return harness.train({NAME: {"voters": voters}}, corpus, setup.work / name, **more)

    columns = {
        "Default": _scores(fit("combiner-other", DEFAULT_VOTERS), test),
        "With the CNN": _scores(
            fit("combiner-other", {**DEFAULT_VOTERS, "cnn": {"model": str(cnn)}}, held_out=dev),
            test,
        ),
        "Similar strength": _scores(fit("combiner-other", similar), test),
        "With a random voter": _scores(
            fit("combiner-other", {**DEFAULT_VOTERS, "random": {"column": "random"}}, noisy_train),
            noisy_test,
        ),
        "With three more HMMs": _scores(fit("combiner-other", DEFAULT_VOTERS | copies), test),
    }
    rows = [[name, *(column[name] for column in columns.values())] for name in columns["Default"]]
    setup.report("Combining on EWT", ["", *columns], rows)


def speed(setup: Setup) -> None:
    train, dev, test = (_file(setup, part) for part in ("train", "dev", "test"))
    default = harness.train({NAME: {}}, train, setup.work / "combiner")
    paths = {NAME: default.path, "CNN": spacy_cnn(setup.work / "cnn", train.parent)}
    runners = {name: partial(harness.pipe_speed, path, dev, test) for name, path in paths.items()}
    ours, theirs = harness.alternate(runners, setup.rounds).values()
    row = [rate(ours), f"{ours / theirs:.1f}", f"{default.seconds:.0f}", f"{default.megabytes:.0f}"]
    setup.report(
        "The default combiner's costs", ["Words/s", "x CNN", "Training, s", "Model MB"], [row]
    )


def _file(setup: Setup, part: str) -> Path:
    return setup.data / "ud-en-ewt" / f"{part}.conllu"


def _with_noise(setup: Setup, corpus: Path) -> Path:
    """Return the corpus with a column of random tags."""
    sentences, rng = read_tagged(corpus), random.Random(corpus.name)
    tags = sorted({tag for sentence in sentences for _, tag in sentence})
    blocks = ["".join(f"{w}\t{t}\t{rng.choice(tags)}\n" for w, t in some) for some in sentences]
    path = setup.work / f"noisy-{corpus.stem}.tsv"
    path.write_text("word\ttag\toutside.random\n" + "\n".join(blocks), "utf-8")
    return path


def _scores(model: Trained, test: Path) -> dict[str, str]:
    """Return each method's gain over the best voter, in points of accuracy."""
    accuracies = {}
    for method in (*reversed(METHODS), "auto"):
        nlp = spacy.load(model.path, config={f"components.{NAME}.method": method})
        scores = score_pipeline(nlp, harness.gold_docs(nlp, test))
        accuracies[f"`{method}`"] = scores["tag_acc"]
    accuracies["Oracle"] = scores["combiner_oracle_acc"]
    best = max(voter["acc"] for voter in scores["combiner_voters"].values())
    saved = (scores["tag_acc"] - best) / (1 - best)
    gains = {name: f"{100 * (accuracy - best):+.2f}" for name, accuracy in accuracies.items()}
    return {**gains, "Errors that `auto` saves, %": f"{100 * saved:.1f}"}
