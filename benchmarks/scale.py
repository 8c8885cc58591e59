"""How time and memory grow with the input and with the workers."""

import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, islice
from multiprocessing import get_context
from pathlib import Path

import spacy
from spacy.tokens import Doc

from benchmarks import harness, pipeline, tagger
from benchmarks.harness import Setup, rate, report, timed
from benchmarks.tagging_peers import Sentences, read_tagged

MILLION = 1_000_000


def annotating(setup: Setup) -> None:
    """`annotate` with the default tagger, from raw text to CoNLL-U."""
    model, brown = tagger.train(setup, "accuracy").path, read_tagged(setup.data / "brown/train.txt")
    text, rows = setup.work / "text.txt", []
    for n_words, workers in ((MILLION, 1), (10 * MILLION, 1), (10 * MILLION, 2)):
        with text.open("w", encoding="utf-8") as file:
            file.writelines(" ".join(w for w, _ in s) + "\n" for s in _varied(brown, n_words))
        command = ("-m", "spacy_mbl", "annotate", model, text, "--workers", workers)
        seconds, gigabytes = harness.measure(sys.executable, *command, "-o", f"{text}.conllu")
        rows.append(
            [f"{n_words:,}", workers, f"{seconds:.1f}", rate(n_words / seconds), f"{gigabytes:.3f}"]
        )
    report("Annotating", ["Words", "Workers", "Seconds", "Words/s", "Peak GB of a process"], rows)


def training(setup: Setup) -> None:
    """The default tagger on Brown, once and ten times over."""
    brown, corpus, rows = read_tagged(setup.data / "brown/train.txt"), setup.work / "brown.txt", []
    for times in (1, 10):
        n_words = times * sum(map(len, brown))
        with corpus.open("w", encoding="utf-8") as file:
            file.writelines(" ".join(map("/".join, s)) + "\n" for s in _varied(brown, n_words))
        command = ("-m", "spacy_mbl", "train", corpus, "-o", setup.work / "brown")
        seconds, gigabytes = harness.measure(sys.executable, *command)
        rows.append([f"{n_words:,}", f"{seconds:.0f}", f"{gigabytes:.1f}"])
    report("Training on Brown", ["Words", "Seconds", "Peak GB"], rows)


def lengths(setup: Setup) -> None:
    """One Doc with no boundaries through the whole pipeline, and a stream of distinct words."""
    model, brown = pipeline.train(setup).path, read_tagged(setup.data / "brown/train.txt")
    words = [word for sentence in brown for word, _ in sentence if word.isalnum()]
    jobs = [
        *(("One Doc, whole pipeline", _one_doc, model, words, n) for n in (MILLION // 10, MILLION)),
        *(
            ("Distinct words, tagger and chunker", _stream, model, [], n)
            for n in (MILLION, 10 * MILLION)
        ),
    ]
    rows = []
    for title, job, *arguments in jobs:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, gigabytes = pool.submit(job, *arguments).result()  # type: ignore[arg-type]
        rows.append([title, f"{arguments[-1]:,}", f"{seconds:.1f}", f"{gigabytes:.2f}"])
    report("Long input", ["", "Words", "Seconds", "Peak GB"], rows)


def _varied(sentences: Sentences, n_words: int) -> Iterator[list[tuple[str, str]]]:
    """The sentences over and over. Each time, words of over six letters get another beginning."""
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


def _stream(model: Path, _: list[str], n_words: int) -> tuple[float, float]:
    nlp = spacy.load(model, exclude=["mbl_brackets", "mbl_g2p"])

    def work() -> None:
        for first in range(0, n_words, 10_000):
            with nlp.memory_zone():
                nlp(Doc(nlp.vocab, words=[f"w{n:x}" for n in range(first, first + 10_000)]))

    return timed(work), harness.peak_gigabytes()
