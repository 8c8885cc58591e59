"""Timing side by side, training in a process of its own, and reporting."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import numpy as np
import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab

from benchmarks.pages import markdown, write_table
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.doc.batch import gold_tokens
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.pipeline.base.measures import Tally
from spacy_mbl.training.retraining import retrain

Result = TypeVar("Result")


@dataclass(frozen=True)
class Setup:
    data: Path
    work: Path  # keeps the peers' models, which take minutes to train
    rounds: int
    pages: Sequence[Path] = ()  # that get the tables
    commit: str = ""  # that they record

    def report(self, title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        print(f"\n### {title}\n\n{(table := markdown(header, rows))}", end="", flush=True)
        write_table(title, table, self.commit, self.pages)


@dataclass(frozen=True)
class Trained:
    path: Path
    seconds: float  # once the corpus is read
    gigabytes: float  # the process's peak, corpus included

    @property
    def megabytes(self) -> float:
        return sum(file.stat().st_size for file in self.path.rglob("*") if file.is_file()) / 1e6


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def run(*command: object, cwd: Path | None = None) -> str:
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def measure(*command: object) -> tuple[float, float]:
    """Return a command's seconds, and the peak gigabytes of the largest of its processes.

    A small process starts it, since a child's peak begins at its parent's size.
    """
    code = (
        "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); "
        "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    )
    started, kilobytes = time.perf_counter(), run(sys.executable, "-c", code, *command).split()[-1]
    return time.perf_counter() - started, int(kilobytes) * 1024 / 1e9


def alternate(runners: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """Run each in turn, several times, so that a slow spell of the machine hits all alike."""
    results = [{name: runner() for name, runner in runners.items()} for _ in range(rounds)]
    return {name: median(result[name] for result in results) for name in runners}


def apart(work: Callable[..., Result], *arguments: object) -> Result:
    """Run it in a new process, whose peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def train(
    components: Mapping[str, Mapping[str, Any]], corpus: Path, output: Path, **corpora: Path
) -> Trained:
    """Train in a process of its own. `corpora` are further ones that the last component's
    `initialize` takes."""
    return apart(_train, components, corpus, output, corpora)


def _train(
    components: Mapping[str, Mapping[str, Any]],
    corpus: Path,
    output: Path,
    corpora: Mapping[str, Path],
) -> Trained:
    nlp = spacy.blank("en")
    for name, config in components.items():
        nlp.add_pipe(name, config=dict(config))
        nlp.config["initialize"]["components"][name] = {"progress": False}
    for key, path in corpora.items():
        reader = {"@readers": "spacy_mbl.Corpus.v1", "path": str(path)}
        nlp.config["initialize"]["components"][name][key] = reader
    examples = list(create_corpus(corpus)(nlp))
    seconds = timed(lambda: nlp.initialize(lambda: examples))
    nlp.to_disk(output)
    return Trained(output, seconds, peak_gigabytes())


def peak_gigabytes() -> float:
    """Return this process's peak memory on Linux. getrusage would count that of its parent too."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


def load_seconds(model: Path, text: str = "") -> float:
    """Return the seconds of `spacy.load` and any first text, in a new process that has imported
    spaCy."""
    code = (
        "import spacy, sys, time; t = time.time(); spacy.load(sys.argv[1])(sys.argv[2]); "
        "print(time.time() - t)"
    )
    return float(run(sys.executable, "-c", code, model, text))


def gold_docs(nlp: Language, corpus: Path) -> list[Doc]:
    return list(read_docs(nlp.vocab, corpus, sentences_per_doc=10))


def score(model: Path, corpus: Path, **options: Any) -> dict[str, Any]:
    nlp = spacy.load(model)
    return score_pipeline(nlp, gold_docs(nlp, corpus), **options)


@cache
def corpus_docs(path: Path) -> list[Doc]:
    return list(read_docs(_vocab(), path, sentences_per_doc=10))


@cache
def _vocab() -> Vocab:
    return spacy.blank("xx").vocab


def fit(components: Mapping[str, Mapping[str, Any]], docs: Sequence[Doc]) -> Language:
    """Train in this process, where neither time nor memory is measured."""
    blocks = {name: {"factory": name, **own} for name, own in components.items()}
    return retrain({"nlp": {"lang": "xx", "pipeline": list(blocks)}, "components": blocks}, docs)


def pipe_speed(
    model: Path,
    warm_up: Path,
    test: Path,
    config: Mapping[str, Any] | None = None,
    prepare: Callable[[Doc], Doc] = gold_tokens,
) -> float:
    """Return the words a second through `nlp.pipe`, for a newly loaded model that has seen other
    text."""
    nlp = spacy.load(model, config=dict(config or {}))
    first, second = ([prepare(doc) for doc in gold_docs(nlp, path)] for path in (warm_up, test))
    gc.collect()
    list(nlp.pipe(first))
    return sum(map(len, second)) / timed(lambda: list(nlp.pipe(second)))


def tally(counted: Sequence[int], among: Sequence[int], starts: Sequence[int]) -> Tally:
    """Return a score's numerator and denominator in each stretch of text, from the places of their
    items."""
    above, below = (
        np.bincount(np.searchsorted(starts, places, "right") - 1, minlength=len(starts)).tolist()
        for places in (counted, among)
    )
    return list(zip(above, below, strict=True))


def ratio(counts: Tally) -> float:
    return sum(above for above, _ in counts) / sum(below for _, below in counts)


def percent(fraction: float) -> str:
    return f"{100 * fraction:.2f}"


def rate(per_second: float) -> str:
    return f"{float(f'{per_second:.3g}'):,.0f}"
