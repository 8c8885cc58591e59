"""MemoryClassifier beside TiMBL, and table 4 of Daelemans et al. (1996)."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from benchmarks.harness import Setup, alternate, percent, rate, timed
from benchmarks.peers.taggers import Sentences, read_tagged
from benchmarks.peers.timbl import DIMIN_SETUPS, Cases, chunk_windows, read_cases, run_timbl
from spacy_mbl import MemoryClassifier
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.learners.memory.kernels.igtree import PrunedTree
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of

# TiMBL's flags, our options, and the step between test cases: TiMBL takes minutes on all.
CHUNKING: dict[str, tuple[str, dict[str, Any], int]] = {
    "IGTree": ("-a1", {"algorithm": "igtree"}, 1),
    "IB1, overlap": ("-a0", {}, 4),
    "IB1, MVDM, k = 5": ("-mM -k5", {"metric": "mvdm", "k": 5}, 20),
}


def agreement(setup: Setup) -> None:
    """Compare each prediction with TiMBL's, on whole test files."""
    dimin = [read_cases(setup.data / "tilburg" / f"dimin.{part}") for part in ("train", "test")]
    chunks = _chunking(setup)
    runs = [(f"dimin `{flags}`", dimin, flags, options) for flags, options in DIMIN_SETUPS.items()]
    runs += [(f"CoNLL-2000, {name}", chunks, *CHUNKING[name][:2]) for name in list(CHUNKING)[:2]]
    rows = []
    for name, (train, test), flags, options in runs:
        theirs, _ = run_timbl(train, test, flags, setup.work)
        ours = MemoryClassifier(**options).fit(*train).predict(test[0])
        rows.append([name, len(ours), (ours == test[1]).sum(), (ours != theirs).sum()])
    setup.report("Agreement with TiMBL", ["", "Cases", "Correct", "Unlike TiMBL"], rows)


def speed(setup: Setup) -> None:
    """Measure cases a second, from lists of strings."""
    train, (all_rows, all_labels) = _chunking(setup)
    table = []
    for name, (flags, options, step) in CHUNKING.items():
        test = (all_rows[::step], all_labels[::step])
        runners: dict[str, Callable[[], float]] = {
            "TiMBL": partial(_timbl_seconds, setup, train, test, flags),
            "ours": partial(_seconds, train, test, options),
        }
        seconds = alternate(runners, setup.rounds if name == "IGTree" else 1)
        speeds = [rate(len(test[0]) / seconds[who]) for who in runners]
        gain = "" if name == "IGTree" else _gain(setup, train, (all_rows, all_labels), options)
        table.append([name, *speeds, f"{seconds['TiMBL'] / seconds['ours']:.0f}", gain])
    header = ["", "TiMBL, cases/s", "Ours, one thread", "x TiMBL", "Two threads, x one"]
    setup.report("Classifier speed on CoNLL-2000", header, table)


def table_4(setup: Setup) -> None:
    """Score known words with the pattern ddfa: 100,000 words to train on, and the next 10,000."""
    sentences = read_tagged(setup.data / "conll2000" / "train.txt")
    first, last = np.searchsorted(list(accumulate(map(len, sentences))), [100_000, 110_000])
    words, tags = zip(*(pair for sentence in sentences[:first] for pair in sentence), strict=True)
    labels: Symbols[str] = Symbols(tags, first=0)
    lexicon = Lexicon(labels, threshold=0.1)
    lexicon.add(entries_of(words, labels.encode(tags)))
    train, test = _ddfa(sentences[:first], lexicon), _ddfa(sentences[first:last], lexicon)
    variants: dict[str, dict[str, Any]] = {
        "IB1": {"weighting": "none"},
        "IB1-IG": {},
        "IGTree": {"algorithm": "igtree"},
    }
    rows = []
    for name, options in variants.items():
        classifier = MemoryClassifier(**options).fit(*train)
        accuracy = classifier.score(*test)
        seconds = alternate({name: partial(_seconds, train, test, options)}, setup.rounds)[name]
        learner = classifier._learner
        searched = (
            learner.classifier if isinstance(learner.classifier, PrunedTree) else learner.index
        )
        rows.append(
            [name, percent(accuracy), f"{1000 * seconds:.1f}", round(searched.nbytes / 1000)]
        )
    setup.report(
        "Table 4 of the 1996 paper", ["", "Accuracy", "Time, ms", "Searched memory, kB"], rows
    )


def _ddfa(sentences: Sentences, lexicon: Lexicon) -> Cases:
    rows, labels = [], []
    for sentence in sentences:
        tags = ["=", "=", *(tag for _, tag in sentence)]
        ambitags = [*lexicon.ambitags(word for word, _ in sentence), "="]
        for i in range(len(sentence)):
            if ambitags[i]:
                rows.append(tags[i : i + 2] + ambitags[i : i + 2])
                labels.append(tags[i + 2])
    return rows, labels


def _chunking(setup: Setup) -> list[Cases]:
    return [chunk_windows(setup.data / "conll2000" / f"{part}.txt") for part in ("train", "test")]


def _gain(setup: Setup, train: Cases, test: Cases, options: dict[str, Any]) -> str:
    runners = {n: partial(_seconds, train, test, {**options, "n_jobs": int(n)}) for n in "12"}
    seconds = alternate(runners, setup.rounds if not options else 1)
    return f"{seconds['1'] / seconds['2']:.2f}"


def _timbl_seconds(setup: Setup, train: Cases, test: Cases, flags: str) -> float:
    return run_timbl(train, test, flags, setup.work)[1]


def _seconds(train: Cases, test: Cases, options: dict[str, Any]) -> float:
    classifier = MemoryClassifier(**options).fit(*train)
    classifier.predict(train[0][:1])  # builds the index, which TiMBL's time leaves out too
    return timed(lambda: classifier.predict(test[0]))
