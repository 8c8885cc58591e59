"""How time and memory grow with the input and with the workers."""

import os
import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np
import spacy
from numpy.typing import NDArray
from spacy.tokens import Doc

from benchmarks import harness
from benchmarks.components import tagger
from benchmarks.harness import Setup, rate, timed
from benchmarks.peers.taggers import Sentences, read_tagged
from benchmarks.pipelines import all_components
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.io.atomic import write_atomically
from spacy_mbl.io.progress import silent
from spacy_mbl.training.corpus_checks import take_in

MILLION, TEN = 1_000_000, 10_000_000
ANNOTATE = ("-m", "spacy_mbl", "annotate")
PIPE = """import spacy, sys
for doc in spacy.load(sys.argv[1]).pipe(map(str.strip, open(sys.argv[2], encoding="utf-8"))): pass
"""
DIGITS_AS_LETTERS = str.maketrans("0123456789", "iklmnorstu")


def annotating(setup: Setup) -> None:
    """Measure `annotate` with the default tagger, from raw text to CoNLL-U, beside `nlp.pipe`."""
    model, rows = tagger.train(setup, "accuracy").path, []
    for n_words, workers in ((MILLION, 0), (MILLION, 1), (TEN, 0), (TEN, 1), (TEN, 2)):
        text = _long_text(setup, n_words)
        command: list[object] = ["-c", PIPE, model, text]
        if workers:
            command = [*ANNOTATE, model, text, "--workers", workers, "-o", f"{text}.conllu"]
        seconds, gigabytes = harness.measure(sys.executable, *command)
        name = f"`annotate --workers {workers}`" if workers else "`nlp.pipe`"
        figures = [f"{seconds:.1f}", rate(n_words / seconds), f"{gigabytes:.3f}"]
        rows.append([f"{n_words:,}", name, *figures])
    setup.report("Annotating", ["Words", "", "Seconds", "Words/s", "Peak GB of a process"], rows)


def cluster(setup: Setup) -> None:
    """Measure two Dask workers in their own processes. A figure is what more text adds to a short
    run."""
    from distributed import LocalCluster

    model, rows = tagger.train(setup, "accuracy").path, []
    short, long = (_long_text(setup, n_words) for n_words in (MILLION // 10, 5 * MILLION))
    n_words, options = 5 * MILLION - MILLION // 10, {"dashboard_address": "127.0.0.1:0"}
    start: Any = partial(LocalCluster, host="127.0.0.1", dashboard_address=None)
    with start(n_workers=2, threads_per_worker=1, scheduler_kwargs=options) as workers:

        def costs(text: Path, *flags: str) -> NDArray[np.float64]:
            """Return the seconds that pass, and the client's and the workers' processor seconds."""
            where = ("--scheduler", workers.scheduler_address, "-o", f"{text}.conllu", *flags)
            before = clocks()
            harness.run(sys.executable, *ANNOTATE, model, text, *where)
            return clocks() - before

        def clocks() -> NDArray[np.float64]:
            of_workers = sum(workers.get_client().run(time.process_time).values())
            return np.array([time.perf_counter(), sum(os.times()[2:4]), of_workers])

        costs(short)  # they load the model
        for name, flags in {"Through the client": (), "Shared files": ("--shared-files",)}.items():
            seconds, client, work = costs(long, *flags) - costs(short, *flags)
            shares = [f"{100 * client / (client + work):.1f}", f"{work / client:.0f}"]
            rows.append([name, rate(n_words / seconds), *shares])
    setup.report(
        "A Dask cluster", ["", "Words/s", "The client's share, %", "Workers it can feed"], rows
    )


def training(setup: Setup) -> None:
    """Train the default tagger on Brown, once and ten times over."""
    brown, corpus, rows = read_tagged(setup.data / "brown/train.txt"), setup.work / "brown.txt", []
    for times, threads in ((1, 1), (1, 2), (10, 2)):
        n_words = times * sum(map(len, brown))
        with corpus.open("w", encoding="utf-8") as file:
            file.writelines(" ".join(map("/".join, s)) + "\n" for s in _varied(brown, n_words))
        options = ("-o", model := setup.work / "brown", "--threads", threads)
        cost = harness.measure(sys.executable, "-m", "spacy_mbl", "train", corpus, *options)
        figures = f"{cost[0]:.1f} {cost[1]:.2f} {harness.Trained(model, *cost).megabytes:.0f}"
        rows.append([f"{n_words:,}", threads, *figures.split()])
    setup.report("Training on Brown", ["Words", "Threads", "Seconds", "Peak GB", "Model MB"], rows)


def reading(setup: Setup) -> None:
    """Time the reading of EWT's training file."""
    path = setup.data / "ud-en-ewt/train.conllu"
    runners = {
        "As Examples, for `spacy train`": partial(harness.apart, _read, path, False),
        "As arrays, for `train`": partial(harness.apart, _read, path, True),
    }
    found = harness.alternate(runners, setup.rounds).items()
    setup.report(
        "Reading EWT", ["", "Seconds"], [[name, f"{seconds:.2f}"] for name, seconds in found]
    )


def _read(path: Path, packed: bool) -> float:
    nlp = spacy.blank("en")
    if packed:
        return timed(lambda: take_in(nlp.vocab, path, {}, silent, packed=True))
    return timed(lambda: list(create_corpus(path)(nlp)))


def _long_text(setup: Setup, n_words: int) -> Path:
    """Write a long text with a sentence to a line, and return its path."""
    if not (path := setup.work / f"text-{n_words}.txt").exists():
        sentences = _varied(read_tagged(setup.data / "brown/train.txt"), n_words)
        write_atomically(path, "".join(" ".join(w for w, _ in s) + "\n" for s in sentences))
    return path


def lengths(setup: Setup) -> None:
    """Measure one Doc with no boundaries through the whole pipeline."""
    model, brown = all_components.train(setup).path, read_tagged(setup.data / "brown/train.txt")
    words = [word for sentence in brown for word, _ in sentence if word.isalnum()]
    rows = []
    for n_words in (MILLION // 10, MILLION):
        seconds, gigabytes = harness.apart(_one_doc, model, words, n_words)
        rows.append([f"{n_words:,}", f"{seconds:.1f}", f"{gigabytes:.2f}"])
    setup.report("One long Doc", ["Words", "Seconds", "Peak GB"], rows)


def caches(setup: Setup) -> None:
    """Measure a stream of distinct words through four small components, in memory zones."""
    corpora = [setup.data / name for name in ("ptb-sample/dev.mrg", "cmudict/dev.dict")]
    options = ("-o", model := setup.work / "small", "--preset", "efficiency")
    harness.run(sys.executable, "-m", "spacy_mbl", "train", *corpora, *options)
    setup.report("Distinct words", ["Words", "Peak GB"], harness.apart(_stream, model))


def _varied(sentences: Sentences, n_words: int) -> Iterator[list[tuple[str, str]]]:
    """Yield the sentences over and over. Each time, words of over six letters get another
    beginning."""
    for number, sentence in enumerate(cycle(sentences)):
        if n_words <= 0:
            return
        mark = ["", *"bcdfghjklmnpqrstvwxz"][number // len(sentences)]
        yield [(w[0] + mark + w[1:] if len(w) > 6 else w, tag) for w, tag in sentence]
        n_words -= len(sentence)


def _one_doc(model: Path, words: list[str], n_words: int) -> tuple[float, float]:
    nlp = spacy.load(model)
    nlp("A zorp to warm up on.")
    doc = Doc(nlp.vocab, words=list(islice(cycle(words), n_words)))
    return timed(lambda: nlp(doc)), harness.peak_gigabytes()


def _new_word(number: int) -> str:
    """Return a word of its own for each number. One in a hundred has digits, to be read aloud."""
    word = f"w{number:x}"
    return word.translate(DIGITS_AS_LETTERS) if number % 100 else word


def _stream(model: Path) -> list[list[str]]:
    nlp, rows = spacy.load(model), []
    for end in range(10_000, 10 * MILLION + 1, 10_000):
        with nlp.memory_zone():
            nlp(Doc(nlp.vocab, words=list(map(_new_word, range(end - 10_000, end)))))
        if end in (MILLION, 10 * MILLION):
            rows.append([f"{end:,}", f"{harness.peak_gigabytes():.3f}"])
    return rows
