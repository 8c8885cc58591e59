"""How time and memory grow with the input and with the workers."""

import sys
from collections.abc import Iterator
from itertools import cycle, islice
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
    """One Doc with no boundaries through the whole pipeline."""
    model, brown = pipeline.train(setup).path, read_tagged(setup.data / "brown/train.txt")
    words = [word for sentence in brown for word, _ in sentence if word.isalnum()]
    rows = []
    for n_words in (MILLION // 10, MILLION):
        seconds, gigabytes = harness.apart(_one_doc, model, words, n_words)
        rows.append([f"{n_words:,}", f"{seconds:.1f}", f"{gigabytes:.2f}"])
    report("One long Doc", ["Words", "Seconds", "Peak GB"], rows)


def caches(setup: Setup) -> None:
    """A stream of distinct words through four small components, in memory zones."""
    corpora = [setup.data / name for name in ("ptb-sample/dev.mrg", "cmudict/dev.dict")]
    options = ("-o", model := setup.work / "small", "--preset", "efficiency")
    harness.run(sys.executable, "-m", "spacy_mbl", "train", *corpora, *options)
    report("Distinct words", ["Words", "Peak GB"], harness.apart(_stream, model))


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


def _stream(model: Path) -> list[list[str]]:
    nlp, rows = spacy.load(model), []
    for end in range(10_000, 10 * MILLION + 1, 10_000):
        with nlp.memory_zone():
            nlp(Doc(nlp.vocab, words=[f"w{n:x}" for n in range(end - 10_000, end)]))
        if end in (MILLION, 10 * MILLION):
            rows.append([f"{end:,}", f"{harness.peak_gigabytes():.3f}"])
    return rows
